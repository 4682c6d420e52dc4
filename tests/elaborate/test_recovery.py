"""Every independent error is reported at once, and none that only follows from another."""

import pytest

from hoare2 import readers
from hoare2.readers.recovery import MOST
from hoare2.syntax.diagnostics import InputError


@pytest.fixture
def lines(tmp_path):
    def of_errors(text):
        (tmp_path / "a.h2").write_text(text, encoding="utf-8")
        with pytest.raises(InputError) as first:
            readers.load(str(tmp_path / "a.h2"))
        return [error.span.line for error in readers.errors(first.value)]

    return of_errors


@pytest.mark.parametrize(
    "text",
    [
        "let a : int = x (* error *)\nlet b : int = 1\nlet c : int = true (* error *)",
        "let a : int = x (* error *)\nlet b : int = (1 + ) (* error *)\nlet c : int = y (* error *)",
        "let a : int = x (* error *)\nlet b : int = a\nlet c : bool = a (* error *)",
        "let a : flot = 1 (* error *)\nlet b : int = a\nlet c : int = a + z\nlet d : int = b + z (* error *)",
        "let a : int = ) (* error *)\nlet b : int = a\nlemma c : b > 0\nlet d : int = use c in 1",
        "type t = A flot | B (* error *)\nlet a : bool = A = B\nlet b (x : int) : int = y (* error *)",
        "type t = { age : int; pay : flot } (* error *)\nlet a : int = { age = 1; pay = 2 }.age",
        "param (e d : flot | e > 0) (* error *)\nlet a : real = d\nlet b : real = z (* error *)",
        'let a : int = z (* error *)\nimport "gone.h2" (* error *)\nlet b : int = its\nlet c : int = ) (* error *)',
        "let a : int = if true then 1\nlemma b : true (* error *)\nlet c : int = z (* error *)",
        "let a : int =\nlet x = ) in (* error *)\nlet y = x in\ny\n(*\nlet b = *)\nlet c : int = z (* error *)",
        "let a : int = 1x (* error *)\nlet b : int = z (* error *)\ntype t\n(* error",
        "def a (x : int) : prop = y (* error *)\nlemma b : a 1",
    ],
)
def test_the_errors_are_at_the_marked_lines(lines, text):
    assert lines(text) == [number for number, line in enumerate(text.split("\n"), 1) if "(* error" in line]


def test_only_so_many_are_reported(lines):
    assert lines("".join(f"let a{n} : int = z\n" for n in range(3 * MOST))) == list(range(1, MOST + 1))
