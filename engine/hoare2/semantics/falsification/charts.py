"""Two distributions to draw over each other, and the event that tells them apart."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hoare2.semantics.display import show_value
from hoare2.semantics.distributions import Weights
from hoare2.semantics.falsification.events import DIGITS, Box, Event, Wall, measured, statistic_text
from hoare2.semantics.falsification.samples import Sample
from hoare2.semantics.values import Value


class Chart(NamedTuple):
    """Probabilities by outcome. Outcomes that are floats lie on a scale, and then the event is a range of them."""

    subject: str
    left: dict[Value, float]
    right: dict[Value, float]
    event: frozenset[Value] = frozenset()
    ends: tuple[float, ...] = ()
    """The finite ends of that range."""


def exact_chart(one: Weights, two: Weights, event: Iterable[Value] = ()) -> Chart:
    left, right = ({value: float(weight) for value, weight in each.items()} for each in (one, two))
    return Chart("the result", left, right, frozenset(event))


def sampled_chart(subject: str, event: Event, one: Sample, two: Sample, marked: bool) -> Chart:
    first, groups = event.boxes[0], one.groups | two.groups
    if len(event.boxes) == 1 and first.walls and (first.walls[-1].pinned is None or not first.shape):
        chart = _along(subject, first, one, two)
    elif list(groups) == [()] and not first.walls:
        chart = _along(subject, Box((), first.example, (Wall((1,), -math.inf, math.inf),)), one, two)
    else:
        chart = _by_cells(subject, event, one, two)
    return chart if marked else chart._replace(event=frozenset(), ends=())


def _along(subject: str, box: Box, one: Sample, two: Sample) -> Chart:
    """The statistic of the last wall, of the draws that meet the others."""
    within, wall = box._replace(walls=box.walls[:-1]), box.walls[-1]
    masses = []
    for sample in (one, two):
        group = sample.groups.get(box.shape)
        values = measured(wall.statistic, group.where(within.admits(group)).numbers) if group else np.zeros(0)
        distinct, counts = np.unique(np.round(values, DIGITS), return_counts=True)
        masses.append(dict(zip(distinct.tolist(), (counts / sample.size).tolist(), strict=True)))
    inside = frozenset(x for each in masses for x in each if wall.low <= x <= wall.high)
    subject = f"{statistic_text(wall.statistic)}, when {subject} is {within.text}" if box.shape else subject
    return Chart(subject, masses[0], masses[1], inside, tuple(end for end in wall[1:] if math.isfinite(end)))


def _by_cells(subject: str, event: Event, one: Sample, two: Sample) -> Chart:
    """Each box of the event, and the others that are cut out in the same way."""
    places = {box.shape: [wall.pinned for wall in box.walls] for box in event.boxes}
    outlines: dict[str, Value] = {}
    masses: list[dict[Value, float]] = [{}, {}]

    def outline(box: Box) -> Value:
        return outlines.setdefault(show_value(box.outline), box.outline)

    for sample, mass in zip((one, two), masses, strict=True):
        for shape, group in sample.groups.items():
            width, pinned = len(group.numbers), [place for place in places.get(shape, ()) if place is not None]
            if not pinned:
                mass[outline(Box(shape, group.example))] = len(group.rows) / sample.size
                continue
            cells, counts = np.unique(np.round(group.numbers[pinned], DIGITS), axis=1, return_counts=True)
            for cell, count in zip(cells.T.tolist(), counts.tolist(), strict=True):
                walls = (
                    Wall(tuple(int(k == i) for k in range(width)), x, x) for i, x in zip(pinned, cell, strict=True)
                )
                mass[outline(Box(shape, group.example, tuple(walls)))] = count / sample.size
    return Chart(subject, masses[0], masses[1], frozenset(map(outline, event.boxes)))
