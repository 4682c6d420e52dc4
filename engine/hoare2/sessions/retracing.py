"""Following each step's recorded path, rule by rule. Search is asked only for what a rule is to be given.

Solving is left to the end, when it is known which goals later steps have replaced. So a session
that fits never waits for the failed attempts that led the user to a hint.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from hoare2.kernel.derivation import Derivation, Path
from hoare2.kernel.goals import Obligation
from hoare2.kernel.recursion import root
from hoare2.sessions.arguments import typed
from hoare2.sessions.bodies import Spine, in_order, joined, to_body
from hoare2.sessions.fingerprint import fingerprint
from hoare2.sessions.placement import Placed, Proof, under
from hoare2.sessions.records import Step, Turn
from hoare2.sessions.repeating import Repeater
from hoare2.sessions.resemblance import CLOSE, resemblance
from hoare2.syntax.diagnostics import InputError

_WAYS = 16
"""So many ways are tried along one path, where its rules can take several arguments."""


class Retracing:
    """One declaration's derivation after its steps. With `searched`, they were taken in the proof that search made."""

    def __init__(self, repeater: Repeater, steps: Sequence[Step], searched: bool = False) -> None:
        self.lost: dict[str, str] = {}
        """By id, why a step is not where its path leads."""

        self.crowded = False
        """Whether a step lost its place to one from another branch of a merge."""

        self._repeater = repeater
        self._proof = Proof(Derivation(root(repeater.declaration)))
        self._promised: set[Derivation] = {self._proof.derivation} if searched else set()
        """The open leaves that search is to finish."""

        self._retries: list[Step] = []
        # What a step of version 1 replaced is only inferred, and shows when it is taken.
        replaced = {id_ for step in steps if step.edition for id_ in step.replaces}
        for step in in_order(step for step in steps if step.id not in replaced):
            try:
                self._take(step)
            except InputError as error:
                self.lost[step.id] = error.message
        for step in steps:
            for id_ in step.replaces:
                self.lost.pop(id_, None)

    def retried(self, searching: bool) -> Proof:
        """The proof with the answers of the solvers that steps name. `searching`: search will finish all."""
        # The last retry of a goal is the one most likely to have proved it.
        while self._retries:
            step = self._retries.pop()
            with suppress(InputError):
                proof, promised, placed = self._reaching(step)
                new = node = proof.derivation.at(placed.path)
                if not any(attempt.result == "proved" for attempt in node.attempts):
                    new = self._repeater.repeated(step, node, True)
                # Search may still prove what this solver cannot, and by other rules than led here.
                if new.status not in ("unknown", "open") or not (searching or node in promised):
                    self._proof, self._promised = proof.with_step(placed, new), promised
                elif placed.moved:
                    self.lost[step.id] = "its goal has changed"
        return self._proof

    def finished(self) -> Proof:
        """The proof in which search has finished only what the steps left to it."""
        proof = self.retried(False)
        for path, node in proof.derivation.walk():
            if node in self._promised and node.status == "open" and not node.rule:
                proof = proof.with_subtree(path, self._repeater.search.auto(node))
        return proof

    def _take(self, step: Step) -> None:
        """Raises InputError, and changes nothing, if the step does not fit."""
        proof, promised, placed = self._reaching(step)
        new = node = proof.derivation.at(placed.path)
        goal = node.goal
        if step.action == "solver":
            self._repeater.tactics.retry(node, typed(step.argument))
            self._retries.append(step)
            return
        solves = (
            step.action == "step" and not step.chose and isinstance(goal, Obligation) and goal.formula.op != "forall"
        )
        if solves and node.rule:
            new = Derivation(goal)
        elif not solves and step.action != "auto":
            new = self._repeater.repeated(step, node, not placed.moved)
        if new is not node:
            self._retries = [retry for retry in self._retries if not under(retry.premises, placed.path)]
        for other in proof.dropped_by(step.action, placed.path, new):
            if other.step.guides and other.step.id not in step.replaces:
                self.lost[other.step.id], self.crowded = "another step has taken its place", True
        if solves or step.finish or step.action == "auto":
            promised.update(leaf for _, leaf in new.walk())
        self._proof, self._promised = proof.with_step(placed, new), promised

    def _reaching(self, step: Step) -> tuple[Proof, set[Derivation], Placed]:
        """The proof with the way to a step's goal rebuilt where it is open, and its promised leaves."""
        (spine, path), moved = self._spine(step)
        promised, old = set(self._promised), self._proof.derivation
        for node, index in zip(spine, path, strict=False):
            promised.update(node.premises if old.rule is None and old in promised else ())
            old = node.premises[index]
        return self._proof._replace(derivation=joined(spine, path)), promised, Placed(step, path, moved)

    def _spine(self, step: Step) -> tuple[Spine, bool]:
        """The nodes along the step's path, and whether the last has only a goal like the step's own."""
        if step.whole:
            body = to_body(self._proof.derivation)
            return body, fingerprint(body[0][-1].goal) != step.goal and self._repeater.edited(step)
        ends: list[Spine | str] = []
        wholes = {placed.path: placed.step.id for placed in self._proof.placed if placed.step.whole}
        for end in islice(self._ways([self._proof.derivation], (), step.path, step, wholes), _WAYS):
            if not isinstance(end, str) and fingerprint(end[0][-1].goal) == step.goal:
                return end, False
            ends.append(end)
        for end in ends:
            if not isinstance(end, str):
                # The fingerprint holds the names of declarations, and an edition does not.
                renamed = bool(step.edition) and not self._repeater.edited(step)
                if resemblance(step, end[0][-1].goal, [turn[:2] for turn in step.path]) < CLOSE:
                    raise InputError(None, "its goal has changed")
                return end, not renamed
        raise InputError(None, str(ends[0]))

    def _ways(
        self, spine: list[Derivation], path: Path, turns: tuple[Turn, ...], step: Step, wholes: dict[Path, str]
    ) -> Iterator[Spine | str]:
        """Each way to go on by the turns, or the reason why it ends. It passes hints that were put over it later."""
        node, stuck = spine[-1], True
        if path in wholes and not (turns and turns[0].by == wholes[path]):
            yield from self._ways([*spine, node.premises[-1]], (*path, len(node.premises) - 1), turns, step, wholes)
            return
        if not turns:
            yield spine, path
            return
        turn = turns[0]
        rebuilt = () if turn.by else self._repeater.by_rule(node, turn.rule, turn.argument, step)
        for taken in (node,) if node.rule else rebuilt:
            stuck = False
            if taken.rule != turn.rule:
                yield f"it was under {turn.rule}, where the proof now has {taken.rule}"
            elif turn.premise >= len(taken.premises):
                yield f"{turn.rule} no longer has a premise {turn.premise + 1}"
            else:
                onward = [*spine[:-1], taken, taken.premises[turn.premise]]
                yield from self._ways(onward, (*path, turn.premise), turns[1:], step, wholes)
        if stuck:
            yield f"it was under {turn.rule}, which is no longer there"
