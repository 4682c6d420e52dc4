"""The tree of a declaration that is slow to solve, built beside the real search. It is only ever looked at."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Event
from time import monotonic

from hoare2 import threads
from hoare2.kernel.derivation import Derivation, Path
from hoare2.kernel.goals import Obligation
from hoare2.search.driver import Search
from hoare2.sessions.placement import unproved

_PATIENCE_SECONDS, _FRAME_SECONDS = 0.3, 0.1
_MOST_NODES, _MOST_SOLVED = 3000, 300
"""Beyond these, the glimpse would only take time from the real search."""

Begin = Callable[[Event], tuple[Derivation, Search]]


@contextmanager
def glimpsed(begin: Begin, show: Callable[[Derivation], object]) -> Iterator[None]:
    """If the block takes long, `show` gets ever more of the tree, on another thread. `begin` gets what cancels it."""
    over = Event()

    def look() -> None:
        with suppress(Exception):  # the real search meets any fault too, and reports it
            shown = 0.0
            for derivation, pausing in () if over.wait(_PATIENCE_SECONDS) else _stages(*begin(over)):
                if over.is_set():
                    return
                if pausing or monotonic() - shown > _FRAME_SECONDS:
                    shown = monotonic()
                    show(derivation)

    with suppress(OSError):
        threads.start(look)
    try:
        yield
    finally:
        over.set()


def _stages(derivation: Derivation, search: Search) -> Iterator[tuple[Derivation, bool]]:
    """First the rules, then the cheap answers, which the real search mostly has. Each says if a wait may follow."""
    pending: list[Path] = [path for path, _ in unproved(derivation)][::-1]
    while pending and derivation.size < _MOST_NODES:
        node = derivation.at(path := pending.pop())
        if not isinstance(node.goal, Obligation):
            node = search.step(node)
            derivation = derivation.replace(path, node)
            pending += [(*path, index) for index in reversed(range(len(node.premises)))]
            yield derivation, False
    yield derivation, True
    for path, leaf in list(unproved(derivation)) if derivation.size <= _MOST_SOLVED else ():
        if isinstance(leaf.goal, Obligation):
            derivation = derivation.replace(path, search.auto(leaf, quick=True))
            for below, tried in unproved(derivation, path):
                derivation = derivation.replace(below, Derivation(tried.goal))
            yield derivation, True
