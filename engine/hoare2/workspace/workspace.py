"""A file being proved: the actions that change its proofs, and their history."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import reduce
from threading import Event, Lock
from typing import NamedTuple

from hoare2 import readers
from hoare2.elaborate.loader import new_program
from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import Obligation
from hoare2.logic.terms import Declaration
from hoare2.report import DeclarationReport, FileReport
from hoare2.search.driver import Search
from hoare2.sessions.actions import Progress, Tactics
from hoare2.sessions.bodies import joined, to_body
from hoare2.sessions.fates import NOT_NEEDED, REPLACED, STALE, Fate
from hoare2.sessions.journal import Session
from hoare2.sessions.placement import Placed, Proof
from hoare2.sessions.recorded import Recorded
from hoare2.sessions.recording import changes_nothing, step_of
from hoare2.sessions.records import Entry, Forget, Step, Travel, new_id
from hoare2.sessions.traces import left_behind
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Source, Span
from hoare2.verdicts.prover import Prover
from hoare2.workspace.glimpse import glimpsed
from hoare2.workspace.places import Place
from hoare2.workspace.proofs import Proofs
from hoare2.workspace.splicing import replace
from hoare2.workspace.viewpoint import Viewpoint
from hoare2.workspace.watch import Watch
from hoare2.workspace.writing import Writer, Writing

__all__ = ["Place", "Workspace"]


class Acted(NamedTuple):
    derivation: Derivation
    """Of the goal that was acted on."""

    step: Step | None = None
    """None if nothing changed, and so nothing was recorded."""


class Workspace(Viewpoint):
    """Opening one solves nothing; `check` does.

    The methods that take `cancel` solve: they run one at a time, on any thread, and raise `Cancelled`
    when that event is set. An action that is cancelled or refused changes nothing.
    """

    def __init__(
        self,
        path: str,
        prover: Prover,
        search_path: Sequence[str] = (),
        session_path: str | None = None,
        manual: bool = False,
        play: bool = False,
        watched: bool = False,
    ) -> None:
        """Without `session_path`, no session is read or written. `play` starts before the first step.

        `watched`: someone looks on, so a file with errors opens, and a slow declaration shows its tree meanwhile.
        """
        self.path, self._search_path, self._watched = path, search_path, watched
        self.on_change: Callable[[], None] = lambda: None
        """Called, on the thread that made it, after each change."""

        self._lock = Lock()
        self._watch = Watch(path, search_path)
        self._snapshots: dict[int, tuple[Entry | None, Proofs]] = {}
        """The proofs at a length of the history, with the action that ends it, since the file was read."""

        try:
            program, errors = self._watch.load(), []
        except InputError as error:
            if not (watched and error.span):
                raise
            program, errors = new_program(Source(path, "")), readers.errors(error, search_path)
        super().__init__(Proofs.of(Recorded(program, prover, Session(session_path))), manual, play)
        self.errors, self.unread = errors, bool(errors)
        self._proofs.install()
        self._look_around()

    def edited(self) -> bool:
        """Whether the file, one that it imports or a session of theirs has been changed from outside."""
        return self._watch.edited() or self.session.changed()

    def report(self) -> FileReport:
        """The proofs as they stand, as `check` reports them."""
        with self._changing():
            declarations = [DeclarationReport(self._proofs.recorded.checker, d) for d in self.declarations]
            return FileReport(self.path, declarations, self.errors)

    def close(self) -> None:
        self.prover.close()

    def check(self, cancel: Event | None = None, progress: Progress | None = None) -> None:
        """Replay, and outside `manual` search, each declaration that is pending."""
        with self._changing():
            self._check(cancel, progress)

    def reload(self, cancel: Event | None = None, progress: Progress | None = None) -> None:
        """Read the file again and check it. If it is refused, `error` says why and the proofs stay."""
        with self._changing():
            try:
                self.session.notice()
                proofs = Proofs.of(Recorded(self._watch.load(), self.prover, self.session.refreshed()))
            except InputError as error:
                self.errors = readers.errors(error, self._search_path)
                self.on_change()
                return
            self._snapshots, self.facts_used, self.closing, self.advice = {}, {}, {}, {}
            self.notation = self.notation._replace(program=proofs.recorded.program)
            self.errors, self.unread = [], False
            self._publish(proofs)
            self._look_around()
            self._check(cancel, progress)

    def act(
        self, action: str, phrase: Span, at: Place, cancel: Event | None = None, progress: Progress | None = None
    ) -> Acted:
        """Carry out one of `records.ACTIONS` at a goal, and record it if it changes the proof."""
        with self._changing(editing=True):
            place, _ = self.resolve(at)
            declaration, path = place
            if path != at.path or declaration.name != at.declaration.name:
                raise InputError(None, "that goal is no longer in the proof")
            proofs = self._proofs
            if declaration not in proofs.verdicts:
                proofs = self._replayed(declaration, False, cancel, progress)
            proof, tactics = proofs.replayed[declaration], proofs.recorded.tactics(cancel, progress)
            if proofs.carried(place) != place:
                raise InputError(None, "that goal is not checked yet; `check` goes on where it was cancelled")
            node = proof.derivation.at(path)
            retried = action == "hint" and isinstance(node.goal, Obligation)
            finish = retried or (action in ("apply", "hint") and not self.manual)
            new = node if action == "auto" else tactics.perform(node, action, phrase)
            if finish or action == "auto":
                new = tactics.search.auto(new)
            # A broken solver says nothing about the goal, and would make every later `check` exit with 3.
            if changes_nothing(action, node, new) or (action == "solver" and new.status == "error"):
                kept = new if new.attempts else node
                self._publish(proofs.with_proof(declaration, proof.with_subtree(path, kept), cancel))
                return Acted(kept)
            step = step_of(proofs.recorded, proof, path, action, phrase.text, new)._replace(finish=finish)
            if _breaks(step, proof, new, tactics):
                proof = proof._replace(blamed=proof.blamed | {step.id})
            proof = proof.with_step(Placed(step, path), new)
            self._commit(step, proofs.with_proof(declaration, proof, cancel), cancel, progress)
            return Acted(new, step)

    def hint_all(
        self, phrase: Span, declaration: Declaration, cancel: Event | None = None, progress: Progress | None = None
    ) -> Acted:
        """Give a hint to the body of a declaration. The steps that were taken inside it stay, under the hint."""
        with self._changing(editing=True):
            declaration, recorded = self.resolve(Place(declaration))[0].declaration, self._proofs.recorded
            tactics, steps = recorded.tactics(cancel, progress), self.steps.values()
            replaced = {id_ for step in steps for id_ in step.replaces}
            over = recorded.retraced(declaration, [s for s in steps if s.whole and s.id not in replaced], tactics)
            spine, path = to_body(over.derivation)
            new = tactics.perform(spine[-1], "hint", phrase)
            if changes_nothing("hint", spine[-1], new):
                return Acted(spine[-1])
            step = step_of(recorded, over._replace(derivation=joined(spine, path)), path, "hint", phrase.text, new)
            step = step._replace(finish=not self.manual, whole=True)
            proofs = self._replayed(declaration, not self.manual, cancel, progress, step)
            self._commit(step, proofs, cancel, progress)
            return Acted(proofs.derivations[declaration], step)

    def writing(self, declaration: Declaration, lemmas: bool, cancel: Event | None = None) -> Writing:
        """How its steps, and perhaps the lemmas that search found, would go into the source. It changes nothing."""
        self._require_editing()
        proofs = self._proofs
        place = proofs.carried(Place(declaration))
        return Writer(proofs, place.declaration if place else declaration, self._search_path, cancel).writing(lemmas)

    def write(self, writing: Writing, cancel: Event | None = None, progress: Progress | None = None) -> None:
        """Change the file, unless it has been edited since, and only then take the written steps out of force."""
        with self._changing(editing=True):
            replace(self.path, writing.before, writing.after)
            if writing.dropped:
                self.session.record(Forget(new_id(), tuple(step.id for step in writing.dropped)))
        self.reload(cancel, progress)

    def forget(self, cancel: Event | None = None, progress: Progress | None = None) -> list[Fate]:
        """Take the steps that are stale or not needed out of force, and give them."""
        with self._changing(editing=True):
            idle = [fate for fate in self.fates.values() if fate.kind in (STALE, NOT_NEEDED)]
            replaced = {fate.step.id: fate.step for fate in self.fates.values() if fate.kind == REPLACED}
            gone = [fate.step for fate in idle]
            for step in gone:  # what they replaced would else come back
                gone += [replaced.pop(id_) for id_ in step.replaces if id_ in replaced]
            if gone:
                self._commit(Forget(new_id(), tuple(step.id for step in gone)), self._proofs, cancel, progress)
            return idle

    def drop(self, steps: Sequence[Step], cancel: Event | None = None, progress: Progress | None = None) -> None:
        """Take steps out of force. Those that were taken under them look for new places."""
        with self._changing(editing=True):
            proofs = reduce(Proofs.pending_from, steps, self._proofs)
            self._commit(Forget(new_id(), tuple(step.id for step in steps)), proofs, cancel, progress)

    def travel(self, forward: bool, cancel: Event | None = None, progress: Progress | None = None) -> Entry:
        """Undo or redo one action, be it of an earlier day; in playback, move by one step. Gives that action."""
        with self._changing():
            if self.unread:
                self.resolve()
            entry = self._rewound(forward) if self._played is None else self._sought(self._played, forward)
            if isinstance(entry, Step) and (home := self._proofs.recorded.homes([entry]).get(entry.id)):
                self.select(Place(home, entry.premises))
            self._check(cancel, progress)
            self.on_change()
            return entry

    def _rewound(self, forward: bool) -> Entry:
        session, direction = self.session, "redo" if forward else "undo"
        entries = session.undone if forward else session.done
        if not entries:
            raise InputError(None, f"there is nothing to {direction}")
        entry = entries[-1]
        self._remember()
        session.record(Travel(direction, entry.id))
        last, proofs = self._snapshots.get(len(session.done), (None, None))
        if proofs is None or last is not (session.done[-1] if session.done else None):
            proofs = self._proofs.pending_from(entry)
        self._publish(proofs)
        return entry

    def _sought(self, played: int, forward: bool) -> Step:
        steps, index = list(self.session.steps.values()), played if forward else played - 1
        if not 0 <= index < len(steps):
            raise InputError(None, f"this is the {'end' if forward else 'start'} of the session")
        self._played = index + forward
        self._publish(self._proofs.pending_from(steps[index]))
        return steps[index]

    def _require_editing(self) -> None:
        if self.playback:
            raise InputError(None, "a playback changes nothing; use `forward` and `back`, or open the file itself")

    @contextmanager
    def _changing(self, editing: bool = False) -> Iterator[None]:
        if editing:
            self._require_editing()
        with self._lock:
            try:
                yield
            finally:
                self._proofs.install()

    def _check(self, cancel: Event | None, progress: Progress | None) -> None:
        for declaration in self.declarations:
            if declaration not in self.verdicts:
                if progress:
                    progress(f"checking {declaration.name}")
                searched = not (self.manual or self.playback)
                with self._glimpsed(declaration) if self._watched and searched else nullcontext():
                    self._publish(self._replayed(declaration, not self.manual, cancel, progress))
        if self._proofs.cautions is None:
            self._publish(self._proofs._replace(cautions=self._proofs.recorded.checker.warnings()))

    @contextmanager
    def _glimpsed(self, declaration: Declaration) -> Iterator[None]:
        # A copy marks this moment, so that a tree that comes late is not shown.
        proofs = self._proofs = self._proofs._replace()

        def begin(over: Event) -> tuple[Derivation, Search]:
            tactics = self.tactics(over)
            return proofs.recorded.retraced(declaration, self.steps.values(), tactics).derivation, tactics.search

        def show(derivation: Derivation) -> None:
            self._glimpse = proofs, proofs._replace(derivations={**proofs.derivations, declaration: derivation})
            self.on_change()

        try:
            with glimpsed(begin, show):
                yield
        finally:
            self._proofs = self._proofs._replace()
            self.on_change()

    def _replayed(
        self, declaration: Declaration, searching: bool, cancel: Event | None, progress: Progress | None, *more: Step
    ) -> Proofs:
        proofs, recorded, searched = self._proofs, self._proofs.recorded, False
        if self.playback:
            # A proof that was begun by hand is shown growing from its open root.
            first = next(iter(recorded.steps_of(declaration, self.session.steps.values())[0]), None)
            searched = first is None or bool(first.path) or first.finish or first.action in ("reopen", "solver")
            searching = False
        replay = recorded.replay(declaration, [*self.steps.values(), *more], recorded.tactics(cancel, progress))
        return proofs.with_proof(declaration, replay.with_search() if searching else replay.by_hand(searched), cancel)

    def _look_around(self) -> None:
        self._left_behind = list(left_behind(self.program, self.session.path)) if self.session.path else []

    def _commit(self, entry: Entry, proofs: Proofs, cancel: Event | None, progress: Progress | None) -> None:
        self._remember()
        self._snapshots = {length: kept for length, kept in self._snapshots.items() if length <= len(self.session.done)}
        self.session.record(entry)
        was_checked = len(self.verdicts) == len(self.derivations)
        self._publish(proofs)
        if was_checked:
            self._check(cancel, progress)

    def _remember(self) -> None:
        done = self.session.done
        self._snapshots[len(done)] = (done[-1] if done else None, self._proofs)

    def _publish(self, proofs: Proofs) -> None:
        proofs.install()
        self._proofs = proofs
        self.on_change()


def _breaks(step: Step, proof: Proof, new: Derivation, tactics: Tactics) -> bool:
    """Whether `check` would prove the goal before this step, and will not after it."""
    node = proof.derivation.at(step.premises)
    if new.status == "proved":
        return False
    if step.finish:
        return tactics.search.auto(node).status == "proved"
    # Search will finish what is left open, but without the rules and hints that were dropped.
    return node.status == "proved" and any(p.step.guides for p in proof.dropped_by(step.action, step.premises, new))
