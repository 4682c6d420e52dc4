"""The rule menu: each rule with the premises that it would leave, or the reason why it does not apply."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from threading import Event
from typing import NamedTuple

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import Context, Goal, Obligation, Typing
from hoare2.kernel.hints import HINT
from hoare2.kernel.induction import induction_subjects
from hoare2.kernel.rule import RULES, Inapplicable, Rule
from hoare2.logic.terms import mentioned
from hoare2.printing.notation import Notation
from hoare2.printing.shifts import shift_cases
from hoare2.sessions.arguments import choice, first_word, typed
from hoare2.sessions.records import ALL
from hoare2.sessions.repeating import printed
from hoare2.views.panes import figure
from hoare2.workspace.places import Place, rule_path
from hoare2.workspace.viewpoint import Viewpoint

GROUPS = ("synchronous", "asynchronous", "coupling", "reduction", "subtyping", "logic", HINT)
ASKED = {
    **dict.fromkeys(("Let", "BindM", "BindC"), "the type of what is bound"),
    **dict.fromkeys(("Sub", "Sub-Trans"), "the type to go through"),
    **dict.fromkeys(("Tail", "TailLeft", "TailRight"), "a chance, and perhaps `above` or `below`"),
    "Shift": "a shift, or cases: `condition -> shift | ... | shift`",
    "Retype": "a function and its new type",
    "Mirror": "the name of a function",
    "Lemma": "an assertion",
}
"""The rules whose argument is typed. Those of the hints have `h`, and the others offer each choice."""

_WANTS_AN_ARGUMENT = re.compile(r"\bgive (one|them)\b")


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
    asks: str = ""
    """What the user is to give it, if anything. Its premises, if any, are for the proposal."""

    proposal: str = ""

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
            new = workspace.tactics(cancel).applied(node, rule.name, words or None)
        except Inapplicable as reason:
            wanting = _WANTS_AN_ARGUMENT.search(str(reason)) and rule.name in ASKED and not words
            if wanting and (proposal := _start(node, rule.name, notation)) is not None:
                yield entry._replace(asks=ASKED[rule.name], proposal=proposal, current=node.rule == rule.name)
            else:
                yield entry._replace(reason=notation.symbols(str(reason)))
        else:
            if new.arguments and rule.name in ASKED and not words:
                entry = entry._replace(asks=ASKED[rule.name], proposal=_argument(new, notation))
            current = node.rule == rule.name and words in ((), node.arguments)
            yield entry._replace(premises=tuple(preview(p.goal, goal, notation) for p in new.premises), current=current)


def _argument(node: Derivation, notation: Notation) -> str:
    """What its rule was given, as it would be typed."""
    context = node.goal.context
    spell = partial(notation._replace(unicode=False, normal=False).term, context=context)
    cases = node.rule == "Shift" and shift_cases(node.goal, node.arguments[0], spell)
    return cases or printed(node.arguments, context, spell)


def _start(node: Derivation, rule: str, notation: Notation) -> str | None:
    """The start of an argument, where search proposes none: the one in use, or a name. None if nothing can fit."""
    goal = node.goal
    if node.rule == rule:
        return _argument(node, notation)
    if rule not in ("Retype", "Mirror") or not isinstance(goal, Typing):
        return ""
    others = [d for d in mentioned(goal.left) if d is not goal.context.declaration and d.claim.sort.head == "->"]
    fit = [d.name for d in others if (not d.prelude if rule == "Mirror" else d.body and d.recursion != "partial")]
    fit += [v.name for v in goal.left.free if rule == "Mirror" and goal.context.sorts[v.name].holds("->", "M")]
    return f"{fit[0]} " if fit else None


def foreseen(workspace: Viewpoint, line: str, place: Place | None = None) -> list[str]:
    """The premises that `apply RULE ARGUMENT` or a hint would leave. It asks no solver. Raises InputError."""
    action, phrase = first_word(typed(line))
    word, argument = first_word(phrase)
    if action.text.lower() not in ("apply", "hint") or not argument.text or word.text.lower() == ALL:
        return []
    place, derivation = workspace.resolve(place)
    rule = choice(word, RULES, "rule") if action.text.lower() == "apply" else "Have"
    node = derivation.at(rule_path(derivation, place.path, rule))
    new = workspace.tactics().perform(node, action.text.lower(), phrase)
    return [preview(premise.goal, node.goal, workspace.notation) for premise in new.premises]


def stands_apart(premise: Goal, conclusion: Goal) -> bool:
    """Whether the premise lacks a part of its conclusion's context, as that of a lemma does."""
    context, before = premise.context, conclusion.context
    return context.facts[: len(before.facts)] != before.facts or not before.variables.keys() <= context.variables.keys()


def additions(premise: Goal, conclusion: Goal, notation: Notation) -> list[str]:
    """The variables and facts that a premise has, and its conclusion has not. If it stands apart, all that it has."""
    context = premise.context
    before = Context(context.declaration) if stands_apart(premise, conclusion) else conclusion.context
    bindings = [binding for name, binding in context.variables.items() if name not in before.variables]
    facts = context.facts[len(before.facts) :]
    return [*(notation.binding(b, context) for b in bindings), *(notation.term(f.formula, context) for f in facts)]


def preview(premise: Goal, conclusion: Goal, notation: Notation) -> str:
    added = ", ".join(additions(premise, conclusion, notation))
    added = f"knowing only {added or 'what is declared'}" if stands_apart(premise, conclusion) else added
    label = premise.label and notation.symbols(f"{premise.label}:")
    return " ".join(filter(None, [label, added, notation.judgment(premise)]))
