"""Breaking a stream of words into indented lines, after Oppen's "Prettyprinting"."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias


class Mark(NamedTuple):
    """The edge of a group, or a space at which a line may end; `indent` counts from where the group began."""

    kind: str
    indent: int = 0


OPEN, CLOSE = Mark("open"), Mark("close")
LINE, INDENTED = Mark("together"), Mark("together", 2)
"""These break all together, when their group does not fit."""
FILL = Mark("fill", 2)
"""This breaks only when what follows it does not fit."""
NEWLINE = Mark("always")

Word: TypeAlias = str | Mark
_NEVER_FITS = 1 << 30


def one_line(words: Iterable[Word], limit: int, ellipsis: str) -> str:
    """At most `limit` characters. It reads no more of the stream than it shows."""
    parts, length = [], 0
    for word in words:
        if word is not OPEN and word is not CLOSE:
            parts.append(word if isinstance(word, str) else " ")
            length += len(parts[-1])
            if length > limit:
                return ("".join(parts)[: max(limit - len(ellipsis), 0)] + ellipsis)[: max(limit, 0)]
    return "".join(parts)


def lines(words: list[Word], width: int) -> list[str]:
    done: list[str] = []
    line, groups = "", [(0, True)]
    for word, need in zip(words, _needs(words), strict=True):
        if isinstance(word, str):
            line += word
        elif word is OPEN:
            groups.append((min(len(line), width // 2), len(line) + need > width))
        elif word is CLOSE:
            groups.pop()
        else:
            start, broken = groups[-1]
            indent = start + word.indent
            if broken and (word is not FILL or (len(line) + need > width and len(line) > indent + 4)):
                done.append(line)
                line = " " * indent
            else:
                line += " "
    return [*done, line]


def _needs(words: list[Word]) -> list[int]:
    """For each group and each space: the room that it takes on one line, up to the next space outside it."""
    needs, position = [0] * len(words), 0
    unfinished: list[int] = []
    finished: list[int] = []
    for index, word in enumerate([*words, LINE]):
        if isinstance(word, str):
            position += len(word)
            continue
        if word is not OPEN and unfinished and words[unfinished[-1]] is not OPEN:
            finished.append(unfinished.pop())
        if word is CLOSE:
            finished.append(unfinished.pop())
            continue
        if word is not OPEN:
            while finished:
                needs[finished.pop()] += position
        if index < len(words):
            needs[index] = -position
            unfinished.append(index)
        position += 0 if word is OPEN else _NEVER_FITS if word is NEWLINE else 1
    return needs
