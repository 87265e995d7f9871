import itertools
import random
from math import inf

import pytest
from support import naive, product

from exactmp import EPS, TOP, InputError, Matrix, greatest_solution, least_solution


@pytest.mark.parametrize("relation", ["==", "<="])
def test_greatest_solution_agrees_with_brute_force(relation):
    rng = random.Random(relation)
    for _ in range(150):
        m, n = rng.randint(1, 3), rng.randint(1, 3)
        A, B = ([[rng.choice([-inf, -1, 0, 1]) for _ in range(n)] for _ in range(m)] for _ in "AB")
        bound = [rng.choice([0, 0, 1, inf, -inf]) for _ in range(n)]
        best = [-inf] * n
        for x in itertools.product([-inf, *range(-4, 6), inf], repeat=n):
            if all(a <= b for a, b in zip(x, bound, strict=True)):
                left, right = (product(M, [[v] for v in x]) for M in (A, B))
                if all(
                    a == b or (relation == "<=" and a < b) for a, b in zip(left, right, strict=True)
                ):
                    best = list(map(max, best, x))
        assert naive(greatest_solution(A, B, bound, relation)) == best


def test_large_entries_do_not_make_it_crawl():
    # Plain iteration would lower x1 by 1 a step, 10⁹ times.
    assert greatest_solution("0 ε", "-1 -1000000000", [0, 0], "<=") == (-(10**9), 0)
    rng = random.Random(0)
    A, B = (
        Matrix([[rng.randint(-(10**9), 10**9) for _ in range(40)] for _ in range(12)]) for _ in "AB"
    )
    x = greatest_solution(A, B, [0] * 40)
    assert A @ x == B @ x and max(x) == 0


def test_top_in_a_matrix_is_refused():
    with pytest.raises(InputError, match="holds ⊤"):
        greatest_solution("⊤", "0", [0])


def test_least_solution_diverges_only_where_it_must():
    assert least_solution("1 ε ε; ε 1 ε; ε ε -1", "0 ε 4") == (TOP, EPS, 4)


def test_astic():
    A = Matrix("0 ε; 1 ε")
    assert (A.is_row_astic, A.is_column_astic, A.is_doubly_astic) == (True, False, False)
