"""Going under a binder: fresh variables for a pattern, and what is known of them."""

from __future__ import annotations

from collections.abc import Iterator

from hoare2.kernel.goals import Context, equates
from hoare2.logic.binding import avoiding, bound, canonical, project, substitute
from hoare2.logic.patterns import equation, passed_over, patterns_of
from hoare2.logic.sorts import CONS
from hoare2.logic.terms import BARE, RUNS, TRUE, Term, Variable, arm, instances, var
from hoare2.logic.types import Type, meaning, shape, simple


def alike(left: Term, right: Term) -> bool:
    """Whether two arms have one pattern, up to its names."""
    one, two = left.args[0], right.args[0]
    return one is two or canonical(arm(one, TRUE)) is canonical(arm(two, TRUE))


def align(context: Context, left: Term, right: Term) -> tuple[Term, Term, Term]:
    """One pattern with fresh names for two arms that are alike, and their bodies under it."""
    pattern, body = avoiding(left, context.variables).args
    if right is left:
        return pattern, body, body
    renaming = {
        Variable(old.data.name, side): var(new.data.name, new.sort, side)
        for old, new in zip(bound(right.args[0]), bound(pattern), strict=True)
        for side in (BARE, *RUNS)
        if old is not new
    }
    return pattern, body, substitute(right.args[1], renaming)


def _components(pattern: Term, type_: Type | None) -> Iterator[tuple[Term, Type | None]]:
    """The type of each variable, when both runs' values fit the pattern and are related by `type_`."""
    outer = type_ and shape(type_)
    if pattern.op == "var":
        yield pattern, type_ or (None if pattern.sort.holds("C") else simple(pattern.sort))
    elif outer and outer.op == "product":
        for part, part_type in zip(pattern.args, outer.args, strict=True):
            yield from _components(part, part_type)
    elif outer and outer.op == "list" and pattern.data is CONS:
        yield from _components(pattern.args[0], outer.args[0])
        yield from _components(pattern.args[1], outer)
    else:
        for part in pattern.args:
            yield from _components(part, None)


def bind_pattern(context: Context, pattern: Term, type_: Type | None, equal: bool = False) -> Context:
    """The context in which the two runs' instances of the pattern are related by `type_`."""
    whole = TRUE if type_ is None else meaning(type_, *(project(pattern, side) for side in RUNS))
    for variable, part_type in _components(pattern, type_):
        context = context.bind(variable, part_type, equal or equates(whole, *instances(variable)))
    return context.assume(whole, "the type of the bound value")


def taking(context: Context, block: Term, index: int, pattern: Term, side: int) -> Context:
    """The context in which one run of a `match` or `let` takes an arm. `pattern` is bound already."""
    value = project(block.args[0], side)
    patterns = patterns_of(block)
    reason = "a definition" if block.op == "let" else f"the branch that run {side} takes"
    context = context.assume(equation(value, project(pattern, side)), reason)
    return context.assume(passed_over(value, patterns, index), reason)


def enter_both(context: Context, left: Term, right: Term, index: int, type_: Type | None) -> tuple[Context, Term, Term]:
    """Both runs take the arm `index`, of values that are related by `type_`."""
    pattern, one, two = align(context, left.args[index + 1], right.args[index + 1])
    first, second = context.values(left.args[0], right.args[0])
    context = bind_pattern(context, pattern, type_, first is second)
    for side, block in zip(RUNS, (left, right), strict=True):
        context = taking(context, block, index, pattern, side)
    return context, one, two


def enter_one(context: Context, block: Term, index: int, side: int) -> tuple[Context, Term]:
    """One run takes the arm `index`. In the other run the pattern's variables are arbitrary."""
    pattern, body = avoiding(block.args[index + 1], context.variables).args
    return taking(bind_pattern(context, pattern, None), block, index, pattern, side), body


def arm_label(block: Term, index: int) -> str:
    pattern = block.args[index + 1].args[0]
    return "then" if pattern.data is True else "else" if pattern.data is False else f"arm {index + 1}"
