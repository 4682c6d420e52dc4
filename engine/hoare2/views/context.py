"""What the context pane shows: variables, facts, the privacy ledger, and a counterexample run beside run."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from threading import Event
from typing import NamedTuple

from hoare2.kernel.derivation import Attempt, Derivation
from hoare2.kernel.goals import Context, Goal, Subtyping, Typing
from hoare2.logic.grades import ZCDP, Grade
from hoare2.logic.promises import statement
from hoare2.logic.terms import ZERO, Declaration, Term, conjuncts
from hoare2.logic.types import graded
from hoare2.printing.goals import run_beside_run
from hoare2.printing.notation import Notation
from hoare2.printing.printer import show_sort
from hoare2.views.panes import counterexample
from hoare2.workspace.places import Place, rule_path
from hoare2.workspace.viewpoint import Viewpoint

_SPELLED_OUT = 4
"""What is left grows by a term with each draw, so a long ledger writes it only for the first draws and the last."""


class VariableRow(NamedTuple):
    name: str
    text: str
    added: bool = False


class ValueRow(NamedTuple):
    name: str
    values: tuple[str, str]
    """In run 1 and in run 2; empty for a run that the counterexample says nothing of."""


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


class LedgerRow(NamedTuple):
    draw: str
    line: int
    cost: str
    left: str


class ContextView(NamedTuple):
    variables: list[VariableRow]
    facts: list[FactRow]
    counterexample: list[ValueRow]
    budget: str
    ledger: list[LedgerRow]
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
    facts += [fact_row(*fact, index >= len(before.facts)) for index, fact in enumerate(context.facts)]
    wanted = containing.casefold()
    return ContextView(
        [variable for variable in variables if wanted in variable.text.casefold()],
        [fact for fact in facts if not wanted or wanted in f"{fact.name} {fact.text} {fact.reason}".casefold()],
        [ValueRow(*row) for row in run_beside_run(found.values if found else {}) if wanted in row[0].casefold()],
        *_ledger(context, derivation.at(rule_path(derivation, place.path, "BindM")).goal, notation),
        used,
    )


def _parameter(declaration: Declaration, notation: Notation) -> str:
    colon = "::" if declaration.doubled else ":"
    return f"{declaration.name} {colon} {show_sort(declaration.claim.sort, notation.unicode)}"


def _ledger(context: Context, judgment: Goal, notation: Notation) -> tuple[str, list[LedgerRow]]:
    """The budget and the draws. Before the first draw, the budget is that of the nearest judgment."""
    rows = [
        LedgerRow(
            notation.brief(draw.pattern, context),
            draw.span.line,
            _indices(draw.cost, context, notation),
            _indices(draw.left, context, notation)
            if number <= _SPELLED_OUT or draw is context.ledger[-1]
            else "the above, less this cost",
        )
        for number, draw in enumerate(context.ledger, 1)
    ]
    if rows:
        return _indices(context.ledger[0].budget, context, notation), rows
    type_ = (
        judgment.type if isinstance(judgment, Typing) else judgment.upper if isinstance(judgment, Subtyping) else None
    )
    return _indices(graded(type_)[0], context, notation) if type_ and type_.sort.head == "M" else "", rows


def _indices(grade: Grade, context: Context, notation: Notation) -> str:
    amount = notation.term(grade.amount, context)
    if grade.kind == ZCDP:
        return f"{notation.symbols('ρ')} = {amount}"
    text = (
        amount if grade.delta is ZERO else f"{amount}, {notation.symbols('δ')} = {notation.term(grade.delta, context)}"
    )
    return f"{grade.kind}: {text}" if grade.kind else text
