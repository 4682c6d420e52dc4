"""The migration from version 1, whose lines have no ids and name each other by position.

Its lines stay in the file as they are, and are migrated each time that they are read. An id is a
digest of its line, so two branches that each go on from one old session agree on it.
"""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from hashlib import sha256
from typing import Any

from hoare2.sessions.fields import decoded, listed
from hoare2.sessions.records import Entry, Forget, Record, Step, Travel

_KEYS = ("declaration", "path", "goal", "action", "argument", "finish", "names", "fact", "positions")


def is_old(value: dict[str, Any]) -> bool:
    return "id" not in value and "of" not in value


class Migration:
    """Of the old lines under one header."""

    def __init__(self) -> None:
        self._done: list[Entry] = []
        self._undone: list[Entry] = []
        self._copies = Counter[str]()

    def record(self, value: dict[str, Any]) -> Record | None:
        """The next old line as a record, unless it does nothing. Raises ValueError."""
        action = value.get("action")
        if action in ("undo", "redo"):
            source, target = (self._done, self._undone) if action == "undo" else (self._undone, self._done)
            if not source:
                return None
            target.append(source.pop())
            return Travel(action, target[-1].id)
        fields = {key: value[key] for key in _KEYS if key in value}
        text = json.dumps(fields)
        self._copies[text] += 1
        fields["id"] = sha256(f"{self._copies[text]} {text}".encode()).hexdigest()[:12]
        if action == "forget":
            positions = listed(value.get("positions"), int)
            fields["steps"] = [self._done[position].id for position in positions if position < len(self._done)]
        entry = decoded(fields)
        assert not isinstance(entry, Travel)
        self._done.append(entry)
        self._undone.clear()
        return entry

    def completed(self) -> dict[str, Step]:
        """The steps by id, with what their paths tell of the fields that version 1 lacked."""
        steps: dict[str, Step] = {}
        standing: defaultdict[str, list[Step]] = defaultdict(list)
        for entry in (*self._done, *reversed(self._undone)):
            if isinstance(entry, Forget):
                for earlier in standing.values():
                    earlier[:] = [step for step in earlier if step.id not in entry.steps]
            else:
                steps[entry.id] = _related(entry, standing[entry.declaration], steps)
        return steps


def _related(step: Step, standing: list[Step], steps: dict[str, Step]) -> Step:
    """Adds the step to those that stand. One that it lies under made a turn of its path."""
    path, replaced = list(step.path), []
    for earlier in standing:
        depth = len(earlier.path)
        if earlier.path[: len(path)] == step.path and step.action not in ("auto", "solver"):
            replaced.append(earlier.id)
        elif depth < len(path) and step.path[:depth] == earlier.path:
            turn = path[depth]
            if earlier.guides and earlier.word == turn.rule.lower():
                path[depth] = turn._replace(by=earlier.id)
            elif earlier.action == "step":
                steps[earlier.id] = steps[earlier.id]._replace(chose=f"{turn.rule} {turn.argument}".strip())
    standing[:] = [*(earlier for earlier in standing if earlier.id not in replaced), step]
    return step._replace(path=tuple(path), replaces=tuple(replaced))
