"""Section 2.4.2 of Espindola-Winck (2022): tropical cones and polyhedra as sets."""

from functools import reduce

from _thesis_matrices import FIGURE_2_12, lifted, spanned

from exactmp import (
    Cone,
    Matrix,
    Polyhedron,
    Vector,
    extreme_rows,
    greatest_solution,
    residual,
    vector,
)
from exactmp.verify import (
    Example,
    assume,
    claim,
    matrices,
    vectors,
)

ROWS = matrices("m", "n")


@claim(
    "thesis/remark-2.25",
    "A tropical segment consists of at most n ordinary ones.",
    expected="checked",
    max_size=0,
    cost=3,
    ends=matrices(2, "n", "finite"),
)
def segments(ends: Matrix) -> bool:
    return len(Polyhedron(ends).zones()) <= ends.shape[1]


@claim(
    "thesis/theorem-2.1",
    "The solutions of Ax ⊕ b ≥ Cx ⊕ d are the convex hull of some vertices plus the cone of some "
    "rays, and such a sum is described by inequalities again.",
    expected="checked",
    max_size=0,
    A=ROWS,
    C=ROWS,
    b=vectors("m"),
    d=vectors("m"),
    x=vectors("n"),
)
def minkowski_weyl(A: Matrix, C: Matrix, b: Vector, d: Vector, x: Vector) -> bool:
    def solves(point: Vector) -> bool:
        return A @ Matrix.column(point) + Matrix.column(b) >= C @ Matrix.column(
            point
        ) + Matrix.column(d)

    outer = Polyhedron.from_inequalities(A, b, C, d)
    inner = Polyhedron(outer.vertices, outer.rays, A.shape[1])
    return (
        all(map(solves, inner.vertices))
        and solves(x) == (x in inner) == bool(inner.membership(x))
        and outer.is_empty == (not inner.vertices.shape[0])
        and Polyhedron.from_inequalities(*inner.inequalities) == outer
    )


@claim(
    "thesis/corollary-2.1",
    "x lies in co(V) ⊕ cone(W) exactly if (x, e) lies in the cone of V × {e} and W × {ε}; without "
    "rays that is the convex hull alone (Remark 2.26).",
    expected="proved",
    V=matrices("n", 2),
    W=matrices("n", 1),
    x=matrices("n", 1),
    weights=matrices(2, 1),
    length=matrices(1, 1),
)
def homogenisation(V: Matrix, W: Matrix, x: Matrix, weights: Matrix, length: Matrix) -> bool:
    cone = lifted(V).beside(W.stack(Matrix("ε")))
    convex = Matrix("0 0") @ weights == Matrix("0")
    return (convex and V @ weights + W @ length == x) == (cone @ weights.stack(length) == lifted(x))


@claim("thesis/example-2.17", "Four half-spaces, and their four vertices.", expected="reproduced")
def example_vertices() -> Example:
    parts = "-4 ε; ε ε; ε -5; ε -6", "ε e ε e", "ε -7; -8 -8; ε ε; -7 ε", "e ε e ε"
    worked = Example(A=Matrix(parts[0]), b=vector(parts[1]), C=Matrix(parts[2]), d=vector(parts[3]))
    found = Polyhedron.from_inequalities(*parts)
    return worked.compare("vertices", found.vertices, "4 5; 5 8; 7 5; 8 7").compare(
        "rays", found.rays.shape[0], 0
    )


def covered(G: Matrix, v: Vector) -> set[int]:
    """The left side of equation 2.35, for generators that are the rows of G."""
    quotients = [list(map(residual, row, v)) for row in G]
    return {j for row in quotients for j, value in enumerate(row) if value == min(row)}


@claim(
    "thesis/equation-2.35",
    "v lies in a cone exactly if each coordinate attains the least v − g for some generator g; "
    "also where v holds ε.",
    expected="refuted",
    examples=[{"G": Matrix("0 ε"), "v": vector("0 ε")}],
    G=ROWS,
    v=vectors("n"),
)
def membership_as_printed(G: Matrix, v: Vector) -> bool:
    return spanned(G.T, Matrix.column(v)) == (len(covered(G, v)) == len(v))


@claim(
    "thesis/equation-2.35-corrected",
    "That holds for finite v, and for generators that are not ε throughout.",
    expected="proved",
    max_size=2,
    G=ROWS,
    v=vectors("n", "finite"),
)
def membership(G: Matrix, v: Vector) -> bool:
    assume(G.is_row_astic)
    return membership_as_printed.function(G, v) is True


@claim(
    "thesis/equation-2.35-convex",
    "A point of a cone is a combination whose greatest coefficient is e.",
    expected="refuted",
    G=matrices("m", "n", "finite"),
    weights=matrices("m", 1, "finite"),
)
def cone_members_are_convex(G: Matrix, weights: Matrix) -> bool:
    return spanned(lifted(G.T), lifted(G.T @ weights))


@claim(
    "thesis/equation-2.35-convex-corrected",
    "That holds where the point and all generators have e as their last coordinate.",
    expected="proved",
    G=ROWS,
    weights=matrices("m", 1, "finite"),
)
def lifted_members_are_convex(G: Matrix, weights: Matrix) -> bool:
    ones = Matrix.full(1, G.shape[0], 0)
    v = (lifted(G.T) @ weights).rdiv(ones @ weights)
    return ones @ lifted(G.T).ldiv(v) == Matrix("0")


@claim(
    "thesis/remark-2.28",
    "One cone lies in another exactly if its generators do.",
    expected="proved",
    G=matrices("n", 2),
    H=matrices("n", 2),
    weights=matrices(2, 1),
)
def inclusion(G: Matrix, H: Matrix, weights: Matrix) -> bool:
    assume(spanned(G, H))
    return spanned(G, H @ weights)


@claim("thesis/example-2.18", "(8, 5) lies outside, and (6, 7) inside.", expected="reproduced")
def example_membership() -> Example:
    G, polyhedron = lifted(Matrix(FIGURE_2_12).T), Polyhedron(FIGURE_2_12)
    worked = Example(vertices=Matrix(FIGURE_2_12))
    worked.compare(
        "indices for (8, 5)", sorted(j + 1 for j in covered(G.T, vector("8 5 e"))), [2, 3]
    )
    worked.compare("members", [[8, 5] in polyhedron, [6, 7] in polyhedron], [False, True])
    return worked.compare("coefficients", G.ldiv([6, 7, 0]), "-2 -1 -1 e")


@claim(
    "thesis/algorithm-2.1",
    "A generator that the others do not give stands, up to scaling, in every generating set of "
    "the cone. So the minimal generators are unique (Remark 2.29).",
    expected="proved",
    g=matrices("n", 1),
    others=matrices("n", 2),
    mixtures=matrices(3, 2),
)
def extreme_generators_stay(g: Matrix, others: Matrix, mixtures: Matrix) -> bool:
    assume(not spanned(others, g))
    H = g.beside(others) @ mixtures
    return spanned(H, g) == any(spanned(H.take(None, [k]), g) for k in range(2))


@claim(
    "thesis/algorithm-2.1-toolkit",
    "The minimal generators are unique up to scaling (Remark 2.29): rescaled and redundant ones "
    "give the same canonical form, in which none is a combination of the others.",
    expected="checked",
    max_size=0,
    G=matrices(4, "n"),
    mixtures=matrices(3, 4),
    scales=vectors(4, "finite"),
)
def minimal_generators(G: Matrix, mixtures: Matrix, scales: Vector) -> bool:
    minimal, other = Cone(G).generators, (mixtures @ G).stack(Matrix.diagonal(scales) @ G)
    rows = range(minimal.shape[0])
    return (
        Cone(other).generators == minimal == Cone(minimal).generators
        and len(extreme_rows(other)) == len(rows)
        and spanned(minimal.T, G.T)
        and not any(
            spanned(minimal.take(k for k in rows if k != i).T, minimal.take([i]).T) for i in rows
        )
    )


@claim(
    "thesis/remark-2.30",
    "The vertices of a convex hull are its points that the others' hull lacks.",
    expected="checked",
    max_size=0,
    points=matrices(4, "n"),
)
def minimal_vertices(points: Matrix) -> bool:
    distinct = set(points)
    extreme = {p for p in distinct if p not in Polyhedron(list(distinct - {p}), dimension=len(p))}
    return set(Polyhedron(points).vertices) == extreme


@claim(
    "thesis/remark-2.31",
    "The step of the double description holds from any cone: the generators within a half-space, "
    "and their combinations with those outside it, generate the intersection.",
    expected="proved",
    max_size=2,
    G=matrices("n", 2),
    a=matrices(1, "n"),
    b=matrices(1, "n"),
    weights=matrices(2, 1),
)
def one_step(G: Matrix, a: Matrix, b: Matrix, weights: Matrix) -> bool:
    columns, x = [G.take(None, [k]) for k in range(2)], G @ weights
    kept, cut = ([g for g in columns if (a @ g >= b @ g) == side] for side in (True, False))
    mixed = [g @ (b @ h) + h @ (a @ g) for g in kept for h in cut]
    generators = reduce(lambda M, g: M.beside(g), kept + mixed, Matrix.full(G.shape[0], 1))
    return (a @ x >= b @ x) == spanned(generators, x)


@claim(
    "thesis/remark-2.31-toolkit",
    "The double description may start from any cone, and then gives the intersection; so does "
    "stacking the inequalities (Remark 2.32).",
    expected="checked",
    max_size=0,
    A=matrices(3, 4),
    B=matrices(3, 4),
)
def any_starting_cone(A: Matrix, B: Matrix) -> bool:
    first, rest = (Cone.from_inequalities(A.take(rows), B.take(rows)) for rows in ([0], [1, 2]))
    whole = Cone.from_inequalities(A, B)
    return (
        Cone(first.generators) & rest == whole and A @ whole.generators.T >= B @ whole.generators.T
    )


def two_sided(G: Matrix, H: Matrix) -> tuple[Matrix, Matrix]:
    left, right = lifted(G.T), lifted(H.T)
    return left.beside(Matrix.full(*right.shape)), Matrix.full(*left.shape).beside(right)


def in_both_hulls(G: Matrix, H: Matrix, x: Matrix) -> bool:
    return spanned(lifted(G.T), lifted(x)) and spanned(lifted(H.T), lifted(x))


@claim(
    "thesis/proposition-2.2",
    "The intersection of two convex hulls consists of the Ĝγ with Ĝγ = Ĥγ. That map is linear, so "
    "it takes generators to generators.",
    expected="proved",
    max_size=2,
    G=matrices(2, "n"),
    H=matrices(2, "n"),
    x=matrices("n", 1),
    gamma=matrices(4, 1),
)
def intersection_by_solutions(G: Matrix, H: Matrix, x: Matrix, gamma: Matrix) -> bool:
    (left, right), point = two_sided(G, H), lifted(x)
    if in_both_hulls(G, H, x):
        greatest = left.ldiv(point) & right.ldiv(point)
        return left @ greatest == right @ greatest == point
    return not left @ gamma == right @ gamma == point


@claim(
    "thesis/proposition-2.2-toolkit",
    "The intersection of two convex hulls is generated by Ĝγ, for the generators γ of Ĝγ = Ĥγ.",
    expected="checked",
    max_size=0,
    G=matrices(3, "n"),
    H=matrices(3, "n"),
)
def intersection(G: Matrix, H: Matrix) -> bool:
    left, right = two_sided(G, H)
    solutions = Cone.from_inequalities(left.stack(right), right.stack(left))
    return Polyhedron.from_cone(solutions.image(left)) == Polyhedron(G) & Polyhedron(H)


@claim(
    "thesis/procedure-2.1",
    "Two convex hulls meet exactly if some solution of Ĝγ = Ĥγ below e, and hence the greatest, "
    "has an entry e (Remark 2.34).",
    expected="proved",
    max_size=2,
    G=matrices(2, "n"),
    H=matrices(2, "n"),
    x=matrices("n", 1),
    gamma=matrices(4, 1),
)
def emptiness_by_solutions(G: Matrix, H: Matrix, x: Matrix, gamma: Matrix) -> bool:
    left, right = two_sided(G, H)

    def reaches_e(found: Matrix) -> bool:
        return left @ found == right @ found and Matrix("0 0 0 0") @ found == Matrix("0")

    if reaches_e(gamma):
        return in_both_hulls(G, H, (left @ gamma).take(range(x.shape[0])))
    return not in_both_hulls(G, H, x) or reaches_e(left.ldiv(lifted(x)) & right.ldiv(lifted(x)))


@claim(
    "thesis/procedure-2.1-toolkit",
    "Two convex hulls meet exactly if the greatest solution of Ĝγ = Ĥγ below e has an entry e "
    "(Remark 2.34).",
    expected="checked",
    max_size=0,
    G=matrices(3, "n"),
    H=matrices(3, "n"),
)
def emptiness(G: Matrix, H: Matrix) -> bool:
    meet = max(greatest_solution(*two_sided(G, H), [0] * 6)) == 0
    both = Polyhedron(G) & Polyhedron(H)
    return meet == (not both.is_empty) == (both.vertices.shape[0] > 0)
