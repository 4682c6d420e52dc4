"""Files as people save them. Every reader gets its text from here."""

from __future__ import annotations

import os
import stat
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE, BOM_UTF32_BE, BOM_UTF32_LE

from hoare2.syntax import limits
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Source

_MARKS = (
    (BOM_UTF32_LE, "utf-32-le"),
    (BOM_UTF32_BE, "utf-32-be"),
    (BOM_UTF16_LE, "utf-16-le"),
    (BOM_UTF16_BE, "utf-16-be"),
)

# One character for one, so that columns stay true.
_SPACES = "\xa0\u1680\u2028\u2029\u202f\u205f\u3000\u200b\ufeff" + "".join(map(chr, range(0x2000, 0x200B)))
_LOOKALIKES = {
    **dict.fromkeys(map(ord, _SPACES), " "),
    **dict.fromkeys(map(ord, "\u2212\u2010\u2011\u2012\u2013"), "-"),
    **dict.fromkeys(map(ord, "\u2019\u2032"), "'"),
    **dict.fromkeys(map(ord, "\u201c\u201d"), '"'),
    0x2217: "*",
    0x2223: "|",
}


def read_source(path: str | os.PathLike[str]) -> Source:
    name = os.fspath(path)
    try:
        if stat.S_ISDIR(os.stat(name).st_mode):
            raise InputError(None, "this is a folder; name a file in it", name)
        with open(name, "rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as problem:
        reason = getattr(problem, "strerror", None) or str(problem)
        raise InputError(None, f"cannot read this file: {reason[0].lower()}{reason[1:]}", name) from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(None, f"this file is larger than {limits.FILE_BYTES:,} bytes, which is the limit", name)
    return source_of(name, decode(data))


def encoding_of(data: bytes) -> tuple[bytes, str]:
    """The byte-order mark and the codec: by the mark; without one, UTF-16 if it looks so, and else UTF-8."""
    for mark, codec in _MARKS:
        if data.startswith(mark):
            return mark, codec
    if data.count(0) * 4 > len(data):
        return b"", "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    return BOM_UTF8 * data.startswith(BOM_UTF8), "utf-8"


def decode(data: bytes) -> str:
    """What is not UTF-8 in a file that should be is read as Windows-1252."""
    mark, codec = encoding_of(data)
    if codec != "utf-8":
        return data.removeprefix(mark).decode(codec, "replace")
    # A file may mix the two, when a comment was added in another editor: decide byte by byte.
    text = data.removeprefix(mark).decode(codec, "surrogateescape")
    if text.isascii():
        return text
    return text.translate({0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)})


def source_of(path: str, text: str) -> Source:
    """Text with line feeds for line ends, and plain spaces, quotes and minus signs for typeset ones."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return Source(path, text if text.isascii() else text.translate(_LOOKALIKES), text)
