"""Panes that draw only the lines in view, and of those only the ones that changed.

They scroll by themselves, as a change to one of Textual's scroll bars lays out the whole screen again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice, zip_longest
from typing import ClassVar

from rich.console import Console
from rich.segment import Segment
from rich.style import Style
from rich.text import Span, Text
from textual import events
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from hoare2.syntax.diagnostics import harmless
from hoare2_tui.explorer.appearance import FAINT
from hoare2_tui.explorer.lines import BLANK, Page, inert, wrapped

_CONSOLE = Console()
_AHEAD, _WHEEL, _FAR = 4, 3, 2**31


@lru_cache(2048)
def _strip(plain: str, style: Style | str, spans: tuple[Span, ...], base: Style, width: int, edge: str) -> Strip:
    """All text reaches the screen through here. `edge` is this row's cell of the scroll bar."""
    text = Text().append_text(inert(Text(plain, style, spans=list(spans))))
    text.truncate(width - 1, overflow="ellipsis", pad=True)
    return Strip([*text.render(_CONSOLE), Segment(edge, Style.parse(FAINT))], width).apply_style(base)


class Pane(Widget, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,k", "move(-1)"),
        Binding("down,j", "move(1)"),
        Binding("pageup", "turn(-1)"),
        Binding("pagedown", "turn(1)"),
        Binding("home,g", f"move({-_FAR})"),
        Binding("end,G", f"move({_FAR})"),
    ]
    ALLOW_SELECT = False

    def __init__(self, title: str = "", id: str | None = None) -> None:
        super().__init__(id=id)
        self.count = self.top = 0
        self.room = Size(0, 0)
        """The cells for text, once the pane is on the screen. One more column is kept for the scroll bar."""

        self._title = ""
        self._look: tuple[Size, Style, bool] | None = None
        self._strips: list[Strip] = []
        self.entitle(title)

    def entitle(self, title: str) -> None:
        if title != self._title:
            self._title = title
            self.border_title = Content(harmless(title))

    def line(self, index: int) -> Text:
        raise NotImplementedError

    def fit(self) -> None:
        """Sets `count` and `top` for a new `room`."""

    def paint(self) -> None:
        before, self._strips = self._strips, self._drawn()
        for y, (old, new) in enumerate(zip_longest(before, self._strips)):
            if old is not new:
                self.refresh(Region(0, y, self.room.width + 1, 1))

    def _drawn(self) -> list[Strip]:
        if not self._look:
            return []
        (width, height), base, _ = self._look
        self.top = max(0, min(self.top, self.count - height))
        length = max(1, height * height // self.count) if self.count > height else 0
        thumb = length and -(-self.top * (height - length) // (self.count - height))
        lines = (self.line(index) if index < self.count else BLANK for index in range(self.top, self.top + height))
        return [
            _strip(line.plain, line.style, tuple(line.spans), base, width, "▐" if 0 <= y - thumb < length else " ")
            for y, line in enumerate(lines)
        ]

    def render_lines(self, crop: Region) -> list[Strip]:
        if (look := (self.size, self.visual_style.rich_style, self.has_focus)) != self._look:
            self._look, room = look, Size(max(look[0].width - 1, 8), look[0].height)
            if room != self.room:
                self.room = room
                self.fit()
            self._strips = self._drawn()
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        return self._strips[y] if y < len(self._strips) else Strip.blank(self.size.width)

    def slide(self, lines: int) -> None:
        self.top += lines
        self.paint()

    def action_move(self, lines: int) -> None:
        self.slide(lines)

    def action_turn(self, pages: int) -> None:
        self.action_move(pages * max(self.room.height - 1, 1))

    def on_mouse_scroll_down(self) -> None:
        self.slide(_WHEEL)

    def on_mouse_scroll_up(self) -> None:
        self.slide(-_WHEEL)

    def on_click(self, event: events.Click) -> None:
        if (offset := event.get_content_offset(self)) is None:
            return
        if offset.x < self.room.width:
            self.clicked(self.top + offset.y, offset.x)
        else:
            self.slide(offset.y * (self.count - self.room.height) // max(self.room.height - 1, 1) - self.top)

    def clicked(self, index: int, column: int) -> None:
        """A click on a line."""


class PagePane(Pane):
    """Text that is laid out for the pane's width, and only a little further than it is scrolled."""

    def __init__(self, title: str = "", id: str | None = None) -> None:
        super().__init__(title, id)
        self._page: Page = lambda width: ()
        self._lines: list[Text] = []
        self._rest: Iterator[Text] = iter(())

    def show(self, page: Page, keep_place: bool = False) -> None:
        self._page, self.top = page, self.top * keep_place
        if self._look:
            self.fit()
            self.paint()

    def _laid_out(self, width: int) -> Iterator[Text]:
        return (line for text in self._page(width) for line in wrapped(text, width))

    def fit(self) -> None:
        self._lines, self._rest = [], self._laid_out(self.room.width)
        self._reach(self.top)

    def _reach(self, top: int) -> None:
        self._lines += islice(self._rest, max(0, top + self.room.height + _AHEAD - len(self._lines)))
        self.count = len(self._lines)

    def slide(self, lines: int) -> None:
        self._reach(self.top + lines)
        super().slide(lines)

    def line(self, index: int) -> Text:
        return self._lines[index]


class Note(PagePane, can_focus=False):
    """A few lines, which take the height that they need."""

    _needed = 0

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        self._needed = len(list(islice(self._laid_out(max(width - 1, 8)), viewport.height)))
        return self._needed

    def show(self, page: Page, keep_place: bool = False) -> None:
        super().show(page, keep_place)
        if self.count != self._needed or not self._look:
            self.refresh(layout=True)


class ListPane(Pane):
    """Lines with a cursor. Moving it by key or mouse calls `moved`; Enter or a second click calls `chosen`."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "choose")]

    def __init__(self, title: str, id: str, moved: Callable[[], object], chosen: Callable[[], object]) -> None:
        super().__init__(title, id)
        self._moved, self._chosen = moved, chosen
        self.cursor = self._widest = 0
        self._entries: Sequence[Text] = ()
        self._headings: frozenset[int] = frozenset()

    def fill(self, entries: Sequence[Text], cursor: int = 0, headings: Iterable[int] = ()) -> None:
        self._entries, self._headings, self.count = entries, frozenset(headings), len(entries)
        if (widest := max((entry.cell_len for entry in entries), default=0)) != self._widest:
            self._widest = widest
            self.refresh(layout=True)
        self.point(cursor)

    def get_content_width(self, container: Size, viewport: Size) -> int:
        return self._widest + 2

    def entry(self, index: int) -> Text:
        return self._entries[index]

    def line(self, index: int) -> Text:
        line = self.entry(index)
        if index == self.cursor:
            line = inert(line).copy()
            line.truncate(self.room.width, overflow="ellipsis", pad=True)
            line.stylize(selection(self, self.has_focus))
        return line

    def point(self, index: int) -> None:
        self.cursor = max(0, min(index, self.count - 1))
        self.fit()
        self.paint()

    def fit(self) -> None:
        """Keeps the cursor and its neighbours in view."""
        if height := self.room.height:
            margin = min(2, (height - 1) // 2)
            self.top = max(min(self.top, self.cursor - margin), self.cursor + margin + 1 - height)

    def action_move(self, lines: int) -> None:
        target, step = max(0, min(self.cursor + lines, self.count - 1)), 1 if lines > 0 else -1
        onward, back = range(target, self.count if step > 0 else -1, step), range(target, self.cursor, -step)
        found = next((i for way in (onward, back) for i in way if i not in self._headings), self.cursor)
        if self.count and found != self.cursor:
            self.point(found)
            self._moved()

    def action_choose(self) -> None:
        if self.count and self.cursor not in self._headings:
            self._chosen()

    def clicked(self, index: int, column: int) -> None:
        if index == self.cursor:
            self.action_choose()
        elif index < self.count and index not in self._headings:
            self.action_move(index - self.cursor)


def selection(pane: Pane, strong: bool) -> Style:
    """How the cursor's line, or the selected span, stands out. Without colour it is by reverse video or a line."""
    if pane.app.no_color:
        return Style(reverse=True) if strong else Style(underline=True, bold=True)
    colours = pane.app.theme_variables
    return Style(bgcolor=colours["primary-muted" if strong else "panel"][:7], bold=strong or None)
