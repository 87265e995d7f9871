"""The exact polygons and outline of a union of zones in the plane."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from gmpy2 import mpq

from exactmp.algebra.scalars import finite
from exactmp.sets.unions import ZoneUnion
from exactmp.sets.zones import Zone

Point = tuple[mpq, mpq]
_MEASURES: list[Callable[[Point], mpq]] = [lambda p: p[0], lambda p: p[1], lambda p: p[1] - p[0]]


def corners(zone: Zone) -> list[Point]:
    """The six corners of a bounded zone, anticlockwise. Some may coincide."""
    (_, left, bottom), (right, _, under), (top, over, _) = (
        [finite(x) for x in row] for row in zone.matrix
    )
    left, bottom = -left, -bottom
    return [
        (left, bottom), (bottom + under, bottom), (right, right - under),
        (right, top), (top - over, top), (left, left + over),
    ]  # fmt: skip


def outline(whole: ZoneUnion, polygons: list[list[Point]]) -> Iterator[tuple[Point, Point, bool]]:
    """The edges that have the outside on one side, and whether each belongs to the set."""
    points = {point for polygon in polygons for point in polygon}
    # Every edge lies on a line on which x, y or y − x is constant.
    levels = [sorted({measure(p) for p in points}) for measure in _MEASURES]
    gaps = [b - a for values in levels for a, b in pairwise(values)]
    edges = {
        tuple(sorted(pair)) for polygon in polygons for pair in pairwise([*polygon, polygon[0]])
    }
    drawn: set[tuple[Point, Point]] = set()
    for start, end in edges:
        if start == end:
            continue
        shares = {mpq(0), mpq(1)}
        for measure, values in zip(_MEASURES, levels, strict=True):
            if change := measure(end) - measure(start):
                shares |= {
                    share for v in values if 0 < (share := (v - measure(start)) / change) < 1
                }
        cuts = [_between(start, end, share) for share in sorted(shares)]
        for a, b in set(pairwise(cuts)) - drawn:
            drawn.add((a, b))
            (x, y), step = _between(a, b, mpq(1, 2)), min(*gaps, max(b[0] - a[0], b[1] - a[1])) / 8
            if (x + step, y - step) not in whole or (x - step, y + step) not in whole:
                yield a, b, (x, y) in whole


def _between(start: Point, end: Point, share: mpq) -> Point:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])
