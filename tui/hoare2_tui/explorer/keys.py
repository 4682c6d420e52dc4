"""Every key, once. The bindings, the palette and the help page are all made from this table and the engine's."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from rich.text import Text

from hoare2.commands.table import COMMANDS
from hoare2.sessions.actions import HINTS
from hoare2.sessions.records import ALL
from hoare2.views.menu import ASKED
from hoare2_tui.explorer.appearance import HEADING, legend
from hoare2_tui.explorer.lines import BLANK, glossary


class Key(NamedTuple):
    key: str
    action: str
    name: str
    help: str


def _command(name: str, action: str = "") -> Key:
    entry = COMMANDS[name]
    return Key(entry.key, action or f"command('{name}')", name, entry.help)


KEYS = {
    "Look": (
        _command("next", "move('next')"),
        _command("previous", "move('previous')"),
        Key("]", "declaration(1)", "next declaration", "open the next declaration"),
        Key("[", "declaration(-1)", "previous declaration", "open the declaration before"),
        Key("/", "search", "search", "find text in the derivations; in the context pane, filter it"),
        _command("show", "show"),
        _command("facts"),
        _command("normal"),
        _command("smt", "query"),
        Key("d", "test", "test", "test the declaration by running it, and plot the two distributions"),
        Key("w", "warnings", "warnings", "read the errors and the warnings"),
    ),
    "Prove": (
        _command("rules", "rules"),
        _command("step"),
        _command("auto"),
        _command("reopen"),
        _command("solver", "solver"),
        Key("h", "hint", "hint", "add a hint to this goal, and retry"),
        Key("H", "hint('all ')", "hint all", "add a hint to the whole declaration"),
        _command("undo"),
        _command("redo"),
        _command("steps", "steps"),
        _command("write", "write"),
        _command("edit", "edit"),
        Key("c", "command('check')", "check", COMMANDS["check"].help),
    ),
    "Replay": (
        Key("space", "play", "play", "play or pause the recorded session"),
        _command("forward", "seek('forward')"),
        _command("back", "seek('back')"),
    ),
    "Explorer": (
        Key(":", "command_line", "command line", "type any command"),
        Key("escape", "escape", "cancel", "stop the solvers; or leave the zoom, the filter or the message"),
        Key("z", "zoom", "zoom", "give this pane the whole screen, or give it back"),
        Key("t", "app.switch_theme", "theme", "change between the dark and the light theme"),
        Key("o", "app.pick", "open a file", "choose another program"),
        Key("?", "help", "help", "list the keys, the hints and the commands"),
        _command("quit", "app.quit"),
    ),
}
ALL_KEYS = {key.name: key for keys in KEYS.values() for key in keys}

_MOVING = (
    ("↑ ↓ k j", "move, or scroll; also PgUp, PgDn, Home, End and the mouse"),
    ("← → Enter", "fold and unfold a step of the derivation"),
    ("Tab", "go to the next pane; in the source, Enter or a click selects the goal there"),
    ("1 to 9", "run the suggestion with that number in the goal pane"),
    ("ctrl+p", "search everything on this page by name"),
)


def spelled(key: str) -> str:
    return {"escape": "Esc", "space": "Space"}.get(key, key)


def hint_forms(prefix: str = "") -> list[tuple[str, str]]:
    return [(f"{hint.kind} {hint.arguments}", hint.help) for hint in HINTS.values() if hint.kind.startswith(prefix)]


def command_forms(prefix: str = "") -> list[tuple[str, str]]:
    return [(f"{c.name} {c.arguments}", c.help) for c in COMMANDS.values() if c.name.startswith(prefix)]


def guide(line: str, width: int) -> Iterator[Text]:
    """What the command, or the hint, that is being typed may be."""
    word, space, rest = line.lstrip().lower().partition(" ")
    hinting = word == "hint" and space
    forms = (
        hint_forms(rest.lstrip().removeprefix(f"{ALL} ").partition(" ")[0])
        if hinting
        else command_forms(word)
        if word
        else []
    )
    rule = rest.lstrip().partition(" ")[0]
    forms = [
        (name, f"takes {what.replace('`', '')}")
        for name, what in ASKED.items()
        if (word, rule) == ("apply", name.lower())
    ] or forms
    if forms:
        yield from glossary(forms, width, "cyan")


def help_page(width: int) -> Iterator[Text]:
    yield from (Text("Move", HEADING), *glossary(_MOVING, width))
    for group, keys in KEYS.items():
        yield from (BLANK, Text(group, HEADING), *glossary([(f"{spelled(k.key):9}", k.help) for k in keys], width))
    yield from (BLANK, Text("Marks", HEADING), Text("  ") + legend())
    yield Text("  ▸ folded  + added by this step  * used by the proof  ≠ differs between the runs")
    yield from (BLANK, Text("Hints, after h", HEADING), *glossary(hint_forms(), width, "cyan"))
    yield from (BLANK, Text("Commands, after :", HEADING), *glossary(command_forms(), width, "cyan"))
