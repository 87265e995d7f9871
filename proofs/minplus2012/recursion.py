"""Sridharan (2012). Our copy lost the equations, so the statements are rebuilt from its prose."""

from typing import Any

import sympy
from hypothesis.strategies import integers, lists, tuples

from exactmp import Matrix, finite, read_minplus_model
from exactmp.nonlinear import MinPlusFilter, MinPlusModel, Quadratic, QuadraticMinimum
from exactmp.verify import Identity, claim, matrices, sizes

SMALL = integers(-3, 3)
FORMS = lists(tuples(integers(1, 3), SMALL, SMALL), min_size=1, max_size=3)


@claim(
    "minplus2012/lemma-iii.1",
    "At any point, where the forms have the values a and b, the sum of two minima is the minimum "
    "of the pairwise sums.",
    expected="proved",
    a=matrices("n", 1, "finite"),
    b=matrices(1, "m", "finite"),
    n=sizes("n"),
    m=sizes("m"),
)
def pairwise_sums(a: Matrix, b: Matrix, n: int, m: int) -> bool:
    def least(values: Matrix, rows: int, columns: int) -> Matrix:
        return -(Matrix.full(1, rows, 0) @ -values @ Matrix.full(columns, 1, 0))

    return least(a, n, 1) @ least(b, 1, m) == least(a @ b, n, m)


@claim(
    "minplus2012/lemma-iii.1-forms",
    "The toolkit's sum of two minima of quadratics has, at each point, the sum of their values.",
    expected="checked",
    first=FORMS,
    second=FORMS,
    x=SMALL,
)
def sums_of_forms(first: list[Any], second: list[Any], x: int) -> bool:
    minima = [
        QuadraticMinimum([[[a, b], [b, c]] for a, b, c in forms]) for forms in (first, second)
    ]
    values = (min(a * x * x + 2 * b * x + c for a, b, c in forms) for forms in (first, second))
    return bool((minima[0] + minima[1])([x]) == sum(values))


@claim(
    "minplus2012/theorem-ii.1",
    "The step behind the recursion: a quadratic of ξ + Bw, plus wᵀQw, is a quadratic of ξ alone "
    "plus a square that some w makes 0. With ξ = A(x), the expansions and Lemma III.1 do the rest.",
    expected="proved",
)
def completed_square() -> Identity:
    residuals = []
    for size in (1, 2):
        N = sympy.Matrix(size, size, lambda i, j: sympy.Symbol(f"N{min(i, j)}{max(i, j)}"))
        m, xi, B = (sympy.Matrix(sympy.symbols(f"{name}:{size}")) for name in ("m", "xi", "B"))
        w, Q = sympy.symbols("w Q")
        cost = (xi + B * w).dot(N * (xi + B * w) + 2 * m) + Q * w**2
        curvature, slope = B.dot(N * B) + Q, B.dot(N * xi + m)
        reduced = xi.dot(N * xi + 2 * m) - slope**2 / curvature
        residuals.append(sympy.cancel(cost - reduced - curvature * (w + slope / curvature) ** 2))
    return Identity(residuals, scope="one and two states, one disturbance, and BᵀNB + Q > 0")


@claim(
    "minplus2012/theorem-ii.1-nonlinear",
    "With nonlinear backward dynamics and output, the filter's value is a minimum of quadratics "
    "that is at least the dynamic programming cost, everywhere on the window.",
    expected="checked",
    cost=5,
    bend=integers(1, 4),
    z=SMALL,
)
def bounds_the_cost(bend: int, z: int) -> bool:
    model = MinPlusModel(backward=f"x + {bend}*x^3/20", h="x^2", x0=0, Q=2, R=3, cells=3)
    estimator = MinPlusFilter(model, keep=100, resolution=None)
    estimator.step([z])
    points = (finite(k) / 8 for k in range(-16, 17))
    # The least of (ξ + w)² + 2w² over w is 2ξ²/3.
    return all(
        estimator.value([x]) >= 2 * (x + bend * x**3 / 20) ** 2 / 3 + 3 * (z - x * x) ** 2
        for x in points
    )


@claim(
    "minplus2012/section-i",
    "For a linear system the filter is the Kalman filter.",
    expected="checked",
    cost=2,
    F=integers(1, 3),
    Q=integers(1, 5),
    z=lists(SMALL, min_size=1, max_size=4),
)
def is_kalman(F: int, Q: int, z: list[int]) -> bool:
    estimator = MinPlusFilter(MinPlusModel(F=F, h="x", x0=0, Q=Q), resolution=None)
    mean, variance = finite(0), finite(1)
    for value in z:
        mean, variance = F * mean, F * F * variance + finite(1) / Q
        gain = variance / (variance + 1)
        mean, variance = mean + gain * (value - mean), (1 - gain) * variance
        if estimator.step([value]).estimate != (mean,):
            return False
    return True


@claim(
    "minplus2012/equation-41",
    "No point of a window is lower than the minimiser within it, or than the free one.",
    expected="checked",
    centre=tuples(SMALL, SMALL),
    coupling=integers(-1, 1),
    low=tuples(SMALL, SMALL),
)
def minimiser_is_least(centre: Any, coupling: int, low: Any) -> bool:
    form = Quadratic.around(centre, [[1, coupling], [coupling, 2]])
    best = form(form.minimiser([(end, end + 2) for end in low]))
    grid = ([low[0] + i / 2, low[1] + j / 2] for i in range(5) for j in range(5))
    return form.minimiser() == centre and min(map(form, grid)) >= best


@claim(
    "minplus2012/section-iv",
    "In the example, with the values of the author's program, every expansion is certified and the "
    "estimate of x2 follows the state to within 1.",
    expected="checked",
    cost=30,
    seed=integers(0, 1000),
)
def follows_the_state(seed: int) -> bool:
    model = read_minplus_model("minplus2012-example")
    run = MinPlusFilter(model, seed=seed).run(model.simulate(5, seed))
    return max(run.errors(1)) < 1 and all(s.details["expansion"] == "certified" for s in run.steps)
