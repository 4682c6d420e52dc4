"""No true claim is confirmed false by `check`, or refuted by `test`. Its false twin is."""

import pytest

from hoare2.semantics.falsification import falsify
from hoare2.threads import deeply

ONE = "type t\nparam (u : t | forall (x : t). x = u)\n"
SECRET = "param (s :: int)\n"
GHOST = "Pi (ghost k : int). bool"

TRUE = {
    "a param bounds a type": ONE + "lemma f (a b : t) : a = b",
    "an axiom bounds a type": "type t\naxiom one (x y : t) : x = y\nlet f (a :: t) : same t = a",
    "an axiom on lists bounds a type": "type t\naxiom one (l m : list t) : length l = length m => l = m\n"
    "lemma f (a b : t) : a = b",
    "an axiom on a datatype bounds a type": "type t\ntype box = Box t\naxiom one (x y : box) : x = y\n"
    "lemma f (a b : t) : a = b",
    "through another type": "type t\ntype w\nval g (x : t) : w\naxiom into (x y : t) : g x = g y => x = y\n"
    "param (u : w | forall (x : w). x = u)\nlemma f (a b : t) : a = b",
    "params ask for three values": "type t\nparam (x y z : t | x <> y && y <> z && x <> z)\n"
    "lemma f (a b : t) : exists (c : t). c <> a && c <> b",
    "a param is linked by a recursive def": "param (a : int)\n"
    "def big (n : nat) : bool = match n with 0 -> a > 5 | m + 1 -> big m\nparam (n : nat | big n)\nlemma f : a > 5",
    "a param has no value": "param (x : real | x > 1 && x < 0)\nlemma f (n : int) : n > 0",
    "a param has no value, deep down": "param (x y : int | x > 0 && x * x = 2 * y * y)\nlemma f (n : int) : n > 0",
    "an axiom is false": "axiom small (n : nat) : n < 1000\nlemma f (n : int) : n > 0",
    "an axiom about every type is false": "axiom one (x y : 'a) : x = y\nlemma f (n : int) : n > 0",
    "a function's type would vouch for itself": "param (k : real) "
    "(g :: Pi (x :: real). {y :: real | y = x && (x * x > 1000 => k > 0)})\nlemma f : k > 0",
    "a local has the parameter's name": "let f : Pi (n :: nat). {r :: int | r >= 0} =\n"
    "  let n = -1 in fun m -> sync if m > 0 then m else m",
    "a local of another sort has it": "let f : Pi (n :: nat). {r :: int | r >= 0} =\n"
    "  let n = [1] in fun m -> sync if m > 0 then m else m",
    "a witness has it": "let f (x :: int) : {g :: nat -> int | forall (n : nat). g n >= 0} =\n"
    "  sync if x > 0 then fun n -> n else fun n -> n",
    "a def speaks of one run": "def f (n : nat) : {l : list {e : int | e >= 0} | length l <> 1} =\n"
    "  match n with 0 -> [] | m + 1 -> 0 :: 0 :: f m",
    "a def speaks of one run's globals": SECRET + "def f (n : nat) : {l : list {e : int | e >= 0} | length l <> 1} =\n"
    "  match n with 0 -> (if s > 0 then [] else [0, 0]) | m + 1 -> 0 :: 0 :: f m",
    "a ghost function is constant": f"lemma f (a b c : {GHOST}) : a = b || b = c || a = c",
    "a ghost function as an argument": f"let f (g : {GHOST}) (x :: int) : {{b :: bool | b}} =\n"
    "  sync if x > 0 then g 0 = g 1 else true",
    "a refined ghost function": "let f (g :: Pi (ghost k : int). same int) (x :: int) : {r :: int | r = 0} =\n"
    "  sync if x > 0 then g 0 - g 1 else 0",
    "naturals inside data": "let f (l :: list nat) (p :: nat * nat) (g :: int -> nat) : {r :: int | r >= 0} =\n"
    "  sync if fst p > 0 then nth 0 0 l + snd p else g (-1)",
    "a measure's variables have no refinement": "let rec f (n : int | n >= 0) : {r :: int | r = 0} decreases n =\n"
    "  if n = 0 then 0 else f (n - 1)",
}
FALSE = {
    "a param bounds a type": ONE + "lemma f (a b : t) : a <> b",
    "an axiom on lists": "type t\naxiom long (l : list t) : length l >= 0\nlemma f (a b : t) : a = b",
    "other things are assumed": "param (x : real | x > 7)\nval g (n : int) : int\naxiom grows (n : int) : g n > n\n"
    "lemma f (n : int) : n > 0",
    "a local has the parameter's name": "let f : Pi (n : nat). {r :: int | r <> 77} = let n = [1] in fun m -> m",
    "a local has the parameter's sort": "let f : Pi (n : int). {r :: int | r <> 77} = let n = -1 in fun m -> m",
    "a def in run 2 alone": "param (s :: int | s<1> = 0)\ndef f (n : nat | s > 0) : {r : int | r > 0} = n",
    "a def in one run": SECRET + "def f (n : nat) : {r : int | r <> s + 2} = s + n",
    "a ghost function": "let f (g :: Pi (ghost k : int). same int) : {r :: int | r = 0} = g 0 + g 1",
}


def verdicts(checked, prover, text):
    """Whether `check` confirms that `f` is false, and whether `test` refutes it."""
    checker = checked(text)
    f = checker.program.lookup("f")
    attempts = [attempt for _, node in checker.derivations[f].walk() for attempt in node.attempts]
    confirmed = any(attempt.counterexample and attempt.counterexample.confirmed for attempt in attempts)
    return confirmed, deeply(lambda: falsify(f, attempt=prover.attempt, trials=150)).refuted


@pytest.mark.parametrize("kind", TRUE)
def test_a_true_claim_is_not_accused(checked, prover, kind):
    assert verdicts(checked, prover, TRUE[kind]) == (False, False)


@pytest.mark.parametrize("kind", FALSE)
def test_a_false_claim_is_still_shown_false(checked, prover, kind):
    assert verdicts(checked, prover, FALSE[kind]) == (True, True)


def test_what_bounds_a_type_proves_the_claim(statuses):
    assert statuses(TRUE["a param bounds a type"]) == {"f": "verified"}


@pytest.mark.parametrize("kind", ["a param has no value", "an axiom on lists bounds a type", "through another type"])
def test_no_counterexample_breaks_an_assumption(statuses, kind):
    assert statuses(TRUE[kind])["f"] != "failed"


def test_an_assumption_about_other_things_that_has_no_rational_values_is_named(checked, counterexamples):
    text = "param (root : real | root * root = 2)\nlet f (n : int) : {r :: int | r > 0} = n"
    (found,) = counterexamples(checked(text), "f")
    assert not found.confirmed
    assert found.notes[-1] == "This takes for granted that the type of `root` can be met."
