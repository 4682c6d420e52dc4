"""Guesses at how far a number moves between the two runs. The bound is the least constant that the samples allow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import combinations, combinations_with_replacement, permutations

from hoare2.logic.declarations import value_of
from hoare2.logic.grades import ONE, TWO, added
from hoare2.logic.outcomes import times
from hoare2.logic.sorts import NUMBERS, REAL
from hoare2.logic.strings import TEXT
from hoare2.logic.terms import (
    ZERO,
    Term,
    app,
    as_real,
    at_most,
    conjoin,
    equal,
    make,
    minus,
    number,
    primitive,
    subterms,
)
from hoare2.search.lemmas.budgets import is_square
from hoare2.search.lemmas.generalising import calls, claims, loosened, moving, stated
from hoare2.search.lemmas.samples import Row, Samples
from hoare2.search.lemmas.sequents import Conjecture, Sequent, closed, is_leaf, leaves
from hoare2.search.phrases import separation
from hoare2.search.polynomials import polynomial, real
from hoare2.search.recursions import inductive, known_by_body, recursive_call
from hoare2.search.simplifying import closed_parts, replaced
from hoare2.semantics.values import Value

_MOST_CONSTANTS = 9


def constants(*terms: Term) -> list[Term]:
    """Numbers that the terms, or the functions that they call, name; then some sums and products of those."""
    texts, seen = list(terms), set()
    for text in texts:
        for part in subterms(text):
            if part.op == "global" and part not in seen and known_by_body(part.data.declaration):
                seen.add(part)
                texts += [] if part.data.declaration.prelude else [value_of(part.data) or part]
    codes = {part.args[0] for part in subterms(*texts) if part.op == "con" and part.data is TEXT}
    plain = [p for p in closed_parts(*texts) if p.sort in NUMBERS and not p.args and p not in codes]
    named = [number(abs(p.data)) if p.op == "lit" else as_real(p) for p in plain if p not in moving(*terms)]
    named = [term for term in dict.fromkeys(named) if term not in (ZERO, ONE)][:_MOST_CONSTANTS]
    found = [ZERO, ONE, TWO, *named, *(times(TWO, k) for k in named), *(make("neg", (k,), REAL) for k in named)]
    for a, b in combinations_with_replacement(named, 2):
        found += [times(a, b), times(TWO, times(a, b)), make("+", (a, b), REAL), minus(a, b), minus(b, a)]
    found += [minus(k, ONE) for k in named]
    return list(dict.fromkeys(real(polynomial(term)) for term in found))


def least_bound(value: Term, unit: Term, rows: Sequence[Row], among: Sequence[Term], rank: int = 0) -> Term | None:
    """The least `k` with `value <= k * unit` in every row, or by `rank` a later one."""
    measures: list[tuple[Row, Value, Value]] = [(row, row(value), row(unit)) for row in rows]
    seen = sorted((entry for entry in measures if all(map(_exact, entry[1:]))), key=lambda entry: -entry[1])
    slack: dict[Term, Value] = {}
    for bound in among if seen else ():
        if all(_exact(row(bound)) and v <= u * row(bound) for row, v, u in seen):
            slack[bound] = sum(row(bound) or 0 for row, _, _ in seen[:12])
    return next(iter(sorted(slack, key=slack.__getitem__)[rank:]), None)


def _exact(value: object) -> bool:
    return type(value) in (int, Fraction)


def measured(*terms: Term) -> list[Term]:
    """The largest numbers in the terms that are calls of recursions, or parts of their results."""
    found, pending = [], list(reversed(terms))
    while pending:
        term = whole = pending.pop()
        while whole.op == "field":
            whole = whole.args[0]
        if term.op == "abs" and _mixes(term.args[0]):
            found.append(term.args[0])
        if term.sort in NUMBERS and recursive_call(whole):
            found.append(term)
        elif term.op not in ("fun", "forall", "exists", "holds") and not (term.op == "arm" and term.args[0].free):
            pending += reversed(term.args)
    return list(dict.fromkeys(found))


def _mixes(term: Term) -> bool:
    """Whether it is a weighted sum of several calls on one run's data, which may move less than its parts."""
    sides = {x.data.side for x in leaves(term) if inductive(x.sort)}
    return term.op in ("+", "-") and len(sides) == 1 and len([m for m in polynomial(term) if calls(*dict(m))]) > 1


def _twins(one: Term, other: Term) -> bool:
    """Whether they differ only in the data that they are about."""
    if one.op == other.op == "var" and inductive(one.sort) and one.data.side and other.data.side:
        return bool(one.data.name == other.data.name)
    if one is other or (
        one.sort == other.sort and inductive(one.sort) and not (recursive_call(one) and recursive_call(other))
    ):
        return True
    if one.op == other.op == "var":
        return bool(one.data.name == other.data.name)
    alike = (one.op, len(one.args)) == (other.op, len(other.args)) and (
        one.data == other.data or (one.op == "global" and one.data[0] is other.data[0])
    )
    return alike and all(map(_twins, one.args, other.args))


def sensitivities(sequent: Sequent, samples: Samples, rank: int = 0) -> Iterator[Conjecture]:
    """For each number that both runs compute: a bound on its difference, or one in proportion to a distance."""
    promised = (h for h in sequent.hypotheses if h.op != "=" and not any(map(_is_distance, calls(h))))
    numbers = measured(sequent.conclusion, *promised)
    numbers, sums = _summands(sequent, samples, numbers)
    yield from sums
    pairs = [pair for pair in combinations(numbers, 2) if _twins(*pair)][:8]
    budgets = [claim.args[1] for claim in claims(sequent) if claim.op == "<=" and not calls(claim.args[1])]
    among = [*map(as_real, budgets), *constants(sequent.conclusion, *sequent.hypotheses)]
    distances = [call for call in calls(*sequent.hypotheses) if _is_distance(call)]
    for alone in (as_real(n) for n in numbers if not any(n in pair for pair in pairs) and n not in distances):
        of_both = [distance for distance in distances if set(leaves(distance)) <= set(leaves(alone))]
        if alone.op != "real" and (pairs or of_both):
            yield from filter(None, [stated(sequent, samples, at_most(ZERO, alone), True)])
        yield from filter(None, (_in_proportion(sequent, samples, alone, d, among, rank) for d in of_both))
    whole = sequent
    if len(pairs) > 1 and any(map(is_square, closed_parts(sequent.conclusion))):
        yield from _together(sequent, samples, pairs, among)
    for one, other in pairs:
        gap = loosened(sequent, separation(one, other))
        own = set(leaves(one, other))
        sequent = whole._replace(hypotheses=tuple(h for h in whole.hypotheses if _about(h, own)))
        far = (distance for distance in distances if not _at_most_one(distance, sequent.hypotheses))
        guesses = list(filter(None, (_in_proportion(sequent, samples, gap, d, among, rank) for d in far)))
        if not guesses and (k := least_bound(gap, ONE, list(samples.rows(sequent.hypotheses)), among, rank)):
            yield from _squared(whole, one, other, k)
            ordered = [at_most(*pair) for pair in permutations(gap.args[0].args)] * (k is not ZERO)
            guesses += filter(None, (stated(sequent, samples, guess) for guess in (at_most(gap, k), *ordered)))
        yield from guesses


def _together(
    sequent: Sequent, samples: Samples, pairs: Sequence[tuple[Term, Term]], among: Sequence[Term]
) -> Iterator[Conjecture]:
    """How far they move in all. A square is at most a multiple of its distance, so this bounds a sum of squares."""
    total = reduce(added, (separation(one, other) for one, other in pairs))
    if k := least_bound(total, ONE, list(samples.rows(sequent.hypotheses)), among):
        yield from filter(None, [stated(sequent, samples, at_most(total, k))])


def _squared(sequent: Sequent, one: Term, other: Term, bound: Term) -> Iterator[Conjecture]:
    """The cost of normal noise squares a difference. Solvers bound that best apart from the rest."""
    for square in filter(is_square, closed_parts(sequent.conclusion)):
        if measured(square) in ([one, other], [other, one]) and len(polynomial(square.args[0])) == 2:
            x = sequent.new_variable("x", square.args[0].sort)
            size = make("abs", (as_real(x),), REAL)
            squared = as_real(square.with_args((x, x if square.op == "*" else square.args[1])))
            law = conjoin(at_most(squared, times(bound, bound)), at_most(squared, times(bound, size)))
            yield closed(sequent._replace(named=((x, square.args[0]),)), [at_most(size, bound)], law, ())


def _in_proportion(
    sequent: Sequent, samples: Samples, value: Term, distance: Term, among: Sequence[Term], rank: int
) -> Conjecture | None:
    loose = sequent._replace(hypotheses=tuple(h for h in sequent.hypotheses if distance not in calls(h)))
    k = least_bound(value, distance, list(samples.rows(loose.hypotheses)), among, rank)
    return stated(loose, samples, at_most(value, times(k, as_real(distance)))) if k and k is not ZERO else None


def _about(hypothesis: Term, own: set[Term]) -> bool:
    """Whether it speaks of these variables and of the numbers that bound them, and not of a branch that a run took."""
    others = [x for x in leaves(hypothesis) if x not in own]
    return not others or not measured(hypothesis) or all(map(_is_distance, measured(hypothesis)))


def _summands(sequent: Sequent, samples: Samples, numbers: list[Term]) -> tuple[list[Term], list[Conjecture]]:
    """A number about `a ++ b` gives way to those about `a` and `b` if it is their sum. Also gives those laws."""
    found, laws = [], {}
    for number_ in numbers:
        joined = next((call for call in calls(number_) if primitive(call) == "append" and call is not number_), None)
        if joined:
            a = sequent.new_variable("a", joined.sort)
            b = sequent.new_variable("b", joined.sort, a)
            whole, *parts = (replaced(number_, {joined: part}) for part in (app(joined.args[0], a, b), a, b))
            law = equal(whole, make("+", tuple(parts), number_.sort))
            if not samples.refute((), law):
                numbers += [replaced(number_, {joined: part}) for part in joined.args[1:]]
                conjecture = closed(sequent, (), law, ())
                laws[conjecture.formula] = conjecture
                continue
        found.append(number_)
    return found, list(laws.values())


def by_one_record(sequent: Sequent) -> bool:
    """Whether no hypothesis measures how far apart two lists are, but to say that one record differs."""
    return all(_at_most_one(call, sequent.hypotheses) for call in calls(*sequent.hypotheses) if _is_distance(call))


def _is_distance(call: Term) -> bool:
    lists = [argument for argument in call.args[1:] if inductive(argument.sort)]
    twins = len(lists) == 2 and lists[0].sort == lists[1].sort and all(map(is_leaf, lists))
    return call.sort in NUMBERS and twins and (lists[0].data[0] == lists[1].data[0] or primitive(call) is not None)


def _at_most_one(distance: Term, hypotheses: Sequence[Term]) -> bool:
    """Then one record differs, and a bound on one record's effect is all that is needed."""
    return distance.sort != REAL and any(
        h.op in ("<=", "=") and h.args[0] is distance and h.args[1].data == 1 for h in hypotheses
    )
