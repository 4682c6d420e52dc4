"""What a session holds: choices, and never a verdict. A record names others by id, so two histories can be merged."""

from __future__ import annotations

import os
from typing import NamedTuple, TypeAlias

ACTIONS = ("apply", "step", "auto", "reopen", "solver", "hint")
ALL = "all"
"""Before a hint, it means the whole declaration."""


def new_id() -> str:
    return os.urandom(6).hex()


class Turn(NamedTuple):
    """One edge on the way to a goal."""

    rule: str
    premise: int
    argument: str = ""
    """What the rule was given, as it would be typed."""

    by: str = ""
    """The id of the step that chose the rule, unless search did."""


class Step(NamedTuple):
    """An action, and where it was taken. Version 1 stored none of the fields after `fact`."""

    declaration: str
    path: tuple[Turn, ...]
    goal: str
    """The goal's fingerprint."""

    action: str
    argument: str = ""
    finish: bool = False
    """Whether search went on to finish the premises."""

    names: tuple[str, ...] = ()
    """The variables as `argument` spells them, in the fingerprint's order."""

    fact: str = ""
    """The fingerprint of the fact that `argument` names by its number."""

    id: str = ""
    sketch: str = ""
    """The goal in brief, to find those that resemble it."""

    edition: str = ""
    """Tells whether the declaration has been edited since, and finds it if it is renamed."""

    uses: tuple[tuple[str, str], ...] = ()
    """Each declaration that `argument` names, with a digest that finds it if it is renamed."""

    chose: str = ""
    """The rule, with its argument, where search picked either."""

    replaces: tuple[str, ...] = ()
    """The steps that stood in the subtree that this one dropped."""

    whole: bool = False
    """For a hint: it is for the whole declaration, and so stands over every other step of its body."""

    @property
    def premises(self) -> tuple[int, ...]:
        return tuple(turn.premise for turn in self.path)

    @property
    def text(self) -> str:
        return f"{self.action} {f'{ALL} ' * self.whole}{self.argument}".strip()

    @property
    def guides(self) -> bool:
        """Whether it tells search what search would not do alone."""
        return self.action in ("apply", "hint")

    @property
    def word(self) -> str:
        """The rule, the kind of hint or the solver, in lower case."""
        return "".join(self.argument.lower().split()[:1])


class Forget(NamedTuple):
    """Takes steps out of force."""

    id: str
    steps: tuple[str, ...]


class Travel(NamedTuple):
    """An `undo` or a `redo`, and the id of what it is of."""

    action: str
    of: str


Entry: TypeAlias = Step | Forget
Record: TypeAlias = Entry | Travel
