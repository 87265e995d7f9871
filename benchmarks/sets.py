"""Cones and zones. Needs TPLib, polymake, and g++ with libppl-dev.

Usage: sets.py [--tplib FOLDER] [--patience SECONDS] [PART ...]
FOLDER holds TPLib's programs compute_ext_rays and compute_halfspaces.
"""

import argparse
import ast
import random
import resource
import signal
import subprocess
from pathlib import Path

from gmpy2 import mpq
from timing import PROGRAM, SCRATCH, best_of, report, run_driver, spelled, whole_process

from exactmp import EPS, Cone, HalfSpace, Matrix, Zone, read_cone, read_matrix
from exactmp.formats.cones import format_vectors

rng = random.Random(0)
CONES = Path(__file__).parent / "cones"


def tplib(program, dimension, text):
    """Its time and lines, on machine integers (its default). No lines if it is stopped."""
    if options.tplib is None:
        return None, None

    def limited():
        resource.setrlimit(resource.RLIMIT_CPU, (options.patience, options.patience))

    command = [options.tplib / program, str(dimension)]
    try:
        seconds, output = whole_process(command, 3, input=text, preexec_fn=limited)
    except subprocess.CalledProcessError as error:
        if error.returncode != -signal.SIGKILL:
            raise
        return options.patience, None
    return seconds, output.splitlines()


def compare(work, inside, whole, theirs, finished):
    over = "" if finished else "over "
    ratios = (f"{over}{theirs / ours:.1f}" for ours in (inside, whole))
    peer = " | ".join([over + spelled(theirs), *ratios]) if theirs else " | | "
    print(f"| {work} | {spelled(inside)} | {spelled(whole)} | {peer} |", flush=True)


def rays():
    print("| Work | In process | Whole command | TPLib | Ratio in process | Ratio, whole |")
    for name in ("d14-m10", "d20-m8", "d20-m10", "d20-m8-hard"):
        path = CONES / f"{name}.txt"
        inside, found = best_of(lambda p=path: read_cone(p).generators)
        whole, output = whole_process([PROGRAM, "rays", path], 5)
        assert Matrix(list(map(row_of, output.splitlines()))) == found
        assert Cone(found) <= read_cone(path)
        theirs, lines = tplib("compute_ext_rays", found.shape[1], path.read_text())
        if lines is not None:
            assert sorted(map(row_of, lines)) == found.tolist()
        compare(f"`{name}.txt`, {found.shape[0]:,} rays", inside, whole, theirs, lines)


def row_of(line):
    """A ray in TPLib's format, shifted so that its first finite entry is 0."""
    row = [EPS if entry == "-oo" else mpq(entry) for entry in line.strip("[]").split(",")]
    first = next(entry for entry in row if entry is not EPS)
    return [entry if entry is EPS else entry - first for entry in row]


def half_space_of(line):
    """TPLib's (apex, sectors): max of x_j − apex_j over the sectors ≥ the same over the rest."""
    apex, sectors = ast.literal_eval(line)
    greater = [-a if j in sectors else EPS for j, a in enumerate(apex)]
    return HalfSpace(greater, [EPS if j in sectors else -a for j, a in enumerate(apex)])


def half_spaces():
    print("| Work | In process | Whole command | TPLib | Ratio in process | Ratio, whole |")
    for path in sorted(CONES.glob("generators-*.txt")):
        rows = read_matrix(path)
        inside, found = best_of(lambda r=rows: Cone(r).half_spaces)
        whole, output = whole_process([PROGRAM, "half-spaces", path], 5)
        assert len(output.splitlines()) == len(found)
        theirs, lines = tplib("compute_halfspaces", rows.shape[1], format_vectors(rows))
        if lines is not None:
            # An irredundant description is not unique, so the sets that they describe are compared.
            spaces = list(map(half_space_of, lines))
            sides = [space.greater for space in spaces], [space.lesser for space in spaces]
            assert len(spaces) == len(found) and Cone.from_inequalities(*sides) == Cone(rows)
        assert Cone.from_inequalities(*Cone(rows).inequalities) == Cone(rows)
        compare(f"`{path.name}`, {len(found)} half-spaces", inside, whole, theirs, lines)


def perl(matrix):
    rows = (",".join(f'"{x}"' for x in row) for row in matrix)
    return f"new Matrix<TropicalNumber<Max>>([{','.join(f'[{row}]' for row in rows)}])"


def polymake(statements):
    """The output of each statement."""
    script = Path(SCRATCH.name, "script.pl")
    body = 'print "@@\\n";\n'.join(statements).replace("@", "\\@")
    script.write_text(f'use application "tropical";\nuse Time::HiRes "time";\n{body}')
    command = ["timeout", "-s", "KILL", "900", "polymake", "--script", script]
    return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).split("@@\n")


def extreme_points():
    points = Matrix([[0] + [rng.randint(-100, 100) for _ in range(9)] for _ in range(2000)])
    ours, extreme = best_of(lambda: Cone(points).generators)
    vertices = "new Polytope<Max>(POINTS=>$p)->VERTICES"
    _, seconds, theirs = polymake(
        [
            f"my $p = {perl(points.take(range(3)))}; {vertices};",
            f"$p = {perl(points)}; my $t = time; my $v = {vertices}; print time - $t;",
            "print $v;",
        ]
    )
    assert Cone(theirs).generators == extreme and Matrix(theirs).shape == extreme.shape
    report("extreme points among 2,000 in dimension 10", ours, "polymake", float(seconds))


def agreement(count=200):
    values = ["ε", "ε", "ε", -1, 0, 0, 1, 2, "1/2", "-2/3"]
    cases = []
    while len(cases) < count:
        m, n = rng.randint(1, 4), rng.randint(2, 5)
        A, B = (Matrix([rng.choices(values, k=n) for _ in range(m)]) for _ in "AB")
        # polymake raises an error for the trivial cone.
        if not Cone.from_inequalities(A, B).is_trivial:
            cases.append((A, B))
    solve = "print new Polytope<Max>(INEQUALITIES=>[{},{}])->VERTICES;"
    answers = polymake([solve.format(perl(A), perl(B)) for A, B in cases])
    equal = sum(
        sorted(Matrix(theirs).tolist()) == Cone.from_inequalities(A, B).generators.tolist()
        for (A, B), theirs in zip(cases, answers, strict=True)
    )
    print(f"The rays equal polymake's on {equal} of {count} random cones.")
    assert equal == count


def canonical_form(size=201):
    bounds = Matrix(
        [[mpq(rng.randint(1, 1000), rng.randint(1, 12)) for _ in range(size)] for _ in range(size)]
    )
    ours, closed = best_of(lambda: Zone.from_matrix(bounds).matrix)
    text = " ".join(f"{x.numerator} {x.denominator}" for x in bounds.entries())
    theirs, bound = run_driver("ppl_closure", ["-lppl", "-lgmpxx", "-lgmp"], f"{size} {text}")
    assert closed[1, 2] == mpq(*map(int, bound))
    report("canonical form, n = 200, fractions", ours, "PPL `BD_Shape<mpq_class>`", theirs)


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (rays, half_spaces, canonical_form, extreme_points, agreement)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--tplib", type=Path, metavar="FOLDER")
    parser.add_argument("--patience", type=int, default=25, help="CPU seconds for a run of TPLib")
    options = parser.parse_args()
    for name in options.parts or parts:
        parts[name]()
