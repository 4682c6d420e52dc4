"""The probabilities of a program that draws noise, computed with no part of the checker.

A program runs on an array of weighted worlds. Every constant is a multiple of `CELL`, and two continuous draws are
only ever subtracted. So all that a program tests depends on the cell of each draw, and on which of the two lies
further into its cell, and one point can stand for each such piece. Far tails are left out, and counted as `lost`.
"""

from collections import Counter
from functools import cache
from math import erfc, exp, inf, pi, sqrt
from typing import NamedTuple

import numpy as np

CELL = 0.5
_NEGLIGIBLE, _ROUNDING = 1e-15, 1e-9
_ORDERS = (1.01, 1.5, 2, 3, 5, 8)


class Law(NamedTuple):
    """Continuous noise around 0, of this scale."""

    name: str
    scale: float

    def density(self, z):
        z = z / self.scale
        return (np.exp(-abs(z)) / 2 if self.name == "lap" else np.exp(-z * z / 2) / sqrt(2 * pi)) / self.scale

    def between(self, low, high):
        """Both ends lie on one side of 0. Tails are subtracted, which keeps the digits of a small chance."""
        tail = (lambda z: np.exp(-z) / 2) if self.name == "lap" else np.vectorize(lambda z: erfc(z / sqrt(2)) / 2)
        return abs(tail(abs(low) / self.scale) - tail(abs(high) / self.scale))

    @property
    def cells(self):
        """The lower end of each."""
        count = int((24 if self.name == "lap" else 7) * self.scale / CELL) + 1
        return np.arange(-count, count) * CELL


@cache
def _second_given_first(first, second):
    """For each cell of the first draw: the chance of each cell of the second, less far into it and then further."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    depths = (nodes + 1) * CELL / 2
    within = first.density(first.cells[:, None] + depths) * weights
    before = within / within.sum(1, keepdims=True) @ second.between(second.cells, second.cells + depths[:, None])
    return np.hstack([before, second.between(second.cells, second.cells + CELL) - before])


class Worlds(NamedTuple):
    """A value is an array with an entry for each world, or a number. `law` is that of the continuous draw so far."""

    values: dict
    weights: np.ndarray
    law: Law | None = None

    def only(self, chosen):
        values = {name: value[chosen] if np.ndim(value) else value for name, value in self.values.items()}
        return self._replace(values=values, weights=self.weights[chosen])

    def where(self, condition):
        return self.only(np.broadcast_to(condition, self.weights.shape))

    def drawing(self, chances, drawn):
        """Each world splits into one for each column of `chances`. `drawn` has each new name's values."""
        weights = self.weights[:, None] * chances
        rows, columns = np.nonzero(weights > _NEGLIGIBLE)
        new = {name: np.broadcast_to(value, weights.shape)[rows, columns] for name, value in drawn.items()}
        return self._replace(values=self.only(rows).values | new, weights=weights[rows, columns])

    def constant(self, name, value):
        return self._replace(values=self.values | {name: value})

    def coin(self, name, chance):
        return self.drawing(np.reshape(chance, (-1, 1)) * [1, -1] + [0, 1], {name: np.array([True, False])})

    def integer(self, name, rate, centre):
        steps = np.arange(-int(24 / rate), int(24 / rate) + 1)
        return self.drawing(np.tanh(rate / 2) * np.exp(-rate * abs(steps)), {name: np.reshape(centre, (-1, 1)) + steps})

    def real(self, name, law, centre):
        cells, centre = law.cells, np.reshape(centre, (-1, 1))
        if self.law is None:
            drawn = {name: centre + cells + CELL / 2, "its cell": np.arange(len(cells))}
            return self.drawing(law.between(cells, cells + CELL), drawn)._replace(law=law)
        points = np.hstack([cells + CELL / 4, cells + 3 * CELL / 4])
        return self.drawing(_second_given_first(self.law, law)[self.values["its cell"]], {name: centre + points})

    def returning(self, value):
        """The chance of each outcome. The middle of a cell stands for all the reals strictly inside it."""
        place = np.broadcast_to(value, self.weights.shape) / CELL
        outcomes, index = np.unique((np.floor(place) + np.ceil(place)) * CELL / 2, return_inverse=True)
        return Counter(dict(zip(outcomes.tolist(), np.bincount(index, self.weights).tolist(), strict=True)))


def chances(program, inputs):
    return program(Worlds(inputs, np.ones(1)))


def lost(distribution):
    """The most by which the chance of any event is too small."""
    return max(0, 1 - sum(distribution.values())) + _ROUNDING


def least_delta(lead, follow, epsilon, allowed=lambda _: True):
    """A lower bound on the δ of one direction, where outcomes are related if they are equal and `allowed`."""
    factor = exp(epsilon)
    gaps = (max(0, chance - factor * follow[outcome] * allowed(outcome)) for outcome, chance in lead.items())
    return sum(gaps) - factor * lost(follow)


def least_delta_in_order(lead, follow, epsilon, slack):
    """The same, where the outcome that leads is related to each that it exceeds by at most `slack`."""

    def from_(least, distribution):
        return sum(chance for outcome, chance in distribution.items() if outcome >= least)

    gaps = (from_(least, lead) - exp(epsilon) * from_(least - slack, follow) for least in lead)
    return max(gaps) - exp(epsilon) * lost(follow)


def least_rho(lead, follow):
    """A lower bound on the greatest Rényi divergence over its order."""
    p, q = np.array([(chance, follow[outcome] + lost(follow)) for outcome, chance in lead.items()]).T
    sums = {order: np.sum(p * (p / q) ** (order - 1)) for order in _ORDERS}
    return max(np.log(total) / (order - 1) / order if total else -inf for order, total in sums.items()) - _ROUNDING
