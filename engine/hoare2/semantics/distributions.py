"""The values of `M`: descriptions of a random choice, which can be enumerated or sampled."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from math import floor
from typing import TYPE_CHECKING, TypeAlias

from hoare2.semantics.reals import Many, Real, bounds
from hoare2.semantics.truth import Exhausted, Undecided
from hoare2.semantics.values import Value

if TYPE_CHECKING:
    from random import Random

Weights: TypeAlias = dict[Value, Real]
MOST_OUTCOMES = 100_000
LAPLACE, NORMAL, INTEGERS = "Laplace", "normal", "Laplace on the integers"


class Continuous(Undecided):
    """A distribution has no finite list of outcomes."""


class Finite:
    def __init__(self, outcomes: Iterable[tuple[Value, Real]]) -> None:
        self.weights: Weights = {}
        for value, weight in outcomes:
            if weight != 0:
                self.weights[value] = self.weights.get(value, 0) + weight
            if len(self.weights) > MOST_OUTCOMES:
                raise Exhausted(f"a distribution has more than {MOST_OUTCOMES:,} outcomes")

    @property
    def outcomes(self) -> list[tuple[Value, Real]]:
        return list(self.weights.items())

    @cached_property
    def _cumulative(self) -> tuple[list[Value], list[float]]:
        return list(self.weights), list(accumulate(map(float, self.weights.values())))

    def sample(self, random: Random) -> Value:
        values, totals = self._cumulative
        return random.choices(values, cum_weights=totals)[0]


class _Point(Finite):
    """Sampling makes one for each `munit`, so its value is not hashed until the weights are wanted."""

    def __init__(self, value: Value) -> None:
        self._value = value

    @cached_property
    def weights(self) -> Weights:  # type: ignore[override]
        return {self._value: 1}

    @property
    def outcomes(self) -> list[tuple[Value, Real]]:
        return [(self._value, 1)]

    def sample(self, random: Random) -> Value:
        return self._value


class Noise:
    """A centre, plus noise of some scale. A sample is drawn in floating point, and is exact from then on."""

    def __init__(self, name: str, law: str, centre: Real, scale: Real) -> None:
        self.name, self.law, self.centre, self.scale = name, law, centre, scale

    def sample(self, random: Random) -> Real:
        if self.law == NORMAL:
            return self.centre + self.scale * Fraction(random.gauss(0, 1))
        up, down = random.expovariate(1), random.expovariate(1)
        if self.law == LAPLACE:
            return self.centre + self.scale * Fraction(up - down)
        return self.centre + floor(bounds(self.scale * Fraction(up))[0]) - floor(bounds(self.scale * Fraction(down))[0])

    @property
    def weights(self) -> Weights:
        raise Continuous(
            f"{self.name} draws from {'an infinite' if self.law == INTEGERS else 'a continuous'} distribution"
        )


class Bound:
    """`mlet x = first in rest x`."""

    def __init__(self, first: Distribution, rest: Callable[[Value], Distribution]) -> None:
        self.first = first
        self.rest = rest
        self._weights: Weights | None = None

    @property
    def weights(self) -> Weights:
        if self._weights is not None:
            return self._weights
        before = Many.operations
        branches = ((self.rest(drawn).weights, weight) for drawn, weight in self.first.weights.items())
        weights = Finite((value, p * q) for then, p in branches for value, q in then.items()).weights
        if Many.operations == before:
            self._weights = weights
        return weights

    def sample(self, random: Random) -> Value:
        current: Distribution = self
        pending = []
        while True:
            while isinstance(current, Bound):
                pending.append(current.rest)
                current = current.first
            value = current.sample(random)
            if not pending:
                return value
            current = pending.pop()(value)


Distribution: TypeAlias = Finite | Noise | Bound


def point(value: Value) -> Finite:
    return _Point(value)
