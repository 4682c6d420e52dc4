"""What a relation forces on two results taken one at a time. Only that can be tested on independent samples."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from hoare2.logic.sorts import NUMBERS, REAL
from hoare2.logic.terms import TRUE, ZERO, Term, conjuncts, make
from hoare2.logic.types import Type, meaning
from hoare2.semantics.relations import only_equals

Summand = tuple[bool, Term]
"""Whether it is added or subtracted, and the term."""

_ORDERS = {"=": "=", "<": "<=", "<=": "<=", ">": ">=", ">=": ">="}
_REVERSED = {"=": "=", "<=": ">=", ">=": "<="}


class Observation(NamedTuple):
    """Related results satisfy `left relation right`, where each term reads the result of its own run alone."""

    left: Term
    relation: str
    right: Term


def observations(type_: Type, one: Term, two: Term, holds: Callable[[Term], bool]) -> list[Observation]:
    """Consequences of the type, for the variables `one` and `two`. `holds` tells a formula that is certainly true."""

    def read(formula: Term) -> Iterator[Observation]:
        for part in conjuncts(formula):
            sides = one.data in part.free, two.data in part.free
            if sides != (True, True):
                yield Observation(TRUE, "=", part) if sides[1] else Observation(part, "=", TRUE)
            elif part.op == "=>" and part.args[0].free.isdisjoint((one.data, two.data)) and holds(part.args[0]):
                yield from read(part.args[1])
            elif part.op == "holds" and only_equals(part.args[0]):
                yield from compare(part.args[1], "=", part.args[2])
            elif part.op in _ORDERS:
                yield from compare(part.args[0], _ORDERS[part.op], part.args[1])

    def compare(left: Term, relation: str, right: Term) -> Iterator[Observation]:
        if relation == ">=":
            left, relation, right = right, "<=", left
        if left.op == "abs" and left.free >= {one.data, two.data}:
            for signed in (left.args[0], make("neg", left.args, left.sort)):
                yield from compare(signed, "<=", right)
        elif left.sort not in NUMBERS:
            for mine, theirs in ((left, right), (right, left)):
                if two.data not in mine.free and one.data not in theirs.free:
                    yield Observation(mine, "=", theirs)
        else:
            summands = [*_summands(left, True), *_summands(right, False)]
            mine_ = [summand for summand in summands if one.data in summand[1].free]
            rest = [summand for summand in summands if one.data not in summand[1].free]
            if mine_ and all(two.data not in term.free for _, term in mine_):
                upright = mine_[0][0]
                yield Observation(
                    _sum(mine_, upright), relation if upright else _REVERSED[relation], _sum(rest, not upright)
                )

    return list(dict.fromkeys(read(meaning(type_, one, two))))


def _summands(term: Term, added: bool) -> list[Summand]:
    if term.op in ("+", "-"):
        return _summands(term.args[0], added) + _summands(term.args[1], added == (term.op == "+"))
    if term.op in ("neg", "real"):
        return _summands(term.args[0], added == (term.op == "real"))
    return [(added, term)]


def _sum(summands: list[Summand], upright: bool) -> Term:
    total = ZERO
    for added, term in sorted(summands, key=lambda summand: summand[0] != upright):
        if total is ZERO:
            total = term if added == upright else make("neg", (term,), REAL)
        else:
            total = make("+" if added == upright else "-", (total, term), REAL)
    return total
