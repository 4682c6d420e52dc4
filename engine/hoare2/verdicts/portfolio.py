"""Which solver gets which query of an obligation, and with how much effort."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from hoare2.encoding.problem import Problem
from hoare2.encoding.queries import (
    Query,
    cheap_queries,
    costly_queries,
    matched_queries,
    quantified_query,
    query,
    split_queries,
)
from hoare2.encoding.sequents import Source
from hoare2.kernel.derivation import Attempt, claim_seal
from hoare2.logic.terms import Declaration
from hoare2.solvers.requests import Answer, Request, query_text

Ask = Callable[[str, Request], Answer]

_QUICK_SHARE, _FULL_SHARE = 0.5, 0.4
"""Of an obligation's time limit, what one query may take."""

_sealed = claim_seal()
_CHARACTERS_A_UNIT, _UNDECIDED = 2500, {"glance": 3, "quick": 20, "full": 200}
_MOST_RETRIES = 3
INCOMPLETE = "the goal does not follow from the facts as far as they were unfolded and instantiated"


def _text(each: Query, solver: str, named: bool = False) -> str:
    return each.spelled(datatypes=solver != "yices", named=named)


class Portfolio:
    """The work on one obligation. The later solvers get what the first leaves undecided."""

    def __init__(self, problem: Problem, ask: Ask, solvers: tuple[str, ...], seconds: float) -> None:
        self._problem, self._ask, self._solvers, self._limit = problem, ask, solvers, seconds
        self._spent = self._spent_in_vain = self._spent_aside = 0.0
        self._work = 0
        self._answers: dict[str, tuple[Query, Answer]] = {}
        self._queries, self._answer = [Query({}, "")], Answer("unknown", solvers[0])
        """The latest answer, and the queries that got it: just one, unless the goal was split."""

    @property
    def settled(self) -> bool:
        return self._answer.result in ("unsat", "error")

    def try_cheaply(self) -> None:
        for group in split_queries(self._problem):
            if not self._wanted(_QUICK_SHARE):
                break
            self._try_together(group)
        queries = cheap_queries(self._problem)
        self._try_quickly(islice(queries, 1))
        if self._answer.result == "unknown":  # products inside the definitions may be all that is in the way
            self._try_quickly(query(self._problem.theory(depth)) for depth in (0,))
        self._try_quickly(queries)

    def try_quantifiers(self) -> None:
        """Matching, then one glance: a solver given quantifiers seldom stops by itself where there is no proof."""
        self._try_quickly(matched_queries(self._problem))
        if self._wanted(_QUICK_SHARE) and (each := quantified_query(self._problem)):
            answer = self._timed(self._solvers[0], each, "glance", _QUICK_SHARE)
            if answer.result == "unsat":
                self._queries, self._answer = [each], answer

    def try_hard(self) -> None:
        """The costly queries; then, smallest first, those that a small budget did not decide."""
        self._try_quickly(costly_queries(self._problem))
        undecided = [pair for pair in self._answers.values() if pair[1].result == "unknown"]
        for each, answer in sorted(undecided, key=lambda pair: len(pair[0].text))[:_MOST_RETRIES]:
            for solver in self._solvers[answer.reason == "timeout" :]:
                if self._wanted(_FULL_SHARE) and self._answers[each.text][1].result != "sat":
                    self._try(solver, each, "full", _FULL_SHARE)

    def ask(self, request: Request) -> Answer:
        """A question on the side, such as for a model. These have a time limit of their own."""
        seconds = self._limit * _QUICK_SHARE
        if self._spent_aside >= seconds:
            return Answer("unknown", self._solvers[0], reason="timeout")
        answer = self._ask(self._solvers[0], request._replace(seconds=seconds))
        self._spent_aside += answer.seconds
        return answer

    def needed(self) -> list[Source]:
        """The sources in an unsatisfiable core of the proof; all of them, if none is found."""
        needed: list[Source] = []
        for each in self._queries:
            request = Request(
                _text(each, self._answer.solver, named=True), "full", core=True, seconds=self._limit * _FULL_SHARE
            )
            answer = self._ask(self._answer.solver, request)
            core, sources = set(answer.core), enumerate(each.assertions.values())
            needed += [source for i, source in sources if answer.result != "unsat" or f"a{i}" in core]
        return needed

    def attempt(self) -> Attempt:
        """Without a proof, it shows the first query that was left undecided, or else the first of all."""
        shown, answer = self._queries[0], self._answer
        if not self.settled and self._answers:
            shown, answer = min(self._answers.values(), key=lambda pair: pair[1].result == "sat")
        result = {"unsat": "proved", "error": "error"}.get(answer.result, "unknown")
        reason = INCOMPLETE if answer.result == "sat" else answer.reason
        script, uses = (
            query_text(Request(_text(shown, answer.solver))),
            self._uses() if result == "proved" else frozenset(),
        )
        attempt = Attempt(
            self._problem.obligation, result, answer.solver, self._spent, script, reason, uses, None, self._work
        )
        return _sealed(attempt) if result == "proved" else attempt

    def _uses(self) -> frozenset[Declaration]:
        """Where a report would name an assumption, it is worth a core to leave out those that were not needed."""
        uses = {s for each in self._queries for s in each.assertions.values() if isinstance(s, Declaration)}
        statements = {declaration for declaration in uses if declaration.is_statement}
        background = self._problem.obligation.context.declaration.background
        if len(statements) > 1 and any(d.kind == "axiom" or d.presumed for d in background):
            uses -= statements.difference(self.needed())
        return frozenset(uses)

    def _wanted(self, share: float) -> bool:
        """Whether there is need and time for another query. Decided ones may fill the limit, as on a busy machine."""
        return not self.settled and self._spent < self._limit and self._spent_in_vain <= self._limit * (1 - share)

    def _try_quickly(self, queries: Iterator[Query]) -> None:
        while self._wanted(_QUICK_SHARE) and (each := next(queries, None)):
            if each.text not in self._answers:
                self._try(self._solvers[0], each, "quick", _QUICK_SHARE)

    def _try(self, solver: str, each: Query, effort: str, share: float) -> None:
        self._queries, self._answer = [each], self._timed(solver, each, effort, share)
        self._answers[each.text] = each, self._answer

    def _try_together(self, group: Iterable[Query]) -> None:
        answer, queries = self._answer, []
        for each in group:
            queries.append(each)
            answer = self._timed(self._solvers[0], each, "quick", _QUICK_SHARE)
            if answer.result != "unsat":
                break
        if answer.result in ("unsat", "error"):
            self._queries, self._answer = queries, answer

    def _timed(self, solver: str, each: Query, effort: str, share: float) -> Answer:
        answer = self._ask(solver, Request(_text(each, solver), effort, seconds=self._limit * share))
        self._work += 1 + len(each.text) // _CHARACTERS_A_UNIT + _UNDECIDED[effort] * (answer.result == "unknown")
        self._spent += answer.seconds
        self._spent_in_vain += answer.seconds if answer.result == "unknown" else 0
        return answer
