"""Laws of arithmetic, for a query in which products are uninterpreted and all else is linear.

Where a factor `c` multiplies several terms, `c * e` is multiplied out, and each comparison between
those terms is multiplied by `c`. Solvers find these steps too, but slowly and by luck.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache

from hoare2.encoding.closures import ground
from hoare2.encoding.operators import compare, ite, linear, numeral, same, times
from hoare2.logic.sorts import BOOL, INT, NUMBERS, REAL
from hoare2.logic.terms import TRUE, Term, conjoin, implies, spine


def nonlinear(term: Term) -> bool:
    return term.op == "/" or (term.op == "*" and term.args[0].op != "lit")


def product_laws(formulas: Iterable[Term]) -> Iterator[Term]:
    terms = ground(formulas)
    multiplied: dict[Term, list[tuple[Term, Term]]] = {}
    for term in terms:
        if nonlinear(term) and term.op == "*":
            for factor, other in (term.args, term.args[::-1]):
                multiplied.setdefault(factor, []).append((other, term))
    comparisons = [term for term in terms if term.op in ("<", "<=", "=") and term.args[0].sort in NUMBERS]
    for factor, products in multiplied.items():
        if len(products) > 1:
            yield from (same(product, _scaled(factor, other)) for other, product in products)
            leaves = frozenset[Term]().union(*(_leaves(other) for other, _ in products))
            fitting = (c for c in comparisons if all(_leaves(side) <= leaves for side in c.args))
            yield from (_monotone(factor, comparison) for comparison in fitting)


def sign_laws(formulas: Iterable[Term]) -> Iterator[Term]:
    return (_signs(term) for term in ground(formulas) if nonlinear(term))


@lru_cache(maxsize=1 << 12)
def _signs(term: Term) -> Term:
    """Nothing is said of a quotient by zero, which SMT-LIB leaves open."""
    zero, (one, two) = numeral(0, term.sort), term.args
    weak = "<=" if term.op == "*" else "<"
    return conjoin(
        implies(conjoin(compare("<=", zero, one), compare(weak, zero, two)), compare("<=", zero, term)),
        implies(conjoin(compare("<", zero, one), compare("<", zero, two)), compare("<", zero, term)),
    )


def _parts(term: Term) -> tuple[Term, ...]:
    """The terms that a sum, a multiple or a conditional is made of."""
    if term.op == "ite" or (term.op == "*" and term.args[0].op == "lit"):
        return term.args[1:]
    return term.args if term.op == "+" else ()


@lru_cache(maxsize=1 << 12)
def _leaves(term: Term) -> frozenset[Term]:
    """A call counts as its function, since calls that differ may be equal."""
    if parts := _parts(term):
        return frozenset[Term]().union(*map(_leaves, parts))
    return frozenset(() if term.op == "lit" else spine(term)[:1])


@lru_cache(maxsize=1 << 12)
def _scaled(factor: Term, term: Term) -> Term:
    """`factor * term`, multiplied out."""
    sort, parts = REAL if factor.sort == REAL else INT, [_scaled(factor, part) for part in _parts(term)]
    if not parts:
        return times(factor, term, sort)
    if term.op == "ite":
        return ite(term.args[0], parts[0], parts[1], sort)
    return linear([(term.args[0].data if term.op == "*" else 1, part) for part in parts], sort)


@lru_cache(maxsize=1 << 12)
def _monotone(factor: Term, comparison: Term) -> Term:
    if (comparison.args[0].sort == REAL) != (factor.sort == REAL):
        return TRUE
    left, right = (_scaled(factor, side) for side in comparison.args)
    if comparison.op == "=":
        return implies(comparison, conjoin(compare("<=", left, right), compare("<=", right, left)))
    ordered = ite(comparison, compare("<=", left, right), compare("<=", right, left), BOOL)
    return implies(compare("<=", numeral(0, factor.sort), factor), ordered)
