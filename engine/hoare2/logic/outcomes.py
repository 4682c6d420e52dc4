"""A program of `flip`, `bernoulli` and `respond`, without recursion, as a list of weighted values."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial, reduce

from hoare2.logic.binding import applied, project, substitute
from hoare2.logic.declarations import code_of
from hoare2.logic.grades import ONE, added
from hoare2.logic.patterns import disjoint, fits, passed_over, patterns_of
from hoare2.logic.sorts import INT, NAT, REAL
from hoare2.logic.terms import (
    BARE,
    FALSE,
    TRUE,
    ZERO,
    Term,
    Variable,
    app,
    at_most,
    conjoin,
    field,
    if_,
    make,
    minus,
    negate,
    number,
    primitive,
    spine,
)

MOST_OUTCOMES = 64
Outcome = tuple[Term, Term]
"""A weight and a value. The weights are not negative and add up to 1; two values may be equal."""


class NotFinite(Exception):
    """Why a program has no such list."""


def outcomes(draw: Term, side: int) -> list[Outcome]:
    """`draw` has no spans or annotations, and its globals without a run of their own are read in run `side`."""
    found: dict[Term, Term] = {}
    for count, (weight, value) in enumerate(_outcomes(draw, side)):
        found[value] = added(found.get(value, ZERO), weight)
        if len(found) > MOST_OUTCOMES or count > 16 * MOST_OUTCOMES:
            raise NotFinite(f"it has more than {MOST_OUTCOMES} outcomes")
    return [(weight, value) for value, weight in found.items()]


def times(one: Term, other: Term) -> Term:
    return other if one is ONE else one if other is ONE else make("*", (one, other), REAL)


def _outcomes(draw: Term, side: int) -> Iterator[Outcome]:
    head, *arguments = spine(draw)
    if draw.op == "munit":
        yield ONE, draw.args[0]
    elif draw.op == "mlet":
        pattern, rest = draw.args[1].args
        for first, value in _outcomes(draw.args[0], side):
            yield from ((times(first, w), v) for w, v in _outcomes(substitute(rest, _parts(pattern, value)), side))
    elif head.op in ("let", "match"):
        subject, patterns = head.args[0], patterns_of(head)
        for index, (pattern, body) in enumerate(case.args for case in head.args[1:]):
            taken = conjoin(fits(subject, pattern), passed_over(subject, patterns, index))
            if taken is not FALSE and not disjoint(pattern, subject):
                inner = _outcomes(app(substitute(body, _parts(pattern, subject)), *arguments), side)
                yield from ((w if taken is TRUE else if_(taken, w, ZERO), v) for w, v in inner)
    elif head.op == "fun":
        yield from _outcomes(app(applied(head.args[0], arguments[0]), *arguments[1:]), side)
    elif coin := _coin(draw):
        yield from ((coin[0], coin[1]), (minus(ONE, coin[0]), negate(coin[1])))
    elif head.op == "global" and not head.data.declaration.recursion and head.data.declaration.body:
        code = code_of(head.data, head.data.side or side) or head
        yield from _outcomes(app(project(code, head.data.side), *arguments), side)
    else:
        name = head.data.declaration.name if head.op == "global" else head.data.name if head.op == "var" else "a part"
        raise NotFinite(f"`{name}` is not `flip`, `bernoulli` or `respond`, nor made of those without recursion")


def _coin(draw: Term) -> Outcome | None:
    """One of the two outcomes. Outside its domain each primitive is `false`."""
    match primitive(draw), draw.args[1:]:
        case "flip", _:
            return number(Fraction(1, 2)), TRUE
        case "bernoulli", (chance,):
            return if_(conjoin(at_most(ZERO, chance), at_most(chance, ONE)), chance, ZERO), TRUE
        case "respond", (rate, truth):
            odds, inside = app(draw.args[0].data.declaration.library("exp"), rate), at_most(ZERO, rate)
            return if_(inside, make("/", (odds, added(ONE, odds)), REAL), ONE), conjoin(inside, truth)
    return None


def _parts(pattern: Term, value: Term) -> dict[Variable, Term]:
    """What the variables are if the value fits. If it does not, they are whatever they are, under the weight 0."""
    if pattern.op == "var":
        return {pattern.data: value}
    if pattern.op == "+":
        return _parts(pattern.args[0], make("clip", (make("-", (value, pattern.args[1]), INT),), NAT))
    inner = (_parts(part, field(value, pattern.data, index)) for index, part in enumerate(pattern.args))
    return {variable: part for parts in inner for variable, part in parts.items()}


def expectation_as_sum(call: Term, side: int) -> Term | None:
    """`expect m f`, `expect_scaled k m f` or `mean m`, where `m` has such a list."""
    match primitive(call), call.args[1:]:
        case ("expect", (draw, function)) | ("expect_scaled", (_, draw, function)):
            value_at = partial(app, function)
        case "mean", (draw,):
            value_at = partial(app)
        case _:
            return None
    try:
        return reduce(added, (times(w, value_at(v)) for w, v in outcomes(project(draw, BARE), side)))
    except NotFinite:
        return None
