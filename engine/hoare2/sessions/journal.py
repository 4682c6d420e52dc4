"""The history of one file's actions, and the appending of each to its session file."""

from __future__ import annotations

import os
import re
import time
from contextlib import suppress
from threading import Lock

from hoare2.sessions.fields import encoded
from hoare2.sessions.reading import HEADERS, VERSION, contents, file_bytes
from hoare2.sessions.records import Entry, Forget, Record, Step, Travel
from hoare2.syntax.diagnostics import InputError

_OLD_VERSION = re.compile(rb'\A(.*"version"\s*:\s*)1\b')
_LOCK_TRIES, _LOCK_SECONDS = 50, 0.02


class Session:
    """`path` None keeps the actions in memory. Others may write the file too, as git and a second hoare2 do."""

    def __init__(self, path: str | None) -> None:
        self.path = path
        self.done: list[Entry] = []
        self.undone: list[Entry] = []
        self.steps: dict[int, Step] = {}
        """Those in force, by their numbers. A step keeps its number when another is dropped."""

        self.trouble = ""
        """Why the last action is not in the file."""

        self._entries: dict[str, Entry] = {}
        self._taken_back: set[str] = set()
        self._unsaved: list[Record] = []
        self._writing = Lock()
        self._seen: bytes | None = file_bytes(path) if path else b""
        """The file when it was last looked at; None once it is known to hold more than this history."""

        records, self._whole, self.torn = contents(path or "", self._seen)
        self._take(records)

    def record(self, record: Record) -> None:
        """Take one more action, and save it now with any that could not be saved before."""
        self._take([record])
        if self.path is None:
            return
        self._unsaved.append(record)
        try:
            with self._writing:
                self.trouble = self._save(self.path)
        except InputError as error:
            self.trouble = f"{self.path}: {error.message}"
        except OSError as error:
            self.trouble = f"{self.path} cannot be written ({error.strerror}); name another file with --session"

    def changed(self) -> bool:
        """Whether someone else has changed the file since it was read."""
        if self.path is None or not self._writing.acquire(blocking=False):
            return False
        try:
            return file_bytes(self.path) != self._seen
        except InputError:
            return False
        finally:
            self._writing.release()

    def notice(self) -> None:
        """From now on, only a further change counts as `changed`."""
        with suppress(InputError):
            self._seen = file_bytes(self.path) if self.path else b""

    def refreshed(self) -> Session:
        """The session as its file is now, and what is not saved yet. If the file is gone, no action goes with it."""
        if self.path is None or not file_bytes(self.path):
            if self._whole:
                self.trouble = f"{self.path} is gone; the next action writes it anew"
            return self
        fresh = Session(self.path)
        fresh._take(self._unsaved)
        fresh._unsaved, fresh.trouble = self._unsaved, self.trouble if self._unsaved else ""
        return fresh

    def _take(self, records: list[Record]) -> None:
        for record in records:
            if isinstance(record, Travel):
                self._travel(record)
            elif record.id not in self._entries:  # a merge can repeat a line
                self._entries[record.id] = record
                self.undone = []
        self.done = [entry for entry in self._entries.values() if entry.id not in self._taken_back]
        forgotten = {id_ for entry in self.done if isinstance(entry, Forget) for id_ in entry.steps}
        steps = enumerate((entry for entry in self.done if isinstance(entry, Step)), 1)
        self.steps = {number: step for number, step in steps if step.id not in forgotten}

    def _travel(self, record: Travel) -> None:
        self.undone = [entry for entry in self.undone if entry.id != record.of]
        self._taken_back.discard(record.of)
        if record.action == "undo" and record.of in self._entries:
            self._taken_back.add(record.of)
            self.undone.append(self._entries[record.of])

    def _save(self, path: str) -> str:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            if not _locked(descriptor):
                return f"another hoare2 is writing {path}; close it, or name another file with --session"
            found = file_bytes(path)
            kept = found if found == self._whole else contents(path, found).whole
            ours = kept in (self._whole, b"")
            # A file that was moved away or emptied is written anew.
            whole = _extended(kept or self._whole, self._unsaved)
            os.ftruncate(descriptor, len(kept))
            if not whole.startswith(kept):
                _write(descriptor, whole.partition(b"\n")[0], 0)
            _write(descriptor, whole[len(kept) :], len(kept))
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
        self._whole, self._seen = whole, whole if ours and self._seen is not None else None
        self._unsaved, self.torn = [], ""
        return ""


def _extended(whole: bytes, records: list[Record]) -> bytes:
    """Of the earlier bytes only the version changes, so that an older release asks to be upgraded."""
    earlier = _OLD_VERSION.sub(rb"\g<1>%d" % VERSION, whole) or HEADERS[VERSION]
    return earlier + b"\n" * (not earlier.endswith(b"\n")) + b"".join(map(encoded, records))


def _locked(descriptor: int) -> bool:
    """A writer holds the lock for one append. The first release held it until it ended."""
    import fcntl

    for _ in range(_LOCK_TRIES):
        with suppress(BlockingIOError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        time.sleep(_LOCK_SECONDS)
    return False


def _write(descriptor: int, data: bytes, offset: int) -> None:
    os.lseek(descriptor, offset, os.SEEK_SET)
    while data:
        data = data[os.write(descriptor, data) :]
