"""The panes as plain lines, for the shell."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, zip_longest

from hoare2.kernel.derivation import Derivation, Path
from hoare2.printing.goals import headings
from hoare2.views.context import ContextView
from hoare2.views.definitions import Meaning
from hoare2.views.ledger import Ledger
from hoare2.views.menu import MenuEntry
from hoare2.views.panes import GoalView, row, summary
from hoare2.workspace.places import Place, continues
from hoare2.workspace.viewpoint import Viewpoint


def table(rows: Sequence[Sequence[str]], between: str = "  ") -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for cells in rows:
        yield between.join(cell.ljust(width) for cell, width in zip(cells, widths, strict=True)).rstrip()


def _indented(lines: Iterable[str]) -> Iterator[str]:
    return (f"  {line}" for line in lines)


def outline(derivation: Derivation) -> Iterator[tuple[int, Path, Derivation]]:
    """Every node with its indentation and its path. The rest of a program stays at the level of its conclusion."""
    pending: list[tuple[int, Path, Derivation]] = [(0, (), derivation)]
    while pending:
        depth, path, node = entry = pending.pop()
        yield entry
        level = len(node.premises) - 1 if continues(node) else None
        pending += reversed([(depth + (i != level), (*path, i), premise) for i, premise in enumerate(node.premises)])


def position(workspace: Viewpoint, place: Place | None = None) -> str:
    place, derivation = workspace.resolve(place)
    node = derivation.at(place.path)
    return f"{place.declaration.name}, line {node.goal.span.line}: [{node.status}] {row(node, workspace.notation)}"


def declarations(workspace: Viewpoint) -> Iterator[str]:
    selected = workspace.place and workspace.place.declaration
    rows = [
        (">" if d is selected else " ", name, workspace.status(d), f"line {d.span.line}")
        for name, d in workspace.named.items()
    ]
    return table(rows)


def tally(workspace: Viewpoint) -> str:
    counts = Counter(map(workspace.status, workspace.declarations))
    return ", ".join(f"{count} {status}" for status, count in counts.items()) or "nothing to prove"


def status(workspace: Viewpoint) -> Iterator[str]:
    yield from (summary(workspace, declaration) for declaration in workspace.declarations)
    yield f"{tally(workspace)} ({workspace.session_status})"
    yield from workspace.warnings


def steps(workspace: Viewpoint) -> list[str]:
    return [fate.line for fate in workspace.fates.values()] or ["nothing is recorded"]


def tree(workspace: Viewpoint, place: Place | None) -> Iterator[str]:
    place, derivation = workspace.resolve(place)
    for depth, path, node in outline(derivation):
        yield f"{'>' if path == place.path else ' '} {'  ' * depth}[{node.status}] {row(node, workspace.notation)}"


def goal(view: GoalView) -> Iterator[str]:
    if view.left:
        lines = zip_longest(["run 1", *view.left.split("\n")], ["run 2", *view.right.split("\n")], fillvalue="")
        yield from table(list(lines), " | ")
        yield f":: {view.type}"
    else:
        yield view.judgment
    yield view.why
    yield from _indented(f"{'fails:' if part.failing else '      '} {part.text}" for part in view.conjuncts)
    yield from view.notes
    yield from (f"warning: {warning}" for warning in view.warnings)
    yield from (f"attempt {attempt}" for attempt in view.attempts)
    for command, reason, closes, _ in view.suggestions:
        yield f"try `{command}`: {reason}{' (this closes the goal)' * closes}"
    yield from ["", *_indented(view.figure)] if view.figure else ()


def context(view: ContextView) -> Iterator[str]:
    yield from (f"{'+' if variable.added else ' '} {variable.text}" for variable in view.variables)
    for fact in view.facts:
        mark = "*" if fact.used else "+" if fact.added else " "
        yield f"{mark} {fact.name}: {fact.text}  ({fact.reason}{'; hidden' * fact.hidden})"
    if view.folded:
        yield f"  and {view.folded}, which `facts` shows"
    yield from _ledger(view.ledger)
    if view.used is not None:
        yield f"the proof used: {', '.join(view.used) or 'no fact'}"
    if values := [(f"  {name}", *pair) for name, pair in view.counterexample]:
        yield from table([("counterexample", *headings(view.counterexample)), *values])


def _ledger(ledger: Ledger) -> Iterator[str]:
    if ledger.budget:
        yield f"budget: {ledger.budget}"
    yield from _indented(filter(None, [ledger.conversion]))
    if ledger.draws:
        columns = 5 if any(draw.shift for draw in ledger.draws) else 4
        cells = [("draw", "line", "cost", "left", "shift"), *((d.draw, str(d.line), *d[2:]) for d in ledger.draws)]
        yield from _indented(table([row[:columns] for row in cells]))
    for draw in ledger.next:
        yield f"  {draw.draw}{f', shifted by {draw.shift},' if draw.shift else ''} is to cost {draw.cost}"


def meanings(found: Iterable[Meaning]) -> Iterator[str]:
    for index, (name, where, text) in enumerate(found):
        yield from [""] * bool(index)
        yield from (f"{name}: {where}", *_indented(text.split("\n")))


def rules(entries: Iterable[MenuEntry]) -> Iterator[str]:
    for group, members in groupby(entries, lambda entry: entry.group):
        yield group
        for entry in members:
            if entry.reason:
                yield f"  - {entry.rule}: {entry.reason}"
            else:
                yield f"  + {entry.rule}{' (now)' * entry.current}: {entry.summary}"
                if entry.asks:
                    yield f"      it takes {entry.asks}" + (
                        f"; by default {entry.proposal}" * bool(entry.premises and entry.proposal)
                    )
                yield from (f"      {number}. {premise}" for number, premise in enumerate(entry.premises, 1))
