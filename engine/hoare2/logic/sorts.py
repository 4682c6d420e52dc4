"""Simple types, called sorts to keep them apart from relational types. No sort is empty."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple


class Datatype:
    """An inductive type, or an abstract one when it has no constructor. Compared by identity."""

    def __init__(self, name: str, variables: tuple[str, ...] = ()) -> None:
        self.name = name
        self.variables = variables
        self.constructors: list[Constructor] = []

    def add(self, name: str, *fields: Sort) -> Constructor:
        self.constructors.append(Constructor(self, name, fields))
        return self.constructors[-1]

    def __repr__(self) -> str:
        return self.name


class Constructor:
    labels: tuple[str, ...] = ()
    """The names of its fields, if it is the one constructor of a record."""

    def __init__(self, datatype: Datatype, name: str, fields: tuple[Sort, ...]) -> None:
        self.datatype = datatype
        self.name = name
        self.fields = fields

    def fields_at(self, sort: Sort) -> tuple[Sort, ...]:
        """The sorts of the fields, in one instance of the datatype."""
        instance = dict(zip(self.datatype.variables, sort.args, strict=True))
        return tuple(field.specialize(instance) for field in self.fields)

    def __repr__(self) -> str:
        return self.name


class Sort(NamedTuple):
    """`head` is a datatype, a type variable such as `'a`, or one of: bool nat int real -> M C."""

    head: str | Datatype
    args: tuple[Sort, ...] = ()

    @property
    def constructors(self) -> list[Constructor]:
        return self.head.constructors if isinstance(self.head, Datatype) else []

    @property
    def is_variable(self) -> bool:
        return isinstance(self.head, str) and self.head.startswith("'")

    @property
    def is_tuple(self) -> bool:
        return self.head is tuple_type(len(self.args))

    @property
    def unerased(self) -> Sort:
        """The sort of the variable that takes an argument of this sort."""
        return self.args[0] if self.head is ERASED else self

    def specialize(self, instance: Mapping[str, Sort]) -> Sort:
        if self.args and instance:
            return Sort(self.head, tuple([arg.specialize(instance) for arg in self.args]))
        return instance.get(self.head, self) if isinstance(self.head, str) else self

    def holds(self, *heads: str | Datatype) -> bool:
        """Whether one of the heads occurs in this sort, or in the fields of its datatypes."""
        pending, seen = [self], set()
        while pending:
            sort = pending.pop()
            if sort.head in heads:
                return True
            pending += sort.args
            if sort.head not in seen:
                seen.add(sort.head)
                pending += [field for c in sort.constructors for field in c.fields]
        return False

    def fits(self, wanted: Sort) -> bool:
        """A `nat` stands wherever an `int` is wanted. Every other conversion is a term."""
        return self == wanted or (self == NAT and wanted == INT)

    def match(self, target: Sort, instance: dict[str, Sort]) -> bool:
        """Extend `instance` so that this sort specializes to `target`, if it can."""
        if self.is_variable:
            return instance.setdefault(str(self.head), target) == target
        return self.head == target.head and all(
            mine.match(theirs, instance) for mine, theirs in zip(self.args, target.args, strict=True)
        )


@cache
def tuple_type(size: int) -> Datatype:
    """Tuples are datatypes with one constructor; `unit` is the tuple of size 0."""
    datatype = Datatype("*" if size else "unit", tuple(f"'{i}" for i in range(size)))
    datatype.add(",", *map(Sort, datatype.variables))
    return datatype


def tuple_of(*parts: Sort) -> Sort:
    return Sort(tuple_type(len(parts)), parts)


def list_of(element: Sort) -> Sort:
    return Sort(LIST, (element,))


def ghost_of(sort: Sort) -> Sort:
    """What is left of a ghost argument at run time. It has one value, so a function of it is constant."""
    return Sort(ERASED, (sort,))


def arrow(argument: Sort, result: Sort) -> Sort:
    return Sort("->", (argument, result))


BOOL, NAT, INT, REAL = Sort("bool"), Sort("nat"), Sort("int"), Sort("real")
NUMBERS = (NAT, INT, REAL)
UNIT = tuple_of()
LIST = Datatype("list", ("'a",))
NIL = LIST.add("[]")
CONS = LIST.add("::", Sort("'a"), list_of(Sort("'a")))
ERASED = Datatype("ghost", ("'a",))
ERASED.add("_")
