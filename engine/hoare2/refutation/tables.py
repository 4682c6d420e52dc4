"""Whole functions through the few points at which a model gives their values."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from hoare2.encoding.operators import linear, times
from hoare2.logic.sorts import BOOL, NUMBERS, REAL, Sort
from hoare2.logic.terms import Term, conjoin, equal, if_, make, number
from hoare2.refutation.surface import plain
from hoare2.semantics.generators.candidates import Candidates, size
from hoare2.semantics.generators.quoting import function, is_data, signature
from hoare2.semantics.values import Value


class Row(NamedTuple):
    """Closed terms, for the arguments that are data."""

    arguments: tuple[Term, ...]
    result: Term


Points = list[tuple[Term, Term]]
Joining = Callable[[Term, Points], Term]


def completions(sort: Sort, rows: Sequence[Row], candidates: Candidates, value: Callable[[Term], Value]) -> list[Term]:
    """Functions that have these rows, smallest first. Which of them meets a quantified hypothesis is not known here."""
    variables, result = signature(sort)
    read = [variable for variable in variables if is_data(variable.sort)]

    def misses(body: Term) -> Iterator[Row]:
        for row in rows:
            found = value(function(read, body))
            for argument in row.arguments:
                found = found(value(argument))
            if found != value(row.result):
                yield row

    def patched(body: Term) -> Term:
        for row in reversed(list(misses(body))):
            body = if_(conjoin(*map(equal, read, row.arguments)), row.result, body)
        return body

    joined = [_through(read, rows, joining) for joining in (_line, _ramps, _steps)]
    bases = [*(row.result for row in rows), *candidates.bodies(read, result)]
    bodies = map(patched, dict.fromkeys([*bases, *joined]))
    return [function(variables, body) for body in sorted(dict.fromkeys(bodies), key=size)]


def _through(variables: Sequence[Term], rows: Sequence[Row], joining: Joining) -> Term:
    if not variables:
        return rows[0].result
    x, groups = variables[0], dict[Term, list[Row]]()
    for arguments, result in rows:
        groups.setdefault(arguments[0], []).append(Row(arguments[1:], result))
    points = [(key, _through(variables[1:], group, joining)) for key, group in groups.items()]
    if x.sort not in NUMBERS:
        return _choice(points, lambda key: equal(x, key))
    points.sort(key=lambda point: point[0].data)
    return (joining if rows[0].result.sort == REAL else _steps)(x, points)


def _choice(points: Points, test: Callable[[Term], Term]) -> Term:
    body = points[-1][1]
    for (key, result), (_, following) in reversed(list(pairwise(points))):
        condition = test(key)
        if result is not (following if condition.op == "<=" else points[-1][1]):
            body = if_(condition, result, body)
    return body


def _steps(x: Term, points: Points) -> Term:
    """Monotone where the points are, and with no other results."""
    return _choice(points, lambda key: make("<=", (x, key), BOOL))


def _line(x: Term, points: Points) -> Term:
    return _sloped(points[:2], lambda low, high: _real(x))


def _ramps(x: Term, points: Points) -> Term:
    """Straight between the points and level outside them, which keeps their bounds, order and Lipschitz constant."""
    return _sloped(
        points, lambda low, high: make("max", (number(low), make("min", (number(high), _real(x)), REAL)), REAL)
    )


def _sloped(points: Points, along: Callable[[Fraction, Fraction], Term]) -> Term:
    summands = [points[0][1]]
    for (low, start), (high, end) in pairwise(points):
        slope = linear([(1 / (high.data - low.data), end), (-1 / (high.data - low.data), start)], REAL)
        summands.append(times(slope, along(low.data, high.data), REAL))
        summands.append(linear([(-low.data, slope)], REAL))
    return plain(linear([(1, summand) for summand in summands], REAL))


def _real(x: Term) -> Term:
    return x if x.sort == REAL else make("real", (x,), REAL)
