import random

from support import random_model

from exactmp import EPS, make_filter, simulate


def test_outputs_that_share_no_state_get_what_the_general_search_finds():
    rng, shortened = random.Random(4), 0
    for seed in range(80):
        model, grid = random_model(rng), rng.choice(["1e-9", "1/3", 1])
        quick, general = (make_filter(model, "nearest", resolution=grid) for _ in range(2))
        if not quick._are_apart:
            continue
        general._are_apart, shortened = False, shortened + 1
        for event in simulate(model, 5, seed):
            z = [rng.choice([None, EPS, 99]) if rng.random() < 0.1 else x for x in event.z]
            assert quick.step(z, event.u) == general.step(z, event.u)
    assert shortened > 30
