"""How much a goal is like the one at which a step was taken. It only orders guesses: the kernel decides."""

from __future__ import annotations

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from hoare2.kernel.derivation import Derivation, Path
from hoare2.kernel.goals import Goal, Obligation, Typing
from hoare2.logic.terms import Term
from hoare2.printing.printer import show_brief
from hoare2.sessions.fingerprint import fingerprint
from hoare2.sessions.records import Step

CLOSE = 0.6
"""From here up a goal is taken to be the step's own, edited. The very same goal scores above 1."""

_WIDTH = 100
_TURNS = 24
"""Of a long path only the end is compared."""

Way = Sequence[tuple[str, int]]


def gist(goal: Goal) -> tuple[Term, ...]:
    if isinstance(goal, Obligation):
        return (goal.formula,)
    return (goal.left, goal.type) if isinstance(goal, Typing) else (goal.lower, goal.upper)


def sketch(goal: Goal) -> str:
    form = "|= {}" if isinstance(goal, Obligation) else "|- {} :: {}" if isinstance(goal, Typing) else "|- {} <= {}"
    text = form.format(*(show_brief(part, goal.context.equal, width=_WIDTH) for part in gist(goal)))
    return f"{goal.label}: {text}" if goal.label else text


def way_to(derivation: Derivation, path: Path) -> Way:
    way = []
    for index in path:
        way.append((derivation.rule or "", index))
        derivation = derivation.premises[index]
    return way


def nearness(step: Step, way: Way) -> float:
    """From 0 to 1, by the rules that lead to the goals. The last of them says most about what a goal is."""
    own = [(turn.rule, turn.premise) for turn in step.path]
    rules = _ratio(*([rule for rule, _ in turns[-_TURNS:]] for turns in (own, way)))
    return 0.4 * rules + 0.4 * _ratio(own[-_TURNS:], way[-_TURNS:]) + 0.2 * (own[-1:] == way[-1:])


def resemblance(step: Step, goal: Goal, way: Way) -> float:
    near = nearness(step, way)
    if fingerprint(goal) == step.goal:
        return 1.5 + near
    if not step.sketch:
        return near
    text = sketch(goal)
    alike = _ratio(*(re.findall(r"\w+|\S", each)[: 2 * _WIDTH] for each in (step.sketch, text)))
    return (0.7 * alike + 0.3 * near) / (1 if ("|=" in text) == ("|=" in step.sketch) else 2)


def _ratio(one: Sequence[object], other: Sequence[object]) -> float:
    return SequenceMatcher(None, one, other, autojunk=False).ratio()
