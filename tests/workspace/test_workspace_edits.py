"""What becomes of the selection and of the history when the source changes."""

import os
from pathlib import Path

import pytest

from hoare2.syntax.diagnostics import InputError

HALF = """let half (x :: real) : {h :: real | h = 0 <=> x = 0} = x / 2
let near (x :: real | abs (x<1> - x<2>) <= 2) (y :: real | y<1> = y<2>) : {r :: real | abs (r<1> - r<2>) <= 1} =
  half x + y
"""


def test_the_place_is_kept(opened, auction):
    desk = opened(auction)
    desk.do("find else:")
    path, line = desk.place.path, desk.node().goal.span.line
    desk.rewrite("let fixedprice", "let other : int = 1\n\nlet fixedprice")
    assert (desk.place.declaration.name, desk.place.path) == ("fixedprice", path)
    assert desk.node().goal.span.line == line + 2
    assert not desk.edited()


def test_a_syntax_error_keeps_the_last_good_state(opened, auction):
    desk = opened(auction)
    before = desk.shape()
    desk.rewrite("then value", "than value")
    assert desk.error.span.line == 6
    assert desk.shape() == before
    assert desk.report().exit_status() == 2
    desk.rewrite("sync if bid > price than", "if bid > price then")
    assert desk.error is None
    assert desk.statuses == {"fixedprice": "verified", "two_items": "verified"}


def test_an_edit_of_an_import_is_seen(opened, tmp_path):
    library = tmp_path / "library.h2"
    library.write_text("let one : {n :: int | n >= 0} = 1")
    desk = opened('import "library.h2"\nlet f : {n :: int | n >= 1} = one')
    assert desk.statuses["f"] != "verified"
    library.write_text("let one : {n :: int | n = 1} = 1")
    assert desk.edited()
    desk.reload()
    assert desk.statuses == {"f": "verified"}


def test_an_edit_that_keeps_the_size_and_the_date_is_seen(opened, auction):
    desk = opened(auction)
    before = os.stat(desk.path)
    Path(desk.path).write_text(auction.replace("sync if", "     if"), encoding="utf-8")
    os.utime(desk.path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert desk.edited()


@pytest.mark.parametrize(
    ("name", "text", "line", "library", "contents"),
    [
        ("a.h2", "let f : int = 1", 'import "sub/b.h2"', "sub/b.h2", "let g : int = 2"),
        ("a.fz", "function f (x :[1] num) : num { x }", '#include "b.fz"', "b.fz", "typedef t = num;"),
        ("a.rlc", "()", "open b.B in", "b.why", "theory B end"),
    ],
)
def test_a_missing_import_that_appears_is_seen(opened, tmp_path, name, text, line, library, contents):
    desk = opened(text, name=name)
    desk.rewrite(text, f"{line}\n{text}")
    assert desk.error and not desk.edited()
    (tmp_path / library).parent.mkdir(exist_ok=True)
    (tmp_path / library).write_text(contents)
    assert desk.edited()
    desk.reload()
    assert not desk.error and not desk.edited()


def test_an_import_on_the_way_to_an_error_is_watched(opened, tmp_path):
    (tmp_path / "b.h2").write_text('import "c.h2"')
    (tmp_path / "c.h2").write_text("let")
    desk = opened("let f : int = 1")
    desk.rewrite("let f", 'import "b.h2"\nlet f')
    (tmp_path / "b.h2").write_text("")
    assert desk.edited()


def test_only_changed_obligations_are_solved_again(opened, monkeypatch, prover):
    desk = opened(
        "let f (x : int | x > 41) : {y :: int | y > 7} = x\nlet g (x : int | x > 43) : {y :: int | y > 9} = x"
    )
    asked, ask = [], prover._pool.ask
    monkeypatch.setattr(prover._pool, "ask", lambda *given: asked.append(given[1].script) or ask(*given))
    desk.rewrite("43", "4747")
    assert desk.statuses == {"f": "verified", "g": "verified"}
    assert len(asked) == 1 and "4747" in asked[0]


def test_a_step_survives_layout_comments_and_other_declarations(opened, auction):
    desk = opened(auction)
    desk.do("apply ACase")
    desk.rewrite("sync if bid > price then", "(* why *) sync if (bid >\n price)\n\tthen")
    desk.rewrite("let fixedprice", "let other : int = 1\nlet fixedprice")
    assert not desk.stale
    assert set(desk.statuses.values()) == {"verified"}


def test_a_hint_follows_renamed_variables(opened):
    desk = opened(HALF)
    desk.do("hint have y<1> = y<2> && x<1> - x<2> <= 2", "hint unfold half")
    assert desk.statuses["near"] == "verified"
    text = HALF.translate(str.maketrans("xy", "yx"))
    desk.rewrite(HALF, text)
    assert not desk.stale
    assert desk.statuses["near"] == "verified"
    assert "y₁ - y₂ ≤ 2" in desk.do("open near", "tree")


def test_a_hint_follows_its_fact_when_the_numbers_shift(opened):
    desk = opened("let f (x : int) (z : int | z > 5) : {y :: int | y > 9} = z")
    desk.do("find refinement", "hint hide h1")
    desk.rewrite("(x : int)", "(x : int | x > 3)")
    assert "h2: z > 5  (the type of z; hidden)" in desk.do("open f", "next", "context")


def test_undo_reaches_back_past_an_edit_and_a_restart(opened, auction):
    first = opened(auction)
    first.do("apply ACase")
    desk = opened()
    desk.rewrite("first second", "first  second")
    desk.do("undo")
    assert desk.statuses == opened().statuses == {"fixedprice": "failed", "two_items": "blocked"}
    desk.do("redo")
    assert desk.statuses["two_items"] == "verified"


def test_an_imported_file_brings_its_own_session(opened, auction):
    opened(auction, name="auction.h2").do("apply ACase")
    text = 'import "auction.h2"\nlet f (bid :: real | bid<1> = value) : {u :: real | u<1> >= u<2>} = fixedprice bid 1'
    assert opened(text).statuses == {"f": "verified"}
    assert opened(session=False).statuses == {"f": "blocked"}


@pytest.mark.parametrize(
    ("manual", "lines"),
    [
        (False, ["hint split price > 0", "open fixedprice", "down", "down", "apply ACase"]),
        (True, ["step"] * 2 + ["auto"]),
    ],
)
def test_playback_goes_forward_and_back_through_what_the_user_saw(opened, auction, manual, lines):
    desk = opened(auction, manual=manual)
    seen = [desk.shape()["fixedprice"]]
    for line in lines:
        desk.do(line)
        seen[len(desk.session.done) :] = [desk.shape()["fixedprice"]]
    saved, player = Path(desk.session.path).read_bytes(), opened(play=True)
    for shape in seen[:-1]:
        assert player.shape()["fixedprice"] == shape
        player.do("forward")
    assert player.session_status == f"step {len(seen) - 1} of {len(seen) - 1}"
    for line, message in [("forward", "end of the session"), ("reopen", "a playback changes nothing")]:
        with pytest.raises(InputError, match=message):
            player.do(line)
    for shape in reversed(seen[1:]):
        assert player.shape()["fixedprice"] == shape
        player.do("back")
    assert player.shape()["fixedprice"] == seen[0]
    assert Path(desk.session.path).read_bytes() == saved


@pytest.mark.parametrize(
    ("name", "text", "comment"),
    [
        ("a.fz", "function twice (x :[2] num) : num { x + x }\n", "/* twice */\n"),
        ("a.rlc", "let twice (x : real) : { r : real | r = x +. x } = 2.0 *. x in ()\n", "(* twice *)\n"),
    ],
)
def test_sessions_work_on_the_other_formats(opened, name, text, comment):
    desk = opened(text, name=name, manual=True)
    desk.do("step", "hint split x<1> > 0", "auto", "auto")
    desk.rewrite(text, comment + text)
    assert (desk.stale, desk.statuses) == ({}, {"twice": "verified"})
    assert desk.do("find Split").startswith("twice, line 2")


def test_a_local_function_follows_the_proof_of_the_declaration_around_it(opened):
    desk = opened("let outer : int = let rec f (u : int) : int = u in f 0 in outer", name="a.rlc")
    assert desk.statuses == {"f": "verified", "outer": "verified"}
    desk.rewrite("outer : int", "outer : {r : int | r = 1}")
    assert desk.statuses == {"f": "blocked", "outer": "failed"}
