"""The nodes of the latest events, as integers over a common denominator.

An infinity is a multiple of ``huge``, a number that no sum of data and delays comes near, so the
kernels need no special cases. The work starts on lists of Python's integers. It moves to compiled
kernels if machine integers suffice and the work that is left repays loading them. Where the number
of events is not known, as much work is taken to be left as has been done.
"""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from itertools import accumulate
from math import lcm
from typing import Any, Self

import numpy as np
from gmpy2 import mpq

from exactmp.algebra.compiling import Flat, compiled, worth_compiling
from exactmp.algebra.scalars import EPS, TOP, Scalar
from exactmp.algebra.scaled import WORD_LIMIT
from exactmp.estimation.reach import kernels
from exactmp.estimation.reach.layout import Layout

# Visits of arcs that take plain Python as long as Numba takes to load.
_COMPILE_AFTER = 3_000_000


class Window:
    """The arrays that `kernels` describes. Nodes from ``end`` on are spare room."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        # With the longest delays first, the forward pass soonest finds one that reaches its cap.
        arcs = [arc for row in layout.arcs for arc in sorted(row, key=lambda arc: -arc.law.high)]
        ends = [arc.law.low for arc in arcs], [arc.law.high for arc in arcs]
        self.denominator = lcm(*{int(x.denominator) for end in ends for x in end})
        least, most = ([int(x * self.denominator) for x in end] for end in ends)
        starts = [0, *accumulate(map(len, layout.arcs))]
        self.arcs: Flat = starts, [arc.back for arc in arcs], least, most
        self.nodes: Flat = [], [], [], [], []
        self.end = 0
        self.huge = WORD_LIMIT
        # Bounds on the size of a datum, of a chain of delays in one event, and of any chain.
        self._datum = self._drift = 0
        self._pace = layout.width * max(map(abs, least + most), default=0)
        # Nodes visited. The first event's probes are counted in advance, as they cannot switch.
        self._visits = len(layout.states) * 4 * layout.width
        self._events = self.events_left = 0
        self._use(fast=False)

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), nodes=tuple(map(copy, self.nodes)))
        return twin

    def _use(self, *, fast: bool) -> None:
        def stored(values: Flat) -> Flat:
            return np.array(values, dtype=np.int64) if fast else list(map(int, values))

        self._is_fast = fast
        self.arcs, self.nodes = tuple(map(stored, self.arcs)), tuple(map(stored, self.nodes))
        self._extend: Any = compiled(kernels.extend) if fast else kernels.extend
        self._spread_cap: Any = compiled(kernels.spread_cap) if fast else kernels.spread_cap
        self._rise: Any = compiled(kernels.rise) if fast else kernels.rise
        passes = kernels.spread_cap, kernels.rise
        self._probe: Any = compiled(kernels.probe, *passes) if fast else kernels.probe

    @property
    def far(self) -> int:
        return 15 * self.huge

    def admit(self, values: Sequence[Scalar]) -> None:
        """Make the scale fine and wide enough for some data, and for one more event."""
        factor = 1
        for x in values:
            if type(x) is mpq:
                scaled = x * (self.denominator * factor)
                if (finer := scaled.denominator) != 1:
                    factor *= int(finer)
                    self._datum *= int(finer)
                if (size := abs(scaled.numerator)) > self._datum:
                    self._datum = int(size)
        extent = 8 * (self._datum + factor * (self._drift + self._pace))
        if factor > 1 or extent > self.huge:
            self._rescale(factor, self.huge if extent <= self.huge else extent << 32)

    def _rescale(self, factor: int, huge: int) -> None:
        self._use(fast=False)
        old, size = self.huge, len(self.nodes[0])

        def moved(code: int) -> int:
            infinities = (code + old // 2) // old
            return infinities * huge + (code - infinities * old) * factor

        self.denominator, self.huge = self.denominator * factor, huge
        self._pace, self._drift = self._pace * factor, self._drift * factor
        self.arcs = (*self.arcs[:2], *([x * factor for x in end] for end in self.arcs[2:]))
        low, top = (list(map(moved, ends)) for ends in self.nodes[:2])
        self.nodes = low, top, [-self.far] * size, [0] * size, [self.far] * size
        self._compile_if_worthwhile()

    def _compile_if_worthwhile(self) -> None:
        visits = self._visits * len(self.arcs[1]) // self.layout.width
        if self.events_left > 0:
            visits = visits * self.events_left // (self._events + 1)
        if self.huge == WORD_LIMIT and worth_compiling(visits, _COMPILE_AFTER):
            self._use(fast=True)

    def code(self, value: Scalar) -> int:
        """The integer for a scalar that has been admitted."""
        if type(value) is mpq:
            return int((value * self.denominator).numerator)
        return self.huge if value is TOP else -4 * self.huge

    def cap_code(self, value: Scalar) -> int:
        """The same for an upper bound. A cap of ε lies above all the sums that stand for ε."""
        return -2 * self.huge if value is EPS else self.code(value)

    def scalar(self, code: int) -> Scalar:
        if 2 * abs(code := int(code)) < self.huge:
            return mpq(code, self.denominator)
        return TOP if code > 0 else EPS

    def append(self, lower: Sequence[Scalar], upper: Sequence[Scalar], count: int) -> None:
        """Add ``count`` nodes, of which the first have given bounds that have been admitted."""
        if (lacking := self.end + count - len(self.nodes[0])) > 0:
            more = lacking + self.end // 2
            fills = zip(self.nodes, (0, 0, -self.far, 0, self.far), strict=True)
            self.nodes = tuple(
                np.append(values, np.full(more, fill)) if self._is_fast else values + [fill] * more
                for values, fill in fills
            )
        for node, (low, top) in enumerate(zip(lower, upper, strict=True), self.end):
            self.nodes[0][node], self.nodes[1][node] = self.code(low), self.code(top)
        self.end += count

    def add_event(self, inputs: Sequence[Scalar]) -> None:
        self.admit(inputs)
        self._drift += self._pace
        base, width = self.end, self.layout.width
        if not self._is_fast:
            self._compile_if_worthwhile()
        self.append(inputs, inputs, width)
        self._visits += width
        self._events, self.events_left = self._events + 1, self.events_left - 1
        self._extend(self.arcs, self.nodes, base, len(inputs), -4 * self.huge)

    def drop(self, count: int) -> None:
        """Remove the first nodes, and number the others from 0."""
        for values in self.nodes[:2]:
            values[: self.end - count] = copy(values[count : self.end])
        self.end -= count

    def spread_cap(self, lowest: int, highest: int, stop: int, level: int) -> tuple[int, int, int]:
        span, far = self.layout.span, self.far
        found: tuple[int, int, int] = self._spread_cap(
            self.arcs, self.nodes, lowest, highest, span, stop, level, far
        )
        self._visits += 2 * (highest - found[2] + span)
        return found

    def probe(self, node: int, start: int) -> int | None:
        """The least value of a node, if the nodes from ``start`` on decide it."""
        span, far = self.layout.span, self.far
        is_decided, level, lowest = self._probe(
            self.arcs, self.nodes, node, start, self.end, span, far
        )
        self._visits += 2 * (node - lowest + span)
        return level if is_decided else None

    def rise(
        self, begin: int, highest: int, level: int, *, given: bool = False, search: bool = False
    ) -> tuple[int, int, int]:
        span, far = self.layout.span, self.far
        found: tuple[int, int, int] = self._rise(
            self.arcs, self.nodes, begin, highest, self.end, span, level, far, given, search
        )
        return found

    def lift_cap(self, lowest: int, highest: int) -> None:
        blank = -self.far
        count = highest + 1 - lowest
        self.nodes[2][lowest : highest + 1] = blank if self._is_fast else [blank] * count
