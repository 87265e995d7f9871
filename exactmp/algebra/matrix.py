"""The max-plus matrix."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Self, cast, overload

import numpy as np

from exactmp.algebra import kernels, latex
from exactmp.algebra.literals import aligned, join_rows, parse_table, vector
from exactmp.algebra.operators import MatrixOperators, check_shapes, symbolic_builder
from exactmp.algebra.pasted import unwrap
from exactmp.algebra.scalars import (
    EPS,
    ZERO,
    Scalar,
    ScalarLike,
    Vector,
    scalar,
    to_sympy,
)
from exactmp.algebra.scaled import WORD_LIMIT, Scaled, align, eps_code
from exactmp.errors import InputError, whole_number


class Matrix(MatrixOperators, latex.Typeset):
    r"""An immutable matrix over the rationals with ε and ⊤. Row i depends on column j.

    ``+`` is ⊕, ``@`` is ⊗, ``&`` is ∧, ``**`` is the power, and ``c * A`` adds c to every entry.
    ``<=`` is the entrywise order, which is partial. Indices start at 0.

    >>> A = Matrix("2 5; 3 3")
    >>> A @ A
    Matrix('8 8; 6 8')
    >>> A @ [1, 0]
    (mpq(5,1), mpq(4,1))
    >>> A.ldiv(A @ A) >= A
    True
    >>> Matrix("2 3; ε -1").star()
    Matrix('inf inf; -inf 0')
    """

    __slots__ = ("scaled",)
    scaled: Scaled

    def __new__(cls, rows: Any) -> Self:
        if isinstance(rows, Matrix):
            return cls.from_scaled(rows.scaled)
        if _holds_small_integers(rows):
            values = np.array(rows, dtype=np.int64)
            return cls.from_scaled(Scaled(values, 1, int(abs(values).max(initial=0)), WORD_LIMIT))
        table = parse_table(unwrap(rows) if isinstance(rows, str) else rows, scalar)
        columns = len(table[0]) if table else getattr(rows, "shape", (0,))[-1]
        return cls._of([x for row in table for x in row], (len(table), columns))

    @classmethod
    def _of(cls, entries: Sequence[Scalar], shape: tuple[int, int]) -> Self:
        if (build := symbolic_builder.get()) and (symbolic := build(entries, shape)):
            return cast(Self, symbolic)
        return cls.from_scaled(Scaled.of(entries, shape))

    def __reduce__(self) -> tuple[Any, ...]:
        return Matrix.from_entries, (self.entries(), self.shape)

    @classmethod
    def from_scaled(cls, scaled: Scaled) -> Self:
        """Wrap stored integers without copying them. For the kernels of other packages."""
        matrix = object.__new__(cls)
        matrix.scaled = scaled
        return matrix

    @classmethod
    def from_entries(cls, entries: Any, shape: tuple[int, int]) -> Self:
        """The matrix of a given shape from its entries, row by row."""
        return cls._of(vector(entries, shape[0] * shape[1]), shape)

    @classmethod
    def full(cls, rows: int, columns: int, value: ScalarLike = EPS) -> Self:
        """The matrix with one value throughout; by default ε, the neutral element of ⊕."""
        shape = whole_number("rows", rows), whole_number("columns", columns)
        entry = Scaled.of([scalar(value)], (1, 1))
        return cls.from_scaled(entry.holding(np.tile(entry.values, shape)))

    @classmethod
    def diagonal(cls, entries: Any) -> Self:
        """The square matrix with these entries on its diagonal and ε elsewhere."""
        given = vector(entries)
        stored = Scaled.of(given, (len(given),))
        values = np.full((len(given),) * 2, eps_code(stored.limit), dtype=stored.values.dtype)
        np.fill_diagonal(values, stored.values)
        return cls.from_scaled(stored.holding(values))

    @classmethod
    def identity(cls, size: int) -> Self:
        """The neutral element of ⊗."""
        return cls.diagonal([ZERO] * whole_number("size", size))

    @classmethod
    def column(cls, entries: Any) -> Self:
        """A vector as a matrix of one column."""
        given = vector(entries)
        return cls._of(given, (len(given), 1))

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = self.scaled.values.shape
        return rows, columns

    @property
    def T(self) -> Self:
        """The transpose."""
        return self.from_scaled(self.scaled.holding(self.scaled.values.T))

    def entries(self) -> Vector:
        """All entries, row by row. Of a single row or column, that is the vector."""
        return Vector(self.scaled.scalars())

    def tolist(self) -> list[list[Scalar]]:
        """Rows of scalars."""
        return [[self.scaled.decode(code) for code in row] for row in self.scaled.values.tolist()]

    def to_numpy(self, exact: bool = False) -> Any:
        """An array of floats, which round, with ∓inf for ε and ⊤; or of the ``exact`` scalars."""
        try:
            return np.array(self.tolist(), object if exact else float).reshape(self.shape)
        except OverflowError:
            raise InputError("an entry is too large for a float; pass exact=True") from None

    def to_sympy(self) -> Any:
        """A SymPy matrix, with ∓oo for ε and ⊤. `Matrix` takes it back, as it does an array."""
        import sympy

        return sympy.Matrix(*self.shape, list(map(to_sympy, self.entries())))

    def take(self, rows: Iterable[int] | None = None, columns: Iterable[int] | None = None) -> Self:
        """The submatrix on these rows and columns; all of them by default."""
        values = self.scaled.values
        if rows is not None:
            values = values[_positions(rows), :]
        if columns is not None:
            values = values[:, _positions(columns)]
        return self.from_scaled(self.scaled.holding(values))

    @overload
    def __getitem__(self, index: tuple[int, int]) -> Scalar: ...
    @overload
    def __getitem__(self, index: int) -> Vector: ...
    def __getitem__(self, index: int | tuple[int, int]) -> Scalar | Vector:
        """``A[i, j]`` is an entry and ``A[i]`` a row."""
        if any(isinstance(part, slice) for part in (index if type(index) is tuple else [index])):
            raise InputError("a matrix takes no slices; use A.take(rows, columns)")
        if isinstance(index, tuple):
            return self.scaled.decode(self.scaled.values[index])
        return self.take([index]).entries()

    def __iter__(self) -> Iterator[Vector]:
        return map(Vector, self.tolist())

    def stack(self, other: MatrixOperators) -> Self:
        """The rows of this matrix, then those of the other."""
        check_shapes("stack", self, other, self.shape[1] == other.shape[1])
        if not isinstance(other, Matrix):
            return self._of(
                (*self.entries(), *other.entries()), (self.shape[0] + other.shape[0], self.shape[1])
            )
        return self._combined(other, lambda a, b: np.concatenate((a, b)))

    def _combined(self, other: Matrix, operation: Any) -> Self:
        left, right = align((self.scaled, other.scaled))
        bound = max(left.bound, right.bound)
        return self.from_scaled(left.holding(operation(left.values, right.values), bound))

    def _entrywise(self, other: Any, operation: Any, name: str) -> Any:
        if not isinstance(other, Matrix):
            return NotImplemented
        check_shapes(name, self, other, self.shape == other.shape)
        return self._combined(other, operation)

    def __add__(self, other: Matrix) -> Self:
        total: Self = self._entrywise(other, np.maximum, "add")
        return total

    def __and__(self, other: Matrix) -> Self:
        least: Self = self._entrywise(other, np.minimum, "take the minimum of")
        return least

    def __neg__(self) -> Self:
        return self.from_scaled(kernels.negation(self.scaled))

    @overload
    def __matmul__(self, other: Matrix) -> Self: ...
    @overload
    def __matmul__(self, other: list[Any] | tuple[Any, ...]) -> Vector: ...
    def __matmul__(self, other: Any) -> Any:
        if isinstance(other, Matrix):
            check_shapes("multiply", self, other, self.shape[1] == other.shape[0])
            return self.from_scaled(kernels.product(self.scaled, other.scaled))
        if isinstance(other, (list, tuple, np.ndarray)):
            return (self @ Matrix.column(vector(other, self.shape[1]))).entries()
        return NotImplemented

    def __mul__(self, factor: ScalarLike) -> Self:
        if isinstance(factor, MatrixOperators):
            raise InputError("A * B is not defined between matrices; write A @ B for ⊗")
        single: Any = self._of([scalar(factor)], (1, 1))
        if not isinstance(single, Matrix):
            return cast(Self, single.of(self) * factor)
        flat = self.scaled.holding(self.scaled.values.reshape(-1, 1))
        shifted = kernels.product(flat, single.scaled)
        return self.from_scaled(shifted.holding(shifted.values.reshape(self.shape)))

    __rmul__ = __mul__

    def minus(self, other: Matrix) -> Self:
        """The dual residual: the least X with X ⊕ other ≥ this matrix (thesis, Example 1.13)."""
        check_shapes("subtract", self, other, self.shape == other.shape)
        ours, theirs = align((self.scaled, other.scaled))
        kept = ours.values.copy()
        kept[ours.values <= theirs.values] = eps_code(ours.limit)
        return self.from_scaled(ours.holding(kept))

    def plus(self) -> Self:
        """A⁺ = A ⊕ A² ⊕ …, with ⊤ where a path can pass a cycle of positive weight."""
        self._require_square("the closure")
        return self.from_scaled(kernels.closure(self.scaled))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matrix):
            return NotImplemented
        left, right = align((self.scaled, other.scaled))
        return bool(np.array_equal(left.values, right.values))

    def __hash__(self) -> int:
        return hash((self.shape, self.entries()))

    def __repr__(self) -> str:
        if 0 in self.shape:
            return f"Matrix.full{self.shape}"
        return f"Matrix({join_rows(self)!r})"

    def __str__(self) -> str:
        return aligned(self.tolist())

    def to_latex(self) -> str:
        return latex.matrix(self)


def _positions(indices: Iterable[int]) -> Any:
    return indices if isinstance(indices, np.ndarray) else list(indices)


def _holds_small_integers(rows: Any) -> bool:
    return (
        isinstance(rows, np.ndarray)
        and rows.ndim == 2
        and rows.dtype.kind in "iu"
        and max(int(rows.max(initial=0)), -int(rows.min(initial=0))) <= WORD_LIMIT
    )
