"""Drives the explorer without a terminal. Every wait is on a condition."""

import asyncio
import shutil
from pathlib import Path
from time import monotonic

from textual.events import Key
from textual.keys import _character_to_key

from hoare2.bundled import examples_folder
from hoare2.kernel.rule import RULES
from hoare2.threads import deeply
from hoare2_tui import cli
from hoare2_tui.explorer import opened
from hoare2_tui.explorer.app import Explorer
from hoare2_tui.explorer.screen import ProofScreen

PATIENCE = 120
NARROW, WIDE = (80, 24), (140, 40)


def example(name):
    """A copy in the test's folder."""
    return Path(shutil.copy(examples_folder() / name, "."))


def program(text, name="a.h2"):
    Path(name).write_text(text, encoding="utf-8")
    return Path(name)


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def board(self):
        return next(screen for screen in self.app.screen_stack if isinstance(screen, ProofScreen))

    @property
    def workspace(self):
        return self.board.workspace

    @property
    def strips(self):
        update = self.app.screen._compositor.render_update(full=True, screen_stack=self.app._background_screens)
        return [[segment for strip in line for segment in strip] for line in update.strips]

    @property
    def text(self):
        return "\n".join("".join(segment.text for segment in line).rstrip() for line in self.strips) + "\n"

    async def until(self, condition):
        deadline = monotonic() + PATIENCE
        while not condition():
            assert self.app.failure is None
            assert monotonic() < deadline, self.text
            await asyncio.sleep(0.05)

    async def sees(self, *phrases):
        await self.until(lambda: all(phrase in self.text for phrase in phrases))

    async def stops_seeing(self, phrase):
        await self.until(lambda: phrase not in self.text)

    async def settles(self):
        """Until no work is left, and the screen shows its outcome."""
        while True:
            await self.pilot.pause(0)
            if isinstance(self.app.screen, ProofScreen):
                self.board._try_out()  # or it would start at some later tick
            await self.until(lambda: not any(s.driver.jobs for s in self.app.screen_stack if hasattr(s, "driver")))
            before = self.text
            await self.pilot.pause(0.06)
            if self.text == before:
                return

    async def presses(self, *keys):
        for key in keys:
            self.app.post_message(Key(key if len(key) > 1 else _character_to_key(key), key if len(key) == 1 else None))
        taken = asyncio.Event()
        self.app.call_later(taken.set)
        await self.until(taken.is_set)

    async def types(self, text):
        """All at once, as a fast typist does; a line feed is Enter and a tab is Tab."""
        await self.presses(*({"\n": "enter", "\t": "tab"}.get(character, character) for character in text))

    async def points_at(self, rule):
        """In the rule menu, until the preview is of this rule."""
        await self.sees(f"+ {rule}")
        await self.presses("home")
        for _ in RULES:
            await self.settles()
            if f"│ {rule}  " in self.text:
                return
            await self.presses("down")
        raise AssertionError(self.text)

    async def clicks(self, phrase):
        y, line = next((y, line) for y, line in enumerate(self.text.split("\n")) if phrase in line)
        await self.pilot.click(offset=(line.index(phrase), y))


def drive(arguments, story, size=WIDE, checked=False):
    """Opens the explorer as this command line would, and runs the coroutine `story(user)`.

    With `checked`, the first frame already has the verdicts, and so owes nothing to how long they took.
    """
    options = cli.parse([str(argument) for argument in arguments])
    workspace = options.file and opened(options.file, options)
    if checked:
        deeply(workspace.check)
    app = Explorer(workspace, lambda path: opened(path, options))

    async def run():
        async with app.run_test(size=size) as pilot:
            return await story(User(pilot))

    outcome = asyncio.run(run())
    if app.failure:
        raise app.failure
    return outcome
