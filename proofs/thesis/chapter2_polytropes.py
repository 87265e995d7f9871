"""Section 2.4.2 of Espindola-Winck (2022): zones and boxes as polytropes, and their images."""

from _thesis_matrices import FIGURE_2_12, diagonal, lifted, spanned

from exactmp import (
    EPS,
    Box,
    IntervalMatrix,
    Matrix,
    Polyhedron,
    Vector,
    Zone,
    ZoneUnion,
)
from exactmp.verify import (
    Example,
    assume,
    boxes,
    claim,
    interval_matrices,
    matrices,
    polyhedra,
    vectors,
    zones,
)


@claim(
    "thesis/remark-2.35-toolkit",
    "The join holds both sets, and is at least as tight as the hull of zones.",
    expected="checked",
    cost=2,
    first=zones(2, strict=False),
    second=zones(2, strict=False),
)
def join(first: Zone, second: Zone) -> bool:
    P, Q = Polyhedron.from_zone(first), Polyhedron.from_zone(second)
    return ZoneUnion([first, second]) <= P.join(Q).zones() <= first.hull(second)


@claim(
    "thesis/remark-2.36-toolkit",
    "The real points of a polyhedron are a union of zones.",
    expected="checked",
    cost=2,
    P=polyhedra(2),
    x=vectors(2, "finite"),
)
def as_zones(P: Polyhedron, x: Vector) -> bool:
    union, image = P.zones(), P.project(x)
    inside = all(Polyhedron.from_zone(zone) <= P for zone in union)
    return inside and (x in union) == (x in P) and (EPS in image or image in union)


def example_polytropes(second: str) -> Example:
    G = Zone("4 <= x1 <= 7, 5 <= x2 <= 8, -2 <= x2 - x1 <= 3")
    H = Zone("4 <= x1 <= 8, 5 <= x2 <= 8, -1 <= x2 - x1 <= 3")
    P, Q = Polyhedron.from_zone(G), Polyhedron.from_zone(H)
    worked = (
        Example(G=G, H=H)
        .compare("polytrope G", P, "5 8; 7 5; 4 5")
        .compare("polytrope H", Q, second)
    )
    worked.compare("join", P.join(Q), FIGURE_2_12)
    return worked.compare("the join is the union", P.join(Q).zones() == ZoneUnion([G, H]), True)


claim(
    "thesis/example-2.19",
    "Two polytropes and their join; the second has the vertices (4,7), (5,8), (7,5), (8,7).",
    expected="refuted",
)(lambda: example_polytropes("4 7; 5 8; 7 5; 8 7"))
claim(
    "thesis/example-2.19-corrected",
    "Its vertices are (4,5), (5,8) and (8,7).",
    expected="reproduced",
)(lambda: example_polytropes("4 5; 5 8; 8 7"))


@claim(
    "thesis/remark-2.37-toolkit",
    "A polytrope in n dimensions has at most n + 1 generators, and n + 1 half-spaces describe it.",
    expected="checked",
    cost=2,
    zone=zones(strict=False),
)
def polytropes(zone: Zone) -> bool:
    assume(not zone.is_empty)
    P, most = Polyhedron.from_zone(zone), zone.dimension + 1
    return P.cone.generators.shape[0] <= most and len(P.half_spaces) <= most and P.zones() == zone


def corners(lower: Matrix, upper: Matrix) -> Matrix:
    """The lower corner of a box and the n corners next to it, as columns."""
    found, unit = lower, Matrix.identity(lower.shape[0])
    for j in range(lower.shape[0]):
        found = found.beside(lower + unit.take(None, [j]) @ upper.take([j]))
    return found


def box_is_a_hull(box: IntervalMatrix, x: Matrix) -> bool:
    return (x in box) == spanned(lifted(corners(box.lower, box.upper)), lifted(x))


claim(
    "thesis/proposition-2.3",
    "A box is the convex hull of its lower corner and of the n corners next to that. This part "
    "takes boxes without ⊤; proposition-2.3-top has the rest.",
    expected="proved",
    box=interval_matrices("n", 1),
    x=matrices("n", 1, "top"),
)(box_is_a_hull)

claim(
    "thesis/proposition-2.3-top",
    "The same for boxes with ⊤, which the proposition allows. An open side needs a ray.",
    expected="refuted",
    box=interval_matrices("n", 1, "top"),
    x=matrices("n", 1, "top"),
)(box_is_a_hull)


@claim(
    "thesis/proposition-2.3-top-corrected",
    "With a ray in place of the corner for each open side, the generators give the box.",
    expected="proved",
    low=matrices("n", 1),
    more=matrices("n", 1, "top"),
    x=matrices("n", 1),
)
def open_sides_are_rays(low: Matrix, more: Matrix, x: Matrix) -> bool:
    n, high = x.shape[0], low + more
    generators, points, unit = lifted(low), lifted(corners(low, high)), Matrix.identity(n + 1)
    for j in range(n):
        is_open = high.take([j]) == Matrix("⊤")
        generators = generators.beside(
            unit.take(None, [j]) if is_open else points.take(None, [j + 1])
        )
    return (low <= x <= high) == spanned(generators, lifted(x))


@claim(
    "thesis/proposition-2.3-top-corrected-toolkit",
    "With a ray in place of the corner for each open side, the generators give the box.",
    expected="checked",
    max_size=0,
    low=vectors("n"),
    more=vectors("n", "top"),
    x=vectors("n"),
)
def open_box(low: Vector, more: Vector, x: Vector) -> bool:
    box = Box(low, low + more)
    hull = Polyhedron.from_box(box)
    return hull.box() == box and (x in hull) == (x in box) and box.clip(x) in hull


@claim(
    "thesis/corollary-2.2",
    "n + 1 half-spaces describe a finite box, whose generators are all vertices.",
    expected="proved",
    box=interval_matrices("n", 1, "finite"),
    x=matrices("n", 1),
)
def box_has_no_ray(box: IntervalMatrix, x: Matrix) -> bool:
    n = x.shape[0]
    floors = diagonal(-box.lower)

    def solves(last: Matrix) -> bool:
        return (floors @ x).stack(last) >= (Matrix.full(n, 1, 0) @ last).stack(-box.upper.T @ x)

    return solves(Matrix("0")) == (x in box) and solves(Matrix("ε")) == (x == Matrix.full(n, 1))


@claim(
    "thesis/corollary-2.2-toolkit",
    "n + 1 half-spaces describe a finite box, whose generators are all vertices.",
    expected="checked",
    max_size=0,
    box=boxes(),
)
def box_by_half_spaces(box: Box) -> bool:
    n = len(box)
    A = Matrix.diagonal([-low for low in box.lower]).stack(Matrix.full(1, n))
    C = Matrix.full(n, n).stack(-Matrix([box.upper]))
    found = Polyhedron.from_inequalities(A, [EPS] * n + [0], C, [0] * n + [EPS])
    return found == Polyhedron.from_box(box) and found.rays.shape[0] == 0 and found.box() == box


@claim(
    "thesis/lemma-2.1",
    "The image of a convex hull under an interval matrix is the hull of its vertices' boxes: y "
    "lies in that hull exactly if some x of the set can give y.",
    expected="proved",
    max_size=2,
    A=interval_matrices("q", "n"),
    V=matrices("n", 2),
    y=matrices("q", 1),
    weights=matrices(2, 1),
)
def image_of_a_hull(A: IntervalMatrix, V: Matrix, y: Matrix, weights: Matrix) -> bool:
    low, high = A.lower @ V, A.upper @ V

    def gives_y(w: Matrix) -> bool:
        return Matrix("0 0") @ w == Matrix("0") and low @ w <= y <= high @ w

    first, second = (corners(low.take(None, [k]), high.take(None, [k])) for k in range(2))
    if spanned(lifted(first.beside(second)), lifted(y)):
        return gives_y(low.ldiv(y) & Matrix("0; 0"))
    return not gives_y(weights)
