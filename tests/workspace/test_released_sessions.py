"""A session that a release stored opens whole. The samples are as they were recorded: never write them again."""

import json
import shutil
from pathlib import Path

import pytest

from hoare2.search.driver import Search
from hoare2.sessions.journal import Session
from hoare2.sessions.records import Step

HERE = Path(__file__).parent
SAMPLES = sorted(path.with_suffix("") for path in HERE.glob("**/*.session"))
BY_HAND = ("version1.h2", "manual.h2", "sensitivity.fz")
UNPROVED = {"hoped": "admitted", "bad_leak": "failed"}
IDLE = {"history.h2": {1: "not needed"}}
"""A retry that decided nothing, and whose goal was then replaced."""


@pytest.fixture
def sample(opened, tmp_path):
    def open_(path, **modes):
        shutil.copy(f"{path}.session", tmp_path)
        return opened(path.read_text(encoding="utf-8"), name=path.name, **modes)

    return open_


def is_whole(desk):
    assert desk.statuses == {name: UNPROVED.get(name, "verified") for name in desk.named}
    assert [fate.line for fate in desk.fates.values() if fate.warning] == []
    return True


def test_the_samples_hold_every_kind_of_line():
    for version in (1, 2):
        texts = [Path(f"{path}.session").read_text().splitlines() for path in SAMPLES]
        lines = [json.loads(line) for text in texts if json.loads(text[0])["version"] == version for line in text[1:]]
        actions = {"apply", "step", "auto", "reopen", "solver", "hint", "undo", "redo", "forget"}
        assert {line["action"] for line in lines} == actions
    assert {key for line in lines for key in line} == {*Step._fields, "of", "steps"}


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_it_opens_with_its_verdicts_and_no_stale_step(sample, path):
    desk = sample(path)
    assert is_whole(desk)
    assert Path(desk.session.path).read_bytes() == Path(f"{path}.session").read_bytes()


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_each_step_is_found_by_its_path_whatever_search_would_choose(sample, path, monkeypatch):
    if path.name not in BY_HAND:  # there the user asked for search's next step
        monkeypatch.setattr(Search, "step", lambda *_: pytest.fail("search was asked to choose a rule"))
    desk = sample(path, manual=True)
    misfits = {number: fate.kind for number, fate in desk.fates.items() if fate.kind not in ("fits", "replaced")}
    assert misfits.keys() == IDLE.get(path.name, {}).keys()
    assert path.name not in BY_HAND or is_whole(desk)


@pytest.mark.parametrize(
    "path", [HERE / "version1" / name for name in ("history.h2", "rules.h2")], ids=["history", "rules"]
)
def test_the_first_action_migrates_it_and_changes_no_old_line(sample, opened, path):
    desk, old = sample(path), Path(f"{path}.session").read_bytes().splitlines()
    steps = desk.steps
    desk.do("undo", "undo", "redo", "redo")
    header, *lines = Path(desk.session.path).read_bytes().splitlines()
    assert (json.loads(header)["version"], lines[:-4]) == (2, old[1:])
    assert Session(desk.session.path).steps == steps
    assert is_whole(opened(name=path.name))


def test_a_step_of_version_1_can_be_dropped_from_over_others(sample):
    desk = sample(HERE / "version1/rules.h2")
    desk.do("drop 3")
    assert desk.statuses["parted"] == "failed"


def test_version_2_needs_not_even_searchs_arguments(sample, monkeypatch):
    monkeypatch.setattr(Search, "arguments", lambda *_: ())
    monkeypatch.setattr(Search, "step", lambda *_: pytest.fail("search was asked to choose a rule"))
    assert set(sample(HERE / "version2.h2", manual=True).kinds) == {"fits", "replaced"}
