"""What a search with many guesses may ask of the solvers. Work is counted, so that load changes no verdict."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event
from time import thread_time

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import Context, Obligation
from hoare2.logic.terms import TRUE, Declaration, Term
from hoare2.solvers import Cancelled
from hoare2.verdicts.prover import Prover

_FULL_EFFORT = 30
_BACKSTOP = 3
"""So many times the limit for one obligation, the clock ends a search whatever it has counted."""


class Spent(Exception):
    """The search has used up its allowance."""


class Effort:
    """Each unit is one brief attempt at an obligation. A part of a search may be given a share."""

    def __init__(self, prover: Prover, usable: Callable[[Declaration], bool], cancel: Event | None, units: int) -> None:
        self.prover, self.usable, self._cancel = prover, usable, cancel
        self.left = units
        self._deadline = thread_time() + _BACKSTOP * prover.timeout

    def spend(self, units: int = 1) -> None:
        if self._cancel and self._cancel.is_set():
            raise Cancelled
        self.left -= units
        if self.left < 0 or thread_time() > self._deadline:
            raise Spent

    @contextmanager
    def share(self, units: int) -> Iterator[None]:
        """Inside, at most so many are left."""
        aside, self.left = max(0, self.left - units), min(self.left, units)
        try:
            yield
        finally:
            self.left += aside

    def probe(self, leaf: Derivation) -> Derivation:
        """The leaf after a brief attempt."""
        assert isinstance(leaf.goal, Obligation)
        self.spend()
        attempt = self.prover.attempt(leaf.goal, self.usable, probe=True, cancel=self._cancel)
        self._deadline -= attempt.seconds
        return leaf.attempted(attempt)

    def insist(self, leaf: Derivation) -> Derivation:
        """The leaf after the solvers' full effort."""
        assert isinstance(leaf.goal, Obligation)
        self.spend(_FULL_EFFORT)
        attempt = self.prover.attempt(leaf.goal, self.usable, cancel=self._cancel)
        self._deadline -= attempt.seconds
        return leaf.attempted(attempt)

    def shows(self, context: Context, formula: Term) -> bool:
        """Whether a glance shows it. This only guides a guess."""
        formula = context.tidy(formula)
        if formula is TRUE or any(fact.formula is formula for fact in context.facts):
            return True
        self.spend(0)
        return self.prover.at_a_glance(Obligation(context, formula, context.declaration.span, "", ""), self.usable)

    def facts_used(self, goal: Obligation) -> list[str] | None:
        self.spend()
        return self.prover.facts_used(goal, self.usable, self._cancel)
