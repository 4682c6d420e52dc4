"""What every format shows. Its texts are single lines, with nothing in them that a terminal would obey."""

from __future__ import annotations

import os
from typing import NamedTuple

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import Obligation
from hoare2.logic.terms import Declaration
from hoare2.printing.notation import Notation
from hoare2.syntax.diagnostics import harmless
from hoare2.views.listings import outline
from hoare2.views.menu import additions
from hoare2.views.panes import arguments, counterexample, summary
from hoare2.workspace.viewpoint import Viewpoint


class Node(NamedTuple):
    number: int
    depth: int
    status: str
    rule: str
    label: str
    line: int
    added: tuple[str, ...]
    """The variables and facts that it has beyond its conclusion."""

    judgment: str
    notes: tuple[str, ...]
    premises: tuple[int, ...]


class Document(NamedTuple):
    title: str
    summary: str
    source: tuple[str, ...]
    nodes: tuple[Node, ...]
    """Numbered from 1, conclusions before their premises."""


def document(workspace: Viewpoint, declaration: Declaration) -> Document:
    derivation, notation, span = workspace.derivations[declaration], workspace.notation, declaration.span
    nodes, conclusions = [], {1: derivation.goal}
    for number, (depth, _, node) in enumerate(outline(derivation), 1):
        premises, following, goal = [], number + 1, node.goal
        for premise in node.premises:
            premises.append(following)
            conclusions[following] = goal
            following += premise.size
        nodes.append(
            Node(
                number,
                depth,
                node.status,
                harmless(f"{node.rule or ''} {arguments(node, notation)}".strip()),
                harmless(notation.symbols(goal.label)),
                goal.span.line,
                tuple(map(harmless, additions(goal, conclusions.pop(number), notation))),
                harmless(notation.judgment(goal)),
                tuple(map(harmless, _notes(node, notation))),
                tuple(premises),
            )
        )
    title = harmless(f"{declaration.name} in {os.path.basename(span.source.path)}")
    source = tuple(map(harmless, span.text.split("\n")))
    return Document(title, harmless(summary(workspace, declaration)), source, tuple(nodes))


def _notes(node: Derivation, notation: Notation) -> list[str]:
    notes = [notation.symbols(node.goal.why)] if isinstance(node.goal, Obligation) and not node.rule else []
    notes += [f"proved by {attempt.solver}" for attempt in node.attempts if attempt.result == "proved"][:1]
    if found := counterexample(node):
        values = ", ".join(f"{name} = {value}" for name, value in found.values.items())
        notes += [f"counterexample: {values}"] * bool(values) + list(found.notes)
    return notes
