"""Types written inside a body."""

from __future__ import annotations

from hoare2.elaborate.relational import Written, read_type
from hoare2.elaborate.scope import CODE, Build, Scope
from hoare2.elaborate.shapes import Shape
from hoare2.logic.grades import Grade
from hoare2.logic.terms import Term, make
from hoare2.logic.types import Type, graded, is_simple, simple
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Span
from hoare2.syntax.trees import Tree


def read_annotation(scope: Scope, tree: Tree) -> Written:
    """Only programs have their annotations checked. Elsewhere one is erased, so it may promise nothing."""
    written = read_type(scope, tree)
    if scope.mode == CODE:
        return written

    def erased() -> Type:
        if _promises(written.build()):
            raise InputError(tree.span, "a refinement inside a `def` or an assertion is never checked; leave it out")
        return simple(written.build().sort)

    return Written(written.shape, erased)


def _promises(type_: Type) -> bool:
    """Whether the type says more than its sort does."""
    if type_.op == "pi":
        return _promises(type_.args[0]) or _promises(type_.args[1].args[1])
    if type_.op == "M":
        return graded(type_)[0] != Grade() or _promises(type_.args[2])
    return type_.op in ("refine", "list") or any(map(_promises, type_.args))


def ascribed(value: Term, type_: Type, span: Span) -> Term:
    return value if is_simple(type_) else make("as", (value, type_), type_.sort, None, span)


def ascription(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    type_ = read_annotation(scope, tree.args[1])
    value = scope.check(tree.args[0], type_.shape)
    checked = scope.mode == CODE

    def build(side: int) -> Term:
        term, built = value(side), type_.build()
        return ascribed(term, built, tree.span) if checked else term

    return scope.flow(tree, type_.shape, wanted, build)
