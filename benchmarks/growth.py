"""Families of true programs that grow with one number."""

from collections.abc import Callable

HEADER = "param (eps : real | eps > 0)\ntype count = {x :: real | abs (x<1> - x<2>) <= 1}\n"


def declarations(n: int) -> str:
    return HEADER + "".join(
        f"let f{i} (x :: count) : M[{i + 2} * eps] (same real) =\n"
        f"  mlet a = lap eps x in mlet b = lap ({i + 1} * eps) x in munit (a + b)\n"
        for i in range(n)
    )


def draws(n: int) -> str:
    body = "".join(f"  mlet a{i} = lap eps (x + {i}) in\n" for i in range(n))
    total = " + ".join(f"a{i}" for i in range(n))
    return f"{HEADER}let f (x :: count) : M[{n} * eps] (same real) =\n{body}  munit ({total})\n"


def draws_of_many_secrets(n: int) -> str:
    secrets = " ".join(f"(x{i} :: count)" for i in range(n))
    body = "".join(f"  mlet a{i} = lap eps x{i} in\n" for i in range(n))
    return f"{HEADER}let f {secrets} : M[{n} * eps] (same real) =\n{body}  munit a0\n"


def conditionals(n: int) -> str:
    body = "".join(f"  let x{i + 1} = if x{i} > {i} then x{i} else {i} in\n" for i in range(n))
    return f"{HEADER}let f (x0 :: count) : count =\n{body}  x{n}\n"


def branching_draws(n: int) -> str:
    body = "".join(f"  mlet a{i + 1} = (if a{i} > {i} then lap eps x else munit a{i}) in\n" for i in range(n))
    return f"{HEADER}let f (x :: count) (a0 : real) : M[{n} * eps] (same real) =\n{body}  munit a{n}\n"


FAMILIES: dict[str, tuple[Callable[[int], str], int]] = {
    "declarations": (declarations, 200),
    "draws in sequence": (draws, 200),
    "draws of as many secrets": (draws_of_many_secrets, 200),
    "conditionals in sequence": (conditionals, 40),
    "branching draws in sequence": (branching_draws, 30),
}
"""Each with its large size. The small one is a tenth of that."""
