"""What the context pane shows: variables, facts, the privacy ledger, and a counterexample run beside run."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from threading import Event
from typing import NamedTuple

from hoare2.kernel.calls import name_of
from hoare2.kernel.derivation import Attempt, Derivation
from hoare2.kernel.goals import Context
from hoare2.logic.promises import statement
from hoare2.logic.terms import Declaration, Term, conjuncts
from hoare2.printing.goals import run_beside_run
from hoare2.printing.notation import Notation
from hoare2.printing.printer import show_sort
from hoare2.syntax.diagnostics import counted
from hoare2.views.ledger import Ledger, ledger
from hoare2.views.panes import counterexample
from hoare2.workspace.places import Place
from hoare2.workspace.viewpoint import Viewpoint


class VariableRow(NamedTuple):
    name: str
    text: str
    added: bool = False


class ValueRow(NamedTuple):
    name: str
    values: tuple[str, ...]
    """In run 1 and in run 2, and empty for a run that it says nothing of; or one value, if there are no runs."""


class FactRow(NamedTuple):
    name: str
    spell: Callable[[], str]
    reason: str
    added: bool
    hidden: bool
    used: bool

    @property
    def text(self) -> str:
        """Printed on demand, as a pane shows a few facts of hundreds."""
        return self.spell()


class ContextView(NamedTuple):
    variables: list[VariableRow]
    facts: list[FactRow]
    counterexample: list[ValueRow]
    ledger: Ledger
    folded: str
    """What is said in place of the facts that are left out."""

    used: tuple[str, ...] | None
    """The facts and declarations that the proof needs, once `facts_used` has found them."""


def _proof(node: Derivation) -> Attempt | None:
    return next((attempt for attempt in node.attempts if attempt.result == "proved"), None)


def facts_used(workspace: Viewpoint, place: Place | None = None, cancel: Event | None = None) -> tuple[str, ...] | None:
    """Asks a solver, once, what the proof of an obligation needs. `context_view` shows it from then on."""
    if (attempt := _proof(workspace.node(place))) is None:
        return None
    known = workspace.facts_used
    if id(attempt) not in known:
        names = workspace.prover.facts_used(attempt.obligation, workspace.usable, cancel)
        known[id(attempt)] = attempt, None if names is None else tuple(names)
    return known[id(attempt)][1]


def context_view(workspace: Viewpoint, place: Place | None = None, containing: str = "") -> ContextView:
    """What is marked as added is new since the conclusion of the rule that made this goal."""
    place, derivation = workspace.resolve(place)
    node, notation = derivation.at(place.path), workspace.notation
    context, found = node.goal.context, counterexample(node)
    before = derivation.at(place.path[:-1]).goal.context
    _, used = workspace.facts_used.get(id(_proof(node)), (None, None))
    parameters = [d for d in context.declaration.background if d.kind == "param"]
    variables = [VariableRow(d.name, _parameter(d, notation)) for d in parameters]
    variables += [
        VariableRow(name, notation.binding(binding, context), name not in before.variables)
        for name, binding in context.variables.items()
    ]

    def fact_row(name: str, formula: Term, reason: str, added: bool) -> FactRow:
        spell = partial(notation.term, formula, context)
        return FactRow(name, spell, reason, added, name in context.hidden, name in (used or ()))

    facts = [
        fact_row(d.name, part, f"the type of the parameter {d.name}", False)
        for d in parameters
        for part in conjuncts(statement(d.reference().data))
    ]
    wanted, earlier = containing.casefold(), {fact.formula for fact in before.facts}
    calls = _restating(context) if workspace.folding and not wanted else {}
    shown = {*(used or ()), *context.hidden}
    folded = {name: function for name, function in calls.items() if name not in shown}
    facts += [fact_row(*fact, fact.formula not in earlier) for fact in context.facts if fact.name not in folded]
    functions = ", ".join(f"`{name}`" for name in dict.fromkeys(folded.values()))
    return ContextView(
        [variable for variable in variables if wanted in variable.text.casefold()],
        [fact for fact in facts if not wanted or wanted in f"{fact.name} {fact.text} {fact.reason}".casefold()],
        [ValueRow(*row) for row in run_beside_run(found.values if found else {}) if wanted in row[0].casefold()],
        ledger(derivation, place.path, notation),
        f"{counted(len(folded), 'fact')} from the type of {functions}" if folded else "",
        used,
    )


def _parameter(declaration: Declaration, notation: Notation) -> str:
    colon = "::" if declaration.doubled else ":"
    return f"{declaration.name} {colon} {show_sort(declaration.claim.sort, notation.unicode)}"


def _restating(context: Context) -> dict[str, str]:
    """The facts that only say what the type of a call says, each with the function that is called."""
    found, by_reason = {}, {}
    for fact in context.facts:
        match fact.formula:
            case Term("=", (Term("var") as name, Term("app", (head, *_)))) if fact.reason == "a definition":
                by_reason[f"the type of {name.data.name}"] = name_of(head)
            case Term("holds", (_, Term("app", (head, *_)), _)) if fact.reason.startswith("what is known of"):
                found[fact.name] = name_of(head)
    return {fact.name: by_reason[fact.reason] for fact in context.facts if fact.reason in by_reason} | found
