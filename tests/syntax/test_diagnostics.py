from hoare2.syntax.diagnostics import InputError, render, suggestion
from hoare2.syntax.source import Source, Span


def shown(text, word, message="wrong"):
    start = text.index(word)
    return render(InputError(Span(Source("a.h2", text), start, start + len(word)), message)).split("\n")


def test_the_place_the_line_and_the_carets():
    assert shown("one\n  two three\n", "three") == ["a.h2:2:7: error: wrong", "  2 |   two three", "    |       ^^^^^"]


def test_carets_allow_for_tabs_and_wide_characters():
    assert shown("\t漢字 x", "x")[1:] == ["  1 |     漢字 x", "    |          ^"]


def test_a_long_line_is_cut_around_the_carets():
    _, line, carets = shown("a " * 5000 + "here" + " b" * 5000, "here")
    assert len(line) < 200
    assert line[carets.index("^") :].startswith("here")


def test_escape_codes_stay_text():
    assert "\x1b" not in "".join(shown("\x1b[2J x", "x", "\x1b[31m"))


def test_an_error_without_a_place_names_the_file():
    assert render(InputError(None, "unreadable", "a.h2")) == "a.h2: error: unreadable"


def test_only_close_names_are_suggested():
    assert suggestion("itmes", ["sum", "items"]) == "; did you mean items?"
    assert suggestion("NONE", ["None"]) == "; did you mean None?"
    assert suggestion("zebra", ["sum", "items"]) == ""
