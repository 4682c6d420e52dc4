"""The engine's views, as coloured lines. What a short pane has room for comes first."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain

from rich.cells import cell_len
from rich.text import Text

from hoare2.views.context import ContextView, ValueRow
from hoare2.views.panes import GoalView, goal_view
from hoare2.workspace.places import Place
from hoare2.workspace.viewpoint import Viewpoint
from hoare2_tui.explorer.appearance import ERROR, FAINT, HEADING, KEY, mark
from hoare2_tui.explorer.background import Job
from hoare2_tui.explorer.bars import clickable
from hoare2_tui.explorer.highlighting import code
from hoare2_tui.explorer.lines import BLANK, Page, hanging, side_by_side, table

_SHORT_STATEMENT, _ROOMY = 3, 60


def _statement(view: GoalView, width: int) -> Iterator[Text]:
    if view.left or view.right:
        left, right = [Text("run 1", HEADING), code(view.left)], [Text("run 2", HEADING), code(view.right)]
        yield from side_by_side(left, right, width)
        yield from hanging(Text(":: ", "blue"), code(view.type), width)
    elif view.conjuncts:
        for part in view.conjuncts:
            lead = Text.assemble(mark("failed"), " ") if part.failing else Text("· ", FAINT)
            yield from hanging(lead, code(part.text) if part.failing else Text(part.text, FAINT), width)
    else:
        turnstile, _, rest = view.judgment.partition(" ")
        yield from hanging(Text(f"{turnstile} ", "blue"), code(rest), width)


def _prose(sentence: str, style: str, unicode: bool) -> Text:
    """What stands between backquotes is code, and is spelled as in the goal."""
    if unicode:
        sentence = sentence.replace("<1>", "₁").replace("<2>", "₂")
    parts = re.split(r"`([^`]+)`", sentence)
    return Text.assemble(*((part, f"{style} bold" if index % 2 else style) for index, part in enumerate(parts)))


def _explanation(view: GoalView, width: int, unicode: bool) -> Iterator[Text]:
    yield _prose(view.why, "italic", unicode)
    yield from (_prose(note, "yellow", unicode) for note in view.notes)
    for number, (command, reason) in enumerate(view.suggestions[:9], 1):
        advice = Text.assemble((command, "bold green"), "  ", _prose(reason, "none", unicode))
        yield from hanging(Text(f"[{number}] ", KEY), clickable(advice, f"follow({number})"), width)


def goal_page(workspace: Viewpoint, place: Place, width: int) -> Iterator[Text]:
    """A long statement comes after what is said of its failure, which it would push out of sight."""
    view = goal_view(workspace, place, (width - 3) // 2)
    statement, explanation = list(_statement(view, width)), _explanation(view, width, workspace.notation.unicode)
    late = len(statement) > _SHORT_STATEMENT and view.attempts and view.status != "proved"
    parts = chain(explanation, statement) if late else chain(statement, explanation)
    # Beside a proof, that it may prove nothing is the news. Beside a failure, it can wait.
    cautions = (Text(f"Warning: {text}", "yellow") for text in view.warnings)
    yield from chain(cautions, parts) if view.status == "proved" else chain(parts, cautions)
    yield from attempts(view.attempts)
    if view.figure:
        yield from (BLANK, *figure(view.figure, width))
    yield from (BLANK, Text(view.summary, FAINT))


def attempts(lines: Sequence[str]) -> Iterator[Text]:
    return (Text.assemble((f"attempt {number}  ", FAINT), line) for number, line in enumerate(lines, 1))


def figure(lines: Sequence[str], width: int) -> Iterator[Text]:
    """Where the figure is too wide, its lines start at the left and wrap, and its bar is cut."""
    *premises, bar, conclusion = lines
    if cell_len(bar) > width:
        premises, bar, conclusion = [line.strip() for line in premises], bar[-width:], conclusion.strip()
    return (Text(line, "cyan") for line in (*premises, bar, conclusion))


def context_page(view: ContextView, width: int) -> Iterator[Text]:
    """What this step added, and what its proof used, come before the rest, which may be long."""
    gap: list[Text] = []
    marked, rest = _assumptions(view, width, True), _assumptions(view, width, False)
    for section in (_counterexample(view.counterexample, width), marked, _ledger(view, width), rest):
        for first in section:
            yield from chain(gap, [first], section)
            gap = [BLANK]


def _counterexample(values: Sequence[ValueRow], width: int) -> Iterator[Text]:
    rows = []
    for name, runs in values:
        differs = len(set(filter(None, runs))) > 1
        cells = (Text(value, "bold yellow" if differs else "") for value in runs)
        rows.append([Text.assemble(("≠ " if differs else "  ", ERROR), name), *cells])
    if rows:
        yield from table(("Counterexample", "run 1", "run 2"), rows, width)


def _ledger(view: ContextView, width: int) -> Iterator[Text]:
    if view.budget:
        yield from hanging(Text("Budget  ", HEADING), code(view.budget), width)
    for draw in view.ledger:
        yield from _cost(draw.draw, draw.cost, width)
    if view.ledger:
        yield from hanging(Text("Left    ", HEADING), code(view.ledger[-1].left), width)


@lru_cache(1024)
def _cost(draw: str, cost: str, width: int) -> tuple[Text, ...]:
    return tuple(hanging(Text.assemble("  ", (draw, "bold"), (" costs ", FAINT)), code(cost), width))


def _assumptions(view: ContextView, width: int, marked: bool) -> Iterator[Text]:
    if marked and view.used is not None:
        yield from hanging(Text("The proof used  ", HEADING), Text(", ".join(view.used) or "no fact"), width)
    for variable in view.variables:
        if variable.added == marked:
            yield from _assumption("+" if marked else " ", "", variable.text, "", width)
    for fact in view.facts:
        sign = "-" if fact.hidden else "*" if fact.used else "+" if fact.added else " "
        if (sign != " ") == marked:
            yield from _assumption(sign, f"{fact.name}: ", fact.text, fact.reason, width)


@lru_cache(1024)
def _assumption(sign: str, name: str, formula: str, reason: str, width: int) -> tuple[Text, ...]:
    """Most of a context is that of the last goal too. A narrow pane gives a reason only where it takes no row."""
    text = Text(f"{formula} (hidden)", f"strike {FAINT}") if sign == "-" else code(formula)
    if reason and (cell_len(f"  {name}{formula}  {reason}") <= width or width > _ROOMY):
        text = Text.assemble(text, "  ", (reason, f"italic {FAINT}"))
    style = "bold cyan" if sign == "*" else "bold green"
    return tuple(hanging(Text.assemble((sign, style), " ", (name, style if sign == "*" else FAINT)), text, width))


def trial(workspace: Viewpoint, place: Place, job: Job) -> Page:
    """Runs `hoare2 test` on a declaration, which takes seconds."""
    from hoare2.semantics.falsification import falsify
    from hoare2_tui.running import report

    def progress(done: int, total: int) -> None:
        job.progress(f"{done} of {total}")

    finding = falsify(place.declaration, cancel=job.cancel, progress=progress, attempt=workspace.prover.attempt)
    return lambda width: map(_plotted, report(finding, width, workspace.notation.unicode))


def _plotted(line: str) -> Text:
    text = Text(line)
    for shade, colour in (("█+", FAINT), ("▒+", "cyan"), ("░+", "yellow")):
        text.highlight_regex(shade, colour)
    return text


def warnings(workspace: Viewpoint, width: int) -> Iterator[Text]:
    for warning in workspace.warnings or ["There is no warning."]:
        heading, *excerpt = map(Text, warning.split("\n"))
        for line in excerpt:  # wrapped, the carets would part from their line
            line.truncate(width)
        yield from (heading, *excerpt, BLANK)
    if workspace.stale:
        yield Text("Stale steps are kept, as another edit may make them fit. l lists them, to recall or drop.", FAINT)
