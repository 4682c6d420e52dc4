"""False programs that a careless version of a rule would verify. docs/trust.md leads to the arguments."""

from pathlib import Path

import pytest

import hoare2
from hoare2.syntax.diagnostics import InputError

TRAPS = sorted((Path(__file__).parents[1] / "cases" / "traps").glob("*.h2"))
EMPTY = "(m :: M[0, 1] {r :: real | false})"
LOOP = "let rec loop (n : int) : C {r :: int | false} = loop n\n"

FALSE_CLAIMS = {
    "indices under the empty relation, by Sub-M": f"let f {EMPTY} : M (same real) = m",
    "indices under the empty relation, by BindM": f"let f {EMPTY} (x :: real) : M (same real) = mlet r = m in munit x",
    "an annotation that erases delta": f"let f {EMPTY} : M (same real) = mlet r = (m : M {{r :: real | false}}) in m",
    "a negative budget for munit": "let f : M[-1] (same int) = munit 0",
    "a negative rate that pays for a later draw": (
        "let f (x :: real | abs (x<1> - x<2>) = 1) : M (same real) = mlet a = lap (-1) x in lap 1 x"
    ),
    "a fact that escapes M": f"let f {EMPTY} : {{n :: int | n = 1}} = let unused = m in 0",
    "a fact that escapes C": LOOP + "let f (x :: int) : same int = let unused = loop 0 in x",
    "a one-sided bind in C": LOOP + "relate f : C (same int) = (clet n = loop 0 in cunit 0) ~ cunit 0",
    "a bind on an erased C": LOOP
    + "let f (s :: bool) : C (same int) = clet n = (if s then loop 0 else cunit 0) in cunit 0",
    "a secret for a plain binder": "let g (x : real) : same real = x\nlet f (s :: real) : same real = g s",
    "a secret for a plain binder, under M": "let f (e :: real | e > 0) : M[100] (same real) = lap e 0",
    "a secret for a plain binder, under C": (
        "let rec g (n : int) : C int = if n = 0 then cunit 0 else g n\nlet f (s :: int) : C int = g s"
    ),
    "termination by a refinement": "let rec f (n : int | n >= 0) : int decreases n = if n = 0 then 0 else f (n - 1)",
    "its own type as an axiom": "let rec f (n : nat) : {r :: int | r > r} = match n with 0 -> 0 | m + 1 -> f m",
    "a function's own type outside its branch": (
        "let rec f (n : nat) : {r :: int | false} = 1 + (match n with 0 -> 0 | m + 1 -> f m)"
    ),
    "a definition's own promise": "def f (n : nat) : {r : int | r > r} = match n with 0 -> 0 | m + 1 -> f m",
    "a premise under M that Fun-Sub drops": (
        "let g (m :: M {r :: real | false}) : {u :: real | false} = assume false in 0\n"
        "let f (m : M real) : {u :: real | false} = let h = g in 0"
    ),
    "Fun-Sub on a partial function": LOOP + "let f : {g :: int -> C int | false} = loop",
    "two instances of a function": "let f (g :: real -> real) : same real = g 0",
    "two instances of a global": "param (s :: real)\nlet g : real = s\nlet f : same real = g",
    "two instances of a definition": "param (s :: real)\ndef g (x : real) : real = s + x\nlet f : same real = g 0",
    "two instances of a related pair": "relate g : int = 0 ~ 1\nlet h : int = g\nlet f : same int = h",
    "two draws from one distribution": "let f : M {p :: bool | p} = mlet a = flip in mlet b = flip in munit (a = b)",
    "a natural number below 0": "lemma f : exists (n : nat). n < 0",
    "a natural number below 0, in a list": "lemma f : exists (l : list nat). nth 0 0 l < 0",
    "a statement about nat, used at an int": "lemma g (n : nat) : n >= 0\nlemma f (i : int) : i >= 0",
    "an empty sort": "type t\nlemma f : forall (x : t). false",
    "a captured variable": (
        "let g (a : int) : {r :: int | exists (b : int). b <> a && r = a} = a\n"
        "let f (b : int) : {r :: int | false} = g b"
    ),
    "a bound `nat` that is taken for the `int` of its name, by Induction": (
        "def stay (k : nat) (m : int) : int decreases 0 = if k < 0 then stay k m else 0\n"
        "type t = {z :: int | forall (k : nat). stay k z = 0}\nlemma f (k : int) (m : t) : k <> -1"
    ),
    "a small literal": "lemma f : 0.0004 = 0",
    "a literal beyond floating point": "lemma f : 1 + 1e-30 = 1",
    "a third as a decimal": "lemma f : 1 / 3 = 0.3333333333333333",
}

ENDLESS = {
    "in an argument": "let rec f (m : nat) (n : nat) : nat = match m with 0 -> 0 | k + 1 -> f k (f m n)",
    "under a refinement of C": "let rec f (n : int) : {c :: C int | 0 = 1} = f n",
    "as a value": "let rec f (n : nat) : {r :: int | false} = let g = f in g n",
}


@pytest.mark.parametrize("text", FALSE_CLAIMS.values(), ids=FALSE_CLAIMS)
def test_a_false_claim_is_not_verified(statuses, text):
    assert statuses(text)["f"] in ("failed", "unknown")


@pytest.mark.parametrize("path", TRAPS, ids=lambda path: path.stem)
def test_no_trap_for_a_coupling_or_a_grade_is_verified(path):
    report = hoare2.check(path)
    assert report.errors == []
    assert report.declarations
    for declaration in report.declarations:
        wanted = ("failed", "unknown") if declaration.name.startswith("bad_") else ("verified",)
        assert declaration.status in wanted, declaration.name


@pytest.mark.parametrize("text", ENDLESS.values(), ids=ENDLESS)
def test_recursion_that_may_not_end_is_refused(statuses, text):
    with pytest.raises(InputError, match="terminat"):
        statuses(text)


@pytest.mark.parametrize("result", ["int", "{r :: int | false}"])
def test_a_local_recursion_must_meet_its_measure(statuses, result):
    text = f"let f : {{r :: int | false}} = let rec go (n : int) : {result} decreases n = 1 + go n in go 0"
    assert statuses(text)["f"] != "verified"
