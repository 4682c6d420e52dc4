"""`hoare2 check`."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial
from time import monotonic
from typing import NamedTuple

from hoare2.report import FORMAT, check_file
from hoare2.sessions import SUFFIX
from hoare2.syntax.diagnostics import InputError, counted, harmless, render
from hoare2.threads import deeply
from hoare2.verdicts.prover import Prover
from hoare2_tui.failures import BROKEN, explained
from hoare2_tui.findings import file_lines, summary
from hoare2_tui.workers import MOST_ITEMS, shared_out

_QUIET_SECONDS = 0.3


def prover_for(options: Namespace) -> Prover:
    try:
        return Prover(options.solver, options.timeout, options.jobs, dump=options.dump_smt)
    except OSError as problem:
        raise InputError(None, f"--dump-smt cannot use this folder: {problem.strerror}", options.dump_smt) from None


def session_of(path: str, options: Namespace) -> str | None:
    return None if options.no_session else str(options.session or path + SUFFIX)


class _Progress:
    """One line on a terminal, once a file has taken long enough to be waited for."""

    def __init__(self, path: str) -> None:
        self._name = harmless(os.path.basename(path))[:40]
        self._started = monotonic()
        self._shown = False

    def __call__(self, answered: int, total: int) -> None:
        if sys.stderr.isatty() and monotonic() - self._started > _QUIET_SECONDS:
            self._shown = True
            print(f"\r\x1b[K{self._name}: {answered} of {total} obligations", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


class _Outcome(NamedTuple):
    """What is printed for one file, as plain data that can come from another process."""

    status: int
    complaints: list[str]
    output: str
    statuses: list[str]
    warnings: int = 0


def _outcome(path: str, prover: Prover, options: Namespace) -> _Outcome:
    progress = _Progress(path)
    try:
        session = session_of(path, options)
        report = check_file(path, prover, options.search_path, session, progress, named=bool(options.session))
        status = report.exit_status(options.allow_assume, options.strict)
        if options.json:
            import json

            return _Outcome(status, [], json.dumps(report.to_json()), [])
        complaints = [*(render(warning, "warning") for warning in report.cautions), *map(render, report.refusals)]
        output = "" if report.errors else "\n".join(file_lines(report, options.search_path))
        statuses = [declaration.status for declaration in report.declarations]
        return _Outcome(status, complaints, output, statuses, len(report.warnings))
    except Exception as failure:
        status, message = explained(failure)
        return _Outcome(status, [message], "", [])
    finally:
        progress.clear()


def _outcomes(numbers: Iterable[int], options: Namespace) -> Iterator[tuple[int, _Outcome]]:
    with closing(prover_for(options)) as prover:
        prover.warm()
        for number in numbers:
            yield number, deeply(partial(_outcome, options.files[number], prover, options))


def _in_parallel(options: Namespace, workers: int) -> list[_Outcome]:
    """The largest files go first, so that the workers finish together."""
    sizes = [os.path.getsize(path) if os.path.isfile(path) else 0 for path in options.files]
    order = sorted(range(len(sizes)), key=lambda number: -sizes[number])
    each = Namespace(**{**vars(options), "jobs": options.jobs // workers})
    shares = shared_out(order, lambda taken: [(n, *outcome) for n, outcome in _outcomes(taken, each)], workers)
    return [_Outcome(*fields) for _, *fields in sorted(entry for share in shares for entry in share)]


def check(options: Namespace) -> int:
    count, seen = len(options.files), []
    workers = 1 if options.dump_smt or count > MOST_ITEMS else min(count, options.jobs, os.cpu_count() or 1)
    for outcome in _in_parallel(options, workers) if workers > 1 else (o for _, o in _outcomes(range(count), options)):
        seen.append(outcome)
        for complaint in outcome.complaints:
            print(complaint, file=sys.stderr)
        if outcome.status == BROKEN:
            return BROKEN
        if outcome.output and not options.json:
            print(outcome.output)
    if options.json:
        print(f'{{"format": {FORMAT}, "files": [{", ".join(outcome.output for outcome in seen)}]}}')
    elif any(outcome.output for outcome in seen):
        line = summary(Counter(status for outcome in seen for status in outcome.statuses))
        if warnings := sum(outcome.warnings for outcome in seen):
            line += f"; {counted(warnings, 'warning')}{', which --strict does not allow' * options.strict}"
        print(line)
    return max(outcome.status for outcome in seen)
