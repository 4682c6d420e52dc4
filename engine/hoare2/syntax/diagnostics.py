"""Errors in what users write, and how they are shown."""

from __future__ import annotations

from collections.abc import Iterable

from hoare2.syntax.source import Span

_WIDTH = 160


class InputError(Exception):
    """Input that is refused. The message ends with the advice; `path` places an error that has no span."""

    def __init__(self, span: Span | None, message: str, path: str | None = None) -> None:
        super().__init__(message)
        self.span = span
        self.message = message
        self.path = span.source.path if span else path


def render(error: InputError, severity: str = "error") -> str:
    """`file:line:column: error: message`, then the source line and a caret."""
    span = error.span
    place = f"{error.path}:{span.line}:{span.column}: " if span else f"{error.path}: " if error.path else ""
    heading = harmless(f"{place}{severity}: {error.message}")
    return f"{heading}\n{excerpt(span)}" if span else heading


def excerpt(span: Span) -> str:
    """Two lines: the first source line of the span, and carets under it. A long line is cut around them."""
    line, start = span.source.lines[span.line - 1], span.column - 1
    end = min(start + span.end - span.start, len(line), start + _WIDTH)
    first = max(0, start - _WIDTH // 2) if end > _WIDTH else 0
    last = max(end, first + _WIDTH)
    before = ("..." if first else "") + harmless(line[first:start])
    marked = harmless(line[start:end])
    after = harmless(line[end:last]) + ("..." if last < len(line) else "")
    number = str(span.line)
    carets = " " * _columns(before) + "^" * max(1, _columns(marked))
    return f"  {number} | {before}{marked}{after}".rstrip() + f"\n  {' ' * len(number)} | {carets}"


def harmless(text: str) -> str:
    """The text on one line, with nothing in it that a terminal would obey."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text.replace("\t", "    "))


def _columns(text: str) -> int:
    from unicodedata import combining, east_asian_width

    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)


def suggestion(name: str, known: Iterable[str]) -> str:
    """`; did you mean items?`, to end a message with, or nothing when no known name is close."""
    from difflib import get_close_matches

    spellings = {other.lower(): other for other in known if other != name}
    close = get_close_matches(name.lower()[:100], spellings, 1, 0.66)
    return f"; did you mean {spellings[close[0]]}?" if close else ""


def counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'' if count == 1 else 's'}"
