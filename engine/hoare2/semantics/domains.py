"""The values of a sort: a default, all of them where they are few, and small ones to try where they are not."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from itertools import islice, product
from math import prod
from typing import TypeVar

from hoare2.logic.sorts import BOOL, INT, NAT, NUMBERS, REAL, Sort
from hoare2.semantics.distributions import point
from hoare2.semantics.partiality import Done
from hoare2.semantics.truth import Undecided, first
from hoare2.semantics.values import Arbitrary, Atom, Compared, Data, Table, Value

Witness = TypeVar("Witness")
_SMALL: dict[Sort, list[Value]] = {NAT: [0, 1, 2, 3], INT: [0, 1, -1, 2], REAL: [0, 1, -1, 2, Fraction(1, 2)]}
_FEW = 64


def is_abstract(sort: Sort) -> bool:
    return sort.is_variable or not (isinstance(sort.head, str) or sort.constructors)


def default(sort: Sort) -> Value:
    """The fixed value that a primitive gives outside its domain."""
    depth = 0
    while not (values := small_values(sort, depth)):
        depth += 1
    return values[0]


def small_values(sort: Sort, depth: int = 3) -> list[Value]:
    """A few values with at most `depth` nested constructors, simplest first."""
    if sort == BOOL or sort in NUMBERS:
        return _SMALL.get(sort, [False, True])
    if is_abstract(sort):
        return [Atom(str(sort.head), 0)]
    if sort.constructors:
        found = []
        for constructor in sort.constructors if depth else ():
            fields = [small_values(field, depth - 1)[:3] for field in constructor.fields_at(sort)]
            found += [Data(constructor, chosen) for chosen in islice(product(*fields), 9)]
        return found
    inner = small_values(sort.args[-1], depth)[:3]
    return [Table((), v) if sort.head == "->" else point(v) if sort.head == "M" else Done(v) for v in inner]


class Domains:
    """What quantifiers range over.

    `sizes` gives the number of atoms of an abstract type or a type variable, by name; `candidates`
    gives values that are worth trying where a sort has too many to try them all.
    """

    def __init__(
        self,
        sizes: Mapping[str, int] | None = None,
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
            if witness := first(dict.fromkeys([*self.candidates(sort), *small_values(sort)]), test):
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
            if _belongs(met.value, sort) and (witness := test(met.value)):
                return witness
    raise Undecided("a quantifier ranges over more values than can be tried")


def _belongs(value: Value, sort: Sort) -> bool:
    """A number may be compared with one of a wider sort."""
    return sort not in (NAT, INT) or (value == int(value) and (sort == INT or value >= 0))
