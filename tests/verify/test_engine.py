import pytest
from hypothesis import strategies as st

from exactmp import InputError, Matrix, scalar
from exactmp.verify import Example, assume, check, claim, matrices, scalars


def verdict(function, **variables):
    return check(claim("test/one", "A test.", **variables)(function))


def test_a_counterexample_is_shrunk():
    result = verdict(lambda A, B: A @ B == B @ A, A=matrices(), B=matrices())
    A, B = result.counterexample.values()
    assert result.verdict == "refuted" and A.shape == (2, 2) and A @ B != B @ A


def test_cases_that_miss_a_hypothesis_do_not_count():
    def never(n):
        assume(n > n)
        return True

    result = verdict(never, n=st.integers())
    assert result.verdict == "undecided" and not result.as_expected


@pytest.mark.parametrize("function", [lambda a: None, lambda a: Matrix("1"), lambda a: a / 0 > 0])
def test_a_claim_that_gives_no_truth_value_never_passes(function):
    result = verdict(function, a=scalars("finite"))
    assert result.verdict == "undecided" and result.scope.startswith("error")


def test_a_claim_that_changes_its_mind_is_not_refuted():
    answers = iter([False])
    made = claim("test/one", "A test.", examples=[{"n": 0}], n=st.integers())
    assert check(made(lambda n: next(answers, True))).verdict == "undecided"


def test_examples():
    third = scalar("1/3")
    assert verdict(Example).verdict == "undecided"
    assert verdict(lambda: Example().compare("x", third, "1/3")).verdict == "reproduced"
    wrong = verdict(lambda: Example().compare("x", third, "0.34", within="0.005"))
    assert wrong.counterexample == {"x": {"printed": scalar("0.34"), "computed": third}}


def test_arguments_must_match_the_strategies():
    with pytest.raises(InputError, match="give each argument a strategy"):
        verdict(lambda a, b: True, a=scalars())
