"""The first screen when no file is given: local programs and the bundled examples, with a preview."""

from __future__ import annotations

import os
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.screen import Screen

from hoare2.bundled import examples_folder
from hoare2.syntax.diagnostics import InputError, render
from hoare2.syntax.source import Source, Span
from hoare2_tui.explorer.appearance import ERROR, FAINT, HEADING
from hoare2_tui.explorer.bars import Bar, key_line
from hoare2_tui.explorer.panes import ListPane, Note
from hoare2_tui.explorer.source import SourcePane

_SUFFIXES = (".h2", ".rlc", ".fz")
_FOLDERS, _DEPTH, _PREVIEW = 300, 3, 100_000  # so that a start in a home folder is instant too


def programs(top: Path, but: Path | None = None) -> list[Path]:
    """The programs in and near a folder, the nearest first."""
    found: list[Path] = []
    for folder, below, files in islice(os.walk(top), _FOLDERS):
        here = Path(folder)
        deep = len(here.relative_to(top).parts) >= _DEPTH
        below[:] = sorted(name for name in below if not (deep or name[0] in "._" or "site-packages" in name))
        if here.resolve() == but:
            below.clear()
        else:
            found += sorted(here / name for name in files if name.endswith(_SUFFIXES) and (here / name).is_file())
    return sorted(found, key=lambda path: len(path.parts))


class Picker(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("q", "app.quit"),
        Binding("t", "app.switch_theme"),
        Binding("escape", "back"),
    ]

    def __init__(self, choose: Callable[[str], object], can_go_back: bool) -> None:
        super().__init__()
        self._choose, self._can_go_back = choose, can_go_back
        self._paths: list[Path | None] = []
        self._list = ListPane("Programs", "programs", self._show, self.action_open)
        self._preview, self._problem = SourcePane("sample"), Note(id="problem")

    def compose(self) -> ComposeResult:
        yield Bar("header", Text.assemble(("hoare2", "bold"), "  choose a program, and explore its proof"))
        yield self._problem
        with Horizontal():
            yield self._list
            yield self._preview
        keys = [("↑↓", "choose", ""), ("Enter", "open", "open"), ("Tab", "read", "app.focus_next")]
        keys += [("Esc", "back", "back")] * self._can_go_back
        yield Bar("footer", key_line([*keys, ("t", "theme", "app.switch_theme"), ("q", "quit", "app.quit")]))

    def on_mount(self) -> None:
        self.set_focus(self._list)
        examples, entries = examples_folder().resolve(), []
        for heading, top, but in (("In this folder", Path(), examples), ("Examples", examples, None)):
            if paths := programs(top, but):
                self._paths += [None, *paths]
                entries.append(Text(heading, HEADING))
                for folder, name in (os.path.split(path.relative_to(top)) for path in paths):
                    entries.append(Text.assemble(" ", (os.path.join(folder, ""), FAINT), name))
        self._list.fill(entries, 1, (index for index, path in enumerate(self._paths) if path is None))
        self._show()

    def _show(self) -> None:
        self._refuse("")
        if self._paths and (path := self._paths[self._list.cursor]):
            try:
                with path.open(encoding="utf-8-sig", errors="replace") as file:
                    text = file.read(_PREVIEW)
            except OSError as error:
                text = f"This file cannot be read: {error.strerror}."
            self._preview.show(Span(Source(str(path), text), 0, 0))

    def action_open(self) -> None:
        if self._paths and (path := self._paths[self._list.cursor]):
            try:
                self._choose(str(path))
            except InputError as error:
                self._refuse(render(error))

    def _refuse(self, message: str) -> None:
        self._problem.display = bool(message)
        self._problem.show(lambda width: [Text(message, ERROR)])

    def action_back(self) -> None:
        if self._can_go_back:
            self.dismiss()
