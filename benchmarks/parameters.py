"""The parametric eigenvalue and the permanent. It needs no peer."""

import random
import time

import numpy as np

from exactmp import Matrix, ParametricMatrix


def best(work):
    times = []
    for _ in range(3):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return f"{min(times):.2f} s", result


def entries(share, slopes):
    rng = random.Random(1)

    def entry():
        return f"{rng.randint(0, 999)}+{rng.choice(slopes)}*{rng.choice('ab')}"

    return [[entry() if rng.random() < share else "ε" for _ in range(100)] for _ in range(100)]


def regions(rows):
    return len([regime.region.inequalities for regime in ParametricMatrix(rows).regimes])


if __name__ == "__main__":
    for share in (0.05, 1):
        rows = entries(share, range(-9, 10))
        print(
            f"100 states, {share:.0%} of the arcs: time, pieces", *best(lambda r=rows: regions(r))
        )
    A = Matrix(np.random.default_rng(0).integers(0, 10**6, (200, 200)))
    hard = Matrix(-np.outer(range(200), range(200)))
    print("permanent, n = 200", best(A.permanent)[0], "; entries −i·j", best(hard.permanent)[0])
    print("characteristic polynomial, n = 50", best(A[:50, :50].characteristic_polynomial)[0])
