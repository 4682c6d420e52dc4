"""From a declaration's recorded steps to its proof. Every rule is applied, and every obligation proved, again."""

from __future__ import annotations

from collections.abc import Sequence

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.recursion import root
from hoare2.sessions.pairing import Pairing, alike
from hoare2.sessions.placement import Placed, Proof, shortfall, under, unproved
from hoare2.sessions.records import Step
from hoare2.sessions.repeating import Repeater
from hoare2.sessions.resemblance import CLOSE
from hoare2.sessions.retracing import Retracing

_SUSPECTS = 8
"""For so many steps, at most, a failing proof is sought again without them."""


class Replay:
    """`strays` are the steps of declarations that are gone. One of those may be this one, renamed and edited."""

    def __init__(self, repeater: Repeater, steps: Sequence[Step], strays: Sequence[Step] = ()) -> None:
        self._repeater, self._search, self._steps = repeater, repeater.search, steps
        self._choices, self._strays = _choices(steps), _choices(strays)

    def by_hand(self, searched: bool = False) -> Proof:
        """Search finishes only what the steps left to it, unless a rule or a hint needs a new place."""
        retracing = Retracing(self._repeater, self._steps, searched)
        proof = retracing.finished()
        lost = {step.id for step in self._choices if step.guides and step.id in retracing.lost}
        if not lost:
            return proof._replace(stale=retracing.lost)
        found = self.with_search()
        return found if lost & found.ids else proof._replace(stale=retracing.lost)

    def with_search(self) -> Proof:
        retracing = Retracing(self._repeater, self._steps)
        first = retracing.retried(searching=True)
        reasons = dict(retracing.lost)
        lost = [step for step in self._choices if step.id in reasons]
        if lost or self._strays:
            first = self._glanced(first, lost)
        first = first.with_subtree((), self._search.auto(first.derivation))
        if first.derivation.status in ("proved", "error"):
            return first

        unaided = self._search.auto(Derivation(root(self._repeater.declaration)))
        held = [placed for placed in first.placed if self._holds(placed, first, unaided)]
        tops = [placed.path for placed in held if placed.step.guides]
        meant = all(any(under(path, top) for top in tops) for path, _ in unproved(first.derivation))
        # Version 1 cannot tell whether the declaration was edited.
        current = sum(bool(placed.step.edition) for placed in held) == len(first.placed)
        untouched = current and not lost and not self._strays and unaided.status != "proved"
        proof = first
        if retracing.crowded or not (meant or untouched):
            pairing = Pairing(self._repeater, self._choices, self._strays, quick=False)
            second = pairing.paired(Proof(unaided))
            reasons |= pairing.reasons
            if not first.placed or _rank(second) < _rank(first):
                proof = second
        # One that fits as it did when it was taken is not missed, even if the proof is better off without it.
        fitting = {p.step.id for p in first.placed if not p.moved and not self._repeater.edited(p.step)}
        missed = (step for step in self._choices if step.id not in proof.ids | fitting and self._missed(step, proof))
        stale = {s.id: reasons[s.id] for s in missed if s.id in reasons and (s.guides or s in lost)}
        return proof._replace(stale=stale, blamed=self._blamed(proof, unaided))

    def _glanced(self, proof: Proof, lost: list[Step]) -> Proof:
        """The lost steps placed with little effort, which spares the full effort at the goals that need them."""
        pairing = Pairing(self._repeater, lost, self._strays, quick=True)
        proof = pairing.paired(proof.with_subtree((), self._search.auto(proof.derivation, quick=True)))
        for path, leaf in unproved(proof.derivation):
            if leaf.status == "unknown":
                proof = proof.with_subtree(path, Derivation(leaf.goal))
        return proof

    def _holds(self, placed: Placed, proof: Proof, unaided: Derivation) -> bool:
        """Whether it stands as it was left: nothing is edited, and search still leads to where steps take over."""
        if placed.moved or self._repeater.edited(placed.step):
            return False
        top = min((other.path for other in proof.placed if under(placed.path, other.path)), key=len)
        node = proof.derivation
        for index in top:
            if (node.rule, node.arguments) != (unaided.rule, unaided.arguments):
                return False
            node, unaided = node.premises[index], unaided.premises[index]
        return True

    def _missed(self, step: Step, proof: Proof) -> bool:
        """A step with no place is no loss where the goal most like its own is proved."""
        derivation = proof.derivation
        if derivation.status == "proved":
            return False
        score, path = alike(step, derivation, derivation.walk())[0]
        return score < CLOSE or derivation.at(path).status != "proved"

    def _blamed(self, proof: Proof, unaided: Derivation) -> frozenset[str]:
        """For each goal that is not proved, the nearest step above it without which it would be."""
        leaves = [path for path, _ in unproved(proof.derivation)]
        suspects = [p for p in proof.placed if p.step.guides or p.step.replaces]
        suspects = [p for p in suspects if any(under(leaf, p.path) for leaf in leaves)]
        suspects.sort(key=lambda placed: -len(placed.path))
        blamed = set()
        for placed in suspects[:_SUSPECTS]:
            if any(under(leaf, placed.path) for leaf in leaves) and self._better_without(placed, proof):
                blamed.add(placed.step.id)
                leaves = [leaf for leaf in leaves if not under(leaf, placed.path)]
        if unaided.status == "proved":
            blamed.update(p.step.id for p in suspects if any(under(leaf, p.path) for leaf in leaves))
        return frozenset(blamed)

    def _better_without(self, placed: Placed, proof: Proof) -> bool:
        step, goal = placed.step, proof.derivation.at(placed.path).goal
        if step.guides and self._search.auto(Derivation(goal)).status == "proved":
            return True
        if not any(other.guides and other.id in step.replaces for other in self._steps):
            return False
        others = Retracing(self._repeater, [other for other in self._steps if other is not step])
        return shortfall(self._search.auto(others.retried(searching=True).derivation)) < shortfall(proof.derivation)


def _choices(steps: Sequence[Step]) -> list[Step]:
    """Those that are worth a new place. The others only have search do what it does anyway."""
    replaced = {id_ for step in steps for id_ in step.replaces}
    return [step for step in steps if (step.guides or step.action == "solver") and step.id not in replaced]


def _rank(proof: Proof) -> tuple[tuple[int, int], int]:
    return shortfall(proof.derivation), -len({placed.step.id for placed in proof.placed if placed.step.guides})
