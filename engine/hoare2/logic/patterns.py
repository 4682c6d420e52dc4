"""Patterns as formulas."""

from __future__ import annotations

from collections.abc import Sequence

from hoare2.logic.binding import project
from hoare2.logic.sorts import BOOL
from hoare2.logic.terms import BARE, FALSE, TRUE, Term, arm, conjoin, equal, make, negate, var


def irrefutable(pattern: Term) -> bool:
    if pattern.op == "con":
        return len(pattern.sort.constructors) == 1 and all(map(irrefutable, pattern.args))
    return pattern.op == "var"


def disjoint(one: Term, other: Term) -> bool:
    """Whether two patterns, or a pattern and a value, plainly have no value in common."""
    if one.op == other.op == "con":
        return one.data is not other.data or any(map(disjoint, one.args, other.args))
    if one.op == other.op == "lit":
        return bool(one.data != other.data)
    return False


def equation(value: Term, pattern: Term) -> Term:
    """`value = pattern`, taken apart where both are built alike."""
    if pattern.op == "lit" and pattern.sort == BOOL:
        return value if pattern.data else negate(value)
    if value.op == pattern.op == "con" and value.data is pattern.data:
        return conjoin(*map(equation, value.args, pattern.args))
    return equal(pattern, value) if pattern.op == "var" else equal(value, pattern)


def fits(value: Term, pattern: Term) -> Term:
    """Some values of the pattern's variables make it equal to the value."""
    if irrefutable(pattern):
        return TRUE
    if not pattern.free:
        return equation(value, pattern)
    return make("match", (value, arm(pattern, TRUE), arm(var("_1", pattern.sort), FALSE)), BOOL)


def passed_over(value: Term, patterns: Sequence[Term], index: int) -> Term:
    """What reaching the arm `index` says, besides that it fits: no earlier arm did."""
    return conjoin(*(negate(fits(value, p)) for p in patterns[:index] if not disjoint(p, patterns[index])))


def patterns_of(block: Term) -> list[Term]:
    """Those of a `match` or a `let`, as terms of the logic."""
    return [project(case.args[0], BARE) for case in block.args[1:]]
