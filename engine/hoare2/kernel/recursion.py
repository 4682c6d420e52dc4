"""The goal of a declaration, recursion and induction.

Structural recursion was checked by the elaborator; a measure is checked here.
"""

from __future__ import annotations

from collections.abc import Iterator

from hoare2.kernel.goals import Context, Goal, Obligation, Typing
from hoare2.kernel.rule import Inapplicable, Premises, obligation, require, rule, typing
from hoare2.kernel.synchronous import SYNCHRONOUS
from hoare2.logic.binding import applied, avoiding, fresh, in_both_runs, names, project, substitute
from hoare2.logic.declarations import value_of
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
    con,
    conjoin,
    equal,
    forall,
    implies,
    make,
    number,
    spine,
    subterms,
    var,
)

LOGIC = "logic"


def root(declaration: Declaration) -> Goal:
    """What must be derived for a `let`, `relate`, `def` or `lemma` to be verified."""
    context, name, span = Context(declaration), declaration.name, declaration.span
    if declaration.body is None:
        return Obligation(context, declaration.claim, span, f"the lemma `{name}` must hold", "lemma")
    left, right = declaration.body, declaration.right or declaration.body
    if declaration.recursion or declaration.kind == "def":
        left = right = make("fix", (), left.sort, declaration, span)
    return Typing(context, left, right, declaration.claim, left.span or span, f"the result of `{name}`")


def _declared(goal: Typing) -> tuple[Declaration, Term]:
    declaration = goal.context.declaration
    require(goal.left.op == "fix", "the program is not a recursive declaration or a `def`")
    assert declaration.body is not None
    return declaration, declaration.body


def _opened(context: Context, term: Term, op: str, count: int = -1) -> tuple[Context, list[Term], Term]:
    """Go under leading binders, whose variables join the context as one value each, and stay bare."""
    variables: list[Term] = []
    while term.op == op and len(variables) != count:
        x, term = avoiding(term.args[0], context.variables).args
        context = context.bind(x, equal=True)
        variables.append(x.at(None))
    return context, variables, term


def _calls(context: Context, body: Term, function: Declaration, arity: int) -> Iterator[tuple[Term, Guard]]:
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
    context, variables, body = _opened(goal.context, code, "fun", arity)
    for call, there in _calls(context, body, declaration, arity):
        before, after = (_at(declaration.measure, arguments) for arguments in (variables, call.args[1 : arity + 1]))
        formula = there(conjoin(at_most(number(0, NAT), before), make("<", (after, before), BOOL)))
        why = f"`{declaration.name}` must terminate, so its measure must not be negative, and must drop at this call"
        premises += obligation(context, in_both_runs(formula), call.span or goal.span, "termination", why)
    return premises


def _at(function: Term, arguments: list[Term] | tuple[Term, ...]) -> Term:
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
    return [*_termination(goal), typing(goal, goal.context, body, body)]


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
    context, variables, body = _opened(goal.context, code, "fun", arity)
    # With a `fun` still to come, a call need not be smaller in the arguments that the promise is about.
    calls = [] if body.op == "fun" else list(_calls(context, body, declaration, arity))
    for side in RUNS if declaration.doubled else (LEFT,):
        head, inner = declaration.reference(side=side), context
        for call, there in calls:
            arguments = call.args[1 : arity + 1]
            hypothesis = there(promise(head.data, arguments, app(head, *arguments)))
            inner = inner.assume(project(hypothesis, side), "the induction hypothesis")
        formula = project(promise(head.data, variables, body), side)
        premises += obligation(
            inner, formula, body.span or goal.span, "promise", f"{goal.role} must satisfy its refinement"
        )
    return premises


def _case(goal: Obligation, context: Context, formula: Term, label: str) -> Obligation:
    """The obligation, with its bare variables read and its premises among the facts."""
    formula = project(formula, LEFT)
    while formula.op == "=>":
        context, formula = context.assume(formula.args[0], "a premise"), formula.args[1]
    return goal._replace(context=context, formula=formula, label=label)


@rule("Intro", LOGIC, Obligation)
def introduction(goal: Obligation) -> Premises:
    """Name the variables of a universal statement, so that hints can speak of them.

    G, x, φ ⊨ ψ
    ---
    G ⊨ ∀ x. φ ⇒ ψ
    """
    require(goal.formula.op == "forall", "the goal does not start with `forall`")
    context, _, body = _opened(goal.context, goal.formula, "forall")
    return [_case(goal, context, body, "statement")]


@rule("Induction", LOGIC, Obligation, takes=(str,))
def induction(goal: Obligation, on: str | None = None) -> Premises:
    """Induction on a variable's datatype or `nat`, or along the recursion of a `def` that the goal calls.

    G, x, y, ∀ y. φ(x', y) for each x' just below x ⊨ φ(x, y)
    ---
    G ⊨ ∀ x y. φ(x, y)
    """
    require(goal.formula.op == "forall", "the goal does not start with `forall`")
    require(on, "it needs a variable or a recursive `def`: give one after the rule's name")
    context, variables, body = _opened(goal.context, goal.formula, "forall")

    def hypothesis(moved: list[Term], values: tuple[Term, ...]) -> Term:
        others = {x.data: x for x in variables if x not in moved}
        taken = names(body, *values) | set(context.variables)
        for key, x in others.items():
            others[key] = var(fresh(key.name, taken), x.sort)
            taken |= names(others[key])
        instance, guards = dict(others), []
        for x, value in zip(moved, values, strict=True):
            # A `def` on `int` may recurse below 0, where a statement about a `nat` says nothing.
            narrowed = not value.sort.fits(x.sort)
            instance[x.data] = make("clip", (value,), NAT) if narrowed else value
            guards += [at_most(number(0, NAT), value)] * narrowed
        return implies(conjoin(*guards), forall(others.values(), substitute(body, instance)))

    for x in variables:
        if x.data.name == on:
            cases: Premises = []
            for label, inner, value, smaller in _constructions(context, x):
                inner = inner.assume(project(equal(x, value), LEFT), "this case")
                for part in smaller:
                    inner = inner.assume(project(hypothesis([x], (part,)), LEFT), "the induction hypothesis")
                cases.append(_case(goal, inner, body, label))
            require(cases, f"`{on}` is not a `nat`, a list or a datatype")
            return cases
    for call in _recursive_calls(goal, body, variables):
        head, *moved = call.args
        if head.data.declaration.name == on:
            code = _at(value_of(head.data) or head, moved)
            for inner_call, there in _calls(context, code, head.data.declaration, len(moved)):
                known = there(hypothesis(moved, inner_call.args[1 : len(moved) + 1]))
                context = context.assume(project(known, LEFT), "the induction hypothesis")
            return [_case(goal, context, body, f"along {on}")]
    raise Inapplicable(f"`{on}` is no variable of the goal, and no recursive `def` that it calls on its variables")


def induction_subjects(goal: Obligation) -> list[str]:
    """What Induction can be given: the recursive `def`s that the goal calls, then its inductive variables."""
    _, variables, body = _opened(goal.context, goal.formula, "forall")
    functions = [call.args[0].data.declaration.name for call in _recursive_calls(goal, body, variables)]
    inductive = [x.data.name for x in variables if x.sort == NAT or len(x.sort.constructors) > 1]
    return list(dict.fromkeys([*functions, *inductive]))


def _recursive_calls(goal: Obligation, body: Term, variables: list[Term]) -> Iterator[Term]:
    """The calls of a recursive `def` whose arguments are distinct variables from the list."""
    for term in subterms(body):
        head, *arguments = spine(term)
        if head.op == "global" and arguments and len(set(arguments) & set(variables)) == len(arguments):
            function = head.data.declaration
            complete = len(arguments) == len(parameters(function.body))
            if function.kind == "def" and function.recursion and complete and function is not goal.context.declaration:
                yield term


def _constructions(context: Context, x: Term) -> Iterator[tuple[str, Context, Term, list[Term]]]:
    """Each way to build `x`: a label, the context with the parts, the value, and the parts of its sort."""
    if x.sort == NAT:
        below = var(fresh(x.data.name, context.variables), NAT)
        yield "0", context, number(0, NAT), []
        yield "n + 1", context.bind(below, equal=True), make("+", (below, number(1, NAT)), NAT), [below]
    for constructor in x.sort.constructors:
        inner, fields = context, []
        for sort in constructor.fields_at(x.sort):
            fields.append(var(fresh(x.data.name if sort == x.sort else "v", inner.variables), sort))
            inner = inner.bind(fields[-1], equal=True)
        yield constructor.name, inner, con(constructor, x.sort, *fields), [f for f in fields if f.sort == x.sort]
