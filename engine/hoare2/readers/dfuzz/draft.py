"""`.h2` text in the making: a string with marks for its layout and for where each part came from.

| mark | meaning |
| --- | --- |
| `⟨…⟩` | a group |
| `·` | a space, or a new line if what follows does not fit |
| `↵` `↳` | a space, or a new line (an indented one) if the group does not fit |
| `$name` | a declaration of metrics.h2 or of the prelude, whatever the user's names shadow |
| `«origin»…¦` | this part translates that span |
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from hoare2.syntax import layout
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.parser import parse_file
from hoare2.syntax.source import Source, Span
from hoare2.syntax.trees import Definition, Names, Tree

_WIDTH = 110
_LAYOUT = {
    **{"⟨": layout.OPEN, "⟩": layout.CLOSE, "·": layout.FILL},
    **{"↵": layout.LINE, "↳": layout.INDENTED, "\n": layout.NEWLINE},
}
_FLAT = str.maketrans("·↵↳", "   ", "⟨⟩")
_ORIGIN = re.compile("(«[^»]*»|¦)")


def origin(span: Span, code: str) -> str:
    return f"«{id(span.source)} {span.start} {span.end}»{code}¦"


def atom(code: str) -> str:
    return code if re.fullmatch(r"[\w.'<>]+", code) else f"({code})"


def laid_out(code: str) -> str:
    words = re.split(f"([{''.join(_LAYOUT)}])", _ORIGIN.sub("", code))
    return "\n".join(layout.lines([layout.OPEN, *(_LAYOUT.get(word, word) for word in words), layout.CLOSE], _WIDTH))


def parsed(code: str, sources: Iterable[Source], renamed: Mapping[str, str]) -> Definition:
    """The one declaration that the code is, with the spans of its origins, and with some names changed."""
    origins = _Origins(code, {id(source): source for source in sources})

    def moved(tree: Tree) -> Tree:
        data = renamed.get(tree.data, tree.data) if tree.kind == "name" else tree.data
        if isinstance(data, Names):
            data = data._replace(names=tuple(map(moved, data.names)))
        return Tree(tree.kind, origins.of(tree.span), tuple([moved(arg) for arg in tree.args]), data)

    try:
        [item] = parse_file(Source("", origins.text))
    except InputError as error:
        raise InputError(error.span and origins.of(error.span), error.message) from None
    assert isinstance(item, Definition)
    return item._replace(
        span=origins.of(item.span),
        name=moved(item.name),
        binders=tuple(map(moved, item.binders)),
        claim=moved(item.claim),
        body=item.body and moved(item.body),
    )


class _Region(NamedTuple):
    """`end` is a list of one offset, filled in when the region closes."""

    span: Span
    end: list[int]
    outer: _Region | None


class _Origins:
    """The text without its marks. The code is one region as a whole."""

    def __init__(self, code: str, sources: Mapping[int, Source]) -> None:
        self._offsets: list[int] = []
        self._regions: list[_Region] = []
        pieces, offset = [], 0
        region: _Region | None = None
        for piece in _ORIGIN.split(code.translate(_FLAT)):
            if piece.startswith("«"):
                source, start, end = map(int, piece[1:-1].split())
                region = _Region(Span(sources[source], start, end), [], region)
            elif region and piece == "¦":
                region.end.append(offset)
                region = region.outer
            elif region:
                self._offsets.append(offset)
                self._regions.append(region)
                pieces.append(piece)
                offset += len(piece)
        self.text = "".join(pieces)

    def of(self, span: Span) -> Span:
        """The origin of the innermost region that holds the whole span."""
        region = self._regions[bisect_right(self._offsets, span.start) - 1]
        while region.outer and region.end[0] < span.end:
            region = region.outer
        return region.span
