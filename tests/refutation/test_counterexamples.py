"""The values and the sentences of counterexamples."""

from fractions import Fraction

import pytest

from hoare2.printing.printer import show
from hoare2.search.checker import Checker
from hoare2.verdicts.prover import Prover

EPS = "param (eps : real | eps > 0)\n"
LIPSCHITZ = "type lipschitz = Pi (x :: real). {y :: real | abs (y<1> - y<2>) <= abs (x<1> - x<2>)}\n"


@pytest.fixture
def refuted(checked, counterexamples):
    return lambda text: counterexamples(checked(text), "f")[0]


def test_a_budget_is_told_as_a_cost_and_what_is_left(refuted):
    found = refuted(EPS + "let f (x :: real | abs (x<1> - x<2>) <= 1) : M[eps] (same real) = lap (2 * eps) x")
    assert found.values == {"eps": "1", "x<1>": "0", "x<2>": "1"}
    assert found.notes == ("This costs 2, but 1 is left.",)
    assert not found.confirmed


def test_the_failing_conjunct_is_named_and_its_sides_are_evaluated(refuted):
    found = refuted("let f (x : real | x >= 0) : {y :: real | y >= 0 && y <= x + 1} = 2 * x")
    assert show(found.failing, {"x"}) == "2 * x <= x + 1"
    assert found.notes[0] == "`2 * x` is 4, but must be at most `x + 1`, which is 3."


def test_the_comparison_inside_a_def_is_evaluated(refuted):
    found = refuted("let f (x :: real | abs (x<1> - x<2>) <= 1) : {l :: list real | adjacent l<1> l<2>} = [x, x]")
    assert found.notes[0] == "`dist [x<1>, x<1>] [x<2>, x<2>]` is 2, but must be at most 1."


def test_an_argument_that_differs_is_named(refuted):
    found = refuted(EPS + "let f (scale :: real | scale >= 1) : M[eps] (same real) = lap (eps / scale) 0")
    assert any(
        note.startswith("The argument `e` of `lap` differs between the runs (1 and 1/2)") for note in found.notes
    )


def test_an_argument_that_is_equal_is_not_blamed(refuted):
    found = refuted("let id (c : real) : same real = c\nlet f (c x :: real) : same real = id c * 0 + x")
    assert found.values["c<1>"] == found.values["c<2>"]
    assert not any("differs between" in note for note in found.notes)


def test_a_false_claim_is_confirmed_by_running_it(refuted):
    found = refuted(
        "let f (value rival : real) (bid :: real | bid<1> = value) : {u :: real | u<1> >= u<2>} =\n"
        "  if bid > rival then value - bid else 0"
    )
    assert found.confirmed
    assert "With bid = 1, f gives 0; with bid = 1/2, it gives 1/2." in found.notes


def test_a_true_claim_with_a_failed_proof_is_not_confirmed(refuted):
    found = refuted("let f (x :: real) : {y :: real | y >= 0} = sync if x > 0 then x else 0")
    assert not found.confirmed
    assert found.notes == ("The runs take different branches: `x<1> > 0` is false, but `x<2> > 0` is true.",)


def test_a_pattern_argument_is_run_with_the_values_that_are_shown(refuted):
    found = refuted("let f : same (nat * nat) -> {r :: int | r <> 5} = fun (a, b) -> if a = 3 && b = 2 then 5 else 0")
    assert found.confirmed
    assert any("(3, 2)" in note for note in found.notes)


def test_a_parameter_that_the_goal_does_not_mention_is_given_for_the_run(refuted):
    found = refuted(EPS + "let f (x :: bool) : M[eps] (same bool) = munit x")
    assert found.confirmed
    assert found.values == {"eps": "1", "x<1>": "false", "x<2>": "true"}


def test_a_function_meets_its_quantified_type_everywhere(refuted):
    found = refuted(LIPSCHITZ + "let f (g :: lipschitz) : lipschitz = fun x -> g x + g x")
    assert found.values["g<1>"] == found.values["g<2>"] == "fun x -> x"
    assert found.confirmed


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("let f (x : real | x > 1234.5) : {y :: real | y < 2000 || y > 2000} = x", {"x": "2000"}),
        (
            "let f (a b : nat | 7 * a + 11 * b = 1000 && a > 50 && b > 50) : {y :: int | y = 0} = a",
            {"a": "58", "b": "54"},
        ),
        (
            "let f (l : list nat | length l = 7) : {y :: int | y = 0} = nth 0 5 l",
            {"l": "[0, 0, 0, 0, 0, 1, 0]"},
        ),
        (
            "type t = A | B | Mix t t\n"
            "let f (c : t) : {b :: bool | b} = match c with Mix (Mix B A) B -> false | _ -> true",
            {"c": "Mix (Mix B A) B"},
        ),
        (
            "type t\nlet f (x y z : t | x <> y && y <> z && x <> z) : {b :: bool | b} = false",
            {"x": "t_1", "y": "t_2", "z": "t_3"},
        ),
        (
            "let f (g : int -> int | g 3 = 7 && g 9 = -4) : {r :: int | r <> 7} = g 5",
            {"g": "fun x -> if x = 9 then -4 else 7"},
        ),
        (
            "let f (g : real -> real | g 0 = 5 && forall (a b : real). g a - g b = 95 * (a - b))"
            " : {r :: real | r < 9} = g 1",
            {"g": "fun x -> 95 * x + 5"},
        ),
        (
            "let f (k : (int -> int) -> int) : {r :: int | r = k (fun x -> x)} = k (fun x -> x + 1)",
            {"k": "fun x -> x 0"},
        ),
        ("let f (x : real | x > 0) : {y :: real | y <= 3} = log x", {"x": "100"}),
        ("param (c :: real | c<1> <= c<2>)\nlet f : same real = c", {"c<1>": "0", "c<2>": "1"}),
        ('def paid (s : string) : bool = s = "Sales"\nlemma f (s : string) : not (paid s)', {"s": '"Sales"'}),
        ('lemma f (s : string) : s = "Sales" || s = ""', {"s": '"a"'}),
        (
            "type row = { job : string; age : int }\n"
            'lemma f (l : list row) : count (fun r -> r.job = "Sales" && 7 * r.age = 399) l = 0',
            {"l": '[{ job = "Sales"; age = 57 }]'},
        ),
        (
            "let f (n : nat) : {r :: int | r <> 6} = let rec go k = match k with 0 -> 0 | j + 1 -> 2 + go j in go n",
            {"n": "3"},
        ),
        ("lemma f (a b : list nat) : a ++ b = b ++ a", {"a": "[0]", "b": "[1]"}),
        ("lemma f (n : nat) : exists (m : nat). m < n", {"n": "0"}),
        ("let f (x : int) : {r :: int | forall (k : nat). r <= k * k} = x * x", {"x": "1", "k": "0"}),
    ],
)
def test_values(text, values, refuted):
    assert refuted(text).values == values


def test_a_model_of_a_partial_unfolding_is_not_shown(refuted):
    found = refuted("let f (l : list real | length l >= 6) : {y :: real | y <> 17} = sum l")
    items = [Fraction(item) for item in found.values["l"].strip("[]").split(", ")]
    assert len(items) >= 6
    assert sum(items) == 17


def test_log_has_its_real_values_in_a_model(refuted):
    found = refuted("let f (x : real | 20 < 7 * x < 21 && log x > 1) : {y :: real | y < 1} = log x")
    assert 20 / 7 < Fraction(found.values["x"]) < 3


def test_parameters_that_constrain_the_ones_in_the_goal_count(refuted):
    found = refuted("param (a : real) (b : real | 7 < b < a)\nlet f : {r :: real | r = 0} = a")
    assert 7 < Fraction(found.values["b"]) < Fraction(found.values["a"])


def test_a_val_meets_its_axioms(refuted):
    found = refuted(
        "val g (n : int) : int\naxiom grows (n : int) : g n > n\nlet f (n : int) : {r :: int | r = 0} = g n"
    )
    assert found.values == {"g": "fun x -> x + 1", "n": "0"}


def test_a_let_is_run_where_that_gives_a_counterexample(refuted):
    found = refuted(
        "let inc (x : real) : {y :: real | y > x} = x + 1\nlet f (x : real) : {y :: real | y <> 777} = inc x"
    )
    assert found.values == {"x": "776"}
    assert found.confirmed


def test_a_type_that_says_too_little_is_told_apart_from_a_false_claim(refuted):
    found = refuted("let inc (x : real) : {y :: real | y >= x} = x + 1\nlet f (x : real) : {y :: real | y > x} = inc x")
    assert found.values == {"x": "0", "inc x": "0"}
    assert not found.confirmed
    assert found.notes[1] == (
        "`inc` is known only by its type, which allows these results, though `inc x` really gives 1. "
        "`unfold inc` shows the proof its body."
    )


def test_a_promise_that_is_true_but_not_inductive(refuted):
    found = refuted("def f (n : nat) : {r : int | r <> 1} = match n with 0 -> 0 | m + 1 -> f m + 2")
    assert not found.confirmed
    assert found.notes[-1].startswith("In its own proof, `f` is known only by its type")


def test_the_same_counterexample_under_every_seed(checked, counterexamples):
    checker = checked(
        LIPSCHITZ + "let f (g :: lipschitz) (l :: list real | adjacent l<1> l<2>) : same real = g (sum l)"
    )
    for seed in (1, 2):
        prover = Prover(seed=seed, jobs=1)
        try:
            assert counterexamples(Checker(checker.program, prover), "f") == counterexamples(checker, "f")
        finally:
            prover.close()


def test_models_of_cvc5_are_read(checked, counterexamples):
    text = (
        "type t\nlet f (l : list (t * int) | length l = 5) (x : t) : {r :: int | r * 3 <> 141} = snd (nth (x, 0) 4 l)"
    )
    prover = Prover("cvc5")
    try:
        assert counterexamples(Checker(checked(text).program, prover), "f")[0].values["l"].endswith(", 47)]")
    finally:
        prover.close()


def test_a_partial_call_of_a_let_is_known_by_its_type_too(refuted):
    found = refuted(
        "let g (x :: real | x >= 0) (b : bool) : {r :: real | r <= 0} = 0\n"
        "let f (x :: real | x >= 0) : {u :: real | u<1> >= u<2>} = expect flip (g x)"
    )
    assert not found.confirmed
    assert any(note.startswith("`g` is known only by its type") for note in found.notes)


def test_a_recursive_call_that_one_run_makes_alone(refuted):
    """The claim is false only of lists too long to try, so the counterexample is one to the proof."""
    found = refuted(
        "let rec f (l :: list nat) : {r :: nat | r < 1000} =\n"
        "  match l with [] -> 0 | x :: t -> if x > 0 then 1 + f t else 0"
    )
    assert not found.confirmed
    assert found.notes[-1].startswith("Nothing is known of `f t<")


def test_a_recursive_call_that_both_runs_make_is_known_by_its_type(refuted):
    found = refuted("let rec f (n : nat) : {r :: int | r <> 1} = match n with 0 -> 0 | m + 1 -> f m + 2")
    assert found.notes[-1].startswith("In its own proof, `f` is known only by its type")


def test_a_let_is_run_under_a_quantifier(refuted):
    found = refuted(
        "let g (x y : real) : real = x + y\n"
        "let f (x : real) : {r :: real | exists (w : real). w < 2 && forall (y : real). g r y <= y + w} = x"
    )
    assert found.values == {"x": "2"}
