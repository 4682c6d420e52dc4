"""A local `let rec` becomes a declaration of its own, whose first parameters are the variables that it captures.

That declaration has a simple type. What is written in its body is checked where it is used, by Retype.
"""

from __future__ import annotations

from hoare2.elaborate.scope import CODE, DEF, LOGIC, Build, Local, Scope
from hoare2.elaborate.shapes import GHOST_ARROW, Shape, of_sort, settled
from hoare2.elaborate.termination import settle_recursion
from hoare2.logic.binding import inlined, project
from hoare2.logic.sorts import INT, arrow, ghost_of
from hoare2.logic.terms import LEFT, Declaration, Term, app, arm, make, mentioned, var
from hoare2.logic.types import simple
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.trees import Tree, binder


def local_recursion(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    name, function, rest, *measures = tree.args
    if scope.mode == LOGIC or scope.own is None:
        raise InputError(tree.span, "`let rec` belongs in the body of a declaration; for an assertion, use a `def`")
    parent, shape, outer, checked = scope.own.declaration, Shape(), list(scope.locals.values()), scope.mode == CODE
    with scope.nested():
        own = scope.bind(name.data, Local(scope.reserve(name.data), shape))
        value = scope.check(_with_counters(function), shape)
        measure = [_measure(scope, written, shape) for written in measures]
        body = scope.check(rest, wanted)

    def build(side: int) -> Term:
        written, x = value(side), var(own.name, settled(shape, name.span), span=name.span)
        code = written.args[0] if written.op == "as" else written
        bound = [part(side) for part in measure]
        used = {variable.name for term in (code, *bound) for variable in term.free}
        captured = [(var(v.name, settled(v.shape, name.span)), v.ghost) for v in outer if v.name in used]
        lifted = Declaration("let" if checked else "def", name.data, tree.span, parent.prelude)
        lifted.lifted_from, lifted.library, lifted.background = parent, parent.library, parent.background
        lifted.variables, lifted.claim = parent.variables, simple(_closed(captured, code).sort)
        _require_liftable(lifted, code, used - {own.name, *(variable.data.name for variable, _ in captured)})
        lifted.captures = len(captured)
        lifted.doubled = any(other.doubled for other in mentioned(code, *bound))
        passed = [make("ghost", (project(v, LEFT),), ghost_of(v.sort)) if ghost else v for v, ghost in captured]
        call = app(lifted.reference().at(name.span), *passed, span=name.span)
        lifted.body = _closed(captured, inlined(x, call, code))
        lifted.measure = _closed(captured, bound[0]) if bound else None
        settle_recursion(lifted)
        lifted.transparent = not lifted.claim.sort.holds("M")
        scope.lifted.append(lifted)
        defined = written.with_args((call, written.args[1])) if written.op == "as" else call
        return make("let", (defined, arm(x, body(side))), settled(wanted, tree.span), None, tree.span)

    return build


def _with_counters(function: Tree) -> Tree:
    """An untyped `k` with `k = 0` and `k - 1` in the body is a `nat`: as an `int` it could count past 0."""
    parts = [function.args[-1]]
    for part in parts:
        parts += part.args

    def pairs(*kinds: str) -> set[tuple[object, ...]]:
        found = (part for part in parts if part.kind in kinds and part.data in (None, ("=",), ("<>",)))
        return {tuple(arg.data for arg in part.args if arg.kind in ("name", "number")) for part in found}

    def typed(k: Tree) -> Tree:
        counts = k.kind == "name" and (k.data, 0) in pairs("compare") and (k.data, 1) in pairs("-")
        return binder(k.span, [k], "equal", Tree("named", k.span, (), "nat")) if counts else k

    return function._replace(args=(*map(typed, function.args[:-1]), parts[0])) if function.kind == "fun" else function


def _measure(scope: Scope, tree: Tree, shape: Shape) -> Build:
    """`fun parameters -> measure`, with the function's own domains."""
    domains, whole = [], of_sort(INT)
    for parameter in tree.args[:-1]:
        for _ in parameter.data.names if parameter.kind == "binder" else (parameter,):
            domains.append((shape.root.head, shape.root.args[0]))
            shape = shape.root.args[1]
    for head, domain in reversed(domains):
        whole = Shape(GHOST_ARROW if head == GHOST_ARROW else "->", domain, whole)
    with scope.nested(DEF):
        return scope.check(tree, whole)


def _closed(captured: list[tuple[Term, bool]], code: Term) -> Term:
    for variable, ghost in reversed(captured):
        sort = arrow(ghost_of(variable.sort) if ghost else variable.sort, code.sort)
        code = make("fun", (arm(variable, code),), sort, None, code.span)
    return code


def _require_liftable(lifted: Declaration, code: Term, stray: set[str]) -> None:
    advice = "declare it with `let rec` at the top level"
    if lifted.claim.sort.holds("C"):
        raise InputError(lifted.span, f"a local `let rec` must terminate, so it cannot use `C`; {advice}")
    if lifted.lifted_from in mentioned(code):
        raise InputError(lifted.span, f"a local `let rec` cannot call the function around it; {advice}")
    if stray:
        raise InputError(lifted.span, f"`{lifted.name}` cannot capture `{min(stray)}`; {advice}")
