"""Whole commands, from the start of Python: time and peak memory. It needs Linux.

Arguments name the parts to run: start, verify, bayes, long_logs, slow_filters.
"""

import sys
from pathlib import Path

from timing import SCRATCH, report_command

MODEL = "thesis-example-3.3"


def simulated(count):
    path = Path(SCRATCH.name, f"{count}.csv")
    arguments = "simulate", MODEL, "--steps", count, "--seed", 1, "--output", path
    report_command(f"`simulate`, {count:,} events", *arguments)
    return path


def start():
    report_command("`--help`", "--help", runs=5)


def verify():
    report_command("`verify`", "verify")


def bayes():
    arguments = "filter", MODEL, simulated(8), "--method", "bayes"
    report_command("`filter --method bayes`, 8 events", *arguments)


def _through_logs(*commands, runs):
    for count in (10_000, 100_000):
        path = simulated(count)
        for name, method in commands:
            work = f"`{name} --method {method}`, {count:,} events"
            report_command(work, name, MODEL, path, "--method", method, runs=runs)


def long_logs():
    _through_logs(("reach", "box"), ("reach", "bounds"), ("filter", "observer"), runs=3)


def slow_filters():
    _through_logs(("filter", "nearest"), ("filter", "auto"), runs=1)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (start, verify, bayes, long_logs, slow_filters)}
    for name in sys.argv[1:] or parts:
        parts[name]()
