"""Declarations of types. A datatype is strictly positive and not empty, or the logic would be inconsistent."""

from __future__ import annotations

from functools import lru_cache

from hoare2.elaborate.namespace import Abbreviation, Namespace, Table, TypeName
from hoare2.elaborate.relational import BUILT_IN_TYPES, distinct, read_type
from hoare2.elaborate.scope import Scope, storable
from hoare2.logic.sorts import Datatype, Sort
from hoare2.logic.types import is_simple
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.trees import Tree, TypeDefinition


def declare_type(scope: Scope, item: TypeDefinition) -> None:
    namespace, name, body = scope.namespace, item.name.data, item.abbreviates
    if name in BUILT_IN_TYPES or name == "prop":
        raise InputError(item.name.span, f"`{name}` is a built-in type; choose another name")
    namespace.types.require_new(name, item.name.span)
    distinct(item.variables)
    scope.variables = [variable.data for variable in item.variables]
    scope.variables_from = f"list it after the type's name, as in `type {name} 'a = ...`"
    constructors = item.constructors
    if body and _is_constructor(body) and body.data not in BUILT_IN_TYPES and not namespace.type(body.data):
        constructors, body = (body,), None
    if body and body.kind == "record":
        namespace.types.declare(name, _record(scope, item, body.args), item.name.span)
        return
    if body:
        written = read_type(scope, body)
        scope.inference.solve()
        type_ = written.build()
        traits = scope.type_size, scope.relational, scope.doubled, scope.repetition, frozenset(scope.ranged)
        namespace.types.declare(name, Abbreviation(tuple(scope.variables), type_, *traits), item.name.span)
        return
    datatype = _datatype(scope, item, constructors)
    namespace.types.declare(name, datatype, item.name.span)
    for constructor, tree in zip(datatype.constructors, constructors, strict=True):
        namespace.values.declare(constructor.name, constructor, tree.span)


def _is_constructor(tree: Tree) -> bool:
    return tree.kind == "named" and "A" <= tree.data[0] <= "Z"


class _With(Table[TypeName]):
    """The types in scope and the one being declared, which is not entered until it is accepted."""

    def __init__(self, others: Table[TypeName], datatype: Datatype) -> None:
        super().__init__("type", others.prelude)
        self._entries, self._datatype = others._entries, datatype
        self._others = others

    def find(self, name: str, visible: int | None = None) -> TypeName | None:
        return self._datatype if name == self._datatype.name else self._others.find(name, visible)


def _begun(scope: Scope, item: TypeDefinition) -> tuple[Datatype, Sort]:
    datatype = Datatype(item.name.data, tuple(scope.variables))
    scope.namespace = Namespace(scope.namespace.values, _With(scope.namespace.types, datatype))
    return datatype, Sort(datatype, tuple(map(Sort, datatype.variables)))


def _record(scope: Scope, item: TypeDefinition, fields: tuple[Tree, ...]) -> Datatype:
    datatype, itself = _begun(scope, item)
    distinct(field.args[0] for field in fields)
    constructor = datatype.add(datatype.name, *(_field(scope, field.args[1], itself) for field in fields))
    constructor.labels = tuple(field.args[0].data for field in fields)
    if not _has_value(datatype, (True,) * len(datatype.variables)):
        raise InputError(item.name.span, f"the type `{datatype}` has no finite value; put it in an `option` or a list")
    return datatype


def _datatype(scope: Scope, item: TypeDefinition, constructors: tuple[Tree, ...]) -> Datatype:
    datatype, itself = _begun(scope, item)
    for tree in constructors:
        if not _is_constructor(tree):
            advice = "its name starts with a capital, and its fields follow side by side, as in `Node tree (list real)`"
            raise InputError(tree.span, f"expected a constructor here; {advice}")
        if tree.args and tree.args[0].kind == "named" and tree.args[0].data == "of" and not scope.namespace.type("of"):
            raise InputError(tree.args[0].span, "fields follow their constructor without `of`, as in `Node tree tree`")
        scope.namespace.values.require_new(tree.data, tree.span)
        datatype.add(tree.data, *(_field(scope, field, itself) for field in tree.args))
    distinct(constructors)
    if constructors and not _has_value(datatype, (True,) * len(datatype.variables)):
        advice = f"add a constructor that needs no `{datatype}`"
        raise InputError(item.name.span, f"the type `{datatype}` has no finite value; {advice}")
    return datatype


def _field(scope: Scope, tree: Tree, itself: Sort) -> Sort:
    written = read_type(scope, tree)
    scope.inference.solve()
    sort = storable(written.shape, tree.span, "a datatype")
    if not is_simple(written.build()):
        raise InputError(tree.span, "a field must have a simple type; refine the datatype where it is used")
    if not _uniform(sort, itself):
        raise InputError(tree.span, f"inside its own definition, `{itself.head}` must take its own type variables")
    if not _positive(sort, itself, set()):
        places = "to the left of an arrow, under `M` or in an abstract type"
        raise InputError(tree.span, f"`{itself.head}` is not strictly positive here: it cannot occur {places}")
    return sort


def _occurs(target: Sort, sort: Sort) -> bool:
    return sort == target or any(_occurs(target, arg) for arg in sort.args)


def _uniform(sort: Sort, itself: Sort) -> bool:
    return sort == itself if sort.head is itself.head else all(_uniform(arg, itself) for arg in sort.args)


def _positive(sort: Sort, target: Sort, seen: set[tuple[Datatype, str]]) -> bool:
    """`seen` has the variables of datatypes that are known, or being shown, to be strictly positive."""
    if sort == target or not _occurs(target, sort):
        return True
    if sort.head == "->":
        return not _occurs(target, sort.args[0]) and _positive(sort.args[1], target, seen)
    if not isinstance(sort.head, Datatype) or not sort.constructors:
        return False
    for variable, arg in zip(sort.head.variables, sort.args, strict=True):
        if _occurs(target, arg) and (sort.head, variable) not in seen:
            seen.add((sort.head, variable))
            if not all(_positive(field, Sort(variable), seen) for c in sort.constructors for field in c.fields):
                return False
    return all(_positive(arg, target, seen) for arg in sort.args)


@lru_cache(maxsize=1 << 12)
def _has_value(datatype: Datatype, arguments: tuple[bool, ...]) -> bool:
    """Whether a constructor needs no value of the datatype itself, given which of its arguments have values."""
    given = dict(zip(datatype.variables, arguments, strict=True))

    def inhabited(sort: Sort) -> bool:
        if sort.head == "->":
            return inhabited(sort.args[1])
        if not isinstance(sort.head, Datatype) or not sort.constructors:
            return given.get(str(sort.head), True)
        if sort.head is datatype:
            return False
        parts = tuple([inhabited(arg) for arg in sort.args])
        return all(parts) or _has_value(sort.head, parts)

    return any(all(map(inhabited, constructor.fields)) for constructor in datatype.constructors)
