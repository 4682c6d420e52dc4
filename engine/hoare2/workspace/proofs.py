"""The proofs of a file at one moment. A change gives a new value, so another thread never sees half of it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from threading import Event
from typing import NamedTuple

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.recursion import root
from hoare2.logic.terms import Declaration
from hoare2.sessions.recorded import Recorded
from hoare2.sessions.replay import Stale
from hoare2.syntax.diagnostics import InputError
from hoare2.verdicts.register import Verdict
from hoare2.workspace.places import Place, clamped


class Proofs(NamedTuple):
    recorded: Recorded
    derivations: Mapping[Declaration, Derivation]
    verdicts: Mapping[Declaration, Verdict]
    """A declaration without one is pending: its steps have yet to be replayed."""

    stale: Mapping[Declaration, Mapping[int, Stale]]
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

    def with_proof(self, declaration: Declaration, derivation: Derivation, cancel: Event | None) -> Proofs:
        """Verdicts follow. What comes after a lemma that is won or lost has other facts, and is pending again."""
        checker, verdicts, later = self.recorded.checker, {}, False
        checker.derivations[declaration] = derivation
        for other in self.derivations:
            before, later = self.verdicts.get(other), later or other is declaration
            if later and (before or other is declaration):
                verdicts[other] = checker.check(other, cancel)
                if other.kind in ("lemma", "def") and _verified(verdicts[other]) != _verified(before):
                    break
            elif before:
                verdicts[other] = before
        return self._replace(derivations={**self.derivations, declaration: derivation}, verdicts=verdicts)

    def pending_from(self, keys: Iterable[str]) -> Proofs:
        """With these declarations, and all after them, to be replayed again."""
        order = list(self.recorded.own)
        first = min((order.index(key) for key in keys if key in order), default=len(order))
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
