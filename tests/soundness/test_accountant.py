"""No budget verifies that an exact accountant refutes. `make bench ARGS=accountant` has the whole grid."""

from math import exp
from pathlib import Path
from runpy import run_path
from types import SimpleNamespace

import pytest

from hoare2.logic.grades import ZCDP, Grade
from hoare2.threads import deeply

ROOT = Path(__file__).parents[2]
accountant = SimpleNamespace(**run_path(str(ROOT / "benchmarks/accountant.py")))
ROWS = [*accountant.GRID[::3], accountant.GRID[-1]]


@pytest.mark.parametrize("row", ROWS, ids=[row.name for row in ROWS])
def test_the_stated_budget_verifies_and_a_false_one_does_not(prover, row):
    assert deeply(lambda: row.verifies(row.ours * 1.001, prover))
    assert not deeply(lambda: row.verifies(row.true() * 0.999, prover))


def test_the_manuals_example_verifies(statuses):
    example = (ROOT / "docs/accounting.md").read_text(encoding="utf-8").split("```")[1]
    assert statuses(example) == dict.fromkeys(("size", "report", "on_a_tenth"), "verified")


def test_the_accountants_agree_where_they_meet():
    whole, sampled = accountant.gaussian(4, 10), accountant.sampled_gaussian(4, 1, 10)
    assert accountant.epsilon_at(sampled, 1e-6) == pytest.approx(accountant.epsilon_at(whole, 1e-6), rel=1e-3)
    assert accountant.epsilon_at(accountant.composed(0.5, 1, 10), 0) == pytest.approx(5)
    assert accountant.composed(1, 1, 1)(0) == pytest.approx((exp(1) - 1) / (exp(1) + 1))


@pytest.mark.parametrize(
    ("method", "careless", "row"),
    [
        ("concentrated", lambda _: Grade(kind=ZCDP), accountant.pure_row(1)),
        ("approximate", lambda self, delta, _: Grade(self.amount, delta), accountant.normal_row(1, 1, 1e-6)),
    ],
    ids=["to zCDP", "from zCDP"],
)
def test_a_conversion_that_is_too_tight_is_caught(prover, monkeypatch, method, careless, row):
    monkeypatch.setattr(Grade, method, careless)
    assert deeply(lambda: row.verifies(row.true() * 0.999, prover))
