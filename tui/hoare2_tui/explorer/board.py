"""The five panes of one workspace, and the lines around them, kept in step with its selection."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Container
from textual.screen import Screen

from hoare2.kernel.derivation import Derivation
from hoare2.printing.notation import Notation
from hoare2.syntax.diagnostics import render
from hoare2.syntax.source import Span
from hoare2.views.context import context_view, facts_used
from hoare2.views.leads import try_out, worth_trying
from hoare2.workspace.viewpoint import PENDING
from hoare2.workspace.workspace import Place, Workspace
from hoare2_tui.explorer import pages, status
from hoare2_tui.explorer.appearance import ERROR, FAINT, mark
from hoare2_tui.explorer.background import Job
from hoare2_tui.explorer.bars import Bar
from hoare2_tui.explorer.driver import Driver
from hoare2_tui.explorer.outline import Fold
from hoare2_tui.explorer.panes import ListPane, Note, PagePane
from hoare2_tui.explorer.source import SourcePane
from hoare2_tui.explorer.tree import TreePane

_TICK_SECONDS = 0.05


class Board(Screen[None]):
    AUTO_FOCUS = "#derivation"

    def __init__(self, workspace: Workspace, unicode: bool) -> None:
        super().__init__()
        self.workspace, self.driver = workspace, Driver(workspace, self, self.say)
        self.filter = ""
        self.playing = False
        self._message = Text()
        self._folds: defaultdict[str, Fold] = defaultdict(Fold)
        self._shown: tuple[Derivation, Notation, str] | None = None
        self._listed: tuple[object, object] = None, None
        self._changed = self._busy = False
        self._inquiry: tuple[Derivation, Job] | None = None
        self._trial: tuple[tuple[Derivation, Place], Job] | None = None
        self.fault = 0
        """Which of the file's errors is selected."""

        self._header, self._footer = Bar("header"), Bar("footer")
        self._problem, self._status = Note(id="problem"), Note(id="status")
        self.declarations = ListPane("Declarations", "declarations", self._declaration_moved, self._declaration_chosen)
        self.derivation = TreePane(self._node_moved)
        self.source = SourcePane(chosen=self._source_chosen)
        self.goal, self.context = PagePane("Goal", "goal"), PagePane("Context", "context")
        self.panes = Container(self.declarations, self.derivation, self.source, self.goal, self.context, id="panes")
        workspace.notation = workspace.notation._replace(unicode=unicode)
        workspace.on_change = lambda: setattr(self, "_changed", True)

    def compose(self) -> ComposeResult:
        yield from (self._header, self._problem, self.panes, self._status, self._footer)

    def on_mount(self) -> None:
        self.set_focus(self.derivation)
        self.redraw()
        self.set_interval(_TICK_SECONDS, self._tick)
        self.driver.check()

    def on_unmount(self) -> None:
        self.driver.close()

    def on_resize(self) -> None:
        self._show_status()

    def say(self, message: str, error: bool = False) -> None:
        self._message = Text(message, ERROR if error else "")
        self.redraw()

    def hush(self) -> bool:
        """Takes the message away, and tells whether there was one."""
        message, self._message = self._message, Text()
        return bool(message)

    def _declaration_moved(self) -> None:
        self.select_declaration(self.declarations.cursor)

    def _declaration_chosen(self) -> None:
        self.set_focus(self.derivation)

    def select_declaration(self, index: int) -> None:
        if declarations := self.workspace.declarations:
            self.workspace.select(Place(declarations[index % len(declarations)]))
            self.say("")

    def _node_moved(self) -> None:
        if place := self.workspace.place:
            self.workspace.select(place._replace(path=self.derivation.path))
            self.say("")

    def _source_chosen(self, span: Span, precise: bool) -> None:
        if span.source is self.workspace.program.source:
            self.driver.run(f"at {span.line}" + f":{span.column}" * precise, lambda _: self.say(""))
        elif not self.workspace.unread:
            self.say("this is another file; only a place in the program's own selects a goal")

    def _tick(self) -> None:
        self.driver.watch()
        if self._changed:
            self.redraw()
        elif self._busy or self.driver.awaited:
            self._show_status()
        self._inquire()
        self._try_out()

    def _inquire(self) -> None:
        """Finds out which facts a proof used, while the selection rests on it."""
        node, workspace = self._shown and self._shown[0], self.workspace
        if self._inquiry and self._inquiry[0] is not node:
            self._inquiry[1].cancel.set()
            self._inquiry = None
        if node and node.status == "proved" and node.attempts and not self._inquiry:
            place = workspace.place
            job = self.driver.ask(
                "finding the facts that the proof used",
                lambda job: facts_used(workspace, place, job.cancel),
                lambda _: self.redraw(),
            )
            self._inquiry = node, job

    def _try_out(self) -> None:
        """Tries moves on a stuck goal, while the selection rests on it."""
        workspace = self.workspace
        place, derivation = workspace.resolve() if workspace.derivations and not workspace.unread else (None, None)
        if self._trial and self._trial[0] != (derivation, place):
            self._trial[1].cancel.set()
            self._trial = None
        if place and derivation and not self._trial and worth_trying(workspace, place):
            job = self.driver.try_out(lambda job: try_out(workspace, place, job.cancel), lambda _: self.redraw())
            self._trial = (derivation, place), job

    def redraw(self) -> None:
        self._changed, workspace = False, self.workspace
        self._show_status()
        self.fault = self.fault if self.fault < len(workspace.errors) else 0
        if workspace.error or self._problem.display:
            self._problem.display = bool(workspace.error) and not workspace.unread
            self._problem.show(lambda width: self._refusal())
        if workspace.unread != self.panes.has_class("unread"):
            self.panes.set_class(workspace.unread, "unread")
            self.set_focus(self.goal if workspace.unread else self.derivation)
        if workspace.unread:
            self._show_errors()
            return
        if not workspace.derivations:
            self._show_nothing()
            return
        place, derivation = workspace.resolve()
        self._show_declarations(place)
        node = derivation.at(place.path)
        shown = node, workspace.notation, self.filter
        same, self._shown = shown == self._shown, shown
        self.derivation.entitle(f"Derivation · {place.declaration.name}")
        self.derivation.show(derivation, self._folds[place.declaration.name], place.path, workspace.notation)
        self.source.show(node.goal.span)
        solving = node.status == "open" and workspace.solving(place.declaration)
        self.goal.entitle(f"Goal · {'solver error' if node.status == 'error' else PENDING if solving else node.status}")
        self.goal.show(partial(pages.goal_page, workspace, place), same)
        self.context.entitle(f"Context · /{self.filter}" if self.filter else "Context")
        self.context.show(lambda width: pages.context_page(context_view(workspace, place, self.filter), width), same)

    def _show_declarations(self, place: Place) -> None:
        workspace = self.workspace
        cursor = workspace.declarations.index(place.declaration)
        if self._listed[0] is workspace.verdicts and self._listed[1] is workspace.cautions:
            self.declarations.point(cursor)
            return
        self._listed = workspace.verdicts, workspace.cautions
        entries = [
            Text.assemble(mark(workspace.status(d)), " ", name, (" (!)" * bool(workspace.cautions_about(d)), "yellow"))
            for name, d in workspace.named.items()
        ]
        self.declarations.fill(entries, cursor)

    def _show_errors(self) -> None:
        errors, self._shown = self.workspace.errors, None
        if errors and (span := errors[self.fault].span):
            self.source.show(span)
        self.goal.entitle(f"Error {self.fault + 1} of {len(errors)}")
        self.goal.show(partial(pages.errors, [*errors[self.fault :], *errors[: self.fault]]))

    def _show_nothing(self) -> None:
        self._shown = None
        self.declarations.fill([])
        self.goal.entitle("Goal")
        self.derivation.clear()
        self.source.show(Span(self.workspace.program.source, 0, 0))
        self.goal.show(
            lambda width: [Text("Nothing to prove: this file has no let, relate, def or lemma. e edits it.")]
        )
        self.context.show(lambda width: ())

    def _refusal(self) -> Iterator[Text]:
        if error := self.workspace.error:
            heading, *excerpt = render(error).split("\n")
            yield from (Text(heading, ERROR), *map(Text, excerpt))
            more = f"w lists all {count} errors. " if (count := len(self.workspace.errors)) > 1 else ""
            yield Text(f"{more}Below is the last version that could be read. e edits the file.", FAINT)

    def _show_status(self) -> None:
        self._busy = bool(self.driver.awaited)
        self._header.show(status.verdicts(self.workspace), status.settings(self.workspace))
        self._footer.show(*status.footer(status.mode(self.workspace), self.playing, self.app.size.width))
        line = status.progress(self.driver.awaited, self._message) or self._message
        self._status.show(lambda width: [line or status.advice(self.workspace, width)])
