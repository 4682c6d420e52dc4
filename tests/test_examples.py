"""The examples in folders, and the one with hints, do what their comments say."""

from pathlib import Path

import pytest

import hoare2
from hoare2_tui.explorer.picker import programs

EXAMPLES = Path(__file__).parents[1] / "examples"
TRUE = sorted(path for path in EXAMPLES.glob("*/*.h2") if path.parent.name != "broken")


def verdicts(path, **options):
    report = hoare2.check(path, **options)
    assert (report.errors, report.warnings) == ([], [])
    return {declaration.name: declaration.status for declaration in report.declarations}


@pytest.mark.parametrize("path", TRUE, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_it_verifies_with_no_session(path):
    assert set(verdicts(path, session=False).values()) == {"verified"}


def test_above_threshold_that_shows_its_noisy_answer_fails():
    found = verdicts(EXAMPLES / "broken/noisy_answer.h2", session=False)
    assert found == {"scan": "failed", "above_threshold": "blocked"}


def test_each_hint_is_needed_and_enough():
    alone = verdicts(EXAMPLES / "hint.h2", session=False)
    assert (alone["noisy_price"], alone["noisy_total"]) == ("failed", "unknown")
    assert set(verdicts(EXAMPLES / "hint.h2").values()) == {"verified"}


def test_the_browser_lists_them_all():
    assert {path.parent.name for path in TRUE} == {"accounting", "couplings", "everyday"}
    assert sorted(programs(EXAMPLES)) == sorted(EXAMPLES.rglob("*.h2"))
