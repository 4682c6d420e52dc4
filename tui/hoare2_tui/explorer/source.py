"""The source pane: one file, with the span of the selection marked and in view."""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate
from operator import itemgetter
from pathlib import PurePath

from rich.cells import cell_len
from rich.text import Text

from hoare2.syntax.source import Source, Span
from hoare2_tui.explorer.appearance import FAINT
from hoare2_tui.explorer.highlighting import colours
from hoare2_tui.explorer.panes import Pane, selection


class SourcePane(Pane):
    def __init__(self, id: str = "source") -> None:
        super().__init__("Source", id)
        self.span: Span | None = None
        self._starts: list[int] = []
        self._colours: list[tuple[int, int, str]] = []
        self._left = 0

    def show(self, span: Span) -> None:
        if span == self.span:
            return
        if not self.span or span.source is not self.span.source:
            self._read(span.source)
        self.span = span
        self.entitle(f"Source · {PurePath(span.source.path).name}" + f":{span.line}" * (span.end > 0))
        self.on_resize()

    def _read(self, source: Source) -> None:
        self._starts = [0, *accumulate(len(line) + 1 for line in source.lines)]
        self._colours = list(colours(source.text, source.path))
        self.recount(len(source.lines) - (source.lines[-1] == ""))

    def on_resize(self) -> None:
        if not (span := self.span) or not self.size.height:
            return
        (width, height), top = self.room, self.scroll_offset.y
        first, last = span.line - 1, span.source.position(span.end)[0] - 1
        if first < top or min(last, first + height // 2) >= top + height:
            top = first - max(0, min(height // 3, height - (last - first + 1)))
        self.scroll_to(y=max(0, min(top, self.count - height)), animate=False, force=True, immediate=True)
        width -= len(str(self.count)) + 2
        start = cell_len(span.source.lines[first][: span.column - 1].expandtabs(4))
        end = start + min(len(span.text.partition("\n")[0]), width // 2)
        self._left = 0 if end < width else start - width // 4
        self.refresh()

    def action_scroll_left(self) -> None:
        self._left = max(0, self._left - 8)
        self.refresh()

    def action_scroll_right(self) -> None:
        if self.span and self._left + 16 < max(map(len, self.span.source.lines)):
            self._left += 8
            self.refresh()

    def line(self, index: int) -> Text:
        assert self.span
        text, start, end = Text(self.span.source.lines[index]), self._starts[index], self._starts[index + 1] - 1
        at = bisect_right(self._colours, start, key=itemgetter(1))
        while at < len(self._colours) and (token := self._colours[at])[0] < end:
            text.stylize(token[2], max(0, token[0] - start), token[1] - start)
            at += 1
        selected = self.span.start <= end and start < self.span.end
        if selected:
            indent = len(text.plain) - len(text.plain.lstrip())
            text.stylize(selection(self, False), max(indent, self.span.start - start), self.span.end - start)
        text.expand_tabs(4)
        number = (f"{index + 1:>{len(str(self.count))}}", "bold yellow" if selected else FAINT)
        line = Text.assemble(number, ("›" if selected else " ", "yellow"), ("…" if self._left else " ", FAINT))
        line.append_text(text[self._left :])
        line.truncate(self.room.width, overflow="ellipsis")
        return line
