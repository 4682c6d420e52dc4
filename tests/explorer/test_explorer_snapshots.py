"""Whole screens, against snapshots/. HOARE2_UPDATE_SNAPSHOTS=1 writes them, and the README's screenshot, anew."""

import os
import re
from pathlib import Path

import pytest
from piloting import NARROW, WIDE, drive, example

ROOT = Path(__file__).resolve().parents[2]
UPDATING = bool(os.environ.get("HOARE2_UPDATE_SNAPSHOTS"))

SCENES = {
    "auction": ("broken/auction.h2", [], {"failure": "", "rules": "r", "mended": "\n/then ~ else\n"}),
    "budget": ("broken/budget.h2", [], {"ledger": "", "hint": "hhave eps > drinkerz\n"}),
    "manual": ("fixedprice.h2", ["--manual"], {"stepping": "sss", "help": "?"}),
}


def compare(name, screen):
    path = ROOT / "snapshots" / f"{name}.txt"
    if UPDATING:
        path.write_text(screen, encoding="utf-8")
    assert screen == path.read_text(encoding="utf-8")


@pytest.fixture(autouse=True)
def timeless(monkeypatch):
    monkeypatch.setattr("hoare2.views.panes.attempt_line", lambda attempt: f"{attempt.solver}: {attempt.result}")
    # On a busy machine a line of progress would shrink the panes for a moment, and leave them scrolled.
    monkeypatch.setattr("hoare2_tui.explorer.status.progress", lambda jobs, message: None)


@pytest.mark.parametrize("size", [NARROW, WIDE], ids=["80x24", "140x40"])
@pytest.mark.parametrize("scene", SCENES)
def test_the_screen_is_as_recorded(scene, size):
    name, flags, stages = SCENES[scene]

    async def story(user):
        await user.settles()
        for stage, keys in stages.items():
            for line in re.findall(r".*\n|.+", keys):
                await user.types(line)
                await user.settles()
            compare(f"{scene}-{stage}-{size[0]}x{size[1]}", user.text)

    drive([example(name), *flags], story, size, checked=True)


def test_the_screenshot_is_current_and_names_no_other_host():
    async def story(user):
        await user.settles()
        picture = re.sub(r"@font-face \{.*?\}|<!--.*?-->", "", user.app.export_screenshot(), flags=re.S)
        picture = picture.replace("font-family: Fira Code,", "font-family: 'DejaVu Sans Mono', Menlo, Consolas,")
        return picture.replace("<svg ", '<svg xml:space="preserve" ', 1)

    def words(picture):
        return "".join(re.findall(r"<text [^>]*>([^<]*)", picture)).replace("&#160;", "").split()

    path = ROOT / "docs" / "screenshot.svg"
    picture = drive([example("broken/budget.h2")], story, (126, 34), checked=True)
    if UPDATING:
        path.write_text(picture, encoding="utf-8")
    assert words(path.read_text(encoding="utf-8")) == words(picture) != []
    assert re.findall(r"https?://[^\"]*", path.read_text(encoding="utf-8")) == ["http://www.w3.org/2000/svg"]
