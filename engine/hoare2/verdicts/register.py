"""The proofs of a program's declarations, and what they add up to."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache
from threading import RLock
from typing import NamedTuple

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.recursion import root
from hoare2.logic.declarations import CHECKED, UNCHECKED
from hoare2.logic.terms import Declaration, subterms


class Verdict(NamedTuple):
    status: str
    """verified, failed, unknown, admitted or blocked."""

    rests_on: tuple[str, ...] = ()
    blockers: tuple[Declaration, ...] = ()
    """The declarations that it uses, even indirectly, and whose own proofs are not complete."""


class Register(Mapping[Declaration, Derivation]):
    """The derivation of each declaration's own goal. Verdicts are forgotten when a proof that they read is replaced."""

    def __init__(self) -> None:
        self._proofs: dict[Declaration, Derivation] = {}
        self._verdicts: dict[Declaration, Verdict] = {}
        self._uses: dict[Declaration, tuple[Derivation, tuple[Declaration, ...]]] = {}
        self._lock = RLock()

    def __setitem__(self, declaration: Declaration, derivation: Derivation) -> None:
        if type(derivation) is not Derivation or derivation.goal != root(declaration):
            raise ValueError(f"this is not a derivation of the goal of `{declaration.name}`")
        with self._lock:
            self._proofs[declaration] = derivation
            if declaration in self._verdicts:
                self._verdicts.clear()

    def __getitem__(self, declaration: Declaration) -> Derivation:
        return self._proofs[declaration]

    def __iter__(self) -> Iterator[Declaration]:
        return iter(self._proofs)

    def __len__(self) -> int:
        return len(self._proofs)

    def uses(self, declaration: Declaration) -> tuple[Declaration, ...]:
        """The other declarations that its text or its proof names."""
        proof = self.get(declaration)
        if proof is None or (declaration.presumed and proof.status != "proved"):
            return declaration.uses
        if self._uses.get(declaration, (None,))[0] is not proof:
            found = {other for _, node in proof.walk() for other in node.uses}
            ordered = sorted(found - {declaration}, key=lambda other: (other.name, other.span.start))
            self._uses[declaration] = proof, tuple(dict.fromkeys([*declaration.uses, *ordered]))
        return self._uses[declaration][1]

    def verdict(self, declaration: Declaration) -> Verdict:
        """Its status, by the proofs as they stand. It calls no solver: what is not checked yet is unknown."""
        around, outer = list[Declaration](), declaration.within
        while outer:
            around.append(outer)
            outer = outer.within
        with self._lock:
            return self._judge(declaration, *around) if around else self._as_used(declaration)

    def _as_used(self, declaration: Declaration) -> Verdict:
        """To its callers a local function is a declaration like any other: they prove the types of its captures."""
        if declaration not in self._verdicts:
            self._verdicts[declaration] = self._judge(declaration)
        return self._verdicts[declaration]

    def _own_status(self, declaration: Declaration) -> str:
        proof = self.get(declaration)
        if declaration.kind not in CHECKED or (proof and (proof.status == "proved" or declaration.presumed)):
            return "admitted" if _assumes(declaration) else "verified"
        return proof.status if proof and proof.status in ("failed", "admitted") else "unknown"

    def assumed(self, declaration: Declaration) -> bool:
        if declaration.presumed and declaration.kind == "lemma":
            return declaration in self and self[declaration].status != "proved"
        if declaration.prelude and declaration.name == "integrable":
            return False  # a word in the type of `expect`, which is listed itself
        return declaration.presumed or declaration.kind in UNCHECKED

    def _judge(self, declaration: Declaration, *around: Declaration) -> Verdict:
        rests_on: set[str] = set()
        blockers: dict[Declaration, None] = {}
        for other in (*self.uses(declaration), *around):
            verdict = self._as_used(other)
            rests_on.update(verdict.rests_on)
            blockers.update(dict.fromkeys(verdict.blockers))
            if self.assumed(other):
                rests_on.add(other.name)
            if verdict.status not in ("verified", "blocked"):
                blockers[other] = None
        blockers.pop(declaration, None)
        status = self._own_status(declaration)
        if blockers and (status == "verified" or (status == "admitted" and not self.admits(tuple(blockers)))):
            status = "blocked"
        return Verdict(status, tuple(sorted(rests_on)), tuple(blockers))

    def admits(self, declarations: tuple[Declaration, ...]) -> bool:
        """Whether nothing but an `assume` stands between each of them and a proof."""
        return all(self._own_status(declaration) in ("verified", "admitted") for declaration in declarations)


@lru_cache(maxsize=1 << 10)
def _assumes(declaration: Declaration) -> bool:
    """Whether its text holds an `assume`, be it in a place that the proof never reaches."""
    code = subterms(*filter(None, (declaration.body, declaration.right)))
    return any(term.op == "assume" and term.data != "trust" for term in code)
