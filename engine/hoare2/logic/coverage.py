"""Whether patterns cover every value, after Maranget's "Warnings for pattern matching"."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count

from hoare2.logic.sorts import BOOL, CONS, NAT, Constructor, Sort
from hoare2.logic.strings import TEXT
from hoare2.logic.terms import Term
from hoare2.syntax import limits
from hoare2.syntax.source import Span

Row = tuple[Term | None, ...]
"""Patterns for several values side by side. None fits anything."""


def missing(patterns: Sequence[Term], span: Span) -> str | None:
    """A pattern for some values that none of the patterns fits."""
    steps = 0

    def search(rows: list[Row], width: int) -> list[str] | None:
        nonlocal steps
        if steps > limits.COVERAGE_STEPS:
            what = f"these patterns take more than {limits.COVERAGE_STEPS:,} steps to check"
            raise limits.exceeded(span, what, "split the match in two")
        steps += len(rows) * (1 + width // 16)
        if not rows:
            return ["_"] * width
        if not all(any(row) for row in rows):
            return None
        heads = [row[0] for row in rows if row[0]]
        if not heads:
            rest = search([row[1:] for row in rows], width - 1)
            return None if rest is None else ["_", *rest]
        for case in _cases(heads):
            steps += len(rows)
            size = len(case.fields) if isinstance(case, Constructor) else 0
            kept = [(*_fields(row[0], size), *row[1:]) for row in rows if _fits(row[0], case)]
            found = search(kept, size + width - 1)
            if found is not None:
                return [_text(case, heads[0].sort, found[:size]), *found[size:]]
        return None

    found = search([(_strict(pattern),) for pattern in patterns], 1)
    return found[0] if found else None


def _strict(pattern: Term) -> Term | None:
    return None if pattern.op == "var" else pattern


def _fields(pattern: Term | None, size: int) -> Row:
    return tuple(map(_strict, pattern.args[:size])) if pattern else (None,) * size


def _cases(heads: list[Term]) -> Iterator[Constructor | bool | Fraction]:
    """Values such that, if the rows cover these, they cover all. One that no head fits is enough."""
    sort, named = heads[0].sort, {head.data for head in heads if head.op != "+"}
    if sort.constructors or sort == BOOL:
        every: Sequence[Constructor | bool] = sort.constructors or (False, True)
        yield from [case for case in every if case not in named][:1] or every
        return
    starts = [head.args[1].data for head in heads if head.op == "+"]
    other = next(Fraction(n) for n in (count(-1, -1) if starts and sort != NAT else count()) if n not in named)
    if not starts or other < min(starts):
        yield other
    else:
        yield from sorted({Fraction(0), other, *named, *starts, *(value + 1 for value in named)})


def _fits(pattern: Term | None, case: Constructor | bool | Fraction) -> bool:
    return bool(pattern is None or (case >= pattern.args[1].data if pattern.op == "+" else pattern.data == case))


def _text(case: Constructor | bool | Fraction, sort: Sort, fields: list[str]) -> str:
    if not isinstance(case, Constructor):
        return str(case).lower()
    if case is TEXT:
        return '"..."'
    if case.labels:
        return f"{{ {'; '.join(f'{label} = {text}' for label, text in zip(case.labels, fields, strict=True))} }}"
    if sort.is_tuple:
        return f"({', '.join(fields)})"
    closed = [f"({text})" if " " in text or text[0] == "-" else text for text in fields]
    closed = [text if _enclosed(text) else other for text, other in zip(fields, closed, strict=True)]
    return f"{closed[0]} :: {fields[1]}" if case is CONS else " ".join([case.name, *closed])


def _enclosed(text: str) -> bool:
    """Whether the first parenthesis closes at the end."""
    depth = 0
    for character in text[:-1]:
        depth += (character == "(") - (character == ")")
        if not depth:
            return False
    return True
