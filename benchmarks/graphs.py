"""Cycle means on rings, and `exactmp spectrum` on awkward files. Needs no other program.

Further arguments are files to time as well, such as SDF3 graphs.
"""

import json
import sys
from pathlib import Path

import numpy as np
from timing import SCRATCH, best_of, report, report_command

from exactmp import Graph, cycle_mean


def ring_time(size, seed):
    """The least time of three runs."""
    nodes = np.arange(size)
    after, weights = np.roll(nodes, -1), np.random.default_rng(seed).integers(0, 10**6, 2 * size)
    graph = Graph.from_arrays(size, np.append(nodes, after), np.append(after, nodes), weights)
    seconds, found = best_of(lambda: cycle_mean(graph), 3, warm=False)
    assert 2 * found.value == (weights[:size] + weights[size:]).max()
    return seconds


def rings():
    ring_time(40_000, 0)
    for size in (4_000, 40_000, 400_000):
        mean = np.mean([ring_time(size, seed) for seed in range(10)])
        report(f"cycle mean, two-way ring of {size:,} nodes", mean)


def command(path):
    output = report_command(Path(path).name, "spectrum", path, "--json")
    print(f"Its eigenvalue is {json.loads(output.read_text())['eigenvalue']:.20}.")


def awkward_files():
    lonely, fractions = Path(SCRATCH.name, "one-arc.d"), Path(SCRATCH.name, "fractions.txt")
    lonely.write_text("p lonely 20000000 1\na 7 7 3 1\n")
    table = np.random.default_rng(0).integers(10**5, 10**6, (300, 300, 2))
    fractions.write_text("\n".join(" ".join(f"{p}/{q}" for p, q in row) for row in table))
    return lonely, fractions


def ring_files():
    files = []
    for size in (40_000, 400_000):
        weights = np.random.default_rng(0).integers(0, 10**6, (size, 2)).tolist()
        ends = ((j + 1, (j + 1) % size + 1) for j in range(size))
        arcs = (
            f"a {i} {j} {a} 1\na {j} {i} {b} 1\n"
            for (i, j), (a, b) in zip(ends, weights, strict=True)
        )
        files.append(Path(SCRATCH.name, f"ring-{size}.d"))
        files[-1].write_text(f"p ring {size} {2 * size}\n{''.join(arcs)}")
    return files


if __name__ == "__main__":
    for path in (*awkward_files(), *sys.argv[1:]):
        command(path)
    # These come last, since a child's peak memory is at least that of this process.
    for path in ring_files():
        command(path)
    rings()
