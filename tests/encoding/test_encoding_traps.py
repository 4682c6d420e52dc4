"""Each true statement stands beside a false one that a careless encoding would prove."""

import pytest

from hoare2.encoding.problem import Problem
from hoare2.encoding.queries import split_queries
from hoare2.solvers import Request

F = "val f (x :: int) : int\nval g (x :: int) : int\n"
TWO = "param (p :: int)\ndef shifted (x : int) : int = x + p\n"
BOX = "type box = Box nat | Empty\n"
CUT = "def cut (k : int) : {r : nat | r >= 0} = k\n"
ENDLESS = "def up (x : int) : int decreases x = 1 + up x\n"

PAIRS = {
    "nat variable": ("(n : nat) : n >= 0", "(n : int) : n >= 0"),
    "nat witness": (": not (exists (n : nat). n < 0)", ": exists (n : nat). n < 0"),
    "nat instance": (
        F + "(i : int | i >= 0 && forall (n : nat). f n > 0) : f i > 0",
        F + "(i : int | forall (n : nat). f n > 0) : f i > 0",
    ),
    "nat hypothesis is consistent": (
        "(x : int | forall (n : nat). n > x) : x < 0",
        "(x : int | forall (n : nat). n > x) : false",
    ),
    "nat in a list": (
        "(l : list nat) : nth 0 0 l >= 0",
        "(x : int | forall (l : list nat). match l with [] -> true | n :: _ -> n > x) : false",
    ),
    "nat in a datatype": (
        BOX + "(b : box) : match b with Box n -> n >= 0 | Empty -> true",
        BOX + "(x : int | forall (b : box). match b with Box n -> n > x | Empty -> true) : false",
    ),
    "nat in a tuple": ("(p : nat * int) : fst p >= 0", "(x : int | forall (p : nat * int). fst p > x) : false"),
    "nat result": ("(h : int -> nat) : h 1 >= 0", "(x : int | forall (h : int -> nat). h 0 > x) : false"),
    "solved nat": ("(n : nat) (i : int | n = i - 1) : i >= 1", "(n : nat) (i : int | n = i - 1) : i >= 2"),
    "product of a solved nat": (
        CUT + "(n m : nat) (i : int | n = -i) : cut (0 - n * m) = 0",
        CUT + "(n m : nat) (i : int | n = -i) : cut (0 - n * m) = 0 - n * m",
    ),
    "sorts are not empty": (
        "type t\nval ok (x :: t) : bool\n(y : t | forall (x : t). ok x) : exists (x : t). ok x",
        "type t\n: forall (x y : t). x = y",
    ),
    "no capture": (
        "def above (x : int) : prop = forall (y : int). y > x => y > x - 1\n(y : int) : above y",
        "def below (x : int) : prop = forall (y : int). y <= x\n(y : int) : below y",
    ),
    "witnesses are distinct": (
        F + "(x : int | exists (a b : int). f a < f b) : not (forall (a b : int). f a = f b)",
        F + "(x : int | (exists (a : int). f a = 0) && (exists (a : int). f a = 1)) : false",
    ),
    "two instances": (TWO + "(x : int) : shifted<1> x - x = p<1>", TWO + "(x : int) : shifted<1> x = shifted<2> x"),
    "two functions": (
        "param (h :: int -> int)\n(x : int | h<1> = h<2>) : h<1> x = h<2> x",
        "param (h :: int -> int)\n(x : int) : h<1> x = h<2> x",
    ),
    "closures by their parts": (
        "(l : list int) (a b : int | a - b = 0) : map (fun x -> x + a) l = map (fun y -> y + b) l",
        "(l : list int) (a b : int) : map (fun x -> x + a) l = map (fun y -> y + b) l",
    ),
    "extensionality": (F + "(x : int | forall (y : int). f y = g y) : f = g", F + "(x : int | f x = g x) : f = g"),
    "exact decimals": (": 0.1 + 0.2 = 0.3", "(x : real | x = 0.0004) : x = 0.0"),
    "tiny numbers": ("(x : real | x >= 1e-400) : x > 0", "(x : real | x >= 1e-400) : x >= 2e-400"),
    "large numbers": ("(x : int | x > 10 ^ 40) : x <> 10 ^ 40", "(x : int | x > 10 ^ 40) : x > 10 ^ 40 + 1"),
    "division by zero": ("(x y : real | y <= 0 && y >= 0) : x / y = 0", "(x : real) : x / x = 1"),
    "euclidean division": ("(x : int) : x mod (-3) >= 0", "(x : int | x < 0) : x mod 3 <= 0"),
    "powers": ("(x : real | x > 0) (n : nat) : x ^ (n + 1) = x * x ^ n", "(x : real) (n : nat) : x ^ n >= 0"),
    "scaling needs a sign": (
        "(c x y : real | c >= 0 && x <= y) : c * x <= c * y",
        "(c x y : real | x <= y) : c * x <= c * y",
    ),
    "a promise has premises": (
        "def half (x : real | x > 0) : {r : real | r > 0} = x / 2\n(x : real | x > 0) : half x > 0",
        "def half (x : real | x > 0) : {r : real | r > 0} = x / 2\n(x : real) : half x > 0",
    ),
    "a lifting is no equation": (
        "val k (m :: M (same bool)) : same int\n: k flip = k flip",
        "val k (m :: M[0, 1] {b :: bool | false}) : {r :: int | false}\n: k flip = 0",
    ),
}


def lemma(text):
    before, _, last = text.rpartition("\n")
    return f"{before}\nlemma it {last}\n"


@pytest.mark.parametrize(("true", "false"), PAIRS.values(), ids=PAIRS)
def test_only_the_true_one_is_proved(provable, true, false):
    assert provable(lemma(true))
    assert not provable(lemma(false))


def test_a_function_that_may_not_end_is_not_unfolded(provable):
    text = ENDLESS + "lemma it : up 0 = 0"
    assert provable(text, usable=lambda _: True)
    assert not provable(text, usable=lambda _: False)


def test_a_promise_or_a_lemma_counts_only_if_usable(provable):
    for text in (
        "def one (x : int) : {r : int | r = 2} = 1\nlemma it : one 0 = 3",
        F + "lemma wrong (x : int) : f x = 0\nlemma it : f 1 = 0",
    ):
        assert provable(text, usable=lambda _: True)
        assert not provable(text, usable=lambda _: False)


def test_a_function_is_unknown_in_its_own_proof(statuses):
    assert statuses(
        """
        let rec bad_type (n : nat) : {r :: int | r = 1} = match n with 0 -> 0 | k + 1 -> bad_type k
        def bad_promise (n : nat) : {r : int | r > 0} = match n with 0 -> 0 | k + 1 -> bad_promise k
        let two_draws : M {p :: bool * bool | fst p = snd p} = mlet a = flip in mlet b = flip in munit (a, b)
        """
    ) == {"bad_type": "failed", "bad_promise": "failed", "two_draws": "failed"}


def long_sum(budget, bound="1"):
    names = [f"x{i}" for i in range(24)]
    facts = " && ".join(f"abs {x} <= {bound}" for x in names)
    costs = " + ".join(f"(if {x} > 0 then e * abs {x} else e / 2 * abs {x})" for x in names)
    return f"lemma it (e {' '.join(names)} : real | e > 0 && {facts}) : {costs} {budget}"


def test_a_long_sum_is_proved_in_pieces(provable):
    assert provable(long_sum("<= 24 * e"), costly=False)
    assert provable(long_sum("<= 72 * e", bound="3"), costly=False)


@pytest.mark.parametrize("budget", ["<= 23.9 * e", "< 24 * e"])
def test_pieces_do_not_stretch_a_budget(lemmas, pool, budget):
    groups = list(split_queries(Problem(lemmas(long_sum(budget))["it"], lambda _: True)))
    assert groups
    for group in groups:
        assert any(pool.ask("z3", Request(query.text)).result == "sat" for query in group)
