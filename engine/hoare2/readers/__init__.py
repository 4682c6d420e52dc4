"""One reader for each source language. All of them end in the same core."""

from __future__ import annotations

from collections.abc import Sequence

from hoare2.elaborate.loader import Loader
from hoare2.elaborate.program import Program


def load(path: str, search_path: Sequence[str] = ()) -> Program:
    """Read a file in the language that its extension names. Raises `InputError`."""
    if path.lower().endswith(".fz"):
        from hoare2.readers import dfuzz

        return dfuzz.load(path, search_path)
    if path.lower().endswith(".rlc"):
        from hoare2.readers import rlc

        return rlc.load(path, search_path)
    return Loader(search_path).load(path)
