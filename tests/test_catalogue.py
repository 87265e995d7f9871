import pytest

from exactmp import Contractor, Root, catalogue
from exactmp.formats.claims import select_claims
from exactmp.probability import random_matrix
from exactmp.verify import check


@pytest.mark.parametrize("claim", catalogue(), ids=lambda claim: claim.id)
def test_claim_has_its_expected_verdict(claim):
    result = check(claim)
    assert result.verdict == claim.expected, (result.scope, result.counterexample)


def fails(prefix):
    return not all(check(claim).as_expected for claim in select_claims([prefix]))


def test_a_broken_expectation_is_caught(monkeypatch):
    def greatest_mean(terms):
        return max((law.mean + shift for law, shift in terms), default=random_matrix.EPS)

    monkeypatch.setattr(random_matrix, "mean_of_maximum", greatest_mean)
    assert fails("tac2019/equation-6")


def test_inward_rounding_is_caught(monkeypatch):
    honest = Contractor._root

    def inward(*arguments):
        root = honest(*arguments)
        return root and Root(root.upper, root.lower)

    monkeypatch.setattr(Contractor, "_root", inward)
    assert fails("tac2019/lemma-2-completeness")


@pytest.mark.parametrize("name", ["equation-a.6", "equation-a.7-corrected", "lemma-c.1"])
def test_matrix_proofs_reach_three_by_three(name):
    assert "≤ 3" in check(select_claims([f"thesis/{name}"])[0]).scope
