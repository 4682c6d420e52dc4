"""The `val`s of the prelude. Outside its domain each gives a default that depends on no argument."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from hoare2.logic.sorts import CONS, NIL
from hoare2.logic.terms import Reference
from hoare2.semantics import reals
from hoare2.semantics.distributions import INTEGERS, LAPLACE, NORMAL, Bound, Distribution, Finite, Noise, point
from hoare2.semantics.domains import default
from hoare2.semantics.reals import Real
from hoare2.semantics.values import Data, Value, to_list

Expectation = Callable[[Distribution, Callable[[Value], Real]], Real]
_MERGED_ROWS = 6


def expectation(distribution: Distribution, function: Callable[[Value], Real]) -> Real:
    return sum(weight * function(value) for value, weight in distribution.weights.items())


def square_root(number: Real) -> Real:
    if not number > 0:
        return 0
    if isinstance(number, int | Fraction):
        root = Fraction(math.isqrt(number.numerator), math.isqrt(number.denominator))
        if root * root == number:
            return root
    return reals.exp(reals.divide(reals.log(number), 2))


def laplace(rate: Real, centre: Real) -> Distribution:
    if rate <= 0:
        return point(0)
    return Noise("lap", LAPLACE, centre, reals.divide(1, rate))


def discrete_laplace(rate: Real, centre: int) -> Distribution:
    if rate <= 0:
        return point(0)
    return Noise("lap_int", INTEGERS, centre, reals.divide(1, rate))


def normal(deviation: Real, centre: Real) -> Distribution:
    if deviation <= 0:
        return point(0)
    return Noise("normal", NORMAL, centre, deviation)


def sample_of(chance: Real, rows: list[Value], step: Callable[[], None]) -> Distribution:
    """The list with each element kept with this chance."""

    def with_first(first: Value, rest: Distribution) -> Distribution:
        def added(tail: Data) -> Distribution:
            step()
            return point(Data(CONS, (first, tail)))

        return Bound(bernoulli(chance), lambda kept: Bound(rest, added) if kept else rest)

    sample: Distribution = point(Data(NIL))
    for index, row in enumerate(reversed(rows)):
        sample = with_first(row, sample)
        # While they are few, equal outcomes are merged, so that sampling in bulk need not follow each apart.
        sample = Finite(sample.weights.items()) if index < _MERGED_ROWS else sample
    return sample


def gauss(epsilon: Real, delta: Real, sensitivity: Real, centre: Real) -> Distribution:
    if not (0 < epsilon < 1 and 0 < delta < 1 and sensitivity > 0):
        return point(0)
    spread = Fraction(math.sqrt(2 * float(reals.log(reals.divide(Fraction(5, 4), delta)))))
    return Noise("gauss", NORMAL, centre, spread * reals.divide(sensitivity, epsilon))


def bernoulli(probability: Real) -> Distribution:
    return Finite(((False, 1 - probability), (True, probability))) if 0 <= probability <= 1 else point(False)


def respond(epsilon: Real, truth: bool) -> Distribution:
    if epsilon < 0:
        return point(False)
    lie = reals.divide(1, 1 + reals.exp(epsilon))
    return Finite(((truth, 1 - lie), (not truth, lie)))


def exponential(epsilon: Real, choices: list[Value], score: Callable[[Value], Real]) -> Distribution:
    scores = [score(choice) for choice in choices]
    best = reduce(reals.maximum, scores)
    weights = [reals.exp(reals.divide(epsilon * (value - best), 2)) for value in scores]
    total = sum(weights)
    return Finite((choice, reals.divide(weight, total)) for choice, weight in zip(choices, weights, strict=True))


def primitive(reference: Reference, expect: Expectation, step: Callable[[], None]) -> Value | None:
    """The value of a `val` of the prelude."""

    def expmech(epsilon: Real, sensitivity: Real, range_: Data, score: Value) -> Distribution:
        choices = to_list(range_)
        if epsilon > 0 and sensitivity >= 0 and choices:
            return exponential(epsilon, choices, score)
        return point(default(reference.sorts[0]))

    def subsample(chance: Real, epsilon: Real, delta: Real, mechanism: Value, rows: Data) -> Distribution:
        if 0 <= chance <= 1 and epsilon >= 0 and delta >= 0:
            return Bound(sample_of(chance, to_list(rows), step), mechanism)
        return point(default(reference.sorts[1]))

    def mean01(epsilon: Real, delta: Real, gap: Real, draw: Distribution) -> Real:
        if epsilon < 0 or delta < 0 or gap < 0:
            return 0
        return expect(draw, lambda value: reals.maximum(0, reals.minimum(1, value)))

    functions: dict[str, Callable[..., Value]] = {
        "log": reals.log,
        "exp": reals.exp,
        "sqrt": square_root,
        "lap": laplace,
        "lap_int": discrete_laplace,
        "normal": normal,
        "subsample": subsample,
        "lap_acc": lambda rate, failure, centre: laplace(rate, centre) if 0 < failure < 1 else point(0),
        "gauss": gauss,
        "expmech": expmech,
        "flip": lambda: bernoulli(Fraction(1, 2)),
        "bernoulli": bernoulli,
        "respond": respond,
        "integrable": lambda draw, _: bool(draw.weights),
        "expect": expect,
        "expect_scaled": lambda _, draw, function: expect(draw, function),
        "mean": lambda draw: expect(draw, lambda value: value),
        "mean01": mean01,
    }
    function = functions.get(reference.declaration.name)
    return function and curried(reference, function)


def curried(reference: Reference, function: Callable[..., Value]) -> Value:
    """The function, taking one at a time all the arguments that a global's sort has."""
    arity, sort = 0, reference.declaration.claim.sort
    while sort.head == "->":
        arity, sort = arity + 1, sort.args[1]

    def after(*taken: Value) -> Value:
        return function(*taken) if len(taken) == arity else lambda argument: after(*taken, argument)

    return after()
