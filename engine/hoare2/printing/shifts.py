"""The argument of Shift as it is typed: `φ1 -> s1 | … | sn`."""

from __future__ import annotations

from collections.abc import Callable

from hoare2.kernel.goals import Goal, Typing
from hoare2.kernel.monadic import as_bind
from hoare2.logic.terms import FALSE, TRUE, Term


def shift_cases(goal: Goal, plan: object, spell: Callable[[Term], str]) -> str:
    """Empty unless the shift has cases, and would be read back from that form."""
    if not isinstance(goal, Typing) or not isinstance(plan, Term) or plan.op != "fun":
        return ""
    (x, rest), cases = plan.args[0].args, []
    if x.data.name != as_bind(goal.left).args[1].args[0].data.name:
        return ""
    while x.data in rest.free and rest.op == "match" and [arm.args[0] for arm in rest.args[1:]] == [TRUE, FALSE]:
        cases.append([spell(rest.args[0]), spell(rest.args[1].args[1])])
        rest = rest.args[2].args[1]
    cases.append([spell(rest)])
    if any(arrow in text for case in cases for text in case for arrow in ("->", "→")):
        return ""
    return " | ".join(" -> ".join(case) for case in cases)
