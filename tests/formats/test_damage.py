"""Whatever is done to a file, a reader gives a value or our own input error."""

import contextlib
import io
import os
import random
import subprocess
import sys

import openpyxl
import pytest
from graph_samples import MARKET, PNML, SDF3
from values import VALUES

import exactmp
from exactmp.formats.bundled import EXAMPLES
from exactmp.formats.systems import read_system

pytestmark = pytest.mark.filterwarnings("ignore::exactmp.InputWarning")

ROUNDS = 200
SPLINTERS = [
    *"[](){}\"',;:=#\\\n\t -+/.^*eε⊤∞0\0²٣",
    "1e999999999",
    "9" * 5000,
    "nan",
    "1/0",
    "true",
    "[[",
    "-1",
    "null",
    "inf",
    "\ud800",
    "1e400",
    "[]",
    "{}",
    '""',
    "1.5",
]
PLACES = 'inputs = ["u"]\n[[place]]\nfrom = "u"\nto = "a"\n'
PLACES += '[[place]]\nfrom = "a"\nto = "a"\ntokens = 1\ntime = "tri(1,2,3)"'
SAMPLES = {
    "model": (exactmp.read_model, (EXAMPLES / "thesis-example-3.7.toml").read_text("utf-8")),
    "laws": (
        exactmp.read_model,
        'A = "cdf(0: 0 0 1, 1) hist(0:1, 1:3, 4); discrete(1:1, 2:3) 1"\n'
        'x0 = [0, 1]\nhistory = [[0, 0]]\nstates = ["a", "b"]',
    ),
    "places": (exactmp.read_model, PLACES),
    "events": (exactmp.read_events, 'k,z1,u1,x1\n1,6.5,1,2\n2,"[1,2]",ε,\n3,,2,1/3\n'),
    "dates": (
        exactmp.read_events,
        'k;z1;u1\n;dd/mm/yyyy;\n7;"[13/03/2024 8:01:02.5 PM,14/03/2024]";1 Mar 24 08:00+01:00\n',
    ),
    "clock": (exactmp.read_events, 'z1,z2\n23:59:58,"[23:59,00:01]"\n00:00:05,NA\n'),
    "grouped": (exactmp.read_events, "k;z1\n999;1.234,5\n1.000;1 300\n"),
    "long": (
        exactmp.read_events,
        "case,activity,time\nb,z1,0:05\na,u1,23:58\na,z1,23:59\nb,u1,0:01\n",
    ),
    "matrix": (exactmp.read_matrix, "A = [1 2.5; -Inf 7/2]"),
    "latex": (exactmp.read_matrix, r"\begin{pmatrix}1&\frac{1}{2}\\\varepsilon&4\end{pmatrix}"),
    "intervals": (read_system, "[0,1] ε\n2 [1,3]"),
    "graph": (exactmp.read_graph, "p g 2 2\na 1 2 3 1\na 2 1 4 2\n"),
    "market": (exactmp.read_graph, MARKET),
    "pnml": (exactmp.read_model, PNML),
    "sdf3": (lambda path: exactmp.read_sdf3(path).period, SDF3),
    "cone": (exactmp.read_cone, "[0,-oo,1,2]\n[1,1,-oo,0]\n"),
    "minplus": (
        exactmp.read_minplus_model,
        'F = "1 0; 0.1 1"\nG = [[1], [0]]\nh = ["x2^3/40 + sin(x1)"]\n'
        "x0 = [0, 3]\nQ = 2\ncells = 3",
    ),
    "yau": (
        exactmp.read_yau_system,
        'f = ["tanh(x1)"]\nh = ["x1"]\ninitial = "exp(-x1^2)"\ndomain = "[-1,1]"',
    ),
    "path": (
        lambda path: exactmp.read_path(path, exactmp.nonlinear.YauSystem("0", "x")),
        "t,y1,x1\n0,0,1\n0.5,1,2\n",
    ),
} | {f"json-{i}": (exactmp.read_json, exactmp.to_json(value)) for i, value in enumerate(VALUES)}


def damaged(rng, text):
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = rng.randrange(len(text) + 1)
        text = (
            text[:at]
            + rng.choice(["", *SPLINTERS, text[at : at + 9]])
            + text[at + rng.choice([0, 1, 1, 3, 8]) :]
        )
    return text.encode(errors="surrogatepass")


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_text(name, tmp_path):
    (reader, text), rng, path = SAMPLES[name], random.Random(name), tmp_path / "file"
    path.write_text(text, "utf-8")
    reader(path)
    refused = 0
    for _ in range(ROUNDS):
        path.write_bytes(damaged(rng, text))
        try:
            reader(path)
        except exactmp.InputError:
            refused += 1
    assert refused > ROUNDS // 10


def test_a_damaged_workbook(tmp_path):
    book, content, rng = openpyxl.Workbook(), io.BytesIO(), random.Random(0)
    book.active.append(["z1"])
    book.active.append([1])
    book.save(content)
    for _ in range(60):
        data = bytearray(content.getvalue())
        data[rng.randrange(len(data))] ^= 0xFF
        (tmp_path / "a.xlsx").write_bytes(data)
        with contextlib.suppress(exactmp.InputError):
            assert exactmp.read_events(tmp_path / "a.xlsx")[0].z == (1,)


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
@pytest.mark.parametrize(
    ("command", "name", "text"),
    [
        ("spectrum", "m.txt", "1e999999999"),
        ("spectrum", "m.txt", "[" * 1000 + "1" + "]" * 1000),
        ("spectrum", "g.d", "p g 1000000000000 0"),
        ("expect", "m.toml", "A = " + "[" * 1000 + "1" + "]" * 1000),
        ("expect", "m.toml", "A = [[1e999999999]]"),
        ("expect", "m.toml", PLACES.replace("= 1\n", "= 1000000000\n")),
        ("yau", "m.toml", 'f = "9^9^9^9"\nh = "x"'),
    ],
    ids=range(7),
)
def test_past_a_limit_the_refusal_fits_under_a_memory_cap(tmp_path, command, name, text):
    (tmp_path / name).write_text(text)
    code = "import resource as r; r.setrlimit(r.RLIMIT_DATA, (2**30,) * 2); "
    code += "from exactmp.cli.main import run; run()"
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    result = subprocess.run(
        [sys.executable, "-c", code, command, name],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 2
    assert result.stderr.startswith(f"error: {name}")
