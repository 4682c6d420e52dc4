"""The lines above and below the panes."""

from __future__ import annotations

from collections.abc import Iterable

from rich.style import Style
from rich.text import Text
from textual.strip import Strip

from hoare2_tui.explorer.appearance import KEY
from hoare2_tui.explorer.panes import Pane


class Bar(Pane, can_focus=False):
    """One line, with a part at each end. The left part gives way."""

    def __init__(self, id: str, left: Text | None = None) -> None:
        super().__init__(id=id)
        self.left, self.right = left or Text(), Text()

    def show(self, left: Text, right: Text | None = None) -> None:
        if (left, right or Text()) != (self.left, self.right):
            self.left, self.right = left, right or Text()
            self.refresh()

    def render_line(self, y: int) -> Strip:
        line = self.left.copy()
        line.truncate(max(1, self.size.width - self.right.cell_len - bool(self.right)), overflow="ellipsis", pad=True)
        return self.strip(Text.assemble(line, " ", self.right)).crop_extend(0, self.size.width, self.rich_style)


def clickable(text: Text, action: str) -> Text:
    if action:
        text.stylize(Style(meta={"@click": action if action.startswith("app.") else f"screen.{action}"}))
    return text


def key_line(keys: Iterable[tuple[str, str, str]]) -> Text:
    """Each key with its word. A click runs its action."""
    return Text("  ").join(clickable(Text.assemble((key, KEY), f" {word}"), action) for key, word, action in keys)
