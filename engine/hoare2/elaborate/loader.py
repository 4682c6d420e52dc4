"""`.h2` files with their imports."""

from __future__ import annotations

import os
from collections.abc import Iterable

from hoare2.elaborate.prelude import PRELUDE
from hoare2.elaborate.program import Program
from hoare2.syntax import limits
from hoare2.syntax.decoding import read_source
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.imports import located
from hoare2.syntax.parser import parse_file
from hoare2.syntax.source import Source
from hoare2.syntax.trees import Import


def new_program(source: Source) -> Program:
    """A program that can name the prelude, and declares nothing yet."""
    return Program(source, PRELUDE.extended())


class Loader:
    """Each load reads its files afresh, and each of them once."""

    def __init__(self, search_path: Iterable[str | os.PathLike[str]] = ()) -> None:
        self.search_path = [os.fspath(folder) for folder in search_path]

    def load(self, path: str | os.PathLike[str]) -> Program:
        return self.load_source(read_source(path))

    def load_source(self, source: Source) -> Program:
        return self._load(source, {}, ())

    def _load(self, source: Source, loaded: dict[str, Program], importers: tuple[str, ...]) -> Program:
        program = new_program(source)
        for item in parse_file(source):
            if not isinstance(item, Import):
                program.add(item)
                continue
            path = located(item.path, item.span, self.search_path, ".h2")
            chain = (*importers, os.path.realpath(source.path))
            key = os.path.realpath(path)
            if key in chain:
                cycle = " imports ".join(os.path.basename(link) for link in (*chain[chain.index(key) :], key))
                raise InputError(item.span, f"imports cannot form a cycle: {cycle}; move what they share to a new file")
            if len(chain) > limits.IMPORT_DEPTH:
                raise limits.exceeded(item.span, f"imports are nested more than {limits.IMPORT_DEPTH} deep")
            if key not in loaded:
                loaded[key] = self._load(read_source(path), loaded, chain)
            program.include(loaded[key], item.span)
        return program
