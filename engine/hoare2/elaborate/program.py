"""A file in the core language. Every reader builds one, item by item."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import MappingProxyType

from hoare2.elaborate import assertions, definitions
from hoare2.elaborate.calls import BUILT_IN
from hoare2.elaborate.datatypes import declare_type
from hoare2.elaborate.expressions import FORMS
from hoare2.elaborate.namespace import Global, Namespace
from hoare2.elaborate.relational import read_type
from hoare2.elaborate.scope import Local, Scope, in_both_runs
from hoare2.elaborate.shapes import Shape, of_sort
from hoare2.logic.sorts import BOOL, Sort
from hoare2.logic.terms import BARE, Declaration, Term
from hoare2.logic.types import Type
from hoare2.recheck import terms as recheck
from hoare2.syntax import limits
from hoare2.syntax.decoding import source_of
from hoare2.syntax.diagnostics import InputError, counted
from hoare2.syntax.parser import parse_atoms, parse_expression, parse_type
from hoare2.syntax.source import Source, Span
from hoare2.syntax.trees import Definition, Parameters, Tree, TypeDefinition, binder

Variables = Mapping[str, Sort]
_NONE: Variables = MappingProxyType({})
_BACKGROUND = ("param", "axiom", "lemma")


class Program:
    """`declarations` are the file's own; `everything` adds those of the imports, each before its uses.

    `sources` has the file and all that it imports. `loader.new_program` makes an empty one.
    """

    def __init__(self, source: Source, namespace: Namespace) -> None:
        self.source = source
        self.sources = [source]
        self.declarations: list[Declaration] = []
        self.everything: list[Declaration] = []
        self.warnings: list[InputError] = []
        self.namespace = namespace
        self._background: tuple[Declaration, ...] = ()
        self._views: dict[Declaration, Namespace] = {}

    def add(self, item: TypeDefinition | Parameters | Definition) -> list[Declaration]:
        """Elaborate one item, and return what it declares. A declaration that is refused is not added."""
        before = len(self.declarations)
        with _within_the_stack(item.span):
            if isinstance(item, TypeDefinition):
                declare_type(self._scope(), item)
            elif isinstance(item, Parameters):
                for tree in item.binders:
                    for name in tree.data.names:
                        parts = tree.args if name is tree.data.names[-1] else tree.args[:1]
                        single = binder(tree.span, [name], tree.data.mode, *parts)
                        self._enter(definitions.parameter(self._scope(), self._begin("param", name, tree.span), single))
            else:
                read = definitions.statement if item.kind in ("lemma", "axiom") else definitions.definition
                scope = self._scope()
                self._enter(read(scope, self._begin(item.kind, item.name, item.span), item), scope.lifted)
        return self.declarations[before:]

    def include(self, other: Program, span: Span) -> None:
        """Import a program, with all that it imports."""
        if other.source in self.sources:
            return
        self.namespace.values.include(other.namespace.values, span)
        self.namespace.types.include(other.namespace.types, span)
        self.everything += [declaration for declaration in other.everything if declaration not in self._views]
        self._views.update(other._views)
        self._background = tuple(dict.fromkeys((*self._background, *other._background)))
        self.sources = list(dict.fromkeys((*self.sources, *other.sources)))
        self.warnings[:] = dict.fromkeys((*self.warnings, *other.warnings))

    def declares(self, declaration: Declaration) -> bool:
        return declaration in self._views

    def lookup(self, name: str, at: Declaration | None = None) -> Declaration | None:
        """What the name means in the proof of `at`, which can name itself; by default, at the end of the file."""
        found = next((Global(local) for local in _locals(at) if local.name == name), None) or self.view(at).value(name)
        return found.declaration if isinstance(found, Global) else None

    def names(self, at: Declaration | None = None) -> list[str]:
        """Every declaration, constructor and built-in function that can be named there."""
        view = self.view(at)
        return list(dict.fromkeys((*(d.name for d in _locals(at)), *view.values.names(view.visible_values), *BUILT_IN)))

    def assertion(self, text: str, at: Declaration | None = None, variables: Variables = _NONE) -> Term:
        """A formula of the logic: a bare name is read in each run."""
        with self._phrase(text, at, variables) as (scope, source):
            build = scope.logic(parse_expression(source), of_sort(BOOL))
            scope.inference.solve()
            return in_both_runs(build)

    def type(self, text: str, at: Declaration | None = None, variables: Variables = _NONE) -> Type:
        with self._phrase(text, at, variables) as (scope, source):
            written = read_type(scope, parse_type(source))
            scope.inference.solve()
            return written.build()

    def expression(
        self, text: str, at: Declaration | None = None, variables: Variables = _NONE, sort: Sort | None = None
    ) -> Term:
        """Program code, which fits the sort if one is given."""
        with self._phrase(text, at, variables) as (scope, source):
            build = scope.check(parse_expression(source), of_sort(sort) if sort else Shape())
            scope.inference.solve()
            return build(BARE)

    def arguments(
        self, text: str, at: Declaration | None, variables: Variables, sorts: Sequence[Sort]
    ) -> tuple[Term, ...]:
        """Terms side by side, for the first of the sorts. Bare names stay bare, and projections are allowed."""
        with self._phrase(text, at, variables) as (scope, source):
            trees = parse_atoms(source)
            if len(trees) > len(sorts):
                raise InputError(trees[len(sorts)].span, f"this is one too many: {counted(len(sorts), 'argument')} fit")
            builds = [scope.logic(tree, of_sort(sort)) for tree, sort in zip(trees, sorts, strict=False)]
            scope.inference.solve()
            return tuple(build(BARE) for build in builds)

    def lemma_use(self, text: str, at: Declaration | None = None, variables: Variables = _NONE) -> tuple[Term, ...]:
        """`LEMMA arguments`, as the rule Use takes them: the lemma, then each argument."""
        with self._phrase(text, at, variables) as (scope, source):
            tree = parse_expression(source)
            head, *arguments = tree.args if tree.kind == "app" else (tree,)
            build = assertions.lemma_use(scope, head, arguments)
            scope.inference.solve()
            return build()

    def _scope(self) -> Scope:
        return Scope(self.namespace, FORMS, self.warnings)

    def _begin(self, kind: str, name: Tree, span: Span) -> Declaration:
        if name.data == "_":
            raise InputError(name.span, "a declaration needs a name")
        self.namespace.values.require_new(name.data, name.span)
        if kind in _BACKGROUND and len(self._background) >= limits.STATEMENTS:
            raise limits.exceeded(name.span, f"there are more than {limits.STATEMENTS:,} parameters, axioms and lemmas")
        declaration = Declaration(kind, name.data, span, self.namespace.is_prelude)
        declaration.library = lambda name: self.namespace.prelude(name).reference()
        declaration.background = () if declaration.prelude else self._background
        return declaration

    def _enter(self, found: Global, lifted: Sequence[Declaration] = ()) -> None:
        """A local function is listed only if it has something of its own to prove: that its measure drops."""
        declaration = found.declaration
        for each in (*lifted, declaration):
            try:
                recheck.declaration(each)
            except recheck.IllFormed as fault:
                raise InputError(each.span, f"`{each.name}` is not well formed: {fault}") from None
        self.namespace.values.declare(declaration.name, found, declaration.span)
        for each in (*(local for local in lifted if local.measure), declaration):
            self.declarations.append(each)
            self.everything.append(each)
            self._views[each] = self.namespace.frozen()
        if declaration.kind in _BACKGROUND:
            self._background += (declaration,)

    def view(self, at: Declaration | None) -> Namespace:
        """The names in the proof of `at`; by default, at the end of the file."""
        if at is None:
            return self.namespace
        return self.namespace.extended() if at.prelude else self._views[at.lifted_from or at]

    @contextmanager
    def _phrase(self, text: str, at: Declaration | None, variables: Variables) -> Iterator[tuple[Scope, Source]]:
        scope, source = Scope(self.view(at), FORMS, []), source_of("<input>", text)
        scope.variables, scope.lifted = list(at.variables) if at else [], _locals(at)
        scope.variables_from = "only those of the declaration are"
        for name, sort in variables.items():
            scope.bind(name, Local(scope.reserve(name), of_sort(sort)))
        with _within_the_stack(Span(source, 0, len(source.text))):
            yield scope, source


def _locals(declaration: Declaration | None) -> list[Declaration]:
    """The local `let rec`s that are written in it."""
    found = [declaration] if declaration else []
    for each in found:
        found += [other for other in each.uses if other.lifted_from is declaration and other not in found]
    return found[1:]


@contextmanager
def _within_the_stack(span: Span) -> Iterator[None]:
    """A caller whose recursion limit is below `limits.RECURSION` still gets a diagnostic."""
    try:
        yield
    except RecursionError:
        advice = f"split it into declarations, or allow Python a depth of {limits.RECURSION:,} calls"
        raise InputError(span, f"this is nested too deeply; {advice}") from None
