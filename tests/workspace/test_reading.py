"""Goals, contexts and ledgers in the user's own terms."""

import pytest

from hoare2.bundled import examples_folder
from hoare2.kernel.derivation import Derivation
from hoare2.printing.abbreviations import Abbreviations
from hoare2.printing.goals import run_beside_run
from hoare2.printing.printer import show
from hoare2.views.context import context_view
from hoare2.views.export import FORMATS, export
from hoare2.views.menu import foreseen, menu
from hoare2.views.panes import goal_view

TYPES = """type count = {x :: real | abs (x<1> - x<2>) <= 1}
type query = {q :: real | abs (q<1> - q<2>) <= 1}
type money = real
type table = list int
type private 'a = M[1] (same 'a)
"""
ABOVE = """type query = {q :: real | abs (q<1> - q<2>) <= 1}
let f (t :: real | t<2> = t<1> + 1) (q :: query) : M[oneway: 2] {b :: bool | b<1> => b<2>} =
  mlet a = lap 1 q in munit (a >= t)
"""


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        *((text, text) for text in ("count", "same real", "same count", "list count", "private (list int)")),
        *((text, text) for text in ("count -> same real", "{y :: count | y > 0}", "M[2] (same real)", "count * real")),
        ("Pi (n : count). {r :: real | r > n}", "Pi (n : count). {r :: real | r > n}"),
        ("query", "count"),
        ("{z :: int | z<1> = z<2>}", "same int"),
        ("money", "real"),
        ("{z :: real | abs (z<1> - z<2>) <= 2}", "{z :: real | abs (z<1> - z<2>) <= 2}"),
    ],
)
def test_types_keep_their_abbreviations(opened, written, shown):
    desk = opened(f"{TYPES}let f (n :: count) : int = 0")
    at = desk.named["f"]
    assert show(desk.program.type(written, at), known=Abbreviations(desk.program, at)) == shown


def test_a_variable_has_the_name_that_its_declaration_writes(opened):
    desk = opened(f"{TYPES}let f (a :: query | a > 0) (t :: table) (m :: money) : same real = a")
    assert [row.text for row in context_view(desk).variables] == ["a :: query", "t :: table", "m :: real"]


def test_an_abbreviation_that_is_shadowed_or_later_is_not_used(opened):
    desk = opened("type same 'a = list 'a\nlet f : {x :: int | x<1> = x<2>} = 1\ntype one = {x :: int | x<1> = x<2>}")
    assert goal_view(desk).judgment == "⊢ 1 :: {x :: int | x₁ = x₂}"


def test_facts_that_restate_a_calls_type_are_folded(opened):
    desk = opened("val big (x :: real) : {y :: real | y > x}\nlet f (x :: real | x > 0) : same real = big x + 1")
    assert "y₁" not in desk.do("context") and "and 2 facts from the type of `big`" in desk.do("context")
    assert "big'₁ > x₁" not in desk.do("context")
    assert "big'₁ > x₁" in desk.do("context big")
    assert "big'₁ > x₁" in desk.do("facts", "context")


def test_so_is_the_type_of_a_last_draw(opened):
    desk = opened("let f (x :: real) : M[1] (same real) = lap 1 x")
    assert "~" not in desk.do("context") and "1 fact from the type of `lap`" in desk.do("context")
    assert "(lap 1 x₁ ~ lap 1 x₂ ::" in desk.do("facts", "context")


def test_a_value_of_one_run_stands_in_one_column():
    values = {"e": "1", "x<1>": "2", "(f x<1>)": "3", "(f x<2>)": "4", "g y<2> 0": "5", "(d a<1> a<2>)": "6"}
    assert dict(run_beside_run(values)) == {
        **{"e": ("1", "1"), "x": ("2", ""), "f x": ("3", "4")},
        **{"g y 0": ("", "5"), "(d a<1> a<2>)": ("6", "")},
    }
    assert dict(run_beside_run({"n": "1", 'f "<1>"': "2"})) == {"n": ("1",), 'f "<1>"': ("2",)}


def test_a_shift_is_asked_for_previewed_and_entered_in_the_ledger(opened):
    desk, line = opened(ABOVE, manual=True), "apply Shift a >= t -> 1 | q<2> - q<1>"
    desk.do("step", "step")
    entries = {entry.rule: entry for entry in menu(desk)}
    assert [rule for rule in ("Shift", "Tail", "BindM", "Lemma", "ABindLeft") if not entries[rule].asks] == [
        "ABindLeft"
    ]
    assert entries["BindM"].proposal.startswith("M[1 * abs (q<1> - q<2>)]")
    assert [text.partition(":")[0] for text in foreseen(desk, line) if text.startswith("case")] == ["case 1", "case 2"]
    desk.do(line, "at 3")
    assert [row.shift for row in context_view(desk).ledger.next] == ["1 where a₁ ≥ t₁", "q₂ - q₁ where ¬(a₁ ≥ t₁)"]
    desk.do("find case 1")
    [draw] = context_view(desk).ledger.draws
    assert (draw.shift, draw.cost) == ("1 where a₁ ≥ t₁", "abs (1 - (q₂ - q₁))")
    assert context_view(desk).ledger.budget.startswith("oneway: ")


@pytest.mark.parametrize(
    ("type_", "lines", "conversion"),
    [
        ("M[zcdp: 1 / 8] (same real)", [], "ρ = 1 / 8 is ε = 2.76 at δ = 0.000001, say"),
        ("M[zcdp: r] (same real)", [], "ρ = r is ε = r + 2 · sqrt (r · log (1 / 0.000001)) at δ = 0.000001, say"),
        ("M[3, 0.01] (same real)", ["apply Sub M[zcdp: 0.125] (same real)"], "ρ = 0.125 is ε = 1.65 at δ = 0.01"),
    ],
)
def test_the_ledger_says_what_a_rho_comes_to(opened, type_, lines, conversion):
    desk = opened(f"let f (r : real) (x :: real | abs (x<1> - x<2>) <= 1) : {type_} = normal 2 x", manual=True)
    desk.do("step", "step", *lines)
    assert context_view(desk).ledger.conversion == conversion


def test_a_lemma_stands_apart_from_its_context(opened):
    text = "let f (k : int | k > 0) (y :: real | y > 1) (l : list int) : M[1] (same int) = mlet c = flip in munit k"
    desk = opened(text, manual=True)
    desk.do("step", "step", "step", "step", "find munit k")
    line = "apply Lemma length l + k > 0"
    assert foreseen(desk, line)[0] == "lemma: knowing only k : int, l : list int, k > 0 ⊨ length l + k > 0"
    desk.do(line, "find length l + k", "down")
    view = context_view(desk)
    assert ([row.name for row in view.variables], view.ledger.budget) == (["k", "l"], "")
    assert not [row for row in (*view.variables, *view.facts) if row.added]
    assert "knowing only what is declared, and\n" in export(desk, desk.named["f"], "text")


def test_how_far_search_got_keeps_its_lines(opened):
    desk = opened("let f (x : real) : {y :: real | y > 0} = x")
    place, derivation = desk.resolve()
    leaf = desk.node()
    attempt = leaf.attempts[0]._replace(result="unknown", counterexample=None, reason="no luck\nsearch tried `a lemma`")
    desk.derivations[place.declaration] = derivation.replace(place.path, Derivation(leaf.goal).attempted(attempt))
    assert goal_view(desk).notes == ("no luck.", "Search tried `a lemma`.")
    assert all("\n" not in line for line in goal_view(desk).attempts)
    assert "  search tried `a lemma`\n" in export(desk, place.declaration, "text")


def test_every_format_has_the_newer_forms(opened):
    desk = opened(
        "type row = { job : string; pay : real }\n"
        "let f (r :: row) (l : list real) : M[oneway: 1] (same real) =\n"
        "  let rec go m = match m with [] -> 0 | x :: t -> x + go t in\n"
        '  if r.job = "<b>\\\\input{é}%\t(*" then { r with pay = go l }.pay |> lap 1 else munit 0'
    )
    text, latex, page = (export(desk, desk.named["f"], format_) for format_ in FORMATS)
    assert (
        "let rec go … in …" in text
        and 'r₁.job = "<b>\\\\input{é}%    (*"' in text
        and "M[oneway: 1] (same real)" in text
    )
    assert latex.isascii() and "\\input" not in latex and "%" not in latex
    assert "&lt;b&gt;\\\\input{&#233;}%" in page and "<b>\\" not in page


@pytest.mark.parametrize(
    ("name", "rule", "start"),
    [
        ("above_threshold.h2", "Shift", "a >= bar<1> -> "),
        ("sparse_vector.h2", "Retype", "watch (Pi (day : nat) (left : nat). list load -> M[oneway: "),
    ],
)
def test_the_argument_in_use_is_proposed_as_it_can_be_typed(opened, name, rule, start):
    desk = opened((examples_folder() / "couplings" / name).read_text(encoding="utf-8"))
    desk.do(f"find {rule}")
    [entry] = [entry for entry in menu(desk) if entry.rule == rule]
    assert entry.current and entry.proposal.startswith(start)
    assert desk.do("reopen", f"apply {rule} {entry.proposal}").startswith(f"{rule}: proved")
