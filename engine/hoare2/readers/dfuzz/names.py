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
    """A supply that avoids the words of `.h2`, and the names that `outer` holds when it is asked."""

    def __init__(self, outer: Collection[str] = ()) -> None:
        self.taken: set[str] = set()
        self._outer = outer
        self._counts: dict[str, int] = {}

    def fresh(self, written: str, avoiding: Collection[str] = ()) -> str:
        name = stem = written if written.strip("_") else "x"
        while name in self.taken or name in self._outer or name in _RESERVED or name in avoiding:
            self._counts[stem] = self._counts.get(stem, 1) + 1
            name = f"{stem}_{self._counts[stem]}"
        self.taken.add(name)
        return name

    @contextmanager
    def bound(self, stem: str) -> Iterator[str]:
        """A name for a binder inside a type, which is free again after it."""
        count = self._counts.get(stem, 1)
        name = self.fresh(stem)
        yield name
        self.taken.remove(name)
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
