"""Where inference had to choose a sort, its choice must not decide what an assertion says."""

from __future__ import annotations

from hoare2.logic.sorts import Sort

DEFAULTED = Sort("?")
"""Stands for each part of a sort that nothing in the text settles."""


def depends_on_default(sort: Sort) -> bool:
    """Whether a value of the sort holds, in a constructor's field too, a function whose domain is defaulted."""
    pending, seen = [sort], {sort}
    while pending:
        sort = pending.pop()
        if sort.head == "->" and sort.args[0].holds("?"):
            return True
        parts = {*sort.args, *(field for c in sort.constructors for field in c.fields_at(sort))}
        pending += parts - seen
        seen |= parts
    return False
