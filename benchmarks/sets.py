"""Cones and zones. Needs polymake, and g++ with libppl-dev."""

import random
import subprocess
from pathlib import Path

from gmpy2 import mpq
from timing import SCRATCH, best_of, report, run_driver

from exactmp import Cone, Matrix, Zone, read_cone

rng = random.Random(0)
# Whole-process runs of TPLib 1.3 on a machine of this kind. It has no package to run here.
TPLIB = {"d14-m10": 0.68, "d20-m8": 1.18, "d20-m10": 2.14, "d20-m8-hard": None}


def double_description():
    for name, recorded in TPLIB.items():
        path = Path(__file__).parent / "cones" / f"{name}.txt"
        ours, rays = best_of(lambda path=path: read_cone(path).generators)
        assert Cone(rays).generators == rays and Cone(rays) <= read_cone(path)
        peer = recorded and "TPLib (recorded)"
        report(f"`{name}.txt`, {rays.shape[0]} rays", ours, peer, recorded)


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
    for part in (double_description, canonical_form, extreme_points, agreement):
        part()
