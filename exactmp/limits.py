"""The limit on results that can grow exponentially, and reports of progress on them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from exactmp.errors import LimitError, whole_number

DEFAULTS = {"generators": 100_000, "zones": 20_000, "pieces": 100_000}

Listener = Callable[[int, str], None]
_settings: ContextVar[tuple[int | None, Listener | None]] = ContextVar(
    "limit", default=(None, None)
)


@contextmanager
def limit(most: int | None = None, progress: Listener | None = None) -> Iterator[None]:
    """Within this, a result may have ``most`` generators, zones or pieces.

    ``progress`` hears the count so far and what is being counted. What is left out stays as it is.
    """
    outer_most, outer_progress = _settings.get()
    size = outer_most if most is None else whole_number("the limit", most, least=1)
    token = _settings.set((size, progress or outer_progress))
    try:
        yield
    finally:
        _settings.reset(token)


def account(count: int, things: str, stage: str = "") -> None:
    """Report a count of generators, zones or pieces, and stop if it is past the limit."""
    most, progress = _settings.get()
    most = most or DEFAULTS[things]
    if progress:
        progress(count, f"{things} {stage}".strip())
    if count > most:
        raise LimitError(
            f"there are more {things} than the limit of {most:,}; raise it with --limit, "
            "or with exactmp.limit(n) in Python"
        )
