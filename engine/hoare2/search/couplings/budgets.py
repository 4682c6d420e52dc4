"""The types to try for a plain loop. Its budget is linear in a counter or a distance, or sums its steps' costs."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from hoare2.kernel.events import only_equality
from hoare2.logic.binding import avoiding, bound, fresh, names, project, substitute
from hoare2.logic.grades import ONE, Grade, added
from hoare2.logic.outcomes import times
from hoare2.logic.sorts import BOOL, CONS, INT, LIST, NAT, NUMBERS, REAL, tuple_of
from hoare2.logic.terms import (
    LEFT,
    RIGHT,
    ZERO,
    Term,
    as_real,
    at_most,
    below,
    conjoin,
    conjuncts,
    equal,
    field,
    fun,
    if_,
    implies,
    instances,
    make,
    number,
    primitive,
    subterms,
    var,
)
from hoare2.logic.types import Type, distribution, graded, meaning, refine, same, simple
from hoare2.search.couplings.buckets import remaining_buckets
from hoare2.search.couplings.growth import may_move
from hoare2.search.couplings.loops import Loop, Parameter
from hoare2.search.couplings.programs import COMPARISONS, compares_noise, drawn_noise, spelled_out, winning_signs
from hoare2.search.couplings.shifts import distances, ghosts_of
from hoare2.search.phrases import difference, separation
from hoare2.search.polynomials import inverse, polynomial, product, real, scaled
from hoare2.search.recursions import DRIVES, GATHERS, STILL, recursive_call
from hoare2.search.simplifying import closed_parts, replaced, simplified
from hoare2.search.synthesis import Synthesis, counted_as

_SHARES = tuple(map(Fraction, ("1", "3/4", "2/3", "1/2", "1/3", "1/4")))


class Measure(NamedTuple):
    """What the loop has yet to pay for, in terms of its parameters, and a bound on that at the call."""

    term: Term
    start: Term


def loop_types(loop: Loop, last: bool) -> Iterator[list[Type]]:
    """Groups of types, in each of which a later one has a smaller budget. `last`: no draw follows the call."""
    budget, inner = graded(loop.goal.type)
    result = _result(loop, inner)
    thresholds = len(budget.leaders) == 1 and compares_noise(loop.body)
    if loop.context.ledger and any(map(recursive_call, subterms(*budget.indices.values()))):
        budget, last = loop.context.ledger[0].budget, False  # a share of what is left would depend on the data
    yield from _winner(loop, budget, result)
    yield from _once(loop, budget, result) if not thresholds else ()
    for domains in _domains(loop, thresholds):
        for measure in _measures(loop, thresholds, domains):
            if thresholds and loop.context.ledger and len(drawn_noise(loop.body)) > 1 and measure.term is not ONE:
                yield [loop.typed(distribution(_after_a_part(loop, budget, measure), result), domains)]
            grades = [_share(budget, share, measure) for share in _SHARES[: 1 if last else None]]
            grades += [Grade(times(rate, measure.term), ZERO, budget.kind) for rate in _rates(loop, budget)[: not last]]
            for extra in _carried(loop, budget):
                types = (distribution(grade._replace(amount=added(grade.amount, extra)), result) for grade in grades)
                yield [loop.typed(type_, domains) for type_ in types]
    if exact := summed(loop):
        yield [exact]


def _result(loop: Loop, inner: Type) -> Type:
    """The goal's own promise, read through what the caller returns; or else equal results."""
    program = loop.goal.left
    if program.op != "mlet":
        return same(inner.sort) if only_equality(inner) else inner
    r = var(fresh("r", {*loop.context.variables, *names(program)}), program.args[0].sort.args[0])
    rest = spelled_out(make("let", (r, program.args[1]), program.sort))
    if only_equality(inner) or rest.op != "munit" or program is not loop.goal.right:
        return same(r.sort)
    return refine(r, simple(r.sort), meaning(inner, *_sides(rest.args[0])))


def _once(loop: Loop, budget: Grade, result: Type) -> Iterator[list[Type]]:
    """Under the user's own adjacency, the tails are adjacent until the one change is passed, and then equal."""
    for p in (p for p in loop.parameters if p.role == DRIVES and p.variable.sort.head is LIST and not p.equal):
        one, two = instances(p.variable)
        for fact in _facts(loop):
            if recursive_call(fact) and not primitive(fact) and set(p.values) <= set(fact.args):
                adjacent = replaced(fact, dict(zip(p.values, (one, two), strict=True)))
                domain = refine(p.variable, simple(one.sort), make("or", (equal(one, two), adjacent), BOOL))
                grade = budget.mapped(partial(if_, equal(one, two), ZERO))
                yield [loop.typed(distribution(grade, result), {p.variable: domain})]


def _share(budget: Grade, share: Fraction, measure: Measure) -> Grade:
    each = scaled(inverse(measure.start), share)
    return budget.mapped(lambda index: times(real(product(polynomial(index), each)), measure.term))


def _after_a_part(loop: Loop, left: Grade, measure: Measure) -> Grade:
    """Each round has an equal share of the whole budget, and the caller has begun the one at hand."""
    whole = loop.context.ledger[0].budget._replace(kind=left.kind)
    rounds = _share(whole, Fraction(1), measure._replace(term=make("max", (ONE, measure.term), REAL)))
    return rounds.plus(left).less(whole)


def _domains(loop: Loop, thresholds: bool) -> Iterator[dict[Term, Type]]:
    """Queries that are computed have no type to say how far each moves."""
    for p in loop.parameters:
        numbers = p.variable.sort.head is LIST and p.variable.sort.args[0] in NUMBERS
        if numbers and not p.equal and p.role == DRIVES and not loop.has_element_type(p):
            near = [{p.variable: loop.near(p, distance)} for distance in distances(loop.goal)]
            yield from [*near, {}] if thresholds else [{}, *near[:1]]
            return
    yield {}


def _measures(loop: Loop, thresholds: bool, domains: dict[Term, Type]) -> Iterator[Measure]:
    counters = list(_counters(loop))
    if thresholds:  # only a hit is paid for
        yield from (measure for measure, always in counters if not always)
        yield Measure(ONE, ONE)
    buckets = [Measure(*found) for found in remaining_buckets(loop)]
    for p in (p for p in loop.parameters if p.role == DRIVES and p.variable.sort.head is LIST):
        if not p.equal and p.variable not in domains:
            yield from _distances(loop, p)
        yield from _totals(loop, p) if p.equal else ()
        length = loop.length(p.values[0])
        for start in dict.fromkeys((_bounds(loop).get(length, length), length)):
            yield Measure(as_real(loop.length(instances(p.variable)[0])), as_real(start))
    yield from (measure for measure, always in counters if always or not thresholds)
    yield from buckets
    yield from [Measure(ONE, ONE)] * (not thresholds)


def _counters(loop: Loop) -> Iterator[tuple[Measure, bool]]:
    """How far each count has to go, and whether it moves at every call."""
    for index, p in enumerate(loop.parameters):
        x, (now, _), updates = p.variable, instances(p.variable), [call[index] for call in loop.calls]
        if p.role == STILL or not x.sort.fits(INT):
            continue
        always = all(update is not x for update in updates)
        if not any(update.op == "+" and x in update.args for update in updates):
            yield Measure(_at_least_0(now), _at_least_0(p.values[0])), always
            continue
        tests = (
            t.args for t in subterms(loop.body) if t.op in (*COMPARISONS, "=") and x in (_whole(a) for a in t.args)
        )
        for limit in (side for pair in tests for side in pair if x.data not in side.free):
            still = {q.variable.data: q.values[0] for q in loop.parameters if q.role == STILL}
            limit = loop.context.tidy(project(substitute(limit, still), LEFT))
            if names(limit) <= loop.context.variables.keys():
                left, start = (difference(limit, value) for value in (now, p.values[0]))
                yield Measure(_at_least_0(left), real(polynomial(start))), always
                break


def _whole(term: Term) -> Term:
    """The `x` of `x + 1`."""
    return _whole(term.args[0]) if term.op == "real" or (term.op == "+" and term.args[1].op == "lit") else term


def _at_least_0(term: Term) -> Term:
    return as_real(term) if term.sort == NAT else make("max", (ZERO, as_real(term)), REAL)


def _facts(loop: Loop) -> list[Term]:
    return [part for fact in loop.context.facts for part in conjuncts(simplified(fact.formula))]


def _bounds(loop: Loop) -> dict[Term, Term]:
    return {f.args[0]: f.args[1] for f in _facts(loop) if f.op in ("<=", "=") and f.args[0].sort in NUMBERS}


def _totals(loop: Loop, p: Parameter) -> Iterator[Measure]:
    """A total over the list that a fact bounds or the budget names, such as that of each query's share."""
    spent = closed_parts(simplified(graded(loop.goal.type)[0].amount))
    for total, most in {**{part: part for part in spent}, **_bounds(loop)}.items():
        if total.sort == REAL and recursive_call(total) and p.values[0] in closed_parts(total):
            yield Measure(replaced(total, {p.values[0]: instances(p.variable)[0]}), as_real(most))


def _distances(loop: Loop, p: Parameter) -> Iterator[Measure]:
    """`dist` or `hamming`, where a fact bounds it; or else the first that fits, in case a lemma can."""
    bounds = _bounds(loop)
    known = [name for name in ("dist", "hamming") if name == "hamming" or p.variable.sort.args[0] == REAL]
    bounded = [name for name in known if loop.prelude(name, *p.values) in bounds]
    for name in bounded or known[:1] * (p.code[0].op != "var"):
        most = bounds.get(loop.prelude(name, *p.values))
        for start in [as_real(most)] if most else (ONE, number(2)):
            yield Measure(as_real(loop.prelude(name, *instances(p.variable))), start)


def _rates(loop: Loop, budget: Grade) -> list[Term]:
    """What each of the loop's draws of Laplace noise costs for a difference of 1."""
    still = {p.variable.data: p.values[0] for p in loop.parameters if p.role == STILL}
    draws = (t for t in subterms(loop.body) if primitive(t) in ("lap", "lap_int") and t.sort.head == "M")
    rates = [loop.context.tidy(project(substitute(draw.args[1], still), LEFT)) for draw in draws]
    known = [rate for rate in dict.fromkeys(rates) if names(rate) <= loop.context.variables.keys()]
    return [counted_as(budget.kind, Grade(rate)).amount for rate in known]


def _carried(loop: Loop, budget: Grade) -> list[Term]:
    """A running total that differs between the runs will be paid for when it is released."""
    totals = [p.variable for p in loop.parameters if p.disturbed and p.variable.sort in NUMBERS]
    gaps = [separation(*instances(x)) for x in totals]
    return [*(times(rate, gap) for rate in _rates(loop, budget) for gap in gaps[:1]), ZERO]


def summed(loop: Loop) -> Type | None:
    """The type whose budget is the sum, over the list that the loop walks, of what each step's draws cost."""
    lists = [p for p in loop.parameters if p.role == DRIVES]
    cases = loop.body.args[1:] if loop.body.op == "match" and [loop.body.args[0]] == [p.variable for p in lists] else ()
    step = next((case for case in cases if case.args[0].data is CONS and case.args[0].args[0].op == "var"), None)
    if step is None:
        return None
    [walked], context, kind = lists, loop.context, graded(loop.goal.type)[0].kind
    pattern, body = avoiding(step, {*context.variables, *(p.variable.data.name for p in loop.parameters)}).args
    for p in loop.parameters:
        context = context.bind(p.variable, equal=p.equal)
    for x in bound(pattern):
        context = context.bind(x, equal=walked.equal)
    drawn = Synthesis(loop.goal, lambda _: True).draw(context, body, body)
    constant = {*loop.context.variables, *(p.variable.data.name for p in loop.parameters if p.role == STILL)}
    head = pattern.args[0]
    if drawn is None or not names(*graded(drawn)[0].indices.values()) <= constant | names(head):
        return None
    one, two = instances(walked.variable)
    items = one if walked.equal else loop.prelude("zip", one, two)
    item = var(fresh(head.data.name, constant), items.sort.args[0])
    parts = (item, item) if walked.equal else [field(item, item.sort.constructors[0], index) for index in (0, 1)]
    each = {x.data: part for x, part in zip(instances(head), parts, strict=True)}
    grade = counted_as(kind, graded(drawn)[0]).mapped(
        lambda cost: loop.prelude("sum", loop.prelude("map", fun(item, substitute(cost, each)), items))
    )
    return loop.typed(distribution(grade, same(body.sort.args[0])), {})


def _winner(loop: Loop, budget: Grade, result: Type) -> Iterator[list[Type]]:
    """Noisy max, for one outcome `v`: the best so far moves by at most `d`, and by just that if it is `v`'s."""
    ghosts = [x for x in ghosts_of(loop.goal) if x.data.name in names(graded(loop.goal.type)[1]) and x.sort == NAT]
    steps = {p: [call[i] for call in loop.calls] for i, p in enumerate(loop.parameters) if p.variable.sort == NAT}
    places = [
        p for p, updates in steps.items() if updates and all(u.op == "+" and p.variable in u.args for u in updates)
    ]
    if not ghosts or not places or len(budget.leaders) != 1:
        return
    order, v, i = 1 if budget.leaders == (LEFT,) else -1, instances(ghosts[0])[0], instances(places[0].variable)[0]
    grade = budget.mapped(lambda index: if_(at_most(i, v), index, ZERO))

    def kept(index: Term, best: Term, d: Term, sign: int) -> Term:
        (won, also), (low, high) = (_sides(term)[::order] for term in (index, best))
        rise = difference(*(high, low)[::sign])
        return conjoin(at_most(rise, d), implies(equal(won, v), conjoin(equal(also, v), equal(rise, d))))

    indices = [p.variable for p in steps if p not in places and p.role == GATHERS]
    bests = [p.variable for p in loop.parameters if p.variable.sort in (REAL, INT) and p.role == GATHERS]
    moves = ((d, sign) for d in distances(loop.goal)[:2] for sign in winning_signs(loop.body))
    for d, sign in dict.fromkeys((d if may_move(loop.goal, sign) else ZERO, sign) for d, sign in moves):
        if indices and bests:
            known = conjoin(*(below(x, i) for x in instances(indices[0])), kept(indices[0], bests[0], d, sign))
            domains = {x: simple(x.sort) for x in (indices[0], bests[0])}
            yield [loop.typed(distribution(grade, result), domains, known)]
        elif result.sort == tuple_of(NAT, REAL):
            r = var(fresh("r", loop.context.variables), result.sort)
            index, best = (field(r, r.sort.constructors[0], part) for part in (0, 1))
            later = conjoin(*(at_most(i, x) for x in _sides(index)))
            promise = refine(r, simple(r.sort), conjoin(later, kept(index, best, d, sign)))
            yield [loop.typed(distribution(grade, promise), {})]


def _sides(term: Term) -> tuple[Term, Term]:
    return project(term, LEFT), project(term, RIGHT)
