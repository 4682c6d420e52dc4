"""A long sum in pieces, such as the costs of many draws against their budget.

A solver would try the branches of the summands in every combination. Instead each summand gets a
ceiling, and the ceilings must fit. That implies the goal whatever they are, so they may be guesses.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import lru_cache

from hoare2.encoding.operators import compare, factored, linear, numeral, summands, times
from hoare2.logic.sorts import REAL
from hoare2.logic.terms import Term, conjuncts

_SHORT = 6
_ONE = numeral(1, REAL)
Guess = Callable[[Term, Term], Term]
"""A ceiling for a summand, given what an equal share of the budget would be."""


def pieces(goal: Term, facts: Iterable[Term]) -> Iterator[list[Term]]:
    """Lists of small formulas, each of which implies the goal; none unless that compares a long sum."""
    if any(map(_is_long, conjuncts(goal))):
        stated = {fact.args[0]: fact.args[1] for fact in facts if _is_bound(fact)}
        guesses: list[Guess] = [
            lambda cost, _: _ceiling(cost, stated, _ONE),
            lambda cost, _: _ceiling(cost, {}, None),
            lambda _, share: share,
        ]
        for guess in guesses:
            yield [p for part in conjuncts(goal) for p in (_by_parts(part, guess) if _is_long(part) else [part])]


def _is_bound(fact: Term) -> bool:
    return fact.op in ("<", "<=") and bool(fact.args[0].args) and not fact.args[1].args


def _is_long(formula: Term) -> bool:
    compares = formula.op in ("<", "<=") and formula.args[0].sort == REAL
    return compares and sum(len(summands(side)) for side in formula.args) > _SHORT


def _by_parts(comparison: Term, guess: Guess) -> list[Term]:
    """`Σ w·cost ≤ budget`, with each `w` positive, from `Σ w·ceiling ≤ budget` and each `cost ≤ ceiling`."""
    left, right = comparison.args
    terms = summands(linear([(1, right), (-1, left)], REAL))
    costs = {term: atom for term in terms if factored(term)[0] < 0 and (atom := factored(term)[1])}
    budget = linear([(1, term) for term in terms if term not in costs], REAL)
    bounds, spent = [], []
    for term, cost in costs.items():
        weight = -factored(term)[0]
        spent.append((weight, guess(cost, _share(budget, weight * len(costs)))))
        bounds.append(compare("<=", cost, spent[-1][1]))
    return [compare(comparison.op, linear(spent, REAL), budget), *bounds]


@lru_cache(maxsize=64)
def _share(budget: Term, parts: Fraction) -> Term:
    return linear([(1 / parts, budget)], REAL)


def _ceiling(term: Term, known: dict[Term, Term], distance: Term | None) -> Term:
    """Built from those of its parts. `known` starts with the facts' bounds; `distance` is for any other `abs`."""
    if term not in known:
        known[term] = term
        if term.op == "ite" and _subtracts(term):
            known[term] = distance or term
        elif term.op in ("+", "*", "ite") and not _subtracts(term):
            parts = [_ceiling(part, known, distance) for part in term.args[term.op == "ite" :]]
            if term.op == "+":
                known[term] = linear([(1, part) for part in parts], REAL)
            else:
                known[term] = (_times if term.op == "*" else _larger)(*parts)
    return known[term]


@lru_cache(maxsize=1 << 10)
def _subtracts(term: Term) -> bool:
    """As an absolute value does."""
    parts = term.args[1:] if term.op == "ite" else (term,)
    return any(factored(summand)[0] < 0 for part in parts for summand in summands(part))


@lru_cache(maxsize=1 << 10)
def _times(one: Term, other: Term) -> Term:
    return times(one, other, REAL)


@lru_cache(maxsize=1 << 10)
def _larger(one: Term, other: Term) -> Term:
    """Each atom with its greater weight."""
    weights: dict[Term, Fraction] = {}
    for weight, atom in map(factored, (*summands(one), *summands(other))):
        atom = atom or _ONE
        weights[atom] = max(weight, weights.get(atom, weight))
    return linear([(weight, atom) for atom, weight in weights.items()], REAL)
