"""Universal statements: naming their variables, and induction. docs/induction.md has the argument."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator, Sequence

from hoare2.kernel.goals import HYPOTHESIS, Context, Obligation
from hoare2.kernel.recursion import LOGIC, at_arguments, calls_of, under_binders
from hoare2.kernel.rule import Inapplicable, Premises, require, rule
from hoare2.logic.binding import fresh, names, project, substitute
from hoare2.logic.declarations import value_of
from hoare2.logic.promises import parameters
from hoare2.logic.sorts import NAT
from hoare2.logic.terms import (
    LEFT,
    Term,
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
    context, _, body = under_binders(goal.context, goal.formula, "forall")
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
    context, variables, body = under_binders(goal.context, goal.formula, "forall")

    def hypothesis(moved: list[Term], values: Sequence[Term], still: Container[str] = ()) -> Term:
        others = {x.data: x for x in variables if x not in moved and x.data.name not in still}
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
                    inner = inner.assume(project(hypothesis([x], (part,)), LEFT), HYPOTHESIS)
                cases.append(_case(goal, inner, body, label))
            require(cases, f"`{on}` is not a `nat`, a list or a datatype")
            return cases
    for call in _recursive_calls(context, body, variables):
        head, *arguments = call.args
        if head.data.declaration.name == on:
            moving = _moving(arguments, variables)
            fixed = {index: argument for index, argument in enumerate(arguments) if index not in moving}
            code = at_arguments(value_of(head.data) or head, arguments)
            for inner_call, there in calls_of(context, code, head.data.declaration, len(arguments)):
                # Only a call that leaves the other arguments alone is an instance of the statement.
                if all(inner_call.args[index + 1] is argument for index, argument in fixed.items()):
                    moved, values = [arguments[i] for i in moving], [inner_call.args[i + 1] for i in moving]
                    known = there(hypothesis(moved, values, names(*fixed.values())))
                    context = context.assume(project(known, LEFT), HYPOTHESIS)
            return [_case(goal, context, body, f"along {on}")]
    raise Inapplicable(f"`{on}` is no variable of the goal, and no recursive `def` that it calls on its variables")


def induction_subjects(goal: Obligation) -> list[str]:
    """What Induction can be given: the recursive `def`s that the goal calls, then its inductive variables."""
    context, variables, body = under_binders(goal.context, goal.formula, "forall")
    functions = [call.args[0].data.declaration.name for call in _recursive_calls(context, body, variables)]
    inductive = [x.data.name for x in variables if x.sort == NAT or len(x.sort.constructors) > 1]
    return list(dict.fromkeys([*functions, *inductive]))


def _moving(arguments: list[Term], variables: list[Term]) -> list[int]:
    """The positions that hold a variable from the list, which no other argument mentions."""
    uses = Counter(name for argument in arguments for name in names(argument))
    return [index for index, x in enumerate(arguments) if x in variables and uses[x.data.name] == 1]


def _recursive_calls(context: Context, body: Term, variables: list[Term]) -> list[Term]:
    """The whole calls of a function that is known by its recursive body, first those on variables alone."""
    found = {}
    for term in subterms(body):
        head, *arguments = spine(term)
        if head.op == "global" and arguments and term.free <= body.free:
            function, moving = head.data.declaration, _moving(arguments, variables)
            known = (function.kind == "def" or function.transparent) and function is not context.declaration
            whole = len(arguments) == len(parameters(function.body))
            if known and function.recursion and moving and whole and context.knows(term):
                found[term] = len(moving) < len(arguments)
    return sorted(found, key=found.__getitem__)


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
