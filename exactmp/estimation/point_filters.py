"""The filters that carry one state from event to event."""

from typing import Any

from exactmp.algebra.rounding import RESOLUTION
from exactmp.algebra.scalars import ScalarLike, Vector
from exactmp.estimation.blocks import Inversion
from exactmp.estimation.filtering import Filter, Measured
from exactmp.estimation.inversion import invert
from exactmp.systems.model import Model


class InverseFilter(Filter):
    """tac2019, Algorithm 3: predict by the expectation, and correct by `invert`."""

    method = "inverse"

    def __init__(self, model: Model, resolution: ScalarLike = RESOLUTION) -> None:
        super().__init__(model, resolution)
        self._state = self.system.x0.midpoint

    def _update(self, z: Measured, u: Vector) -> tuple[Vector, Vector, bool, dict[str, Any]]:
        prediction = self.system.predict(self._state, u)
        found = invert(self.system.C, z, prediction, self.resolution)
        self._state = found.state
        return prediction, found.state, found.consistent, _misfits(found)


def _misfits(found: Inversion) -> dict[str, Any]:
    return {} if found.consistent else {"misfit": found.misfit, "least_misfit": found.least_misfit}
