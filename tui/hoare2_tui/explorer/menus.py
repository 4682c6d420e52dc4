"""The choices of the menus of rules, solvers and recorded steps. Taking one runs a command line."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from rich.text import Text

from hoare2.sessions.fates import AT_FAULT, FITS, MOVED, STALE, Fate
from hoare2.views.definitions import Meaning
from hoare2.views.menu import MenuEntry
from hoare2.views.panes import goal_view
from hoare2.workspace.workspace import Place, Workspace
from hoare2_tui.explorer.appearance import ERROR, FAINT, HEADING
from hoare2_tui.explorer.dialogs import Choice
from hoare2_tui.explorer.highlighting import code
from hoare2_tui.explorer.lines import BLANK
from hoare2_tui.explorer.pages import attempts, figure, premises, prose

Run = Callable[[str], object]
_PATIENCE = 6
_STYLES = {FITS: "", MOVED: "", STALE: "yellow", AT_FAULT: ERROR}


def rules(
    entries: Sequence[MenuEntry], advised: Sequence[str], proved: bool, run: Run, ask: Callable[[MenuEntry], object]
) -> tuple[list[Choice], int]:
    """Those that apply come first. The cursor starts on the rule that proved the goal, or one advised or untried."""
    entries = sorted(entries, key=lambda entry: bool(entry.reason))
    choices = [
        Choice(f"{entry.group}, not here", _label(entry), partial(_preview, entry), None)
        if entry.reason
        else Choice(
            entry.group,
            _label(entry),
            partial(_preview, entry),
            partial(ask, entry) if entry.asks else partial(run, entry.command),
        )
        for entry in entries
    ]

    def rank(entry: MenuEntry) -> tuple[bool, ...]:
        proposes = bool(entry.asks and entry.premises)
        return bool(entry.reason), entry.command not in advised, entry.current != proved, not proposes, bool(entry.asks)

    return choices, entries.index(min(entries, key=rank))


def _label(entry: MenuEntry) -> Text:
    if entry.reason:
        return Text(f"- {entry.rule}", FAINT)
    return Text.assemble(
        ("+ ", "green"), (entry.rule, "bold"), (" …" * bool(entry.asks), FAINT), (" (now)" * entry.current, "yellow")
    )


def _preview(entry: MenuEntry, width: int) -> Iterator[Text]:
    yield from (Text.assemble((entry.rule, "bold"), "  ", prose(entry.summary, "none", False)), BLANK)
    if entry.reason:
        yield Text.assemble(("It does not apply: ", ERROR), prose(entry.reason, "none", False))
    elif entry.asks:
        yield prose(f"Enter asks for {entry.asks}.", "green", False)
        if entry.premises:
            yield Text.assemble(
                ("With ", HEADING), code(entry.proposal or "search's"), (" it leaves to prove", HEADING)
            )
    else:
        yield Text("It leaves to prove" if entry.premises else "It leaves nothing to prove.", HEADING)
    yield from premises(entry.premises, width)
    yield from (BLANK, *figure(entry.figure, width))


def solvers(workspace: Workspace, place: Place, run: Run, ask: Callable[[], object]) -> tuple[list[Choice], int]:
    """Each solver with the usual limit and with a longer one. The cursor starts on one that was not tried."""
    view, usual, names = goal_view(workspace, place), workspace.prover.timeout, workspace.prover.solver_names

    def page(line: str, width: int) -> Iterator[Text]:
        yield from (Text(line, "bold"), BLANK, code(view.judgment), *attempts(view.attempts))

    lines = [("Usual limit", f"{name}, {usual:g} s", f"solver {name}") for name in names]
    longer = f"{min(usual * _PATIENCE, 3600):g}"
    lines += [("Longer", f"{name}, {longer} s", f"solver {name} {longer}") for name in names]
    choices = [Choice(group, Text(label), partial(page, line), partial(run, line)) for group, label, line in lines]
    choices.append(Choice("Other", Text("type a limit"), partial(page, "solver NAME SECONDS"), ask))
    tried = {attempt.solver for attempt in workspace.node(place).attempts}
    return choices, next((index for index, name in enumerate(names) if name not in tried), len(names))


def names(meanings: Sequence[Meaning], ask: Callable[[], object]) -> tuple[list[Choice], int]:
    def page(meaning: Meaning, width: int) -> Iterator[Text]:
        yield from (Text.assemble((meaning.name, "bold"), "  ", (meaning.where, FAINT)), BLANK, code(meaning.text))

    def any_name(width: int) -> Iterator[Text]:
        yield Text("Enter asks for any name: of this file, of the prelude, of a type or of a rule.")

    choices = [Choice("In the goal", Text(meaning.name), partial(page, meaning), ask) for meaning in meanings]
    return [*choices, Choice("Other", Text("type a name"), any_name, ask)], 0


def steps(fates: Sequence[Fate], run: Run, go: Callable[[Fate], object]) -> tuple[list[Choice], int]:
    """The cursor starts on the first step that draws a warning, or else on the last."""
    choices = [
        Choice(
            fate.step.declaration,
            Text(f"{fate.number}. {fate.step.text}", _STYLES.get(fate.kind, FAINT)),
            partial(_account, fate),
            partial(go, fate),
            {"d": partial(run, f"drop {fate.number}"), "r": partial(run, f"recall {fate.number}")},
        )
        for fate in fates
    ]
    return choices, next((index for index, fate in enumerate(fates) if fate.warning), len(fates) - 1)


def _account(fate: Fate, width: int) -> Iterator[Text]:
    yield from (code(fate.step.text), BLANK)
    yield Text.assemble(
        (fate.kind.capitalize(), f"bold {_STYLES.get(fate.kind, '')}"), fate.detail and f"  {fate.detail}"
    )
    if fate.step.sketch:
        yield from (BLANK, Text("It was taken at", HEADING), code(fate.step.sketch))
    if fate.kind == STALE:
        yield from (BLANK, Text("To take it elsewhere, select that goal first. Then r lets you edit it.", FAINT))
