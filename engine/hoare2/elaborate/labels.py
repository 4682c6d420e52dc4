"""Which record a field's name belongs to. Where several have it, the value's type decides, and else the latest."""

from __future__ import annotations

from collections.abc import Sequence

from hoare2.elaborate.relational import distinct
from hoare2.elaborate.scope import Scope
from hoare2.elaborate.shapes import Shape, of_sort
from hoare2.logic.sorts import Constructor, Datatype
from hoare2.syntax.diagnostics import InputError, suggestion
from hoare2.syntax.trees import Tree


def _records(scope: Scope) -> list[Constructor]:
    types = scope.namespace.types.own(scope.namespace.visible_types)
    return [c for found in types if isinstance(found, Datatype) for c in found.constructors if c.labels]


def owners(scope: Scope, labels: Sequence[Tree]) -> list[Constructor]:
    return [record for record in _records(scope) if all(label.data in record.labels for label in labels)]


def fields_of(scope: Scope, labels: Sequence[Tree], shape: Shape, whole: bool) -> list[Shape]:
    """The shape of each field in a record of this shape. With `whole`, they should be all its fields."""
    distinct(labels)
    for count, label in enumerate(labels, 1):
        if not owners(scope, labels[:count]):
            near = owners(scope, labels[: count - 1])
            near = [record for record in near if record.datatype is shape.root.head] or near
            advice = suggestion(label.data, [known for record in near for known in record.labels])
            subject = f"`{near[0].datatype}` has no" if len(near) == 1 else "no record here has a"
            raise InputError(label.span, f"{subject} field `{label.data}`{advice}")
    candidates, shapes = owners(scope, labels), [Shape() for _ in labels]
    candidates.sort(key=lambda record: whole and len(record.labels) == len(labels))

    def resolve() -> None:
        record = next((c for c in candidates if c.datatype is shape.root.head), candidates[-1])
        instance = {name: Shape() for name in record.datatype.variables}
        scope.inference.unify(shape, Shape(record.datatype, *instance.values()), labels[0].span, "this record")
        for label, own in zip(labels, shapes, strict=True):
            field = of_sort(record.fields[record.labels.index(label.data)], instance)
            scope.inference.unify(field, own, label.span, f"the field `{label.data}`")

    if len(candidates) == 1 or shape.root.head:
        resolve()
    else:
        scope.inference.postpone(shape, resolve)
    return shapes
