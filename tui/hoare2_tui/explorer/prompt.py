"""A line of input, with completion, a history, and errors in place."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import ClassVar

from rich.cells import cell_len
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.content import Content
from textual.widgets import Input, Label

from hoare2_tui.explorer.appearance import ERROR
from hoare2_tui.explorer.dialogs import Dialog
from hoare2_tui.explorer.panes import Note

_SHORT_GUIDE = 3  # a longer one lists the candidates itself


def _common_start(words: Sequence[str]) -> str:
    first, last = min(words), max(words)
    return next((first[:index] for index, letter in enumerate(first) if letter != last[index]), first)


class Prompt(Dialog):
    """It lies over the top of the screen, and leaves the goal and the context in view.

    `complete` gives the start of the last word before the cursor and its candidates, and `guide` the lines to
    show under a text, for a width.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "submit", priority=True),
        Binding("tab", "complete(1)", priority=True),
        Binding("shift+tab", "complete(-1)", priority=True),
        Binding("up", "recall(-1)", priority=True),
        Binding("down", "recall(1)", priority=True),
    ]

    def __init__(
        self,
        title: str,
        lead: str,
        submit: Callable[[str], object],
        text: str = "",
        complete: Callable[[str], tuple[int, Sequence[str]]] | None = None,
        guide: Callable[[str, int], Iterable[Text]] = lambda text, width: (),
        history: Sequence[str] = (),
    ) -> None:
        super().__init__(title, f"{'Tab complete · ' * bool(complete)}Enter run · Esc back")
        self._lead, self._submit, self._complete, self._guide = lead, submit, complete, guide
        self._history, self._recalled = [*history, text], len(history)
        self._input, self._notes = Input(text, select_on_focus=False, compact=True), Note(id="notes")
        self._input.cursor_blink = False
        self._start = 0
        self._candidates: Sequence[str] = ()
        self._cycled: int | None = None
        self._completed: str | None = None
        self._refusal: tuple[str, str, int | None] | None = None

    def refuse(self, message: str, column: int | None) -> None:
        """Until the text changes, an error shows under it, with a caret at a column counted from 0."""
        self._refusal = self._input.value, message, None if column is None else max(column, 0)

    def compose(self) -> ComposeResult:
        with self.frame():
            with Horizontal():
                yield Label(Content(self._lead))
                yield self._input
            yield self._notes

    def on_mount(self) -> None:
        self.set_focus(self._input)
        column = self._refusal[2] if self._refusal else None
        self._input.cursor_position = len(self._input.value) if column is None else column
        self.on_input_changed()

    @property
    def _before(self) -> str:
        return self._input.value[: self._input.cursor_position]

    def _look_up(self) -> None:
        if self._complete and self._input.value != self._completed:
            self._start, self._candidates = self._complete(self._before)
            self._cycled = self._completed = None

    def on_input_changed(self) -> None:
        self._look_up()
        self._notes.show(self._page)

    def _page(self, width: int) -> Iterator[Text]:
        if self._refusal and self._refusal[0] == self._input.value:
            text, message, column = self._refusal
            if column is not None and cell_len(self._lead + text) < width:
                yield Text(" " * cell_len(self._lead + text[:column]) + "^", ERROR)
            yield Text(message, ERROR)
            return
        guide = list(self._guide(self._input.value, width))
        naming = " " in self._input.value.strip() and self._start < len(self._before)
        roomy = len(guide) <= _SHORT_GUIDE and not self._before.endswith(")")
        if self._candidates and (roomy or self._cycled is not None or naming):
            names = [Text(name, "reverse" if i == self._cycled else "cyan") for i, name in enumerate(self._candidates)]
            offered = Text("  ").join(names[max(0, (self._cycled or 0) - 3) :][:40])
            offered.truncate(width, overflow="ellipsis")
            yield offered
        yield from guide

    def action_complete(self, step: int) -> None:
        """Extends the word as far as all candidates agree, and then goes through them."""
        self._look_up()
        if not (candidates := self._candidates):
            return
        before, start, common = self._before, self._start, _common_start(candidates)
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

    def action_submit(self) -> None:
        self.action_leave()
        self._submit(self._input.value)
