"""Places in the proofs of a file, and the ways from one to another."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from operator import gt, itemgetter, lt
from typing import NamedTuple

from hoare2.kernel.derivation import Derivation, Path
from hoare2.kernel.goals import Obligation, Typing
from hoare2.kernel.hints import HINT
from hoare2.kernel.rule import RULES
from hoare2.logic.terms import Declaration
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Source, Span

_SEQUENCING = re.compile("Let|Bind|Have|Assume|Lemma|Retype|Tail|Pointwise")


class Place(NamedTuple):
    declaration: Declaration
    path: Path = ()


def clamped(derivation: Derivation, path: Path) -> Path:
    """As much of a path as the derivation has."""
    for depth, index in enumerate(path):
        if index >= len(derivation.premises):
            return path[:depth]
        derivation = derivation.premises[index]
    return path


def rule_path(derivation: Derivation, path: Path, rule: str) -> Path:
    """Where a rule is applied for a goal: a side condition stands for the goal that made it."""
    if RULES[rule].group == HINT:
        return path
    logical, above = Obligation in RULES[rule].concludes, path
    while isinstance(goal := derivation.at(above).goal, Obligation):
        if not above or (logical and goal.formula.op == "forall"):
            return above
        above = above[:-1]
    return path if logical else above


def continues(node: Derivation) -> bool:
    """Whether the last premise is the rest of the program, and not one of several alike."""
    if not node.premises or not isinstance(node.premises[-1].goal, Typing):
        return False
    if node.rule == "Shift":
        return not node.premises[-1].goal.label
    return len(node.premises) == 1 or bool(_SEQUENCING.search(node.rule or ""))


def following(
    derivations: Mapping[Declaration, Derivation],
    start: Place,
    wanted: Callable[[Derivation], bool] | None = None,
    backwards: bool = False,
) -> Place | None:
    """The first `wanted` node after a place, or the last before it, going round the file.

    By default that is a leaf that is not proved. What lies on the other side of the place is not entered.
    """
    order = list(derivations)[:: -1 if backwards else 1]
    here, behind = order.index(start.declaration), gt if backwards else lt
    for turn, declaration in enumerate([*order[here:], *order[: here + 1]]):
        pending: list[tuple[Path, Derivation]] = [((), derivations[declaration])]
        while pending:
            path, node = pending.pop()
            if (not turn and behind(path, start.path[: len(path)])) or (not wanted and node.status == "proved"):
                continue
            if (turn or behind(start.path, path)) and (wanted(node) if wanted else not node.premises):
                return Place(declaration, path)
            premises = [((*path, index), premise) for index, premise in enumerate(node.premises)]
            pending += premises if backwards else reversed(premises)
    return None


def located(derivations: Mapping[Declaration, Derivation], source: Source, start: Place, word: Span) -> Place:
    """The goal at `LINE` or `LINE:COLUMN` of the source, or `^N` conclusions above a place.

    Of several goals about one text it is the one above that place, or else one that is not proved.
    """
    found = re.fullmatch(r"\^([0-9]{1,9})|([0-9]{1,9})(?::([0-9]{1,9}))?", word.text)
    if not found:
        raise InputError(word, "a place is `LINE`, `LINE:COLUMN`, or `^N` for N conclusions up")
    if found[1]:
        return start._replace(path=start.path[: max(len(start.path) - int(found[1]), 0)])
    line = int(found[2])
    if not 1 <= line <= len(source.lines):
        raise InputError(word, f"the file has no line {line}")
    first, text = sum(len(earlier) + 1 for earlier in source.lines[: line - 1]), source.lines[line - 1]
    column = min(int(found[3]) - 1, len(text.rstrip()) - 1) if found[3] else 0
    offset = first + max(column, len(text) - len(text.lstrip()))

    def rank(declaration: Declaration, path: Path, node: Derivation) -> tuple[object, ...]:
        span = node.goal.span
        begins = not found[3] and offset <= span.start < first + len(text)
        above = declaration is start.declaration and start.path[: len(path)] == path
        fit = (
            (0, span.start, -span.end) if begins else (1 + (not span.start <= offset < span.end), span.end - span.start)
        )
        return *fit, not above, node.status == "proved", len(path)

    ranked = (
        (rank(declaration, path, node), Place(declaration, path))
        for declaration, derivation in derivations.items()
        if declaration.span.source is source and declaration.span.start <= offset < declaration.span.end
        for path, node in derivation.walk()
        if node.goal.span.source is source
    )
    best = min(ranked, key=itemgetter(0), default=None)
    if best is None:
        raise InputError(word, f"line {line} has nothing to prove")
    return best[1]
