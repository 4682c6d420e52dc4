"""From recorded steps back to a derivation. Every rule is applied, and every obligation proved, again.

The way to a step's goal is rebuilt from the names of its rules, and search runs last, on what is
still open. So a replay never waits for the failed attempts that led the user to a hint.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from threading import Event
from typing import NamedTuple

from hoare2.elaborate.program import Program
from hoare2.kernel.derivation import Derivation, Path
from hoare2.kernel.goals import Goal
from hoare2.kernel.recursion import root
from hoare2.kernel.rule import RULES, Inapplicable
from hoare2.logic.declarations import CHECKED, Declaration
from hoare2.proof.actions import WORDED_RULES, Tactics, first_word, typed
from hoare2.proof.checker import Checker
from hoare2.proof.fingerprint import digest, fingerprint, renaming, spelling
from hoare2.proof.prover import Prover
from hoare2.proof.session import SUFFIX, Session, Step, Turn
from hoare2.syntax.diagnostics import InputError, harmless
from hoare2.syntax.source import Source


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
        words = [word for word in node.arguments if isinstance(word, str) and node.rule in WORDED_RULES]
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
    """One declaration's derivation, as its steps are taken one by one."""

    def __init__(self, declaration: Declaration, tactics: Tactics, searching: bool) -> None:
        self.derivation = Derivation(root(declaration))
        self._tactics = tactics
        self._searching = searching
        self._promised: set[Derivation] = set()
        """The open leaves that search is to finish. With `searching`, all are."""

    def take(self, step: Step) -> None:
        """Raises InputError, and changes nothing, if the step does not fit."""
        derivation, promised = self._reaching(step.path)
        path = tuple(turn.premise for turn in step.path)
        node = derivation.at(path)
        if fingerprint(node.goal) != step.goal:
            raise InputError(None, "its goal has changed")
        new = node
        if step.action != "auto":
            phrase, names = typed(_renumbered(step, node.goal)), renaming(step.names, node.goal)
            new = self._tactics.perform(node, step.action, phrase, names)
        if step.action == "solver" and new.status != "proved" and not node.attempts and not node.rule:
            # The retry followed search's own attempt, which may still be the one that proves the goal.
            searched = self._tactics.search.auto(node) if self._searching or node in promised else node
            new = searched if searched.rule else searched.attempted(new.attempts[-1])
        if step.finish or step.action == "auto":
            promised.update(leaf for _, leaf in new.walk())
        self.derivation, self._promised = derivation.replace(path, new), promised

    def finished(self) -> Derivation:
        derivation, auto = self.derivation, self._tactics.search.auto
        if self._searching:
            return auto(derivation)
        for path, node in self.derivation.walk():
            if node in self._promised and node.status == "open" and not node.rule:
                derivation = derivation.replace(path, auto(node))
        return derivation

    def _reaching(self, turns: tuple[Turn, ...]) -> tuple[Derivation, set[Derivation]]:
        """The derivation with these rules applied where it is open, and its promised leaves."""
        spine, promised = [self.derivation], set(self._promised)
        for turn in turns:
            node = spine[-1]
            if node.rule is None:
                spine[-1] = self._applied(node, turn)
                promised.update(spine[-1].premises if node in promised else ())
            elif node.rule != turn.rule:
                raise InputError(None, f"it was under {turn.rule}, where the proof now has {node.rule}")
            if turn.premise >= len(spine[-1].premises):
                raise InputError(None, f"{turn.rule} no longer has a premise {turn.premise + 1}")
            spine.append(spine[-1].premises[turn.premise])
        new = spine.pop()
        for parent, turn in zip(reversed(spine), reversed(turns), strict=True):
            new = parent.replace((turn.premise,), new)
        return new, promised

    def _applied(self, node: Derivation, turn: Turn) -> Derivation:
        if turn.rule not in RULES:
            raise InputError(None, f"it is under {turn.rule}, and there is no such rule")
        try:
            return self._tactics.applied(node, turn.rule, turn.words[:1] if turn.rule in WORDED_RULES else None)
        except Inapplicable as reason:
            raise InputError(None, f"it was under {turn.rule}, which no longer applies: {reason}") from None


class Recorded:
    """A program with its sessions: its own, and those beside the files that it imports."""

    def __init__(self, program: Program, prover: Prover, session: Session) -> None:
        self.program, self.prover, self.session = program, prover, session
        self.warnings: list[str] = []
        """About the torn lines and stale steps of what the checker has replayed."""

        self.keys: dict[Declaration, str] = {}
        """What a session calls each declaration: its name, and `name#2` for a second of that name."""

        self._sessions: dict[Source, Session] = {program.source: session}
        counts: dict[tuple[Source, str], int] = {}
        for declaration in program.everything:
            if declaration.kind in CHECKED and not declaration.prelude:
                source, name = declaration.span.source, declaration.name
                count = counts[source, name] = counts.get((source, name), 0) + 1
                self.keys[declaration] = name if count == 1 else f"{name}#{count}"
                if source not in self._sessions:
                    imported = self._sessions[source] = Session(session.path and source.path + SUFFIX)
                    self.warnings += filter(None, [imported.torn])
        self.checker = Checker(program, prover, self._start)
        self.own = {self.keys[declaration]: declaration for declaration in self.checker.declarations}

    def tactics(self, cancel: Event | None = None, progress: Callable[[str], None] | None = None) -> Tactics:
        return Tactics(self.program, self.prover, self.checker.usable, cancel, progress)

    def replayed(
        self, declaration: Declaration, steps: Mapping[int, Step], tactics: Tactics, searching: bool
    ) -> tuple[Replay, dict[int, Stale]]:
        """A declaration after those of the steps that are its own, and the ones that do not fit."""
        replay, stale = Replay(declaration, tactics, searching), {}
        for position, step in steps.items():
            if step.declaration == self.keys[declaration]:
                try:
                    replay.take(step)
                except InputError as error:
                    stale[position] = Stale(step, error.message)
        return replay, stale

    def orphans(self, steps: Mapping[int, Step]) -> dict[int, Stale]:
        reason = "the file no longer has this declaration"
        return {position: Stale(step, reason) for position, step in steps.items() if step.declaration not in self.own}

    def _start(self, declaration: Declaration) -> Derivation:
        if declaration not in self.keys:
            return Derivation(root(declaration))
        session = self._sessions[declaration.span.source]
        replay, stale = self.replayed(declaration, session.steps, self.tactics(), True)
        self.warnings += [f"{session.path}: {step.text}" for step in stale.values()]
        return replay.derivation


def checker_for(program: Program, prover: Prover, session_path: str | None) -> tuple[Checker, list[str]]:
    """A checker that starts from the recorded steps, and a list that gains its warnings as it checks.

    `session_path` need not exist. With None no session is read, not even those of imported files.
    """
    recorded = Recorded(program, prover, Session(session_path))
    orphans = recorded.orphans(recorded.session.steps).values()
    recorded.warnings += filter(None, [recorded.session.torn, *(f"{session_path}: {step.text}" for step in orphans)])
    return recorded.checker, recorded.warnings
