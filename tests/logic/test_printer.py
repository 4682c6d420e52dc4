import random
from fractions import Fraction
from pathlib import Path

import pytest

from hoare2.elaborate.loader import Loader
from hoare2.logic.binding import canonical, rewrite, substitute
from hoare2.logic.sorts import BOOL, CONS, INT, NAT, REAL, UNIT, Sort, arrow, list_of, tuple_of
from hoare2.logic.terms import Variable, at_most, field, forall, fun, if_, make, number, var
from hoare2.logic.types import is_simple, simple
from hoare2.printing.printer import show, show_block, show_brief, show_sort
from hoare2.syntax.source import Source

ROOT = Path(__file__).parents[2]
VARIABLES = {"x": REAL, "y": REAL, "i": INT, "n": NAT, "p": BOOL, "q": BOOL, "l": list_of(REAL), "f": arrow(REAL, REAL)}
X, Y = var("x", REAL), var("y", REAL)


@pytest.fixture(scope="module")
def read():
    program = Loader([]).load_source(Source("empty.h2", ""))
    return lambda kind, text: getattr(program, kind)(text, None, VARIABLES)


@pytest.mark.parametrize(
    "text",
    [
        "x - (y - x) - y * (x + y) / (x * y)",
        "-(x + y) * -x ^ 2 + (-x) ^ 2 + f (-x)",
        "i div 2 mod (i * 3) + n",
        "[0.1, 1e-7, 1 / 3 * x]",
        "x :: y :: (l ++ l)",
        "(x :: l) ++ [y]",
        "(fst (x, y), Some (Some p), ())",
        "0 <= x < y && (p || not q) && x <> y",
        "(if p then x else if q then y else 0) + 1",
        "fun a _ (b, c) -> a + b * c + x",
        "let (a, _) = (x, y) in a",
        "match n with | 0 -> (match l with | [] -> x | a :: _ -> a) | m + 1 -> y",
        "sync if p then x else y",
        "mlet a = lap 1 x in munit (a + 1)",
        "have x > 0 in assume x<1> = y<2> in x",
    ],
)
def test_programs_print_as_they_were_written(read, text):
    assert show(read("expression", text)) == text


@pytest.mark.parametrize(
    "text",
    [
        "(real -> real) -> list (nat * bool) * int -> C int",
        "Pi (e : real | e > 0) (a :: real). M[e * abs (a<1> - a<2>), 0.5] {r :: real | r<1> = r<2>}",
        "Pi (s : real) (a :: real | abs (a<1> - a<2>) <= s). list {r :: real | 0 <= r <= a}",
        "{a :: real | a<1> <= a<2>} * M {b :: bool | b<1> => b<2>}",
    ],
)
def test_types_print_as_they_were_written(read, text):
    assert show(read("type", text)) == text


def test_equal_names_lose_their_projection(read):
    assert show(read("assertion", "x<1> + y<1> <= y<2>"), {"x"}, unicode=True) == "x + y₁ ≤ y₂"
    assert show(read("assertion", "x<1> = x<2>"), {"x"}) == "x<1> = x<2>"


def test_sorts():
    sort = arrow(arrow(NAT, UNIT), list_of(tuple_of(tuple_of(INT, Sort("'a")), Sort("M", (REAL,)))))
    assert show_sort(sort) == "(nat -> unit) -> list ((int * 'a) * M real)"


@pytest.mark.parametrize(("value", "text"), [("-2", "(-2)"), ("2/3", "(2/3)"), ("-5/4", "(-1.25)"), ("100", "100")])
def test_numbers_are_exact(value, text):
    assert show(make("abs", (number(Fraction(value)),), REAL)) == f"abs {text}"


def test_a_very_long_number():
    assert show(number(10**5000)) == "1" + "0" * 5000


def test_forms_that_only_the_logic_has():
    items = var("l", list_of(REAL))
    term = make("ite", (make("is", (items,), BOOL, CONS), field(items, CONS, 0), X), REAL)
    assert show(term) == "if (match l with | _ :: _ -> true | _ -> false) then match l with | v :: _ -> v else x"
    assert show(make("+", (make("clip", (var("i", INT),), NAT), number(1, NAT)), NAT)) == "max 0 i + 1"


def test_a_binder_captures_no_global_or_keyword(read):
    total = var("sum", REAL)
    term = substitute(fun(total, make("+", (total, Y), REAL)), {Variable("y"): read("expression", "sum l")})
    assert show(term) == "fun sum' -> sum' + sum l"
    assert show(forall([var("use", BOOL)], var("use", BOOL))) == "forall (use' : bool). use'"


def test_shared_parts_are_named(read):
    term = Y
    for _ in range(100):
        term = if_(at_most(term, X), make("+", (term, Y), REAL), term)
    text = show(term)
    assert len(text) < 10_000
    unfolded = read("expression", text)
    while unfolded.op == "let":
        value, binder = unfolded.args
        unfolded = substitute(binder.args[1], {binder.args[0].data: canonical(value)})
    same = canonical(unfolded) is canonical(term)  # named, or a failure would print 2 ** 100 parts
    assert same


def test_brief_is_the_head_alone(read):
    assert show_brief(read("expression", "mlet a = lap 1 x in munit a")) == "mlet a = lap 1 x in ..."
    assert show_brief(read("expression", "if x > y then x else y"), unicode=True) == "if x > y then …"
    term = X
    for _ in range(5000):
        term = make("+", (term, term), REAL)
    assert show_brief(term, width=20) == "x + x + (x + x) +..."


def test_block_layout(read):
    text = "mlet a = lap 1 x in match l with [] -> munit a | b :: _ -> if b > a then munit (a + b + y) else munit b"
    assert show_block(read("expression", text), width=30) == [
        "mlet a = lap 1 x in",
        "match l with",
        "| [] -> munit a",
        "| b :: _ ->",
        "    if b > a then",
        "      munit (a + b + y)",
        "    else",
        "      munit b",
    ]


FORMS = {
    "R": [
        *(f"R {op} R" for op in "+-*/"),
        *("-R", "R ^ 2", "abs R", "min R R", "f R", "sum L", "x * I", "fst (R, B)", "nth R I L"),
        *("if B then R else R", "let y = R in R", "match L with [] -> R | x :: _ -> R", "(fun y -> y + R) R"),
    ],
    "I": ["I + I", "I div I", "I mod I", "-I", "i * length L"],
    "L": ["R :: L", "[R, R]", "L ++ L", "map (fun x -> x * R) L"],
    "B": [
        *(f"B {op} B" for op in ("&&", "||", "=>", "<=>", "<>")),
        *("not B", "R < R", "R <= R <= R", "R <> R", "L = L", "I >= I", "if B then B else B"),
        *("forall (y : real). y < R || B", "exists (p : bool) (i : int). B && p && i > 0"),
    ],
}
LEAVES = {"R": ["x", "y", "0.25"], "I": ["i"], "L": ["l"], "B": ["p", "q"]}


def random_text(kind, depth, chance):
    if not depth or chance.random() < 0.15:
        return chance.choice(LEAVES[kind])
    form = chance.choice(FORMS[kind])
    return "".join(f"({random_text(c, depth - 1, chance)})" if c in FORMS else c for c in form)


def spellings(term):
    return show(term), show(term, unicode=True), "\n".join(show_block(term, width=30))


def test_random_assertions_round_trip(read):
    chance = random.Random(0)
    for _ in range(200):
        written = f"{{r :: real | {random_text('B', 4, chance)}}}"
        term = read("type", written)
        for text in spellings(term):
            assert canonical(read("type", text)) is canonical(term), (written, text)


def plain(type_):
    """`Pi (x :: real). real` and `real -> real` are one type."""
    return canonical(rewrite(type_, lambda part: simple(part.sort) if is_simple(part) else part))


@pytest.mark.parametrize(
    "path",
    [*sorted(ROOT.glob("examples/*.h2")), *sorted(ROOT.glob("tests/cases/r*/*.h2"))],
    ids=lambda path: path.name,
)
def test_real_programs_round_trip(path):
    program = Loader([]).load(str(path))
    checked = [declaration for declaration in program.declarations if declaration.kind in ("let", "val")]
    for declaration in checked:
        for text in spellings(declaration.claim):
            assert plain(program.type(text, declaration, {})) is plain(declaration.claim), text
