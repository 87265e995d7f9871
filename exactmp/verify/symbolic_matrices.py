"""Max-plus matrices over z3, with the operators of `Matrix`.

An entry is two flags, for ε and ⊤, and a real term that counts only where neither is set. No
large number stands in for an infinity, so the model is faithful.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple, Self

from exactmp.algebra.literals import vector
from exactmp.algebra.matrix import Matrix
from exactmp.algebra.operators import MatrixOperators, check_shapes
from exactmp.algebra.scalars import EPS, TOP, Infinity, Scalar, Vector, scalar
from exactmp.verify.paths import Unsupported, decide
from exactmp.verify.symbolic_scalars import SymbolicScalar, term_of
from exactmp.verify.terms import Formula, Term, added, all_of, any_of, chosen, negated, not_above


class Entry(NamedTuple):
    """At most one of ``eps`` and ``top`` holds."""

    eps: Formula
    top: Formula
    value: Term

    @classmethod
    def of(cls, number: Scalar) -> Entry:
        value = term_of(0 if isinstance(number, Infinity) else number)
        return cls(number is EPS, number is TOP, value)

    def split(self) -> Any:
        """The scalar that a claim sees. This splits the path by the kind of the entry."""
        return EPS if decide(self.eps) else TOP if decide(self.top) else SymbolicScalar(self.value)


def at_most(a: Entry, b: Entry) -> Formula:
    return any_of(a.eps, b.top, all_of(negated(b.eps), negated(a.top), not_above(a.value, b.value)))


def oplus(a: Entry, b: Entry) -> Entry:
    if a.eps is True or b.eps is True:
        return b if a.eps is True else a
    second = any_of(a.eps, all_of(negated(b.eps), not_above(a.value, b.value)))
    return Entry(all_of(a.eps, b.eps), any_of(a.top, b.top), chosen(second, b.value, a.value))


def otimes(a: Entry, b: Entry) -> Entry:
    eps = any_of(a.eps, b.eps)
    return Entry(eps, all_of(negated(eps), any_of(a.top, b.top)), added(a.value, b.value))


def opposite(a: Entry) -> Entry:
    return Entry(a.top, a.eps, -a.value)


def _meet(a: Entry, b: Entry) -> Entry:
    return opposite(oplus(opposite(a), opposite(b)))


def _minus(a: Entry, b: Entry) -> Entry:
    covered = at_most(a, b)
    return Entry(covered, all_of(negated(covered), a.top), a.value)


class SymbolicMatrix(MatrixOperators):
    __slots__ = ("_shape", "cells")

    def __init__(self, cells: Iterable[Entry], shape: tuple[int, int]) -> None:
        self.cells, self._shape = tuple(cells), shape

    @classmethod
    def of(cls, matrix: Any) -> Self:
        if isinstance(matrix, cls):
            return matrix
        if not isinstance(matrix, Matrix):
            raise Unsupported(f"it combines a matrix with a {type(matrix).__name__}")
        return cls(map(Entry.of, matrix.entries()), matrix.shape)

    @classmethod
    def if_symbolic(cls, entries: Sequence[Scalar], shape: tuple[int, int]) -> Self | None:
        symbolic = any(type(entry).__name__ == SymbolicScalar.__name__ for entry in entries)
        return cls(map(Entry.of, entries), shape) if symbolic else None

    @classmethod
    def identity(cls, size: int) -> Self:
        return cls.of(Matrix.identity(size))

    @classmethod
    def column(cls, entries: Any) -> Self:
        return cls.of(Matrix.column(entries))

    @property
    def shape(self) -> tuple[int, int]:
        return self._shape

    def _at(self, row: int, column: int) -> Entry:
        rows, columns = self._shape
        return self.cells[range(rows)[row] * columns + range(columns)[column]]

    def _tabulated(self, rows: int, columns: int, cell: Callable[[int, int], Entry]) -> Self:
        return type(self)(
            (cell(i, j) for i in range(rows) for j in range(columns)), (rows, columns)
        )

    @property
    def T(self) -> Self:
        return self._tabulated(self._shape[1], self._shape[0], lambda i, j: self._at(j, i))

    def take(self, rows: Iterable[int] | None = None, columns: Iterable[int] | None = None) -> Self:
        down = list(range(self._shape[0]) if rows is None else rows)
        across = list(range(self._shape[1]) if columns is None else columns)
        return self._tabulated(len(down), len(across), lambda i, j: self._at(down[i], across[j]))

    def entries(self) -> Vector:
        return Vector(cell.split() for cell in self.cells)

    def __getitem__(self, index: Any) -> Any:
        return (
            self._at(*index).split() if isinstance(index, tuple) else self.take([index]).entries()
        )

    def __iter__(self) -> Iterator[Vector]:
        return (self[row] for row in range(self._shape[0]))

    def tolist(self) -> list[list[Scalar]]:
        return list(map(list, self))

    def stack(self, other: Any) -> Self:
        check_shapes("stack", self, other, self._shape[1] == other.shape[1])
        shape = self._shape[0] + other.shape[0], self._shape[1]
        return type(self)(self.cells + self.of(other).cells, shape)

    def _entrywise(self, other: Any, operation: Callable[[Entry, Entry], Entry]) -> Self:
        theirs = self.of(other)
        check_shapes("combine", self, theirs, self._shape == theirs.shape)
        return type(self)(map(operation, self.cells, theirs.cells), self._shape)

    def __add__(self, other: Any) -> Self:
        return self._entrywise(other, oplus)

    def __and__(self, other: Any) -> Self:
        return self._entrywise(other, _meet)

    def minus(self, other: Any) -> Self:
        return self._entrywise(other, _minus)

    def __neg__(self) -> Self:
        return type(self)(map(opposite, self.cells), self._shape)

    def __mul__(self, factor: Any) -> Self:
        shift = Entry.of(scalar(factor))
        return type(self)((otimes(shift, cell) for cell in self.cells), self._shape)

    __radd__, __rand__, __rmul__ = __add__, __and__, __mul__

    def __matmul__(self, other: Any) -> Any:
        if isinstance(other, (list, tuple)):
            return (self @ self.column(vector(other, self._shape[1]))).entries()
        right = self.of(other)
        check_shapes("multiply", self, right, self._shape[1] == right.shape[0])

        def cell(i: int, j: int) -> Entry:
            terms = (otimes(self._at(i, k), right._at(k, j)) for k in range(self._shape[1]))
            return reduce(oplus, terms, Entry.of(EPS))

        return self._tabulated(self._shape[0], right.shape[1], cell)

    def __rmatmul__(self, other: Any) -> Any:
        return self.of(other) @ self

    def plus(self) -> Self:
        self._require_square("the closure")
        paths, unit = self, Entry.of(scalar(0))
        for pivot in range(self._shape[0]):
            loops = type(self)(
                [Entry(False, negated(at_most(paths._at(pivot, pivot), unit)), unit.value)], (1, 1)
            )
            paths = paths + paths.take(None, [pivot]) @ (loops @ paths.take([pivot]))
        return paths

    def _below(self, other: Any) -> Formula:
        theirs = self.of(other)
        check_shapes("compare", self, theirs, self._shape == theirs.shape)
        return all_of(*map(at_most, self.cells, theirs.cells))

    def __le__(self, other: Any) -> bool:
        return decide(self._below(other))

    def __ge__(self, other: Any) -> bool:
        return self.of(other) <= self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MatrixOperators):
            return NotImplemented
        theirs = self.of(other)
        return self._shape == theirs.shape and decide(
            all_of(self._below(theirs), theirs._below(self))
        )

    def __getattr__(self, name: str) -> Any:
        if hasattr(Matrix, name):
            raise Unsupported("it calls a part of the library that needs exact matrices")
        raise AttributeError(name)

    def __hash__(self) -> int:
        raise Unsupported("it needs the hash of a variable")

    def __repr__(self) -> str:
        raise Unsupported("it needs the spelling of a variable")
