"""Goals in the user's own words: the names that Let gave to nested calls are spelled out again."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from hoare2.kernel.calls import name_of
from hoare2.kernel.goals import Context, Goal, Obligation, Typing
from hoare2.logic.binding import substitute
from hoare2.logic.terms import Term, Variable, spine
from hoare2.printing.abbreviations import Abbreviations
from hoare2.printing.printer import show

_PROJECTION = re.compile(r'"[^"]*"|<([12])>')


def _named_calls(context: Context) -> dict[Variable, Term]:
    calls: dict[Variable, Term] = {}
    for fact in context.facts:
        match fact.formula:
            case Term("=", (Term("var") as name, value)) if fact.reason == "a definition":
                stem, primed, _ = name.data.name.partition("'")
                if primed and stem == name_of(spine(value)[0]).partition("'")[0]:
                    calls.setdefault(name.data, substitute(value, calls))
    return calls


def spelled_out(term: Term, context: Context) -> Term:
    return substitute(term, _named_calls(context)) if any("'" in variable.name for variable in term.free) else term


def phrased(term: Term, context: Context, known: Abbreviations | None = None) -> str:
    return show(spelled_out(term, context), context.equal, known=known)


def goal_text(goal: Goal, known: Abbreviations | None = None) -> str:
    context = goal.context
    if isinstance(goal, Obligation):
        return phrased(goal.formula, context, known)
    if isinstance(goal, Typing):
        left, right = (show(program, context.equal, known=known) for program in (goal.left, goal.right))
        return f"{left} ~ {right} :: {phrased(goal.type, context, known)}"
    return f"{phrased(goal.lower, context, known)} <= {phrased(goal.upper, context, known)}"


def run_beside_run(values: Mapping[str, str]) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each name of a counterexample, with its value in each run: empty in a run that it does not speak of.

    Where nothing speaks of a run, as in a lemma, each has one value.
    """
    runs = {key: {found[1] for found in _PROJECTION.finditer(key) if found[1]} for key in values}
    if not any(runs.values()):
        yield from ((key, (value,)) for key, value in values.items())
        return
    rows: dict[str, list[str]] = {}
    for key, value in values.items():
        if len(runs[key]) == 1:
            name = _PROJECTION.sub(lambda found: "" if found[1] else found[0], key)
            name = name[1:-1] if key.startswith("(") and key.endswith(">)") else name
            rows.setdefault(name, ["", ""])[runs[key] == {"2"}] = value
        else:
            rows[key] = [value, "" if runs[key] else value]
    yield from ((name, tuple(row)) for name, row in rows.items())


def headings(rows: Sequence[tuple[str, tuple[str, ...]]]) -> tuple[str, ...]:
    return ("value",) if rows and len(rows[0][1]) == 1 else ("run 1", "run 2")
