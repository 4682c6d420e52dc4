"""Syntax colours for programs and queries. Any text will do, as a file that does not parse is shown too."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import PurePath

from rich.text import Text

from hoare2.logic.grades import WORDS
from hoare2.syntax.lexer import KEYWORDS
from hoare2_tui.explorer.appearance import FAINT

_TYPES = "unit bool nat int real string list prop M C"
_WHY = "theory end use import export function predicate constant lemma axiom goal type forall exists"
_LANGUAGES = {
    ".h2": (" ".join(KEYWORDS), f"{_TYPES} {' '.join(WORDS)}"),
    ".rlc": (f"{' '.join(KEYWORDS)} trust open include", _TYPES),
    ".why": (f"{_WHY} let in match with if then else not true false", _TYPES),
    ".smt2": ("assert declare define fun const sort datatypes check sat forall exists let ite", "Int Real Bool"),
    ".fz": (
        "function primitive typedef include forall fun sample return let if then else of "
        "numcase listcase unioncase inl inr true false",
        "num int nat bool string list bag fuzzy size sens clipped",
    ),
}
_TOKEN = re.compile(
    r"""(?P<comment>\(\*|/\*|//)|(?P<green>"[^"\n]*")|(?P<word>[^\W\d₁₂](?:[^\W₁₂]|')*)"""
    r"|(?P<blue><[12]>|\|>|[₁₂~⊢⊨∀∃Πλ])|(?P<yellow>\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)"
)
_COMMENTS = {"(*": re.compile(r"(\(\*)|\*\)"), "/*": re.compile(r"(/\*)|\*/"), "//": re.compile(r"(\b\B)|\n")}
_STYLES = {
    suffix: dict.fromkeys(keywords.split(), "magenta") | dict.fromkeys(types.split(), "cyan")
    for suffix, (keywords, types) in _LANGUAGES.items()
}


def colours(text: str, path: str = "") -> Iterator[tuple[int, int, str]]:
    """The start, end and style of each token that has one, in order."""
    suffix = PurePath(path).suffix
    words, openers = _STYLES.get(suffix, _STYLES[".h2"]), ("/*", "//") if suffix == ".fz" else ("(*",)
    position = 0
    while found := _TOKEN.search(text, position):
        kind, position = str(found.lastgroup), found.end()
        if kind == "word":
            if found[0] in words:
                yield found.start(), position, words[found[0]]
        elif kind != "comment":
            yield found.start(), position, kind
        elif found[0] in openers:
            position = _comment_end(text, position, _COMMENTS[found[0]])
            yield found.start(), position, f"italic {FAINT}"


def _comment_end(text: str, start: int, marks: re.Pattern[str]) -> int:
    depth = 1
    for found in marks.finditer(text, start):
        depth += 1 if found[1] else -1
        if not depth:
            return found.end()
    return len(text)


def code(text: str, suffix: str = "") -> Text:
    """A term, a type or a formula as the engine prints it."""
    coloured = Text(text)
    for start, end, style in colours(text, f"text{suffix}"):
        coloured.stylize(style, start, end)
    return coloured
