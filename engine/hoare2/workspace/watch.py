"""Reading a program, and noticing when one of its files is saved again."""

from __future__ import annotations

import os
from collections.abc import Sequence

from hoare2 import readers
from hoare2.elaborate.program import Program
from hoare2.syntax.diagnostics import InputError


class Watch:
    def __init__(self, path: str, search_path: Sequence[str]) -> None:
        self._path, self._search_path = path, search_path
        self._stamps: dict[str, object] = {}

    def load(self) -> Program:
        # Stamps are taken before reading, so an edit that is saved meanwhile is seen as the next one.
        self._stamps = before = {path: _stamp(path) for path in (self._path, *self._stamps)}
        try:
            program = readers.load(self._path, self._search_path)
        except InputError as error:
            self._stamps = {**({error.path: _stamp(error.path)} if error.path else {}), **before}
            raise
        paths = [self._path, *(source.path for source in program.sources)]
        self._stamps = {path: before[path] if path in before else _stamp(path) for path in paths}
        return program

    def edited(self) -> bool:
        return any(_stamp(path) != stamp for path, stamp in self._stamps.items())


def _stamp(path: str) -> object:
    try:
        found = os.stat(path)
    except OSError:
        return None
    return found.st_mtime_ns, found.st_size, found.st_ino
