"""Patterns, and the arms that they head."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from hoare2.elaborate.annotations import ascribed, read_annotation
from hoare2.elaborate.labels import fields_of
from hoare2.elaborate.relational import distinct
from hoare2.elaborate.scope import CODE, LOGIC, Build, Local, Scope, placed, storable
from hoare2.elaborate.shapes import Shape, of_sort, settled, tuple_shape, unknown_number
from hoare2.logic.coverage import missing
from hoare2.logic.patterns import irrefutable
from hoare2.logic.sorts import BOOL, CONS, INT, LIST, NAT, NIL, NUMBERS, REAL, Constructor
from hoare2.logic.strings import STRING, string
from hoare2.logic.terms import Term, arm, instances, make, number, var
from hoare2.logic.types import is_simple, meaning
from hoare2.syntax.diagnostics import InputError, counted, suggestion
from hoare2.syntax.source import Span
from hoare2.syntax.trees import Tree

_SUBJECT = "this pattern"


def require_total(pattern: Term, span: Span) -> None:
    if not irrefutable(pattern) and (value := missing([pattern], span)):
        raise InputError(span, f"this pattern does not fit every value: `{value}` is left out; use `match`")


def as_pattern(tree: Tree) -> Tree:
    """`(x : T | φ)`, which is parsed as a binder, as an annotated name."""
    if tree.kind != "binder":
        return tree
    name, type_ = tree.data.names[0], tree.args[0]
    if len(tree.data.names) > 1 or tree.data.mode == "ghost":
        raise InputError(tree.span, "expected a pattern here, such as `x` or `(x : real)`")
    return Tree("as", tree.span, (name, Tree("refine", tree.span, (name, *tree.args)) if tree.args[1:] else type_))


class Pattern:
    """Reading one binds its variables in the scope.

    An annotation that promises something becomes `let p = (_1 : T) in`, around the body. On a ghost, it
    becomes a `have`.
    """

    def __init__(self, scope: Scope, tree: Tree, shape: Shape, in_match: bool = False, ghost: bool = False) -> None:
        self._scope, self._in_match, self._ghost, self._span = scope, in_match, ghost, tree.span
        self._names: list[tuple[Tree, Local]] = []
        self._lets: list[tuple[Term, Term]] = []
        self._haves: list[tuple[Term, Span]] = []
        self._build = self._read(tree, shape)
        distinct(name for name, _ in self._names)
        for name, local in self._names:
            scope.bind(name.data, local)

    def arm(self, side: int, body: Term) -> Term:
        self._lets, self._haves = [], []
        pattern = self._build(side)
        for formula, span in self._haves:
            body = make("have", (formula, body), body.sort, None, span)
        for inner, value in self._lets:
            body = make("let", (value, arm(inner, body)), body.sort, None, value.span)
        if not self._in_match:
            require_total(pattern, self._span)
        return arm(pattern, body)

    def _read(self, tree: Tree, shape: Shape) -> Build:
        tree = as_pattern(tree)
        reader: Callable[[Tree, Shape], Build] | None = {
            "name": self._name,
            "app": lambda tree, shape: self._constructed(tree, shape, tree.args[0], tree.args[1:]),
            "as": self._annotated,
            "+": self._successor,
            "string": self._string,
            "record": self._record,
            **dict.fromkeys(("number", "neg", "bool"), self._literal),
            **dict.fromkeys(("tuple", "list", "::"), self._structure),
        }.get(tree.kind)
        if reader is None:
            raise InputError(tree.span, "expected a pattern here")
        return reader(tree, shape)

    def _name(self, tree: Tree, shape: Shape) -> Build:
        scope = self._scope
        if isinstance(scope.namespace.value(tree.data), Constructor) or (self._in_match and "A" <= tree.data[0] <= "Z"):
            return self._constructed(tree, shape, tree, ())
        name = scope.reserve(tree.data)
        local = Local(name, shape, self._ghost)
        if scope.mode == LOGIC:
            local = local._replace(instances=(name, name), projection=scope.projection, by_pattern=True)
        self._names.append((tree, local))
        return lambda side: var(name, settled(shape, tree.span), span=placed(tree.span, side))

    def _constructed(self, tree: Tree, shape: Shape, head: Tree, arguments: tuple[Tree, ...]) -> Build:
        namespace = self._scope.namespace
        found = namespace.value(head.data) if head.kind == "name" else namespace.values.prelude.find(head.data)
        if not isinstance(found, Constructor):
            known = [name for name in namespace.values.names() if isinstance(namespace.value(name), Constructor)]
            advice = suggestion(head.data, known) or "; a variable in a pattern starts with a small letter"
            raise InputError(head.span, f"`{head.data}` is not a constructor{advice}")
        if len(arguments) != len(found.fields):
            form = " ".join([found.name, *"_" * len(found.fields)])
            raise InputError(tree.span, f"`{found.name}` takes {counted(len(found.fields), 'argument')}: `{form}`")
        instance = {name: Shape() for name in found.datatype.variables}
        self._scope.inference.unify(Shape(found.datatype, *instance.values()), shape, tree.span, _SUBJECT)
        fields = [self._read(a, of_sort(sort, instance)) for a, sort in zip(arguments, found.fields, strict=True)]
        return constructed(found, shape, tree.span, fields)

    def _structure(self, tree: Tree, shape: Shape) -> Build:
        own, shapes = structure(tree)
        self._scope.inference.unify(own, shape, tree.span, _SUBJECT)
        return assembled(tree, own, [self._read(*pair) for pair in zip(tree.args, shapes, strict=True)])

    def _literal(self, tree: Tree, shape: Shape) -> Build:
        written = tree.args[0] if tree.kind == "neg" else tree
        if written.kind != "number" and written is not tree:
            raise InputError(written.span, "expected a number here")
        least = REAL if isinstance(written.data, Fraction) else NAT if written is tree else INT
        own = of_sort(BOOL) if tree.kind == "bool" else unknown_number(least)
        self._scope.inference.unify(own, shape, tree.span, _SUBJECT)
        value = tree.data if tree.kind == "bool" else Fraction(written.data if written is tree else -written.data)

        def build(side: int) -> Term:
            sort = settled(shape, tree.span)
            if sort not in (BOOL, *NUMBERS):
                raise InputError(tree.span, "an `xreal` is matched by `Finite r` and `Infinite`")
            return make("lit", (), sort, value, placed(tree.span, side))

        return build

    def _string(self, tree: Tree, shape: Shape) -> Build:
        self._scope.inference.unify(of_sort(STRING), shape, tree.span, _SUBJECT)
        return string_literal(tree)

    def _record(self, tree: Tree, shape: Shape) -> Build:
        shapes = fields_of(self._scope, [field.args[0] for field in tree.args], shape, whole=False)
        given = {f.args[0].data: self._read(f.args[1], own) for f, own in zip(tree.args, shapes, strict=True)}
        stem = self._scope.reserve("_")

        def build(side: int) -> Term:
            sort = settled(shape, tree.span)
            record = sort.constructors[0]
            fields = zip(record.labels, record.fields_at(sort), strict=True)
            parts = [given[label](side) if label in given else var(f"{stem}_{label}", own) for label, own in fields]
            return make("con", tuple(parts), sort, record, placed(tree.span, side))

        return build

    def _successor(self, tree: Tree, shape: Shape) -> Build:
        name, step = tree.args
        if step.kind != "number" or not isinstance(step.data, int) or not step.data:
            raise InputError(step.span, "a pattern adds a whole number above 0, as in `n + 1`")
        self._scope.inference.unify(unknown_number(), shape, tree.span, _SUBJECT)
        below = self._name(name, of_sort(NAT))

        def build(side: int) -> Term:
            sort = settled(shape, tree.span)
            if sort not in (NAT, INT):
                raise InputError(tree.span, f"this pattern fits a `nat` or an `int`, not `{shape.text()}`")
            return make("+", (below(side), number(step.data, NAT)), sort, None, placed(tree.span, side))

        return build

    def _annotated(self, tree: Tree, shape: Shape) -> Build:
        type_ = read_annotation(self._scope, tree.args[1])
        self._scope.inference.unify(type_.shape, shape, tree.span, _SUBJECT)
        inner = self._read(tree.args[0], shape)
        checked = self._scope.mode == CODE
        name = self._scope.reserve("_") if checked and not self._ghost else ""

        def build(side: int) -> Term:
            pattern = inner(side)
            if is_simple(type_.build()) or not checked:
                return pattern
            if self._ghost:
                self._haves.append((meaning(type_.build(), *instances(pattern)), tree.span))
                return pattern
            require_total(pattern, tree.span)
            whole = var(name, pattern.sort, span=tree.span)
            self._lets.append((pattern, ascribed(whole, type_.build(), tree.span)))
            return whole

        return build


def string_literal(tree: Tree) -> Build:
    try:
        term = string(tree.data)
    except ValueError:
        raise InputError(tree.span, "this string holds something that is no character") from None
    return lambda side: term.at(placed(tree.span, side))


def constructed(constructor: Constructor, shape: Shape, span: Span, fields: list[Build]) -> Build:
    def build(side: int) -> Term:
        sort = storable(shape, span, f"a value of the type `{constructor.datatype}`")
        return make("con", tuple([field(side) for field in fields]), sort, constructor, placed(span, side))

    return build


def structure(tree: Tree) -> tuple[Shape, list[Shape]]:
    """The shape of a tuple, a list or a `::`, and those of its parts."""
    if tree.kind == "tuple":
        parts = [Shape() for _ in tree.args]
        return tuple_shape(*parts), parts
    element = Shape()
    whole = Shape(LIST, element)
    return whole, [element, whole] if tree.kind == "::" else [element] * len(tree.args)


def assembled(tree: Tree, shape: Shape, parts: list[Build]) -> Build:
    def build(side: int) -> Term:
        sort = settled(shape, tree.span) if tree.kind == "tuple" else storable(shape, tree.span, "a list")
        span = placed(tree.span, side)
        terms = [part(side) for part in parts]
        if tree.kind == "tuple":
            return make("con", tuple(terms), sort, sort.constructors[0], span)
        rest = terms.pop() if tree.kind == "::" else make("con", (), sort, NIL, span)
        for term in reversed(terms):
            rest = make("con", (term, rest), sort, CONS, span)
        return rest

    return build
