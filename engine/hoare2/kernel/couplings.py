"""Rules that pair two draws otherwise than their types do. docs/grades.md has the argument for each."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from hoare2.kernel.arms import align, bind_pattern
from hoare2.kernel.asynchronous import continuing, program_of
from hoare2.kernel.calls import conversions
from hoare2.kernel.checks import alone, among
from hoare2.kernel.goals import Draw, Typing
from hoare2.kernel.monadic import as_bind, budget_of, paid
from hoare2.kernel.rule import VALUE, Inapplicable, Premises, obligation, require, rule, typing
from hoare2.kernel.synchronous import nothing_nested
from hoare2.logic.binding import applied, avoiding, fresh, names, project
from hoare2.logic.grades import ONE, TWO, ZCDP, Grade
from hoare2.logic.outcomes import times
from hoare2.logic.sorts import BOOL, REAL
from hoare2.logic.terms import (
    FALSE,
    LEFT,
    RIGHT,
    TRUE,
    ZERO,
    Term,
    app,
    arm,
    as_real,
    at_most,
    below,
    conjoin,
    equal,
    forall,
    if_,
    implies,
    make,
    minus,
    negate,
    primitive,
    var,
)

COUPLING = "coupling"
_FAMILIES = {"lap_acc": "lap", **{name: name for name in ("lap", "lap_int", "normal", "flip", "bernoulli")}}


class Noise(NamedTuple):
    """One run's draw from a primitive, in the logic. Outside its `domain` the draw is a constant."""

    family: str
    scale: Term
    centre: Term
    domain: Term
    turning: Term = ZERO
    """For a coin, whose scale is its chance: the logarithm of its odds, taken so that they are at least 1."""


def noise(goal: Typing, side: int) -> Noise | None:
    """The draw that a run makes next. A primitive is known by its declaration, and never by a namesake."""
    program = program_of(goal, side)
    draw = goal.context.tidy(project(as_bind(program).args[0], side)) if program.sort.head == "M" else program
    family = _FAMILIES.get(primitive(draw) or "")
    if family is None or draw.sort.head != "M":
        return None
    if family == "flip":
        return Noise(family, ONE, FALSE, TRUE)
    if family == "bernoulli":
        p = draw.args[1]
        odds = make("/", tuple(make(op, (p, minus(ONE, p)), REAL) for op in ("max", "min")), REAL)
        turning = app(goal.context.declaration.library("log"), odds)
        return Noise(family, p, FALSE, conjoin(below(ZERO, p), below(p, ONE)), turning)
    scale, *chances, centre = draw.args[1:]
    return Noise(
        family, scale, centre, conjoin(below(ZERO, scale), *(conjoin(below(ZERO, b), below(b, ONE)) for b in chances))
    )


def _both(goal: Typing) -> tuple[Noise, Noise, Term, Typing, Premises]:
    """The two draws, the variable, the goal after it, and what is asked of the draws themselves."""
    nothing_nested(goal)
    one, two = noise(goal, LEFT), noise(goal, RIGHT)
    if one is None or two is None or one.family != two.family:
        raise Inapplicable("the two runs do not both draw next from `lap`, `lap_int`, `normal`, `flip` or `bernoulli`")
    (m1, k1), (m2, k2) = as_bind(goal.left).args, as_bind(goal.right).args
    x, left, right = align(goal.context, k1, k2)
    why = "the noise must have one scale in both runs, inside the primitive's domain"
    domain = conjoin(one.domain, two.domain, equal(one.scale, two.scale))
    asked = obligation(goal.context, domain, m1.span or goal.span, "noise", why) + conversions(goal, m1, m2)
    return one, two, x, typing(goal, goal.context, left, right), asked + among(goal, m1.args[1:], m2.args[1:])


def _cost(lead: Noise, follow: Noise, shift: Term, kind: str | None) -> Grade:
    """How much a shift changes the density, in the budget's kind."""
    if lead.family == "flip":
        return Grade(kind=kind)
    if lead.family == "bernoulli":
        turned = Grade(if_(shift, lead.turning, ZERO))
        return turned.concentrated() if kind == ZCDP else turned._replace(kind=kind)
    natural = minus(follow.centre, lead.centre)
    if shift is natural or (shift.data == 0 and lead.centre is follow.centre):
        return Grade(kind=kind)
    off = as_real(natural if shift.data == 0 else shift if lead.centre is follow.centre else minus(shift, natural))
    if lead.family == "normal":
        require(kind == ZCDP, "normal noise is never ε-private with δ = 0; give a δ, or use `M[zcdp: ρ]`")
        return Grade(make("/", (times(off, off), times(TWO, times(lead.scale, lead.scale))), REAL), ZERO, ZCDP)
    cost = Grade(times(lead.scale, make("abs", (off,), REAL)))
    return cost.concentrated() if kind == ZCDP else cost._replace(kind=kind)


def cases(plan: Term, x: Term, condition: Term = TRUE) -> Iterator[tuple[Term, Term]]:
    """Each case of `if φ then s1 else s2`, as its condition on `x` and its shift. They cover every value, once."""
    if x.data not in plan.free:
        yield condition, plan
        return
    patterns = [case.args[0] for case in plan.args[1:]] if plan.op == "match" else []
    require(patterns == [TRUE, FALSE], "a shift may not depend on the value that is drawn; only its condition may")
    for test, case in zip((plan.args[0], negate(plan.args[0])), plan.args[1:], strict=True):
        yield from cases(case.args[1], x, conjoin(condition, test))


def _moved(x: Term, shift: Term) -> Term:
    return negate(equal(x, shift)) if x.sort == BOOL else make("+", (x, shift), x.sort)


@rule("Shift", COUPLING, takes=(VALUE,))
def shift(goal: Typing, plan: Term | None = None) -> Premises:
    """Run 2's draw is run 1's plus a shift, which the first case that holds gives: `φ1 -> s1 | … | sn`.
    Several cases go one way only. Under `otherway` the runs change roles. On `normal` the cost is
    `(s - (c₂ - c₁))² / (2σ²)`, and a coin is turned over where `s` is true: `flip` for free, and
    `bernoulli p` for `abs (log (p / (1 - p)))`.

    G ⊨ e₁ = e₂ > 0
    G ⊨ x + si ≠ y + sj, for x in case i and y in case j ≠ i
    G, φi ⊨ ε' ≤ ε ∧ 0 ≤ δ, where ε' is e · abs (si - (c₂ - c₁))
    G, φi, x₂ = x₁ + si ⊢ k1 ~ k2 :: M[ε - ε', δ] T, for each case i
    ---
    G ⊢ mlet x = lap e c in k1 ~ mlet x = lap e c in k2 :: M[ε, δ] T
    """
    budget, _ = budget_of(goal)
    one, two, pattern, rest, premises = _both(goal)
    if plan is None:
        raise Inapplicable("it needs a shift: give one after the rule's name")
    leader, span = budget.leaders[0], as_bind(goal.left).args[0].span or goal.span
    x, y = (var(fresh(name, {*names(plan), *goal.context.variables}), pattern.sort) for name in "xy")
    require(plan.op != "fun" or plan.sort.args[0] == x.sort, "the shift is not for a draw of this type")
    found = list(cases(applied(plan.args[0], x) if plan.op == "fun" else plan, x))
    require(all(amount.sort.fits(x.sort) for _, amount in found), "the shift is not of the type of the draw")
    require(len(found) == 1 or len(budget.leaders) == 1, "several cases go one way only; apply Ways first")

    def at(condition: Term, value: Term) -> Term:
        return applied(arm(x, condition), value)

    apart = (
        forall((x, y), implies(conjoin(first, at(second, y)), negate(equal(_moved(x, s), _moved(y, t)))))
        for (first, s), (second, t) in combinations(found, 2)
    )
    why = "no two cases of the shift may lead to one value"
    premises += obligation(goal.context, conjoin(*apart), span, "one to one", why)
    lead, follow = (project(pattern, side) for side in (leader, LEFT + RIGHT - leader))
    for index, (condition, amount) in enumerate(found, 1):
        cost = _cost(*((one, two) if leader == LEFT else (two, one)), amount, budget.kind)
        context = bind_pattern(goal.context, pattern, None, amount.op == "lit" and not amount.data)
        context = context.assume(at(condition, lead), "this case of the shift")
        if pattern.data.name not in context.equal:
            context = context.assume(equal(follow, _moved(lead, amount)), "the shift")
        draw = Draw(pattern, span, budget, cost, budget.less(cost), amount, at(condition, lead))
        after = rest._replace(context=context, label=f"case {index}" if len(found) > 1 else "")
        premises += paid(goal._replace(context=context), after, draw)
    return premises


def _likely(goal: Typing, chance: Term | None, end: str | None, x: Term, draws: list[Noise]) -> tuple[Term, Premises]:
    """What holds of `x` but for that chance, whichever of the draws it is; and that the chance is one."""
    require(budget_of(goal)[0].kind != ZCDP, "zCDP has no δ to pay with")
    require(draws[0].family == "lap", "the bound is known only of `lap`")
    require(end in (None, "above", "below"), "after the chance comes `above`, `below` or nothing")
    if chance is None or chance.sort != REAL:
        raise Inapplicable("it needs a chance, which is a real: give one after the rule's name")
    odds = make("/", (ONE, times(TWO, chance) if end else chance), REAL)
    bounds = []
    for draw in draws:
        off = minus(draw.centre, x) if end == "below" else minus(x, draw.centre)
        reach = make("/", (app(goal.context.declaration.library("log"), odds), draw.scale), REAL)
        bounds.append(at_most(off if end else make("abs", (off,), REAL), reach))
    bounds = list(dict.fromkeys(bounds))
    why = "the chance that the noise is larger must be above 0 and at most 1"
    asked = obligation(goal.context, conjoin(below(ZERO, chance), at_most(chance, ONE)), goal.span, "chance", why)
    return make("or", tuple(bounds), BOOL) if len(bounds) > 1 else bounds[0], asked


@rule("Tail", COUPLING, takes=(VALUE, str))
def tail(goal: Typing, chance: Term | None = None, end: str | None = None) -> Premises:
    """Both runs draw one value, and pay `β` in δ to know that it is near a centre. With `above` after
    `β`, they know only `x - c ≤ log (1 / (2β)) / e`, and with `below` the same of `c - x`.

    G ⊨ e₁ = e₂ > 0 ∧ 0 < β ≤ min 1 δ ∧ ε' ≤ ε, where ε' is e · abs (c₂ - c₁)
    G, x₁ = x₂, abs (x - c) ≤ log (1 / β) / e for c₁ or for c₂ ⊢ k1 ~ k2 :: M[ε - ε', δ - β] T
    ---
    G ⊢ mlet x = lap e c in k1 ~ mlet x = lap e c in k2 :: M[ε, δ] T
    """
    budget, _ = budget_of(goal)
    one, two, pattern, rest, premises = _both(goal)
    known, asked = _likely(goal, chance, end, project(pattern, LEFT), [one, two])
    cost = _cost(one, two, ZERO, budget.kind)._replace(delta=chance or ZERO)
    context = bind_pattern(goal.context, pattern, None, equal=True).assume(known, "the tail bound")
    draw = Draw(pattern, as_bind(goal.left).args[0].span or goal.span, budget, cost, budget.less(cost))
    return premises + asked + paid(goal, rest._replace(context=context), draw)


def _tail_alone(goal: Typing, side: int, chance: Term | None, end: str | None) -> Premises:
    budget, _ = budget_of(goal)
    nothing_nested(goal)
    if (own := noise(goal, side)) is None:
        raise Inapplicable(f"run {side} does not draw next from `lap`")
    code, rest = as_bind(program_of(goal, side)).args
    (pattern, body), span = avoiding(rest, goal.context.variables).args, code.span or goal.span
    known, premises = _likely(goal, chance, end, project(pattern, side), [own])
    premises += obligation(goal.context, own.domain, span, "noise", "the noise must be inside the primitive's domain")
    context = bind_pattern(goal.context, pattern, None).assume(known, "the tail bound")
    cost = Grade(ZERO, chance or ZERO, budget.kind)
    premises += paid(goal, continuing(goal, side, context, body), Draw(pattern, span, budget, cost, budget.less(cost)))
    return premises + conversions(goal, *((code, TRUE) if side == LEFT else (TRUE, code))) + alone(goal, code, side)


@rule("TailLeft", COUPLING, takes=(VALUE, str))
def tail_left(goal: Typing, chance: Term | None = None, end: str | None = None) -> Premises:
    """Run 1 draws alone, and pays `β` in δ to know that the value is near its centre, as in Tail.

    G ⊨ e > 0 ∧ 0 < β ≤ min 1 δ ∧ 0 ≤ ε
    G, abs (x₁ - c) ≤ log (1 / β) / e ⊢ k ~ e2 :: M[ε, δ - β] T
    ---
    G ⊢ mlet x = lap e c in k ~ e2 :: M[ε, δ] T
    """
    return _tail_alone(goal, LEFT, chance, end)


@rule("TailRight", COUPLING, takes=(VALUE, str))
def tail_right(goal: Typing, chance: Term | None = None, end: str | None = None) -> Premises:
    """Run 2 draws alone, and pays `β` in δ to know that the value is near its centre, as in Tail.

    G ⊨ e > 0 ∧ 0 < β ≤ min 1 δ ∧ 0 ≤ ε
    G, abs (x₂ - c) ≤ log (1 / β) / e ⊢ e1 ~ k :: M[ε, δ - β] T
    ---
    G ⊢ e1 ~ mlet x = lap e c in k :: M[ε, δ] T
    """
    return _tail_alone(goal, RIGHT, chance, end)
