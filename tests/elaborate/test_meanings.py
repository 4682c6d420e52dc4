"""The core terms that phrases stand for."""

import pytest

from hoare2.logic.sorts import INT, NAT, REAL, list_of
from hoare2.logic.terms import subterms
from hoare2.printing.printer import show, show_sort

VARIABLES = {"n": NAT, "i": INT, "x": REAL, "l": list_of(REAL)}
LEMMAS = "axiom plain (a b : real) : a <= b\naxiom related (a :: real) (b : real) : a<1> <= a<2> + b"


@pytest.fixture
def program(load):
    return load(LEMMAS)


@pytest.mark.parametrize(
    ("text", "sort"),
    [
        ("n + 1", "nat"),
        ("n - 1", "int"),
        ("n * i", "int"),
        ("n / 2", "real"),
        ("n div 2", "nat"),
        ("n ^ 2", "nat"),
        ("2 ^ n", "int"),
        ("x ^ n", "real"),
        ("max n i", "int"),
        ("if n = x then n else i", "int"),
        ("[n, i, 0.5]", "list real"),
        ("n :: l", "list real"),
        ("(n, Some (-1))", "nat * option int"),
        ("let f y = y + 1 in f i", "int"),
        ("map (fun y -> y > n) l", "list bool"),
        ("map abs l", "list real"),
        ("mlet y = lap n i in munit (y, n)", "M (real * nat)"),
        ("min x ∞", "extended"),
    ],
)
def test_the_least_type_is_inferred(program, text, sort):
    assert show_sort(program.expression(text, None, VARIABLES).sort) == sort


def test_an_int_as_a_nat_is_checked_in_programs_and_clipped_elsewhere(last):
    def conversions(text):
        declaration = last(text)
        return {term.op for term in subterms(declaration.body or declaration.claim)} & {"nat", "clip"}

    assert conversions("let f (i : int) : nat = i") == {"nat"}
    assert conversions("def f (i : int) : nat = i") == conversions("lemma f (i : int) : pow 2 i > 0") == {"clip"}
    assert conversions("let f (n : nat) : int = n") == set()


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("x >= 0", "x<1> >= 0 && x<2> >= 0"),
        ("x > 0 => i<1> = i", "(x<1> > 0 => i<1> = i<1>) && (x<2> > 0 => i<1> = i<2>)"),
        ("(x + i<1>)<2> = 0", "x<2> + i<1> = 0"),
        ("forall (a : int). a<1> = a<2>", "forall (a : int). a = a"),
        ("forall (a :: int | a > 0). a<1> = a<2>", "forall (a1 a2 : int). a1 > 0 && a2 > 0 => a1 = a2"),
        ("exists (a : {b :: int | b<2> > i<1>}). a = 0", "exists (a : int). a > i<1> && a = 0"),
        ("forall (x : int). (x + i)<1> > 0", "forall (x' : int). x' + i<1> > 0"),
        ("(x<1> ~ 2 :: {a :: real | a<1> < a<2>})", "x<1> < 2"),
        ("(l<1> ~ l<2> :: list (same real))", "(l<1> ~ l<2> :: list {x :: real | x<1> = x<2>})"),
        ("x<1> * ∞ >= inf", "xle inf (xmul (Finite x<1>) Infinite)"),
    ],
)
def test_assertions(program, text, meaning):
    assert show(program.assertion(text, None, VARIABLES)) == meaning


def test_a_bare_name_in_an_index_is_read_in_run_1(program):
    assert program.type("M[x, i] real", None, VARIABLES) is program.type("M[x<1>, i<1>] real", None, VARIABLES)


def test_an_abbreviation_captures_no_name(program):
    type_ = program.type("same {a :: real | a<1> < x<1>}", None, VARIABLES)
    assert show(type_) == "{x' :: {a :: real | a<1> < x<1>} | x'<1> = x'<2>}"


@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        ("plain x x<2>", ["x", "x<2>"]),
        ("related (x + 1) x", ["x<1> + 1", "x<2> + 1", "x"]),
        ("related x<2> x<1> 0", ["x<2>", "x<1>", "0"]),
    ],
)
def test_the_arguments_of_a_lemma(program, text, arguments):
    assert [show(term) for term in program.lemma_use(text, None, VARIABLES)[1:]] == arguments


def test_what_has_two_instances(load):
    program = load(
        """
        param (public : int) (secret :: int)
        type near = {x :: int | x <= secret}
        relate pair : int = 1 ~ 2
        def one : int = public
        def direct : int = secret
        let indirect : int = direct + one
        let from_relate : int = pair
        val by_type : near
        let shadowing (secret : int) : int = secret
        """
    )
    assert [d.name for d in program.declarations if not d.doubled] == ["public", "one", "shadowing"]


def test_a_hint_sees_only_what_its_declaration_does(load):
    program = load("let early : int = 1\nlet sum : int = 2")
    early, later = program.declarations
    assert program.lookup("sum") is program.lookup("sum", later) is later
    assert program.lookup("sum", early).prelude
    assert program.lookup("early", program.lookup("repeat")) is None
    assert {"early", "lap", "Some", "abs"} <= set(program.names(early))


def test_operators_keep_their_meaning_when_the_prelude_is_shadowed(last):
    body = last("val append : int\ntype t = Infinite\nlet f : list extended = [] ++ [∞]").body
    assert body.args[0].data.declaration.prelude
