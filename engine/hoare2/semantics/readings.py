"""A drawn value as statistics sees it: a shape, and the numbers in it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from decimal import Decimal
from itertools import count
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from hoare2.logic.strings import TEXT
from hoare2.semantics.display import with_numbers
from hoare2.semantics.reals import Real, is_number
from hoare2.semantics.values import Atom, Data, Value

Shape: TypeAlias = tuple[Hashable, ...]


class Reading(NamedTuple):
    """The constructors and strings of a value, and its numbers in order. A lone number has the empty shape."""

    shape: Shape
    numbers: tuple[Real, ...]


def read(value: Value) -> Reading:
    shape: list[Hashable] = []
    numbers, pending = [], [value]
    while pending:
        part = pending.pop()
        if type(part) is Data and part.constructor is not TEXT:
            shape.append(part.constructor)
            pending += reversed(part.fields)
        elif is_number(part) or isinstance(part, Decimal):
            numbers.append(part)
        else:
            shape.append(part if isinstance(part, bool | Atom | Data) else None)
    return Reading(tuple(shape), tuple(numbers))


def pattern(value: Value, known: Mapping[int, Value] = MappingProxyType({})) -> Value:
    """The value with the names `x_1`, `x_2`, ... for those of its numbers that are not known."""
    places = count()
    return with_numbers(value, lambda _: known.get(place := next(places), Atom("x", place)))
