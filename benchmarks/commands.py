"""Whole commands, with their start: help, verify, and ten times as many measurements."""

import subprocess
import sys
from pathlib import Path

from timing import SCRATCH, best_of, report

from exactmp import example, simulate, write_events

PROGRAM = Path(sys.executable).with_name("exactmp")


def timed(*arguments, runs=1):
    command = [PROGRAM, *arguments]
    return best_of(lambda: subprocess.run(command, capture_output=True, check=True), runs, False)[0]


report("`--help`", timed("--help", runs=5))
report("`verify`", timed("verify"))
for count in (10_000, 100_000):
    data = Path(SCRATCH.name, "data.csv")
    write_events(simulate(example("thesis-example-3.3"), count), data)
    for command in (["filter"], ["reach", "--method", "box"]):
        seconds = timed(*command, "thesis-example-3.3", data, "--json")
        report(f"`{' '.join(command)}`, {count:,} measurements", seconds)
