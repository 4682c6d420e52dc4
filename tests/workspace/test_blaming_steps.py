"""A step that breaks a proof is named, at once and by `check`; any step can be dropped; an idle one is not recorded."""

import json
import shlex
from pathlib import Path

import pytest

from hoare2.syntax.diagnostics import InputError

SOUND = """let capped (n :: real | abs (n<1> - n<2>) <= 1) : {r :: real | abs (r<1> - r<2>) <= 1} =
  if n > 9 then 9 else n
"""


def test_a_rule_that_breaks_a_proof_is_warned_of_until_it_is_dropped(opened):
    desk = opened(SOUND)
    assert "`check` now fails: `undo` takes it back" in desk.do("down", "apply Case")
    for each in (desk, opened()):
        assert each.warnings == [
            "step 1, `apply Case`, breaks the proof of capped, and `check` fails until you `drop 1`"
        ]
        assert "try `undo`" in each.do("goal")
    assert desk.do("drop 1") == "dropped `apply Case` in capped. 1 verified"
    assert (desk.warnings, opened().statuses) == ([], {"capped": "verified"})
    desk.do("undo")
    assert desk.kinds == ["at fault"]


@pytest.mark.parametrize("flags", [[], ["--session", "my steps"]])
def test_check_names_the_step_and_its_advice_works(hoare2, tmp_path, flags):
    (tmp_path / "a.h2").write_text(SOUND)
    hoare2("shell", "a.h2", *flags, typed="down\napply Case\n")
    done, session = hoare2("check", "a.h2", *flags), flags[-1] if flags else "a.h2.session"
    assert (done.returncode, "sync" in done.stdout) == (1, False)
    assert f"This is because of step 1 of {session}, `apply Case`" in done.stdout
    obligations = json.loads(hoare2("check", "a.h2", "--json", *flags).stdout)["files"][0]["declarations"][0][
        "obligations"
    ]
    blamed = {"session": session, "number": 1, "text": "apply Case", "at_fault": True}
    assert [o["step"] for o in obligations if o["step"]] == [blamed]
    advice = done.stdout.partition("To drop the step: hoare2 ")[2].splitlines()[0]
    assert hoare2(*shlex.split(advice)).returncode == hoare2("check", "a.h2", *flags).returncode == 0
    assert hoare2(*shlex.split(advice)).returncode == 2


def test_a_step_of_an_import_that_breaks_its_proof_is_named(opened, hoare2):
    opened(SOUND, name="b.h2").do("down", "apply Case")
    opened('import "b.h2"\nlet f (n : real) : real = capped n')
    said = "b.h2.session: step 1, `apply Case`, breaks the proof of capped; `hoare2 replay b.h2 --drop 1` drops it"
    assert said in hoare2("check", "a.h2").stderr


def test_only_the_step_that_does_harm_is_blamed(opened, auction):
    desk = opened(auction)
    desk.do("apply ACase", "down", "hint have price > 0")
    assert desk.kinds == opened().kinds == ["fits", "at fault"]


def test_a_step_on_a_false_claim_is_not_blamed(opened):
    desk = opened("let leak (x :: int) : same int = x")
    desk.do("hint split x<1> > 0")
    assert desk.kinds == opened().kinds == ["fits"]


@pytest.mark.parametrize("line", ["reopen", "apply Case"])
def test_a_step_that_drops_a_needed_one_is_blamed_and_dropping_it_brings_that_back(opened, auction, line):
    desk = opened(auction)
    desk.do("apply ACase", line)
    assert desk.kinds == opened().kinds == ["replaced", "at fault"]
    assert desk.do("drop 2").endswith("2 verified")


def test_any_step_can_be_dropped_and_the_others_keep_their_numbers(opened, auction):
    desk = opened(auction)
    desk.do("apply ACase", "down", "hint split price > 0", "open two_items", "hint split value > 0")
    desk.do("drop 1")
    assert (list(desk.steps), desk.statuses["fixedprice"]) == ([2, 3], "failed")
    assert "ACase" not in desk.do("open fixedprice", "tree")
    with pytest.raises(InputError, match="no recorded step 1"):
        desk.do("drop 3 1")
    assert desk.do("drop 3 2", "steps") == "nothing is recorded"


@pytest.mark.parametrize(
    "lines",
    [
        ["apply Case"],
        ["solver z3"],
        ["step"],
        ["hint have true"],
        ["hint have bid<1> = value"],
        ["open two_items", "apply Abs"],
        ["open two_items", "find refinement", "solver cvc5"],
    ],
    ids=" ".join,
)
def test_a_step_that_changes_nothing_is_not_recorded(opened, auction, lines):
    desk = opened(auction)
    before = desk.shape()
    desk.do(*lines)
    assert (desk.shape(), Path(desk.session.path).exists()) == (before, False)


def test_a_session_left_behind_is_pointed_out(opened, hoare2, auction, tmp_path):
    opened(auction, name="old name.h2").do("apply ACase")
    (tmp_path / "unrelated.h2").write_text("let other : int = 1")
    (tmp_path / "old name.h2").rename(tmp_path / "a.h2")
    advice = "if it was renamed, run `mv 'old name.h2.session' a.h2.session`"
    assert advice in hoare2("check", "a.h2").stderr
    assert hoare2("check", "a.h2", "--no-session").stderr == hoare2("check", "unrelated.h2").stderr == ""
    assert "old name.h2 is gone" in opened().warnings[0]


@pytest.mark.parametrize("command", ["check", "replay"])
@pytest.mark.parametrize("name", ["a.h2.session", "typo"])
def test_a_named_session_that_is_not_there_is_a_warning(hoare2, tmp_path, command, name):
    (tmp_path / "a.h2").write_text(SOUND)
    done = hoare2(command, "a.h2", "--session", name, "--strict")
    assert (done.returncode, done.stderr) == (1, f"warning: there is no session {name}, so no step is replayed\n")
