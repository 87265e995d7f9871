"""Ordinary convex cones over the integers, by the double description method.

A maximum of affine forms is kept as its epigraph. The point p stands for the ray (1, p), so
directions at infinity are rays like any other, and unbounded regions need no special case.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import mul
from typing import Any, TypeAlias

from gmpy2 import mpq

from exactmp.limits import account, spend

# c + s₁p₁ + s₂p₂ + …, as (c, s₁, s₂, …).
Form: TypeAlias = tuple[mpq, ...]
Ray: TypeAlias = tuple[int, ...]


def dot(left: Sequence[Any], right: Sequence[Any]) -> Any:
    return sum(map(mul, left, right))


def primitive(values: Sequence[Any]) -> Ray:
    """The least integer vector in the direction of a rational one."""
    scale = math.lcm(*(int(value.denominator) for value in values))
    return _reduced([int(value * scale) for value in values])


def _reduced(whole: list[int]) -> Ray:
    divisor = math.gcd(*whole) or 1
    return tuple(value // divisor for value in whole)


def _between(inside: Ray, above: int, other: Ray, level: int) -> Ray:
    """The combination of two vectors, at heights ``above`` > 0 and ``level``, that has height 0."""
    if not level:
        return other
    return _reduced([above * b - level * a for a, b in zip(inside, other, strict=True)])


class ConvexCone:
    """The whole space, cut by half-spaces. Each extreme ray has a bit for each wall it lies on."""

    def __init__(self, dimension: int) -> None:
        self.dimension, self.walls = dimension, 0
        self.lines = [tuple(int(i == j) for j in range(dimension)) for i in range(dimension)]
        self.rays: dict[Ray, int] = {}

    def generators(self) -> Iterator[Ray]:
        for line in self.lines:
            yield from (line, tuple(-x for x in line))
        yield from self.rays

    def satisfies(self, normal: Sequence[Any]) -> bool:
        """Whether normal · x ≥ 0 throughout the cone."""
        return not any(dot(normal, line) for line in self.lines) and all(
            dot(normal, ray) >= 0 for ray in self.rays
        )

    def cut(self, normal: Ray) -> None:
        """Keep the part with normal · x ≥ 0."""
        bit, self.walls = 1 << self.walls, self.walls + 1
        spend(len(self.rays) * self.dimension // 10)
        heights = {ray: dot(normal, ray) for ray in self.rays}
        for line in self.lines:
            if height := dot(normal, line):
                self.lines.remove(line)
                up, height = (line, height) if height > 0 else (tuple(-x for x in line), -height)
                self.lines = [_between(up, height, x, dot(normal, x)) for x in self.lines]
                self.rays = {
                    _between(up, height, ray, heights[ray]): walls | bit
                    for ray, walls in self.rays.items()
                } | {up: bit - 1}
                return
        kept = {r: w if heights[r] else w | bit for r, w in self.rays.items() if heights[r] >= 0}
        inside = [(ray, walls) for ray, walls in self.rays.items() if heights[ray] > 0]
        needed = self.dimension - len(self.lines) - 2
        for outer, its_walls in self.rays.items():
            if heights[outer] >= 0:
                continue
            near = [pair for pair in inside if (pair[1] & its_walls).bit_count() >= needed]
            spend((len(inside) + len(near) * (len(self.rays) + 4 * self.dimension)) // 20)
            for inner, walls in near:
                common = walls & its_walls
                # Two rays span an edge if no third lies on all the walls that they share.
                if sum(common & w == common for w in self.rays.values()) == 2:
                    kept[_between(inner, heights[inner], outer, heights[outer])] = common | bit
            account(len(kept), "generators", "of a region of parameters")
        self.rays = kept

    def face(self, wall: int) -> int:
        """A bit for each ray that lies on a wall."""
        return sum(1 << k for k, walls in enumerate(self.rays.values()) if walls >> wall & 1)

    def greatest_faces(self, walls: Iterable[int]) -> list[int]:
        """The walls whose face lies in no other's. Of walls with one face, the first is kept."""
        first: dict[int, int] = {}
        for wall in walls:
            first.setdefault(self.face(wall), wall)
        return [w for face, w in first.items() if sum(face & f == face for f in first) == 1]


class Epigraph(ConvexCone):
    """The points (t, p, y) over a cone of (t, p), with y at least each of some forms."""

    def __init__(self, base: ConvexCone, forms: Iterable[Form] = ()) -> None:
        self.dimension, self.walls = base.dimension + 1, base.walls
        self.lines = [(0,) * base.dimension + (1,), *((*line, 0) for line in base.lines)]
        self.rays = {(*ray, 0): walls for ray, walls in base.rays.items()}
        self._forms: dict[int, Form] = {}
        for form in forms:
            self.include(form)

    def covers(self, form: Form) -> bool:
        """Whether the maximum is nowhere below a form."""
        return self.satisfies(_below(form))

    def include(self, form: Form) -> None:
        if not self.satisfies(normal := _below(form)):
            self._forms[self.walls] = form
            self.cut(normal)

    def forms(self) -> list[Form]:
        """The forms that the maximum cannot do without."""
        return sorted(self._forms[wall] for wall in self.greatest_faces(self._forms))

    def complete(self, greatest_at: Callable[[Ray], Form]) -> None:
        """Include all that is needed of a finite family of forms, given its greatest at any ray.

        The maximum so far is a lower bound. If it is right at each generator of its epigraph, then
        by convexity it is right everywhere.
        """
        asked: set[Ray] = set()
        while fresh := [ray for ray in self.generators() if ray[:-1] not in asked]:
            spend(len(self.rays) * self.dimension // 20)
            asked.add(fresh[0][:-1])
            self.include(greatest_at(fresh[0][:-1]))
            account(len(self._forms), "pieces", "of the eigenvalue")


def _below(form: Form) -> Ray:
    return primitive([*(-c for c in form), 1])
