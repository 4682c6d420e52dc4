"""`write` moves steps into the source, and harms no file."""

import os
from pathlib import Path

import pytest

from hoare2.syntax.diagnostics import InputError

PARTED = """(* é *)
let capped (n :: real | abs (n<1> - n<2>) <= 1) : {r :: real | abs (r<1> - r<2>) <= 1} =
  sync if n > 9 then 9 else n
"""
HOPEFUL = """let hope (x :: real) (c : bool) : same real =
\tlet y = x + 1 in (* é *)
\tif c then y else 0
"""
UNFOLDED = """let half (x :: real) : {h :: real | h = 0 <=> x = 0} = x / 2
let near (x :: real | abs (x<1> - x<2>) <= 2) : {y :: real | abs (y<1> - y<2>) <= 1} =
  sync if x > 0 then half x else 0
"""
COUNTED = (
    "let f (p : int -> bool) (l :: list int | differ_by_one l<1> l<2>) : M[1] (same real) =\n  lap 1 (count p l)\n"
)


def text_of(desk):
    return Path(desk.path).read_text(encoding="utf-8")


def test_a_rule_is_written_and_leaves_the_session(opened):
    desk = opened(PARTED)
    said = desk.do("apply ACase", "write")
    assert "-  sync if n > 9 then 9 else n\n+  if n > 9 then 9 else n\n" in said and "wrote 1 step into capped" in said
    assert said.endswith("capped is proved without the session")
    assert (text_of(desk), desk.steps, desk.edited()) == (PARTED.replace("sync ", ""), {}, False)
    assert opened(session=False).statuses == opened().statuses == {"capped": "verified"}
    assert desk.do("write") == "there is nothing to write in capped"


def test_what_has_no_form_stays_and_still_proves(opened):
    desk = opened(UNFOLDED)
    said = desk.do("apply ACase", "hint all unfold half", "write")
    assert "`hint all unfold half` has no form" in said and "without the session" not in said
    assert [step.text for step in desk.steps.values()] == ["hint all unfold half"]
    assert "sync" not in text_of(desk)
    assert (opened().statuses["near"], opened().warnings) == ("verified", [])


@pytest.mark.parametrize(
    ("program", "lines", "written"),
    [
        ("let f (x : real | x > 2) : {y :: real | y > 1} = x", ["down", "hint have x > 1.5"], "= have x > 1.5 in x"),
        ("let f (x : real) : {y :: real | y > 1} = let x = x + 2 in x", ["hint assume x' > 1"], "in assume x > 1 in x"),
        (
            "let f (l : list real) : {y :: real | y = y + 0 * y} = 1",
            ["hint all use sum_append l l"],
            "use sum_append l l in",
        ),
        (
            "let f (x : real | x > 0) : {y :: real | y >= 0} = x + 1",
            ["hint all have ∀ (z : real). z + x > z"],
            "have ∀ (z : real). z + x > z in x + 1",
        ),
        (
            "let f (x :: real | x > 2) : {y :: real | y > 1} =\n  x + 1",
            ["at 2 apply Sub {z :: real | z > 3}"],
            "(x + 1 : {z :: real | z > 3})",
        ),
        (
            "lemma f (l : list real) : length l >= 0",
            ["hint all have forall (a : list real). length (a ++ a) >= length a"],
            "lemma for_f : forall (a : list real). length (a ++ a) >= length a\n\nlemma f",
        ),
    ],
)
def test_each_form(opened, program, lines, written):
    desk = opened(program)
    desk.do(*lines)
    status = desk.statuses["f"]
    desk.do("write")
    assert written in text_of(desk)
    assert (desk.steps, opened(session=False).statuses["f"]) == ({}, status)
    assert status in ("verified", "admitted")


def test_a_hint_where_the_runs_have_parted_goes_before_the_branch(opened):
    desk = opened("let f (x :: real) : same real =\n  if x > 0 then 1 else 0")
    desk.do("hint assume x<1> = x<2>", "hint assume x<1> = x<2>", "write")
    assert text_of(desk).endswith("  assume x<1> = x<2> in\n  if x > 0 then 1 else 0")
    assert opened(session=False).statuses == {"f": "admitted"}


def test_a_false_have_is_not_written(opened):
    desk = opened(PARTED.replace("sync ", ""))
    assert "nothing to write" in desk.do("hint all have n > 0", "write")
    assert text_of(desk) == PARTED.replace("sync ", "")


def test_found_lemmas_are_written_on_request(opened):
    desk = opened(COUNTED)
    assert "`write lemmas` also writes 1 lemma" in desk.do("write")
    assert text_of(desk) == COUNTED
    assert "wrote 1 found lemma" in desk.do("write lemmas")
    assert "\n  have forall " in text_of(desk)
    assert (desk.statuses, desk.found_lemmas(desk.named["f"])) == ({"f": "verified"}, 0)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_layout_encoding_and_line_ends_are_kept(opened, tmp_path, encoding, ending):
    path = tmp_path / "a.h2"
    path.write_bytes(HOPEFUL.replace("\n", ending).encode(encoding))
    opened().do("at 3 hint assume ∀ (z : real). y<1> + z = y<2> + z", "write")
    hint = f"assume {'forall' if encoding == 'cp1252' else '∀'} (z : real). y<1> + z = y<2> + z in"
    assert path.read_bytes() == HOPEFUL.replace("\tif", f"\t{hint}\n\tif").replace("\n", ending).encode(encoding)


@pytest.mark.parametrize("previewed", [False, True])
def test_an_edit_made_meanwhile_is_never_overwritten(opened, tmp_path, previewed):
    desk = opened(PARTED)
    desk.do("apply ACase")
    writing = desk.writing(desk.named["capped"], False)
    Path(desk.path).write_text(PARTED + "(* mine *)", encoding="utf-8")
    with pytest.raises(InputError, match="edited meanwhile"):
        desk.write(writing) if previewed else desk.do("write")
    assert (text_of(desk), len(desk.steps)) == (PARTED + "(* mine *)", 1)
    assert sorted(os.listdir(tmp_path)) == ["a.h2", "a.h2.session"]


def test_a_link_and_the_mode_are_kept(opened, tmp_path):
    (tmp_path / "real.h2").write_text(PARTED, encoding="utf-8")
    (tmp_path / "real.h2").chmod(0o640)
    (tmp_path / "a.h2").symlink_to("real.h2")
    opened().do("apply ACase", "write")
    assert (tmp_path / "a.h2").is_symlink() and "sync" not in (tmp_path / "real.h2").read_text(encoding="utf-8")
    assert (tmp_path / "real.h2").stat().st_mode & 0o777 == 0o640


def test_a_file_that_cannot_be_written_keeps_its_steps(opened, monkeypatch):
    desk = opened(PARTED)
    desk.do("apply ACase")
    monkeypatch.setattr("os.access", lambda path, mode: False)
    with pytest.raises(InputError, match="read-only"):
        desk.do("write")
    assert (text_of(desk), len(desk.steps)) == (PARTED, 1)
