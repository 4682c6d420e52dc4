"""A recorded step is kept whenever it still does its job, and is missed only where that job is left undone."""

import json
from pathlib import Path

import pytest

from hoare2.verdicts.prover import Prover

HINTED = """param (eps : real | eps > 0)
let third (x :: real) : {r :: real | x >= 0 => r >= 0} = x / 3
let noisy (n :: real | abs (n<1> - n<2>) <= 3) (p : real) : M[eps] (same real) =
  if p > 0 then lap eps (third n) else munit 0
"""
CHOSEN = """let third (x :: real) : {r :: real | x >= 0 => r >= 0} = x / 3
let noisy (n :: real | abs (n<1> - n<2>) <= 3) (p : real) : {r :: real | abs (r<1> - r<2>) <= 3} =
  sync if n > p then third p else third n
"""
CHAINED = """def rev (l : list int) : list int = match l with [] -> [] | x :: t -> rev t ++ [x]
let noisy (n : list int) (p : real) : {r :: list int | r = n} = if p > 0 then rev (rev n) else n
"""
PROOFS = {
    HINTED: ["hint unfold third"],
    CHOSEN: ["apply ACase", *["hint unfold third"] * 3],
    CHAINED: [
        "hint have forall (a : list int) (x : int). rev (a ++ [x]) = x :: rev a",
        "hint have forall (a : list int). rev (rev a) = a",
    ],
}
ANYWHERE = {
    "a parameter": [("(p : real)", "(p : real) (q : int)")],
    "the declaration's name": [("noisy", "release")],
    "the name and a parameter": [("noisy", "release"), ("(p : real)", "(q : int) (p : real)")],
}
EDITS = [
    *((text, name, edits) for text in PROOFS for name, edits in ANYWHERE.items()),
    (HINTED, "a branch", [("(third n)", "(third n + p)")]),
    (HINTED, "the other branch", [("munit 0", "lap eps p")]),
    (HINTED, "the branches swapped", [("lap eps (third n) else munit 0", "munit 0 else lap eps (third n)")]),
    (HINTED, "a second goal like it", [("munit 0", "lap eps (third (n + 1))")]),
    (HINTED, "the condition", [("p > 0", "p * p > 2")]),
    (HINTED, "the type", [("M[eps]", "M[2 * eps]"), ("<= 3", "<= 6")]),
    (HINTED, "a let", [("  if p", "  let m = n + 1 in\n  if p"), ("(third n)", "(third m)")]),
    (HINTED, "a draw", [("  if p", "  mlet coin = flip in if p")]),
    (HINTED, "the helper's name", [("third", "shrunk")]),
    (HINTED, "the helper's name and body", [("third", "shrunk"), ("x / 3", "x / 4")]),
    (CHOSEN, "a branch", [("else third n", "else third (n + 0)")]),
    (CHOSEN, "the condition", [("n > p", "n >= p")]),
    (CHOSEN, "the type", [("r<2>) <= 3", "r<2>) <= 2")]),
    (CHOSEN, "a let", [("  sync if", "  let unused = p + 1 in sync if")]),
    (CHOSEN, "no sync", [("sync if", "if")]),
    (CHOSEN, "the helper's name", [("third", "shrunk")]),
    (CHAINED, "a let", [("= if p", "= let q = p + 1 in if q")]),
    (CHAINED, "the helper's name", [("rev", "mirror")]),
    (CHAINED, "the helper's name and body", [("rev", "mirror"), ("[] -> []", "[] -> l")]),
]
NAMES = {HINTED: "hint", CHOSEN: "rule", CHAINED: "lemmas"}


def as_version_1(path):
    """The session as the first release would have stored it."""
    kept = ("declaration", "goal", "action", "argument", "finish", "names", "fact")
    steps = [json.loads(line) for line in path.read_text().splitlines()[1:]]
    lines = [
        {**{key: step[key] for key in kept if key in step}, "path": [turn[:2] for turn in step["path"]]}
        for step in steps
    ]
    path.write_text("".join(json.dumps(line) + "\n" for line in [{"format": "hoare2-session", "version": 1}, *lines]))


@pytest.fixture(scope="module")
def sessions():
    return {}


@pytest.fixture
def proved(opened, sessions, tmp_path):
    """A workspace on a text with its proof, which is recorded only once."""

    def open_(text):
        path = tmp_path / "a.h2.session"
        if text in sessions:
            path.write_bytes(sessions[text])
        desk = opened(text)
        for line in PROOFS[text]:
            if desk.statuses["noisy"] != "verified":
                desk.do(line)
        assert set(desk.statuses.values()) == {"verified"}
        sessions[text] = path.read_bytes() if desk.steps else b""
        return desk

    return open_


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(("text", "name", "edits"), EDITS, ids=[f"{NAMES[text]}: {name}" for text, name, _ in EDITS])
def test_a_proof_survives_an_edit_of(opened, proved, text, name, edits, version):
    session = Path(f"{proved(text).path}.session")
    if version == 1 and session.exists():
        as_version_1(session)
    saved = session.exists() and session.read_bytes()
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    desk = opened(text)
    assert (set(desk.statuses.values()), desk.warnings) == ({"verified"}, [])
    assert (session.exists() and session.read_bytes()) == saved


def test_the_steps_are_needed(opened):
    assert [opened(text).statuses["noisy"] for text in (HINTED, CHOSEN)] == ["failed", "failed"]


def test_a_step_that_moved_says_where_it_is_and_work_goes_on_under_it(opened):
    desk = opened(CHOSEN)
    desk.do("apply ACase")
    desk.rewrite("  sync if", "  let unused = p + 1 in\n  sync if")
    assert desk.do("steps") == "1. noisy: apply ACase  [moved] line 4: leaves 3 goals failed"
    desk.do("open noisy", "next", *["hint unfold third"] * 3)
    assert desk.statuses["noisy"] == "verified"
    assert (opened().statuses, opened().warnings) == (desk.statuses, [])


def test_a_hint_that_has_moved_is_placed_without_the_attempts_that_fail(opened, proved, monkeypatch):
    proved(HINTED)
    attempts, attempt = [], Prover.attempt

    def noted(*given, **options):
        attempts.append((attempt(*given, **options), options.get("probe")))
        return attempts[-1][0]

    monkeypatch.setattr(Prover, "attempt", noted)
    assert opened(HINTED.replace("  if p", "  let m = n in if p")).kinds == ["moved"]
    assert attempts and all(probe or found.result == "proved" for found, probe in attempts)


def test_a_false_claim_gains_nothing_from_steps_that_move(proved):
    desk = proved(HINTED)
    desk.rewrite("<= 3", "<= 4")
    assert desk.statuses["noisy"] == "failed"


def test_a_step_whose_goal_search_now_proves_is_no_complaint(proved):
    desk = proved(HINTED)
    desk.rewrite("lap eps (third n) else munit 0", "munit 1 else munit 0\nlet leak (x :: real) : same real = x")
    assert (desk.kinds, desk.warnings, desk.statuses["noisy"]) == (["not needed"], [], "verified")
    assert desk.do("forget") == "forgot 1 step not needed"


def test_a_hint_that_an_edit_made_false_gives_way_to_search(opened):
    desk = opened("let f (x : int | x > 5) (y : int) : {r :: int | r > 0} = x")
    desk.do("find refinement", "hint have x > 3")
    desk.rewrite("x > 5", "x > 1")
    assert (desk.statuses, desk.kinds, desk.warnings) == ({"f": "verified"}, ["not needed"], [])


def test_a_step_does_not_hold_search_to_a_rule_that_it_no_longer_takes(opened, auction):
    desk = opened(auction)
    desk.do("hint split price > 0", "reopen", "solver z3")
    desk.rewrite("sync if", "if")
    assert (desk.statuses["fixedprice"], desk.warnings) == ("verified", [])


def test_a_stale_hint_is_kept_with_its_reason_and_can_be_recalled(opened):
    desk = opened("let f (x : int | x > 5) : {r :: int | r > 9} = x")
    desk.do("hint have x > 3")
    desk.rewrite("x > 5", "x > 1")
    assert desk.warnings == ["stale step 1, `hint have x > 3` in f: its assertion no longer holds"]
    assert (desk.session_status, desk.node().goal.label) == ("session saved, 1 stale", "refinement")
    assert desk.do("recall 1") == "hint have x > 3"
    desk.rewrite("x > 1", "x > 5")
    assert desk.kinds == ["fits"]


def test_stale_steps_can_be_forgotten_with_those_that_they_replaced_and_that_undone(opened, auction):
    desk = opened(auction)
    desk.do("hint have bid<1> = bid<2>", "apply ACase")
    desk.rewrite(auction, "let other : int = 1")
    assert "the file no longer has this declaration" in desk.do("status")
    assert desk.do("forget") == "forgot 1 stale step"
    assert not desk.steps and not opened().steps
    desk.do("undo")
    assert desk.kinds == ["replaced", "stale"]


def test_an_assumption_does_not_spread(opened):
    desk = opened("let f (p : bool) (x :: int) : same int = if p then x else 0")
    desk.do("hint assume x<1> = x<2>")
    desk.rewrite("else 0", "else 0\nlet g (x :: int) : same int = x + 1")
    desk.rewrite("let f (p : bool) (x :: int) : same int = if p then x else 0", "")
    assert desk.statuses == {"g": "failed"}


@pytest.mark.parametrize(
    ("old", "new", "open_goals"), [("else third n", "else third (n + 0)", 3), ("  sync", "  let u = p in sync", 0)]
)
def test_a_proof_by_hand_survives(opened, old, new, open_goals):
    """Search is called in only once a rule or a hint needs a new place."""
    desk = opened(CHOSEN, manual=True)
    desk.do("open noisy", "step", "step", "apply ACase", "auto")
    desk.rewrite(old, new)
    rules = [(node.rule, node.status) for _, node in desk.derivations[desk.named["noisy"]].walk()]
    assert ("ACase" in dict(rules), rules.count((None, "open")), desk.stale) == (True, open_goals, {})
