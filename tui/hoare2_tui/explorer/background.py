"""Work that must not hold up a key. Jobs run one after another on a thread, and report back on the app's."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from functools import partial
from queue import SimpleQueue
from time import monotonic
from typing import Any, TypeVar

from textual.message_pump import MessagePump

from hoare2 import threads

Result = TypeVar("Result")


class Job:
    def __init__(self, title: str, work: Callable[[Job], Any], done: Callable[[Any], object], failed: Failure) -> None:
        self.title, self.work, self.done, self.failed = title, work, done, failed
        self.cancel = threading.Event()
        self.started, self.detail = monotonic(), ""

    def progress(self, detail: str) -> None:
        self.detail = detail


Failure = Callable[[Exception], object]


class Lane:
    """`jobs` holds what is running and waiting. Only the app's thread changes it."""

    def __init__(self, owner: MessagePump) -> None:
        self.jobs: list[Job] = []
        self._owner, self._loop, self._context = owner, asyncio.get_running_loop(), copy_context()
        self._queue: SimpleQueue[Job | None] = SimpleQueue()
        threads.start(self._serve)

    def start(
        self, title: str, work: Callable[[Job], Result], done: Callable[[Result], object], failed: Failure
    ) -> Job:
        job = Job(title, work, done, failed)
        self.jobs.append(job)
        self._queue.put(job)
        return job

    def cancel(self) -> None:
        for job in self.jobs:
            job.cancel.set()

    def close(self) -> None:
        self.cancel()
        self._queue.put(None)

    def _serve(self) -> None:
        while job := self._queue.get():
            try:
                report, outcome = (None, None) if job.cancel.is_set() else (job.done, job.work(job))
            except Exception as error:
                report, outcome = job.failed, error
            with suppress(RuntimeError):  # the app has ended
                finish = partial(self._finish, job, report, outcome)
                self._loop.call_soon_threadsafe(self._owner.call_later, finish, context=self._context)

    def _finish(self, job: Job, report: Callable[[Any], object] | None, outcome: object) -> None:
        self.jobs.remove(job)
        if report and not job.cancel.is_set():
            report(outcome)
