"""`hoare2 check`."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from collections import Counter
from time import monotonic

from hoare2.proof.prover import Prover
from hoare2.proof.report import FORMAT, FileReport, check_file
from hoare2.proof.threads import deeply
from hoare2.syntax.diagnostics import InputError, harmless, render
from hoare2_tui.findings import file_lines, summary

_QUIET_SECONDS = 0.3


def prover_for(options: Namespace) -> Prover:
    if options.dump_smt:
        try:
            os.makedirs(options.dump_smt, exist_ok=True)
        except OSError as problem:
            raise InputError(None, f"--dump-smt cannot use this folder: {problem.strerror}", options.dump_smt) from None
    return Prover(options.solver, options.timeout, options.jobs, dump=options.dump_smt)


def session_of(path: str, options: Namespace) -> str | None:
    return None if options.no_session else str(options.session or f"{path}.session")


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


def _checked(path: str, prover: Prover, options: Namespace) -> FileReport:
    progress = _Progress(path)
    try:
        return check_file(path, prover, options.search_path, session_of(path, options), progress)
    finally:
        progress.clear()


def _check_all(prover: Prover, options: Namespace) -> int:
    status, entries, statuses = 0, [], Counter[str]()
    for path in options.files:
        report = _checked(path, prover, options)
        status = max(status, report.exit_status(options.allow_assume))
        statuses.update(declaration.status for declaration in report.declarations)
        if options.json:
            entries.append(report.to_json())
            continue
        for text in [*(render(w, "warning") for w in report.cautions), *map(render, report.refusals)]:
            print(text, file=sys.stderr)
        if not report.errors:
            print("\n".join(file_lines(report)))
    if options.json:
        import json

        print(json.dumps({"format": FORMAT, "files": entries}))
    elif statuses or status != 2:
        print(summary(statuses))
    return status


def check(options: Namespace) -> int:
    prover = prover_for(options)
    try:
        prover.warm()
        return deeply(lambda: _check_all(prover, options))
    finally:
        prover.close()
