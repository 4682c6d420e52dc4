"""Functions, bindings, branches, data and the two monads; and the table of every form."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from hoare2.elaborate import assertions, calls, operators, records
from hoare2.elaborate.annotations import ascription
from hoare2.elaborate.lifting import local_recursion
from hoare2.elaborate.patterns import Pattern, as_pattern, assembled, string_literal, structure
from hoare2.elaborate.scope import CODE, LOGIC, Build, Form, Scope, placed
from hoare2.elaborate.shapes import GHOST_ARROW, Shape, of_sort, settled
from hoare2.logic.binding import names
from hoare2.logic.coverage import missing
from hoare2.logic.patterns import irrefutable
from hoare2.logic.sorts import BOOL, ghost_of
from hoare2.logic.strings import STRING
from hoare2.logic.terms import OUTCOME, Term, arm, if_, make, var
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.trees import Tree, binder


def _data(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    shape, shapes = structure(tree)
    scope.inference.unify(shape, wanted, tree.span)
    return assembled(tree, shape, [scope.check(*pair) for pair in zip(tree.args, shapes, strict=True)])


def _parameters(trees: Sequence[Tree]) -> Iterator[tuple[Tree, bool]]:
    """Each parameter as a pattern, and whether it is marked `ghost`."""
    for tree in trees:
        if tree.kind != "binder":
            yield tree, False
            continue
        for name in tree.data.names:
            parts = tree.args if name is tree.data.names[-1] else tree.args[:1]
            yield binder(tree.span, [name], "equal", *parts), tree.data.mode == "ghost"


def _function(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    parameters, mode = list[tuple[Pattern, str, Shape]](), scope.mode
    with scope.nested():
        for parameter, marked in _parameters(tree.args[:-1]):
            ghost = marked or wanted.root.head == GHOST_ARROW
            domain, result = Shape(), Shape()
            scope.inference.unify(Shape(GHOST_ARROW if ghost else "->", domain, result), wanted, tree.span)
            whole = "" if parameter.kind == "name" and "a" <= parameter.data[0] <= "z" else scope.reserve("_")
            parameters.append((Pattern(scope, parameter, domain, ghost=ghost), whole, wanted))
            wanted = result
        body = scope.check(tree.args[-1], wanted)

    def build(side: int) -> Term:
        term, span = body(side), placed(tree.span, side)
        for pattern, whole, shape in reversed(parameters):
            branch = pattern.arm(side, term)
            if mode == LOGIC and branch.args[0].sort.holds("C"):
                # It could tell a divergence from a result, and then recursion in `C` would have no least solution.
                raise InputError(tree.span, "a function in an assertion cannot take `C`; declare it with `let`")
            if mode == LOGIC and shape.root.head == GHOST_ARROW and names(branch.args[0]) & names(term):
                raise InputError(tree.span, "a ghost parameter is erased, so this function's result cannot use it")
            if branch.args[0].op != "var":
                if shape.root.head == GHOST_ARROW:
                    raise InputError(tree.span, "a ghost parameter is erased, so it cannot be taken apart; name it")
                variable = var(whole, branch.args[0].sort, span=branch.args[0].span)
                branch = arm(variable, make("let", (variable, branch), branch.sort, None, span))
            term = make("fun", (branch,), settled(shape, tree.span), None, span)
        return term

    return build


def _names_the_outcome(scope: Scope, head: Tree, value: Tree) -> bool:
    """`let ghost v = result in e`, where `result` is no name in scope. Otherwise it is a local function `ghost`."""
    if (head.kind, head.data, value.kind) != ("name", "ghost", "fun") or len(value.args) != 2:
        return False
    name, result = value.args
    written = name.kind == result.kind == "name" and result.data == "result" != name.data
    return written and "result" not in scope.locals and not scope.names("result")


def _outcome(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    (name, result), outcome = tree.args[1].args, Shape()
    if scope.mode != CODE:
        raise InputError(tree.span, "`let ghost v = result` belongs in a `let` or a `relate`")
    scope.inference.unify(Shape("M", outcome), wanted, tree.span, "`let ghost v = result`")
    with scope.nested():
        pattern = Pattern(scope, name, outcome, ghost=True)
        body = scope.check(tree.args[2], wanted)

    def build(side: int) -> Term:
        value = make("ghost", (), ghost_of(settled(outcome, tree.span)), OUTCOME, result.span)
        return make("let", (value, pattern.arm(side, body(side))), settled(wanted, tree.span), None, tree.span)

    return build


def _binding(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    head, value, rest = as_pattern(tree.args[0]), *tree.args[1:]
    bound = source = Shape()
    if tree.kind != "let":
        monad = tree.kind[0].upper()
        source = Shape(monad, bound)
        scope.inference.unify(Shape(monad, Shape()), wanted, tree.span, f"this `{tree.kind}`")
    elif _names_the_outcome(scope, head, value):
        return _outcome(scope, tree, wanted)
    elif head.kind == "as":
        head, value = head.args[0], Tree("as", value.span, (value, head.args[1]))
    first = scope.check(value, source)
    with scope.nested():
        pattern = Pattern(scope, head, bound)
        body = scope.check(rest, wanted)

    def build(side: int) -> Term:
        args = (first(side), pattern.arm(side, body(side)))
        return make(tree.kind, args, settled(wanted, tree.span), None, placed(tree.span, side))

    return build


def _unit(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    inner = Shape()
    scope.inference.unify(Shape(tree.kind[0].upper(), inner), wanted, tree.span)
    value = scope.check(tree.args[0], inner)
    return lambda side: make(tree.kind, (value(side),), settled(wanted, tree.span), None, placed(tree.span, side))


def _conditional(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    parts = [scope.check(*pair) for pair in zip(tree.args, (of_sort(BOOL), wanted, wanted), strict=True)]

    def build(side: int) -> Term:
        term = if_(*[part(side) for part in parts])
        return term if side else make("match", term.args, term.sort, tree.data, tree.span)

    return build


def _match(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    shape, branches = Shape(), list[tuple[Pattern, Build]]()
    subject = scope.check(tree.args[0], shape)
    for branch in tree.args[1:]:
        with scope.nested():
            branches.append((Pattern(scope, branch.args[0], shape, in_match=True), scope.check(branch.args[1], wanted)))

    def build(side: int) -> Term:
        arms = [pattern.arm(side, body(side)) for pattern, body in branches]
        patterns = [branch.args[0] for branch in arms]
        if value := missing(patterns, tree.span):
            raise InputError(tree.span, f"this match does not cover every value; add an arm for `{value}`")
        for pattern, following in zip(patterns, tree.args[2:], strict=False):
            if irrefutable(pattern) and not side:
                advice = "if it belongs to an outer `match`, put the inner one in parentheses"
                scope.warnings.append(InputError(following.args[0].span, f"this arm is never reached; {advice}"))
                break
        rule = None if side else tree.data
        return make("match", (subject(side), *arms), settled(wanted, tree.span), rule, placed(tree.span, side))

    return build


FORMS: dict[str, Form] = {
    **operators.FORMS,
    **calls.FORMS,
    **assertions.FORMS,
    **records.FORMS,
    "let rec": local_recursion,
    "string": lambda scope, tree, wanted: scope.flow(tree, of_sort(STRING), wanted, string_literal(tree)),
    **dict.fromkeys(("tuple", "list", "::"), _data),
    **dict.fromkeys(("let", "mlet", "clet"), _binding),
    **dict.fromkeys(("munit", "cunit"), _unit),
    "fun": _function,
    "if": _conditional,
    "match": _match,
    "as": ascription,
}
