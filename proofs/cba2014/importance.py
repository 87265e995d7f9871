"""Appendices A and B of Cândido and Santos Mendes (2014), derived again: our copy lost them."""

from itertools import pairwise, product
from typing import Any

from hypothesis.strategies import integers, lists, tuples

from exactmp import (
    Model,
    OptimalImportance,
    RandomMatrix,
    example,
    finite,
    likelihood,
    maximum,
    run_filter,
    scalar,
    simulate,
    vector,
)
from exactmp.verify import claim

DELAYS = tuples(integers(0, 4), integers(0, 3)).map(lambda pair: (pair[0], sum(pair)))
ROWS = lists(DELAYS, min_size=2, max_size=2)
# Milne's rule: exact up to cubics, and it never looks at an end, where a density may jump.
RULE = [
    (finite(at), finite(weight)) for at, weight in (("1/4", "2/3"), ("1/2", "-1/3"), ("3/4", "2/3"))
]


@claim(
    "cba2014/equation-26",
    "The likelihood, with its impulses, integrates to 1 over z, and to the distribution function "
    "of the maximum up to each point.",
    expected="checked",
    row=lists(tuples(DELAYS, integers(-2, 2)), min_size=1, max_size=4),
)
def integrates_to_one(row: list[Any]) -> bool:
    C, x = RandomMatrix([[delay for delay, _ in row]]), [shift for _, shift in row]
    cdf, total = maximum([C.arcs[0][j].shift(shift) for j, shift in enumerate(x)]).cdf, scalar(0)
    for left, right in pairwise(range(-3, 11)):
        total += sum(w * likelihood(C, x, [left + at]).size for at, w in RULE)
        end = likelihood(C, x, [right])
        total += end.size * end.impulses
        if total != cdf(right):
            return False
    return total == 1


@claim(
    "cba2014/equation-41",
    "The majorant is at least V, at the true state and at points on and between the impulses. V is "
    "positive at the true state, and 0 outside the box.",
    expected="checked",
    A=lists(ROWS, min_size=2, max_size=2),
    sensor=DELAYS,
    seed=integers(0, 50),
)
def dominates(A: list[Any], sensor: Any, seed: int) -> bool:
    model = Model(A, C=[[sensor, (0, 4)]])
    event = simulate(model, 1, seed)[0]
    density, truth = OptimalImportance(model, [0, 0], event.z), vector(event.x)
    if density.box is None or not density.target(truth).size:
        return False
    sides = (
        {*ends, *range(8), finite(ends[0] + ends[1]) / 2}
        for ends in zip(density.box.lower, density.box.upper, truth, strict=True)
    )
    return all(density.target(x) <= density.majorant(x) for x in product(*sides))


@claim(
    "cba2014/section-5",
    "In the example, x1 depends on constants and inputs alone, so the filter makes no error on it. "
    "The model is our own reconstruction.",
    expected="checked",
    cost=5,
    seed=integers(0, 1000),
)
def first_state_is_exact(seed: int) -> bool:
    model = example("cba2014-example")
    run = run_filter(model, simulate(model, 5, seed), "particle", particles=50, seed=seed)
    return max(run.errors(0)) <= scalar("1e-9")
