"""What the user is told when a command cannot go on."""

from __future__ import annotations

import os

from hoare2.solvers import SolverError
from hoare2.syntax.diagnostics import InputError, harmless, render

BAD_INPUT, BROKEN = 2, 3


def explained(failure: Exception) -> tuple[int, str]:
    """The exit status and the message."""
    if isinstance(failure, InputError):
        return BAD_INPUT, render(failure)
    if isinstance(failure, SolverError | OSError):
        return BROKEN, harmless(f"hoare2: error: {failure}")
    said = harmless(f"hoare2: internal error: {type(failure).__name__}: {failure}")[:500]
    if os.environ.get("HOARE2_DEBUG"):
        import traceback

        return BROKEN, "".join(traceback.format_exception(failure)) + said
    advice = "This is a fault of the checker, and says nothing of your program. HOARE2_DEBUG=1 shows where."
    return BROKEN, f"{said}\n{advice}"
