"""Rules for two programs of one shape. A type `S` that a rule is given is checked, never trusted."""

from __future__ import annotations

from hoare2.kernel.arms import align, alike, arm_label, enter_both
from hoare2.kernel.calls import busy, call, conversions, named, to_bind, type_of
from hoare2.kernel.checks import inside
from hoare2.kernel.goals import SAME_BRANCH, Typing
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
from hoare2.logic.terms import LEFT, Term, app, arm, conjoin, equal, instances, make, var
from hoare2.logic.types import GHOST, RELATED, Type, is_simple, shape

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


def parameters_taken(goal: Typing) -> None:
    """An induction hypothesis may serve only for the arguments at hand, so nothing comes between it and them."""
    recursion = goal.context.recursion
    require(not recursion or recursion.opened, "the function is proved by induction on its parameters; apply Abs first")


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
    if context.recursion and not context.recursion.opened:
        context = context._replace(recursion=context.recursion._replace(own=(*context.recursion.own, x)))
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
    left, right = to_bind(goal)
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
