"""Distributions as lines of text. Nothing in them needs colour."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from hoare2.semantics.display import show_draw
from hoare2.semantics.falsification.events import read
from hoare2.semantics.values import Value
from hoare2.syntax.diagnostics import harmless

Masses = Mapping[Value, float]
"""Probabilities by outcome. Outcomes that are floats lie on a scale, and many are put in bins."""

ROWS = 16
_MARKS = {True: ("█", "▒", "░"), False: ("#", "1", "2")}
"""Both runs, run 1 alone, run 2 alone."""


def histogram(masses: Masses, width: int = 80, unicode: bool = True) -> list[str]:
    """A bar for each outcome or bin."""
    return bars([(label, mass, _percent(mass)) for label, (mass,) in _rows([masses])], width, unicode)


def bars(rows: Sequence[tuple[str, float, str]], width: int = 80, unicode: bool = True) -> list[str]:
    """Rows of a label, a probability, and that probability as text."""
    labels, room = _layout([row[0] for row in rows], max(len(row[2]) for row in rows), width, cut=False)
    most, figures = max(row[1] for row in rows) or 1, max(len(row[2]) for row in rows)
    return [
        f"{label}  {figure.rjust(figures)}  {_MARKS[unicode][0] * round(room * mass / most)}".rstrip()
        for label, (_, mass, figure) in zip(labels, rows, strict=True)
    ]


def overlay(left: Masses, right: Masses, width: int = 80, unicode: bool = True) -> list[str]:
    """Two distributions over each other: a bar is solid as far as both reach, and then marks the run that goes on."""
    rows, (both, first, second) = _rows([left, right]), _MARKS[unicode]
    labels, room = _layout([label for label, _ in rows], 13, width, cut=True)
    most = max(max(masses) for _, masses in rows) or 1
    lines = [f"{' ' * len(labels[0])}   run 1  run 2  {both} both  {first} run 1  {second} run 2"[:width]]
    for label, (_, masses) in zip(labels, rows, strict=True):
        one, two = (round(room * mass / most) for mass in masses)
        bar = both * min(one, two) + (first if one > two else second) * abs(one - two)
        lines.append(f"{label}  {_percent(masses[0]):>6} {_percent(masses[1]):>6}  {bar}".rstrip())
    return lines


def _percent(mass: float) -> str:
    return "<0.1%" if 0 < mass < 0.0005 else f"{mass:.1%}"


def _layout(labels: list[str], figures: int, width: int, cut: bool) -> tuple[list[str], int]:
    """The labels at one width, and the columns that are left for a bar. A long label is cut, or else sticks out."""
    labels = list(map(harmless, labels))
    size = min(max(map(len, labels)), max(8, width // 2 - 4))
    labels = [label[: size - 3] + "..." if cut and len(label) > size else label.rjust(size) for label in labels]
    return labels, max(1, min(50, width - size - figures - 4))


def _rows(distributions: list[Masses]) -> list[tuple[str, list[float]]]:
    outcomes = list(dict.fromkeys(outcome for masses in distributions for outcome in masses))
    if all(isinstance(outcome, float) for outcome in outcomes):
        if len(outcomes) > ROWS:
            return _bins(distributions)
        return [(f"{x + 0:.12g}", [masses.get(x, 0) for masses in distributions]) for x in sorted(outcomes)]
    likeliest = sorted(outcomes, key=lambda outcome: -max(masses.get(outcome, 0) for masses in distributions))
    shown, rest = (likeliest, []) if len(likeliest) <= ROWS else (likeliest[: ROWS - 1], likeliest[ROWS - 1 :])
    rows = [(show_draw(value), [masses.get(value, 0) for masses in distributions]) for value in in_order(shown)]
    others = [sum(masses.get(value, 0) for value in rest) for masses in distributions]
    return [*rows, (f"{len(rest):,} others", others)] if rest else rows


def in_order(outcomes: Sequence[Value]) -> list[Value]:
    """By shape, then by their numbers."""

    def key(outcome: Value) -> tuple[int, str, tuple[float, ...]]:
        shape, numbers, _ = read(outcome)
        return len(shape), str(shape), numbers

    return sorted(outcomes, key=key)


def _bins(distributions: list[Masses]) -> list[tuple[str, list[float]]]:
    """Bins of a round width over all but the far tails, which get one row each."""
    points = sorted((x, mass) for masses in distributions for x, mass in masses.items())
    tail = sum(mass for _, mass in points) / 100
    low, high = _reach(points, tail), _reach(points[::-1], tail)
    least = max((high - low) / (ROWS - 3), abs(high) * 1e-9) or 1
    unit = 10 ** math.floor(math.log10(least))
    step = next(unit * factor for factor in (1, 2, 2.5, 5, 10) if unit * factor >= least)
    first, last = math.floor(low / step), math.floor(high / step)
    totals = [[0.0] * len(distributions) for _ in range(first - 1, last + 2)]
    for index, masses in enumerate(distributions):
        for x, mass in masses.items():
            totals[min(max(math.floor(x / step) + 1 - first, 0), len(totals) - 1)][index] += mass
    edges = [f"{k * step:.12g}" for k in range(first, last + 2)]
    size = max(map(len, edges))
    inner = [f"{start:>{size}} to {end:>{size}}" for start, end in pairwise(edges)]
    rows = list(zip([f"below {edges[0]}", *inner, f"from {edges[-1]}"], totals, strict=True))
    return [row for index, row in enumerate(rows) if any(row[1]) or 0 < index < len(rows) - 1]


def _reach(points: Sequence[tuple[float, float]], mass: float) -> float:
    for x, weight in points:
        mass -= weight
        if mass < 0:
            return x
    return points[-1][0]
