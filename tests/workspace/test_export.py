"""Derivations as documents. Whatever the user wrote stays text."""

import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest

from hoare2.views.export import export

COMMENT = r"</pre><script>alert(1)</script> &amp; \input{x} \end{document} % $ # _ ^^5c ~ } é 日 " + "\x1b[2J"
PROGRAM = f"""param (ε : real | ε > 0)
let count_up' (x :: real | abs (x<1> - x<2>) <= 1) : M[ε] (same real) =
  (* {COMMENT} *)
  mlet größe = lap ε x in if x > 0 then munit größe else munit 0
"""


@pytest.fixture
def exported(opened):
    desk = opened(PROGRAM, name="<b>a_%.h2")
    return lambda format_: export(desk, desk.declarations[0], format_), desk.derivations[desk.declarations[0]]


def test_text_shows_every_step_and_the_counterexample(exported):
    text, derivation = exported[0]("text"), exported[1]
    headings = re.findall(r"^ *(\d+)\. +\[(\w+)\](.*)", text, re.MULTILINE)
    assert [status for _, status, _ in headings] == [node.status for _, node in derivation.walk()]
    cited = [n for *_, rest in headings for found in re.findall(r"from ([\d, ]+) ", rest) for n in found.split(", ")]
    assert sorted(map(int, cited)) == list(range(2, derivation.size + 1))
    assert "count_up': failed\n" in text and re.search(r"counterexample +run 1 +run 2\n +ε +1 +1\n", text)
    assert "\x1b" not in text


def test_the_page_is_self_contained(exported):
    class Page(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.append(tag)
            links.extend(value for name, value in attributes if name in ("href", "src"))

        def handle_data(self, data):
            texts.append(data)

    tags, links, texts, page = [], [], [], exported[0]("html")
    Page().feed(page)
    assert not {"script", "link", "img"} & set(tags)
    assert tags.count("details") == page.count("</details>") == exported[1].size
    assert links and all(f'id="{link.removeprefix("#")}"' in page for link in links)
    assert COMMENT[:-4] in "".join(texts) and "count_up' in <b>a_%.h2" in texts


def test_the_page_opens_on_the_failure(exported):
    page = exported[0]("html")
    top, _, steps = page.partition("<h2>Derivation</h2>")
    assert '<span class="failed">failed</span> at line 4' in top and "<th>run 2</th>" in top
    assert re.search(r"<mark>[^<]+</mark>", top)
    states = re.findall(r'<details id="n\d+"( open)?><summary>\d+\. <span class="(\w+)"', steps)
    assert set(states) == {("", "proved"), (" open", "failed")}


def test_latex_has_a_figure_for_each_step_and_none_of_the_users_commands(exported):
    latex = exported[0]("latex")
    assert latex.isascii()
    assert latex.count(r"\inferrule") == sum(bool(node.rule) for _, node in exported[1].walk())
    assert latex.count(r"\end{document}") == 1
    assert not [text for text in (r"\input", "%", "^^") if text in latex]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(exported, tmp_path):
    if subprocess.run(["kpsewhich", "mathpartir.sty"], capture_output=True).returncode:
        pytest.skip("mathpartir is not installed")
    (tmp_path / "proof.tex").write_text(exported[0]("latex"))
    command = ["pdflatex", "-no-shell-escape", "-halt-on-error", "-interaction=nonstopmode", "proof.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=300)
    assert done.returncode == 0, done.stdout[-2000:]


def test_the_command(hoare2, tmp_path, auction):
    (tmp_path / "a.h2").write_text(auction, encoding="utf-8")
    done = hoare2("export", "a.h2", "fixedprice", "--format", "html")
    assert (done.returncode, done.stdout[:15]) == (1, "<!DOCTYPE html>")
    done = hoare2("export", "a.h2", "fixedpric")
    assert (done.returncode, done.stdout) == (2, "")
    assert "did you mean fixedprice?" in done.stderr
