"""The top-level names of a file, and what each stands for."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from hoare2.logic.sorts import Constructor, Datatype
from hoare2.logic.terms import Declaration
from hoare2.logic.types import Type
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Span


class Global(NamedTuple):
    """`compared` has the type variables at which its code uses `=`, and `ranged` those that it quantifies over.

    `related` says which of a lemma's binders are `::`.
    """

    declaration: Declaration
    prop: bool = False
    compared: frozenset[str] = frozenset()
    ranged: frozenset[str] = frozenset()
    related: tuple[bool, ...] = ()


class Abbreviation(NamedTuple):
    """`relational`: it speaks of both runs, so no `def` may use it. `doubled`: it names a global with two instances.

    Its `size` and `repetition` count towards the limits wherever it is used. Its assertions have already
    read the variables in `ranged` as simple types.
    """

    variables: tuple[str, ...]
    type: Type
    size: int
    relational: bool
    doubled: bool
    repetition: int
    ranged: frozenset[str]


Value: TypeAlias = Global | Constructor
TypeName: TypeAlias = Datatype | Abbreviation
Meaning = TypeVar("Meaning")


class Table(Generic[Meaning]):
    """Names in the order of their declaration, in front of those of the prelude."""

    def __init__(self, noun: str, prelude: Table[Meaning] | None) -> None:
        self._noun = noun
        self._entries: dict[str, tuple[int, Meaning, Span]] = {}
        self.prelude: Table[Meaning] = prelude or self

    @property
    def size(self) -> int:
        return len(self._entries)

    def find(self, name: str, visible: int | None = None) -> Meaning | None:
        """Among the first `visible` names of the file, or all; then in the prelude."""
        entry = self._entries.get(name)
        if entry is None or (visible is not None and entry[0] >= visible):
            return None if self.prelude is self else self.prelude.find(name)
        return entry[1]

    def names(self, visible: int | None = None) -> Iterator[str]:
        yield from list(self._entries)[:visible]
        yield from self.prelude.names()

    def own(self, visible: int | None = None) -> list[Meaning]:
        """Those of the file and its imports, in order."""
        return [meaning for _, meaning, _ in self._entries.values()][:visible]

    def place(self, name: str, visible: int | None = None) -> Span:
        """Where what `find` gives is declared."""
        entry = self._entries.get(name)
        return entry[2] if entry and (visible is None or entry[0] < visible) else self.prelude.place(name)

    def require_new(self, name: str, span: Span, advice: str = "choose another name") -> None:
        if name in self._entries:
            first = self._entries[name][2]
            place = f"line {first.line}" + ("" if first.source is span.source else f" of {first.source.path}")
            raise InputError(span, f"the {self._noun} `{name}` is already declared, on {place}; {advice}")

    def declare(self, name: str, meaning: Meaning, span: Span) -> None:
        self.require_new(name, span)
        self._entries[name] = (self.size, meaning, span)

    def include(self, other: Table[Meaning], span: Span) -> None:
        for name, (_, meaning, declared) in other._entries.items():
            if name not in self._entries or self._entries[name][1] is not meaning:
                self.require_new(name, span, "this import declares it too, so rename one of them")
                self.declare(name, meaning, declared)


class Namespace(NamedTuple):
    """The tables of a file, as they stand now or as they stood when they had these sizes."""

    values: Table[Value]
    types: Table[TypeName]
    visible_values: int | None = None
    visible_types: int | None = None

    def value(self, name: str) -> Value | None:
        return self.values.find(name, self.visible_values)

    def type(self, name: str) -> TypeName | None:
        return self.types.find(name, self.visible_types)

    def prelude(self, name: str) -> Declaration:
        found = self.values.prelude.find(name)
        assert isinstance(found, Global), name
        return found.declaration

    @property
    def is_prelude(self) -> bool:
        return self.values.prelude is self.values

    def extended(self) -> Namespace:
        """Empty tables in front of the prelude's."""
        return Namespace(Table("name", self.values.prelude), Table("type", self.types.prelude))

    def frozen(self) -> Namespace:
        return Namespace(self.values, self.types, self.values.size, self.types.size)
