"""Where `check` meets proof sessions. Without a session file, none of their code is loaded."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from hoare2.elaborate.program import Program
from hoare2.sessions import SUFFIX
from hoare2.verdicts.prover import Prover

if TYPE_CHECKING:
    from hoare2.sessions.recorded import Recorded


def with_sessions(program: Program, prover: Prover, session_path: str | None) -> Recorded | None:
    """`session_path` need not exist. With None no session is read, not even those of imported files."""
    imported = [source.path + SUFFIX for source in program.sources if source is not program.source]
    if session_path is None or not any(map(os.path.lexists, [session_path, *imported])):
        return None

    from hoare2.sessions.journal import Session
    from hoare2.sessions.recorded import Recorded

    return Recorded(program, prover, Session(session_path))
