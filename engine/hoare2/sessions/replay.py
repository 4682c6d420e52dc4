"""From actions to recorded steps, and back to a derivation. Every rule is applied, and every obligation proved, again.

Solving is left to the end, when it is known which goals later steps have replaced. So a replay never
waits for the failed attempts that led the user to a hint.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from hoare2.kernel.derivation import Derivation, Path
from hoare2.kernel.goals import Goal, Obligation, Typing
from hoare2.kernel.recursion import root
from hoare2.kernel.rule import RULES, Inapplicable
from hoare2.logic.terms import Declaration
from hoare2.search.strategy import statement_moves
from hoare2.sessions.actions import Tactics
from hoare2.sessions.arguments import WORDED_RULES, first_word, typed
from hoare2.sessions.fingerprint import digest, fingerprint, renaming, spelling
from hoare2.sessions.journal import Step, Turn
from hoare2.syntax.diagnostics import InputError, harmless


class Stale(NamedTuple):
    """A step that no longer fits. It stays in the session, as the next edit may make it fit again."""

    step: Step
    reason: str

    @property
    def text(self) -> str:
        return harmless(f"stale step `{self.step.text}` in {self.step.declaration}: {self.reason}")


def record(key: str, derivation: Derivation, path: Path, action: str, argument: str, finish: bool) -> Step:
    """The step that finds this goal again."""
    turns, node = [], derivation
    for index in path:
        assert node.rule
        words = [word for word in node.arguments if isinstance(word, str) and node.rule == "Induction"]
        turns.append(Turn(node.rule, index, tuple(words)))
        node = node.premises[index]
    named = first_word(first_word(typed(argument))[1])[0].text
    numbered = argument.lower().startswith(("hide", "instantiate"))
    fact = next((digest(f.formula) for f in node.goal.context.facts if numbered and f.name == named), "")
    names = spelling(node.goal) if named and action != "solver" else ()
    return Step(key, tuple(turns), fingerprint(node.goal), action, argument, finish, names, fact)


def _renumbered(step: Step, goal: Goal) -> str:
    """The step's argument, with today's number for the fact that it names."""
    if not step.fact:
        return step.argument
    kind, rest = first_word(typed(step.argument))
    name, rest = first_word(rest)
    same = [fact.name for fact in goal.context.facts if digest(fact.formula) == step.fact]
    if not same:
        raise InputError(None, f"the fact {name.text} is no longer in the context")
    return f"{kind.text} {name.text if name.text in same else same[0]} {rest.text}"


class Replay:
    """One declaration's derivation after its steps. With `searched`, they were taken in the proof that search made."""

    def __init__(
        self, declaration: Declaration, tactics: Tactics, steps: Mapping[int, Step], searched: bool = False
    ) -> None:
        self.stale: dict[int, Stale] = {}
        self._tactics = tactics
        self._derivation = Derivation(root(declaration))
        self._promised: set[Derivation] = {self._derivation} if searched else set()
        """The open leaves that search is to finish."""

        self._retries: list[Step] = []
        for position, step in steps.items():
            try:
                self._take(step)
            except InputError as error:
                self.stale[position] = Stale(step, error.message)

    def retried(self, searching: bool) -> Derivation:
        """The derivation with the answers of the solvers that steps name. `searching`: search will finish all."""
        # The last retry of a goal is the one most likely to have proved it.
        while self._retries:
            step = self._retries.pop()
            with suppress(InputError):
                derivation, promised = self._reaching(step)
                node = derivation.at(step.premises)
                if not any(attempt.result == "proved" for attempt in node.attempts):
                    new = self._tactics.perform(node, step.action, typed(step.argument))
                    # Search may still prove what this solver cannot, and by other rules than led here.
                    if new.status != "unknown" or not (searching or node in promised):
                        self._derivation, self._promised = derivation.replace(step.premises, new), promised
        return self._derivation

    def finished(self, searching: bool) -> Derivation:
        derivation, auto = self.retried(searching), self._tactics.search.auto
        if searching:
            return auto(derivation)
        for path, node in self._derivation.walk():
            if node in self._promised and node.status == "open" and not node.rule:
                derivation = derivation.replace(path, auto(node))
        return derivation

    def _take(self, step: Step) -> None:
        """Raises InputError, and changes nothing, if the step does not fit."""
        (derivation, promised), path = self._reaching(step), step.premises
        new = node = derivation.at(path)
        if step.action == "solver":
            self._tactics.retry(node, typed(step.argument))
            self._retries.append(step)
            return
        solves = step.action == "step" and isinstance(node.goal, Obligation) and not statement_moves(node.goal)
        if solves and node.rule:
            new = Derivation(node.goal)
        elif not solves and step.action != "auto":
            phrase, names = typed(_renumbered(step, node.goal)), renaming(step.names, node.goal)
            new = self._tactics.perform(node, step.action, phrase, names)
        if new is not node:
            self._retries = [retry for retry in self._retries if retry.premises[: len(path)] != path]
        if solves or step.finish or step.action == "auto":
            promised.update(leaf for _, leaf in new.walk())
        self._derivation, self._promised = derivation.replace(path, new), promised

    def _reaching(self, step: Step) -> tuple[Derivation, set[Derivation]]:
        """The derivation with the way to a step's goal rebuilt where it is open, and its promised leaves."""
        spine, promised = [self._derivation], set(self._promised)
        for turn in step.path:
            node = spine[-1]
            if node.rule is None:
                spine[-1] = self._applied(node, turn)
                promised.update(spine[-1].premises if node in promised else ())
            if spine[-1].rule != turn.rule:
                raise InputError(None, f"it was under {turn.rule}, where the proof now has {spine[-1].rule or 'none'}")
            if turn.premise >= len(spine[-1].premises):
                raise InputError(None, f"{turn.rule} no longer has a premise {turn.premise + 1}")
            spine.append(spine[-1].premises[turn.premise])
        new = spine.pop()
        if fingerprint(new.goal) != step.goal:
            raise InputError(None, "its goal has changed")
        for parent, turn in zip(reversed(spine), reversed(step.path), strict=True):
            new = parent.replace((turn.premise,), new)
        return new, promised

    def _applied(self, node: Derivation, turn: Turn) -> Derivation:
        """No step chose this rule, so search did. It is asked again, unless that means trying whole proofs."""
        if not isinstance(node.goal, Typing) and turn.rule in RULES:
            with suppress(Inapplicable):
                return self._tactics.applied(node, turn.rule, turn.words[:1] if turn.rule in WORDED_RULES else None)
        solved = isinstance(node.goal, Obligation) and not statement_moves(node.goal)
        return node if solved else self._tactics.search.step(node)
