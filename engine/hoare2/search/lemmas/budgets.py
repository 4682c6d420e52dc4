"""Taking the budget out of a comparison: `eps / c * abs d <= eps` is `abs d <= c`, on which an induction is linear."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import gcd, lcm

from hoare2.logic.sorts import NUMBERS, REAL
from hoare2.logic.terms import ZERO, Term, as_real, at_most, conjuncts, make
from hoare2.search.lemmas.sequents import Conjecture, Sequent, closed
from hoare2.search.polynomials import Polynomial, polynomial, product, real, scaled, total
from hoare2.search.recursions import recursive_call
from hoare2.search.simplifying import closed_parts, replaced, simplified


def _varies(factor: Term) -> bool:
    return any(map(recursive_call, closed_parts(factor)))


def sum_of_distances(formula: Term) -> bool:
    """Whether it bounds a sum of differences of calls, each times a plain number: an induction can take that whole."""

    def plain(factor: Term) -> bool:
        inner = polynomial(factor.args[0]) if factor.op == "abs" else {((factor, 1),): Fraction(1)}
        return all(
            len(monomial) < 2 and all(f.op not in ("abs", "max", "min") for f, _ in monomial) for monomial in inner
        )

    if formula.op not in ("<", "<=", ">", ">=", "=") or formula.args[0].sort not in NUMBERS:
        return True
    varying = [m for side in formula.args for m in polynomial(side) if any(_varies(factor) for factor, _ in m)]
    return all(len(monomial) == 1 and monomial[0][1] == 1 and plain(monomial[0][0]) for monomial in varying)


def without_budget(formula: Term) -> Term:
    """The comparison without the factors and divisors of its summands, as far as they go, as if they were positive."""
    if formula.op not in ("<", "<=", ">", ">=") or formula.args[0].sort != REAL:
        return formula
    low, high = formula.args[:: 1 if formula.op[0] == "<" else -1]
    terms = total([_with_squares(low), scaled(_with_squares(high), -1)])
    factors = dict.fromkeys(factor for monomial in terms for factor, _ in monomial)
    shared = tuple((f, -least) for f in factors if (least := min(dict(monomial).get(f, 0) for monomial in terms)))
    if len(terms) == 1:
        shared = tuple(factor for factor in shared if not _varies(factor[0]))
    if not shared:
        return formula
    terms = product(terms, {shared: Fraction(1)})
    weights = [w for monomial, w in terms.items() if any(_varies(f) for f, _ in monomial)] or [Fraction(1)]
    terms = scaled(terms, Fraction(lcm(*(w.denominator for w in weights)), gcd(*(w.numerator for w in weights))))
    left: Polynomial = {m: w for m, w in terms.items() if w > 0 and any(_varies(f) for f, _ in m)}
    right = scaled({m: w for m, w in terms.items() if m not in left}, -1)
    return at_most(real(left), real(right)) if "=" in formula.op else make("<", (real(left), real(right)), formula.sort)


def in_plain_numbers(sequent: Sequent, goal: Term) -> Iterator[Conjecture]:
    """That a sum of squares fits its budget if it does without the scale. With that lemma, the rest is linear."""
    named = dict[Term, Term]()
    for square in filter(is_square, closed_parts(goal)):
        named[sequent.new_variable("s", REAL, *named)] = as_real(square)
    general = replaced(goal, {square: s for s, square in named.items()})
    if len(named) > 2 and any(part.op == "/" and part.args[1].op != "lit" for part in closed_parts(general)):
        plain = [*(at_most(ZERO, s) for s in named), without_budget(simplified(conjuncts(general)[-1]))]
        yield closed(sequent._replace(named=tuple(named.items())), plain, general, ())


def is_square(term: Term) -> bool:
    """Of a difference."""
    twice = (term.op == "^" and term.args[1].data == 2) or (term.op == "*" and term.args[0] is term.args[1])
    return twice and (term.args[0].args[0] if term.args[0].op == "real" else term.args[0]).op == "-"


def _with_squares(term: Term) -> Polynomial:
    """A distance that is squared stays whole."""
    squares = {part: make("abs", part.args[:1], part.sort) for part in filter(is_square, closed_parts(term))}
    return polynomial(replaced(term, {old: make("*", (new, new), old.sort) for old, new in squares.items()}))
