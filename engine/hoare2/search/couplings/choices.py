"""The ways to go on from a judgment, likeliest first. Each is a derivation whose open leaves are yet to be proved."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress

from hoare2.kernel.calls import name_of, type_of
from hoare2.kernel.couplings import noise
from hoare2.kernel.derivation import Derivation
from hoare2.kernel.events import names_outcome
from hoare2.kernel.goals import Typing
from hoare2.kernel.monadic import as_bind
from hoare2.kernel.reduction import reduces
from hoare2.kernel.rule import Inapplicable
from hoare2.logic.binding import names
from hoare2.logic.grades import BOTH, ONEWAY, OTHERWAY, ZCDP, Grade
from hoare2.logic.promises import parameters
from hoare2.logic.terms import LEFT, RUNS, ZERO, Declaration, Term, primitive, spine, subterms
from hoare2.logic.types import Type, distribution, graded, is_simple, same, shape, simple
from hoare2.search.conversions import concentrated, grades_drawn, has_root
from hoare2.search.couplings.budgets import loop_types
from hoare2.search.couplings.growth import grows
from hoare2.search.couplings.loops import Loop
from hoare2.search.couplings.programs import (
    COMPARISONS,
    callee,
    compares_noise,
    drawn_noise,
    has_threshold,
    is_certain,
    is_plain,
    only_where,
    result_of,
    uses,
    with_loops,
)
from hoare2.search.couplings.shifts import shifts_at, tails
from hoare2.search.effort import Effort
from hoare2.search.looks import opened, reduction
from hoare2.search.strategy import Move, Together, default_arguments, first_applicable, typing_moves

_AT_A_DRAW = ("BindM", "App", "Var", "ABindLeft", "ABindRight", "Absurd", "Pure", "Sub", "Retype", None)
_SWAPS = ("ARedLeft", "ARedRight")
Group = list[Derivation]
"""Alternatives of which only the first whose cheap premises hold is worth pursuing."""


def applied(node: Derivation, moves: Iterable[Move]) -> Iterator[Group]:
    for rule, arguments in moves:
        with suppress(Inapplicable):
            yield [node.apply(rule, *arguments)]


class Choices:
    def __init__(self, effort: Effort, together: Together) -> None:
        self._effort, self._together = effort, together

    def __call__(self, node: Derivation, whole: bool, swapped: int) -> Iterator[Group]:
        """`whole`: nothing has been done yet with this type. `swapped`: see `exchanges`."""
        goal = node.goal
        assert isinstance(goal, Typing)
        if sides := [side for side in RUNS if reduces(goal, side, "sum")]:
            yield from applied(node, [(reduction(sides), ("sum",))])
        monadic = goal.type.op == "M" and not is_simple(goal.type)
        if monadic and whole and goal.label in (ONEWAY, OTHERWAY) and (longer := grows(goal, self._effort)):
            yield from applied(node, [("Split", (longer,))])
            return
        before, after = self._as_a_whole(goal) if monadic and whole else ([], [])
        yield from applied(node, before)
        if monadic and not all(is_certain(program) for program in (goal.left, goal.right)):
            yield from applied(node, [("Enumerate", ())])
        if not (monadic and names_outcome(goal.left)):
            usual = first_applicable(node, typing_moves(goal, self._together))
            drawing = monadic and usual.rule in _AT_A_DRAW and goal.left.op != "as"
            yield from self._at_a_draw(node, goal, usual, swapped) if drawing else [[usual]] * bool(usual.rule)
        if goal.context.recursion and " ~ " in goal.label:
            yield from applied(node, [("ARec", ())])
        yield from applied(node, after)

    def _as_a_whole(self, goal: Typing) -> tuple[list[Move], list[Move]]:
        """What to try before the program is taken step by step, and what after."""
        budget, drawn = graded(goal.type)[0], grades_drawn(goal)
        if budget.kind == ZCDP:
            return [], []
        before: list[Move] = []
        after: list[Move] = []
        if budget.delta is not ZERO and all(grade.delta is ZERO for grade in drawn):
            converted: list[Move] = [("Sub", (type_,)) for type_ in concentrated(goal, self._together)]
            (before if has_root(budget) or any(grade.kind == ZCDP for grade in drawn) else after).extend(converted)
        directed = any(len(grade.leaders) == 1 for grade in drawn) or names_outcome(goal.left)
        if budget.kind is BOTH and (directed or compares_noise(goal.left)):
            (before if directed or (budget.delta is ZERO and has_threshold(goal.left)) else after).append(("Ways", ()))
        elif names_outcome(goal.left) or compares_noise(goal.left):
            (before if names_outcome(goal.left) or _contest(goal.left) else after).append(("Pointwise", ()))
        return before, after

    def _at_a_draw(self, node: Derivation, goal: Typing, usual: Derivation, swapped: int) -> Iterator[Group]:
        budget, programs = graded(goal.type)[0], (goal.left, goal.right)
        draws = [as_bind(program).args[0] for program in programs]
        if (inside := opened(node)).rule:
            yield [inside]
        type_ = type_of(goal.context, *(spine(draw)[0] for draw in draws))
        type_ = type_ if type_ and shape(result_of(type_)).op == "M" else None
        if type_ and len(budget.leaders) == 1 and graded(result_of(type_))[0].turned().kind == budget.kind:
            yield from applied(node, [("Mirror", (name_of(spine(draws[0])[0]),))])
            return
        if goal.left is goal.right and noise(goal, LEFT) and _chosen_later(goal):
            yield from applied(node, [("ARed", ("sink",))])
        if all(program.op == "mlet" and program.args[1].args[1].op in ("let", "match") for program in programs):
            yield from applied(node, [("ARed", ("swap",))] * bool(noise(goal, LEFT) and _sinks(goal.left)))
        plans = list(shifts_at(goal) or ()) if "munit" not in (goal.left.op, goal.right.op) else []
        for types in _loop_types(goal, self._effort):
            yield [step for each in types if (step := self._retyped(node, callee(draws[0]), each))]
        for plan in plans:
            yield from (
                [[usual]] if plan.data == 0 and usual.rule in ("BindM", "App") else applied(node, [("Shift", (plan,))])
            )
        if usual.rule and not (usual.rule in ("BindM", "App") and any(plan.data == 0 for plan in plans)):
            yield [usual]
        if type_ and budget.kind == OTHERWAY and not primitive(draws[0]) and "'" not in name_of(spine(draws[0])[0]):
            yield from applied(node, [("Mirror", (name_of(spine(draws[0])[0]),))])
        if usual.rule == "Sub" and goal.left.op == "mlet":
            yield from applied(node, [("BindM", default_arguments(goal, "BindM", self._together))])
        yield from self._for_free(node, goal, draws)
        yield from applied(node, (("Tail", bound) for bound in tails(goal, LEFT)) if plans else ())
        for side, rule in zip(RUNS, ("TailLeft", "TailRight"), strict=True):
            yield from applied(
                node, ((rule, bound) for bound in tails(goal, side)) if noise(goal, side) and not plans else ()
            )
        if goal.left is not goal.right:
            yield from applied(node, [(rule, ("swap",)) for rule in _SWAPS[swapped:] if _two_draws(goal, rule)])
        elif not swapped and noise(goal, LEFT) and _may_swap(goal.left):
            yield from applied(node, [("ARed", ("swap",))])

    def _for_free(self, node: Derivation, goal: Typing, draws: list[Term]) -> Iterator[Group]:
        """A draw that is the same in both runs, or whose value is not used, costs nothing."""
        one, two = goal.context.values(*draws)
        if one is two and "munit" not in (one.op, goal.left.op):
            with suppress(Inapplicable):
                free = distribution(Grade(), same(one.sort.args[0]))
                step = node.apply("BindM", free) if goal.left.op == "mlet" else node.apply("Sub", free)
                yield [step.replace((0,), step.premises[0].apply("Sub", simple(one.sort)))]
        if goal.left.op == goal.right.op == "mlet" and not noise(goal, LEFT) and not _used(goal.left):
            with suppress(Inapplicable):
                yield [node.apply("BindM", simple(one.sort))]

    def _retyped(self, node: Derivation, function: Declaration | None, type_: Type) -> Derivation | None:
        """The new type is for this call alone."""
        assert isinstance(node.goal, Typing)
        try:
            whole = node.apply("Retype", function, type_)
            calling = whole.premises[1].goal
            if "mlet" not in (node.goal.left.op, node.goal.right.op) or not isinstance(calling, Typing):
                return whole
            step = node.apply("BindM", *default_arguments(calling, "BindM", self._together))
            return step.replace((0,), step.premises[0].apply("Retype", function, type_))
        except Inapplicable:
            return None


def _used(program: Term) -> bool:
    pattern, rest = program.args[1].args
    return bool(pattern.free & rest.free)


def _two_draws(goal: Typing, rule: str) -> bool:
    program = goal.right if rule == "ARedRight" else goal.left
    return program.op == "mlet" and program.args[1].args[1].op == "mlet"


def exchanges(step: Derivation) -> int:
    """How many of the runs, the first run first, are not to exchange two draws again after this step."""
    if step.arguments != ("swap",) or not isinstance(step.goal, Typing) or not _two_draws(step.goal, step.rule or ""):
        return 0
    return 1 if step.rule == _SWAPS[0] else 2


def _may_swap(program: Term) -> bool:
    """The order of two draws matters where one's shift can make up for the other, or depend on a later branch."""
    if program.op != "mlet" or (second := program.args[1].args[1]).op != "mlet":
        return False
    first, (other, rest) = program.args[1].args[0].at(None), second.args[1].args
    linked = (use for use in uses(first, rest) if names(other) & names(use.term))
    return any(use.compared or use.term.op in ("+", "-") for use in linked) or any(only_where(first, rest))


def _chosen_later(goal: Typing) -> bool:
    """Whether a later draw decides if this one is used."""
    if goal.left.op != "mlet":
        return False
    pattern, rest = goal.left.args[1].args
    tests = list(only_where(pattern.at(None), rest))
    return bool(tests) and not names(tests[0]) <= goal.context.variables.keys()


def _sinks(program: Term) -> bool:
    """Whether the shift of a draw may depend on the branch or the value that comes after it."""
    pattern, rest = program.args[1].args
    return rest.op == "match" or any(
        names(rest.args[1].args[0]) & names(use.term) for use in uses(pattern.at(None), rest.args[1].args[1])
    )


def _contest(program: Term) -> bool:
    """Whether noisy values are compared with each other, and the larger one is kept or compared again."""
    texts = with_loops(program)
    noisy = drawn_noise(*texts)
    pairs = {frozenset(noisy & names(t)) for t in subterms(*texts) if t.op in COMPARISONS}
    crowded = any(len(pair) > 2 for pair in pairs)
    pairs = {pair for pair in pairs if len(pair) == 2}
    kept = any(
        argument.op == "var" and argument.data.name in drawn_noise(text) & _compared(text)
        for text in texts[1:]
        for call in subterms(text)
        if call.op == "app" and call.sort.head == "M" and is_plain(callee(call))
        for argument in call.args[1:]
    )
    return (
        kept
        or crowded
        or bool(pairs and not frozenset.intersection(*pairs))
        or any(t.sort.is_tuple for t in subterms(*texts[1:]) if t.op == "con" and noisy & names(t))
    )


def _compared(text: Term) -> frozenset[str]:
    return frozenset(names(*(term for term in subterms(text) if term.op in COMPARISONS)))


def proposal(goal: Typing, rule: str, effort: Effort) -> tuple[object, ...]:
    """The likeliest arguments for a rule of couplings, untried."""
    draw, side = as_bind(goal.left).args[0] if goal.left.sort.head == "M" else goal.left, RUNS[rule == "TailRight"]
    found: Iterable[tuple[object, ...]] = ()
    if rule == "Shift":
        found = ((plan,) for plan in shifts_at(goal) or ())
    elif rule.startswith("Tail") and goal.type.op == "M":
        found = tails(goal, side)
    elif rule == "Mirror" and spine(draw)[0].op in ("var", "global"):
        found = [(name_of(spine(draw)[0]),)]
    elif rule == "Retype" and goal.type.op == "M":
        found = ((callee(draw), types[0]) for types in _loop_types(goal, effort))
    return next(iter(found), ())


def _loop_types(goal: Typing, effort: Effort) -> Iterator[list[Type]]:
    """For the plain loop that both runs call next, if they do."""
    draws = [as_bind(program).args[0] for program in (goal.left, goal.right)]
    function = callee(draws[0])
    if not function or function is not callee(draws[1]) or not function.recursion or not function.body:
        return
    kinds_differ = graded(goal.type)[0].kind == ZCDP != graded(result_of(function.claim))[0].kind
    whole = all(len(draw.args) == 1 + len(parameters(function.body)) for draw in draws)
    if whole and (is_plain(function) or kinds_differ) and function is not goal.context.declaration:
        rests = [as_bind(program).args[1].args[1] for program in (goal.left, goal.right)]
        last = all(part.op in ("munit", "let", "match", "arm") for part in subterms(*rests) if part.sort.head == "M")
        yield from loop_types(Loop(goal, effort), last)
