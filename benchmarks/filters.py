"""Events a second of the filters, and the events that they hold in memory at the end."""

import time
from pathlib import Path

from plants import line

from exactmp import example, make_filter, read_model, simulate

LINE = read_model(Path(__file__).parents[1] / "tests" / "formats" / "plant" / "line.toml")


def measured(model, method, events):
    estimator, start = make_filter(model, method), time.perf_counter()
    assert all(step.possible for step in estimator.stream(events))
    return time.perf_counter() - start, estimator._monitor.found.held


for name, model, method, steps in (
    ("a line of 5 machines", LINE, "auto", 1_000),
    ("a line of 100 machines, 10 exact sensors", line(100, 10), "auto", 200),
    ("a line of 100 machines, 10 noisy sensors", line(100, 10, "noisy"), "auto", 200),
    ("`thesis-example-3.3`", example("thesis-example-3.3"), "auto", 1_000),
    ("", example("thesis-example-3.3"), "observer", 100_000),
    ("", example("thesis-example-3.3"), "nearest", 10_000),
    ("`tac2019-example-1`", example("tac2019-example-1"), "nearest", 2_000),
    ("", example("tac2019-example-1"), "inverse", 1_000),
    ("", example("tac2019-example-1"), "bootstrap", 400),
    ("`tac2019-example-2`, the flow shop", example("tac2019-example-2"), "inverse", 800),
):
    seconds, held = measured(model, method, simulate(model, steps, seed=0))
    print(f"| {name} | `{method}` | {steps:,} | {steps / seconds:,.0f} | {held} |", flush=True)
