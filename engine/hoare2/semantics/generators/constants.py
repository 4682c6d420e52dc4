"""The numbers and strings that are worth trying: round ones, and those that a program names."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from hoare2.logic.sorts import INT, NUMBERS, REAL, Sort
from hoare2.logic.strings import TEXT, string, text_of
from hoare2.logic.terms import Term, number, subterms

ROUND = tuple(map(Fraction, "0 1 2 -1 1/2 3 -2 4 1/4 10 100 1/100".split()))  # noqa: SIM905
ROUNDEST = tuple(map(Fraction, ("0", "1", "2", "3", "1/2")))
OTHER_STRINGS = tuple(map(string, ("", "a", "b")))
_MOST_CONSTANTS = 6


def _literals(terms: Iterable[Term]) -> list[Term]:
    """A string is one: its code is no number of the program's."""
    parts = [term for term in subterms(*terms) if term.data is not TEXT or term.args[0].op == "lit"]
    codes = {term.args[0] for term in parts if term.data is TEXT}
    return [term for term in parts if term.data is TEXT or (term.op == "lit" and term not in codes)]


def written(terms: Iterable[Term]) -> list[Fraction]:
    return list(dict.fromkeys(term.data for term in _literals(terms) if term.sort in NUMBERS))


def strings(terms: Iterable[Term]) -> tuple[Term, ...]:
    """Those that are written, and then others."""
    found = [string(text_of(int(term.args[0].data))) for term in _literals(terms) if term.data is TEXT]
    return tuple(dict.fromkeys([*found, *OTHER_STRINGS]))


def round_numbers(formulas: Iterable[Term]) -> tuple[Fraction, ...]:
    """Small numbers, then those that the formulas name and their neighbours."""
    constants = [constant for constant in written(formulas) if constant not in ROUND[:4]][:_MOST_CONSTANTS]
    return tuple(dict.fromkeys([*ROUND, *(constant + step for constant in constants for step in (0, 1, -1))]))


def belongs(value: Fraction | int, sort: Sort) -> bool:
    return sort == REAL or (value.denominator == 1 and (value >= 0 or sort == INT))


def of_sort(numbers: Iterable[Fraction], sort: Sort) -> list[Term]:
    return [number(value, sort) for value in numbers if belongs(value, sort)]
