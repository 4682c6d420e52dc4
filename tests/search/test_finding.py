"""What search finds is a step that the user can read, and what it does not find is explained."""

import pytest

import hoare2
from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import Typing
from hoare2.printing.printer import show
from hoare2.search.driver import Search
from hoare2.search.lemmas.finder import Finder

HEAD = "param (eps : real | eps > 0)\ntype query = {x :: real | abs (x<1> - x<2>) <= 1}\n"
COUNT = "let f (db :: list int | differ_by_one db<1> db<2>) : M[eps] (same real) = lap eps (%s)"
LOOP = """let rec go (t : real) (qs : list real) : M (option %s) =
  match qs with [] -> munit None | q :: r -> mlet a = lap (eps / 4) q in if a >= t then munit (Some %s) else go t r
let f (t : real) (qs :: list query) : M[eps] (same (option %s)) = mlet n = lap (eps / %s) t in go n qs"""


@pytest.fixture
def proof(checked):
    def of_the_last(text):
        checker = checked(HEAD + text)
        return checker.derivations[checker.declarations[-1]]

    return of_the_last


@pytest.fixture
def report(tmp_path):
    def of_the_last(text, **options):
        (tmp_path / "a.h2").write_text(HEAD + text)
        return hoare2.check(tmp_path / "a.h2", session=False, **options).declarations[-1]

    return of_the_last


def steps(derivation, rule):
    return [node for _, node in derivation.walk() if node.rule == rule]


def test_a_found_lemma_is_a_step_with_its_own_induction(proof):
    [lemma] = steps(proof(COUNT % "length db"), "Lemma")
    assert show(lemma.arguments[0]) == (
        "forall (db1 db2 : list int). differ_by_one db1 db2 => abs (length db1 - length db2) <= 1"
    )
    assert (lemma.premises[0].rule, lemma.status) == ("Induction", "proved")


def test_a_false_claim_has_its_counterexample_before_any_lemma_is_sought(report, monkeypatch):
    monkeypatch.setattr(Finder, "proof", lambda *_: pytest.fail("a lemma was sought"))
    monkeypatch.setattr("hoare2.search.advice.remedy", lambda *_: "")
    [failure] = [o for o in report(COUNT % "2 * length db").obligations if o.counterexample]
    assert failure.rule == "Sub-M"


def test_a_search_that_gives_up_says_how_far_it_got(proof):
    text = """def steps (fuel n : nat) : bool =
      match fuel with 0 -> n >= 1 | m + 1 -> steps m (if n mod 2 = 0 then n div 2 else 3 * n + 1)
    def cubes (n : nat) : nat = match n with 0 -> 0 | m + 1 -> cubes m + n * n * n
    let f (n : nat) : {r :: bool | r} = cubes n <> 2 * (n + 1) * (n + 1) * 1000003"""
    reasons = [attempt.reason for _, node in proof(text).walk() for attempt in node.attempts]
    assert any("search tried the lemma `forall (n : nat)." in reason and "stuck in" in reason for reason in reasons)


def test_a_plain_loop_gets_a_type_and_a_shift_of_two_cases(proof):
    derivation = proof(LOOP % ("bool", "true", "bool", 2))
    assert derivation.status == "proved"
    assert steps(derivation, "Ways") and steps(derivation, "Retype")
    assert any(step.arguments[0].op == "fun" for step in steps(derivation, "Shift"))


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (
            "let f (x :: query) : M[eps] (same (real * real)) = mlet z = lap eps 0 in munit (x + z, z)",
            "the noise is also returned, so both `x + z` and `z` would have to be equal",
        ),
        (
            "let f (x y :: query) : M[2 * eps] (same (real * real)) = mlet z = lap eps 0 in munit (x + z, y + z)",
            "`z` is returned in two ways, so both `x + z` and `y + z` would have to be equal",
        ),
        ("let f (x :: query) : M[eps] (same real) = mlet z = lap eps 0 in munit (2 * x + z)", "holds with `2 * eps`"),
        (
            "let f (db :: list real | differ_by_one db<1> db<2>) : M[eps] (same real) =\n"
            "  mlet n = lap eps (length db) in mlet s = lap (eps / 40) (sum (map (clamp 0 10) db)) in munit (s / n)",
            "holds with `5/4 * eps`",
        ),
        (LOOP % ("real", "a", "real", 2), "`a` is returned as well as compared"),
        (LOOP % ("bool", "true", "bool", 1), "the type of `go` says nothing of two runs"),
    ],
)
def test_what_stands_in_the_way_of_a_coupling(report, text, advice):
    declaration = report(text)
    assert declaration.status == "failed"
    assert advice in declaration.advice


def test_a_helper_that_promises_nothing_fails_at_its_own_draw(report):
    text = "let noisy (x : real) : M real = lap eps x\nlet f (x :: query) : M[eps] (same real) = noisy (2 * x)"
    assert [o.line for o in report(text).obligations if o.counterexample] == [3]


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("let f (x :: query) : M[eps] (same real) = mlet z = lap eps 0 in munit (x + z)", "Shift"),
        (
            "let rec each (l : list real) : M real = match l with [] -> munit 0 | x :: t -> "
            "mlet y = lap eps x in mlet s = each t in munit (y + s)\n"
            "let f (l :: list real | adjacent l<1> l<2>) : M[eps] (same real) = each l",
            "Retype",
        ),
    ],
)
def test_the_argument_that_search_proposes_leads_to_a_proof(checked, text, rule):
    checker = checked(HEAD + text)
    search, node = Search(checker.prover, checker.usable), checker.derivations[checker.declarations[-1]]
    while isinstance(node.goal, Typing) and node.rule == "Abs":
        node = node.premises[0]
    assert search.auto(Derivation(node.goal).apply(rule, *search.arguments(node.goal, rule))).status == "proved"


def test_a_claim_about_a_long_prefix_is_tried_on_a_short_one(proof):
    text = COUNT % "sum (map (fun x -> clamp (%d) 1 x) (take 50 db))"
    assert proof(text.replace("differ_by_one", "neighbours") % 0).status == "proved"
    reasons = [attempt.reason for _, node in proof(text % -1).walk() for attempt in node.attempts]
    assert "it is likely false on long lists: with `take 1` for `take 50`, short ones break it" in reasons
