"""`hoare2 shell`, `hoare2 replay` and `hoare2 export`: the explorer's engine without its screen."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import partial
from threading import Event

from hoare2 import readers
from hoare2.commands import table as commands
from hoare2.commands.completion import complete
from hoare2.report import require_solvers
from hoare2.sessions.arguments import choice, typed
from hoare2.sessions.traces import not_found
from hoare2.solvers import Cancelled
from hoare2.syntax.diagnostics import InputError, counted, excerpt, harmless, render
from hoare2.threads import deeply, start
from hoare2.views import listings
from hoare2.views.leads import try_out
from hoare2.views.panes import summary
from hoare2.workspace.workspace import Place, Workspace
from hoare2_tui.checking import prover_for, session_of
from hoare2_tui.failures import BAD_INPUT, BROKEN


def _using(options: Namespace, work: Callable[[Workspace], int]) -> int:
    session = session_of(options.file, options)
    with closing(prover_for(options)) as prover:
        prover.warm()
        try:
            workspace = deeply(partial(Workspace, options.file, prover, options.search_path, session, options.manual))
        except InputError as first:
            print("\n".join(map(render, deeply(partial(readers.errors, first, options.search_path)))), file=sys.stderr)
            return BAD_INPUT
        with closing(workspace):
            workspace.notation = workspace.notation._replace(unicode=(sys.stdout.encoding or "").lower() == "utf-8")
            return work(workspace)


def _exit_status(workspace: Workspace, options: Namespace) -> int:
    require_solvers(workspace.derivations.values())
    status = deeply(workspace.report).exit_status(options.allow_assume)
    return status or int(options.strict and bool(workspace.warnings))


def _warn(workspace: Workspace, told: set[str]) -> None:
    for warning in workspace.warnings:
        if warning not in told:
            told.add(warning)
            text = warning if ": warning: " in warning else f"warning: {warning}"
            print("\n".join(map(harmless, text.split("\n"))), file=sys.stderr)


def _misses_session(options: Namespace) -> bool:
    """Warns if a session that is only to be read is not there."""
    warnings = not_found(options.session) if options.session else []
    for warning in warnings:
        print(f"warning: {harmless(warning)}", file=sys.stderr)
    return bool(warnings)


def _interruptibly(work: Callable[[Event], str]) -> str:
    """On a terminal, ctrl+c cancels the work, and the shell goes on."""
    cancel, finished = Event(), Event()
    outcome: list[str | Exception] = []

    def run() -> None:
        try:
            outcome.append(work(cancel))
        except Exception as error:
            outcome.append(error)
        finished.set()

    start(run)
    while not finished.is_set():
        try:
            finished.wait()
        except KeyboardInterrupt:
            cancel.set()
            if not sys.stdin.isatty():
                raise
    if isinstance(outcome[0], Exception):
        raise outcome[0]
    return outcome[0]


def _lines(workspace: Workspace) -> Iterator[str]:
    if not sys.stdin.isatty():
        yield from (line.decode("utf-8-sig", "replace").rstrip("\r\n") for line in sys.stdin.buffer)
        return
    with suppress(ImportError):
        import readline

        def completer(stem: str, index: int) -> str | None:
            before = readline.get_line_buffer()[: readline.get_endidx()]
            first, names = complete(workspace, before)
            return before[len(before) - len(stem) : first] + names[index] if index < len(names) else None

        readline.set_completer_delims(" ")
        readline.set_completer(completer)
        readline.parse_and_bind("bind ^I rl_complete" if _is_libedit(readline) else "tab: complete")
    print("`help` lists the commands.")
    while True:
        try:
            yield input("hoare2> ")
        except KeyboardInterrupt:
            print()
        except EOFError:
            print()
            return


def _offer(line: str) -> bool:
    """Puts a line on the next prompt, where it can be edited, and tells whether that can be done."""
    readline = sys.modules.get("readline") if sys.stdin.isatty() else None
    if readline is None:
        return False

    def fill() -> None:
        readline.insert_text(line)
        readline.set_startup_hook()

    readline.add_history(line)
    readline.set_startup_hook(fill)
    return not _is_libedit(readline)


def _is_libedit(readline: object) -> bool:
    """macOS's Python is built on libedit, which binds keys in other words, and may not fill a prompt."""
    return "libedit" in (readline.__doc__ or "")


def _obey(workspace: Workspace, line: str, quietly: bool = False) -> bool:
    """Runs one line, and says whether to go on."""
    try:
        command = commands.parse(line)
        output = _interruptibly(lambda cancel: commands.run(workspace, command, cancel))
    except InputError as error:
        print(f"error: {harmless(error.message)}", file=sys.stderr)
        if error.span:
            print(excerpt(error.span), file=sys.stderr)
        return True
    except Cancelled:
        print("cancelled", file=sys.stderr)
        return True
    if output and not quietly and not (command.name == "recall" and _offer(output)):
        print(output)
    if command.name == "edit" and sys.stdin.isatty():
        from hoare2_tui.explorer.editor import edit

        span = workspace.node().goal.span
        if trouble := edit(span.source.path, span.line):
            print(f"error: {harmless(trouble)}", file=sys.stderr)
    return command.name != "quit"


def shell(options: Namespace) -> int:
    def converse(workspace: Workspace) -> int:
        told: set[str] = set()
        _obey(workspace, "check", quietly=not sys.stdin.isatty())
        _warn(workspace, told)
        for line in _lines(workspace):
            if workspace.edited():
                _obey(workspace, "reload")
            if line.strip() and not line.lstrip().startswith("#") and not _obey(workspace, line):
                break
            _warn(workspace, told)
        if workspace.edited():
            _obey(workspace, "reload")
        return _exit_status(workspace, options)

    return _using(options, converse)


def replay(options: Namespace) -> int:
    def report(workspace: Workspace) -> int:
        deeply(workspace.check)
        if options.drop:
            try:
                line = commands.parse(" ".join(["drop", *map(str, options.drop)]))
                print(deeply(lambda: commands.run(workspace, line)))
            except InputError as error:
                raise InputError(None, error.message.replace("`steps`", "`hoare2 replay`"), options.file) from None
        steps, stale = workspace.fates, workspace.stale
        for fate in steps.values():
            print(fate.line)
        for declaration in workspace.declarations:
            print(harmless(summary(workspace, declaration)))
        misfits = f", {len(stale)} stale" if stale else ""
        print(f"{counted(len(steps), 'recorded step')}{misfits}; {listings.tally(workspace)}")
        _warn(workspace, {fate.warning for fate in stale.values()})
        status = _exit_status(workspace, options)
        if options.drop and workspace.session.trouble:
            return BROKEN
        return max(status, int(_misses_session(options) and options.strict))

    return _using(options, report)


def export(options: Namespace) -> int:
    from hoare2.views.export import export as exported

    def write(workspace: Workspace) -> int:
        try:
            declaration = workspace.named[choice(typed(options.name), workspace.named, "declaration")]
        except InputError as error:
            raise InputError(None, error.message, options.file) from None
        if options.format != "text":
            workspace.notation = workspace.notation._replace(unicode=True)
        deeply(workspace.check)
        _warn(workspace, set())
        _misses_session(options)
        require_solvers(workspace.derivations.values())
        deeply(lambda: try_out(workspace, Place(declaration)))
        sys.stdout.write(deeply(lambda: exported(workspace, declaration, options.format)))
        return 0 if workspace.status(declaration) == "verified" else 1

    return _using(options, write)
