"""Reading a session file: JSON Lines under a header, perhaps several files' lines, merged."""

from __future__ import annotations

import json
import os
import re
import stat
from itertools import accumulate
from typing import Any, NamedTuple

from hoare2.sessions.fields import decoded, typed
from hoare2.sessions.records import Record, Step
from hoare2.sessions.version1 import Migration, is_old
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Source, Span

FORMAT = "hoare2-session"
VERSION = 2
HEADERS = {n: json.dumps({"format": FORMAT, "version": n}).encode() + b"\n" for n in range(1, VERSION + 1)}
_BYTES, _NESTING = 64_000_000, 16
_ADVICE = "mend it, move it away, or pass --no-session"
_MARKERS = (b"<<<<<<<", b"=======", b">>>>>>>", b"|||||||")
_CONFLICT = (
    "a merge left a conflict here; keep both sides, and delete only the marker lines. "
    "With `*.session merge=union` in .gitattributes, git does that itself"
)


class Contents(NamedTuple):
    records: list[Record]
    whole: bytes
    """The file without a last line that was cut short."""

    torn: str = ""


def file_bytes(path: str) -> bytes:
    """Empty if there is no file. Raises InputError."""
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


def contents(path: str, data: bytes) -> Contents:
    """Raises InputError."""
    if any(header.startswith(data) and data != header for header in HEADERS.values()):
        return Contents([], b"", f"{path}: its only line was cut short, and is dropped" if data else "")
    lines, torn = data.split(b"\n"), ""
    records: list[Record] = []
    migrations: list[Migration] = []
    for number, line in enumerate(lines):
        if line.startswith(_MARKERS):
            raise _refusal(path, data, number, _CONFLICT)
        if number and not line.strip():
            continue
        value = _parsed(line)
        if value is _UNREADABLE and 0 < number == len(lines) - 1:
            data, torn = data[: -len(line)], f"{path}:{number + 1}: the last line was cut short, and is dropped"
            break
        version = value.get("version") if isinstance(value, dict) and value.get("format") == FORMAT else None
        if type(version) is int and version > VERSION:
            newer = f"this session has version {version}, which is newer than {VERSION}"
            raise _refusal(path, data, number, f"{newer}; upgrade hoare2, or pass --no-session")
        try:
            if type(version) is int and version > 0:
                migrations.append(Migration())
            elif not number:
                raise ValueError("this is not the first line of a proof session")
            elif record := migrations[-1].record(value) if is_old(typed(value, dict)) else decoded(value):
                records.append(record)
        except ValueError as error:
            raise _refusal(path, data, number, f"{error}; {_ADVICE}") from None
    old = {id_: step for migration in migrations for id_, step in migration.completed().items()}
    return Contents([old.get(each.id, each) if isinstance(each, Step) else each for each in records], data, torn)


_UNREADABLE = object()


def _parsed(line: bytes) -> Any:
    """The JSON decoder recurses on the C stack, which the engine's high recursion limit does not protect."""
    try:
        text = line.decode("utf-8-sig")
        brackets = re.findall(r'"(?:[^"\\]|\\.)*+"?|([][{}])', text)
        deep = any(depth > _NESTING for depth in accumulate(1 if b in "[{" else -1 for b in brackets if b))
        return _UNREADABLE if deep else json.loads(text)
    except ValueError:
        return _UNREADABLE


def _refusal(path: str, data: bytes, number: int, message: str) -> InputError:
    source = Source(path, data.decode(errors="replace"))
    start = sum(len(earlier) + 1 for earlier in source.lines[:number])
    return InputError(Span(source, start, start + len(source.lines[number])), message)
