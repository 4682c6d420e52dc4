"""The search for inputs on which a declaration's type is false, by running it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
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
from hoare2.semantics.falsification.sampling import CHANCE, Chart, Experiment
from hoare2.semantics.falsification.trials import Plan, Trial, Unfit
from hoare2.semantics.relations import Argument, AtTheBound
from hoare2.semantics.truth import LIMITS, Undecided, reason_for
from hoare2.solvers import Cancelled

TRIALS = 600
DRAWS = 16_000
_STEPS_A_TRIAL = 800
"""On average: the search ends early if its trials are slow."""

_WITNESSES = 80
"""Tries at each group of assumptions that has nothing to do with the declaration."""

_ROUNDS = ((80, 80, 0.5), (16, 20, 0.75), (4, 5, 0.9), (1, 1, 1.0))
"""For each round: how many experiments stay, what the draws are divided by, and the share that ranks them."""

_SMALL = 30
"""So many of the first round are the earliest, and so the smallest, in which the most inputs differ."""

_CLEAR = 4.0
"""An event with this score is judged at once."""


class Finding(NamedTuple):
    """If nothing is refuted, `inputs` and `chart` are of the trial that came closest, or of the last one."""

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
) -> Finding:
    """Raises `Cancelled`. The effort is counted in steps and draws, so a seed always gives the same finding.

    `given` fixes some params. A prover's `attempt` vouches for functions whose type evaluation cannot settle.
    `scope` is all that is declared before it; by default its `background`, which lacks the vals.
    """
    linked, apart = assumptions(declaration.background if scope is None else scope, [declaration.reference()])
    plan = Plan(declaration, linked, given or {}, Certifier(attempt, declaration.span))
    search = _Search(declaration, Random(seed), cancel, progress, trials)
    search.run(plan)
    if not search.finding.refuted:
        search.sample(draws)
    finding = search.finding
    for group in apart if finding.refuted else ():
        if not _met(plan._replace(assumed=group), Random(seed)):
            doubt = f"no values were found that certainly meet {named(group)}"
            return finding._replace(refuted=False, doubt=doubt)
    return finding


def _met(plan: Plan, random: Random) -> bool:
    for index in range(_WITNESSES):
        with suppress(Unfit, *LIMITS):
            Trial(plan, random, index // 16).choose_parameters()
            return True
    return False


class _Search:
    def __init__(
        self,
        declaration: Declaration,
        random: Random,
        cancel: Event | None,
        progress: Callable[[int, int], None] | None,
        trials: int,
    ) -> None:
        self.finding = Finding(declaration, False, (), (), None, 0, 0, 0, "")
        self._random = random
        self._cancel = cancel
        self._progress = progress or (lambda done, total: None)
        self._trials = trials
        self._experiments: list[tuple[Experiment, tuple[Argument, ...]]] = []
        self._judged = 0
        self._unfit = Counter[str]()

    def _tick(self) -> None:
        if self._cancel and self._cancel.is_set():
            raise Cancelled

    def _note(self, **changes: object) -> None:
        self.finding = self.finding._replace(**changes)  # type: ignore[arg-type]

    def _doubt(self, limit: BaseException) -> None:
        self._note(undecided=self.finding.undecided + 1, doubt=self.finding.doubt or reason_for(limit))

    def run(self, plan: Plan) -> None:
        """Try inputs, small ones first. What cannot be enumerated is kept for sampling."""
        seen, steps = set(), 0
        for index in range(self._trials):
            self._tick()
            self._progress(index * 50 // self._trials, 100)
            trial = Trial(plan, self._random, min(4, 20 * index // self._trials, index // 4))
            try:
                trial.choose_parameters()
                runs = trial.choose_arguments()
                key = (runs and runs.type, *((show_value(a.left), show_value(a.right)) for a in trial.inputs))
                if key not in seen:
                    seen.add(key)
                    self._try(trial, runs)
            except Unfit as reason:
                self._unfit[str(reason)] += 1
            except LIMITS as limit:
                self._doubt(limit)
            steps += trial.evaluator.steps_taken
            if self.finding.refuted or steps > _STEPS_A_TRIAL * self._trials:
                break
        if self._unfit and not self.finding.doubt:
            self._note(doubt=self._unfit.most_common(1)[0][0])

    def _try(self, trial: Trial, runs: Runs | None) -> None:
        declaration, inputs = self.finding.declaration, tuple(trial.inputs)
        self._note(granted=tuple(dict.fromkeys([*self.finding.granted, *trial.granted])))
        if runs is None:
            sentences = refute_statement(declaration, trial.arguments, trial.evaluator)
        else:
            try:
                found = runs.violation(trial.evaluator)
            except AtTheBound:
                found = None
            except Undecided:
                if runs.type.op != "M" or _finite(runs):
                    raise
                self._experiments.append((Experiment(trial.evaluator, runs, self._random, self._tick), inputs))
                return
            sentences = describe(declaration, found) if found else []
        self._note(exact=self.finding.exact + 1, refuted=bool(sentences), sentences=tuple(sentences))
        chart = _chart(runs) if runs and _finite(runs) else None
        if sentences or (chart and (chart.left != chart.right or not self.finding.chart)):
            self._note(inputs=inputs, chart=chart)

    def sample(self, draws: int) -> None:
        """Successive halving: the experiments that look worst for the claim get more draws."""
        alive = sorted(self._experiments, key=lambda entry: -sum(a.left != a.right for a in entry[1]))
        small, others = alive[:_SMALL], alive[_SMALL:]
        self._random.shuffle(others)
        alive = small + sorted(others, key=lambda entry: all(a.left == a.right for a in entry[1]))
        for index, (kept, divisor, share) in enumerate(_ROUNDS):
            effort, survivors = draws // divisor, []
            for position, (experiment, inputs) in enumerate(alive[:kept]):
                self._progress(50 + int(50 * (index + position / kept) / len(_ROUNDS)), 100)
                try:
                    score = experiment.choose(effort, share)
                    self._note(sampled=self.finding.sampled + (index == 0))
                    if score > (_CLEAR if share < 1 else CHANCE):
                        self._judged += 1
                        if sentences := experiment.judge(max(draws // 4, 3 * effort), self._judged):
                            self._note(refuted=True, inputs=inputs, sentences=tuple(sentences))
                            self._note(chart=experiment.chart())
                            return
                    survivors.append((experiment, inputs))
                except LIMITS as limit:
                    self._doubt(limit)
            alive = sorted(survivors, key=lambda entry: -entry[0].promise)
        if alive:
            self._note(inputs=alive[0][1], chart=alive[0][0].chart())


def _finite(runs: Runs) -> bool:
    with suppress(Undecided):
        return all(isinstance(each, Finite | Bound) and each.weights for each in (runs.left, runs.right))
    return False


def _chart(runs: Runs) -> Chart:
    return Chart("the result", *({v: float(p) for v, p in each.weights.items()} for each in (runs.left, runs.right)))
