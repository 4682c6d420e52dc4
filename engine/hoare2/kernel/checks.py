"""What is written inside a term that a rule takes as a whole, or drops: `have`s, annotations and refined calls.

No type depends on these premises. They are there so that nothing which the user wrote goes unchecked.
"""

from __future__ import annotations

from itertools import zip_longest

from hoare2.kernel.calls import busy, shared_call, unchecked
from hoare2.kernel.goals import Context, Typing
from hoare2.kernel.rule import Premises, obligation, require, typing
from hoare2.logic.binding import avoiding, inlined, names, project, rewrite, substitute
from hoare2.logic.declarations import code_of
from hoare2.logic.positions import BLOCKS, DELAYED, sites
from hoare2.logic.terms import (
    BARE,
    LEFT,
    RIGHT,
    TRUE,
    Term,
    Variable,
    app,
    arm,
    conjoin,
    implies,
    make,
    spine,
    subterms,
    var,
)
from hoare2.logic.types import meaning, simple

_ELSEWHERE = "the other run"


def inside(goal: Typing, left: Term | None, right: Term | None) -> Premises:
    """The checks in a term of each run. Where the two are built alike, both runs get there."""
    context = goal.context
    if not any(term and busy(context, term) for term in (left, right)):
        return []
    if left and right and left.op == right.op and left.sort == right.sort and not left.sort.holds("C"):
        if left.op in (*BLOCKS, *DELAYED, "as") or shared_call(context, left, right) or unchecked(left):
            return [typing(goal, context, left, right, "inside", type=simple(left.sort), role="this part")]
        if left.op != "ghost" and len(left.args) == len(right.args):
            return among(goal, left.args, right.args)
    return [premise for side, term in ((LEFT, left), (RIGHT, right)) if term for premise in alone(goal, term, side)]


def among(goal: Typing, lefts: tuple[Term, ...], rights: tuple[Term, ...]) -> Premises:
    return [premise for pair in zip_longest(lefts, rights) for premise in inside(goal, *pair)]


def alone(goal: Typing, term: Term, side: int) -> Premises:
    """Each `have` and annotation that one run reaches by itself, as far as it speaks of that run."""
    premises: Premises = []
    for site, there in sites(_spelled_out(term, side), lambda part: part.op in ("have", "as"), goal.context.variables):
        formula = site.args[0]
        if site.op == "as":
            values = project(formula, side), var(_ELSEWHERE, formula.sort)
            formula = meaning(site.args[1], *(values if side == LEFT else values[::-1]))
        whole, formula = formula, of_one_run(goal.context, formula, side)
        apart = formula is whole or not awaits(goal, site, LEFT + RIGHT - side)
        require(apart, "a check that relates the runs is written here, and the other run has yet to come to it")
        # The variables that are bound on the way are still bare.
        own = {x.data: var(x.data.name, x.sort) for x in subterms(formula) if x.op == "var" and x.data.side == side}
        why = f"only run {side} gets here, and what is written here must hold of that run"
        formula = project(there(substitute(formula, own)), side)
        premises += obligation(goal.context, formula, site.span or goal.span, "written", why)
    return premises


def awaits(goal: Typing, check: Term, side: int) -> bool:
    """Whether the program of that run still holds the check, so that it is not the other run's alone."""
    parts = subterms(goal.left if side == LEFT else goal.right)
    return check.span is not None and any(part.op == check.op and part.span == check.span for part in parts)


def _spelled_out(term: Term, side: int, within: tuple[object, ...] = ()) -> Term:
    """With the body of each local `let rec` in its place, once."""

    def change(part: Term) -> Term:
        head, *arguments = spine(part)
        if not unchecked(part) or head.data.declaration in within or len(arguments) < head.data.declaration.captures:
            return part
        count, code = head.data.declaration.captures, code_of(head.data, side) or head
        for captured in arguments[:count]:
            x, code = avoiding(code.args[0], names(*arguments)).args
            code = inlined(x, captured.args[0] if captured.op == "ghost" else captured, code)
        return app(_spelled_out(code, side, (*within, head.data.declaration)), *arguments[count:])

    return rewrite(term, change) if any(map(unchecked, subterms(term))) else term


def of_one_run(context: Context, formula: Term, side: int) -> Term:
    """The conjuncts, also under `forall` and `=>`, that say nothing of the other run."""

    def foreign(variable: Variable) -> bool:
        return variable.name == _ELSEWHERE or (variable.side not in (BARE, side) and variable.name not in context.equal)

    if not any(map(foreign, formula.free)):
        return formula
    if formula.op == "and":
        return conjoin(*(of_one_run(context, part, side) for part in formula.args))
    if formula.op == "=>":
        premise = formula.args[0]
        local = any(foreign(v) and v.name not in context.variables for v in premise.free)
        return TRUE if local else implies(premise, of_one_run(context, formula.args[1], side))
    if formula.op == "forall":
        variable, body = formula.args[0].args
        body = of_one_run(context, body, side)
        return TRUE if body is TRUE else make("forall", (arm(variable, body),), formula.sort)
    return TRUE
