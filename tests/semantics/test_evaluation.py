import math
from fractions import Fraction
from random import Random
from statistics import fmean, pstdev

import pytest

from hoare2.elaborate.loader import Loader
from hoare2.semantics.confirmation import confirm
from hoare2.semantics.display import show_value
from hoare2.semantics.evaluator import Evaluator
from hoare2.semantics.reals import bounds
from hoare2.semantics.values import Table
from hoare2.syntax.decoding import source_of

LIBRARY = """
type tree = Leaf int | Node tree tree
def weight (t : tree) : int = match t with Leaf x -> x | Node l r -> weight l + weight r
let rec loop (n : int) : C int = loop n
let rec climb (n : int) : C int = climb (n + 1)
"""


def load(text):
    return Loader().load_source(source_of("a.h2", text))


@pytest.fixture(scope="module")
def program():
    return load(LIBRARY)


def value(program, text):
    return Evaluator().evaluate(program.expression(text))


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("0.1 + 0.2 = 0.3", "true"),
        ("1 / 3 + 1e-3", "1003/3000"),
        ("(1 / 0, 7 div 0, 7 mod 0)", "(0, 0, 0)"),
        ("(-7 div 2, -7 mod 2, 7 div (-2), 7 mod (-2), -7 div (-2))", "(-4, 1, -3, 1, 4)"),
        ("(2 ^ 70, 0 ^ 0)", "(1180591620717411303424, 1)"),
        ("weight (Node (Leaf 1) (Leaf (-3)))", "-2"),
        ("Some (Leaf (-1))", "Some (Leaf (-1))"),
        ("map (fun x -> x + 1) ([1] ++ [2, 3])", "[2, 3, 4]"),
        ("match 5 with 0 -> 0 | n + 2 -> n | _ -> 9", "3"),
        ("let x = 1 in let f y = x + y in let x = 10 in f x", "11"),
        ("(exp 0, log 1, log (-1))", "(1, 0, 0)"),
        ("(sqrt (9 / 4), sqrt 2, sqrt (-1))", "(3/2, 1.41421..., 0)"),
        ("(sort [3, 1, 2], rev (take 2 (drop 1 [1, 2, 3, 4])), zip [1, 2] [true])", "([1, 2, 3], [3, 2], [(1, true)])"),
        ("exp 1", "2.71828..."),
        ("exp 1 - exp 1 = 0 && 2.718281828 < exp 1 < 2.718281829", "true"),
        ("expect flip (fun b -> if b then 3 else 0)", "3/2"),
        ("expect_scaled 7 (bernoulli 0.25) (fun b -> if b then 1 else 0)", "1/4"),
        ("mean (mlet b = flip in munit (if b then 4 else 1))", "5/2"),
        ("mean01 0 0 0 (mlet b = flip in munit (if b then 4 else -1))", "1/2"),
    ],
)
def test_values(program, text, shown):
    assert show_value(value(program, text)) == shown


@pytest.mark.parametrize(
    ("text", "chances"),
    [
        ("bernoulli 0.25", {"true": 0.25, "false": 0.75}),
        ("respond (log 3) true", {"true": 0.75, "false": 0.25}),
        ("expmech (log 3) 1 [0, 2] (fun b -> b)", {"0": 0.25, "2": 0.75}),
        ("expmech 1 1 [0, 0, 1] (fun _ -> 5)", {"0": 2 / 3, "1": 1 / 3}),
        (
            "subsample 0.25 0 0 (fun s -> munit s) [1, 2]",
            {"[]": 9 / 16, "[1]": 3 / 16, "[2]": 3 / 16, "[1, 2]": 1 / 16},
        ),
        ("mapM (fun p -> bernoulli p) [0, 0.5]", {"[false, false]": 0.5, "[false, true]": 0.5}),
        ("mlet a = flip in mlet b = flip in munit (a && b)", {"true": 0.25, "false": 0.75}),
        ("let m = flip in mlet a = m in mlet b = m in munit (a = b)", {"true": 0.5, "false": 0.5}),
    ],
)
def test_finite_distributions(program, text, chances):
    weights = value(program, text).weights
    assert {show_value(outcome): float(weight) for outcome, weight in weights.items()} == pytest.approx(chances)


@pytest.mark.parametrize(
    "call", ["lap 0 X", "lap_acc 1 2 X", "gauss 2 0.1 1 X", "respond (-1) (X > 5)", "expmech 0 1 [X] (fun _ -> 0)"]
)
def test_outside_its_domain_a_primitive_tells_nothing(program, call):
    one, two = (value(program, call.replace("X", secret)).weights for secret in ("3", "8"))
    assert one == two
    assert list(one.values()) == [1]


@pytest.mark.parametrize(
    ("text", "deviation"),
    [
        ("lap 2 7", math.sqrt(2) / 2),
        ("normal 3 7", 3),
        ("lap_int 1 7", math.sqrt(2 * math.e) / (math.e - 1)),
        ("lap_acc 2 0.1 7", math.sqrt(2) / 2),
        ("gauss 0.5 0.01 3 7", 3 * math.sqrt(2 * math.log(125)) / 0.5),
    ],
)
def test_noise_has_its_centre_and_scale(program, text, deviation):
    noise, random = value(program, text), Random(0)
    draws = [float(noise.sample(random)) for _ in range(5000)]
    assert fmean(draws) == pytest.approx(7, abs=deviation / 15)
    assert pstdev(draws) == pytest.approx(deviation, rel=0.06)


def test_every_primitive_has_a_value(program):
    primitives = [found for name in program.names() if (found := program.lookup(name)) and found.kind == "val"]
    assert len(primitives) >= 13
    assert all(Evaluator().evaluate(primitive.reference()) is not None for primitive in primitives)


def test_an_interval_encloses_its_number(program):
    low, high = bounds(value(program, "log (exp 3) * 2"))
    assert low < 6 < high < low + Fraction(1, 10**30)


@pytest.mark.parametrize(
    ("assertion", "truth"),
    [
        ("log (exp 3) = 3", None),
        ("log (exp 3) < 3 || 1 < 2", True),
        ("forall (a b : bool). a && b => a", True),
        ("forall (n : nat). n < 2", False),
        ("exists (n : int). n + 1 = 0", True),
        ("forall (n : int). n < 1000", None),
        ("forall (n : int). n <> 1000", False),
        ("forall (n : nat). n <> -1", True),
        ("exists (a b : list int) (x : int). [5, 7] = a ++ b && [5, 9, 7] = a ++ x :: b", True),
        ("exists (a b : list int) (x : int). [5, 7] = a ++ b && [7, 9, 5] = a ++ x :: b", False),
        ("forall (a b : list int). [5, 7] = a ++ b => length a <= 2", True),
        ("forall (a b : list int). a ++ b = [5, 7] => a <> [5]", False),
        ("exists (a : list int). [5] = [5, 7] ++ a || [5] = a ++ [7, 5]", None),
        ("exists (a : list int). [5] = a ++ [7, 5]", False),
        ("exists (n : nat). n = 2 - 3", False),
        ("exists (n : int). exists (n : int). n = 70 && n > 99", False),
        ("forall (i : nat). i < 50 => i * i < 2500", True),
        ("exists (i : int). -50 <= i && 0 > i && i * i = 2500", True),
        ("forall (i : int). i < 50 => i * i < 2500", None),
    ],
)
def test_truth_is_given_only_when_certain(program, assertion, truth):
    assert Evaluator().truth(program.assertion(assertion)) is truth


@pytest.mark.parametrize(
    ("type_", "left", "right", "related"),
    [
        ("list (same int)", "[1, -2]", "[1]", False),
        ("list int", "[1, -2]", "[1]", True),
        ("C (same int)", "loop 0", "loop 1", True),
        ("C int", "loop 0", "cunit (-1)", False),
        ("C int", "climb 0", "cunit (-1)", None),
        ("M[0, 0.25] (same bool)", "flip", "bernoulli 0.25", True),
        ("M[0, 0.24] (same bool)", "flip", "bernoulli 0.25", False),
        ("M {b :: bool | b<2> => b<1>}", "flip", "bernoulli 0.25", True),
        ("M {b :: bool | b<1> => b<2>}", "flip", "bernoulli 0.25", False),
        ("M[0, 1] {b :: bool | false}", "flip", "flip", True),
        ("M[-1] (same bool)", "flip", "flip", False),
        ("M[1] (same bool)", "respond 1 true", "respond 1 false", None),
        ("M[1.001] (same bool)", "respond 1 true", "respond 1 false", True),
        ("M[0.999] (same bool)", "respond 1 true", "respond 1 false", False),
        ("Pi (b : bool). same bool", "fun b -> b", "fun b -> not (not b)", True),
        ("Pi (b :: bool). same bool", "fun b -> b", "fun b -> b", False),
    ],
)
def test_the_meaning_of_types(program, type_, left, right, related):
    type_, evaluator = program.type(type_), Evaluator(steps=1000)
    values = [evaluator.evaluate(program.expression(text, sort=type_.sort)) for text in (left, right)]
    assert evaluator.related(type_, *values) is related


def test_a_table_is_shown_as_code_that_computes_it(program):
    table = Table([(1, Table([(True, -2)], 0))], Table([], Fraction(1, 2)))
    function = value(program, show_value(table))
    assert [function(1)(True), function(1)(False), function(2)(True)] == [-2, 0, Fraction(1, 2)]


AUCTION = """
param (value : real | value > 0)
let first_price (bid :: real | bid<1> = value) : {u :: real | u<1> >= u<2>} = if bid > 1 then value - bid else 0
"""


@pytest.mark.parametrize(
    ("worth", "bids", "sentences"),
    [
        (3, (3, 2), ["With bid = 3, first_price gives 0; with bid = 2, it gives 1.", "So u<1> >= u<2> is false."]),
        (3, (3, 4), []),
        (3, (4, 2), []),
        (-1, (-1, 2), []),
    ],
    ids=["false", "true here", "outside the argument's type", "outside the param's type"],
)
def test_confirmation(worth, bids, sentences):
    assert confirm(load(AUCTION).lookup("first_price"), [bids], Evaluator(lambda _: worth)) == sentences
