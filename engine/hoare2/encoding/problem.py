"""An obligation on its way to a solver: its facts and its denied goal, and the theories that extend them."""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy

from hoare2.encoding.normal import instantiate, normalizer
from hoare2.encoding.sequents import GOAL, Assertion, opened, solved
from hoare2.encoding.theory import Theory, Usable
from hoare2.kernel.goals import Obligation
from hoare2.logic.terms import Term, Variable, conjoin, negate


class Problem:
    """The obligation holds if any of its theories has no model."""

    def __init__(self, obligation: Obligation, usable: Usable) -> None:
        context = obligation.context
        self.obligation, self.usable = obligation, usable
        self.normal = normalizer(context.hidden)
        self.variables, self.premises, self.conclusion = opened(obligation.formula, context.variables)
        self._given = [Assertion(fact.formula, fact.name) for fact in context.facts if fact.name not in context.hidden]
        self._given.append(Assertion(conjoin(*self.premises, negate(self.conclusion)), GOAL))
        self._sequent = solved(self._given, self.normal)

    def assuming(self, *formulas: Term) -> Problem:
        """A narrower problem, in which to look for a counterexample."""
        narrower = copy(self)
        narrower._given = [*map(Assertion, formulas), *self._given]
        narrower._sequent = solved(narrower._given, self.normal)
        return narrower

    def resolved(self, term: Term) -> Term:
        """The normal form of a term, in the variables that the theories still speak of."""
        return instantiate(self.normal, term, self._sequent.solution)

    def theory(self, depth: int = 1, rounds: int = 0, statements: bool = False, presumed: bool = True) -> Theory:
        """With `statements`, lemmas and axioms take part; presumed lemmas only if `presumed` is set as well."""
        context = self.obligation.context
        background = [
            earlier
            for earlier in context.declaration.background
            if not earlier.is_statement or (statements and (presumed or not earlier.presumed))
        ]
        theory = Theory(context, self.usable, self.normal, depth, background)
        for formula, source in self._sequent.assertions:
            theory.add(formula, source=source)
        theory.close()
        for _ in range(rounds):
            theory.instantiate()
        return theory

    def facts_behind(self, sources: Iterable[object]) -> list[str]:
        """The facts among the sources, and those whose equations were substituted into them or into the goal."""
        used, reached = {GOAL, *sources}, set[Variable]()
        while fresh := {v for formula, source in self._given if source in used for v in formula.free} - reached:
            reached |= fresh
            used.update(self._sequent.solved_by[v] for v in fresh if v in self._sequent.solved_by)
        return [fact.name for fact in self.obligation.context.facts if fact.name in used]
