"""The filter that corrects to the nearest state that explains the measurement."""

from typing import Any

from gmpy2 import mpq

from exactmp.algebra.rounding import round_nearest
from exactmp.algebra.scalars import ZERO, finite
from exactmp.algebra.vectors import Vector
from exactmp.errors import whole_number
from exactmp.estimation.filters.base import Measured, Update
from exactmp.estimation.filters.inverse import InverseFilter
from exactmp.estimation.inversion.blocks import Inversion
from exactmp.estimation.inversion.nearest import BOXES, nearest
from exactmp.systems.model import Model


class NearestFilter(InverseFilter):
    """Predict by the expectation and correct by `nearest`, reporting its certified ``gap``."""

    method = "nearest"

    def __init__(self, model: Model, *, boxes: int = BOXES, **common: Any) -> None:
        super().__init__(model, **common)
        self._boxes = whole_number("boxes", boxes)
        seen = [j for row in self.system.C.arcs for j in row]
        self._are_apart = len(set(seen)) == len(seen) and all(self.system.C.arcs)

    def _moved_from(self, prediction: Vector, z: Measured) -> Update:
        if not self._are_apart or not all(type(x) is mpq for x in (*z, *prediction)):
            return super()._moved_from(prediction, z)
        # Outputs that share no state each shift their own. Rounding then misfits by at most half
        # the resolution, so nothing is left to search or to check.
        C, state = self.system.C, list(prediction)
        for i, row in enumerate(C.arcs):
            shift = finite(z[i]) - finite(C.expect_row(i, prediction))
            for j in row:
                state[j] += shift
        self._state = Vector([round_nearest(x, self.resolution) for x in state])
        return prediction, self._state, True, {"gap": ZERO}

    def _corrected(self, z: Measured, prediction: Vector) -> tuple[Inversion, dict[str, Any]]:
        found = nearest(self.system.C, z, prediction, self.resolution, self._boxes)
        return found, {} if found.gap is None else {"gap": found.gap}
