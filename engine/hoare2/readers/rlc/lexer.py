"""The tokens of `.rlc` and of `.why`. In both, an operator's characters give its level."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from hoare2.readers.rlc import unread
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.lalr import Token
from hoare2.syntax.source import Source, Span

_NAME = r"[A-Za-z_][A-Za-z0-9_']*"
_LEVELS = (("OP1", set("=<>~")), ("OP2", set("+-")), ("OP3", set("*/\\%")))


class Lexicon(NamedTuple):
    """`kinds` has the keywords, and the operators that are not classed by their characters.

    `marks` finds what counts inside a comment.
    """

    pattern: str
    kinds: dict[str, str]
    marks: str


def _lexicon(name: str, number: str, operator: str, symbol: str, kinds: dict[str, str], marks: str) -> Lexicon:
    pattern = rf"""\s*(?:
          (?P<NAME>{name}) | (?P<NUMBER>{number}) | (?P<VARIABLE>'{_NAME})
        | (?P<OPERATOR>\(\*\)|\((?!\*)[ \t]*{operator}_?[ \t]*\))
        | (?P<comment>\(\*) | {symbol} | (?P<infix>{operator}) | (?P<other>::|\S))"""
    return Lexicon(pattern, kinds, marks)


def _spelled(words: str) -> dict[str, str]:
    return {word: word for word in words.split()}


RLC = _lexicon(
    _NAME,
    r"[0-9]+(?:\.[0-9]+)?",
    rf"[-=<>+*/\\%&?@^\#]+\.?(?:_{_NAME})?",
    r"(?P<PROJECTION><[12]>)",
    _spelled("async fun def let have rec mlet munit clet cunit in match with struct trust M C Pi open -> = *")
    | dict.fromkeys(("/\\", "\\/", "=>"), "OP0"),
    r"\(\*|\*\)",
)
_WHY_NUMBER = r"""
      0[xX] (?: (?:[0-9a-fA-F]+\.[0-9a-fA-F]* | \.[0-9a-fA-F]+) (?:[pP][-+]?[0-9]+)? | [0-9a-fA-F]+[pP][-+]?[0-9]+ )
    | 0[xX][0-9a-fA-F][0-9a-fA-F_]* | 0[oO][0-7][0-7_]* | 0[bB][01][01_]*
    | (?:[0-9]+\.[0-9]* | \.[0-9]+) (?:[eE][-+]?[0-9]+)? | [0-9]+[eE][-+]?[0-9]+
    | [0-9][0-9_]*"""
WHY = _lexicon(
    rf"(?:[A-Z][A-Za-z0-9_']*\.(?=[A-Za-z]))*{_NAME}",
    _WHY_NUMBER,
    r"[-=<>~+*/\\%!$&?@^\#|][-=<>~+*/\\%!$&?@^\#|.:]*",
    r"(?P<BINDER>\((?=[\w'\s]+:)) | (?P<PREFIX>[!?][!$&?@^.:|\#]*+(?![-=<>~+*/\\%])) | (?P<bracket>\[[@\#|])",
    _spelled("theory module end use import export as type constant function predicate lemma axiom goal")
    | _spelled(r"forall exists fun if then else let in match with not -> <-> \/ /\ || && = | \ ")
    | _spelled(" ".join(unread.KEYWORDS)),
    r"\(\*\)|\(\*|\*\)",
)


def tokens(source: Source, lexicon: Lexicon) -> Iterator[Token]:
    """Any character is a token, so that the parser can say what it expected in its place."""
    scan, position = re.compile(lexicon.pattern, re.VERBOSE).match, 0
    while found := scan(source.text, position):
        kind = str(found.lastgroup)
        word, position = found[kind], found.end()
        span = Span(source, position - len(word), position)
        if kind == "comment":
            position = _after_comment(span, lexicon)
        elif word in lexicon.kinds or kind in ("other", "bracket"):
            yield Token(lexicon.kinds.get(word, word), word, span)
        elif kind == "infix":
            yield Token(next((level for level, marks in _LEVELS if not marks.isdisjoint(word)), "OP4"), word, span)
        elif kind == "OPERATOR":
            yield Token(kind, _operator(word[1:-1].strip(), lexicon), span)
        elif kind == "BINDER":
            yield Token(kind, word, span, "(")
        else:
            yield Token("CAPITAL" if kind == "NAME" and word.rpartition(".")[2][0].isupper() else kind, word, span)


def _operator(name: str, lexicon: Lexicon) -> str:
    """In Why3 an operator such as `!` is only ever a prefix, so `(!)` is `(!_)`."""
    return f"{name}_" if lexicon is WHY and re.fullmatch(r"[!?][!$&?@^.:|#]*", name) else name


def _after_comment(opening: Span, lexicon: Lexicon) -> int:
    depth = 1
    for mark in re.compile(lexicon.marks).finditer(opening.source.text, opening.end):
        depth += {"(*": 1, "*)": -1}.get(mark[0], 0)
        if not depth:
            return mark.end()
    raise InputError(opening, "this comment is never closed; comments nest, so each `(*` needs its own `*)`")
