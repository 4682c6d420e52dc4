"""Names and applications."""

from __future__ import annotations

from collections.abc import Sequence

from hoare2.elaborate.namespace import Global, Value
from hoare2.elaborate.operators import comparable
from hoare2.elaborate.patterns import constructed
from hoare2.elaborate.scope import LOGIC, Build, Form, Local, Scope, placed, storable
from hoare2.elaborate.shapes import (
    GHOST_ARROW,
    SIDE_BY_SIDE,
    Shape,
    of_sort,
    of_type,
    require_domains,
    settled,
    tuple_shape,
    variables_in,
)
from hoare2.logic.sorts import LIST, Constructor, Sort, ghost_of
from hoare2.logic.terms import BARE, LEFT, RIGHT, Term, app, make, var
from hoare2.logic.types import erased_ghost
from hoare2.syntax import habits
from hoare2.syntax.diagnostics import InputError, counted, suggestion
from hoare2.syntax.source import Span
from hoare2.syntax.trees import Tree

BUILT_IN = {"abs": 1, "min": 2, "max": 2, "fst": 1, "snd": 1}


def _resolve(scope: Scope, tree: Tree) -> Local | Value | str:
    """What a name stands for; a built-in function stands for itself."""
    name, own = tree.data, scope.own
    if tree.kind == "prelude":
        found = scope.namespace.values.prelude.find(name)
    elif name in scope.locals:
        return scope.locals[name]
    else:
        found = scope.names(name)
    if found or name in BUILT_IN:
        return found or str(name)
    known = [*scope.locals, *scope.namespace.values.names(scope.namespace.visible_values), *BUILT_IN]
    advice = f"; {habits.NAMES[name]}" if name in habits.NAMES else suggestion(name, known)
    if name[-1] in "12" and (stem := name[:-1].removesuffix("_")) in scope.locals and scope.mode == LOGIC:
        advice = f"; did you mean {stem}<{name[-1]}>?"
    if own and name == own.declaration.name:
        advice = "; a function that calls itself is declared with `let rec`"
    raise InputError(tree.span, f"`{name}` is not declared{advice or '; a name is declared before it is used'}")


def _local(scope: Scope, tree: Tree, local: Local) -> Build:
    if local.ghost and scope.mode != LOGIC:
        advice = "it can only be used in types, in assertions and as a ghost argument"
        raise InputError(
            tree.span, f"`{tree.data}` is a ghost parameter, which is erased when the program runs; {advice}"
        )
    if local.by_pattern and local.projection is not scope.projection:
        advice = "project what it is bound to instead"
        raise InputError(tree.span, f"`{tree.data}` is bound inside this assertion, so it has one value; {advice}")

    def build(side: int) -> Term:
        sort, span = settled(local.shape, tree.span), placed(tree.span, side)
        return (
            var(local.instances[side == RIGHT], sort, BARE, span)
            if local.instances
            else var(local.name, sort, side, span)
        )

    return build


def instance_of(variables: Sequence[str]) -> dict[str, Shape]:
    return {name: Shape() for name in variables}


def instance_sorts(instance: dict[str, Shape], span: Span, owner: str) -> tuple[Sort, ...]:
    return tuple(storable(shape, span, f"what `{name}` stands for in `{owner}`") for name, shape in instance.items())


def _global(scope: Scope, tree: Tree, found: Global) -> tuple[Shape, Build]:
    declaration, mode = found.declaration, scope.mode
    name, instance = declaration.name, instance_of(declaration.variables)
    if declaration.is_statement:
        raise InputError(tree.span, f"`{name}` is a statement, not a value; apply it with `use {name} ... in`")
    if found.prop:
        scope.only_in_assertions(tree.span, f"`{name}`, which is a `prop`,")
    if found is scope.own:
        if scope.one_run and scope.in_type:
            raise InputError(tree.span, f"`{name}` cannot occur in a type inside its own definition")
        instance, shape = {variable: Shape(variable) for variable in instance}, scope.own_shape
    else:
        shape = of_type(declaration.claim, instance)
    scope.doubled |= declaration.doubled

    def build(side: int) -> Term:
        sorts = instance_sorts(instance, tree.span, name)
        for variable, sort in zip(instance, sorts, strict=True):
            if mode != LOGIC and variable in found.compared:
                comparable(scope, sort, tree.span, f"here `{name}` would compare")
            elif variable in found.compared:
                require_domains(instance[variable], tree.span)
            if found.prop and variable in found.ranged:
                _require_range(scope, instance[variable], tree)
        rest = shape.root
        while found.prop and rest.head == "->":
            require_domains(rest.args[0], tree.span)
            rest = rest.args[1].root
        return declaration.reference(sorts, side).at(placed(tree.span, side))

    return shape, build


def _require_range(scope: Scope, shape: Shape, prop: Tree) -> None:
    """A `prop` about all values of a type must not be left to the default, `unit`."""
    if any(part.head is None and part.rung is None for part in shape.parts()):
        advice = "write it, as in `([] : list real)`"
        raise InputError(prop.span, f"`{prop.data}` speaks of all values of a type, which nothing settles; {advice}")
    if scope.one_run:
        scope.ranged.update(variables_in(settled(shape, prop.span)))


def _constructor(scope: Scope, tree: Tree, constructor: Constructor, arguments: Sequence[Tree], wanted: Shape) -> Build:
    instance = instance_of(constructor.datatype.variables)
    shape, fields = Shape(constructor.datatype, *instance.values()), list[Build]()
    whole = scope.flow(tree, shape, wanted, constructed(constructor, shape, tree.span, fields))
    fields += [scope.check(a, of_sort(sort, instance)) for a, sort in zip(arguments, constructor.fields, strict=True)]
    return whole


def _component(scope: Scope, tree: Tree, index: int, argument: Tree, wanted: Shape) -> Build:
    shape = tuple_shape(Shape(), Shape())
    parts, pair = shape.args, scope.check(argument, shape)

    def build(side: int) -> Term:
        sort = settled(shape, tree.span)
        return make("field", (pair(side),), sort.args[index], (sort.constructors[0], index), placed(tree.span, side))

    return scope.flow(tree, parts[index], wanted, build)


def _saturated(scope: Scope, tree: Tree, head: Tree, found: Constructor | str, wanted: Shape) -> Build:
    """The core has constructors and built-in functions only with all their arguments."""
    arguments = tree.args[1:] if tree.kind == "app" else ()
    arity = BUILT_IN[found] if isinstance(found, str) else len(found.fields)
    if len(arguments) < arity:
        if [(a.kind, len(a.args)) for a in arguments] == [("tuple", arity)] and not _starts_with_tuple(found):
            raise InputError(tree.span, f"`{head.data}` takes {arity} arguments, not a tuple; {SIDE_BY_SIDE}")
        rest = tuple(Tree("name", tree.span, (), f"x#{scope.reserve('_')}") for _ in range(arity - len(arguments)))
        return scope.check(Tree("fun", tree.span, (*rest, Tree("app", tree.span, (head, *arguments, *rest)))), wanted)
    if len(arguments) > arity:
        if found not in ("fst", "snd"):
            raise InputError(tree.span, f"`{head.data}` takes {counted(arity, 'argument')}, not {len(arguments)}")
        first = Tree("app", head.span._replace(end=arguments[0].span.end), (head, arguments[0]))
        return _applied(scope, tree, first, arguments[1:], wanted)
    if isinstance(found, Constructor):
        return _constructor(scope, tree, found, arguments, wanted)
    if found in ("fst", "snd"):
        return _component(scope, tree, found == "snd", arguments[0], wanted)
    return scope.check(Tree(found, tree.span, arguments), wanted)


def _starts_with_tuple(found: Constructor | str) -> bool:
    return isinstance(found, Constructor) and (found.fields[0].is_tuple or found.fields[0].is_variable)


def _name(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    found = _resolve(scope, tree)
    if isinstance(found, Constructor | str):
        return _saturated(scope, tree, tree, found, wanted)
    shape, build = (
        (found.shape, _local(scope, tree, found)) if isinstance(found, Local) else _global(scope, tree, found)
    )
    return scope.flow(tree, shape, wanted, build)


def _application(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    head = tree.args[0]
    for argument in tree.args[1:]:
        if argument.kind == "name" and argument.data in habits.NAMES and argument.data != "_":
            _resolve(scope, argument)  # `a and b` is better refused for its `and` than for applying `a`
    if head.kind in ("name", "prelude") and isinstance(found := _resolve(scope, head), Constructor | str):
        return _saturated(scope, tree, head, found, wanted)
    return _applied(scope, tree, head, tree.args[1:], wanted)


def _applied(scope: Scope, tree: Tree, head: Tree, arguments: Sequence[Tree], wanted: Shape) -> Build:
    shape = Shape()
    parts = [scope.check(head, shape)]
    for count, argument in enumerate(arguments):
        if shape.root.head is None and shape.root.rung is None:
            scope.inference.unify(shape, Shape("->", Shape(), Shape()), head.span)
        if shape.root.head not in ("->", GHOST_ARROW):
            subject = f"`{head.data}`" if head.kind == "name" else "this"
            if count:
                raise InputError(
                    argument.span, f"{subject} takes {counted(count, 'argument')}, so this is one too many"
                )
            advice = "an operator, a comma or a keyword may be missing after it"
            if shape.root.head is LIST and argument.kind == "list":
                advice = "an element is reached by `nth default i l`"
            raise InputError(head.span, f"{subject} has type `{shape.text()}`, so it takes no argument; {advice}")
        ghost, (domain, shape) = shape.root.head == GHOST_ARROW, shape.root.args
        parts.append(_ghost(scope, argument, domain) if ghost else scope.check(argument, domain))
    return scope.flow(
        tree, shape, wanted, lambda side: app(*[part(side) for part in parts], span=placed(tree.span, side))
    )


def _ghost(scope: Scope, tree: Tree, shape: Shape) -> Build:
    if tree.kind == "name" and tree.data == "_":
        return lambda side: erased_ghost(settled(shape, tree.span)).at(placed(tree.span, side))
    value, kept = scope.logic(tree, shape), not scope.one_run and scope.mode != LOGIC

    def build(side: int) -> Term:
        term = value(LEFT)
        return make(
            "ghost", (term,) if kept else (), ghost_of(settled(shape, tree.span)), None, placed(tree.span, side)
        )

    return build


def _append(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    return _applied(scope, tree, Tree("prelude", tree.span, (), "append"), tree.args, wanted)


FORMS: dict[str, Form] = {"name": _name, "prelude": _name, "app": _application, "++": _append}
