"""Dialogs over the main screen: a menu with a preview, and a page to read. Esc leaves each."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from types import MappingProxyType
from typing import ClassVar, NamedTuple

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.content import Content
from textual.screen import ModalScreen

from hoare2.syntax.diagnostics import harmless
from hoare2_tui.explorer.appearance import FAINT, HEADING
from hoare2_tui.explorer.background import Job
from hoare2_tui.explorer.lines import Page
from hoare2_tui.explorer.panes import ListPane, PagePane


def _waiting(width: int) -> list[Text]:
    return [Text("Working. Esc cancels.", FAINT)]


class Dialog(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "leave")]

    def __init__(self, heading: str, keys: str) -> None:
        super().__init__()
        self._heading, self._keys = heading, keys
        self.awaited: Job | None = None
        """The work that is to fill it."""

    def frame(self) -> Container:
        frame = Container(id="frame")
        frame.border_title, frame.border_subtitle = Content(harmless(self._heading)), Content(self._keys)
        return frame

    def action_leave(self) -> None:
        if self.awaited:
            self.awaited.cancel.set()
        if self.is_active:
            self.dismiss()

    def on_click(self, event: events.Click) -> None:
        if event.widget is self:
            self.action_leave()


class Choice(NamedTuple):
    """A line of a menu. Without an action it is shown but cannot be taken, and its preview says why."""

    group: str
    label: Text
    preview: Page
    action: Callable[[], object] | None
    others: Mapping[str, Callable[[], object]] = MappingProxyType({})
    """More actions, by their keys."""


class Menu(Dialog):
    """It opens at once, and may be given its choices later."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("q", "leave"), *(Binding(key, f"other('{key}')") for key in "dr")]

    def __init__(self, title: str, verb: str, keys: str = "Tab scroll the preview") -> None:
        super().__init__(title, f"↑↓ choose · Enter {verb} · {keys} · Esc back")
        self._lines: list[Choice | str] = []
        self._list, self._preview = ListPane("", "choices", self._show, self._take), PagePane(id="preview")
        self._preview.show(_waiting)

    def compose(self) -> ComposeResult:
        with self.frame():
            yield self._list
            yield self._preview

    def on_mount(self) -> None:
        self.set_focus(self._list)

    def offer(self, choices: Sequence[Choice], first: int) -> None:
        for group, members in groupby(choices, lambda choice: choice.group):
            self._lines += [group, *members]
        entries = [Text(line, HEADING) if isinstance(line, str) else Text(" ") + line.label for line in self._lines]
        headings = (index for index, line in enumerate(self._lines) if isinstance(line, str))
        self._list.fill(entries, self._lines.index(choices[first]), headings)
        self._show()

    def _show(self) -> None:
        if isinstance(choice := self._lines[self._list.cursor], Choice):
            self._preview.show(choice.preview)

    def _take(self) -> None:
        if isinstance(choice := self._lines[self._list.cursor], Choice) and choice.action and self.is_active:
            self.dismiss()
            choice.action()

    def action_other(self, key: str) -> None:
        choice = self._lines[self._list.cursor] if self._lines else None
        if isinstance(choice, Choice) and key in choice.others and self.is_active:
            self.dismiss()
            choice.others[key]()


class Reader(Dialog):
    """`keys` says what its `actions` do. Those may be given later, with the page."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("q,question_mark", "leave"),
        *(Binding(key, f"take('{key}')") for key in ("w", "l", "enter")),
    ]

    def __init__(self, title: str, page: Page = _waiting, keys: str = "") -> None:
        super().__init__(title, " · ".join(filter(None, ["↑↓ scroll", keys, "Esc back"])))
        self._pane = PagePane(id="page")
        self.actions: dict[str, Callable[[], object]] = {}
        self.show(page)

    def compose(self) -> ComposeResult:
        with self.frame():
            yield self._pane

    def on_mount(self) -> None:
        self.set_focus(self._pane)

    def show(self, page: Page) -> None:
        self._pane.show(page)

    def action_take(self, key: str) -> None:
        if key in self.actions and self.is_active:
            self.dismiss()
            self.actions[key]()
