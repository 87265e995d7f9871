"""Section 2.4.3 of Espindola-Winck (2022): reach sets enclosed in boxes."""

from _thesis_matrices import MEASURED, SENSORS, STATE, TWO_SENSORS, diagonal, explains

from exactmp import (
    TOP,
    Box,
    IntervalMatrix,
    Matrix,
    Model,
    Polyhedron,
    Vector,
    make_reach,
    run_reach,
    vector,
)
from exactmp.verify import (
    Example,
    assume,
    boxes,
    claim,
    interval_matrices,
    matrices,
    models,
    vectors,
)


@claim(
    "thesis/remark-2.17",
    "From a known state and input, the next state ranges over the box between the products with "
    "the bounds.",
    expected="proved",
    max_size=2,
    A=interval_matrices("n", "n"),
    B=interval_matrices("n", 1),
    x=matrices("n", 1),
    u=matrices(1, 1),
    target=STATE,
)
def next_state_fills_a_box(
    A: IntervalMatrix, B: IntervalMatrix, x: Matrix, u: Matrix, target: Matrix
) -> bool:
    low, high = A.lower @ x + B.lower @ u, A.upper @ x + B.upper @ u
    y = (target & high) + low
    a, b = y.rdiv(x) & A.upper, y.rdiv(u) & B.upper
    return a in A and b in B and a @ x + b @ u == y


@claim(
    "thesis/remark-2.17-toolkit",
    "From a known state, the next one ranges over a box; from a box, equation 2.50 gives the least "
    "box around the image.",
    expected="checked",
    model=models(),
)
def prior_box(model: Model) -> bool:
    known = model.replace(x0=model.x0.lower)
    exact = run_reach(known, [None])[0].set == Polyhedron.from_box(model.A.bounds @ known.x0)
    return exact and run_reach(model, [None])[0].box == run_reach(model, [None], "box")[0].box


def bound_as_a_residual(C: Matrix, upper: Matrix, z: Matrix) -> bool:
    bound = upper & C.ldiv(z)
    return z.rdiv(bound).ldiv(z) == bound


claim(
    "thesis/lemma-2.5",
    r"The upper bound Ω equals (z / Ω) \ z, also where z holds ε.",
    expected="refuted",
    C=matrices("q", "n"),
    upper=matrices("n", 1),
    z=matrices("q", 1),
)(bound_as_a_residual)

claim(
    "thesis/lemma-2.5-corrected",
    "That holds for finite z.",
    expected="proved",
    C=matrices("q", "n"),
    upper=matrices("n", 1, "top"),
    z=MEASURED,
)(bound_as_a_residual)


@claim(
    "thesis/proposition-2.6",
    "Below Ω, the entries of C̄ that lie under those of z / Ω can be replaced by ε (also Remark "
    "2.39).",
    expected="proved",
    C=matrices("q", "n"),
    bound=matrices("n", 1),
    x=STATE,
    z=MEASURED,
)
def useless_entries(C: Matrix, bound: Matrix, x: Matrix, z: Matrix) -> bool:
    least = z.rdiv(bound)
    kept = C & -(TOP * least.minus(C))  # least ⊖ C is ε exactly where an entry stays.
    return (x <= bound and z <= C @ x) == (least @ x <= z <= kept @ x)


@claim(
    "thesis/procedure-2.2",
    "The box of equation 2.55 is the least that holds the states of a box which can give the "
    "measurement: it holds each such x, and each of its ends is attained.",
    expected="proved",
    max_size=2,
    C=SENSORS,
    box=interval_matrices("n", 1),
    x=STATE,
    z=MEASURED,
)
def box_is_least(C: IntervalMatrix, box: IntervalMatrix, x: Matrix, z: Matrix) -> bool:
    def fits(point: Matrix) -> bool:
        return point in box and explains(C, point, z)

    (q, n), lower, upper = C.shape, box.lower, box.upper & C.lower.ldiv(z)
    if not fits(upper):
        return not fits(x)
    units = [Matrix.identity(n).take(None, [j]) for j in range(n)]
    for i in range(q):
        needed = C.upper.take([i]).ldiv(z.take([i]))
        able = [j for j in range(n) if needed.take([j]) <= upper.take([j])]
        if len(able) == 1:
            lower = lower + units[able[0]] @ needed.take(able)
    lowest = (upper & -(unit @ -lower.take([j])) for j, unit in enumerate(units))
    return lower <= upper and all(map(fits, lowest)) and (lower <= x <= upper or not fits(x))


@claim(
    "thesis/procedure-2.2-toolkit",
    "The box of equation 2.55 is the least that holds the states of a box which can give the "
    "measurement.",
    expected="checked",
    model=models(),
    step=vectors("q", "finite"),
)
def least_box(model: Model, step: Vector) -> bool:
    possible = (model.C.bounds @ model.x0).clip(step)
    for z in (possible, step):
        exact = Polyhedron.from_box(model.x0) & Polyhedron.from_measurement(model.C.bounds, z)
        if make_reach(model, "box").correct(z).current().box != exact.box():
            return False
    return True


@claim(
    "thesis/remark-2.38",
    "With one sensor for each state, the states that can give a measurement form a box. The "
    "sensors are taken in the order of their states.",
    expected="proved",
    delays=interval_matrices("n", 1, "finite"),
    x=STATE,
    z=matrices("n", 1, "finite"),
)
def one_sensor_each(delays: IntervalMatrix, x: Matrix, z: Matrix) -> bool:
    C = IntervalMatrix(diagonal(delays.lower), diagonal(delays.upper))
    return explains(C, x, z) == (C.upper.ldiv(z) <= x <= C.lower.ldiv(z))


@claim(
    "thesis/remark-2.38-toolkit",
    "With one sensor for each state, the states that can give a measurement form a box.",
    expected="checked",
    max_size=0,
    delays=boxes(),
    z=vectors(kind="finite"),
)
def separate_sensors(delays: Box, z: Vector) -> bool:
    C = IntervalMatrix(Matrix.diagonal(delays.lower), Matrix.diagonal(delays.upper))
    return Polyhedron.from_measurement(C, z) == Polyhedron.from_box(
        Box(C.upper.ldiv(z), C.lower.ldiv(z))
    )


@claim("thesis/example-2.24", "The box after the measurement (5, 4).", expected="reproduced")
def example_box() -> Example:
    model, z = Model("0 ε; ε 0", C=TWO_SENSORS, x0="[0,4] [-2,1]"), vector("5 4")
    box = make_reach(model, "box").correct(z).current().box
    assume(box is not None)
    worked = Example(C=model.C.bounds, prior=model.x0, z=z).compare("box", box, "[1,3] [-2,1]")
    bound = Matrix.column(model.x0.upper) & model.C.bounds.lower.ldiv(Matrix.column(z))
    return worked.compare("z / Ω", Matrix.column(z).rdiv(bound), "2 4; 1 3")
