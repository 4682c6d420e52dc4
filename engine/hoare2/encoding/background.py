"""Which of the earlier declarations bear on a set of formulas."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache

from hoare2.encoding.normal import Normalizer
from hoare2.encoding.quantifiers import survey
from hoare2.logic.promises import statement
from hoare2.logic.sorts import Datatype, Sort
from hoare2.logic.terms import Declaration, Reference, Term, conjuncts, subterms


@lru_cache(maxsize=1 << 11)
def stated(reference: Reference, normal: Normalizer) -> tuple[Term, ...]:
    """What a declaration other than a `def` says, as separate normal formulas."""
    return conjuncts(normal(statement(reference)))


@lru_cache(maxsize=1 << 11)
def _subjects(declaration: Declaration, normal: Normalizer) -> tuple[Reference, ...]:
    """The globals whose presence makes a declaration relevant. A `def` does not bring in a `param`."""
    formulas = stated(declaration.reference().data, normal)
    found = dict.fromkeys(term.data for formula in formulas for term in survey(formula).references)
    return tuple(r for r in found if declaration.is_statement or r.declaration.kind != "def")


def relevant(
    background: Iterable[Declaration], present: dict[Declaration, list[Reference]], normal: Normalizer
) -> Iterator[Reference]:
    """Those that share a global with the formulas, and the statements that name none, at the sorts that fit."""
    for declaration in background:
        subjects = _subjects(declaration, normal)
        shared = [subject for subject in subjects if subject.declaration in present]
        if not shared and (subjects or not declaration.is_statement):
            continue
        instances: list[dict[str, Sort]] = [{}]
        for subject in shared if declaration.variables else ():
            instances += [
                extended
                for instance in instances
                if len(instance) < len(declaration.variables)
                for other in present[subject.declaration]
                if (extended := _matching(subject, other, instance))
            ]
        for instance in instances:
            if len(instance) == len(declaration.variables):
                yield Reference(declaration, tuple(instance[name] for name in declaration.variables))


def _matching(subject: Reference, other: Reference, instance: dict[str, Sort]) -> dict[str, Sort] | None:
    extended = dict(instance)
    fits = all(mine.match(theirs, extended) for mine, theirs in zip(subject.sorts, other.sorts, strict=True))
    return extended if fits and extended != instance else None


def abstract_types(terms: Iterable[Term]) -> set[Datatype]:
    sorts = list({term.sort for term in subterms(*terms)})
    for sort in sorts:
        sorts += sort.args
    return {sort.head for sort in sorts if isinstance(sort.head, Datatype) and not sort.constructors}
