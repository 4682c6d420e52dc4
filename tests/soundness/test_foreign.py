"""Whenever a generated `.rlc` or `.fz` declaration is verified, running agrees. foreign.py plays for longer."""

from collections import Counter
from random import Random

import pytest
from foreign import play, tally

from hoare2.readers.dfuzz.values import Values
from hoare2.readers.rlc.programs import Translator


def counted(numbers):
    counts = Counter()
    for number in numbers:
        tally(play(Random(number)), counts)
    return counts


def test_no_verified_declaration_is_refuted_by_running():
    counts = counted(range(60))
    for kind in (".rlc", ".fz"):
        claims = counts[f"{kind} claims"]
        assert (counts[f"{kind} UNSOUND"], counts[f"{kind} claims: refused"]) == (0, 0)
        assert counts[f"{kind} claims: false"] > claims / 8
        assert counts[f"{kind} claims: verified"] > claims / 4


@pytest.mark.parametrize(
    ("reader", "method", "careless"),
    [(Values, "conforming", lambda _, value: value), (Translator, "_asks_equality", lambda *_: False)],
    ids=[".fz", ".rlc"],
)
def test_a_reader_that_drops_a_check_is_caught(monkeypatch, reader, method, careless):
    monkeypatch.setattr(reader, method, careless)
    assert any(outcome.objection for number in range(200) for outcome in play(Random(number)))
