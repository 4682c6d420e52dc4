"""The proofs of a file at one moment. A change gives a new value, so another thread never sees half of it."""

from __future__ import annotations

from collections.abc import Mapping
from threading import Event
from typing import NamedTuple

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.recursion import root
from hoare2.logic.terms import Declaration
from hoare2.sessions.placement import Proof
from hoare2.sessions.recorded import Recorded
from hoare2.sessions.records import Entry, Step
from hoare2.syntax.diagnostics import InputError
from hoare2.verdicts.register import Verdict
from hoare2.workspace.places import Place, clamped


class Proofs(NamedTuple):
    recorded: Recorded
    derivations: Mapping[Declaration, Derivation]
    verdicts: Mapping[Declaration, Verdict]
    """A declaration without one is pending: its steps have yet to be replayed."""

    replayed: Mapping[Declaration, Proof]
    """The derivations with their steps. That of a pending declaration is out of date."""

    cautions: list[InputError] | None = None
    """The warnings about the program, once its assumptions have been tested for a contradiction."""

    @staticmethod
    def of(recorded: Recorded) -> Proofs:
        return Proofs(recorded, {d: Derivation(root(d)) for d in recorded.checker.declarations}, {}, {})

    def install(self) -> None:
        """Make these the proofs that the checker judges, and takes its lemmas from."""
        known = self.recorded.checker.derivations
        for declaration, derivation in self.derivations.items():
            if known.get(declaration) is not derivation:
                known[declaration] = derivation

    def with_proof(self, declaration: Declaration, proof: Proof, cancel: Event | None) -> Proofs:
        """Verdicts follow. What comes after a lemma that is won or lost has other facts, and is pending again."""
        checker, verdicts, later = self.recorded.checker, {}, False
        checker.derivations[declaration] = proof.derivation
        for other in self.derivations:
            before, later = self.verdicts.get(other), later or other is declaration
            if later and (before or other is declaration):
                verdicts[other] = checker.check(other, cancel)
                if other.kind in ("lemma", "def") and _verified(verdicts[other]) != _verified(before):
                    break
            elif before:
                verdicts[other] = before
        # A local function comes before the declaration that its verdict follows.
        verdicts.update({other: checker.verdict(other) for other in verdicts if other.within})
        derivations = {**self.derivations, declaration: proof.derivation}
        return self._replace(derivations=derivations, verdicts=verdicts, replayed={**self.replayed, declaration: proof})

    def pending_from(self, entry: Entry) -> Proofs:
        """With the declaration that an action may bear on, and all after it, to be replayed again."""
        order, key = list(self.recorded.own), entry.declaration if isinstance(entry, Step) else ""
        first = order.index(key) if key in order else 0
        earlier = list(self.derivations)[:first]
        return self._replace(verdicts={d: self.verdicts[d] for d in earlier if d in self.verdicts})

    def carried(self, place: Place) -> Place | None:
        """A place of this or an earlier reading of the file: by its declaration's name, or else by its line."""
        declaration: Declaration | None = place.declaration
        if declaration not in self.derivations:
            name, line = place.declaration.name, place.declaration.span.line
            declaration = min(self.derivations, key=lambda d: (d.name != name, abs(d.span.line - line)), default=None)
        return Place(declaration, clamped(self.derivations[declaration], place.path)) if declaration else None


def _verified(verdict: Verdict | None) -> bool:
    return verdict is not None and verdict.status == "verified"
