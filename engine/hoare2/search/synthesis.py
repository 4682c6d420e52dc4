"""Guessing the type that Let, BindM and BindC are given. The kernel checks every guess."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial, reduce

from hoare2.kernel.arms import align, alike, bind_pattern, enter_both, enter_one
from hoare2.kernel.calls import busy, call, named, type_of
from hoare2.kernel.goals import Context, Typing
from hoare2.kernel.rule import Inapplicable
from hoare2.logic.binding import bound, fresh, names, project, substitute
from hoare2.logic.grades import BOTH, ZCDP, Grade
from hoare2.logic.positions import HINTS
from hoare2.logic.sorts import Sort
from hoare2.logic.terms import (
    LEFT,
    RIGHT,
    RUNS,
    TRUE,
    ZERO,
    Term,
    Variable,
    arm,
    conjoin,
    conjuncts,
    equal,
    instances,
    make,
    var,
)
from hoare2.logic.types import Type, distribution, graded, is_simple, meaning, refine, same, shape, simple

Outside = Callable[[Term, Term], Term]
"""Reads a term of one branch from outside it; the second argument is its value where another branch is taken."""


class Synthesis:
    """`together(goal)` says whether the two runs of a conditional are known to take one branch."""

    def __init__(self, goal: Typing, together: Callable[[Typing], bool]) -> None:
        self._goal = goal
        self._together = together
        self._kind = graded(goal.type)[0].kind if goal.type.sort.head == "M" else BOTH

    def _about(self, context: Context, left: Term, right: Term) -> Typing:
        return self._goal._replace(context=context, left=left, right=right, type=simple(left.sort))

    def declared(self, context: Context, left: Term, right: Term) -> Type | None:
        """The type that is there to be looked up: of a name, a call, a part of a tuple or an annotated term."""
        if left.op == right.op == "as" and left.args[1] is right.args[1]:
            return left.args[1]
        if left.op == right.op == "field" and left.data == right.data:
            whole = self.declared(context, left.args[0], right.args[0])
            return shape(whole).args[left.data[1]] if whole and shape(whole).op == "product" else None
        try:
            return type_of(context, left, right) or call(self._about(context, left, right))[1]
        except Inapplicable:
            return None

    def value(self, context: Context, left: Term, right: Term, sort: Sort) -> Type:
        """For Let, which knows the value by its definition too: what the calls inside it promise."""
        type_ = self.declared(context, left, right)
        if type_ is not None and type_.sort == sort:
            return type_
        facts = self._facts(context, left, right)
        return simple(sort) if facts is TRUE else refine(_unused(context, sort, facts), simple(sort), facts)

    def _facts(self, context: Context, left: Term, right: Term) -> Term:
        if not (busy(context, left) and busy(context, right)):
            return TRUE
        left, right = named(self._about(context, left, right)) or (left, right)
        if left.op in HINTS and left.op == right.op and left.args[:-1] == right.args[:-1]:
            stated = TRUE if left.op == "use" else left.args[0]
            return conjoin(stated, self._facts(context, left.args[-1], right.args[-1]))
        if left.op == right.op and left.op in ("let", "match"):
            first = self._facts(context, left.args[0], right.args[0]) if left.op == "let" else TRUE
            branches = self._branches(context, left, right)
            return conjoin(first, *(outside(self._facts(*inner), TRUE) for inner, outside in branches))
        type_ = self.declared(context, left, right)
        return meaning(type_, *context.values(left, right)) if type_ else TRUE

    def _branches(
        self, context: Context, left: Term, right: Term
    ) -> Iterator[tuple[tuple[Context, Term, Term], Outside]]:
        """Each pair of arms that the two runs may take."""
        diagonal = left.op == "let" or self._together(self._about(context, left, right))
        for i, one in enumerate(left.args[1:]):
            for j, two in enumerate(right.args[1:]):
                if i == j and alike(one, two):
                    values, sort = (left.args[0], right.args[0]), one.args[0].sort
                    type_ = self.value(context, *values, sort) if left.op == "let" else type_of(context, *values)
                    inner = enter_both(context, left, right, i, type_)
                    patterns = (align(context, one, two)[0],) * 2
                elif diagonal:
                    continue
                else:
                    between, first = enter_one(context, left, i, LEFT)
                    after, second = enter_one(between, right, j, RIGHT)
                    inner = after, first, second
                    patterns = align(context, one, one)[0], align(between, two, two)[0]
                yield inner, _outside((left, right), (i, j), patterns)

    def draw(self, context: Context, left: Term, right: Term) -> Type | None:
        """For BindM. Branches are joined into one type, so that the rest of the program is checked once."""
        if type_ := self.declared(context, left, right):
            one, two = context.values(left, right)
            if one is two and is_simple(type_):
                return distribution(Grade(), same(type_.sort.args[0]))
            cost, drawn = graded(type_)
            converts = not cost.serves_as(self._kind) and self._kind == ZCDP and cost.kind is BOTH
            return distribution(cost.concentrated(), drawn) if converts else type_
        if left.op != right.op or left.sort != right.sort or left.sort.holds("C"):
            return None
        if left.op == "munit":
            return distribution(Grade(), self._returned(context, left.args[0], right.args[0], left.sort.args[0]))
        if left.op == "mlet":
            return self._sequence(context, left, right)
        if left.op not in ("let", "match"):
            return None
        y, costs, promises = _unused(context, left.sort.args[0]), [], []
        for inner, outside in self._branches(context.bind(y), left, right):
            if (type_ := self.draw(*inner)) is None:
                return None
            cost, drawn = graded(type_)
            costs.append(cost.mapped(partial(_or_zero, outside)))
            promises.append((meaning(drawn, *instances(y)), outside))
        if not promises:
            return None
        common = [p for p in conjuncts(promises[0][0]) if names(p) == names(y)]
        common = [p for p in common if all(p in conjuncts(promise) for promise, _ in promises)]
        rest = (outside(conjoin(*(p for p in conjuncts(all_) if p not in common)), TRUE) for all_, outside in promises)
        return distribution(self._total(costs), refine(y, simple(y.sort), conjoin(*common, *rest)))

    def _returned(self, context: Context, left: Term, right: Term, sort: Sort) -> Type:
        y, values = _unused(context, sort), context.values(left, right)
        equations = [equal(*instances(y))] if values[0] is values[1] else []
        equations += map(equal, instances(y), values)
        return refine(y, simple(sort), conjoin(*equations, self._facts(context, left, right)))

    def _sequence(self, context: Context, left: Term, right: Term) -> Type | None:
        """The costs add up, and what is promised in terms of the first draw is forgotten."""
        first = self.draw(context, left.args[0], right.args[0])
        if first is None or not alike(left.args[1], right.args[1]):
            return None
        y = _unused(context, left.sort.args[0])
        pattern, one, two = align(context.bind(y), left.args[1], right.args[1])
        inner = bind_pattern(context.bind(y), pattern, shape(first).args[2])
        second, hidden = self.draw(inner, one, two), names(pattern)
        if second is None or names(*shape(second).args[:2]) & hidden:
            return None
        kept = (p for p in conjuncts(meaning(shape(second).args[2], *instances(y))) if not names(p) & hidden)
        return distribution(
            self._total([graded(first)[0], graded(second)[0]]), refine(y, simple(y.sort), conjoin(*kept))
        )

    def _total(self, costs: list[Grade]) -> Grade:
        kind = next((cost.kind for cost in costs if cost.kind), BOTH)
        kind = ZCDP if any(cost.kind == ZCDP for cost in costs) else kind
        return reduce(Grade.plus, (counted_as(kind, cost) for cost in costs), Grade(kind=kind))


def _outside(blocks: tuple[Term, Term], arms: tuple[int, int], patterns: tuple[Term, ...]) -> Outside:
    def outside(term: Term, elsewhere: Term) -> Term:
        if term is elsewhere:
            return term
        for side, block, index, pattern in reversed(list(zip(RUNS, blocks, arms, patterns, strict=True))):
            value, taken = project(block.args[0], side), names(term, pattern, *blocks)
            local: dict[str, Term] = {}
            for x in bound(pattern):
                local[x.data.name] = var(fresh(x.data.name, taken), x.sort)
                taken |= names(local[x.data.name])
            term = substitute(term, {Variable(name, side): x for name, x in local.items()})
            pattern = substitute(pattern, {Variable(name): x for name, x in local.items()})
            others = [project(arm(other.args[0], elsewhere), side) for other in block.args[1:]]
            others[index] = arm(project(pattern, side, frozenset(taken)), term)
            term = make(block.op, (value, *others), elsewhere.sort)
        return term

    return outside


def _unused(context: Context, sort: Sort, *terms: Term) -> Term:
    return var(fresh("r", names(*terms) | context.variables.keys()), sort)


def _or_zero(outside: Outside, index: Term) -> Term:
    return outside(index, ZERO)


def counted_as(kind: str | None, cost: Grade) -> Grade:
    """The cost in that kind of grade, if it converts; the kernel finds out if it does not."""
    return cost.concentrated() if kind == ZCDP != cost.kind else cost._replace(kind=kind)
