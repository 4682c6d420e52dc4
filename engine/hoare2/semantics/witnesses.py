"""Quantifiers whose own conditions leave only a few values to try, as in `exists a b. l = a ++ b && ...`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TypeAlias

from hoare2.logic.sorts import INT, NAT, NUMBERS
from hoare2.logic.terms import Term, Variable, conjuncts, primitive
from hoare2.semantics.generators.constants import belongs
from hoare2.semantics.generators.quoting import is_data
from hoare2.semantics.truth import Undecided
from hoare2.semantics.values import Environment, Value, equal, from_list, to_list

Code: TypeAlias = Callable[[Environment], Value]
Range: TypeAlias = Callable[[Environment], list[Value]]
_MOST_INTEGERS = 1000
_TURNED = {">": "<", ">=": "<="}


def confined(quantifier: Term, code: Callable[[Term], Code], step: Callable[[], None]) -> Range | None:
    """All the values of its variable for which its conditions may hold. The result may raise `Undecided`."""
    x, body = quantifier.args[0].args
    inner: set[Variable] = set()
    while body.op == quantifier.op:
        inner.add(body.args[0].args[0].data)
        body = body.args[0].args[1]
    conditions = list(conjuncts(body)) if quantifier.op == "exists" else []
    while quantifier.op == "forall" and body.op == "=>":
        conditions += conjuncts(body.args[0])
        body = body.args[1]
    if x.data in inner or not is_data(x.sort):
        return None
    unknown = {x.data, *inner}
    for condition in conditions:
        for known, pattern in (condition.args, condition.args[::-1]) if condition.op == "=" else ():
            if unknown.isdisjoint(known.free) and is_data(known.sort) and _shows(pattern, x):
                return _solving(x, pattern, code(known), unknown, code, step)
    return _between(x, conditions, unknown, code) if x.sort in (NAT, INT) else None


def _parts(pattern: Term) -> tuple[Term, ...]:
    appends = primitive(pattern) == "append" and len(pattern.args) == 3
    return pattern.args[1:] if appends else pattern.args if pattern.op == "con" else ()


def _shows(pattern: Term, x: Term) -> bool:
    """Whether the variable is a part of the pattern's value."""
    return (pattern.op == "var" and pattern.data == x.data) or any(_shows(part, x) for part in _parts(pattern))


def _solving(
    x: Term, whole: Term, known: Code, unknown: set[Variable], code: Callable[[Term], Code], step: Callable[[], None]
) -> Range:
    def solutions(pattern: Term, value: Value, values: Environment) -> Iterator[Value]:
        if pattern.op == "var":
            yield value
            return
        parts = _parts(pattern)
        given = {i: code(part)(values) for i, part in enumerate(parts) if unknown.isdisjoint(part.free)}
        index = next(i for i, part in enumerate(parts) if _shows(part, x))
        if pattern.op == "con":
            ways = [value.fields] if value.constructor is pattern.data else []
        else:
            items = to_list(value)
            cuts = [len(items) - len(to_list(other)) if i else len(to_list(other)) for i, other in given.items()]
            ways = [(from_list(items[:cut]), from_list(items[cut:])) for cut in cuts or range(len(items) + 1)]
            for _ in range(2 * len(ways) * len(items)):
                step()
        for way in ways:
            if all(equal(way[i], other) for i, other in given.items()):
                yield from solutions(parts[index], way[index], values)

    def found(values: Environment) -> list[Value]:
        candidates = dict.fromkeys(solutions(whole, known(values), values))
        return [value for value in candidates if x.sort not in NUMBERS or belongs(value, x.sort)]

    return found


def _between(x: Term, conditions: list[Term], unknown: set[Variable], code: Callable[[Term], Code]) -> Range | None:
    """An integer with a bound on each side, such as an index of a list."""
    ends: list[Code | None] = [(lambda _: 0) if x.sort == NAT else None, None]
    for condition in conditions:
        if _TURNED.get(condition.op, condition.op) in ("<", "<="):
            sides = condition.args[::-1] if condition.op in _TURNED else condition.args
            for end in (0, 1):
                if sides[1 - end].op == "var" and sides[1 - end].data == x.data and unknown.isdisjoint(sides[end].free):
                    ends[end] = code(sides[end])
    low, high = ends
    if low is None or high is None:
        return None

    def found(values: Environment) -> list[Value]:
        first, last = int(low(values)), int(high(values))
        if last - first > _MOST_INTEGERS:
            raise Undecided("a quantifier ranges over more values than can be tried")
        return [value for value in range(first, last + 1) if belongs(value, x.sort)]

    return found
