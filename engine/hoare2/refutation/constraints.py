"""What a counterexample must satisfy: the facts, the assumptions that bear on them, and the denied goal."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from typing import NamedTuple

from hoare2.encoding.background import relevant
from hoare2.encoding.normal import normalizer
from hoare2.encoding.operators import disjoin
from hoare2.encoding.sequents import opened
from hoare2.kernel.goals import Obligation
from hoare2.logic.binding import names
from hoare2.logic.promises import statement
from hoare2.logic.terms import Declaration, Reference, Term, conjoin, conjuncts, negate
from hoare2.semantics.assumptions import assumptions, is_chosen, reached, subjects

FACT, ASSUMPTION, THEOREM, GOAL = "fact", "assumption", "theorem", "goal"


class Constraint(NamedTuple):
    """A formula that must certainly hold, with two allowances.

    A lifting that a FACT has from the typing rules stands unless evaluation refutes it. So does a
    THEOREM: an axiom about no param, no val and no abstract type.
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


def assumed(declaration: Declaration, terms: Sequence[Term], opaque: Container[Declaration]) -> list[Constraint]:
    """The assumptions that are linked to the terms, and the statements about the definitions that they name."""
    linked = assumptions(declaration.background, terms).linked
    background = [d for d in declaration.background if d.is_statement and (d.kind == "axiom" or d.presumed)]
    stated: dict[Reference, Term] = {}
    present: dict[Declaration, list[Reference]] = {}

    def state(references: Iterable[Reference]) -> bool:
        new = {r: statement(r) for r in references if r not in stated and r.declaration not in opaque}
        stated.update(new)
        return bool(new)

    def close() -> None:
        while True:
            found = reached(*terms, *stated.values())
            for reference in found:
                if reference not in present.setdefault(reference.declaration, []):
                    present[reference.declaration].append(reference)
            chosen = [reference for reference in found if is_chosen(reference.declaration)]
            if not state([*chosen, *relevant(background, present, normalizer(frozenset()))]):
                return

    state(reference for reference in linked if not reference.sorts)
    close()
    # What is polymorphic is taken at the sorts where it is used, or else at its own type variables.
    used = {reference.declaration for reference in stated}
    if state(reference for reference in linked if reference.declaration not in used):
        close()
    formulas = [part for formula in stated.values() for part in conjuncts(formula)]
    return [Constraint(formula, ASSUMPTION if subjects(formula) else THEOREM) for formula in formulas]


def mapped(case: Case, change: Callable[[Term], Term]) -> Case:
    return case._replace(premise=change(case.premise), conclusion=change(case.conclusion))
