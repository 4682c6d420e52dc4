"""Closure conversion: a term with a binder is an opaque function of its parts outside the binder."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from hoare2.logic.binding import canonical, names
from hoare2.logic.terms import Term, make
from hoare2.logic.types import TYPES

CLOSURES = frozenset(("fun", "forall", "holds", "mlet", "clet", "munit", "cunit", "ghost", "fix"))
_NOT_VALUES = frozenset(("arm", *TYPES))


class Closure(NamedTuple):
    """Two terms with one `shape` are equal when they capture equal values."""

    shape: Term
    captured: tuple[Term, ...]


@lru_cache(maxsize=1 << 12)
def closure(term: Term) -> Closure:
    captured: list[Term] = []
    done: dict[tuple[Term, frozenset[str]], Term] = {}

    def visit(term: Term, bound: frozenset[str]) -> Term:
        if term.op not in _NOT_VALUES and bound.isdisjoint(names(term)):
            captured.append(term)
            return make("hole", (), term.sort, len(captured))
        if (term, bound) not in done:
            done[term, bound] = inside(term, bound)
        return done[term, bound]

    def inside(term: Term, bound: frozenset[str]) -> Term:
        kept = int(term.op == "arm" or (term.op == "app" and term.args[0].op == "global"))
        if term.op == "arm":
            bound = bound | names(term.args[0])
        args = (*term.args[:kept], *[visit(arg, bound) for arg in term.args[kept:]])
        return make(term.op, args, term.sort, term.data)

    return Closure(canonical(inside(term, frozenset())), tuple(captured))


def operands(term: Term) -> tuple[Term, ...]:
    """The subterms that a solver sees, but for the name at the head of a call."""
    if term.op in CLOSURES:
        return closure(term).captured
    if term.op == "every":
        return term.args[0].args
    return term.args[1:] if term.op == "app" and not term.args[0].args else term.args


def ground(formulas: Iterable[Term]) -> list[Term]:
    """Every term that a solver sees in the formulas, once, but for those under its own quantifiers."""
    seen: dict[Term, None] = {}
    pending = list(formulas)[::-1]
    while pending:
        term = pending.pop()
        if term not in seen:
            seen[term] = None
            pending += () if term.op == "every" else operands(term)
    return list(seen)
