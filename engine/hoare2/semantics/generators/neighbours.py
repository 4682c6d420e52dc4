"""Pairs of values that differ a little, in the ways that privacy is defined by; and small changes to such a pair.

Which of them a type calls adjacent is for the caller to find out.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from random import Random
from typing import TypeAlias

from hoare2.logic.sorts import BOOL, LIST, NAT, NUMBERS, REAL, Sort
from hoare2.logic.strings import TEXT
from hoare2.semantics.domains import default
from hoare2.semantics.reals import Real
from hoare2.semantics.values import Data, Value, from_list, to_list

Pair: TypeAlias = tuple[Value, Value]
Place: TypeAlias = tuple[tuple[Value, ...], tuple[Value, ...]]
"""One place of two lists that are laid side by side: the element that each has there, if it has one."""

HALF = Fraction(1, 2)
_MOVES = (1, -1, 1, -1, 1, -1, HALF, -HALF, 2, -2)
_LONGEST = 16
Pattern: TypeAlias = Callable[[int, int], int]
PATTERNS: tuple[Pattern, ...] = (
    lambda place, length: -1 if place == length - 1 else 1,
    lambda place, length: 1,
    lambda place, length: -1 if place == 0 else 1,
    lambda place, length: 1 if 2 * place < length else -1,
    lambda place, length: 1 if place % 2 else -1,
    lambda place, length: int(place == 0),
    lambda place, length: int(place == length - 1),
)
"""Which way each element of a list moves: one against the rest, all alike, half against half, or one alone."""


def as_sort(sort: Sort, value: Real) -> Real:
    if sort == REAL and value != int(value):
        return value
    return abs(int(value)) if sort == NAT else int(value)


def following(pattern: Pattern, pair: Pair, length: int) -> Pair:
    """Two lists, each of whose places holds the pair, the pair turned round, or its first value twice."""
    ways = {1: pair, -1: pair[::-1], 0: pair[:1] * 2}
    chosen = [ways[pattern(place, length)] for place in range(length)]
    return from_list(one for one, _ in chosen), from_list(two for _, two in chosen)


class Neighbours:
    """`fresh(sort)` gives a random value, and `extreme()` a number that may lie at or beyond a bound."""

    def __init__(self, random: Random, fresh: Callable[[Sort], Value], extreme: Callable[[], Real]) -> None:
        self._random, self._fresh, self._extreme = random, fresh, extreme

    def of(self, sort: Sort, value: Value) -> Pair:
        """A pair made from the value: one record is moved, replaced, added or removed, or every one is moved."""
        random, chance = self._random, self._random.random()
        if sort in NUMBERS:
            if chance < 0.2:
                return as_sort(sort, far := self._extreme()), as_sort(sort, random.choice((-far, -far, 0, value)))
            return value, as_sort(sort, value + (random.choice(_MOVES) if chance < 0.8 else self._fresh(REAL)))
        if sort == BOOL:
            return value, not value
        if sort.head is LIST:
            return self._lists(sort.args[0], to_list(value))
        if not _has_parts(value) or chance < 0.15:
            return value, self._fresh(sort)
        sorts, only = value.constructor.fields_at(sort), random.randrange(len(value.fields))
        pairs = [
            self.of(its, field) if index == only or chance < 0.45 else (field, field)
            for index, (its, field) in enumerate(zip(sorts, value.fields, strict=True))
        ]
        return _built(value, pairs)

    def shifted(self, sort: Sort, value: Value, move: Real) -> Value:
        """Every number in it is moved alike."""
        if not _has_parts(value):
            return as_sort(sort, value + move) if sort in NUMBERS else value
        if sort.head is LIST:
            return from_list(self.shifted(sort.args[0], item, move) for item in to_list(value))
        fields = zip(value.constructor.fields_at(sort), value.fields, strict=True)
        return Data(value.constructor, tuple(self.shifted(its, field, move) for its, field in fields))

    def patterned(self, pair: Pair, length: int) -> Pair:
        return following(self._random.choice(PATTERNS), pair, length)

    def _lists(self, element: Sort, items: list[Value]) -> Pair:
        random, chance = self._random, self._random.random()
        places: list[Place] = [((item,), (item,)) for item in items]
        index = random.choice((0, len(items) - 1, random.randrange(len(items) or 1)))
        if chance < 0.3 or not items:
            added = as_sort(element, self._extreme()) if element in NUMBERS and chance < 0.15 else self._fresh(element)
            places.insert(max(index, 0) + (random.random() < 0.3), ((added,), ()))
        elif chance < 0.45 and element not in NUMBERS:
            places[index] = _place((self._fresh(element), random.choice((default(element), self._fresh(element)))))
        elif chance < 0.75:
            places[index] = _place(self.of(element, items[index]))
        elif chance < 0.9:
            return self.patterned(self.of(element, items[index]), len(items))
        else:
            places = [_place(self.of(element, item)) for item in items]
        return _lists_of(places)

    def varied(self, sort: Sort, pair: Pair, equal: bool) -> Pair:
        """A pair much like this one. With `equal`, its two values are one."""
        left, right = pair
        if sort in NUMBERS:
            left, right = self._numbers(left, right, equal)
            return as_sort(sort, left), as_sort(sort, right)
        if sort.head is LIST:
            return self._varied_lists(sort.args[0], _places(to_list(left), to_list(right)), equal)
        alike = _has_parts(left) and left.constructor is right.constructor
        if alike and self._random.random() < 0.85:
            pairs, index = list(zip(left.fields, right.fields, strict=True)), self._random.randrange(len(left.fields))
            pairs[index] = self.varied(left.constructor.fields_at(sort)[index], pairs[index], equal)
            return _built(left, pairs)
        value = self._fresh(sort)
        return (value, value) if equal or (left == right and self._random.random() < 0.8) else self.of(sort, value)

    def _numbers(self, left: Real, right: Real, equal: bool) -> Pair:
        random = self._random
        move, factor = random.choice(_MOVES), random.choice((2, 2, HALF, HALF, 3 * HALF, 4))
        far = self._extreme()
        together = [(left + move, right + move), (left * factor, right * factor), (far, far + right - left)]
        apart = [(left, right + move), (left + move, right), (left, far), (left, 2 * right - left), (right, left)]
        return random.choice(together[:2] * 2 + together + ([] if equal else apart))

    def _varied_lists(self, element: Sort, places: list[Place], equal: bool) -> Pair:
        random = self._random
        if not places:
            return _lists_of([_place((self._fresh(element),) * 2)])
        index = random.choice((0, len(places) - 1, random.randrange(len(places))))
        place, room = places[index], _LONGEST - len(places)
        kept = (place[0] or place[1],) * 2
        way = random.choice(
            ("vary", "vary", "vary alike", "vary alike", "repeat", "repeat", "pad", "drop", "move", "new")
        )
        if way.startswith("vary"):
            one, two = self.varied(element, ((place[0] or place[1])[0], (place[1] or place[0])[0]), equal)
            new = (one,)[: len(place[0])], (two,)[: len(place[1])]
            places = [new if i == index or (way != "vary" and old == place) else old for i, old in enumerate(places)]
        elif way in ("repeat", "pad", "new"):
            added = {"repeat": place, "pad": kept}.get(way) or _place((self._fresh(element),) * 2)
            at = index if way == "repeat" else random.choice((0, index, len(places)))
            places[at:at] = [added] * min(room, random.choice((1, 1, 2, len(places))))
        else:
            del places[index]
            places.insert(random.choice((0, len(places))), place) if way == "move" else None
        return _lists_of(places)


def _has_parts(value: Value) -> bool:
    return isinstance(value, Data) and bool(value.fields) and value.constructor is not TEXT


def _built(like: Data, pairs: list[Pair]) -> Pair:
    lefts, rights = zip(*pairs, strict=True)
    return Data(like.constructor, lefts), Data(like.constructor, rights)


def _place(pair: Pair) -> Place:
    return (pair[0],), (pair[1],)


def _places(one: list[Value], two: list[Value]) -> list[Place]:
    """Side by side, with the gap where they first differ."""
    gap = next((index for index, (a, b) in enumerate(zip(one, two, strict=False)) if a != b), min(len(one), len(two)))
    lefts, rights = [(item,) for item in one], [(item,) for item in two]
    padded = [
        [*mine[:gap], *[()] * (len(other) - len(mine)), *mine[gap:]]
        for mine, other in ((lefts, rights), (rights, lefts))
    ]
    return list(zip(*padded, strict=True))


def _lists_of(places: list[Place]) -> Pair:
    return from_list(x for one, _ in places for x in one), from_list(x for _, two in places for x in two)
