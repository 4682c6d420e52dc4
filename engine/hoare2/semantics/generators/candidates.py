"""The small values of a sort, simplest first. They are closed terms, so that a solver can be given them too."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice

from hoare2.logic.sorts import BOOL, INT, NAT, NUMBERS, REAL, Sort
from hoare2.logic.strings import STRING
from hoare2.logic.terms import FALSE, TRUE, Term, app, con, equal, if_, make, number
from hoare2.semantics.generators.constants import OTHER_STRINGS, ROUND, of_sort
from hoare2.semantics.generators.quoting import Sizes, atoms, function, is_abstract, is_data, signature, unit, unquoted
from hoare2.semantics.truth import Undecided
from hoare2.semantics.values import Value

_MOST_VALUES = 24
_FEW_NUMBERS, _FEW_VALUES = 6, 10


def size(term: Term) -> int:
    return 1 + sum(map(size, term.args))


class Candidates:
    """A call gives the values of a sort that are worth trying."""

    def __init__(
        self, numbers: Sequence[Fraction] = ROUND, sizes: Sizes | None = None, strings: Sequence[Term] = OTHER_STRINGS
    ) -> None:
        self._numbers, self._sizes, self._strings = numbers, sizes or {}, strings
        self._found: dict[tuple[Sort, int], list[Term]] = {}

    def __call__(self, sort: Sort, depth: int = 4) -> list[Term]:
        if (sort, depth) not in self._found:
            self._found[sort, depth] = list(dict.fromkeys(self._values(sort, depth)))
        return self._found[sort, depth]

    def first(self, sort: Sort) -> Term:
        depth = 1
        while not self(sort, depth):
            depth += 1
        return self(sort, depth)[0]

    def few(self, sort: Sort) -> list[Value]:
        """The first ones, as values. Of the functions, only the constant ones are among them."""
        found = []
        for term in self(sort)[: _FEW_NUMBERS if sort in NUMBERS else _FEW_VALUES]:
            with suppress(Undecided):
                found.append(unquoted(term))
        return found

    def bodies(self, variables: Sequence[Term], sort: Sort, depth: int = 4) -> Iterator[Term]:
        """What a function of these variables might compute: a constant, an argument, a choice, a little arithmetic."""
        if sort.head in ("M", "C"):
            yield from (unit(sort, body) for body in self.bodies(variables, sort.args[0], depth))
            return
        constants = self(sort, depth)[:3]
        arguments = [x for x in variables if x.sort.fits(sort)]
        arguments += [make("real", (x,), REAL) for x in variables if sort == REAL and x.sort in (NAT, INT)]
        functions = [f for f in variables if f.sort.head == "->" and f.sort.args[1] == sort and is_data(f.sort.args[0])]
        calls = [app(f, argument) for f in functions for argument in self(f.sort.args[0], depth)[:2]]
        yield from (*constants[:1], *arguments, *calls, *constants[1:])
        for x in variables if len(constants) > 1 else ():
            for pivot in self(x.sort, depth)[:1] if is_data(x.sort) else ():
                test = x if x.sort == BOOL else make("<=", (x, pivot), BOOL) if x.sort in NUMBERS else equal(x, pivot)
                yield from (
                    if_(test, *constants[:2]),
                    if_(test, *constants[1::-1]),
                    if_(test, *constants[:: len(constants) - 1]),
                )
        for x in (*calls[:1], *arguments) if sort in NUMBERS else ():
            zero, one, two, three = (number(n, sort) for n in range(4))
            yield from (make("+", (x, one), sort), make("*", (two, x), sort), make("*", (three, x), sort))
            if sort != NAT:
                yield from (make("neg", (x,), sort), make("max", (zero, make("min", (one, x), sort)), sort))

    def _values(self, sort: Sort, depth: int) -> Iterable[Term]:
        if sort == BOOL:
            return FALSE, TRUE
        if sort in NUMBERS:
            return of_sort(self._numbers, sort)
        if sort == STRING:
            return self._strings
        if is_abstract(sort):
            return atoms(sort, self._sizes)
        if not sort.constructors:
            variables, result = signature(sort)
            return [function(variables, body) for body in islice(self.bodies(variables, result, depth), _MOST_VALUES)]
        built = [
            (cost + len(ranks), con(constructor, sort, *(pool[rank] for pool, rank in zip(pools, ranks, strict=True))))
            for constructor in (sort.constructors if depth else ())
            for pools in [[self(field, depth - 1) for field in constructor.fields_at(sort)]]
            for cost, ranks in islice(_by_total([len(pool) for pool in pools]), _MOST_VALUES)
        ]
        return [value for _, value in sorted(built, key=lambda pair: pair[0])[:_MOST_VALUES]]


def _by_total(limits: Sequence[int]) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Tuples of numbers below the limits, each with its sum, in the order of that."""

    def summing(total: int, limits: Sequence[int]) -> Iterator[tuple[int, ...]]:
        if not limits and not total:
            yield ()
        for first in reversed(range(min(total + 1, limits[0]))) if limits else ():
            yield from ((first, *rest) for rest in summing(total - first, limits[1:]))

    totals = range(sum(limits) - len(limits) + 1) if all(limits) else ()
    return ((total, ranks) for total in totals for ranks in summing(total, limits))
