"""The engine's views, as coloured lines. What a short pane has room for comes first."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain

from rich.cells import cell_len
from rich.text import Text

from hoare2.kernel.goals import Typing
from hoare2.printing.goals import headings
from hoare2.printing.notation import Notation
from hoare2.syntax.diagnostics import InputError, counted, render
from hoare2.views.context import ContextView, ValueRow
from hoare2.views.ledger import Ledger
from hoare2.views.panes import GoalView, goal_view, programs
from hoare2.workspace.places import Place
from hoare2.workspace.viewpoint import Viewpoint
from hoare2.workspace.writing import Writing
from hoare2_tui.explorer.appearance import ERROR, FAINT, HEADING, KEY, mark
from hoare2_tui.explorer.background import Job
from hoare2_tui.explorer.bars import clickable
from hoare2_tui.explorer.highlighting import code
from hoare2_tui.explorer.lines import BLANK, Page, hanging, side_by_side, table, wrapped

_BRIEF, _ROOMY = 3, 60


def _two_programs(view: GoalView, goal: Typing, notation: Notation, width: int) -> Iterator[Text]:
    """Side by side, unless that squeezes them into many more rows than one above the other."""
    leads = [Text(f"run {run} ", HEADING) for run in (1, 2)]
    beside = list(side_by_side([leads[0], code(view.left)], [leads[1], code(view.right)], width))
    texts = programs(goal, notation, width - leads[0].cell_len)
    above = [line for lead, text in zip(leads, texts, strict=True) for line in hanging(lead, code(text), width)]
    yield from beside if len(beside) <= len(above) + 1 else above
    yield from hanging(Text(":: ", "blue"), code(view.type), width)


def _statement(view: GoalView, width: int) -> Iterator[Text]:
    if view.conjuncts:
        for part in view.conjuncts:
            lead = Text.assemble(mark("failed"), " ") if part.failing else Text("· ", FAINT)
            yield from hanging(lead, code(part.text) if part.failing else Text(part.text, FAINT), width)
    else:
        turnstile, _, rest = view.judgment.partition(" ")
        yield from hanging(Text(f"{turnstile} ", "blue"), code(rest), width)


def prose(sentence: str, style: str, unicode: bool) -> Text:
    """What stands between backquotes is code, and is spelled as in the goal."""
    if unicode:
        sentence = sentence.replace("<1>", "₁").replace("<2>", "₂")
    parts = re.split(r"`([^`]+)`", sentence)
    return Text.assemble(*((part, f"{style} bold" if index % 2 else style) for index, part in enumerate(parts)))


def _explanation(view: GoalView, width: int, unicode: bool) -> Iterator[Text]:
    """A move that is known to work comes before the notes, which would push it out of sight."""
    notes, moves = [prose(note, "yellow", unicode) for note in view.notes], list[Text]()
    for number, (command, reason, closes, _) in enumerate(view.suggestions[:9], 1):
        sign = Text("✓ closes this goal: ", "green") if closes else Text()
        advice = Text.assemble((command, "bold green"), "  ", sign, prose(reason, "none", unicode))
        moves += hanging(Text(f"[{number}] ", KEY), clickable(advice, f"follow({number})"), width)
    yield prose(view.why, "italic", unicode)
    sure = any(suggestion.closes or suggestion.advised for suggestion in view.suggestions)
    yield from (*moves, *notes) if sure else (*notes, *moves)


def _cut(lines: list[Text], width: int) -> list[Text]:
    if len(lines) <= _BRIEF:
        return lines
    last = lines[_BRIEF - 1].copy()
    last.truncate(width - 2)
    return [*lines[: _BRIEF - 1], Text.assemble(last, (" …", FAINT))]


def goal_page(workspace: Viewpoint, place: Place, width: int) -> Iterator[Text]:
    """Of a long statement that fails, the start of what fails comes first, and the whole after what is said of it."""
    view = goal_view(workspace, place, (width - 3) // 2)
    goal, notation = workspace.node(place).goal, workspace.notation
    apart = _two_programs(view, goal, notation, width) if isinstance(goal, Typing) and view.left else None
    statement, explanation = list(apart or _statement(view, width)), _explanation(view, width, notation.unicode)
    parts = chain(statement, explanation)
    if len(statement) > _BRIEF and view.attempts and view.status != "proved":
        failing = view._replace(conjuncts=tuple(part for part in view.conjuncts if part.failing))
        parts = chain(_cut(list(_statement(failing, width)), width), explanation, [BLANK], statement)
    # Beside a proof, that it may prove nothing is the news. Beside a failure, it can wait.
    cautions = (prose(f"Warning: {text}", "yellow", False) for text in view.warnings)
    yield from chain(cautions, parts) if view.status == "proved" else chain(parts, cautions)
    yield from attempts(view.attempts)
    if view.figure:
        yield from (BLANK, *figure(view.figure, width))
    yield from (BLANK, Text(view.summary, FAINT))


def premises(lines: Sequence[str], width: int) -> Iterator[Text]:
    for number, premise in enumerate(lines, 1):
        yield from hanging(Text(f"{number}. ", FAINT), code(premise), width)


def attempts(lines: Sequence[str]) -> Iterator[Text]:
    return (Text.assemble((f"attempt {number}  ", FAINT), line) for number, line in enumerate(lines, 1))


def figure(lines: Sequence[str], width: int) -> Iterator[Text]:
    """Where the figure is too wide, its lines start at the left and wrap, and its bar is cut."""
    *premises, bar, conclusion = lines
    if cell_len(bar) > width:
        premises, bar, conclusion = [line.strip() for line in premises], bar[-width:], conclusion.strip()
    return (Text(line, "cyan") for line in (*premises, bar, conclusion))


def context_page(view: ContextView, width: int) -> Iterator[Text]:
    """What is left of the budget, what this step added and what its proof used come before the rest, which is long."""
    ledger, gap = view.ledger, list[Text]()
    left = list(wrapped(Text.assemble(("Left " if ledger.draws else "Budget ", HEADING), code(ledger.left)), width))
    yield from _cut(left, width) if ledger.budget else ()
    marked, rest = _assumptions(view, width, True), _assumptions(view, width, False)
    spent = chain(_ledger(ledger, width), left if len(left) > _BRIEF else ())
    # A shift and a conversion show nowhere else, so they come sooner.
    news = ledger.conversion or any(draw.shift for draw in (*ledger.draws[-1:], *ledger.next))
    for section in (_counterexample(view.counterexample, width), *((spent, marked) if news else (marked, spent)), rest):
        for first in section:
            yield from chain(gap, [first], section)
            gap = [BLANK]


def _counterexample(values: Sequence[ValueRow], width: int) -> Iterator[Text]:
    rows = []
    for name, both in values:
        differs = len(set(filter(None, both))) > 1
        cells = (Text(value, "bold yellow" if differs else "") for value in both)
        rows.append([Text.assemble(("≠ " if differs else "  ", ERROR), name), *cells])
    if not rows:
        return
    title, runs = "Counterexample", headings(values)
    lines = list(table((title, *runs), rows, width))
    # Long values need the room more than the title does, which then takes a row of its own.
    yield from lines if len(lines) == len(rows) + 1 else (Text(title, HEADING), *table(("", *runs), rows, width))


def _ledger(ledger: Ledger, width: int) -> Iterator[Text]:
    if ledger.draws:
        yield from hanging(Text("Budget ", HEADING), code(ledger.budget), width)
    if ledger.conversion:
        yield from hanging(Text("  "), code(ledger.conversion), width)
    for draw in ledger.draws:
        yield from _cost(draw.draw, "costs", draw.cost, draw.shift, width)
    for draw in ledger.next:
        yield from _cost(draw.draw, "is to cost", draw.cost, draw.shift, width)


@lru_cache(1024)
def _cost(draw: str, verb: str, cost: str, shift: str, width: int) -> tuple[Text, ...]:
    shifted = Text.assemble((", shifted by ", FAINT), code(shift), (",", FAINT)) if shift else Text()
    return tuple(hanging(Text("  "), Text.assemble((draw, "bold"), shifted, (f" {verb} ", FAINT), code(cost)), width))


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
    if view.folded and not marked:
        folded = Text.assemble(prose(view.folded, FAINT, False), ("  f", KEY), (" shows", FAINT))
        yield from hanging(Text("▸ ", "blue"), clickable(folded, "command('facts')"), width)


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


def _diagnostic(text: str, style: str, width: int) -> Iterator[Text]:
    heading, *excerpt = text.split("\n")
    yield Text(heading, style)
    for line in map(Text, excerpt):  # wrapped, the carets would part from their line
        line.truncate(width)
        yield line
    yield BLANK


def errors(found: Sequence[InputError], width: int) -> Iterator[Text]:
    return (line for error in found for line in _diagnostic(render(error), ERROR, width))


def change(writing: Writing, more: int, width: int) -> Iterator[Text]:
    """`more` is the number of found lemmas that could be written too."""
    lines = writing.change
    yield Text(f"Enter writes {writing.contents}." if lines else "There is nothing to write.", "bold")
    yield from (prose(f"{sentence}.", "none", False) for sentence in writing.account)
    yield from [Text(f"l also writes {counted(more, 'lemma')} that search found.")] * bool(more)
    for line in lines:
        style = {"+": "bold green", "-": "red"}.get(line[0], "")
        yield from [BLANK] if line[0] == "@" else hanging(Text(f"{line[0]} ", style), Text(line[1:], style), width)


def warnings(workspace: Viewpoint, width: int) -> Iterator[Text]:
    yield from errors(workspace.errors, width)
    for warning in workspace.warnings or ["There is no warning."] * (not workspace.errors):
        yield from _diagnostic(warning, "", width)
    if workspace.stale:
        yield Text("Stale steps are kept, as another edit may make them fit. l lists them, to recall or drop.", FAINT)
