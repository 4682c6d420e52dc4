"""Runs the engine's commands for a screen: at once if they only look, in the background if they solve."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from textual.message_pump import MessagePump

from hoare2.proof import commands
from hoare2.proof.workspace import Place, Workspace
from hoare2.syntax.diagnostics import InputError
from hoare2_tui.explorer.background import Job, Lane

Result = TypeVar("Result")
Say = Callable[[str, bool], object]
"""Shows a message, which is an error or not."""


class Driver:
    """Changes to proofs keep their order in one lane. Questions, such as the rule menu, do not wait behind them."""

    def __init__(self, workspace: Workspace, owner: MessagePump, say: Say) -> None:
        self.workspace, self._say = workspace, say
        self._changes, self._questions = Lane(owner), Lane(owner)
        self._check: Job | None = None

    @property
    def jobs(self) -> list[Job]:
        return self._changes.jobs + self._questions.jobs

    def _failed(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self._say(error.message, True)
        else:
            self._say(f"the checker failed, which is a fault in hoare2: {type(error).__name__}: {error}", True)

    def check(self) -> None:
        self._checking("checking", self.workspace.check, "")

    def reload(self) -> None:
        if self._check:
            self._check.cancel.set()
        self._checking("checking the edit", self.workspace.reload, "the edit is checked")

    def _checking(self, title: str, check: Callable[..., object], done: str) -> None:
        def finished(_: object) -> None:
            self._say("" if self.workspace.error else done, False)

        def failed(error: Exception) -> None:
            self._say("", False) if error is self.workspace.error else self._failed(error)

        self._check = self._changes.start(title, lambda job: check(job.cancel, job.progress), finished, failed)

    def run(
        self,
        line: str,
        done: Callable[[str], object],
        refused: Callable[[InputError], object] | None = None,
        at: Place | None = None,
    ) -> None:
        """Runs a line on the goal now selected. Typed behind another command, it starts where that one ends."""

        def failed(error: Exception) -> None:
            refused(error) if refused and isinstance(error, InputError) else self._failed(error)

        try:
            command = commands.parse(line)
            if not command.solves:
                done(commands.run(self.workspace, command, at=at))
                return
        except InputError as error:
            failed(error)
            return
        typed_ahead = any(job is not self._check and not job.cancel.is_set() for job in self._changes.jobs)
        place = at or (None if typed_ahead else self.workspace.place)
        self._changes.start(
            line, lambda job: commands.run(self.workspace, command, job.cancel, job.progress, place), done, failed
        )

    def ask(self, title: str, work: Callable[[Job], Result], done: Callable[[Result], object]) -> Job:
        return self._questions.start(title, work, done, self._failed)

    def cancel(self) -> None:
        self._changes.cancel()
        self._questions.cancel()

    def close(self) -> None:
        self._changes.close()
        self._questions.close()
        self.workspace.close()
