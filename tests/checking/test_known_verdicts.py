"""Whole files. A declaration is verified unless its name starts with bad_."""

from pathlib import Path

import pytest

import hoare2

ROOT = Path(__file__).parents[2]
BENCHMARKS = sorted((ROOT / "examples").glob("*.h2"))
FOLDERS = ("cases/rules", "cases/reports", "cases/everyday", "cases/couplings", "programs")
CASES = [path for folder in FOLDERS for path in (ROOT / "tests" / folder).iterdir()]


@pytest.mark.parametrize("path", [*BENCHMARKS, *sorted(CASES)], ids=lambda path: path.name)
def test_verdicts(path):
    report = hoare2.check(path)
    lines = path.read_text(encoding="utf-8").splitlines()
    assert report.errors == []
    assert [w.line for w in report.warnings] == [n for n, line in enumerate(lines, 1) if "(* warning *)" in line]
    assert report.declarations
    for declaration in report.declarations:
        wanted = ("failed", "unknown") if declaration.name.startswith("bad_") else ("verified",)
        assert declaration.status in wanted, declaration.name


@pytest.mark.parametrize(
    ("name", "rule", "line"),
    [("auction", "Case", 6), ("budget", "BindM", 8), ("first_price", "Pure", 6), ("secret_scale", "Pure", 8)],
)
def test_a_broken_example_fails_in_its_place(name, rule, line):
    declaration = hoare2.check(ROOT / "examples" / "broken" / f"{name}.h2", session=False).declarations[0]
    assert declaration.status == "failed"
    assert (rule, line) in [(o.rule, o.line) for o in declaration.obligations if o.counterexample]
