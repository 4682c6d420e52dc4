"""A bound on the engine's own work for one obligation. A solver can be killed; a thread must look at the clock."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from threading import local
from time import thread_time

MOST_BITS = 1 << 17
"""Of a number that is computed on the way to a query. One product of far larger ones would outlast any limit."""

_STEPS_BETWEEN_LOOKS = 512


class Overwork(Exception):
    """Why the work was given up."""


class _Clock(local):
    deadline = float("inf")
    steps = 0


_CLOCK = _Clock()


@contextmanager
def allowance(seconds: float) -> Iterator[None]:
    """This thread's own processor time counts, so neither load nor a pause does."""
    outer, start = _CLOCK.deadline, thread_time()
    _CLOCK.deadline = start + seconds
    try:
        yield
    finally:
        _CLOCK.deadline = outer + thread_time() - start


def step() -> None:
    _CLOCK.steps += 1
    if not _CLOCK.steps % _STEPS_BETWEEN_LOOKS and thread_time() > _CLOCK.deadline:
        raise Overwork("the time ran out while the query was being made")
