"""Second looks at a draw whose declared type has not given a proof. Each changes one choice of the usual search."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.events import only_equality
from hoare2.kernel.goals import Typing
from hoare2.kernel.monadic import as_bind
from hoare2.kernel.rule import Inapplicable
from hoare2.logic.grades import ONE
from hoare2.logic.noise import ADDITIVE
from hoare2.logic.outcomes import times
from hoare2.logic.sorts import LIST
from hoare2.logic.terms import LEFT, RIGHT, RUNS, TRUE, ZERO, Term, conjoin, equal, if_, primitive, spine, subterms
from hoare2.logic.types import distribution, graded, is_simple
from hoare2.search.couplings.programs import callee, is_plain, spelled_out
from hoare2.search.couplings.shifts import shifts_at
from hoare2.search.recursions import recursive_call
from hoare2.search.synthesis import Synthesis

Look = Callable[[Derivation], Derivation]
"""Given the step that search would take, it gives the one to take. That may be several rules deep."""


def looks(goal: Typing) -> Iterator[tuple[Look, bool]]:
    """Those that may change something, each with whether its failure would tell more than the usual one."""
    own = goal.context.declaration
    texts = [own.body or goal.left] if goal.left.op == "fix" else [goal.left, goal.right]
    if any(_opens(term, goal) or _is_bare_noise(term) for term in subterms(*texts)):
        yield lambda usual: shifted(opened(usual)), True
    parts = list(subterms(*map(spelled_out, texts)))
    if any(recursive_call(part) and part.sort.holds(LIST) and not part.sort.holds("M") for part in parts):
        calls = [p for p in parts if p.op == "app" and p.sort.head == "M" and not primitive(p)]
        yield from [(lambda usual: spared(shifted(opened(usual))), False)] * bool(calls)


def _opens(draw: Term, goal: Typing) -> bool:
    function = callee(draw)
    return bool(function and is_plain(function) and not function.recursion and function is not goal.context.declaration)


def reduction(sides: list[int]) -> str:
    return "ARed" if len(sides) == 2 else "ARedLeft" if sides == [LEFT] else "ARedRight"


def opened(usual: Derivation) -> Derivation:
    """A helper whose type promises nothing is replaced by its body."""
    goal = usual.goal
    if not isinstance(goal, Typing) or goal.type.op != "M" or is_simple(goal.type):
        return usual
    programs = zip(RUNS, (goal.left, goal.right), strict=True)
    with suppress(Inapplicable):
        if sides := [side for side, program in programs if _opens(as_bind(program).args[0], goal)]:
            return Derivation(goal).apply(reduction(sides), "unfold")
    return usual


def _is_bare_noise(draw: Term) -> bool:
    return draw.sort.head == "M" and primitive(draw) in ADDITIVE and not draw.args[-1].free


def shifted(usual: Derivation) -> Derivation:
    """Noise that is drawn around a constant and added by hand makes up for what it is added to."""
    goal = usual.goal
    if usual.rule != "BindM" or not isinstance(goal, Typing) or not _is_bare_noise(as_bind(goal.left).args[0]):
        return usual
    needs = shifts.needs() if (shifts := shifts_at(goal)) else []
    plans = [shift for use, shift in needs if shift and shift.data != 0 and not use.compared and not use.passed]
    with suppress(Inapplicable):
        return Derivation(goal).apply("Shift", plans[0]) if plans else usual
    return usual


def spared(usual: Derivation) -> Derivation:
    """A call costs nothing where its arguments are the same in both runs, as they are for an untouched group."""
    goal = usual.goal
    if usual.rule not in ("BindM", "App") or not isinstance(goal, Typing) or goal.type.op != "M":
        return usual
    calls = [as_bind(program).args[0] for program in (goal.left, goal.right)]
    type_ = Synthesis(goal, lambda _: False).draw(goal.context, *calls) if calls[0].op == "app" else None
    if type_ is None or primitive(calls[0]) or not only_equality(graded(type_)[1]):
        return usual
    pairs = zip(*map(spine, goal.context.values(*calls)), strict=False)
    untouched, (cost, drawn) = conjoin(*(equal(one, two) for one, two in pairs if one is not two)), graded(type_)
    if untouched is TRUE or any(x.side == RIGHT for index in cost.indices.values() for x in index.free):
        return usual
    with suppress(Inapplicable):
        cost = cost.mapped(lambda index: times(index, if_(untouched, ZERO, ONE)))
        step = Derivation(goal).apply("BindM" if goal.left.op == "mlet" else "Sub", distribution(cost, drawn))
        cases = step.premises[0].apply("Split", untouched)
        free, paid = cases.premises[0].apply("Same"), cases.premises[1].apply("App")
        return step.replace((0,), cases.with_premises([free, paid]))
    return usual
