"""A file's report as text: a line for each declaration, then each obligation that is not proved."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Mapping, Sequence

from hoare2.kernel.goals import SAME_BRANCH, Typing
from hoare2.report import DeclarationReport, FileReport, ObligationReport
from hoare2.sessions.traces import RecordedStep, drop_command
from hoare2.syntax.diagnostics import excerpt, harmless

_COLOURS = {"verified": 32, "failed": 31, "unknown": 33, "admitted": 33, "blocked": 33}
_CELL = 36
_SHOWN = 5
"""Obligations shown for one declaration. The later ones tend to follow from the first."""


def _painted(status: str, text: str) -> str:
    plain = not sys.stdout.isatty() or os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    return text if plain else f"\x1b[{_COLOURS[status]}m{text}\x1b[0m"


def summary(statuses: Mapping[str, int]) -> str:
    parts = [_painted(status, f"{statuses[status]} {status}") for status in _COLOURS if statuses.get(status)]
    return ", ".join(parts) or "nothing to check"


def file_lines(report: FileReport, search_path: Sequence[str] = ()) -> Iterator[str]:
    yield harmless(report.path)
    width = min(24, max((len(declaration.name) for declaration in report.declarations), default=0))
    for declaration in report.declarations:
        status = _painted(declaration.status, declaration.status.ljust(8))
        yield f"  {status}  {harmless(declaration.name).ljust(width)}  {harmless(_remark(declaration))}".rstrip()
    for declaration in report.declarations:
        if declaration.status not in ("verified", "blocked"):
            unproved = [obligation for obligation in declaration.obligations if obligation.status != "proved"]
            unproved.sort(key=lambda obligation: obligation.status != "failed")
            for obligation in unproved[:_SHOWN]:
                yield from ("", *_obligation_lines(declaration, obligation))
                yield from _step_lines(obligation.step, report.path, search_path) if obligation.step else ()
            if len(unproved) > _SHOWN:
                yield f"\n{len(unproved) - _SHOWN} more in {harmless(declaration.name)}; the explorer shows them all."
            if declaration.advice:
                yield from ("", harmless(f"{declaration.name}: {declaration.advice}."))
    if not report.verified:
        yield ""


def _remark(declaration: DeclarationReport) -> str:
    if declaration.status == "blocked":
        return f"by {', '.join(declaration.blocked_by)}"
    if declaration.status in ("verified", "admitted") and declaration.rests_on:
        return f"rests on {', '.join(declaration.rests_on)}"
    return ""


def _obligation_lines(declaration: DeclarationReport, obligation: ObligationReport) -> Iterator[str]:
    goal, found = obligation.node.goal, obligation.counterexample
    place = harmless(f"{goal.span.source.path}:{obligation.line}:{obligation.column}")
    said = harmless(f"in {declaration.name}, {obligation.why} ({obligation.rule})")
    yield f"{place}: {_painted(obligation.status, obligation.status)}: {said}"
    yield excerpt(goal.span)
    yield f"  goal: {harmless(obligation.goal)}"
    if found:
        if found.failing and (part := obligation.phrased(found.failing)) != obligation.goal:
            yield f"  this part fails: {harmless(part)}"
        yield from _table(found.values)
        yield from (f"  {harmless(line)}" for note in found.notes for line in note.split("\n"))
    elif obligation.attempt and obligation.attempt.reason:
        yield from (f"  {harmless(line)}" for line in f"undecided: {obligation.attempt.reason}".split("\n"))
    if found and found.confirmed:
        yield "  Confirmed by running both sides: the claim itself is false."
    elif goal.label == SAME_BRANCH and not (obligation.step and obligation.step.at_fault):
        branching = obligation.parent and obligation.parent.goal
        written = isinstance(branching, Typing) and "sync" in (branching.left.data, branching.right.data)
        yield f"  ACase lets the runs take different branches: {'drop `sync`, or ' * written}press r in the explorer."


def _step_lines(step: RecordedStep, path: str, search_path: Sequence[str]) -> Iterator[str]:
    which = f"step {step.number} of {step.session}, `{step.text}`"
    if step.at_fault:
        yield harmless(f"  This is because of {which}: the proof does better without it.")
    else:
        yield harmless(f"  This lies under {which}.")
    yield harmless(f"  To drop the step: {drop_command(path, step.session, step.number, search_path)}")


def _table(values: Mapping[str, str]) -> Iterator[str]:
    from hoare2.printing.goals import headings, run_beside_run

    rows = list(run_beside_run(values))
    table = [("counterexample", *headings(rows)), *((f"  {name}", *runs) for name, runs in rows)]
    widths = [max(len(row[column]) for row in table if len(row[column]) <= _CELL) for column in (0, 1)]
    for name, one, *others in table if values else ():
        two = "".join(others)
        if not others or (len(one) <= widths[1] and len(name) <= widths[0]):
            yield harmless(f"  {name.ljust(widths[0])}  {one.ljust(widths[1])}  {two}".rstrip())
        else:
            apart = [f"run {run}: {value}" for run, value in enumerate((one, two), 1) if value]
            runs = [f"both runs: {one}"] if one == two else apart
            yield from (
                harmless(f"  {label.ljust(widths[0])}  {run}") for label, run in zip((name, ""), runs, strict=False)
            )
