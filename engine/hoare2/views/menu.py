"""The rule menu: each rule with the premises that it would leave, or the reason why it does not apply."""

from __future__ import annotations

from collections.abc import Iterator
from threading import Event
from typing import NamedTuple

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import Goal, Obligation
from hoare2.kernel.hints import HINT
from hoare2.kernel.induction import induction_subjects
from hoare2.kernel.rule import RULES, Inapplicable, Rule
from hoare2.printing.notation import Notation
from hoare2.views.panes import figure
from hoare2.workspace.places import Place, rule_path
from hoare2.workspace.viewpoint import Viewpoint

GROUPS = ("synchronous", "asynchronous", "coupling", "reduction", "subtyping", "logic", HINT)


class MenuEntry(NamedTuple):
    group: str
    rule: str
    """Its name, with what it is applied to where that is a choice: `Induction l`."""

    summary: str
    figure: tuple[str, ...]
    premises: tuple[str, ...] = ()
    reason: str = ""
    """Why it does not apply; empty if it does."""

    current: bool = False

    @property
    def command(self) -> str:
        return f"apply {self.rule}"


def menu(workspace: Viewpoint, place: Place | None = None, cancel: Event | None = None) -> list[MenuEntry]:
    """By group, and in each the rules that apply first. Finding the type of a draw may ask a solver."""
    place, derivation = workspace.resolve(place)
    entries = [
        entry
        for rule in RULES.values()
        for entry in _entries(workspace, derivation.at(rule_path(derivation, place.path, rule.name)), rule, cancel)
        if rule.group != HINT or not entry.reason
    ]
    return sorted(entries, key=lambda entry: (GROUPS.index(entry.group), bool(entry.reason)))


def _entries(workspace: Viewpoint, node: Derivation, rule: Rule, cancel: Event | None) -> Iterator[MenuEntry]:
    goal, notation = node.goal, workspace.notation
    choices: list[tuple[str, ...]] = []
    if rule.name == "Induction" and isinstance(goal, Obligation):
        choices = [(subject,) for subject in induction_subjects(goal)]
    summary = notation.symbols(rule.figure.summary)
    for words in choices or [()]:
        entry = MenuEntry(rule.group, " ".join((rule.name, *words)), summary, figure(rule.name, notation))
        try:
            premises = workspace.tactics(cancel).applied(node, rule.name, words or None).premises
        except Inapplicable as reason:
            yield entry._replace(reason=str(reason))
        else:
            current = node.rule == rule.name and words in ((), node.arguments)
            yield entry._replace(premises=tuple(preview(p.goal, goal, notation) for p in premises), current=current)


def additions(premise: Goal, conclusion: Goal, notation: Notation) -> list[str]:
    """The variables and facts that a premise has, and its conclusion has not."""
    context, before = premise.context, conclusion.context
    bindings = list(context.variables.values())[len(before.variables) :]
    facts = context.facts[len(before.facts) :]
    return [*(notation.binding(b, context) for b in bindings), *(notation.term(f.formula, context) for f in facts)]


def preview(premise: Goal, conclusion: Goal, notation: Notation) -> str:
    added = ", ".join(additions(premise, conclusion, notation))
    return " ".join(
        filter(None, [premise.label and notation.symbols(f"{premise.label}:"), added, notation.judgment(premise)])
    )
