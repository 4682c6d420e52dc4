"""How numbers are written, and how tightly each operator binds."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction

# Loosest first. A `match` takes every arm that follows it; the OPEN_ENDED forms take all else.
ANY, OPEN_ENDED, IFF, IMPLIES, OR, AND, NOT, COMPARE, CONS, SUM, PRODUCT, UNARY, POWER, APPLY, ATOM = range(15)


def numeral(value: Fraction) -> str:
    """A decimal where a short one is exact, and otherwise a fraction."""
    places = next((n for n in range(25) if 10**n % value.denominator == 0), None)
    if places is None:
        return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}"  # `str` refuses very long integers
    sign, digits, _ = Decimal(int(value * 10**places)).as_tuple()
    return str(Decimal((sign, digits, -places))).lower()
