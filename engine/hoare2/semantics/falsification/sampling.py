"""The lifting, tested by sampling. One sample chooses an event, and a fresh one judges it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from random import Random

import numpy as np

from hoare2.logic.binding import fresh, names
from hoare2.logic.terms import LEFT, RIGHT, RUNS, Term, instances, var
from hoare2.printing.printer import show
from hoare2.semantics.confirmation import Runs, inequality
from hoare2.semantics.evaluator import Evaluator
from hoare2.semantics.falsification.charts import Chart, sampled_chart
from hoare2.semantics.falsification.clouds import Array
from hoare2.semantics.falsification.events import Event, probability_bound
from hoare2.semantics.falsification.observations import Observation, observations
from hoare2.semantics.falsification.proposals import Proposer
from hoare2.semantics.falsification.samples import Observer, Sample, Sampler, TooSlow
from hoare2.semantics.reals import approximately
from hoare2.semantics.relations import budget_of
from hoare2.semantics.truth import Exhausted, Undecided

RISK = 1e-6
"""The chance, at most, that all the judgments of one search together accuse a true claim."""

LEAST_EPSILON = 0.02
_CHOOSING, _RANKING = 2.0, 1.0
"""By how many standard errors counts are moved against the accusation."""

_GROWTH, _LOOKS, _BATCH = 2.5, 10, 1 << 17
_FEWEST, _FEWEST_JUDGED = 10, 500
_ALLOWED, _ALLOWED_A_DRAW = 25_000, 2.5
"""The effort that a sample of one run may take. A slower program gets fewer draws."""


class Experiment:
    """Two distributions that an `M` type should relate. Its methods raise `Undecided`."""

    def __init__(self, evaluator: Evaluator, runs: Runs, random: Random, tick: Callable[[], None]) -> None:
        self._runs, self._evaluator = runs, evaluator
        self._sampler = Sampler(evaluator, random, tick)
        budget = budget_of(evaluator, runs.type, runs.values)
        if budget is None:
            raise Undecided("an index of M is negative")
        self._budget = budget
        self._limits = [(approximately(epsilon), approximately(delta)) for epsilon, delta in budget.claims]
        inner = runs.type.args[2]
        self._results = instances(var(fresh("result", names(inner)), inner.sort))
        self._observations = observations(inner, *self._results, lambda f: evaluator.truth(f, runs.values) is True)
        if not self._observations:
            raise Undecided("the relation under M cannot be tested on independent samples")
        self._bulk = self._may_be_bulk = True
        self._proposing, self._effort_a_draw = 0.0, math.inf
        self._chosen: tuple[Event, Observation] | None = None
        self._counts = (0, 0, 1)
        self.strain = -math.inf
        """The share of ε that the chosen event seems to need. Above 1 the claim is false."""

    @property
    def effort(self) -> float:
        return self._sampler.effort + self._proposing

    def choose(self, size: int) -> None:
        """Half of a new sample proposes an event, and the other half rates it."""
        (lefts, rights), found = self._first_samples(size), []
        for observation, one, two in zip(self._observations, lefts, rights, strict=True):
            half = (one.size + 1) // 2
            proposer = Proposer(
                observation.relation,
                self._budget.leaders,
                lambda here, there, half=half: self._strain(here, there, half, _CHOOSING),  # type: ignore[misc]
            )
            halves = one.half(0), two.half(0)
            if proposal := proposer.best(*halves):
                found.append((*proposal, observation, one, two))
            if self._chosen and self._chosen[1] is observation:
                earlier = self._chosen[0]
                found.append((self._strain(*_hits(earlier, *halves), half, _CHOOSING), earlier, observation, one, two))
            self._proposing += proposer.effort + one.size * 0.1
        if not found:
            raise Undecided("no draw could be read")
        _, event, observation, one, two = max(found, key=lambda entry: entry[0])
        self._chosen, self._counts = (event, observation), (*_hits(event, one.half(1), two.half(1)), one.size // 2)
        self.strain = float(self._strain(*self._counts, _RANKING))

    def exceeds(self, errors: float) -> bool:
        """Whether the chosen event seemed to break the claim, by so many standard errors."""
        return self._broken(*_moved(*self._counts, errors)) is not None

    def _strain(self, here: Array, there: Array, size: int, errors: float) -> Array:
        p, q = _moved(here, there, size, errors)
        shares = [np.log(np.maximum(p - d, 1e-12) / q) / max(e, LEAST_EPSILON) for e, d in self._limits]
        return np.max(shares, axis=0) if len(shares) > 1 else shares[0]

    def _broken(self, p: float, q: float) -> int | None:
        """Which of the claims these two probabilities break."""
        return next((i for i, (e, d) in enumerate(self._limits) if e < 700 and p > math.exp(e) * q + d), None)

    def _observers(self, wanted: Sequence[Observation], side: int) -> list[Observer]:
        values, result = self._runs.values, self._results[side - 1].data
        codes = [self._evaluator.code(each.left if side == LEFT else each.right) for each in wanted]
        return [lambda drawn, code=code: code({**values, result: drawn}) for code in codes]  # type: ignore[misc]

    def _samples(self, wanted: Sequence[Observation], size: int, limit: float = math.inf) -> list[list[Sample]]:
        """For each run, a sample of each observation."""
        sampler, runs = self._sampler, zip(RUNS, (self._runs.left, self._runs.right), strict=True)
        if self._bulk:
            return [sampler.in_bulk(run, self._observers(wanted, side), size, limit) for side, run in runs]
        return [sampler.one_by_one(run, self._observers(wanted, side), size) for side, run in runs]

    def _first_samples(self, size: int) -> list[list[Sample]]:
        """As many as the effort allows: in bulk, fewer in bulk, or one by one."""
        before, self._bulk = self._sampler.effort, False
        self._samples(self._observations, 1)
        alone = (self._sampler.effort - before) / 2
        limit = max(_ALLOWED, _FEWEST * alone) + _ALLOWED_A_DRAW * size
        for fewer in (size, size // 8) if size // 8 > limit / alone else (size,):
            self._bulk = self._may_be_bulk
            try:
                if self._bulk:
                    return self._measured(fewer, limit)
            except Exhausted:
                raise
            except Undecided as reason:
                self._may_be_bulk = isinstance(reason, TooSlow)
        self._bulk = False
        # Exact draws are too few for a fine violation however long they take, so they get less of the effort.
        return self._measured(min(size, max(_FEWEST, int((_ALLOWED + size / 2) / alone))))

    def _measured(self, size: int, limit: float = math.inf) -> list[list[Sample]]:
        before, samples = self._sampler.effort, self._samples(self._observations, size, limit)
        self._effort_a_draw = (self._sampler.effort - before) / size
        return samples

    def judge(self, most: int, effort: float, number: int) -> list[str]:
        """Sentences on how fresh draws refute the type, or none. It looks at ever more, up to the `most`.

        Judgment `number` has its own share of the risk, which is divided among its looks and their two bounds.
        """
        assert self._chosen
        event, observation = self._chosen
        most = max(int(min(most, effort / self._effort_a_draw)), _FEWEST_JUDGED)
        risk, here, there, size = RISK / (number * (number + 1)) / (2 * _LOOKS), 0, 0, 0
        for look in (int(most / _GROWTH**steps) for steps in reversed(range(_LOOKS))):
            if look < min(most, 4 * self._counts[2]):
                continue
            while size < look:
                ((one,), (two,)) = self._samples([observation], min(_BATCH, look - size))
                hits = _hits(event, one, two, certain=True)
                here, there, size = here + hits[0], there + hits[1], size + one.size
            least = Context(4, ROUND_FLOOR).create_decimal(probability_bound(here, size, risk, 0))
            utmost = Context(4, ROUND_CEILING).create_decimal(probability_bound(there, size, risk, 1))
            if (broken := self._broken(float(least), float(utmost))) is not None:
                return self._sentences(here, there, size, f"{least:f}", f"{utmost:f}", broken)
            # Would all the draws be enough, if these counts were on the unlucky side?
            p, q = _moved(here, there, size, -2 * math.sqrt(1 - size / most))
            if self._broken(*_moved(p * most, q * most, most, math.sqrt(-2 * math.log(risk)) - 1)) is None:
                break
        return []

    def _sentences(self, here: int, there: int, size: int, least: str, most: str, broken: int) -> list[str]:
        assert self._chosen
        event, observation = self._chosen
        texts = [event.text(self._subject(term)) for term in (observation.left, observation.right)]
        mine, theirs = texts if event.side == LEFT else reversed(texts)
        claim = self._budget._replace(claims=(self._budget.claims[broken],))
        other = "do" if theirs == mine else f"fall in the related event, that {theirs}"
        return [
            f"The event: {mine}.",
            f"Of {size:,} held-out draws in run {event.side}, {here:,} fall in it; "
            f"of as many in run {LEFT + RIGHT - event.side}, {there:,} {other}.",
            f"So with confidence {100 * (1 - RISK):g}% the probabilities are at least {least} and at most {most}, "
            f"and {inequality(least, most, claim)}",
        ]

    def _subject(self, term: Term) -> str:
        return "the result" if term in self._results else f"`{show(term)}`"

    def chart(self, marked: bool) -> Chart:
        assert self._chosen
        event, observation = self._chosen
        ((one,), (two,)) = self._samples([observation], min(2 * self._counts[2], _BATCH // 2))
        return sampled_chart(self._subject(observation.left), event, one, two, marked)


def _hits(event: Event, one: Sample, two: Sample, certain: bool = False) -> tuple[int, int]:
    """In the run that leads, and in the other. With `certain`, every doubt counts against the accusation."""
    here, there = (one, two) if event.side == LEFT else (two, one)
    return event.hits(here, -certain), event.hits(there, +certain)


def _moved(here: Array, there: Array, size: int, errors: float) -> tuple[Array, Array]:
    """The two probabilities, each moved towards the other. The square root of a count has the standard error 1/2."""
    low, high = np.sqrt(here) - errors / 2, np.sqrt(there + 0.5) + errors / 2
    return np.maximum(low, 0) ** 2 / size, np.maximum(high, 0) ** 2 / size
