"""What each key does on the main screen. All that touches a proof is a command line, run by the engine."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import ClassVar

from rich.text import Text
from textual.app import SuspendNotSupported
from textual.binding import Binding, BindingType

from hoare2.commands import table as commands
from hoare2.commands.completion import complete
from hoare2.sessions.fates import Fate
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Span
from hoare2.views.definitions import of_goal
from hoare2.views.menu import MenuEntry, foreseen, menu
from hoare2.views.suggestions import suggestions
from hoare2.workspace.workspace import Place, Workspace
from hoare2.workspace.writing import Writing
from hoare2_tui.explorer import keys, menus, pages
from hoare2_tui.explorer.appearance import FAINT
from hoare2_tui.explorer.background import Job
from hoare2_tui.explorer.board import Board
from hoare2_tui.explorer.dialogs import Menu, Reader
from hoare2_tui.explorer.editor import edit
from hoare2_tui.explorer.highlighting import code
from hoare2_tui.explorer.prompt import Prompt

_PLAY_SECONDS = 1.2
_OWN_VIEWS = ("edit", "help", "quit", "rules", "show", "smt", "steps")
"""Commands that, without an argument, do what their key does."""


class ProofScreen(Board):
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding({",": "comma"}.get(key.key, key.key), key.action) for key in keys.ALL_KEYS.values()),
        *(Binding(str(number), f"follow({number})") for number in range(1, 10)),
    ]

    def __init__(self, workspace: Workspace, unicode: bool) -> None:
        super().__init__(workspace, unicode)
        self.playing = bool(workspace.playback)
        self._history: list[str] = []
        self._sought = ""

    def on_mount(self) -> None:
        self._player = self.set_interval(_PLAY_SECONDS, self._play_on, pause=not self.playing)

    def _place(self) -> Place | None:
        """The selection, which from now on stays where it is."""
        try:
            place, _ = self.workspace.resolve()
        except InputError as error:
            self.say(error.message, True)
            return None
        self.workspace.select(place)
        return place

    def action_command(self, line: str, refused: Callable[[InputError], object] | None = None) -> None:
        self.hush()
        with suppress(InputError):
            if (command := commands.parse(line)).name == "write" and command.phrase.text.lower() in ("", "lemmas"):
                self.action_write(bool(command.phrase.text), command.where)
                return
        if line.strip() in _OWN_VIEWS:
            self.app.call_next(self.app.run_action, keys.ALL_KEYS[line.strip()].action, self)
        else:
            self.driver.run(line, lambda output: self._report(line, output), refused)

    def _report(self, line: str, output: str) -> None:
        if line.lower().split()[:1] == ["recall"]:
            hint = output.startswith("hint ")
            self._prompt("Take the step at this goal", "hint " * hint, output.removeprefix("hint "))
        elif line.lower().split()[:1] == ["show"]:
            self.app.push_screen(Reader(line, lambda width: [code(output)]))
        elif "\n" in output:
            self.redraw()
            self.app.push_screen(Reader(line, lambda width: map(Text, output.split("\n"))))
        else:
            self.say(output)

    def action_move(self, line: str) -> None:
        """A command that only moves. The panes show where to, so only a failure to move is worth words."""
        if self.workspace.unread and line in ("next", "previous"):
            self.fault = (self.fault + (1 if line == "next" else -1)) % len(self.workspace.errors)
            self.say("")
            return
        before = self.workspace.place
        self.driver.run(line, lambda output: self.say(output if self.workspace.place == before else ""))

    def action_declaration(self, offset: int) -> None:
        self.select_declaration(self.declarations.cursor + offset)

    def action_follow(self, number: int) -> None:
        if place := self._place():
            for suggestion in islice(suggestions(self.workspace, place), number - 1, number):
                self.action_command(suggestion.command)

    def action_rules(self) -> None:
        if place := self._place():
            workspace, dialog = self.workspace, Menu("Rules", "apply")
            advised = [suggestion.command for suggestion in suggestions(workspace, place)]
            proved, run = workspace.node(place).status == "proved", self.action_command
            self.app.push_screen(dialog)
            self.driver.ask_for(
                dialog,
                lambda job: menu(workspace, place, job.cancel),
                lambda entries: dialog.offer(*menus.rules(entries, advised, proved, run, self._ask_argument)),
            )

    def _ask_argument(self, entry: MenuEntry) -> None:
        """What search proposes, if it is left as it is, stays search's to choose after an edit."""
        proposed = entry.proposal if entry.premises else None
        self._prompt(
            f"Give {entry.rule} {entry.asks.replace('`', '')}", f"{entry.command} ", entry.proposal, None, proposed
        )

    def action_show(self) -> None:
        ask = partial(self._prompt, "Show a name", "show ")
        if place := self._place():
            dialog = Menu("Names", "type another")
            self.app.push_screen(dialog)
            self.driver.ask_for(
                dialog, lambda job: of_goal(self.workspace, place), lambda found: dialog.offer(*menus.names(found, ask))
            )

    def action_write(self, lemmas: bool = False, where: Span | None = None) -> None:
        """Nothing is written until its preview has been on the screen."""
        if not (place := self._place()):
            return
        workspace, dialog = self.workspace, Reader("Write into the source", keys="Enter write")

        def planned(job: Job) -> tuple[Writing, int]:
            declaration = (commands.place_at(workspace, where, place) if where else place).declaration
            more = 0 if lemmas else workspace.found_lemmas(declaration)
            return workspace.writing(declaration, lemmas, job.cancel), more

        def preview(plan: tuple[Writing, int]) -> None:
            writing, more = plan

            def write(job: Job) -> str:
                return commands.write(workspace, writing, job.cancel, job.progress)

            dialog.show(partial(pages.change, writing, more))
            dialog.actions["enter"] = partial(self.driver.write, write)
            dialog.actions |= {"l": partial(self.action_write, True, where)} if more else {}

        self.app.push_screen(dialog)
        self.driver.ask_for(dialog, planned, preview)

    def action_solver(self) -> None:
        if place := self._place():
            dialog = Menu("Retry with a solver", "run")
            dialog.offer(*menus.solvers(self.workspace, place, self.action_command, self._ask_solver))
            self.app.push_screen(dialog)

    def action_steps(self) -> None:
        if fates := list(self.workspace.fates.values()):
            dialog = Menu("Recorded steps", "go there", "d drop · r recall")
            dialog.offer(*menus.steps(fates, self.action_command, self._go_to))
            self.app.push_screen(dialog)
        else:
            self.say("nothing is recorded")

    def _go_to(self, fate: Fate) -> None:
        if fate.place:
            self.workspace.select(Place(*fate.place))
        self.say(fate.line)

    def _ask_solver(self) -> None:
        self._prompt("Retry with a solver", "solver ")

    def action_hint(self, scope: str = "") -> None:
        if place := self._place():
            self._prompt(f"Add a hint to all of {place.declaration.name}" if scope else "Add a hint", f"hint {scope}")

    def action_command_line(self) -> None:
        self._prompt("Command", "")

    def _prompt(
        self, title: str, verb: str, text: str = "", error: InputError | None = None, implied: str | None = None
    ) -> None:
        """Asks for the rest of a line. If the line is refused, the prompt comes back with the error in place.

        The verb alone means what it does with the text `implied`.
        """

        def submit(text: str) -> None:
            def refused(error: InputError) -> None:
                self._prompt(title, verb, text, error) if self.is_active else self.say(error.message, True)

            self._history.append(line := verb + text)
            if text == implied or text.strip():
                self.action_command(verb if text == implied else line, refused)

        def guide(text: str, width: int) -> Iterable[Text]:
            try:
                premises = foreseen(self.workspace, verb + text)
            except InputError as error:
                return [*keys.guide(verb + text, width), Text(error.message, FAINT)]
            return pages.premises(premises, width) if premises else keys.guide(verb + text, width)

        def completions(before: str) -> tuple[int, Sequence[str]]:
            start, names = complete(self.workspace, verb + before)
            return start - len(verb), names

        recorded = (step.text for step in self.workspace.steps.values() if step.guides)
        lines = [*(line for line in dict.fromkeys(recorded) if line not in self._history), *self._history]
        history = [line.removeprefix(verb) for line in lines if line.startswith(verb)]
        prompt = Prompt(title, verb or ":", submit, text, completions, guide, history)
        if error:
            typed = error.span and error.span.source.text == verb + text
            prompt.refuse(error.message, error.span.start - len(verb) if error.span and typed else None)
        self.app.push_screen(prompt)

    def action_search(self) -> None:
        if self.focused is self.context:
            self.app.push_screen(Prompt("Filter the context", "/", self._filter, self.filter))
        else:
            again = [Text(f"Enter alone finds `{self._sought}` again", FAINT)] * bool(self._sought)
            self.app.push_screen(Prompt("Find in the derivations", "/", self._find, guide=lambda text, width: again))

    def _filter(self, text: str) -> None:
        self.filter = text.strip()
        self.redraw()

    def _find(self, text: str) -> None:
        self._sought = text.strip() or self._sought
        if self._sought:
            self.action_move(f"find {self._sought}")

    def action_query(self) -> None:
        if place := self._place():
            name = f"{place.declaration.name}-{self.workspace.node(place).goal.span.line}.smt2"
            dialog = Reader("The query, in SMT-LIB", keys="w write to a file")
            dialog.actions["w"] = partial(self._prompt, "Save the query", "smt ", name)
            self.app.push_screen(dialog)
            self.driver.ask_for(
                dialog,
                lambda job: commands.query(self.workspace, place),
                lambda text: dialog.show(lambda width: (code(line, ".smt2") for line in text.splitlines())),
            )

    def action_test(self) -> None:
        if place := self._place():
            dialog = Reader(f"Running {place.declaration.name}, to look for inputs that refute its type")
            self.app.push_screen(dialog)
            self.driver.ask_for(dialog, partial(pages.trial, self.workspace, place), dialog.show)

    def action_warnings(self) -> None:
        self.app.push_screen(
            Reader(
                "Errors and warnings" if self.workspace.errors else "Warnings", partial(pages.warnings, self.workspace)
            )
        )

    def action_help(self) -> None:
        self.app.push_screen(Reader("Help", keys.help_page))

    def action_edit(self) -> None:
        workspace, error = self.workspace, next(iter(self.workspace.errors[self.fault :]), None)
        span = error.span if error else workspace.node().goal.span if workspace.derivations else None
        path, line = (span.source.path, span.line) if span and os.path.isfile(span.source.path) else (workspace.path, 1)
        try:
            with self.app.suspend():
                trouble = edit(path, line)
        except SuspendNotSupported:
            trouble = f"this terminal cannot be lent to an editor; edit {path}:{line}, and it is checked when saved"
        self.say(trouble or "", bool(trouble))

    def action_zoom(self) -> None:
        self.panes.toggle_class("zoomed")

    def action_escape(self) -> None:
        self._pause()
        if self.driver.cancel():
            unchecked = len(self.workspace.verdicts) < len(self.workspace.derivations)
            self.say("cancelled" + "; c checks the rest" * unchecked)
            return
        if self.panes.has_class("zoomed"):
            self.action_zoom()
        elif not self.hush():
            self.filter = ""
        self.redraw()

    def _pause(self) -> None:
        self.playing = False
        self._player.pause()

    def action_seek(self, direction: str) -> None:
        self._pause()
        self.action_command(direction)

    def action_play(self) -> None:
        if not self.workspace.playback:
            self.say("`hoare2 replay FILE --play` plays a recorded session")
        elif self.playing:
            self._pause()
            self.say("paused")
        else:
            self.playing = True
            self._player.reset()
            self._play_on()

    def _play_on(self) -> None:
        if self.playing and (playback := self.workspace.playback) and self.is_active and not self.driver.awaited:
            if playback[0] < playback[1]:
                self.action_command("forward")
            else:
                self._pause()
                self.say("this is the end of the session; , steps back" if playback[1] else "nothing is recorded")
