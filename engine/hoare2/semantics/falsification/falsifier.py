"""The search for inputs on which a declaration's type is false, by running it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from random import Random
from threading import Event
from typing import NamedTuple

from hoare2.logic.terms import Declaration
from hoare2.semantics.assumptions import assumptions, named
from hoare2.semantics.confirmation import Runs, describe, refute_statement
from hoare2.semantics.display import show_value
from hoare2.semantics.distributions import Bound, Finite
from hoare2.semantics.execution import Phrase
from hoare2.semantics.falsification.certificates import Attempter, Certifier
from hoare2.semantics.falsification.charts import Chart, exact_chart
from hoare2.semantics.falsification.samples import STEP
from hoare2.semantics.falsification.sampling import LEAST_EPSILON, Experiment
from hoare2.semantics.falsification.trials import Plan, Start, Trial, Unfit
from hoare2.semantics.lifting import Excess
from hoare2.semantics.reals import approximately
from hoare2.semantics.relations import Argument, AtTheBound, budget_of, only_equals
from hoare2.semantics.truth import LIMITS, Undecided, reason_for
from hoare2.solvers import Cancelled

TRIALS = 600
DRAWS = 256_000
"""The size of the largest sample that chooses an event."""

_FIRST_EFFORT, _ROUND_EFFORT, _JUDGING_EFFORT = 2500, 1000, 6000
"""For each of the trials, in about microseconds: of the random ones, of a round of variations, and of all judging."""

_FIRST, _ROUNDS, _LAST = 256, ((64, 10), (16, 6), (4, 5)), 4
"""What `draws` is divided by at first; then for each round that, and how many trials stay; and how many at last."""

_USUAL = 0.35
_PROMISING = 0.7
"""With a strain below this after all the rounds, no more draws are spent."""

_AT_ONCE, _MOST_JUDGED = 2.2, 24
"""An event that breaks the claim by this many standard errors is judged at once; the last, on so many `draws`."""

_TRIAL, _OUTCOME = 500, 150
_WITNESSES, _USES_OF_A_START = 80, 3


class Finding(NamedTuple):
    """If nothing is refuted, `inputs` and `chart` are of the trial that came closest."""

    declaration: Declaration
    refuted: bool
    inputs: tuple[Argument, ...]
    sentences: tuple[str, ...]
    chart: Chart | None
    exact: int
    sampled: int
    undecided: int
    doubt: str
    """Why the first undecided trial was so; without one, what most often kept a trial from being made.

    With `sentences` and yet not `refuted`: the assumption that may make the claim true for want of any values.
    """

    granted: tuple[str, ...] = ()
    """The params whose given values were taken to have their types."""


def falsify(
    declaration: Declaration,
    seed: int = 0,
    cancel: Event | None = None,
    progress: Callable[[int, int], None] | None = None,
    *,
    given: Mapping[Declaration, Phrase] | None = None,
    attempt: Attempter | None = None,
    trials: int = TRIALS,
    draws: int = DRAWS,
    scope: Sequence[Declaration] | None = None,
    starts: Callable[[], Iterable[Start]] = tuple,
) -> Finding:
    """Raises `Cancelled`. The effort is counted in steps and draws, so a seed always gives the same finding.

    `given` fixes some params. A prover's `attempt` vouches for functions whose type evaluation cannot settle.
    `scope` is all that is declared before it; by default its `background`, which lacks the vals.
    `starts` is asked for more inputs to start from, once random ones have come to nothing.
    """
    linked, apart = assumptions(declaration.background if scope is None else scope, [declaration.reference()])
    plan = Plan(declaration, linked, given or {}, Certifier(attempt, declaration.span))
    finding = _Search(plan, Random(seed), cancel, progress, trials, draws).run(starts)
    for group in apart if finding.refuted else ():
        if not _met(plan._replace(assumed=group), Random(seed)):
            return finding._replace(refuted=False, doubt=f"no values were found that certainly meet {named(group)}")
    return finding


def _met(plan: Plan, random: Random) -> bool:
    for index in range(_WITNESSES):
        with suppress(Unfit, *LIMITS):
            Trial(plan, random, index // 16).choose_parameters()
            return True
    return False


class _Refuted(Exception):
    """Ends the search from any depth."""


class _Lead(NamedTuple):
    """A trial whose two distributions were compared. `strain` is the share of ε that they seem to need."""

    strain: float
    trial: Trial
    runs: Runs
    experiment: Experiment | None


class _Search:
    """Random trials, small ones first; then rounds in which those that strain the claim most are varied."""

    def __init__(
        self,
        plan: Plan,
        random: Random,
        cancel: Event | None,
        progress: Callable[[int, int], None] | None,
        trials: int,
        draws: int,
    ) -> None:
        self._finding = Finding(plan.declaration, False, (), (), None, 0, 0, 0, "")
        self._plan, self._random, self._cancel = plan, random, cancel
        self._progress = progress or (lambda done, total: None)
        self._trials, self._draws = trials, draws
        self._size = max(draws // _FIRST, 400)
        self._leads: list[_Lead] = []
        self._seen: set[object] = set()
        self._unfit = Counter[str]()
        self._effort, self._judged, self._for_judging = 0.0, 0, float(_JUDGING_EFFORT * trials)

    def run(self, starts: Callable[[], Iterable[Start]]) -> Finding:
        with suppress(_Refuted):
            self._scatter()
            for index, (divisor, kept) in enumerate(_ROUNDS):
                self._progress(40 + 15 * index, 100)
                self._rate_again(self._draws // divisor, kept)
                self._vary()
            self._progress(85, 100)
            self._settle()
            self._start_from(starts())
            self._show_closest()
        if self._unfit and not self._finding.doubt:
            self._note(doubt=self._unfit.most_common(1)[0][0])
        return self._finding

    def _scatter(self) -> None:
        for index in range(self._trials):
            self._progress(index * 40 // self._trials, 100)
            size = min(4, 50 * index // self._trials, index // 4)
            self._try(Trial(self._plan, self._random, size, usual=index % 5 == 1))
            if self._effort > _FIRST_EFFORT * self._trials:
                break

    def _vary(self) -> None:
        limit = self._effort + _ROUND_EFFORT * self._trials
        for _ in range(self._trials // 5):
            if not self._leads or self._effort > limit:
                break
            self._leads.sort(key=lambda lead: -lead.strain)
            lead = self._leads[min(int(self._random.expovariate(0.5)), len(self._leads) - 1)]
            # A violation that needs a long list is rare, and so shows only in a large sample.
            usual = self._random.random() < _USUAL
            self._try(Trial(self._plan, self._random, 4, usual, like=None if usual else lead.trial))

    def _rate_again(self, size: int, kept: int) -> None:
        """A larger sample for the best. Their small ones flattered them."""
        best, self._leads = sorted(self._leads, key=lambda lead: -lead.strain)[:kept], []
        self._size = max(size, self._size)
        for lead in best:
            try:
                self._rate(lead)
            except LIMITS as limit:
                self._doubt(limit)

    def _settle(self) -> None:
        """The very best get all the draws that are left."""
        if any(lead.experiment and lead.strain > _PROMISING for lead in self._leads):
            self._rate_again(self._draws, _LAST)
            for lead in sorted(self._leads, key=lambda lead: -lead.strain):
                if lead.experiment and lead.experiment.exceeds(0):
                    with suppress(*LIMITS):
                        self._judge(lead, lead.experiment, _MOST_JUDGED * self._draws)

    def _start_from(self, starts: Iterable[Start]) -> None:
        earlier, self._leads, self._size = self._leads, [], max(self._draws // _ROUNDS[1][0], 400)
        for start in starts:
            for size in range(_USES_OF_A_START):
                self._try(Trial(self._plan, self._random, size, start=start))
        self._vary()
        self._leads = earlier or self._leads

    def _try(self, trial: Trial) -> None:
        self._tick()
        try:
            trial.choose_parameters()
            runs = trial.choose_arguments()
            key = (runs and runs.type, *((show_value(a.left), show_value(a.right)) for a in trial.inputs))
            if key not in self._seen:
                self._seen.add(key)
                self._note(granted=tuple(dict.fromkeys([*self._finding.granted, *trial.granted])))
                self._compare(trial, runs)
        except Unfit as reason:
            self._unfit[str(reason)] += 1
        except LIMITS as limit:
            self._doubt(limit)
        self._effort += _TRIAL + STEP * trial.evaluator.steps_taken

    def _compare(self, trial: Trial, runs: Runs | None) -> None:
        """Exactly, or else by sampling."""
        declaration, found = self._plan.declaration, None
        if runs is None:
            sentences = refute_statement(declaration, trial.arguments, trial.evaluator)
        else:
            try:
                found = runs.violation(trial.evaluator)
            except AtTheBound:
                pass
            except Undecided:
                if runs.type.op != "M" or _finite(runs):
                    raise
                self._rate(_Lead(0, trial, runs, Experiment(trial.evaluator, runs, self._random, self._tick)))
                self._note(sampled=self._finding.sampled + 1)
                return
            sentences = describe(declaration, found) if found else []
        self._note(exact=self._finding.exact + 1)
        finite = runs if runs and _finite(runs) else None
        if sentences:
            event = found.cause.event if found and isinstance(found.cause, Excess) else ()
            self._refute(trial, sentences, finite and exact_chart(finite.left.weights, finite.right.weights, event))
        if finite and finite.type.op == "M":
            self._effort += _OUTCOME * len(finite.left.weights)
            self._rate(_Lead(_exact_strain(trial, finite), trial, finite, None))

    def _rate(self, lead: _Lead) -> None:
        if experiment := lead.experiment:
            before = experiment.effort
            try:
                experiment.choose(self._size)
            finally:
                self._effort += experiment.effort - before
            lead = lead._replace(strain=experiment.strain)
            if experiment.exceeds(_AT_ONCE):
                self._judge(lead, experiment, 16 * self._size)
        self._leads.append(lead)

    def _judge(self, lead: _Lead, experiment: Experiment, most: int) -> None:
        self._judged += 1
        before = experiment.effort
        if sentences := experiment.judge(most, self._for_judging, self._judged):
            self._note(sampled=max(self._finding.sampled, 1))
            self._refute(lead.trial, sentences, experiment.chart(marked=True))
        self._for_judging -= experiment.effort - before

    def _refute(self, trial: Trial, sentences: list[str], chart: Chart | None) -> None:
        self._note(refuted=True, inputs=tuple(trial.inputs), sentences=tuple(sentences), chart=chart)
        raise _Refuted

    def _show_closest(self) -> None:
        with suppress(*LIMITS):
            for _, trial, runs, experiment in sorted(self._leads, key=lambda lead: -lead.strain)[:1]:
                chart = experiment.chart(False) if experiment else exact_chart(runs.left.weights, runs.right.weights)
                self._note(inputs=tuple(trial.inputs), chart=chart)

    def _tick(self) -> None:
        if self._cancel and self._cancel.is_set():
            raise Cancelled

    def _note(self, **changes: object) -> None:
        self._finding = self._finding._replace(**changes)  # type: ignore[arg-type]

    def _doubt(self, limit: BaseException) -> None:
        self._note(undecided=self._finding.undecided + 1, doubt=self._finding.doubt or reason_for(limit))


def _finite(runs: Runs) -> bool:
    with suppress(Undecided):
        return all(isinstance(each, Finite | Bound) and each.weights for each in (runs.left, runs.right))
    return False


def _exact_strain(trial: Trial, runs: Runs) -> float:
    """By single outcomes, and only where the type makes them equal."""
    budget, weights = budget_of(trial.evaluator, runs.type, runs.values), (runs.left.weights, runs.right.weights)
    if not budget or not only_equals(runs.type.args[2]):
        return -math.inf
    shares = [
        math.log(excess / (float(weights[2 - side].get(value, 0)) or 1e-300))
        / max(approximately(epsilon), LEAST_EPSILON)
        for epsilon, delta in budget.claims
        for side in budget.leaders
        for value, weight in weights[side - 1].items()
        if (excess := float(weight) - approximately(delta)) > 0
    ]
    return max(shares, default=-math.inf)
