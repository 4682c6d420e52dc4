"""`.why` files: finding a theory, and reading its declarations onto the agenda."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import lru_cache, partial

from hoare2.readers.rlc import unread
from hoare2.readers.rlc.agenda import Agenda, Entry, readings_of
from hoare2.readers.rlc.parser import TheoryText, Use, parse_theories
from hoare2.readers.rlc.resolver import Resolver
from hoare2.readers.rlc.symbols import EVERYWHERE, PRIMITIVE, Symbol, Symbols, named_type, reference, type_key
from hoare2.syntax import limits
from hoare2.syntax.decoding import read_source
from hoare2.syntax.diagnostics import InputError, suggestion
from hoare2.syntax.source import Source, Span
from hoare2.syntax.trees import Definition, Tree, TypeDefinition

_LIBRARY = os.path.join(os.path.dirname(__file__), "library")
_COMMON = "lib-common"
_SIGN_GIVING = {
    **dict.fromkeys(("number", "abs"), slice(0)),
    **dict.fromkeys(("if", "match", "arm"), slice(1, None)),
    **{"+": slice(None), "as": slice(1), "let": slice(2, None)},
}
"""A term of such a kind is not negative if these parts of it are not."""


class Theories:
    """Each file is parsed once, and each theory read once."""

    def __init__(self, agenda: Agenda, program: Source, search_path: Sequence[str]) -> None:
        self.agenda = agenda
        self.sources: list[Source] = []
        self.not_negative: set[str] = set()
        self._folders = [os.path.dirname(program.path), *search_path, *_common_folder(program.path)]
        self._files: dict[str, dict[str, TheoryText]] = {}
        self._read: dict[tuple[str, str], Symbols] = {}
        self._reading: list[tuple[str, str]] = []

    def find(self, path: Tree) -> Symbols:
        """What `file.Theory` exports. A `Theory` alone is one of the file that is being read."""
        if path.data in PRIMITIVE:
            return PRIMITIVE[path.data]
        *parts, name = path.data.split(".")
        relative = os.path.join("", *parts) + ".why"
        files = [os.path.join(folder, relative) for folder in (_LIBRARY, *self._folders)]
        files = [file for file in files if os.path.isfile(file)] if parts else [path.span.source.path]
        for file in files:
            if name in self._parsed(file):
                return self._theory(file, name, path.span)
        known = [other for file in files for other in self._parsed(file)]
        known += [key.rpartition(".")[2] for key in PRIMITIVE if key.rpartition(".")[0] == ".".join(parts)]
        if known:
            advice = suggestion(name, known) or f"; there are {', '.join(sorted(known)[:12])}"
            raise InputError(path.span, f"there is no theory `{path.data}`{advice}")
        if parts and (message := unread.library(parts[0])):
            raise InputError(path.span, f'{message}, or name a folder that has "{relative}" with `-L`')
        places = ", ".join(dict.fromkeys(folder or "." for folder in self._folders))
        raise InputError(path.span, f'there is no "{relative}" with this theory in {places}; name its folder with `-L`')

    def _parsed(self, file: str) -> dict[str, TheoryText]:
        if file not in self._files:
            source, self._files[file] = _parse(file, read_source(file).text)
            self.sources.append(source)
        return self._files[file]

    def _theory(self, file: str, name: str, span: Span) -> Symbols:
        key = (file, name)
        if key in self._reading:
            cycle = " uses ".join(link for _, link in (*self._reading[self._reading.index(key) :], key))
            raise InputError(span, f"theories cannot form a cycle: {cycle}")
        if len(self._reading) >= limits.IMPORT_DEPTH:
            raise InputError(span, f"theories are nested more than {limits.IMPORT_DEPTH} deep, which is the limit")
        if key not in self._read:
            self._reading.append(key)
            self._read[key] = _Theory(self).read(self._files[file][name])
            self._reading.pop()
        return self._read[key]


@lru_cache(maxsize=32)
def _parse(path: str, text: str) -> tuple[Source, dict[str, TheoryText]]:
    """Programs share their theories, and an edit seldom touches one."""
    source, theories = Source(path, text), dict[str, TheoryText]()
    for theory in parse_theories(source):
        if theories.setdefault(theory.name.data, theory) is not theory:
            raise InputError(theory.name.span, f"this file already has a theory `{theory.name.data}`")
    return source, theories


def _common_folder(path: str) -> list[str]:
    """The authors' checker finds its own `lib-common` unasked, so we take the nearest one above the program."""
    while (folder := os.path.dirname(path := os.path.abspath(path))) != path:
        if os.path.isdir(os.path.join(folder, _COMMON)):
            return [os.path.join(folder, _COMMON)]
        path = folder
    return []


def _constructed(name: str, span: Span, *fields: Tree) -> Tree:
    head = Tree("name", span, (), name)
    return Tree("app", span, (head, *fields)) if fields else head


def _not_negative(body: Tree, own: str, known: set[str]) -> bool:
    """Whether the body's form shows it, if the function's own calls are not negative."""
    if body.kind in ("name", "app"):
        head = body.args[0] if body.args else body
        return head.kind == "name" and (head.data == own or head.data in known)
    parts = _SIGN_GIVING.get(body.kind)
    return parts is not None and all(_not_negative(part, own, known) for part in body.args[parts])


def _at_least_zero(type_: Tree) -> Tree:
    """No unfolding shows the sign of a recursion. As a promise it is proved once, and then known at every call."""
    result, zero = Tree("name", type_.span, (), "r#"), Tree("number", type_.span, (), 0)
    return Tree("refine", type_.span, (result, type_, Tree("compare", type_.span, (zero, result), ("<=",))))


class _Theory(Resolver):
    def __init__(self, theories: Theories) -> None:
        super().__init__(theories.agenda, EVERYWHERE)
        self._theories = theories
        self._exports: Symbols = {}
        self._declared: set[str] = set()

    def read(self, text: TheoryText) -> Symbols:
        for item in text.declarations:
            if isinstance(item, Use):
                self._use(item)
                continue
            entry = Entry(own=False)
            self.uses = entry.uses
            if isinstance(item, TypeDefinition):
                entry.readings.append(self._type(entry, item))
            elif item.kind == "function":
                entry.readings += self._function(entry, item)
            elif item.kind != "goal":  # a goal is no fact for what follows it
                name, claim = self._renamed(item.name), self.resolve(item.claim)
                entry.readings.append(item._replace(name=name, claim=claim, presumed=item.kind == "lemma"))
            if entry.readings:
                self.agenda.entries.append(entry)
        return self._exports

    def unknown(self, tree: Tree, key: str) -> InputError:
        message = unread.word(tree.data)
        return InputError(tree.span, message) if message else super().unknown(tree, key)

    def _use(self, use: Use) -> None:
        symbols, prefix = self._theories.find(use.path), (use.alias or use.path).data.rpartition(".")[2]
        self.spend(len(symbols), use.path.span)
        for key, symbol in symbols.items():
            space, gap, name = key.rpartition(" ")
            self.symbols[f"{space}{gap}{prefix}.{name}"] = symbol
        if use.visibility or not use.alias:
            self.symbols.update(symbols)
        if use.visibility == "export":
            self._exports.update(symbols)

    def _renamed(self, name: Tree, space: str = "value") -> Tree:
        return name._replace(data=self.agenda.name(name.data, space))

    def _export(self, name: Tree, key: str, symbol: Symbol) -> None:
        if key in self._declared:
            raise InputError(name.span, f"this theory already declares `{name.data}`; choose another name")
        self._declared.add(key)
        self.symbols[key] = self._exports[key] = symbol

    def _type(self, entry: Entry, item: TypeDefinition) -> TypeDefinition:
        name, abbreviates = self._renamed(item.name, "type"), item.abbreviates and self.resolve(item.abbreviates)
        self._export(item.name, type_key(item.name.data), named_type(name.data, len(item.variables), entry))
        constructors = []
        for written in item.constructors:
            constructor = self._renamed(written)._replace(args=tuple(map(self.resolve, written.args)))
            self._export(
                written, written.data, Symbol(len(written.args), partial(_constructed, constructor.data), entry)
            )
            constructors.append(constructor)
        return TypeDefinition(item.span, name, item.variables, tuple(constructors), abbreviates)

    def _function(self, entry: Entry, item: Definition) -> list[Definition]:
        name = self._renamed(item.name)
        self._export(item.name, item.name.data, reference(name.data, entry))
        with self.nested():
            binders = [b._replace(data=b.data._replace(mode="related")) for b in self.binders(item.binders)]
            claim, body = self.resolve(item.claim), item.body and self.resolve(item.body)
        if body and claim.data in ("int", "real") and _not_negative(body, name.data, self._theories.not_negative):
            self._theories.not_negative.add(name.data)
            claim = _at_least_zero(claim) if entry in self.uses else claim
        found = Definition(item.span, "def" if body else "val", name, tuple(binders), claim, body, None, bool(body))
        return readings_of(found)
