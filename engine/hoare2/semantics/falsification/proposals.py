"""The event that best tells two samples apart. Nothing here needs to be right: a fresh sample judges the event."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hoare2.logic.terms import LEFT
from hoare2.semantics.falsification.clouds import Array
from hoare2.semantics.falsification.events import DIGITS, Box, Event, Statistic, Wall, measured
from hoare2.semantics.falsification.samples import Sample

Score = Callable[[Array, Array], Array]
"""Of the hits in the run that leads, and those in the other."""

Proposal = tuple[float, Event]

_TAILS = (0, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5)
_QUANTILES = np.array([*_TAILS, *(1 - tail for tail in _TAILS)])
_GLANCE = 2048
"""So many draws show which way a number moves, and whether it has few values."""

_FEW_VALUES, _MOST_CELLS, _SEARCHED_CELLS = 24, 48, 5
_NUMBERS, _SEARCHED_STATISTICS = 10, 3

_SEARCH, _ROW = 150.0, 0.02


class Cell(NamedTuple):
    """The numbers of the draws of each run that fall in a box, and the places of those that are not pinned."""

    box: Box
    runs: tuple[Array, Array]
    free: list[int]

    @property
    def counts(self) -> tuple[int, int]:
        return self.runs[0].shape[1], self.runs[1].shape[1]


class Proposer:
    """`relation` is what holds between related observations. An order carries over only ranges open at one end."""

    def __init__(self, relation: str, leaders: Sequence[int], score: Score) -> None:
        self.effort = 0.0
        self._relation, self._leaders, self._score = relation, leaders, score

    def best(self, one: Sample, two: Sample) -> Proposal | None:
        shapes = []
        for shape, group in (one.groups | two.groups).items():
            left, right = (
                each.groups[shape].numbers if shape in each.groups else group.numbers[:, :0] for each in (one, two)
            )
            shapes.append(Cell(Box(shape, group.example), (left, right), list(range(len(left)))))
        self.effort += _SEARCH + 10 * len(shapes)
        found: list[Proposal] = []
        searched = shapes = _commonest(shapes)
        if self._relation == "=":
            pinned = _commonest([cell for shape in shapes[:_SEARCHED_CELLS] for cell in self._pinned(shape)])
            found += [proposal for cells in (shapes, pinned) if cells for proposal in self._unions(cells)]
            searched = self._likeliest(shapes) + self._likeliest(pinned)
        found += [proposal for cell in searched if cell.free for proposal in self._inside(cell)]
        return max(found, key=lambda proposal: proposal[0], default=None)

    def _likeliest(self, cells: list[Cell]) -> list[Cell]:
        """Of those with a number to cut on, the commonest, and those whose own probabilities differ most."""
        cells = [cell for cell in cells if cell.free]
        if len(cells) <= _SEARCHED_CELLS:
            return cells
        one, two = np.array([cell.counts for cell in cells[1:]]).T
        ranked = np.argsort(-np.maximum(self._score(one, two), self._score(two, one)), kind="stable")
        return [cells[0], *(cells[1 + index] for index in ranked[: _SEARCHED_CELLS - 1])]

    def _pinned(self, cell: Cell) -> Iterator[Cell]:
        """The cell, cut up by the values of those numbers that have few, such as an index."""
        pooled = np.concatenate(cell.runs, axis=1)
        glance = np.sort(_glance(pooled[:_NUMBERS]), axis=1)
        values = 1 + np.count_nonzero(np.diff(glance, axis=1), axis=1)
        places = np.flatnonzero((values <= _FEW_VALUES) & (4 * values < glance.shape[1])).tolist()
        if not places:
            return
        self.effort += _SEARCH + 3 * _ROW * pooled.size
        keys: Array = sum(np.round(pooled[place], DIGITS) * math.pi**power for power, place in enumerate(places))
        distinct, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
        free, sides = [place for place in cell.free if place not in places], np.split(keys, cell.counts[:1])
        for index in np.argsort(-counts, kind="stable")[:_MOST_CELLS]:
            self.effort += 20 + _ROW * len(keys) / 10
            example = np.round(pooled[:, firsts[index]], DIGITS).tolist()
            walls = tuple(Wall(_alone(place, len(pooled)), example[place], example[place]) for place in places)
            left, right = (
                numbers.compress(side == distinct[index], 1) for numbers, side in zip(cell.runs, sides, strict=True)
            )
            yield Cell(cell.box._replace(walls=walls), (left, right), free)

    def _unions(self, cells: list[Cell]) -> Iterator[Proposal]:
        """The cells with the highest ratio. One that is seen once or twice says nothing of the next sample."""
        counts = np.array([cell.counts for cell in cells]).T
        for side in self._leaders:
            here, there = counts if side == LEFT else counts[::-1]
            ranked = np.argsort(np.where(here > 2, (there + 2 + np.sqrt(there)) / (here + 1), np.inf), kind="stable")
            scores = self._score(np.cumsum(here[ranked]), np.cumsum(there[ranked]))
            best = int(np.argmax(scores))
            yield scores[best], Event(side, tuple(cells[index].box for index in ranked[: best + 1]))

    def _inside(self, cell: Cell) -> Iterator[Proposal]:
        """Ranges of the statistics that differ most between the runs, and corners of several."""
        width = len(cell.runs[0])
        statistics = [_alone(place, width) for place in cell.free[:_NUMBERS]]
        if len(cell.free) > 1 and min(cell.counts) > 4:
            statistics, medians = self._telling(cell)
            yield from self._corners(cell, statistics, medians)
        for statistic in statistics[:_SEARCHED_STATISTICS]:
            yield from self._ranges(cell, statistic)

    def _telling(self, cell: Cell) -> tuple[list[Statistic], Array]:
        """Single numbers, differences and one signed sum, by how far they move; and their medians in each run."""
        width, glances = len(cell.runs[0]), [_glance(numbers) for numbers in cell.runs]

        def ranked(statistics: list[Statistic]) -> tuple[list[Statistic], Array, Array]:
            self.effort += _SEARCH + len(statistics) * (10 + _ROW * _GLANCE)
            rows = [np.sort([measured(statistic, glance) for statistic in statistics], axis=1) for glance in glances]
            one, two = (each[:, np.array([1, 3, 5, 7, 9]) * each.shape[1] // 10] for each in rows)
            moves = np.abs(one - two).sum(axis=1) / (one[:, 4] - one[:, 0] + two[:, 4] - two[:, 0] + 1e-6)
            order = np.argsort(-moves, kind="stable")
            return [statistics[index] for index in order], moves[order], np.array([one[order, 2], two[order, 2]])

        singles, moves, medians = ranked([_alone(place, width) for place in cell.free[: 4 * _NUMBERS]])
        signs = np.where(medians[0] > medians[1], 1, -1) * (moves > moves[0] / 3)
        total = tuple((np.array(singles).T * signs * signs[0]).sum(axis=1).tolist())
        most = singles[0].index(1)
        pairs = [*pairwise(cell.free[:_NUMBERS]), *((place, most) for place in cell.free[:2])]
        differences = [tuple((k == min(pair)) - (k == max(pair)) for k in range(width)) for pair in pairs]
        everything = [each for each in dict.fromkeys([*singles[:_NUMBERS], total, *differences]) if any(each)]
        statistics, _, medians = ranked(everything)
        return statistics, medians

    def _corners(self, cell: Cell, statistics: list[Statistic], medians: Array) -> Iterator[Proposal]:
        """Statistics past their medians, away from the other run. There the costs of several draws add up."""
        self.effort += 4 * _SEARCH + _ROW * len(statistics) * sum(cell.counts)
        values = [np.array([measured(statistic, numbers) for statistic in statistics]) for numbers in cell.runs]
        for side in self._leaders:
            order = slice(None, None, 1 if side == LEFT else -1)
            own, other = medians[order]
            signs, cuts = np.where(own > other, 1, -1)[:, None], np.array([[float(f"{cut:.3g}")] for cut in own])
            here, there = (signs * each >= signs * cuts for each in values[order])
            walls, best = [], -math.inf
            while (scores := self._score(here.sum(axis=1), there.sum(axis=1))).max() > best:
                index, best = int(np.argmax(scores)), scores.max()
                here, there = here.compress(here[index], 1), there.compress(there[index], 1)
                cut = float(cuts[index, 0])
                walls.append(Wall(statistics[index], *((cut, math.inf) if signs[index, 0] > 0 else (-math.inf, cut))))
            if len(walls) > 1:
                yield best, Event(side, (cell.box._replace(walls=(*cell.box.walls, *reversed(walls))),))

    def _ranges(self, cell: Cell, statistic: Statistic) -> Iterator[Proposal]:
        self.effort += _SEARCH + _ROW * sum(cell.counts)
        ordered = [np.sort(np.round(measured(statistic, numbers), DIGITS)) for numbers in cell.runs]
        cuts = _cuts(ordered)
        lows, highs = np.array([-math.inf, *cuts])[:, None], np.array([*cuts, math.inf])[None, :]
        counts = [np.maximum(np.searchsorted(x, highs, "right") - np.searchsorted(x, lows), 0) for x in ordered]
        closed = np.isfinite(lows) & np.isfinite(highs)
        for side in self._leaders:
            here, there = counts if side == LEFT else counts[::-1]
            if self._relation == "=":
                # Closed ranges are many, so the best of them owes more to chance.
                here, there = here - closed * np.sqrt(here), there + closed * np.sqrt(there + 1)
            else:
                here = here * np.isinf(highs if (self._relation == "<=") == (side == LEFT) else lows)
            scores = np.where(here > 0, self._score(here, there), -math.inf)
            i, j = np.unravel_index(np.argmax(scores), scores.shape)
            low, high = float(lows[i, 0]), float(highs[0, j])
            walls = [Wall(statistic, low, high)] if math.isfinite(low) or math.isfinite(high) else []
            if here[i, j] > 0:
                yield scores[i, j], Event(side, (cell.box._replace(walls=(*cell.box.walls, *walls)),))


def _cuts(ordered: list[Array]) -> list[float]:
    """Round numbers near some quantiles; but a value that is drawn again and again is kept as it is."""
    pooled = np.sort(np.concatenate([_glance(each, 8 * _GLANCE) for each in ordered]))
    last = len(pooled) - 1
    digits = 2 - math.floor(math.log10(pooled[last * 3 // 4] - pooled[last // 4] or 1e-2))
    cuts = pooled[(last * _QUANTILES).astype(int)]
    repeated = np.searchsorted(pooled, cuts, "right") - np.searchsorted(pooled, cuts) > 2
    return sorted({cut if kept else round(cut, digits) for cut, kept in zip(cuts.tolist(), repeated, strict=True)})


def _glance(numbers: Array, most: int = _GLANCE) -> Array:
    return numbers[..., :: 1 + numbers.shape[-1] // most]


def _alone(place: int, width: int) -> Statistic:
    return tuple(int(index == place) for index in range(width))


def _commonest(cells: list[Cell]) -> list[Cell]:
    return sorted(cells, key=lambda cell: -sum(cell.counts))
