import pickle
import random
from itertools import pairwise

import pytest
from support import delays

from exactmp import EPS, Box, InputError, Matrix, Model, NotLiveError, simulate


def test_lags_follow_the_recurrence():
    rng = random.Random(2)
    for _ in range(30):
        shapes = {
            "A": (3, 3),
            "A3": (3, 3),
            "B": (3, 2),
            "B2": (3, 2),
            "C": (1, 3),
            "C2": (1, 3),
            "D1": (1, 2),
        }
        M = {key: delays(rng, *shape, eps=0.6, widths=[0]).mean for key, shape in shapes.items()}
        A0 = Matrix("ε 2 ε; ε ε ε; 1 0 ε")
        events = simulate(Model(**M, A0=A0, x0=[1, 2, 3], history=["0 ε 0"]), 8)
        x = {0: Matrix("1; 2; 3")} | dict.fromkeys([-1, -2], Matrix("0; ε; 0"))
        u = dict.fromkeys([0, -1], Matrix("ε; ε"))
        for k, event in enumerate(events, 1):
            u[k] = Matrix.column(event.u)
            x[k] = A0.star() @ (
                M["A"] @ x[k - 1] + M["A3"] @ x[k - 3] + M["B"] @ u[k] + M["B2"] @ u[k - 2]
            )
            assert event.x == x[k].entries()
            assert event.z == (M["C"] @ x[k] + M["C2"] @ x[k - 2] + M["D1"] @ u[k - 1]).entries()


def test_simulation_is_seeded_possible_and_unbiased():
    model = Model("tri(0,1,5) ε; [0,1] discrete(1:1,3:1)", C="hist(0:1,1:3,2) 0", x0="0 0")
    events = simulate(model, 1500, seed=7)
    assert events[:20] == simulate(model, 20, seed=7) != simulate(model, 20, seed=8)
    for before, after in pairwise(events):
        assert after.x in model.A.bounds @ before.x and after.z in model.C.bounds @ after.x
    assert float(events[-1].x[0]) / 1500 == pytest.approx(2, abs=0.1)


def test_a_token_free_cycle_is_named():
    with pytest.raises(NotLiveError) as caught:
        Model("0 0 0; 0 0 0; 0 0 0", A0="ε ε ε; ε ε 1; 0 2 ε")
    assert set(pickle.loads(pickle.dumps(caught.value)).cycle) == {"x2", "x3"}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "A is missing"),
        ({"A": "1 2"}, "A is 1×2"),
        ({"A": "1", "C": "1 2"}, "make it 1×1"),
        ({"A": "1", "A1": "1"}, "same matrix"),
        ({"A": "1", "x0": [1, 2]}, "x0 has 2 entries; give 1"),
        ({"A": "1", "x0": "[0,inf]"}, "unbounded"),
        ({"A": "1", "X0": [1]}, "unknown key 'X0'"),
        ({"A": "1", "A1000000000": "1"}, "limited"),
        ({"A": "⊤"}, "unbounded"),
    ],
)
def test_bad_models(keys, words):
    with pytest.raises(InputError, match=words):
        Model(**keys)


def test_replace_and_repr():
    model = Model("[1,2] ε; 0 1", C="0 ε").replace(x0="[0,1] ε", C=None)
    assert (model.x0, model.outputs) == (Box([(0, 1), EPS]), ())
    assert eval(repr(model)) == model == pickle.loads(pickle.dumps(model))
