"""The pages that teach are followed, key by key. docs/developing.md says how they are marked up."""

import html
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from piloting import drive

from hoare2.bundled import examples_folder

DOCS = Path(__file__).resolve().parents[2] / "docs"
SIZE = (200, 60)
NAMED = {"Enter": "enter", "Esc": "escape", "ctrl+u": "ctrl+u"}
_PART = re.compile(r"^```(\w+)\n(.*?)^```|<(kbd)>(.*?)</kbd>", re.MULTILINE | re.DOTALL)


def parts(page):
    text = (DOCS / page).read_text(encoding="utf-8")
    return [(m[1], m[2]) if m[1] else (m[3], html.unescape(" ".join(m[4].split()))) for m in _PART.finditer(text)]


def squeezed(text):
    return " ".join(text.split())


def edit(path, diff):
    """A change that takes nothing away adds to the end."""
    old, new = ("".join(line[1:] for line in diff.splitlines(True) if line[0] == sign) for sign in "-+")
    text = path.read_text(encoding="utf-8")
    assert not old or text.count(old) == 1
    path.write_text(text.replace(old, new) if old else text + new, encoding="utf-8")


def transcript(text):
    for command, *lines in (part.splitlines() for part in text.split("$ hoare2 ")[1:]):
        words = [sys.executable, "-X", "utf8", "-m", "hoare2_tui", *shlex.split(command)]
        done = subprocess.run(words, capture_output=True, encoding="utf-8", timeout=300)
        assert done.stderr == ""
        printed = map(squeezed, done.stdout.splitlines())
        for shown in lines:
            assert any(squeezed(shown) in line for line in printed), f"{shown}\nis not in\n{done.stdout}"


async def take(user, path, kind, text):
    if kind == "kbd":
        await (user.presses(NAMED[text]) if text in NAMED else user.types(text))
    elif kind == "diff":
        edit(path, text)
        await user.until(lambda: user.workspace.program.source.text == path.read_text(encoding="utf-8"))
    elif kind == "ocaml":
        assert text in path.read_text(encoding="utf-8")
    else:
        assert kind == "text"
        await user.until(lambda: all(squeezed(line) in squeezed(user.text) for line in text.splitlines()))


def explore(line, steps):
    """Takes steps off the list, until the page quits or ends."""

    async def story(user):
        await user.settles()
        while steps and (step := steps.pop(0)) != ("kbd", "q"):
            await take(user, Path(arguments[0]), *step)
            await user.settles()

    command, *arguments = shlex.split(line)
    assert command == "hoare2"
    drive(arguments, story, SIZE)


@pytest.mark.parametrize("page", ["tutorial.md", "auction.md", "couplings.md", "unknown.md"])
def test_the_page_does_what_it_shows(page):
    shutil.copytree(examples_folder(), "examples")
    steps = parts(page)
    assert {"sh", "kbd", "text"} <= {kind for kind, _ in steps}
    while steps:
        kind, text = steps.pop(0)
        if kind == "ocaml":
            Path(re.match(r"\(\* (\S+) \*\)\n", text)[1]).write_text(text, encoding="utf-8")
        elif kind == "console":
            transcript(text)
        else:
            assert kind == "sh"
            explore(text, steps)
