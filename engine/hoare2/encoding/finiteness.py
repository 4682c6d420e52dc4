"""Reasons why an expectation is finite: the laws of the prelude's `integrable m f`. See docs/laws.md."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache

from hoare2.encoding.normal import Normalizer
from hoare2.encoding.operators import compare, linear, same
from hoare2.logic import noise
from hoare2.logic.binding import avoiding, bound, fresh, names
from hoare2.logic.declarations import code_of, value_of
from hoare2.logic.sorts import BOOL, REAL, Sort
from hoare2.logic.terms import (
    LEFT,
    RUNS,
    TRUE,
    ZERO,
    Reference,
    Term,
    conjoin,
    forall,
    implies,
    make,
    primitive,
    spine,
    subterms,
    var,
)
from hoare2.logic.types import graded, meaning

_POLYNOMIAL = ("+", "*", "real", "con", "field")
_UNFOLDINGS = 8


def is_integrable(term: Term) -> bool:
    return primitive(term) == "integrable" and len(term.args) == 3


def plainly_finite(atom: Term, normal: Normalizer) -> bool:
    """Finitely many outcomes make a finite sum; a polynomial of noise is bounded by a sum of its moments."""
    _, draw, function = atom.args
    return _finitely_many(draw) or _moments(draw, function, frozenset(), normal, _UNFOLDINGS)


def reasons(atom: Term, others: Iterable[Term], limit: Term, normal: Normalizer) -> Iterator[Term]:
    """Formulas that are true whatever the number `limit` is. `others` are the atoms of the query."""
    _, draw, function = atom.args

    def within(value: Term) -> Term:
        return conjoin(compare("<=", linear([(-1, limit)], REAL), value), compare("<=", value, limit))

    def bounded(draw: Term, fuel: int) -> Term:
        """Whatever is drawn on the way, the function's value at the result is within the limit."""
        if draw.op == "munit":
            return within(normal.apply(function, draw.args))
        if draw.op == "mlet":
            pattern, rest = avoiding(draw.args[1], names(function, limit)).args
            return forall(bound(pattern), bounded(rest, fuel))
        if draw.op == "ite":
            return conjoin(*(bounded(branch, fuel) for branch in draw.args[1:]))
        if fuel and (body := _unfolded(draw, normal)):
            return bounded(body, fuel - 1)
        z = var(fresh("z", names(function, limit)), draw.sort.args[0])
        return forall([z], within(normal.apply(function, [z])))

    yield implies(bounded(draw, _UNFOLDINGS), atom)
    for other in others:
        taken = names(atom, other, limit)
        z, partner = (var(fresh(name, taken), draw.sort.args[0]) for name in ("z", "y"))
        if other is not atom and is_integrable(other) and other.args[1].sort == draw.sort:
            # Two functions that are a bounded distance apart are both integrable, or neither is.
            apart = linear([(1, normal.apply(function, [z])), (-1, normal.apply(other.args[2], [z]))], REAL)
            yield implies(conjoin(same(draw, other.args[1]), forall([z], within(apart))), same(atom, other))
        elif other.op == "holds" and other.args[0].op == "M" and other.args[0].args[1] is ZERO:
            # With δ = 0, almost every outcome of a run that leads is related to some outcome of the other.
            grade, outcomes = graded(other.args[0])
            for side in grade.leaders:
                mine, pair = other.args[side], (z, partner) if side == LEFT else (partner, z)
                if mine.sort == draw.sort:
                    related = normal(meaning(outcomes, *pair))
                    small = forall(pair, implies(related, within(normal.apply(function, [z]))))
                    yield implies(conjoin(other, same(draw, mine), small), atom)


def _few_values(sort: Sort, within: tuple[Sort, ...] = ()) -> bool:
    fields = (field for constructor in sort.constructors for field in constructor.fields_at(sort))
    finite = bool(sort.constructors) and sort not in within and all(_few_values(f, (*within, sort)) for f in fields)
    return sort == BOOL or finite


def _finitely_many(draw: Term) -> bool:
    """Its sort is finite, or it is a total program whose randomness all comes from finite draws."""
    unknown = (part for part in subterms(draw) if part.op == "var" and part.data in draw.free)
    return _few_values(draw.sort.args[0]) or (all(_harmless(x.sort) for x in unknown) and _finite_sources(draw))


def _harmless(sort: Sort) -> bool:
    """Whether an unknown value of the sort can give only finite distributions."""
    while sort.head == "->":
        sort = sort.args[1]
    return _few_values(sort.args[0]) if sort.head == "M" else not sort.holds("M")


def _finite_sources(term: Term) -> bool:
    pending, seen = [term], set[Reference]()
    while pending:
        for part in subterms(pending.pop()):
            if part.op == "global" and part.sort.holds("M") and primitive(part) not in noise.FINITE:
                declaration = part.data.declaration
                if declaration.recursion == "partial" or not (declaration.body or _harmless(part.sort)):
                    return False
                pending += () if part.data in seen else filter(None, (code_of(part.data, side) for side in RUNS))
                seen.add(part.data)
    return True


def _unfolded(draw: Term, normal: Normalizer) -> Term | None:
    head, *arguments = spine(draw)
    body = head.op == "global" and not head.data.declaration.recursion and value_of(head.data)
    return normal.apply(body, arguments) if body else None


def _moments(draw: Term, function: Term | None, noisy: frozenset[str], normal: Normalizer, fuel: int) -> bool:
    """Whether the outcome, or the function of it, has all its moments, given that the `noisy` variables have."""
    if draw.op == "munit":
        return _polynomial(normal.apply(function, draw.args) if function else draw.args[0], noisy)
    if draw.op == "mlet":
        pattern, rest = avoiding(draw.args[1], {*noisy, *names(draw, function or TRUE)}).args
        first = draw.args[0]
        if _few_values(pattern.sort) or (noisy.isdisjoint(names(first)) and _finitely_many(first)):
            return _moments(rest, function, noisy, normal, fuel)  # a finite mixture
        return _moments(first, None, noisy, normal, fuel) and _moments(
            rest, function, noisy | names(pattern), normal, fuel
        )
    if draw.op == "ite":
        return all(_moments(branch, function, noisy, normal, fuel) for branch in draw.args[1:])
    if primitive(draw) in noise.ADDITIVE:
        *scale, centre = draw.args[1:]
        z = var(fresh("z", {*noisy, *names(function or TRUE)}), draw.sort.args[0])
        outcome = _moments(make("munit", (z,), draw.sort), function, noisy | names(z), normal, fuel)
        return outcome and noisy.isdisjoint(names(*scale)) and _polynomial(centre, noisy)
    if noisy.isdisjoint(names(draw, function or TRUE)) and _finitely_many(draw):
        return True
    body = fuel and _unfolded(draw, normal)
    return bool(body and _moments(body, function, noisy, normal, fuel - 1))


@lru_cache(maxsize=1 << 10)
def _polynomial(value: Term, noisy: frozenset[str]) -> bool:
    """Whether the numbers in the value are bounded by a polynomial of those in the noisy variables."""
    if value.op == "var" or value.sort == BOOL or noisy.isdisjoint(names(value)):
        return True
    if value.op in ("/", "^", "div", "mod"):
        return noisy.isdisjoint(names(value.args[1])) and _polynomial(value.args[0], noisy)
    if value.sort.holds("->", "M", "C") or (value.op == "field" and not value.args[0].sort.is_tuple):
        return False
    return value.op in ("ite", *_POLYNOMIAL) and all(_polynomial(arg, noisy) for arg in value.args)
