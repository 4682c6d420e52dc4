"""Many runs of a program at once. Each drawn number is an array, with a row for each run.

The evaluator is the usual one. When a comparison comes out differently for some rows, those are set aside, and
their step is made again. Floating point decides nothing that exact arithmetic might not: each number carries a
bound on its error, and a row whose comparison lies within that bound is lost.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import Any, TypeAlias

import numpy as np

from hoare2.semantics.distributions import INTEGERS, NORMAL, Bound, Distribution, Finite, Noise
from hoare2.semantics.reals import Many, Real, bounds
from hoare2.semantics.truth import Undecided
from hoare2.semantics.values import Value

Array: TypeAlias = Any
"""An array of NumPy, or one number that stands for all its rows."""

Pending: TypeAlias = "tuple[Callable[[Value], Distribution], Pending] | None"

ROUNDING = 2.0**-50
"""The relative error of one operation, with room for the rounding of the bound itself, and for `exp` and `log`."""

_TINY = 1e-300
"""More than is lost when a result underflows."""

_LARGEST_WHOLE = 2.0**52
_OPERATION, _ROW, _DRAW = 9.0, 0.006, 0.02
"""Effort, in about microseconds: of an operation, and for each row of an operation and of a draw."""


class _NoneLeft(Exception):
    """Every row of a step is lost."""


class Crowd:
    """`rows` are the numbers of the runs that have gone the same way so far, in order."""

    def __init__(self, generator: np.random.Generator, size: int) -> None:
        self.rows: Array = np.arange(size)
        self.effort = 0.0
        self._generator = generator
        self._aside: list[Array] = []

    def spend(self, each: float = _ROW) -> None:
        self.effort += _OPERATION + each * len(self.rows)
        Many.operations += 1

    def decide(self, truth: Array, sure: Array) -> bool:
        """The answer of most rows. It goes on with those alone."""
        yes, no = truth & sure, ~truth & sure
        counts = np.count_nonzero(no), np.count_nonzero(yes)
        answer = bool(counts[True] > counts[False])
        if not counts[answer]:
            raise _NoneLeft
        if counts[not answer]:
            self._aside.append(self.rows.compress(no if answer else yes))
        if counts[answer] < len(self.rows):
            self.rows = self.rows.compress(yes if answer else no)
        return answer

    def run(self, distribution: Distribution, finish: Callable[[Value], None], begin: Callable[[], None]) -> None:
        """`finish` gets each outcome, while `rows` are those that drew it. `begin` is called before each step."""
        steps: list[tuple[Array, Callable[[], Distribution | None], Pending]] = [
            (self.rows, lambda: distribution, None)
        ]
        while steps:
            self.rows, step, pending = steps.pop()
            self._aside = []
            self.spend(0)
            begin()
            try:
                current = step()
            except _NoneLeft:
                current = None
            steps += [(rows, step, pending) for rows in self._aside]
            while isinstance(current, Bound):
                pending = current.rest, pending
                current = current.first
            rest, later = pending or (finish, None)
            steps += [(rows, partial(rest, value), later) for rows, value in (self._draw(current) if current else ())]

    def _draw(self, distribution: Finite | Noise) -> Iterator[tuple[Array, Value]]:
        if isinstance(distribution, Noise):
            yield self.rows, self._noise(distribution)
        elif len(outcomes := distribution.outcomes) == 1:
            yield self.rows, outcomes[0][0]
        else:
            self.spend(_DRAW * len(outcomes))
            left, waiting = self._generator.random(len(self.rows)), np.ones(len(self.rows), bool)
            for index, (value, weight) in enumerate(outcomes, 1):
                left -= self.parts(weight)[0]
                here = waiting & (left < 0) if index < len(outcomes) else waiting
                waiting = waiting & ~here
                if here.any():
                    yield self.rows.compress(here), value

    def _noise(self, noise: Noise) -> Real:
        self.spend(_DRAW)
        size, exponential = len(self.rows), self._generator.standard_exponential
        if noise.law == INTEGERS:
            up, down = np.floor(exponential((2, size)) * self.parts(noise.scale)[0])
            return _whole(self, up - down) + noise.centre
        unit = self._generator.standard_normal(size) if noise.law == NORMAL else exponential(size) - exponential(size)
        # The draw is itself a float, so its product with the scale is the draw, and has no error.
        return Cloud(self, unit * self.parts(noise.scale)[0], 0.0) + noise.centre

    def parts(self, number: Real) -> tuple[Array, Array]:
        """The value of a number in each of the rows, and the bound on its error."""
        return number.seen_from(self.rows) if isinstance(number, Cloud) else floated(number)


@lru_cache(maxsize=1 << 10)
def floated(number: Real) -> tuple[float, float]:
    """A float near the number, and the bound on its error."""
    low, high = bounds(number)
    value = float(low)
    return value, 0.0 if low == high == value else float(high - low) + ROUNDING * abs(value) + _TINY


class Cloud(Many):
    """A number in each of the crowd's present rows. `whole` ones are exact integers."""

    __slots__ = ("_crowd", "_made", "_seen", "whole")

    def __init__(self, crowd: Crowd, value: Array, error: Array, whole: bool = False) -> None:
        self._crowd, self.whole = crowd, whole
        self._made = self._seen = crowd.rows, value, error

    def seen_from(self, rows: Array) -> tuple[Array, Array]:
        """A run can only reach a cloud that was made on its way, so these rows are among its own."""
        if self._seen[0] is not rows:
            own, value, error = self._made
            self._crowd.spend()
            places = rows if len(own) == own[-1] + 1 else own.searchsorted(rows)
            self._seen = rows, value.take(places), error.take(places) if isinstance(error, np.ndarray) else error
        return self._seen[1:]

    def _with(self, other: Real) -> tuple[Array, Array, Array, Array]:
        self._crowd.spend()
        return *self._crowd.parts(self), *self._crowd.parts(other)

    def _rounded(self, value: Array, error: Array, whole: bool = False) -> Cloud:
        return _whole(self._crowd, value) if whole else Cloud(self._crowd, value, error + ROUNDING * np.abs(value))

    def _both_whole(self, other: Real) -> bool:
        return self.whole and (other.whole if isinstance(other, Cloud) else type(other) is int and abs(other) < 1 << 52)

    def __add__(self, other: Real) -> Real:
        if type(other) is int and not other:
            return self
        a, near, b, close = self._with(other)
        return self._rounded(a + b, near + close, self._both_whole(other))

    def __mul__(self, other: Real) -> Real:
        if type(other) is int and other in (0, 1):
            return self if other else 0
        a, near, b, close = self._with(other)
        return self._rounded(a * b, np.abs(a) * close + (np.abs(b) + close) * near + _TINY, self._both_whole(other))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Real:
        a, near, _, _ = self._with(0)
        return Cloud(self._crowd, -a, near, self.whole)

    def __abs__(self) -> Real:
        a, near, _, _ = self._with(0)
        return Cloud(self._crowd, np.abs(a), near, self.whole)

    def __sub__(self, other: Real) -> Real:
        if other is self:
            return 0
        a, near, b, close = self._with(other)
        return self._rounded(a - b, near + close, self._both_whole(other))

    def __rsub__(self, other: Real) -> Real:
        return -self + other

    def _quotient(self, a: Array, near: Array, b: Array, close: Array) -> Real:
        """The caller has found that the divisor is not 0, so it is larger than its error."""
        value = a / b
        return self._rounded(value, (near + np.abs(value) * close) / (np.abs(b) - close) + _TINY)

    def __truediv__(self, other: Real) -> Real:
        return self._quotient(*self._with(other))

    def __rtruediv__(self, other: Real) -> Real:
        b, close, a, near = self._with(other)
        return self._quotient(a, near, b, close)

    def __floordiv__(self, other: Real) -> Real:
        if not self._both_whole(other):
            raise Undecided("an integer is too large for floating point")
        a, _, b, _ = self._with(other)
        return _whole(self._crowd, a // b)

    def __mod__(self, other: Real) -> Real:
        return self - self // other * other

    def _order(self, other: Real, holds: Callable[[Array, Array], Array]) -> bool:
        a, near, b, close = self._with(other)
        error = 0.0 if other is self else near + close
        return self._crowd.decide(holds(a, b), (np.abs(a - b) > 2 * error) | (error == 0))

    def __lt__(self, other: Real) -> bool:
        return self._order(other, np.less)

    def __le__(self, other: Real) -> bool:
        return self._order(other, np.less_equal)

    def __gt__(self, other: Real) -> bool:
        return self._order(other, np.greater)

    def __ge__(self, other: Real) -> bool:
        return self._order(other, np.greater_equal)

    def extreme(self, other: Real, largest: bool) -> Real:
        a, near, b, close = self._with(other)
        self._crowd.spend()
        # Where the winner is clear it keeps its own error, so a clamped value is exactly its bound.
        won = np.where((a > b) == largest, near, close)
        error = np.where(np.abs(a - b) > 2 * (near + close), won, np.maximum(near, close))
        return Cloud(self._crowd, (np.maximum if largest else np.minimum)(a, b), error, self._both_whole(other))

    def exp(self) -> Real:
        a, near, _, _ = self._with(0)
        value = np.exp(a)
        return self._rounded(value, value * np.expm1(near) + _TINY)

    def log(self) -> Real:
        """The caller has found that it is positive."""
        a, near, _, _ = self._with(0)
        return self._rounded(np.log(a), near / (a - near) + _TINY)


def _whole(crowd: Crowd, value: Array) -> Cloud:
    if not np.abs(value).max() < _LARGEST_WHOLE:
        raise Undecided("an integer is too large for floating point")
    return Cloud(crowd, value, 0.0, True)
