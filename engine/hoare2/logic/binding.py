"""Substitution, renaming and projection. None of them captures a variable."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from functools import lru_cache

from hoare2.logic.sorts import Sort
from hoare2.logic.terms import (
    BARE,
    LEFT,
    RIGHT,
    RUNS,
    Term,
    Variable,
    conjoin,
    conjuncts,
    make,
    subterms,
    var,
)


def fresh(name: str, taken: Container[str]) -> str:
    """`name`, or the first of `name'`, `name'2`, `name'3`, ... that is not taken."""
    stem, candidate, count = name[0] + name[1:].partition("'")[0], name, 0
    while candidate in taken:
        count += 1
        candidate = f"{stem}'{count if count > 1 else ''}"
    return candidate


def names(*terms: Term) -> set[str]:
    """The names that are free in the terms, in whichever run."""
    return {variable.name for term in terms for variable in term.free}


def bound(pattern: Term) -> list[Term]:
    """The variables of a pattern, left to right."""
    return [term.at(None) for term in subterms(pattern) if term.op == "var"]


def substitute(term: Term, values: Mapping[Variable, Term]) -> Term:
    done: dict[Term, Term] = {}
    keys = values.keys()

    def visit(term: Term) -> Term:
        if keys.isdisjoint(term.free):
            return term
        if term.op == "var":
            value = values[term.data]
            return value.at(term.span) if term.span and not value.span else value
        if term not in done:
            done[term] = enter(term) if term.op == "arm" else term.with_args([visit(a) for a in term.args])
        return done[term]

    def enter(arm: Term) -> Term:
        inner = {variable: values[variable] for variable in arm.free if variable in values}
        pattern, body = avoiding(arm, names(*inner.values())).args
        return arm.with_args((pattern, substitute(body, inner)))

    return visit(term)


def rename(term: Term, old: Term, name: str) -> Term:
    """Give the variable `old` another name, bare and in both runs."""
    if old.data.name == name:
        return term
    sides = (BARE, *RUNS)
    return substitute(term, {Variable(old.data.name, side): var(name, old.sort, side) for side in sides})


def avoiding(arm: Term, taken: Container[str]) -> Term:
    """The same arm, binding no name that is taken."""
    pattern, body = arm.args
    if not any(variable.name in taken for variable in pattern.free):
        return arm
    for variable in bound(pattern):
        name, used = variable.data.name, names(pattern, body)
        while name in taken:
            used.add(name)
            name = fresh(name, used)
        pattern, body = rename(pattern, variable, name), rename(body, variable, name)
    return arm.with_args((pattern, body))


def given(arm: Term, left: Term, right: Term) -> Term:
    """The body of a relational binder, with these values in the two runs."""
    name = arm.args[0].data.name
    return substitute(arm.args[1], {Variable(name, LEFT): left, Variable(name, RIGHT): right})


def applied(arm: Term, value: Term) -> Term:
    """The body of a binder of the logic, with this value for its variable."""
    return substitute(arm.args[1], {arm.args[0].data: value})


@lru_cache(maxsize=1 << 14)
def project(term: Term, side: int, keep: frozenset[str] = frozenset()) -> Term:
    """The term of the logic that reads `term` in one run; `BARE` only erases spans and annotations.

    Names in `keep` are one value and stay bare. What is projected already stays as it is.
    """
    op, data = term.op, term.data
    if op == "var":
        return var(data.name, term.sort, data.side or (BARE if data.name in keep else side))
    if op in ("have", "assume", "use", "as"):
        return project(term.args[0 if op == "as" else -1], side, keep)
    if op == "ghost":
        return make(op, (), term.sort)
    if op == "global" and data.declaration.doubled:
        data = data._replace(side=data.side or side)
    elif op == "arm":
        keep = keep | names(term.args[0])
    args = tuple([project(arg, side, keep) for arg in term.args])
    if op == "app" and args[0].op == "app":
        args = (*args[0].args, *args[1:])
    return make("clip" if op == "nat" else op, args, term.sort, None if op == "match" else data)


def inlined(variable: Term, value: Term, code: Term) -> Term:
    """Program code with a value for a variable. Its annotations speak of `x<1>` and `x<2>`, and get each reading."""
    readings = {Variable(variable.data.name, side): project(value, side) for side in RUNS}
    return substitute(code, {variable.data: value, **readings})


def in_both_runs(assertion: Term, keep: frozenset[str] = frozenset()) -> Term:
    """An assertion with bare names holds when its reading in each run does."""
    return conjoin(*(project(part, side, keep) for part in conjuncts(assertion) for side in RUNS))


def rewrite(term: Term, change: Callable[[Term], Term]) -> Term:
    """Apply `change` to every subterm, leaves first. It must not introduce a free variable."""
    done: dict[Term, Term] = {}

    def visit(term: Term) -> Term:
        if term not in done:
            done[term] = change(term.with_args([visit(arg) for arg in term.args]))
        return done[term]

    return visit(term)


def specialize(term: Term, instance: Mapping[str, Sort]) -> Term:
    """Replace type variables."""
    return _specialize(term, tuple(instance.items())) if instance else term


@lru_cache(maxsize=1 << 12)
def _specialize(term: Term, pairs: tuple[tuple[str, Sort], ...]) -> Term:
    instance, data = dict(pairs), term.data
    if term.op == "global":
        data = data._replace(sorts=tuple(sort.specialize(instance) for sort in data.sorts))
    args = tuple([_specialize(arg, pairs) for arg in term.args])
    return make(term.op, args, term.sort.specialize(instance), data, term.span)


@lru_cache(maxsize=1 << 14)
def canonical(term: Term, depth: int = 0) -> Term:
    """One term for all that differ only in their spans and bound names."""
    args = term.args
    if term.op == "arm":
        pattern, body = args
        for variable in bound(pattern):
            depth += 1
            pattern, body = rename(pattern, variable, f"#{depth}"), rename(body, variable, f"#{depth}")
        args = (pattern, body)
    return make(term.op, tuple([canonical(arg, depth) for arg in args]), term.sort, term.data)
