"""Expected maxima, closed forms, and how far the exact Bayes filter gets."""

import random
import time
from itertools import pairwise

from flint import fmpq, fmpq_poly
from sympy import symbols
from sympy.core.cache import clear_cache
from timing import best_of, report, spelled

from exactmp import (
    BayesFilter,
    LimitError,
    MaximumFormulas,
    Uniform,
    example,
    expected_max,
    expected_max_of_uniforms,
    limit,
    simulate,
)

PATIENCE = 25


def direct(ends):
    """The product of the distribution functions, with FLINT alone."""
    floor = max(low for low, _ in ends)
    ends = sorted(ends, key=lambda pair: -pair[1])
    product, total = fmpq_poly([1]), fmpq(ends[0][1])
    for (low, high), (_, below) in pairwise([*ends, (0, floor)]):
        product *= fmpq_poly([-low, 1]) / (high - low)
        area = product.integral()
        total -= area(high) - area(below)
    return total


def maxima():
    rng = random.Random(0)
    for count in (50, 500):
        highs = rng.sample(range(count + 1, 3 * count), count)
        ends = [(rng.randrange(count), high) for high in highs]
        ours, mean = best_of(lambda ends=ends: expected_max([Uniform(*pair) for pair in ends]), 7)
        theirs, expected = best_of(lambda ends=ends: direct(ends), 7)
        assert str(mean) == str(expected)
        report(f"E[max] of {count} overlapping uniforms", ours, "FLINT directly", theirs)
    row = ["[0,3]", "[1,5]", "[2,4]", "[0,7]", "[1,9]", "[0,11]"]
    for count in (4, 6):
        seconds, pieces = best_of(lambda n=count: len(MaximumFormulas(row[:n]).expectation))
        report(f"all {pieces} pieces for {count} uniforms", seconds)
    ends = list(zip(symbols("a1:11"), symbols("b1:11"), strict=True))
    for form in ("collected", "corners"):

        def afresh(form=form):
            clear_cache()
            return expected_max_of_uniforms(ends, form=form)

        report(f"10 uniforms with symbolic ends, {form}", best_of(afresh)[0])


def bayes():
    for name in ("thesis-example-3.3", "tac2019-example-1"):
        estimator, total = BayesFilter(example(name)), 0
        for event in simulate(example(name), 100, seed=1):
            start = time.perf_counter()
            try:
                step = estimator.step(event.z)
            except LimitError:
                print(f"{name}: event {estimator.k + 1} is past the limit")
                break
            total += time.perf_counter() - start
            print(
                f"{name}: {step.k} events in {spelled(total)}, {step.details['pieces']} pieces",
                flush=True,
            )
            if total > PATIENCE:
                break


if __name__ == "__main__":
    maxima()
    with limit(capped=True):
        bayes()
