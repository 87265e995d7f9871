"""Running a Python function on symbolic values, along every path.

Each comparison of symbolic values asks `decide`, which answers with a plain bool and notes the
condition. The function is run again for each answer not yet taken. So ``if``, ``and``, ``max``
and ``in`` all keep their meaning, and the paths together cover every input.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import z3

from exactmp.verify.claims import HypothesisUnmetError, truth
from exactmp.verify.terms import Formula, all_of, negated

_MAX_DEPTH = 400
# Paths are not tested for being possible until they are this long, as the test costs more.
_PRUNE_FROM = 8
_PRUNE_EFFORT = 200_000


# These three pass through `except Exception`, so that no claim can swallow them.
class Unsupported(BaseException):
    """The claim does something that has no symbolic meaning."""


class OutOfTime(BaseException):
    """The prover's time limit has passed."""


class _Impossible(BaseException):
    pass


@dataclass(frozen=True)
class Path:
    """Conditions, and how the function ends under them.

    The outcome is True, False, None for an unmet hypothesis, ``"impossible"``, or an exception.
    """

    conditions: tuple[Formula, ...]
    outcome: Any

    @property
    def formula(self) -> Formula:
        return all_of(*self.conditions)

    def cases(self) -> Iterator[Formula]:
        """Formulas whose disjunction is `formula`: one for each entry at which the last
        comparison of matrices can fail. The solver is much faster on them one at a time.
        """
        last = self.conditions[-1] if self.conditions else None
        if last is not None and z3.is_not(last) and z3.is_and(last.arg(0)):
            for part in last.arg(0).children():
                yield from Path((*self.conditions[:-1], negated(part)), self.outcome).cases()
        else:
            yield self.formula


def solve(
    formula: Formula, deadline: float, effort: int = 0, afresh: bool = False
) -> tuple[Any, Any]:
    """z3's answer, and its solver. ``afresh`` makes the model independent of earlier work."""
    remaining = deadline - time.monotonic()
    if remaining <= 0:
        raise OutOfTime
    solver = z3.Solver()
    solver.add(formula)
    if afresh:
        text, solver = solver.to_smt2(), z3.Solver(ctx=z3.Context())
        solver.from_string(text)
    solver.set(timeout=int(min(remaining, 1e6) * 1000) + 1, rlimit=effort)
    answer = solver.check()
    if answer == z3.unknown and "interrupted from keyboard" in solver.reason_unknown():
        raise KeyboardInterrupt
    return answer, solver


class _Walk:
    """One run of the function, which repeats some answers and then takes new ones."""

    def __init__(self, answers: list[bool], deadline: float, outer: _Walk | None) -> None:
        self.answers, self.deadline = answers, deadline
        self.repeated = len(answers)
        self.conditions: list[Formula] = []
        self.known: dict[int, tuple[Formula, bool]] = dict(outer.known) if outer else {}
        self.depth: int = outer.depth + 1 if outer else 0

    def decide(self, condition: Formula) -> bool:
        if condition.get_id() in self.known:
            return self.known[condition.get_id()][1]
        if time.monotonic() > self.deadline:
            raise OutOfTime
        index = len(self.conditions)
        if index >= _MAX_DEPTH:
            raise Unsupported(f"it makes more than {_MAX_DEPTH} comparisons in one run")
        if index == len(self.answers):
            self.answers.append(True)
        answer = self.answers[index]
        self.conditions.append(condition if answer else negated(condition))
        # The formula is kept too: z3 gives the id of a dropped formula to the next one.
        self.known[condition.get_id()] = condition, answer
        if index >= max(_PRUNE_FROM, self.repeated - 1):
            self.prune(_PRUNE_EFFORT)
        return answer

    def prune(self, effort: int = 0) -> None:
        if solve(all_of(*self.conditions), self.deadline, effort)[0] == z3.unsat:
            raise _Impossible


_walk: ContextVar[_Walk | None] = ContextVar("walk", default=None)


def current_walk() -> _Walk | None:
    return _walk.get()


def decide(condition: Formula) -> bool:
    """The answer to a comparison on the path being walked."""
    if isinstance(condition, bool):
        return condition
    walk = _walk.get()
    if walk is None:
        raise Unsupported("a symbolic value has left its claim")
    return walk.decide(condition)


def explore(function: Callable[[], Any], deadline: float) -> Iterator[Path]:
    """Every path through a function without arguments. The function must be deterministic."""
    pending: list[tuple[list[bool], list[Formula]]] = [([], [])]
    while pending:
        answers, expected = pending.pop()
        walk = _Walk(answers, deadline, _walk.get())
        token = _walk.set(walk)
        outcome: Any
        try:
            outcome = truth(function())
        except HypothesisUnmetError:
            outcome = None
        except AssertionError:
            outcome = False
        except _Impossible:
            outcome = "impossible"
        except Unsupported:
            if solve(all_of(*walk.conditions), deadline)[0] != z3.unsat:
                raise
            outcome = "impossible"
        except Exception as error:
            outcome = error
        finally:
            _walk.reset(token)
        conditions = walk.conditions
        if len(conditions) < len(expected) or not all(map(z3.eq, conditions, expected)):
            raise Unsupported("it compares other values each time that it runs")
        for index in range(walk.repeated, len(conditions)):
            flipped = [*conditions[:index], negated(conditions[index])]
            pending.append(([*walk.answers[:index], False], flipped))
        yield Path(tuple(conditions), outcome)
