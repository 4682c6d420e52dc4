"""False claims that sit where two parts of the trusted code meet. The one called `bad` must not verify."""

import pytest

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.recursion import root
from hoare2.kernel.rule import RULES, Inapplicable
from hoare2.proof.search import Search
from hoare2.proof.threads import deeply
from hoare2.syntax.diagnostics import InputError

SECRET = "param (s :: int)\n"
DOWN = "def down (n : int) : int decreases n + 1 = if n < 0 then 0 else down (n - 1)\n"
ABOVE = SECRET + "def above (x : int) : prop = forall (y : {z : int | z = s}). x > y\n"
INJECTIVE = "def injective (f : 'a -> 'b) : prop = forall (x y : 'a). f x = f y => x = y\n"

FALSE = {
    "induction that takes a nat below 0": DOWN + "lemma bad (n : nat) : down n = 0 && n >= 5",
    "a product of nats, once a factor is solved as a negation": (
        "def cut (k : int) : {r : nat | r >= 0} = k\n"
        "lemma bad (n m : nat) (i : int | n = -i) : cut (0 - n * m) = 0 - n * m"
    ),
    "a def that reads the other run through a refined type": ABOVE + "lemma bad : s<1> <> s<2> => above 0",
    "a ghost parameter that is named like an admitted goal": (
        "let g (ghost assumed : int | assumed > 0) : int = 0\nlet bad : int = g 0"
    ),
    "an equation of partial calls beside their products": (
        "lemma bad (f : int -> int -> int) (a b c : int) : f a <> f b => c * f a a + c * f b b + a * a * c * c = 7"
    ),
    "any ghost argument, where none fits": (
        "let bad (f :: Pi (ghost k : int | k > k). {r :: int | false}) : {r :: int | false} = f _"
    ),
    "a def's promise at a call that is smaller only in a later argument": (
        "def bad (n : nat) : {f : nat -> int | f 0 > 0} = fun k -> match k with 0 -> 0 | j + 1 -> bad n j"
    ),
    "a recursive call behind &&": (
        "let rec bad (n : int) : {r :: int | false} decreases n = if n > 0 && bad (n - 1) > 0 then 0 else 1"
    ),
    "a named distribution that is drawn from twice and paid for once": (
        "let bad (x :: real | abs (x<1> - x<2>) <= 1) : M[1] (same real) =\n"
        "  let m = lap 1 x in mlet a = m in mlet b = m in munit (a + b)"
    ),
    "a secret choice between two computations": (
        "let bad (c d :: C int) (b :: bool) : C int = let e = if b then c else d in e"
    ),
    "a plain binder of a partial function, lost by subtyping": (
        "let bad (f :: Pi (x : int). C int) : Pi (x :: int). C int = f"
    ),
    "functions that agree at one point": "lemma bad (f g : nat -> int | f 0 = g 0) : f = g",
}

TRUE = {
    "induction that takes a nat below 0, where the def ends": DOWN + "lemma good (n : nat) : down n = 0",
    "a def that reads its own run through a refined type": ABOVE + "lemma good : above (s + 1)",
    "a function whose argument type is written": INJECTIVE + "lemma good : injective (fun (x : int) -> x + 1)",
}

REFUSED = {
    "a prop of a function on unit": (INJECTIVE + "lemma bad : injective (fun x -> 0)", "nothing settles"),
    "a prop of a function on nat": (INJECTIVE + "lemma bad : injective (fun x -> x * x)", "nothing settles"),
    "functions that are equal on nat": ("lemma bad : (fun x -> abs x) = (fun x -> x)", "nothing settles"),
    "the same, compared by a def": ("lemma bad : hamming [fun x -> abs x] [fun x -> x] = 0", "nothing settles"),
    "a result that is its ghost argument": (
        "lemma bad : (fun (ghost x : int) -> x) 1 = (fun (ghost x : int) -> x) 2",
        "erased",
    ),
}

RECURSIVE = {
    "a secret result": SECRET + "let rec bad (n : nat) : same int = match n with 0 -> s | m + 1 -> bad m",
    "a secret function": (SECRET + "let rec bad : same (nat -> int) = fun n -> match n with 0 -> s | m + 1 -> bad m"),
    "an endless def": "def bad (n : int) : int decreases 0 = bad n + 1",
    "an endless let": "let rec bad (n : int) : int decreases 0 = bad n + 1",
}


@pytest.mark.parametrize("text", FALSE.values(), ids=FALSE)
def test_a_false_claim_is_rejected(statuses, text):
    assert statuses(text)["bad"] in ("failed", "unknown")


@pytest.mark.parametrize("text", TRUE.values(), ids=TRUE)
def test_the_true_claim_beside_it_is_verified(statuses, text):
    assert statuses(text)["good"] == "verified"


@pytest.mark.parametrize(("text", "message"), REFUSED.values(), ids=REFUSED)
def test_a_claim_that_holds_only_by_a_default_is_refused(statuses, text, message):
    with pytest.raises(InputError, match=message):
        statuses(text)


@pytest.mark.parametrize("text", RECURSIVE.values(), ids=RECURSIVE)
def test_no_choice_of_the_first_rules_gets_round_a_recursion(checked, prover, text):
    checker = checked(text)
    search = Search(prover, checker.usable)

    def outcomes(node, depth):
        yield search.auto(node, quick=True).status
        path, leaf = next(((path, leaf) for path, leaf in node.walk() if leaf.rule is None), ((), None))
        for rule in RULES if depth and leaf else ():
            try:
                applied = leaf.apply(rule)
            except Inapplicable:
                continue
            yield from outcomes(node.replace(path, applied), depth - 1)

    assert "proved" not in deeply(lambda: set(outcomes(Derivation(root(checker.declarations[-1])), 2)))


def test_a_case_inside_a_dfuzz_function_keeps_to_its_own_arms(statuses):
    program = """function pick forall (n : size, m : size) (k : nat[n]) (l : list(num)[m]) : num -> num {
      numcase k of num -> num {
        Z => fun (d : num) { listcase l of num { [] => d | h :: t [j] => h } }
      | S p [q] => fun (d : num) { d } } }"""
    assert statuses(program, "a.fz") == {"pick": "verified"}
