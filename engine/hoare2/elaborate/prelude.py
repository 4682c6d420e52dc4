"""The names that every program starts with. An item of prelude.h2 is read when it is first named."""

from __future__ import annotations

import os
import re
from _thread import RLock
from collections.abc import Callable, Iterator
from functools import partial

from hoare2.elaborate.namespace import Meaning, Namespace, Table, TypeName, Value
from hoare2.elaborate.numbers import EXTENDED_TYPE, FINITE, INFINITE
from hoare2.elaborate.program import Program
from hoare2.logic.strings import STRING_TYPE
from hoare2.syntax.decoding import read_source
from hoare2.syntax.parser import parse_file
from hoare2.syntax.source import Span
from hoare2.syntax.trees import Import

PATH = os.path.join(os.path.dirname(os.path.dirname(__file__)), "prelude.h2")
_ITEM = re.compile(r"^(type|def|val|let|lemma)(?: rec)? (\w+)", re.MULTILINE)
_READING = RLock()


class _OnDemand(Table[Meaning]):
    def __init__(self, noun: str) -> None:
        super().__init__(noun, None)
        self.readers: dict[str, Callable[[], None]] = {}

    def find(self, name: str, visible: int | None = None) -> Meaning | None:
        if name in self.readers:
            with _READING:
                if name not in self._entries:
                    self.readers[name]()
        return super().find(name)

    def names(self, visible: int | None = None) -> Iterator[str]:
        return iter(self.readers)


def _index() -> Namespace:
    source, values, types = read_source(PATH), _OnDemand[Value]("name"), _OnDemand[TypeName]("type")
    program, top = Program(source, Namespace(values, types)), Span(source, 0, 0)

    def read(span: Span) -> None:
        [item] = parse_file(source, span)
        assert not isinstance(item, Import)
        program.add(item)

    starts = list(_ITEM.finditer(source.text))
    for start, end in zip(starts, [*(other.start() for other in starts[1:]), len(source.text)], strict=True):
        span = Span(source, start.start(), end)
        (types if start[1] == "type" else values).readers[start[2]] = partial(read, span)
        if start[1] == "type":
            capitalized = [word for word in span.text.partition("\n")[0].split() if word[0].isupper()]
            values.readers.update(dict.fromkeys(capitalized, partial(read, span)))
    types.readers["extended"] = partial(types.declare, "extended", EXTENDED_TYPE, top)
    types.readers["string"] = partial(types.declare, "string", STRING_TYPE, top)
    for name, constructor in (("Finite", FINITE), ("Infinite", INFINITE), ("∞", INFINITE)):
        values.readers[name] = partial(values.declare, name, constructor, top)
    return program.namespace


PRELUDE = _index()
"""All programs of a process share it. It has no parameter or axiom, and its lemmas apply only by `use`."""
