"""Themes, marks and the ASCII fallback.

Panes colour their text with the terminal's sixteen colour names, and a palette for each theme gives them values.
"""

from __future__ import annotations

import locale
import os
import unicodedata
from collections.abc import Mapping
from functools import cache

from rich.cells import cell_len
from rich.segment import Segment
from rich.terminal_theme import TerminalTheme
from rich.text import Text
from textual.color import Color
from textual.filter import LineFilter
from textual.theme import Theme

FAINT = "bright_black"
HEADING = "bold blue"
KEY = "bold yellow"
ERROR = "bold red"

_MARKS = {
    **dict.fromkeys(("proved", "verified"), ("✓", "green")),
    "failed": ("✗", ERROR),
    "unknown": ("?", "bold yellow"),
    "open": ("○", "cyan"),
    "admitted": ("≈", "magenta"),
    "blocked": ("⊘", "yellow"),
    "error": ("!", "bold reverse red"),
    "checking": ("…", FAINT),
}


def mark(status: str) -> Text:
    return Text.assemble(_MARKS[status])


def marked(status: str, words: str) -> Text:
    return Text.assemble(mark(status), " ", (words, _MARKS[status][1].replace(" reverse", "")))


def legend() -> Text:
    return Text("  ").join(marked(status, status) for status in _MARKS if status != "verified")


def _theme(name: str, page: str, panel: str, ink: str, colours: str) -> tuple[Theme, TerminalTheme]:
    faint, red, green, yellow, blue, _, cyan = names = colours.split()
    variables = {"border": blue, "border-blurred": faint, "scrollbar": faint, "scrollbar-background": page}
    variables |= {"block-cursor-background": blue, "block-cursor-foreground": page}
    theme = Theme(name, blue, cyan, yellow, red, green, yellow, ink, page, page, panel, None, name == "dark")
    theme.variables = variables
    palette = [Color.parse(colour).rgb for colour in (*names, ink)]
    return theme, TerminalTheme(Color.parse(page).rgb, Color.parse(ink).rgb, palette)


DARK, DARK_PALETTE = _theme(
    "dark", "#161a22", "#2a3242", "#d9dee8", "#8590a3 #ff7b80 #7fd491 #ebc66f #7db3ff #d0a0f5 #6fd3dc"
)
LIGHT, LIGHT_PALETTE = _theme(
    "light", "#fcfcfa", "#dfe5ee", "#1f242d", "#667082 #c4202c #17752f #8a5d00 #0b5cc4 #7d3bc0 #0a6f7c"
)


def first_theme(environment: Mapping[str, str] = os.environ) -> str:
    if environment.get("NO_COLOR"):
        return "ansi-dark"
    light_terminal = environment.get("COLORFGBG", "").endswith((";7", ";15"))
    chosen = environment.get("HOARE2_THEME")
    return chosen if chosen in ("dark", "light") else "light" if light_terminal else "dark"


def has_unicode(environment: Mapping[str, str] = os.environ) -> bool:
    """Whether the terminal can be sent more than ASCII. Python's own UTF-8 mode says nothing about that."""
    plain_terminal = environment.get("TERM", "").startswith(("vt1", "vt2", "linux"))
    return not environment.get("HOARE2_ASCII") and not plain_terminal and locale.getencoding().upper() == "UTF-8"


_ASCII = dict(
    zip(
        "✓✗○≈⊘…▸▾·─━│┃├└╭╮╰╯┌┐┘┬┴┼▔▁▏▕▎▊█▓▒░←→↑↓⊢⊨≤≥εδρ×−›≠",
        "+xo~/.>v---|||`++++++++++-_||||##+.<>^v||<>edrx->!",
        strict=True,
    )
)


@cache
def _in_ascii(character: str) -> str:
    if character.isascii():
        return character
    if "▀" <= character <= "▟":
        return _ASCII.get(character, "#")
    base = _ASCII.get(character) or unicodedata.normalize("NFKD", character)[0]
    return (base if base.isascii() else "?") * cell_len(character)


class Ascii(LineFilter):
    """Spells each cell in ASCII, so that the layout is the same."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [s if s.text.isascii() else Segment("".join(map(_in_ascii, s.text)), s.style) for s in segments]
