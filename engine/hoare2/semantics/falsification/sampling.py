"""The lifting, tested by sampling. One sample chooses an event, and a fresh one judges it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from random import Random
from typing import NamedTuple

from hoare2.logic.binding import fresh, names
from hoare2.logic.terms import LEFT, RIGHT, Term, instances, var
from hoare2.printing.printer import show
from hoare2.semantics.confirmation import Runs
from hoare2.semantics.display import show_value
from hoare2.semantics.distributions import Distribution
from hoare2.semantics.evaluator import Evaluator
from hoare2.semantics.falsification.events import Event, Reading, best_event, probability_bound, read, statistics
from hoare2.semantics.falsification.observations import Observation, observations
from hoare2.semantics.reals import exp
from hoare2.semantics.truth import Undecided
from hoare2.semantics.values import Value

RISK = 1e-6
"""The chance, at most, that all the tests of one search together accuse a true claim."""

CHANCE = 2.5
"""Chance alone gives the best of many events a score near this."""

_STEPS_A_DRAW = 6
"""A program that takes more steps than this gets fewer draws."""


class Chart(NamedTuple):
    """Two distributions to draw, as probabilities by outcome. Outcomes that are floats lie on a scale."""

    subject: str
    left: dict[Value, float]
    right: dict[Value, float]


class Experiment:
    """Two distributions that a type `M[ε, δ] T` should relate. Its methods raise `Undecided`."""

    def __init__(self, evaluator: Evaluator, runs: Runs, random: Random, tick: Callable[[], None]) -> None:
        self.runs = runs
        self._evaluator = evaluator
        self._random = random
        self._tick = tick
        *indices, inner = runs.type.args
        self._epsilon, self._delta = (evaluator.evaluate(index, runs.values) for index in indices)
        self._factor = float(exp(self._epsilon))
        self._results = instances(var(fresh("result", names(inner)), inner.sort))
        self._observations = observations(inner, *self._results, lambda f: evaluator.truth(f, runs.values) is True)
        if not self._observations:
            raise Undecided("the relation under M cannot be tested on independent samples")
        self._cost = max(self._steps(runs.left), self._steps(runs.right), _STEPS_A_DRAW)
        self.promise = -math.inf
        self._best: tuple[Event, Observation, list[Reading], list[Reading]] | None = None

    def _steps(self, distribution: Distribution) -> int:
        self._evaluator.restart()
        before = self._evaluator.steps_taken
        distribution.sample(self._random)
        return self._evaluator.steps_taken - before

    def _draw(self, effort: int, wanted: list[Observation]) -> list[tuple[list[Reading], list[Reading]]]:
        """For each observation, what it reads in each run."""
        size, evaluator = max(50, effort * _STEPS_A_DRAW // self._cost), self._evaluator
        samples: list[tuple[list[Reading], list[Reading]]] = [([], []) for _ in wanted]
        for side, distribution in enumerate((self.runs.left, self.runs.right)):
            codes = [evaluator.code((each.left, each.right)[side]) for each in wanted]
            values, result = dict(self.runs.values), self._results[side].data
            for _ in range(size):
                self._tick()
                evaluator.restart()
                values[result] = distribution.sample(self._random)
                for code, sample in zip(codes, samples, strict=True):
                    sample[side].append(read(code(values)))
        return samples

    def choose(self, effort: int, share: float) -> float:
        """Find the most telling event in a new sample of about this size, and give its score.

        `promise` is the score against a share of the budget alone. Against the whole, a small sample
        ranks two distributions that hardly differ as high as two that break the bound.
        """
        samples = self._draw(effort, self._observations)

        def best(share: float) -> tuple[Event, Observation, list[Reading], list[Reading]]:
            found = [
                (best_event(one, each.relation, two, self._factor**share, float(self._delta) * share), each, one, two)
                for each, (one, two) in zip(self._observations, samples, strict=True)
            ]
            return max(found, key=lambda entry: entry[0].score)

        self._best = best(share)
        self.promise = self._best[0].score
        if share < 1 and self.promise > CHANCE:
            self._best = best(1)
        return self._best[0].score

    def judge(self, effort: int, number: int) -> list[str]:
        """Sentences on how a held-out sample refutes the type, or none. Test `number` takes its share of the risk."""
        assert self._best
        event, observation, _, _ = self._best
        ((one, two),) = self._draw(effort, [observation])
        here, there = map(event.hits, (one, two) if event.side == LEFT else (two, one))
        risk, size = RISK / (2 * number * (number + 1)), len(one)
        least = math.floor(probability_bound(here, size, risk, 0) * 1e5) / 1e5
        most = math.ceil(probability_bound(there, size, risk, 1) * 1e5) / 1e5
        if least <= self._factor * most + float(self._delta):
            return []
        self._best = event, observation, one, two
        texts = [event.text(self._subject(term)) for term in (observation.left, observation.right)]
        mine, theirs = texts if event.side == LEFT else reversed(texts)
        epsilon, delta = show_value(self._epsilon, True), show_value(self._delta, True)
        other = "do" if theirs == mine else f"fall in the related event, that {theirs}"
        return [
            f"The event: {mine}.",
            f"Of {size:,} held-out draws in run {event.side}, {here:,} fall in it; "
            f"of as many in run {LEFT + RIGHT - event.side}, {there:,} {other}.",
            f"So with confidence {100 * (1 - RISK):g}% the probabilities are at least {least:g} and at most {most:g}, "
            f"and {least:g} > exp {epsilon} * {most:g} + {delta}.",
        ]

    def _subject(self, term: Term) -> str:
        return "the result" if term in self._results else f"`{show(term)}`"

    def chart(self) -> Chart:
        assert self._best
        event, observation, one, two = self._best
        subject = self._subject(observation.left)
        discrete = len({reading[:2] for reading in (*one, *two)}) * 10 < len(one)
        statistic = None if discrete else event.statistic or next(statistics(one, two), None)
        if statistic and statistic.example.shape:
            subject = f"{statistic.text} of {subject}"
        counts = [Counter(statistic.of(sample) if statistic else [r.value for r in sample]) for sample in (one, two)]
        return Chart(subject, *({outcome: hits / len(one) for outcome, hits in each.items()} for each in counts))
