"""The goal of a declaration, and recursion.

Structural recursion was checked by the elaborator; a measure is checked here.
"""

from __future__ import annotations

from collections.abc import Iterator

from hoare2.kernel.goals import HYPOTHESIS, Context, Goal, Obligation, Recursion, Typing
from hoare2.kernel.rule import Premises, obligation, require, rule, typing
from hoare2.kernel.synchronous import SYNCHRONOUS
from hoare2.logic.binding import applied, avoiding, in_both_runs, project
from hoare2.logic.positions import Guard, sites
from hoare2.logic.promises import parameters, promise, promised_arity
from hoare2.logic.sorts import BOOL, NAT
from hoare2.logic.terms import (
    LEFT,
    RUNS,
    Declaration,
    Term,
    app,
    at_most,
    conjoin,
    make,
    number,
    spine,
)

LOGIC = "logic"


def root(declaration: Declaration) -> Goal:
    """What must be derived for a `let`, `relate`, `def` or `lemma` to be verified."""
    context, name, span = Context(declaration), declaration.name, declaration.span
    if declaration.body is None:
        return Obligation(context, declaration.claim, span, f"the lemma `{name}` must hold", "lemma")
    left, right = declaration.body, declaration.right or declaration.body
    if declaration.recursion or declaration.kind == "def" or declaration.lifted_from:
        left = right = make("fix", (), left.sort, declaration, span)
    return Typing(context, left, right, declaration.claim, left.span or span, f"the result of `{name}`")


def _declared(goal: Typing) -> tuple[Declaration, Term]:
    declaration = goal.context.declaration
    require(goal.left.op == "fix", "the program is not a recursive declaration or a `def`")
    assert declaration.body is not None
    return declaration, declaration.body


def under_binders(context: Context, term: Term, op: str, count: int = -1) -> tuple[Context, list[Term], Term]:
    """Go under leading binders, whose variables join the context as one value each, and stay bare."""
    variables: list[Term] = []
    while term.op == op and len(variables) != count:
        x, term = avoiding(term.args[0], context.variables).args
        context = context.bind(x, equal=True)
        variables.append(x.at(None))
    return context, variables, term


def calls_of(context: Context, body: Term, function: Declaration, arity: int) -> Iterator[tuple[Term, Guard]]:
    def is_call(term: Term) -> bool:
        head = spine(term)[0]
        return term.op == "app" and head.op == "global" and head.data.declaration is function and len(term.args) > arity

    return sites(body, is_call, context.variables)


def _termination(goal: Typing) -> Premises:
    """At each call the measure was not negative and has dropped: on all arguments, whatever their refinements."""
    declaration, code = _declared(goal)
    if declaration.measure is None:
        return []
    arity, premises = len(parameters(declaration.measure)), []
    context, variables, body = under_binders(goal.context, code, "fun", arity)
    for call, there in calls_of(context, body, declaration, arity):
        before, after = (
            at_arguments(declaration.measure, arguments) for arguments in (variables, call.args[1 : arity + 1])
        )
        formula = there(conjoin(at_most(number(0, NAT), before), make("<", (after, before), BOOL)))
        why = f"`{declaration.name}` must terminate, so its measure must not be negative, and must drop at this call"
        premises += obligation(context, in_both_runs(formula), call.span or goal.span, "termination", why)
    return premises


def at_arguments(function: Term, arguments: list[Term] | tuple[Term, ...]) -> Term:
    for argument in arguments:
        function = applied(function.args[0], argument)
    return function


@rule("LetRecSN", SYNCHRONOUS)
def terminating(goal: Typing) -> Premises:
    """A function that terminates has its own type at its recursive calls, and nowhere else.

    f terminates on all arguments
    G, f :: T ⊢ e ~ e :: T
    ---
    G ⊢ let rec f = e :: T
    """
    declaration, body = _declared(goal)
    require(declaration.kind == "let", "this is a `def`")
    require(declaration.recursion != "partial", "the function is not known to terminate")
    if declaration.lifted_from:
        return _termination(goal)  # its type is simple, and its body is checked where it is used
    context = goal.context._replace(recursion=Recursion(declaration.reference(), goal.type, (body, body)))
    return [*_termination(goal), typing(goal, context, body, body)]


@rule("LetRec", SYNCHRONOUS)
def partial(goal: Typing) -> Premises:
    """Any recursion is allowed when the result type is `C U` itself.

    G, f :: Pi (x :: T). C U ⊢ e ~ e :: Pi (x :: T). C U
    ---
    G ⊢ let rec f = e :: Pi (x :: T). C U
    """
    declaration, body = _declared(goal)
    require(declaration.recursion == "partial", "the function is not a recursion in `C`")
    return [typing(goal, goal.context, body, body)]


@rule("Def", LOGIC)
def definition(goal: Typing) -> Premises:
    """A `def` keeps its promise, in one run, by induction on its recursion.

    f terminates on all arguments
    x, φ(x), φ(a) ⇒ ψ(f a) at each call f a ⊨ ψ(e)
    ---
    G ⊢ def f (x : T | φ) : {r : U | ψ} = e
    """
    declaration, code = _declared(goal)
    require(declaration.kind == "def", "this is not a `def`")
    arity, premises = promised_arity(declaration), _termination(goal)
    context, variables, body = under_binders(goal.context, code, "fun", arity)
    # With a `fun` still to come, a call need not be smaller in the arguments that the promise is about.
    calls = [] if body.op == "fun" else list(calls_of(context, body, declaration, arity))
    for side in RUNS if declaration.doubled else (LEFT,):
        head, inner = declaration.reference(side=side), context
        for call, there in calls:
            arguments = call.args[1 : arity + 1]
            hypothesis = there(promise(head.data, arguments, app(head, *arguments)))
            inner = inner.assume(project(hypothesis, side), HYPOTHESIS)
        formula = project(promise(head.data, variables, body), side)
        premises += obligation(
            inner, formula, body.span or goal.span, "promise", f"{goal.role} must satisfy its refinement"
        )
    return premises
