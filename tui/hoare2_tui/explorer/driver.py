"""Runs the engine's commands for a screen: at once if they are quick, and otherwise in the background."""

from __future__ import annotations

import gc
from collections.abc import Callable
from typing import TypeVar

from textual.message_pump import MessagePump

from hoare2.commands import table as commands
from hoare2.solvers import SolverError
from hoare2.syntax.diagnostics import InputError
from hoare2.workspace.workspace import Workspace
from hoare2_tui.explorer.background import Job, Lane
from hoare2_tui.explorer.dialogs import Dialog

Result = TypeVar("Result")
Say = Callable[[str, bool], object]
"""Shows a message, which is an error or not."""

_TIDY_SECONDS = 0.1
"""The proofs that an edit replaced are freed once its verdict is on the screen."""

_QUESTIONS = ("at", "context", "find", "goal", "rules", "show", "smt", "tree")
"""Commands that may take long, and change no proof."""


class Driver:
    """Changes to proofs keep their order in one lane. Questions, such as the rule menu, do not wait behind them."""

    def __init__(self, workspace: Workspace, owner: MessagePump, say: Say) -> None:
        self._workspace, self._owner, self._say = workspace, owner, say
        self._changes, self._questions, self._trials = Lane(owner), Lane(owner), Lane(owner)
        self._check: Job | None = None
        self._reading = self._writing = False

    @property
    def jobs(self) -> list[Job]:
        return self.awaited + self._trials.jobs

    @property
    def awaited(self) -> list[Job]:
        """Those that the user waits for."""
        return self._changes.jobs + self._questions.jobs

    def _failed(self, error: Exception) -> None:
        if isinstance(error, InputError | SolverError):
            self._say(str(error), True)
        else:
            self._say(f"the checker failed, which is a fault in hoare2: {type(error).__name__}: {error}", True)

    def check(self) -> None:
        self._check = self._changes.start(
            "checking",
            lambda job: self._workspace.check(job.cancel, job.progress),
            lambda _: None,
            self._failed,
        )

    def watch(self) -> None:
        """Checks the file again if it, or one that it imports, has been saved."""
        workspace = self._workspace
        if self._reading or self._writing or not workspace.edited():
            return
        if self._check:
            self._check.cancel.set()
        self._reading = True

        def read(job: Job) -> None:
            self._reading = False
            workspace.reload(job.cancel, job.progress)

        def done(_: None) -> None:
            self._say("" if workspace.error or workspace.warnings else "the edit is checked", False)
            self._owner.set_timer(_TIDY_SECONDS, gc.collect)

        self._check = self._changes.start("checking the edit", read, done, self._failed)

    def run(
        self, line: str, done: Callable[[str], object], refused: Callable[[InputError], object] | None = None
    ) -> None:
        """Runs a line on the goal now selected. Typed behind another change, it starts where that one ends."""

        def failed(error: Exception) -> None:
            refused(error) if refused and isinstance(error, InputError) else self._failed(error)

        def work(job: Job) -> str:
            return commands.run(workspace, command, job.cancel, job.progress, place)

        workspace, place = self._workspace, self._workspace.place
        try:
            command = commands.parse(line)
            if not command.solves and command.name not in _QUESTIONS:
                done(commands.run(workspace, command))
                return
        except InputError as error:
            failed(error)
            return
        if command.name in _QUESTIONS:
            self._questions.start(line, work, done, failed)
            return
        running = [job for job in self._changes.jobs if not job.cancel.is_set()]
        # The check of other declarations gives way to an action on one that is checked, and goes on after it.
        overtakes = running == [self._check] and not self._reading and place and place.declaration in workspace.verdicts
        if overtakes:
            running[0].cancel.set()
        elif running:
            place = None
        job = self._changes.start(line, work, done, failed)
        if command.name in ("check", "reload"):
            self._check = job
        if overtakes:
            self.check()

    def ask(self, title: str, work: Callable[[Job], Result], done: Callable[[Result], object]) -> Job:
        return self._questions.start(title, work, done, self._failed)

    def write(self, work: Callable[[Job], str]) -> None:
        """Work that changes the file and reads it again, so that `watch` need not."""

        def run(job: Job) -> str:
            self._writing = True
            try:
                return work(job)
            finally:
                self._writing = False

        self._changes.start("writing", run, lambda said: self._say(said, False), self._failed)

    def try_out(self, work: Callable[[Job], Result], done: Callable[[Result], object]) -> Job:
        """Work that nobody asked for, and that nothing waits behind."""
        return self._trials.start("trying", work, done, self._failed)

    def ask_for(self, dialog: Dialog, work: Callable[[Job], Result], done: Callable[[Result], object]) -> None:
        """A question that a dialog waits for. It goes first, and leaving the dialog cancels it."""

        def failed(error: Exception) -> None:
            dialog.action_leave()
            self._failed(error)

        self._questions.cancel()
        dialog.awaited = self._questions.start("working", work, done, failed)

    def cancel(self) -> bool:
        """Tells whether there was anything to stop."""
        stopped = any(not job.cancel.is_set() for job in self.awaited)
        for lane in (self._changes, self._questions, self._trials):
            lane.cancel()
        self._reading = False
        return stopped

    def close(self) -> None:
        for lane in (self._changes, self._questions, self._trials):
            lane.close()
        self._workspace.close()
