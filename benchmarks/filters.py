"""Events a second of the filters."""

from timing import best_of

from exactmp import example, run_filter, simulate

for name, method, steps in (
    ("tac2019-example-1", "nearest", 4000),
    ("tac2019-example-1", "inverse", 4000),
    ("tac2019-example-1", "bootstrap", 400),
    ("tac2019-example-2", "inverse", 800),
):
    model = example(name)
    events = simulate(model, steps, seed=0)
    seconds, _ = best_of(lambda m=model, e=events, how=method: run_filter(m, e, how), runs=3)
    print(f"| {name} | `{method}` | {steps / seconds:,.0f} |", flush=True)
