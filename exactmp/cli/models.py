"""The commands that look at a model alone."""

from typing import Annotated

import typer

import exactmp
from exactmp.cli.arguments import Json, ModelName, Seed, load_model
from exactmp.cli.output import note, number, print_json, print_table
from exactmp.errors import located


def examples(
    name: Annotated[str | None, typer.Argument(help="The example to print.")] = None,
    json: Json = False,
) -> None:
    """List the bundled models, or print one."""
    from exactmp.formats.models import example_path, example_title

    if name is not None:
        text = example_path(name).read_text(encoding="utf-8")
        if json:
            print_json({"name": name, "title": example_title(name), "text": text})
        else:
            print(text, end="")
    elif json:
        listed = [{"name": name, "title": example_title(name)} for name in exactmp.example_names()]
        print_json({"examples": listed})
    else:
        for listed_name in exactmp.example_names():
            print(f"{listed_name:24}{example_title(listed_name)}")


def expect(
    model: ModelName,
    at: Annotated[str | None, typer.Option(help="The state, as in 0,0.  [default: x0]")] = None,
    input_: Annotated[str | None, typer.Option("--input", help="The input, as in 1,2.")] = None,
    json: Json = False,
) -> None:
    """Compute E[x(k) | x(k-1)] and E[z | x] exactly."""
    system = load_model(model)
    with located("--at"):
        output = system.expected_output(at)
    with located("--input"):
        state = system.expected_state(at, input_)
    if system.inputs and input_ is None:
        note("No --input is given, so the inputs are ε.")
    if json:
        print_json({"next_state": state, "output": output})
        return
    rows = [(f"next {name}", value) for name, value in zip(system.states, state, strict=True)]
    rows += zip(system.outputs, output, strict=True)
    print_table(["", "expectation", "exactly"], [(n, number(v).split()[0], v) for n, v in rows])


def simulate(
    model: ModelName,
    steps: Annotated[int, typer.Option(help="The number of events.")],
    seed: Seed = 0,
    output: Annotated[str | None, typer.Option(help="Write to this file instead.")] = None,
    json: Json = False,
) -> None:
    """Simulate a run, and print it as a measurement file."""
    from exactmp.errors import whole_number
    from exactmp.formats.events import format_events

    events = exactmp.simulate(load_model(model), whole_number("--steps", steps, least=1), seed)
    if output is not None:
        exactmp.write_events(events, output)
    if json:
        rows = [{"k": k, "z": e.z, "u": e.u or (), "x": e.x} for k, e in enumerate(events, 1)]
        print_json({"seed": seed, "steps": rows})
    elif output is None:
        print(format_events(events), end="")
