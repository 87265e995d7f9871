import itertools
import random

import pytest
from support import table

from exactmp import TOP, Graph, InputError, MinMaxSystem, Spectrum, vector


def systems(count):
    rng = random.Random(4)
    for _ in range(count):
        n = rng.randint(1, 4)
        matrices = [table(rng, n, n, eps=0.75) for _ in range(rng.randint(1, 3))]
        for row in itertools.chain(*matrices):
            row[rng.randrange(n)] = rng.randint(-3, 3)
        yield MinMaxSystem.from_matrices(matrices)


def test_both_strategies_hold_the_cycle_time():
    for system in systems(400):
        found, n = system.cycle_time, len(system.clauses)
        above = [
            (k, j, w)
            for j, c in enumerate(found.min_strategy)
            for k, w in system.clauses[j][c].items()
        ]
        below = [
            (k, j, system.clauses[j][c][k])
            for j, ks in enumerate(found.max_strategy)
            for c, k in enumerate(ks)
        ]
        assert Spectrum(Graph(n, above)).cycle_time == found.rates
        assert Spectrum(Graph(n, below), min_plus=True).cycle_time == found.rates
        x = system.fixed_point()
        if found.global_rate is None:
            assert x is None and len(set(found.rates)) > 1
        else:
            assert system(x) == tuple(found.global_rate + v for v in x) and max(x) < TOP


def test_cycle_time_is_the_limit_of_iteration():
    for system in systems(25):
        x = [0] * len(system.clauses)
        for _ in range(500):
            x = system(x)
        assert all(
            abs(v / 500 - rate) < 0.06 for v, rate in zip(x, system.cycle_time.rates, strict=True)
        )


def test_formulas():
    system = MinMaxSystem("max(min(x1, 0.1 + x2), x2 - 1/3) + 1; min(x1 + -2, x2)")
    assert system([0, 5]) == vector("17/3 -2") and system([5, 0]) == vector("1.1 0")
    assert eval(repr(system)) == system


@pytest.mark.parametrize(
    "bad", ["x2", "x1 + x1", "max(x1, 0)", "2 * x1", "1 - x1", "3", "f(x1)", "x1 +"]
)
def test_bad_formulas(bad):
    with pytest.raises(InputError, match="formula 1"):
        MinMaxSystem([bad])
