"""Answers to obligations: a proof by a solver, a counterexample, or the reason why there is neither."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from threading import Event

from hoare2.encoding.allowance import Overwork, allowance
from hoare2.encoding.normal import normalizer
from hoare2.encoding.problem import Problem
from hoare2.encoding.queries import cheap_queries, query
from hoare2.encoding.theory import Theory, Usable
from hoare2.kernel.derivation import Attempt, Counterexample
from hoare2.kernel.goals import FOUND, HYPOTHESIS, Context, Obligation
from hoare2.logic.terms import Declaration
from hoare2.solvers import Answer, Cancelled, Request, Solvers, query_text
from hoare2.verdicts.portfolio import Portfolio

Refute = Callable[[Problem, Callable[[Request], Answer], float], Counterexample | None]
"""Looks for a counterexample, between the cheap queries and the costly ones. It can only make an attempt fail."""

_LEAST_OWN_SECONDS = 1.0
_REMEMBERED_CHARACTERS = 1 << 24


class Prover:
    """Safe to share between threads. It remembers answers by the text of their query, so it should outlive edits.

    `solver` is a name or a command; without one, cvc5 gets what z3 leaves undecided. `timeout` is
    for each obligation. `dump` is a folder that gets each query as a file.
    """

    def __init__(
        self,
        solver: str | None = None,
        timeout: float = 10.0,
        jobs: int = 2,
        seed: int = 0,
        dump: str | os.PathLike[str] | None = None,
    ) -> None:
        self._pool = Solvers(jobs, timeout, seed)
        self.solvers = (self._pool.admit(solver),) if solver else ("z3", "cvc5")
        self.timeout, self.jobs = timeout, self._pool.jobs
        self._answers: dict[tuple[str, Request], Answer] = {}
        self._remembered = 0
        self._dump, self._dumped = dump, count(1)
        if dump is not None:
            os.makedirs(dump, exist_ok=True)

    @property
    def solver_names(self) -> list[str]:
        """The solvers that `attempt` may be given."""
        return self._pool.names

    def warm(self) -> None:
        """Start the first solver now, so that it is ready by the first obligation."""
        self._pool.warm(self.solvers[0])

    def close(self) -> None:
        self._pool.close()

    def attempt(
        self,
        obligation: Obligation,
        usable: Usable,
        *,
        solver: str | None = None,
        seconds: float | None = None,
        probe: bool = False,
        refute: Refute | None = None,
        hard: bool = True,
        cancel: Event | None = None,
    ) -> Attempt:
        """A `probe` makes only the cheap queries, and without `hard` a counterexample is sought too.

        With a `solver` or `seconds`, no earlier answer is reused.
        """
        limit = seconds or self.timeout
        try:
            with allowance(max(limit, _LEAST_OWN_SECONDS)):
                problem = Problem(obligation, usable)
                portfolio = self._portfolio(problem, solver, seconds, cancel)
                portfolio.try_cheaply()
                if any(fact.reason in (FOUND, HYPOTHESIS) for fact in obligation.context.facts):
                    portfolio.try_quantifiers()
                if not portfolio.settled and not probe:
                    with suppress(Overwork), allowance(limit):
                        if refute and (found := refute(problem, portfolio.ask, limit)):
                            return portfolio.attempt()._replace(result="failed", reason="", counterexample=found)
                    if hard:
                        portfolio.try_hard()
        except Overwork as reason:
            return Attempt(obligation, "unknown", solver or self.solvers[0], 0.0, reason=str(reason))
        return portfolio.attempt()

    def script(self, obligation: Obligation, usable: Usable) -> str:
        """The first query that an attempt would make, as a whole SMT-LIB file. It calls no solver of its own."""
        try:
            with allowance(max(self.timeout, _LEAST_OWN_SECONDS)):
                return query_text(Request(next(cheap_queries(Problem(obligation, usable))).text))
        except Overwork as reason:
            return f"; {reason}\n"

    def facts_used(self, obligation: Obligation, usable: Usable, cancel: Event | None = None) -> list[str] | None:
        """The names of the facts, then of the declarations, that one proof needs; None if none is found."""
        try:
            with allowance(max(self.timeout, _LEAST_OWN_SECONDS)):
                problem = Problem(obligation, usable)
                portfolio = self._portfolio(problem, None, None, cancel)
                portfolio.try_cheaply()
                portfolio.try_hard()
        except Overwork:
            return None
        if portfolio.attempt().result != "proved":
            return None
        sources = portfolio.needed()
        declarations = dict.fromkeys(source.name for source in sources if isinstance(source, Declaration))
        return [*problem.facts_behind(sources), *declarations]

    def at_a_glance(self, obligation: Obligation, usable: Usable) -> bool:
        """Whether one small query shows it. This is for warnings and guesses: it makes no attempt."""
        try:
            with allowance(max(self.timeout, _LEAST_OWN_SECONDS)):
                request = Request(query(Problem(obligation, usable).theory(depth=2)).text, "glance")
        except Overwork:
            return False
        return self._ask(self.solvers[0], request, obligation.context.declaration, True, None).result == "unsat"

    def contradictory(self, background: tuple[Declaration, ...], usable: Usable) -> bool:
        """Whether a glance shows that these parameters and axioms cannot all hold."""
        asking = Declaration("lemma", "consistency", background[-1].span)
        theory = Theory(Context(asking), usable, normalizer(frozenset()), 2, ())
        try:
            with allowance(max(self.timeout, _LEAST_OWN_SECONDS)):
                for declaration in background:
                    theory.state(declaration.reference().data)
                theory.close()
                theory.instantiate()
                theory.quantify()
                request = Request(query(theory).text, "glance")
        except Overwork:
            return False
        return bool(theory.assertions) and self._ask(self.solvers[0], request, asking, True, None).result == "unsat"

    def _portfolio(
        self, problem: Problem, solver: str | None, seconds: float | None, cancel: Event | None
    ) -> Portfolio:
        def ask(name: str, request: Request) -> Answer:
            return self._ask(name, request, problem.obligation.context.declaration, not (solver or seconds), cancel)

        return Portfolio(problem, ask, (solver,) if solver else self.solvers, seconds or self.timeout)

    def _ask(self, solver: str, request: Request, about: Declaration, reuse: bool, cancel: Event | None) -> Answer:
        if cancel is not None and cancel.is_set():
            raise Cancelled
        key = solver, request._replace(values=tuple(request.values))
        if reuse and (answer := self._answers.get(key)):
            return answer
        self._write(request, about)
        answer = self._pool.ask(solver, request, cancel)
        if answer.result != "error":
            self._remembered += len(request.script)
            if self._remembered > _REMEMBERED_CHARACTERS:
                self._answers, self._remembered = {}, 0
            self._answers[key] = answer._replace(seconds=0.0) if answer.result == "unsat" else answer
        return answer

    def _write(self, request: Request, about: Declaration) -> None:
        if self._dump is not None:
            name = f"{next(self._dumped):04}-{re.sub(r'[^A-Za-z0-9_]', '_', about.name[:60])}.smt2"
            with open(os.path.join(self._dump, name), "w", encoding="ascii") as file:
                file.write(query_text(request))
