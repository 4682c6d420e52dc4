"""What every format shows. Its texts are single lines, with nothing in them that a terminal would obey."""

from __future__ import annotations

import os
from typing import NamedTuple

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import Obligation
from hoare2.logic.terms import Declaration
from hoare2.printing.goals import headings, run_beside_run
from hoare2.printing.notation import Notation
from hoare2.syntax.diagnostics import harmless
from hoare2.syntax.source import Span
from hoare2.views.listings import outline
from hoare2.views.menu import additions, stands_apart
from hoare2.views.panes import arguments, counterexample, sentence, summary
from hoare2.workspace.viewpoint import Viewpoint


class Node(NamedTuple):
    number: int
    depth: int
    status: str
    rule: str
    label: str
    line: int
    added: tuple[str, ...]
    """The variables and facts that it has beyond its conclusion; or all that it has, if it stands `apart`."""

    apart: bool
    judgment: str
    notes: tuple[str, ...]
    premises: tuple[int, ...]
    values: tuple[tuple[str, ...], ...]
    """The counterexample as a table, with its headings."""

    place: tuple[int, int]
    """For a leaf that is not proved, where its text starts and ends in the document's source."""

    @property
    def context(self) -> list[str]:
        lead = ["knowing only what is declared" + ", and" * bool(self.added)] * self.apart
        return [*lead, *(f"+ {added}" for added in self.added)]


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
        premises, following, goal, conclusion = [], number + 1, node.goal, conclusions.pop(number)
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
                tuple(map(harmless, additions(goal, conclusion, notation))),
                stands_apart(goal, conclusion),
                harmless(notation.judgment(goal)),
                tuple(harmless(line) for note in _notes(node, notation) for line in note.split("\n")),
                tuple(premises),
                _values(node),
                _within(span, goal.span) if node.status != "proved" and not node.premises else (0, 0),
            )
        )
    title = harmless(f"{declaration.name} in {os.path.basename(span.source.path)}")
    source = tuple(map(harmless, span.text.split("\n")))
    verdict = "; ".join(filter(None, [summary(workspace, declaration), workspace.advice.get(derivation)]))
    return Document(title, harmless(verdict), source, tuple(nodes))


def _within(whole: Span, part: Span) -> tuple[int, int]:
    def offset(end: int) -> int:
        return len("\n".join(map(harmless, whole._replace(end=end).text.split("\n"))))

    return (offset(part.start), offset(part.end)) if whole.holds(part) else (0, 0)


def _notes(node: Derivation, notation: Notation) -> list[str]:
    notes = [notation.symbols(sentence(node.goal.why))] if isinstance(node.goal, Obligation) and not node.rule else []
    notes += [f"proved by {attempt.solver}" for attempt in node.attempts if attempt.result == "proved"][:1]
    if found := counterexample(node):
        return [*notes, *found.notes]
    return notes + [attempt.reason for attempt in node.attempts if attempt.reason and node.status == "unknown"][-1:]


def _values(node: Derivation) -> tuple[tuple[str, ...], ...]:
    rows = list(run_beside_run(found.values)) if (found := counterexample(node)) else []
    table = [("counterexample", *headings(rows)), *((name, *runs) for name, runs in rows)]
    return tuple(tuple(map(harmless, row)) for row in table) if rows else ()
