"""Types written inside a body."""

from __future__ import annotations

from hoare2.elaborate.relational import Written, read_type
from hoare2.elaborate.scope import CODE, Build, Scope
from hoare2.elaborate.shapes import Shape
from hoare2.logic.terms import Term, make
from hoare2.logic.types import Type, is_simple
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Span
from hoare2.syntax.trees import Tree


def read_annotation(scope: Scope, tree: Tree) -> Written:
    """Only programs have their annotations checked. Elsewhere one gives a simple type and no more."""
    pending = [] if scope.mode == CODE else [tree]
    while pending:
        part = pending.pop()
        if part.kind == "refine" or (part.kind == "binder" and part.args[1:]):
            raise InputError(part.span, "a refinement inside a `def` or an assertion is never checked; leave it out")
        pending += part.args
    return read_type(scope, tree)


def ascribed(value: Term, type_: Type, span: Span) -> Term:
    return value if is_simple(type_) else make("as", (value, type_), type_.sort, None, span)


def ascription(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    type_ = read_annotation(scope, tree.args[1])
    value = scope.check(tree.args[0], type_.shape)
    if scope.mode != CODE:
        return scope.flow(tree, type_.shape, wanted, value)
    return scope.flow(tree, type_.shape, wanted, lambda side: ascribed(value(side), type_.build(), tree.span))
