"""Rules for two programs of one shape. A type `S` that a rule is given is checked, never trusted."""

from __future__ import annotations

from hoare2.kernel.arms import align, alike, arm_label, bind_pattern, enter_both
from hoare2.kernel.calls import busy, call, conversions, named, type_of
from hoare2.kernel.checks import inside
from hoare2.kernel.goals import SAME_BRANCH, Draw, Subtyping, Typing
from hoare2.kernel.rule import (
    TYPE,
    Inapplicable,
    Premises,
    obligation,
    require,
    rule,
    subtyping,
    typing,
)
from hoare2.logic.binding import fresh, given, project
from hoare2.logic.patterns import fits, passed_over, patterns_of
from hoare2.logic.sorts import CONS, NIL
from hoare2.logic.terms import LEFT, ZERO, Term, app, arm, at_most, conjoin, equal, instances, make, minus, var
from hoare2.logic.types import GHOST, RELATED, Type, distribution, is_simple, shape

SYNCHRONOUS = "synchronous"


def expected(goal: Typing, op: str, description: str) -> Type:
    """The goal's type, which must have this outer form and no refinement around it."""
    require(shape(goal.type).op == op, f"the type is not {description}")
    require(goal.type.op != "refine", "the type has a refinement on the outside; apply Refine first")
    return shape(goal.type)


def both(goal: Typing, op: str) -> None:
    require(goal.left.op == goal.right.op == op, f"the two programs are not both `{op}`")


def nothing_nested(goal: Typing) -> None:
    require(named(goal) is None, "both runs first make a nested call; Let names it")


def of_sort(type_: Type | None, left: Term, right: Term) -> Type:
    if type_ is None:
        raise Inapplicable("no type is known for the bound value; give one after the rule's name")
    require(left.sort.fits(type_.sort) and right.sort.fits(type_.sort), "that type is not one of this value")
    return type_


def has_type(goal: Typing, left: Term, right: Term, type_: Type, role: str) -> Premises:
    """`G ⊢ left ~ right :: type_`, unless that asks for nothing or is in the context as it stands."""
    context = goal.context
    if type_of(context, left, right) is type_ or (
        is_simple(type_) and not busy(context, left) and not busy(context, right)
    ):
        return []
    return [typing(goal, context, left, right, "value", type=type_, role=role)]


@rule("Var", SYNCHRONOUS)
def variable(goal: Typing) -> Premises:
    """A name has its declared type, and a part of a tuple has that part of the type.

    x :: S ∈ G
    G ⊢ S ≤ T
    ---
    G ⊢ x ~ x :: T
    """
    type_ = type_of(goal.context, goal.left, goal.right)
    if type_ is None:
        raise Inapplicable("the two programs are not one name with a type")
    return subtyping(goal, goal.context, type_, goal.type, *goal.context.values(goal.left, goal.right))


@rule("Abs", SYNCHRONOUS)
def abstraction(goal: Typing) -> Premises:
    """Functions are related when they take related arguments to related results.

    G, x :: T ⊢ e1 ~ e2 :: U
    ---
    G ⊢ fun x -> e1 ~ fun x -> e2 :: Pi (x :: T). U
    """
    type_ = expected(goal, "pi", "a function type")
    domain, result = type_.args
    written = (goal.left.args[0] if goal.left.op == "fun" else result).args[0]
    x = var(fresh(written.data.name, goal.context.variables), domain.sort)
    passed = make("ghost", (project(x, LEFT),), type_.sort.args[0]) if type_.data == GHOST else x
    bodies = [
        align(goal.context, arm(x, x), program.args[0])[2]
        if program.op == "fun"
        else app(program, passed, span=program.span)
        for program in (goal.left, goal.right)
    ]
    context = goal.context.bind(x, domain, type_.data != RELATED)._replace(ledger=())
    return [typing(goal, context, bodies[0], bodies[1], type=context.tidy(given(result, *instances(x))))]


@rule("App", SYNCHRONOUS)
def application(goal: Typing) -> Premises:
    """A call has the function's result type, where the arguments of its plain binders agree.

    f :: Pi (x :: A). U ∈ G
    G ⊢ a1 ~ a2 :: A
    G ⊢ U[a1, a2 / x] ≤ T
    ---
    G ⊢ f a1 ~ f a2 :: T
    """
    premises, result = call(goal)
    if result is goal.type:
        return premises
    return premises + subtyping(goal, goal.context, result, goal.type, *goal.context.values(goal.left, goal.right))


@rule("Let", SYNCHRONOUS, takes=(TYPE,))
def let(goal: Typing, type_: Type | None = None) -> Premises:
    """A bound value is known by its type and its definition. A nested call is first given a name.

    G ⊢ v1 ~ v2 :: S
    G, x :: S, x₁ = v1, x₂ = v2 ⊢ e1 ~ e2 :: T
    ---
    G ⊢ let x = v1 in e1 ~ let x = v2 in e2 :: T
    """
    left, right = named(goal) or (goal.left, goal.right)
    require(left.op == right.op == "let", "the two programs are not both `let`, and share no nested call")
    require(alike(left.args[1], right.args[1]), "the two `let`s have different patterns")
    require(left.args[0].op != "ghost", "a ghost has no value to bind; ARed inline puts it in place")
    pattern = left.args[1].args[0]
    type_ = of_sort(type_, pattern, pattern)
    require(type_.sort == pattern.sort, "that type is not one of this value")
    value = has_type(goal, left.args[0], right.args[0], type_, "the bound value")
    return [*value, typing(goal, *enter_both(goal.context, left, right, 0, type_))]


@rule("Case", SYNCHRONOUS)
def case(goal: Typing) -> Premises:
    """Both runs take the same branch.

    G ⊨ v1 and v2 take the same branch
    G, v1 = p₁, v2 = p₂ ⊢ e1 ~ e2 :: T, for each arm p
    ---
    G ⊢ match v1 with p -> e1 | … ~ match v2 with p -> e2 | … :: T
    """
    both(goal, "match")
    nothing_nested(goal)
    context, left, right = goal.context, goal.left, goal.right
    same = len(left.args) == len(right.args) and all(map(alike, left.args[1:], right.args[1:]))
    require(same, "the two programs branch on different patterns")
    values = context.values(left.args[0], right.args[0])
    patterns = patterns_of(left) if values[0] is not values[1] else []
    agree = conjoin(
        *(
            equal(*(conjoin(fits(v, p), passed_over(v, patterns, i)) for v in values))
            for i, p in enumerate(patterns[:-1])
        )
    )
    premises = conversions(goal, left.args[0], right.args[0])
    why = "Case follows both runs into one branch, so they must take the same one"
    premises += obligation(context, agree, left.args[0].span or goal.span, SAME_BRANCH, why)
    type_ = type_of(context, left.args[0], right.args[0])
    arms = range(len(left.args) - 1)
    premises += [typing(goal, *enter_both(context, left, right, i, type_), arm_label(left, i)) for i in arms]
    return premises + inside(goal, left.args[0], right.args[0])


@rule("Pair", SYNCHRONOUS)
def pair(goal: Typing) -> Premises:
    """Tuples are related part by part.

    G ⊢ a1 ~ a2 :: T
    G ⊢ b1 ~ b2 :: U
    ---
    G ⊢ (a1, b1) ~ (a2, b2) :: T * U
    """
    type_ = expected(goal, "product", "a tuple type")
    require(goal.left.op == goal.right.op == "con", "the two programs are not both written as tuples")
    return [
        typing(goal, goal.context, left, right, f"part {i}", type=part, role=f"part {i} of {goal.role}")
        for i, (left, right, part) in enumerate(zip(goal.left.args, goal.right.args, type_.args, strict=True), 1)
    ]


@rule("Cons", SYNCHRONOUS)
def cons(goal: Typing) -> Premises:
    """Lists are related element by element; two empty lists need no premise.

    G ⊢ a1 ~ a2 :: T
    G ⊢ l1 ~ l2 :: list T
    ---
    G ⊢ a1 :: l1 ~ a2 :: l2 :: list T
    """
    type_ = expected(goal, "list", "a list of a refined type")
    if goal.left.data is goal.right.data is NIL:
        return []
    require(goal.left.data is goal.right.data is CONS, "the two programs are not both `[]` or both `::`")
    (a1, l1), (a2, l2) = goal.left.args, goal.right.args
    head = typing(goal, goal.context, a1, a2, "head", type=type_.args[0], role=f"an element of {goal.role}")
    return [head, typing(goal, goal.context, l1, l2, "tail")]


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
    require(m1.sort == m2.sort and alike(k1, k2), "the two programs bind different patterns")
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


def within(goal: Typing | Subtyping, cost: Term, budget: Term, index: str, why: str) -> Premises:
    """`G ⊨ 0 ≤ cost ≤ budget`. It is asked in `G` alone: with δ ≥ 1 even the empty relation lifts."""
    return obligation(
        goal.context, conjoin(at_most(ZERO, cost), at_most(cost, budget)), goal.span, f"{index} budget", why
    )


@rule("UnitM", SYNCHRONOUS)
def unit_m(goal: Typing) -> Premises:
    """Returning a value costs nothing.

    G ⊨ 0 ≤ ε ∧ 0 ≤ δ
    G ⊢ e1 ~ e2 :: T
    ---
    G ⊢ munit e1 ~ munit e2 :: M[ε, δ] T
    """
    both(goal, "munit")
    epsilon, delta, inner = expected(goal, "M", "`M T`").args
    premises: Premises = []
    if not goal.context.ledger or goal.context.ledger[-1].left != (epsilon, delta):
        premises += within(goal, ZERO, epsilon, "ε", "the budget ε must not be negative")
        premises += within(goal, ZERO, delta, "δ", "the budget δ must not be negative")
    return [*premises, typing(goal, goal.context, goal.left.args[0], goal.right.args[0], type=inner)]


@rule("BindM", SYNCHRONOUS, takes=(TYPE,))
def bind_m(goal: Typing, type_: Type | None = None) -> Premises:
    """A draw is paid for, and the rest of the program gets what is left.

    G ⊢ m1 ~ m2 :: M[ε', δ'] S
    G ⊨ 0 ≤ ε' ≤ ε ∧ 0 ≤ δ' ≤ δ
    G, x :: S ⊢ e1 ~ e2 :: M[ε - ε', δ - δ'] T
    ---
    G ⊢ mlet x = m1 in e1 ~ mlet x = m2 in e2 :: M[ε, δ] T
    """
    epsilon, delta, inner = expected(goal, "M", "`M T`").args
    premises, drawn, pattern, rest = _bind(goal, "mlet", type_)
    cost, spent = drawn.args[:2]
    here = goal._replace(span=as_bind(goal.left).args[0].span or goal.span)
    premises += within(here, cost, epsilon, "ε", "this draw's cost in ε must be covered by what is left of the budget")
    premises += within(here, spent, delta, "δ", "this draw's cost in δ must be covered by what is left of the budget")
    draw = Draw(pattern, here.span, (epsilon, delta), (cost, spent), (minus(epsilon, cost), minus(delta, spent)))
    context = rest.context._replace(ledger=(*goal.context.ledger, draw))
    return [*premises, rest._replace(context=context, type=distribution(*draw.left, inner))]
