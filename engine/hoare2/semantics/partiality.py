"""The values of `C`: suspended computations, run step by step."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import NamedTuple, TypeAlias

from hoare2.semantics.values import Value


class Done(NamedTuple):
    value: Value


class Then(NamedTuple):
    """`clet x = first in rest x`."""

    first: Computation
    rest: Callable[[Value], Computation]


class Call(NamedTuple):
    """A call of a function that may not terminate. `key` is the function and its arguments."""

    key: Hashable
    enter: Callable[[], Computation]


Computation: TypeAlias = Done | Then | Call
DIVERGENCE: Call = Call("divergence", lambda: DIVERGENCE)


def finish(computation: Computation) -> Done | None:
    """The result; None if a call needs its own result, so that it certainly has none.

    Every other divergence ends at the evaluator's step limit.
    """
    pending: list[Then | Call] = []
    running: set[Hashable] = set()
    while True:
        if isinstance(computation, Done):
            if not pending:
                return computation
            waiting = pending.pop()
            if isinstance(waiting, Call):
                running.remove(waiting.key)
            else:
                computation = waiting.rest(computation.value)
        elif isinstance(computation, Then):
            pending.append(computation)
            computation = computation.first
        elif computation.key in running:
            return None
        else:
            running.add(computation.key)
            pending.append(computation)
            computation = computation.enter()
