"""The source pane: one file, with the span of the selection marked and in view."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator
from operator import itemgetter
from pathlib import PurePath
from typing import ClassVar, NamedTuple

from rich.cells import cell_len
from rich.text import Text
from textual.binding import Binding, BindingType

from hoare2.syntax.source import Source, Span
from hoare2_tui.explorer.appearance import FAINT
from hoare2_tui.explorer.highlighting import colours
from hoare2_tui.explorer.lines import row_end
from hoare2_tui.explorer.panes import Pane, selection

_HANGING = 4


class _Row(NamedTuple):
    start: int
    end: int
    number: int
    margin: int
    """0 for the first row of a line."""


def _rows(source: Source, width: int) -> Iterator[_Row]:
    offset = 0
    for number, line in enumerate(source.text.removesuffix("\n").split("\n"), 1):
        start = margin = 0
        while start < len(line) or not margin:
            end = row_end(line, start, width - margin)
            yield _Row(offset + start, offset + end, number, margin)
            start = end + (line[end : end + 1] == " ")
            margin = margin or min(len(line) - len(line.lstrip()) + _HANGING, width // 2)
        offset += len(line) + 1


class SourcePane(Pane):
    """With `chosen` it has a cursor. Enter calls that with the start of a row, and a click with the very character."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "choose")]

    def __init__(self, id: str = "source", chosen: Callable[[Span, bool], object] | None = None) -> None:
        super().__init__("Source", id)
        self._chosen, self._cursor = chosen, 0
        self.span: Span | None = None
        self._laid_out: tuple[Source, int] | None = None
        self._rows: list[_Row] = []
        self._colours: list[tuple[int, int, str]] = []

    def show(self, span: Span) -> None:
        if span == self.span:
            return
        if not self.span or span.source is not self.span.source:
            self._colours = list(colours(span.source.text, span.source.path))
        self.span = span
        self.entitle(f"Source · {PurePath(span.source.path).name}" + f":{span.line}" * (span.end > 0))
        self.fit()
        self.paint()

    def fit(self) -> None:
        if not (span := self.span) or not self.room.height:
            return
        (width, height), top = self.room, self.top
        if self._laid_out != (span.source, width):
            self._laid_out = span.source, width
            self._rows = list(_rows(span.source, max(width - len(str(len(span.source.lines))) - 2, 2 * _HANGING)))
            self.count = len(self._rows)
        first, last = (bisect_right(self._rows, at, key=itemgetter(0)) - 1 for at in (span.start, span.end - 1))
        self._cursor = max(first, 0)
        if first < top or min(last + 1, first + height // 2) >= top + height or not span.end:
            self.top = first - max(0, min(height // 3, height - (last - first + 1)))

    def line(self, index: int) -> Text:
        assert self.span
        span, (start, end, number, margin) = self.span, self._rows[index]
        text = Text(span.source.text[start:end])
        at = bisect_right(self._colours, start, key=itemgetter(1))
        while at < len(self._colours) and (token := self._colours[at])[0] < end:
            text.stylize(token[2], max(0, token[0] - start), token[1] - start)
            at += 1
        if selected := span.start < max(end, start + 1) and start < span.end:
            indent = len(text.plain) - len(text.plain.lstrip())
            text.stylize(selection(self, True), max(indent, span.start - start), span.end - start)
        text.expand_tabs(4)
        gutter = f"{'' if margin else number:>{len(str(len(span.source.lines)))}}{'›' if selected else ' '} "
        pointed = self._chosen and self.has_focus and index == self._cursor
        style = "bold reverse" if pointed else "bold yellow" if selected else FAINT
        return Text.assemble((gutter[:-1], style), " " * (margin + 1), text)

    def action_move(self, lines: int) -> None:
        if not self._chosen:
            self.slide(lines)
            return
        self._cursor = max(0, min(self._cursor + lines, self.count - 1))
        self.top = max(min(self.top, self._cursor), self._cursor + 1 - self.room.height)
        self.paint()

    def action_choose(self) -> None:
        if self._chosen and self.span and self._rows:
            row = self._rows[self._cursor]
            self._chosen(Span(self.span.source, row.start, row.end), bool(row.margin))

    def clicked(self, index: int, column: int) -> None:
        if self._chosen and self.span and index < len(self._rows):
            source, (start, end, _, margin) = self.span.source, self._rows[index]
            column -= len(str(len(source.lines))) + 2 + margin
            beyond = (at for at in range(start, end) if cell_len(source.text[start : at + 1].expandtabs(4)) > column)
            offset, self._cursor = next(beyond, end), index
            self._chosen(Span(source, offset, offset), column >= 0 or bool(margin))
