"""Threads with room for deep terms. Solvers are other processes, so threads that wait on them run side by side."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_STACK_BYTES = 512 << 20  # address space: only the pages that are used cost memory
_FRAMES = 200_000


def start(work: Callable[[], object]) -> threading.Thread:
    """Run `work` on a thread whose stack holds the deepest term that the input limits allow."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES))
    threading.stack_size(_STACK_BYTES)
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread


def each(function: Callable[[Item], Result], items: Sequence[Item], jobs: int) -> list[Result]:
    """`function` on every item, on up to `jobs` such threads. The first exception stops them, and is raised here."""
    pending = iter(enumerate(items))
    results: dict[int, Result] = {}
    failures: list[BaseException] = []

    def work() -> None:
        try:
            for index, item in pending:
                if failures:
                    return
                results[index] = function(item)
        except BaseException as failure:
            failures.append(failure)

    for thread in [start(work) for _ in range(min(jobs, len(items)))]:
        thread.join()
    if failures:
        raise failures[0]
    return [results[index] for index in range(len(items))]


def deeply(work: Callable[[], Result]) -> Result:
    return each(lambda _: work(), [None], 1)[0]
