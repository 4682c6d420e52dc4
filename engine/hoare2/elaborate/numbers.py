"""The numeric types, their conversions and their operators.

The reals with infinity are a datatype to the core, and their operators are `def`s of the prelude.
"""

from __future__ import annotations

from collections.abc import Callable

from hoare2.logic.sorts import BOOL, INT, NAT, REAL, Datatype, Sort
from hoare2.logic.terms import Declaration, Term, app, make
from hoare2.syntax.source import Span

EXTENDED_TYPE = Datatype("extended")
FINITE = EXTENDED_TYPE.add("Finite", REAL)
INFINITE = EXTENDED_TYPE.add("Infinite")
EXTENDED = Sort(EXTENDED_TYPE)

LADDER = (NAT, INT, REAL, EXTENDED)
"""Each converts to those after it."""

ON_EXTENDED = {"+": "xadd", "*": "xmul", "min": "xmin", "max": "xmax", "<": "xlt", "<=": "xle", ">": "xlt", ">=": "xle"}


def convert(term: Term, sort: Sort, checked: bool) -> Term:
    """The term at a sort that inference let it flow to. `checked` makes an `int` as a `nat` an obligation."""
    if sort not in LADDER or term.sort.fits(sort):
        return term
    if sort == EXTENDED:
        return make("con", (convert(term, REAL, checked),), sort, FINITE, term.span)
    if sort == NAT:
        return make("nat" if checked else "clip", (term,), NAT, None, term.span)
    if term.op == "lit":
        return make("lit", (), REAL, term.data, term.span)
    return make("real", (term,), REAL, None, term.span)


def operate(
    op: str, operands: tuple[Term, ...], sort: Sort, span: Span | None, prelude: Callable[[str], Declaration]
) -> Term:
    """An arithmetic operator or a comparison, on operands that fit the sort."""
    first, last = operands[0], operands[-1]
    if op == "<>":
        return make("not", (operate("=", operands, sort, span, prelude),), BOOL, None, span)
    if sort == EXTENDED and op != "=":
        return app(prelude(ON_EXTENDED[op]).reference(), *operands[:: -1 if op[0] == ">" else 1], span=span)
    if op == "^" and last.op != "lit" and sort != REAL:
        return app(prelude("pow").reference(), first, last, span=span)
    if op == "neg" and first.op == "lit" and first.data > 0:
        return make("lit", (), sort, -first.data, span)
    return make(op, operands, BOOL if op[0] in "=<>" else sort, None, span)
