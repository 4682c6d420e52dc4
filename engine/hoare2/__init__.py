"""A checker for HOARe², the relational refinement type system.

The public API is `__all__`, as docs/api.md describes it. Every submodule is internal.
"""

from __future__ import annotations

import os
from collections.abc import Iterable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hoare2.report import DeclarationReport, Diagnostic, FileReport, ObligationReport
    from hoare2.solvers import SolverError

__all__ = ["DeclarationReport", "Diagnostic", "FileReport", "ObligationReport", "SolverError", "check"]
__version__ = "0.1.0"


def check(
    path: str | os.PathLike[str],
    *,
    solver: str | None = None,
    timeout: float = 10.0,
    jobs: int = 2,
    search_path: Iterable[str | os.PathLike[str]] = (),
    session: str | os.PathLike[str] | bool = True,
) -> FileReport:
    """Check a `.h2`, `.rlc` or `.fz` file, as `hoare2 check` does.

    Bad input is reported in the result's `errors`. A missing or broken solver raises `SolverError`.
    `session` is the proof session to replay: True for the one beside the file, False for none.
    """
    from hoare2.report import check_file
    from hoare2.sessions import SUFFIX
    from hoare2.threads import deeply
    from hoare2.verdicts.prover import Prover

    if not (0 < timeout < float("inf") and jobs >= 1):
        raise ValueError("timeout and jobs must be positive")
    file, folders = os.fspath(path), [os.fspath(folder) for folder in search_path]
    recorded = file + SUFFIX if session is True else None if session is False else os.fspath(session)
    prover = Prover(solver, timeout, jobs)
    try:
        return deeply(lambda: check_file(file, prover, folders, recorded))
    finally:
        prover.close()


def __getattr__(name: str) -> object:
    """The classes are loaded on first use, as every import of a submodule passes through here."""
    if name not in __all__:
        raise AttributeError(f"module 'hoare2' has no attribute {name!r}")
    from hoare2 import report

    return getattr(report, name)
