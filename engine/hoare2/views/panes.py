"""What the derivation and goal panes show, as plain text in named parts. No view calls a solver."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from hoare2.kernel.derivation import Attempt, Counterexample, Derivation
from hoare2.kernel.goals import Obligation, Typing
from hoare2.kernel.rule import RULES
from hoare2.logic.binding import project
from hoare2.logic.terms import BARE, Declaration, Term, conjuncts
from hoare2.printing.notation import Notation
from hoare2.printing.shifts import shift_cases
from hoare2.sessions.arguments import TYPED_RULES
from hoare2.views.suggestions import Suggestion, suggestions
from hoare2.workspace.places import Place
from hoare2.workspace.viewpoint import Viewpoint


class Row(NamedTuple):
    """A node on one line. `label` says which premise it is."""

    status: str
    label: str
    rule: str
    text: str

    def __str__(self) -> str:
        return "  ".join(filter(None, [self.label and f"{self.label}:", self.rule, self.text]))


class Conjunct(NamedTuple):
    text: str
    failing: bool


class GoalView(NamedTuple):
    status: str
    judgment: str
    left: str
    right: str
    """The two programs, as lines, if they differ; otherwise both are empty."""

    type: str
    why: str
    conjuncts: tuple[Conjunct, ...]
    """The parts of a conjunction that a counterexample refutes."""

    notes: tuple[str, ...]
    suggestions: tuple[Suggestion, ...]
    attempts: tuple[str, ...]
    figure: tuple[str, ...]
    """The rule applied here; for an obligation, the rule that made it."""

    summary: str
    """Of the whole declaration."""

    warnings: tuple[str, ...]
    """About the whole declaration."""


def arguments(node: Derivation, notation: Notation) -> str:
    """What a hint, a reduction or an induction was given. A type that a rule was given shows in its premises."""
    if node.rule in TYPED_RULES:
        return ""
    spell = partial(notation.term, context=node.goal.context)
    if node.rule == "Shift" and (cases := shift_cases(node.goal, node.arguments[0], spell)):
        return cases
    texts = [spell(a) if isinstance(a, Term) else str(a) for a in node.arguments]
    return " ".join(f"({text})" if " " in text and len(texts) > 1 else text for text in texts)


def row(node: Derivation, notation: Notation) -> Row:
    goal, context = node.goal, node.goal.context
    if given := arguments(node, notation):
        text = given
    elif isinstance(goal, Obligation):
        text = notation.brief(goal.formula, context, 100)
    elif isinstance(goal, Typing):
        text = " ~ ".join(dict.fromkeys(notation.brief(program, context) for program in (goal.left, goal.right)))
    else:
        text = notation.symbols(" ≤ ").join(notation.brief(type_, context) for type_ in (goal.lower, goal.upper))
    return Row(node.status, notation.symbols(goal.label), node.rule or "", text)


def figure(rule: str, notation: Notation) -> tuple[str, ...]:
    """The premises, centred over a bar that carries the rule's name, and the conclusion."""
    _, premises, conclusion = RULES[rule].figure
    *above, below = map(notation.symbols, (*premises, conclusion))
    width = max(map(len, (*above, below)))
    lines = [line.center(width).rstrip() for line in (*above, below)]
    return (*lines[:-1], f"{notation.symbols('─') * width} {rule}", lines[-1])


def counterexample(node: Derivation) -> Counterexample | None:
    found = (attempt.counterexample for attempt in reversed(node.attempts) if attempt.counterexample)
    return next(found, None) if node.status == "failed" else None


def attempt_line(attempt: Attempt) -> str:
    result = "solver error" if attempt.result == "error" else attempt.result
    reason = attempt.reason.partition("\n")[0]
    return f"{attempt.solver}: {result} in {attempt.seconds:.3f} s" + (f" ({reason})" if reason else "")


def summary(workspace: Viewpoint, declaration: Declaration) -> str:
    verdict = workspace.verdicts.get(declaration)
    status = workspace.status(declaration)
    parts = [f"{declaration.name}: {'a solver is missing or broken' if status == 'error' else status}"]
    if verdict and verdict.blockers:
        parts.append(f"uses what is not verified: {', '.join(blocker.name for blocker in verdict.blockers)}")
    if verdict and verdict.rests_on and status not in ("failed", "unknown"):
        parts.append(f"rests on {', '.join(verdict.rests_on)}")
    return "; ".join(parts)


def programs(goal: Typing, notation: Notation, width: int) -> tuple[str, str]:
    return notation.block(goal.left, goal.context, width), notation.block(goal.right, goal.context, width)


def goal_view(workspace: Viewpoint, place: Place | None = None, width: int = 40) -> GoalView:
    """`width` is the room for each of two programs that stand side by side."""
    place, derivation = workspace.resolve(place)
    node, notation = derivation.at(place.path), workspace.notation
    goal, context, found = node.goal, node.goal.context, counterexample(node)
    left = right = type_ = ""
    parts: tuple[Term, ...] = ()
    rule = node.rule
    if isinstance(goal, Obligation):
        why = goal.why
        parts = conjuncts(goal.formula) if found and found.failing else ()
        rule = rule or (derivation.at(place.path[:-1]).rule if place.path else None)
    else:
        why = RULES[rule].figure.summary if rule else f"{goal.role} must have this type"
    if isinstance(goal, Typing):
        type_ = notation.type(goal.type, context)
        if goal.left is not goal.right and project(goal.left, BARE) is not project(goal.right, BARE):
            left, right = programs(goal, notation, width)
    failing = [part is (found and found.failing) for part in parts]
    marked = [Conjunct(notation.term(part, context), mark) for part, mark in zip(parts, failing, strict=True)]
    return GoalView(
        node.status,
        notation.judgment(goal),
        left,
        right,
        type_,
        notation.symbols(sentence(why)),
        tuple(marked) if len(marked) > 1 and any(failing) else (),
        tuple(line for note in _notes(node, found) for line in sentence(note).split("\n")),
        tuple(suggestions(workspace, place)),
        tuple(map(attempt_line, node.attempts)),
        figure(rule, notation) if rule else (),
        summary(workspace, place.declaration),
        tuple(caution.message for caution in workspace.cautions_about(place.declaration)),
    )


def _notes(node: Derivation, found: Counterexample | None) -> list[str]:
    if found:
        confirmed = ["running both sides on these values shows the declared type itself to be false"]
        return [*found.notes, *confirmed * found.confirmed]
    if node.status == "error" and node.attempts:
        return [f"the solver is missing or broken, which says nothing about this goal: {node.attempts[-1].reason}"]
    # One line stands beside its attempt. More is an account of how far search got.
    reasons = [attempt.reason for attempt in node.attempts if "\n" in attempt.reason]
    return reasons[-1].split("\n") if reasons and node.status == "unknown" else []


def sentence(text: str) -> str:
    """A first word that may be one of the user's names keeps its case."""
    capital = text.split(" ", 1)[0] in ("the", "this", "a", "an", "running", "with", "both", "search")
    return (text[0].upper() + text[1:] if capital else text) + ("" if text.endswith(".") or "\n" in text else ".")
