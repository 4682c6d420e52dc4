"""Solver processes, shared between threads and started on demand."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from threading import Condition, Event

from hoare2.solvers.catalogue import BUILT_IN, configured_commands, driver_for, words
from hoare2.solvers.child import Deadline
from hoare2.solvers.drivers import Driver
from hoare2.solvers.requests import Answer, Cancelled, Request, SolverError

_CANCEL_SECONDS = 0.02


def require_posix() -> None:
    """Solvers are stopped through process groups, and sessions are locked with `flock`."""
    if sys.platform == "win32":
        raise SolverError("hoare2 does not run on Windows itself; install it under WSL, which `wsl --install` sets up")


class Solvers:
    """At most `jobs` requests are solved at once; the others wait, and their clocks with them."""

    def __init__(
        self, jobs: int = 2, timeout: float = 10.0, seed: int = 0, commands: Mapping[str, str] | None = None
    ) -> None:
        require_posix()
        self.jobs = max(jobs, 1)
        self.timeout = timeout
        self.seed = seed % 2**31
        self._commands = configured_commands() if commands is None else dict(commands)
        self._changed = Condition()
        self._idle: list[Driver] = []
        self._busy = 0
        self._closed = False

    @property
    def names(self) -> list[str]:
        """The solvers that are installed."""
        installed = []
        for name in dict.fromkeys((*BUILT_IN, *self._commands)):
            with suppress(SolverError):
                self.require(name)
                installed.append(name)
        return installed

    def require(self, name: str) -> None:
        """Raise SolverError unless this solver is installed."""
        driver_for(name, self._commands, self.seed)

    def admit(self, choice: str) -> str:
        """The name to ask for, given `--solver NAME` or `--solver COMMAND`.

        Only the user's own words may come here: `ask` runs nothing that was not configured or admitted.
        """
        if choice in BUILT_IN or choice in self._commands:
            return choice
        name = "-".join(os.path.basename(words(choice)[0]).split())
        while name in BUILT_IN or self._commands.get(name, choice) != choice:
            name += "-command"
        self._commands[name] = choice
        return name

    def warm(self, name: str = "z3") -> None:
        """Start a solver ahead of its first request. If that fails, the request will say why."""
        with self._changed, suppress(SolverError, OSError):
            if not self._closed and not self._busy and all(driver.name != name for driver in self._idle):
                driver = driver_for(name, self._commands, self.seed)
                driver.start()
                self._idle.append(driver)

    def ask(self, name: str, request: Request, cancel: Event | None = None) -> Answer:
        """Raises Cancelled once `cancel` is set or the pool is closed. Any fault of the solver is an answer."""

        def cancelled() -> bool:
            return self._closed or (cancel is not None and cancel.is_set())

        with self._changed:
            while self._busy >= self.jobs and not cancelled():
                self._changed.wait(_CANCEL_SECONDS)
            if cancelled():
                raise Cancelled
            self._busy += 1
        seconds = request.seconds or self.timeout
        deadline = Deadline(seconds, cancelled)
        try:
            with self._driver(name) as driver:
                answer = driver.solve(request, seconds, deadline)
        except TimeoutError:
            answer = Answer("unknown", name, reason="timeout")
        except SolverError as error:
            answer = Answer("error", name, reason=str(error))
        finally:
            with self._changed:
                self._busy -= 1
                self._changed.notify_all()
        return answer._replace(seconds=deadline.spent())

    def close(self) -> None:
        """Cancel every request, and return when no solver is left running."""
        with self._changed:
            self._closed = True
            self._changed.wait_for(lambda: not self._busy)
            while self._idle:
                self._idle.pop().stop()

    @contextmanager
    def _driver(self, name: str) -> Iterator[Driver]:
        with self._changed:
            if driver := next((driver for driver in reversed(self._idle) if driver.name == name), None):
                self._idle.remove(driver)
        driver = driver or driver_for(name, self._commands, self.seed)
        try:
            yield driver
        except BaseException as error:
            driver.stop()  # it may be in the middle of a query or of a reply
            if isinstance(error, SolverError):
                raise SolverError(f"{name} {error}") from None
            if isinstance(error, OSError) and not isinstance(error, TimeoutError):
                raise SolverError(f"{name} could not be run: {error.strerror}") from None
            raise
        with self._changed:
            self._idle.append(driver)
