"""What a declaration assumes: the params, vals and axioms in scope, in groups that say nothing of each other."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from hoare2.logic.sorts import Datatype
from hoare2.logic.terms import Declaration, Reference, Term, subterms
from hoare2.logic.types import is_simple

Group = tuple[Reference, ...]
Subject = Declaration | Datatype
_MOST_GLOBALS = 2000


class Assumptions(NamedTuple):
    """A claim is false only if all of these can be met. The values for one group may be chosen apart from the rest."""

    linked: Group
    """Those that the terms reach, and all that constrains those or the terms' abstract types."""

    apart: tuple[Group, ...]


def is_chosen(declaration: Declaration) -> bool:
    """Whether a counterexample must give it a value."""
    return declaration.kind in ("param", "val") and not declaration.prelude


def _is_assumed(declaration: Declaration) -> bool:
    return is_chosen(declaration) or declaration.kind == "axiom" or (declaration.is_statement and declaration.presumed)


def _texts(declaration: Declaration) -> list[Term]:
    parts = () if declaration.prelude else (declaration.claim, declaration.body, declaration.right)
    return [part for part in parts if part]


@lru_cache(maxsize=1 << 12)
def _named(term: Term) -> Group:
    return tuple(dict.fromkeys(Reference(*t.data[:2]) for t in subterms(term) if t.op == "global"))


def reached(*terms: Term) -> list[Reference]:
    """The globals, without their sides, that the terms name directly or through a type or a body."""
    found = dict.fromkeys(reference for term in terms for reference in _named(term))
    for reference in (pending := list(found)):
        for inner in (inner for text in _texts(reference.declaration) for inner in _named(text)):
            other = Reference(inner.declaration, tuple(sort.specialize(reference.instance) for sort in inner.sorts))
            if other not in found and len(found) < _MOST_GLOBALS:
                found[other] = None
                pending.append(other)
    return list(found)


@lru_cache(maxsize=1 << 12)
def _abstract_types(term: Term) -> frozenset[Datatype]:
    sorts, seen = list({part.sort for part in subterms(term)}), set()
    for sort in sorts:
        sorts += sort.args
        if isinstance(sort.head, Datatype) and sort.head not in seen:
            seen.add(sort.head)
            sorts += [field for constructor in sort.constructors for field in constructor.fields]
    return frozenset(datatype for datatype in seen if not datatype.constructors)


def texts(*terms: Term) -> list[Term]:
    """The terms, and the types and bodies of the user's declarations that they reach."""
    return [*terms, *(text for reference in reached(*terms) for text in _texts(reference.declaration))]


def subjects(*terms: Term) -> set[Subject]:
    """What the meaning of the terms depends on, and is left open: params, vals and abstract types."""
    chosen = [reference.declaration for reference in reached(*terms) if is_chosen(reference.declaration)]
    return {*chosen, *(datatype for text in texts(*terms) for datatype in _abstract_types(text))}


def _assumed(*terms: Term) -> list[Reference]:
    return [reference for reference in reached(*terms) if _is_assumed(reference.declaration)]


@lru_cache(maxsize=16)
def _groups(scope: tuple[Declaration, ...]) -> list[tuple[set[Subject], Group]]:
    """Each with its subjects, which no other has. A simple type asks for nothing, as no sort is empty."""
    groups: dict[Declaration, tuple[set[Subject], Group]] = {}
    owners: dict[Subject, Declaration] = {}
    for declaration in filter(_is_assumed, scope):
        if declaration.is_statement or not is_simple(declaration.claim):
            about = subjects(declaration.reference())
            sharing = sorted({owners[subject] for subject in about if subject in owners}, key=scope.index)
            joined = [*map(groups.pop, sharing), (about, tuple(_assumed(declaration.reference())))]
            about = about.union(*(others for others, _ in joined))
            groups[declaration] = about, tuple(dict.fromkeys(member for _, group in joined for member in group))
            owners.update(dict.fromkeys(about, declaration))
    return list(groups.values())


def assumptions(scope: Iterable[Declaration], terms: Sequence[Term]) -> Assumptions:
    about, groups = subjects(*terms), _groups(tuple(scope))
    linked = [reference for others, group in groups if not others.isdisjoint(about) for reference in group]
    # An outside theory's lemma about nothing that is left open is one of its theorems.
    apart = [group for others, group in groups if others.isdisjoint(about) and (others or _has_axiom(group))]
    reaching = [reference for reference in _assumed(*terms) if is_chosen(reference.declaration)]
    return Assumptions(tuple(dict.fromkeys([*reaching, *linked])), tuple(apart))


def _has_axiom(group: Group) -> bool:
    return any(reference.declaration.kind == "axiom" for reference in group)


def named(group: Group) -> str:
    """For a sentence: its last statement, or else its last type that asks for something."""
    members = [r.declaration for r in group if r.declaration.is_statement or not is_simple(r.declaration.claim)]
    last = max(reversed(members), key=lambda declaration: declaration.is_statement)
    return f"the {last.kind} `{last.name}`" if last.is_statement else f"the type of `{last.name}`"
