"""Changing a source file in its own encoding, with every other byte left as it is."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from tempfile import mkstemp
from typing import NamedTuple

from hoare2.syntax.decoding import decode, encoding_of, source_of
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Source

_LINE_END = re.compile(r"\r\n?|\n")
_CHANGED = "the file has been edited meanwhile, so nothing is written; look at it, and `write` again"


class Edit(NamedTuple):
    """Text in place of the characters `start` up to `end` of a source."""

    start: int
    end: int
    text: str


def bytes_of(source: Source) -> bytes:
    """Those of its file, which must still say the same."""
    data = _read(source.path)
    if source_of(source.path, decode(data)).written != source.written:
        raise InputError(None, _CHANGED)
    return data


def spliced(data: bytes, edits: Iterable[Edit]) -> bytes:
    """Edits at one place keep their order. Raises UnicodeError for a character that the encoding lacks."""
    mark, codec = encoding_of(data)
    faults = "surrogateescape" if codec == "utf-8" else "surrogatepass"
    text = data.removeprefix(mark).decode(codec, faults)
    foreign = [character for character in text if not character.isascii()]
    windows = not mark and foreign and all("\udc80" <= character <= "\udcff" for character in foreign)
    pairs = [found.start() - number for number, found in enumerate(re.finditer("\r\n", text))]
    parts, done = [mark], 0
    for edit in sorted(edits, key=lambda edit: (edit.start, edit.end)):
        start, end = (offset + sum(pair < offset for pair in pairs) for offset in (edit.start, edit.end))
        ending = _LINE_END.search(text, start) or _LINE_END.search(text)
        new = edit.text.replace("\n", ending[0] if ending else "\n")
        parts += [text[done:start].encode(codec, faults), new.encode("cp1252" if windows else codec)]
        done = max(done, end)
    return b"".join([*parts, text[done:].encode(codec, faults)])


def replace(path: str, before: bytes, after: bytes) -> None:
    """All of it or nothing, and only while the file holds `before`. A link stays a link."""
    real, draft = os.path.realpath(path), ""
    try:
        if not os.access(real, os.W_OK):
            raise PermissionError(0, "it is read-only")
        descriptor, draft = mkstemp(prefix=".hoare2-", dir=os.path.dirname(real))
        with open(descriptor, "wb") as file:
            file.write(after)
            file.flush()
            os.fsync(descriptor)
        shutil.copymode(real, draft)
        if _read(real) != before:
            raise InputError(None, _CHANGED)
        os.replace(draft, real)
    except OSError as error:
        raise InputError(None, f"{path} cannot be written ({error.strerror}); nothing is changed") from None
    finally:
        with suppress(OSError):
            os.unlink(draft)


def _read(path: str) -> bytes:
    if os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            return file.read()
    raise InputError(None, f"{path} is gone, or is no plain file that can be read")
