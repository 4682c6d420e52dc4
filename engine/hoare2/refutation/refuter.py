"""The order in which counterexamples are looked for. The more that one computes for real, the better it is."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from hoare2.encoding.normal import normalizer
from hoare2.encoding.problem import Problem
from hoare2.encoding.smtlib import Script
from hoare2.kernel.derivation import Counterexample
from hoare2.kernel.goals import Context, Obligation
from hoare2.logic.promises import statement
from hoare2.logic.terms import FALSE, conjoin, negate
from hoare2.refutation.backtracking import shrunk, solutions
from hoare2.refutation.certification import certain
from hoare2.refutation.explanation import Explanation, Phrase
from hoare2.refutation.inquiry import Ask, Hurried, Inquiry
from hoare2.refutation.judge import Judge
from hoare2.refutation.models import models
from hoare2.refutation.opacity import opaque_globals
from hoare2.refutation.running import Certifying, confirmation
from hoare2.refutation.system import Assignment, System
from hoare2.refutation.tables import completions
from hoare2.semantics.assumptions import Group, assumptions, subjects
from hoare2.semantics.confirmation import satisfied
from hoare2.semantics.generators.candidates import Candidates
from hoare2.semantics.generators.constants import ROUNDEST, round_numbers
from hoare2.semantics.truth import decide
from hoare2.solvers import Request

_EFFORT = 4000
"""For one search, in the judge's units: a tenth of a second or so."""

_MOST_MODELS = 5
_RUNS_TO_CONFIRM = 6
_SHARE, _SHARE_APART = 0.4, 0.1
"""Of the obligation's time limit: for each of the two ways to read its functions, and for the other assumptions."""

_REMEMBERED = 10_000
_standings: dict[Group, bool | None] = {}


def refute(problem: Problem, ask: Ask, phrase: Phrase, seconds: float) -> Counterexample | None:
    """Values that meet the hypotheses of the obligation and not its goal; None if none are found."""
    found = _best(System(problem.obligation), Inquiry(problem, ask, seconds * _SHARE))
    if not found and (opaque := opaque_globals(problem.obligation)):
        found = _best(System(problem.obligation, opaque), Inquiry(problem, ask, seconds * _SHARE))
        if found and _follows_from_types(problem, ask):
            return None
    if not found:
        return None
    judge, chosen, confirming = found
    inquiry, unmet = Inquiry(problem, ask, seconds * _SHARE_APART), []
    for group in assumptions(problem.obligation.context.declaration.background, judge.system.roots).apart:
        if (met := _standing(problem.obligation, group, inquiry)) is False:
            return None
        unmet += [] if met else [group]
    return Explanation(judge, chosen, phrase).counterexample([] if unmet else confirming, unmet)


def _standing(obligation: Obligation, group: Group, inquiry: Inquiry) -> bool | None:
    """Whether assumptions that have nothing to do with the obligation can be met. Most obligations share them."""
    if group not in _standings and not inquiry.over:
        standing = _met(obligation, group, inquiry) or (False if _contradictory(group, inquiry) else None)
        if standing is None and inquiry.over:
            return None
        if len(_standings) > _REMEMBERED:
            _standings.clear()
        _standings[group] = standing
    return _standings.get(group)


def _met(obligation: Obligation, group: Group, inquiry: Inquiry) -> bool:
    alone = obligation._replace(context=Context(obligation.context.declaration), formula=FALSE)
    system = System(alone, also=[reference.declaration.reference(reference.sorts) for reference in group])
    found = next(_solutions(system, inquiry, _EFFORT // 10), None)
    return bool(found and decide(lambda: all(satisfied(Certifying(*found), reference) for reference in group)))


def _contradictory(group: Group, inquiry: Inquiry) -> bool:
    normal, denial = normalizer(frozenset()), negate(conjoin(*map(statement, group)))
    if not subjects(denial) and Hurried(inquiry).truth(denial):
        return True
    return certain(inquiry.theory(normal, 2, ()), normal(denial), {}, inquiry.ask)


def _follows_from_types(problem: Problem, ask: Ask) -> bool:
    """Results may suit a type at the calls that are made, and yet no function has the type and those results."""
    theory = problem.theory(depth=2, rounds=1, statements=True)
    theory.quantify()
    return ask(Request(Script(list(theory.assertions)).text)).result == "unsat"


def _best(system: System, inquiry: Inquiry) -> tuple[Judge, Assignment, list[str]] | None:
    """The first solution that running the declaration confirms, with what the runs gave; or else the first."""
    first, wider = None, None
    for judge, chosen in islice(_solutions(system, inquiry), _RUNS_TO_CONFIRM):
        # To be run, a declaration also needs values for the params that the obligation does not mention.
        declaration = system.obligation.context.declaration.reference()
        wider = wider or Judge(System(system.obligation, system.opaque, [declaration]), inquiry, judge.sizes)
        extended = _extended(chosen, wider)
        if extended is None:
            return first or (judge, chosen, [])
        if confirming := confirmation(wider, extended):
            return wider, extended, confirming
        first = first or (wider, extended, confirming)
    return first


def _extended(chosen: Assignment, judge: Judge) -> Assignment | None:
    if all(unknown in chosen for unknown in judge.system.unknowns):
        return chosen
    candidates = Candidates(sizes=judge.sizes, strings=judge.system.strings)
    pools = {x: [chosen[x]] if x in chosen else candidates(x.sort) for x in judge.system.unknowns}
    return next(solutions(judge, pools, _EFFORT // 8), None)


def _solutions(system: System, inquiry: Inquiry, effort: int = _EFFORT) -> Iterator[tuple[Judge, Assignment]]:
    """Some by enumeration, or else one from a solver's model."""
    numbers = round_numbers(constraint.formula for constraint in system.constraints)
    judge, enumerated = Judge(system, inquiry), False
    for pool, share in ((ROUNDEST, effort // 2), (numbers, effort)):
        candidates = Candidates(pool, strings=system.strings)
        for chosen in solutions(judge, {x: candidates(x.sort) for x in system.unknowns}, share):
            enumerated = True
            yield judge, chosen
        if enumerated:
            return
    for model in islice(models(system, inquiry, numbers), _MOST_MODELS):
        judge, candidates = Judge(system, inquiry, model.sizes), Candidates(numbers, model.sizes, system.strings)
        pools = {x: [model.values[x]] if x in model.values else candidates(x.sort) for x in system.unknowns}
        for function, rows in model.rows.items():
            pools[function] = [*completions(function.sort, rows, candidates, judge.constant), *pools[function]]
        for chosen in solutions(judge, pools, effort // 2):
            yield judge, shrunk(judge, chosen, candidates, effort)
            return
