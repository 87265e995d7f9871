"""The limit on results that can grow exponentially, the caps on work and memory, and progress."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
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
_capped: ContextVar[bool] = ContextVar("capped", default=False)


@contextmanager
def limit(
    most: int | None = None, progress: Listener | None = None, *, capped: bool | None = None
) -> Iterator[None]:
    """Context manager that sets how many generators, zones, pieces or monomials a result holds.

    These numbers can grow exponentially. A computation that passes the limit raises `LimitError`.
    An argument that is left out keeps its value from the enclosing context.

    Parameters
    ----------
    most : int, optional
        The limit. Outside any context it is 20,000 zones, and 100,000 of each of the others.
    progress : callable, optional
        Called as ``progress(count, description)`` while such a result is built.
    capped : bool, optional
        Whether to stop, as commands do, at about 20 s of work for one step and at 4 GB; the
        manual's page on limits lists where. A ``most`` above the default raises both caps in
        proportion. Outside any context, there are no such caps.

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
    caps = _capped.set(_capped.get() if capped is None else capped)
    try:
        yield
    finally:
        _capped.reset(caps)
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


def is_capped() -> bool:
    return _capped.get()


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


def check_count(what: str, count: int, usual: int) -> None:
    """Refuse a size at which one step is known to take too long, unless the limit is raised."""
    if count > (most := _raised(usual, "pieces")):
        raise LimitError(f"{what} are more than the limit of {most:,}; {_mend('pieces')}")


def _machine_memory() -> int | None:
    """The bytes that this process can have at most, where the system tells."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
        allowed = resource.getrlimit(resource.RLIMIT_AS)[0]
        return physical if allowed == resource.RLIM_INFINITY else min(physical, allowed)
    return None


def check_memory(what: str, size: int) -> None:
    """Refuse work that is expected to take this many bytes, if that is past the limit."""
    if size <= (most := _raised(MAX_MEMORY, "pieces")):
        return
    if not is_capped():
        most = max(most, _machine_memory() or size)
    if size > most:
        mend = _mend("pieces") if is_capped() else "that is all the memory there is"
        raise LimitError(
            f"{what} may take {size / 1e9:,.2f} GB, and the limit is {most / 1e9:,.3g} GB; {mend}"
        )


@dataclass
class _Allowance:
    left: int
    refusal: str


_allowance: ContextVar[_Allowance | None] = ContextVar("allowance", default=None)


@contextmanager
def bounded_work(task: str, things: str) -> Iterator[None]:
    """If capped, bound the steps within, in proportion to a raised limit on ``things``."""
    steps = _raised(MAX_STEPS, things)
    refusal = f"{task} needs more work than the limit of {steps:,} steps; {_mend(things)}"
    token = _allowance.set(_Allowance(steps, refusal) if is_capped() else None)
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
