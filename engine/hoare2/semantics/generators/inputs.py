"""Random inputs that follow the structure of a type. The caller finds out whether they meet its assertions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from random import Random

from hoare2.logic.sorts import BOOL, LIST, NUMBERS, REAL, Sort
from hoare2.logic.strings import STRING
from hoare2.logic.terms import Term
from hoare2.logic.types import Type, is_simple, shape
from hoare2.semantics.distributions import Finite
from hoare2.semantics.domains import Domains, default
from hoare2.semantics.generators.candidates import Candidates
from hoare2.semantics.generators.constants import OTHER_STRINGS, ROUND
from hoare2.semantics.generators.neighbours import HALF, PATTERNS, Neighbours, Pair, as_sort, following
from hoare2.semantics.generators.quoting import Sizes, is_abstract, is_data, unquoted
from hoare2.semantics.partiality import DIVERGENCE, Done
from hoare2.semantics.reals import Real
from hoare2.semantics.relations import only_equals
from hoare2.semantics.values import Data, Formula, Table, Value, from_list

_NUMBERS = (0, 1, *ROUND[:9], -HALF, 5, Fraction(1, 10), -3, 10, 7, -10)
_CANDIDATES = Candidates()
_LONGEST = 300


class Inputs:
    """`size` grows from 0 with the lists and the range of numbers. Values are drawn again from those already
    made, so that arguments meet each other, the program's numbers and strings, and the keys of tables.
    """

    def __init__(
        self,
        random: Random,
        size: int,
        constants: Iterable[Value],
        run: Callable[[Term], Value],
        sizes: Sizes | None = None,
    ) -> None:
        self._random = random
        self._size = size
        self._run = run
        self._made: dict[Sort, list[Value]] = defaultdict(list)
        for constant in constants:
            self._made[STRING if isinstance(constant, Data) else REAL].append(constant)
        self.domains = Domains(sizes, self._known)
        self._lengths = [int(n) for n in self._made[REAL] if 5 < n <= _LONGEST and n == int(n)]
        self._level = random.choice((0, 0, 10, -10))
        self._neighbours = Neighbours(random, self.value, self._extreme)

    def _known(self, sort: Sort) -> list[Value]:
        if sort not in NUMBERS:
            return self._made[sort][-4:]
        return [as_sort(sort, value) for value in self._made[REAL][-4:]]

    def remember(self, sort: Sort, value: Value) -> None:
        if is_data(sort):
            self._made[REAL if sort in NUMBERS else sort].append(value)

    def usual(self, type_: Type, equal: bool) -> Iterator[Pair]:
        """What is often the worst case: all numbers at one level, and moved alike, or by a pattern. Widest first."""
        random, sort = self._random, type_.sort
        if sort in NUMBERS and equal:
            # A refined one is likely a rate or a budget, and a violation shows best where that is a little above 1.
            level = self._level if sort == REAL and is_simple(type_) else random.choice((1, 2, 2, 3, 3, 4))
            yield level, level
        elif is_data(sort) and not equal:
            inner = sort.args[0] if sort.head is LIST else sort
            value = as_sort(inner, self._level) if inner in NUMBERS else self.value(inner)
            pairs = [(value, self._neighbours.shifted(inner, value, move)) for move in (2, 3 * HALF, 1, HALF)]
            if inner is sort:
                yield from pairs
                return
            length, patterns = self._length(self._size + 1), random.sample(PATTERNS, len(PATTERNS))
            for pattern in [random.choice([*PATTERNS[:2], *patterns[:1]]), *patterns]:
                yield from (following(pattern, pair, length) for pair in pairs if pair[0] != pair[1])

    def varied(self, type_: Type, pair: Pair, equal: bool) -> Pair:
        """A pair much like this one."""
        if not is_data(type_.sort):
            return self.pair(type_)
        return self._neighbours.varied(type_.sort, pair, equal or only_equals(type_))

    def pair(self, type_: Type) -> Pair:
        random, outer = self._random, shape(type_)
        if type_.op == "simple" or (only_equals(type_) and outer.op == "simple"):
            value = self.value(type_.sort)
            if only_equals(type_) or random.random() < 0.1:
                return value, value
            pair = self._neighbours.of(type_.sort, value) if random.random() < 0.8 else (value, self.value(type_.sort))
            return pair if random.random() < 0.5 else (pair[1], pair[0])
        if outer.op == "simple":
            return self.pair(outer)
        if outer.op == "pi" and random.random() < 0.4 and (formula := self._formula(type_.sort)):
            return formula, (formula if random.random() < 0.7 else self._formula(type_.sort))
        left, right = self._built(outer)
        return (left, left) if only_equals(type_) else (left, right)

    def _built(self, type_: Type) -> Pair:
        random = self._random
        if type_.op == "C":
            one, two = self.pair(type_.args[0])
            return (DIVERGENCE, DIVERGENCE) if random.random() < 0.2 else (Done(one), Done(two))
        if type_.op == "product":
            lefts, rights = zip(*map(self.pair, type_.args), strict=True)
            return Data(type_.sort.constructors[0], lefts), Data(type_.sort.constructors[0], rights)
        if type_.op == "list" and random.random() < 0.6:
            return self._neighbours.patterned(self.pair(type_.args[0]), self._length())
        if type_.op == "list":
            pairs = [self.pair(type_.args[0]) for _ in range(self._count())]
            return from_list(one for one, _ in pairs), from_list(two for _, two in pairs)
        inner = type_.args[2] if type_.op == "M" else type_.args[1].args[1]
        lefts, rights = zip(*(self.pair(inner) for _ in range(1 + min(self._count(), 3))), strict=True)
        if type_.op == "pi":
            keys = self._keys(type_.sort.args[0], len(lefts) - 1)
            one, two = (Table(zip(keys, results[1:], strict=False), results[0]) for results in (lefts, rights))
            return one, two
        weights = [random.choice((1, 1, 2, 3, 9)) for _ in lefts]
        others = weights if random.random() < 0.4 else [weight + random.choice((0, 1, 3)) for weight in weights]
        return _finite(lefts, weights), _finite(rights, others)

    def value(self, sort: Sort, depth: int | None = None) -> Value:
        random, outermost, depth = self._random, depth is None, self._count() if depth is None else depth
        if sort == BOOL:
            return random.random() < 0.5
        if sort in NUMBERS:
            return as_sort(sort, self._number())
        if is_abstract(sort):
            return random.choice(self.domains.atoms(sort))
        if sort == STRING:
            known = self._made[sort] and random.random() < 0.75
            return random.choice(self._made[sort]) if known else unquoted(random.choice(OTHER_STRINGS))
        if self._made[sort] and random.random() < 0.3:
            return random.choice(self._made[sort])
        if sort.head is LIST and depth > 1 and random.random() < 0.2:
            return from_list([self.value(sort.args[0], depth // 2)] * (self._length() if outermost else depth))
        if sort.head is LIST:
            return from_list(self.value(sort.args[0], depth // 2) for _ in range(depth))
        if sort.constructors:
            constructor = random.choice(sort.constructors)
            fields = constructor.fields_at(sort)
            flat = len(sort.constructors) == 1
            if flat or depth > 0 or not any(field.constructors for field in fields if field != STRING):
                below = depth if flat else depth - 1
                return Data(constructor, tuple(self.value(field, below) for field in fields))
            return default(sort)
        if sort.head == "->" and random.random() < 0.4 and (formula := self._formula(sort)):
            return formula
        results = [self.value(sort.args[-1], depth // 2) for _ in range(1 + min(max(depth, 0), 3))]
        if sort.head == "->":
            return Table(zip(self._keys(sort.args[0], len(results) - 1), results[1:], strict=False), results[0])
        return _finite(results, [random.randint(1, 3) for _ in results]) if sort.head == "M" else Done(results[0])

    def _count(self) -> int:
        return self._random.randint(0, 1 + self._size)

    def _length(self, least: int = 1) -> int:
        """Of a list that follows a pattern. A number that the program names may be a length."""
        if self._lengths and self._size > 2 and self._random.random() < 0.4:
            return self._random.choice(self._lengths) + self._random.choice((0, 1))
        return self._random.randint(least, 2 + 2 * self._size)

    def _extreme(self) -> Real:
        """As large as the program's numbers and the inputs so far, or well beyond them."""
        size = max(map(abs, self._random.sample(made := [1, *self._made[REAL]], (len(made) + 1) // 2))) or 1
        return size * self._random.choice((1, 1, 2, 10)) * self._random.choice((1, -1))

    def _number(self) -> Real:
        random, made = self._random, self._made[REAL]
        # A threshold is passed only by a number as large, and the small ones are drawn often enough without it.
        if (large := [number for number in made if abs(number) > 4]) and random.random() < 0.3:
            return random.choice(large) * random.choice((1, 1, 1, 2, -1)) + random.choice((0, 1, 1, -1))
        if made and random.random() < 0.35:
            return random.choice(made) * random.choice((1, 1, 1, -1)) + random.choice((0, 0, 0, 1, -1))
        return random.choice(_NUMBERS[: 6 + 3 * self._size])

    def _keys(self, sort: Sort, count: int) -> list[Value]:
        if not is_data(sort):
            return []
        known = self._known(sort)
        keys = [self._random.choice([*known, self.value(sort)]) for _ in range(count)]
        for key in keys if sort not in NUMBERS else ():
            self.remember(sort, key)
        return list(dict.fromkeys(keys))

    def _formula(self, sort: Sort) -> Formula | None:
        """A function that computes. Unlike a table, it passes noise on."""
        codes = [code for code in _CANDIDATES(sort) if not code.free]
        code = self._random.choice(codes) if codes else None
        return Formula(code, self._run(code)) if code else None


def _finite(outcomes: Iterable[Value], weights: list[int]) -> Finite:
    return Finite(zip(outcomes, (Fraction(weight, sum(weights)) for weight in weights), strict=True))
