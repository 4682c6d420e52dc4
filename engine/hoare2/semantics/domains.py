"""What a quantifier ranges over: all the values of a sort where they are few, and small ones where they are not."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import product
from math import prod
from typing import TypeVar

from hoare2.logic.sorts import BOOL, NUMBERS, Sort
from hoare2.semantics.generators.candidates import Candidates
from hoare2.semantics.generators.constants import belongs
from hoare2.semantics.generators.quoting import Sizes, is_abstract, unquoted
from hoare2.semantics.truth import Undecided, first
from hoare2.semantics.values import Arbitrary, Atom, Compared, Data, Value

Witness = TypeVar("Witness")
_FEW = 64


@lru_cache(maxsize=1 << 10)
def default(sort: Sort) -> Value:
    """The fixed value that a primitive gives outside its domain."""
    return unquoted(Candidates().first(sort))


class Domains:
    """`candidates` gives values that are worth trying where a sort has too many to try them all."""

    def __init__(
        self,
        sizes: Sizes | None = None,
        candidates: Callable[[Sort], Iterable[Value]] = lambda sort: (),
    ) -> None:
        self.sizes = sizes or {}
        self.candidates = candidates

    def atoms(self, sort: Sort) -> list[Atom]:
        return [Atom(str(sort.head), number) for number in range(self.sizes.get(str(sort.head), 2))]

    def everything(self, sort: Sort, within: tuple[Sort, ...] = ()) -> list[Value] | None:
        """All the values of a sort, if they are few."""
        if sort == BOOL:
            return [False, True]
        if is_abstract(sort):
            return list(self.atoms(sort))
        if not sort.constructors or sort in within or len(within) > _FEW:
            return None
        found: list[Value] = []
        for constructor in sort.constructors:
            fields = [self.everything(field, (*within, sort)) or [] for field in constructor.fields_at(sort)]
            if not 0 < prod(map(len, fields)) <= _FEW:
                return None
            found += [Data(constructor, chosen) for chosen in product(*fields)]
        return found

    def search(self, sort: Sort, test: Callable[[Value], Witness | None]) -> Witness | None:
        """The witness that some value of the sort gives; None only if it is certain that none does."""
        everything = self.everything(sort)
        if everything:
            return first(everything, test)
        try:
            return _search_all(sort, test)
        except Undecided:
            if witness := first(
                dict.fromkeys([*self.candidates(sort), *_small(sort, tuple(self.sizes.items()))]), test
            ):
                return witness
            raise


def _search_all(sort: Sort, test: Callable[[Value], Witness | None]) -> Witness | None:
    """Decides a test that only compares its value with others, as a table does: try those, and an arbitrary one."""
    rest = Arbitrary()
    while len(rest.excluded) < _FEW:
        try:
            if not test(rest):
                return None
            break
        except Compared as met:
            if met.arbitrary is not rest:
                raise
            rest.excluded.add(met.value)
            # A number may be compared with one of a wider sort.
            if (sort not in NUMBERS or belongs(met.value, sort)) and (witness := test(met.value)):
                return witness
    raise Undecided("a quantifier ranges over more values than can be tried")


@lru_cache(maxsize=1 << 8)
def _small(sort: Sort, sizes: tuple[tuple[str, int], ...]) -> list[Value]:
    return Candidates(sizes=dict(sizes)).few(sort)
