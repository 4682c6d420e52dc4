"""Places in the proofs of a file, and the ways from one to another."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from operator import gt, lt
from typing import NamedTuple

from hoare2.kernel.derivation import Derivation, Path
from hoare2.kernel.goals import Obligation, Typing
from hoare2.kernel.hints import HINT
from hoare2.kernel.rule import RULES
from hoare2.logic.terms import Declaration

_SEQUENCING = re.compile("Let|Bind|Have|Assume")


class Place(NamedTuple):
    declaration: Declaration
    path: Path = ()


def clamped(derivation: Derivation, path: Path) -> Path:
    """As much of a path as the derivation has."""
    for depth, index in enumerate(path):
        if index >= len(derivation.premises):
            return path[:depth]
        derivation = derivation.premises[index]
    return path


def rule_path(derivation: Derivation, path: Path, rule: str) -> Path:
    """Where a rule is applied for a goal: a side condition stands for the goal that made it."""
    if RULES[rule].group == HINT:
        return path
    logical, above = Obligation in RULES[rule].concludes, path
    while isinstance(goal := derivation.at(above).goal, Obligation):
        if not above or (logical and goal.formula.op == "forall"):
            return above
        above = above[:-1]
    return path if logical else above


def continues(node: Derivation) -> bool:
    """Whether the last premise is the rest of the program, and not one of several alike."""
    if not node.premises or not isinstance(node.premises[-1].goal, Typing):
        return False
    return len(node.premises) == 1 or bool(_SEQUENCING.search(node.rule or ""))


def following(
    derivations: Mapping[Declaration, Derivation],
    start: Place,
    wanted: Callable[[Derivation], bool] | None = None,
    backwards: bool = False,
) -> Place | None:
    """The first `wanted` node after a place, or the last before it, going round the file.

    By default that is a leaf that is not proved. What lies on the other side of the place is not entered.
    """
    order = list(derivations)[:: -1 if backwards else 1]
    here, behind = order.index(start.declaration), gt if backwards else lt
    for turn, declaration in enumerate([*order[here:], *order[: here + 1]]):
        pending: list[tuple[Path, Derivation]] = [((), derivations[declaration])]
        while pending:
            path, node = pending.pop()
            if (not turn and behind(path, start.path[: len(path)])) or (not wanted and node.status == "proved"):
                continue
            if (turn or behind(start.path, path)) and (wanted(node) if wanted else not node.premises):
                return Place(declaration, path)
            premises = [((*path, index), premise) for index, premise in enumerate(node.premises)]
            pending += premises if backwards else reversed(premises)
    return None
