"""Below a limit nothing runs out of stack; past it the refusal is quick. Both under caps on memory and CPU time."""

import json
import subprocess
import sys

import pytest

from hoare2.syntax import limits
from hoare2.threads import deeply

CAPPED = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from hoare2.elaborate.loader import Loader
from hoare2.syntax import decoding, diagnostics
from hoare2.threads import deeply
for name, text in json.load(sys.stdin).items():
    try:
        deeply(lambda: Loader().load_source(decoding.source_of("a.h2", text)))
        print(f"{name}: accepted")
    except diagnostics.InputError as error:
        print(f"{name}: {error.message}")
"""


def each(template, count, separator=""):
    return separator.join(template.format(i=i, next=i + 1) for i in range(count))


def nested(depth):
    return {
        "draws": "let f : M bool = " + "mlet x = flip in " * depth + "munit x",
        "conditionals": "let f (p : bool) : int = " + "if p then 1 else " * depth + "0",
        "a sum": "let f : int = " + "1 + " * depth + "1",
        "a list": "let f : list int = [" + "1, " * depth + "1]",
        "conses": "let f : list int = " + "1 :: " * depth + "[]",
        "implications": "let f (p : bool) : bool = " + "p => " * depth + "p",
        "quantifiers": "lemma f : " + "forall (x : int). " * depth + "x = x",
        "arguments": "def f (x : int) : int = x\nlet g : int = " + "f (" * depth + "1" + ")" * depth,
        "recursion": "def f (n : nat) : nat = match n with 0 -> 0 | m + 1 -> " + "let a = f m in " * depth + "a",
    }


def outcomes(texts):
    run = subprocess.run([sys.executable, "-c", CAPPED], input=json.dumps(texts), text=True, capture_output=True)
    assert run.returncode == 0, run.stdout + run.stderr[-2000:]
    found = dict(line.split(": ", 1) for line in run.stdout.splitlines())
    assert list(found) == list(texts)
    return found


def test_just_below_the_limits():
    texts = nested(limits.NESTING - 10) | {
        "digits": "let f : real = " + "9" * limits.DIGITS + f"e-{limits.EXPONENT}",
        "a power": f"let f : int = 2 ^ {limits.EXPONENT}",
        "chains": "let f (p : bool) : bool = " + "(p = " * limits.REPETITION + "p" + " = p)" * limits.REPETITION,
        "axioms": each("axiom a{i} : true\n", limits.STATEMENTS),
        "comments": "(*" * 100_000 + "*)" * 100_000,
        "datatypes": "type t0 'a = A0 'a\n"
        + each("type t{next} 'a = A{next} (t{i} (t{i} 'a))\n", 60)
        + "type z = Z (t60 z) | Y",
    }
    assert outcomes(texts) == dict.fromkeys(texts, "accepted")


def test_past_the_limits():
    texts = nested(limits.NESTING + 1) | {
        "parentheses": "let f : int = " + "(" * 900_000,
        "a long list": "let f : list int = [" + "1," * 400_000 + "1]",
        "lists in lists": "let f : int = " + ("g [" + "1," * 2000) * 5 + "1" + "]" * 5,
        "digits": "let f : int = " + "9" * 900_000,
        "an exponent": "let f : real = 1e999999999",
        "a power": "let f : int = 2 ^ 999999999",
        "an annotated power": "let f : int = 2 ^ (999999999 : nat)",
        "powers of powers": "let f : int = ((2 ^ 100) ^ 100) ^ 100",
        "an inferred type": "let f : int = let a = 1 in " + "let a = (a, a) in " * 100 + "0",
        "abbreviations": "type t0 = int\n" + each("type t{next} = t{i} * t{i}\n", 100),
        "composed abbreviations": "type t0 'a = 'a * 'a\n" + each("type t{next} 'a = t{i} (t{i} 'a)\n", 100),
        "refinements": "type t0 = int\n" + each("type t{next} = {{x :: int | forall (y :: t{i}). x > y}}\n", 100),
        "binders": "lemma f : " + "forall (x :: int | " * 60 + "true" + "). x > 0" * 60,
        "chains": "let f (p : bool) : bool = " + "(p = " * 60 + "p" + " = p)" * 60,
        "variables": "lemma f : " + f"forall ({each('x{i}', 500, ' ')} : int). " * 11 + "true",
        "axioms": each("axiom a{i} : true\n", limits.STATEMENTS + 1),
        "patterns": "let f (n : nat) : int = match n with " + each("| {i} -> 0 ", 2000) + "| m + 2000 -> 0",
    }
    assert {name: text for name, text in outcomes(texts).items() if "which is the limit" not in text} == {}


def test_a_small_stack_gives_a_diagnostic(refusal):
    allowed = sys.getrecursionlimit()
    sys.setrecursionlimit(1000)
    try:
        assert "nested too deeply" in refusal(nested(2000)["draws"])
    finally:
        sys.setrecursionlimit(allowed)


@pytest.mark.parametrize(
    "text",
    [
        lambda size: nested(size)["draws"],
        lambda size: nested(size)["recursion"],
        lambda size: each("let f{i} (x :: real) : {{y :: real | y > x}} = x + {next}\n", size),
    ],
    ids=["draws", "recursion", "declarations"],
)
def test_ten_times_the_text_takes_ten_times_the_steps(load, text):
    def steps(size):
        count = 0

        def trace(*_):
            nonlocal count
            count += 1
            return trace

        sys.settrace(trace)
        try:
            load(text(size))
        finally:
            sys.settrace(None)
        return count

    load(text(1))
    assert deeply(lambda: steps(200) / steps(20)) < 10.5
