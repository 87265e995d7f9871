"""Section III of Santos-Mendes, Hardouin and Lhommeau (2019): the function E[z | x]."""

from itertools import pairwise, product
from math import prod
from operator import itemgetter

from gmpy2 import mpq

from exactmp import (
    Discrete,
    Law,
    Matrix,
    RandomMatrix,
    Scalar,
    Vector,
    distance,
    expected_max,
    finite,
)
from exactmp.verify import claim, matrices, random_matrices, scalars, vectors


@claim(
    "tac2019/lemma-1-isotony",
    "If x ≤ y then E[z | x] ≤ E[z | y].",
    expected="checked",
    C=random_matrices(),
    x=vectors(),
    other=vectors(),
)
def isotony(C: RandomMatrix, x: Vector, other: Vector) -> bool:
    y = tuple(map(max, x, other))
    return all(a <= b for a, b in zip(C.expect(x), C.expect(y), strict=True))


@claim(
    "tac2019/lemma-1-continuity",
    "E[z | x] is continuous: no output moves farther than the state that moves most.",
    expected="checked",
    C=random_matrices(),
    x=vectors(kind="finite"),
    step=vectors(kind="finite"),
)
def continuity(C: RandomMatrix, x: Vector, step: Vector) -> bool:
    # Short steps from a point with ties would show a jump at a breakpoint.
    for scale in (mpq(1), mpq(1, 10**6)):
        moves = [scale * finite(s) for s in step]
        after = C.expect([a + move for a, move in zip(x, moves, strict=True)])
        if any(
            distance(a, b) > max(map(abs, moves)) for a, b in zip(after, C.expect(x), strict=True)
        ):
            return False
    return True


@claim(
    "tac2019/lemma-1-outcomes",
    "For each outcome of C, x ≤ y + δ gives Cx ≤ Cy + δ. The expectation of any law keeps that, "
    "which is isotony for δ = 0, and continuity.",
    expected="proved",
    C=matrices("q", "n"),
    x=matrices("n", 1),
    y=matrices("n", 1),
    delta=scalars("finite"),
)
def outcomes_move_little(C: Matrix, x: Matrix, y: Matrix, delta: Scalar) -> bool:
    return C @ (x & delta * y) <= delta * (C @ y)


def mean_by_quadrature(variables: list[Law]) -> mpq:
    """Equation 6 by Newton–Cotes sums, exact at this degree, from each law's own F alone."""
    knots = sorted({knot for law in variables for knot in law.cdf.breakpoints})
    degree = sum(max(map(len, law.cdf.pieces)) - 1 for law in variables)
    total = knots[-1]
    for left, right in pairwise(knots):
        nodes = [left + (right - left) * (i + 1) / (degree + 2) for i in range(degree + 1)]
        values = [prod(law.cdf(t) for law in variables) for t in nodes]
        for i, value in enumerate(values):
            total -= (right - left) * value * open_weight(i, degree)
    return total


def open_weight(node: int, degree: int) -> mpq:
    """The mean over [−1, degree + 1] of the Lagrange polynomial that is 1 at ``node``."""
    basis = [mpq(1)]
    for other in range(degree + 1):
        if other != node:
            basis = [
                (a - other * b) / (node - other)
                for a, b in zip([mpq(0), *basis], [*basis, mpq(0)], strict=True)
            ]
    area = sum(c * ((degree + 1) ** k - (-1) ** k) / k for k, c in enumerate(basis, 1))
    return mpq(area) / (degree + 2)


@claim(
    "tac2019/equation-6",
    "The expected maximum is the integral that the product of the distribution functions gives.",
    expected="checked",
    cost=2,
    C=random_matrices(1, "n"),
    x=vectors(kind="finite"),
)
def expectation_is_the_integral(C: RandomMatrix, x: Vector) -> bool:
    variables = [law.shift(x[j]) for j in range(len(x)) if isinstance(law := C[0, j], Law)]
    return C.expect(x)[0] == mean_by_quadrature(variables)


@claim(
    "tac2019/equation-6-atoms",
    "For two laws with finitely many equally likely values, equation 6 gives the mean over all "
    "joint outcomes.",
    expected="proved",
    max_size=2,
    first=vectors("m", "finite"),
    second=vectors("n", "finite"),
)
def integral_of_steps(first: Vector, second: Vector) -> bool:
    knots = sorted(
        [(finite(x), k) for k, values in enumerate((first, second)) for x in values],
        key=itemgetter(0),
    )
    area, passed = mpq(0), [0, 0]
    for (left, k), (right, _) in pairwise(knots):
        passed[k] += 1
        area += (right - left) * prod(passed)
    outcomes = [finite(max(pair)) for pair in product(first, second)]
    return bool(knots[-1][0] * len(outcomes) - area == sum(outcomes))


@claim(
    "tac2019/equation-6-atoms-toolkit",
    "For laws with finitely many values, equation 6 gives the mean over all joint outcomes.",
    expected="checked",
    max_size=0,
    first=vectors("m", "finite"),
    second=vectors("n", "finite"),
    third=vectors("p", "finite"),
)
def expectation_of_atoms(first: Vector, second: Vector, third: Vector) -> bool:
    outcomes = list(product(first, second, third))
    variables = [Discrete(values) for values in (first, second, third)]
    return expected_max(variables) == sum(finite(max(outcome)) for outcome in outcomes) / len(
        outcomes
    )
