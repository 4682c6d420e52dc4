"""The session file: JSON Lines that record choices, and never a verdict."""

from __future__ import annotations

import json
import os
import re
import stat
from itertools import accumulate
from typing import Any, NamedTuple, TypeAlias

from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Source, Span

FORMAT = "hoare2-session"
VERSION = 1
ACTIONS = ("apply", "step", "auto", "reopen", "solver", "hint")
_HEADER = json.dumps({"format": FORMAT, "version": VERSION}).encode() + b"\n"
_BYTES, _NESTING = 64_000_000, 16
_ADVICE = "mend it, move it away, or pass --no-session"


class Turn(NamedTuple):
    """One edge on the way to a goal. `words` holds what an induction is on."""

    rule: str
    premise: int
    words: tuple[str, ...] = ()


class Step(NamedTuple):
    """An action, and where it was taken."""

    declaration: str
    path: tuple[Turn, ...]
    goal: str
    """The goal's fingerprint."""

    action: str
    argument: str = ""
    finish: bool = False
    """Whether search went on to finish the premises."""

    names: tuple[str, ...] = ()
    """The variables as `argument` spells them, in the fingerprint's order."""

    fact: str = ""
    """The fingerprint of the fact that `argument` names by its number."""

    @property
    def premises(self) -> tuple[int, ...]:
        return tuple(turn.premise for turn in self.path)

    @property
    def text(self) -> str:
        return f"{self.action} {self.argument}".strip()


class Forget(NamedTuple):
    """Takes steps out of force, by their positions among the actions that are done."""

    positions: tuple[int, ...]


Record: TypeAlias = Step | Forget | str
"""A line of the file. The strings are "undo" and "redo"."""


class Session:
    """The actions of one file, and the one writer that may add to them. `path` None keeps them in memory."""

    def __init__(self, path: str | None) -> None:
        self.path = path
        self.done: list[Step | Forget] = []
        self.undone: list[Step | Forget] = []
        self.torn = ""
        self.trouble = ""
        """Why the last action is not in the file."""

        self._seen = b""
        self._whole = 0
        self._unsaved: list[Record] = []
        self._descriptor: int | None = None
        if path is not None:
            self._read(path)

    @property
    def steps(self) -> dict[int, Step]:
        """The steps in force, by their positions in `done`."""
        done = list(self.done)
        forgotten = {position for entry in done if isinstance(entry, Forget) for position in entry.positions}
        return {i: entry for i, entry in enumerate(done) if isinstance(entry, Step) and i not in forgotten}

    @property
    def written_here(self) -> bool:
        return self._descriptor is not None or bool(self._unsaved) or self.path is None

    def record(self, record: Record) -> None:
        """Take one more action, and save it now with any that could not be saved before."""
        self._take(record)
        if self.path is None:
            return
        self._unsaved.append(record)
        try:
            self.trouble = self._save(self.path)
        except OSError as error:
            self.trouble = f"{self.path} cannot be written ({error.strerror}); name another file with --session"

    def close(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None

    def _take(self, record: Record) -> None:
        source, target = (self.done, self.undone) if record == "undo" else (self.undone, self.done)
        if not isinstance(record, str):
            self.done.append(record)
            self.undone.clear()
        elif source:
            target.append(source.pop())

    def _read(self, path: str) -> None:
        data = self._seen = _contents(path)
        if _HEADER.startswith(data) and data != _HEADER:
            self.torn = f"{path}: its only line was cut short, and is dropped" if data else ""
            return
        lines = data.split(b"\n")
        self._whole = len(data)
        for number, line in enumerate(lines):
            if number and not line.strip():
                continue
            try:
                value = _parsed(line.decode("utf-8-sig"))
            except ValueError:
                if number and number == len(lines) - 1:
                    self.torn = f"{path}:{number + 1}: the last line was cut short, and is dropped"
                    self._whole -= len(line)
                    return
                value = None
            try:
                if number:
                    self._take(_decoded(value))
                else:
                    _require_header(value)
            except ValueError as error:
                source = Source(path, data.decode(errors="replace"))
                start = sum(len(earlier) + 1 for earlier in source.lines[:number])
                raise InputError(Span(source, start, start + len(source.lines[number])), str(error)) from None

    def _save(self, path: str) -> str:
        import fcntl

        if self._descriptor is not None and not _lies_at(self._descriptor, path):
            self.close()
        descriptor = self._descriptor
        if descriptor is None:
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o666)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                os.close(descriptor)
                return f"another hoare2 is writing {path}; close it, or name another file with --session"
            self._descriptor = descriptor
        # An undo means the line before it, so lines may only follow the ones that this writer has read.
        found = os.pread(descriptor, len(self._seen) + 1, 0)
        if found and found != self._seen:
            self.close()
            return f"another writer has changed {path} since it was read; start again to go on from its steps"
        kept = self._seen[: self._whole]
        opening = _HEADER if not kept else b"" if kept.endswith(b"\n") else b"\n"
        pending = opening + b"".join(map(_encoded, self._unsaved))
        whole = len(kept) + len(pending)
        if not found:  # it was moved away or removed, and is written anew
            kept, pending = b"", kept + pending
        os.ftruncate(descriptor, len(kept))
        self._seen = kept
        while pending:
            count = os.write(descriptor, pending)
            self._seen, pending = self._seen + pending[:count], pending[count:]
        self._whole, self._unsaved, self.torn = whole, [], ""
        os.fsync(descriptor)
        return ""


def _lies_at(descriptor: int, path: str) -> bool:
    return os.path.exists(path) and os.path.samestat(os.fstat(descriptor), os.stat(path))


def _contents(path: str) -> bytes:
    try:
        found = os.stat(path)
        if not stat.S_ISREG(found.st_mode) or found.st_size > _BYTES:
            raise InputError(None, f"a session is a plain file of at most {_BYTES:,} bytes; {_ADVICE}", path)
        with open(path, "rb") as file:
            return file.read()
    except (FileNotFoundError, NotADirectoryError):
        return b""
    except OSError as error:
        raise InputError(None, f"this session cannot be read ({error.strerror}); {_ADVICE}", path) from None


def _parsed(line: str) -> Any:
    """The JSON decoder recurses on the C stack, which the engine's high recursion limit does not protect."""
    brackets = re.findall(r'"(?:[^"\\]|\\.)*+"?|([][{}])', line)
    if any(depth > _NESTING for depth in accumulate(1 if b in "[{" else -1 for b in brackets if b)):
        raise ValueError("nested too deeply")
    return json.loads(line)


def _require_header(value: Any) -> None:
    version = value.get("version") if isinstance(value, dict) and value.get("format") == FORMAT else None
    if type(version) is not int or version < 1:
        raise ValueError(f"this is not the first line of a proof session; {_ADVICE}")
    if version > VERSION:
        raise ValueError(
            f"this session has version {version}, which is newer than {VERSION}; upgrade hoare2, or pass --no-session"
        )


def _encoded(record: Record) -> bytes:
    fields: dict[str, object]
    if isinstance(record, Step):
        fields = {key: value for key, value in record._asdict().items() if value}
        fields["path"] = [[turn.rule, turn.premise, *turn.words] for turn in record.path]
    elif isinstance(record, Forget):
        fields = {"action": "forget", "positions": record.positions}
    else:
        fields = {"action": record}
    return json.dumps(fields).encode() + b"\n"


def _decoded(value: Any) -> Record:
    """Keys that mean nothing to this version, such as a claimed status, are passed over."""

    def typed(field: Any, kind: type) -> Any:
        if type(field) is not kind or (isinstance(field, int) and field < 0):
            raise ValueError(f"this line of the session is damaged; {_ADVICE}")
        return field

    def listed(field: Any, kind: type) -> tuple[Any, ...]:
        return tuple(typed(item, kind) for item in typed(field, list))

    def turn(parts: list[Any]) -> Turn:
        rule, premise = [*parts, None, None][:2]
        return Turn(typed(rule, str), typed(premise, int), listed(parts[2:], str))

    action: str = typed(typed(value, dict).get("action"), str)
    if action in ("undo", "redo"):
        return action
    if action == "forget":
        return Forget(listed(value.get("positions"), int))
    if action not in ACTIONS:
        raise ValueError(f"this line of the session holds no action that hoare2 knows; {_ADVICE}")
    return Step(
        typed(value.get("declaration"), str),
        tuple(map(turn, listed(value.get("path"), list))),
        typed(value.get("goal"), str),
        action,
        typed(value.get("argument", ""), str),
        typed(value.get("finish", False), bool),
        listed(value.get("names", []), str),
        typed(value.get("fact", ""), str),
    )
