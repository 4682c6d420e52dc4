"""The parts of the explorer that need no running app."""

from pathlib import Path

import pytest
from rich.cells import cell_len
from rich.segment import Segment
from rich.text import Text

from hoare2.views.context import ContextView, ValueRow
from hoare2.views.ledger import Ledger
from hoare2_tui.explorer.appearance import Ascii, first_theme, has_unicode
from hoare2_tui.explorer.editor import editor_command
from hoare2_tui.explorer.highlighting import colours
from hoare2_tui.explorer.keys import ALL_KEYS, spelled
from hoare2_tui.explorer.lines import wrapped
from hoare2_tui.explorer.pages import context_page
from hoare2_tui.explorer.picker import programs


def coloured(text, path):
    return {text[start:end]: style for start, end, style in colours(text, path)}


def test_comments_nest_and_hide_keywords():
    found = coloured("let x (* a (* let *) b *) = 1", "a.h2")
    assert list(found) == ["let", "(* a (* let *) b *)", "1"]


def test_each_language_has_its_own_words_and_comments():
    assert list(coloured("function f /* c */ (*) // d\nsample", "a.fz")) == ["function", "/* c */", "// d\n", "sample"]
    assert list(coloured("function trust /* x", "a.rlc")) == ["trust"]


def test_an_unclosed_comment_runs_to_the_end():
    assert list(coloured("1 (* let", "a.h2")) == ["1", "(* let"]


def test_wrapping_keeps_the_indentation_and_drops_escape_codes():
    lines = [line.plain.rstrip() for line in wrapped(Text("  one two \x1b[31m three"), 12)]
    assert lines == ["  one two", "  \ufffd[31m", "  three"]


def test_ascii_keeps_every_cell_in_place():
    text = "╭─ ✓ x₁ é 名 ▆ ≠"
    [segment] = Ascii().apply([Segment(text)], None)
    assert segment.text == "+- + x1 e ?? # !"
    assert len(segment.text) == cell_len(text)


@pytest.mark.parametrize(
    ("environment", "theme"),
    [
        ({}, "dark"),
        ({"COLORFGBG": "0;15"}, "light"),
        ({"HOARE2_THEME": "light"}, "light"),
        ({"NO_COLOR": "1"}, "ansi-dark"),
    ],
)
def test_the_first_theme(environment, theme):
    assert first_theme(environment) == theme


@pytest.mark.parametrize("environment", [{"HOARE2_ASCII": "1"}, {"TERM": "vt100"}])
def test_ascii_can_be_asked_for(environment):
    assert not has_unicode(environment)


@pytest.mark.parametrize(
    ("editor", "command"),
    [
        ("vim -n", ["vim", "-n", "+7", "/a b/$(c).h2"]),
        ("code --wait", ["code", "--wait", "--goto", "/a b/$(c).h2:7"]),
        ("'/my tools/hx'", ["/my tools/hx", "/a b/$(c).h2:7"]),
    ],
)
def test_the_editor_gets_the_line_and_the_path_as_one_word(editor, command):
    assert editor_command("/a b/$(c).h2", 7, {"EDITOR": editor}) == command


def test_visual_goes_before_editor():
    assert editor_command("/a.h2", 1, {"EDITOR": "ed", "VISUAL": "vim"})[0] == "vim"


def test_the_picker_lists_near_programs_first_and_skips_hidden_folders(tmp_path):
    for name in ("z.h2", "a/b.fz", "a/notes.txt", ".venv/c.h2", "a/b/c/d/deep.h2", "skip/e.rlc"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("")
    assert programs(tmp_path, (tmp_path / "skip").resolve()) == [tmp_path / "z.h2", tmp_path / "a/b.fz"]


def test_the_manual_has_every_key():
    manual = (Path(__file__).parents[2] / "docs" / "explorer.md").read_text(encoding="utf-8")
    listed = " ".join(line.split("|")[1] for line in manual.splitlines() if line.startswith("|"))
    assert [key.name for key in ALL_KEYS.values() if f"`{spelled(key.key)}`" not in listed] == []


def test_long_values_do_not_break_the_title_of_a_counterexample():
    rows = [ValueRow("rows", ("[]", "[{ age = 65; admitted = false }]"))]
    lines = [line.plain.rstrip() for line in context_page(ContextView([], [], rows, Ledger(), "", None), 34)]
    assert lines[:3] == ["Counterexample", "        run 1  run 2", "≠ rows  []     [{ age = 65;"]
