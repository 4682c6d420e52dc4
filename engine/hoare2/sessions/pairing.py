"""New places for steps whose paths lead nowhere: each is tried at the unproved goals that resemble its own.

A step stays wherever it proves the goal, alone or with the steps that were taken under it. Failing
that, it stays at a goal close to its own, as work in progress.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from heapq import nlargest

from hoare2.kernel.derivation import Derivation, Path
from hoare2.sessions.fingerprint import fingerprint
from hoare2.sessions.placement import Placed, Proof, not_proved, shortfall, under
from hoare2.sessions.records import Step
from hoare2.sessions.repeating import Repeater
from hoare2.sessions.resemblance import CLOSE, nearness, resemblance, way_to
from hoare2.syntax.diagnostics import InputError

_COMPARED = 100
"""Of the goals with the nearest paths, so many are compared with a step's own."""

_MISSES = 4
"""How many goals a step is tried at in vain. It bounds the solvers' work, and not by the clock."""


def alike(step: Step, derivation: Derivation, nodes: Iterator[tuple[Path, Derivation]]) -> list[tuple[float, Path]]:
    """The nodes with their resemblance to the step's goal, best first."""
    ways = ((path, node, way_to(derivation, path)) for path, node in nodes)
    near = nlargest(_COMPARED, ways, key=lambda found: nearness(step, found[2]))
    scored = [(resemblance(step, node.goal, way), path) for path, node, way in near]
    return sorted(scored, key=lambda found: -found[0])


class Pairing:
    """With `quick`, the solvers make only their cheap attempts. `strays` are steps of declarations that are gone."""

    def __init__(self, repeater: Repeater, steps: Sequence[Step], strays: Sequence[Step], quick: bool) -> None:
        self.reasons: dict[str, str] = {}
        """By id, what a step met at the goal most like its own."""

        self._repeater, self._quick = repeater, quick
        self._steps, self._strays = [*steps, *strays], {step.id for step in strays}
        self._misses_left = 2 * _MISSES * len(self._steps)

    def paired(self, proof: Proof) -> Proof:
        return self._all(proof, self._steps, ())

    def _all(self, proof: Proof, steps: Sequence[Step], top: Path) -> Proof:
        for step in steps:
            if proof.derivation.at(top).status != "proved" and not any(
                placed.step is step and under(placed.path, top) for placed in proof.placed
            ):
                proof = self._one(proof, step, top)
        return proof

    def _one(self, proof: Proof, step: Step, top: Path) -> Proof:
        unfinished, misses, taken = None, 0, list[Path]()
        for score, path in alike(step, proof.derivation, not_proved(proof.derivation, top)):
            if misses == _MISSES or self._misses_left <= 0:
                break
            close = score >= CLOSE and step.id not in self._strays
            if any(under(path, other) for other in taken) or not self._may_stand(proof, step, path, close):
                continue
            node, tried = proof.derivation.at(path), False
            for trial, as_recorded in self._trials(proof, step, path):
                new, tried = trial.derivation.at(path), True
                if new.status == "proved":
                    proof, tried = trial, False
                    taken.append(path)
                    break
                self.reasons.setdefault(step.id, _disappointment(new))
                helps = step.action == "apply" or (step.guides and shortfall(new) <= shortfall(node))
                if not unfinished and close and as_recorded and helps and proof.ids <= trial.ids:
                    unfinished = trial
            misses, self._misses_left = misses + tried, self._misses_left - tried
        return proof if taken or not unfinished else unfinished

    def _may_stand(self, proof: Proof, step: Step, path: Path, close: bool) -> bool:
        """A hint goes under other steps and not over them. An assumption is not spread to goals unlike its own."""
        if proof.derivation.at(path).status == "proved" or (step.word == "assume" and not close):
            return False
        return step.action != "hint" or not any(p.step.guides and under(p.path, path) for p in proof.placed)

    def _trials(self, proof: Proof, step: Step, path: Path) -> Iterator[tuple[Proof, bool]]:
        """The proof with the step at a goal and those under it paired in turn, and whether no name was guessed."""
        node, repeater = proof.derivation.at(path), self._repeater
        try:
            readings = iter([repeater.repeated(step, node, fingerprint(node.goal) == step.goal)])
            as_recorded = True
        except InputError as error:
            self.reasons.setdefault(step.id, error.message)
            readings, as_recorded = repeater.guessed(step, node), False
        later = self._steps[self._steps.index(step) + 1 :]
        below = [other for other in later if any(turn.by == step.id for turn in other.path)]
        for new in readings:
            trial = proof.with_step(Placed(step, path, True), repeater.search.auto(new, self._quick))
            yield self._all(trial, below, path), as_recorded


def _disappointment(new: Derivation) -> str:
    if new.rule == "Have" and new.premises[0].status == "failed" and len(new.premises) > 1:
        return "its assertion no longer holds"
    return "it does not prove any goal like its own"
