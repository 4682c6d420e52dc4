"""The lines above and below the panes."""

from __future__ import annotations

from collections.abc import Iterable

from rich.style import Style
from rich.text import Text

from hoare2_tui.explorer.appearance import KEY
from hoare2_tui.explorer.lines import BLANK, inert
from hoare2_tui.explorer.panes import Pane


class Bar(Pane, can_focus=False):
    """One line, with a part at each end. The left part gives way."""

    def __init__(self, id: str, left: Text | None = None) -> None:
        super().__init__(id=id)
        self.count, self._left, self._right = 1, left or BLANK, BLANK

    def show(self, left: Text, right: Text) -> None:
        self._left, self._right = left, right
        self.paint()

    def line(self, index: int) -> Text:
        line = inert(self._left).copy()
        line.truncate(max(1, self.room.width - self._right.cell_len - 2), overflow="ellipsis", pad=True)
        return Text.assemble(line, "  ", self._right)


def clickable(text: Text, action: str) -> Text:
    if action:
        text.stylize(Style(meta={"@click": action if action.startswith("app.") else f"screen.{action}"}))
    return text


def key_line(keys: Iterable[tuple[str, str, str]]) -> Text:
    """Each key with its word. A click runs its action."""
    return Text("  ").join(clickable(Text.assemble((key, KEY), f" {word}"), action) for key, word, action in keys)
