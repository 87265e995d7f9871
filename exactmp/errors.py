"""The exceptions of exactmp, and the checks of arguments that every package shares."""

import difflib
import numbers
import sys
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ContextDecorator, contextmanager


class ExactmpError(Exception):
    """The base class of every error that exactmp raises on purpose.

    Examples
    --------
    >>> issubclass(InputError, ExactmpError), issubclass(ToolkitError, ExactmpError)
    (True, True)
    """


class InputError(ExactmpError, ValueError):
    """An argument or a file is invalid. The message gives the cause and how to correct it.

    It is also a ``ValueError``.

    Examples
    --------
    >>> from exactmp import Interval
    >>> Interval(2, 1)
    Traceback (most recent call last):
        ...
    exactmp.errors.InputError: the interval [2,1] has low above high; swap its ends
    """


class LimitError(InputError):
    """An input or a result is larger than a stated limit.

    It is an `InputError`. The limit on generators, zones and pieces is set with `limit`.

    Examples
    --------
    >>> from exactmp import Zone
    >>> Zone(dimension=10**6)
    Traceback (most recent call last):
        ...
    exactmp.errors.LimitError: the dimension is 1000000, and the limit is 5,000
    """


class OperandError(InputError, TypeError):
    """An operator has no mathematical meaning for its operands.

    It is an `InputError` and a ``TypeError``, and its message says what to write instead. Inside a
    claim it is also raised for ``==`` between unrelated types or shapes, and for a matrix or a set
    that is used as a condition.

    Examples
    --------
    >>> from exactmp import Matrix
    >>> Matrix("1 2") * Matrix("3; 4")
    Traceback (most recent call last):
        ...
    exactmp.errors.OperandError: A * B is not defined between matrices; write A @ B for ⊗
    """


class NotLiveError(InputError):
    """An event graph is deadlocked, because one of its cycles holds no token.

    Parameters
    ----------
    cycle : tuple[str, ...]
        The names of the transitions on that cycle, in order.

    Attributes
    ----------
    cycle : tuple[str, ...]
        The same names.

    Examples
    --------
    >>> from exactmp import Graph, cycle_ratio
    >>> cycle_ratio(Graph(2, [(0, 1, 3, 0), (1, 0, 5, 0)]))
    Traceback (most recent call last):
        ...
    exactmp.errors.NotLiveError: the cycle '0' → '1' → '0' holds no token, ...
    """

    def __init__(self, cycle: tuple[str, ...]) -> None:
        self.cycle = cycle
        path = " → ".join(quoted(name) for name in (*cycle, cycle[0]))
        super().__init__(f"the cycle {path} holds no token, so it never fires; put a token on it")

    def __reduce__(self) -> tuple[object, ...]:
        return NotLiveError, (self.cycle,)


class ToolkitError(ExactmpError, RuntimeError):
    """An internal cross-check failed. This is a bug in exactmp, not a fault of the input.

    It is also a ``RuntimeError``. Code that catches `InputError` does not hide it.

    Examples
    --------
    >>> issubclass(ToolkitError, InputError)
    False
    """


class InputWarning(UserWarning):
    """A file or a frame was read, but a part of it may not mean what its author intended.

    The command line prints these as notes. To make them errors in Python, call
    ``warnings.simplefilter("error", InputWarning)``.

    Examples
    --------
    >>> issubclass(InputWarning, UserWarning)
    True
    """


def warn(message: str) -> None:
    """Issue an `InputWarning` at the first caller outside exactmp."""
    frame, level = sys._getframe(), 1
    while frame.f_back and str(frame.f_globals.get("__name__")).startswith("exactmp."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put ``place`` in front of the message of an input error."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
        raise


class _LongIntegers(ContextDecorator):
    """Lifts Python's refusal to print an integer of over 4,300 digits, which SymPy meets too.

    The setting belongs to the process, so the last thread to leave puts it back.
    """

    def __init__(self) -> None:
        self._lock, self._users, self._usual = threading.Lock(), 0, 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._usual = sys.get_int_max_str_digits()
                sys.set_int_max_str_digits(0)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                sys.set_int_max_str_digits(self._usual)


long_integers = _LongIntegers()


def quoted(value: object, width: int = 40) -> str:
    """A value as a message shows it: short, and free of control characters."""
    with long_integers:
        text = str(value) if isinstance(value, numbers.Rational) else repr(value)
    return text if len(text) <= width else f"{text[: width - 1]}…"


def counted(count: int, noun: str, plural: str = "") -> str:
    """``1 row``, ``2 rows``."""
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def unknown(kind: str, name: str, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among ``choices``."""
    known = list(choices)
    close = difflib.get_close_matches(str(name)[:100], known, n=1)
    hint = f"did you mean {close[0]!r}? Choose" if close else "choose"
    return InputError(f"unknown {kind} {quoted(name)}; {hint} from {', '.join(known)}")


def did_you_mean(name: str, choices: Iterable[str], form: str = "; did you mean {}?") -> str:
    """A question that offers the nearest of ``choices``; empty if none is near."""
    by_case = {choice[:100].casefold(): choice for choice in choices}
    close = difflib.get_close_matches(name[:100].casefold(), by_case, n=1)
    return form.format(quoted(by_case[close[0]])) if close else ""


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} is {quoted(value)}; give a text in quotes")
    return value


def whole_number(name: str, value: object, least: int = 0, most: int | None = None) -> int:
    """``value`` as an int, checked to lie between ``least`` and ``most``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} is {quoted(value)}; give a whole number, {least} or more")
    if most is not None and int(value) > most:
        raise LimitError(f"{name} is {quoted(value)}, and the limit is {most:,}")
    return int(value)
