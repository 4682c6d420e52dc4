"""The laws of `sqrt`, `log` and `exp` at the terms of a query. Each holds only inside its domain: docs/laws.md."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal, DecimalException
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import product
from operator import add, mul, truediv

from hoare2.encoding.operators import compare, factored, ite, linear, numeral, power, same, summands, times
from hoare2.logic.sorts import NAT, REAL
from hoare2.logic.terms import TRUE, ZERO, Term, app, conjoin, implies, primitive

Interval = tuple[Fraction, Fraction]
_ONE = numeral(1, REAL)
_DIGITS, _LARGEST_POWER = 16, 4
_OUTWARDS = [Context(_DIGITS, rounding, -300, 300) for rounding in (ROUND_FLOOR, ROUND_CEILING)]


def _positive(*terms: Term) -> Term:
    return conjoin(*(compare("<", ZERO, term) for term in terms))


def _plus(*terms: Term) -> Term:
    return linear([(1, term) for term in terms], REAL)


def _ordered(a: Term, b: Term, x: Term, y: Term) -> Term:
    """`a` compares with `b` as `x` does with `y`."""
    return conjoin(same(compare("<=", a, b), compare("<=", x, y)), same(compare("<=", b, a), compare("<=", y, x)))


def own_laws(call: Term) -> Iterator[Term]:
    function, a = call.args
    if interval := enclosure(call):
        yield conjoin(compare("<=", numeral(interval[0], REAL), call), compare("<=", call, numeral(interval[1], REAL)))
    if primitive(call) == "sqrt":
        yield compare("<=", ZERO, call)
        yield same(compare("<=", a, ZERO), same(call, ZERO))
        yield implies(compare("<=", ZERO, a), same(times(call, call, REAL), a))
    elif primitive(call) == "exp":
        yield conjoin(_ordered(a, ZERO, call, _ONE), compare("<=", _plus(_ONE, a), call))
        if a.op == "+":
            first, rest = app(function, a.args[0]), app(function, _plus(*a.args[1:]))
            yield same(call, times(first, rest, REAL))
    else:
        yield implies(_positive(a), conjoin(_ordered(a, _ONE, call, ZERO), compare("<=", _plus(call, _ONE), a)))
        yield from _of_a_product(call)


def _of_a_product(call: Term) -> Iterator[Term]:
    function, a = call.args
    if a.op == "ite" and a.args[2].op == "/":  # a quotient, which is 0 where its divisor is
        yield same(call, ite(a.args[0], app(function, a.args[1]), app(function, a.args[2]), REAL))
    elif a.op in ("*", "/"):
        logs = [(1, app(function, a.args[0])), (1 if a.op == "*" else -1, app(function, a.args[1]))]
        yield implies(_positive(*a.args), same(call, linear(logs, REAL)))


def joint_laws(one: Term, other: Term, tangents: bool) -> Iterator[Term]:
    """Of two calls. The `tangents` are not linear, and seldom needed."""
    (first, a), (second, b) = ((primitive(call), call.args[1]) for call in (one, other))
    if first == second:
        inside = TRUE if first == "exp" else _positive(a, b)
        yield implies(inside, _ordered(a, b, one, other))
    if first == second == "exp":
        yield from (*_of_a_multiple(one, other), *_of_a_multiple(other, one))
    if first == second == "log" and tangents:
        for x, y in ((one, other), (other, one)):  # log (x / y) <= x / y - 1
            gap = times(y.args[1], linear([(1, x), (-1, y)], REAL), REAL)
            yield implies(_positive(a, b), compare("<=", gap, linear([(1, x.args[1]), (-1, y.args[1])], REAL)))
    if {first, second} == {"exp", "log"}:
        raised, logarithm = (one, other) if first == "exp" else (other, one)
        yield implies(_positive(logarithm.args[1]), _ordered(raised.args[1], logarithm, raised, logarithm.args[1]))


def _of_a_multiple(one: Term, other: Term) -> Iterator[Term]:
    """`exp (k * x)` is `exp x ^ k`."""
    a, b = one.args[1], other.args[1]
    if weight := factored(summands(b)[0])[0]:
        k = factored(summands(a)[0])[0] / weight
        if k.denominator == 1 and 0 < abs(k) <= _LARGEST_POWER and linear([(1, a), (-k, b)], REAL) is ZERO:
            raised = power(other, numeral(abs(k), NAT), REAL)
            yield same(one, raised) if k > 0 else same(times(one, raised, REAL), _ONE)


@lru_cache(maxsize=1 << 10)
def enclosure(term: Term) -> Interval | None:
    """Two rationals around the value of a normal term, if it is made of numbers alone."""
    if term.op == "lit":
        return (term.data, term.data) if term.sort == REAL else None
    if term.op == "ite" and term.args[2].op == "/" and term.args[0] is same(term.args[2].args[1], ZERO):
        return enclosure(term.args[2])
    name = primitive(term) if len(term.args) == 2 else None
    parts = [found for arg in term.args[bool(name) :] if arg.sort == REAL and (found := enclosure(arg))]
    if not parts or len(parts) != len(term.args) - bool(name):
        return None
    if name in _INCREASING:
        return _image(name, *parts[0])
    if term.op not in _ARITHMETIC or (term.op == "/" and parts[1][0] <= 0 <= parts[1][1]):
        return None

    def combined(one: Interval, other: Interval) -> Interval:
        corners = [_ARITHMETIC[term.op](*pair) for pair in product(one, other)]
        return min(corners), max(corners)

    return reduce(combined, parts)


def _image(name: str | None, low: Fraction, high: Fraction) -> Interval | None:
    """`decimal` rounds these functions to the nearest, so one more step outwards encloses the true value."""
    if name != "exp" and low <= 0:
        return None
    down, up = _OUTWARDS
    try:
        ends = [
            _INCREASING[name](c, c.divide(Decimal(x.numerator), x.denominator)) for c, x in ((down, low), (up, high))
        ]
    except DecimalException:
        return None
    ends = [down.next_minus(ends[0]), up.next_plus(ends[1])]
    return (Fraction(ends[0]), Fraction(ends[1])) if all(end.is_finite() for end in ends) else None


_INCREASING: dict[str | None, Callable[[Context, Decimal], Decimal]] = {
    "sqrt": Context.sqrt,
    "exp": Context.exp,
    "log": Context.ln,
}
_ARITHMETIC: dict[str, Callable[[Fraction, Fraction], Fraction]] = {"+": add, "*": mul, "/": truediv}
