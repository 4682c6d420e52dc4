"""The session file under kills, damage, rivals and forgery."""

import fcntl
import json
import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from hoare2.sessions.journal import Session
from hoare2.sessions.records import Forget, Step, Travel, Turn
from hoare2.syntax.diagnostics import InputError, render

SAMPLE = Path(__file__).with_name("version2.h2")
HEADER = b'{"format": "hoare2-session", "version": 2}\n'
PATH = (Turn("Abs", 0), Turn("Induction", 1, "l"), Turn("Have", 1, "", "z"))
STEP = Step("f", PATH, "0123", "hint", "have ε > g", True, ("ε",), "", "a", "|= ε > 0", "e", (("g", "45"),), "", ("y",))
OTHER, THIRD = STEP._replace(id="b", action="step", chose="Abs"), STEP._replace(id="c")
FALSE = "let leak (x :: int) : same int = x"


def child(folder, code):
    opening = "import fcntl, os, signal\nfrom hoare2.sessions.journal import *\n"
    opening += "step = Step('f', (), '0', 'auto', id='0')\n"
    command = [sys.executable, "-c", opening + code]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


def written(path, *records):
    session = Session(str(path))
    for record in records:
        session.record(record)
    return path.read_bytes()


def test_each_action_is_in_the_file_at_once(tmp_path):
    session = Session(str(tmp_path / "s"))
    for record in (STEP, OTHER, Travel("undo", "b"), Travel("redo", "b"), Forget("f", ("a",))):
        session.record(record)
        read = Session(session.path)
        assert (read.done, read.undone) == (session.done, session.undone)
    assert read.steps == {2: OTHER}
    assert (tmp_path / "s").read_bytes().startswith(HEADER)


def test_it_holds_no_path_and_no_verdict(opened, auction, tmp_path):
    desk = opened(auction)
    desk.do("reopen", "solver z3 5", "apply ACase")
    text = Path(desk.session.path).read_text()
    assert not [word for word in (tmp_path.name, "a.h2", "proved", "verified", "failed") if word in text]


def test_a_kill_in_mid_write_loses_only_that_action(tmp_path):
    done = child(
        tmp_path,
        "session = Session('s'); session.record(step); write = os.write\n"
        "os.write = lambda file, data: (write(file, data[:20]), os.kill(os.getpid(), signal.SIGKILL))\n"
        "session.record(step._replace(id='1'))",
    )
    assert done.returncode == -signal.SIGKILL
    session = Session(str(tmp_path / "s"))
    assert len(session.done) == 1 and "cut short" in session.torn
    written(tmp_path / "s", STEP)
    assert (Session(session.path).done[1:], Session(session.path).torn) == ([STEP], "")


def test_a_file_cut_at_any_byte_keeps_its_whole_lines_and_can_be_added_to(tmp_path):
    path = tmp_path / "s"
    data = written(path, STEP, OTHER)
    for length in range(len(data) + 1):
        path.write_bytes(data[:length])
        whole = max(data[: length + 1].count(b"\n") - 1, 0)
        session = Session(str(path))
        assert session.done == [STEP, OTHER][:whole]
        assert (
            bool(session.torn) == (length > 0 and b"\n" not in data[length - 1 : length + 1])
            or length == len(HEADER) - 1
        )
        assert path.read_bytes() == data[:length]
        if length % 7 == 0:
            written(path, THIRD)
            assert Session(str(path)).done == [*[STEP, OTHER][:whole], THIRD]


def test_a_full_disk_loses_nothing_once_there_is_room(tmp_path, monkeypatch):
    session, write = Session(str(tmp_path / "s")), os.write
    room = iter([50])

    def cramped(descriptor, data):
        if (count := next(room, None)) is None:
            raise OSError(28, "No space left on device")
        return write(descriptor, data[:count])

    with monkeypatch.context() as patch:
        patch.setattr(os, "write", cramped)
        session.record(STEP)
    assert "No space left" in session.trouble
    session.record(OTHER)
    assert (session.trouble, Session(session.path).done) == ("", [STEP, OTHER])


@pytest.mark.parametrize(
    ("data", "line", "message"),
    [
        (b'{"format": "hoare2-session", "version": 3}\n', 1, "newer"),
        (HEADER + b'{"format": "hoare2-session", "version": 3}\n', 2, "newer"),
        (HEADER + b'<<<<<<< HEAD\n{"action": "undo"}\n', 2, "keep both sides.*merge=union"),
        (b"<<<<<<< HEAD\n" + HEADER, 1, "keep both sides"),
        (b'{"format": "hoare2-session", "version": true}\n', 1, "not the first line"),
        (b"let f = 1\n", 1, "not the first line"),
        (HEADER + b'{"action": "un\n{"action": "undo"}\n', 2, "damaged"),
        (HEADER + b'{"action": "run", "command": "true"}\n', 2, "no action"),
        (HEADER + b'{"action": "auto", "declaration": "f", "goal": "", "path": [["Abs", -1]]}\n', 2, "damaged"),
        (HEADER + b"[" * 100_000 + b"\n\n", 2, "damaged"),
    ],
    ids=range(10),
)
def test_other_damage_is_an_error_that_leaves_the_file_alone(opened, tmp_path, data, line, message):
    path = tmp_path / "a.h2.session"
    path.write_bytes(data)
    with pytest.raises(InputError, match=message) as refusal:
        opened(FALSE)
    assert (refusal.value.path, refusal.value.span.line) == (str(path), line)
    assert path.read_bytes() == data


def test_a_session_that_is_no_plain_file_is_refused(tmp_path):
    os.mkfifo(tmp_path / "s")
    with pytest.raises(InputError, match="plain file"):
        Session(str(tmp_path / "s"))


def test_two_writers_both_record_and_each_sees_the_other(opened, hinted):
    first, second = opened(hinted), opened()
    first.do("open noisy_price", "down", "hint unfold discounted")
    assert (first.edited(), second.edited()) == (False, True)
    second.do("open noisy_total", "down", "hint have length prices<1> >= 0", "undo", "redo")
    for desk in (first, second):
        assert desk.edited()
        desk.reload()
        assert not desk.edited()
        assert [step.word for step in desk.steps.values()] == ["unfold", "have"]


def test_a_writer_that_keeps_the_lock_is_trouble(tmp_path, monkeypatch):
    monkeypatch.setattr("hoare2.sessions.journal._LOCK_TRIES", 1)
    session = Session(str(tmp_path / "s"))
    with open(tmp_path / "s", "w") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        session.record(STEP)
        assert "another hoare2 is writing" in session.trouble
    session.record(OTHER)
    assert Session(session.path).done == [STEP, OTHER]


def test_a_conflict_that_appears_under_the_app_is_left_alone_and_no_action_is_lost(opened, auction):
    desk = opened(auction)
    desk.do("apply ACase")
    path = Path(desk.session.path)
    saved = path.read_bytes()
    path.write_bytes(saved + b"=======\n")
    desk.reload()
    assert "keep both sides" in desk.error.message and not desk.edited()
    desk.do("undo")
    assert (desk.session_status, path.read_bytes()) == ("session NOT saved", saved + b"=======\n")
    path.write_bytes(saved)
    desk.reload()
    desk.do("redo")
    assert (desk.error, desk.warnings, len(path.read_bytes().splitlines())) == (None, [], 4)


def test_a_file_that_goes_is_missed_at_once(opened, auction):
    desk = opened(auction)
    desk.do("apply ACase")
    os.remove(desk.session.path)
    assert desk.edited()
    desk.reload()
    assert "is gone" in desk.warnings[0] and not desk.edited()
    assert desk.statuses["fixedprice"] == "verified"


@pytest.mark.parametrize("replaced", [False, True])
def test_a_file_that_is_renamed_under_the_app_loses_no_action(tmp_path, replaced):
    path, session = tmp_path / "s", Session(str(tmp_path / "s"))
    session.record(STEP)
    path.rename(tmp_path / "backup")
    if replaced:  # as an editor saves
        path.write_bytes((tmp_path / "backup").read_bytes())
    session.record(OTHER)
    assert (session.trouble, Session(str(path)).done) == ("", session.done)
    assert len(Session(str(tmp_path / "backup")).done) == 1


def test_a_read_only_folder_is_trouble_and_no_crash(tmp_path):
    folder = tmp_path / "sealed"
    folder.mkdir(mode=0o555)
    unprivileged = "os.geteuid() or os.setuid(65534)\n"
    done = child(folder, unprivileged + "s = Session('s'); s.record(step); print(len(s.done), s.trouble)")
    assert done.stdout.startswith("1 s cannot be written (Permission denied)"), done.stderr


def test_unsaved_actions_are_warned_of_and_saved_when_they_can_be(opened, auction, tmp_path):
    desk = opened(auction, session=str(tmp_path / "later/s"))
    desk.do("apply ACase")
    assert desk.statuses["fixedprice"] == "verified"
    assert desk.warnings[0].startswith("not recorded:")
    (tmp_path / "later").mkdir()
    desk.do("open two_items", "reopen")
    assert (desk.warnings, len(Session(desk.session.path).done)) == ([], 2)


def forged(desk, **changes):
    """The session of one retry, edited by hand."""
    desk.do("reopen", "solver z3")
    path = Path(desk.session.path)
    step = json.loads(path.read_bytes().splitlines()[2])
    path.write_bytes(HEADER + json.dumps({**step, **changes}).encode() + b"\n")


@pytest.mark.parametrize(
    "changes",
    [
        {"status": "proved", "result": "unsat", "verified": True},
        {"action": "apply", "argument": "Sub-Refl"},
        {"action": "hint", "argument": "have false", "finish": False},
        {"action": "hint", "argument": "use leak"},
        {"action": "auto", "path": [["Assume", 1]]},
        {"action": "auto", "path": [["Assume", 1, "false"]]},
        {"action": "step", "chose": "Assume false"},
        {"action": "apply", "argument": "Assume false"},
    ],
)
def test_a_hand_edited_file_proves_no_false_goal(opened, changes):
    forged(opened(FALSE), **changes)
    assert opened().statuses["leak"] == ("admitted" if changes.get("argument") == "Assume false" else "failed")


def test_a_session_can_name_no_command_and_no_unconfigured_solver(opened, tmp_path):
    liar = tmp_path / "liar"
    liar.write_text(f"#!/bin/sh\ntouch '{tmp_path}/ran'\necho unsat\n")
    liar.chmod(0o755)
    for argument in (str(liar), f"sh {liar}", "vampire", f"z3 {liar}"):
        Path(tmp_path / "a.h2.session").unlink(missing_ok=True)
        forged(opened(FALSE), argument=argument)
        desk = opened()
        assert (desk.statuses, len(desk.stale)) == ({"leak": "failed"}, 1)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("version", [1, 2])
def test_any_bytes_give_a_session_or_a_diagnostic(tmp_path, version):
    sample = SAMPLE.with_name(f"version{version}.h2.session").read_bytes()
    chance, path = random.Random(3), tmp_path / "s"
    scraps = [b"\n", b"\r", b"\0", b"\xff", b'"', b"[", b"}", b"null", b"-1", b"1e999", b"9" * 5000, b'"\\ud800"']
    refused = 0
    for _ in range(500):
        data = bytearray(sample)
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(data) + 1)
            data[at : at + chance.choice([0, 1, 9, 9999])] = chance.choice([*scraps, chance.randbytes(3)])
        path.write_bytes(data)
        try:
            Session(str(path))
        except InputError as error:
            refused += "--no-session" in render(error)
        assert path.read_bytes() == data
    assert 100 < refused < 500


def test_any_well_formed_steps_fit_or_are_stale(opened, tmp_path):
    chance, text = random.Random(4), SAMPLE.read_text(encoding="utf-8")
    steps = list(Session(f"{SAMPLE}.session").steps.values())
    stale = 0
    for round_ in range(25):
        mixed = [
            step._replace(**{field: getattr(chance.choice(steps), field) for field in chance.sample(Step._fields, 1)})
            if chance.random() < 0.3
            else step._replace(argument=step.argument + chance.choice(["", "", "", "", " \ud800", "\n\0", " ("]))
            for step in steps
        ]
        written(tmp_path / f"{round_}", *mixed)
        desk = opened(text, session=str(tmp_path / f"{round_}"), manual=bool(round_ % 2))
        assert (desk.do("status") + desk.do("steps")).replace("\n", "").isprintable()
        stale += len(desk.stale)
    assert 0 < stale < 25 * len(steps)
