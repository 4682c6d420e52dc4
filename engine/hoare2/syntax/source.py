"""Source text and positions in it."""

from __future__ import annotations

from bisect import bisect_right
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple


class Source:
    """The decoded text of one file. Its lines end in a line feed."""

    def __init__(self, path: str, text: str, written: str = "") -> None:
        self.path = path
        self.text = text
        self.written = written or text
        """The same, before typeset characters were made plain."""

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.lines[:-1])]

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, both counted from 1."""
        line = bisect_right(self._starts, offset)
        return line, offset - self._starts[line - 1] + 1


class Span(NamedTuple):
    """The characters `start` up to, and not including, `end`."""

    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        return self.source.position(self.start)[0]

    @property
    def column(self) -> int:
        return self.source.position(self.start)[1]

    def holds(self, part: Span) -> bool:
        return part.source is self.source and self.start <= part.start and part.end <= self.end

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]
