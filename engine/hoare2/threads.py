"""Threads with room for deep terms. Solvers are other processes, so threads that wait on them run side by side."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Sequence
from functools import cache
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_MEGABYTE = 1 << 20
_STACK_BYTES = 256 * _MEGABYTE  # address space: only the pages that are used cost memory
_FRAME_BYTES = 1280  # twice what a call through C takes, such as one that `map` makes
_CAPPED_SHARE = 16
"""Where address space is capped, as by `ulimit -v`, a stack takes this part of it."""
_CAPPED_THREADS = 4
"""There `each` adds no thread to so many, as the allocator too reserves 64 MB for each."""


class _Deep(threading.Thread):
    def run(self) -> None:
        allow_calls_through_c(_stack_bytes())
        super().run()


_STARTING = threading.Lock()


@cache
def _address_space() -> int | None:
    import resource

    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if cap == resource.RLIM_INFINITY else cap


def _stack_bytes() -> int:
    cap = _address_space()
    return _STACK_BYTES if cap is None else min(_STACK_BYTES, cap // _CAPPED_SHARE // _MEGABYTE * _MEGABYTE)


def allow_calls_through_c(stack_bytes: int) -> None:
    """Let this thread recurse through `map`, generators, caches and the like as far as such a stack can bear.

    Python 3.12 and 3.13 stop that at a fixed depth, as low as 500, and offer no setting. Earlier
    versions count it with the other calls, and later ones measure the stack.
    """
    if sys.implementation.name != "cpython" or sys.version_info[:2] not in ((3, 12), (3, 13)):
        return
    import ctypes

    # The allowance is the number, at the head of the thread's state, that these two calls raise and lower.
    api = ctypes.pythonapi
    state = ctypes.PYFUNCTYPE(ctypes.POINTER(ctypes.c_int * 16))(("PyThreadState_Get", api))().contents
    before = state[:]
    api.Py_LeaveRecursiveCall()
    raised = state[:]
    api.Py_EnterRecursiveCall(b"")
    found = [index for index, now in enumerate(state[:]) if now == before[index] == raised[index] - 1 and now > 100]
    if len(found) == 1:
        state[found[0]] = max(state[found[0]], 2 * stack_bytes // _FRAME_BYTES)


def start(work: Callable[[], object]) -> threading.Thread:
    """Run `work` on a thread whose stack holds the deepest term that the input limits allow."""
    thread = _Deep(target=work, daemon=True)
    with _STARTING:
        sys.setrecursionlimit(max(sys.getrecursionlimit(), _stack_bytes() // _FRAME_BYTES))
        usual = threading.stack_size(_stack_bytes())
        try:
            thread.start()
        except RuntimeError:
            raise OSError("no thread can be started; allow more memory (ulimit -v) or processes (ulimit -u)") from None
        finally:
            threading.stack_size(usual)
    return thread


def _added(work: Callable[[], object], wanted: int) -> list[threading.Thread]:
    """As many more threads as there is room for. They only save time, so none need start."""
    threads: list[threading.Thread] = []
    while len(threads) < wanted and (_address_space() is None or threading.active_count() <= _CAPPED_THREADS):
        try:
            threads.append(start(work))
        except OSError:
            break
    return threads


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

    threads = [] if isinstance(threading.current_thread(), _Deep) else [start(work)]
    takes_part = not threads
    threads += _added(work, min(jobs, len(items)) - 1)
    if takes_part:
        work()
    for thread in threads:
        thread.join()
    if failures:
        raise failures[0]
    return [results[index] for index in range(len(items))]


def deeply(work: Callable[[], Result]) -> Result:
    return each(lambda _: work(), [None], 1)[0]
