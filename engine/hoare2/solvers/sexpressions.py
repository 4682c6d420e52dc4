"""The S-expressions that solvers print."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import TypeAlias

SExpression: TypeAlias = "str | tuple[SExpression, ...]"

_TOKEN = re.compile(r'"(?:[^"]|"")*"|\|[^|]*\||;.*|[^\s()"|;]+|\S')
_NUMERAL = re.compile(r"-?[0-9]+(?:\.[0-9]+|/0*[1-9][0-9]*)?")


def parse(text: str) -> list[SExpression]:
    """Symbols lose their bars and strings keep their quotes. Raises ValueError on unbalanced text."""
    levels: list[list[SExpression]] = [[]]
    for token in _TOKEN.findall(text):
        if token == "(":
            levels.append([])
        elif token == ")" and len(levels) > 1:
            finished = tuple(levels.pop())
            levels[-1].append(finished)
        elif token in (")", '"', "|"):
            raise ValueError(f"unbalanced {token}")
        elif token[0] != ";":
            levels[-1].append(token.strip("|"))
    if len(levels) > 1:
        raise ValueError("unbalanced (")
    return levels[0]


def without_lets(value: SExpression, scope: Mapping[SExpression, SExpression]) -> SExpression:
    """Solvers name the deep parts of a value with `let`; this puts them back."""
    match value:
        case str():
            return scope.get(value, value)
        case ("let", tuple(bindings), body):
            named = {pair[0]: without_lets(pair[1], scope) for pair in bindings if len(pair) == 2}
            return without_lets(body, {**scope, **named})
    return tuple(without_lets(part, scope) for part in value)


def rational(value: SExpression) -> Fraction | None:
    """The exact number that a solver printed; None for anything else, such as an irrational root."""
    match value:
        case str() if _NUMERAL.fullmatch(value):
            try:
                return Fraction(value)
            except ValueError:  # more digits than Python converts
                return None
        case ("-", operand):
            number = rational(operand)
            return None if number is None else -number
        case ("/", top, bottom):
            numerator, denominator = rational(top), rational(bottom)
            return numerator / denominator if numerator is not None and denominator else None
        case ("to_real", operand):
            return rational(operand)
    return None
