"""Two branches' sessions, put together by git or by hand."""

import itertools
import subprocess
from pathlib import Path

import pytest

from hoare2.sessions.journal import Session

TWO = """let third (x :: real) : {r :: real | x >= 0 => r >= 0} = x / 3
let fifth (x :: real) : {r :: real | x >= 0 => r >= 0} = x / 5
let f (x :: real | abs (x<1> - x<2>) <= 3) : M[1] (same real) = lap 1 (third x)
let g (x :: real | abs (x<1> - x<2>) <= 5) : M[1] (same real) = lap 1 (fifth x)
let both (x :: real | abs (x<1> - x<2>) <= 1) : M[1] (same real) = lap 1 (third x + fifth x)
"""
F, G = ["open f", "next", "hint unfold third"], ["open g", "next", "hint unfold fifth"]
OLD = Path(__file__).with_name("version1") / "history.h2"


@pytest.fixture
def merged(opened, tmp_path):
    """A workspace on what git makes of two branches, each of which took some actions."""

    def merge(ours, theirs, base=b"", text=TWO, how="--union"):
        for name, lines in (("base", []), ("ours", ours), ("theirs", theirs)):
            (tmp_path / name).write_bytes(base)
            lines and opened(text, session=str(tmp_path / name)).do(*lines)
        if how == "cat":
            data = (tmp_path / "ours").read_bytes() + (tmp_path / "theirs").read_bytes()
        else:
            command = ["git", "merge-file", "-p", *how.split(), "ours", "base", "theirs"]
            data = subprocess.run(command, cwd=tmp_path, capture_output=True).stdout
        lines = data.splitlines(keepends=True)
        (tmp_path / "a.h2.session").write_bytes(b"".join(line for line in lines if line.startswith(b"{")))
        return opened(text)

    return merge


@pytest.mark.parametrize("how", ["--union", "--diff3", "cat"])
@pytest.mark.parametrize("retraction", [["undo"], ["drop 2"], ["undo", "redo", "undo"]], ids=" ".join)
def test_one_branch_takes_back_only_its_own_step(opened, merged, how, retraction):
    start = opened(TWO)
    start.do("open both", "next", "hint unfold third", "open f", "down", "hint split x<1> > 0")
    base = Path(start.session.path).read_bytes()
    desk = merged(G, retraction, base, how=how)
    assert [(step.declaration, step.word) for step in desk.steps.values()] == [("both", "unfold"), ("g", "unfold")]
    assert desk.statuses["g"] == "verified"


@pytest.mark.parametrize("how", ["--union", "cat"])
def test_two_sessions_that_each_began_the_file_are_one(merged, how):
    desk = merged(F, G, how=how)
    assert (desk.statuses["f"], desk.statuses["g"], desk.warnings) == ("verified", "verified", [])


def test_two_hints_at_one_goal_both_count(merged):
    desk = merged(*(["open both", "next", f"hint unfold {name}"] for name in ("third", "fifth")))
    assert (desk.statuses["both"], desk.warnings) == ("verified", [])


@pytest.mark.parametrize("order", list(itertools.permutations([F, ["open f", "next", "hint have x<1> = x<2>"]])))
def test_a_proof_is_not_lost_to_the_other_branchs_attempt(merged, order):
    assert merged(*order).statuses["f"] == "verified"


def test_the_same_step_on_both_branches_is_no_complaint(merged):
    desk = merged(F, F)
    assert (desk.statuses["f"], desk.warnings) == ("verified", [])


@pytest.mark.parametrize("how", ["--union", "cat"])
def test_two_branches_that_each_migrate_a_session_agree(merged, how):
    base, before = Path(f"{OLD}.session").read_bytes(), Session(f"{OLD}.session").steps
    desk = merged(["drop 5"], ["undo"], base, OLD.read_text(encoding="utf-8"), how)
    assert desk.steps == {number: step for number, step in before.items() if number not in (5, 10)}
