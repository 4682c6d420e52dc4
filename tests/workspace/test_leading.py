"""The way to a proof: moves that are tried out, what would verify, names, places, and hints for a whole declaration."""

from threading import Event

import pytest

from hoare2.search.driver import Search
from hoare2.syntax.diagnostics import InputError
from hoare2.views.leads import try_out
from hoare2.views.panes import goal_view
from hoare2.workspace.workspace import Workspace

HEAD = """param (eps : real | eps > 0) (delta : real | 0 < delta < 0.01)
(* It moves by one. *)
type count = {x :: real | abs (x<1> - x<2>) <= 1}
let half (x :: real) : {h :: real | h = 0 <=> x = 0} = x / 2
"""
TWICE = f"""{HEAD}let f (a b :: count) (c : bool) : M[eps] (same real) =
  if c then lap eps (half a)
  else lap eps (half b)
"""
PARTED = f"""{HEAD}let f (x :: count) : count =
  sync if x > 0 then half x else 0
"""


def moves(desk):
    try_out(desk)
    return [(suggestion.command, suggestion.closes) for suggestion in goal_view(desk).suggestions]


def test_a_rule_that_closes_the_goal_comes_first(opened):
    desk = opened("let f (x :: real) : M[0] (same real) = mlet noise = lap 1 x in munit 0", manual=True)
    desk.do("step", "apply BindM", "open f", "auto")
    assert moves(desk)[0] == ("apply ABindLeft", True)
    assert "f: verified" in desk.do("apply ABindLeft", "open f", "auto")


def test_a_rule_further_up_is_offered_with_its_place(opened):
    desk = opened(f"{HEAD}let f (x :: count) : M[1] (same real) =\n  mlet a = lap 1 x in\n  munit a", manual=True)
    desk.do("open f", "step", "apply ABindLeft", "apply ABindRight", "auto")
    assert (desk.node().status, desk.node().goal.span.line) == ("failed", 7)
    assert ("at 6 apply BindM", True) in moves(desk)
    assert desk.do("at 6 apply BindM", "open f", "auto").startswith("Abs: proved")


def test_a_hint_that_several_goals_need_is_offered_for_the_declaration(opened):
    desk = opened(TWICE)
    assert moves(desk) == [("hint all unfold half", True)]
    assert "f: verified" in desk.do("hint all unfold half")
    assert opened().kinds == ["fits"]


def test_a_body_that_an_induction_needs_comes_before_deeper_unfolding(opened):
    desk = opened(
        "let charge (cost :: real) : {c :: real | c >= 0} = clamp 0 9 cost\n"
        "let f (rows :: list real | differ_by_one rows<1> rows<2>) : M[9] (same real) = lap 1 (sum (map charge rows))"
    )
    assert desk.node().status == "unknown"
    assert moves(desk)[0] == ("hint unfold charge", True)


def test_a_hint_that_does_not_suffice_is_not_marked(opened):
    desk = opened(TWICE.replace("lap eps (half a)", "lap eps (half (a * a))"))
    assert not [command for command, closes in moves(desk) if closes]


@pytest.mark.parametrize("later", [[], ["open half", "hint all have x = x + 0", "open f", "next"]])
def test_a_false_have_is_to_be_taken_back(opened, later):
    desk = opened(TWICE)
    desk.do("hint have a > 0", *later)
    assert moves(desk) == [("drop 1" if later else "undo", False)]


@pytest.mark.parametrize(
    ("program", "advice"),
    [
        (
            "M[eps] (same (real * real)) = mlet x = lap (eps / 2) a in mlet y = lap (eps * 2 / 3) a in munit (x, y)",
            "it holds with `7/6 * eps`",
        ),
        ("M[eps / 2] (same real) = lap eps a", "it holds with `eps`"),
        ("M[eps + 1] (same real) = lap (2 * eps + 2) a", "it holds with `2 * (eps + 1)`"),
        ("M[1] (same real) = lap 2 a", "it holds with `M[2]`"),
        ("M[zcdp: 0.1] (same real) = normal 2 a", "it holds with `M[zcdp: 0.125]`"),
        ("M[1, delta] (same real) = gauss 0.5 (3 * delta) 1 a", "it holds with `M[1, 3 * delta]`"),
        (
            "M[eps] (same real) = lap (1 / eps) a",
            "`lap` takes a rate, which is 1 over the scale: it holds with `lap eps`",
        ),
        ("M[0.5] (same real) = lap 2 a", "`lap` takes a rate, which is 1 over the scale: it holds with `lap (1 / 2)`"),
        (
            "M[eps] (same real) = lap (1 / eps) (a + a)",
            "`lap` takes a rate, which is 1 over the scale: `lap eps` may be meant",
        ),
        ("M[eps] (same real) = lap eps (a * a)", ""),
        ("M[eps] (same real) = mlet x = lap (2 * eps) a in munit a", ""),
    ],
)
def test_what_would_verify(opened, program, advice):
    desk = opened(f"{HEAD}let f (a :: count) : {program}")
    try_out(desk)
    assert list(desk.advice.values()) == [advice]


@pytest.mark.parametrize(
    ("program", "budget", "enough"),
    [
        (
            "let rec f (n : nat) (a :: count) : M[n * eps] (same real) =\n"
            "  match n with 0 -> munit 0 | m + 1 -> mlet x = lap (3 * eps) a in mlet r = f m a in munit (x + r)",
            "n * eps",
            "3 * n * eps",
        ),
        (
            "let f (l :: list real | neighbours l<1> l<2>) : M[eps] (same real) = lap eps (sum (map (clamp 0 3) l))",
            "eps",
            "3 * eps",
        ),
    ],
    ids=["a recursion", "a lemma"],
)
def test_the_multiple_does_verify(opened, program, budget, enough):
    desk = opened(HEAD + program)
    assert f"try `edit`: it holds with `{enough}`" in desk.do("goal")
    desk.rewrite(f"M[{budget}]", f"M[{enough}]")
    assert desk.statuses["f"] == "verified"


def test_a_hint_for_the_declaration_keeps_the_steps_inside_it(opened):
    desk = opened(PARTED)
    desk.do("apply ACase", "hint all unfold half", "hint all have x<1> <= x<2> + 1")
    for each in (desk, opened()):
        assert (each.statuses["f"], each.kinds) == ("verified", ["fits"] * 3)
    assert opened(manual=True).kinds == ["fits"] * 3
    desk.rewrite("  sync if x > 0", "  let zero = 0 in sync if x > zero")
    assert (desk.statuses["f"], desk.warnings) == ("verified", [])
    assert desk.do("undo", "undo").startswith("undid `hint all unfold half`")
    assert (desk.statuses["f"], len(desk.steps)) == ("failed", 1)


def test_a_step_taken_under_such_a_hint_outlives_it(opened):
    desk = opened(PARTED.replace("half x else", "x else"))
    desk.do("hint all have x<1> <= x<2> + 1", "apply ACase")
    assert opened().kinds == ["fits", "fits"]
    assert desk.do("drop 1").endswith("2 verified")


def test_a_refused_or_idle_hint_for_the_declaration_is_not_recorded(opened):
    desk = opened(TWICE)
    with pytest.raises(InputError, match="`z` is not declared"):
        desk.do("hint all have z > 0")
    assert (desk.do("hint all have abs (a<1> - a<2>) <= 1"), desk.steps) == ("that changes nothing here", {})


@pytest.mark.parametrize(
    ("place", "text"),
    [("5", "let f (a b"), ("6", "if c then"), ("7", "lap eps (half b)"), ("6:22", "half a"), ("4:58", "x / 2")],
)
def test_a_place_in_the_source_selects_its_goal(opened, place, text):
    desk = opened(TWICE)
    desk.do(f"at {place}")
    assert desk.node().goal.span.text.startswith(text)


@pytest.mark.parametrize(("place", "message"), [("2", "nothing to prove"), ("99", "no line 99"), ("x", "a place is")])
def test_a_place_without_a_goal(opened, place, message):
    with pytest.raises(InputError, match=message):
        opened(TWICE).do(f"at {place}")


def test_a_field_is_not_taken_for_a_declaration(opened):
    desk = opened("type row = { age : int }\ndef age : int = 0\nlet f (r :: row) : same int = r.age")
    assert "type row" in desk.do("show") and "def age" not in desk.do("show")


def test_show(opened):
    desk = opened(TWICE + "type row = { age : int } (* One person. *)\nlet g : int = let rec go n = 0 in go 1")
    assert desk.do("show lap").splitlines()[:2] == [
        "lap: in the prelude; trusted",
        "  (* x plus Laplace noise of scale 1 / e. *)",
    ]
    assert desk.do("show half") == f"half: a.h2, line 4; verified\n  {HEAD.splitlines()[3]}"
    assert "type count: a.h2, line 3\n  (* It moves by one. *)\n" in desk.do("show count")
    assert desk.do("show row").endswith("type row = { age : int } (* One person. *)")
    assert desk.do("show Some").endswith("type option 'a = None | Some 'a")
    assert "a :: count\n  h1: abs (a₁ - a₂) ≤ 1" in desk.do("show a<1>")
    assert "larger" in desk.do("show max") and "── BindM" in desk.do("show BindM")
    headings = [line.partition(":")[0] for line in desk.do("show").splitlines() if line[:1].strip()]
    assert headings == ["lap", "half", "eps", "type count", "half'", "a"]
    assert desk.do("open g", "show go").endswith("let rec go n = 0")
    with pytest.raises(InputError, match="did you mean half"):
        desk.do("show hlaf")


def test_every_name_can_be_shown(opened):
    desk = opened(TWICE)
    assert all(desk.do(f"show {name}") for name in (*desk.program.names(), *desk.program.namespace.types.names()))


def test_a_slow_declaration_shows_its_tree_and_nothing_of_it_is_kept(prover, tmp_path, monkeypatch):
    (tmp_path / "a.h2").write_text(PARTED.replace("half x", "x"))
    workspace, seen, auto = Workspace(str(tmp_path / "a.h2"), prover, watched=True), Event(), Search.auto
    last = workspace.named["f"]

    def look():
        nodes = [(node.rule or node.goal.label, node.status) for _, node in workspace.derivations[last].walk()]
        if workspace.solving(last) and {("both runs, one branch", "open"), ("Pure", "proved")} <= set(nodes):
            assert workspace.status(last) == "checking"
            seen.set()

    def slowly(search, node, quick=False):
        assert quick or node.goal.context.declaration is not last or seen.wait(120)
        return auto(search, node, quick)

    workspace.on_change = look
    monkeypatch.setattr(Search, "auto", slowly)
    workspace.check()
    assert (seen.is_set(), workspace.solving(last), workspace.node().status) == (True, False, "failed")


def test_a_file_with_errors_opens_and_its_session_is_safe(opened, prover, tmp_path):
    path = tmp_path / "a.h2"
    opened(PARTED.replace("half x", "x")).do("apply ACase")
    good, saved = path.read_text(), (tmp_path / "a.h2.session").read_bytes()
    path.write_text(good.replace("x / 2", "y / 2").replace("else 0", "else"))
    workspace = Workspace(str(path), prover, session_path=f"{path}.session", watched=True)
    workspace.check()
    assert ([error.span.line for error in workspace.errors], workspace.warnings, workspace.forget()) == ([4, 6], [], [])
    with pytest.raises(InputError, match="has errors"):
        workspace.travel(forward=False)
    path.write_text(good)
    assert workspace.edited()
    workspace.reload()
    assert (workspace.status(workspace.named["f"]), (tmp_path / "a.h2.session").read_bytes()) == ("verified", saved)
