"""What the kernel takes for granted, and so must never reach it."""

from pathlib import Path

import pytest

from hoare2.elaborate.loader import Loader
from hoare2.syntax.diagnostics import InputError

ERRORS = sorted((Path(__file__).parents[1] / "cases" / "errors").glob("*.h2"))
LOOP = "let rec loop (n : int) : C int = loop n\n"
PROP = "def all (f : int -> bool) : prop = forall (n : int). f n\n"


@pytest.mark.parametrize("path", ERRORS, ids=lambda path: path.stem)
def test_each_error_case_is_refused_at_its_marked_line(path):
    with pytest.raises(InputError) as raised:
        Loader().load(path)
    assert "(* error *)" in path.read_text().split("\n")[raised.value.span.line - 1]


@pytest.mark.parametrize(
    "text",
    [
        "val f : list (C int)",
        "val f : list (int -> int * C int)",
        "val f : option (C int)",
        "val f : same (C int)",
        "type t 'a\nval f : t (C int)",
        "type c = C int\nval f : list c",
        "type t = A (int -> C int)",
        "let f : nat = length [loop 0]",
        "let f : int = let l = loop 0 :: [] in 0",
        "let f : int = let s = Some loop in 0",
        "let f : int = let g = fun l -> match l with [] -> loop 0 | c :: _ -> c in 0",
        "let f : int = let g = fun o -> match o with None -> loop 0 | Some c -> c in 0",
        "let id (x : 'a) : 'a = x\nlet f : C int = id (loop 0)",
        "let id (x : 'a) : 'a = x\nlet f : C int = fst (id (loop, 1)) 0",
        "lemma same (x : 'a) : x = x\nlet f : int = use same (loop 0) in 0",
        "def f (c : C int) : int = 0",
        "def f : int = let c = loop 0 in 0",
        "def f : prop = forall (c : C int). c = c",
    ],
)
def test_no_partiality_hides_in_a_simple_type(refusal, text):
    assert "`C` cannot occur" in refusal(LOOP + text)


def test_an_assertion_cannot_build_a_function_that_observes_divergence(refusal):
    fixpoint = "let rec fix (g : C int -> C int) : C int = g (fix g)\n"
    liar = "lemma l : fix (fun c -> if c = cunit 0 then cunit 1 else cunit 0) = cunit 0"
    assert "cannot take `C`" in refusal(fixpoint + liar)


@pytest.mark.parametrize(
    "text",
    [
        "let f (g h : int -> int) : bool = g = h",
        "let f (g : list (int * (int -> int))) : bool = g <> []",
        "let f : bool = flip = flip",
        "def f (m : M int) : bool = m = m",
        "type t = A (int -> int)\nlet f (a : t) : bool = a = a",
        "let f : nat = hamming [log] [exp]",
        "let f : bool = neighbours [flip] [flip]",
        "let eq (a : list 'a) : bool = a = a\nlet on (b : 'b) : bool = eq [(b, 1)]\nlet f : bool = on log",
        "let f : bool = let eq a b = a = b in eq log exp",
        "let rec f (n : nat) : nat decreases (if log = exp then n else 0) = 0",
    ],
)
def test_programs_compare_data_only(refusal, text):
    assert "only an assertion can do" in refusal(text)


@pytest.mark.parametrize(
    "text",
    [
        "lemma l (g h : int -> int) : g = h => hamming [g] [h] = 0",
        "let f (x : 'a) (l : list int) : bool = l = []\nlet g : bool = f log []",
    ],
)
def test_comparisons_that_never_run_on_functions(load, text):
    assert load(text).declarations


@pytest.mark.parametrize(
    "text",
    [
        "let f (x :: int) : int = (x + 1)<2>",
        "let f (x :: int) : int = have x<1> = x<1> in x<1>",
        "let f (x :: int) : int = ((fun y -> y<1>) : int -> int) x",
        "relate f (x :: int) : int = x ~ x<1>",
        "let f : bool = exists (n : int). n > 0",
        "def f : bool = forall (n : int). n > 0",
        "let f (x :: int) : bool = (x ~ x :: same int)",
        "let rec f (x :: int) : int decreases x<1> = f x",
        PROP + "let f : bool = all (fun n -> true)",
        PROP + "def f (g : int -> bool) : bool = all g",
        PROP + "let f : list bool = map all []",
    ],
)
def test_assertions_stay_out_of_programs(refusal, text):
    assert "belongs in an assertion" in refusal(text)


@pytest.mark.parametrize(
    "text",
    [
        "def f (x :: int | x<1> = x<2>) : int = x",
        "def f (x : int) : same int = x",
        "type t = list (same int)\ndef f (x : t) : int = 0",
        "def f : M[1] bool = flip",
        "def f (x : int) : prop = x<1> = x<2>",
        "def f : prop = forall (x :: int). x = x",
        "def f : prop = (1 ~ 2 :: int)",
    ],
)
def test_a_def_speaks_of_one_run(refusal, text):
    assert "speaks of one run" in refusal(text)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("type t = A | B ((t -> int) -> int)", "strictly positive"),
        ("type t = A | B (list (t -> int))", "strictly positive"),
        ("type set 'a = S ('a -> bool)\ntype t = A | B (set t)", "strictly positive"),
        ("type set 'a = 'a -> bool\ntype t = A | B (set t)", "strictly positive"),
        ("type s 'a = S ('a -> bool)\ntype w 'b = W (option (s 'b))\ntype t = A | B (w t)", "strictly positive"),
        ("type set 'a\ntype t = A | B (set t)", "strictly positive"),
        ("type t = A | B (M t)", "strictly positive"),
        ("type t 'a = A | B (t ('a -> bool))", "its own type variables"),
        ("type t = A (int -> t)", "no finite value"),
        ("type t = A (int * t) | B t", "no finite value"),
        ("type box 'a = Box 'a\ntype t = A (box (box t))", "no finite value"),
        ("type t = A {x :: int | false}", "simple type"),
        ("type t = A (same int)", "simple type"),
        ("val f : option (same int)", "simple type"),
        ("type o 'a = option 'a\nval f : o (same int)", "must be simple"),
        ("type t = A 'a", "not in scope"),
        ("type t = list t", "not declared"),
        ("type t = A | A", "twice"),
        ("type int", "built-in"),
    ],
)
def test_datatypes(refusal, text, reason):
    assert reason in refusal(text)


@pytest.mark.parametrize(
    "text",
    [
        "type rose = Rose int (list rose)",
        "type ordinal = Zero | Limit (nat -> ordinal)",
        "type t = A (option t * int)",
        "type tag 'a = Tag\ntype t = A (tag t)",
        "type t 'a = 'a * option int\nval f : t (same int)",
    ],
)
def test_types_that_are_accepted(load, text):
    assert load(f"{text}\nval accepted : int").lookup("accepted")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("let f (x x : int) : int = x", "bound twice"),
        ("let f (p : int * int) : int = match p with (a, a) -> a", "bound twice"),
        ("let f (l : list int) : int = let [a] = l in a", "does not fit every value"),
        ("let f : M int = mlet true = flip in munit 1", "does not fit every value"),
        ("let f : nat -> nat = fun 0 -> 0", "does not fit every value"),
        ("lemma l (x : list int) : match x with [] -> true", "does not cover"),
        ("lemma l (x :: int) : let y = x in y<1> = y<2>", "has one value"),
        ("def f (x : int) : int = (x : {y :: int | false})", "never checked"),
        ("def f (x : int) : int = assume false in x", "belongs in a `let`"),
        ("lemma l : have false in false", "belongs in a `let`"),
        ("lemma l : false\nlet f : bool = l", "not a value"),
        ("lemma l : l", "not declared"),
        ("let f : int = use f in 1", "not an earlier lemma"),
        ("let f (x : int) : {r :: int | r = f x} = x", "not declared"),
        ("def f (x : int) : prop = forall (y : list {z : int | not f z}). false", "inside its own definition"),
        ("let f (x : int) : int = f x", "`let rec`"),
        ("param (x : 'a)", "has one type"),
        ("let f : int = ((fun x -> 1) : 'a -> int) 1", "not in scope"),
        ("let f (x : 'a) : int = x", "is expected"),
        ("let f : int = let g x = x x in 1", "contain itself"),
        ("let f : int = 0.5", "never rounded"),
        ("let f : real = 1.5 mod 2", "does not work on `real`"),
        ("let f : prop = true", "result type of a `def`"),
        ("param (a : int)\nval a : int", "already declared"),
    ],
)
def test_other_ill_formed_programs(refusal, text, reason):
    assert reason in refusal(text)


@pytest.mark.parametrize(
    ("body", "advice"),
    [
        ("return x", "`munit e`"),
        ("if x > 0 and x < 1 then 1 else 0", "`&&`"),
        ("if True then 1 else 0", "`true`"),
        ("len l", "did you mean length?"),
        ("lenght l", "did you mean length?"),
        ("laplace 1 x", "`lap e x`, where `e` is the rate"),
        ("(l : [real])", "`list real`"),
        ("(l : same [real])", "`list real`"),
        ("(lap 1 x : M[1] [real])", "`list real`"),
        ("do { y <- lap 1 x; return y }", "there is no `do`"),
        ("do {\n  lap 1 x }", "there is no `do`"),
        ("do\n  y <- lap 1 x\n  return y", "there is no `do`"),
        ("unfold sum in x", "typed in the explorer"),
        ("let y = x in split y > 0 in y", "typed in the explorer"),
        ("x\nhint unfold sum", "typed in the explorer"),
        ("hint have x > 0 in x", "without `hint`"),
        ("apply ACase in x", "`async if`"),
        ("max(x, 1)", "side by side"),
        ("clamp(0, 1, x)", "side by side"),
        ("clamp 0 1", "an argument may be missing"),
        ("clamp -1 1 x", "`(-1)`"),
        ("max 1 -x", "`(-x)`"),
        ("clamp 0 1 - x", "an argument may be missing"),
        ("fst (x, x, x)", "`let (a, b, c) = t in`"),
        ("sum ([1] : list int)", "`map (fun n -> (n : real)) l`"),
        ("clamp 0 1 x x", "one too many"),
        ("l[0]", "`nth default i l`"),
        ("lap 1 x + 1", "`mlet x = ... in`"),
        ("have x1 = x2 in x", "did you mean x<1>?"),
        ("(x : float)", "did you mean real?"),
        ("sum (l : real list)", "`list` comes before"),
        ("match Some x with Non -> 0 | _ -> 1", "did you mean None?"),
    ],
)
def test_advice(refusal, body, advice):
    assert advice in refusal(f"let f (x : real) (l : list real) : real = {body}")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('{ job = "a" }.pay', "needs its field `pay` too"),
        ('{ job = "a"; pay = 1; pay = 2 }.pay', "twice"),
        ("s.wage", "`wage`"),
        ("{ s with wage = 1 }.pay", "`wage`"),
        ('if s.job < "b" then 1 else 0', "string"),
        ("let rec go k = go (k + 1) in go 0", "may not terminate"),
        ("let rec go (k : int) = if k = 0 then 0 else go (k - 1) in go 3", "may not terminate"),
    ],
)
def test_records_strings_and_local_recursion(refusal, body, message):
    assert message in refusal(f"type staff = {{ job : string; pay : real }}\ndef f (s : staff) : real = {body}")
