"""Declarations of values and statements."""

from __future__ import annotations

from hoare2.elaborate.assertions import Quantified
from hoare2.elaborate.namespace import Global
from hoare2.elaborate.relational import Binder, Written, function_type, read_binders, read_type
from hoare2.elaborate.scope import CODE, DEF, LOGIC, Scope, in_both_runs
from hoare2.elaborate.shapes import of_sort, settled
from hoare2.elaborate.termination import settle_recursion
from hoare2.logic.binding import canonical, rewrite
from hoare2.logic.sorts import BOOL, INT, Sort, arrow, ghost_of
from hoare2.logic.terms import BARE, Declaration, Term, arm, implies, make, subterms, var
from hoare2.logic.types import GHOST, RELATED, is_simple, same
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Span
from hoare2.syntax.trees import Definition, Tree


def parameter(scope: Scope, declaration: Declaration, tree: Tree) -> Global:
    """`tree` is a binder of one name."""
    if tree.data.mode == GHOST:
        raise InputError(tree.span, "only a function has ghost parameters; leave `ghost` out")
    scope.variables_from = "a `param` has one type, so declare an abstract one with `type`"
    [binder] = read_binders(scope, [tree])
    scope.inference.solve()
    declaration.claim, declaration.doubled = binder.domain.build(), binder.mode == RELATED
    return Global(declaration)


def statement(scope: Scope, declaration: Declaration, item: Definition) -> Global:
    binders = Quantified(scope, item.binders)
    claim = scope.logic(item.claim, of_sort(BOOL))
    scope.inference.solve()
    declaration.variables, declaration.doubled = tuple(scope.variables), scope.doubled
    declaration.presumed = item.presumed
    declaration.claim = binders.around("forall", implies(in_both_runs(binders.premise), in_both_runs(claim)))
    return Global(declaration, related=binders.related)


def definition(scope: Scope, declaration: Declaration, item: Definition) -> Global:
    """A `val`, `def`, `let` or `relate`."""
    scope.one_run = item.kind == "def"
    prop = scope.one_run and item.claim.kind == "named" and item.claim.data == "prop" and not item.claim.args
    binders = read_binders(scope, item.binders)
    if scope.one_run:
        binders = [_of_a_def(binder) for binder in binders]
    result = read_type(scope, item.claim._replace(data="bool") if prop else item.claim)
    claim = function_type(binders, result)
    settled(claim.shape, item.name.span)
    declaration.variables = tuple(scope.variables)
    scope.variables_from = f"only those in the type of `{declaration.name}` are"

    scope.mode = DEF
    measure = item.measure and scope.check(item.measure, of_sort(INT))
    scope.mode = LOGIC if prop else DEF if scope.one_run else CODE
    if prop:
        for local, _, _, name in binders:
            scope.bind(name.data, local._replace(instances=(local.name, local.name)))
    scope.own, scope.own_shape, scope.recursive = Global(declaration, prop), claim.shape, item.recursive
    body, right = [tree and scope.check(tree, result.shape) for tree in (item.body, item.right)]
    scope.inference.solve()

    # Both are settled before any term is built, as the body may name the declaration itself.
    declaration.doubled = scope.doubled or item.kind == "relate"
    declaration.claim = claim.build()
    if body:
        declaration.body = _abstracted(binders, body(BARE), _sort(result, item), item.span)
        if prop and declaration.doubled:
            declaration.body = rewrite(declaration.body, _in_its_own_run)
        declaration.right = right and _abstracted(binders, right(BARE), _sort(result, item), item.span)
        declaration.measure = measure and _abstracted(binders, measure(BARE), INT, item.span)
        if item.recursive:
            settle_recursion(declaration)
        declaration.transparent = (item.transparent and not declaration.recursion) or (_promises_nothing(declaration))
        if item.measure and not declaration.recursion:
            message = f"`{declaration.name}` does not call itself, so it needs no measure"
            scope.warnings.append(InputError(item.measure.span, message))
    if scope.one_run:
        _require_total(declaration, item.claim.span)
    return Global(declaration, prop, frozenset(scope.compared), frozenset(scope.ranged))


def _promises_nothing(declaration: Declaration) -> bool:
    """Such a function is known by its body. `same T` is no promise where every argument is equal."""
    result, related = declaration.claim, declaration.doubled
    if declaration.kind != "let" or result.sort.holds("M", "C"):
        return False
    while result.op == "pi":
        related, result = related or result.data == RELATED, result.args[1].args[1]
    return is_simple(result) or (not related and canonical(result) is canonical(same(result.sort)))


def _sort(result: Written, item: Definition) -> Sort:
    return settled(result.shape, item.claim.span)


def _in_its_own_run(term: Term) -> Term:
    """A refined type names both instances of a global, but under a `def`'s quantifier only one is meant."""
    return term.data.declaration.reference(term.data.sorts) if term.op == "global" and term.data.side else term


def _of_a_def(binder: Binder) -> Binder:
    if binder.mode == GHOST:
        raise InputError(binder.name.span, "a `def` has no ghost parameters; use `let`")
    return binder._replace(mode=RELATED)


def _abstracted(binders: list[Binder], body: Term, sort: Sort, span: Span) -> Term:
    for local, _, mode, name in reversed(binders):
        variable = var(local.name, settled(local.shape, name.span), span=name.span)
        sort = arrow(ghost_of(variable.sort) if mode == GHOST else variable.sort, sort)
        body = make("fun", (arm(variable, body),), sort, None, span)
    return body


def _require_total(declaration: Declaration, claim: Span) -> None:
    assert declaration.body
    message = "a `def` is total, so `C` cannot occur in it; use `let`"
    if declaration.claim.sort.holds("C"):
        raise InputError(claim, message)
    sorts: dict[Sort, Span | None] = {}
    for term in subterms(declaration.body):
        sorts.setdefault(term.sort, term.span)
    for sort, span in sorts.items():
        if sort.holds("C"):
            raise InputError(span or declaration.span, message)
