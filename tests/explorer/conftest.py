import os
import shlex
import sys

import pytest


@pytest.fixture(autouse=True)
def plain_surroundings(monkeypatch, tmp_path):
    """The user's own settings change no screen, and nothing is written outside the test's folder."""
    for name in (
        "NO_COLOR",
        "COLORFGBG",
        "HOARE2_THEME",
        "HOARE2_ASCII",
        "HOARE2_SOLVERS",
        "VISUAL",
        "COLUMNS",
        "LINES",
    ):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("TERM", "xterm-256color")
    monkeypatch.setattr("locale.getencoding", lambda: "UTF-8")
    monkeypatch.chdir(tmp_path)


class Sleeper:
    """A solver that never answers, and notes the id of each of its processes."""

    def __init__(self, folder):
        self._log = folder / "sleepers"
        self._log.touch()
        script = f"import os, time; print(os.getpid(), file=open({str(self._log)!r}, 'a'), flush=True); time.sleep(900)"
        (folder / "sleeper.py").write_text(script)
        self.command = shlex.join([sys.executable, str(folder / "sleeper.py")])

    @property
    def running(self):
        return [pid for pid in map(int, self._log.read_text().split()) if _is_running(pid)]


def _is_running(pid):
    """A container may have no process that reaps an orphan, so a zombie counts as ended."""
    try:
        os.kill(pid, 0)
        if os.path.isdir("/proc/self"):
            with open(f"/proc/{pid}/stat") as file:
                return file.read().rpartition(")")[2].split()[0] != "Z"
    except (ProcessLookupError, FileNotFoundError):
        return False
    return True


@pytest.fixture
def sleeper(tmp_path, monkeypatch):
    solver = Sleeper(tmp_path)
    monkeypatch.setenv("HOARE2_SOLVERS", f"sleeper={solver.command}")
    return solver
