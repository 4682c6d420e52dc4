"""Independent draws of what is observed of one run, as arrays: made in bulk where that works, or else one by one."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from hoare2.semantics.distributions import Distribution
from hoare2.semantics.evaluator import Evaluator
from hoare2.semantics.falsification.clouds import Array, Crowd, floated
from hoare2.semantics.readings import Shape, read
from hoare2.semantics.truth import Undecided
from hoare2.semantics.values import Value

Observer = Callable[[Value], Value]
STEP = 3.0
"""Effort is counted in about microseconds. This is that of one step of the evaluator."""

_DRAW, _NUMBER = 25.0, 12.0
_MOST_LOST = 0.002


class Group(NamedTuple):
    """The draws of one shape: `numbers[i, k]` is number `i` of draw `rows[k]`, and `errors[k]` bounds their errors."""

    example: Value
    rows: Array
    numbers: Array
    errors: Array

    def where(self, kept: Array) -> Group:
        return Group(self.example, *(array.compress(kept, axis=-1) for array in self[1:]))


class Sample(NamedTuple):
    """The draws that are in no group are lost: nothing is known of them."""

    size: int
    groups: dict[Shape, Group]

    @property
    def lost(self) -> int:
        return self.size - sum(len(group.rows) for group in self.groups.values())

    def half(self, parity: int) -> Sample:
        groups = {shape: group.where(group.rows & 1 == parity) for shape, group in self.groups.items()}
        return Sample((self.size + 1 - parity) // 2, {shape: g for shape, g in groups.items() if len(g.rows)})


class TooSlow(Undecided):
    """The runs part ways too often, or are too long, for the effort that is allowed."""


class Sampler:
    """`effort` is what it has spent. Its methods raise `Undecided`."""

    def __init__(self, evaluator: Evaluator, random: Random, tick: Callable[[], None]) -> None:
        self.effort = 0.0
        self._evaluator, self._random, self._tick = evaluator, random, tick

    def in_bulk(
        self, distribution: Distribution, observers: Sequence[Observer], size: int, limit: float = math.inf
    ) -> list[Sample]:
        """A sample for each observer. With a `limit` on the effort, it also refuses a sample that loses many draws."""
        crowd, evaluator = Crowd(np.random.default_rng(self._random.getrandbits(64)), size), self._evaluator
        pieces: list[dict[Shape, list[Group]]] = [{} for _ in observers]
        before = evaluator.steps_taken

        def spent() -> float:
            return crowd.effort + STEP * (evaluator.steps_taken - before)

        def begin() -> None:
            self._tick()
            evaluator.restart()
            if spent() > limit:
                raise TooSlow

        def finish(outcome: Value) -> None:
            # An observer may still set rows aside, so all are called before any is read.
            for seen, found in zip([observe(outcome) for observe in observers], pieces, strict=True):
                shape, numbers = read(seen)
                values, errors = np.empty((len(numbers), len(crowd.rows))), np.zeros(len(crowd.rows))
                for index, number in enumerate(numbers):
                    crowd.spend()
                    values[index], error = crowd.parts(number)
                    errors += error
                found.setdefault(shape, []).append(Group(seen, crowd.rows, values, errors))

        try:
            with np.errstate(all="ignore"):
                crowd.run(distribution, finish, begin)
        finally:
            self.effort += spent()
        samples = [Sample(size, {shape: _joined(parts) for shape, parts in found.items()}) for found in pieces]
        if limit < math.inf and samples[0].lost > _MOST_LOST * size:
            raise Undecided("floating point cannot tell which way the runs go")
        return samples

    def one_by_one(self, distribution: Distribution, observers: Sequence[Observer], size: int) -> list[Sample]:
        """In exact arithmetic."""
        evaluator = self._evaluator
        found: list[dict[Shape, list[tuple[int, Value, list[tuple[float, float]]]]]] = [{} for _ in observers]
        for row in range(size):
            self._tick()
            evaluator.restart()
            before, outcome = evaluator.steps_taken, distribution.sample(self._random)
            for observe, draws in zip(observers, found, strict=True):
                shape, numbers = read(seen := observe(outcome))
                draws.setdefault(shape, []).append((row, seen, list(map(floated, numbers))))
                self.effort += _NUMBER * len(numbers)
            self.effort += _DRAW + 3 * STEP * (evaluator.steps_taken - before)
        return [Sample(size, {shape: _gathered(rows) for shape, rows in draws.items()}) for draws in found]


def _gathered(draws: list[tuple[int, Value, list[tuple[float, float]]]]) -> Group:
    values, errors = np.array([numbers for _, _, numbers in draws]).reshape(len(draws), -1, 2).T
    return _joined([Group(draws[0][1], np.array([row for row, _, _ in draws]), values, errors.sum(axis=0))])


def _joined(parts: list[Group]) -> Group:
    """A draw that overflowed is lost."""
    arrays = (np.concatenate([part[field] for part in parts], axis=-1) for field in (1, 2, 3))
    group = Group(parts[0].example, *arrays) if len(parts) > 1 else parts[0]
    finite = (group.errors < 1e280) & (np.abs(group.numbers) < 1e290).all(axis=0)
    return group if finite.all() else group.where(finite)
