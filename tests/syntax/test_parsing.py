from fractions import Fraction

import pytest

from hoare2.syntax.decoding import source_of
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.parser import parse_expression, parse_file, parse_type


def structure(tree):
    data = (tuple(map(structure, tree.data.names)), tree.data.mode) if tree.kind == "binder" else tree.data
    return tree.kind, data, *map(structure, tree.args)


def expression(text):
    return structure(parse_expression(source_of("a.h2", text)))


def type_(text):
    return structure(parse_type(source_of("a.h2", text)))


@pytest.mark.parametrize(
    ("text", "grouped"),
    [
        ("a <=> b => c || d && e", "a <=> (b => (c || (d && e)))"),
        ("a => b => c", "a => (b => c)"),
        ("not a = b && c", "(not (a = b)) && c"),
        ("a :: b ++ c = d", "(a :: (b ++ c)) = d"),
        ("a - b - c * d / e mod f", "(a - b) - (((c * d) / e) mod f)"),
        ("-a ^ b ^ c * d", "(-(a ^ (b ^ c))) * d"),
        ("f a ^ g b", "(f a) ^ (g b)"),
        ("f -1", "f - 1"),
        ("f x<1> y<2>", "f (x<1>) (y<2>)"),
        ("x<1><=x<2>", "(x<1>) <= (x<2>)"),
        ("a && forall (x : int). b || c", "a && (forall (x : int). (b || c))"),
        ("1 + if a then b else c + d", "1 + (if a then b else (c + d))"),
        ("match a with p -> match b with q -> c | r -> d", "match a with p -> (match b with q -> c | r -> d)"),
        ("match a with (x :: t) -> b", "match a with x :: t -> b"),
        ("f (x :: t)", "f ((x) :: t)"),
        ("munit f x", "munit (f x)"),
        ("let a, b = c in d", "let (a, b) = c in d"),
        ("let f x = a in b", "let f = fun x -> a in b"),
        ("a (* one (* two *) *) b", "a b"),
    ],
)
def test_precedence(text, grouped):
    assert expression(text) == expression(grouped)


def test_comparisons_chain_unless_grouped():
    assert expression("a < b <= c")[:2] == ("compare", ("<", "<="))
    assert expression("(a < b) = c")[:2] == ("compare", ("=",))


@pytest.mark.parametrize(
    ("text", "ours"),
    [
        ("x₁ ≤ x₂ ∧ ¬a ∨ b ≥ c ⇒ d ≠ e ⇔ ⊤", "x<1> <= x<2> && not a || b >= c => d <> e <=> true"),
        ("a /\\ b \\/ c", "a && b || c"),
        ("∀ (x : ℝ). ∃ y : ℕ. x · 2 = −y", "forall (x : real). exists (y : nat). x * 2 = -y"),
        ("λx. λy → x", "fun x -> fun y -> x"),
        ("a == b != c", "a = b <> c"),
        ("[1; 2; 3]", "[1, 2, 3]"),
        ("ﬂip ϵ µ", "flip ε μ"),
    ],
)
def test_other_spellings(text, ours):
    assert expression(text) == expression(ours)


@pytest.mark.parametrize(
    ("text", "ours"),
    [
        ("a * b -> c -> list d * e", "(a * b) -> (c -> ((list d) * e))"),
        ("M[e] same real * int", "(M[e] (same real)) * int"),
        ("C M[e, d] int", "C (M[e, d] int)"),
        ("Π (x :: ℝ). ℤ × 𝔹 → 'a", "Pi (x :: real). (int * bool -> 'a)"),
        ("(x : int) -> int", "Pi (x : int). int"),
        ("{x : int | p}", "{x :: int | p}"),
    ],
)
def test_types(text, ours):
    assert type_(text) == type_(ours)


@pytest.mark.parametrize(
    ("text", "value"), [("7", 7), ("0.1", Fraction(1, 10)), ("1e-6", Fraction(1, 10**6)), ("2.5E+1", Fraction(25))]
)
def test_literals_are_exact(text, value):
    read = expression(text)[1]
    assert (read, type(read)) == (value, type(value))


def test_ghost_marks_a_binder_and_is_still_a_name():
    [marked, named] = parse_file(source_of("a.h2", "val f (ghost n : nat) (ghost : nat) : int"))[0].binders
    assert (marked.data.mode, marked.data.names[0].data) == ("ghost", "n")
    assert (named.data.mode, named.data.names[0].data) == ("equal", "ghost")


@pytest.mark.parametrize(
    ("text", "at", "advice"),
    [
        ("let f : int = 2 ** 3", "**", "`x ^ 2`"),
        ("let f : int = x²", "²", "`x ^ 2`"),
        ("let f : int = 7 % 2", "%", "`a mod b`"),
        ("let f : int = 7 // 2", "//", "`a div b`"),
        ("# a comment", "#", "(* like this *)"),
        ("-- a comment", "-", "(* like this *)"),
        ("/* a comment */", "/", "(* like this *)"),
        ("let f : int = a @ b", "@", "`++`"),
        ("let f : int = !a", "!", "`not`"),
        ("let f : int = if a | b then 1 else 0", "|", "`||`"),
        ("let f : int = a =< b", "<", "`= <> < <= > >=`"),
        ("let f : int = a +. b", ".", "work on reals too"),
        ("let f : int = 1.", ".", "`0.5`"),
        ("let f : int = [0 .. 23]", ".", "there is no `..`"),
        ("let f : int = [0..23]", ".", "there is no `..`"),
        ("let f : int = [a..b]", ".", "there is no `..`"),
        ("let f : int = g (+) 0", "+", "`fun a b -> a + b`"),
        ("let f : int = g (-) 0", ")", "`fun a b -> a + b`"),
        ("let f : int = g (*) 1", "(*", "`fun a b -> a + b`"),
        ("let f : int = g (> 1) l", ">", "`fun a b -> a + b`"),
        ("let f : int = g (1 +) l", ")", "`fun a b -> a + b`"),
        ("let f : int = 2x", "2x", "`2 * x`"),
        ("let f : int = p.1", "1", "`fst p`"),
        ("let f : int = |x|", "|", "`abs x`"),
        ("let f : int = a if c else b", "if", "`if c then a else b`"),
        ("let f : int = if c: a", ":", "`if c then a else b`"),
        ("let f : int = case l with [] -> 0", "with", "`match e with"),
        ("let f : int = function x -> 0", "->", "`fun x -> e`"),
        ("let f : int = match l with [] => 0", "=>", "is implication"),
        ("let f : int = match l with x when x > 0 -> 0", ">", "no `when`"),
        ("let f : int = match n with 0 | 1 -> 0", "|", "an arm of its own"),
        ("let f : int = mlet a <- m in a", "<", "`mlet x = m in e`"),
        ("let f : int = 1;;", ";", "nothing ends a declaration"),
        ("let f : int = 1 in f", "in", "takes no `in`"),
        ("let f : int = g fun x -> x", "fun", "needs parentheses"),
        ("let f : int = (1 +\n 2\nlet g : int = 1", "let", "`)` for the `(` on line 1"),
        ("let f x = x", "x", "gives all its types"),
        ("letrec f : int = 1", "letrec", "`let rec`"),
        ("lema f : true", "lema", "did you mean lemma?"),
        ("def f(x: real) -> real: x", "->", "follows a colon"),
        ("val f (x : real, y : real) : int", ",", "its own parentheses"),
        ("val f (in : real) : int", "(", "`in` is a keyword"),
        ("val f : 'a list", "list", "`list 'a`"),
        ("val f : (int, int)", ",", "`T * U`"),
        ("val f : {x :: real | x◁ = x▷}", "◁", "`x<1>` and `x<2>`"),
        ("val f : {x :: real | x<0> = 1}", "=", "`x<1>` and `x<2>`"),
        ("val f (x :: real | 0 = x<1>; true) : int", ";", "nothing ends"),
        ("val f : M_{e,d}[real]", ",", "`M[eps, delta] T`"),
        ("val f : int = 1", "=", "has no body"),
        ("val f (ghost n :: nat) : int", "(ghost n :: nat)", "write `:`"),
        ("lemma f : forall x. x = x", ".", "needs its type"),
        ("open Other", "open", "`import"),
        ('import "a.h2', '"', "closing quote"),
        ("(* (* *)", "(*", "never closed"),
    ],
)
def test_a_syntax_error_gives_our_spelling(text, at, advice):
    with pytest.raises(InputError) as refusal:
        parse_file(source_of("a.h2", text))
    assert advice in refusal.value.message
    assert refusal.value.span.text == at
