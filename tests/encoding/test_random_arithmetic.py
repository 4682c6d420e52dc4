"""Random expressions must have in a query the value that Python gives them, and no other."""

import random
from fractions import Fraction

import pytest

from hoare2.encoding.problem import Problem
from hoare2.encoding.queries import cheap_queries
from hoare2.solvers import Request

OPERATIONS = {
    "({} + {})": lambda a, b: a + b,
    "({} - {})": lambda a, b: a - b,
    "({} * {})": lambda a, b: a * b,
    "({} div {})": lambda a, b: (a - a % abs(b)) // b if b else 0,
    "({} mod {})": lambda a, b: a % abs(b) if b else 0,
    "(min {} {})": min,
    "(max {} {})": max,
    "(abs ({} - {}))": lambda a, b: abs(a - b),
    "(cut ({} * {}))": lambda a, b: max(a * b, 0),
    "({} ^ 2 - {})": lambda a, b: a**2 - b,
    "((if i < 0 then {} else 0) + (if i < 0 then 0 else {}))": None,
    "(match cut {} with 0 -> {} | k + 1 -> k)": lambda a, b: a - 1 if a > 0 else b,
    "(match (if i < 0 then [{}] else []) with [] -> {} | x :: _ -> x)": None,
}


def expression(rng, values, depth):
    if not depth:
        name = rng.choice([*values, "0", "1", "3"])
        return name, values[name] if name in values else int(name)
    form, operation = rng.choice(list(OPERATIONS.items()))
    (left, a), (right, b) = (expression(rng, values, rng.randrange(depth)) for _ in range(2))
    return form.format(left, right), operation(a, b) if operation else a if values["i"] < 0 else b


def case(rng):
    """`n` is solved away as a multiple of `i`; `i` and `m` are pinned by bounds, so they stay variables."""
    i, m = rng.randint(-3, 3), rng.randint(0, 3)
    values = {"i": i, "m": m, "n": abs(i)}
    (top, a), (bottom, b) = expression(rng, values, 4), expression(rng, values, 2)
    binders = f"(n m : nat) (i : int | n = {'-' if i < 0 else ''}i && {i} <= i <= {i} && {m} <= m <= {m})"
    return binders, f"({top} : int) / ({bottom} : int)", Fraction(a, b) if b else Fraction(0)


@pytest.mark.parametrize("seed", range(4))
def test_values(lemmas, pool, seed):
    rng, lines = random.Random(seed), ["def cut (k : int) : nat = k"]
    for index in range(25):
        binders, text, value = case(rng)
        lines.append(f"lemma true{index} {binders} : {text} = {value}")
        lines.append(f"lemma false{index} {binders} : {text} <> {value}")
    for line, (name, obligation) in zip(lines[1:], lemmas("\n".join(lines)).items(), strict=True):
        answers = [pool.ask("z3", Request(q.text)).result for q in cheap_queries(Problem(obligation, lambda _: False))]
        assert "error" not in answers, line
        assert ("unsat" in answers) == name.startswith("true"), line
