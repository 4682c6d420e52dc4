"""What a search for a counterexample may ask of a solver, and for how long."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from time import thread_time

from hoare2.encoding.normal import Normalizer
from hoare2.encoding.problem import Problem
from hoare2.encoding.theory import Theory
from hoare2.kernel.goals import Context
from hoare2.logic.terms import Declaration
from hoare2.solvers import Answer, Request

Ask = Callable[[Request], Answer]
_MOST_UNDECIDED = 4


class Inquiry:
    """Searches count their own work, so that results do not vary. `seconds` is only a backstop."""

    def __init__(self, problem: Problem, ask: Ask, seconds: float) -> None:
        self._problem, self._ask = problem, ask
        self._deadline, self._solver_seconds = thread_time() + seconds, seconds
        self._undecided = 0

    @property
    def over(self) -> bool:
        return thread_time() > self._deadline

    def ask(self, request: Request) -> Answer:
        """A solver that breaks, or keeps running out of resources, is left for the attempts at a proof."""
        if self._undecided >= _MOST_UNDECIDED or self._solver_seconds <= 0:
            return Answer("unknown", "")
        answer = self._ask(request)
        self._solver_seconds -= answer.seconds
        self._undecided += {"sat": 0, "unsat": 0, "unknown": 1}.get(answer.result, _MOST_UNDECIDED)
        return answer

    def theory(self, normal: Normalizer, depth: int, bodies: Sequence[Declaration]) -> Theory:
        """An empty one that sees these `bodies`. It assumes no axiom, nor the type of the declaration under proof."""
        own, usable = self._problem.obligation.context.declaration, self._problem.usable
        context = Context(Declaration("lemma", "", own.span), unfolding=tuple((body, depth) for body in bodies))
        return Theory(context, lambda other: other is not own and usable(other), normal, depth, ())
