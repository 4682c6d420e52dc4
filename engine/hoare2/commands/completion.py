"""What can be typed next on a command line."""

from __future__ import annotations

import re
from collections.abc import Iterable

from hoare2.commands.table import COMMANDS
from hoare2.kernel.goals import Obligation
from hoare2.kernel.induction import induction_subjects
from hoare2.kernel.reduction import LAWS
from hoare2.kernel.rule import RULES
from hoare2.sessions.actions import HINTS
from hoare2.sessions.arguments import WORDED_RULES, universal_facts
from hoare2.sessions.records import ALL
from hoare2.views.definitions import showable
from hoare2.workspace.places import Place, rule_path
from hoare2.workspace.viewpoint import Viewpoint


def complete(workspace: Viewpoint, before: str, place: Place | None = None) -> tuple[int, list[str]]:
    """Where the word under the cursor starts in the text before it, and the names that it may become."""
    words = _plain(before.lower().split(), before[-1:].isspace())
    naming = len(words) + before[-1:].isspace() <= 2
    start = len(re.sub(r"\S*$" if naming else r"[\w']*$", "", before[-200:])) + len(before[:-200])
    stem = before[start:].lower()
    names = dict.fromkeys(_candidates(workspace, before[:start].lower().split(), place))
    return start, [name for name in names if name.lower().startswith(stem) and not name.startswith("_")]


def _plain(words: list[str], finished: bool) -> list[str]:
    """Without `at PLACE`, and without `all` after `hint`. The last word counts only if it is `finished`."""
    words = words[2:] if words[:1] == ["at"] and len(words) + finished > 2 else words
    return ["hint", *words[2:]] if words[:2] == ["hint", ALL] and len(words) + finished > 2 else words


def _candidates(workspace: Viewpoint, typed: list[str], place: Place | None) -> Iterable[str]:
    match words := _plain(typed, True):
        case ["show"]:
            return showable(workspace, workspace.node(place).goal.context if workspace.derivations else None)
        case ["write"]:
            return ["lemmas"]
        case []:
            return COMMANDS
        case ["open"]:
            return workspace.named
        case ["apply"]:
            return RULES
        case ["hint"]:
            return [*HINTS, *([] if ALL in typed else [ALL])]
        case ["recall"] | ["drop", *_]:
            return map(str, workspace.steps)
        case ["solver"]:
            return workspace.prover.solver_names
        case ["apply" | "hint" | "context", *_] if workspace.derivations:
            return _names(workspace, words[1:], place)
    return ()


def _names(workspace: Viewpoint, words: list[str], place: Place | None) -> Iterable[str]:
    place, derivation = workspace.resolve(place)
    context, program = derivation.at(place.path).goal.context, workspace.program
    declared = {name: program.lookup(name, place.declaration) for name in reversed(program.names(place.declaration))}
    others = {name: found for name, found in declared.items() if found and found is not place.declaration}
    match words:
        case ["use"]:
            return (name for name, found in others.items() if found.is_statement)
        case ["unfold" | "type" | "retype"]:
            return (name for name, found in others.items() if found.body)
        case ["instantiate"]:
            return universal_facts(context)
        case ["hide"]:
            return [*(fact.name for fact in context.facts), *others]
        case ["induction"]:
            goal = derivation.at(rule_path(derivation, place.path, "Induction")).goal
            return induction_subjects(goal) if isinstance(goal, Obligation) else ()
        case [rule] if rule in map(str.lower, WORDED_RULES):
            return LAWS
        case ["unfold" | "hide", *_]:
            return ()
    return [*context.variables, *(name for name, found in declared.items() if not (found and found.is_statement))]
