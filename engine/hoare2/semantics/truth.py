"""Kleene's three truth values. The third is an exception, so that it can leave any computation."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

Case = TypeVar("Case")
Witness = TypeVar("Witness")


class Undecided(Exception):
    """Evaluation cannot tell. The message says why."""


class Exhausted(Undecided):
    """Evaluation reached a limit."""


LIMITS = (Undecided, RecursionError, OverflowError)
"""All that can end an evaluation without a value."""


def reason_for(limit: BaseException) -> str:
    if isinstance(limit, Undecided):
        return str(limit)
    return "the calls nest too deeply" if isinstance(limit, RecursionError) else "a number is too large"


def first(cases: Iterable[Case], test: Callable[[Case], Witness | None]) -> Witness | None:
    """The first witness that a case gives. An undecided case matters only if no other gives one."""
    doubt = None
    for case in cases:
        try:
            if witness := test(case):
                return witness
        except Exhausted:
            raise
        except Undecided as reason:
            doubt = reason
    if doubt:
        raise doubt
    return None


def decide(question: Callable[[], bool]) -> bool | None:
    try:
        return question()
    except LIMITS:
        return None
