"""Numbers that are longer than Python cares to print."""

import sys

import pytest

from exactmp import (
    InputError,
    Model,
    ParametricMatrix,
    Place,
    Region,
    Series,
    from_json,
    law,
    scalar,
    state_formulas,
    to_json,
    vector,
)
from exactmp.nonlinear import MinPlusModel, Quadratic, YauSystem
from exactmp.spectral.periodicity import Orbit

LONG = "7" * 4_400


@pytest.mark.parametrize(
    "make",
    [
        lambda: law(f"[0,{LONG}]").cdf,
        lambda: state_formulas(Model(LONG))[0],
        lambda: Series(f"g^{LONG} d^3"),
        lambda: ParametricMatrix(f"a {LONG}", "a"),
        lambda: Region(f"a <= {LONG}", "a"),
        lambda: Quadratic([[LONG, 0], [0, 1]]),
        lambda: MinPlusModel(F=1, G=1, h=[f"{LONG}*x1^2"], x0=[0], Q=1, R=1, N0=1, window=1),
        lambda: YauSystem(f=[f"-{LONG}*x1"], h=["x1"], initial="exp(-x1^2)"),
    ],
)
def test_a_long_number_is_printed_typeset_and_stored(make):
    usual, value = sys.get_int_max_str_digits(), make()
    assert LONG in value.to_latex()
    assert LONG in repr(from_json(to_json(value)))
    assert sys.get_int_max_str_digits() == usual


def test_a_long_transient_is_printed():
    assert f"transient={LONG}," in repr(Orbit(scalar(0), 1, int(scalar(LONG)), vector([0])))


@pytest.mark.parametrize(
    ("tokens", "shown"), [(10**5_000, "10000"), (scalar("-1/2"), "-1/2;")], ids=["long", "fraction"]
)
def test_a_message_shows_a_number_as_it_is_written(tokens, shown):
    with pytest.raises(InputError, match=f"tokens is {shown}"):
        Place("a", "b", tokens)
