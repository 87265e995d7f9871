"""The min-plus filter on its paper's example, and after a jump of the state."""

from timing import best_of

from exactmp import read_minplus_model
from exactmp.nonlinear import MinPlusFilter

model = read_minplus_model("minplus2012-example")
for seed in range(8):
    events = model.simulate(120, seed)
    seconds, run = best_of(lambda e=events, s=seed: MinPlusFilter(model, seed=s).run(e), 1, False)
    print(
        f"| seed {seed} | {float(run.rmse[0]):.3f} | {float(run.rmse[1]):.3f} | {seconds:.1f} s |"
    )

for seed in range(6):
    events = model.simulate(60, seed, jumps={20: [0, 2]})
    runs = (MinPlusFilter(model, pruning=p, seed=seed).run(events) for p in ("clusters", "value"))
    print(f"| jump, seed {seed} |", " | ".join(f"{float(run.rmse[1]):.2f}" for run in runs), "|")
