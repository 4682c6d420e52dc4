"""Relational types and their binders."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from hoare2.elaborate.abbreviations import grafted
from hoare2.elaborate.namespace import Abbreviation
from hoare2.elaborate.scope import LOGIC, Local, Scope, in_both_runs, storable
from hoare2.elaborate.shapes import GHOST_ARROW, Shape, of_sort, of_type, settled, tuple_shape, variables_in
from hoare2.logic import types
from hoare2.logic.binding import fresh, names
from hoare2.logic.grades import BOTH, WORDS, ZCDP, Grade
from hoare2.logic.sorts import BOOL, LIST, REAL, Datatype, Sort, list_of
from hoare2.logic.terms import LEFT, ZERO, var
from hoare2.logic.types import GHOST, RELATED, Type, is_simple, simple
from hoare2.syntax import habits, limits
from hoare2.syntax.diagnostics import InputError, counted, suggestion
from hoare2.syntax.trees import Tree

BUILT_IN_TYPES = {"bool": 0, "nat": 0, "int": 0, "real": 0, "unit": 0, "list": 1, "M": 1, "C": 1}


class Written(NamedTuple):
    """A type after the first pass."""

    shape: Shape
    build: Callable[[], Type]


class Binder(NamedTuple):
    local: Local
    domain: Written
    mode: str
    name: Tree


def read_type(scope: Scope, tree: Tree) -> Written:
    if not scope.in_type:
        scope.type_size = 0
    _grow(scope, tree, 1)
    with scope.nested(LOGIC):
        scope.in_type = True
        shape, build = _TYPES[tree.kind](scope, tree)
    built: list[Type] = []

    def once() -> Type:
        if not built:
            built.append(build())
        return built[0]

    return Written(shape, once)


def _grow(scope: Scope, tree: Tree, parts: int) -> None:
    scope.type_size += parts
    if scope.type_size > limits.TYPE_SIZE:
        raise limits.too_large(tree.span)


def distinct(names: Iterable[Tree]) -> None:
    seen = {"_"}
    for name in names:
        if name.data in seen and name.data != "_":
            raise InputError(name.span, f"`{name.data}` is bound twice here; choose another name")
        seen.add(name.data)


def read_binders(scope: Scope, trees: Iterable[Tree]) -> list[Binder]:
    """The binders one by one. Their names stay in the scope."""
    binders = []
    for tree in trees:
        domain, mode = read_type(scope, tree.args[0]), tree.data.mode
        for name in tree.data.names:
            local = scope.bind(name.data, Local(scope.reserve(name.data), domain.shape, mode == GHOST))
            binders.append(Binder(local, domain, mode, name))
        if tree.args[1:]:
            binders[-1] = binders[-1]._replace(domain=_refined(scope, local, domain, tree.args[1]))
    distinct(binder.name for binder in binders)
    return binders


def _refined(scope: Scope, local: Local, base: Written, tree: Tree) -> Written:
    with scope.repeated(tree.span):
        assertion = scope.logic(tree, of_sort(BOOL))

    def build() -> Type:
        return types.refine(var(local.name, base.build().sort), base.build(), in_both_runs(assertion))

    return Written(base.shape, build)


def function_type(binders: list[Binder], result: Written) -> Written:
    shape = result.shape
    for binder in reversed(binders):
        shape = Shape(GHOST_ARROW if binder.mode == GHOST else "->", binder.domain.shape, shape)

    def build() -> Type:
        type_ = result.build()
        for binder in reversed(binders):
            domain = binder.domain.build()
            type_ = types.pi(var(binder.local.name, domain.sort), domain, type_, binder.mode)
        return type_

    return Written(shape, build)


def _pi(scope: Scope, tree: Tree) -> Written:
    return function_type(read_binders(scope, tree.args[:-1]), read_type(scope, tree.args[-1]))


def _refinement(scope: Scope, tree: Tree) -> Binder:
    name, base, assertion = tree.args
    domain = read_type(scope, base)
    local = scope.bind(name.data, Local(scope.reserve(name.data), domain.shape))
    return Binder(local, _refined(scope, local, domain, assertion), RELATED, name)


def _arrow(scope: Scope, tree: Tree) -> Written:
    if tree.args[0].kind == "refine":
        return function_type([_refinement(scope, tree.args[0])], read_type(scope, tree.args[1]))
    domain, result = [read_type(scope, part) for part in tree.args]

    def build() -> Type:
        one, other = domain.build(), result.build()
        return _collapsed(types.pi(var(fresh("x", names(other)), one.sort), one, other), one, other)

    return Written(Shape("->", domain.shape, result.shape), build)


def _collapsed(type_: Type, *parts: Type) -> Type:
    return simple(type_.sort) if all(part.op == "simple" for part in parts) else type_


def _product(scope: Scope, tree: Tree) -> Written:
    parts = [read_type(scope, part) for part in tree.args]

    def build() -> Type:
        built = [part.build() for part in parts]
        return _collapsed(types.product(*built), *built)

    return Written(tuple_shape(*(part.shape for part in parts)), build)


def _distribution(scope: Scope, tree: Tree) -> Written:
    if tree.args[1:]:
        scope.both_runs(tree.span, "the indices of `M`")
    if tree.kind == "M" and tree.data not in (BOTH, *WORDS):
        advice = suggestion(tree.data, WORDS) or "; they are `oneway`, `otherway` and `zcdp`"
        raise InputError(tree.span, f"`{tree.data}` is no kind of grade{advice}")
    if tree.data == ZCDP and tree.args[2:]:
        raise InputError(tree.args[1].span, "`zcdp` has one index, ρ, and no δ")
    indices = [scope.check(index, of_sort(REAL)) for index in tree.args[:-1]]
    inner = read_type(scope, tree.args[-1])

    def build() -> Type:
        epsilon, delta = [*(index(LEFT) for index in indices), ZERO, ZERO][:2]
        grade = Grade(epsilon, delta, tree.data if tree.kind == "M" else BOTH)
        type_ = types.distribution(grade, inner.build())
        return _collapsed(type_, inner.build()) if grade == Grade() else type_

    return Written(Shape("M", inner.shape), build)


def _variable(scope: Scope, tree: Tree) -> Written:
    if tree.data not in scope.variables:
        if scope.variables_from:
            raise InputError(tree.span, f"the type variable `{tree.data}` is not in scope; {scope.variables_from}")
        scope.variables.append(tree.data)
    return Written(Shape(tree.data), lambda: simple(Sort(tree.data)))


def _hole(scope: Scope, tree: Tree) -> Written:
    """A type that a reader leaves to inference. An unknown number is refused, as it would be the least one."""
    shape = Shape()

    def build() -> Type:
        if any(part.head is None for part in shape.parts()):
            raise InputError(tree.span, "the type of this variable is not settled by its uses; write it")
        return simple(settled(shape, tree.span))

    return Written(shape, build)


def _unnamed_record(_: Scope, tree: Tree) -> Written:
    advice = "a record's type needs a name, as in `type row = { age : int }`"
    raise InputError(tree.span, f"a refinement is written `{{x :: real | x > 0}}`, and {advice}")


def _named(scope: Scope, tree: Tree) -> Written:
    name, found = tree.data, scope.namespace.type(tree.data)
    if found is None and name not in BUILT_IN_TYPES:
        raise _unknown(scope, tree)
    arity = len(found.variables) if found else BUILT_IN_TYPES[name]
    if len(tree.args) != arity:
        advice = f", as in `{name}{' real' * arity}`"
        if len(tree.args) > arity:
            advice = (
                f"; group with parentheses, as in `{name} (list real)`"
                if arity
                else "; `list` comes before its argument"
            )
        raise InputError(tree.span, f"the type `{name}` takes {counted(arity, 'argument')}{advice}")
    if found is None and name == "M":
        return _distribution(scope, tree)
    before = scope.type_size
    arguments = [read_type(scope, argument) for argument in tree.args]
    if found is None and name == "C":
        return Written(Shape("C", arguments[0].shape), lambda: types.computation(arguments[0].build()))
    for argument, written in zip(arguments, tree.args, strict=True):
        storable(argument.shape, written.span, f"an argument of the type `{name}`" if found else "a list")
    if isinstance(found, Abbreviation):
        _grow(scope, tree, found.size + scope.type_size - before)
        with scope.repeated(tree.span, found.repetition):
            return _expanded(scope, tree, found, arguments)
    if found:
        return _datatype(tree, found, arguments)
    if name == "list":
        return _list(scope, arguments[0])
    shape = tuple_shape() if name == "unit" else Shape(name)
    return Written(shape, lambda: simple(settled(shape, tree.span)))


def _list(scope: Scope, element: Written) -> Written:
    def build() -> Type:
        if is_simple(element.build()):
            return simple(list_of(element.build().sort))
        return types.list_type(element.build(), scope.namespace.prelude("length"))

    return Written(Shape(LIST, element.shape), build)


def _unknown(scope: Scope, tree: Tree) -> InputError:
    if tree.data == "prop":
        return InputError(tree.span, "`prop` can only be the result type of a `def`; use `bool` here")
    known = [*BUILT_IN_TYPES, *scope.namespace.types.names(scope.namespace.visible_types)]
    advice = suggestion(tree.data, known)
    if tree.data in habits.TYPES:
        advice = f"; did you mean {habits.TYPES[tree.data]}?"
    elif len(tree.data) == 1:
        advice = f"; a type variable is written `'{tree.data.lower()}`"
    return InputError(tree.span, f"the type `{tree.data}` is not declared{advice}")


def _datatype(tree: Tree, datatype: Datatype, arguments: list[Written]) -> Written:
    shape = Shape(datatype, *(argument.shape for argument in arguments))

    def build() -> Type:
        for argument, written in zip(arguments, tree.args, strict=True):
            if not is_simple(argument.build()):
                advice = f"refine the whole value, as in `{{x :: {shape.text()} | ...}}`"
                raise InputError(written.span, f"an argument of `{datatype}` must be a simple type; {advice}")
        return simple(settled(shape, tree.span))

    return Written(shape, build)


def _expanded(scope: Scope, tree: Tree, abbreviation: Abbreviation, arguments: list[Written]) -> Written:
    if abbreviation.relational:
        scope.both_runs(tree.span, f"the relational type `{tree.data}`")
    scope.doubled |= abbreviation.doubled
    instance = dict(zip(abbreviation.variables, arguments, strict=True))
    shape = of_type(abbreviation.type, {name: argument.shape for name, argument in instance.items()})
    settled(shape, tree.span)

    def build() -> Type:
        given = {name: argument.build() for name, argument in instance.items()}
        for name in sorted(abbreviation.ranged):
            scope.ranged.update(variables_in(given[name].sort))
            if not is_simple(given[name]):
                raise InputError(tree.span, f"`{tree.data}` uses `{name}` in an assertion, so it must be simple")
        return grafted(scope, tree, abbreviation.type, given)

    return Written(shape, build)


_TYPES: dict[str, Callable[[Scope, Tree], Written]] = {
    "named": _named,
    "variable": _variable,
    "hole": _hole,
    "product": _product,
    "arrow": _arrow,
    "pi": _pi,
    "refine": lambda scope, tree: _refinement(scope, tree).domain,
    "M": _distribution,
    "record": _unnamed_record,
}
