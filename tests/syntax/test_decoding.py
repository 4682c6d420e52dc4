from codecs import BOM_UTF8

import pytest

from hoare2.syntax import limits
from hoare2.syntax.decoding import read_source
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.parser import parse_file

TEXT = "(* café *)\nlet f (x : real) : real =\n  x - 1\nlet g : int = 2\n"
SAVED = {
    "utf-8": TEXT.encode(),
    "utf-8 with a mark": BOM_UTF8 + TEXT.encode(),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16, big end first": ("\ufeff" + TEXT).encode("utf-16-be"),
    "utf-16 without a mark": TEXT.encode("utf-16-le"),
    "utf-16 without a mark, big end first": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "windows-1252": TEXT.encode("cp1252"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "utf-16 with crlf": TEXT.replace("\n", "\r\n").encode("utf-16"),
    "pasted from a pdf": TEXT.replace(" ", "\xa0").replace("-", "\u2212").encode(),
    "windows-1252 with a dash": TEXT.replace("-", "\u2013").encode("cp1252"),
}


@pytest.fixture
def saved(tmp_path):
    def read(data):
        path = tmp_path / "my file [1].h2"
        path.write_bytes(data)
        return read_source(path)

    return read


@pytest.mark.parametrize("how", SAVED)
def test_the_text_is_the_same_however_it_was_saved(saved, how):
    assert saved(SAVED[how]).text == TEXT


def test_a_file_may_mix_utf8_and_windows_1252(saved):
    assert saved("(* é *) ".encode("cp1252") + "ε ≤".encode()).text == "(* é *) ε ≤"


@pytest.mark.parametrize("space", ["\t", "\f", "\x85", "\u2028", "\u2009", "\u200b"])
def test_odd_spaces_start_no_line(saved, space):
    first, second = parse_file(saved(TEXT.replace(" ", space).encode()))
    assert (first.body.span.line, first.body.span.column, second.span.line) == (3, 3, 4)


def test_an_empty_file_declares_nothing(saved):
    assert parse_file(saved(b"")) == parse_file(saved(BOM_UTF8)) == ()


def test_a_binary_file_is_said_not_to_be_text(saved):
    with pytest.raises(InputError, match="does not look like text"):
        parse_file(saved(b"\0let f : int = 1"))


def test_the_size_limit(saved):
    assert len(saved(b" " * limits.FILE_BYTES).text) == limits.FILE_BYTES
    with pytest.raises(InputError, match="which is the limit"):
        saved(b" " * (limits.FILE_BYTES + 1))


@pytest.mark.parametrize(
    ("name", "reason"), [("absent.h2", "no such file"), (".", "a folder"), ("a\0b", "cannot read")]
)
def test_what_cannot_be_read_is_named(tmp_path, name, reason):
    with pytest.raises(InputError, match=reason) as refusal:
        read_source(tmp_path / name)
    assert refusal.value.path == str(tmp_path / name)
