"""`hoare2 test` refutes the false twins of everyday programs and the published mistakes, and spares what is true."""

import re
from functools import cache
from pathlib import Path

import pytest

from hoare2.readers import load
from hoare2.semantics.falsification import falsify
from hoare2.threads import deeply

TWINS = Path(__file__).parent / "twins"
DEPENDS_ON_THE_SEED = {"bad_adaptive", "bad_by_a_tenth", "bad_variance"}
"""benchmarks/refuting.py says how often these are found."""


def declared(false):
    texts = {path: path.read_text(encoding="utf-8") for path in sorted(TWINS.glob("*.h2"))}
    found = [(path, name) for path, text in texts.items() for name in re.findall(r"^let (?!rec )(\w+)", text, re.M)]
    wanted = [(path, name) for path, name in found if name.startswith("bad_") == false]
    return [pytest.param(path, name, id=name) for path, name in wanted if name not in DEPENDS_ON_THE_SEED]


@cache
def program(path):
    return deeply(lambda: load(str(path)))


@pytest.mark.parametrize(("path", "name"), declared(false=True))
def test_a_false_twin_is_refuted(path, name):
    finding = deeply(lambda: falsify(program(path).lookup(name)))
    assert finding.refuted
    assert finding.chart.event


@pytest.mark.parametrize(("path", "name"), declared(false=False))
def test_a_true_twin_is_run_and_spared(path, name):
    finding = deeply(lambda: falsify(program(path).lookup(name), trials=60, draws=16_000))
    assert not finding.refuted
    assert finding.exact + finding.sampled > 10
    assert not finding.undecided
