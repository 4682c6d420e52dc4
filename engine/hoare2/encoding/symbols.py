"""The sorts and symbols of one SMT-LIB script, declared as they are first needed.

`nat` is `Int`. Each instance of a datatype is a datatype of its own. Abstract types, type
variables, functions, `M` and `C` are uninterpreted sorts, which are not empty either.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from functools import lru_cache

from hoare2.logic.sorts import BOOL, CONS, INT, NAT, NIL, REAL, Constructor, Sort

_BUILT_IN = {BOOL: "Bool", NAT: "Int", INT: "Int", REAL: "Real"}
_HEADS = {"->": "fun", "*": "tuple"}
_CONSTRUCTORS = {NIL: "nil", CONS: "cons"}
_LONGEST_NAME = 60


class Symbols:
    """Every symbol starts with `$`, so none is a word of SMT-LIB; two keys never share one."""

    def __init__(self, datatypes: bool) -> None:
        self.datatypes = datatypes
        self.constructors: dict[str, Constructor] = {}
        self.functions: list[str] = []
        self._sorts = dict(_BUILT_IN)
        self._names: dict[Hashable, str] = {}
        self._counts: dict[str, int] = {}
        self._opaque: list[str] = []
        self._bodies: dict[str, str] = {}

    def name(self, key: Hashable, wish: str) -> str:
        if key not in self._names:
            stem = _plain(wish)
            count = self._counts[stem] = self._counts.get(stem, 0) + 1
            self._names[key] = f"${stem}" if count == 1 else f"${stem}~{count}"
        return self._names[key]

    def function(self, key: Hashable, wish: str, domain: Iterable[Sort], result: Sort) -> str:
        """An uninterpreted function, or a constant."""
        if key not in self._names:
            signature = f"({' '.join(map(self.sort, domain))}) {self.sort(result)}"
            self.functions.append(f"(declare-fun {self.name(key, wish)} {signature})")
        return self._names[key]

    def sort(self, sort: Sort) -> str:
        if sort not in self._sorts:
            name = self._sorts[sort] = self.name(sort, _spelling(sort))
            if sort.constructors and self.datatypes:
                self._bodies[name] = " ".join([self._declare(c, sort) for c in sort.constructors])
            else:
                self._opaque.append(f"(declare-sort {name} 0)")
        return self._sorts[sort]

    def constructor(self, constructor: Constructor, sort: Sort) -> str:
        self.sort(sort)
        return self._names[constructor, sort]

    def selector(self, constructor: Constructor, index: int, sort: Sort) -> str:
        self.sort(sort)
        return self._names[constructor, index, sort]

    def declarations(self) -> list[str]:
        """One block holds all the datatypes, since they may nest in one another."""
        names = " ".join(f"({name} 0)" for name in self._bodies)
        bodies = "".join(f"\n  ({body})" for body in self._bodies.values())
        block = [f"(declare-datatypes ({names}) ({bodies}))"] if names else []
        return [*self._opaque, *block, *self.functions]

    def _declare(self, constructor: Constructor, sort: Sort) -> str:
        wish = "pack" if sort.is_tuple else _CONSTRUCTORS.get(constructor, constructor.name)
        name = self.name((constructor, sort), wish)
        self.constructors[name] = constructor
        fields = [
            f" ({self.name((constructor, index, sort), f'{wish}.{index + 1}')} {self.sort(field)})"
            for index, field in enumerate(constructor.fields_at(sort))
        ]
        return f"({name}{''.join(fields)})"


@lru_cache(maxsize=1 << 12)
def _plain(name: str) -> str:
    """Whatever a name holds, it stays one symbol."""
    return re.sub(r"[^A-Za-z0-9_.<>]", lambda found: "^" if found[0] == "'" else "_", name[:_LONGEST_NAME])


@lru_cache(maxsize=1 << 10)
def _spelling(sort: Sort) -> str:
    head = _HEADS.get(str(sort.head), str(sort.head))
    return f"{head}<{'.'.join(map(_spelling, sort.args))}>"[:_LONGEST_NAME] if sort.args else head
