"""What a counterexample must satisfy: the facts, the assumptions that bear on them, and the denied goal."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from hoare2.encoding.background import relevant
from hoare2.encoding.normal import normalizer
from hoare2.encoding.operators import disjoin
from hoare2.encoding.sequents import opened
from hoare2.kernel.goals import Obligation
from hoare2.logic.binding import names
from hoare2.logic.promises import statement
from hoare2.logic.terms import Declaration, Reference, Term, conjoin, conjuncts, negate, subterms

FACT, ASSUMPTION, THEOREM, GOAL = "fact", "assumption", "theorem", "goal"
_MOST_GLOBALS = 2000


class Constraint(NamedTuple):
    """A formula that must certainly hold, with two allowances.

    A lifting that a FACT has from the typing rules stands unless evaluation refutes it. So does a
    THEOREM: an axiom about nothing that a counterexample chooses.
    """

    formula: Term
    kind: str


class Case(NamedTuple):
    """One way for a conjunct of the goal to fail: the premises hold of the witnesses, and the conclusion does not."""

    conjunct: Term
    witnesses: tuple[Term, ...]
    premise: Term
    conclusion: Term

    @property
    def denial(self) -> Term:
        return conjoin(self.premise, negate(self.conclusion))


def cases(obligation: Obligation) -> list[Case]:
    taken = set(obligation.context.variables)

    def split(case: Case) -> Iterator[Case]:
        witnesses, premises, conclusion = opened(case.conclusion, taken)
        taken.update(names(*witnesses))
        case = Case(case.conjunct, (*case.witnesses, *witnesses), conjoin(case.premise, *premises), conclusion)
        if conclusion.op != "and":
            yield case
        for part in conclusion.args if conclusion.op == "and" else ():
            yield from split(case._replace(conclusion=part))

    return [case for part in conjuncts(obligation.formula) for case in split(Case(part, (), conjoin(), part))]


def denied(goal: Iterable[Case]) -> list[Constraint]:
    return [Constraint(part, GOAL) for part in conjuncts(disjoin(*(case.denial for case in goal)))]


def is_chosen(declaration: Declaration) -> bool:
    """Whether a counterexample must give it a value."""
    return declaration.kind in ("param", "val") and not declaration.prelude


@lru_cache(maxsize=1 << 12)
def _named(term: Term) -> tuple[Reference, ...]:
    return tuple(dict.fromkeys(Reference(*t.data[:2]) for t in subterms(term) if t.op == "global"))


def reached(*terms: Term) -> list[Reference]:
    """The globals, without their sides, that the terms name directly or through a type or a body."""
    found = dict.fromkeys(reference for term in terms for reference in _named(term))
    for reference in (pending := list(found)):
        declaration = reference.declaration
        texts = () if declaration.prelude else (declaration.claim, declaration.body, declaration.right)
        for inner in (inner for text in texts if text for inner in _named(text)):
            other = Reference(inner.declaration, tuple(sort.specialize(reference.instance) for sort in inner.sorts))
            if other not in found and len(found) < _MOST_GLOBALS:
                found[other] = None
                pending.append(other)
    return list(found)


def assumptions(declaration: Declaration, terms: Iterable[Term], opaque: Container[Declaration]) -> list[Constraint]:
    """The types of the params and vals that the terms reach, and all that constrains those in turn."""
    background = [d for d in declaration.background if d.kind != "lemma" or d.presumed]
    stated: dict[Reference, Term] = {}
    present: dict[Declaration, list[Reference]] = {}
    found = reached(*terms)
    while True:
        for reference in found:
            if reference not in present.setdefault(reference.declaration, []):
                present[reference.declaration].append(reference)
        chosen = [r for r in found if is_chosen(r.declaration) and r.declaration not in opaque]
        new = [r for r in (*chosen, *relevant(background, present, normalizer(frozenset()))) if r not in stated]
        if not new:
            return [Constraint(part, _kind(part)) for formula in stated.values() for part in conjuncts(formula)]
        stated.update((reference, statement(reference)) for reference in new)
        found = reached(*(stated[reference] for reference in new))


def _kind(formula: Term) -> str:
    return ASSUMPTION if any(is_chosen(reference.declaration) for reference in reached(formula)) else THEOREM


def mapped(case: Case, change: Callable[[Term], Term]) -> Case:
    return case._replace(premise=change(case.premise), conclusion=change(case.conclusion))
