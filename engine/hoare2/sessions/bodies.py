"""Where a hint for a whole declaration stands: at the goal of its body, which has every parameter in scope."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

from hoare2.kernel.derivation import Derivation, Path
from hoare2.kernel.goals import Typing
from hoare2.kernel.hints import HINT
from hoare2.kernel.rule import RULES, Inapplicable
from hoare2.sessions.records import Step

_OPENING = ("LetRecSN", "LetRec", "Abs")
Spine = tuple[list[Derivation], Path]
"""The nodes from the root to a goal, and the path that they make."""


def to_body(derivation: Derivation) -> Spine:
    """Rules are applied where the way is open. It leads under the hints that are on it."""
    spine, path = [derivation], list[int]()
    while True:
        node = spine[-1] = _opened(spine[-1])
        if not (node.rule and node.premises and (node.rule in _OPENING or RULES[node.rule].group == HINT)):
            return spine, tuple(path)
        spine.append(node.premises[-1])
        path.append(len(node.premises) - 1)


def _opened(node: Derivation) -> Derivation:
    goal = node.goal
    if node.rule is None and isinstance(goal, Typing) and goal.left.op in ("fix", "fun"):
        for rule in _OPENING if not goal.context.declaration.lifted_from else ():
            with suppress(Inapplicable):
                return node.apply(rule)
    return node


def joined(spine: list[Derivation], path: Path) -> Derivation:
    """The derivation that has these nodes."""
    new = spine[-1]
    for parent, index in zip(reversed(spine[:-1]), reversed(path), strict=True):
        new = parent.replace((index,), new)
    return new


def in_order(steps: Iterable[Step]) -> list[Step]:
    """Such a hint goes before the steps inside the body, which then stand under it."""
    ordered: list[Step] = []
    for step in steps:
        depth = sum(turn.rule in _OPENING for turn in step.path)
        inside = (i for i, other in enumerate(ordered) if not other.whole and len(other.path) >= depth)
        ordered.insert(next(inside, len(ordered)) if step.whole else len(ordered), step)
    return ordered
