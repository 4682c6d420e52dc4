"""Numbers: exact rationals, and intervals around what `exp` and `log` give."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any, NoReturn, TypeAlias

from hoare2.semantics.truth import Exhausted, Undecided

Real: TypeAlias = Any
"""An int, a Fraction, an Interval or a Many."""

_PRECISION = 128
MOST_BITS = 1 << 17


class TooLarge(Exhausted):
    """Each operation on such a number would take long, and its square much longer."""


class Many:
    """A number for each of many runs that are made at once, with Python's operators. See falsification/clouds.py."""

    __slots__ = ()
    operations = 0
    """Counts those on any of them. What is computed while it rises holds of some runs alone, and is not to be kept."""

    extreme: Callable[[Real, bool], Real]
    exp: Callable[[], Real]
    log: Callable[[], Real]

    def __bool__(self) -> bool:
        number: Real = self
        return bool(number < 0 or number > 0)

    def __int__(self) -> NoReturn:
        raise Undecided("this needs one number, and the runs have many")

    __float__ = __rfloordiv__ = __rmod__ = lambda self, *_: int(self)


class Interval:
    """One real number between two rationals.

    Operations are cached, so that one computation gives one object, which is equal to itself.
    """

    __slots__ = ("high", "low")

    def __init__(self, low: Fraction, high: Fraction) -> None:
        self.low, self.high = _round(low, math.floor), _round(high, math.ceil)

    def __float__(self) -> float:
        return float((self.low + self.high) / 2)

    def __add__(self, other: Real) -> Real:
        if isinstance(other, Many):
            return NotImplemented
        return _enclose(operator.add, self, other) if other != 0 else self

    def __mul__(self, other: Real) -> Real:
        if isinstance(other, Many):
            return NotImplemented
        return _enclose(operator.mul, self, other) if other != 1 else self

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Real:
        return self * -1

    def __sub__(self, other: Real) -> Real:
        return 0 if other is self else self + -other

    def __rsub__(self, other: Real) -> Real:
        return -self + other

    def __abs__(self) -> Real:
        return maximum(self, -self)

    def __lt__(self, other: Real) -> bool:
        return _below(self, other)

    def __gt__(self, other: Real) -> bool:
        return _below(other, self)

    def __le__(self, other: Real) -> bool:
        return not _below(other, self)

    def __ge__(self, other: Real) -> bool:
        return not _below(self, other)


def _round(bound: Fraction, direction: Callable[[Fraction], int]) -> Fraction:
    size = bound.numerator.bit_length() - bound.denominator.bit_length()
    _limit(abs(size))
    if bound.denominator.bit_length() <= 2 * _PRECISION:
        return bound
    unit = Fraction(2) ** (size - _PRECISION)
    return direction(bound / unit) * unit


def _limit(bits: float, most: int = MOST_BITS) -> None:
    if bits > most:
        raise TooLarge(f"a number grows past {most:,} bits")


def is_number(value: object) -> bool:
    return type(value) in (int, Fraction, Interval) or isinstance(value, Many)


def approximately(number: Real) -> float:
    """The nearest float, kept small enough for sums and differences to be finite."""
    try:
        return max(-1e300, min(1e300, float(number)))
    except OverflowError:
        return 1e300 if number > 0 else -1e300


def bounds(number: Real) -> tuple[Fraction, Fraction]:
    if isinstance(number, Interval):
        return number.low, number.high
    if not isinstance(number, int | Fraction):
        raise Undecided("it depends on the value of a quantified variable")
    return Fraction(number), Fraction(number)


def _many(left: Real, right: Real) -> bool:
    return isinstance(left, Many) or isinstance(right, Many)


def _below(left: Real, right: Real) -> bool:
    if _many(left, right):
        return bool(left < right if isinstance(left, Many) else right > left)
    (low, high), (other_low, other_high) = bounds(left), bounds(right)
    if high < other_low or low >= other_high or left is right:
        return high < other_low
    raise Undecided("two numbers that come from exp or log are too close to compare")


@lru_cache(maxsize=1 << 12)
def _enclose(operation: Callable[[Real, Real], Real], left: Real, right: Real) -> Real:
    """For an operation that is monotone in each argument, the extremes are at the corners."""
    corners = [operation(one, other) for one in bounds(left) for other in bounds(right)]
    low, high = min(corners), max(corners)
    return low if low == high else Interval(low, high)


def bounded(number: Real, most: int = MOST_BITS) -> Real:
    """The number, unless it has more than `most` bits."""
    exact = number.high if isinstance(number, Interval) else number
    if isinstance(exact, int | Fraction):
        _limit(exact.numerator.bit_length() + exact.denominator.bit_length(), most)
    return number


def multiply(left: Real, right: Real, most: int = MOST_BITS) -> Real:
    return bounded(left * right, most)


def divide(left: Real, right: Real, most: int = MOST_BITS) -> Real:
    if not (right > 0 or right < 0):
        return 0
    if (isinstance(left, Interval) or isinstance(right, Interval)) and not _many(left, right):
        return 1 if left is right else bounded(_enclose(operator.truediv, left, right), most)
    return bounded(Fraction(left, right) if type(left) is type(right) is int else left / right, most)


def quotient(left: Real, right: Real) -> Real:
    """Euclidean division."""
    return left // right if right > 0 else -(left // -right) if right < 0 else 0


def remainder(left: Real, right: Real) -> Real:
    return left % abs(right) if right else 0


def power(base: Real, exponent: Real, most: int = MOST_BITS) -> Real:
    result, exponent = 1, int(exponent)
    while exponent > 0:
        result = multiply(result, base, most) if exponent % 2 else result
        exponent //= 2
        base = multiply(base, base, most) if exponent else base
    return result


def minimum(left: Real, right: Real) -> Real:
    if _many(left, right):
        return left.extreme(right, False) if isinstance(left, Many) else right.extreme(left, False)
    try:
        return left if left <= right else right
    except Undecided:
        return _enclose(min, left, right)


def maximum(left: Real, right: Real) -> Real:
    if _many(left, right):
        return left.extreme(right, True) if isinstance(left, Many) else right.extreme(left, True)
    try:
        return left if left >= right else right
    except Undecided:
        return _enclose(max, left, right)


def exp(number: Real) -> Real:
    if isinstance(number, Many):
        return number.exp()
    _limit(2 * math.ceil(max(map(abs, bounds(number)))))
    return 1 if number == 0 else _increasing("mpf_exp", number)


def log(number: Real) -> Real:
    if number <= 0 or number == 1:
        return 0
    return number.log() if isinstance(number, Many) else _increasing("mpf_log", number)


@lru_cache(maxsize=1 << 10)
def _increasing(function: str, number: Real) -> Interval:
    from mpmath import libmp

    def rounded(bound: Fraction, direction: str) -> Fraction:
        argument = libmp.from_rational(bound.numerator, bound.denominator, _PRECISION, direction)
        numerator, denominator = libmp.to_rational(getattr(libmp, function)(argument, _PRECISION, direction))
        return Fraction(int(numerator), int(denominator))

    low, high = bounds(number)
    low, high = rounded(low, libmp.round_floor), rounded(high, libmp.round_ceiling)
    # mpmath rounds an approximation, so its last bits are not trusted.
    margin = max(abs(low), abs(high)) / 2 ** (_PRECISION - 8)
    return Interval(low - margin, high + margin)
