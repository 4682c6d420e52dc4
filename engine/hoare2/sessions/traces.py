"""What `check` says of sessions. It loads none of their code unless a session file is there."""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from hoare2.elaborate.program import Program
from hoare2.sessions import SUFFIX
from hoare2.syntax.diagnostics import InputError


class RecordedStep(NamedTuple):
    """The step under which a goal lies."""

    session: str
    number: int
    text: str
    at_fault: bool
    """Whether the goal would not be missing without it."""


def drop_command(path: str, session_path: str, number: int, search_path: Sequence[str] = ()) -> str:
    flags = [word for folder in search_path for word in ("-L", folder)]
    flags += ["--session", session_path] * (session_path != path + SUFFIX)
    return shlex.join(["hoare2", "replay", path, *flags, "--drop", str(number)])


def left_behind(program: Program, session_path: str) -> Iterator[str]:
    """A warning for each session whose file is gone, if it names declarations of a file beside it."""
    for source in program.sources:
        names = {d.name for d in program.everything if d.span.source is source and not d.prelude}
        wanted = session_path if source is program.source else source.path + SUFFIX
        for path in _without_files(os.path.dirname(source.path)) if names and wanted == source.path + SUFFIX else ():
            from hoare2.sessions.journal import Session

            with suppress(InputError):
                if shared := sorted(names & {step.declaration for step in Session(path).steps.values()}):
                    old, new = shlex.quote(path), shlex.quote(wanted)
                    command = f"cat {old} >> {new} && rm {old}" if os.path.exists(wanted) else f"mv {old} {new}"
                    gone = path.removesuffix(SUFFIX)
                    yield f"{path} has steps for `{shared[0]}`, and {gone} is gone; if it was renamed, run `{command}`"


def _without_files(folder: str) -> list[str]:
    try:
        names = set(os.listdir(folder or "."))
    except OSError:
        return []
    sessions = (name for name in names if name.lower().endswith((f".h2{SUFFIX}", f".rlc{SUFFIX}", f".fz{SUFFIX}")))
    return sorted(os.path.join(folder, name) for name in sessions if name.removesuffix(SUFFIX) not in names)


def not_found(session_path: str) -> list[str]:
    """For a session that the user named, and that is only to be read."""
    return [] if os.path.lexists(session_path) else [f"there is no session {session_path}, so no step is replayed"]
