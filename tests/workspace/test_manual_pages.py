"""The reference leaves nothing out."""

import json
import re
from pathlib import Path

from hoare2.commands.table import COMMANDS
from hoare2.sessions.actions import HINTS
from hoare2.sessions.journal import Session
from hoare2_tui import cli

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def blocks(name):
    return re.findall(r"^```(\w+)\n(.*?)^```", page(name), re.MULTILINE | re.DOTALL)


def test_the_reference_names_every_command_flag_and_hint():
    flags = [flag for flag in cli._ARGUMENTS if flag.startswith("-")]
    names = [*(f"hoare2 {name}" for name in cli._COMMANDS), *flags, *COMMANDS, *(f"hint {kind}" for kind in HINTS)]
    assert [name for name in names if not re.search(f"[|,] `{name}[ `]", page("commands.md"))] == []


def test_the_reference_names_every_key_of_the_report(hoare2, tmp_path, auction):
    (tmp_path / "a.h2").write_text(auction, encoding="utf-8")
    keys = set()
    json.loads(
        hoare2("check", "a.h2", "--json").stdout, object_hook=lambda found: "bid<1>" in found or keys.update(found)
    )
    assert "confirmed" in keys
    assert [key for key in keys if not re.search(f'[`"]{key}[`"]', page("commands.md"))] == []


def test_the_sample_in_the_description_of_the_format_can_be_read(tmp_path):
    (tmp_path / "s").write_text(dict(blocks("session-format.md"))["json"])
    session = Session(str(tmp_path / "s"))
    assert (len(session.done), session.steps) == (3, {1: session.done[0]})
