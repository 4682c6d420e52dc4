from pathlib import Path

import pytest

from hoare2.elaborate.loader import Loader
from hoare2.syntax.decoding import source_of
from hoare2.syntax.diagnostics import InputError

ROOT = Path(__file__).parents[2]


@pytest.fixture
def load():
    return lambda text, path="a.h2": Loader().load_source(source_of(str(path), text))


@pytest.fixture
def last(load):
    """The last declaration of a text."""
    return lambda text: load(text).declarations[-1]


@pytest.fixture
def refusal(load):
    """The message with which a text is refused."""

    def refused(text):
        with pytest.raises(InputError) as raised:
            load(text)
        return raised.value.message

    return refused


@pytest.fixture(scope="session")
def programs():
    """The paths of all examples and cases that are well formed."""
    return sorted([*ROOT.glob("examples/*.h2"), *ROOT.glob("tests/cases/r*/*.h2")])
