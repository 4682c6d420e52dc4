"""Trying moves out on a stuck goal, to learn which of them prove it. All but one get only the cheap attempts."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from threading import Event

from hoare2.kernel.derivation import Derivation, Path
from hoare2.kernel.goals import Obligation, Typing
from hoare2.kernel.recursion import root
from hoare2.kernel.rule import RULES, Inapplicable
from hoare2.search.advice import advice
from hoare2.sessions.actions import Tactics
from hoare2.sessions.arguments import typed
from hoare2.sessions.bodies import to_body
from hoare2.sessions.placement import unproved
from hoare2.sessions.records import ALL
from hoare2.syntax.diagnostics import InputError
from hoare2.views.suggestions import BY_TYPE, Suggestion, hints, is_false
from hoare2.workspace.places import Place, located, rule_path
from hoare2.workspace.viewpoint import Viewpoint

_HINTS, _RULES, _OFFERED = 12, 24, 2
"""How many of each kind are tried, and how many that work are offered."""

_LARGEST, _REMEMBERED = 200, 256
_GROUPS = ("asynchronous", "synchronous", "coupling")


def worth_trying(workspace: Viewpoint, place: Place) -> bool:
    """Whether `try_out` has something to find there that it has not looked for yet."""
    place, derivation = workspace.resolve(place)
    node = derivation.at(place.path)
    stuck = node.status in ("failed", "unknown") or (node.status == "open" and not workspace.manual)
    checked = place.declaration in workspace.verdicts and not workspace.playback
    return stuck and checked and (derivation, place.path) not in workspace.closing


def try_out(workspace: Viewpoint, place: Place | None = None, cancel: Event | None = None) -> None:
    """`suggestions` has the outcome from then on."""
    place, derivation = workspace.resolve(place)
    if not worth_trying(workspace, place):
        return
    node, tactics = derivation.at(place.path), workspace.tactics(cancel)
    if len(workspace.closing) > _REMEMBERED:
        workspace.closing, workspace.advice = {}, {}
    found: list[Suggestion] = []
    if not node.rule and not is_false(node):
        found += islice(_hints(workspace, derivation, node, tactics), _OFFERED)
        # Other rules cannot make a false `have` true, but they can pass it over.
        found += () if node.goal.label == "have" else _rules(workspace, place, derivation, tactics)
        found = found or _with_lemmas(workspace, node, tactics)
    if derivation not in workspace.advice:
        workspace.advice[derivation] = advice(derivation, workspace.prover, workspace.usable, cancel)
    workspace.closing[derivation, place.path] = tuple((each.command, each.reason) for each in found)


def _proves(tactics: Tactics, node: Derivation, hint: str, quick: bool = True) -> bool:
    with suppress(InputError):
        new = tactics.perform(node, "hint", typed(hint.removeprefix("hint ")))
        return tactics.search.auto(new, quick=quick).status == "proved"
    return False


def _with_lemmas(workspace: Viewpoint, node: Derivation, tactics: Tactics) -> list[Suggestion]:
    """An induction often sticks on a body that it cannot see. Showing it takes a whole search, so only one is tried."""
    undecided = node.status == "unknown" and isinstance(node.goal, Obligation)
    unseen = islice((hint for hint in hints(workspace, node) if hint.reason.endswith(BY_TYPE)), 1) if undecided else ()
    return [hint for hint in unseen if _proves(tactics, node, hint.command, quick=False)]


def _hints(workspace: Viewpoint, derivation: Derivation, node: Derivation, tactics: Tactics) -> Iterator[Suggestion]:
    """One that the declaration needs at several goals is offered for all of it."""
    several = len(list(islice(unproved(derivation), 2))) > 1 and derivation.size <= _LARGEST
    for hint in islice(hints(workspace, node), _HINTS) if isinstance(node.goal, Obligation) else ():
        if hint.command.startswith("hint ") and _proves(tactics, node, hint.command):
            body = to_body(Derivation(root(node.goal.context.declaration)))[0][-1]
            everywhere = several and _proves(tactics, body, hint.command)
            yield hint._replace(command=hint.command.replace(" ", f" {ALL} ", 1)) if everywhere else hint


def _rules(workspace: Viewpoint, place: Place, derivation: Derivation, tactics: Tactics) -> list[Suggestion]:
    """At the nearest judgment above the goal where another rule leads to a proof."""
    found, tried = list[Suggestion](), 0
    for depth in range(len(place.path), -1, -1):
        node = derivation.at(path := place.path[:depth])
        if found or tried >= _RULES or node.size > _LARGEST:
            break
        for new in _alternatives(node, tactics) if isinstance(node.goal, Typing) else ():
            tried += 1
            if new.rule and tactics.search.auto(new, quick=True).status == "proved":
                summary = RULES[new.rule].figure.summary.partition(". ")[0].rstrip(".")
                command = f"{_at(workspace, place, path, new.rule)}apply {new.rule}"
                found.append(Suggestion(command, workspace.notation.symbols(summary[0].lower() + summary[1:])))
            if len(found) == _OFFERED or tried == _RULES:
                break
    return found


def _alternatives(node: Derivation, tactics: Tactics) -> Iterator[Derivation]:
    for rule in (rule for group in _GROUPS for rule in RULES.values() if rule.group == group):
        if rule.name != node.rule:
            with suppress(Inapplicable):
                yield tactics.applied(node, rule.name)


def _at(workspace: Viewpoint, place: Place, path: Path, rule: str) -> str:
    """The shortest words that send a rule from the place to the path."""
    derivation = workspace.resolve(place)[1]
    if rule_path(derivation, place.path, rule) == path:
        return ""
    span, wanted = derivation.at(path).goal.span, place._replace(path=path)
    for word in (f"{span.line}", f"{span.line}:{span.column}"):
        with suppress(InputError):
            if located(workspace.derivations, workspace.program.source, place, typed(word)) == wanted:
                return f"at {word} "
    return f"at ^{len(place.path) - len(path)} "
