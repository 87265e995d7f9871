"""Exact scalars: the rationals, with ε (−∞) and ⊤ (+∞) as values of their own.

A finite scalar is a plain ``gmpy2.mpq``, so Python's operators keep their usual meaning:
``max`` is ⊕, ``min`` is ∧ and ``+`` is ⊗.
"""

from __future__ import annotations

import math
import numbers
import operator
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from enum import Enum
from typing import Any, Final, TypeAlias

from gmpy2 import mpq as mpq  # Exported, so that a printed value can be pasted back.
from gmpy2 import mpz

from exactmp.algebra import latex
from exactmp.errors import InputError, LimitError, quoted

MAX_DIGITS: Final = 100_000
MAX_EXPONENT: Final = 1_000


class Infinity(Enum):
    """The type of ``EPS`` and ``TOP``. ε absorbs in a sum: ``EPS + TOP`` is ``EPS``."""

    EPS = -math.inf
    TOP = math.inf

    def __repr__(self) -> str:
        return self._name_

    def __str__(self) -> str:
        return str(self._value_)

    def __float__(self) -> float:
        return float(self._value_)

    def __hash__(self) -> int:
        return hash(self._value_)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, float) and other == self._value_)

    def __lt__(self, other: Scalar | int) -> bool:
        return self is EPS and self != other

    def __le__(self, other: Scalar | int) -> bool:
        return self is EPS or self == other

    def __gt__(self, other: Scalar | int) -> bool:
        return self is TOP and self != other

    def __ge__(self, other: Scalar | int) -> bool:
        return self is TOP or self == other

    def __neg__(self) -> Infinity:
        return TOP if self is EPS else EPS

    def __abs__(self) -> Infinity:
        return TOP

    def __add__(self, other: Scalar | int) -> Infinity:
        return EPS if other == EPS else self

    __radd__ = __add__

    def __sub__(self, other: Scalar | int) -> Infinity:
        return self + -other

    def __rsub__(self, other: Scalar | int) -> Infinity:
        return -self + other


EPS: Final = Infinity.EPS
TOP: Final = Infinity.TOP
ZERO: Final = mpq(0)
ONE: Final = mpq(1)

Scalar: TypeAlias = mpq | Infinity
# Whatever `scalar` converts. Those types share no base class, so it checks them as it runs.
ScalarLike: TypeAlias = Any

_EPS_WORDS = ("ε", "ϵ", "eps", "epsilon", ".", "-inf", "-infinity", "-oo", "-∞")
_TOP_WORDS = ("⊤", "top", "inf", "+inf", "infinity", "+infinity", "oo", "+oo", "∞", "+∞")
_WORDS: dict[str, Scalar] = (
    {"e": ZERO} | dict.fromkeys(_EPS_WORDS, EPS) | dict.fromkeys(_TOP_WORDS, TOP)
)
_FRACTION = re.compile(r"([+-]?)([0-9]+) *//? *([0-9]+)")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*+)(?:\.([0-9]*+))?(?:e([+-]?[0-9]+))?")


def scalar(value: ScalarLike) -> Scalar:
    """Convert a number or its spelling. A float means its shortest decimal.

    >>> scalar(0.1), scalar("−7/2"), scalar("1e-3"), scalar("e"), scalar("ε")
    (mpq(1,10), mpq(-7,2), mpq(1,1000), mpq(0,1), EPS)
    """
    if isinstance(value, (mpq, Infinity)):
        return value
    if type(value) is int:
        return mpq(value)
    if isinstance(value, str):
        return _parse(value)
    if not isinstance(value, bool):
        if isinstance(value, numbers.Rational):
            return mpq(int(value.numerator), int(value.denominator))
        if isinstance(value, (numbers.Real, Decimal)) or getattr(value, "is_Number", False):
            return _parse(str(value))
    raise InputError(f"{quoted(value)} is not a rational number; write one such as 3, -7/2 or 0.25")


def _parse(text: str) -> Scalar:
    if len(text) > MAX_DIGITS:
        raise LimitError(f"{quoted(text)} is longer than the limit of {MAX_DIGITS:,} digits")
    word = text.strip().lower().replace("−", "-").replace("–", "-")
    if word in _WORDS:
        return _WORDS[word]
    if match := _DECIMAL.fullmatch(word):
        sign, whole, decimals, exponent = match.groups("")
        power = mpz(exponent.lstrip("+") or "0", 10)
        if abs(power) > MAX_EXPONENT:
            raise LimitError(f"the exponent of {quoted(text)} is past the limit of ±{MAX_EXPONENT}")
        size = mpq(mpz(whole + decimals, 10)) * mpq(10) ** (int(power) - len(decimals))
    elif match := _FRACTION.fullmatch(word):
        sign, numerator, denominator = match.groups()
        if not denominator.strip("0"):
            raise InputError(f"{quoted(text)} divides by zero; write inf or -inf for ⊤ or ε")
        size = mpq(mpz(numerator, 10), mpz(denominator, 10))
    else:
        raise InputError(f"{quoted(text)} is not a number; write one such as 3, -7/2, 0.25 or ε")
    return -size if sign == "-" else size


def finite(value: ScalarLike, name: str = "the number") -> mpq:
    """Convert a number that may be neither ε nor ⊤."""
    number = scalar(value)
    if isinstance(number, Infinity):
        raise InputError(f"{name} is {number}; give a finite number")
    return number


def to_sympy(value: Scalar) -> Any:
    """A SymPy rational, or ∓oo for ε and ⊤."""
    import sympy

    if isinstance(value, Infinity):
        return -sympy.oo if value is EPS else sympy.oo
    return sympy.Rational(int(value.numerator), int(value.denominator))


def positive(value: ScalarLike, name: str) -> mpq:
    """Convert a finite number that must be above zero."""
    number = finite(value, name)
    if number <= 0:
        raise InputError(f"{name} is {number}; give a number above 0")
    return number


def residual(a: Scalar, b: Scalar) -> Scalar:
    r"""a \ b, the greatest x with a ⊗ x ≤ b.

    >>> residual(scalar(2), scalar(5)), residual(EPS, EPS), residual(TOP, TOP)
    (mpq(3,1), TOP, TOP)
    """
    return -(a + -b)


def distance(a: Scalar, b: Scalar) -> Scalar:
    """|a − b| for two scalars, which is 0 between equal infinities."""
    return ZERO if a == b else max(a - b, b - a)


class Vector(tuple[Scalar, ...], latex.Typeset):
    """A tuple of scalars with the operators of a matrix. `vector` makes one.

    The order is entrywise, where a plain tuple's is that of a dictionary; ``+`` is ⊕, ``&`` is ∧,
    and ``c * x`` adds c to every entry. To join two vectors, write ``(*x, *y)``.
    """

    __slots__ = ()

    def _paired(self, other: Any, operation: Callable[[Any, Any], Any]) -> Iterator[Any]:
        if not isinstance(other, (tuple, list)) or len(other) != len(self):
            raise InputError(f"{quoted(other)} is not a vector of {len(self)} entries")
        return map(operation, self, map(scalar, other))

    def __le__(self, other: Any) -> bool:
        return all(self._paired(other, operator.le))

    def __ge__(self, other: Any) -> bool:
        return all(self._paired(other, operator.ge))

    def __lt__(self, other: Any) -> bool:
        return self <= other and not self >= other

    def __gt__(self, other: Any) -> bool:
        return self >= other and not self <= other

    def __add__(self, other: Any) -> Vector:
        return Vector(self._paired(other, max))

    def __and__(self, other: Any) -> Vector:
        return Vector(self._paired(other, min))

    def __mul__(self, factor: ScalarLike) -> Vector:
        return Vector(scalar(factor) + x for x in self)

    def __neg__(self) -> Vector:
        return Vector(-x for x in self)

    __radd__, __rand__, __rmul__ = __add__, __and__, __mul__

    def to_latex(self) -> str:
        return latex.matrix([x] for x in self)
