"""Section 1.2.3 of Espindola-Winck (2022): order, residuation and two-sided equations."""

from exactmp import EPS, Matrix, Scalar, greatest_solution, residual, vector
from exactmp.verify import Counterexample, Example, assume, claim, exists, matrices, scalars

ANY = scalars("top")
SQUARE = matrices("n", "n", "top")
COLUMN = matrices("n", 1, "top")


@claim(
    "thesis/equation-1.1",
    "a = a ⊕ b exactly if a = b ⊕ c for some c, and exactly if a ≥ b in the usual order.",
    expected="proved",
    cost=4,
    a=ANY,
    b=ANY,
)
def natural_order(a: Scalar, b: Scalar) -> bool:
    return (a == max(a, b)) == exists(lambda c: a == max(b, c), c=ANY) == (a >= b)


@claim(
    "thesis/equation-1.2",
    "A ≥ B, A = A ⊕ B and B = A ∧ B say the same (also Remark 1.5).",
    expected="proved",
    A=SQUARE,
    B=SQUARE,
)
def order_by_meet(A: Matrix, B: Matrix) -> bool:
    return (A >= B) == (A == A + B) == (B == A & B)


@claim(
    "thesis/section-1.2.3-isotony",
    "⊕, and ⊗ from either side, keep the order.",
    expected="proved",
    A=SQUARE,
    B=SQUARE,
    C=SQUARE,
)
def isotony(A: Matrix, B: Matrix, C: Matrix) -> bool:
    greater = A + B
    return greater + C >= B + C and greater @ C >= B @ C and C @ greater >= C @ B


@claim(
    "thesis/example-1.10",
    r"a \ b is the greatest x with ax ≤ b. It is b − a, with −∞ + ∞ taken as +∞.",
    expected="proved",
    a=ANY,
    b=ANY,
    x=ANY,
)
def scalar_residual(a: Scalar, b: Scalar, x: Scalar) -> bool:
    is_greatest = (a + x <= b) == (x <= residual(a, b))
    return is_greatest and Matrix([[b]]).rdiv(Matrix([[a]]))[0, 0] == residual(a, b)


@claim(
    "thesis/section-1.2.3-left-residual",
    r"AX ≤ B exactly if X ≤ A \ B.",
    expected="proved",
    A=SQUARE,
    B=SQUARE,
    X=SQUARE,
)
def left_residual(A: Matrix, B: Matrix, X: Matrix) -> bool:
    return (A @ X <= B) == (X <= A.ldiv(B))


@claim(
    "thesis/section-1.2.3-right-residual",
    "XC ≤ B exactly if X ≤ B / C, which is −((−B) ⊗ Cᵀ).",
    expected="proved",
    B=SQUARE,
    C=SQUARE,
    X=SQUARE,
)
def right_residual(B: Matrix, C: Matrix, X: Matrix) -> bool:
    return (X @ C <= B) == (X <= B.rdiv(C)) and B.rdiv(C) == -(-B @ C.T)


@claim(
    "thesis/section-1.2.3-residual-by-product",
    r"A \ B = −(Aᵀ ⊗ (−B)) has the entries min over k of a_ki \ b_kj (also equation 1.3).",
    expected="proved",
    A=matrices("m", "n", "top"),
    y=matrices("m", 1, "top"),
)
def residual_entries(A: Matrix, y: Matrix) -> bool:
    least = A.take([0]).ldiv(y.take([0]))
    for k in range(1, A.shape[0]):
        least = least & A.take([k]).ldiv(y.take([k]))
    return least == A.ldiv(y)


@claim(
    "thesis/example-1.11",
    r"Ax = b has a solution exactly if A(A \ b) = b.",
    expected="proved",
    A=matrices("m", "n", "top"),
    b=matrices("m", 1, "top"),
    x=COLUMN,
)
def solvability(A: Matrix, b: Matrix, x: Matrix) -> bool:
    # If the test holds, A \ b is a solution; so only the other direction needs a proof.
    return A @ A.ldiv(A @ x) == A @ x and (A @ x != b or A @ A.ldiv(b) == b)


@claim(
    "thesis/example-1.12", "A residual with ε and ⊤, which solves Ax = y.", expected="reproduced"
)
def example_residual() -> Example:
    A, y = Matrix("2 ε; ⊤ 3"), vector("ε 1")
    return Example(A=A, y=y).compare("x", A.ldiv(y), "ε -2").compare("A x", A @ A.ldiv(y), y)


@claim(
    "thesis/theorem-1.1",
    "f f♯ f = f and f♯ f f♯ = f♯, here for multiplication by a matrix.",
    expected="proved",
    A=SQUARE,
    x=COLUMN,
)
def triple_composition(A: Matrix, x: Matrix) -> bool:
    return A @ A.ldiv(A @ x) == A @ x and A.ldiv(A @ A.ldiv(x)) == A.ldiv(x)


def step(A: Matrix, B: Matrix, x: Matrix) -> Matrix:
    """Equation 1.4."""
    return x & A.ldiv(B @ x) & B.ldiv(A @ x)


@claim(
    "thesis/proposition-1.2",
    "The solutions of Ax = Bx are the fixed points of Π, which is isotone; so the greatest agree.",
    expected="proved",
    A=SQUARE,
    B=SQUARE,
    x=COLUMN,
    y=COLUMN,
)
def two_sided_fixed_points(A: Matrix, B: Matrix, x: Matrix, y: Matrix) -> bool:
    return (A @ x == B @ x) == (step(A, B, x) == x) and step(A, B, x & y) <= step(A, B, x)


@claim(
    "thesis/proposition-1.2-iteration",
    "Where a greatest solution exists, iterating Π reaches it in finitely many steps.",
    expected="refuted",
)
def iteration_ends() -> Counterexample:
    A, B, start = Matrix("0 0; ε 1"), Matrix("0 0; ε 0"), Matrix("0; 0")
    assume(greatest_solution(A, B, start) == vector("0 ε"))
    lowers_for_ever = not exists(
        lambda t: t <= 0 and step(A, B, Matrix.column([0, t])) != Matrix.column([0, t - 1]),
        t=scalars("finite"),
    )
    assume(lowers_for_ever)
    return Counterexample("the greatest solution is (0, ε); Π takes (0, t) to (0, t − 1)", A=A, B=B)


@claim(
    "thesis/proposition-1.2-iteration-corrected",
    "The iterates stay above the greatest solution below their start, which strategy iteration "
    "finds, and they reach it where it has no ε (Remark 1.6).",
    expected="checked",
    max_size=0,
    A=matrices("m", "n"),
    B=matrices("m", "n"),
    start=matrices("n", 1, "finite"),
)
def iteration_and_solver(A: Matrix, B: Matrix, start: Matrix) -> bool:
    greatest, x = Matrix.column(greatest_solution(A, B, start)), start
    for _ in range(40):
        x = step(A, B, x)
    if not (A @ greatest == B @ greatest and greatest <= x):
        return False
    if step(A, B, x) == x:
        return greatest == x
    assume(EPS in greatest.entries())  # Otherwise it is only slow, as its entries are large.
    return True


@claim(
    "thesis/example-1.13",
    "The dual residual y ⊖ a is the least x with x ⊕ a ≥ y. It is ε exactly if a ≥ y.",
    expected="proved",
    a=SQUARE,
    x=SQUARE,
    y=SQUARE,
)
def dual_residual(a: Matrix, x: Matrix, y: Matrix) -> bool:
    least = y.minus(a)
    return (x + a >= y) == (x >= least) and (least == Matrix.full(*y.shape)) == (a >= y)


@claim(
    "thesis/proposition-1.3",
    "y ≤ Ax has a finite least solution exactly if A has one entry other than ε in each row and "
    "in each column.",
    expected="refuted",
)
def least_solution_needs_a_permutation() -> Counterexample:
    A, y, least = Matrix("0; 0"), Matrix("0; 1"), Matrix("1")
    assume(y <= A @ least)
    assume(not exists(lambda x: y <= A @ x and not least <= x, x=matrices(1, 1, "top")))
    return Counterexample("a column has two entries, yet `least` is least", A=A, y=y, least=least)


@claim(
    "thesis/proposition-1.3-corrected",
    "For finite y and A without ⊤, one entry in each row and at least one in each column is "
    "enough. The least solution is then x_j = max of y_i − a_ij over the entries of column j.",
    expected="proved",
    full=matrices("m", "n"),
    y=matrices("m", 1, "finite"),
    x=COLUMN,
)
def least_solution_of_single_entry_rows(full: Matrix, y: Matrix, x: Matrix) -> bool:
    rows, columns = full.shape
    kept = []
    for i in range(rows):  # Each row keeps its first entry, which gives every such matrix.
        first = next((j for j in range(columns) if full[i, j] is not EPS), None)
        assume(first is not None)
        kept.append([full[i, j] if j == first else EPS for j in range(columns)])
    A = Matrix(kept)
    assume(A.is_doubly_astic)
    least = Matrix([[EPS if a is EPS else -a for a in row] for row in kept]).T @ y
    return EPS not in least.entries() and (y <= A @ x) == (least <= x)
