"""What a strategy ranges over: for the prover, and for values that a user gives by hand."""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

from hypothesis.strategies import SearchStrategy

from exactmp.algebra.intervals import Box, IntervalMatrix
from exactmp.algebra.literals import vector
from exactmp.algebra.matrix import Matrix
from exactmp.algebra.operators import MatrixOperators
from exactmp.algebra.scalars import TOP, scalar

T = TypeVar("T")


@dataclass(frozen=True)
class Declaration:
    form: str
    shape: tuple[int | str, ...]
    kind: str = "finite"

    def converted(self, value: Any) -> Any:
        """The value in the exact type that the strategy gives."""
        if self.form == "size" or isinstance(value, (MatrixOperators, IntervalMatrix)):
            return value
        types: dict[str, Any] = {"scalar": scalar, "vector": vector, "matrix": Matrix, "box": Box}
        return types.get(self.form, IntervalMatrix)(value)

    def holds(self, value: Any) -> bool:
        """Whether a converted value has this shape and kind."""
        if self.form in ("interval matrix", "box"):
            end = replace(self, form="vector" if self.form == "box" else "matrix")
            return (
                isinstance(value, (IntervalMatrix, Box))
                and end.holds(value.lower)
                and end.holds(value.upper)
            )
        if self.form == "size":
            return type(value) is int and value > 0 and self._fits((value,))
        if (self.form == "matrix") != isinstance(value, MatrixOperators):
            return False
        matrix = value if self.form == "matrix" else Matrix.column(value if self.shape else [value])
        rows, columns = matrix.shape

        def lacks_top(entries: Any) -> bool:
            return (Matrix.full(1, rows, 0) @ entries @ Matrix.full(columns, 1, 0))[0, 0] is not TOP

        return self._fits(matrix.shape) and (
            self.kind == "top" or (lacks_top(matrix) and (self.kind == "eps" or lacks_top(-matrix)))
        )

    def _fits(self, shape: tuple[int, ...]) -> bool:
        named: dict[int | str, int] = {size: size for size in self.shape if isinstance(size, int)}
        return all(
            named.setdefault(size, found) == found
            for size, found in zip(self.shape, shape, strict=False)
        )


def declared(strategy: SearchStrategy[T], declaration: Declaration) -> SearchStrategy[T]:
    # Hypothesis shares equal strategies, so the declaration goes on a wrapper of its own.
    wrapper = strategy.map(lambda value: value)
    vars(wrapper)["exactmp_declaration"] = declaration
    return wrapper


def declaration_of(strategy: object) -> Declaration | None:
    """``None`` for a strategy that can only be sampled, such as a mapped or a filtered one."""
    return getattr(strategy, "__dict__", {}).get("exactmp_declaration")
