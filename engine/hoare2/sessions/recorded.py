"""A program with its sessions: its own, and those beside the files that it imports."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from threading import Event

from hoare2.elaborate.program import Program
from hoare2.kernel.derivation import Derivation
from hoare2.kernel.recursion import root
from hoare2.logic.declarations import CHECKED
from hoare2.logic.terms import Declaration
from hoare2.search.checker import Checker
from hoare2.sessions import SUFFIX
from hoare2.sessions.actions import Progress, Tactics
from hoare2.sessions.journal import Session, Step
from hoare2.sessions.replay import Replay, Stale
from hoare2.verdicts.prover import Prover


class Recorded:
    def __init__(self, program: Program, prover: Prover, session: Session) -> None:
        self.program, self.prover, self.session = program, prover, session
        self.warnings: list[str] = []
        """About the torn lines and stale steps of what the checker has replayed."""

        self.keys: dict[Declaration, str] = {}
        """What a session calls each declaration: its name, and `name#2` for a second of that name."""

        self._sessions: dict[Declaration, Session] = {}
        own, sessions, counts = set(program.declarations), {program.source: session}, Counter[object]()
        for declaration in program.everything:
            if declaration.kind in CHECKED and not declaration.prelude:
                source, name = program.source if declaration in own else declaration.span.source, declaration.name
                counts[source, name] += 1
                self.keys[declaration] = name if counts[source, name] == 1 else f"{name}#{counts[source, name]}"
                if source not in sessions:
                    sessions[source] = Session(session.path and source.path + SUFFIX)
                    self.warnings += filter(None, [sessions[source].torn])
                self._sessions[declaration] = sessions[source]
        self.checker = Checker(program, prover, self._start)
        self.own = {self.keys[declaration]: declaration for declaration in self.checker.declarations}

    def tactics(self, cancel: Event | None = None, progress: Progress | None = None) -> Tactics:
        return Tactics(self.program, self.prover, lambda other: self.checker.usable(other, cancel), cancel, progress)

    def steps_of(self, declaration: Declaration, steps: Mapping[int, Step]) -> dict[int, Step]:
        return {position: step for position, step in steps.items() if step.declaration == self.keys[declaration]}

    def orphans(self, steps: Mapping[int, Step]) -> dict[int, Stale]:
        reason = "the file no longer has this declaration"
        return {position: Stale(step, reason) for position, step in steps.items() if step.declaration not in self.own}

    def _start(self, declaration: Declaration) -> Derivation:
        if declaration not in self.keys:
            return Derivation(root(declaration))
        session = self._sessions[declaration]
        replay = Replay(declaration, self.tactics(), self.steps_of(declaration, session.steps))
        self.warnings += [f"{session.path}: {step.text}" for step in replay.stale.values()]
        return replay.retried(searching=True)
