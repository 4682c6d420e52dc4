"""Why no coupling was found, in the program's own terms."""

from __future__ import annotations

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import Typing
from hoare2.kernel.monadic import as_bind
from hoare2.logic.noise import ADDITIVE
from hoare2.logic.terms import Term, primitive, subterms
from hoare2.logic.types import is_simple
from hoare2.printing.printer import show
from hoare2.search.couplings.programs import callee, has_threshold, is_plain, uses, with_loops
from hoare2.search.couplings.shifts import shifts_at


def obstacle(derivation: Derivation) -> str:
    """That of the first draw on the way to a failure. Empty if there is none to name."""
    for _, node in derivation.walk():
        goal, drawn = node.goal, node.status in ("failed", "unknown") and node.rule in ("BindM", "Shift", "App")
        if not drawn or not isinstance(goal, Typing) or goal.type.op != "M" or is_simple(goal.type):
            continue
        if why := _returned_twice(goal) or _returned_and_compared(goal) or _plain_loop(goal):
            return why
    return ""


def _returned_twice(goal: Typing) -> str:
    shifts, shown = shifts_at(goal), dict[Term, Term]()
    for use, shift in shifts.needs() if shifts else ():
        if shift and not use.compared and not use.passed:
            shown.setdefault(shift, use.term)
    if not shifts or len(shown) < 2:
        return ""
    one, *_, other = sorted(shown.values(), key=lambda term: (term.op == "var", show(term)))
    lead = "the noise is also returned" if other.op == "var" else f"`{show(shifts.variable)}` is returned in two ways"
    return f"{lead}, so both `{show(one)}` and `{show(other)}` would have to be equal"


def _returned_and_compared(goal: Typing) -> str:
    moving = goal.type.data is not None or has_threshold(goal.left)
    for draw in subterms(*with_loops(goal.left)) if moving else ():
        if draw.op == "mlet" and primitive(draw.args[0]) in ADDITIVE:
            found = uses(x := draw.args[1].args[0], draw.args[1].args[1])
            if any(use.compared for use in found) and any(not use.compared and not use.passed for use in found):
                return (
                    f"`{show(x)}` is returned as well as compared, so it cannot both be equal and follow the threshold"
                )
    return ""


def _plain_loop(goal: Typing) -> str:
    loop = callee(as_bind(goal.left).args[0])
    if not loop or not loop.recursion or not is_plain(loop) or loop is goal.context.declaration:
        return ""
    return (
        f"the type of `{loop.name}` says nothing of two runs, and none that search tried for it fits this budget; "
        f"`hint type {loop.name} TYPE` tries yours, and `hoare2 test` looks for inputs that break the claim"
    )
