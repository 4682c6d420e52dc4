"""Panes that draw only the lines in view. All text reaches the screen through `Pane.strip`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import ClassVar

from rich.console import Console
from rich.style import Style
from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.geometry import Region, Size
from textual.scroll_view import ScrollView
from textual.strip import Strip

from hoare2.syntax.diagnostics import harmless

_CONSOLE = Console()
_AHEAD = 16

Page = Callable[[int], Iterable[Text]]
"""Lines, laid out for a width."""


def inert(text: Text) -> Text:
    """The line with its styles in place, and nothing in it that a terminal would obey."""
    if text.plain.isprintable():
        return text
    text = text.copy()
    text.plain = "".join(harmless(character)[0] for character in text.plain)
    return text


class Pane(ScrollView, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,k", "move(-1)"),
        Binding("down,j", "move(1)"),
        Binding("pageup", "turn(-1)"),
        Binding("pagedown", "turn(1)"),
        Binding("home,g", f"move({-(2**31)})"),
        Binding("end,G", f"move({2**31})"),
    ]
    ALLOW_SELECT = False

    def __init__(self, title: str = "", id: str | None = None) -> None:
        super().__init__(id=id)
        self.count = 0
        self._title = ""
        self.entitle(title)

    def entitle(self, title: str) -> None:
        if title != self._title:
            self._title = title
            self.border_title = Content(harmless(title))

    def line(self, index: int) -> Text:
        raise NotImplementedError

    def recount(self, count: int) -> None:
        self.count = count
        self.virtual_size = Size(0, count)
        self.refresh()

    @property
    def room(self) -> Size:
        """The cells for text. A column is always kept for the scroll bar, so that lines wrap the same without it."""
        return Size(max(self.size.width - 1, 8), max(self.size.height, 1))

    def strip(self, text: Text) -> Strip:
        line = Text(no_wrap=True).append_text(inert(text))
        return Strip(line.render(self.app.console)).apply_style(self.rich_style)

    def render_line(self, y: int) -> Strip:
        top = self.scroll_offset.y
        if top + y >= self.count:
            return Strip.blank(self.size.width, self.rich_style)
        return self.strip(self.line(top + y)).crop_extend(0, self.size.width, self.rich_style)

    def action_move(self, lines: int) -> None:
        self.scroll_to(y=self.scroll_offset.y + lines, animate=False, immediate=True)

    def action_turn(self, pages: int) -> None:
        self.action_move(pages * max(self.room.height - 1, 1))


class PagePane(Pane):
    """Text that is laid out for the pane's width, and only a little further than it is scrolled."""

    def __init__(self, title: str = "", id: str | None = None) -> None:
        super().__init__(title, id)
        self._page: Page = lambda width: ()
        self._lines: list[Text] = []
        self._rest: Iterator[Text] = iter(())
        self._width = 0

    def show(self, page: Page, keep_place: bool = False) -> None:
        self._page, self._width = page, 0
        if not keep_place and self.scroll_offset.y:
            self._rest = iter(())
            self.scroll_to(y=0, animate=False, immediate=True)
        self.on_resize()

    def on_resize(self) -> None:
        if self.size.width:
            if (width := self.room.width) != self._width:
                self._width, self._lines = width, []
                self._rest = (line for text in self._page(width) for line in wrapped(text, width))
            self._reach(self.scroll_offset.y)

    def render_lines(self, crop: Region) -> list[Strip]:
        """A frame may be drawn before the pane hears of its size."""
        if self._width != self.room.width:
            self.on_resize()
        return super().render_lines(crop)

    def _reach(self, top: int) -> None:
        self._lines += islice(self._rest, max(0, top + self.room.height + _AHEAD - len(self._lines)))
        self.recount(len(self._lines))

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        super().watch_scroll_y(old_value, new_value)
        self._reach(round(new_value))

    def action_move(self, lines: int) -> None:
        self._reach(self.scroll_offset.y + lines)
        super().action_move(lines)

    def line(self, index: int) -> Text:
        return self._lines[index]


def wrapped(text: Text, width: int) -> list[Text]:
    """A wrapped line keeps its indentation."""
    if "\n" in text.plain:
        return [part for line in text.split(allow_blank=True) for part in wrapped(line, width)]
    text = inert(text)
    if text.cell_len <= width:
        return [text]
    indent = min(len(text.plain) - len(text.plain.lstrip()), width // 2)
    lines = text[indent:].wrap(_CONSOLE, width - indent)
    for line in lines:
        line.rstrip()
    return [Text(" " * indent) + line for line in lines]


def hanging(lead: Text, text: Text, width: int) -> list[Text]:
    """A lead, and the text wrapped in a column beside it."""
    first, *rest = wrapped(text, max(width - lead.cell_len, 8))
    return [Text.assemble(lead, first), *(Text(" " * lead.cell_len) + line for line in rest)]


class ListPane(Pane):
    """Lines with a cursor. Moving it by key or mouse calls `moved`; Enter or a second click calls `chosen`."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "choose")]

    def __init__(self, title: str, id: str, moved: Callable[[], object], chosen: Callable[[], object]) -> None:
        super().__init__(title, id)
        self._moved, self._chosen = moved, chosen
        self.cursor = 0
        self.entries: Sequence[Text] = ()
        self.headings: frozenset[int] = frozenset()

    def fill(self, entries: Sequence[Text], cursor: int = 0, headings: Iterable[int] = ()) -> None:
        self.entries, self.headings = entries, frozenset(headings)
        self.recount(len(entries))
        self.point(cursor)

    def entry(self, index: int) -> Text:
        return self.entries[index]

    def line(self, index: int) -> Text:
        line = inert(self.entry(index)).copy()
        line.truncate(self.room.width, overflow="ellipsis", pad=True)
        if index == self.cursor:
            line.stylize(selection(self, self.has_focus))
        return line

    def point(self, index: int) -> None:
        """Puts the cursor on a line, with its neighbours in view."""
        self.cursor = max(0, min(index, self.count - 1))
        if self.size.height:
            margin = min(2, (self.room.height - 1) // 2)
            top = max(min(self.scroll_offset.y, self.cursor - margin), self.cursor + margin + 1 - self.room.height)
            self.scroll_to(y=max(0, min(top, self.count - self.room.height)), animate=False, force=True, immediate=True)
        self.refresh()

    def on_resize(self) -> None:
        self.point(self.cursor)

    def action_move(self, lines: int) -> None:
        target, step = max(0, min(self.cursor + lines, self.count - 1)), 1 if lines > 0 else -1
        onward, back = range(target, self.count if step > 0 else -1, step), range(target, self.cursor, -step)
        found = next((i for way in (onward, back) for i in way if i not in self.headings), self.cursor)
        if self.count and found != self.cursor:
            self.point(found)
            self._moved()

    def action_choose(self) -> None:
        if self.count and self.cursor not in self.headings:
            self._chosen()

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset is not None and (index := offset.y + self.scroll_offset.y) < self.count:
            if index == self.cursor:
                self.action_choose()
            elif index not in self.headings:
                self.action_move(index - self.cursor)


def selection(pane: Pane, strong: bool) -> Style:
    """How the cursor's line, or the selected span, stands out. Without colour it is by reverse video or a line."""
    if pane.app.no_color or pane.app.native_ansi_color:
        return Style(reverse=True) if strong else Style(underline=True, bold=True)
    colours = pane.app.theme_variables
    return Style(bgcolor=colours["primary-muted" if strong else "panel"][:7], bold=strong or None)
