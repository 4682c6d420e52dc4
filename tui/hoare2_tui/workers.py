"""Several files on several cores. Threads would share one interpreter lock, so each worker is a process."""

from __future__ import annotations

import marshal
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

Work = Callable[[Iterator[int]], Any]
_TICKET = 4
MOST_ITEMS = 1024
"""So many tickets fit in any pipe."""


def shared_out(order: Sequence[int], work: Work, count: int) -> list[Any]:
    """Run `work` here and in `count - 1` copies of this process, which must have no other thread yet.

    Each is given an iterator that takes the next number of `order` that no other has taken. The
    results are plain data that `marshal` can write.
    """
    tickets, issue = os.pipe()
    os.write(issue, b"".join(number.to_bytes(_TICKET) for number in order))
    os.close(issue)
    taken = map(int.from_bytes, iter(lambda: os.read(tickets, _TICKET), b""))
    orphaned, alive = os.pipe()
    children: dict[int, int] = {}
    try:
        for _ in range(count - 1):
            results, sink = os.pipe()
            if not (pid := os.fork()):
                os.close(alive)
                _serve(lambda: work(taken), sink, orphaned)
            os.close(sink)
            children[pid] = results
        return [work(taken), *map(_received, children.values())]
    finally:
        for pid in children:
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)
        for descriptor in (tickets, orphaned, alive, *children.values()):
            os.close(descriptor)


def _serve(work: Callable[[], Any], sink: int, orphaned: int) -> NoReturn:
    def end_with_parent() -> None:
        os.read(orphaned, 1)
        os._exit(1)

    try:
        threading.Thread(target=end_with_parent, daemon=True).start()
        with open(sink, "wb") as stream:
            stream.write(marshal.dumps(work()))
    finally:
        os._exit(0)


def _received(results: int) -> Any:
    with open(results, "rb", closefd=False) as stream:
        data = stream.read()
    try:
        return marshal.loads(data)
    except EOFError:
        raise OSError("a worker process ended without an answer; --jobs 1 checks without workers") from None
