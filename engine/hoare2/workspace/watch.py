"""Reading a program, and noticing when one of its files changes, goes or appears."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from hoare2 import readers
from hoare2.elaborate.program import Program
from hoare2.sessions import SUFFIX
from hoare2.syntax import limits
from hoare2.syntax.decoding import decode
from hoare2.syntax.diagnostics import InputError

_IMPORTED = re.compile(r'\b(?:import|include)\s*["<]([^">\n]+)')
_QUOTED = re.compile(r'"([^"]+)"')


class Watch:
    """Files are compared by their bytes: a size and a date can both survive an edit."""

    def __init__(self, path: str, search_path: Sequence[str]) -> None:
        self._path, self._search_path = path, search_path
        self._seen: dict[str, bytes | None] = {}

    def load(self) -> Program:
        # Files are read here first, so an edit that is saved meanwhile is seen as the next one.
        earlier = {path: _contents(path) for path in self._seen}
        seen = self._reachable([self._path])
        self._seen = earlier | seen
        try:
            program = readers.load(self._path, self._search_path)
        except InputError as error:
            # The message names a file that is missing, also where the source names only a theory.
            folders = {*map(os.path.dirname, self._seen), *self._search_path}
            missing = [os.path.join(folder, name) for name in _QUOTED.findall(error.message) for folder in folders]
            self._seen = self._reachable([error.path or self._path, *missing]) | self._seen
            raise
        paths = [source.path for source in program.sources if source.path not in seen]
        paths += [source.path + SUFFIX for source in program.sources if source is not program.source]
        self._seen = seen | {path: earlier[path] if path in earlier else _contents(path) for path in paths}
        return program

    def edited(self) -> bool:
        return any(_contents(path) != data for path, data in self._seen.items())

    def _reachable(self, paths: Iterable[str]) -> dict[str, bytes | None]:
        """These files, and every place where what they import could lie, even indirectly."""
        found: dict[str, bytes | None] = {}
        pending, entered = list(paths), set()
        while pending:
            path = pending.pop()
            data = found[path] = _contents(path)
            if data and (real := os.path.realpath(path)) not in entered:
                entered.add(real)
                folders = (os.path.dirname(path), *self._search_path)
                pending += {os.path.join(f, name) for name in _IMPORTED.findall(decode(data)) for f in folders}
        return found


def _contents(path: str) -> bytes | None:
    """None unless it is a plain file: reading a pipe would empty it."""
    if os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    return None
