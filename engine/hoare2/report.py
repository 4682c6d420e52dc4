"""What checking a file found: the classes of the Python API, and their JSON."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

from hoare2.elaborate.program import Program
from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import Obligation
from hoare2.logic.terms import Declaration, Term
from hoare2.readers import errors, load
from hoare2.search.checker import Checker
from hoare2.search.driver import Tally
from hoare2.sessions import SUFFIX
from hoare2.sessions.opening import with_sessions
from hoare2.sessions.traces import RecordedStep, left_behind, not_found
from hoare2.solvers import SolverError
from hoare2.syntax.diagnostics import InputError
from hoare2.verdicts.prover import Prover

FORMAT = 1
Json = dict[str, Any]
Causes = Mapping[Derivation, RecordedStep]


class Diagnostic(NamedTuple):
    """An error or a warning. `line` and `column` are 1 if it is about the whole file."""

    path: str
    line: int
    column: int
    message: str


class ObligationReport:
    """A leaf of a derivation: an obligation, or a goal that was left open."""

    def __init__(self, parent: Derivation | None, leaf: Derivation, step: RecordedStep | None, of: Program) -> None:
        goal, self._program = leaf.goal, of
        self.node, self.parent, self.step = leaf, parent, step
        self.rule = (parent and parent.rule) or "Lemma"
        self.line, self.column = goal.span.line, goal.span.column
        self.status = leaf.status if leaf.status in ("proved", "failed", "admitted") else "unknown"
        self.why = goal.why if isinstance(goal, Obligation) else f"search has no rule for {goal.role} here"
        self.attempt = next((attempt for attempt in reversed(leaf.attempts) if attempt.result == leaf.status), None)
        self.solver = self.attempt.solver if self.attempt else None
        self.seconds = sum(attempt.seconds for attempt in leaf.attempts)
        self.counterexample = self.attempt.counterexample if self.attempt else None

    @property
    def goal(self) -> str:
        return self.phrased()

    def phrased(self, part: Term | None = None) -> str:
        """The goal, or a part of it, as source text."""
        from hoare2.printing.abbreviations import abbreviations
        from hoare2.printing.goals import goal_text, phrased

        goal = self.node.goal
        known = abbreviations(self._program, goal.context.declaration)
        return phrased(part, goal.context, known) if part else goal_text(goal, known)

    def to_json(self) -> Json:
        keys = ("rule", "line", "column", "goal", "why", "status", "solver")
        found = self.counterexample
        counterexample = found and {"values": found.values, "confirmed": found.confirmed, "notes": list(found.notes)}
        entry = {key: getattr(self, key) for key in keys}
        step = self.step and self.step._asdict()
        return {**entry, "seconds": round(self.seconds, 4), "counterexample": counterexample, "step": step}


def _leaves(root: Derivation, causes: Causes, program: Program) -> Iterator[ObligationReport]:
    pending: list[tuple[Derivation | None, Derivation]] = [(None, root)]
    while pending:
        parent, node = pending.pop()
        if node.rule is None:
            yield ObligationReport(parent, node, causes.get(node), program)
        else:
            pending += [(node, premise) for premise in reversed(node.premises)]


class DeclarationReport:
    def __init__(self, checker: Checker, declaration: Declaration, causes: Causes = MappingProxyType({})) -> None:
        self._causes, self._program = causes, checker.program
        self.advice: str | None = None
        verdict = checker.verdict(declaration)
        self.declaration, self.derivation = declaration, checker.derivations[declaration]
        self.name, self.line = declaration.name, declaration.span.line
        self.status, self.rests_on = verdict.status, verdict.rests_on
        self.blocked_by = tuple(blocker.name for blocker in verdict.blockers)
        self.only_assumes = checker.derivations.admits((declaration, *verdict.blockers))

    @cached_property
    def obligations(self) -> list[ObligationReport]:
        return list(_leaves(self.derivation, self._causes, self._program))

    def to_json(self) -> Json:
        entry = {"name": self.name, "line": self.line, "status": self.status, "rests_on": list(self.rests_on)}
        entry |= {"blocked_by": list(self.blocked_by), "advice": self.advice}
        return {**entry, "obligations": [o.to_json() for o in self.obligations]}


class FileReport:
    def __init__(
        self,
        path: str,
        declarations: Sequence[DeclarationReport] = (),
        refusals: Sequence[InputError] = (),
        cautions: Sequence[InputError] = (),
    ) -> None:
        self.path = path
        self.declarations = list(declarations)
        self.refusals, self.cautions = refusals, cautions
        self.errors = [self._placed(error) for error in refusals]
        self.warnings = [self._placed(warning) for warning in cautions]

    def _placed(self, error: InputError) -> Diagnostic:
        line, column = (error.span.line, error.span.column) if error.span else (1, 1)
        return Diagnostic(error.path or self.path, line, column, error.message)

    @property
    def verified(self) -> bool:
        return self.exit_status() == 0

    def exit_status(self, allow_assume: bool = False, strict: bool = False) -> int:
        passed = all(d.only_assumes if allow_assume else d.status == "verified" for d in self.declarations)
        return 2 if self.errors else 0 if passed and not (strict and self.warnings) else 1

    def to_json(self) -> Json:
        return {
            "path": self.path,
            "errors": [error._asdict() for error in self.errors],
            "warnings": [warning._asdict() for warning in self.warnings],
            "declarations": [declaration.to_json() for declaration in self.declarations],
        }


def require_solvers(derivations: Iterable[Derivation]) -> None:
    """Raises SolverError for the first obligation that met a missing or broken solver."""
    for derivation in derivations:
        if derivation.status == "error":
            broken = next(node for _, node in derivation.walk() if node.attempts and node.status == "error")
            raise SolverError(broken.attempts[-1].reason)


def check_file(
    path: str,
    prover: Prover,
    search_path: Sequence[str],
    session: str | None,
    progress: Tally | None = None,
    named: bool = False,
) -> FileReport:
    """Raises SolverError: a broken solver says nothing about the program. Call it through `threads.deeply`.

    `named`: the user gave the session's path, so it should be there even if it is the usual one.
    """
    try:
        program = load(path, search_path)
        recorded = with_sessions(program, prover, session)
    except InputError as error:
        return FileReport(path, refusals=errors(error, search_path))
    checker = recorded.checker if recorded else Checker(program, prover)
    checker.check_all(progress)
    require_solvers(checker.derivations.values())
    cautions, notes = checker.warnings(), list(recorded.warnings(True, search_path)) if recorded else []
    if session is not None:
        notes += [*(not_found(session) if named or session != path + SUFFIX else ()), *left_behind(program, session)]
    reports = [DeclarationReport(checker, d, recorded.causes(d) if recorded else {}) for d in checker.declarations]
    for report in reports:
        if report.status in ("failed", "unknown"):
            from hoare2.search.advice import advice

            report.advice = advice(report.derivation, prover, checker.usable) or None
    return FileReport(path, reports, cautions=[*cautions, *(InputError(None, note) for note in notes)])
