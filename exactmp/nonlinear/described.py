"""Models that are compared, pickled and printed as the arguments that build them."""

from abc import ABC, abstractmethod
from typing import Any

from exactmp.algebra.latex import Typeset


class Described(Typeset, ABC):
    @abstractmethod
    def arguments(self) -> dict[str, Any]:
        """Texts and counts that build this model again."""

    def __eq__(self, other: object) -> bool:
        return repr(self) == repr(other) if isinstance(other, Described) else NotImplemented

    def __hash__(self) -> int:
        return hash(repr(self))

    def __getstate__(self) -> dict[str, Any]:
        return self.arguments()

    def __setstate__(self, keys: dict[str, Any]) -> None:
        vars(self).update(vars(type(self)(**keys)))

    def __repr__(self) -> str:
        keys = ", ".join(f"{key}={value!r}" for key, value in self.arguments().items())
        return f"{type(self).__name__}({keys})"
