"""The operators that follow from ⊕, ⊗, negation and transposition.

They are written once, for exact and for symbolic matrices, so that a proof speaks of the same
definitions that the library computes with.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import Any, Self, overload

from exactmp.algebra.literals import vector
from exactmp.algebra.scalars import EPS, Scalar, Vector
from exactmp.errors import InputError, whole_number

# While a claim is being proved, this builds the matrices that hold a symbolic scalar.
symbolic_builder: ContextVar[
    Callable[[Sequence[Scalar], tuple[int, int]], MatrixOperators | None] | None
] = ContextVar("symbolic_builder", default=None)


class MatrixOperators(ABC):
    __slots__ = ()
    # Keeps NumPy from treating a matrix as a sequence in `numpy.int64(3) * A`.
    __array_ufunc__ = None

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]: ...

    @property
    @abstractmethod
    def T(self) -> Self: ...

    @classmethod
    @abstractmethod
    def identity(cls, size: int) -> Self: ...

    @classmethod
    @abstractmethod
    def column(cls, entries: Any) -> Self: ...

    @abstractmethod
    def entries(self) -> Vector: ...

    @abstractmethod
    def stack(self, other: Any) -> Self: ...

    @abstractmethod
    def plus(self) -> Self: ...

    @abstractmethod
    def __add__(self, other: Any) -> Self: ...

    @abstractmethod
    def __matmul__(self, other: Any) -> Any: ...

    @abstractmethod
    def __neg__(self) -> Self: ...

    def beside(self, other: Self) -> Self:
        """The columns of this matrix, then those of the other."""
        check_shapes("join", self, other, self.shape[0] == other.shape[0])
        return self.T.stack(other.T).T

    def __pow__(self, exponent: int) -> Self:
        self._require_square("a power")
        remaining = whole_number("the exponent", exponent)
        result, square = self.identity(self.shape[0]), self
        while remaining:
            if remaining & 1:
                result = result @ square
            remaining >>= 1
            if remaining:
                square = square @ square
        return result

    def star(self) -> Self:
        """A* = I ⊕ A ⊕ A² ⊕ …, with ⊤ where the series diverges."""
        return self.identity(self.shape[0]) + self.plus()

    @overload
    def ldiv(self, other: Self) -> Self: ...
    @overload
    def ldiv(self, other: list[Any] | tuple[Any, ...]) -> Vector: ...
    def ldiv(self, other: Any) -> Any:
        r"""A \ B, the greatest X with A ⊗ X ≤ B. A vector gives a vector."""
        if not isinstance(other, MatrixOperators):
            return self.ldiv(self.column(vector(other, self.shape[0]))).entries()
        check_shapes("divide", self, other, self.shape[0] == other.shape[0])
        return -(self.T @ -other)

    def rdiv(self, other: Self) -> Self:
        """B / A is ``B.rdiv(A)``: the greatest X with X ⊗ A ≤ B."""
        check_shapes("divide", self, other, self.shape[1] == other.shape[1])
        return other.T.ldiv(self.T).T

    @property
    def is_row_astic(self) -> bool:
        """Whether every row has an entry other than ε (thesis, Definition 1.9)."""
        return EPS not in self @ ([0] * self.shape[1])

    @property
    def is_column_astic(self) -> bool:
        return self.T.is_row_astic

    @property
    def is_doubly_astic(self) -> bool:
        return self.is_row_astic and self.is_column_astic

    def __le__(self, other: Self) -> bool:
        if not isinstance(other, MatrixOperators):
            return NotImplemented
        check_shapes("compare", self, other, self.shape == other.shape)
        return self + other == other

    def __ge__(self, other: Self) -> bool:
        return other <= self if isinstance(other, MatrixOperators) else NotImplemented

    def __lt__(self, other: Self) -> bool:
        """Below in the entrywise order, and not equal."""
        return self <= other and self != other

    def __gt__(self, other: Self) -> bool:
        return self >= other and self != other

    def _require_square(self, purpose: str) -> None:
        rows, columns = self.shape
        if rows != columns:
            raise InputError(f"{purpose} needs a square matrix, and this one is {rows}×{columns}")


def check_shapes(verb: str, left: MatrixOperators, right: MatrixOperators, fit: bool) -> None:
    if not fit:
        shapes = " and ".join("{}×{}".format(*matrix.shape) for matrix in (left, right))
        raise InputError(f"cannot {verb} matrices of shapes {shapes}")
