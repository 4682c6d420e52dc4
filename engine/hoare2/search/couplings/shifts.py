"""Shifts and tail bounds to try on a draw of noise. They come from what the program does with it."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from hoare2.kernel.arms import align
from hoare2.kernel.couplings import Noise, noise
from hoare2.kernel.goals import Context, Typing
from hoare2.kernel.monadic import as_bind
from hoare2.logic.binding import names, project, substitute
from hoare2.logic.grades import ONE, TWO
from hoare2.logic.outcomes import times
from hoare2.logic.sorts import BOOL, INT, NAT, REAL
from hoare2.logic.terms import (
    FALSE,
    LEFT,
    RIGHT,
    ZERO,
    Term,
    equal,
    fun,
    if_,
    instances,
    mentioned,
    minus,
    negate,
    number,
    primitive,
    subterms,
)
from hoare2.logic.types import graded
from hoare2.search.couplings.growth import may_move
from hoare2.search.couplings.programs import (
    Use,
    has_threshold,
    next_test,
    only_where,
    spelled_out,
    uses,
    winning_signs,
    with_loops,
)
from hoare2.search.polynomials import Polynomial, inverse, polynomial, product, real, scaled, total, written

_MOST_DISTANCES = 3


def distances(goal: Typing, rate: Term | None = None) -> list[Term]:
    """How far a query may move: the `d` of each `abs (a<1> - a<2>) <= d`, and what half the budget pays for."""
    context = goal.context
    claims = [d.claim for d in mentioned(*with_loops(goal.left)) if not d.prelude]
    parts = subterms(
        *(fact.formula for fact in context.facts), *claims, *(p.claim for p in context.declaration.background)
    )
    bounds = [t.args[1] for t in parts if t.op == "<=" and t.args[0].op == "abs" and t.args[0].args[0].op == "-"]
    found = [polynomial(bound) for bound in bounds if all(v.side and v.name in context.equal for v in bound.free)]
    found.append(polynomial(ONE))
    if rate:
        budget = context.ledger[0].budget if context.ledger else graded(goal.type)[0]
        half = scaled(product(polynomial(budget.amount), inverse(rate)), Fraction(1, 2))
        found += [half] * (len(half) == 1)
    return list(dict.fromkeys(map(real, filter(None, found))))[:_MOST_DISTANCES]


class Shifts:
    """For a goal whose two runs both draw noise next."""

    def __init__(self, goal: Typing, draws: tuple[Noise, Noise]) -> None:
        self._goal, self._context, self._draws = goal, goal.context, draws
        self._leaders = graded(goal.type)[0].leaders
        self._lead, self._follow = self._leaders[0], LEFT + RIGHT - self._leaders[0]
        pattern, *self._rests = align(goal.context, as_bind(goal.left).args[1], as_bind(goal.right).args[1])
        self._x = pattern.at(None)
        left, right = (uses(self._x, rest) for rest in self._rests)
        self._uses = list(zip(left, right if len(right) == len(left) else left, strict=True))
        lead, follow = (draws[side - 1].centre for side in (self._lead, self._follow))
        self.free = self._nought if lead is follow else minus(follow, lead)

    @property
    def variable(self) -> Term:
        return self._x

    def needs(self) -> list[tuple[Use, Term | None]]:
        """Each use of the value, with the shift that makes it equal in both runs if there is one."""
        pairs = self._uses if self._x.sort != BOOL else []
        return [(pair[0], (shift := self._moving(pair, {})) and self._context.tidy(shift)) for pair in pairs]

    @property
    def _nought(self) -> Term:
        return FALSE if self._x.sort == BOOL else number(0, self._x.sort)

    def __iter__(self) -> Iterator[Term]:
        found = self._turns() if self._x.sort == BOOL else self._numbers()
        return iter(dict.fromkeys(map(self._context.tidy, filter(None, found))))

    def _turns(self) -> Iterator[Term | None]:
        """A coin that masks a secret is turned over where the secrets differ."""
        masked = (t for t in subterms(spelled_out(self._rests[0])) if t.sort == BOOL and self._x.data in t.free)
        for term in islice((t for t in masked if len(t.free) > 1 and self._known(t)), 2):
            if term.op == "=" and self._x in term.args:
                term = term.args[term.args[0] is self._x]
            secret = substitute(term, {self._x.data: FALSE})
            yield negate(equal(project(secret, LEFT), project(secret, RIGHT)))

    def _numbers(self) -> Iterator[Term | None]:
        if not self._uses:
            yield self.free
            return
        own = [use for use, _ in self._uses]
        evening = [shift for _, shift in self.needs()]
        reach = [polynomial(d) for d in distances(self._goal, self._draws[0].scale)]
        later = [pair for pair in self._uses if pair[0].passed or (pair[0].compared and not self._known(pair[0].term))]
        ends = {sign: [scaled(d, sign * may_move(self._goal, sign)) for d in reach] for sign in (1, -1)}
        apart = [self._moving(pair, end, True) for sign in (1, -1) for end in ends[sign] for pair in later[:1]]
        for wins in self._outcomes():
            signs = winning_signs(self._goal.left)
            for end in (ends[sign][0] for sign in signs):
                shift = self._moving(self._uses[0], end, True) or written(end, self._x.sort)
                yield shift and if_(wins, shift, self.free)
        test = next_test(self._x, self._rests[self._lead - 1])
        if test and self._known(test) and len(self._leaders) == 1:
            condition = project(test, self._lead, frozenset(names(self._x)))
            for shift in filter(None, (s for s, use in zip(evening, own, strict=True) if use.compared)):
                yield from (fun(self._x, if_(condition, *pair)) for pair in ((shift, self.free), (self.free, shift)))
                break
        shown = any(not use.compared and not use.passed for use in own)
        exact = [shift for shift, use in zip(evening, own, strict=True) if not use.compared or not shown]
        yield from (*exact, *apart) if shown or not has_threshold(self._goal.left) else (*apart, *exact)
        for test in islice(filter(self._known, only_where(self._x, self._rests[0])), 1):
            yield from (shift and if_(project(test, LEFT), shift, self.free) for shift in exact[:1])
        always = shown and not any(t.op == "match" for t in subterms(self._rests[0])) and any(exact)
        yield from (self._nought,) if always else (self.free, self._nought)

    def _known(self, term: Term) -> bool:
        return all(name in self._context.variables or name == self._x.data.name for name in names(term))

    def _moving(self, pair: tuple[Use, Use], by: Polynomial, own_side: bool = False) -> Term | None:
        """The shift under which the term that holds the noise moves by so much, its later draws aside."""
        rests, weight = {}, None
        for side, use in zip((LEFT, RIGHT), pair, strict=True):
            terms = polynomial(use.side if own_side else use.term)
            own = {m: w for m, w in terms.items() if any(self._x.data in factor.free for factor, _ in m)}
            if len(own) != 1 or (self._x, 1) not in next(iter(own)):
                return None
            weight = product(own, {((self._x, -1),): Fraction(1)})
            known = {m: w for m, w in terms.items() if m not in own and all(self._known(f) for f, _ in m)}
            rests[side] = polynomial(self._context.tidy(project(real(known), side)))
        factor = real(weight or {})
        if not self._known(factor) or self._x.data in factor.free:
            return None
        gap = total([by, rests[self._lead], scaled(rests[self._follow], -1)])
        return written(product(gap, inverse(self._context.tidy(project(factor, LEFT)))), self._x.sort)

    def _outcomes(self) -> list[Term]:
        """`v = i` for a ghost outcome `v` and each `i` that may be returned; first the one for this draw's turn."""
        inner = graded(self._goal.type)[1]
        ghosts = [x for x in ghosts_of(self._goal) if x.data.name in names(inner)]
        returned = [part.args[0] for part in subterms(spelled_out(self._rests[0])) if part.op == "munit"]
        calls = (part for part in subterms(self._rests[0]) if part.op == "app" and part.sort.head == "M")
        returned += [argument for call in calls if not primitive(call) for argument in call.args[1:]]
        turn = len(self._context.ledger)
        if ghosts and ghosts[0].sort not in (NAT, INT):  # names, such as strings, in the order in which they stand
            named = list(dict.fromkeys(t for t in subterms(*returned) if t.sort == ghosts[0].sort and _is_name(t)))
            return [equal(instances(ghosts[0])[0], name) for name in (*named[turn:], *named[:turn])]
        values = [t for t in _leaves(returned) if t.op == "lit" and t.sort in (NAT, INT)]
        values = sorted(set(values), key=lambda value: value.data)
        counters = [
            b.variable
            for n, b in self._context.variables.items()
            if n in self._context.equal and b.variable.sort == NAT
        ]
        counters = [instances(x)[0] for x in counters if x not in ghosts and x.data.name in names(self._rests[0])]
        own = self._context.recursion.own if self._context.recursion else ()
        counters = [x for x in counters if x.data.name in names(*own)]
        return [equal(instances(v)[0], i) for v in ghosts[:1] for i in (*counters, *values[turn:], *values[:turn])]


def ghosts_of(goal: Typing) -> list[Term]:
    """The variables that are one value, and that neither program reads."""
    read = names(*(project(program, LEFT) for program in (goal.left, goal.right)))
    return [b.variable for name, b in goal.context.variables.items() if name in goal.context.equal - read]


def _is_name(term: Term) -> bool:
    return term.op == "con" and not term.free


def _leaves(results: list[Term]) -> Iterator[Term]:
    for result in results:
        if result.op == "match":
            yield from _leaves([case.args[1] for case in result.args[1:]])
        else:
            yield from _leaves(list(result.args)) if result.op in ("con", "field") else (result,)


def shifts_at(goal: Typing) -> Shifts | None:
    one, two = noise(goal, LEFT), noise(goal, RIGHT)
    return Shifts(goal, (one, two)) if one and two and one.family == two.family else None


def tails(goal: Typing, side: int) -> Iterator[tuple[object, ...]]:
    """A threshold `log t / e` is passed with the chance `1 / (2t)`. Failing that, all that is left of δ is spent."""
    context, delta = goal.context, graded(goal.type)[0].delta
    program = spelled_out(goal.left if side == LEFT else goal.right)
    texts = [program, *(d.body for d in mentioned(program) if d.body and not d.prelude and d.claim.sort == REAL)]
    logs = [t.args[1] for t in subterms(*texts) if primitive(t) == "log" and t.op == "app" and _closed(t, context)]
    odds = [context.tidy(project(t, LEFT)) for t in logs]
    chances = [*(real(inverse(times(TWO, t))) for t in odds), delta] if delta is not ZERO else []
    yield from ((chance, end) for chance in dict.fromkeys(chances) for end in ("above", "below"))
    yield from ((chance,) for chance in dict.fromkeys([*(real(inverse(t)) for t in odds), delta] * bool(chances)))


def _closed(term: Term, context: Context) -> bool:
    return names(term) <= context.variables.keys()
