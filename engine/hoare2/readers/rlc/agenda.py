"""The items that a program and its theories declare, in order. Only those that matter are elaborated."""

from __future__ import annotations

from collections.abc import Iterable

from hoare2.elaborate.program import Program
from hoare2.elaborate.relational import BUILT_IN_TYPES
from hoare2.logic.binding import fresh
from hoare2.logic.terms import Declaration
from hoare2.logic.types import is_simple
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.lexer import KEYWORDS
from hoare2.syntax.trees import Definition, Parameters, TypeDefinition

Reading = TypeDefinition | Parameters | Definition


class Entry:
    """One declaration. It is the first of its `readings` that the elaborator accepts."""

    def __init__(self, own: bool) -> None:
        self.own = own
        self.readings: list[Reading] = []
        self.uses: dict[Entry, None] = {}
        self.lifted: list[Entry] = []
        """The local functions that stand directly in its text."""
        self.declarations: list[Declaration] = []

    def declare(self, declarations: list[Declaration]) -> None:
        self.declarations = declarations
        for local in (declaration for entry in self.lifted for declaration in entry.declarations):
            local.within = declarations[0]

    @property
    def kind(self) -> str:
        """Of a theory's entry."""
        reading = self.readings[0]
        return reading.kind if isinstance(reading, Definition) else "type"


def readings_of(definition: Definition) -> list[Definition]:
    """A predicate is a `prop` only if it cannot be computed, so that code can branch on the others."""
    claim = definition.claim
    if definition.kind == "def" and claim.kind == "named" and claim.data == "bool":
        return [definition, definition._replace(claim=claim._replace(data="prop"))]
    return [definition]


class Agenda:
    def __init__(self, reserved: Iterable[str]) -> None:
        """The program's own names are `reserved`, so that a report shows them as they are written."""
        self.entries: list[Entry] = []
        self._reserved = set(reserved)
        self._taken = {"value": {"_", *KEYWORDS}, "type": {"prop", *BUILT_IN_TYPES, *KEYWORDS}}

    def name(self, written: str, space: str = "value", own: bool = False) -> str:
        """A name for the core, where none may be declared twice and each must be a word of `.h2`."""
        taken = self._taken[space]
        name = written if written.replace("'", "").isidentifier() else "op"
        if name in taken or (space == "value" and name in self._reserved and not own):
            name = fresh(name, taken | self._reserved)
        taken.add(name)
        return name

    def elaborate(self, program: Program) -> None:
        needed = self._needed()
        for entry in self.entries:
            if entry in needed:
                _add(program, entry)

    def _needed(self) -> set[Entry]:
        """The program, what it names, and the statements about those.

        A lemma about those may bring in a further function, but that brings in no lemma about yet another.
        """
        theirs = [entry for entry in self.entries if not entry.own]
        lemmas = {entry: _subjects(entry) for entry in theirs if entry.kind == "lemma"}
        axioms: dict[Entry | None, list[Entry]] = {}
        for entry in theirs:
            for subject in (*_subjects(entry),) or (None,) if entry.kind == "axiom" else ():
                axioms.setdefault(subject, []).append(entry)
        needed: set[Entry] = set()

        def reach(pending: list[Entry]) -> None:
            while pending:
                if (entry := pending.pop()) not in needed:
                    needed.add(entry)
                    pending += [*entry.uses, *axioms.get(entry, ())]

        reach([*(entry for entry in self.entries if entry.own), *axioms.get(None, ())])
        reach([lemma for lemma, subjects in lemmas.items() if not needed.isdisjoint(subjects)])
        reach([lemma for lemma, subjects in lemmas.items() if needed.issuperset(subjects)])
        return needed


def _subjects(statement: Entry) -> list[Entry]:
    """The declared functions that it names, or else the declared types."""
    return [used for used in statement.uses if used.kind != "type"] or list(statement.uses)


def _add(program: Program, entry: Entry) -> None:
    before = len(program.declarations)
    for reading in entry.readings:
        try:
            entry.declare(program.add(reading))
            break
        except InputError:
            if reading is entry.readings[-1]:
                raise
    if not entry.own:
        del program.declarations[before:]
    for declaration in program.declarations[before:]:
        # A parameter such as `lap` is the file's word for a primitive, so a report names it.
        declaration.presumed = declaration.kind == "param" and not is_simple(declaration.claim)
