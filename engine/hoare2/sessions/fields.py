"""A record as a line of JSON, and back. Keys that mean nothing here, such as a claimed status, are passed over."""

from __future__ import annotations

import json
from typing import Any

from hoare2.sessions.records import ACTIONS, Forget, Record, Step, Travel, Turn

_TEXTS = ("argument", "fact", "id", "sketch", "edition", "chose")


def encoded(record: Record) -> bytes:
    fields: dict[str, object] = record._asdict()
    if isinstance(record, Step):
        turns = [list(turn if turn.by else turn[:3] if turn.argument else turn[:2]) for turn in record.path]
        # What a reader of a diff wants comes first.
        first = {key: fields[key] for key in ("id", "declaration", "action", "argument")}
        fields = {key: value for key, value in (first | fields | {"uses": dict(record.uses)}).items() if value}
        fields |= {"declaration": record.declaration, "goal": record.goal, "path": turns}
    elif isinstance(record, Forget):
        fields = {"id": record.id, "action": "forget", "steps": record.steps}
    return json.dumps(fields).encode() + b"\n"


def typed(field: Any, kind: type) -> Any:
    if type(field) is not kind or (isinstance(field, int) and field < 0):
        raise ValueError("this line of the session is damaged")
    return field


def listed(field: Any, kind: type) -> tuple[Any, ...]:
    return tuple(typed(item, kind) for item in typed(field, list))


def _turn(parts: list[Any]) -> Turn:
    rule, premise = [*parts, None, None][:2]
    return Turn(typed(rule, str), typed(premise, int), *listed(parts[2:], str)[:2])


def decoded(value: dict[str, Any]) -> Record:
    """Raises ValueError."""
    action: str = typed(value.get("action"), str)
    if action in ("undo", "redo"):
        return Travel(action, typed(value.get("of"), str))
    if action == "forget":
        return Forget(typed(value.get("id"), str), listed(value.get("steps"), str))
    if action not in ACTIONS:
        raise ValueError("this line of the session holds no action that hoare2 knows")
    return Step(
        typed(value.get("declaration"), str),
        tuple(map(_turn, listed(value.get("path"), list))),
        typed(value.get("goal"), str),
        action,
        finish=typed(value.get("finish", False), bool),
        whole=typed(value.get("whole", False), bool) and action == "hint",
        names=listed(value.get("names", []), str),
        uses=tuple((name, typed(digest, str)) for name, digest in typed(value.get("uses", {}), dict).items()),
        replaces=listed(value.get("replaces", []), str),
        **{key: typed(value.get(key, ""), str) for key in _TEXTS},
    )
