"""Places in the proofs of a file, and the ways from one to another."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from hoare2.kernel.derivation import Derivation, Path
from hoare2.kernel.goals import Obligation, Typing
from hoare2.kernel.hints import HINT
from hoare2.kernel.rule import RULES
from hoare2.logic.declarations import Declaration

_SEQUENCING = ("Let", "Bind", "Have", "Assume")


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


def unproved(derivation: Derivation, path: Path = ()) -> Iterator[tuple[Path, Derivation]]:
    """The leaves under a path that are not proved, in order. Proved parts are not entered."""
    pending = [(path, derivation.at(path))]
    while pending:
        path, node = pending.pop()
        if node.status != "proved":
            if not node.premises:
                yield path, node
            pending += reversed([((*path, index), premise) for index, premise in enumerate(node.premises)])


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
    return len(node.premises) == 1 or any(word in (node.rule or "") for word in _SEQUENCING)


def following(
    derivations: Mapping[Declaration, Derivation],
    start: Place,
    nodes: Callable[[Derivation], Iterator[tuple[Path, Derivation]]] = unproved,
    backwards: bool = False,
) -> Place | None:
    """The first of the `nodes` after a place, or the last before it, going round the file."""
    order = list(derivations)[:: -1 if backwards else 1]
    here = order.index(start.declaration)
    for turn, declaration in enumerate([*order[here:], *order[: here + 1]]):
        paths = (path for path, _ in nodes(derivations[declaration]))
        for path in reversed(list(paths)) if backwards else paths:
            if turn or (path < start.path if backwards else path > start.path):
                return Place(declaration, path)
    return None
