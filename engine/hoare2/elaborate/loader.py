"""`.h2` files with their imports, and the prelude that every program starts with."""

from __future__ import annotations

import os
from _thread import allocate_lock
from collections.abc import Iterable
from functools import cache

from hoare2.elaborate.numbers import EXTENDED_TYPE
from hoare2.elaborate.program import Program
from hoare2.syntax import limits
from hoare2.syntax.decoding import read_source
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.parser import parse_file
from hoare2.syntax.source import Source, Span
from hoare2.syntax.trees import Import

_LOADING_PRELUDE = allocate_lock()


def new_program(source: Source) -> Program:
    """A program with only the prelude in it. All programs of a process share the prelude's declarations."""
    with _LOADING_PRELUDE:
        return Program(source, _prelude())


@cache
def _prelude() -> Program:
    source = read_source(os.path.join(os.path.dirname(os.path.dirname(__file__)), "prelude.h2"))
    program, start = Program(source, None), Span(source, 0, 0)
    program.namespace.types.declare(EXTENDED_TYPE.name, EXTENDED_TYPE, start)
    for constructor in EXTENDED_TYPE.constructors:
        program.namespace.values.declare(constructor.name, constructor, start)
    for item in parse_file(source):
        assert not isinstance(item, Import)
        program.add(item)
    return program


class Loader:
    """Each load reads its files afresh, and each of them once."""

    def __init__(self, search_path: Iterable[str | os.PathLike[str]] = ()) -> None:
        self.search_path = tuple(map(os.fspath, search_path))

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
            path, chain = self._find(item, source), (*importers, os.path.realpath(source.path))
            key = os.path.realpath(path)
            if key in chain:
                cycle = " imports ".join(os.path.basename(link) for link in (*chain[chain.index(key) :], key))
                raise InputError(item.span, f"imports cannot form a cycle: {cycle}; move what they share to a new file")
            if len(chain) > limits.IMPORT_DEPTH:
                raise InputError(
                    item.span, f"imports are nested more than {limits.IMPORT_DEPTH} deep, which is the limit"
                )
            if key not in loaded:
                loaded[key] = self._load(read_source(path), loaded, chain)
            program.include(loaded[key], item.span)
        return program

    def _find(self, item: Import, importer: Source) -> str:
        folders = (os.path.dirname(importer.path), *self.search_path)
        paths = [os.path.join(folder, item.path) for folder in folders]
        for path in paths:
            if os.path.isfile(path):
                return path
        places = ", ".join(dict.fromkeys(folder or "." for folder in folders))
        advice = "name its folder with `-L`"
        if any(os.path.isfile(f"{path}.h2") for path in paths):
            advice = f'did you mean "{item.path}.h2"?'
        raise InputError(item.span, f'there is no file "{item.path}" in {places}; {advice}')
