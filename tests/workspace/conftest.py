import subprocess
import sys
from pathlib import Path

import pytest

from hoare2.commands import table as commands
from hoare2.workspace.workspace import Workspace

EXAMPLES = Path(__file__).parents[2] / "examples"


class Desk(Workspace):
    """A workspace that takes command lines."""

    def do(self, *lines):
        return [commands.run(self, commands.parse(line)) for line in lines][-1]

    @property
    def statuses(self):
        return {name: self.status(declaration) for name, declaration in self.named.items()}

    @property
    def kinds(self):
        return [fate.kind for fate in self.fates.values()]

    def shape(self):
        """Every derivation, as far as a user can tell two apart."""
        return {
            name: [(path, node.rule, node.status, self.notation.judgment(node.goal)) for path, node in tree.walk()]
            for name, tree in zip(self.named, self.derivations.values(), strict=True)
        }

    def rewrite(self, old, new):
        path = Path(self.path)
        assert old in path.read_text(encoding="utf-8")
        path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
        assert self.edited()
        self.reload()


@pytest.fixture
def opened(prover, tmp_path):
    """A checked workspace on a text. Without a text, on the file that is there."""

    def open_(text=None, name="a.h2", session=True, **modes):
        path = tmp_path / name
        if text is not None:
            path.write_text(text, encoding="utf-8")
        session_path = f"{path}.session" if session is True else session or None
        desk = Desk(str(path), prover, (), session_path, **modes)
        desk.check()
        return desk

    return open_


@pytest.fixture
def auction():
    return (EXAMPLES / "broken/auction.h2").read_text(encoding="utf-8")


@pytest.fixture
def hinted():
    return (EXAMPLES / "hint.h2").read_text(encoding="utf-8")


@pytest.fixture
def hoare2(tmp_path):
    def run(*arguments, typed="", **more):
        command = [sys.executable, "-X", "utf8", "-m", "hoare2_tui", *arguments]
        options = {"cwd": tmp_path, "capture_output": True, "encoding": "utf-8", "timeout": 300, **more}
        done = subprocess.run(command, input=typed, **options)
        assert "Traceback" not in done.stderr
        return done

    return run
