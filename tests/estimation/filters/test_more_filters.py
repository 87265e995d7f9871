import itertools
import random

import pytest
from gmpy2 import mpq

from exactmp import (
    InputError,
    Model,
    RandomMatrix,
    example,
    make_filter,
    nearest,
    run_filter,
    run_reach,
    simulate,
    tune_alphas,
)
from tests.support import delays, random_model

EXAMPLE = example("thesis-example-3.3")
MEASURED = ["6.537", "11.158"]


def far(x, y):
    return max(abs(a - b) for a, b in zip(x, y, strict=True))


def test_one_output_shifts_the_observed_states_alone():
    found = nearest("[0,1] [0,1] ε", ["17/3"], [0, 0, 7])
    assert found.state == (5, 5, 7)
    assert found.gap == 0


def test_outputs_that_share_no_state_separate():
    assert nearest("[0,2] ε; ε [0,4]", [3, 3], [0, 0]).state == (2, 1)


@pytest.mark.parametrize("seed", range(8))
def test_no_known_solution_beats_the_certified_gap(seed):
    rng = random.Random(seed)
    C = delays(rng, 2, 3, eps=0.1, widths=(2, 3, 5))
    solution, guess = ([mpq(rng.randint(-6, 6), 2) for _ in range(3)] for _ in range(2))
    found = nearest(C, C.expect(solution), guess, boxes=12)
    assert found.consistent
    assert far(found.state, guess) - found.gap <= far(solution, guess) + mpq(1, 10**8)


def test_the_nearer_of_two_isolated_solutions_is_found():
    C, z = RandomMatrix("[0,4] [0,4]; [0,2] [0,2]"), ["105/32", "49/24"]
    for solution in itertools.permutations([0, 1]):
        guess = [mpq(2, 5) + mpq(x, 5) for x in solution]
        assert far(nearest(C, z, guess).state, solution) < 1e-6


@pytest.mark.parametrize("inversion", ["inverse", "nearest"])
def test_extreme_weights_trust_one_side(inversion):
    def step(**weights):
        return make_filter(EXAMPLE, "criteria", inversion=inversion, **weights).step(["6.537"])

    deaf, trusting = step(output_weights=[10**6]), step(output_weights=[0])
    assert far(deaf.estimate, deaf.prediction) < 1e-5
    assert far(trusting.estimate, make_filter(EXAMPLE, inversion).step(["6.537"]).estimate) < 1e-3


def test_beta_balances_the_criterion_in_closed_form_for_a_shift():
    step = make_filter(
        EXAMPLE, "criteria", inversion="nearest", state_weights="1.5 1.5", output_weights="3.5"
    ).step(["6.537"])
    assert abs(step.details["beta"] - mpq(3, 10)) < 1e-6


def test_implicit_is_inverse_without_token_free_places():
    events = simulate(EXAMPLE, 5, 1)
    assert (
        run_filter(EXAMPLE, events, "implicit").steps
        == run_filter(EXAMPLE, events, "inverse").steps
    )


def test_implicit_passes_a_corrected_state_on():
    model = Model("[0,2] ε; ε ε", A0="ε ε; [1,3] ε", C="0 ε")
    assert make_filter(model, "implicit").step(["7/4"]).estimate == (mpq(7, 4), mpq(15, 4))


def test_tuned_alphas_lessen_the_error_of_the_plain_rule():
    model = example("thesis-example-3.7")
    alphas = tune_alphas(model, points=12, samples=5000).alphas
    assert alphas[2] == 1
    assert all(abs(alpha - 1) < 0.1 for alpha in alphas)
    twin = Model("[0,4] ε ε; ε [0,4] ε; ε ε ε", A0="ε ε ε; ε ε ε; 0 0 ε", C="ε ε 0")
    tuned = tune_alphas(twin, points=1, samples=50_000)
    assert abs(tuned.mean_error[2]) < 0.02


@pytest.mark.parametrize("method", ["nearest", "criteria", "implicit", "observer", "bootstrap"])
@pytest.mark.parametrize("seed", range(6))
def test_any_model_runs_with_inputs_and_missed_measurements(method, seed):
    model = random_model(random.Random(seed))
    events = simulate(model, 3, seed)
    estimator = make_filter(model, method)
    for k, event in enumerate(events):
        step = estimator.step(None if k == 1 else event.z, event.u)
        assert [isinstance(x, mpq) for x in step.estimate] == [isinstance(x, mpq) for x in event.x]


@pytest.mark.parametrize("method", ["inverse", "nearest", "criteria", "bootstrap"])
def test_projected_estimates_lie_in_the_reach_set(method):
    events = simulate(EXAMPLE, 6, 2)
    steps = run_filter(EXAMPLE, events, method, project=True).steps
    assert all(
        s.estimate in exact.set for s, exact in zip(steps, run_reach(EXAMPLE, events), strict=True)
    )


@pytest.mark.parametrize("method", ["bootstrap", "particle"])
def test_particles_approach_the_exact_posterior(method):
    exact = run_filter(EXAMPLE, MEASURED, "bayes").steps[-1]

    def last(particles, seed):
        return run_filter(EXAMPLE, MEASURED, method, particles=particles, seed=seed).steps[-1]

    few, many = (
        sum(far(last(n, s).estimate, exact.estimate) for s in range(4)) / 4 for n in (100, 30_000)
    )
    assert many < min(few / 4, 0.01)
    assert abs(last(30_000, 0).details["likelihood"] / exact.details["likelihood"] - 1) < 0.02


@pytest.mark.parametrize("z", ["4", "4.5", "5"])
def test_particle_handles_impulses_as_bayes_does(z):
    model = Model("[0,3] 2; [1,3] [0,2]", C="2 [0,2]")
    exact = make_filter(model, "bayes").step([z])
    sampled = make_filter(model, "particle", particles=20_000).step([z])
    assert far(sampled.estimate, exact.estimate) < 0.02


def test_particle_beats_bootstrap_with_few_particles_and_a_sharp_sensor():
    model = Model("[1,3] [3,4]; [2,3] [2,4]", C="[0,0.02] ε")
    exact_errors = {}
    for method in ("bootstrap", "particle"):
        runs = [
            run_filter(model, simulate(model, 40, s), method, particles=20, seed=s)
            for s in range(3)
        ]
        exact_errors[method] = (
            sum(run.mse[1] for run in runs),
            sum(not s.consistent for run in runs for s in run.steps),
        )
    assert all(
        a < b for a, b in zip(exact_errors["particle"], exact_errors["bootstrap"], strict=True)
    )


@pytest.mark.parametrize("method", ["bootstrap", "particle"])
def test_vanished_weights_are_marked_and_mended(method):
    steps = run_filter(EXAMPLE, ["6", "1000", "1004"], method, particles=500).steps
    assert [step.consistent for step in steps] == [True, False, True]
    assert 990 < max(steps[1].estimate) < 1000


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (example("thesis-example-3.7"), "token-free"),
        (Model("tri(0,1,2)", C="[0,1]"), "neither constant nor uniform"),
        (Model("[0,1] 0; 0 [0,1]", C="0 0"), "more than one constant"),
    ],
)
def test_particle_refuses_with_the_reason(model, reason):
    with pytest.raises(InputError, match=reason):
        make_filter(model, "particle")


def test_the_plain_rule_predicts_below_the_true_means():
    step = make_filter(example("thesis-example-3.7"), "implicit", alphas="1 1 1").step(None)
    assert far(step.prediction, [mpq(1849, 168), 14.196, 23.196]) < 0.0005


def test_particle_sees_a_constant_that_carries_an_uncertain_state_to_the_sensor():
    model, z = Model("[0,2] 1; ε [0,2]", C="0 ε"), [[1], [2.5]]
    exact = run_filter(model, z, "bayes").steps[-1]
    sampled = run_filter(model, z, "particle", particles=50_000).steps[-1]
    assert far(sampled.estimate, exact.estimate) < 0.04
    assert abs(sampled.details["likelihood"] - exact.details["likelihood"]) < 0.04


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["auto", "bootstrap", "particle"])
@pytest.mark.parametrize("narrow", ["[1,1.00000000000000001]", f"[1,1.{'0' * 400}1]"])
def test_a_delay_too_narrow_for_floats_acts_as_a_constant(method, narrow):
    for model, state in ((Model("[1,2]", C=narrow), 1.5), (Model(narrow, C="[1,2]"), 1)):
        estimate = run_filter(model, ["2.5"], method).steps[0].estimate
        assert float(estimate[0]) == pytest.approx(state, abs=0.02)
