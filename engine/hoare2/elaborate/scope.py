"""The state in which one declaration, or one typed phrase, is elaborated.

Elaboration has two passes. The first resolves names and gathers constraints, and returns a `Build`.
Once the constraints are solved, the `Build` makes the term: as a program when it is given `BARE`,
and as a term of the logic, with bare names read in that run, when it is given `LEFT` or `RIGHT`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import chain, zip_longest
from typing import NamedTuple, TypeAlias

from hoare2.elaborate.namespace import Global, Namespace, Value
from hoare2.elaborate.numbers import convert
from hoare2.elaborate.shapes import GHOST_ARROW, Inference, Shape, settled
from hoare2.logic.sorts import Sort
from hoare2.logic.terms import LEFT, RIGHT, TRUE, Declaration, Term, conjoin, conjuncts
from hoare2.syntax import limits
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Span
from hoare2.syntax.trees import Tree

Build: TypeAlias = Callable[[int], Term]
Form: TypeAlias = Callable[["Scope", Tree, Shape], Build]

CODE, DEF, LOGIC = "code", "def", "logic"
"""What is being read: a program, the body of a `def` that programs may call, or an assertion."""


class Local(NamedTuple):
    name: str
    shape: Shape
    ghost: bool = False
    instances: tuple[str, str] | None = None
    """For a variable that an assertion binds, the plain variables that stand for it in the two runs."""
    projection: Tree | None = None
    """If a pattern in an assertion binds it, the projection that it is bound under."""
    by_pattern: bool = False


class Scope:
    def __init__(self, namespace: Namespace, forms: Mapping[str, Form], warnings: list[InputError]) -> None:
        self.namespace = namespace
        self.warnings = warnings
        self.inference = Inference()
        self.locals: dict[str, Local] = {}
        self.mode = CODE
        self.projection: Tree | None = None
        self.in_type = False
        self.type_size = 0
        self.variables: list[str] = []
        self.variables_from = ""
        """Where type variables are introduced, once no new one may be."""
        self.own: Global | None = None
        """The declaration itself, once its body is reached."""
        self.own_shape = Shape()
        self.recursive = False
        self.one_run = False
        """In a `def`, where nothing may speak of both runs."""
        self.relational = False
        self.doubled = False
        self.repetition = 0
        """The deepest nesting so far of phrases that are read twice."""
        self._repeating = 0
        self.compared: set[str] = set()
        self.ranged: set[str] = set()
        """The type variables that a quantifier ranges over, or that `~` relates by."""
        self.lifted: list[Declaration] = []
        """The local `let rec`s: those built so far, or those of the declaration that a typed phrase is about."""
        self._forms = forms
        self._taken: set[str] = set()
        self._namesakes: dict[str, int] = {}
        self._trail: list[tuple[str, str, Local | None]] = []
        self._wildcards = 0

    def check(self, tree: Tree, wanted: Shape) -> Build:
        if len(self._taken) > limits.VARIABLES:
            raise limits.exceeded(tree.span, f"more than {limits.VARIABLES:,} variables are in scope here")
        return self._forms[tree.kind](self, tree, wanted)

    def names(self, name: str) -> Value | None:
        """What a name that is no variable stands for."""
        if self.own and self.recursive and name == self.own.declaration.name:
            return self.own
        local = next((Global(declaration) for declaration in self.lifted if declaration.name == name), None)
        return local or self.namespace.value(name)

    def logic(self, tree: Tree, wanted: Shape) -> Build:
        with self.nested(LOGIC):
            return self.check(tree, wanted)

    def flow(self, tree: Tree, actual: Shape, wanted: Shape, build: Build) -> Build:
        """The value of the tree where `wanted` is expected, converted if it is a number."""
        self.inference.flow(actual, wanted, tree.span)
        checked = self.mode == CODE
        return lambda side: convert(build(side), settled(wanted, tree.span), checked)

    @contextmanager
    def nested(self, mode: str | None = None) -> Iterator[None]:
        """Names that are bound inside, and the mode, last to the end of the block."""
        depth, saved = len(self._trail), (self.mode, self.projection, self.in_type)
        self.mode = mode or self.mode
        yield
        self.mode, self.projection, self.in_type = saved
        while len(self._trail) > depth:
            written, name, hidden = self._trail.pop()
            if name:
                self._taken.remove(name)
                self._namesakes.clear()
            if hidden:
                self.locals[written] = hidden
            else:
                self.locals.pop(written, None)

    @contextmanager
    def repeated(self, span: Span, levels: int = 1) -> Iterator[None]:
        """Around a phrase that occurs twice in the core, where nesting would be exponential."""
        self._repeating += levels
        self.repetition = max(self.repetition, self._repeating)
        if self._repeating > limits.REPETITION:
            what = f"refinements or chains of comparisons are nested more than {limits.REPETITION} deep here"
            raise limits.exceeded(span, what, "name a part with `def`")
        yield
        self._repeating -= levels

    def reserve(self, written: str) -> str:
        """A name that shadows none in the core. What follows a `#` only keeps written names apart."""
        if written == "_":
            self._wildcards += 1
            written = f"_{self._wildcards}"
        name = stem = written.partition("#")[0] or "x"
        count = self._namesakes.get(stem, 0)
        while name in self._taken:
            count += 1
            name = stem.partition("'")[0] + (f"'{count}" if count > 1 else "'")
        self._namesakes[stem] = count
        self._taken.add(name)
        self._trail.append(("", name, None))
        return name

    def bind(self, written: str, local: Local) -> Local:
        if written != "_":
            self._trail.append((written, "", self.locals.get(written)))
            self.locals[written] = local
        return local

    def both_runs(self, span: Span, what: str) -> None:
        """Note a phrase that speaks of both runs."""
        if self.one_run:
            raise InputError(span, f"a `def` speaks of one run, so it cannot hold {what}; use `let` to relate two runs")
        self.relational = True

    def only_in_assertions(self, span: Span, what: str) -> None:
        if self.mode != LOGIC:
            advice = "; a `def` with the result type `prop` is an assertion" if self.mode == DEF else ""
            raise InputError(span, f"{what} belongs in an assertion, not in program code{advice}")


def in_both_runs(build: Build) -> Term:
    """An assertion with bare names holds when its reading in each run does."""
    return conjoin(*chain(*zip_longest(conjuncts(build(LEFT)), conjuncts(build(RIGHT)), fillvalue=TRUE)))


def placed(span: Span, side: int) -> Span | None:
    """Only programs keep their spans."""
    return None if side else span


def storable(shape: Shape, span: Span, place: str) -> Sort:
    """The sort, which is about to lose its structure: no promise may be hidden in it."""
    for part in shape.parts():
        if part.head == "C":
            raise InputError(span, f"`C` cannot occur in {place}, as `C T` promises that both runs finish or neither")
        if part.head == GHOST_ARROW:
            raise InputError(span, f"a function with a ghost parameter cannot occur in {place}")
    return settled(shape, span)
