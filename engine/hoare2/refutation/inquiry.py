"""What a search for a counterexample may ask of a solver and of the evaluator, and for how long."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from time import thread_time

from hoare2.encoding.normal import Normalizer
from hoare2.encoding.problem import Problem
from hoare2.encoding.theory import Theory
from hoare2.kernel.goals import Context
from hoare2.logic.terms import Declaration
from hoare2.semantics.domains import Domains
from hoare2.semantics.evaluator import Evaluator, Oracle
from hoare2.semantics.truth import Exhausted
from hoare2.solvers import Answer, Request

Ask = Callable[[Request], Answer]
STEPS, BITS = 5000, 4096
_MOST_UNDECIDED = 4
_STEPS_A_LOOK = 64


class Inquiry:
    """Searches count their own work, so that results do not vary. `seconds` is only a backstop."""

    def __init__(self, problem: Problem, ask: Ask, seconds: float) -> None:
        self._problem, self._ask = problem, ask
        self._deadline, self._solver_seconds = thread_time() + seconds, seconds
        self._undecided = 0

    @property
    def over(self) -> bool:
        return thread_time() > self._deadline

    def keep_time(self) -> None:
        if self.over:
            raise Exhausted("the time is up")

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


class Hurried(Evaluator):
    """Its numbers are small, so that each step is short, and it stops when the inquiry is over."""

    bits = BITS

    def __init__(self, inquiry: Inquiry, oracle: Oracle = lambda _: None, domains: Domains | None = None) -> None:
        super().__init__(oracle, domains, STEPS)
        self._inquiry = inquiry

    def step(self) -> None:
        super().step()
        if not self.steps_taken % _STEPS_A_LOOK:
            self._inquiry.keep_time()
