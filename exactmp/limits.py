"""The limit on results that can grow exponentially, and reports of progress on them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from exactmp.errors import LimitError, whole_number
from exactmp.progress import progress

DEFAULTS = {
    "generators": 100_000,
    "zones": 20_000,
    "pieces": 100_000,
    "corners": 100_000,
    "monomials": 100_000,
}

Listener = Callable[[int, str], None]
_settings: ContextVar[tuple[int | None, Listener | None]] = ContextVar(
    "limit", default=(None, None)
)


@contextmanager
def limit(most: int | None = None, progress: Listener | None = None) -> Iterator[None]:
    """Context manager that sets how many generators, zones, pieces or monomials a result holds.

    These numbers can grow exponentially. A computation that passes the limit raises `LimitError`.
    An argument that is left out keeps its value from the enclosing context.

    A limit above the default also raises, in proportion, the limits on work and on memory that
    the manual's page on limits lists.

    Parameters
    ----------
    most : int, optional
        The limit. Outside any context it is 20,000 zones, and 100,000 of each of the others.
    progress : callable, optional
        Called as ``progress(count, description)`` while such a result is built.

    Yields
    ------
    None
        The settings hold until the ``with`` block ends.

    Raises
    ------
    InputError
        If ``most`` is not a positive whole number.

    Examples
    --------
    >>> from exactmp import ZoneUnion
    >>> with limit(1):
    ...     ZoneUnion(["x1 < 0", "x1 > 1"])
    Traceback (most recent call last):
        ...
    exactmp.errors.LimitError: there are more zones than the limit of 1; ...
    """
    outer_most, outer_progress = _settings.get()
    size = outer_most if most is None else whole_number("the limit", most, least=1)
    token = _settings.set((size, progress or outer_progress))
    try:
        yield
    finally:
        _settings.reset(token)


@contextmanager
def progress_bar(label: str = "Computing") -> Iterator[None]:
    """Context manager that shows how far a long computation of pieces, zones or generators is.

    The bar goes to standard error if that is a terminal, and disappears at the end. In a notebook,
    pass a function of your own to `limit`.

    Parameters
    ----------
    label : str, default "Computing"
        The word in front of the bar.

    Yields
    ------
    None
        The bar stays until the ``with`` block ends.

    Examples
    --------
    >>> from exactmp import MaximumFormulas
    >>> with progress_bar():
    ...     len(MaximumFormulas("[0,1] [0,2] [0,3]").expectation) > 10
    True
    """
    with progress(label) as advance, limit(progress=advance):
        yield


def current_limit() -> int | None:
    return _settings.get()[0]


def report(count: int, description: str) -> None:
    """Report progress on work that has no limit."""
    if listener := _settings.get()[1]:
        listener(count, description)


def account(count: int, things: str, stage: str = "") -> None:
    """Report a count of generators, zones or pieces, and stop if it is past the limit."""
    most = current_limit() or DEFAULTS[things]
    report(count, f"{things} {stage}".strip())
    if count > most:
        raise LimitError(
            f"there are more {things} than the limit of {most:,}; raise it with --limit, "
            "or with exactmp.limit(n) in Python"
        )


# A step is work of about a microsecond. Steps are counted, not timed, so every machine stops alike.
MAX_STEPS = 20_000_000
MAX_MEMORY = 4 * 10**9


def _raised(amount: int, things: str) -> int:
    usual = DEFAULTS[things]
    return amount * max(usual, current_limit() or usual) // usual


def _mend(things: str) -> str:
    return (
        f"raise the limit with --limit or exactmp.limit(n), where {2 * DEFAULTS[things]} doubles it"
    )


def check_memory(what: str, size: int) -> None:
    """Refuse work that is expected to take this many bytes, if that is past the limit."""
    if size > (most := _raised(MAX_MEMORY, "pieces")):
        raise LimitError(
            f"{what} would take about {size / 1e9:,.1f} GB, and the limit is {most / 1e9:,g} GB; "
            f"ask for fewer, or {_mend('pieces')}"
        )


@dataclass
class _Allowance:
    left: int
    refusal: str


_allowance: ContextVar[_Allowance | None] = ContextVar("allowance", default=None)


@contextmanager
def bounded_work(task: str, things: str) -> Iterator[None]:
    """Bound the steps that are spent within, in proportion to a raised limit on ``things``."""
    steps = _raised(MAX_STEPS, things)
    refusal = f"{task} needs more work than the limit of {steps:,} steps; {_mend(things)}"
    token = _allowance.set(_Allowance(steps, refusal))
    try:
        yield
    finally:
        _allowance.reset(token)


def spend(steps: int) -> None:
    """Count some steps, if this is within `bounded_work`."""
    if allowance := _allowance.get():
        allowance.left -= steps
        if allowance.left < 0:
            raise LimitError(allowance.refusal)
