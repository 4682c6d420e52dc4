"""The tokens of `.h2`."""

from __future__ import annotations

import re
from collections.abc import Iterator

from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.habits import DECIMAL_POINT, RANGE, SECTION
from hoare2.syntax.lalr import Token
from hoare2.syntax.source import Source, Span

DECLARERS = frozenset(("import", "type", "param", "val", "def", "let", "relate", "lemma", "axiom"))
KEYWORDS = DECLARERS | {
    *("rec", "decreases", "Pi", "fun", "mlet", "clet", "in", "munit", "cunit", "if", "then", "else", "match", "with"),
    *("sync", "async", "have", "assume", "use", "forall", "exists", "not", "div", "mod", "true", "false"),
}
_SPELLINGS = {
    **{"∧": "&&", "/\\": "&&", "∨": "||", "\\/": "||", "¬": "not", "⇒": "=>", "⇔": "<=>", "∀": "forall", "∃": "exists"},
    **{"≤": "<=", "≥": ">=", "≠": "<>", "!=": "<>", "==": "=", "→": "->", "×": "*", "·": "*", "⋅": "*", "∼": "~"},
    **{"Π": "Pi", "λ": "fun", "₁": "<1>", "₂": "<2>", "−": "-", "⊤": "true", "⊥": "false"},
    **{"⩽": "<=", "⩾": ">=", "⟹": "=>", "⟺": "<=>", "∷": "::", "↦": "->"},
}
_KINDS = {**dict.fromkeys(("<>", "<", "<=", ">", ">="), "COMPARISON"), "<1>": "PROJECTION", "<2>": "PROJECTION"}

_TYPES = {"ℝ": "real", "ℕ": "nat", "ℤ": "int", "𝔹": "bool", "𝔐": "M", "ℭ": "C"}

# Subscripts and superscripts count as word characters. A leading λ or Π is a keyword.
_NAME = r"[^\W\d₁₂²λΠ](?:[^\W₁₂²]|')*+"
_TOKEN = re.compile(
    rf"""\s*(?:
      (?P<NAME>{_NAME})
    | (?P<NUMBER>[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)
    | (?P<comment>\(\*)
    | (?P<VARIABLE>'\w+)
    | (?P<STRING>"[^"\n]*")
    | (?P<symbol><[12]>|<=>|==>|[-=]>|[<>=!]=|<>|::|:=|\+\+|\|>|&&|\|\||/\\|\\/|\*[*)]|//|\S)
    )""",
    re.VERBOSE,
)
_COMMENT = re.compile(r"\(\*|\*\)")


def tokens(source: Source, part: Span | None = None) -> Iterator[Token]:
    """Any character is a token, so that the parser can say what it expected in its place."""
    held: list[Token] = []  # a `(` and the names after it, until it is known whether a colon follows
    for token in _scan(part or Span(source, 0, len(source.text))):
        if held and token.kind != "NAME":
            if token.kind in (":", "::") and len(held) > 1:
                held[0] = Token("BINDER", "(", held[0].span, "(")
            yield from held
            held = []
        if held or token.kind == "(":
            held.append(token)
        else:
            yield token
    yield from held


def _scan(part: Span) -> Iterator[Token]:
    source, position, end = part
    text = source.text
    while found := _TOKEN.match(text, position, end):
        kind = str(found.lastgroup)
        word, position = found[kind], found.end()
        span = Span(source, position - len(word), position)
        if kind == "comment":
            position = after_comment(span)
        elif word == "∞":
            yield Token("NAME", word, span)
        elif kind == "symbol":
            word = _SPELLINGS.get(word, word)
            yield Token(_KINDS.get(word, word), word, span)
        elif kind == "NUMBER" and text[position : position + 1].isidentifier():
            advice = "write digits alone, and `*` for a product, as in `2 * x`"
            raise InputError(span._replace(end=position + 1), f"a name cannot touch a number; {advice}")
        elif kind == "NUMBER" and text[position : position + 1] == ".":
            advice = RANGE if text.startswith("..", position) else DECIMAL_POINT
            raise InputError(Span(source, position, position + 1), advice)
        else:
            if kind == "NAME" and not word.isascii():
                word = _plain(word)
            yield Token(word if word in KEYWORDS else kind, word, span)


def _plain(name: str) -> str:
    """A typeset name is the one that a keyboard gives: `ﬂip` is `flip`, and `ϵ` is `ε`."""
    from unicodedata import normalize

    plain = _TYPES.get(name) or normalize("NFKC", name)
    return plain if re.fullmatch(_NAME, plain) else name


def after_comment(opening: Span) -> int:
    depth = 1
    for mark in _COMMENT.finditer(opening.source.text, opening.end):
        depth += 1 if mark[0] == "(*" else -1
        if not depth:
            return mark.end()
    product = opening.source.text.startswith(")", opening.end)
    advice = SECTION if product else "comments nest, so each `(*` needs its own `*)`"
    raise InputError(opening, f"this comment is never closed; {advice}")
