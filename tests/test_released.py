import json

import pytest

from tools.surface import RELEASED, accepts, broken, surface


def test_released_names_arguments_and_flags_keep_working():
    assert broken() == []


def test_every_public_name_is_recorded():
    assert surface() == json.loads(RELEASED.read_text("utf-8")), "run make docs"


@pytest.mark.parametrize(
    ("current", "fits"),
    [
        ("a b= d= :c=", True),
        ("a= b= c=", True),
        ("b= a :c=", False),
        ("a b :c=", False),
        ("a b=", False),
        ("a :b= :c=", False),
        ("a b= :c= :d", False),
    ],
)
def test_a_change_of_arguments_is_judged_by_the_calls_that_it_breaks(current, fits):
    assert accepts(current, "a b= :c=") == fits
