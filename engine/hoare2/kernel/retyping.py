"""More about a function than its declared type says. docs/induction.md has the arguments."""

from __future__ import annotations

from collections.abc import Iterator

from hoare2.kernel.asynchronous import ASYNCHRONOUS
from hoare2.kernel.calls import domains, name_of, type_of
from hoare2.kernel.goals import HYPOTHESIS, Binding, Context, Recursion, Typing
from hoare2.kernel.rule import TYPE, Inapplicable, Premises, require, rule, typing
from hoare2.kernel.synchronous import SYNCHRONOUS, has_type, parameters_taken
from hoare2.logic.binding import avoiding, canonical, fresh, given, inlined, names, project
from hoare2.logic.declarations import code_of
from hoare2.logic.positions import HINTS, sites, strict
from hoare2.logic.sorts import ERASED, Sort
from hoare2.logic.terms import (
    BARE,
    LEFT,
    RIGHT,
    RUNS,
    TRUE,
    Declaration,
    Term,
    app,
    arm,
    conjoin,
    equal,
    implies,
    instances,
    make,
    spine,
    subterms,
    var,
)
from hoare2.logic.types import EQUAL, Type, converse, is_simple, meaning, shape, simple


def _code_parts(term: Term) -> range:
    """The positions of the arguments that are program code, and not assertions or types."""
    count = 0 if term.op == "ghost" else 1 if term.op == "as" else len(term.args)
    return range(count - 1 if term.op in HINTS else 0, count)


def subjects(program: Term, function: Declaration, bound: frozenset[str] = frozenset()) -> Iterator[Term]:
    """The function with its first few arguments, wherever it is written so that the context gives them a meaning."""
    head, *arguments = spine(program)
    if head.op == "global" and head.data.declaration is function:
        prefixes = (app(head, *arguments[:count]) for count in range(len(arguments) + 1))
        yield from (prefix for prefix in prefixes if bound.isdisjoint(names(prefix)))
    for index in _code_parts(program):
        inner = bound | names(program.args[0]) if program.op == "arm" else bound
        yield from subjects(program.args[index], function, inner)


def _renamed(program: Term, subject: Term, name: Term) -> Term:
    """The program with the name for each occurrence of the subject. The name is fresh, and no binder takes it."""
    count, (head, *arguments) = len(spine(subject)) - 1, spine(program)
    if head.data == spine(subject)[0].data and len(arguments) >= count and _alike(arguments[:count], subject):
        return app(name.at(head.span), *(_renamed(a, subject, name) for a in arguments[count:]), span=program.span)
    if program.op == "arm" and names(program.args[0]) & names(subject):
        return program
    parts = _code_parts(program)
    return program.with_args(_renamed(a, subject, name) if i in parts else a for i, a in enumerate(program.args))


def _alike(arguments: list[Term], subject: Term) -> bool:
    return all(canonical(one) is canonical(other) for one, other in zip(arguments, spine(subject)[1:], strict=True))


def _fresh(goal: Typing, subject: Term, *code: Term) -> Term:
    taken = {part.data.name for part in subterms(goal.left, goal.right, *code) if part.op == "var"}
    return var(fresh(name_of(spine(subject)[0]) + "'", taken | goal.context.variables.keys()), subject.sort)


def _standing_for(context: Context, name: Term, left: Term, right: Term) -> Context:
    values = context.values(left, right)
    return context.assume(conjoin(*map(equal, instances(name), values)), "a definition")


def _calling(goal: Typing, name: Term, left: Term, right: Term, type_: Type) -> Typing:
    """The goal, with a name of that type for the subject of each run."""
    context = _standing_for(goal.context.bind(name, type_), name, left, right)
    return typing(goal, context, _renamed(goal.left, left, name), _renamed(goal.right, right, name))


def _subject(context: Context, program: Term, function: Declaration, sort: Sort) -> Term:
    found = next((subject for subject in subjects(program, function) if subject.sort == sort), None)
    if found is None:
        raise Inapplicable(f"the program does not use `{function.name}` at that type, on values that are known here")
    reached = any(spine(term)[: len(spine(found))] == spine(found) for _, term in strict(program))
    require(reached or not context.recurs(found), "a recursive call is passed to it further on; go there first")
    return found


def _body(subject: Term, side: int, name: Term, taken: set[str]) -> Term:
    """The function's code on the subject's arguments, with the name for each call that passes those on as they are."""
    head, *arguments = spine(subject)
    code, fixed = code_of(head.data, side) or head, list[Term]()
    for _ in arguments:
        require(code.op == "fun", f"`{name_of(head)}` is not written with that many parameters")
        x, code = avoiding(code.args[0], taken | names(*fixed)).args
        fixed.append(x)
    passed = [
        make("ghost", (project(x, LEFT),), argument.sort) if argument.sort.head is ERASED else x
        for x, argument in zip(fixed, arguments, strict=True)
    ]

    def under_parameters(code: Term) -> Term:
        if code.op == "fun":
            x, body = avoiding(code.args[0], taken | names(*fixed)).args
            return code.with_args([arm(x, under_parameters(body))])
        for x, value in reversed(list(zip(fixed, arguments, strict=True))):
            code = inlined(x, value, code) if value.op == "var" else make("let", (value, arm(x, code)), code.sort)
        return code

    return under_parameters(_renamed(code, app(head, *passed), name))


@rule("Retype", SYNCHRONOUS, takes=(Declaration, TYPE))
def retype(goal: Typing, function: Declaration | None = None, type_: Type | None = None) -> Premises:
    """A function that terminates is proved again, at a type that may leave out its first arguments `a`.
    The new name `g` has that type; in the body it has it at the recursive calls alone.

    G, g = f a ⊢ the body of f a, with g for f a :: S
    G, g :: S, g = f a ⊢ e1 ~ e2 :: T, with g for f a
    ---
    G ⊢ e1 ~ e2 :: T
    """
    if function is None or type_ is None:
        raise Inapplicable("it needs a function and a type; give them by `hint type`")
    parameters_taken(goal)
    require(function.body, f"`{function.name}` has no body")
    require(function is not goal.context.declaration, f"`{function.name}` is not retyped in its own proof")
    require(function.recursion != "partial", f"`{function.name}` is not known to terminate")
    left, right = (_subject(goal.context, program, function, type_.sort) for program in (goal.left, goal.right))
    require(len(spine(left)) == len(spine(right)), "the type leaves out more arguments in one run than in the other")
    name = _fresh(goal, left, *filter(None, (function.body, function.right)))
    taken = {*goal.context.variables, name.data.name}
    code = _body(left, LEFT, name, taken), _body(right, RIGHT, name, taken)
    # The hypothesis types calls and is never a fact, so the name does not go through `Context.bind`.
    context = goal.context._replace(
        variables={**goal.context.variables, name.data.name: Binding(name, type_)},
        hypotheses=goal.context.hypotheses | names(name),
        recursion=Recursion(name, type_, code),
        ledger=(),
    )
    role = f"the result of `{function.name}`"
    body = typing(goal, _standing_for(context, name, left, right), *code, function.name, type=type_, role=role)
    # What the declared type asks of the arguments is still asked.
    refined = not is_simple(domains(function.claim))
    declared = has_type(goal, goal.left, goal.right, simple(goal.type.sort), goal.role) if refined else []
    return [body, _calling(goal, name, left, right, type_), *declared]


@rule("Mirror", SYNCHRONOUS, takes=(str,))
def mirror(goal: Typing, function: str | None = None) -> Premises:
    """A name with one value in both runs also has its type with the runs exchanged.

    f :: S ∈ G, and f₁ = f₂
    G, g :: S mirrored, g = f ⊢ e1 ~ e2 :: T, with g for f
    ---
    G ⊢ e1 ~ e2 :: T
    """
    parameters_taken(goal)
    context = goal.context
    leaves = (part.at(None) for part in subterms(project(goal.left, BARE)) if part.op in ("var", "global"))
    known = (leaf for leaf in leaves if leaf.free <= goal.left.free and context.knows(leaf))
    subject = next((leaf for leaf in known if name_of(leaf) == function), None)
    if subject is None or (type_ := type_of(context, subject, subject)) is None:
        raise Inapplicable("it needs a name with a type that the program uses: give one after the rule's name")
    require(not context.recurs(subject), f"`{function}` is not mirrored in its own proof")
    require(len(set(context.values(subject, subject))) == 1, f"`{function}` is not one value in both runs")
    return [_calling(goal, _fresh(goal, subject), subject, subject, converse(type_))]


@rule("ARec", ASYNCHRONOUS)
def recursion_alone(goal: Typing) -> Premises:
    """One run recurses while the other waits. With `x` the function's own parameters, the induction
    hypothesis holds of `x` in one run and a call that the other reaches, and `f x` is its body.

    G, f x = the body of f, ⟦S⟧ at (x₁, a₂) and at (a₁, x₂) for each call f a ⊢ e1 ~ e2 :: T
    ---
    G ⊢ e1 ~ e2 :: T
    """
    parameters_taken(goal)
    context, recursion = goal.context, goal.context.recursion
    if recursion is None:
        raise Inapplicable("this is not the proof of a recursion that terminates")
    require(not recursion.type.sort.holds(ERASED), "the function has a ghost parameter")

    def is_call(term: Term) -> bool:
        return term.op == "app" and term.args[0].at(None) is recursion.name and len(term.args) > len(recursion.own)

    for side, program, code in zip(RUNS, (goal.left, goal.right), recursion.code, strict=True):
        own, body = (project(app(function, *recursion.own), side) for function in (recursion.name, code))
        context = context.assume(equal(own, body), "the function's own body")
        for call, there in sites(program, is_call, context.variables):
            mine = [project(part, BARE) for part in call.args[: 1 + len(recursion.own)]]
            waiting = [project(part, LEFT + RIGHT - side) for part in (recursion.name, *recursion.own)]
            known = _at(recursion.type, *((mine, waiting) if side == LEFT else (waiting, mine)))
            context = context.assume(project(there(known), side), HYPOTHESIS)
    return [typing(goal, context, goal.left, goal.right)]


def _at(type_: Type, left: list[Term], right: list[Term]) -> Term:
    """What a function's type says of one call in each run, given as the function and its arguments."""
    premises = []
    for one, two in zip(left[1:], right[1:], strict=True):
        type_ = shape(type_)
        premises += [meaning(type_.args[0], one, two), equal(one, two) if type_.data == EQUAL else TRUE]
        type_ = given(type_.args[1], one, two)
    return implies(conjoin(*premises), meaning(type_, app(*left), app(*right)))
