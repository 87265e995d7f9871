import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import sympy
from values import NAMESPACE, VALUES

from exactmp import (
    EventGraph,
    InputError,
    Matrix,
    MaximumFormulas,
    Model,
    Uniform,
    example,
    from_json,
    make_filter,
    maximum,
    output_formulas,
    read_json,
    to_json,
    write_json,
)

each_value = pytest.mark.parametrize("value", VALUES, ids=lambda value: type(value).__name__)


@each_value
def test_json_and_pickle_give_the_value_back(value):
    for copy in (from_json(to_json(value)), pickle.loads(pickle.dumps(value))):
        assert copy == value
        assert repr(copy) == repr(value)


@each_value
def test_a_repr_can_be_pasted_back(value):
    assert eval(repr(value), NAMESPACE) == value


@each_value
def test_latex_has_balanced_braces(value):
    if hasattr(value, "to_latex"):
        source = value._repr_latex_().replace(r"\{", "").replace(r"\}", "").replace(r"\$", "")
        assert (source.count("{"), source.count("$")) == (source.count("}"), 2)


def test_a_file_of_format_1_still_opens():
    stored = read_json(Path(__file__).with_name("format_1.json"))
    assert stored == VALUES[: len(stored)]


def test_a_file_holds_a_list(tmp_path):
    write_json(VALUES, tmp_path / "all.json")
    assert read_json(tmp_path / "all.json") == VALUES


def test_a_posterior_is_stored_whole():
    estimator = make_filter(example("thesis-example-3.3"), "bayes")
    estimator.run(["6.537", "11.158"])
    assert from_json(to_json(estimator.posterior)).moments() == estimator.posterior.moments()


def test_a_computed_law_past_the_limit_on_texts_pickles_within_a_value():
    steep = maximum([Uniform(0, 1)] * 250)
    for value in (Model([[steep]]), MaximumFormulas([steep, "[0,1]"])):
        assert pickle.loads(pickle.dumps(value)) == value


def test_densities_and_formulas_pickle():
    model = example("thesis-example-3.3")
    estimator = make_filter(model, "bayes")
    estimator.step([6])
    assert (
        pickle.loads(pickle.dumps(estimator.posterior)).moments() == estimator.posterior.moments()
    )
    assert (
        pickle.loads(pickle.dumps(output_formulas(model)[0]))([0, 1])
        == model.expected_output([0, 1])[0]
    )


def test_a_later_format_is_refused():
    with pytest.raises(InputError, match="format is 2"):
        from_json(json.dumps({"format": 2, "type": "scalar", "value": "1"}))


def test_matrices_go_to_numpy_sympy_and_latex_and_back():
    A = Matrix("1/3 ε; ⊤ -2")
    assert A.to_sympy() == sympy.Matrix([[sympy.Rational(1, 3), -sympy.oo], [sympy.oo, -2]])
    assert np.array_equal(A.to_numpy(), [[1 / 3, -np.inf], [np.inf, -2]])
    assert Matrix(A.to_sympy()) == Matrix(A.to_numpy(exact=True)) == Matrix(A.to_latex()) == A


def test_names_stay_text_in_latex():
    name = r"\input{a}$^_"
    for value in (Model("1", name=name), EventGraph([(name, name, 1)])):
        assert r"{\backslash}\text{input}{\{}\text{a}{\}}{\$}{\hat{\ }}{\_}" in value.to_latex()


def test_reference_has_exact_values_by_claim_id(cli):
    entries = cli("reference", "--json", "--jobs", "1").json
    assert entries["thesis/example-3.2"]["values"]["expectation"] == "55/9"
    assert all(entry["values"] for entry in entries.values() if entry["verdict"] == "reproduced")
