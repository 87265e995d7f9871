"""What the benchmarks share: timing, building a peer's driver, and printing a row."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PEERS = Path(__file__).parent / "peers"
SCRATCH = tempfile.TemporaryDirectory()
PROGRAM = Path(sys.executable).with_name("exactmp")
# An installed package has its bytecode at hand, so the first run may write it.
_VARIABLES = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}


def best_of(work, runs=5, warm=True):
    """The least time of several runs, after one to warm up; and the result."""
    if warm:
        work()
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def whole_process(command, runs, **options):
    """The least time of several runs of a program; and its output."""

    def work():
        return subprocess.check_output(command, text=True, env=_VARIABLES, **options)

    return best_of(work, runs, warm=False)


def report_command(work, *arguments, runs=3):
    """Print the least time and the peak memory of a command of exactmp, and where its output is."""
    path = Path(SCRATCH.name, "output")

    def run():
        with path.open("w") as output:
            streams = {"stdout": output, "stderr": subprocess.DEVNULL}
            child = subprocess.Popen([PROGRAM, *map(str, arguments)], env=_VARIABLES, **streams)
            _, status, usage = os.wait4(child.pid, 0)
        assert status == 0, arguments
        return usage.ru_maxrss // 1024

    seconds, megabytes = best_of(run, runs, warm=False)
    print(f"| {work} | {spelled(seconds)} | {megabytes} MB |", flush=True)
    return path


def run_driver(name, libraries, text):
    """Compile peers/NAME.cpp, and feed it a text. It prints its time, and then its result."""
    program = Path(SCRATCH.name, name)
    if not program.exists():
        flags = ["-O3", "-march=native", "-DNDEBUG", "-w"]
        subprocess.run(
            ["g++", *flags, PEERS / f"{name}.cpp", "-o", program, *libraries], check=True
        )
    seconds, *result = subprocess.check_output([program], input=text, text=True).split()
    return float(seconds), result


def spelled(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size or unit == "µs":
            return f"{seconds / size:.3g} {unit}"
    return ""


def report(work, ours, peer=None, theirs=None):
    beside = f"{peer}, {spelled(theirs)} | {theirs / ours:.3g}×" if peer else " | "
    print(f"| {work} | {spelled(ours)} | {beside} |", flush=True)
