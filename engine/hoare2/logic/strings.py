"""Strings. Only equality is asked of them, so to the core a string is its number, in a datatype of its own."""

from __future__ import annotations

from hoare2.logic.sorts import INT, Datatype, Sort
from hoare2.logic.terms import Term, con, number

STRING_TYPE = Datatype("string")
TEXT = STRING_TYPE.add('"', INT)
STRING = Sort(STRING_TYPE)

# Every character but a quote, a line end and the surrogates. The letters come first, so small numbers read well.
_RANGES: tuple[range, ...] = (range(97, 123), range(35, 97), range(123, 0xD800), range(0xE000, 0x110000), range(32, 34))
_RANGES += (range(10), range(11, 13), range(14, 32))
_BASE = sum(map(len, _RANGES))


def string(text: str) -> Term:
    """The numbering is one to one and onto: 0 is the empty string, then 1, -1, 2, ... are "a", "b", "c", ..."""
    place = 0
    for character in text:
        place = place * _BASE + 1 + _digit(ord(character))
    return con(TEXT, STRING, number((place + 1) // 2 if place % 2 else -place // 2, INT))


def text_of(code: int) -> str:
    place, characters = 2 * code - 1 if code > 0 else -2 * code, []
    while place:
        place, digit = divmod(place - 1, _BASE)
        characters.append(_character(digit))
    return "".join(reversed(characters))


def _digit(point: int) -> int:
    """Raises ValueError for a character that no string holds."""
    index = [point in part for part in _RANGES].index(True)
    return sum(map(len, _RANGES[:index])) + point - _RANGES[index].start


def _character(digit: int) -> str:
    for part in _RANGES:
        if digit < len(part):
            break
        digit -= len(part)
    return chr(part[digit])
