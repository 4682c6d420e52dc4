"""Goals in the user's own words: the names that Let gave to nested calls are spelled out again."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from hoare2.kernel.calls import name_of
from hoare2.kernel.goals import Context, Goal, Obligation, Typing
from hoare2.logic.binding import substitute
from hoare2.logic.terms import Term, Variable, spine
from hoare2.printing.printer import show


def _named_calls(context: Context) -> dict[Variable, Term]:
    calls: dict[Variable, Term] = {}
    for fact in context.facts:
        match fact.formula:
            case Term("=", (Term("var") as name, value)) if fact.reason == "a definition":
                stem, primed, _ = name.data.name.partition("'")
                if primed and stem == name_of(spine(value)[0]).partition("'")[0]:
                    calls.setdefault(name.data, substitute(value, calls))
    return calls


def phrased(term: Term, context: Context) -> str:
    if any("'" in variable.name for variable in term.free):
        term = substitute(term, _named_calls(context))
    return show(term, context.equal)


def goal_text(goal: Goal) -> str:
    context = goal.context
    if isinstance(goal, Obligation):
        return phrased(goal.formula, context)
    if isinstance(goal, Typing):
        return f"{show(goal.left, context.equal)} ~ {show(goal.right, context.equal)} :: {phrased(goal.type, context)}"
    return f"{phrased(goal.lower, context)} <= {phrased(goal.upper, context)}"


def run_beside_run(values: Mapping[str, str]) -> Iterator[tuple[str, tuple[str, str]]]:
    """Each name of a counterexample, with its value in each run."""
    for name in dict.fromkeys(key.removesuffix("<1>").removesuffix("<2>") for key in values):
        one, two = (values.get(f"{name}<{run}>", values.get(name, "")) for run in (1, 2))
        yield name, (one, two)
