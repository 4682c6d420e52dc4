"""Sums of products, with negative powers too: enough algebra to take a budget out, or to solve for a shift."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import reduce
from typing import TypeAlias

from hoare2.logic.sorts import INT, REAL, Sort
from hoare2.logic.terms import Term, as_real, make, number

Monomial: TypeAlias = tuple[tuple[Term, int], ...]
Polynomial: TypeAlias = dict[Monomial, Fraction]
"""The factors of a monomial, and the monomials, stay in the order in which they were met."""

_MOST_MONOMIALS = 40


def polynomial(term: Term) -> Polynomial:
    """Division cancels as if nothing were 0. What comes of this is a guess, so that does no harm."""
    match term:
        case Term("lit"):
            return {(): term.data} if term.data else {}
        case Term("real", (inner,)):
            return polynomial(inner)
        case Term("+" | "-" as op, (left, right)):
            return total([polynomial(left), scaled(polynomial(right), -1 if op == "-" else 1)])
        case Term("neg", (inner,)):
            return scaled(polynomial(inner), -1)
        case Term("abs", (inner,)) if (found := polynomial(inner)).keys() <= {()}:
            return {monomial: abs(weight) for monomial, weight in found.items()}
        case Term("*", (left, right)):
            found = product(polynomial(left), polynomial(right))
        case Term("/", (left, right)):
            found = product(polynomial(left), inverse(right))
        case Term("^", (base, Term("lit") as exponent)) if exponent.data == 2:
            found = product(polynomial(base), polynomial(base))
        case _:
            return {((term, 1),): Fraction(1)}
    return found if len(found) <= _MOST_MONOMIALS else {((term, 1),): Fraction(1)}


def inverse(term: Term) -> Polynomial:
    if term.op == "*":
        return product(*map(inverse, term.args))
    found = polynomial(term)
    if len(found) != 1:
        return {((term.args[0] if term.op == "real" else term, -1),): Fraction(1)}
    [(monomial, weight)] = found.items()
    return {tuple((factor, -power) for factor, power in monomial): 1 / weight}


def scaled(terms: Polynomial, weight: Fraction | int) -> Polynomial:
    return {monomial: own * weight for monomial, own in terms.items() if weight}


def total(parts: Iterable[Polynomial]) -> Polynomial:
    found: dict[frozenset[tuple[Term, int]], tuple[Monomial, Fraction]] = {}
    for part in parts:
        for monomial, weight in part.items():
            first, before = found.get(frozenset(monomial), (monomial, Fraction()))
            found[frozenset(monomial)] = first, before + weight
    return {monomial: weight for monomial, weight in found.values() if weight}


def product(one: Polynomial, other: Polynomial) -> Polynomial:
    def joined(left: Monomial, right: Monomial) -> Monomial:
        powers = dict(left)
        for factor, power in right:
            powers[factor] = powers.get(factor, 0) + power
        return tuple((factor, power) for factor, power in powers.items() if power)

    return total({joined(a, b): v * w} for a, v in one.items() for b, w in other.items())


def written(terms: Polynomial, sort: Sort = REAL) -> Term | None:
    """As a term of the sort; None if it needs a division that the sort does not have."""
    whole = all(w.denominator == 1 and all(p > 0 and f.sort.fits(INT) for f, p in m) for m, w in terms.items())
    if sort != REAL and not whole:
        return None
    lift: Callable[[Term], Term] = as_real if sort == REAL else lambda term: term

    def multiplied(factors: list[Term]) -> Term:
        return reduce(lambda a, b: make("*", (a, b), sort), factors) if factors else number(1, sort)

    def monomial(factors: Monomial, weight: Fraction) -> Term:
        top, bottom = ([lift(f) for f, power in factors for _ in range(sign * power)] for sign in (1, -1))
        numerator, denominator = weight.as_integer_ratio() if factors else (weight, 1)
        above = multiplied([number(numerator, sort)] * (numerator != 1) + top)
        below = [number(denominator, sort)] * (denominator != 1) + bottom
        return make("/", (above, multiplied(below)), sort) if below else above

    result = None
    for factors, weight in sorted(terms.items(), key=lambda entry: entry[1] < 0):
        if result is not None:
            result = make("+" if weight > 0 else "-", (result, monomial(factors, abs(weight))), sort)
        elif weight > 0 or not factors:
            result = monomial(factors, weight)
        else:
            result = make("neg", (monomial(factors, -weight),), sort)
    return result or number(0, sort)


def real(terms: Polynomial) -> Term:
    found = written(terms)
    assert found
    return found
