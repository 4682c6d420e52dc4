"""The proofs of a program's declarations, and what they add up to."""

from __future__ import annotations

from collections.abc import Callable
from threading import Event, RLock
from typing import NamedTuple

from hoare2.elaborate.program import Program
from hoare2.kernel.derivation import Derivation
from hoare2.kernel.recursion import root
from hoare2.logic.declarations import ASSUMED, CHECKED, Declaration
from hoare2.proof.prover import Prover
from hoare2.proof.search import Progress, Search
from hoare2.proof.threads import each
from hoare2.syntax.diagnostics import InputError

_EXPECTATIONS = ("expect", "expect_scaled", "mean")
_UNBOUNDED_NOISE = ("lap", "lap_acc", "gauss")
"""Over these an expectation may be infinite, and the prelude's types take each one to be a real."""


class Verdict(NamedTuple):
    status: str
    """verified, failed, unknown, admitted or blocked."""

    rests_on: tuple[str, ...] = ()
    blockers: tuple[Declaration, ...] = ()
    """The declarations that it uses, even indirectly, and whose own proofs are not complete."""


class _Proofs(dict[Declaration, Derivation]):
    """Verdicts are forgotten when a proof that one of them read is replaced."""

    def __init__(self) -> None:
        super().__init__()
        self.verdicts: dict[Declaration, Verdict] = {}
        self.lock = RLock()

    def __setitem__(self, declaration: Declaration, derivation: Derivation) -> None:
        with self.lock:
            super().__setitem__(declaration, derivation)
            if declaration in self.verdicts:
                self.verdicts.clear()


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
        self.derivations = _Proofs()
        self._start = start or (lambda declaration: Derivation(root(declaration)))
        self._locks: dict[Declaration, RLock] = {}
        self._uses: dict[Declaration, tuple[Derivation, tuple[Declaration, ...]]] = {}
        self._settled: dict[Declaration, Derivation | None] = {}

    def check(self, declaration: Declaration, cancel: Event | None = None, progress: Progress | None = None) -> Verdict:
        """Search for its proof unless it has one, and likewise for all that it uses."""
        # A proof uses only earlier declarations, so these locks are always taken in one order.
        with self._locks.setdefault(declaration, RLock()):
            if declaration.kind in CHECKED and declaration not in self.derivations:
                search = Search(self.prover, lambda other: self.usable(other, cancel), cancel, progress)
                self.derivations[declaration] = search.auto(self._start(declaration), quick=declaration.presumed)
            proof = self.derivations.get(declaration)
            if declaration not in self._settled or self._settled[declaration] is not proof:
                for other in self.uses(declaration):
                    self.check(other, cancel)
                self._settled[declaration] = proof
        return self.verdict(declaration)

    def check_all(self, progress: Progress | None = None) -> None:
        each(lambda declaration: self.check(declaration, progress=progress), self.declarations, self.prover.jobs)

    def usable(self, declaration: Declaration, cancel: Event | None = None) -> bool:
        """Whether the solvers may be told its statement unasked. A proof that leans on a `let` is blocked with it."""
        if declaration.kind not in ("lemma", "def") or declaration.presumed:
            return True
        return self.check(declaration, cancel).status == "verified"

    def uses(self, declaration: Declaration) -> tuple[Declaration, ...]:
        """The other declarations that its text or its proof names."""
        proof = self.derivations.get(declaration)
        if proof is None or (declaration.presumed and proof.status != "proved"):
            return declaration.uses
        if self._uses.get(declaration, (None,))[0] is not proof:
            found = {other for _, node in proof.walk() for other in node.uses}
            ordered = sorted(found - {declaration}, key=lambda other: (other.name, other.span.start))
            self._uses[declaration] = proof, tuple(dict.fromkeys([*declaration.uses, *ordered]))
        return self._uses[declaration][1]

    def verdict(self, declaration: Declaration) -> Verdict:
        """Its status, by the proofs as they stand. It calls no solver: what is not checked yet is unknown."""
        with self.derivations.lock:
            if declaration not in self.derivations.verdicts:
                self.derivations.verdicts[declaration] = self._judge(declaration)
            return self.derivations.verdicts[declaration]

    def _own_status(self, declaration: Declaration) -> str:
        proof = self.derivations.get(declaration)
        if declaration.kind not in CHECKED or (proof and (proof.status == "proved" or declaration.presumed)):
            return "verified"
        return proof.status if proof and proof.status in ("failed", "admitted") else "unknown"

    def _assumed(self, declaration: Declaration) -> bool:
        if declaration.presumed and declaration.kind == "lemma":
            return declaration in self.derivations and self.derivations[declaration].status != "proved"
        return declaration.presumed or declaration.kind in ASSUMED

    def _judge(self, declaration: Declaration) -> Verdict:
        rests_on: set[str] = set()
        blockers: dict[Declaration, None] = {}
        for other in self.uses(declaration):
            verdict = self.verdict(other)
            rests_on.update(verdict.rests_on)
            blockers.update(dict.fromkeys(verdict.blockers))
            if self._assumed(other):
                rests_on.add(other.name)
            if verdict.status not in ("verified", "blocked"):
                blockers[other] = None
        status = self._own_status(declaration)
        if blockers and (status == "verified" or (status == "admitted" and not self.admits(tuple(blockers)))):
            status = "blocked"
        return Verdict(status, tuple(sorted(rests_on)), tuple(blockers))

    def admits(self, declarations: tuple[Declaration, ...]) -> bool:
        """Whether nothing but an `assume` stands between each of them and a proof."""
        return all(self._own_status(declaration) in ("verified", "admitted") for declaration in declarations)

    def warnings(self) -> list[InputError]:
        """The reader's warnings, and those about assumptions that may not hold together."""
        warnings = [*self.program.warnings, *filter(None, map(self._divergence, self.declarations))]
        assumptions = tuple(
            d for d in self.program.everything if d.kind == "param" or (d.is_statement and self._assumed(d))
        )
        if assumptions and self.prover.contradictory(assumptions, self.usable):
            counts = range(1, len(assumptions) + 1)
            last = next(assumptions[n - 1] for n in counts if self.prover.contradictory(assumptions[:n], self.usable))
            message = f"the parameters and axioms up to `{last.name}` are contradictory, so later proofs are vacuous"
            warnings.append(InputError(last.span, message))
        return warnings

    def _divergence(self, declaration: Declaration) -> InputError | None:
        rests_on = (self.program.lookup(name, declaration) for name in self.verdict(declaration).rests_on)
        primitives = [found.name for found in rests_on if found and found.prelude]
        mean, noise = ([name for name in primitives if name in group] for group in (_EXPECTATIONS, _UNBOUNDED_NOISE))
        if not mean or not noise:
            return None
        message = f"`{mean[0]}` is assumed to be finite, which it need not be over `{noise[0]}`"
        return InputError(
            declaration.span, f"{message}, so `{declaration.name}` may be false; `mean01` is always finite"
        )
