"""Records: a datatype with one constructor, whose fields have names."""

from __future__ import annotations

from collections.abc import Sequence

from hoare2.elaborate.labels import fields_of, owners
from hoare2.elaborate.patterns import constructed
from hoare2.elaborate.scope import Build, Form, Scope, placed
from hoare2.elaborate.shapes import Shape, settled
from hoare2.logic.sorts import Constructor
from hoare2.logic.terms import Term, arm, make, var
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.trees import Tree


def _values(scope: Scope, fields: Sequence[Tree], shape: Shape, whole: bool) -> dict[str, Build]:
    shapes = fields_of(scope, [field.args[0] for field in fields], shape, whole)
    return {field.args[0].data: scope.check(field.args[1], own) for field, own in zip(fields, shapes, strict=True)}


def _constructor(shape: Shape, tree: Tree) -> Constructor:
    return settled(shape, tree.span).constructors[0]


def _record(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    values = _values(scope, tree.args, wanted, whole=True)

    def build(side: int) -> Term:
        constructor = _constructor(wanted, tree)
        if missing := [label for label in constructor.labels if label not in values]:
            raise InputError(tree.span, f"this `{constructor.datatype}` needs its field `{missing[0]}` too")
        return constructed(constructor, wanted, tree.span, [values[label] for label in constructor.labels])(side)

    return build


def _part(record: Term, index: int) -> Term:
    constructor = record.sort.constructors[0]
    return make("field", (record,), constructor.fields_at(record.sort)[index], (constructor, index))


def _update(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    old = scope.check(tree.args[0], wanted)
    with scope.nested():
        name, values = scope.reserve("_"), _values(scope, tree.args[1:], wanted, whole=False)

    def build(side: int) -> Term:
        record, constructor, span = old(side), _constructor(wanted, tree), placed(tree.span, side)
        named = record if record.op == "var" else var(name, record.sort, span=span)
        kept: list[Build] = [
            values.get(label) or (lambda _, index=index: _part(named, index))  # type: ignore[misc]
            for index, label in enumerate(constructor.labels)
        ]
        new = constructed(constructor, wanted, tree.span, kept)(side)
        return new if named is record else make("let", (record, arm(named, new)), new.sort, None, span)

    return build


def _dot(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    subject, label = tree.args
    if subject.kind == "name" and "A" <= subject.data[0] <= "Z" and not owners(scope, [label]):
        raise InputError(tree.span, "there are no modules, so write the name alone")
    shape = Shape()
    record = scope.check(subject, shape)
    [own] = fields_of(scope, [label], shape, whole=False)

    def build(side: int) -> Term:
        return _part(record(side), _constructor(shape, tree).labels.index(label.data)).at(placed(tree.span, side))

    return scope.flow(tree, own, wanted, build)


FORMS: dict[str, Form] = {"record": _record, "update": _update, "dot": _dot}
