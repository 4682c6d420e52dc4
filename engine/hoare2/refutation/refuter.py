"""The order in which counterexamples are looked for. The more that one computes for real, the better it is."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from hoare2.encoding.problem import Problem
from hoare2.encoding.smtlib import Script
from hoare2.kernel.derivation import Counterexample
from hoare2.refutation.candidates import ROUNDEST, Candidates, round_numbers
from hoare2.refutation.certification import Ask
from hoare2.refutation.explanation import Explanation, Phrase
from hoare2.refutation.judge import Judge
from hoare2.refutation.models import models
from hoare2.refutation.opacity import opaque_globals
from hoare2.refutation.running import confirmation
from hoare2.refutation.search import shrunk, solutions
from hoare2.refutation.system import Assignment, System
from hoare2.refutation.tables import completions
from hoare2.solvers import Answer, Request

_EFFORT = 4000
"""For one search, in the judge's units: a tenth of a second or so."""

_MOST_MODELS = 8
_MOST_UNDECIDED = 4
_RUNS_TO_CONFIRM = 6


def refute(problem: Problem, ask: Ask, phrase: Phrase) -> Counterexample | None:
    """Values that meet the hypotheses of the obligation and not its goal; None if none are found."""
    found = _best(System(problem.obligation), problem, _rationed(ask))
    if not found and (opaque := opaque_globals(problem.obligation)):
        found = _best(System(problem.obligation, opaque), problem, _rationed(ask))
        if found and _follows_from_types(problem, ask):
            return None
    if not found:
        return None
    judge, chosen, confirming = found
    return Explanation(judge, chosen, phrase).counterexample(confirming)


def _rationed(ask: Ask) -> Ask:
    """A solver that keeps running out of resources, or out of time once, is left for the attempts at a proof."""
    undecided: list[Answer] = []

    def rationed(request: Request) -> Answer:
        if len(undecided) >= _MOST_UNDECIDED or any(a.result == "error" or a.reason == "timeout" for a in undecided):
            return undecided[-1]
        answer = ask(request)
        if answer.result not in ("sat", "unsat"):
            undecided.append(answer)
        return answer

    return rationed


def _follows_from_types(problem: Problem, ask: Ask) -> bool:
    """Results may suit a type at the calls that are made, and yet no function has the type and those results."""
    theory = problem.theory(depth=2, rounds=1, statements=True)
    theory.quantify()
    return ask(Request(Script(list(theory.assertions)).text)).result == "unsat"


def _best(system: System, problem: Problem, ask: Ask) -> tuple[Judge, Assignment, list[str]] | None:
    """The first solution that running the declaration confirms, with what the runs gave; or else the first."""
    first = None
    declaration = system.obligation.context.declaration
    runnable = System(system.obligation, system.opaque, [declaration.reference()])
    for solution in islice(_solutions(system, problem, ask), _RUNS_TO_CONFIRM):
        judge, chosen = _extended(*solution, runnable, problem, ask)
        if confirming := confirmation(judge, chosen):
            return judge, chosen, confirming
        first = first or (judge, chosen, confirming)
    return first


def _solutions(system: System, problem: Problem, ask: Ask) -> Iterator[tuple[Judge, Assignment]]:
    """A few by enumeration, or else one from a solver's model."""
    numbers = round_numbers(constraint.formula for constraint in system.constraints)
    judge, enumerated = Judge(system, problem, ask), False
    for candidates, effort in ((Candidates(ROUNDEST), _EFFORT // 2), (Candidates(numbers), _EFFORT)):
        for chosen in solutions(judge, {x: candidates(x.sort) for x in system.unknowns}, effort):
            enumerated = True
            yield judge, chosen
        if enumerated:
            return
    for model in islice(models(system, problem, ask, numbers), _MOST_MODELS):
        judge, candidates = Judge(system, problem, ask, model.sizes), Candidates(numbers, model.sizes)
        pools = {x: [model.values[x]] if x in model.values else candidates(x.sort) for x in system.unknowns}
        for function, rows in model.rows.items():
            pools[function] = [*completions(function.sort, rows, candidates, judge.constant), *pools[function]]
        for chosen in solutions(judge, pools, _EFFORT // 2):
            yield judge, shrunk(judge, chosen, candidates, _EFFORT)
            return


def _extended(judge: Judge, chosen: Assignment, system: System, problem: Problem, ask: Ask) -> tuple[Judge, Assignment]:
    """To be run, a declaration also needs values for the params that the obligation does not mention."""
    if all(unknown in chosen for unknown in system.unknowns):
        return judge, chosen
    wider, candidates = Judge(system, problem, ask, judge.sizes), Candidates(sizes=judge.sizes)
    pools = {x: [chosen[x]] if x in chosen else candidates(x.sort) for x in system.unknowns}
    return next(((wider, extended) for extended in solutions(wider, pools, _EFFORT // 8)), (judge, chosen))
