"""The manual says what the code does."""

import re
import runpy
from pathlib import Path

import pytest

import hoare2

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_rules_are_the_kernels():
    assert (ROOT / "docs/rules.md").read_text(encoding="utf-8") == runpy.run_path(ROOT / "docs/rules.py")["page"]()


def test_the_prelude_page_is_current():
    page = runpy.run_path(ROOT / "docs/prelude.py")["page"]()
    assert (ROOT / "docs/prelude.md").read_text(encoding="utf-8") == page


def test_the_api_example_runs(monkeypatch, capsys):
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    monkeypatch.chdir(ROOT)
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], {})
    assert "bid<2>" in capsys.readouterr().out
    assert [name for name in hoare2.__all__ if name not in page or not hasattr(hoare2, name)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_headings(page):
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
        return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]

    links = re.findall(r"\]\(([\w./-]*)#([\w-]+)\)", page.read_text(encoding="utf-8"))
    assert [(name, part) for name, part in links if part not in anchors(page.parent / (name or page.name))] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
