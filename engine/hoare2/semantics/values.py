"""Values.

| sort | value |
| --- | --- |
| bool, nat, int, real | bool, and the numbers of `reals.py` |
| a datatype, a tuple, a list | `Data` |
| an abstract type, a type variable | `Atom` |
| `T -> U` | a Python function of one argument, a `Table` or a `Formula` |
| `M T`, `C T` | `Distribution`, `Computation` |
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn, TypeAlias

from hoare2.logic.sorts import CONS, NIL, Constructor
from hoare2.logic.terms import Term, Variable
from hoare2.semantics.reals import Interval, Many
from hoare2.semantics.truth import Undecided, first

Value: TypeAlias = Any
Environment: TypeAlias = dict[Variable, Value]


class Data:
    """A constructor and its fields. Hashing and comparing do not recurse, as lists are deep."""

    __slots__ = ("_hash", "constructor", "fields")

    def __init__(self, constructor: Constructor, fields: tuple[Value, ...] = ()) -> None:
        self.constructor = constructor
        self.fields = fields
        self._hash = hash((constructor, fields))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Data) and all(
            a is b or (type(a) is not Data and a == b) for a, b in parts(self, other)
        )


class Atom(NamedTuple):
    """An element of an abstract type or of a type variable, counted from 0."""

    sort: str
    number: int


class Table:
    """A function that gives `default` wherever it has no entry. Several arguments make a table of tables."""

    def __init__(self, entries: Iterable[tuple[Value, Value]], default: Value) -> None:
        self.entries = tuple(entries)
        self.default = default

    def __call__(self, argument: Value) -> Value:
        return next((result for key, result in self.entries if equal(key, argument)), self.default)


class Formula:
    """A function that remembers its closed code, to be shown or reasoned about."""

    def __init__(self, code: Term, function: Callable[[Value], Value]) -> None:
        self.code = code
        self._function = function

    def __call__(self, argument: Value) -> Value:
        return self._function(argument)


class Arbitrary:
    """Any value of a sort but those in `excluded`: what holds of it holds of them all."""

    def __init__(self) -> None:
        self.excluded: set[Value] = set()

    def _inspect(self, *_: object) -> NoReturn:
        raise Undecided("it depends on the value of a quantified variable")

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _inspect
    __floordiv__ = __mod__ = __neg__ = __abs__ = __int__ = __float__ = __bool__ = _inspect
    __lt__ = __le__ = __gt__ = __ge__ = __call__ = __getattr__ = _inspect


class Compared(Exception):
    """An arbitrary value met a definite one. Its quantifier treats that one apart, and starts again."""

    def __init__(self, arbitrary: Arbitrary, value: Value) -> None:
        self.arbitrary = arbitrary
        self.value = value


def from_list(items: Iterable[Value]) -> Data:
    result = Data(NIL)
    for item in reversed(list(items)):
        result = Data(CONS, (item, result))
    return result


def to_list(value: Data) -> list[Value]:
    items = []
    while value.constructor is CONS:
        item, value = value.fields
        items.append(item)
    return items


def parts(left: Value, right: Value) -> Iterator[tuple[Value, Value]]:
    """The pairs of parts that are left when two values are taken apart as far as they are built alike."""
    pending = [(left, right)]
    while pending:
        one, other = pending.pop()
        if type(one) is type(other) is Data and one.constructor is other.constructor:
            pending += zip(reversed(one.fields), reversed(other.fields), strict=True)
        else:
            yield one, other


def is_definite(value: Value) -> bool:
    """Whether Python's `==` is the equality of this value."""
    return all(isinstance(part, int | Fraction | Atom) for part, _ in parts(value, value))


def equal(left: Value, right: Value) -> bool:
    """Equality as far as it shows without running a function or a monad."""
    if left is right:
        return True
    if type(left) is type(right) is Data:
        return left.constructor is right.constructor and not first(parts(left, right), lambda pair: not equal(*pair))
    for one, other in ((left, right), (right, left)):
        if isinstance(one, Arbitrary) and is_definite(other):
            if other in one.excluded:
                return False
            raise Compared(one, other)
    if isinstance(left, Interval | Many) or isinstance(right, Interval | Many):
        return not (left < right or left > right)
    if isinstance(left, int | Fraction | Atom) and isinstance(right, int | Fraction | Atom):
        return left == right
    raise Undecided("these values cannot be compared")
