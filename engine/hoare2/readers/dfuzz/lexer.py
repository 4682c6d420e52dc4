"""The tokens of `.fz`. DFuzz runs the C preprocessor first, so comments are C's and do not nest."""

from __future__ import annotations

import re
from collections.abc import Iterator

from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.lalr import Token
from hoare2.syntax.source import Source, Span

_KEYWORDS = {
    *("function", "primitive", "typedef", "forall", "let", "sample", "fun", "if", "then", "else", "true", "false"),
    *("numcase", "listcase", "of", "Z", "S", "inf", "num", "int", "nat", "bool", "list", "bag", "fuzzy"),
}
_KINDS = ("size", "sens", "type")
_SPELLINGS = {"⊸": "-o", "→": "->", "⇒": "=>", "∞": "inf", "∀": "forall", "∷": "::", "≤": "<=", "≥": ">=", "≠": "!="}
_UNSUPPORTED = {
    **dict.fromkeys(("mu", "fold", "unfold"), "recursive types"),
    **dict.fromkeys(("case", "inl", "inr"), "sum types"),
    **dict.fromkeys(("exists", "pack", "unpack"), "existential types"),
    **dict.fromkeys(("string", "^"), "strings"),
    **dict.fromkeys(("fuzz", "fuzze"), "built-in noise operators"),
    "(|": "additive pairs",
    "set": "sets",
    "clipped": "clipped numbers",
    "db_source": "database sources",
    "primiter": "iteration primitives",
    "print": "print statements",
}
_TOKEN = re.compile(
    r"""\s*(?:
      (?P<word>[A-Za-z_][A-Za-z0-9_']*)
    | (?P<NUMBER>[0-9]+(?:\.[0-9]+)?)
    | (?P<comment>//(?:\\\n|.)*|/\*(?s:.*?)\*/)
    | (?P<STRING>"(?:[^"\\\n]|\\.)*")
    | (?P<INCLUDE>\#[ \t]*include[ \t]*(?:"[^"\n]+"|<[^>\n]+>))
    | (?P<directive>\#[ \t]*\w*)
    | (?P<symbol>/\*|-o\b|[-=]>|[<>=!]=|::|&&|\|\||\.[-+]|\(\||\S)
    )""",
    re.VERBOSE,
)


def unsupported(span: Span, construct: str) -> InputError:
    return InputError(span, f"{construct} are outside the part of DFuzz that is embedded")


def tokens(source: Source) -> Iterator[Token]:
    position = 0
    while found := _TOKEN.match(source.text, position):
        kind = str(found.lastgroup)
        word, position = _SPELLINGS.get(found[kind], found[kind]), found.end()
        span = Span(source, found.start(kind), position)
        if word in _UNSUPPORTED:
            raise unsupported(span, f"{_UNSUPPORTED[word]} (`{word}`)")
        if word == "/*":
            raise InputError(span, "this comment is never closed; end it with `*/`")
        if kind == "directive":
            raise InputError(span, f'`{word[:40]}` cannot be read here; the only directive is #include "file.fz"')
        if word in _KINDS:
            yield Token(word, word, span, "NAME")
        elif kind == "symbol" or word in _KEYWORDS:
            yield Token(word, word, span)
        elif kind != "comment":
            yield Token("NAME" if kind == "word" else kind, word, span)
