"""The parts of Why3's language that are not read. A refusal names the one that it met."""

from __future__ import annotations

from hoare2.syntax.lalr import Stuck

_WITH_AXIOMS = "state what it gives with functions and axioms"

KEYWORDS = ("clone", "inductive", "coinductive", "meta", "scope", "namespace", "val", "rec", "epsilon")
_WORDS = {
    **dict.fromkeys((*KEYWORDS, "requires", "ensures", "invariant", "exception", "import"), _WITH_AXIOMS),
    **dict.fromkeys(("by", "so"), "state the step as a lemma"),
    **dict.fromkeys(("old", "at", "ghost", "abstract", "private", "mutable"), "leave it out"),
    "begin": "use parentheses",
    "string": "declare an abstract type",
}
"""Those that are not among `KEYWORDS` can still be declared as names."""

_SIGNS = (
    # The token, a kind of token that could have stood in its place, what it begins, and the way out.
    ("let", "lemma", "programs and `let` declarations", "write `function` or `predicate` alone"),
    ("with", "lemma", "mutually recursive declarations", "declare the functions, and define them with axioms"),
    (",", "as", "lists of theories", "give each its own `use`"),
    ("<", "VARIABLE", "range and float types", "use `int` or `real`"),
    ("|", "->", "or-patterns", "give each pattern its own arm"),
    ("as", "->", "`as` patterns", "name the value with `let`"),
    (":", "VARIABLE", "named fields", "give a constructor only the types of its fields"),
    (":", "OP1", "casts without parentheses", "write `(e : T)`"),
    (":", ",", "casts in patterns", "cast the value that is matched"),
    (".", "OP1", "record fields and scoped terms", "write `field x`, or `Theory.name` for each name"),
    ("[", "OP1", "bracket operators", "write `get m k` or `set m k v`"),
    ("{", None, "records and contracts", "use a type with one constructor, or an axiom"),
    ('"', None, "strings", "use constants of an abstract type"),
    ("[@", None, "attributes", "leave them out"),
    ("[#", None, "source positions", "leave them out"),
    ("[|", None, "function literals", "write `fun` and `if`"),
)

_LIBRARY = frozenset((
    *("algebra", "array", "bag", "bintree", "bv", "floating_point", "fmap", "function", "graph", "ieee_float", "mach"),
    *("matrix", "number", "ref", "relations", "seq", "set", "string", "tree"),
))  # fmt: skip
"""Files of Why3's standard library of which we have no theory."""


def word(name: str) -> str | None:
    return f"Why3's `{name}` is not read; {_WORDS[name]}" if name in _WORDS else None


def construct(stuck: Stuck) -> str | None:
    for text, instead, what, advice in _SIGNS:
        if stuck.token.text == text and (instead is None or instead in stuck.expected):
            return f"Why3's {what} are not read; {advice}"
    span = stuck.token.span
    if "theory" in stuck.expected and "begin" in span.source.text[: span.start].split():
        return word("begin")  # its `end` has closed the theory
    return word(stuck.token.text)


def library(file: str) -> str | None:
    return f"the theories of Why3's `{file}` are not built in; {_WITH_AXIOMS}" if file in _LIBRARY else None
