from fractions import Fraction

import pytest

from hoare2.solvers.sexpressions import parse, rational, without_lets


def test_parse():
    assert parse('a (|b (c| "d "") ;" ()) ; e\nf') == ["a", ("b (c", '"d "") ;"', ()), "f"]


@pytest.mark.parametrize("text", ["(", ")", "(a))", '"a', "|a"])
def test_unbalanced_text_is_refused(text):
    with pytest.raises(ValueError, match="unbalanced"):
        parse(text)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("12", 12),
        ("0.1", Fraction(1, 10)),
        ("-1/3", Fraction(-1, 3)),
        ("(- (/ 1.0 3.0))", Fraction(-1, 3)),
        ("(/ (- 2) (to_real 4))", Fraction(-1, 2)),
        *((text, None) for text in ("true", "1.41?", "1/0", "(/ 1 0)", "(- x)", "(root-obj (+ (^ x 2) (- 2)) 2)")),
    ],
)
def test_rational(text, number):
    assert rational(parse(text)[0]) == number


def test_lets_bind_in_parallel():
    named, plain = parse("(let ((a 1)) (let ((a (f a)) (b a)) (g a b))) (g (f 1) 1)")
    assert without_lets(named, {}) == plain
