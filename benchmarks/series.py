"""Stars of series matrices. For the peer, set MINMAXGD to a program of your own that calls it.

That program reads a file of series/ from its input: n, and then a row, a column and the exponents
of γ and δ on each line. It prints the CPU seconds of the star, and then the entries, one a line.
"""

import os
import random
import subprocess
from pathlib import Path

from timing import best_of, report

from exactmp import EPS, Series, SeriesMatrix

# Without these settings of glibc, MinMaxGD spends most of its time giving memory back.
TUNED = dict.fromkeys(("MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"), str(2**30))
TUNED["MALLOC_TOP_PAD_"] = str(2**28)


def matrix_of(text):
    (size,), *arcs = (list(map(int, line.split())) for line in text.splitlines())
    rows = [[Series(EPS)] * size for _ in range(size)]
    for i, j, events, delay in arcs:
        rows[i][j] += Series.monomial(events, delay)
    return SeriesMatrix(rows)


def random_text(size, seed):
    """Three entries a row, as in the files. Arcs without a token form no cycle."""
    rng = random.Random(seed)
    pairs = ((i, j) for i in range(size) for j in rng.sample(range(size), 3))
    arcs = (f"{i} {j} {rng.randint(i <= j, 3)} {rng.randint(1, 19)}" for i, j in pairs)
    return "\n".join([str(size), *arcs])


def peer(text):
    output = subprocess.check_output(
        [os.environ["MINMAXGD"]], input=text, text=True, env=os.environ | TUNED
    )
    seconds, *entries = filter(str.strip, output.splitlines())
    return float(seconds), entries


if __name__ == "__main__":
    long = "(g d^1000)* + d^1000000 (g d^999)*"
    report("a sum with a transient of 10⁶ events", best_of(lambda: Series(long))[0])
    for size in (10, 20, 40):
        text = (Path(__file__).parent / f"series/star-{size}.txt").read_text("utf-8")
        ours, star = best_of(matrix_of(text).star, 3, warm=False)
        beside = ()
        if "MINMAXGD" in os.environ:
            theirs, entries = min(peer(text) for _ in range(3))
            assert tuple(map(Series, entries)) == star.entries()
            beside = "MinMaxGD", theirs
        report(f"star, n = {size}", ours, *beside)
    for seed in range(3):
        report(
            f"star, n = 200, seed {seed}",
            best_of(matrix_of(random_text(200, seed)).star, 1, warm=False)[0],
        )
