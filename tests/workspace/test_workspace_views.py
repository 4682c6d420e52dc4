"""What the panes are given to show."""

from pathlib import Path

import pytest

from hoare2.kernel.rule import RULES
from hoare2.printing.notation import Notation, normal_form
from hoare2.printing.printer import show
from hoare2.syntax.diagnostics import InputError
from hoare2.views.context import context_view, facts_used
from hoare2.views.export import export
from hoare2.views.menu import menu
from hoare2.views.panes import figure, goal_view
from hoare2.workspace.places import Place

EXAMPLES = Path(__file__).parents[2] / "examples"


def commands_of(desk):
    return [suggestion.command for suggestion in goal_view(desk).suggestions]


def test_a_failed_side_condition(opened, auction):
    desk = opened(auction)
    view = goal_view(desk)
    assert view.judgment == "⊨ bid₁ > price ⇔ bid₂ > price"
    assert view.why == "Case follows both runs into one branch, so they must take the same one."
    assert view.figure[-2].endswith("─ Case")
    assert commands_of(desk)[0] == "apply ACase"
    values = dict(context_view(desk).counterexample)
    assert values["bid"][0] == values["value"][0] != values["bid"][1]
    assert values["price"][0] == values["price"][1]


def test_programs_stand_side_by_side_only_where_they_differ(opened, auction):
    desk = opened(auction)
    desk.do("apply ACase")
    assert goal_view(desk).left == goal_view(desk).right == ""
    desk.do("down 2")
    assert (goal_view(desk).left, goal_view(desk).right) == ("value - price", "0")


def test_a_conjunction_shows_which_part_fails(opened):
    desk = opened("let f (x : real | x > 1) : {y :: real | y > 0 && y <> 2 && y * y > 0} = x")
    assert [part.text for part in goal_view(desk).conjuncts if part.failing] == ["x ≠ 2"]
    assert len(goal_view(desk).conjuncts) == 3


def test_the_context_marks_what_a_step_added_and_can_be_filtered(opened, auction):
    desk = opened(auction)
    desk.do("open fixedprice", "down")
    view = context_view(desk)
    assert [(row.text, row.added) for row in view.variables] == [("value : real", False), ("bid :: real", True)]
    desk.do("find then:")
    facts = [(row.text, row.added) for row in context_view(desk).facts]
    assert facts == [("bid₁ = value", False), ("bid₁ > price", True), ("bid₂ > price", True)]
    view = context_view(desk, containing="VALUE")
    assert [row.name for row in (*view.variables, *view.facts)] == ["value", "h1"]


def test_the_ledger(opened):
    desk = opened(
        "let f (x :: real | abs (x<1> - x<2>) <= 1) : M[3, 0.5] (same real) =\n"
        "  mlet a = lap 1 x in\n  mlet b = gauss 0.5 0.25 1 x in\n  munit (a + b)"
    )
    desk.do("down")
    assert context_view(desk).ledger[:2] == ("3, δ = 0.5", ())
    desk.do("find UnitM")
    view = context_view(desk).ledger
    assert view.budget == "3, δ = 0.5"
    assert [(row.draw, row.line) for row in view.draws] == [("a", 2), ("b", 3)]
    assert view.draws[1].cost == "0.5, δ = 0.25"
    assert view.left.endswith("- 0.5, δ = 0.5 - 0.25")


def test_the_facts_that_a_proof_used(opened):
    desk = opened("let f (x : real | x > 1) (z : real | z > 5) : {y :: real | y > 0} = x + 1")
    desk.do("find refinement")
    assert context_view(desk).used is None
    assert facts_used(desk) == ("h1",)
    assert [row.text for row in context_view(desk).facts if row.used] == ["x > 1"]


def test_the_menu_groups_previews_and_gives_reasons(opened, auction):
    entries = menu(opened(auction))
    assert list(dict.fromkeys(entry.group for entry in entries))[:3] == ["synchronous", "asynchronous", "coupling"]
    by_name = {entry.rule: entry for entry in entries}
    assert [entry.rule for entry in entries if entry.current] == ["Case"]
    assert by_name["ACase"].premises[1].startswith("then ~ else: bid₁ > price, ¬(bid₂ > price) ⊢ value - price ~ 0 ::")
    assert by_name["BindM"].reason == "the type is not `M T`"


@pytest.mark.parametrize("name", ["noisysum.h2", "hint.h2"])
def test_the_menu_tells_the_truth_at_every_goal(opened, name):
    text = (EXAMPLES / name).read_text(encoding="utf-8") + "lemma short (l : list int) : length l >= 0"
    desk = opened(text, manual=True, session=False)
    for key, declaration in desk.named.items():
        desk.do(f"open {key}", "auto")
        for path, _ in list(desk.derivations[declaration].walk())[:12]:
            for entry in menu(desk, Place(declaration, path)):
                desk.select(Place(declaration, path))
                if entry.reason or (entry.asks and not entry.premises):
                    with pytest.raises(InputError, match="does not apply"):
                        desk.do(entry.command)
                elif desk.do(entry.command) == "that changes nothing here":
                    assert entry.current
                else:
                    desk.do("undo")
    assert "Induction l" in [entry.rule for entry in menu(desk, Place(desk.named["short"]))]


def test_every_figure_has_an_ascii_spelling():
    assert all(line.isascii() for rule in RULES for line in figure(rule, Notation(unicode=False)))


@pytest.mark.parametrize(
    ("written", "normal"),
    [
        ("int -> int", "int -> int"),
        ("{a :: {b :: int | b<1> > 0} | a<2> > 1}", "{a :: int | a<1> > 0 && a<2> > 1}"),
        ("same int * bool", "{x :: int * bool | fst x<1> = fst x<2>}"),
        ("Pi (n : int). same int", "{f :: int -> int | forall (n : int). f<1> n = f<2> n}"),
        ("M[1] (same int * bool)", "M[1] {x :: int * bool | fst x<1> = fst x<2>}"),
    ],
)
def test_the_normal_form(opened, written, normal):
    assert show(normal_form(opened("").program.type(written))) == normal


def test_the_suggested_unfolding_proves_the_goal(opened, hinted):
    desk = opened(hinted)
    assert commands_of(desk)[0] == "hint unfold discounted"
    assert "noisy_price: verified" in desk.do(commands_of(desk)[0])


def test_a_deeper_unfolding_is_suggested_for_an_undecided_goal(opened, monkeypatch):
    monkeypatch.setattr("hoare2.search.driver.needs_induction", lambda goal: False)  # or search finds a lemma
    desk = opened("let f (l : list real | length l = 6) : {y :: real | y = sum l} = sum (l ++ [])")
    assert desk.statuses == {"f": "unknown"}
    assert "hint unfold append 8" in commands_of(desk)


def test_a_lemma_is_suggested_with_the_arguments_that_fit(opened):
    desk = opened(
        "val size (l :: list real) : real\n"
        "axiom grows (a b : list real) : size (a ++ b) >= size a\n"
        "let f (l m : list real) : {y :: real | y >= size l} = size (l ++ (1 :: m))",
    )
    desk.do("find refinement", "hint hide grows")
    assert "hint use grows l (1 :: m)" in commands_of(desk)
    assert "f: verified; rests on grows, size" in desk.do("hint use grows l (1 :: m)")


def test_a_blocked_declaration_points_to_what_blocks_it(opened, auction):
    desk = opened(auction)
    desk.do("open two_items")
    assert commands_of(desk) == ["open fixedprice"]
    assert goal_view(desk).summary == "two_items: blocked; uses what is not verified: fixedprice"


def test_contradictory_parameters_are_warned_of(opened):
    assert "contradictory" in opened("param (x : real | x > 1 && x < 0)\nlet f : int = 1").do("status")


def test_no_unfolding_is_suggested_where_the_body_would_not_help(opened):
    desk = opened(
        "let near (x :: real) : {y :: real | abs (y<1> - y<2>) = abs (x<1> - x<2>)} = x + 1\n"
        "let f (x :: real | abs (x<1> - x<2>) <= 2) : M[1] (same real) = lap 1 (near x)"
    )
    assert commands_of(desk) == ["edit"]


def test_without_unicode_everything_is_ascii(opened, hinted):
    desk = opened(hinted)
    desk.notation = Notation(unicode=False)
    assert all(desk.do(line).isascii() for line in ("goal", "context", "tree", "rules"))
    assert export(desk, desk.place.declaration, "text").isascii()
