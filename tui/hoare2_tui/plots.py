"""Distributions as lines of text. Nothing in them needs colour."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence, Set
from itertools import pairwise
from typing import NamedTuple

from hoare2.semantics.display import show_draw, show_value
from hoare2.semantics.readings import read
from hoare2.semantics.reals import approximately
from hoare2.semantics.values import Data, Value
from hoare2.syntax.diagnostics import counted, harmless

Masses = Mapping[Value, float]
"""Probabilities by outcome. Outcomes that are floats lie on a scale, and many are put in bins."""

ROWS = 16
_MARKS = {True: ("█", "▒", "░", "▸"), False: ("#", "1", "2", ">")}
"""Both runs, run 1 alone, run 2 alone, the event."""


class _Row(NamedTuple):
    label: str
    masses: list[float]
    marked: bool


def histogram(masses: Masses, width: int = 80, unicode: bool = True) -> list[str]:
    """A bar for each outcome or bin."""
    return bars([(label, mass, _percent(mass)) for label, (mass,), _ in _rows([masses])], width, unicode)


def bars(rows: Sequence[tuple[str, float, str]], width: int = 80, unicode: bool = True) -> list[str]:
    """Rows of a label, a probability, and that probability as text."""
    labels, room = _layout([row[0] for row in rows], max(len(row[2]) for row in rows), width, cut=False)
    most, figures = max(row[1] for row in rows) or 1, max(len(row[2]) for row in rows)
    return [
        f"{label}  {figure.rjust(figures)}  {_MARKS[unicode][0] * round(room * mass / most)}".rstrip()
        for label, (_, mass, figure) in zip(labels, rows, strict=True)
    ]


def overlay(
    left: Masses,
    right: Masses,
    width: int = 80,
    unicode: bool = True,
    event: Set[Value] = frozenset(),
    ends: Sequence[float] = (),
) -> list[str]:
    """Two distributions over each other: a bar is solid as far as both reach, and then marks the run that goes on.

    An arrow marks the rows of the event. On a scale it is a range with these `ends`, which no bin straddles.
    """
    rows, (both, first, second, arrow) = _rows([left, right], event, ends), _MARKS[unicode]
    margin = 2 * bool(event)
    labels, room = _layout([row.label for row in rows], 13, width - margin, cut=True)
    most = max(max(row.masses) for row in rows) or 1
    legend = f"{' ' * (margin + len(labels[0]))}   run 1  run 2  {both} both  {first} run 1  {second} run 2"
    lines = [legend[:width]]
    for label, (_, masses, marked) in zip(labels, rows, strict=True):
        one, two = (round(room * mass / most) for mass in masses)
        bar = both * min(one, two) + (first if one > two else second) * abs(one - two)
        lines.append(
            f"{arrow * marked:{margin or ''}}{label}  {_percent(masses[0]):>6} {_percent(masses[1]):>6}  {bar}".rstrip()
        )
    return [*lines, f"{arrow} the event"] if event else lines


def _percent(mass: float) -> str:
    return "<0.1%" if 0 < mass < 0.0005 else f"{mass:.1%}"


def _layout(labels: list[str], figures: int, width: int, cut: bool) -> tuple[list[str], int]:
    """The labels at one width, and the columns that are left for a bar. A long label is cut, or else sticks out."""
    labels = list(map(harmless, labels))
    size = min(max(map(len, labels)), max(8, width // 2 - 4))
    start, end = (size - 2) // 2, (size - 3) // 2
    labels = [f"{text[:start]}...{text[-end:]}" if cut and len(text) > size else text.rjust(size) for text in labels]
    return labels, max(1, min(50, width - size - figures - 4))


def _rows(distributions: list[Masses], event: Set[Value] = frozenset(), ends: Sequence[float] = ()) -> list[_Row]:
    outcomes = list(dict.fromkeys(outcome for masses in distributions for outcome in masses))

    def row(label: str, among: Sequence[Value]) -> _Row:
        totals = [sum(masses.get(outcome, 0) for outcome in among) for masses in distributions]
        return _Row(label, totals, any(outcome in event for outcome in among))

    if all(isinstance(outcome, float) for outcome in outcomes):
        if len(outcomes) > ROWS:
            return [row(*each) for each in _bins(distributions, event, ends)]
        return [row(f"{x + 0:.12g}", [x]) for x in sorted(outcomes)]
    likeliest = sorted(outcomes, key=lambda outcome: -max(masses.get(outcome, 0) for masses in distributions))
    wanted = list(dict.fromkeys([*[outcome for outcome in likeliest if outcome in event][: ROWS // 2], *likeliest]))
    shown, rest = (wanted, []) if len(wanted) <= ROWS else (wanted[: ROWS - 1], wanted[ROWS - 1 :])
    others = [[outcome for outcome in rest if (outcome in event) == marked] for marked in (True, False)]
    rows = [row(show_draw(value), [value]) for value in in_order(shown)]
    return rows + [row(counted(len(each), "other"), each) for each in others if each]


def in_order(outcomes: Sequence[Value]) -> list[Value]:
    """By shape, then by their numbers."""

    def key(outcome: Value) -> tuple[int, str, tuple[float, ...]]:
        shape, numbers = read(outcome)
        return (
            len(shape),
            str([show_value(part) if isinstance(part, Data) else part for part in shape]),
            tuple(map(approximately, numbers)),
        )

    return sorted(outcomes, key=key)


def _bins(distributions: list[Masses], event: Set[Value], ends: Sequence[float]) -> list[tuple[str, list[float]]]:
    """Bins of a round width over all but the far tails, which get one row each. The event's first end is an edge."""
    points = sorted((x, mass) for masses in distributions for x, mass in masses.items())
    tail = sum(mass for _, mass in points) / 100
    low, high = min([_reach(points, tail), *ends]), max([_reach(points[::-1], tail), *ends])
    least = max((high - low) / (ROWS - 3), abs(high) * 1e-9) or 1
    unit, origin = 10 ** math.floor(math.log10(least)), ends[0] if ends else 0
    step = next(unit * factor for factor in (1, 2, 2.5, 5, 10) if unit * factor >= least)
    first, last = (math.floor((x - origin) / step) for x in (low, high))
    edges = sorted(
        {*(round(origin + k * step, 12 - math.floor(math.log10(step))) for k in range(first, last + 2)), *ends}
    )
    texts = [f"{edge + 0:.12g}" for edge in edges]
    size = max(map(len, texts))
    inner = [f"{start:>{size}} to {end:>{size}}" for start, end in pairwise(texts)]
    labels, bins = [f"below {texts[0]}", *inner, f"from {texts[-1]}"], [list[float]() for _ in range(len(edges) + 1)]
    for x in dict.fromkeys(x for x, _ in points if x not in ends):
        bins[bisect_right(edges, x)].append(x)
    rows = [
        (2 * k, label, among)
        for k, (label, among) in enumerate(zip(labels, bins, strict=True))
        if among or 0 < k < len(edges)
    ]
    # An end that is itself drawn belongs to the event, whichever bin begins there.
    rows += [(2 * edges.index(end) + 1, f"{end + 0:.12g}", [end]) for end in set(ends) if end in event]
    return [(label, among) for _, label, among in sorted(rows)]


def _reach(points: Sequence[tuple[float, float]], mass: float) -> float:
    for x, weight in points:
        mass -= weight
        if mass < 0:
            return x
    return points[-1][0]
