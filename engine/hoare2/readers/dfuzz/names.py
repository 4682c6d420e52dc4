"""Names for the translation. None shadows another, so a distance means the same wherever it is written."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cache

from hoare2.readers.dfuzz.parser import FOLDER
from hoare2.syntax.decoding import read_source
from hoare2.syntax.lexer import KEYWORDS
from hoare2.syntax.source import Source, Span

WORD = re.compile(r"[A-Za-z_][\w']*")
_REFERENCE = re.compile(r"\$(\w+)")
_RESERVED = KEYWORDS | {"ghost", "inf", "None", "Some", "Finite", "Infinite"}
_ALIASES = {
    "length": "(l : list 'a) : nat = length l",
    "finite": "(a : extended) : real = finite a",
    "abs": "(x : real) : real = abs x",
    "exp": "(x : real) : real = exp x",
    "fst": "(p : 'a * 'b) : 'a = fst p",
    "snd": "(p : 'a * 'b) : 'b = snd p",
}
"""What the translation needs of the prelude, and how it is renamed when a function of the file shadows it."""


class Names:
    """The supply of a file's top level, or the part of it for the locals of one declaration."""

    def __init__(self, top: Names | None = None) -> None:
        self._top = top or self
        self._taken: set[str] = set()
        self._counts: dict[str, int] = {}
        self._given: set[str] = set()
        """At the top level, each name that any part has given out."""

    def fresh(self, written: str, *avoiding: Collection[str]) -> str:
        name = stem = written if written.strip("_") else "x"
        while any(name in names for names in (self._taken, self._top._taken, _RESERVED, *avoiding)):
            self._counts[stem] = self._counts.get(stem, 1) + 1
            name = f"{stem}_{self._counts[stem]}"
        self._taken.add(name)
        self._top._given.add(name)
        return name

    def unshadowed(self, written: str, words: Collection[str]) -> str:
        """For a declaration that is made while others are being translated, under whose locals it is named."""
        return self.fresh(written, words, self._given)

    @contextmanager
    def bound(self, stem: str) -> Iterator[str]:
        """A name for a binder inside a type, which is free again after it."""
        count = self._counts.get(stem, 1)
        name = self.fresh(stem)
        yield name
        self._taken.remove(name)
        self._counts[stem] = count


@cache
def metrics() -> Source:
    return read_source(os.path.join(FOLDER, "metrics.h2"))


class Library:
    """The definitions of metrics.h2, which are written out before the file's own if it needs them."""

    def __init__(self, names: Names, declared: Collection[str], words: Collection[str]) -> None:
        """`declared` are the file's top-level names, and `words` all of its names."""
        source = metrics()
        self._spans = {
            found[1]: Span(source, *found.span())
            for found in re.finditer(r"(?m)^(?:\(\*.*\n)?def (\w+).*(?:\n .*)*", source.text)
        }
        self._names = {name: names.fresh(name, words if name in declared else ()) for name in (*_ALIASES, *self._spans)}
        self._needed: set[str] = set()

    def linked(self, code: str) -> str:
        self._needed.update(_REFERENCE.findall(code))
        return _REFERENCE.sub(lambda found: self._names[found[1]], code)

    def definitions(self) -> list[tuple[Span, str]]:
        """Those that the linked code needs, each after what it uses."""
        found = []
        for name, span in reversed(self._spans.items()):
            if name in self._needed:
                comment, _, code = span.text.partition(f"def {name} ")
                code = WORD.sub(lambda word: "$" * (word[0] in self._spans) + word[0], f"def {name} {code}")
                found.append((span, comment + self.linked(code)))
        shadowed = [name for name in _ALIASES if name in self._needed and self._names[name] != name]
        aliases = [(Span(metrics(), 0, 0), f"def {self._names[name]} {_ALIASES[name]}") for name in shadowed]
        return [*aliases, *reversed(found)]
