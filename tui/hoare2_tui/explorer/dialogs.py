"""The three kinds of dialog: a menu with a preview, a line of input, and a page to read. Esc leaves each."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import ClassVar, NamedTuple

from rich.text import Text
from textual import events, on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Horizontal
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Input, Label

from hoare2.syntax.diagnostics import harmless
from hoare2_tui.explorer.appearance import ERROR, FAINT, HEADING
from hoare2_tui.explorer.panes import ListPane, Page, PagePane


class Dialog(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "leave")]

    def __init__(self, title: str, keys: str) -> None:
        super().__init__()
        self._heading, self._keys = title, keys

    def frame(self) -> Container:
        frame = Container(id="frame")
        frame.border_title, frame.border_subtitle = Content(harmless(self._heading)), Content(self._keys)
        return frame

    def action_leave(self) -> None:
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


class Menu(Dialog):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("q", "leave")]

    def __init__(self, title: str, verb: str, choices: Sequence[Choice], first: int = 0) -> None:
        super().__init__(title, f"↑↓ choose · Enter {verb} · Tab scroll the preview · Esc back")
        self._lines: list[Choice | str] = []
        for index, choice in enumerate(choices):
            if choice.group and (index == 0 or choice.group != choices[index - 1].group):
                self._lines.append(choice.group)
            if index == first:
                self._first = len(self._lines)
            self._lines.append(choice)
        self._list, self._preview = ListPane(id="choices"), PagePane(id="preview")

    def compose(self) -> ComposeResult:
        with self.frame():
            yield self._list
            yield self._preview

    def on_mount(self) -> None:
        entries = [Text(line, HEADING) if isinstance(line, str) else Text(" ") + line.label for line in self._lines]
        self._list.styles.width = max(entry.cell_len for entry in entries) + 3
        self._list.fill(entries, self._first, (i for i, line in enumerate(self._lines) if isinstance(line, str)))
        self._show()

    @on(ListPane.Moved)
    def _show(self) -> None:
        if isinstance(choice := self._lines[self._list.cursor], Choice):
            self._preview.show(choice.preview)

    @on(ListPane.Chosen)
    def _take(self) -> None:
        if isinstance(choice := self._lines[self._list.cursor], Choice) and choice.action and self.is_active:
            self.dismiss()
            choice.action()


class Reader(Dialog):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("q,question_mark", "leave"), Binding("w", "save")]

    def __init__(self, title: str, page: Page, save: Callable[[], object] | None = None) -> None:
        super().__init__(title, f"↑↓ scroll · {'w write to a file · ' * bool(save)}Esc back")
        self._page, self._save = page, save

    def compose(self) -> ComposeResult:
        with self.frame():
            yield PagePane(id="page")

    def on_mount(self) -> None:
        self.query_one(PagePane).show(self._page)

    def action_save(self) -> None:
        if self._save and self.is_active:
            self.dismiss()
            self._save()


class Prompt(Dialog):
    """A line at the foot of the screen, which leaves the goal in view. It stays until its text is accepted.

    `submit` ends by calling `action_leave` or `refuse`, now or later. `complete` gives the start of the last
    word before the cursor and its candidates, and `guide` the lines to show under the text.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("tab", "complete(1)", priority=True),
        Binding("shift+tab", "complete(-1)", priority=True),
        Binding("up", "recall(-1)"),
        Binding("down", "recall(1)"),
    ]

    def __init__(
        self,
        title: str,
        lead: str,
        submit: Callable[[Prompt, str], object],
        *,
        text: str = "",
        complete: Callable[[str], tuple[int, Sequence[str]]] | None = None,
        guide: Callable[[str], Sequence[Text]] = lambda text: (),
        history: Sequence[str] = (),
    ) -> None:
        super().__init__(title, f"{'Tab complete · ' * bool(complete)}Enter run · Esc back")
        self._lead, self._submit, self._complete, self._guide = lead, submit, complete, guide
        self._history, self._recalled = [*history, text], len(history)
        self._input, self._notes = Input(text, select_on_focus=False, compact=True), PagePane(id="notes")
        self._input.cursor_blink = self._notes.can_focus = False
        self._start = 0
        self._candidates: Sequence[str] = ()
        self._cycled: int | None = None
        self._completed: str | None = None

    def compose(self) -> ComposeResult:
        with self.frame():
            with Horizontal():
                yield Label(Content(self._lead))
                yield self._input
            yield self._notes

    def on_mount(self) -> None:
        self._typed()

    @property
    def _before(self) -> str:
        return self._input.value[: self._input.cursor_position]

    def _look_up(self) -> None:
        if self._complete and self._input.value != self._completed:
            self._start, self._candidates = self._complete(self._before)
            self._cycled = self._completed = None

    @on(Input.Changed)
    def _typed(self) -> None:
        self._look_up()
        names = [Text(name, "reverse" if i == self._cycled else "cyan") for i, name in enumerate(self._candidates)]

        def page(width: int) -> list[Text]:
            offered = Text("  ").join(names[max(0, (self._cycled or 0) - 3) :][:40])
            offered.truncate(width, overflow="ellipsis")
            return [*[offered] * bool(names), *self._guide(self._input.value)]

        self._notes.show(page)

    def action_complete(self, step: int) -> None:
        """Extends the word as far as all candidates agree, and then goes through them."""
        self._look_up()
        if not (candidates := self._candidates):
            return
        before, start, common = self._before, self._start, os.path.commonprefix(list(candidates))
        if len(candidates) == 1:
            word = common + " "
        elif self._cycled is None and len(common) > len(before) - start:
            word = common
        else:
            self._cycled = (min(step, 0) if self._cycled is None else self._cycled + step) % len(candidates)
            word = candidates[self._cycled]
        self._input.replace(word, start, len(before))
        self._completed = None if self._cycled is None else self._input.value

    def action_recall(self, step: int) -> None:
        self._history[self._recalled] = self._input.value
        self._recalled = max(0, min(self._recalled + step, len(self._history) - 1))
        self._input.value = self._history[self._recalled]
        self._input.action_end()

    @on(Input.Submitted)
    def _entered(self) -> None:
        if self.is_active:
            self._submit(self, self._input.value)

    def note(self, message: str) -> None:
        self._notes.show(lambda width: [Text(message, FAINT)])

    def refuse(self, message: str, column: int | None = None) -> None:
        """Shows an error under the text, which is kept, with a caret and the cursor at a column counted from 0."""
        lines = [Text(message, ERROR)]
        if column is not None:
            self._input.cursor_position = column = max(0, min(column, len(self._input.value)))
            if (indent := len(self._lead) + column) < self._notes.room.width and not self._input.scroll_offset.x:
                lines.insert(0, Text(" " * indent + "^", ERROR))
        self._notes.show(lambda width: lines)
