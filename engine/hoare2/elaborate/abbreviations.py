"""The expansion of a type abbreviation."""

from __future__ import annotations

from collections.abc import Mapping

from hoare2.elaborate.scope import Scope
from hoare2.elaborate.shapes import variables_in
from hoare2.logic import types
from hoare2.logic.binding import avoiding, names, specialize
from hoare2.logic.sorts import LIST
from hoare2.logic.types import Type, is_simple, simple
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.trees import Tree


def grafted(scope: Scope, tree: Tree, template: Type, given: Mapping[str, Type]) -> Type:
    """An abbreviation is notation, so it may be given refined types: each stands where its variable does."""
    sorts, taken = {name: type_.sort for name, type_ in given.items()}, names(*given.values())
    refined = {name for name, type_ in given.items() if not is_simple(type_)}

    def visit(type_: Type) -> Type:
        sort = type_.sort
        if refined.isdisjoint(variables_in(sort)):
            return specialize(type_, sorts)
        if type_.op == "simple":
            if sort.is_variable:
                return given[str(sort.head)]
            if sort.head is LIST:
                return types.list_type(visit(simple(sort.args[0])), scope.namespace.prelude("length"))
            type_ = types.shape(type_)
        if type_.op == "simple":
            raise InputError(tree.span, f"`{tree.data}` passes its argument to `{sort.head}`, so it must be simple")
        if type_.op == "list":
            return types.list_type(visit(type_.args[0]), type_.data)
        if type_.op == "M":
            grade, inner = types.graded(type_)
            return types.distribution(grade.mapped(lambda index: specialize(index, sorts)), visit(inner))
        if type_.op in ("C", "product"):
            parts = [visit(part) for part in type_.args]
            return types.computation(*parts) if type_.op == "C" else types.product(*parts)
        variable, rest = avoiding(type_.args[1], taken).args
        if type_.op == "refine":
            return types.refine(specialize(variable, sorts), visit(type_.args[0]), specialize(rest, sorts))
        return types.pi(specialize(variable, sorts), visit(type_.args[0]), visit(rest), type_.data)

    return visit(template)
