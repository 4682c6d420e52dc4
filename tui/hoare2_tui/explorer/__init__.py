"""The explorer: a terminal app that runs the engine's commands and shows its views. It holds no proof logic."""

from __future__ import annotations

import gc
import sys
from argparse import Namespace

from hoare2.syntax.diagnostics import InputError
from hoare2.threads import allow_calls_through_c, deeply
from hoare2.workspace.workspace import Workspace
from hoare2_tui.checking import prover_for, session_of

_SWITCH_SECONDS = 0.001  # how long a key waits for the interpreter, each time, while search is running
_MAIN_STACK_BYTES = 8 << 20


def opened(path: str, options: Namespace) -> Workspace:
    """Reads a program and its session, and solves nothing. One with errors opens too. Raises InputError."""
    prover, session = prover_for(options), session_of(path, options)
    try:
        return deeply(
            lambda: Workspace(path, prover, options.search_path, session, options.manual, options.play, watched=True)
        )
    except BaseException:
        prover.close()
        raise


def main(options: Namespace) -> int:
    if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        advice = "`hoare2 check FILE` prints the verdicts, and `hoare2 shell FILE` reads commands from a pipe"
        raise InputError(None, f"the explorer needs a terminal; {advice}")
    workspace = opened(options.file, options) if options.file else None

    from hoare2_tui.explorer.app import Explorer

    # `--session` names the session of the file on the command line, and of no other.
    others = Namespace(**{**vars(options), "session": None, "play": False})
    app = Explorer(workspace, lambda path: opened(path, others))
    allow_calls_through_c(_MAIN_STACK_BYTES)  # this thread prints the goals
    sys.setswitchinterval(_SWITCH_SECONDS)
    # A full collection would hold up a key for as long as the proofs are large. The driver asks for them.
    gc.set_threshold(*gc.get_threshold()[:2], 2**30)
    app.run()
    if app.failure:
        raise app.failure
    return app.return_code or 0
