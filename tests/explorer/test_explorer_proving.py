"""Changing proofs from the keyboard: rules, steps, hints, solvers, history and playback."""

import json
from pathlib import Path

from piloting import NARROW, drive, example, program

DOUBLED = """\
let double (x :: int) : {d :: int | d <> 1} = x + x
let same_double (x : int) : same int = double x
let grows (x : nat) : {y :: int | y >= x} = double x
"""


def actions(path):
    steps = map(json.loads, Path(f"{path}.session").read_text().splitlines()[1:])
    return [f"{step['action']} {step.get('argument', '')}".strip() for step in steps]


def test_it_opens_on_the_failure_and_the_rule_menu_mends_it():
    async def story(user):
        await user.sees("1 failed", "1 blocked", "⊨ bid₁ > price ⇔ bid₂ > price", "Counterexample", "≠ bid")
        await user.presses("r")
        await user.sees("+ Case (now)", "asynchronous", "then ~ else: bid₁ > price")
        await user.presses("enter")
        await user.sees("2 verified", "session saved")
        await user.presses("u")
        await user.sees("1 failed")
        await user.presses("ctrl+r")
        await user.sees("2 verified")

    drive([example("broken/auction.h2")], story, NARROW)
    assert actions("auction.h2")[0] == "apply ACase"


def test_a_rule_that_does_not_apply_says_why_and_cannot_be_taken():
    async def story(user):
        await user.sees("1 failed")
        await user.presses("r")
        await user.sees("It leaves to prove")
        await user.presses("end")
        await user.sees("It does not apply:")
        await user.presses("enter")
        assert "It does not apply:" in user.text
        await user.presses("escape")
        await user.stops_seeing("Rules")

    drive([example("broken/auction.h2")], story)
    assert not Path("auction.h2.session").exists()


def test_keys_typed_ahead_are_taken_in_order():
    async def story(user):
        await user.sees("1 unknown")
        await user.types("ss:apply ACase\naaaa")
        await user.sees("1 verified")

    drive([example("fixedprice.h2"), "--manual"], story)
    assert actions("fixedprice.h2") == ["step", "step", "apply ACase", *["auto"] * 4]


def test_reopen_drops_a_subtree_and_auto_finishes_it():
    async def story(user):
        await user.sees("1 verified")
        await user.presses("x")
        await user.sees("1 unknown", "Goal · open")
        await user.presses("a")
        await user.sees("1 verified")

    drive([example("fixedprice.h2")], story)


def test_a_hint_is_completed_and_its_error_is_shown_in_place():
    async def story(user):
        await user.sees("1 failed", "hint unfold double")
        await user.types("hunf\tduoble\n")
        await user.sees("did you mean double?")
        typed, caret = user.text.split("\n")[2:4]
        assert caret.index("^") == typed.index("duoble")
        await user.presses("ctrl+k", "d", "o", "tab")
        await user.sees("hint unfold double ")
        await user.presses("enter")
        await user.sees("3 verified")

    drive([program(DOUBLED)], story)
    assert actions("a.h2") == ["hint unfold double"]


def test_a_suggestion_is_run_by_its_number_or_by_a_click():
    async def story(user):
        await user.sees("[1] hint unfold double")
        await user.presses("1")
        await user.sees("3 verified")
        await user.presses("u")
        await user.sees("[1] hint unfold double  ✓ closes this goal")
        await user.clicks("hint unfold double  ✓")
        await user.sees("3 verified")

    drive([program(DOUBLED)], story)


def test_every_attempt_stays_listed_and_a_broken_solver_is_named_as_that(monkeypatch):
    monkeypatch.setenv("HOARE2_SOLVERS", "broken=false")

    async def story(user):
        await user.sees("attempt 1  z3: failed")
        await user.presses("p", "enter")
        await user.sees("attempt 1  z3: failed", "attempt 2  cvc5: failed")
        await user.types(":solver broken\n")
        await user.sees("attempt 3  broken: solver error")

    drive([program(DOUBLED)], story)


def test_keys_are_answered_while_a_solver_hangs_and_escape_ends_it(sleeper):
    async def story(user):
        await user.sees("Esc cancels", "2 checking")
        await user.until(lambda: sleeper.running)
        await user.presses("]")
        await user.sees("Derivation · two_items")
        await user.presses("escape")
        await user.sees("cancelled; c checks the rest")
        await user.until(lambda: not sleeper.running)
        await user.presses("c")
        await user.until(lambda: sleeper.running)

    drive([example("broken/auction.h2"), "--solver", "sleeper", "--timeout", "900"], story)


def test_a_cancelled_retry_records_nothing(sleeper):
    async def story(user):
        await user.sees("1 failed")
        await user.types(":solver sleeper 900\n")
        await user.sees("solver sleeper 900", "Esc cancels")
        await user.presses("escape")
        await user.settles()
        assert "attempt 2" not in user.text

    drive([program(DOUBLED)], story)
    assert not Path("a.h2.session").exists()


def test_the_query_is_shown_and_saved_but_never_over_a_file():
    async def story(user):
        await user.sees("1 failed")
        await user.presses("v")
        await user.sees("(check-sat")
        await user.presses("w", "enter")
        await user.sees("the query is saved in grows-3.smt2")
        await user.presses("v", "w", "enter")
        await user.sees("name a new file")
        return user.workspace.node().attempts[0].script

    assert drive([program(DOUBLED)], story).strip() == Path("grows-3.smt2").read_text().strip()


def test_an_unwritable_session_is_a_visible_warning():
    async def story(user):
        await user.sees("1 failed")
        await user.presses("1")
        await user.sees("3 verified", "session NOT saved", "1 warning")
        await user.presses("w")
        await user.sees("not recorded")

    drive([program(DOUBLED), "--session", "no/such/folder"], story)


def test_a_playback_runs_pauses_and_steps_both_ways():
    async def record(user):
        await user.types("ssa")
        await user.sees("1 verified")

    async def watch(user):
        await user.sees("step 3 of 3", "1 verified", "the end of the session")
        await user.presses(",", ",", ",")
        await user.sees("step 0 of 3", "1 unknown", "Space play")
        await user.settles()
        await user.presses("space", "space")
        await user.sees("step 1 of 3", "Space play")
        await user.presses(".")
        await user.sees("step 2 of 3")
        await user.presses("x")
        await user.sees("a playback changes nothing")

    drive([example("fixedprice.h2"), "--manual"], record)
    recorded = Path("fixedprice.h2.session").read_text()
    drive(["replay", "fixedprice.h2", "--play"], watch)
    assert Path("fixedprice.h2.session").read_text() == recorded


def test_one_key_tests_the_claim_by_running_it():
    async def story(user):
        await user.sees("1 failed")
        await user.presses("d")
        await user.sees("Running first_price", "first_price does not have its type")

    drive([example("broken/first_price.h2")], story)


def test_a_rules_argument_is_typed_in_place_with_a_preview():
    async def story(user):
        await user.sees("Goal · open")
        await user.presses("s")
        await user.sees("Abs: open")
        await user.presses("r")
        await user.sees("+ Shift …")
        await user.points_at("Shift")
        await user.presses("enter")
        await user.sees("apply Shift")
        await user.presses("ctrl+u")
        await user.types("x<1> - x<2>")
        await user.sees("n₂ = n₁ + (x₁ - x₂)")
        await user.types("\n")
        await user.sees("Shift: open", "shifted by x₁ - x₂")

    text = "let f (x :: real | abs (x<1> - x<2>) <= 1) : M[1] (same real) = mlet n = lap 1 0 in munit (x + n)"
    drive([program(text), "--manual"], story)


def test_a_proposed_argument_is_filled_in_and_stays_searchs():
    async def story(user):
        await user.sees("Goal · open")
        await user.presses("r")
        await user.sees("+ BindM …")
        await user.presses("home", "enter")
        await user.sees("apply BindM M (same bool)")
        await user.presses("enter")
        await user.sees("BindM: open")
        assert [step.text for step in user.workspace.steps.values()] == ["apply BindM"]

    drive([program("let f : M (same bool) = mlet c = flip in munit c"), "--manual"], story)
