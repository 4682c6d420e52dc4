"""The order in which counterexamples are looked for. The more that one computes for real, the better it is."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from hoare2.encoding.problem import Problem
from hoare2.encoding.smtlib import Script
from hoare2.kernel.derivation import Counterexample
from hoare2.refutation.candidates import Candidates, round_numbers
from hoare2.refutation.certification import Ask
from hoare2.refutation.explanation import Explanation
from hoare2.refutation.judge import Judge
from hoare2.refutation.models import models
from hoare2.refutation.opacity import opaque_globals
from hoare2.refutation.search import shrunk, solutions
from hoare2.refutation.system import Assignment, System
from hoare2.refutation.tables import completions
from hoare2.semantics.confirmation import confirm
from hoare2.semantics.evaluator import Evaluator
from hoare2.solvers import Request

_EFFORT = 4000
"""For one search, in the judge's units: a tenth of a second or so."""

_MOST_MODELS = 8
_RUNS_TO_CONFIRM = 6
_STEPS_TO_CONFIRM = 5000


def refute(problem: Problem, ask: Ask) -> Counterexample | None:
    """Values that meet the hypotheses of the obligation and not its goal; None if none are found."""
    obligation = problem.obligation
    if found := _refute(System(obligation), problem, ask):
        return found
    opaque = opaque_globals(obligation)
    found = _refute(System(obligation, opaque), problem, ask) if opaque else None
    if found:  # its results suit the types at these calls, but a type may speak of other calls too
        theory = problem.theory(depth=2, rounds=1, statements=True)
        theory.quantify()
        if ask(Request(Script(list(theory.assertions)).text, "glance")).result == "unsat":
            return None
    return found


def _refute(system: System, problem: Problem, ask: Ask) -> Counterexample | None:
    found = None
    for judge, chosen in _solutions(system, problem, ask):
        found = found or (judge, chosen)
        wider, extended = _with_all_parameters(judge, chosen, problem, ask)
        if confirmation := _confirmation(wider, extended):
            return Explanation(wider, extended).counterexample(confirmation)
    return Explanation(*found).counterexample([]) if found else None


def _solutions(system: System, problem: Problem, ask: Ask) -> Iterator[tuple[Judge, Assignment]]:
    """A few by enumeration, or else one from a solver's model."""
    numbers = round_numbers(constraint.formula for constraint in system.constraints)
    judge, candidates = Judge(system, problem, ask), Candidates(numbers)
    enumerated = solutions(judge, {x: candidates(x.sort) for x in system.unknowns}, _EFFORT)
    if (first := next(enumerated, None)) is not None:
        yield judge, first
        yield from ((judge, chosen) for chosen in islice(enumerated, _RUNS_TO_CONFIRM - 1))
        return
    for model in islice(models(system, problem, ask, numbers), _MOST_MODELS):
        judge, candidates = Judge(system, problem, ask, model.sizes), Candidates(numbers, model.sizes)
        pools = {x: [model.values[x]] if x in model.values else candidates(x.sort) for x in system.unknowns}
        for function, rows in model.rows.items():
            pools[function] = [*completions(function.sort, rows, candidates, judge.constant), *pools[function]]
        for chosen in solutions(judge, pools, _EFFORT // 2):
            yield judge, shrunk(judge, chosen, candidates, _EFFORT)
            return


def _with_all_parameters(judge: Judge, chosen: Assignment, problem: Problem, ask: Ask) -> tuple[Judge, Assignment]:
    """To be run, a declaration needs the params that the obligation does not mention as well."""
    obligation = problem.obligation
    system = System(obligation, judge.system.opaque, [obligation.context.declaration.reference()])
    if all(unknown in chosen for unknown in system.unknowns):
        return judge, chosen
    wider, candidates = Judge(system, problem, ask, judge.sizes), Candidates(sizes=judge.sizes)
    pools = {x: [chosen[x]] if x in chosen else candidates(x.sort) for x in system.unknowns}
    return next(((wider, extended) for extended in solutions(wider, pools, _EFFORT // 8)), (judge, chosen))


def _confirmation(judge: Judge, chosen: Assignment) -> list[str]:
    values = {key: value for key in judge.system.variables if (value := judge.variable(key, chosen)) is not None}
    evaluator = Evaluator(judge.oracle(chosen), judge.domains, _STEPS_TO_CONFIRM)
    return confirm(judge.system.obligation.context.declaration, values, evaluator)
