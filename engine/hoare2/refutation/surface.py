"""A normal form in the operators of the source language, which can be evaluated and printed."""

from __future__ import annotations

from functools import reduce

from hoare2.logic.binding import rewrite
from hoare2.logic.sorts import Sort
from hoare2.logic.terms import FALSE, TRUE, Term, arm, con, if_, make, number, var
from hoare2.semantics.generators.candidates import Candidates


def _plus(left: Term, right: Term, sort: Sort) -> Term:
    """`x - 2 * y` rather than `x + -2 * y`."""
    factor, *rest = right.args if right.op == "*" else (right,)
    if factor.op != "lit" or factor.data >= 0:
        return make("+", (left, right), sort)
    positive = number(-factor.data, factor.sort)
    amount = positive if not rest else rest[0] if factor.data == -1 else make("*", (positive, *rest), right.sort)
    return make("-", (left, amount), sort)


def plain(normal: Term) -> Term:
    """The field of another constructor is a fixed value."""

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
