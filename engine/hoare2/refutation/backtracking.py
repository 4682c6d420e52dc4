"""Backtracking over candidates for the unknowns, and making a solution rounder."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Mapping, Sequence
from fractions import Fraction
from math import ceil, floor

from hoare2.logic.sorts import BOOL
from hoare2.logic.terms import Term, subterms
from hoare2.refutation.constraints import Constraint
from hoare2.refutation.judge import Judge
from hoare2.refutation.system import Assignment
from hoare2.semantics.generators.candidates import Candidates, size
from hoare2.semantics.generators.constants import ROUNDEST, of_sort

_WIDTHS = (1, 2, 3, 5, 9, 1000)
_SIMPLEST = (*ROUNDEST, Fraction(-1))


def solutions(judge: Judge, pools: Mapping[Term, Sequence[Term]], effort: int) -> Iterator[Assignment]:
    """Assignments that meet every constraint, early candidates first, until the judge has spent this much effort.

    A failure returns the unknowns that it depends on, as bits, and the search jumps back over the others.
    """
    system, spent = judge.system, judge.allowance(effort)
    unknowns, chosen = system.unknowns, dict[Term, Term]()
    bits = {unknown: 1 << level for level, unknown in enumerate(unknowns)}
    blame = {c: sum(bits[unknown] for unknown in system.needs(c.formula)) for c in system.constraints}
    due: list[list[Constraint]] = [[] for _ in range(len(unknowns) + 1)]
    constrained = 0
    for constraint, mask in blame.items():
        due[mask.bit_length()].append(constraint)
        constrained |= mask
    seen: set[tuple[Term, ...]] = set()

    def descend(level: int, width: int) -> Generator[Assignment, None, int]:
        if level == len(unknowns):
            doubtful = next((c for c in blame if not judge.certain(c, chosen)), None)
            if not doubtful and (key := tuple(chosen.values())) not in seen:
                seen.add(key)
                yield dict(chosen)
            return blame[doubtful] if doubtful else constrained
        unknown, conflict, tried = unknowns[level], 0, 0
        for candidate in pools[unknown]:
            chosen[unknown] = candidate
            if spent():
                return 0
            if broken := next((c for c in due[level + 1] if not judge.possible(c, chosen)), None):
                conflict |= blame[broken]
                continue
            below = yield from descend(level + 1, width)
            if not below & bits[unknown]:
                return below
            conflict, tried = conflict | below, tried + 1
            if tried == width:
                break
        return conflict & ~bits[unknown]

    if all(judge.possible(constraint, chosen) for constraint in due[0]):
        for width in _WIDTHS:
            yield from descend(0, width)


def shrunk(judge: Judge, chosen: Assignment, candidates: Candidates, effort: int) -> Assignment:
    """A solution with simpler values, as far as one change at a time leads."""
    spent = judge.allowance(effort)
    while True:
        for simpler in _simplifications(chosen, candidates):
            if spent():
                return chosen
            if judge.accepts(simpler):
                chosen = simpler
                break
        else:
            return chosen


def _simplifications(chosen: Assignment, candidates: Candidates) -> Iterator[Assignment]:
    for unknown, value in chosen.items():
        for smaller in candidates(unknown.sort)[:12]:
            if size(smaller) < size(value):
                yield {**chosen, unknown: smaller}
        # A part may give way to one of its own parts: a list to its tail, a conditional to a branch.
        for part in subterms(value):
            inner = [arm.args[1] for arm in part.args[1:]] if part.op == "match" else part.args
            for smaller in inner if part.op not in ("arm", "fun") else ():
                if smaller.sort == part.sort:
                    yield {**chosen, unknown: _replaced(value, part, smaller)}
    # A number may have to change wherever it occurs, or in one unknown alone.
    for unknowns in (list(chosen), *([unknown] for unknown in chosen)):
        for old in subterms(*(chosen[unknown] for unknown in unknowns)):
            for new in of_sort(_rounder(old.data), old.sort) if old.op == "lit" and old.sort != BOOL else ():
                yield {**chosen, **{unknown: _replaced(chosen[unknown], old, new) for unknown in unknowns}}


def _replaced(term: Term, old: Term, new: Term) -> Term:
    if term is old or not term.args:
        return new if term is old else term
    kept = int(term.op == "arm")
    return term.with_args([*term.args[:kept], *(_replaced(arg, old, new) for arg in term.args[kept:])])


def _rounder(value: Fraction) -> list[Fraction]:
    if value in _SIMPLEST:
        return list(_SIMPLEST[: _SIMPLEST.index(value)])
    near = [Fraction(direction(value * scale), scale) for scale in (1, 2, 10, 100) for direction in (floor, ceil)]
    return [*_SIMPLEST, *dict.fromkeys(number for number in near if number.denominator < value.denominator)]
