"""Proving a claim for all real values, one choice of sizes after another.

At fixed sizes, the claim's paths that end in False, or in an error, must all be impossible.
Whatever the solver finds is replayed on the exact library before it counts.
"""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import z3

from exactmp.errors import ToolkitError
from exactmp.verify.claims import Claim
from exactmp.verify.declarations import Declaration
from exactmp.verify.paths import OutOfTime, Path, Unsupported, explore, solve
from exactmp.verify.terms import Formula, any_of
from exactmp.verify.variables import Unknown, disguised, symbolic_matrices

_KINDS = {"finite": "real", "eps": "real or ε", "top": "real, ε or ⊤"}


@dataclass
class Attempt:
    """How far the prover got."""

    # The choices of sizes that are proved, and the number of them whose hypotheses can be met.
    proved: list[dict[str, int]] = field(default_factory=list)
    witnessed: int = 0
    counterexample: Mapping[str, Any] | None = None
    stopped: str = ""
    obligations: dict[str, str] = field(default_factory=dict)


class Prover:
    def __init__(
        self, claim: Claim, declarations: Mapping[str, Declaration], seconds: float, export: bool
    ) -> None:
        self.claim, self.declarations, self.export = claim, declarations, export
        self.deadline = time.monotonic() + seconds
        self.attempt = Attempt()
        named = (size for d in declarations.values() for size in d.shape if isinstance(size, str))
        self.names = sorted(set(named))

    def run(
        self, max_size: int, samples: Sequence[tuple[Mapping[str, Any], bool | None]]
    ) -> Attempt:
        sizes: dict[str, int] = {}
        try:
            for values, outcome in samples:
                self._agree(values, outcome)
            for sizes in self._choices(max_size):
                if not self._prove(sizes):
                    break
                self.attempt.proved.append(sizes)
        except Unsupported as reason:
            self.attempt.stopped = str(reason)
        except OutOfTime:
            self.attempt.stopped = "out of time" + (f" at {spelled_sizes(sizes)}" if sizes else "")
        return self.attempt

    def _choices(self, max_size: int) -> Iterator[dict[str, int]]:
        choices = product(range(1, max_size + 1), repeat=len(self.names))
        for choice in sorted(choices, key=lambda choice: (max(choice, default=0), sum(choice))):
            yield dict(zip(self.names, choice, strict=True))

    def _paths(self, values: Any) -> list[Path]:
        with symbolic_matrices():
            return list(explore(lambda: self.claim.function(**values()), self.deadline))

    def _model(self, formula: Formula, afresh: bool = False) -> Any:
        answer, solver = solve(formula, self.deadline, afresh=afresh)
        if answer == z3.unknown:
            if time.monotonic() >= self.deadline - 0.01:
                raise OutOfTime
            raise Unsupported("the solver gives up on it")
        return solver.model().translate(z3.main_ctx()) if answer == z3.sat else None

    def _agree(self, values: Mapping[str, Any], outcome: bool | None) -> None:
        """The symbolic reading of an exact case must end as the exact run did."""
        for path in self._paths(lambda: {name: disguised(v) for name, v in values.items()}):
            if path.outcome is not outcome and self._model(path.formula) is not None:
                if isinstance(path.outcome, Exception):
                    raise Unsupported(f"symbolic values raise {type(path.outcome).__name__}")
                raise ToolkitError(f"the symbolic and the exact run disagree on {dict(values)}")

    def _prove(self, sizes: dict[str, int]) -> bool:
        unknowns = {name: Unknown(name, d, sizes) for name, d in self.declarations.items()}
        paths = self._paths(lambda: {name: u.symbolic() for name, u in unknowns.items()})
        failures = [path for path in paths if path.outcome is not True and path.outcome is not None]
        if self.export:
            formula = any_of(*(path.formula for path in failures))
            self.attempt.obligations[spelled_sizes(sizes)] = self._smtlib(formula, sizes)
        possible = (path for path in failures if path.outcome != "impossible")
        for path, case in ((p, case) for p in possible for case in p.cases()):
            if self._model(case) is not None:
                model = self._model(case, afresh=True)
                values = {name: unknown.exact(model) for name, unknown in unknowns.items()}
                if self.claim.holds(values) is False:
                    self.attempt.counterexample = values
                    return False
                if isinstance(path.outcome, Exception):
                    raise Unsupported(f"symbolic values raise {type(path.outcome).__name__}")
                raise ToolkitError(f"the solver's counterexample {values} holds when replayed")
        for path in paths:
            if path.outcome is True and (model := self._model(path.formula)) is not None:
                values = {name: unknown.exact(model) for name, unknown in unknowns.items()}
                if self.claim.holds(values) is not True:
                    raise ToolkitError(f"the solver's example {values} fails when replayed")
                self.attempt.witnessed += 1
                break
        return True

    def _smtlib(self, formula: Formula, sizes: Mapping[str, int]) -> str:
        solver = z3.Solver()
        solver.add(formula)
        heading = [self.claim.id, *self.claim.statement.splitlines(), spelled_sizes(sizes)]
        heading.append("The claim holds at these sizes exactly if the answer is unsat.")
        comments = "".join(f"; {line}\n" for line in heading if line)
        return f"{comments}(set-logic ALL)\n{solver.to_smt2()}"

    def scope(self) -> str:
        """The values that the proof covers."""
        kinds: dict[str, list[str]] = {}
        for name, declaration in self.declarations.items():
            if declaration.form != "size":
                shape = "×".join(map(str, declaration.shape))
                kinds.setdefault(declaration.kind, []).append(
                    f"{name} ({shape})" if shape else name
                )
        values = "; ".join(f"{', '.join(names)} {_KINDS[kind]}" for kind, names in kinds.items())
        if not self.names:
            return f"all {values}"
        proved = self.attempt.proved
        full = max(
            size for size in range(1, len(proved) + 1) if size ** len(self.names) <= len(proved)
        )
        reach = f"{', '.join(self.names)} ≤ {full}"
        if len(self.names) == 1 and any(
            d.shape == (self.names[0],) * 2 for d in self.declarations.values()
        ):
            reach += f", so up to {full}×{full}"
        further = "".join(
            f"; also {spelled_sizes(sizes)}" for sizes in proved[full ** len(self.names) :]
        )
        return f"all {values}; {reach}{further}"


def spelled_sizes(sizes: Mapping[str, int]) -> str:
    return ",".join(f"{name}={size}" for name, size in sizes.items())
