import pytest

from hoare2.readers import load
from hoare2.search.checker import Checker
from hoare2.threads import deeply
from hoare2.verdicts.prover import Prover


@pytest.fixture(scope="session")
def prover():
    shared = Prover()
    yield shared
    shared.close()


@pytest.fixture
def checked(prover, tmp_path):
    """A checker that has searched for every proof of this text."""

    def check(text, name="a.h2"):
        path = tmp_path / name
        path.write_text(text, encoding="utf-8")
        checker = Checker(deeply(lambda: load(str(path))), prover)
        deeply(checker.check_all)
        return checker

    return check


@pytest.fixture
def statuses(checked):
    def by_name(text, name="a.h2"):
        checker = checked(text, name)
        return {declaration.name: checker.verdict(declaration).status for declaration in checker.declarations}

    return by_name
