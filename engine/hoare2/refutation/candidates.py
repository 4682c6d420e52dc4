"""Values as closed terms, which can be evaluated, printed and given to a solver. Simple ones come first."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import islice

from hoare2.logic.binding import rewrite
from hoare2.logic.sorts import BOOL, INT, NAT, NUMBERS, REAL, Sort
from hoare2.logic.terms import FALSE, TRUE, Term, app, arm, con, equal, fun, if_, make, number, subterms, var
from hoare2.semantics.display import show_value
from hoare2.semantics.domains import is_abstract
from hoare2.semantics.truth import Undecided
from hoare2.semantics.values import Atom, Data, Value

Sizes = Mapping[str, int]
"""How many values each abstract type has, by name, where that is not two."""

ROUNDEST = tuple(map(Fraction, ("0", "1", "2", "3", "1/2")))
_ROUND = tuple(map(Fraction, ("0", "1", "2", "-1", "1/2", "3", "-2", "4", "1/4", "10", "100", "1/100")))
_MOST_VALUES = 24
_MOST_CONSTANTS = 6


@lru_cache(maxsize=1 << 10)
def is_data(sort: Sort) -> bool:
    return not sort.holds("->", "M", "C")


def atom(sort: Sort, index: int) -> Term:
    """An element of an abstract type is a variable, named as the evaluator shows it."""
    return var(show_value(Atom(str(sort.head), index)), sort)


def atoms(sort: Sort, sizes: Sizes) -> list[Term]:
    return [atom(sort, index) for index in range(sizes.get(str(sort.head), 2))]


def quoted(value: Value, sort: Sort) -> Term:
    """Raises `Undecided` for code, and for a number that is known only to lie in an interval."""
    if isinstance(value, bool):
        return TRUE if value else FALSE
    if isinstance(value, int | Fraction):
        return number(value, sort)
    if isinstance(value, Atom):
        return atom(sort, value.number)
    if isinstance(value, Data):
        return con(value.constructor, sort, *map(quoted, value.fields, value.constructor.fields_at(sort)))
    raise Undecided("this value has no term")


def size(term: Term) -> int:
    return 1 + sum(map(size, term.args))


def round_numbers(formulas: Iterable[Term]) -> tuple[Fraction, ...]:
    """Small numbers, then those that the formulas name and their neighbours."""
    named = dict.fromkeys(term.data for term in subterms(*formulas) if term.op == "lit" and term.sort != BOOL)
    constants = [constant for constant in named if constant not in _ROUND[:4]][:_MOST_CONSTANTS]
    return tuple(dict.fromkeys([*_ROUND, *(constant + step for constant in constants for step in (0, 1, -1))]))


def of_sort(numbers: Iterable[Fraction], sort: Sort) -> list[Term]:
    return [number(n, sort) for n in numbers if sort == REAL or (n.denominator == 1 and (n >= 0 or sort == INT))]


def signature(sort: Sort) -> tuple[list[Term], Sort]:
    """A variable for each argument of a function, and the sort of its result."""
    variables: list[Term] = []
    while sort.head == "->":
        index = len(variables)
        variables.append(var("xyz"[index % 3] + "'" * (index // 3), sort.args[0]))
        sort = sort.args[1]
    return variables, sort


def function(variables: Sequence[Term], body: Term) -> Term:
    for variable in reversed(variables):
        body = fun(variable if variable.data in body.free else var("_", variable.sort), body)
    return body


class Candidates:
    """A call gives the values of a sort that are worth trying."""

    def __init__(self, numbers: Sequence[Fraction] = _ROUND, sizes: Sizes | None = None) -> None:
        self._numbers, self._sizes = numbers, sizes or {}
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

    def bodies(self, variables: Sequence[Term], sort: Sort, depth: int = 4) -> Iterator[Term]:
        """What a function of these variables might compute: a constant, an argument, a choice, a little arithmetic."""
        if sort.head in ("M", "C"):
            yield from (_unit(sort, body) for body in self.bodies(variables, sort.args[0], depth))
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


def _unit(sort: Sort, value: Term) -> Term:
    return make("munit" if sort.head == "M" else "cunit", (value,), sort)


def _by_total(limits: Sequence[int]) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Tuples of numbers below the limits, each with its sum, in the order of that."""

    def summing(total: int, limits: Sequence[int]) -> Iterator[tuple[int, ...]]:
        if not limits and not total:
            yield ()
        for first in reversed(range(min(total + 1, limits[0]))) if limits else ():
            yield from ((first, *rest) for rest in summing(total - first, limits[1:]))

    totals = range(sum(limits) - len(limits) + 1) if all(limits) else ()
    return ((total, ranks) for total in totals for ranks in summing(total, limits))


def _plus(left: Term, right: Term, sort: Sort) -> Term:
    """`x - 2 * y` rather than `x + -2 * y`."""
    factor, *rest = right.args if right.op == "*" else (right,)
    if factor.op != "lit" or factor.data >= 0:
        return make("+", (left, right), sort)
    positive = number(-factor.data, factor.sort)
    amount = positive if not rest else rest[0] if factor.data == -1 else make("*", (positive, *rest), right.sort)
    return make("-", (left, amount), sort)


def plain(normal: Term) -> Term:
    """A normal form in the operators of the source language. The field of another constructor is a fixed value."""

    def change(term: Term) -> Term:
        if term.op == "ite":
            condition, then, otherwise = term.args
            clipped = condition.op == "<=" and condition.args == (otherwise, then)
            return make("max", (otherwise, then), term.sort) if clipped else if_(condition, then, otherwise)
        if term.op == "+":
            return reduce(lambda left, right: _plus(left, right, term.sort), term.args)
        if term.op not in ("is", "field") or term.args[0].sort.is_tuple:
            return term
        value, constructor = term.args[0], term.data if term.op == "is" else term.data[0]
        parts = [var(f"p{index}", sort) for index, sort in enumerate(constructor.fields_at(value.sort))]
        then, otherwise = (TRUE, FALSE) if term.op == "is" else (parts[term.data[1]], Candidates().first(term.sort))
        arms = arm(con(constructor, value.sort, *parts), then), arm(var("_", value.sort), otherwise)
        return term if otherwise.free else make("match", (value, *arms), term.sort)

    return rewrite(normal, change)
