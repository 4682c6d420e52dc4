"""Searching for the proof of each declaration, and of all that it uses."""

from __future__ import annotations

from collections.abc import Callable
from threading import Event, RLock

from hoare2.elaborate.program import Program
from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import Obligation
from hoare2.kernel.recursion import root
from hoare2.logic.declarations import CHECKED
from hoare2.logic.terms import Declaration
from hoare2.search.driver import Search, Tally
from hoare2.search.slips import empty_claim
from hoare2.syntax.diagnostics import InputError
from hoare2.threads import each
from hoare2.verdicts.prover import Prover
from hoare2.verdicts.register import Register, Verdict


class Checker:
    """Imported and prelude declarations are checked like any other, once a proof needs them.

    `start(declaration)` gives the proof that search goes on from. Assign to `derivations[d]` to
    replace a proof, then call `check(d)` so that what the new proof uses is checked too.
    """

    def __init__(
        self, program: Program, prover: Prover, start: Callable[[Declaration], Derivation] | None = None
    ) -> None:
        self.program = program
        self.prover = prover
        self.declarations = [d for d in program.declarations if d.kind in CHECKED]
        self.derivations = Register()
        self._start = start or (lambda declaration: Derivation(root(declaration)))
        self._locks: dict[Declaration, RLock] = {}
        self._settled: dict[Declaration, Derivation | None] = {}

    def check(self, declaration: Declaration, cancel: Event | None = None, progress: Tally | None = None) -> Verdict:
        """Search for its proof unless it has one, and likewise for all that it uses."""
        # A proof uses only earlier declarations, so these locks are always taken in one order.
        with self._locks.setdefault(declaration, RLock()):
            if declaration.kind in CHECKED and declaration not in self.derivations:
                search = Search(self.prover, lambda other: self.usable(other, cancel), cancel, progress)
                self.derivations[declaration] = search.auto(self._start(declaration), quick=declaration.presumed)
            proof = self.derivations.get(declaration)
            if declaration not in self._settled or self._settled[declaration] is not proof:
                for other in self.derivations.uses(declaration):
                    self.check(other, cancel)
                self._settled[declaration] = proof
        return self.verdict(declaration)

    def check_all(self, progress: Tally | None = None) -> None:
        each(lambda declaration: self.check(declaration, progress=progress), self.declarations, self.prover.jobs)

    def usable(self, declaration: Declaration, cancel: Event | None = None) -> bool:
        """Whether the solvers may be told its statement unasked. A proof that leans on a `let` is blocked with it."""
        if declaration.kind not in ("lemma", "def") or declaration.presumed:
            return True
        return self.check(declaration, cancel).status == "verified"

    def verdict(self, declaration: Declaration) -> Verdict:
        return self.derivations.verdict(declaration)

    def warnings(self) -> list[InputError]:
        """The reader's warnings, and those about assumptions that cannot hold together or claims that are empty."""
        warnings = list(self.program.warnings)
        assumptions = tuple(
            d for d in self.program.everything if d.kind == "param" or (d.is_statement and self.derivations.assumed(d))
        )
        if assumptions and self.prover.contradictory(assumptions, self.usable):
            counts = range(1, len(assumptions) + 1)
            last = next(assumptions[n - 1] for n in counts if self.prover.contradictory(assumptions[:n], self.usable))
            message = f"the parameters and axioms up to `{last.name}` are contradictory, so later proofs are vacuous"
            return [*warnings, InputError(last.span, message)]
        called = {other for declaration in self.declarations for other in declaration.uses}
        verified = (d for d in self.declarations if self.verdict(d).status == "verified")
        return [*warnings, *filter(None, (empty_claim(d, d in called, self._at_a_glance) for d in verified))]

    def _at_a_glance(self, obligation: Obligation) -> bool:
        return self.prover.at_a_glance(obligation, self.usable)
