"""The search, in floating point, for a drift function on the chain of lattice laws.

An event is a product of sparse matrices, one for each firing. That keeps the dependence which
token-free places cause, and lets outcomes merge as soon as a date is no longer needed.
"""

from __future__ import annotations

import random
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.lib.stride_tricks import sliding_window_view

from exactmp.limits import check_memory
from exactmp.systems.throughput.certificates import CERTAIN, LatticeChain, LatticeLaw, Side
from exactmp.systems.throughput.classes import Firing, OutOfReach, Subsystem
from exactmp.systems.throughput.lattice_laws import choose_lattice, lattice_laws

_BLOCK = 2**19
_RADIX = 4099
_WARM_UP = 300
_RESTART = 50
# Dates and values in steps stay below this, which leaves digits for the values' fractions.
_GREATEST = 2**22
# What a point, and a call on a block of points, cost in outcomes.
_POINT_COST, _BLOCK_COST = 6, 2_000
# The memory for one outcome.
_BYTES = 30


class Trial(NamedTuple):
    """Some evidence, the bound that it should prove, and the work that it took."""

    evidence: LatticeChain
    bound: mpq
    work: int


class _Layer:
    """The tuples of dates that occur before one firing, less their first date."""

    def __init__(self, size: int) -> None:
        # Keys wrap around for long tuples. If two were to collide, the check would fail.
        powers = [pow(_RADIX, size - 1 - at, 2**64) for at in range(size)]
        self.weights = np.array(powers, np.uint64).view(np.int64)
        self.keys, self.numbers = np.zeros(0, np.int64), np.zeros(0, np.int32)
        self.points: list[Any] = []
        self.expanded = 0
        self.rows: list[tuple[Any, Any, Any, Any]] = []

    def number(self, firsts: Any, direction: Any, row: Any, late: Any) -> Any:
        """The numbers of the tuples firsts[row] + late · direction, of which some may be new."""
        keys = (firsts @ self.weights)[row] + late * (direction @ self.weights)
        at = np.searchsorted(self.keys, keys)
        unseen = np.flatnonzero(np.append(self.keys, np.iinfo(np.int64).max)[at] != keys)
        if len(unseen):
            fresh, which = np.unique(keys[unseen], return_index=True)
            which = unseen[which]
            self.points.append(firsts[row[which]] + late[which, None] * direction)
            numbers = len(self.keys) + np.arange(len(fresh))
            self.keys = np.insert(self.keys, at[which], fresh)
            self.numbers = np.insert(self.numbers, at[which], numbers)
            at = np.searchsorted(self.keys, keys)
        return self.numbers[at]

    def expand(self, dates: Any, firing: Firing, laws: Sequence[LatticeLaw], after: _Layer) -> None:
        width = _width(firing, laws)
        starts = [dates[:, at] + laws[arc].first for at, arc in firing.causes]
        earliest, below = np.max(starts, axis=0), np.ones((len(dates), width))
        for start, (_, arc) in zip(starts, firing.causes, strict=True):
            table = np.append(np.array(laws[arc].cumulative) / CERTAIN, np.ones(width))
            below *= sliding_window_view(table, width)[
                (earliest - start).clip(max=len(table) - width)
            ]
        masses = np.diff(below, axis=1, prepend=0)
        row, late = np.nonzero(masses)
        firsts = np.column_stack([dates, earliest])[:, firing.kept]
        if np.abs(firsts).max() > _GREATEST:
            raise OutOfReach
        is_new = (np.array(firing.kept) == dates.shape[1]).astype(np.int64)
        targets = after.number(firsts - firsts[:, :1], is_new - is_new[0], row, late)
        gains = firsts[:, 0] + is_new[0] * (masses @ np.arange(width))
        self.rows.append((masses[row, late], targets, np.count_nonzero(masses, axis=1), gains))

    def transitions(self, columns: int) -> tuple[Any, Any]:
        """The matrix of the firing's probabilities, and its mean gains."""
        from scipy.sparse import csr_array

        masses, targets, counts, gains = map(np.concatenate, zip(*self.rows, strict=True))
        self.rows.clear()
        starts = np.append(0, np.cumsum(counts)).astype(np.int32)
        return csr_array((masses, targets, starts), shape=(len(gains), columns)), gains


def _width(firing: Firing, laws: Sequence[LatticeLaw]) -> int:
    return max(len(laws[arc].cumulative) for _, arc in firing.causes)


def _typical_point(system: Subsystem, laws: Sequence[LatticeLaw]) -> list[int]:
    """The end of a short run. Starting there leaves out most transient points."""
    source, dates = random.Random(0), [0] * len(system.memory)
    for causes, kept in system.firings * _WARM_UP:
        date = max(
            dates[at]
            + laws[arc].first
            + bisect_right(laws[arc].cumulative, source.randrange(CERTAIN))
            for at, arc in causes
        )
        dates = list(map([*dates, date].__getitem__, kept))
    return [date - dates[0] for date in dates]


def _explore(
    system: Subsystem, laws: Sequence[LatticeLaw], effort: int
) -> tuple[list[_Layer], int]:
    firings, work = system.firings, 0
    start = _typical_point(system, laws)
    if max(*map(abs, start), *(abs(law.first) for law in laws)) > _GREATEST:
        raise OutOfReach
    layers = [_Layer(len(firings[at - 1].kept)) for at in range(len(firings))]
    origin = np.zeros(1, np.int64)
    layers[0].number(np.array([start]), np.array(start), origin, origin)
    while layers[0].expanded < len(layers[0].points):
        for layer, firing, after in zip(layers, firings, [*layers[1:], layers[0]], strict=True):
            if not (waiting := layer.points[layer.expanded :]):
                continue
            layer.expanded, dates, width = (
                len(layer.points),
                np.concatenate(waiting),
                _width(firing, laws),
            )
            if (work := work + _BLOCK_COST + len(dates) * (width + _POINT_COST)) > effort:
                raise OutOfReach
            check_memory("the transitions that this effort allows", work * _BYTES)
            for block in np.array_split(dates, min(len(dates), len(dates) * width // _BLOCK + 1)):
                layer.expand(block, firing, laws, after)
    return layers, work


def _solve_poisson(layers: Sequence[_Layer], tolerance: float, sweeps: int) -> tuple[Any, Any]:
    """A function whose drift is nearly constant, and that drift."""
    from scipy.sparse.linalg import LinearOperator, gmres

    sizes = [len(layer.keys) for layer in (*layers[1:], layers[0])]
    stages = [layer.transitions(size) for layer, size in zip(layers, sizes, strict=True)][::-1]
    gain = np.zeros(sizes[-1])
    for matrix, gains in stages:
        gain = gains + matrix @ gain

    def expected(values: Any) -> Any:
        for matrix, _ in stages:
            values = matrix @ values
        return values

    operator = LinearOperator((len(gain),) * 2, lambda v: v - expected(v) + v[0], dtype=float)
    values, drift = np.zeros_like(gain), gain
    guess = values
    for _ in range(max(2, sweeps // _RESTART)):
        guess = gmres(operator, gain, guess, rtol=0, atol=tolerance, restart=_RESTART, maxiter=1)[0]
        found = gain + expected(guess) - guess
        if np.ptp(found) < np.ptp(drift):
            values, drift = guess, found
        if np.ptp(drift) <= 2 * tolerance:
            break
    return values - values[0], drift


def try_lattice(system: Subsystem, side: Side, step: mpq, error: mpq, effort: int) -> Trial:
    """Bound one side with about this step, solving to within ``error``; else `OutOfReach`."""
    step, offset = choose_lattice(system, side, step)
    laws = lattice_laws(system, side, step, offset)
    layers, work = _explore(system, laws, effort)
    tolerance = float(min(max(error * system.period / step, mpq(1, 10**8)), mpq(1, 100)))
    values, drift = _solve_poisson(layers, tolerance, min(2_000, 150 * effort // work))
    points = np.concatenate(layers[0].points)
    size = int(np.abs(values).max() + np.abs(points).max()) + sum(
        abs(law.first) + len(law.cumulative) for law in laws
    )
    if size > _GREATEST:
        raise OutOfReach
    unit = 2 ** (29 - size.bit_length())
    table = np.rint(values * unit).astype(np.int64)
    evidence = LatticeChain(
        system.keys, system.period, system.phases, step, side, offset, laws, points, table, unit
    )
    extreme = mpq(float(drift.max() if side == "upper" else drift.min()))
    return Trial(evidence, (extreme * step + offset) / system.period, work)
