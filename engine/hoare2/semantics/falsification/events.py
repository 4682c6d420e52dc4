"""Events that tell two samples apart, and bounds on a probability from how often its event was seen."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations, count
from statistics import median
from typing import NamedTuple

from hoare2.logic.terms import LEFT, RIGHT
from hoare2.semantics.display import show_draw, show_value, with_numbers
from hoare2.semantics.reals import approximately, is_number
from hoare2.semantics.values import Atom, Data, Value

_QUANTILES = (0, 0.001, 0.003, 0.01, 0.03, 0.06, 0.1, 0.2, 0.3, 0.4, 0.5)
_SHAPES, _NUMBERS, _LISTED = 4, 6, 4


class Reading(NamedTuple):
    """A value taken apart: its constructors, and its numbers as floats."""

    shape: tuple[Hashable, ...]
    numbers: tuple[float, ...]
    value: Value


class Statistic(NamedTuple):
    """A linear combination of the numbers in the values that are built like `example`."""

    example: Reading
    factors: tuple[int, ...]

    def of(self, readings: Sequence[Reading]) -> list[float]:
        used = [(index, factor) for index, factor in enumerate(self.factors) if factor]
        rows = [reading.numbers for reading in readings if reading.shape == self.example.shape]
        # Rounded, so that no event can hang on the error of a subtraction.
        return [round(sum([factor * row[index] for index, factor in used]), 9) for row in rows]

    @property
    def text(self) -> str:
        terms = (f"{'+' if factor > 0 else '-'} x_{i}" for i, factor in enumerate(self.factors, 1) if factor)
        return " ".join(terms).removeprefix("+ ")


class Event(NamedTuple):
    """`score` is by how many standard errors run `side` gave it too often, in the sample that chose it."""

    score: float
    side: int
    hits: Callable[[Sequence[Reading]], int]
    text: Callable[[str], str]
    statistic: Statistic | None = None


def read(value: Value) -> Reading:
    shape: list[Hashable] = []
    numbers, pending = [], [value]
    while pending:
        part = pending.pop()
        if type(part) is Data:
            shape.append(part.constructor)
            pending += reversed(part.fields)
        elif is_number(part):
            numbers.append(approximately(part))
        else:
            shape.append(part if isinstance(part, bool | Atom) else None)
    return Reading(tuple(shape), tuple(numbers), value)


def statistics(one: Sequence[Reading], two: Sequence[Reading] = ()) -> Iterator[Statistic]:
    """For the commonest shapes: each number, their differences, and their sum in the direction that they move."""
    for shape, _ in Counter(reading.shape for reading in (*one, *two)).most_common(_SHAPES):
        groups = [[reading for reading in sample if reading.shape == shape] for sample in (one, two)]
        example = (groups[0] or groups[1])[0]
        places = range(len(example.numbers))
        factors = [tuple(int(k == i) for k in places) for i in places[:_NUMBERS]]
        if all(groups) and len(places) > 1:
            means = [[sum(reading.numbers[i] for reading in group) / len(group) for i in places] for group in groups]
            moves = [after - before for before, after in zip(*means, strict=True)]
            most = max(moves, key=abs)
            factors.append(tuple((1 if move * most > 0 else -1) * (abs(move) > abs(most) / 3) for move in moves))
            factors += [tuple((k == i) - (k == j) for k in places) for i, j in combinations(places[:3], 2)]
        yield from (Statistic(example, chosen) for chosen in dict.fromkeys(factors) if any(chosen))


def best_event(one: Sequence[Reading], relation: str, two: Sequence[Reading], factor: float, delta: float) -> Event:
    """The event that is furthest past `P ≤ factor · Q + delta`, among those that the relation carries over."""
    size = len(one)

    def score(here: int, there: int) -> float:
        p, q = (here + 1) / (size + 2), (there + 1) / (size + 2)
        error = math.hypot(math.sqrt(p * (1 - p)), factor * math.sqrt(q * (1 - q))) / math.sqrt(size)
        return (p - factor * q - delta) / error

    found = [event for statistic in statistics(one, two) for event in _ranges(statistic, one, relation, two, score)]
    for side, here, there in ((LEFT, one, two), (RIGHT, two, one)) if relation == "=" else ():
        found += [_among(side, here, there, whole, score) for whole in (True, False)]
        found += _corners(side, here, there, score)
    return max(found, key=lambda event: event.score)


def _among(
    side: int, here: Sequence[Reading], there: Sequence[Reading], whole: bool, score: Callable[[int, int], float]
) -> Event:
    """A set of whole values, or of shapes: those with the highest ratio. One seen once says nothing of the next."""
    end = 2 if whole else 1
    mine, theirs = (Counter(reading[:end] for reading in sample) for sample in (here, there))
    ranked = sorted((key for key in mine if mine[key] > 2), key=lambda key: (theirs[key] + 1) / mine[key])
    best, size, totals = -math.inf, 0, (0, 0)
    for taken, key in enumerate(ranked, 1):
        totals = totals[0] + mine[key], totals[1] + theirs[key]
        best, size = max((best, size), (score(*totals), taken))
    chosen = set(ranked[:size])

    def text(subject: str) -> str:
        examples = {reading[:end]: reading.value for reading in here}
        listed = [show_draw(examples[key]) if whole else pattern(examples[key]) for key in ranked[:size][:_LISTED]]
        return f"{subject} is {' or '.join(listed)}" + (f" or one of {size - _LISTED} more" if size > _LISTED else "")

    return Event(best, side, lambda readings: sum(reading[:end] in chosen for reading in readings), text)


def _corners(
    side: int, here: Sequence[Reading], there: Sequence[Reading], score: Callable[[int, int], float]
) -> Iterator[Event]:
    """Each number is past its median, on the side away from the other run. There the costs of several draws add up."""
    shape = Counter(reading.shape for reading in here).most_common(1)[0][0]
    groups = [[reading for reading in sample if reading.shape == shape] for sample in (here, there)]
    columns = [zip(*(reading.numbers for reading in group), strict=True) for group in groups]
    medians = [(median(mine), median(theirs)) for mine, theirs in zip(*columns, strict=False)][:_NUMBERS]
    walls = [(i, float(f"{own:.3g}"), own > other) for i, (own, other) in enumerate(medians) if own != other]

    def hits(readings: Sequence[Reading]) -> int:
        rows = (reading.numbers for reading in readings if reading.shape == shape)
        return sum(all(row[i] >= wall if above else row[i] <= wall for i, wall, above in walls) for row in rows)

    def text(subject: str) -> str:
        bounds = ", ".join(f"x_{i + 1} {'>=' if above else '<='} {wall:g}" for i, wall, above in walls)
        return f"{subject} is {pattern(groups[0][0].value)} where {bounds}"

    if len(walls) > 1:
        yield Event(score(hits(here), hits(there)), side, hits, text)


def _ranges(
    statistic: Statistic,
    one: Sequence[Reading],
    relation: str,
    two: Sequence[Reading],
    score: Callable[[int, int], float],
) -> Iterator[Event]:
    """For each run, the best range of a statistic. An order carries over only the ranges that are open at one end."""
    lefts, rights = sorted(statistic.of(one)), sorted(statistic.of(two))
    pooled = sorted(lefts + rights)
    last = len(pooled) - 1
    digits = 2 - math.floor(math.log10(pooled[last * 3 // 4] - pooled[last // 4] or 1e-4))
    cuts = sorted({round(pooled[int(last * q)], digits) for tail in _QUANTILES for q in (tail, 1 - tail)})
    upwards, downwards = [(cut, math.inf) for cut in cuts], [(-math.inf, cut) for cut in cuts]
    for side, here, there in ((LEFT, lefts, rights), (RIGHT, rights, lefts)):
        ranges = upwards if (relation == "<=") == (side == LEFT) else downwards
        if relation == "=":
            ranges = [*upwards, *downwards, *combinations(cuts, 2), *zip(cuts, cuts, strict=True)]
        scores = [score(_within(here, *ends), _within(there, *ends)) - _handicap(*ends) for ends in ranges]
        best = scores.index(max(scores))
        yield _range(scores[best], side, statistic, *ranges[best])


def _handicap(low: float, high: float) -> float:
    """Closed ranges are many, so the best of them owes more to chance."""
    return 1 if math.isfinite(high - low) else 0


def _within(ordered: list[float], low: float, high: float) -> int:
    return bisect_right(ordered, high) - bisect_left(ordered, low)


def _range(score: float, side: int, statistic: Statistic, low: float, high: float) -> Event:
    def text(subject: str) -> str:
        start, end = f"{low + 0:.12g}", f"{high + 0:.12g}"
        extent = f"between {start} and {end}" if low < high else start
        extent = f"at most {end}" if low == -math.inf else f"at least {start}" if high == math.inf else extent
        if not statistic.example.shape:
            return f"{subject} is {extent}"
        return f"{subject} is {pattern(statistic.example.value)} where {statistic.text} is {extent}"

    return Event(score, side, lambda readings: sum(low <= x <= high for x in statistic.of(readings)), text, statistic)


def pattern(value: Value) -> str:
    """The value with a name for each of its numbers."""
    places = count()
    return show_value(with_numbers(value, lambda _: Atom("x", next(places))))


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
