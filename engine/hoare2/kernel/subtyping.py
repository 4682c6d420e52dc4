"""Subtyping, and the two rules that lead to it from a typing judgment."""

from __future__ import annotations

from hoare2.kernel.calls import Agreement, agreeing
from hoare2.kernel.goals import Subtyping, Typing, equates
from hoare2.kernel.monadic import of_kind, within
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
from hoare2.kernel.synchronous import nothing_nested, of_sort, parameters_taken
from hoare2.logic.binding import canonical, fresh, given
from hoare2.logic.grades import BOTH, ZCDP
from hoare2.logic.sorts import BOOL
from hoare2.logic.terms import TRUE, ZERO, Term, app, at_most, conjoin, equal, field, make, var
from hoare2.logic.types import EQUAL, GHOST, RELATED, Type, erased_ghost, graded, is_simple, meaning, shape, simple

SUBTYPING = "subtyping"


@rule("Sub", SUBTYPING, takes=(TYPE,))
def subsumption(goal: Typing, type_: Type | None = None) -> Premises:
    """A program has every supertype of a type that it has. `(e : S)` gives the `S`. Under LetRecSN,
    Abs takes the function's parameters first.

    G ⊢ e1 ~ e2 :: S
    G ⊢ S ≤ T
    ---
    G ⊢ e1 ~ e2 :: T
    """
    parameters_taken(goal)
    if type_ is None and goal.left.op != "as":
        raise Inapplicable("it needs a type: give one after the rule's name")
    type_ = type_ or goal.left.args[1]
    left, right = (p.args[0] if p.op == "as" and p.args[1] is type_ else p for p in (goal.left, goal.right))
    of_sort(type_, left, right)
    require(type_.sort.fits(goal.type.sort), "that type is not one of this value")
    first = typing(goal, goal.context, left, right, type=type_)
    if type_ is goal.type:
        return [first]
    return [first, *subtyping(goal, goal.context, type_, goal.type, *goal.context.values(left, right))]


def _refinement(goal: Typing | Subtyping, formula: Term, left: Term, right: Term) -> Premises:
    why = f"{goal.role} must satisfy its refinement"
    return obligation(goal.context, given(formula, left, right), goal.span, "refinement", why)


@rule("Refine", SUBTYPING)
def refinement(goal: Typing) -> Premises:
    """A refinement of a function or a computation is proved apart from its type.

    G ⊢ e1 ~ e2 :: T
    G ⊨ φ[e1, e2 / x]
    ---
    G ⊢ e1 ~ e2 :: {x :: T | φ}
    """
    require(goal.type.op == "refine", "the type is not a refinement")
    nothing_nested(goal)
    base, formula = goal.type.args
    return [
        goal._replace(type=base, label=""),
        *_refinement(goal, formula, *goal.context.values(goal.left, goal.right)),
    ]


@rule("Sub-Refl", SUBTYPING, Subtyping)
def reflexivity(goal: Subtyping) -> Premises:
    """A type is a subtype of itself.

    ---
    G ⊢ T ≤ T
    """
    lower, upper = (canonical(goal.context.tidy(type_)) for type_ in (goal.lower, goal.upper))
    require(lower is upper, "the two types differ")
    return []


@rule("Sub-Trans", SUBTYPING, Subtyping, takes=(TYPE,))
def transitivity(goal: Subtyping, middle: Type | None = None) -> Premises:
    """Go through a type in between.

    G ⊢ T ≤ S
    G ⊢ S ≤ U
    ---
    G ⊢ T ≤ U
    """
    if middle is None:
        raise Inapplicable("it needs a type: give one after the rule's name")
    require(
        goal.lower.sort.fits(middle.sort) and middle.sort.fits(goal.upper.sort), "that type is not one of this value"
    )
    return _on_values(goal, goal.lower, middle) + _on_values(goal, middle, goal.upper)


def _on_values(goal: Subtyping, lower: Type, upper: Type) -> Premises:
    return subtyping(goal, goal.context, lower, upper, goal.left, goal.right)


@rule("Sub-Left", SUBTYPING, Subtyping)
def forget(goal: Subtyping) -> Premises:
    """A refinement that is known becomes a fact.

    G, φ ⊢ T ≤ U
    ---
    G ⊢ {x :: T | φ} ≤ U
    """
    require(goal.lower.op == "refine", "the first type is not a refinement")
    return _on_values(goal, goal.lower.args[0], goal.upper)


@rule("Sub-Right", SUBTYPING, Subtyping)
def establish(goal: Subtyping) -> Premises:
    """A refinement that is wanted becomes an obligation.

    G ⊢ T ≤ U
    G, x :: T ⊨ φ
    ---
    G ⊢ T ≤ {x :: U | φ}
    """
    require(goal.upper.op == "refine", "the second type is not a refinement")
    base, formula = goal.upper.args
    return _on_values(goal, goal.lower, base) + _refinement(goal, formula, goal.left, goal.right)


def _shapes(goal: Subtyping, op: str, description: str) -> tuple[Type, Type]:
    require(shape(goal.upper).op == op, f"the second type is not {description}")
    require(goal.upper.op != "refine", "the second type has a refinement on the outside; apply Sub-Right first")
    require(goal.lower.op != "refine", "the first type has a refinement on the outside; apply Sub-Left first")
    return shape(goal.lower), goal.upper


def _for_all(goal: Subtyping, lower: Type, upper: Type, name: str, role: str, equal: bool = False) -> Premises:
    """`G ⊢ lower ≤ upper`, for any two values in `lower`."""
    x = var(fresh(name, goal.context.variables), lower.sort)
    context = goal.context.bind(x, lower, equal)
    return subtyping(goal._replace(role=role), context, lower, upper, *context.values(x, x))


def _one_value(goal: Subtyping) -> bool:
    return goal.left is goal.right or any(equates(fact.formula, goal.left, goal.right) for fact in goal.context.facts)


@rule("Sub-M", SUBTYPING, Subtyping)
def distributions(goal: Subtyping) -> Premises:
    """A budget may grow. The indices are compared in `G` alone, not under `x :: T`.

    G ⊨ 0 ≤ ε1 ≤ ε2 ∧ 0 ≤ δ1 ≤ δ2
    G ⊢ T ≤ U
    ---
    G ⊢ M[ε1, δ1] T ≤ M[ε2, δ2] U
    """
    (cost, drawn), (budget, wanted) = map(graded, _shapes(goal, "M", "`M T`"))
    of_kind(cost, budget, goal.role)
    premises = within(goal, cost, budget, f"the cost in {{}} of {goal.role} must be covered by the budget")
    # One distribution is coupled with itself by equality. That coupling need not meet a promise of `lower`.
    itself = _one_value(goal) and is_simple(goal.lower)
    return premises + _drawn(goal, drawn, wanted, itself)


def _drawn(goal: Subtyping, lower: Type, upper: Type, equal: bool = False) -> Premises:
    return _for_all(goal, lower, upper, "drawn", f"a value drawn from {goal.role}", equal)


@rule("Sub-Concentrate", SUBTYPING, Subtyping)
def concentrate(goal: Subtyping) -> Premises:
    """Pure privacy is concentrated privacy, where it goes both ways and the results are equal.

    G ⊨ δ = 0 ∧ 0 ≤ ε ∧ ε² / 2 ≤ ρ
    G, x :: T ⊨ x₁ = x₂ ∨ ε = 0
    G ⊢ T ≤ U
    ---
    G ⊢ M[ε, δ] T ≤ M[zcdp: ρ] U
    """
    (cost, drawn), (budget, wanted) = map(graded, _shapes(goal, "M", "`M T`"))
    require(budget.kind == ZCDP, "the second type is not counted in zCDP")
    require(cost.kind is BOTH, "only an ε that holds in both directions converts to zCDP")
    pure = conjoin(equal(cost.delta, ZERO), at_most(ZERO, cost.amount))
    premises = obligation(goal.context, pure, goal.span, "pure", f"{goal.role} must have δ = 0 to count in zCDP")
    why = f"the cost in {{}} of {goal.role}, which is ε² / 2, must be covered by the budget"
    premises += within(goal, cost.concentrated(), budget, why)
    x = var(fresh("drawn", goal.context.variables), drawn.sort)
    context = goal.context.bind(x, drawn)
    agree = equal(*context.values(x, x))
    agree = TRUE if agree is TRUE else make("or", (agree, equal(cost.amount, ZERO)), BOOL)
    why = f"{goal.role} must give equal results in the two runs to count in zCDP"
    return premises + obligation(context, agree, goal.span, "equal results", why) + _drawn(goal, drawn, wanted)


@rule("Sub-Approximate", SUBTYPING, Subtyping)
def approximate(goal: Subtyping) -> Premises:
    """Concentrated privacy gives an ε for every δ between 0 and 1.

    G ⊨ 0 ≤ ρ ∧ 0 < δ < 1 ∧ ρ + 2 · sqrt (ρ · log (1 / δ)) ≤ ε, or ρ = 0 ∧ 0 ≤ ε ∧ 0 ≤ δ
    G ⊢ T ≤ U
    ---
    G ⊢ M[zcdp: ρ] T ≤ M[ε, δ] U
    """
    (cost, drawn), (budget, wanted) = map(graded, _shapes(goal, "M", "`M T`"))
    require(cost.kind == ZCDP and budget.kind != ZCDP, "it goes from zCDP to an (ε, δ)")
    why = f"the cost in ρ of {goal.role} must come to no more than the budget ε, at a δ between 0 and 1"
    if budget.delta is ZERO:
        why = "normal noise is never ε-private with δ = 0; give a δ, or use `M[zcdp: ρ]`"
    formula = cost.converts_to(budget, goal.context.declaration.library)
    return obligation(goal.context, formula, goal.span, "conversion", why) + _drawn(goal, drawn, wanted)


@rule("Sub-C", SUBTYPING, Subtyping)
def computations(goal: Subtyping) -> Premises:
    """Computations are related by their results.

    G ⊢ T ≤ U
    ---
    G ⊢ C T ≤ C U
    """
    lower, upper = _shapes(goal, "C", "`C T`")
    return _for_all(goal, lower.args[0], upper.args[0], "result", goal.role, _one_value(goal))


@rule("Sub-List", SUBTYPING, Subtyping)
def lists(goal: Subtyping) -> Premises:
    """Lists are related by their elements. With a simple `T`, `list T` does not fix the length.

    G ⊢ T ≤ U
    G ⊨ length l₁ = length l₂, if T is simple
    ---
    G ⊢ list T ≤ list U
    """
    lower, upper = _shapes(goal, "list", "a list of a refined type")
    element, premises = lower.args[0] if lower.op == "list" else simple(lower.sort.args[0]), []
    if lower.op != "list":
        length = upper.data.reference(lower.sort.args)
        why = f"{goal.role} is a list of a refined type, so it must have one length in both runs"
        premises = obligation(
            goal.context, equal(app(length, goal.left), app(length, goal.right)), goal.span, "length", why
        )
    return premises + _for_all(goal, element, upper.args[0], "element", f"an element of {goal.role}")


@rule("Sub-Pair", SUBTYPING, Subtyping)
def tuples(goal: Subtyping) -> Premises:
    """Tuples are related part by part.

    G ⊢ T1 ≤ U1
    G ⊢ T2 ≤ U2
    ---
    G ⊢ T1 * T2 ≤ U1 * U2
    """
    lower, upper = _shapes(goal, "product", "a tuple type")
    pair, premises = lower.sort.constructors[0], []
    for i, (mine, theirs) in enumerate(zip(lower.args, upper.args, strict=True)):
        premises += subtyping(goal, goal.context, mine, theirs, field(goal.left, pair, i), field(goal.right, pair, i))
    return premises


@rule("Sub-Prod", SUBTYPING, Subtyping)
def functions(goal: Subtyping) -> Premises:
    """A function may accept more and promise more.

    G ⊢ T2 ≤ T1
    G, x :: T2 ⊢ U1 ≤ U2
    ---
    G ⊢ Pi (x :: T1). U1 ≤ Pi (x :: T2). U2
    """
    lower, upper = _shapes(goal, "pi", "a function type")
    name = upper.args[1].args[0].data.name
    x = var(fresh(name, goal.context.variables), upper.args[0].sort)
    context = goal.context.bind(x, upper.args[0], upper.data != RELATED)
    one, two = context.values(x, x)
    argument = goal._replace(role=f"an argument `{name}` for {goal.role}")
    premises = subtyping(argument, context, upper.args[0], lower.args[0], one, two)
    agreement = make("=", (one, two), BOOL, Agreement(goal.span.text, lower.args[1].args[0].data.name, goal.span))
    agreements = [agreement] if lower.data == EQUAL and one is not two else []
    premises, result = agreeing(context, goal.left, agreements, given(lower.args[1], one, two), premises)
    passed = (erased_ghost(x.sort),) * 2 if upper.data == GHOST else (one, two)
    results = app(goal.left, passed[0]), app(goal.right, passed[1])
    return premises + subtyping(goal, context, result, given(upper.args[1], one, two), *results)


@rule("Fun-Sub", SUBTYPING, Subtyping)
def semantic(goal: Subtyping) -> Premises:
    """Both types are read as assertions; `Pi (x :: T). U` is `∀ x₁ x₂. T ⇒ U` on the results.

    G, ⟦T⟧(v1, v2) ⊨ ⟦U⟧(v1, v2)
    ---
    G ⊢ T ≤ U
    """
    formula = meaning(goal.upper, goal.left, goal.right)
    return obligation(goal.context, formula, goal.span, "refinement", f"{goal.role} must have its declared type")
