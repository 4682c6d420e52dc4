"""A record that is added or removed moves all counts one way, which halves what a threshold or a contest costs."""

from __future__ import annotations

from hoare2.kernel.goals import SPLIT, Context, Typing
from hoare2.logic.binding import names
from hoare2.logic.sorts import LIST
from hoare2.logic.terms import LEFT, Term, at_most, equal, instances, primitive
from hoare2.logic.types import graded
from hoare2.search.effort import Effort
from hoare2.search.phrases import prelude_call


def grows(goal: Typing, effort: Effort) -> Term | None:
    """The assertion to split on: that a table whose length may differ is longer in run 2."""
    context = goal.context
    read = names(goal.left) - context.equal
    tables = [b.variable for name, b in context.variables.items() if name in read and b.variable.sort.head is LIST]
    for table in tables if not direction(context) else ():
        one, two = (prelude_call(context, "length", rows) for rows in instances(table))
        if not effort.shows(context, equal(one, two)):
            return at_most(one, two)
    return None


def direction(context: Context) -> int:
    """1 where such a split has said that run 2's table is the longer, -1 where run 1's is, and 0 without one."""
    for formula in (fact.formula for fact in context.facts if fact.reason == SPLIT):
        test = formula.args[0] if formula.op == "not" else formula
        if test.op == "<=" and all(primitive(side) == "length" for side in test.args):
            return 1 if test is formula else -1
    return 0


def may_move(goal: Typing, sign: int) -> bool:
    """Whether a count may move this way, from the run that leads to the other."""
    towards = 1 if graded(goal.type)[0].leaders[0] == LEFT else -1
    return sign * towards * direction(goal.context) >= 0
