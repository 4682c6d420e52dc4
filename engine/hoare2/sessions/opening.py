"""Where `check` meets proof sessions. Without a session file, none of their code is loaded."""

from __future__ import annotations

import os

from hoare2.elaborate.program import Program
from hoare2.search.checker import Checker
from hoare2.sessions import SUFFIX
from hoare2.verdicts.prover import Prover


def checker_for(program: Program, prover: Prover, session_path: str | None) -> tuple[Checker, list[str]]:
    """A checker that starts from the recorded steps, and a list that gains its warnings as it checks.

    `session_path` need not exist. With None no session is read, not even those of imported files.
    """
    imported = [source.path + SUFFIX for source in program.sources if source is not program.source]
    if session_path is None or not any(map(os.path.lexists, [session_path, *imported])):
        return Checker(program, prover), []

    from hoare2.sessions.journal import Session
    from hoare2.sessions.recorded import Recorded

    recorded = Recorded(program, prover, Session(session_path))
    orphans = recorded.orphans(recorded.session.steps).values()
    recorded.warnings += filter(None, [recorded.session.torn, *(f"{session_path}: {step.text}" for step in orphans)])
    return recorded.checker, recorded.warnings
