"""A loop over the buckets of a histogram has yet to pay for the changed record only if its bucket is still to come."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

from hoare2.logic.binding import applied, fresh, names, project, substitute
from hoare2.logic.grades import ONE, TWO
from hoare2.logic.sorts import BOOL, CONS, INT, LIST, NAT, REAL
from hoare2.logic.terms import (
    LEFT,
    ZERO,
    Term,
    app,
    as_real,
    at_most,
    below,
    conjuncts,
    equal,
    field,
    fun,
    if_,
    instances,
    make,
    minus,
    number,
    subterms,
    var,
)
from hoare2.search.couplings.loops import Loop, Parameter
from hoare2.search.couplings.programs import COMPARISONS, spelled_out, with_helpers
from hoare2.search.phrases import separation
from hoare2.search.recursions import DRIVES, STILL

Weight = Callable[[Term], Term]
"""Of a record: in how many of the remaining buckets it lies."""


def remaining_buckets(loop: Loop) -> Iterator[tuple[Term, Term]]:
    """What is left to pay for, and its most at the start: for a record added or removed, then for one replaced."""
    still = {p.variable.data: p.code[0] for p in loop.parameters if p.role == STILL}
    body = with_helpers(substitute(loop.body, still))
    for table, weight in islice(_weights(loop, body), 2):
        one, two = loop.context.values(table, table)
        x = var(fresh("row", _all_names(body, *(p.variable for p in loop.parameters))), table.sort.args[0])
        if one is not two and not loop.effort.shows(loop.context, equal(loop.length(one), loop.length(two))):
            totals = (loop.prelude("sum", loop.prelude("map", fun(x, weight(x)), rows)) for rows in (one, two))
            yield separation(*totals), ONE
        elif one is not two:
            pairs = loop.prelude("zip", one, two)
            pair = var(x.data.name, pairs.sort.args[0])
            old, new = (field(pair, pair.sort.constructors[0], index) for index in (0, 1))
            moved = if_(equal(old, new), ZERO, make("+", (weight(old), weight(new)), REAL))
            total = loop.prelude("sum", loop.prelude("map", fun(pair, moved), pairs))
            yield from ((total, TWO), (total, ONE))


def _all_names(*terms: Term) -> set[str]:
    return {part.data.name for part in subterms(*terms) if part.op == "var"}


def _weights(loop: Loop, body: Term) -> Iterator[tuple[Term, Weight]]:
    """The table of each call such as `count test table` whose test names the bucket at hand."""
    known = loop.context.variables.keys()
    for call in (term for term in subterms(body) if term.op == "app" and len(term.args) == 3):
        test, table = call.args[1:]
        if test.sort.head == "->" and test.sort.args[1] == BOOL and table.sort.head is LIST and names(table) <= known:
            for p in (p for p in loop.parameters if p.role != STILL and p.equal):
                if (bucket := _bucket(p, body, test)) and names(test) - names(bucket) <= known:
                    yield from ((table, weight) for weight in _weight(loop, p, bucket, test))


def _bucket(p: Parameter, body: Term, test: Term) -> Term | None:
    """The pattern for the head of the list, or else the counter or the number before it."""
    patterns = [
        case.args[0] for t in subterms(body) if t.op == "match" and t.args[0] is p.variable for case in t.args[1:]
    ]
    heads = [
        pattern.args[0] for pattern in patterns if pattern.args and (pattern.data is CONS or p.variable.sort.fits(INT))
    ]
    own = [p.variable] * p.variable.sort.fits(INT)
    return next((bucket for bucket in (*heads, *own) if names(bucket) & names(test)), None)


def _weight(loop: Loop, p: Parameter, bucket: Term, test: Term) -> Iterator[Weight]:
    now = instances(p.variable)[0]

    def holds(record: Term) -> Term:
        inside = applied(test.args[0], record) if test.op == "fun" else app(test, record)
        return project(spelled_out(inside), LEFT, frozenset(names(record, bucket)))

    if p.variable.sort.head is LIST and p.role == DRIVES and bucket.op == "var":
        yield lambda record: as_real(loop.prelude("count", fun(bucket, holds(record)), now))
        return
    probe = var(fresh("row", _all_names(test)), test.sort.args[0])
    here = now if bucket is p.variable else minus(now, number(1, NAT))
    for edge in conjuncts(holds(probe)) if p.variable.sort.fits(INT) else ():
        if edge.op in COMPARISONS and probe.data in edge.free and bucket.data in edge.free:  # a bucket that is a range
            yield partial(_beyond, substitute(edge, {bucket.data: here}), probe)
    sides = next((t.args for t in subterms(holds(probe)) if t.op == "=" and names(t) & names(bucket)), ())
    for key, place in (sides, sides[::-1]) if sides and p.variable.sort.fits(INT) else ():
        if not names(key) & names(bucket) and probe.data not in place.free:
            here, index = as_real(substitute(place, {bucket.data: now})), loop.parameters.index(p)
            rising = any(call[index].op == "+" for call in loop.calls)
            ahead = (
                at_most(here, as_real(key))
                if rising
                else (at_most if bucket is p.variable else below)(as_real(key), here)
            )
            yield partial(_beyond, ahead, probe)


def _beyond(ahead: Term, probe: Term, record: Term) -> Term:
    return if_(substitute(ahead, {probe.data: record}), ONE, ZERO)
