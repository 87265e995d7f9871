"""The quantifier "there exists", for exact and for symbolic values."""

import time
from collections.abc import Callable, Mapping
from typing import Any

from hypothesis.strategies import SearchStrategy

from exactmp.errors import ExactmpError, InputError, ToolkitError
from exactmp.verify.claims import HypothesisUnmetError, truth
from exactmp.verify.declarations import Declaration, declaration_of

# For one exact case.
_SECONDS = 30


def exists(
    condition: Callable[..., bool],
    /,
    *,
    witness: Mapping[str, Any] | None = None,
    **variables: SearchStrategy[Any],
) -> bool:
    """Whether some values of the variables, whose sizes are numbers, meet the condition.

    ``witness`` suggests such values. It is only a hint, which spares the solver a quantifier.

    >>> from exactmp.verify import scalars
    >>> exists(lambda x: max(x, 1) == 3, x=scalars()), exists(lambda x: max(x, 4) == 3, x=scalars())
    (True, False)
    """
    declared = {}
    for name, strategy in variables.items():
        declaration = declaration_of(strategy)
        if declaration is None or any(isinstance(size, str) for size in declaration.shape):
            raise InputError(f"exists: declare {name} with numbers for sizes, as in matrices(2, 2)")
        declared[name] = declaration
    if witness is not None:
        # A hint that is inexact, or outside its declaration, would prove too much.
        hint = {
            name: declaration.converted(witness[name]) for name, declaration in declared.items()
        }
        if all(declared[name].holds(value) for name, value in hint.items()) and _meets(
            condition, hint
        ):
            return True
    return _ask_solver(condition, declared, hinted=witness is not None)


def _meets(condition: Callable[..., bool], values: Mapping[str, Any]) -> bool:
    try:
        return truth(condition(**values))
    except (HypothesisUnmetError, AssertionError):
        return False


def _ask_solver(
    condition: Callable[..., bool], declared: Mapping[str, Declaration], hinted: bool
) -> bool:
    import z3

    from exactmp.verify import paths
    from exactmp.verify.terms import any_of
    from exactmp.verify.variables import Unknown, symbolic_matrices

    walk = paths.current_walk()
    if walk and hinted:
        walk.prune()
    deadline = walk.deadline if walk else time.monotonic() + _SECONDS
    prefix = f"some{walk.depth + 1 if walk else 0}"
    unknowns = {name: Unknown(f"{prefix}.{name}", d, {}) for name, d in declared.items()}
    try:
        with symbolic_matrices():
            found = list(
                paths.explore(
                    lambda: condition(**{n: u.symbolic() for n, u in unknowns.items()}), deadline
                )
            )
        for path in found:
            if (
                isinstance(path.outcome, Exception)
                and paths.solve(path.formula, deadline)[0] != z3.unsat
            ):
                raise paths.Unsupported(f"its condition raises {type(path.outcome).__name__}")
        formula = any_of(*(path.formula for path in found if path.outcome is True))
        constants = [constant for unknown in unknowns.values() for constant in unknown.constants]
        if walk:
            bound = constants and not isinstance(formula, bool)
            return paths.decide(z3.Exists(constants, formula) if bound else formula)
        answer, solver = paths.solve(formula, deadline)
        if answer == z3.unknown:
            raise paths.OutOfTime
        if answer == z3.unsat:
            return False
        values = {name: unknown.exact(solver.model()) for name, unknown in unknowns.items()}
    except (paths.Unsupported, paths.OutOfTime) as stop:
        if walk:
            raise
        raise ExactmpError(f"exists cannot decide: {str(stop) or 'out of time'}") from None
    if not _meets(condition, values):
        raise ToolkitError(f"the solver's witness {values} fails in exact arithmetic")
    return True
