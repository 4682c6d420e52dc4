"""The application: its screens, its themes, and the order in which keys are taken."""

from __future__ import annotations

import asyncio
import os
import signal
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import ClassVar

from textual import events
from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.command import CommandPalette
from textual.filter import LineFilter
from textual.geometry import Size
from textual.screen import Screen
from textual.widgets import Input

from hoare2.workspace.workspace import Workspace
from hoare2_tui.explorer import appearance
from hoare2_tui.explorer.keys import ALL_KEYS, spelled
from hoare2_tui.explorer.picker import Picker
from hoare2_tui.explorer.screen import ProofScreen

_WIDE, _TALL = 110, 30


class Explorer(App[None]):
    """Starts on a workspace, or without one on the picker, which calls `open_file`."""

    TITLE = "hoare2"
    CSS_PATH = "explorer.tcss"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", priority=True), ("ctrl+z", "suspend_process")]

    def __init__(self, workspace: Workspace | None, open_file: Callable[[str], Workspace]) -> None:
        super().__init__(ansi_color=True if "NO_COLOR" in os.environ else None)
        self.failure: Exception | None = None
        self.unicode = appearance.has_unicode()
        self._first, self._open_file = workspace, open_file
        self._spelling = [] if self.unicode else [appearance.Ascii()]
        self.animation_level = "none"
        self.register_theme(appearance.DARK)
        self.register_theme(appearance.LIGHT)
        self.ansi_theme_dark, self.ansi_theme_light = appearance.DARK_PALETTE, appearance.LIGHT_PALETTE
        self.theme = appearance.first_theme()

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._spelling]

    def on_resize(self, event: events.Resize) -> None:
        self._classify(event.size)

    def _classify(self, size: Size) -> None:
        """Textual's own breakpoints come a frame late, for each screen that opens."""
        self.update_classes({"wide": size.width >= _WIDE, "narrow": size.width < _WIDE, "short": size.height < _TALL})

    async def on_mount(self) -> None:
        self._classify(self.size)
        if not self.is_headless:
            leave = partial(self.exit, return_code=128 + signal.SIGTERM)
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, leave)
        await (self.push_screen(ProofScreen(self._first, self.unicode)) if self._first else self.action_pick())

    async def on_event(self, event: events.Event) -> None:
        """Each key is carried out before the next is read, so keys typed ahead reach the dialog that they expect."""
        if not isinstance(event, events.Key) or event.is_forwarded or isinstance(self.screen, CommandPalette):
            await super().on_event(event)
        elif isinstance(self.focused, Input) and event.is_printable and event.character:
            self.focused.replace(event.character, *self.focused.selection)
        elif event.key.startswith("alt+") and not isinstance(self.focused, Input):
            # A terminal spells Alt as Esc, so this is also how Esc and a quick key after it arrive.
            await self._press("escape")
            await self._press(event.key.removeprefix("alt+"))
        else:
            await self._press(event.key)

    async def _press(self, key: str) -> None:
        if active := self.screen.active_bindings.get(key):
            await self.run_action(active.binding.action, active.node)
            await self.screen._mounted_event.wait()

    def _handle_exception(self, error: Exception) -> None:
        """The command line reports it, with the status of an internal error and without a traceback."""
        self.failure = self.failure or error
        self.exit()

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        for key in ALL_KEYS.values():
            if isinstance(screen, ProofScreen) or key.name in ("theme", "quit"):
                run = partial(self.run_action, key.action, screen)
                yield SystemCommand(f"{key.name} ({spelled(key.key)})", key.help, run)

    def action_switch_theme(self) -> None:
        if not self.no_color:
            self.theme = "light" if self.theme == "dark" else "dark"

    async def action_pick(self) -> None:
        await self.push_screen(Picker(self._explore, can_go_back=isinstance(self.screen, ProofScreen)))

    def _explore(self, path: str) -> None:
        screen = ProofScreen(self._open_file(path), self.unicode)
        while len(self.screen_stack) > 1:
            self.pop_screen()
        self.push_screen(screen)
