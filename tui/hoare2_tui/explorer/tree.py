"""The derivation pane."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType

from hoare2.kernel.derivation import Derivation, Path
from hoare2.printing.notation import Notation
from hoare2.views import panes as views
from hoare2_tui.explorer.appearance import FAINT, mark
from hoare2_tui.explorer.highlighting import code
from hoare2_tui.explorer.outline import Fold, Outline
from hoare2_tui.explorer.panes import ListPane


@lru_cache(256)
def _entry(node: Derivation, guides: str, folded: bool, notation: Notation) -> Text:
    status, label, rule, text = views.row(node, notation)
    return Text.assemble(
        (guides, FAINT),
        mark(status),
        ("▸", "blue") if folded else " ",
        (f"{label}: ", "italic") if label and rule else label,
        (rule, "bold"),
        "  " if label or rule else "",
        (text, FAINT) if status == "proved" and not rule else code(text),
    )


class TreePane(ListPane):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("left", "fold"), Binding("right", "unfold")]

    def __init__(self, moved: Callable[[], object]) -> None:
        super().__init__("Derivation", "derivation", moved, self._toggle)
        self._notation = Notation()
        self._outline: Outline | None = None

    def show(self, root: Derivation, folds: Fold, path: Path, notation: Notation) -> None:
        outline, self._notation = self._outline, notation
        if outline is None or outline.root is not root or outline.folds is not folds:
            outline = Outline(root, folds)
        self._lay_out(outline.revealing(path), path)

    def clear(self) -> None:
        self._outline = None
        self.fill([])

    def _lay_out(self, outline: Outline, path: Path) -> None:
        self._outline, self.count = outline, len(outline.rows)
        self.point(outline.nearest(path)[0])

    @property
    def path(self) -> Path:
        return self._outline.path(self.cursor) if self._outline else ()

    def entry(self, index: int) -> Text:
        assert self._outline
        row, levels = self._outline.rows[index], max(2, min(self.room.width // 6, 20))
        guides = row.guides
        if row.depth > levels:
            count = f"…{row.depth} "
            guides = count + guides[len(count) - 2 * levels :]
        return _entry(row.node, guides, row.opened is False, self._notation)

    def _set_opened(self, outline: Outline, opened: bool) -> None:
        path = self.path
        outline.folds.at(path).opened = opened
        self._lay_out(Outline(outline.root, outline.folds), path)

    def action_fold(self) -> None:
        """Folds this step, or goes to its conclusion."""
        if outline := self._outline:
            row = outline.rows[self.cursor]
            if row.opened:
                self._set_opened(outline, False)
            elif row.parent >= 0:
                self.action_move(row.parent - self.cursor)

    def action_unfold(self) -> None:
        """Unfolds this step, or goes to its first premise."""
        if outline := self._outline:
            row = outline.rows[self.cursor]
            if row.opened is False:
                self._set_opened(outline, True)
            elif row.node.premises:
                self.action_move(1)

    def _toggle(self) -> None:
        if self._outline and (opened := self._outline.rows[self.cursor].opened) is not None:
            self._set_opened(self._outline, not opened)
