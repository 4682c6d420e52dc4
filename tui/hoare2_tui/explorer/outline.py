"""A derivation as rows of a tree, in time and space linear in the rows that are unfolded.

The last premise of a `let` or a draw is the rest of the program. It goes under its conclusion, not to the right,
so a long program reads like a list of statements: a spine.
"""

from __future__ import annotations

from typing import NamedTuple

from hoare2.kernel.derivation import Derivation, Path
from hoare2.workspace.places import continues

_GUIDES = 24  # levels of guide lines that a row remembers
_UNDER = {"├ ": "│ ", "└ ": "  ", "": ""}


class Fold:
    """What the user folded or unfolded, as a trie of paths. It outlives the derivation that it was made on."""

    __slots__ = ("below", "opened")

    def __init__(self) -> None:
        self.opened: bool | None = None
        self.below: dict[int, Fold] = {}

    def at(self, path: Path) -> Fold:
        fold = self
        for index in path:
            fold = fold.below.get(index) or fold.below.setdefault(index, Fold())
        return fold


class Row(NamedTuple):
    node: Derivation
    parent: int
    """The row of its conclusion; -1 for the root."""

    premise: int
    depth: int
    guides: str
    opened: bool | None
    """None if it has nothing to fold."""


class Outline:
    def __init__(self, root: Derivation, folds: Fold) -> None:
        self.root, self.folds = root, folds
        self.rows: list[Row] = []
        self._row_of: dict[Derivation, int] = {}
        pending: list[tuple[Derivation, Fold | None, int, int, int, str, str]] = [(root, folds, -1, 0, 0, "", "")]
        while pending:
            node, fold, parent, premise, depth, guides, joint = pending.pop()
            here = self._row_of[node] = len(self.rows)
            if not node.premises:
                self.rows.append(Row(node, parent, premise, depth, guides + joint, None))
                continue
            spine = continues(node)
            sides = len(node.premises) - spine
            opened = fold.opened if fold and fold.opened is not None else node.status != "proved" or parent < 0
            self.rows.append(Row(node, parent, premise, depth, guides + joint, opened if sides or joint else None))
            below = fold.below if fold else {}
            guides = (guides + _UNDER[joint])[-2 * _GUIDES :]
            if spine and (opened or not joint):
                pending.append((node.premises[-1], below.get(sides), here, sides, depth, guides, ""))
            for index in reversed(range(sides if opened else 0)):
                joint = "└ " if index == sides - 1 else "├ "
                pending.append((node.premises[index], below.get(index), here, index, depth + 1, guides, joint))

    def path(self, row: int) -> Path:
        steps = []
        while row > 0:
            steps.append(self.rows[row].premise)
            row = self.rows[row].parent
        return tuple(reversed(steps))

    def nearest(self, path: Path) -> tuple[int, Path]:
        """The last row on the way to a node, and the part of the path that is folded under it."""
        node = self.root
        for taken, index in enumerate(path):
            if node.premises[index] not in self._row_of:
                return self._row_of[node], path[taken:]
            node = node.premises[index]
        return self._row_of[node], ()

    def revealing(self, path: Path) -> Outline:
        """An outline with a row for this node."""
        row, hidden = self.nearest(path)
        if not hidden:
            return self
        node, fold, on_spine = self.rows[row].node, self.folds.at(self.path(row)), False
        for index in hidden:
            onward = continues(node) and index == len(node.premises) - 1
            if not (on_spine and onward):
                fold.opened = True
            node, fold, on_spine = node.premises[index], fold.at((index,)), onward
        return Outline(self.root, self.folds)
