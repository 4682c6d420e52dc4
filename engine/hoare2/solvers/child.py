"""A child process that cannot block its caller past a deadline, and cannot outlive it."""

from __future__ import annotations

import os
import selectors
import signal
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from hoare2.solvers.requests import Cancelled, SolverError

OUTPUT_BYTES = 1 << 24
_COMPLAINT_BYTES = 2000
_POLL_SECONDS = 0.02
_LONGEST_TICK = 0.1
_SELECTOR = getattr(selectors, "PollSelector", selectors.SelectSelector)
"""Unlike the default, these make no system call until they wait."""

# The guard leads the child's process group and waits on a pipe that only we hold. However we end,
# the pipe closes and it kills the group. PDEATHSIG would not do: it fires when the spawning
# *thread* ends, spares a wrapper script's children, and is Linux's alone.
_GUARD = ("/bin/sh", "-c", "read line; kill -s KILL 0")


class Deadline:
    """When to stop waiting: after so many seconds, or once the answer is not wanted.

    Whoever waits checks it at every poll. A far longer gap means that this process was suspended,
    and is not counted: else ctrl+z would turn a proof into a timeout.
    """

    def __init__(self, seconds: float, cancelled: Callable[[], bool]) -> None:
        self._seconds, self._cancelled = seconds, cancelled
        self._spent, self._last = 0.0, time.monotonic()

    def spent(self) -> float:
        last, self._last = self._last, time.monotonic()
        self._spent += min(self._last - last, _LONGEST_TICK)
        return self._spent

    def check(self) -> None:
        if self._cancelled():
            raise Cancelled
        if self.spent() >= self._seconds:
            raise TimeoutError


class Child:
    """One thread at a time may use it. After an exception it is only good for `kill`."""

    def __init__(self, command: Sequence[str]) -> None:
        pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
        self._guard = subprocess.Popen(_GUARD, stdin=pipe, stdout=nowhere, stderr=nowhere, process_group=0)
        try:
            self._process = subprocess.Popen(
                command, bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe, process_group=self._guard.pid
            )
        except OSError:
            self._guard.communicate()
            raise
        assert self._process.stdin and self._process.stdout and self._process.stderr
        self._input, self._output, self._errors = self._process.stdin, self._process.stdout, self._process.stderr
        os.set_blocking(self._input.fileno(), False)
        self._complaint = b""

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, text: str) -> None:
        """Write a short command that has no reply, without waiting."""
        with suppress(BrokenPipeError):  # the next exchange reports the death
            self._input.write(text.encode())

    def exchange(self, text: str, ending: Sequence[str], deadline: Deadline) -> str:
        """Write the text, and read until the output has one of the endings, which is dropped."""
        output = self._communicate(text, tuple(end.encode() for end in ending), deadline)
        for end in ending:
            if output.endswith(end):
                return output.removesuffix(end)
        raise self._death(output, deadline)

    def finish(self, text: str, deadline: Deadline) -> str:
        """Write the text as the whole input, and read the whole output. The child must exit with 0."""
        output = self._communicate(text, (), deadline)
        if self._status(deadline):
            raise self._death(output, deadline)
        return output

    def kill(self) -> None:
        with suppress(ProcessLookupError, PermissionError):  # the group is empty already
            os.killpg(self._guard.pid, signal.SIGKILL)
        self._process.kill()
        for stream in (self._input, self._output, self._errors):
            stream.close()
        self._process.wait()
        self._guard.communicate()

    def _communicate(self, text: str, ending: tuple[bytes, ...], deadline: Deadline) -> str:
        unsent, output = memoryview(text.encode(errors="replace")), bytearray()
        sink, source = self._input.fileno(), self._output.fileno()
        reading = {source, self._errors.fileno()}
        with _SELECTOR() as streams:
            streams.register(sink, selectors.EVENT_WRITE)
            for stream in reading:
                streams.register(stream, selectors.EVENT_READ)
            while reading and not output.endswith(ending):
                deadline.check()
                for stream in (key.fd for key, _ in streams.select(_POLL_SECONDS)):
                    if stream == sink:
                        unsent = self._write(unsent)
                        if not unsent:
                            streams.unregister(sink)
                            if not ending:
                                self._input.close()
                    elif not (chunk := os.read(stream, 1 << 16)):
                        streams.unregister(stream)
                        reading.remove(stream)
                    elif stream == source:
                        output += chunk
                    else:
                        self._complaint = (self._complaint + chunk)[-_COMPLAINT_BYTES:]
                if len(output) > OUTPUT_BYTES:
                    raise SolverError("printed without end")
        return output.decode(errors="replace")

    def _write(self, unsent: memoryview) -> memoryview:
        try:
            return unsent[self._input.write(unsent) or 0 :]
        except BrokenPipeError:
            return unsent[:0]

    def _status(self, deadline: Deadline) -> int:
        while True:
            deadline.check()
            with suppress(subprocess.TimeoutExpired):
                return self._process.wait(_POLL_SECONDS)

    def _death(self, output: str, deadline: Deadline) -> SolverError:
        status = self._status(deadline)
        how = f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
        last_words = excerpt(self._complaint.decode(errors="replace").strip().rpartition("\n")[2] or output)
        return SolverError(f"{how}: {last_words}" if last_words else how)


def excerpt(output: str) -> str:
    """The start of a child's output, as one line that is safe to put on a terminal."""
    line = " ".join(output[:1000].split())
    return "".join(c if c.isprintable() else "?" for c in line[:200]) + "..." * (len(line) > 200)
