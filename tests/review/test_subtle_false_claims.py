"""False claims that sit where two parts of the trusted code meet. The one called `bad` must not verify."""

import pytest

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.recursion import root
from hoare2.kernel.rule import RULES, Inapplicable
from hoare2.logic.sorts import INT, NAT
from hoare2.search.driver import Search
from hoare2.syntax.diagnostics import InputError
from hoare2.threads import deeply

SECRET = "param (s :: int)\n"
DOWN = "def down (n : int) : int decreases n + 1 = if n < 0 then 0 else down (n - 1)\n"
ABOVE = SECRET + "def above (x : int) : prop = forall (y : {z : int | z = s}). x > y\n"
INJECTIVE = "def injective (f : 'a -> 'b) : prop = forall (x y : 'a). f x = f y => x = y\n"
SINGLE = "def single (l : list 'a) : prop = forall (x y : 'a). x = y\n"
CROSSED = "type crossed 'a = {p :: 'a * 'a | (fst p<1> ~ snd p<2> :: 'a)}\n"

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
    "a quantifier that reads the other run through a refined type": (
        "let bad (x :: int) : {r :: int | x<1> <> x<2> => (forall (y : {z : int | z = x}). y > 0)<1>} = 0"
    ),
    "a recursive call that a function delays": (
        "let rec bad (n :: int) : {r :: int | false} decreases n =\n"
        "  let g = fun (u : unit) -> bad (n - 1) in if n > 0 then g () else g ()"
    ),
    "a refinement that leaves out the base case": (
        "let rec bad (n :: nat | n > 0) : {r :: int | false} = match n with 0 -> 0 | m + 1 -> bad m"
    ),
    "a recursive call in an annotation": "let rec bad (n : nat) : {r :: int | false} = (0 : {r :: int | r = bad n})",
    "a prop that denies itself below 0": (
        "def bad (n : int) : prop decreases n = forall (m : int | m < n). not (bad m)"
    ),
    "a list type beside the user's own `length`": (
        "def length (l : list 'a) : nat = 0\nlet bad (a :: list int) : list {x :: int | true} = a"
    ),
    "`++` beside the user's own `append`": (
        "def append (a b : list 'a) : list 'a = []\nlemma bad (a : list int) : a ++ a = []"
    ),
    "`^` beside the user's own `pow`": "def pow (b : int) (n : nat) : int = 0\nlemma bad (n : nat) : 2 ^ n = 0",
    "the cost of `lap` beside the user's own `abs`": (
        "def abs (x : real) : real = 0\nlet bad (x :: real) : M[abs (x<1> - x<2>)] (same real) = lap 1 x"
    ),
    "the type of `expect` beside the user's own `same`": (
        "type same 'a = 'a\nlet bad (m :: M real) : {u :: real | u<1> >= u<2>} = expect m (fun z -> z)"
    ),
    "functions that agree at one point": "lemma bad (f g : nat -> int | f 0 = g 0) : f = g",
}

TRUE = {
    "induction that takes a nat below 0, where the def ends": DOWN + "lemma good (n : nat) : down n = 0",
    "a def that reads its own run through a refined type": ABOVE + "lemma good : above (s + 1)",
    "a quantifier whose refined type names the variable that it hides": (
        "let good (x :: int) : {r :: int | forall (x y : {z : {w : int | w > x} | z < r}). x = y} = x + 2"
    ),
    "a δ that is the inverse of a power": "let good (m :: M[0, 1e-6] (same real)) : M[0, 1 / 10 ^ 6] (same real) = m",
    "a prop of a list whose type is written": SINGLE + "lemma good : single ([] : list unit)",
    "an abbreviation that relates by a simple type": CROSSED + "let good : crossed int = (0, 1)",
    "a function whose argument type is written": INJECTIVE + "lemma good : injective (fun (x : int) -> x + 1)",
}

REFUSED = {
    "a prop of a function on unit": (INJECTIVE + "lemma bad : injective (fun x -> 0)", "nothing settles"),
    "a prop of a function on nat": (INJECTIVE + "lemma bad : injective (fun x -> x * x)", "nothing settles"),
    "a prop of a list of unit": (SINGLE + "lemma bad : single []", "nothing settles"),
    "the same, through another prop": (
        SINGLE + "def lone (l : list 'b) : prop = single l\nlemma bad : lone []",
        "nothing settles",
    ),
    "a refined type that an assertion would read as simple": (
        CROSSED + "let bad : crossed (same int) = (0, 1)",
        "must be simple",
    ),
    "the same, through another abbreviation": (
        CROSSED + "type twice 'b = crossed ('b * 'b)\nlet bad : twice (same int) = ((0, 0), (1, 1))",
        "must be simple",
    ),
    **{
        f"a δ of 10 ^ {exponent}, which would be 1": (
            f"let bad (k : nat) (m :: M[0, 0.5] (same real)) : M[0, 10 ^ {exponent}] (same real) = m",
            "cannot be negative",
        )
        for exponent in ("-6", "(-k)", "(0 - k)", "(-2 * k - 1)")
    },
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

RETYPED = {
    "the first parameter": (
        "let rec bad (n : nat) : {r :: int | false} = match n with 0 -> 0 | m + 1 -> bad m",
        ["LetRecSN"],
    ),
    "a later parameter": (
        "let rec bad (k : int) (n : nat) : {r :: int | false} = match n with 0 -> 0 | m + 1 -> bad k m",
        ["LetRecSN", "Abs"],
    ),
    "a parameter of an inner `fun`": (
        "let rec bad (k : int) : Pi (n : nat). {r :: int | false} = fun n -> match n with 0 -> 0 | m + 1 -> bad k m",
        ["LetRecSN", "Abs"],
    ),
    "a measure": (
        "let rec bad (n : nat) : {r :: int | false} decreases n = if n = 0 then 0 else bad (n - 1)",
        ["LetRecSN"],
    ),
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


@pytest.mark.parametrize(("text", "rules"), RETYPED.values(), ids=RETYPED)
def test_a_recursion_cannot_skip_its_base_case_by_subtyping(checked, text, rules):
    checker = checked(text)
    node = Derivation(root(checker.declarations[-1]))
    for rule in rules:
        node = node.apply(rule).premises[-1]
    with pytest.raises(Inapplicable, match="apply Abs first"):
        node.apply("Sub", checker.program.type("Pi (n : nat | n > 0). {r :: int | false}"))
    assert node.apply("Abs").premises[0].apply("Sub", checker.program.type("same int")).rule == "Sub"


def test_a_hint_cannot_read_an_int_as_a_nat(checked):
    checker = checked("let bad (i : int) : {r :: int | r >= 0} = i")
    node = Derivation(root(checker.declarations[-1])).apply("Abs").premises[0]
    assert node.apply("Have", checker.program.assertion("i >= 0", None, {"i": INT})).rule == "Have"
    with pytest.raises(Inapplicable, match="another type"):
        node.apply("Have", checker.program.assertion("i >= 0", None, {"i": NAT}))


def test_a_case_inside_a_dfuzz_function_keeps_to_its_own_arms(statuses):
    program = """function pick forall (n : size, m : size) (k : nat[n]) (l : list(num)[m]) : num -> num {
      numcase k of num -> num {
        Z => fun (d : num) { listcase l of num { [] => d | h :: t [j] => h } }
      | S p [q] => fun (d : num) { d } } }"""
    assert statuses(program, "a.fz") == {"pick": "verified"}


@pytest.mark.parametrize(
    "declarations",
    [
        "let def g (x : int) : int = x + s in let bad (u : int) : {r :: int | r<1> = r<2>} = g u in",
        "let f : Pi (x : int). int = fun (x : int) -> s in let bad (u : int) : {r :: int | r<1> = r<2>} = f u in",
        "let def bad (x :: int) : M[0.0 -. 1.0] int = munit x in",
        "let def bad (x : int) : int = have : { 0 = 1 } in x in",
    ],
    ids=["a secret in a `let def`", "a secret in a plain function", "an index in a `let def`", "a `have` in one"],
)
def test_a_false_rlc_claim_is_rejected(statuses, declarations):
    assert statuses(f"open int.Int in fun (s :: int) -> {declarations} s", "a.rlc")["bad"] == "failed"
