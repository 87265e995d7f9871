"""Piecewise polynomials of several variables, with zones as their regions."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property
from math import prod
from typing import Any

from gmpy2 import mpq

from exactmp.algebra.literals import vector
from exactmp.algebra.scalars import ZERO, finite
from exactmp.errors import unknown
from exactmp.probability import cells
from exactmp.probability.calculus import Calculus
from exactmp.probability.cells import Cell, Poly
from exactmp.probability.polynomials import from_flint
from exactmp.sets.constraints import Bound
from exactmp.sets.zones import Zone


def zone_of(cell: Cell, scale: int) -> Zone:
    """The cell as a zone. A wall belongs to the side on which the later variable is greater."""
    anchor, size = cells.anchors(cell), cells.order(cell)
    bounds = [
        Bound(i, j, mpq(c, scale), i > j) for i, j, c in cells.facets(cell, sorted(set(anchor)))
    ]
    for i, j in enumerate(anchor):
        bounds += [Bound(a, b, mpq(cell[a * size + b], scale)) for a, b in ((i, j), (j, i))]
    return Zone(bounds, size - 1)


def symbols(names: tuple[str, ...]) -> list[Any]:
    import sympy

    return [sympy.Symbol(name) for name in names]


def expression(poly: Poly, names: tuple[str, ...]) -> Any:
    import sympy

    variables = symbols(names)
    return sympy.Add(
        *(
            sympy.Mul(
                sympy.Rational(int(c.p), int(c.q)),
                *(x ** int(n) for x, n in zip(variables, powers, strict=False)),
            )
            for powers, c in poly.terms()
        )
    )


class Formula:
    """A function that is a polynomial on each of some disjoint zones, and 0 elsewhere.

    Variable i of a zone is ``variables[i − 1]``, and SymPy's symbols have these names.
    """

    def __init__(self, calculus: Calculus) -> None:
        self._calculus = calculus
        self.variables = calculus.names

    @cached_property
    def regions(self) -> tuple[Zone, ...]:
        return tuple(zone_of(cell, self._calculus.scale) for cell in self._calculus.pieces)

    @property
    def pieces(self) -> list[tuple[Zone, Any]]:
        """Each region with its SymPy polynomial."""
        polys = (expression(poly, self.variables) for poly in self._calculus.pieces.values())
        return list(zip(self.regions, polys, strict=True))

    def __len__(self) -> int:
        return len(self._calculus.pieces)

    @cached_property
    def _bounds(self) -> list[list[Bound]]:
        return [list(region.bounds()) for region in self.regions]

    def values_near(self, point: Any) -> list[mpq]:
        """The value of each piece whose closed region holds a point."""
        return list(self._values(point, closed=True))

    def _values(self, point: Any, closed: bool) -> Iterator[mpq]:
        # Plain comparisons and products, so that the prover can run this on unknowns too.
        x = [
            ZERO,
            *(finite(v, "the point") for v in vector(point, len(self.variables), "the point")),
        ]
        for bounds, poly in zip(self._bounds, self._calculus.pieces.values(), strict=True):
            if all(
                x[i] - x[j] < c if strict and not closed else x[i] - x[j] <= c
                for i, j, c, strict in bounds
            ):
                terms = (
                    prod(
                        (v ** int(n) for v, n in zip(x[1:], powers, strict=False)),
                        start=from_flint(c),
                    )
                    for powers, c in poly.terms()
                )
                yield sum(terms, ZERO)

    def __call__(self, point: Any) -> mpq:
        """The exact value at a finite point."""
        return next(self._values(point, closed=False), ZERO)

    def diff(self, variable: str) -> Formula:
        """The derivative within each region."""
        if variable not in self.variables:
            raise unknown("variable", variable, self.variables)
        slopes = ((cell, poly.derivative(variable)) for cell, poly in self._calculus.pieces.items())
        pieces = cells.merged((cell, poly) for cell, poly in slopes if not poly.is_zero())
        return Formula(Calculus(self.variables, self._calculus.scale, pieces))

    def _conditions(self) -> Iterator[Any]:
        import sympy

        x = [sympy.Integer(0), *symbols(self.variables)]
        for bounds in self._bounds:
            relations = []
            for i, j, value, strict in bounds:
                bound = sympy.Rational(str(value))
                if i > j:
                    relations.append((sympy.Lt if strict else sympy.Le)(x[i] - x[j], bound))
                else:
                    relations.append((sympy.Gt if strict else sympy.Ge)(x[j] - x[i], -bound))
            yield sympy.And(*relations)

    def to_sympy(self) -> Any:
        """A ``Piecewise``."""
        import sympy

        cases = [
            (poly, when) for (_, poly), when in zip(self.pieces, self._conditions(), strict=True)
        ]
        if len(cases) == 1 and cases[0][1] is sympy.true:
            return cases[0][0]
        return sympy.Piecewise(*cases, (0, True), evaluate=False) if cases else sympy.Integer(0)

    @cached_property
    def _covers_space(self) -> bool:
        whole = Calculus.uniform(self.variables)
        ((space, one),) = whole.pieces.items()
        gaps = dict.fromkeys(self._calculus.pieces, -one)
        cells.accumulate(gaps, space, one)
        return not any(cells.overlay(gaps))

    def to_latex(self) -> str:
        import sympy

        rows = [
            sympy.latex(poly) + (r" & \text{if } " + sympy.latex(when)) * (when is not sympy.true)
            for (_, poly), when in zip(self.pieces, self._conditions(), strict=True)
        ]
        rows += [r"0 & \text{otherwise}"] * (not self._covers_space)
        return (
            rows[0]
            if len(self) == len(rows) == 1
            else "\\begin{cases} " + " \\\\ ".join(rows) + " \\end{cases}"
        )

    def _repr_latex_(self) -> str:
        return f"$${self.to_latex()}$$"

    def cases(self) -> list[tuple[str, str]]:
        """Each region and its polynomial as texts."""
        return [
            (re.sub(r"x([0-9]+)", lambda m: self.variables[int(m[1]) - 1], str(region)), str(poly))
            for region, poly in zip(self.regions, self._calculus.pieces.values(), strict=True)
        ]

    def __str__(self) -> str:
        lines = [f"{poly}   if {where}" if where else poly for where, poly in self.cases()]
        return "\n".join(lines + ["0   otherwise"] * (not self._covers_space))

    __repr__ = __str__
