"""Programs, assertions and types as `.h2` text that can be typed back.

Names in `equal` are one value in both runs, and print without a projection.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import islice

from hoare2.logic.sorts import Sort
from hoare2.logic.terms import Term, subterms
from hoare2.printing.abbreviations import Abbreviations
from hoare2.printing.forms import Forms, Part
from hoare2.printing.sharing import with_sharing
from hoare2.syntax.layout import Word, lines, one_line
from hoare2.syntax.lexer import KEYWORDS

LONGEST = 1_000_000
"""Text is cut off here. Only a type that repeats its parts, which no `let` can name, gets so long."""

_BUILT_IN = {"abs": ("abs",), "min": ("min",), "max": ("max",), "clip": ("max",), "field": ("fst", "snd")}


def show(
    term: Term, equal: Collection[str] = frozenset(), unicode: bool = False, known: Abbreviations | None = None
) -> str:
    """The whole term, on one line."""
    return one_line(_words(term, equal, unicode, known), LONGEST, "...")


def show_sort(sort: Sort, unicode: bool = False) -> str:
    return one_line(Forms(unicode).words(Part(sort)), LONGEST, "...")


def show_brief(
    term: Term,
    equal: Collection[str] = frozenset(),
    unicode: bool = False,
    width: int = 60,
    known: Abbreviations | None = None,
) -> str:
    """A label of at most `width` characters, without the bodies of binders and branches."""
    forms = Forms(unicode, brief=True, known=known)
    return one_line(forms.words(Part(term, equal=frozenset(equal))), width, forms.symbol("..."))


def show_block(
    term: Term,
    equal: Collection[str] = frozenset(),
    unicode: bool = False,
    width: int = 80,
    known: Abbreviations | None = None,
) -> list[str]:
    """The whole term, as indented lines that fit in `width` where they can."""
    stream = _words(term, equal, unicode, known)
    words = list(islice(stream, LONGEST))
    return [one_line([*words, "..."], LONGEST, "...")] if next(stream, None) is not None else lines(words, width)


def _words(term: Term, equal: Collection[str], unicode: bool, known: Abbreviations | None) -> Iterator[Word]:
    reserved = set(KEYWORDS)
    for part in subterms(term):
        reserved.update((part.data.declaration.name,) if part.op == "global" else _BUILT_IN.get(part.op, ()))
    return Forms(unicode, reserved, known=known).words(Part(with_sharing(term), equal=frozenset(equal)))
