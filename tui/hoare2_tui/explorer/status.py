"""What the lines above and below the panes say."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache
from pathlib import PurePath
from time import monotonic

from rich.text import Text

from hoare2.syntax.diagnostics import counted
from hoare2.workspace.viewpoint import PENDING
from hoare2.workspace.workspace import Workspace
from hoare2_tui.explorer.appearance import ERROR, FAINT, KEY, marked
from hoare2_tui.explorer.background import Job
from hoare2_tui.explorer.bars import clickable, key_line
from hoare2_tui.explorer.keys import ALL_KEYS, spelled

_ORDER = ("verified", "failed", "unknown", "admitted", "blocked", "error", PENDING)
_QUIET_SECONDS = 0.2
_SPINNER = "|/-\\"
_KEYS = {
    "proving": "next rules hint edit undo step auto solver show write steps reopen smt test search zoom",
    "playing": "play forward back next smt search zoom",
    "mending": "edit next previous zoom",
}


def verdicts(workspace: Workspace) -> Text:
    counts = Counter(map(workspace.status, workspace.declarations))
    tally = (marked(status, f"{counts[status]} {status}") for status in _ORDER if counts[status])
    errors = [marked("failed", counted(len(workspace.errors), "error"))] * bool(workspace.errors)
    return Text("  ").join([Text(f"{PurePath(workspace.path).name} ", "bold"), *errors, *tally])


def settings(workspace: Workspace) -> Text:
    solver, warnings = PurePath(workspace.prover.solvers[0].split()[0]).name, len(workspace.warnings)
    parts = [clickable(Text(counted(warnings, "warning"), KEY), "warnings")] if warnings else []
    parts += [
        Text(solver),
        clickable(Text(workspace.session_status, ERROR if workspace.session.trouble else ""), "steps"),
    ]
    return Text(" · ").join(parts)


def mode(workspace: Workspace) -> str:
    return "mending" if workspace.unread else "playing" if workspace.playback else "proving"


@cache
def footer(mode: str, playing: bool, width: int) -> tuple[Text, Text]:
    """As many keys as fit, the most used first, and then those that always show."""

    def keys(names: Sequence[str]) -> Text:
        words = {"play": "pause" if playing else "play"}
        return key_line((spelled(ALL_KEYS[n].key), words.get(n, n), ALL_KEYS[n].action) for n in names)

    names, always = _KEYS[mode].split(), keys(("help", "quit"))
    lines = (keys(names[:count]) for count in range(len(names), 0, -1))
    return next((line for line in lines if line.cell_len + always.cell_len + 4 <= width), Text()), always


def progress(jobs: Sequence[Job], message: Text) -> Text | None:
    """The oldest job, once it has taken long enough to be waited for, after anything said meanwhile."""
    job = next((job for job in jobs if not job.cancel.is_set()), None)
    if job is None or (seconds := monotonic() - job.started) < _QUIET_SECONDS:
        return None
    waiting = sum(not other.cancel.is_set() for other in jobs) - 1
    words = filter(
        None,
        [
            not job.detail.startswith(job.title) and job.title,
            job.detail,
            f"{seconds:.0f} s",
            waiting and f"{waiting} more waiting",
        ],
    )
    line = Text.assemble(
        (_SPINNER[int(seconds * 8) % 4], KEY), " ", " · ".join(map(str, words)), ("  Esc", KEY), " cancels"
    )
    return Text("\n").join([message, line]) if message else line


def advice(workspace: Workspace, width: int) -> Text:
    """For when there is nothing else to say."""
    if workspace.unread:
        return Text("The file is checked as soon as it is saved without errors.", FAINT)
    if warnings := workspace.warnings:
        first = Text(warnings[0].partition("\n")[0].replace(f"{workspace.path}:", "line ", 1), "yellow")
        key = Text.assemble(("  w", KEY), " reads the warnings")
        first.truncate(max(width, 2 * width - 2 * key.cell_len), overflow="ellipsis")
        return clickable(Text.assemble(first, key), "warnings")
    statuses = set(map(workspace.status, workspace.declarations))
    return Text("Every declaration is verified." if statuses == {"verified"} else "", FAINT)
