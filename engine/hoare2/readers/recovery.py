"""All the errors of a file that is refused. Only errors leave this module, and never a program."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from hoare2.elaborate.loader import Loader, new_program
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.imports import located
from hoare2.syntax.lexer import DECLARERS, after_comment
from hoare2.syntax.parser import parse_file
from hoare2.syntax.source import Source, Span
from hoare2.syntax.trees import Definition, Import, Item

MOST = 20
_RETREATS = 4
_WORD = re.compile(r"[^\W\d][\w']*")
_MARGIN = re.compile(rf'"[^"\n]*"|(?P<comment>\(\*)|^(?P<declarer>{"|".join(DECLARERS)})(?![\w\'])', re.MULTILINE)
_NAME = re.compile(r"^(?:def|val|let|relate|lemma|axiom)(?:\s+rec)?\s+([\w']+)", re.MULTILINE)
_DECLARED = {
    "param": re.compile(r"\(([\w'\s]+):"),
    "type": re.compile(r"(?<=^type)\s+[\w']+|(?<=[=|])\s*[A-Z][\w']*|(?<=[{;,])\s*[\w']+(?=\s*:[^:])"),
}
"""What an item declares, from its text, which need not parse. A type has constructors or fields."""


def all_errors(first: InputError, place: Span, search_path: Sequence[str]) -> list[InputError]:
    """In the order of the file, one for each declaration that is wrong whatever becomes of the others."""
    source, found = place.source, {place.start: first}
    for error in islice(_Reading(source, search_path).errors(), MOST):
        if error.span and error.span.source is source and len(found) < MOST:
            found.setdefault(error.span.start, error)
    return [found[start] for start in sorted(found)]


class _Reading:
    """It goes on after an error, and passes over what names a declaration that is lost."""

    def __init__(self, source: Source, search_path: Sequence[str]) -> None:
        self._source, self._search_path, self._program = source, search_path, new_program(source)
        self._lost: set[str] | None = set()
        """None once an import is lost, which may have declared any name."""

    def errors(self) -> Iterator[InputError]:
        for part, parsed in _parts(self._source):
            if isinstance(parsed, InputError):
                self._lose(part)
                yield parsed
                continue
            for item in parsed:
                try:
                    self._add(item)
                except InputError as error:
                    self._salvage(item)
                    yield error

    def _add(self, item: Item) -> None:
        if self._lost is None or not self._lost.isdisjoint(_WORD.findall(item.span.text)):
            self._salvage(item)
        elif isinstance(item, Import):
            path = located(item.path, item.span, self._search_path, ".h2")
            self._program.include(Loader(self._search_path).load(path), item.span)
        else:
            self._program.add(item)

    def _salvage(self, item: Item) -> None:
        """Where only the body is at fault, later code is read against the type."""
        if isinstance(item, Definition) and item.body and self._lost is not None:
            heading = item.span._replace(end=item.claim.span.end)
            if self._lost.isdisjoint(_WORD.findall(heading.text)):
                with suppress(InputError):
                    self._program.add(Definition(item.span, "val", item.name, item.binders, item.claim))
                    return
        self._lose(item.span)

    def _lose(self, part: Span) -> None:
        text = part.text.strip() or "let"
        if self._lost is None or text.startswith("import"):
            self._lost = None
        else:
            declared = _DECLARED.get(text.split()[0], _NAME)
            self._lost.update(_WORD.findall(" ".join(declared.findall(text))))


def _parts(source: Source) -> Iterator[tuple[Span, tuple[Item, ...] | InputError]]:
    """The text is cut where a line starts a declaration. A part is as many of those as parse, or as reach an error."""
    cuts = [*_starts(source), len(source.text)]
    start = 0
    while start < len(source.text):
        try:
            yield (rest := Span(source, start, len(source.text))), parse_file(source, rest)
            return
        except InputError as error:
            fault, at = error, error.span.start if error.span else start
        # The parser may stop only at the next declaration, for what the last one lacks.
        for cut in reversed([start, *[cut for cut in cuts if start < cut <= at][-_RETREATS:]]):
            with suppress(InputError):
                before = parse_file(source, Span(source, start, cut))
                break
        end = next(later for later in cuts if later >= at and later > cut) if cut < cuts[-1] else cut
        yield Span(source, start, cut), before
        yield Span(source, cut, end), fault
        start = end


def _starts(source: Source) -> Iterator[int]:
    """A `let` whose line ends in `in` is a local one that is not indented."""
    position = 0
    while found := _MARGIN.search(source.text, position):
        position = found.end()
        if found["comment"]:
            try:
                position = after_comment(Span(source, *found.span()))
            except InputError:
                return
        elif found["declarer"] and not source.lines[source.position(position)[0] - 1].rstrip().endswith(" in"):
            yield found.start()
