"""One reader for each source language. All of them end in the same core."""

from __future__ import annotations

from collections.abc import Sequence

from hoare2.elaborate.loader import Loader
from hoare2.elaborate.program import Program
from hoare2.syntax.diagnostics import InputError


def load(path: str, search_path: Sequence[str] = ()) -> Program:
    """Read a file in the language that its extension names. Raises `InputError`."""
    if path.lower().endswith(".fz"):
        from hoare2.readers import dfuzz

        return dfuzz.load(path, search_path)
    if path.lower().endswith(".rlc"):
        from hoare2.readers import rlc

        return rlc.load(path, search_path)
    return Loader(search_path).load(path)


def errors(first: InputError, search_path: Sequence[str] = ()) -> list[InputError]:
    """What `load` raised, with the other errors of that file. Only `.h2` is read on after an error."""
    if first.span is None or not first.span.source.path.lower().endswith(".h2"):
        return [first]
    from hoare2.readers.recovery import all_errors

    return all_errors(first, first.span, search_path)
