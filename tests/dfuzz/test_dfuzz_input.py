"""Files, positions, and input that is refused."""

import random
import re
from pathlib import Path

import pytest

from hoare2.logic.terms import subterms
from hoare2.readers import dfuzz
from hoare2.syntax import limits
from hoare2.syntax.diagnostics import InputError, render
from hoare2.threads import deeply

PROGRAMS = Path(__file__).parent / "programs"
IDENTITY = "function f (x :[] num) : num { x }\n"


@pytest.fixture
def read(tmp_path):
    def program(content, search_path=(), **others):
        for name, text in {"a": content, **others}.items():
            (tmp_path / f"{name}.fz").write_bytes(text if isinstance(text, bytes) else text.encode())
        return deeply(lambda: dfuzz.load(str(tmp_path / "a.fz"), search_path))

    return program


@pytest.fixture
def refusal(read):
    def error(*arguments, **others):
        with pytest.raises(InputError) as caught:
            read(*arguments, **others)
        return caught.value

    return error


@pytest.mark.parametrize(
    ("text", "marked", "message"),
    [
        ("typedef t = mu X => X;", "mu", "recursive types"),
        ("typedef t = num + bool;", "num + bool", "sum types"),
        ("case x of : { inl(a) => a | inr(b) => b }", "case", "sum types"),
        ("typedef t = (| num, num |);", "(|", "additive pairs"),
        ("fst (1, 2)", "fst", "additive pairs"),
        ("typedef t = num set;", "set", "sets"),
        ("typedef t = clipped;", "clipped", "clipped numbers"),
        ("fun (n : db_source) { n }", "db_source", "database sources"),
        ('return "a"', '"a"', "strings"),
        ("fuzz 1.0", "fuzz", "noise operators"),
        ("#define N 3", "#define", "only directive"),
        ("(function g forall (A) (x : A) : A { x } 1)", "forall (A)", "below the top level"),
        ("(function g (x : num) : num { g x } 1)", "g", "recursive functions below"),
        ("function g forall (A) (x : A) : num { g (x, x) }", "g", "recursive calls at other types"),
        ("function g (x : num) : num { g (x - 1.0) }", "g (x - 1.0)", "`numcase` or a `listcase`"),
        ("function g (items : num) : num { item }", "item", "did you mean items?"),
        ("function g (x : real) : num { x }", "real", "not declared"),
        ("function g (x : bool) : num { x }", "x", "has type `bool`, but `num` is expected"),
        ("function g (x : num) : fuzzy num { x }", "x", "`return e`"),
        ("function g (m : fuzzy num) : num { m + 1.0 }", "m", "`sample x = e;`"),
        ("function g (m : fuzzy num) : num { sample x = m; x }", "x", "must be `fuzzy`"),
        ("function g (x : num) : num { sample y = x; y }", "x", "a `fuzzy` value is expected"),
        ("function g (x : num) : int { x }", "x", "`int` is expected"),
        ("function g (x : num) : num { f x x }", "x", "takes no argument"),
        ("function g (x : num) : bool { f == f }", "f == f", "compares"),
        ("function g forall (r : sens) (k : nat[r]) : num { k }", "r", "a size is expected"),
        ("function g forall (A) (x :[A] num) : num { x }", "A", "is a type"),
        ("function g forall (n : size) (x : n) : num { 1 }", "n", "is an index"),
        ("function g (x : num[inf]) : num { x }", "inf", "no number is infinite"),
        ("f[1] 2.0", "1", "takes no index arguments"),
        ("nil ()", "nil", "as in `nil@[A]`"),
        ("function g (x : num) : num { -x }", "-", "`0.0 - x`"),
        ("function g (x : num) : { x }", "{", "expected a type"),
        ("y = 1.0 }", "}", "expected `;`"),
        ("sample x = return 1.0;", "sample x = return 1.0;", "needs an expression after it"),
        ("/* open", "/*", "never closed"),
    ],
)
def test_a_refusal_names_the_construct_and_marks_it(refusal, text, marked, message):
    error = refusal(IDENTITY + text)
    assert message in error.message
    assert (error.span.line, error.span.text) == (2, marked)


def test_the_sensitivity_of_a_top_level_value_draws_a_warning(read):
    [warning] = read("a := 1.0; b :[2] = 1.0; a + b").warnings
    assert (warning.span.text, "is not checked" in warning.message) == ("2", True)


def test_a_backslash_continues_a_line_comment(read):
    assert [declaration.name for declaration in read("// as in C \\\na = 1.0;\nb = 2.0;").declarations] == ["b"]


def test_every_position_is_in_the_original_file():
    program = dfuzz.load(str(PROGRAMS / "containers.fz"))
    for declaration in program.declarations:
        assert declaration.span.text.startswith(f"function {declaration.name} ")
        for span in filter(None, (term.span for term in subterms(declaration.body))):
            assert span.source is program.source
            assert declaration.span.start <= span.start < span.end <= declaration.span.end


def test_a_failure_is_at_the_draw_that_overspends(checked):
    text = "function f (m :[] fuzzy num) : fuzzy num {\n  sample a = m;\n  sample b =   m;\n  return (a + b)\n}"
    checker = checked(text, "a.fz")
    leaves = [node for _, node in checker.derivations[checker.declarations[0]].walk() if node.rule is None]
    assert [(leaf.goal.span.line, leaf.goal.span.column) for leaf in leaves if leaf.status != "proved"] == [(3, 16)]


def test_an_include_is_read_once_where_it_stands(read):
    text = 'typedef t = num;\n#include "b.fz"\n#include "c.fz"\nfunction g (x :[] t) : t { h (f x) }'
    program = read(text, b="function f (x :[] t) : t { x }\nf", c="# include <b.fz>\nh = f;")
    assert [declaration.name for declaration in program.declarations] == ["g"]
    assert [Path(source.path).name for source in program.sources] == ["a.fz", "b.fz", "c.fz"]
    assert program.lookup("f").span.source is program.sources[1]


def test_an_include_is_looked_for_on_the_search_path(read, refusal):
    assert read('#include "noise.fz"', [str(PROGRAMS)]).lookup("noise").kind == "val"
    assert "`-L`" in refusal('#include "noise.fz"').message


def test_an_error_in_an_included_file_is_placed_there(refusal):
    error = refusal('#include "b.fz"', b="\n\nfunction f (x : num) : num { y }")
    assert (Path(error.path).name, error.span.line) == ("b.fz", 3)
    assert "includes itself" in refusal('#include "b.fz"', b='#include "a.fz"').message


def test_a_false_function_in_an_included_file_blocks_its_callers(statuses, tmp_path):
    (tmp_path / "b.fz").write_text("function f (x :[] num) : num { x + x }")
    assert statuses('#include "b.fz"\nfunction g (x :[] num) : num { f x }', "a.fz") == {"g": "blocked"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_files_as_people_save_them(read, tmp_path, encoding, line_end):
    text = '/* café\n /* */ // € \n#include "b.fz"\n\tfunction\xa0g (x :[2] num) : num { f x – x }\n'
    saved = [content.replace("\n", line_end).encode(encoding) for content in (text, IDENTITY)]
    [function] = read(saved[0], b=saved[1]).declarations
    assert (function.name, function.span.line) == ("g", 4)
    assert dfuzz.translate(str(tmp_path / "a.fz")).endswith("f x - x\n")


def test_the_papers_symbols(read, tmp_path):
    read("function g ∀ (r : sens) (f : num ⊸[r] num → num) (x :[∞] num) : bool { f x x ≤ x }")
    fancy = dfuzz.translate(str(tmp_path / "a.fz"))
    read("function g forall (r : sens) (f : num -o[r] num -> num) (x : num) : bool { f x x <= x }")
    assert dfuzz.translate(str(tmp_path / "a.fz")) == fancy


@pytest.mark.parametrize(
    "text",
    [
        "f (" * (limits.NESTING + 1) + "1.0" + ")" * (limits.NESTING + 1),
        "function g (x : num) : num {" + "x = x;" * (limits.NESTING + 1) + "x }",
        "function g (x : num) : num {" + "x :[] = x;" * 200 + "x }",
        "1" * (limits.DIGITS + 1),
        "typedef t = num;" + "typedef t = (t, t);" * 60,
        "function g forall (a : sens, b : sens, c : sens, d : sens) (x :["
        + "(a + b + c + d) * " * 60
        + "1] num) : num { x }",
        "function square forall (r : sens) (x : num[r]) : num[r * r] { x * x } x = 3.0;" + "x = square x;" * 60,
    ],
    ids=["nesting", "sequence", "sensitivities", "digits", "type", "index", "coefficient"],
)
def test_past_a_limit_comes_a_refusal(refusal, text):
    error = refusal(IDENTITY + text)
    assert "the limit" in error.message
    assert error.span.line == 2


def test_long_programs_are_within_the_limits(read):
    text = "function g (x :[] num) : num {" + "x = f x;" * 500 + "f (" * 500 + "x" + ")" * 500 + "}"
    assert [declaration.name for declaration in read(IDENTITY + text).declarations] == ["f", "g"]


def _mutated(rng, functions):
    """One function with a token dropped, repeated or replaced, after the functions that it calls."""
    place = rng.randrange(len(functions))
    tokens = re.findall(r"[\w.']+|-o|[-=]>|[<>=!]=|::|&&|\|\||\S", functions[place])
    called = [function for function in functions[:place] if function.split()[1] in tokens]
    at = rng.randrange(len(tokens))
    phrase = rng.choice(["int", "fuzzy num", "(num -o num)", "inf", "0", "nat[2]", "()", "cons", "return", "noise"])
    tokens[at] = rng.choice(["", f"{tokens[at]} {tokens[at]}", f"({tokens[at]})", rng.choice(tokens), phrase])
    return "\n".join([*called, " ".join(tokens)]).encode()


def test_any_bytes_give_a_program_or_a_diagnostic(read):
    rng, outcomes = random.Random(0), set()
    texts = [re.sub("//.*", "", path.read_text()) for path in sorted(PROGRAMS.glob("*.fz"))]
    files = [functions for text in texts if (functions := re.split(r"(?m)^(?=function)", text)[1:])]
    for attempt in range(600):
        data = _mutated(rng, rng.choice(files)) if attempt % 4 else rng.randbytes(rng.randrange(60))
        try:
            read(b'#include "noise.fz"\n' + data, [str(PROGRAMS)])
            outcomes.add("read")
        except InputError as error:
            assert error.span.source.path.endswith("a.fz"), data
            assert "^" in render(error)
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
