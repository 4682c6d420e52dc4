"""A file being proved: its derivations, the selection, and the history of actions."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from threading import Event, Lock
from typing import NamedTuple

from hoare2 import readers
from hoare2.elaborate.program import Program
from hoare2.kernel.derivation import Attempt, Derivation
from hoare2.kernel.goals import Obligation
from hoare2.kernel.recursion import root
from hoare2.logic.declarations import Declaration
from hoare2.proof.actions import Tactics
from hoare2.proof.checker import Verdict
from hoare2.proof.notation import Notation
from hoare2.proof.places import Place, clamped, unproved
from hoare2.proof.prover import Prover
from hoare2.proof.replay import Recorded, Stale, record
from hoare2.proof.session import Forget, Session, Step
from hoare2.syntax.diagnostics import InputError, render
from hoare2.syntax.source import Span

Progress = Callable[[str], None]
PENDING = "pending"


class _State(NamedTuple):
    """All that a view reads. It is replaced whole, so another thread never sees half of a change."""

    recorded: Recorded
    derivations: Mapping[Declaration, Derivation]
    verdicts: Mapping[Declaration, Verdict]
    """Of the declarations that have been checked."""

    stale: Mapping[Declaration, Mapping[int, Stale]]


class Workspace:
    """Opening one solves nothing; `check` does.

    Properties, `select` and the views never wait. The methods that take `cancel` solve: they run one
    at a time, on any thread, and raise `Cancelled` when that event is set. An action that is
    cancelled or refused changes nothing.
    """

    def __init__(
        self,
        path: str,
        prover: Prover,
        search_path: Sequence[str] = (),
        session_path: str | None = None,
        manual: bool = False,
        play: bool = False,
    ) -> None:
        """Without `session_path`, no session is read or written. `play` starts before the first step."""
        self.path, self.prover, self.manual = path, prover, manual
        self.notation = Notation()
        self.on_change: Callable[[], None] = lambda: None
        self.error: InputError | None = None
        """Why the last reload was refused."""

        self.facts_used: dict[int, tuple[Attempt, tuple[str, ...]]] = {}
        """By the identity of an attempt, which the entry keeps alive."""

        self._search_path = search_path
        self._lock = Lock()
        self._played = 0 if play else None
        self._selected: Place | None = None
        self._stamps: dict[str, object] = {}
        self._snapshots: dict[int, tuple[Step | Forget | None, _State]] = {}
        """The state at a length of the history, with the action that ends it, since the file was read."""

        self._state = self._loaded(Session(session_path))

    @property
    def program(self) -> Program:
        return self._state.recorded.program

    @property
    def session(self) -> Session:
        return self._state.recorded.session

    @property
    def declarations(self) -> list[Declaration]:
        return list(self._state.derivations)

    @property
    def named(self) -> Mapping[str, Declaration]:
        return self._state.recorded.own

    @property
    def derivations(self) -> Mapping[Declaration, Derivation]:
        return self._state.derivations

    @property
    def verdicts(self) -> Mapping[Declaration, Verdict]:
        return self._state.verdicts

    def status(self, declaration: Declaration) -> str:
        verdict = self._state.verdicts.get(declaration)
        return verdict.status if verdict else PENDING

    def usable(self, declaration: Declaration) -> bool:
        """Whether proofs may use a declaration. For one of another file, this may solve."""
        state = self._state
        if declaration in state.derivations:
            return self.status(declaration) == "verified"
        return state.recorded.checker.usable(declaration)

    def tactics(self) -> Tactics:
        return Tactics(self.program, self.prover, self.usable)

    @property
    def place(self) -> Place | None:
        """The selection, or as much of it as exists. Until the user moves, the first thing not proved."""
        state = self._state
        if self._selected:
            return self._carried(state, self._selected)
        for declaration, derivation in state.derivations.items():
            for path, _ in unproved(derivation):
                return Place(declaration, path)
        return next(map(Place, state.derivations), None)

    def select(self, place: Place) -> None:
        self._selected = place

    def resolve(self, place: Place | None = None) -> tuple[Place, Derivation]:
        """What a place, by default the selection, is in today's proofs, and its whole derivation."""
        place, state = place or self.place, self._state
        place = place and self._carried(state, place)
        if place is None:
            raise InputError(None, "this file has no `let`, `relate`, `def` or `lemma` to prove")
        return place, state.derivations[place.declaration]

    def node(self, place: Place | None = None) -> Derivation:
        place, derivation = self.resolve(place)
        return derivation.at(place.path)

    @property
    def steps(self) -> dict[int, Step]:
        """The recorded steps in force; in playback, those played so far."""
        return dict(list(self.session.steps.items())[: self._played])

    @property
    def playback(self) -> tuple[int, int] | None:
        return None if self._played is None else (self._played, len(self.session.steps))

    @property
    def stale(self) -> dict[int, Stale]:
        state = self._state
        found = [state.recorded.orphans(self.steps), *state.stale.values()]
        return dict(sorted(item for stale in found for item in stale.items()))

    @property
    def warnings(self) -> list[str]:
        recorded, session = self._state.recorded, self.session
        written = [render(warning, "warning") for warning in recorded.program.warnings]
        unsaved = session.trouble and f"not recorded: {session.trouble}"
        found = [unsaved, session.torn, *(stale.text for stale in self.stale.values()), *recorded.warnings, *written]
        return [warning for warning in found if warning]

    @property
    def session_status(self) -> str:
        session, stale = self.session, len(self.stale)
        if self.playback:
            return "step {} of {}".format(*self.playback)
        if session.path is None:
            return "no session"
        status = "session NOT saved" if session.trouble else "session saved" if session.done else "nothing recorded"
        return f"{status}, {stale} stale" if stale else status

    def edited(self) -> bool:
        """Whether the file, or one that it imports, has been saved since it was read."""
        return any(_stamp(path) != stamp for path, stamp in self._stamps.items())

    def close(self) -> None:
        self.session.close()
        self.prover.close()

    def check(self, cancel: Event | None = None, progress: Progress | None = None) -> None:
        """Replay, and outside `manual` search, each declaration that is pending."""
        with self._lock:
            self._check(cancel, progress)

    def reload(self, cancel: Event | None = None, progress: Progress | None = None) -> None:
        """Read the file again and check it. If it is refused, `error` says why and the proofs stay."""
        with self._lock:
            session = self.session
            try:
                state = self._loaded(session if session.written_here else Session(session.path))
            except InputError as error:
                self.error = error
                self.on_change()
                return
            self.error, self._snapshots, self.facts_used = None, {}, {}
            self._publish(state)
            self._check(cancel, progress)

    def act(
        self, action: str, phrase: Span, at: Place, cancel: Event | None = None, progress: Progress | None = None
    ) -> Derivation:
        """Carry out one of `session.ACTIONS` at a goal, record it, and give the goal's new derivation."""
        with self._lock:
            self._require_editable()
            place, derivation = self.resolve(at)
            if place.path != at.path or place.declaration.name != at.declaration.name:
                raise InputError(None, "that goal is no longer in the proof")
            (declaration, path), state = place, self._state
            tactics = state.recorded.tactics(cancel, progress)
            if declaration not in state.verdicts:
                state = self._rebuilt(state, declaration, self.steps, tactics, False)
                derivation = state.derivations[declaration]
            node = derivation.at(path)
            retried = action == "hint" and isinstance(node.goal, Obligation)
            finish = retried or (action in ("apply", "hint") and not self.manual)
            new = node if action == "auto" else tactics.perform(node, action, phrase, None)
            if finish or action == "auto":
                new = tactics.search.auto(new)
            if new is node and state is self._state:
                return node
            key = state.recorded.keys[declaration]
            step = record(key, derivation, path, action, phrase.text, finish)
            self._commit(step, self._with(state, declaration, derivation.replace(path, new)), cancel, progress)
            return new

    def forget(self, cancel: Event | None = None, progress: Progress | None = None) -> int:
        """Take the stale steps out of force, and count them."""
        with self._lock:
            self._require_editable()
            if positions := tuple(self.stale):
                self._commit(Forget(positions), self._state._replace(stale={}), cancel, progress)
            return len(positions)

    def travel(self, forward: bool, cancel: Event | None = None, progress: Progress | None = None) -> Step | Forget:
        """Undo or redo one action, be it of an earlier day; in playback, move by one step. Gives that action."""
        with self._lock:
            entry = self._rewound(forward) if self._played is None else self._sought(self._played, forward)
            if isinstance(entry, Step) and entry.declaration in self.named:
                self.select(Place(self.named[entry.declaration], tuple(turn.premise for turn in entry.path)))
            self._check(cancel, progress)
            self.on_change()
            return entry

    def _rewound(self, forward: bool) -> Step | Forget:
        session, direction = self.session, "redo" if forward else "undo"
        entries = session.undone if forward else session.done
        if not entries:
            raise InputError(None, f"there is nothing to {direction}")
        self._remember()
        session.record(direction)
        last, state = self._snapshots.get(len(session.done), (None, None))
        if state is None or last is not (session.done[-1] if session.done else None):
            entry = entries[-1]
            state = self._unchecked(self._state, [entry.declaration] if isinstance(entry, Step) else self.named)
        self._publish(state)
        return entries[-1]

    def _sought(self, played: int, forward: bool) -> Step:
        steps, index = list(self.session.steps.values()), played if forward else played - 1
        if not 0 <= index < len(steps):
            raise InputError(None, f"this is the {'end' if forward else 'start'} of the session")
        self._played = index + forward
        self._publish(self._unchecked(self._state, [steps[index].declaration]))
        return steps[index]

    def _require_editable(self) -> None:
        if self.playback:
            raise InputError(None, "a playback changes nothing; use `forward` and `back`, or open the file itself")

    def _loaded(self, session: Session) -> _State:
        # Stamps are taken before reading, so an edit that is saved meanwhile is seen as the next one.
        self._stamps = before = {path: _stamp(path) for path in (self.path, *self._stamps)}
        try:
            program = readers.load(self.path, self._search_path)
        except InputError as error:
            self._stamps = {**({error.path: _stamp(error.path)} if error.path else {}), **before}
            raise
        paths = [self.path, *(source.path for source in program.sources)]
        self._stamps = {path: before[path] if path in before else _stamp(path) for path in paths}
        recorded = Recorded(program, self.prover, session)
        state = _State(recorded, {d: Derivation(root(d)) for d in recorded.checker.declarations}, {}, {})
        recorded.checker.derivations.update(state.derivations)
        return state

    def _check(self, cancel: Event | None, progress: Progress | None) -> None:
        tactics, steps = self._state.recorded.tactics(cancel, progress), self.steps
        for declaration in self._state.derivations:
            if declaration not in self._state.verdicts:
                if progress:
                    progress(f"checking {declaration.name}")
                self._publish(self._rebuilt(self._state, declaration, steps, tactics, not self.manual))

    def _rebuilt(
        self, state: _State, declaration: Declaration, steps: Mapping[int, Step], tactics: Tactics, searching: bool
    ) -> _State:
        replay, stale = state.recorded.replayed(declaration, steps, tactics, searching)
        return self._with(state._replace(stale={**state.stale, declaration: stale}), declaration, replay.finished())

    def _with(self, state: _State, declaration: Declaration, derivation: Derivation) -> _State:
        """The state with another proof. If that changes its verdict, all that could use it is pending again."""
        checker = state.recorded.checker
        checker.derivations[declaration] = derivation
        try:
            verdict, before = checker.verdict(declaration), state.verdicts.get(declaration)
        finally:
            checker.derivations[declaration] = self._state.derivations[declaration]
        verdicts = {**state.verdicts, declaration: verdict}
        if verdict != before:
            order = list(state.derivations)
            for later in order[order.index(declaration) + 1 :] if len(verdicts) > 1 else ():
                if later in verdicts and (_trusted(verdict) or _trusted(before) or verdicts[later].status != "verified"):
                    del verdicts[later]
        return state._replace(derivations={**state.derivations, declaration: derivation}, verdicts=verdicts)

    def _unchecked(self, state: _State, keys: Iterable[str]) -> _State:
        """The state with these declarations, and all after them, pending."""
        order = list(state.recorded.own)
        first = min((order.index(key) for key in keys if key in order), default=len(order))
        earlier = list(state.derivations)[:first]
        return state._replace(verdicts={d: state.verdicts[d] for d in earlier if d in state.verdicts})

    def _commit(self, entry: Step | Forget, state: _State, cancel: Event | None, progress: Progress | None) -> None:
        self._remember()
        self._snapshots = {length: kept for length, kept in self._snapshots.items() if length <= len(self.session.done)}
        self.session.record(entry)
        was_checked = len(self._state.verdicts) == len(state.derivations)
        self._publish(state)
        if was_checked:
            self._check(cancel, progress)

    def _remember(self) -> None:
        done = self.session.done
        self._snapshots[len(done)] = (done[-1] if done else None, self._state)

    def _publish(self, state: _State) -> None:
        state.recorded.checker.derivations.update(state.derivations)
        self._state = state
        self.on_change()

    @staticmethod
    def _carried(state: _State, place: Place) -> Place | None:
        """A place of this or an earlier reading of the file: by its declaration's name, or else by its line."""
        declaration: Declaration | None = place.declaration
        if declaration not in state.derivations:
            name, line = place.declaration.name, place.declaration.span.line
            declaration = min(state.derivations, key=lambda d: (d.name != name, abs(d.span.line - line)), default=None)
        return declaration and Place(declaration, clamped(state.derivations[declaration], place.path))


def _trusted(verdict: Verdict | None) -> bool:
    return verdict is not None and verdict.status == "verified"


def _stamp(path: str) -> object:
    try:
        found = os.stat(path)
    except OSError:
        return None
    return found.st_mtime_ns, found.st_size, found.st_ino
