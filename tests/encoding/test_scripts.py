"""What the queries can prove, and how they are spelled."""

import pytest

from hoare2.encoding.problem import Problem
from hoare2.encoding.queries import cheap_queries
from hoare2.solvers import Request

TREE = """type tree 'a = Leaf | Node (tree 'a) 'a (list (tree 'a))
def depth (t : tree 'a) : nat = match t with Leaf -> 0 | Node l _ _ -> 1 + depth l
"""
LIPSCHITZ = """param (rho : real | rho >= 0)
param (u : real -> real | forall (s t : real). abs (u s - u t) <= rho * abs (s - t))
lemma it (a b c : real | abs (a - b) <= 1 && abs (b - c) <= 2) : abs (u a - u b) + abs (u b - u c) <= 3 * rho
"""
TRUE = {
    "nested datatypes": TREE + "lemma it (t : tree int | t <> Leaf) : depth t > 0",
    "two instances of a datatype": TREE + "lemma it (t : tree int) (u : tree bool) : depth t + depth u >= 0",
    "constructors are injective": "lemma it (a b : int) (l : list (int * int) | l = [(a, 1)] && [(b, 1)] = l) : a = b",
    "written-out values unfold to the end": "lemma it (x : real) : sum [x, x, x, x, x, 1] = 5 * x + 1 && pow 2 9 = 512",
    "two levels": "lemma it (l : list int | length l = 2) : match l with [_, _] -> true | _ -> length l <> 1",
    "partial application": "def add (a b : int) : {r : int | r >= a + b} = a + b\n"
    "lemma it (x : int) : map (add 1) [x] = [x + 1]",
    "an axiom on a pattern": "val size (l :: list int) : int\n"
    "axiom step (x : int) (l : list int) : size (x :: l) > 0\nlemma it (l : list int | l <> []) : size l > 0",
    "a polymorphic axiom": "val id (x :: 'a) : 'a\naxiom same_ (x : 'a) : id x = x\nlemma it : id 1 = 1 && id true",
    "an unfolded call": "def rev (l : list int) : list int = match l with [] -> [] | x :: t -> rev t ++ [x]\n"
    "axiom split (a b : list int) : rev (a ++ b) = rev b ++ rev a\n"
    "lemma it (x : int) (t : list int) : rev (rev (x :: t)) = rev [x] ++ rev (rev t)",
    "names of SMT-LIB": "type par = Int | Real\n"
    "lemma it (assert xor α β x' x_ : int | assert < xor && α < β && x' < x_) (p : par) : p = Int || p = Real",
}


@pytest.mark.parametrize("solver", ["z3", "cvc5", "yices"])
@pytest.mark.parametrize("text", TRUE.values(), ids=TRUE)
def test_cheap_queries_prove_it(provable, pool, text, solver):
    if solver not in pool.names:
        pytest.skip("yices is an optional extra")
    assert provable(text, solver=solver, costly=False)


def test_products_under_a_quantifier_become_linear(lemmas, pool):
    linear = next(q for q in cheap_queries(Problem(lemmas(LIPSCHITZ)["it"], lambda _: True)) if q.linear)
    assert "(* $" not in linear.text
    assert pool.ask("z3", Request(linear.text)).result == "unsat"


def test_functions_that_are_compared_are_not_multiplied(provable):
    assert not provable("lemma it (f : int -> int -> int) (a b c : int | f a <> f b) : c * f a a + c * f b b = 7")


def test_names_that_are_spelled_alike_stay_apart(provable):
    assert not provable("lemma it (α β : int) : α = β")


def test_without_datatypes_nothing_false_is_proved(provable, pool):
    if "yices" not in pool.names:
        pytest.skip("yices is an optional extra")
    assert not provable("lemma it (l m : list int | length l = length m) : l = m", solver="yices", costly=False)


def texts(obligation):
    return list(dict.fromkeys(query.text for query in cheap_queries(Problem(obligation, lambda _: True))))


def test_unrelated_declarations_change_no_query(lemmas):
    other = "param (z : int | z > 0)\nval h (x :: int) : int\naxiom positive (x : int) : h x > z\n"
    assert texts(lemmas(other + LIPSCHITZ)["it"]) == texts(lemmas(LIPSCHITZ)["it"])


def test_renaming_changes_only_the_names(lemmas):
    renamed = texts(lemmas(LIPSCHITZ.replace("rho", "abc"))["it"])
    assert [text.replace("abc", "rho") for text in renamed] == texts(lemmas(LIPSCHITZ)["it"])


def test_shared_terms_are_spelled_once(lemmas):
    nested = "x"
    for _ in range(40):
        nested = f"abs ({nested} - 1)"
    assert len(texts(lemmas(f"lemma it (x : real) : {nested} >= 0")["it"])[0]) < 20_000
