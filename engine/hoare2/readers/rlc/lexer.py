"""The tokens of `.rlc` and of `.why`. In both, an operator's characters give its level."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from hoare2.syntax.lalr import Token
from hoare2.syntax.lexer import after_comment
from hoare2.syntax.source import Source, Span

_NAME = r"[A-Za-z_][A-Za-z0-9_']*"
_LEVELS = (("OP1", set("=<>~")), ("OP2", set("+-")), ("OP3", set("*/\\%")))


class Lexicon(NamedTuple):
    """`kinds` has the keywords, and the operators that are not classed by their characters."""

    pattern: str
    kinds: dict[str, str]


def _lexicon(name: str, number: str, operator: str, symbol: str, kinds: dict[str, str]) -> Lexicon:
    pattern = rf"""\s*(?:
          (?P<NAME>{name}) | (?P<NUMBER>{number}) | (?P<VARIABLE>'{_NAME})
        | (?P<OPERATOR>\(\*\)|\((?!\*)[ \t]*{operator}_?[ \t]*\))
        | (?P<comment>\(\*) | {symbol} | (?P<infix>{operator}) | (?P<other>::|\S))"""
    return Lexicon(pattern, kinds)


def _spelled(words: str) -> dict[str, str]:
    return {word: word for word in words.split()}


RLC = _lexicon(
    _NAME,
    r"[0-9]+(?:\.[0-9]+)?",
    rf"[-=<>+*/\\%&?@^\#]+\.?(?:_{_NAME})?",
    r"(?P<PROJECTION><[12]>)",
    _spelled("async fun def let have rec mlet munit clet cunit in match with struct trust M C Pi open -> = *")
    | dict.fromkeys(("/\\", "\\/", "=>"), "OP0"),
)
UNREAD = frozenset(("clone", "inductive", "coinductive", "meta", "scope", "namespace", "val", "rec", "epsilon"))
WHY = _lexicon(
    rf"(?:[A-Z][A-Za-z0-9_']*\.(?=[A-Za-z]))*{_NAME}",
    r"[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?",
    r"[-=<>~+*/\\%!$&?@^\#|][-=<>~+*/\\%!$&?@^\#|.:]*",
    r"(?P<BINDER>\((?=[\w'\s]+:))",
    _spelled("theory module end use import export as type constant function predicate lemma axiom goal")
    | _spelled(r"forall exists fun if then else let in match with not -> <-> \/ /\ || && = | \ " + " ".join(UNREAD)),
)


def tokens(source: Source, lexicon: Lexicon) -> Iterator[Token]:
    """Any character is a token, so that the parser can say what it expected in its place."""
    scan, position = re.compile(lexicon.pattern, re.VERBOSE).match, 0
    while found := scan(source.text, position):
        kind = str(found.lastgroup)
        word, position = found[kind], found.end()
        span = Span(source, position - len(word), position)
        if kind == "comment":
            position = after_comment(span)
        elif word in lexicon.kinds or kind == "other":
            yield Token(lexicon.kinds.get(word, word), word, span)
        elif kind == "infix":
            yield Token(next((level for level, marks in _LEVELS if not marks.isdisjoint(word)), "OP4"), word, span)
        elif kind == "OPERATOR":
            yield Token(kind, word[1:-1].strip(), span)
        elif kind == "BINDER":
            yield Token(kind, word, span, "(")
        else:
            yield Token("CAPITAL" if kind == "NAME" and word.rpartition(".")[2][0].isupper() else kind, word, span)
