"""A claim that says nothing draws a warning that says what to write."""

from pathlib import Path

import pytest

import hoare2

ADVICE = {
    "both_truthful": "write `bid<1>`",
    "no_inputs": "no two inputs fit",
    "no_same": "write `M[...] (same T)`",
    "nothing_differs": "`(salary :: ...)`",
    "plain_binder": "write `(db :: ...)`",
}


@pytest.mark.parametrize("name", ADVICE)
def test_a_slip_is_named(name):
    path = Path(__file__).parents[1] / "cases" / "warnings" / f"{name}.h2"
    report = hoare2.check(path)
    [warning] = report.warnings
    assert report.verified
    assert "(* warning *)" in path.read_text().splitlines()[warning.line - 1]
    assert ADVICE[name] in warning.message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("let f (x :: real | abs (x<1> - x<2>) <= 0) : M[1] (same real) = munit x", "make `x` equal"),
        ("let f (x :: real | x<1> < x<2> && x<2> < x<1>) : same real = x", "no two inputs fit"),
        ("let f (x :: real) : M[1] {r :: real | r >= 0} = munit (abs x)", "guards no promise"),
        ("let f (x : real) : M (same real) = munit x", "nothing may differ"),
        ("let f (bid : real) : {u :: real | u<1> >= u<2>} = bid", "nothing may differ"),
    ],
)
def test_so_are_its_kin(checked, text, words):
    assert [words in warning.message for warning in checked(text).warnings()] == [True]


@pytest.mark.parametrize(
    "text",
    [
        "let f (x : real) : M (same real) = munit x\nlet g (x :: real) : M (same real) = f 0",
        "param (s :: real | abs (s<1> - s<2>) <= 1)\nlet f (k : real) : M[1] (same real) = lap 1 (s + k)",
        "let f (x : real) : {r :: real | r >= 0} = abs x",
        "relate f (x : real) : {r :: real | r<1> <= r<2>} = x ~ x + 1",
        "let bad (x : real) : M[-1] real = munit x",
    ],
)
def test_a_claim_that_says_something_or_fails_draws_none(checked, text):
    assert checked(text).warnings() == []
