"""A guess at the measure of a recursion that counts, under a test. The kernel checks it like a written one."""

from __future__ import annotations

from collections.abc import Iterator

from hoare2.logic.binding import project
from hoare2.logic.promises import parameters
from hoare2.logic.sorts import INT, NAT, arrow
from hoare2.logic.terms import BARE, Declaration, Term, arm, make, minus, spine, subterms


def counting_measure(declaration: Declaration, calls: list[Term]) -> Term | None:
    """`fun parameters -> measure`, if a parameter that is tested moves the same way at every call."""
    assert declaration.body
    own, rows = parameters(declaration.body), [spine(project(call, BARE))[1:] for call in calls]
    if any(len(row) < len(own) for row in rows):
        return None
    still = {x.data for index, x in enumerate(own) if all(row[index] is x for row in rows)}
    for index, x in enumerate(own):
        ways = {_way(x, row[index]) for row in rows}
        if x.sort.fits(INT) and len(ways) == 1 and (way := ways.pop()):
            for test, limit in _tests(declaration.body, x):
                if limit.free <= still and limit.sort.fits(INT) and (test != "=" or (way < 0 and x.sort == NAT)):
                    distance = minus(limit, x) if way > 0 else x if x.sort == NAT else minus(x, limit)
                    return _over(declaration.body, distance)
    return None


def _way(x: Term, argument: Term) -> int:
    """1 if the argument is `x + 1` or the like, -1 if it is `x - 1` or `x div 2`, and else 0."""
    argument = argument.args[0] if argument.op == "clip" else argument
    match argument:
        case Term("+" | "-" | "div" as op, (first, Term("lit") as step)) if first is x and step.data > (op == "div"):
            return 1 if op == "+" else -1
    return 0


def _tests(code: Term, x: Term) -> Iterator[tuple[str, Term]]:
    """Each comparison of `x` in a condition, with what it is compared to."""
    for block in subterms(code):
        subject = project(block.args[0], BARE) if block.op == "match" else None
        if subject is x:
            yield from (("=", case.args[0].at(None)) for case in block.args[1:] if case.args[0].op == "lit")
        for test in subterms(subject) if subject else ():
            if test.op in ("=", "<", "<=", ">", ">=") and x in test.args:
                yield test.op, test.args[test.args[0] is x]


def _over(code: Term, measure: Term) -> Term:
    if code.op != "fun":
        return measure
    variable, body = code.args[0].args
    body = _over(body, measure)
    return make("fun", (arm(variable, body),), arrow(code.sort.args[0], body.sort))
