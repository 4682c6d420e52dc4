"""The user's editor."""

from __future__ import annotations

import os
import shlex
import shutil
import signal
import subprocess
from collections.abc import Mapping
from pathlib import PurePath

_TAKE_A_COLON = ("subl", "zed", "hx", "helix")
_TAKE_GOTO = ("code", "codium", "cursor")


def editor_command(path: str, line: int, environment: Mapping[str, str] = os.environ) -> list[str]:
    """Raises `ValueError` with advice if there is no editor. No shell sees the path."""
    installed = (name for name in ("nano", "vi") if shutil.which(name))
    words = shlex.split(environment.get("VISUAL") or environment.get("EDITOR") or next(installed, ""))
    if not words:
        raise ValueError("set VISUAL or EDITOR to the command of your editor")
    name, path = PurePath(words[0]).stem, os.path.abspath(path)
    if name in _TAKE_GOTO:
        return [*words, "--goto", f"{path}:{line}"]
    return [*words, f"{path}:{line}"] if name in _TAKE_A_COLON else [*words, f"+{line}", path]


def edit(path: str, line: int) -> str | None:
    """Runs the editor to its end. Gives what went wrong, as an exception would leave the terminal suspended."""
    # The terminal sends these to us too. A handler, unlike SIG_IGN, is not passed on to the editor.
    handlers = {number: signal.signal(number, lambda *_: None) for number in (signal.SIGINT, signal.SIGQUIT)}
    try:
        command = editor_command(path, line)
        status = subprocess.run(command, check=False).returncode
    except ValueError as error:
        return f"cannot start an editor: {error}"
    except OSError as error:
        return f"cannot start the editor {error.filename}: {error.strerror}; check VISUAL and EDITOR"
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if status == -signal.SIGINT:
        return "the editor was interrupted"
    return f"the editor {command[0]} ended with status {status}" if status else None
