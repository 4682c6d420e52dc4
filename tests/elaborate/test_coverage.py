import random
from itertools import product

import pytest

from hoare2.syntax.diagnostics import InputError

# Enough values of each type to tell apart all the patterns that `pattern` makes.
VALUES = {
    "bool": [False, True],
    "nat": range(5),
    "int": range(-3, 5),
    "list bool": [list(items) for size in range(4) for items in product((False, True), repeat=size)],
}


def pattern(rng, sort, depth=2):
    """Its text, and what it accepts."""
    if rng.random() < 0.25 or not depth:
        return "_", lambda value: True
    if sort == "bool":
        truth = rng.random() < 0.5
        return str(truth).lower(), lambda value: value == truth
    if sort in ("nat", "int"):
        k = rng.randint(-1 if sort == "int" else 0, 3)
        return (f"_ + {k}", lambda value: value >= k) if k > 0 and rng.random() < 0.6 else (str(k), k.__eq__)
    if rng.random() < 0.4:
        return "[]", lambda value: not value
    (head, first), (tail, rest) = pattern(rng, "bool"), pattern(rng, sort, depth - 1)
    return f"{head} :: {tail}", lambda value: bool(value) and first(value[0]) and rest(value[1:])


def test_coverage_agrees_with_trying_every_value(load):
    rng, outcomes = random.Random(1), []
    for _ in range(400):
        sorts = rng.choices(list(VALUES), k=2)
        rows = [[pattern(rng, sort) for sort in sorts] for _ in range(rng.randint(1, 12))]
        values = product(*(VALUES[sort] for sort in sorts))
        covered = all(any(left[1](a) and right[1](b) for left, right in rows) for a, b in values)
        arms = " ".join(f"| ({left[0]}, {right[0]}) -> 0" for left, right in rows)
        try:
            load(f"let f (p : {' * '.join(sorts)}) : int = match p with {arms}")
            outcomes.append(True)
        except InputError as error:
            assert "does not cover" in error.message
            outcomes.append(False)
        assert outcomes[-1] == covered, arms
    assert 100 < sum(outcomes) < 300


@pytest.mark.parametrize(
    ("sort", "arms", "missing"),
    [
        ("nat", "0 -> 0 | n + 2 -> 0", "1"),
        ("int", "0 -> 0 | n + 1 -> 0", "-1"),
        ("real", "0 -> 0 | 0.5 -> 0", "1"),
        ("list int", "[] -> 0 | [_] -> 0", "_ :: _ :: _"),
        ("option (option int)", "None -> 0 | Some None -> 0", "Some (Some _)"),
        ("bool * bool", "(true, _) -> 0 | (_, false) -> 0", "(false, true)"),
    ],
)
def test_the_missing_arm_is_named(refusal, sort, arms, missing):
    assert refusal(f"let f (x : {sort}) : int = match x with {arms}").endswith(f"add an arm for `{missing}`")


def test_an_arm_after_a_wildcard_is_a_warning(load):
    [warning] = load("let f (a : bool) : int = match a with _ -> 1 | false -> 2").warnings
    assert warning.span.text == "false"
