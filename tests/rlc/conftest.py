import shutil
from pathlib import Path

import pytest

PROGRAMS = Path(__file__).parent / "programs"


@pytest.fixture
def rlc(checked, tmp_path):
    """The verdicts of a program, beside metric.why and any other theory files that are given by name."""

    def verdicts(text, **theories):
        shutil.copy(PROGRAMS / "metric.why", tmp_path)
        for name, theory in theories.items():
            (tmp_path / f"{name}.why").write_text(theory, encoding="utf-8")
        checker = checked(text, "a.rlc")
        return {declaration.name: checker.verdict(declaration) for declaration in checker.declarations}

    return verdicts


@pytest.fixture
def unverified(rlc):
    """The statuses of a program's declarations that are not verified."""

    def statuses(text, **theories):
        verdicts = rlc(text, **theories)
        assert verdicts
        return {name: verdict.status for name, verdict in verdicts.items() if verdict.status != "verified"}

    return statuses
