"""Arrays of scalars, stored as integers over one common denominator.

Max-plus algebra only adds and compares, so after scaling all work is on integers. An operation
says beforehand by what factor its numbers can grow, and `align` picks a `limit` that no finite
value can pass. ε is stored as −8·limit and ⊤ as 4·limit. The sum of two stored values is then
below −limit exactly if one is ε, and otherwise above limit exactly if one is ⊤; `saturate` turns
such sums back into the two codes. While 16·limit fits a machine word the array is int64, and
beyond that it holds Python's integers. The same code serves both, and nothing can overflow.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np
from gmpy2 import lcm, mpq, mpz
from numpy.typing import NDArray

from exactmp.algebra.scalars import EPS, TOP, Infinity, Scalar
from exactmp.errors import LimitError

Integers: TypeAlias = NDArray[Any]

WORD_LIMIT: Final = 2**58
# How much the common denominator may add to an array.
MAX_BYTES: Final = 2**30
# Forming sums of long integers takes about three times the memory of the result.
MAX_SUMS_BYTES: Final = 2**29


def eps_code(limit: int) -> int:
    return -8 * limit


def top_code(limit: int) -> int:
    return 4 * limit


def limit_for(bound: int) -> int:
    """The limit under which numbers of size up to ``bound`` are stored."""
    return WORD_LIMIT if bound <= WORD_LIMIT else 1 << bound.bit_length()


def dtype_for(limit: int) -> type[Any]:
    return np.int64 if limit <= WORD_LIMIT else object


def saturate(values: Integers, limit: int) -> Integers:
    """Replace, in place, whatever lies beyond the limit by the code of ε or ⊤."""
    values[values < -limit] = eps_code(limit)
    values[values > limit] = top_code(limit)
    return values


def short_multiple(numbers: Collection[int], bits: int) -> int | None:
    """The least common multiple, or ``None`` as soon as it has more than this many bits."""
    multiple = mpz(1)
    for number in numbers:
        if (multiple := lcm(multiple, number)).bit_length() > bits:
            return None
    return int(multiple)


class Scaled(NamedTuple):
    """The scalars ``values / denominator``. No finite value is larger in size than ``bound``."""

    values: Integers
    denominator: int
    bound: int
    limit: int

    @classmethod
    def of(cls, entries: Sequence[Scalar], shape: tuple[int, ...]) -> Scaled:
        """Store scalars that are listed row by row."""
        denominators = {int(x.denominator) for x in entries if isinstance(x, mpq)}
        denominator = short_multiple(denominators, 8 * MAX_BYTES // (len(entries) or 1))
        if denominator is None:
            raise LimitError(
                f"over their common denominator the {len(entries):,} entries would pass the limit "
                f"of {MAX_BYTES // 2**30} GiB; round them to decimals (Spectrum and cycle_mean "
                "take the rows as they are)"
            )
        scale = mpz(denominator)
        numerators = [0 if isinstance(x, Infinity) else int(x * scale) for x in entries]
        bound = max(map(abs, numerators), default=0)
        limit = limit_for(bound)
        for index, entry in enumerate(entries):
            if isinstance(entry, Infinity):
                numerators[index] = eps_code(limit) if entry is EPS else top_code(limit)
        values = np.array(numerators, dtype=dtype_for(limit)).reshape(shape)
        return cls(values, denominator, bound, limit)

    def decode(self, code: int) -> Scalar:
        """The scalar that one stored integer stands for."""
        if code < -self.limit:
            return EPS
        return TOP if code > self.limit else mpq(int(code), self.denominator)

    def scalars(self) -> list[Scalar]:
        """All entries, row by row."""
        return [self.decode(code) for code in self.values.ravel().tolist()]

    def holding(self, values: Integers, bound: int | None = None) -> Scaled:
        """Other values on the same scale."""
        return Scaled(values, self.denominator, self.bound if bound is None else bound, self.limit)

    def finite_mask(self) -> NDArray[np.bool_]:
        return np.asarray(abs(self.values) <= self.limit, dtype=bool)

    def tightened(self) -> Scaled:
        """The same array with its true bound. Bounds that operations pass on only ever grow."""
        return self.holding(self.values, int(abs(self.values[self.finite_mask()]).max(initial=0)))

    def recoded(self, denominator: int, limit: int) -> Scaled:
        """The same scalars over a multiple of the denominator, under a limit that fits them."""
        if denominator == self.denominator and limit == self.limit:
            return self
        factor = denominator // self.denominator
        if limit == self.limit == WORD_LIMIT and self.bound:
            values = self.values.copy()
            np.multiply(values, factor, out=values, where=abs(values) <= limit)
            return Scaled(values, denominator, self.bound * factor, limit)
        values = np.where(self.finite_mask(), self.values, 0).astype(dtype_for(limit))
        if self.bound:  # Otherwise all are 0, and the factor need not fit a word.
            values *= factor
        values[self.values < -self.limit] = eps_code(limit)
        values[self.values > self.limit] = top_code(limit)
        return Scaled(values, denominator, self.bound * factor, limit)


def align(arrays: Sequence[Scaled], growth: int = 1) -> Sequence[Scaled]:
    """The arrays on one scale, with room for ``growth`` times the largest of their entries."""
    first = arrays[0]
    for array in arrays:
        if (
            array.denominator != first.denominator
            or array.limit != WORD_LIMIT
            or array.bound * growth > WORD_LIMIT
        ):
            break
    else:
        return arrays
    denominator = math.lcm(*[array.denominator for array in arrays])

    def needed() -> int:
        return growth * max([array.bound * (denominator // array.denominator) for array in arrays])

    if (bound := needed()) > WORD_LIMIT:
        arrays = [array.tightened() for array in arrays]
        bound = needed()
    return [array.recoded(denominator, limit_for(bound)) for array in arrays]


def check_sums_fit(left: Scaled, right: Scaled, count: int) -> None:
    """Refuse ``count`` sums of an entry of each array, if long integers would fill the memory."""
    limit = align([left, right], 2)[0].limit
    # Python spends about 40 bytes on an integer in an array, besides its digits.
    if limit > WORD_LIMIT and count * (40 + limit.bit_length() // 8) > MAX_SUMS_BYTES:
        raise LimitError(
            f"{count:,} entries of {limit.bit_length():,} bits would pass the limit of "
            f"{MAX_SUMS_BYTES // 2**20} MiB; use smaller matrices or shorter numbers"
        )
