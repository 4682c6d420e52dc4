"""Syntax errors of `.h2` in the user's terms: what was expected, and our spelling of a habit."""

from __future__ import annotations

from hoare2.syntax.diagnostics import InputError, suggestion
from hoare2.syntax.habits import LIST_TYPE, spelling
from hoare2.syntax.lalr import Stuck
from hoare2.syntax.lexer import DECLARERS, KEYWORDS
from hoare2.syntax.tables import END

_CLOSERS = {
    ")": ("(", "BINDER"),
    "]": ("[",),
    "}": ("{",),
    "then": ("if",),
    "else": ("if",),
    "with": ("match",),
    "in": (),
}
_PUNCTUATION = (":", "=", "->", ".", "|", "~", "::")


def explain(stuck: Stuck) -> InputError:
    token = stuck.token
    found = "the end of the text" if token.kind == END else f"`{token.span.text[:40]}`"
    if len(token.text) == 1 and not token.text.isprintable():
        found = f"the character U+{ord(token.text):04X}"
    advice = _advice(stuck)
    return InputError(token.span, f"expected {_expected(stuck)}, but found {found}{advice}")


def _expected(stuck: Stuck) -> str:
    expected = stuck.expected
    if "if" in expected:
        return "an expression"
    if "Pi" in expected:
        return "a type"
    for closer, openers in _CLOSERS.items():
        if closer in expected:
            opened = [token for token in stuck.pending if token.kind in openers]
            if opened and opened[-1].span.line != stuck.token.span.line:
                return f"`{closer}` for the `{opened[-1].text}` on line {opened[-1].span.line}"
            return f"`{closer}`" if ":" not in expected or "+" in expected or "," in expected else "`:` or `::`"
    if END in expected:
        more = "an operator or " * ("+" in expected and stuck.token.span.column > 1)
        return more + ("a declaration" if "lemma" in expected else "the end of the text")
    marks = [f"`{mark}`" for mark in _PUNCTUATION if mark in expected]
    if "|" in expected and "*" in expected and "=" not in expected:
        return "`|`"
    if "BINDER" in expected and "NAME" not in expected:
        return " or ".join(["a binder such as `(x : real)`", *marks[:1]])
    if marks:
        return "`~`" if "~" in expected else "`->`" if "->" in expected and "NUMBER" in expected else marks[0]
    if "STRING" in expected and "NUMBER" not in expected:
        return "a file name in double quotes"
    nouns = {"VARIABLE": "a type", "[": "a pattern", "NAME": "a name"}
    return next((noun for kind, noun in nouns.items() if kind in expected), "a number")


def _advice(stuck: Stuck) -> str:
    token, expected = stuck.token, stuck.expected
    text, start = token.span.source.text, token.span.start
    if habit := spelling(token.span):
        return f"; {habit}"
    if token.kind == "[" and "if" not in expected and ("Pi" in expected or "VARIABLE" in expected):
        return f"; {LIST_TYPE}"
    if token.kind == "|" and "if" in expected:
        return "; an absolute value is written `abs x`"
    if token.kind == "|" and "||" in expected and END not in expected:
        return "; disjunction is written `||`"
    if token.kind == "|" and "->" in expected and "Pi" not in expected:
        return "; each pattern needs an arm of its own"
    if token.kind == "=>" and "->" in expected:
        return "; `=>` is implication"
    if token.kind in KEYWORDS and "NAME" in expected and "if" not in expected and _named_next(stuck):
        return "; that is a keyword, so choose another name"
    if token.kind == "(" and "BINDER" in expected:
        words = text[start + 1 : start + 200].partition(":")[0].split()
        reserved = [word for word in words if word in KEYWORDS]
        return f"; `{reserved[0]}` is a keyword, so choose another name" if reserved else "; each needs its type"
    if token.kind in ("NAME", "=") and "BINDER" in expected and ":" in expected and "NAME" not in expected:
        return "; a declaration gives all its types, as in `let f (x : real) : real = ...`"
    if token.kind == "NAME" and "lemma" in expected:
        return suggestion(token.text, DECLARERS) or "; one starts with let, def, val, param, type, lemma or the like"
    if token.kind == "NAME" and "Pi" not in expected and "if" not in expected:
        return suggestion(token.text, expected & KEYWORDS)
    if token.kind == "in" and "lemma" in expected:
        return "; a `let` at the top level takes no `in`"
    if token.kind in ("fun", "if", "let", "mlet", "clet", "match", "munit", "cunit", "not") and "+" in expected:
        return "" if "in" in expected or token.span.column == 1 else "; as an argument it needs parentheses"
    return ""


def _named_next(stuck: Stuck) -> bool:
    """Whether only a name or a pattern can come next."""
    return not stuck.expected & {"+", "Pi", "VARIABLE", "->", "=", END}
