"""A program with its sessions: its own, and those beside the files that it imports."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from threading import Event

from hoare2.elaborate.program import Program
from hoare2.kernel.derivation import Derivation
from hoare2.kernel.recursion import root
from hoare2.logic.declarations import CHECKED
from hoare2.logic.terms import Declaration
from hoare2.search.checker import Checker
from hoare2.sessions import SUFFIX
from hoare2.sessions.actions import Progress, Tactics
from hoare2.sessions.editions import Editions
from hoare2.sessions.fates import STALE, Fate, fates
from hoare2.sessions.journal import Session
from hoare2.sessions.placement import Proof, unproved
from hoare2.sessions.records import Step
from hoare2.sessions.repeating import Repeater
from hoare2.sessions.replay import Replay
from hoare2.sessions.retracing import Retracing
from hoare2.sessions.traces import RecordedStep, drop_command
from hoare2.syntax.source import Source
from hoare2.verdicts.prover import Prover


class Recorded:
    def __init__(self, program: Program, prover: Prover, session: Session) -> None:
        self.program, self.prover, self.session = program, prover, session
        self.editions = Editions()
        self.keys: dict[Declaration, str] = {}
        """What a session calls each declaration: its name, and `name#2` for a second of that name."""

        self._files: dict[Declaration, Source] = {}
        self._named: dict[Source, dict[str, Declaration]] = {program.source: {}}
        self._sessions = {program.source: session}
        self._replayed: dict[Declaration, Proof] = {}
        self._renamed: dict[Source, dict[str, Declaration]] = {}
        own, counts = set(program.declarations), Counter[object]()
        for declaration in program.everything:
            if declaration.kind in CHECKED and not declaration.prelude:
                source, name = program.source if declaration in own else declaration.span.source, declaration.name
                counts[source, name] += 1
                self.keys[declaration] = name if counts[source, name] == 1 else f"{name}#{counts[source, name]}"
                self._files[declaration] = source
                self._named.setdefault(source, {})[self.keys[declaration]] = declaration
                if source not in self._sessions:
                    self._sessions[source] = Session(session.path and source.path + SUFFIX)
        self.checker = Checker(program, prover, self._start)
        self.own = {self.keys[declaration]: declaration for declaration in self.checker.declarations}

    def tactics(self, cancel: Event | None = None, progress: Progress | None = None) -> Tactics:
        return Tactics(self.program, self.prover, lambda other: self.checker.usable(other, cancel), cancel, progress)

    def homes(self, steps: Collection[Step], source: Source | None = None) -> dict[str, Declaration]:
        """By id, the declaration of each step that has one: the one of its name, or else that one renamed."""
        source = source or self.program.source
        named = self._named[source]
        homes = {step.id: named[step.declaration] for step in steps if step.declaration in named}
        if len(homes) < len(steps):
            if source not in self._renamed:
                # Of two that say the same, it is more likely the one without steps of its own.
                likely = sorted(named.values(), key=lambda declaration: declaration not in homes.values())
                self._renamed[source] = {self.editions.edition(declaration): declaration for declaration in likely}
            editions = self._renamed[source]
            renamed = {step.declaration: editions[step.edition] for step in steps if step.edition in editions}
            homes = {step.id: renamed[step.declaration] for step in steps if step.declaration in renamed} | homes
        return homes

    def steps_of(self, declaration: Declaration, steps: Collection[Step]) -> tuple[list[Step], list[Step]]:
        """Its own steps, and those that have no declaration."""
        homes = self.homes(steps, self._files[declaration])
        strays = [] if declaration.presumed else [step for step in steps if step.id not in homes]
        return [step for step in steps if homes.get(step.id) is declaration], strays

    def replay(self, declaration: Declaration, steps: Collection[Step], tactics: Tactics) -> Replay:
        return Replay(Repeater(declaration, self.program, tactics, self.editions), *self.steps_of(declaration, steps))

    def retraced(self, declaration: Declaration, steps: Collection[Step], tactics: Tactics) -> Proof:
        """The rules and hints among the steps, where their paths lead. Nothing is finished."""
        own = [step for step in self.steps_of(declaration, steps)[0] if step.action != "solver"]
        return Retracing(Repeater(declaration, self.program, tactics, self.editions), own).retried(searching=True)

    def fates(
        self, steps: Mapping[int, Step], proofs: Mapping[Declaration, Proof], source: Source | None = None
    ) -> list[Fate]:
        named = self._named[source or self.program.source].values()
        known = {declaration: proofs[declaration] for declaration in named if declaration in proofs}
        return list(fates(steps, self.homes(steps.values(), source), known, len(known) == len(named)))

    def warnings(self, own: bool, search_path: Sequence[str] = ()) -> Iterator[str]:
        """About what the checker has replayed of imported files' sessions, and with `own` of the program's too."""
        for source, session in self._sessions.items():
            imported = source is not self.program.source
            if own or imported:
                yield from filter(None, [session.torn])
                for fate in self.fates(session.steps, self._replayed, source):
                    # The program's own failures are reported with their causes.
                    if fate.warning and (imported or fate.kind == STALE):
                        command = drop_command(source.path, session.path or "", fate.number, search_path)
                        yield f"{session.path}: {fate.warning}; `{command}` drops it"

    def causes(self, declaration: Declaration) -> dict[Derivation, RecordedStep]:
        """For each leaf that is not proved, the step that answers for it, if one does."""
        proof = self._replayed[declaration]
        numbers = {step.id: number for number, step in self.session.steps.items()}
        found = ((leaf, proof.cause(path)) for path, leaf in unproved(proof.derivation))
        return {
            leaf: RecordedStep(self.session.path or "", numbers[p.step.id], p.step.text, p.step.id in proof.blamed)
            for leaf, p in found
            if p
        }

    def _start(self, declaration: Declaration) -> Derivation:
        proof = Proof(Derivation(root(declaration)))
        if declaration in self.keys:
            steps = self._sessions[self._files[declaration]].steps.values()
            if any(self.steps_of(declaration, steps)):
                proof = self.replay(declaration, steps, self.tactics()).with_search()
        self._replayed[declaration] = proof
        return proof.derivation
