"""Nothing that is written goes unchecked, and no written type is dropped."""

from contextlib import suppress
from pathlib import Path

import pytest

import hoare2
from hoare2.kernel.derivation import Derivation
from hoare2.kernel.rule import Inapplicable
from hoare2.search.driver import Search

FAULTS = sorted((Path(__file__).parents[1] / "cases" / "faults").glob("*.h2"))
LIBRARY = "val positive (x :: real | x > 0) : real\ntype box = | Box (real -> real)\n"

PLACES = {
    "under a constructor": "let f (x :: real | x > 1) : box = Box (fun y -> CHECK)",
    "in a list of functions": "let f (x :: real | x > 1) : list (real -> real) = [fun y -> y, fun y -> CHECK]",
    "in a computation under a constructor": "let f (x :: real | x > 1) : option (M real) = Some (munit (CHECK))",
    "in an unused function": "let f (x :: real | x > 1) : int = let g = fun (y : real) -> CHECK in 0",
    "in an unused argument": "let f (x :: real | x > 1) : int = (fun g -> 0) (fun (y : real) -> CHECK)",
    "in half of a pair": "let f (x :: real | x > 1) : same int = let p = (0, fun (y : real) -> CHECK) in fst p",
    "in a scrutinee": "let f (x :: real | x > 1) : same int = match [fun y -> CHECK] ++ [] with [] -> 0 | _ -> 0",
}
ONE_SIDED = {
    "in one program": "relate f (x :: real | x > 1) : real = (CHECK) ~ x",
    "in an operand": "relate f (x :: real | x > 1) : real = x ~ 1 + (CHECK)",
    "in a bound value": "relate f (x :: real | x > 1) : real = (let y = CHECK in y) ~ x",
    "in a condition": "relate f (x :: real | x > 1) : real = x ~ (if (CHECK) > 0 then 0 else 1)",
    "in a draw": "relate f (x :: real | x > 1) : M (same int) = (mlet y = lap 1 (CHECK) in munit 0) ~ munit 0",
    "under a function": "relate f (x :: real | x > 1) : option (real -> real) = Some (fun y -> CHECK) ~ None",
}
WRITTEN = ["have x > BOUND in x", "(x : {r :: real | r > BOUND})"]
CASES = [
    *((text, check) for text in PLACES.values() for check in [*WRITTEN, "positive (x - BOUND)"]),
    *((text, check) for text in ONE_SIDED.values() for check in WRITTEN),
]


@pytest.mark.parametrize(("text", "check"), CASES)
def test_a_check_is_visited(statuses, text, check):
    true, false = (statuses(LIBRARY + text.replace("CHECK", check.replace("BOUND", bound))) for bound in "12")
    assert (true["f"], false["f"]) == ("verified", "failed")


@pytest.mark.parametrize(
    "text",
    [
        "let f (x :: real) : int = if x > x then assume false in 1 else 0",
        "let f : int = match true with true -> 0 | false -> assume false in 1",
        "let f : option (int -> int) = Some (fun y -> assume y > 0 in y)",
        "let f : int = assume 1 = 1 in 0",
    ],
)
def test_any_assume_admits(statuses, text):
    assert statuses(text) == {"f": "admitted"}


def test_the_refinement_of_a_ghost_binder_is_checked(statuses):
    text = "let f : int = (fun (ghost k : int | k > BOUND) -> 0) 1"
    assert [statuses(text.replace("BOUND", bound))["f"] for bound in "01"] == ["verified", "failed"]


@pytest.mark.parametrize(
    "text",
    [
        "def f (x : real) : real = (x : pos)",
        "def f (x : real) : real = let (y : pos) = x in y",
        "lemma f : (fun (g : pos -> real) -> 0) (fun x -> x) = 0",
        "lemma f : length ([1] : list pos) = 1",
        "lemma f : (flip : M[1] bool) = flip",
    ],
)
def test_a_promise_that_would_be_erased_is_refused(tmp_path, text):
    (tmp_path / "a.h2").write_text(f"type pos = {{v : real | v > 0}}\n{text}")
    assert ["never checked" in error.message for error in hoare2.check(tmp_path / "a.h2").errors] == [True]


@pytest.mark.parametrize("path", FAULTS, ids=lambda path: path.stem)
def test_a_known_fault_stays_mended(path):
    report = hoare2.check(path)
    if path.name.startswith("bad_"):
        assert report.errors or report.declarations[-1].status in ("failed", "unknown", "blocked")
    else:
        assert report.verified


@pytest.mark.parametrize(
    ("body", "steps"),
    [
        ("let r = x in have r<1> = r<2> in r", ["Abs", "ALetLeft", "ALetRight"]),
        ("match Some (x : same int) with Some _ -> 0 | None -> 0", ["Abs", "ARed", "ALetRight", "ALetLeft"]),
    ],
)
def test_taking_the_runs_apart_does_not_weaken_a_check_that_both_reach(checked, body, steps):
    checker = checked(f"let f (x :: int) : int = {body}")
    [declaration] = checker.declarations
    node = root = Derivation(checker.derivations[declaration].goal)
    with suppress(Inapplicable):
        for depth, rule in enumerate(steps):
            root = root.replace((0,) * depth, node := node.apply(rule))
            node = node.premises[0]
    assert Search(checker.prover, checker.usable).auto(root).status == "failed"
