import re
from pathlib import Path

import pytest

from hoare2.syntax import limits

DOCS = Path(__file__).parents[2] / "docs"
PAGE = "".join((DOCS / name).read_text(encoding="utf-8") for name in ("language.md", "reference.md"))
EXAMPLES = re.findall(r"```h2\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_its_examples_verify(statuses, example):
    assert set(statuses(example).values()) == {"verified"}


def test_it_states_the_limits():
    stated = [int(figure.replace(",", "")) for figure in re.findall(r"\| ([\d,]+) \|\n", PAGE)]
    assert stated == [value for name, value in vars(limits).items() if name.isupper() and name != "RECURSION"]


def test_it_lists_the_prelude(load):
    page = (DOCS / "prelude.md").read_text(encoding="utf-8")
    assert {name for name in load("").names() if not re.search(rf"[` ]{name}[` ]", page)} == set()
