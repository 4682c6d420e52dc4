"""Lines of coloured text: making them safe for a terminal, wrapping them, and setting them in columns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len
from rich.text import Text

from hoare2.syntax.diagnostics import harmless
from hoare2_tui.explorer.appearance import FAINT, HEADING, KEY

BLANK = Text()

Page = Callable[[int], Iterable[Text]]
"""Lines, laid out for a width."""


def inert(text: Text) -> Text:
    """The line with its styles in place, and nothing in it that a terminal would obey."""
    if text.plain.isprintable():
        return text
    text = text.copy()
    text.plain = "".join(harmless(character)[0] for character in text.plain)
    return text


def row_end(line: str, start: int, room: int) -> int:
    """Where a row that starts here ends: after a space, unless that would leave it half empty."""
    end = min(start + room, len(line))
    while end > start + 1 and cell_len(line[start:end].expandtabs(4)) > room:
        end -= 1
    if end == len(line):
        return end
    return end if line[end] == " " else line.rfind(" ", start + room // 3, end) + 1 or end


def wrapped(text: Text, width: int) -> Iterator[Text]:
    """A wrapped line keeps its indentation."""
    if "\n" in text.plain:
        yield from (part for line in text.split(allow_blank=True) for part in wrapped(line, width))
        return
    text = inert(text)
    if text.cell_len <= width:
        yield text
        return
    plain = text.plain
    start = indent = min(len(plain) - len(plain.lstrip()), width // 2)
    while start < len(plain):
        end = row_end(plain, start, width - indent)
        row = Text(" " * indent + plain[start:end].rstrip(), text.style)
        for span in text.spans:
            if span.start < end and span.end > start:
                row.stylize(span.style, max(span.start - start, 0) + indent, span.end - start + indent)
        yield row
        start = len(plain) - len(plain[end:].lstrip())


def hanging(lead: Text, text: Text, width: int) -> Iterator[Text]:
    """A lead, and the text wrapped in a column beside it."""
    margin = " " * lead.cell_len
    for index, line in enumerate(wrapped(text, max(width - lead.cell_len, 8))):
        yield Text.assemble(margin if index else lead, line)


def side_by_side(left: Sequence[Text], right: Sequence[Text], width: int) -> Iterator[Text]:
    half = (width - 3) // 2
    columns = ([part for line in lines for part in wrapped(line, half)] for lines in (left, right))
    for one, two in zip_longest(*columns, fillvalue=BLANK):
        yield Text.assemble(one, " " * (half - one.cell_len), (" │ ", FAINT), two)


def table(heading: Sequence[str], rows: Sequence[Sequence[Text]], width: int) -> Iterator[Text]:
    """Columns as wide as they need. If they do not fit, the widest give way and wrap."""
    lines = [[Text(word, HEADING) for word in heading], *rows]
    widths = [min(width, max(cell.cell_len for cell in column)) for column in zip(*lines, strict=True)]
    while sum(widths) + 2 * (len(widths) - 1) > width and max(widths) > 4:
        widths[widths.index(max(widths))] -= 1
    for line in lines:
        for cells in zip_longest(*map(wrapped, line, widths), fillvalue=BLANK):
            padded = (
                Text.assemble(cell, " " * (room - cell.cell_len)) for cell, room in zip(cells, widths, strict=True)
            )
            yield Text("  ").join(padded)


def glossary(rows: Sequence[tuple[str, str]], width: int, style: str = KEY) -> Iterator[Text]:
    room = min(max(cell_len(term) for term, _ in rows), width // 2)
    for term, meaning in rows:
        yield from hanging(Text(f"  {term:<{room}}  ", style), Text(meaning), width)
