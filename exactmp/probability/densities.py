"""Joint laws of times that are made from each other by maxima and independent delays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from exactmp.algebra.scalars import ScalarLike, Vector, finite
from exactmp.errors import InputError, quoted, unknown
from exactmp.probability import cells
from exactmp.probability.calculus import Calculus
from exactmp.probability.formulas import Formula, zone_of
from exactmp.probability.laws import Law
from exactmp.probability.literals import delay
from exactmp.sets.unions import ZoneUnion
from exactmp.sets.zones import Zone


class JointDensity:
    """A piecewise polynomial over zones, with mass on the faces where a difference is fixed.

    It starts without variables. Moments are those of the density divided by its `mass`.

    >>> joint = JointDensity().with_maximum("x1", {None: "[0,1]"})
    >>> joint = joint.with_maximum("x2", {"x1": "[0,1]"})
    >>> joint.with_maximum("x3", {"x1": "[0,2]", "x2": "[0,1]"}).mean("x3")
    mpq(43,24)
    """

    def __init__(self, calculus: Calculus | None = None) -> None:
        self.calculus = calculus or Calculus.uniform()

    @property
    def variables(self) -> tuple[str, ...]:
        return self.calculus.names

    def _known(self, *names: str) -> None:
        for name in names:
            if name not in self.variables:
                raise unknown("variable", name, self.variables)

    def with_maximum(self, name: str, terms: Any) -> JointDensity:
        """Add the variable max(source + delay) over a mapping, or a list of such pairs.

        The source ``None`` is the time 0. Each delay is new, and independent of all else.
        """
        if name in self.variables or not (
            isinstance(name, str) and name.isascii() and name.isidentifier()
        ):
            raise InputError(f"{quoted(name)} is taken or is no plain name; give one such as x1")
        pairs = (
            (source, delay(time))
            for source, time in (terms.items() if isinstance(terms, Mapping) else terms)
        )
        arcs = [(source, time) for source, time in pairs if isinstance(time, Law)]
        self._known(*(source for source, _ in arcs if source is not None))
        if not arcs:
            raise InputError(f"{name} would be ε; give it a delay")
        return JointDensity(self.calculus.with_maximum(name, arcs))

    def __mul__(self, other: JointDensity) -> JointDensity:
        """The product, in which variables of one name are the same."""
        return JointDensity(self.calculus.times(other.calculus))

    def marginal(self, *names: str) -> JointDensity:
        """Integrate the other variables out, and put these in the order given."""
        self._known(*names)
        rest = self.calculus
        for name in self.variables:
            if name not in names:
                rest = rest.integrated(name)
        kept = tuple(dict.fromkeys(names))
        return JointDensity(rest if rest.names == kept else rest.arranged(kept))

    def given(self, name: str, value: ScalarLike) -> tuple[JointDensity, bool]:
        """The other variables where one has a value, and whether that value is an atom.

        The result's `mass` is the value's probability if so, and otherwise its density: the limit
        from above, or from below at the end of the support.
        """
        self._known(name)
        for mode in ("mass", "above", "below"):
            part = JointDensity(self.calculus.sliced(name, finite(value, "the value"), mode))
            if part.mass:
                break
        return part, mode == "mass"

    @cached_property
    def mass(self) -> mpq:
        """The integral over all variables."""
        return self.calculus.total()

    def normalised(self) -> JointDensity:
        return JointDensity(self.calculus.scaled(1 / self._positive_mass()))

    def _positive_mass(self) -> mpq:
        if not self.mass:
            raise InputError("the density is 0 throughout, so it has no moments")
        return self.mass

    def moment(self, *names: str) -> mpq:
        """The expectation of the product of some variables."""
        margin = self.marginal(*names).calculus
        mass = vars(self).setdefault("mass", margin.total())
        for name in names:
            margin = margin.weighted(name)
        return margin.total() / (mass or self._positive_mass())

    def mean(self, name: str) -> mpq:
        return self.moment(name)

    def moments(self, names: Sequence[str] | None = None) -> tuple[Vector, tuple[Vector, ...]]:
        """The means and the covariance matrix of some variables; by default, of all."""
        chosen = self.variables if names is None else names
        pairs = {(a, b): self.marginal(a, b) for i, a in enumerate(chosen) for b in chosen[i + 1 :]}
        singles = {
            a: next((m for key, m in pairs.items() if a in key), self).marginal(a) for a in chosen
        }
        means = {a: single.mean(a) for a, single in singles.items()}
        spread = {
            key: margin.moment(*key) - means[key[0]] * means[key[1]]
            for key, margin in (pairs | {(a, a): single for a, single in singles.items()}).items()
        }
        rows = (
            Vector(spread[(a, b) if (a, b) in spread else (b, a)] for b in chosen) for a in chosen
        )
        return Vector(means.values()), tuple(rows)

    @cached_property
    def disjoint(self) -> Calculus:
        return self.calculus.disjoint()

    @cached_property
    def faces(self) -> dict[Zone, Formula]:
        """The density on each face that carries mass, in the variables that are free there.

        The face without any equality is the whole space.
        """
        scale, found = self.disjoint.scale, {}
        by_face: dict[cells.Cell, dict[cells.Cell, cells.Poly]] = {}
        for cell, poly in self.disjoint.pieces.items():
            by_face.setdefault(cells.face_of(cell), {})[cell] = poly
        for face, pieces in by_face.items():
            found[zone_of(face, scale)] = Formula(Calculus(self.variables, scale, pieces))
        return found

    @property
    def density(self) -> Formula:
        """The ordinary density: that of the part which lies on no face."""
        nothing = Formula(Calculus(self.variables, 1, {}))
        return self.faces.get(Zone(dimension=len(self.variables)), nothing)

    def support(self) -> ZoneUnion:
        """The closed set on which the mass lies."""
        zones = (region.closure() for part in self.faces.values() for region in part.regions)
        return ZoneUnion(zones, len(self.variables))

    def __repr__(self) -> str:
        return f"<JointDensity of {', '.join(self.variables)}: {len(self.calculus.pieces)} pieces>"
