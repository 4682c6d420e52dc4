"""Every command, once. Keys, the `:` line, the palette and the shell all run these."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from threading import Event
from typing import NamedTuple

from hoare2.kernel.goals import Obligation
from hoare2.kernel.rule import RULES
from hoare2.sessions.actions import HINTS, Progress
from hoare2.sessions.arguments import choice, first_word, typed, whole_number
from hoare2.sessions.fates import AT_FAULT, STALE, Fate
from hoare2.sessions.placement import unproved
from hoare2.sessions.records import ALL, Step
from hoare2.syntax.diagnostics import InputError, counted, harmless, render
from hoare2.syntax.source import Span
from hoare2.views import listings
from hoare2.views.context import context_view, facts_used
from hoare2.views.definitions import meanings, of_goal
from hoare2.views.leads import try_out
from hoare2.views.menu import menu
from hoare2.views.panes import attempt_line, goal_view, row, summary
from hoare2.workspace.places import Place, following, located, rule_path
from hoare2.workspace.workspace import Workspace
from hoare2.workspace.writing import Writing


class Call(NamedTuple):
    workspace: Workspace
    name: str
    phrase: Span
    at: Place | None
    cancel: Event | None
    progress: Progress | None


class Entry(NamedTuple):
    name: str
    arguments: str
    key: str
    """In the explorer."""

    help: str
    work: Callable[[Call], Iterable[str]]
    solves: bool = False
    """Whether it may wait for a solver."""


class Command(NamedTuple):
    name: str
    phrase: Span
    where: Span | None = None
    """The place that `at` gives it."""

    @property
    def solves(self) -> bool:
        return COMMANDS[self.name].solves


def parse(line: str) -> Command:
    """Raises InputError, whose span is a part of the line."""
    return _parsed(typed(line))


def _parsed(line: Span) -> Command:
    word, rest = first_word(line)
    entry = COMMANDS[choice(word, COMMANDS, "command")]
    where, then = first_word(rest)
    if entry.name == "at" and then.text:
        return _parsed(then)._replace(where=where)
    if rest.text and not entry.arguments:
        raise InputError(rest, f"`{entry.name}` takes no argument")
    if not rest.text and entry.arguments[:1].isalpha():
        raise InputError(rest, f"write `{entry.name} {entry.arguments}`")
    return Command(entry.name, rest)


def run(
    workspace: Workspace,
    command: Command,
    cancel: Event | None = None,
    progress: Progress | None = None,
    at: Place | None = None,
) -> str:
    """Runs it at a place, by default the selection, and gives what to print. Raises InputError or Cancelled."""
    at = place_at(workspace, command.where, at) if command.where else at
    lines = COMMANDS[command.name].work(Call(workspace, command.name, command.phrase, at, cancel, progress))
    return "\n".join(harmless(part) for line in lines for part in line.split("\n"))


def query(workspace: Workspace, place: Place | None = None) -> str:
    """The SMT-LIB text of the attempt that decided an obligation, or else of the last, or else of the first to be."""
    node = workspace.node(place)
    if not isinstance(node.goal, Obligation):
        raise InputError(None, "only an obligation has a query; `next` finds one, and `auto` makes them")
    attempts = sorted(node.attempts, key=lambda attempt: attempt.result == node.status)
    return next((a.script for a in reversed(attempts) if a.script), "") or workspace.prover.script(
        node.goal, workspace.usable
    )


def _moved(call: Call, place: Place | None, otherwise: str = "") -> list[str]:
    if place is None:
        return [otherwise]
    call.workspace.select(place)
    return [listings.position(call.workspace)]


def place_at(workspace: Workspace, word: Span, start: Place | None) -> Place:
    return located(workspace.derivations, workspace.program.source, workspace.resolve(start)[0], word)


def _up(call: Call) -> list[str]:
    place, _ = call.workspace.resolve(call.at)
    if not place.path:
        raise InputError(None, f"this is the root of {place.declaration.name}")
    return _moved(call, place._replace(path=place.path[:-1]))


def _down(call: Call) -> list[str]:
    place, derivation = call.workspace.resolve(call.at)
    if not (count := len(derivation.at(place.path).premises)):
        raise InputError(None, "this goal has no premise")
    number = whole_number(call.phrase, "a premise here", count) if call.phrase.text else 1
    return _moved(call, place._replace(path=(*place.path, number - 1)))


def _open(call: Call) -> list[str]:
    named = call.workspace.named
    return _moved(call, Place(named[choice(call.phrase, named, "declaration")]))


def _next(call: Call) -> list[str]:
    place, _ = call.workspace.resolve(call.at)
    found = following(call.workspace.derivations, place, backwards=call.name == "previous")
    return _moved(call, found, "every goal is proved")


def _find(call: Call) -> list[str]:
    workspace, wanted = call.workspace, call.phrase.text.casefold()
    found = following(
        workspace.derivations,
        workspace.resolve(call.at)[0],
        lambda node: wanted in str(row(node, workspace.notation)).casefold(),
    )
    return _moved(call, found, f"no step shows `{call.phrase.text}`")


def _goal(call: Call) -> Iterable[str]:
    try_out(call.workspace, call.at, call.cancel)
    return listings.goal(goal_view(call.workspace, call.at))


def _show(call: Call) -> Iterable[str]:
    found = meanings(call.workspace, call.phrase, call.at) if call.phrase.text else of_goal(call.workspace, call.at)
    return list(listings.meanings(found)) or ["this goal names nothing; `show NAME` takes any name"]


def _facts(call: Call) -> list[str]:
    call.workspace.folding = not call.workspace.folding
    return [f"facts that only restate the type of a call are {'folded' if call.workspace.folding else 'shown'}"]


def _context(call: Call) -> Iterable[str]:
    facts_used(call.workspace, call.at, call.cancel)
    return list(listings.context(context_view(call.workspace, call.at, call.phrase.text))) or ["nothing is in it"]


def _normal(call: Call) -> list[str]:
    notation = call.workspace.notation = call.workspace.notation._replace(normal=not call.workspace.notation.normal)
    return [f"types are shown {'in normal form' if notation.normal else 'as written'}"]


def _smt(call: Call) -> list[str]:
    text, path = query(call.workspace, call.at), call.phrase.text
    if not path:
        return [text.rstrip("\n")]
    try:
        with open(path, "x", encoding="utf-8") as file:
            file.write(text)
    except (OSError, ValueError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise InputError(call.phrase, f"the query cannot be saved there ({reason}); name a new file") from None
    return [f"the query is saved in {path}"]


def _act(call: Call) -> list[str]:
    """One of the actions that a session records. The selection moves on to what is left to do."""
    workspace, selected = call.workspace, call.workspace.place
    place, derivation = workspace.resolve(call.at)
    if call.at and call.at.path != place.path:
        raise InputError(None, "that goal is no longer in the proof")
    path = place.path
    if call.name == "apply":
        path = rule_path(derivation, path, choice(first_word(call.phrase)[0], RULES, "rule"))
    elif call.name == "solver":
        path = next((p for p, leaf in unproved(derivation, path) if isinstance(leaf.goal, Obligation)), path)
    workspace.select(selected or place)
    word, rest = first_word(call.phrase)
    if call.name == "hint" and word.text.lower() == ALL:
        path = ()
        new, step = workspace.hint_all(rest, place.declaration, call.cancel, call.progress)
    else:
        new, step = workspace.act(call.name, call.phrase, place._replace(path=path), call.cancel, call.progress)
    if step is None and not (new.attempts and call.name in ("solver", "step")):
        stuck = call.name in ("step", "auto") and new.status == "open" and not new.rule
        return ["search has no rule for this goal; see `rules`" if stuck else "that changes nothing here"]
    place, derivation = workspace.resolve(place._replace(path=path))
    if selected and workspace.place == workspace.resolve(selected)[0]:
        left = [p for p, _ in unproved(derivation) if call.name != "solver"]
        workspace.select(place._replace(path=next((p for p in left if p >= path), left[0] if left else path)))
    subject = "the declaration" if step and step.whole else new.rule or "the goal"
    outcome = attempt_line(new.attempts[-1]) if new.attempts else f"{subject}: {new.status}"
    broke = any(fate.step is step and fate.kind == AT_FAULT for fate in workspace.fates.values())
    advice = ". It was proved without this step, and `check` now fails: `undo` takes it back" * broke
    return [f"{outcome}. {summary(workspace, place.declaration)}{advice}"]


def _travel(call: Call) -> list[str]:
    workspace, playing = call.workspace, call.name in ("forward", "back")
    if playing and not workspace.playback:
        raise InputError(None, "`forward` and `back` move through `hoare2 replay --play`; here use `undo` and `redo`")
    entry = workspace.travel(call.name in ("redo", "forward"), call.cancel, call.progress)
    what = (
        f"`{entry.text}` in {entry.declaration}"
        if isinstance(entry, Step)
        else f"the dropping of {counted(len(entry.steps), 'step')}"
    )
    stale = [f" (stale: {found.detail})" for found in workspace.stale.values() if found.step is entry]
    done = {"undo": "undid", "redo": "redid", "forward": "played", "back": "took back"}[call.name]
    return [f"{done} {what}{''.join(stale)}. {listings.tally(workspace)}"]


def _forget(call: Call) -> list[str]:
    kinds = [fate.kind for fate in call.workspace.forget(call.cancel, call.progress)]
    stale, idle = kinds.count(STALE), len(kinds) - kinds.count(STALE)
    parts = [counted(stale, "stale step")] if stale or not idle else []
    parts += [f"{counted(idle, 'step')} not needed"] if idle else []
    return [f"forgot {' and '.join(parts)}"]


def _numbered(workspace: Workspace, word: Span) -> Fate:
    """The recorded step with this number."""
    fates = {str(number): fate for number, fate in workspace.fates.items()}
    if word.text not in fates:
        advice = "`steps` lists them" if fates else "nothing is recorded"
        raise InputError(word, f"there is no recorded step {word.text}; {advice}")
    return fates[word.text]


def _drop(call: Call) -> list[str]:
    steps, rest = {}, call.phrase
    while rest.text:
        word, rest = first_word(rest)
        steps[word.text] = _numbered(call.workspace, word).step
    call.workspace.drop(list(steps.values()), call.cancel, call.progress)
    dropped = ", ".join(f"`{step.text}` in {step.declaration}" for step in steps.values())
    return [f"dropped {dropped}. {listings.tally(call.workspace)}"]


def _recall(call: Call) -> list[str]:
    return [_numbered(call.workspace, call.phrase).step.text]


def _write(call: Call) -> list[str]:
    workspace, lemmas = call.workspace, bool(call.phrase.text and choice(call.phrase, ["lemmas"], "option"))
    declaration = workspace.resolve(call.at)[0].declaration
    writing = workspace.writing(declaration, lemmas, call.cancel)
    found = 0 if lemmas else workspace.found_lemmas(declaration)
    more = [f"`write lemmas` also writes {counted(found, 'lemma')} that search found"] * bool(found)
    return [*writing.change, write(workspace, writing, call.cancel, call.progress), *writing.account, *more]


def write(workspace: Workspace, writing: Writing, cancel: Event | None, progress: Progress | None) -> str:
    """Makes a change that was previewed, and says so."""
    if writing.after == writing.before:
        return f"there is nothing to write in {writing.name}"
    workspace.write(writing, cancel, progress)
    return f"wrote {writing.contents} into {writing.name}. {listings.tally(workspace)}"


def _check(call: Call) -> list[str]:
    workspace = call.workspace
    (workspace.reload if call.name == "reload" else workspace.check)(call.cancel, call.progress)
    return [*map(render, workspace.errors if call.name == "reload" else ())] or [listings.tally(workspace)]


def _edit(call: Call) -> list[str]:
    span = call.workspace.node(call.at).goal.span
    return [f"{span.source.path}:{span.line}"]


def _help(call: Call) -> Iterable[str]:
    yield from listings.table([(f"{entry.name} {entry.arguments}", entry.help) for entry in COMMANDS.values()])
    yield ""
    yield from listings.table([(f"hint {hint.kind} {hint.arguments}", hint.help) for hint in HINTS.values()])


COMMANDS = {
    entry.name: entry
    for entry in (
        Entry(
            "decls", "", "", "list the declarations with their statuses", lambda c: listings.declarations(c.workspace)
        ),
        Entry("open", "NAME", "", "go to the root of a declaration", _open),
        Entry("up", "", "", "go to the conclusion that this goal is a premise of", _up),
        Entry("down", "[N]", "", "go to the first premise, or to premise N", _down),
        Entry("next", "", "n", "go to the next goal that is open or not proved", _next),
        Entry("previous", "", "N", "go to the last such goal before this one", _next),
        Entry("find", "TEXT", "/", "go to the next step that shows this text", _find),
        Entry(
            "at",
            "LINE[:COLUMN] [COMMAND]",
            "",
            "go to the goal at a place in the source, or run a command on it",
            lambda c: _moved(c, place_at(c.workspace, c.phrase, c.at)),
        ),
        Entry("goal", "", "", "show the goal, why it exists, and what would prove it", _goal, True),
        Entry("show", "[NAME]", "i", "show the type, definition and comment of a name, or of those in the goal", _show),
        Entry("context", "[TEXT]", "", "show the variables and facts, or those that hold a text", _context, True),
        Entry("facts", "", "f", "show the facts that only restate the type of a call, or fold them", _facts),
        Entry("tree", "", "", "show the derivation", lambda c: listings.tree(c.workspace, c.at)),
        Entry("status", "", "", "show every verdict, and the warnings", lambda c: listings.status(c.workspace)),
        Entry("normal", "", "m", "show types as {x :: simple type | formula}, or as written", _normal),
        Entry("smt", "[FILE]", "v", "show the exact query, or save it in a new file", _smt, True),
        Entry(
            "rules",
            "",
            "r",
            "list the rules, with their premises or why they do not apply",
            lambda c: listings.rules(menu(c.workspace, c.at, c.cancel)),
            True,
        ),
        Entry("apply", "RULE [ARGUMENT]", "", "apply a rule, in place of the subtree", _act, True),
        Entry("step", "", "s", "apply the one rule that search would, or solve this obligation", _act, True),
        Entry("auto", "", "a", "finish everything under this goal", _act, True),
        Entry("reopen", "", "x", "drop the subtree", _act, True),
        Entry("solver", "NAME [SECONDS]", "p", "retry this obligation with a solver and a time limit", _act, True),
        Entry("hint", "KIND ...", "h", "add a hint, and retry; after `all`, to the whole declaration", _act, True),
        Entry("undo", "", "u", "take back the last action", _travel, True),
        Entry("redo", "", "ctrl+r", "do it again", _travel, True),
        Entry("steps", "", "l", "list the recorded steps, with what each does", lambda c: listings.steps(c.workspace)),
        Entry("drop", "N ...", "", "take recorded steps out of the proof", _drop, True),
        Entry("recall", "N", "", "edit a recorded step, to take it at this goal", _recall),
        Entry("forget", "", "", "drop the recorded steps that are stale or not needed", _forget, True),
        Entry("write", "[lemmas]", "W", "put this declaration's hints and rule choices into the source", _write, True),
        Entry("forward", "", ".", "in a playback, take the next step", _travel, True),
        Entry("back", "", ",", "in a playback, go back one step", _travel, True),
        Entry("check", "", "", "go on with a check that was cancelled", _check, True),
        Entry("reload", "", "", "read the file again, and check it", _check, True),
        Entry("edit", "", "e", "open your editor at this line", _edit),
        Entry("help", "", "?", "list the commands and the hints", _help),
        Entry("quit", "", "q", "leave; every action is already recorded", lambda c: ()),
    )
}
