"""Rules that lead into the logic, and one rule for each hint. Only Assume can make a false goal pass."""

from __future__ import annotations

from hoare2.kernel.calls import busy, conversions, shared_call, unchecked
from hoare2.kernel.checks import awaits, inside, of_one_run
from hoare2.kernel.goals import ASSUMED, FOUND, SPLIT, Context, Goal, Obligation, Subtyping, Typing
from hoare2.kernel.recursion import LOGIC
from hoare2.kernel.rule import ASSERTION, LEMMA, TERMS, Inapplicable, Premises, obligation, require, rule, typing
from hoare2.kernel.synchronous import nothing_nested
from hoare2.logic.binding import applied, names, project
from hoare2.logic.positions import BLOCKS, DELAYED
from hoare2.logic.promises import statement
from hoare2.logic.sorts import NUMBERS
from hoare2.logic.terms import FALSE, LEFT, RIGHT, RUNS, Declaration, Term, conjuncts, negate
from hoare2.logic.types import meaning

HINT = "hint"
_ANY = (Typing, Subtyping, Obligation)


@rule("Pure", LOGIC)
def pure(goal: Typing) -> Premises:
    """Two terms with nothing left to check have a type if it holds of them as a formula.

    G ⊨ ⟦T⟧(e1, e2)
    ---
    G ⊢ e1 ~ e2 :: T
    """
    context, left, right = goal.context, goal.left, goal.right
    nothing_nested(goal)
    require(not shared_call(context, left, right), "both runs make this call; App checks its arguments")
    require(not (unchecked(left) and left.op == right.op), "a local `let rec` is checked by Retype")
    for program in (left, right):
        inner = program.op in (*BLOCKS, "as") or (left.op in DELAYED and right.op in DELAYED)
        require(
            not (inner and busy(context, program)), "there are calls or annotations inside, which other rules check"
        )
    formula = meaning(goal.type, *context.values(left, right))
    why = f"{goal.role} must satisfy its refinement"
    premises = conversions(goal, left, right) + obligation(context, formula, goal.span, "refinement", why)
    return premises + inside(goal, left, right)


@rule("Absurd", LOGIC, Typing, Subtyping)
def absurd(goal: Typing | Subtyping) -> Premises:
    """Anything holds where the two runs cannot be.

    G ⊨ false
    ---
    G ⊢ J
    """
    why = "the two runs must not be able to get here together"
    if isinstance(goal, Typing) and goal.left is not goal.right:
        why = "nothing relates what the two runs do next, so they must not be able to get here together"
    return obligation(goal.context, FALSE, goal.span, "impossible", why)


def _knowing(goal: Goal, context: Context, label: str = "") -> Goal:
    if isinstance(goal, Obligation):
        return goal._replace(context=context)
    return goal._replace(context=context, label=label)


def _written(goal: Goal, op: str) -> tuple[Term, Typing, int | None]:
    """The hint that a program starts with, the goal after it, and the run that has it, if only one does."""
    if not isinstance(goal, Typing) or op not in (goal.left.op, goal.right.op):
        raise Inapplicable(f"no `{op}` is written here; give it as a hint")
    hint = goal.left if goal.left.op == op else goal.right
    left, right = (p.args[-1] if p.op == op and p.args[:-1] == hint.args[:-1] else p for p in (goal.left, goal.right))
    alone = LEFT if right is goal.right else RIGHT if left is goal.left else None
    return hint, typing(goal, goal.context, left, right), alone


def _cut(goal: Goal, op: str, formula: Term | None, label: str, why: str) -> Premises:
    span = goal.span
    if formula is None:
        hint, goal, alone = _written(goal, op)
        # Where one run alone gets to an assertion, only the parts that speak of that run are meant.
        apart = alone and not awaits(goal, hint, LEFT + RIGHT - alone)
        formula = of_one_run(goal.context, hint.args[0], alone) if alone and apart else hint.args[0]
        span = hint.span or span
    return [
        *obligation(goal.context, formula, span, label, why),
        _knowing(goal, goal.context.assume(formula, f"`{op}`")),
    ]


@rule("Have", HINT, *_ANY, takes=(ASSERTION,))
def have(goal: Goal, formula: Term | None = None) -> Premises:
    """Prove an assertion, then use it.

    G ⊨ φ
    G, φ ⊢ J
    ---
    G ⊢ J
    """
    return _cut(goal, "have", formula, "have", "`have` asks for this to be proved before it is used")


@rule("Lemma", HINT, *_ANY, takes=(ASSERTION,))
def found(goal: Goal, formula: Term | None = None) -> Premises:
    """Prove a general fact apart, knowing only what is known of its own variables, then use it.
    The lemmas that search finds enter so.

    G' ⊨ φ, where G' is a part of G
    G, φ ⊢ J
    ---
    G ⊢ J
    """
    if formula is None:
        raise Inapplicable("it needs an assertion; give one after the rule's name")
    apart = about(goal.context, names(formula))
    why = "this lemma must be proved before it is used"
    return [*obligation(apart, formula, goal.span, "lemma", why), _knowing(goal, goal.context.assume(formula, FOUND))]


def about(context: Context, kept: set[str]) -> Context:
    """The part of a context that speaks of these variables, and of the numbers that facts tie to them."""
    facts = [fact for fact in context.facts if fact.name not in context.hidden]
    numbers = {name for name, sort in context.sorts.items() if sort in NUMBERS}
    for own in (names(fact.formula) for fact in reversed(facts)):
        kept = kept | own if own <= numbers and own & kept else kept
    variables = {name: binding._replace(type=None) for name, binding in context.variables.items() if name in kept}
    hidden = context.hidden - {fact.name for fact in context.facts}
    apart = Context(context.declaration, variables, context.equal & kept, (), hidden, context.unfolding)
    for fact in facts:
        apart = apart.assume(fact.formula, fact.reason) if names(fact.formula) <= kept else apart
    return apart


@rule("Assume", HINT, *_ANY, takes=(ASSERTION,))
def assume(goal: Goal, formula: Term | None = None) -> Premises:
    """Take an assertion unproved. The declaration is then at best admitted.

    G ⊨ φ, admitted
    G, φ ⊢ J
    ---
    G ⊢ J
    """
    return _cut(goal, "assume", formula, ASSUMED, "`assume` takes this without proof")


def _instance(goal: Goal, formula: Term, arguments: tuple[Term, ...], reason: str) -> Premises:
    """The goal, knowing a universal formula at the arguments as each run reads them."""
    context = goal.context
    for side in RUNS:
        instance = formula
        for argument in arguments:
            require(instance.op == "forall", "there are more arguments than quantified variables")
            require(argument.sort.fits(instance.args[0].args[0].sort), "an argument has the wrong type")
            instance = applied(instance.args[0], project(argument, side))
        context = context.assume(instance, reason)
    return [_knowing(goal, context)]


@rule("Use", HINT, *_ANY, takes=(LEMMA, TERMS))
def use(goal: Goal, lemma: Term | None = None, *arguments: Term) -> Premises:
    """Use an instance of an earlier lemma or axiom.

    lemma L : ∀ x. φ
    G, φ[a / x] ⊢ J
    ---
    G ⊢ J
    """
    if lemma is None:
        hint, goal, _ = _written(goal, "use")
        lemma, arguments = hint.args[0], hint.args[1:-1]
    declaration = lemma.data.declaration
    own = goal.context.declaration
    earlier = declaration in own.background or (declaration.prelude and declaration is not own)
    require(earlier, f"`{declaration.name}` is not an earlier lemma or axiom")
    return _instance(goal, statement(lemma.data), arguments, f"`use {declaration.name}`")


@rule("Instantiate", HINT, *_ANY, takes=(ASSERTION, TERMS))
def instantiate(goal: Goal, fact: Term | None = None, *arguments: Term) -> Premises:
    """Use an instance of a universal fact of the context, or of a parameter's refinement.

    ∀ x. φ ∈ G
    G, φ[a / x] ⊢ J
    ---
    G ⊢ J
    """
    parameters = (d for d in goal.context.declaration.background if d.kind == "param")
    known = [f.formula for f in goal.context.facts] + [
        p for d in parameters for p in conjuncts(statement(d.reference().data))
    ]
    if fact not in known or fact is None:
        raise Inapplicable("it needs a fact of the context; give it as a hint")
    return _instance(goal, fact, arguments, "`instantiate`")


@rule("Split", HINT, *_ANY, takes=(ASSERTION,))
def split(goal: Goal, formula: Term | None = None) -> Premises:
    """Take the two cases of an assertion.

    G, φ ⊢ J
    G, ¬φ ⊢ J
    ---
    G ⊢ J
    """
    if formula is None:
        raise Inapplicable("it needs an assertion; give it as a hint")
    cases = {"it holds": formula, "it does not": negate(formula)}
    return [_knowing(goal, goal.context.assume(case, SPLIT), label) for label, case in cases.items()]


@rule("Unfold", HINT, *_ANY, takes=(Declaration, int))
def unfold(goal: Goal, name: Declaration | None = None, depth: int = 1) -> Premises:
    """Let the solvers see the body of an earlier `let` or `def`, to this depth of recursion.

    G, f = its body ⊢ J
    ---
    G ⊢ J
    """
    if name is None:
        raise Inapplicable("it needs a name; give it as a hint")
    require(name.body, f"`{name.name}` has no body")
    require(name is not goal.context.declaration, f"`{name.name}` is not unfolded in its own proof")
    return [_knowing(goal, goal.context._replace(unfolding=(*goal.context.unfolding, (name, depth))))]


@rule("Hide", HINT, *_ANY, takes=(str,))
def hide(goal: Goal, name: str | None = None) -> Premises:
    """Keep a fact, or all that is known of a declaration, from the solvers.

    G without φ ⊢ J
    ---
    G ⊢ J
    """
    if name is None:
        raise Inapplicable("it needs the name of a fact; give it as a hint")
    return [_knowing(goal, goal.context._replace(hidden=goal.context.hidden | {name}))]
