"""The four reach methods by size (the thesis's Table 2.1), and membership beside z3."""

import multiprocessing
import random
import sys
import time

import z3
from plants import line
from timing import best_of, report, spelled

from exactmp import BoundsReach, Event, LimitError, Model, example, make_reach, simulate

EVENTS, PATIENCE = 20, 20


def dense(n, q, seed=0):
    rng = random.Random(seed)

    def rows(count):
        return [
            [(low := rng.randint(0, 9), low + rng.randint(1, 5)) for _ in range(n)]
            for _ in range(count)
        ]

    return Model(rows(n), C=rows(q))


def timed_run(model, events, method):
    reach = make_reach(model, method)
    start = time.perf_counter()
    steps = reach.run(events)
    assert events[-1].x in steps[-1].box
    return time.perf_counter() - start


def targets():
    for method, n, q, count in (
        ("polyhedra", 6, 3, 100),
        ("bounds", 100, 50, 100),
        ("box", 1000, 500, 40),
    ):
        model = dense(n, q)
        events = simulate(model, count)
        seconds = min(timed_run(model, events, method) for _ in range(2))
        if method == "box":
            report(f"`box`, n = {n}, q = {q}, each event", seconds / count)
        else:
            report(f"`{method}`, n = {n}, q = {q}, {count} events", seconds)


def long_runs():
    def streamed(label, reach, events):
        start = time.perf_counter()
        assert not any(step.empty for step in reach.stream(events))
        report(f"{label}, {len(events):,} events", time.perf_counter() - start)

    def bounds(model):
        return BoundsReach(model, keep_past=False)

    plant, small = line(100, 10), example("thesis-example-3.3")
    unseen = Model("[1,3] ε; [0,1] [2,5]", C="[0,2] ε")
    streamed("`bounds`, a line of 100 machines", bounds(plant), simulate(plant, 200))
    for count in (1_000, 10_000):
        events = simulate(small, count)
        events[3:-3] = [Event()] * (count - 6)
        streamed("`bounds`, two states, a gap", bounds(small), events)
        streamed("`bounds`, two states, one unseen", bounds(unseen), simulate(unseen, count))
    streamed("`box`, two states", make_reach(small, "box"), simulate(small, 100_000))


def membership(n=20, count=10):
    model = dense(n, n // 2)
    events = simulate(model, count)

    def by_bounds():
        reach = BoundsReach(model)
        for event in events:
            reach.predict().correct(event.z)
        return events[-1].x in reach

    solver, x = z3.Solver(), [z3.RealVal(0)] * n

    def between(matrix, causes, effects):
        for row, y in zip(matrix.arcs, effects, strict=True):
            solver.add(*(y >= causes[j] + int(law.low) for j, law in row.items()))
            solver.add(z3.Or([y <= causes[j] + int(law.high) for j, law in row.items()]))

    for k, event in enumerate(events):
        before, x = x, [z3.Real(f"x{k}_{j}") for j in range(n)]
        between(model.A, before, x)
        between(model.C, x, [z3.RealVal(str(z)) for z in event.z])
    solver.add(
        *(
            variable == z3.RealVal(str(value))
            for variable, value in zip(x, events[-1].x, strict=True)
        )
    )
    ours, inside = best_of(by_bounds)
    theirs, answer = best_of(solver.check, runs=1, warm=False)
    assert inside and answer == z3.sat
    report(f"membership, n = {n}, {count} events", ours, "z3, solving alone", theirs)


def cell(method, n):
    model = dense(n, max(1, n // 2))
    events = simulate(model, EVENTS)
    try:
        timed_run(model, events, method)  # It loads Numba, if the work is worth that.
        return spelled(timed_run(model, events, method) / EVENTS)
    except LimitError:
        return "–"


def by_size():
    methods = dict.fromkeys(["zones", "polyhedra", "bounds", "box"], "")
    print(f"\n| n | {' | '.join(methods)} |\n|{' --- |' * 5}")
    for n in (2, 3, 4, 5, 6, 8, 10, 12, 30, 100, 200):
        for method in methods:
            if methods[method] != "–":
                with multiprocessing.get_context("spawn").Pool(1) as pool:
                    try:
                        methods[method] = pool.apply_async(cell, (method, n)).get(PATIENCE)
                    except multiprocessing.TimeoutError:
                        methods[method] = "–"
        print(f"| {n} | {' | '.join(methods.values())} |", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (long_runs, targets, membership, by_size)}
    for name in sys.argv[1:] or parts:
        parts[name]()
