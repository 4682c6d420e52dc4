"""The side of a workspace that only looks: its proofs, its selection and its warnings. Nothing here waits."""

from __future__ import annotations

from collections.abc import Mapping
from threading import Event

from hoare2.elaborate.program import Program
from hoare2.kernel.derivation import Attempt, Derivation, Path
from hoare2.logic.terms import Declaration
from hoare2.printing.notation import Notation
from hoare2.sessions.actions import Tactics
from hoare2.sessions.fates import AT_FAULT, STALE, Fate
from hoare2.sessions.journal import Session
from hoare2.sessions.placement import unproved
from hoare2.sessions.records import Step
from hoare2.syntax.diagnostics import InputError, render
from hoare2.verdicts.register import Verdict
from hoare2.workspace.places import Place
from hoare2.workspace.proofs import Proofs

PENDING = "checking"


class Viewpoint:
    def __init__(self, proofs: Proofs, manual: bool, play: bool) -> None:
        self.manual = manual
        self.notation = Notation(program=proofs.recorded.program)
        self.folding = True
        """Whether the context leaves out the facts that only restate the type of a call."""

        self.prover = proofs.recorded.prover
        self.facts_used: dict[int, tuple[Attempt, tuple[str, ...] | None]] = {}
        """By the identity of an attempt, which the entry keeps alive."""

        self.closing: dict[tuple[Derivation, Path], tuple[tuple[str, str], ...]] = {}
        """For a goal of a derivation, the commands that were seen to prove it, each with its reason."""

        self.advice: dict[Derivation, str] = {}
        """For a derivation that overspends, what would verify."""

        self.errors: list[InputError] = []
        """Why the file was refused when it was last read."""

        self.unread = False
        """Whether it has always been refused, so that there is no program."""

        self._proofs = proofs
        self._glimpse: tuple[Proofs, Proofs] | None = None
        """Proofs, and the same with the tree so far of the declaration that is being solved."""

        self._played = 0 if play else None
        self._selected: Place | None = None
        self._fates: tuple[Proofs, tuple[object, ...], dict[int, Fate]] | None = None
        self._left_behind: list[str] = []

    @property
    def error(self) -> InputError | None:
        return next(iter(self.errors), None)

    @property
    def _shown(self) -> Proofs:
        proofs, glimpse = self._proofs, self._glimpse
        return glimpse[1] if glimpse and glimpse[0] is proofs else proofs

    def solving(self, declaration: Declaration) -> bool:
        """Whether its derivation is only a glimpse of the one that is being made."""
        return self._shown.derivations.get(declaration) is not self._proofs.derivations.get(declaration)

    @property
    def program(self) -> Program:
        return self._proofs.recorded.program

    @property
    def session(self) -> Session:
        return self._proofs.recorded.session

    @property
    def declarations(self) -> list[Declaration]:
        return list(self._proofs.derivations)

    @property
    def named(self) -> Mapping[str, Declaration]:
        return self._proofs.recorded.own

    @property
    def derivations(self) -> Mapping[Declaration, Derivation]:
        return self._shown.derivations

    @property
    def verdicts(self) -> Mapping[Declaration, Verdict]:
        return self._proofs.verdicts

    def status(self, declaration: Declaration) -> str:
        """That of its verdict, or "checking", or "error" where a solver is missing or broken."""
        proofs = self._proofs
        if (verdict := proofs.verdicts.get(declaration)) is None:
            return PENDING
        return "error" if proofs.derivations[declaration].status == "error" else verdict.status

    def usable(self, declaration: Declaration) -> bool:
        """Whether the solvers may be told its statement. For one of another file, this may solve."""
        proofs = self._proofs
        if declaration in proofs.derivations and declaration.kind in ("lemma", "def") and not declaration.presumed:
            return self.status(declaration) == "verified"
        return proofs.recorded.checker.usable(declaration)

    def tactics(self, cancel: Event | None = None) -> Tactics:
        """To try an action out."""
        return Tactics(self.program, self.prover, self.usable, cancel)

    @property
    def place(self) -> Place | None:
        """The selection, or as much of it as exists. Until the user moves, the first thing not proved."""
        return self._placed(self._shown, self._selected)

    def select(self, place: Place) -> None:
        self._selected = place

    def resolve(self, place: Place | None = None) -> tuple[Place, Derivation]:
        """What a place, by default the selection, is in today's proofs, and its whole derivation."""
        proofs = self._shown
        place = self._placed(proofs, place or self._selected)
        if self.unread:
            raise InputError(None, "the file has errors; `edit` opens it at the first")
        if place is None:
            raise InputError(None, "this file has no `let`, `relate`, `def` or `lemma` to prove")
        return place, proofs.derivations[place.declaration]

    def node(self, place: Place | None = None) -> Derivation:
        place, derivation = self.resolve(place)
        return derivation.at(place.path)

    @property
    def steps(self) -> dict[int, Step]:
        """The recorded steps in force, by their numbers; in playback, those played so far."""
        return {} if self.unread else dict(list(self.session.steps.items())[: self._played])

    @property
    def playback(self) -> tuple[int, int] | None:
        return None if self._played is None else (self._played, len(self.session.steps))

    @property
    def fates(self) -> dict[int, Fate]:
        """What has become of each of those steps."""
        proofs, state, known = self._proofs, (self.session.steps, self._played), self._fates
        if not known or known[0] is not proofs or known[1] != state:
            checked = {declaration: proofs.replayed[declaration] for declaration in proofs.verdicts}
            found = proofs.recorded.fates(self.steps, checked)
            known = self._fates = proofs, state, {fate.number: fate for fate in found}
        return known[2]

    @property
    def stale(self) -> dict[int, Fate]:
        return {number: fate for number, fate in self.fates.items() if fate.kind == STALE}

    def cause(self, place: Place) -> Fate | None:
        """The recorded step that answers for a goal."""
        proof = self._proofs.replayed.get(place.declaration)
        placed = proof and proof.cause(place.path)
        return next((fate for fate in self.fates.values() if fate.step.id == placed.step.id), None) if placed else None

    def found_lemmas(self, declaration: Declaration) -> int:
        proof = self._proofs.replayed.get(declaration)
        return len(proof.found_lemmas()) if proof else 0

    @property
    def cautions(self) -> list[InputError]:
        """The warnings about the program itself."""
        return self._proofs.cautions or self.program.warnings

    def cautions_about(self, declaration: Declaration) -> list[InputError]:
        whole, placed = declaration.span, ((caution, caution.span) for caution in self.cautions if caution.span)
        return [c for c, span in placed if span.source is whole.source and whole.start <= span.start < whole.end]

    @property
    def warnings(self) -> list[str]:
        proofs, session = self._proofs, self.session
        written = [render(warning, "warning") for warning in self.cautions]
        unsaved = session.trouble and f"not recorded: {session.trouble}"
        steps = [
            fate.warning + f", and `check` fails until you `drop {number}`" * (fate.kind == AT_FAULT)
            for number, fate in self.fates.items()
        ]
        others = [*proofs.recorded.warnings(own=False), *self._left_behind]
        return list(filter(None, [unsaved, session.torn, *steps, *others, *written]))

    @property
    def session_status(self) -> str:
        session, stale = self.session, len(self.stale)
        if self.playback:
            return "step {} of {}".format(*self.playback)
        if session.path is None:
            return "no session"
        status = "session NOT saved" if session.trouble else "session saved" if session.done else "nothing recorded"
        return f"{status}, {stale} stale" if stale else status

    @staticmethod
    def _placed(proofs: Proofs, place: Place | None) -> Place | None:
        if place:
            return proofs.carried(place)
        for declaration, derivation in proofs.derivations.items():
            for path, _ in unproved(derivation):
                return Place(declaration, path)
        return next(map(Place, proofs.derivations), None)
