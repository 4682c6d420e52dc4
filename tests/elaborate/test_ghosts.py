import pytest

from hoare2.logic.binding import names, project
from hoare2.logic.terms import LEFT
from hoare2.printing.printer import show

NOISE = "val noise (ghost s : real) (x :: real | abs (x<1> - x<2>) <= s) : M[s] (same real)\n"


@pytest.mark.parametrize(
    "text",
    [
        "let f (ghost n : nat) : nat = n",
        "let f (ghost n : nat) : nat = if n = 0 then 0 else 1",
        "let f (ghost n : nat) : nat = let m = n in 0",
        "let f (ghost n : nat) : nat = (fun x -> x) n",
        "let f (ghost n : nat) : nat -> nat = fun x -> (n : nat)",
        "let f (ghost n : nat) : nat = have n = n in n",
        "let f (ghost s : real) : M real = noise s s",
        "let f : Pi (ghost n : nat). nat = fun n -> n",
        "let f : Pi (ghost n : nat). nat = fun (n : nat) -> n",
        "let f : nat = let g (ghost n : nat) : nat = n in g 1",
        "let f : nat = (fun (ghost n : nat) -> n) 1",
        "type t = Pi (ghost n : nat). nat\nlet f : t = fun n -> n",
        "relate f (ghost n : nat) : nat = 0 ~ n",
        "let rec f (ghost n : nat) : nat decreases n = f (n - 1)",
    ],
)
def test_a_ghost_is_no_value(refusal, text):
    assert "is a ghost parameter" in refusal(NOISE + text)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("let id (x : real) : real = x\nlet f : Pi (ghost x : real). real = id", "cannot stand for each other"),
        ("let f : real -> real -> M real = noise", "cannot stand for each other"),
        ("let f (c : bool) : M real = (if c then noise else lap) 1 1", "cannot stand for each other"),
        ("let f : nat = length (map noise [1])", "cannot stand for each other"),
        ("let f : Pi (ghost x : real). real = abs", "is a ghost parameter"),
        ("let f : Pi (ghost x : real). option real = Some", "is a ghost parameter"),
        ("let f : nat = length [noise]", "cannot occur in"),
        ("let id (x : 'a) : 'a = x\nlet f : M real = id noise 1 1", "cannot occur in"),
        ("type t = A (Pi (ghost n : nat). nat)", "cannot occur in"),
        ("let f : Pi (ghost p : nat * nat). nat = fun (a, b) -> 0", "cannot be taken apart"),
        ("let f : Pi (ghost p : nat * nat). nat = fun ((a, b) : nat * nat) -> 0", "cannot be taken apart"),
        ("def f (ghost n : nat) : nat = 0", "no ghost parameters"),
        ("param (ghost n : nat)", "only a function"),
        ("lemma l (ghost n : nat) : true", "only a function"),
    ],
)
def test_a_ghost_cannot_pass_for_an_ordinary_parameter(refusal, text, reason):
    assert reason in refusal(NOISE + text)


def test_a_ghost_argument_is_relational_and_is_erased(last):
    body = last(NOISE + "let f (x y :: real) : M real = noise (abs (y<1> - y<2>) + y) x").body
    call = body.args[0].args[1].args[0].args[1]
    assert show(call) == "noise (abs (y<1> - y<2>) + y<1>) x"
    assert names(project(call, LEFT)) == {"x"}


def test_only_a_ghost_argument_may_be_left_open(last, refusal):
    assert show(last(NOISE + "let f : M real = noise _ 1").body) == "noise _ 1"
    assert "only in a pattern" in refusal(NOISE + "let f : M real = noise 1 _")


def test_a_secret_does_not_leak_through_a_ghost(statuses):
    assert statuses(
        """
        let tagged (ghost n : int) (x :: int | x<1> = n) : {r :: int | r<1> = n} = x
        let passes_on (x :: int) : {r :: int | r<1> = x<1>} = tagged x<1> x
        let launders (x :: int) : same int = tagged x<1> x
        let guesses (ghost n : int) : {r :: int | r = n} = 0
        """
    ) == {"tagged": "verified", "passes_on": "verified", "launders": "failed", "guesses": "failed"}
