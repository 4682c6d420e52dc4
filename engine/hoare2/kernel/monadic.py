"""Rules for the two monads, on two programs of one shape."""

from __future__ import annotations

from hoare2.kernel.arms import align, alike, bind_pattern
from hoare2.kernel.goals import Draw, Subtyping, Typing
from hoare2.kernel.rule import (
    TYPE,
    Premises,
    obligation,
    require,
    rule,
    typing,
)
from hoare2.kernel.synchronous import SYNCHRONOUS, both, expected, has_type, nothing_nested, of_sort
from hoare2.logic.grades import ZCDP, Grade
from hoare2.logic.terms import Term, arm, make, var
from hoare2.logic.types import Type, distribution, graded, shape


@rule("UnitC", SYNCHRONOUS)
def unit_c(goal: Typing) -> Premises:
    """Both runs finish.

    G ⊢ e1 ~ e2 :: T
    ---
    G ⊢ cunit e1 ~ cunit e2 :: C T
    """
    both(goal, "cunit")
    inner = expected(goal, "C", "`C T`").args[0]
    return [typing(goal, goal.context, goal.left.args[0], goal.right.args[0], type=inner)]


def as_bind(program: Term) -> Term:
    """A computation as a bind, if need be by the monad law `m = mlet y = m in munit y`."""
    monad, inner = str(program.sort.head).lower(), program.sort.args[0]
    if program.op == f"{monad}let":
        return program
    y = var("y", inner, span=program.span)
    unit = make(f"{monad}unit", (y,), program.sort, None, program.span)
    return make(f"{monad}let", (program, arm(y, unit)), program.sort, None, program.span)


def _bind(goal: Typing, op: str, type_: Type | None) -> tuple[Premises, Type, Term, Typing]:
    """The premise on the first computation, its type, the pattern, and the goal of the rest."""
    require(op in (goal.left.op, goal.right.op), f"neither program is `{op}`")
    nothing_nested(goal)
    (m1, k1), (m2, k2) = as_bind(goal.left).args, as_bind(goal.right).args
    require(alike(k1, k2), "the two programs bind different patterns")
    type_ = of_sort(type_, m1, m2)
    pattern, left, right = align(goal.context, k1, k2)
    rest = typing(goal, bind_pattern(goal.context, pattern, shape(type_).args[-1]), left, right)
    return has_type(goal, m1, m2, type_, "the draw" if op == "mlet" else "the computation"), shape(type_), pattern, rest


@rule("BindC", SYNCHRONOUS, takes=(TYPE,))
def bind_c(goal: Typing, type_: Type | None = None) -> Premises:
    """Both runs diverge, or both go on with related results.

    G ⊢ c1 ~ c2 :: C S
    G, x :: S ⊢ e1 ~ e2 :: C T
    ---
    G ⊢ clet x = c1 in e1 ~ clet x = c2 in e2 :: C T
    """
    expected(goal, "C", "`C T`")
    first, _, _, rest = _bind(goal, "clet", type_)
    return [*first, rest]


def within(goal: Typing | Subtyping, cost: Grade, budget: Grade, why: str) -> Premises:
    """`G ⊨ 0 ≤ cost ≤ budget`, index by index. It is asked in `G` alone: with δ ≥ 1 even the empty relation lifts."""
    return [
        premise
        for letter, formula in cost.within(budget).items()
        for premise in obligation(goal.context, formula, goal.span, f"{letter} budget", why.replace("{}", letter, 1))
    ]


def of_kind(cost: Grade, budget: Grade, what: str) -> None:
    """The cost counts in the budget's own kind."""
    if cost.kind == ZCDP:
        reason = f"{what} is counted in zCDP, which Sub-Approximate converts to an (ε, δ)"
    elif budget.kind == ZCDP:
        reason = f"{what} is counted in (ε, δ); Sub-Concentrate converts one that goes both ways and has no δ"
    else:
        reason = f"{what} is private only in one direction, which is not all that is asked"
    require(cost.serves_as(budget.kind), reason)


def budget_of(goal: Typing) -> tuple[Grade, Type]:
    return graded(expected(goal, "M", "`M T`"))


def paid(goal: Typing, rest: Typing, draw: Draw) -> Premises:
    """`G ⊨ 0 ≤ cost ≤ budget`, and the rest of the program with what is left."""
    why = "this draw's cost in {} must be covered by what is left of the budget"
    context = rest.context._replace(ledger=(*goal.context.ledger, draw))
    rest = rest._replace(context=context, type=distribution(draw.left, graded(goal.type)[1]))
    return [*within(goal._replace(span=draw.span), draw.cost, draw.budget, why), rest]


@rule("UnitM", SYNCHRONOUS)
def unit_m(goal: Typing) -> Premises:
    """Returning a value costs nothing.

    G ⊨ 0 ≤ ε ∧ 0 ≤ δ
    G ⊢ e1 ~ e2 :: T
    ---
    G ⊢ munit e1 ~ munit e2 :: M[ε, δ] T
    """
    both(goal, "munit")
    (budget, inner), ledger = budget_of(goal), goal.context.ledger
    shown = ledger and ledger[-1].left == budget
    premises = [] if shown else within(goal, Grade(), budget, "the budget {} must not be negative")
    return [*premises, typing(goal, goal.context, goal.left.args[0], goal.right.args[0], type=inner)]


@rule("BindM", SYNCHRONOUS, takes=(TYPE,))
def bind_m(goal: Typing, type_: Type | None = None) -> Premises:
    """A draw is paid for, in the goal's kind of grade, and the rest of the program gets what is left.

    G ⊢ m1 ~ m2 :: M[ε', δ'] S
    G ⊨ 0 ≤ ε' ≤ ε ∧ 0 ≤ δ' ≤ δ
    G, x :: S ⊢ e1 ~ e2 :: M[ε - ε', δ - δ'] T
    ---
    G ⊢ mlet x = m1 in e1 ~ mlet x = m2 in e2 :: M[ε, δ] T
    """
    budget, _ = budget_of(goal)
    premises, drawn, pattern, rest = _bind(goal, "mlet", type_)
    cost, span = graded(drawn)[0], as_bind(goal.left).args[0].span or goal.span
    of_kind(cost, budget, "the draw")
    return premises + paid(goal, rest, Draw(pattern, span, budget, cost._replace(kind=budget.kind), budget.less(cost)))
