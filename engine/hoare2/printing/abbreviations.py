"""Recognising the user's abbreviations in a type. The core holds only what they stand for."""

from __future__ import annotations

import re
from functools import lru_cache

from hoare2.elaborate.namespace import Abbreviation
from hoare2.elaborate.program import Program
from hoare2.logic.binding import canonical, specialize
from hoare2.logic.sorts import Sort
from hoare2.logic.terms import Declaration, Term
from hoare2.logic.types import Type, simple

Named = tuple[str, tuple[Type, ...]]


class Abbreviations:
    """Those that a declaration can name. Of two for one type it gets the one that it writes, or else the later."""

    def __init__(self, program: Program, at: Declaration) -> None:
        view = program.view(at)
        self._written = dict.fromkeys(re.findall(r"[^\W\d][\w']*", at.span.text))
        own = list(view.types.names(view.visible_types))[: view.visible_types or 0]
        found = {name: view.type(name) for name in (*self._written, *reversed(own), "same")}
        self._known = {name: meaning for name, meaning in found.items() if isinstance(meaning, Abbreviation)}

    def of(self, type_: Type) -> Named | None:
        """A simple type stays as it is: not every `real` is `money`."""
        return None if type_.op == "simple" else self._first(type_)

    def of_variable(self, type_: Type) -> Named | None:
        """Under any refinements. A simple type with parts gets a name that the declaration writes."""
        while not (found := self._first(type_)) and type_.op == "refine":
            type_ = type_.args[0]
        return found if found and (type_.op != "simple" or (type_.sort.args and found[0] in self._written)) else None

    def _first(self, type_: Type) -> Named | None:
        for name, abbreviation in self._known.items():
            template = abbreviation.type
            if template.op == type_.op and not (template.op == "simple" and template.sort.is_variable):
                given = _instance(template, type_)
                if given is not None and all(variable in given for variable in abbreviation.variables):
                    return name, tuple(given[variable] for variable in abbreviation.variables)
        return None


@lru_cache(maxsize=1 << 12)
def _instance(template: Type, type_: Type) -> dict[str, Type] | None:
    """The type that each variable of the template stands for."""
    sorts: dict[str, Sort] = {}
    given: dict[str, Type] = {}
    plain: list[Sort] = []

    def fits(mine: Term, theirs: Term) -> bool:
        if mine.op == "simple" and mine.sort.is_variable:
            return canonical(given.setdefault(str(mine.sort.head), theirs)) is canonical(theirs)
        if mine.op in ("refine", "M", "C", "product", "list") and (mine.op, mine.data) == (theirs.op, theirs.data):
            return all(map(fits, mine.args, theirs.args))
        if mine.op == "simple":
            plain.append(mine.sort)
        return canonical(specialize(mine, sorts)) is canonical(theirs)

    if not (template.sort.match(type_.sort, sorts) and fits(template, type_)):
        return None
    # A refined argument would have gone everywhere that its variable stands.
    refined = [name for name, argument in given.items() if argument.op != "simple"]
    if any(sort.holds(*refined) for sort in plain) or (refined and template.sort.holds("->")):
        return None
    return {name: simple(sort) for name, sort in sorts.items()} | given


abbreviations = lru_cache(maxsize=1 << 6)(Abbreviations)
