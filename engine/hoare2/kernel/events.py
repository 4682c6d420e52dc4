"""Rules that take a claim about all events apart: by direction, or by outcome. docs/grades.md has the arguments."""

from __future__ import annotations

from functools import reduce

from hoare2.kernel.arms import align
from hoare2.kernel.couplings import COUPLING
from hoare2.kernel.goals import Typing
from hoare2.kernel.monadic import budget_of, within
from hoare2.kernel.rule import Inapplicable, Premises, obligation, require, rule, typing
from hoare2.kernel.synchronous import has_type
from hoare2.logic.binding import fresh, names
from hoare2.logic.grades import BOTH, ONE, ONEWAY, OTHERWAY, ZCDP, Grade, added
from hoare2.logic.outcomes import NotFinite, Outcome, outcomes, times
from hoare2.logic.sorts import BOOL, INT, NAT, REAL, Sort
from hoare2.logic.terms import (
    LEFT,
    OUTCOME,
    RIGHT,
    RUNS,
    TRUE,
    ZERO,
    Term,
    app,
    at_most,
    conjoin,
    equal,
    if_,
    implies,
    instances,
    make,
    minus,
    negate,
    var,
)
from hoare2.logic.types import Type, distribution, meaning, refine, simple

_NOT_NEGATIVE = "the budget {} must not be negative"


@rule("Ways", COUPLING)
def ways(goal: Typing) -> Premises:
    """Each direction is proved by itself, and may pair the draws in its own way.

    G ⊢ e1 ~ e2 :: M[oneway: ε, δ] T
    G ⊢ e1 ~ e2 :: M[otherway: ε, δ] T
    ---
    G ⊢ e1 ~ e2 :: M[ε, δ] T
    """
    budget, inner = budget_of(goal)
    require(budget.kind is BOTH, "the grade is not an (ε, δ) that goes both ways")
    return [goal._replace(type=distribution(budget._replace(kind=way), inner), label=way) for way in (ONEWAY, OTHERWAY)]


def only_equality(type_: Type) -> bool:
    """Whether the type is `same U` with a simple `U`, and so says neither more nor less than that the two are equal."""
    one, two = instances(var(fresh("r", names(type_)), type_.sort))
    return type_.op == "refine" and meaning(type_, one, two) in (equal(one, two), equal(two, one))


def countable(sort: Sort, within: tuple[Sort, ...] = ()) -> bool:
    fields = (field for constructor in sort.constructors for field in constructor.fields_at(sort))
    built = bool(sort.constructors) and (sort in within or all(countable(f, (*within, sort)) for f in fields))
    return sort in (BOOL, NAT, INT) or built


def names_outcome(program: Term) -> bool:
    return program.op == "let" and program.args[0].data == OUTCOME


@rule("Pointwise", COUPLING)
def pointwise(goal: Typing) -> Premises:
    """Countably many outcomes are taken one at a time, and each may pair the draws in its own way. The
    premise has no δ, or it would be paid for each. `let ghost v = result in e` names the outcome.

    G ⊨ 0 ≤ δ
    G, v : U ⊢ e1 ~ e2 :: M[oneway: ε] {r :: U | r₁ = v ⇒ r₂ = v}
    ---
    G ⊢ e1 ~ e2 :: M[oneway: ε, δ] (same U)
    """
    (budget, inner), left, right = budget_of(goal), goal.left, goal.right
    require(
        len(budget.leaders) == 1,
        "it goes one way only; apply Ways first" if budget.kind is BOTH else "zCDP is not by outcome",
    )
    require(only_equality(inner), "the type of the outcomes is not `same U` with a simple `U`")
    require(countable(inner.sort), "the outcomes are not countable: they hold a real, a function or an abstract type")
    v = var(fresh("v", goal.context.variables), inner.sort)
    if (
        names_outcome(left)
        and names_outcome(right)
        and left.args[0].sort.unerased == inner.sort == right.args[0].sort.unerased
    ):
        v, left, right = align(goal.context, left.args[1], right.args[1])
    r = var(fresh("r", names(v)), inner.sort)
    lead, follow = (equal(x, instances(v)[0]) for x in instances(r)[:: 1 if budget.kind == ONEWAY else -1])
    type_ = distribution(budget._replace(delta=ZERO), refine(r, simple(r.sort), implies(lead, follow)))
    premises = within(goal, Grade(), Grade(ZERO, budget.delta), _NOT_NEGATIVE)
    return [*premises, typing(goal, goal.context.bind(v, equal=True), left, right, type=type_)]


def _chance(value: Term, weighted: list[Outcome]) -> Term:
    tests = ((equal(other, value), weight) for weight, other in weighted)
    return reduce(added, (weight if test is TRUE else if_(test, weight, ZERO) for test, weight in tests))


def _excess(budget: Grade, lead: list[Outcome], follow: list[Outcome], factor: Term) -> Term:
    """That the sum over distinct values of `max 0 (P1 v - exp ε · P2 v)` is at most δ."""
    values = [value for _, value in lead]
    sides = [(_chance(value, lead), times(factor, _chance(value, follow))) for value in values]
    if budget.delta is ZERO:
        return conjoin(*(at_most(*pair) for pair in sides))
    first = [conjoin(*(negate(equal(earlier, value)) for earlier in values[:i])) for i, value in enumerate(values)]
    gaps = (if_(new, make("max", (ZERO, minus(*pair)), REAL), ZERO) for new, pair in zip(first, sides, strict=True))
    return at_most(reduce(added, gaps), budget.delta)


@rule("Same", COUPLING)
def same_distribution(goal: Typing) -> Premises:
    """One distribution is coupled with itself by equality, at no cost in any kind of grade.

    G ⊨ 0 ≤ ε ∧ 0 ≤ δ
    G ⊨ e1 = e2
    G ⊢ e1 ~ e2 :: M U
    ---
    G ⊢ e1 ~ e2 :: M[ε, δ] (same U)
    """
    (budget, inner), context = budget_of(goal), goal.context
    require(only_equality(inner), "the type of the outcomes is not `same U` with a simple `U`")
    formula, why = equal(*context.values(goal.left, goal.right)), "both runs must draw from one distribution"
    premises = within(goal, Grade(kind=budget.kind), budget, _NOT_NEGATIVE)
    premises += obligation(context, formula, goal.span, "one distribution", why)
    return premises + has_type(goal, goal.left, goal.right, simple(goal.type.sort), goal.role)


@rule("Enumerate", COUPLING)
def enumeration(goal: Typing) -> Premises:
    """Programs that draw only from `flip`, `bernoulli` and `respond`, without recursion, are compared
    outcome by outcome. `P1 v` is the chance of `v` in run 1.

    G ⊨ 0 ≤ ε ∧ 0 ≤ δ
    G ⊨ Σ max 0 (P1 v - exp ε · P2 v) ≤ δ, over the distinct outcomes v, in each direction
    G ⊢ e1 ~ e2 :: M U
    ---
    G ⊢ e1 ~ e2 :: M[ε, δ] (same U)
    """
    (budget, inner), context = budget_of(goal), goal.context
    require(budget.kind != ZCDP, "it gives an (ε, δ); Sub converts that")
    require(only_equality(inner), "the type of the outcomes is not `same U` with a simple `U`")
    try:
        runs = {
            side: outcomes(draw, side) for side, draw in zip(RUNS, context.values(goal.left, goal.right), strict=True)
        }
    except NotFinite as reason:
        raise Inapplicable(str(reason)) from None
    factor = ONE if budget.amount is ZERO else app(context.declaration.library("exp"), budget.amount)
    premises = within(goal, Grade(), budget, _NOT_NEGATIVE)
    for side in budget.leaders:
        why = f"no outcome may be more than exp ε times as likely in run {side} as in the other, but for δ in all"
        formula = _excess(budget, runs[side], runs[LEFT + RIGHT - side], factor)
        premises += obligation(context, formula, goal.span, f"run {side} against the other", why)
    return premises + has_type(goal, goal.left, goal.right, simple(goal.type.sort), goal.role)
