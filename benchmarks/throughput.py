"""Certified cycle times. Each time includes the simulation and the certificate's check."""

import time

from exactmp import EventGraph, Model, example, throughput

TIMES = ("[40,50]", "tri(50,55,70)", "[55,65]", "[30,60]", "[20,25]")


def line(machines):
    """The five machines of the bundled line, repeated."""
    places = [(f"m{i}", f"m{i}", 1, TIMES[i % 5]) for i in range(machines)]
    for i in range(machines - 1):
        places += [(f"m{i}", f"m{i + 1}", 0, TIMES[i % 5]), (f"m{i + 1}", f"m{i}", 3)]
    return EventGraph(places).model()


def square(law):
    return Model([[law, law], [law, law]])


# A name, a model, the width to ask for, and the target in seconds.
CASES = [
    ("2×2, entries 0 or 1", square("discrete(0:1,1:1)"), None, None),
    ("2×2, entries 0, 1 or 2", square("discrete(0:1,1:1,2:1)"), None, None),
    ("2×2, entries uniform on [0,1]", square("[0,1]"), "1/1000", 2),
    ("2×2, entries uniform on [0,1]", square("[0,1]"), "1/20000", None),
    ("`thesis-example-3.3`, 2 states", example("thesis-example-3.3"), "1/1000", 2),
    ("`thesis-example-3.3`, 2 states", example("thesis-example-3.3"), "1/10000", None),
    ("`tac2019-example-1`, 3 states", example("tac2019-example-1"), "1/50", 15),
    ("`tac2019-example-2`, 9 states", example("tac2019-example-2"), "1/1000", None),
    ("`production-line`, 5 machines", example("production-line"), None, None),
    ("a line of 100 machines", line(100), None, 10),
]

for name, model, width, target in CASES:
    times = []
    for _ in range(2):
        start = time.perf_counter()
        result = throughput(model, width)
        times.append(time.perf_counter() - start)
    assert result.reached, name
    aim = f"{target} s" if target else ""
    print(f"| {name} | {width or ''} | {result} | {min(times):.2g} s | {aim} |", flush=True)
