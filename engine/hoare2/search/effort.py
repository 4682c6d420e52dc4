"""What a search with many guesses may ask of the solvers. Work is counted, so that load changes no verdict."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from threading import Event
from time import thread_time
from typing import TYPE_CHECKING

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import Context, Obligation
from hoare2.logic.terms import TRUE, Declaration, Term
from hoare2.solvers import Cancelled
from hoare2.verdicts.prover import Prover

if TYPE_CHECKING:
    from hoare2.search.lemmas.samples import Sampler

UNITS_A_SECOND = 200
"""Of the time limit. A unit is a small query, with the work of making it."""

_FOR_ADVICE = 0.06

_BACKSTOP = 3
"""At so many times the limit, the clock ends a search whatever it has counted."""


class Spent(Exception):
    """The search has used up its allowance."""


class Effort:
    """An allowance in proportion to the time limit. A part of a search may be given a share of it.

    A `tight` one is for advice: it is small, and lemmas are to have their least bounds, whatever the budget.
    """

    def __init__(
        self, prover: Prover, usable: Callable[[Declaration], bool], cancel: Event | None, tight: bool = False
    ) -> None:
        self._prover, self._usable, self._cancel, self.tight = prover, usable, cancel, tight
        self.left = round(UNITS_A_SECOND * prover.timeout * (_FOR_ADVICE if tight else 1))
        self._deadline = thread_time() + _BACKSTOP * prover.timeout

    @cached_property
    def sampler(self) -> Sampler:
        from hoare2.search.lemmas.samples import Sampler

        return Sampler()

    def spend(self, units: int) -> None:
        if self._cancel and self._cancel.is_set():
            raise Cancelled
        self.left -= units
        if self.left < 0 or thread_time() > self._deadline:
            raise Spent

    @contextmanager
    def share(self, part: float) -> Iterator[None]:
        """Inside, only this part of what is left may be spent."""
        aside = round(self.left * (1 - part))
        self.left -= aside
        try:
            yield
        finally:
            self.left += aside

    def probe(self, leaf: Derivation, hard: bool = False) -> Derivation:
        """The leaf after the cheap queries, or after all. No counterexample is sought."""
        assert isinstance(leaf.goal, Obligation)
        self.spend(0)
        attempt = self._prover.attempt(leaf.goal, self._usable, probe=not hard, cancel=self._cancel)
        self._deadline -= attempt.seconds
        self.left -= attempt.work
        return leaf.attempted(attempt)

    def shows(self, context: Context, formula: Term) -> bool:
        """Whether a glance shows it. This only guides a guess."""
        formula = context.tidy(formula)
        if formula is TRUE or any(fact.formula is formula for fact in context.facts):
            return True
        self.spend(1)
        return self._prover.at_a_glance(Obligation(context, formula, context.declaration.span, "", ""), self._usable)

    def facts_used(self, goal: Obligation) -> list[str] | None:
        self.spend(5)
        return self._prover.facts_used(goal, self._usable, self._cancel)
