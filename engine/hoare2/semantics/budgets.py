"""What the grade of an `M` type says of the probabilities of events."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from hoare2.logic.grades import ZCDP, Grade
from hoare2.semantics.reals import Real, approximately, bounds

_DEVIATIONS = (0, 0.5, 1, 2, 3, 4, 6, 12)
"""A ρ is tested at ε = 0, and at ρ plus these multiples of its root."""

_ORDERS = [1 + 1.25**power for power in range(-24, 72)]
_UPWARDS = Context(3, ROUND_CEILING)


class Budget(NamedTuple):
    """For each (ε, δ) of the claims and each leading run, `Pr[it is in A] ≤ exp ε · Pr[the other is in B] + δ`."""

    claims: tuple[tuple[Real, Real], ...]
    leaders: tuple[int, ...]
    rho: Real | None = None
    """The zCDP grade that implies the claims, and says more than they do."""


def budget(grade: Grade, amount: Real, delta: Real) -> Budget:
    """`amount` and `delta` are the values of its indices, which are not negative."""
    if grade.kind != ZCDP or not amount > 0:
        return Budget(((amount, delta),), grade.leaders)
    return Budget(implied(bounds(amount)[1]), grade.leaders, amount)


@lru_cache(maxsize=1 << 8)
def implied(rho: Fraction) -> tuple[tuple[Fraction, Fraction], ...]:
    """Some (ε, δ) that follow from a positive ρ, rounded up.

    With L the ratio of the densities, δ is the mean of `max 0 (L - exp ε)`. For each order α that is at most
    `L ^ α · exp (-(α - 1) · ε) · (1 - 1/α) ^ (α - 1) / α`, and the mean of `L ^ α` is at most `exp ((α - 1) · α · ρ)`.
    """
    above, found = max(approximately(rho), 1e-300) * (1 + 1e-9), []
    for rough in (0, *(above + times * math.sqrt(above) for times in _DEVIATIONS)):
        epsilon = _UPWARDS.create_decimal(rough)
        exponent = min((a - 1) * (a * above - float(epsilon) + math.log1p(-1 / a)) - math.log(a) for a in _ORDERS)
        if exponent < 0:
            delta = _UPWARDS.create_decimal(math.exp(max(exponent, -100)) * (1 + 1e-6))
            found.append((Fraction(epsilon), Fraction(delta)))
    return tuple(found) or ((Fraction(0), Fraction(1)),)
