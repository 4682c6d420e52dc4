"""Events over what is observed of a run, and bounds on a probability from how often its event was seen."""

from __future__ import annotations

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from hoare2.semantics.display import show_value
from hoare2.semantics.falsification.clouds import ROUNDING, Array
from hoare2.semantics.falsification.samples import Group, Sample
from hoare2.semantics.readings import Shape, pattern
from hoare2.semantics.values import Value

Statistic = tuple[int, ...]
"""A factor for each number of a shape: 1, -1 or 0."""

DIGITS = 9
"""An event's ends are meant to this many digits, so that none hangs on the error of a subtraction."""

_LISTED = 4


def measured(statistic: Statistic, numbers: Array) -> Array:
    first, *others = [
        numbers[index] if factor > 0 else -numbers[index] for index, factor in enumerate(statistic) if factor
    ]
    return sum(others, first)


def statistic_text(statistic: Statistic) -> str:
    terms = (f"{'+' if factor > 0 else '-'} x_{i}" for i, factor in enumerate(statistic, 1) if factor)
    return " ".join(terms).removeprefix("+ ")


class Wall(NamedTuple):
    """`low ≤ statistic ≤ high`."""

    statistic: Statistic
    low: float
    high: float

    @property
    def pinned(self) -> int | None:
        """The place of the one number whose value it gives."""
        single = self.low == self.high and self.statistic.count(0) == len(self.statistic) - 1
        return self.statistic.index(1) if single and 1 in self.statistic else None

    def admits(self, group: Group, doubt: int = 0) -> Array:
        """The draws that meet it. With `doubt` at 1, all that may; at -1, only those that certainly do."""
        value, slack = measured(self.statistic, group.numbers), 0.0
        if doubt:
            slack = doubt * (group.errors + ROUNDING * len(self.statistic) * np.abs(group.numbers).sum(axis=0))
        low, high = (end + side * 10.0**-DIGITS * max(1, abs(end)) for end, side in ((self.low, -1), (self.high, 1)))
        return (value >= low - slack) & (value <= high + slack)

    @property
    def extent(self) -> str:
        start, end = f"{self.low + 0:.12g}", f"{self.high + 0:.12g}"
        closed = f"between {start} and {end}" if self.low < self.high else start
        return f"at most {end}" if self.low == -math.inf else f"at least {start}" if self.high == math.inf else closed


class Box(NamedTuple):
    """The values that are built like the example, and whose numbers meet every wall."""

    shape: Shape
    example: Value
    walls: tuple[Wall, ...] = ()

    def admits(self, group: Group, doubt: int = 0) -> Array:
        admitted = np.ones(len(group.rows), bool)
        for wall in self.walls:
            admitted &= wall.admits(group, doubt)
        return admitted

    @property
    def outline(self) -> Value:
        """The example, with names for the numbers that are not pinned."""
        pins = {wall.pinned: Decimal(wall.extent) for wall in self.walls if wall.pinned is not None}
        return pattern(self.example, pins)

    @property
    def text(self) -> str:
        walls = [wall for wall in self.walls if wall.pinned is None]
        if walls and not self.shape:
            return walls[0].extent
        conditions = " and ".join(f"{statistic_text(wall.statistic)} is {wall.extent}" for wall in walls)
        return show_value(self.outline) + (f" where {conditions}" if walls else "")


class Event(NamedTuple):
    """A union of boxes, which seems too likely in run `side`."""

    side: int
    boxes: tuple[Box, ...]

    def hits(self, sample: Sample, doubt: int = 0) -> int:
        admitted: dict[Shape, Array] = {}
        for box in self.boxes:
            if group := sample.groups.get(box.shape):
                admitted[box.shape] = box.admits(group, doubt) | admitted.get(box.shape, False)
        return sum(int(np.count_nonzero(each)) for each in admitted.values()) + (sample.lost if doubt > 0 else 0)

    def text(self, subject: str) -> str:
        more = f" or one of {len(self.boxes) - _LISTED} more" if len(self.boxes) > _LISTED else ""
        return f"{subject} is {' or '.join(box.text for box in self.boxes[:_LISTED])}{more}"


def probability_bound(hits: int, size: int, risk: float, limit: float) -> float:
    """Chernoff's bound on a probability, towards `limit` (0 or 1). It is wrong with probability `risk` at most."""
    seen = hits / size

    def divergence(p: float) -> float:
        return sum(a * math.log(a / b) if b else math.inf for a, b in ((seen, p), (1 - seen, 1 - p)) if a)

    near, far = seen, limit
    for _ in range(50):
        middle = (near + far) / 2
        near, far = (middle, far) if size * divergence(middle) < -math.log(risk) else (near, middle)
    return far
