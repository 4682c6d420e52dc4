"""How each kind of solver is run. A driver serves one request at a time."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress

from hoare2.solvers.child import Child, Deadline
from hoare2.solvers.replies import ASK_REASON, completed, follow_up, replies, verdict
from hoare2.solvers.requests import Answer, Request, SolverError, query_text
from hoare2.solvers.sexpressions import SExpression

_END = "end of reply"
_MOST_SECONDS = {"glance": 0.05, "quick": 1.0}
_NAMED = re.compile(r":named\s+(\|[^|]*\||[^\s()]+)")


class Driver(ABC):
    def __init__(self, name: str, command: Sequence[str], seed: int) -> None:
        self.name = name
        self.command = command
        self.seed = seed
        self._child: Child | None = None

    @abstractmethod
    def solve(self, request: Request, seconds: float, deadline: Deadline) -> Answer:
        """After an exception, `stop` makes the driver usable again."""

    def start(self) -> Child:
        if self._child and not self._child.alive:
            self.stop()
        self._child = self._child or self._launch()
        return self._child

    def stop(self) -> None:
        child, self._child = self._child, None
        if child:
            child.kill()

    def _launch(self) -> Child:
        return Child(self.command)


class Batch(Driver):
    """Any program that reads an SMT-LIB file from standard input. Each run is a process of its own."""

    def solve(self, request: Request, seconds: float, deadline: Deadline) -> Answer:
        text = self._text(request)
        answer = Answer(verdict(self._run(text, 1, deadline)[0]), self.name)
        if question := follow_up(request, answer.result):
            # Asked in the first run, it would draw an error whenever the verdict is the other one.
            again, reply = self._run(text + question, 2, deadline)
            if again != answer.result:
                raise SolverError("gave two different answers to one query")
            return completed(answer, request, reply)
        return answer

    def _text(self, request: Request) -> str:
        return query_text(request)

    def _run(self, text: str, count: int, deadline: Deadline) -> list[SExpression]:
        output = self.start().finish(text + "(exit)\n", deadline)
        self.stop()
        return replies(output, count)


class Yices(Batch):
    def solve(self, request: Request, seconds: float, deadline: Deadline) -> Answer:
        if re.search(r"\((?:declare-datatypes?|forall|exists)\s", request.script):
            return Answer("unknown", self.name, reason="yices has no datatypes or quantifiers")
        answer = super().solve(request._replace(core=False), seconds, deadline)
        if request.core and answer.result == "unsat":  # its nonlinear solver cannot tell which ones it used
            return answer._replace(core=tuple(name.strip("|") for name in _NAMED.findall(request.script)))
        return answer

    def _text(self, request: Request) -> str:
        return query_text(request, "QF_UFNIRA")


class Resident(Driver):
    """A process that answers query after query, each within a budget of the solver's own resource units.

    A budget runs out at the same point however busy the machine is, and well before the clock does.
    """

    units_per_second: int
    """Of the time limit. An idle machine spends them about five times as fast."""

    def _budget(self, request: Request, seconds: float) -> str:
        seconds = min(seconds, _MOST_SECONDS.get(request.effort, seconds))
        return _limit(round(min(seconds * self.units_per_second, 2**31 - 1)) or 1)

    def _ask(self, text: str, deadline: Deadline) -> SExpression:
        ending = (f"{_END}\n", f'"{_END}"\n')  # z3 echoes without the standard's quotes
        return replies(self.start().exchange(f'{text}(echo "{_END}")\n', ending, deadline), 1)[0]

    def _afresh(self, text: str, request: Request, deadline: Deadline) -> Answer:
        answer = Answer(verdict(self._ask(f"(reset)\n{text}", deadline)), self.name)
        question = ASK_REASON if answer.result == "unknown" else follow_up(request, answer.result)
        return completed(answer, request, self._ask(question, deadline)) if question else answer


class Cvc5(Resident):
    units_per_second = 100_000

    def solve(self, request: Request, seconds: float, deadline: Deadline) -> Answer:
        query = f"(set-option :seed {self.seed})\n{query_text(request)}"
        if request.effort != "full":
            return self._afresh(self._budget(request, seconds) + query, request, deadline)
        instantiate = "(set-option :enum-inst true)\n"
        answer = self._afresh(instantiate + self._budget(request, seconds) + query, request, deadline)
        if answer.result == "unknown":
            # Coverings decide polynomials that linearisation cannot, but each of their units takes far longer.
            coverings = "(set-option :nl-cov true)\n(set-option :nl-ext light)\n"
            return self._afresh(coverings + self._budget(request, seconds / 100) + query, request, deadline)
        return answer


class Z3(Resident):
    """A reset costs ten times what most queries do, so z3 first has a glance between `push` and `pop`.

    Earlier queries sway the cost of a glance, by a factor of two or three. It gets a twentieth of the
    quick budget, and whatever it leaves open is solved after a reset, as are all models and cores.
    """

    units_per_second = 400_000

    _blank = False
    """Whether the process holds no declaration, assertion or option of an earlier query."""

    def solve(self, request: Request, seconds: float, deadline: Deadline) -> Answer:
        if not request.core:
            with suppress(SolverError):  # if the fault is the query's, it comes up again below
                result = self._glance(request.script, deadline)
                if result == "unsat" or (not request.values and (result == "sat" or request.effort == "glance")):
                    return Answer(result, self.name)
        self.start()
        self._blank = False
        # Options survive a reset. The budget comes late, as z3 rejects an assertion that exhausts it.
        options = f"(set-option :produce-unsat-cores {str(request.core).lower()})\n{_limit(0)}"
        check = f"{request.script}\n{self._budget(request, seconds)}(check-sat)\n{_limit(0)}"
        answer = self._afresh(f"{options}(push)\n{check}", request, deadline)
        if answer.result == "unknown" and request.effort == "full":
            # Without a `push`, z3 preprocesses the query and picks a procedure to suit it.
            return self._afresh(options + check, request, deadline)
        return answer

    def _glance(self, script: str, deadline: Deadline) -> str:
        self.start()
        reset = "" if self._blank else "(reset)\n(set-option :produce-unsat-cores false)\n"
        self._blank = False
        check = f"{_limit(round(self.units_per_second * _MOST_SECONDS['glance']))}(check-sat)\n{_limit(0)}"
        result = verdict(self._ask(f"{reset}(push)\n{script}\n{check}(pop)\n", deadline))
        self._blank = True
        return result

    def _launch(self) -> Child:
        seeds = [f"{parameter}={self.seed}" for parameter in ("smt.random_seed", "sat.random_seed", "nlsat.seed")]
        child = Child([*self.command, "-in", *seeds])
        child.send("(push)\n(pop)\n")  # z3 builds its solver now, while the caller has other work
        self._blank = True
        return child


def _limit(units: int) -> str:
    """0 is no limit."""
    return f"(set-option :reproducible-resource-limit {units})\n"
