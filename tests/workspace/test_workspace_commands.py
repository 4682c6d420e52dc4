"""Moving, rules, hints, retries and undo."""

import re
from pathlib import Path
from threading import Event

import pytest

from hoare2.commands import table as commands
from hoare2.commands.completion import complete
from hoare2.solvers import Cancelled
from hoare2.syntax.diagnostics import InputError

HALF = """
let half (x :: real) : {h :: real | h = 0 <=> x = 0} = x / 2
let near (x :: real | abs (x<1> - x<2>) <= 2) : {y :: real | abs (y<1> - y<2>) <= 1} = half x
"""
LEMMA = """
lemma moves (a b : list real) : length a = length b => abs (sum a - sum b) <= dist a b
let total (l :: list real | adjacent l<1> l<2>) : M[1] (same real) = lap 1 (sum l)
"""
MONOTONE = """
let next (f : int -> int | forall (k : int). f k >= k) (n : int) : {r :: int | r >= n + 1} = f (n + 1)
"""


def test_it_opens_on_the_first_thing_not_proved(opened, auction):
    desk = opened(auction)
    assert desk.statuses == {"fixedprice": "failed", "two_items": "blocked"}
    assert desk.node().goal.label == "both runs, one branch"


def test_moving(opened, auction):
    desk = opened(auction)
    failing = desk.place
    assert "Case" in desk.do("up")
    assert "else" in desk.do("down 3")
    assert "two_items" in desk.do("open two_items")
    desk.do("next")
    assert desk.place == failing
    desk.do("find THEN:", "previous")
    assert desk.place == failing
    assert desk.do("find no such text") == "no step shows `no such text`"


def test_next_goes_round_the_file_and_previous_goes_back(opened, hinted):
    desk = opened(hinted, manual=True)
    visited = [desk.do(line).split(",")[0] for line in (*["next"] * 4, "previous")]
    assert visited == ["noisy_price", "largest", "noisy_total", "discounted", "noisy_total"]


def test_looking_writes_nothing(opened, auction):
    desk = opened(auction)
    desk.do("decls", "goal", "context", "tree", "status", "rules", "smt", "normal", "up", "next", "help", "forget")
    assert desk.do("open two_items", "auto") == "that changes nothing here"
    assert not Path(desk.session.path).exists()


def test_a_rule_on_a_side_condition_replaces_the_step_that_made_it(opened, auction):
    desk = opened(auction)
    assert desk.do("apply acase") == "ACase: proved. fixedprice: verified"
    assert desk.statuses == {"fixedprice": "verified", "two_items": "verified"}
    assert desk.do("next") == "every goal is proved"


def test_a_proof_by_hand(opened, auction):
    desk = opened(auction, manual=True)
    assert [tree.size for tree in desk.derivations.values()] == [1, 1]
    desk.do("apply Abs", "apply Abs", "apply ACaseLeft", "apply ACaseRight", "apply Pure", "apply Pure", "step")
    assert desk.statuses["fixedprice"] == "unknown"
    assert desk.node().goal.label == "else"
    desk.do("auto")
    assert desk.statuses == {"fixedprice": "verified", "two_items": "unknown"}


@pytest.mark.parametrize("name", ["noisysum", "histogram", "dummysum"])
def test_steps_alone_make_the_proof_that_search_makes(opened, name):
    text = (Path(__file__).parents[2] / f"examples/{name}.h2").read_text(encoding="utf-8")
    desk, searched = opened(text, manual=True, session=False), opened(session=False)
    for _ in range(sum(tree.size for tree in searched.derivations.values())):
        desk.do("next", "step") if desk.node().status == "proved" else desk.do("step")
    assert desk.shape() == searched.shape()


def test_undo_and_redo_take_whole_actions(opened, auction):
    desk = opened(auction)
    shapes = [desk.shape()]
    for line in ("apply ACase", "reopen", "step"):
        desk.do(line)
        shapes.append(desk.shape())
    assert len(set(map(str, shapes[:3]))) == 3
    for shape in reversed(shapes[:-1]):
        desk.do("undo")
        assert desk.shape() == shape
    assert desk.statuses == {"fixedprice": "failed", "two_items": "blocked"}
    with pytest.raises(InputError, match="nothing to undo"):
        desk.do("undo")
    desk.do("redo")
    assert desk.shape() == shapes[1]
    assert desk.statuses == {"fixedprice": "verified", "two_items": "verified"}
    desk.do("apply Pure")
    with pytest.raises(InputError, match="nothing to redo"):
        desk.do("redo")


def test_a_lemma_is_a_fact_only_while_it_is_proved(opened, monkeypatch):
    monkeypatch.setattr("hoare2.search.driver.needs_induction", lambda goal: False)  # or search finds it again
    desk = opened(LEMMA.replace("M[1] (same real) = lap 1 (sum l)", "{s :: real | s<1> - s<2> <= 1} = sum l"))
    assert desk.statuses == {"moves": "verified", "total": "verified"}
    desk.do("open moves", "reopen")
    assert desk.statuses == {"moves": "unknown", "total": "unknown"}
    assert "try `open moves`" in desk.do("open total", "next", "goal")
    assert "blocked" in desk.do("hint use moves l<1> l<2>")
    desk.do("open moves", "apply Induction a")
    assert desk.statuses == {"moves": "verified", "total": "verified"}


def test_unfold(opened):
    desk = opened(HALF)
    assert desk.statuses["near"] != "verified"
    desk.do("hint unfold half")
    assert desk.statuses["near"] == "verified"


def test_have_is_proved_by_induction_and_then_used(opened):
    desk = opened(LEMMA.split("\n", 2)[2])
    desk.do("hint have ∀ (a b : list real). length a = length b ⇒ abs (sum a − sum b) ≤ dist a b")
    assert desk.statuses == {"total": "verified"}
    assert desk.node().premises[0].rule == "Induction"


def test_a_false_have_fails_where_it_is_asked_for(opened, auction):
    desk = opened(auction)
    desk.do("hint have bid<1> = bid<2>")
    assert (desk.node().goal.label, desk.node().status) == ("have", "failed")


def test_split_gives_both_cases(opened, auction):
    desk = opened(auction)
    desk.do("hint split bid<1> = bid<2>", "up")
    assert [premise.status for premise in desk.node().premises] == ["proved", "failed"]


def test_hide_takes_a_fact_away_and_its_instance_stays(opened):
    desk = opened(MONOTONE)
    desk.do("find refinement", "hint hide h1")
    assert desk.statuses["next"] != "verified"
    assert "hidden" in desk.do("context")
    desk.do("hint instantiate h1 (n + 1)")
    assert desk.statuses["next"] == "verified"


def test_assume_only_admits(opened, auction):
    desk = opened(auction)
    desk.do("hint assume bid<1> = bid<2>")
    assert desk.statuses == {"fixedprice": "admitted", "two_items": "blocked"}
    assert (desk.report().exit_status(), desk.report().exit_status(allow_assume=True)) == (1, 0)


def test_every_attempt_stays_listed(opened, auction):
    desk = opened(auction)
    assert desk.do("solver cvc5 20").startswith("cvc5: failed")
    desk.do("open fixedprice", "solver z3")
    assert re.findall(r"attempt (\w+): failed in [0-9.]+ s", desk.do("goal")) == ["z3", "cvc5", "z3"]


def test_the_query_is_shown_and_saved_and_overwrites_nothing(opened, auction, tmp_path):
    desk, path = opened(auction), tmp_path / "a query.smt2"
    desk.do(f"smt {path}")
    assert path.read_text() == desk.node().attempts[0].script == desk.do("smt") + "\n"
    with pytest.raises(InputError, match="name a new file"):
        desk.do(f"smt {desk.path}")
    assert Path(desk.path).read_text(encoding="utf-8") == auction
    assert "(check-sat" in desk.do("reopen", "smt")


@pytest.mark.parametrize(
    ("line", "marked", "message"),
    [
        ("aply ACase", "aply", "did you mean apply?"),
        ("step twice", "twice", "takes no argument"),
        ("apply", "", "write `apply RULE"),
        ("apply ACas", "ACas", "did you mean ACase?"),
        ("apply BindM", "BindM", "BindM does not apply: the type is not `M T`"),
        ("apply ACase 3", "3", "takes no argument"),
        ("open fixedpric", "fixedpric", "did you mean fixedprice?"),
        ("hint prove true", "prove", "there is no hint"),
        ("hint have", "", "write `hint have ASSERTION`"),
        ("  hint have bid > prise", "prise", "did you mean price?"),
        ("hint use fixedprice", "fixedprice", "lemma"),
        ("hint unfold lap", "unfold lap", "has no body"),
        ("hint unfold Some", "Some", "a constructor"),
        ("hint unfold fixedprice", "unfold fixedprice", "in its own proof"),
        ("hint unfold two_items", "two_items", "there is no declaration"),
        ("hint unfold sum 0", "0", "from 1 to 32"),
        ("hint hide h9", "h9", "there is no fact"),
        ("hint instantiate h1 3", "h1", "no fact here starts with `forall`"),
        ("solver /bin/true", "/bin/true", "no configured solver"),
        ("solver z3 nan", "nan", "a number of seconds"),
    ],
)
def test_a_bad_command_is_pointed_at_and_changes_nothing(opened, auction, line, marked, message):
    desk = opened(auction)
    before = desk.shape()
    with pytest.raises(InputError) as refusal:
        desk.do(line)
    assert (refusal.value.span.source.text, refusal.value.span.text) == (line, marked)
    assert message in refusal.value.message
    assert desk.shape() == before
    assert not desk.session.done


def test_a_cancelled_action_changes_nothing(opened, auction):
    desk, cancel = opened(auction), Event()
    before = desk.shape()
    cancel.set()
    with pytest.raises(Cancelled):
        commands.run(desk, commands.parse("apply ACase"), cancel)
    assert desk.shape() == before
    assert not desk.session.done


def test_a_cancelled_check_can_be_taken_up_again(opened, hinted):
    desk, cancel = opened(hinted), Event()
    expected = desk.statuses
    with pytest.raises(Cancelled):
        desk.reload(cancel, lambda detail: detail == "checking noisy_price" and cancel.set())
    assert list(desk.statuses.values()) == ["verified", *["checking"] * 3]
    desk.do("check")
    assert desk.statuses == expected


@pytest.mark.parametrize(
    ("before", "start", "names"),
    [
        ("un", 0, ["undo"]),
        ("open n", 5, ["next"]),
        ("apply sub-l", 6, ["Sub-Left", "Sub-List"]),
        ("apply ARedLeft b", 15, ["beta", "branch"]),
        ("hint ha", 5, ["have"]),
        ("hint use m", 9, ["map_append", "moves"]),
        ("at 3 hint all use mo", 18, ["moves"]),
        ("show clam", 5, ["clamp"]),
        ("hint unfold t", 12, ["take", "total"]),
        ("hint instantiate ", 17, ["h1"]),
        ("hint have 0 <= (len", 16, ["length"]),
        ("solver cv", 7, ["cvc5"]),
        ("step ", 5, []),
    ],
)
def test_completion(opened, before, start, names):
    desk = opened(LEMMA + MONOTONE, manual=True)
    desk.do("open next", "step", "step")
    assert complete(desk, before) == (start, names)


def test_a_file_with_nothing_to_prove(opened):
    desk = opened("param (x : real)")
    assert desk.do("status") == "nothing to prove (nothing recorded)"
    with pytest.raises(InputError, match="no `let`"):
        desk.do("step")
