"""`hoare2 shell` and `hoare2 replay`, as processes."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pexpect
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
SHELL = [sys.executable, "-m", "hoare2_tui", "shell", "a.h2"]


@pytest.fixture(autouse=True)
def program(tmp_path, auction):
    (tmp_path / "a.h2").write_text(auction, encoding="utf-8")


def test_record_then_check_then_replay(hoare2, tmp_path):
    done = hoare2("shell", "a.h2", typed="# a comment\n\nbogus \x1b[2J\r\napply ACase\nquit\nundo\n")
    assert (done.returncode, done.stdout) == (0, "ACase: proved. fixedprice: verified\n")
    assert "error: there is no command `bogus`" in done.stderr and "\x1b" not in done.stderr
    assert hoare2("check", "a.h2").returncode == 0
    assert hoare2("check", "a.h2", "--no-session").returncode == 1
    source = tmp_path / "a.h2"
    source.write_text(source.read_text().replace("sync if bid > price then value - price else 0", "price - bid"))
    done = hoare2("replay", "a.h2")
    assert done.returncode == 1
    assert "1. fixedprice: apply ACase  [stale: ACase does not apply" in done.stdout
    assert "stale step" in hoare2("check", "a.h2").stderr


def test_exit_statuses(hoare2, tmp_path):
    assert hoare2("shell", "a.h2").returncode == 1
    assuming = {"typed": "hint assume false\n"}
    assert hoare2("shell", "a.h2", "--no-session", "--allow-assume", **assuming).returncode == 0
    assert hoare2("shell", "a.h2", "--solver", f"{sys.executable} -c pass").returncode == 3
    assert sorted(os.listdir(tmp_path)) == ["a.h2"]
    (tmp_path / "a.h2.session").write_text('{"format": "hoare2-session", "version": 9}\n')
    assert [hoare2(command, "a.h2").returncode for command in ("shell", "replay", "check")] == [2, 2, 2]


def test_the_example_needs_its_session(hoare2, opened, hinted, tmp_path):
    statuses = opened(hinted, name="hint.h2").statuses
    assert set(statuses.values()) != {"verified"}
    shutil.copy(EXAMPLES / "hint.h2.session", tmp_path)
    assert re.search(rf"recorded steps?; {len(statuses)} verified\n$", hoare2("replay", "hint.h2").stdout)


def test_a_killed_shell_has_saved_what_it_answered(hoare2, tmp_path):
    with subprocess.Popen(SHELL, cwd=tmp_path, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as shell:
        shell.stdin.write(b"apply ACase\n")
        shell.stdin.flush()
        assert b"verified" in shell.stdout.readline()
        shell.kill()
    assert hoare2("replay", "a.h2").returncode == 0


def test_on_a_terminal_it_completes_names_and_checks_an_edit(tmp_path):
    editor = tmp_path / "editor"
    editor.write_text('#!/bin/sh\nsed "s/sync if/if/" "$2" > "$2.new" && mv "$2.new" "$2"\n')
    editor.chmod(0o755)
    environment = {**os.environ, "VISUAL": str(editor), "TERM": "xterm"}
    shell = pexpect.spawn(SHELL[0], SHELL[1:], cwd=tmp_path, env=environment, timeout=120)
    for typed, answer in [("open two\t", "two_items, line"), ("edit", "a.h2:"), ("decls", "2 verified")]:
        shell.expect_exact("hoare2> ")
        shell.sendline(typed)
        shell.expect_exact(answer)
    shell.expect_exact("hoare2> ")
    shell.sendline("quit")
    shell.expect(pexpect.EOF)
    assert shell.wait() == 0


def test_check_loads_no_session_code_without_a_session(tmp_path):
    code = "import sys, hoare2; hoare2.check('a.h2'); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, timeout=120)
    loaded = done.stdout.split()
    assert "hoare2.sessions.opening" in loaded
    assert not {"hoare2.sessions.journal", "hoare2.sessions.actions", "hoare2.sessions.fingerprint"} & set(loaded)


def test_on_a_terminal_a_recalled_step_can_be_edited(opened, tmp_path):
    opened().do("hint split price > 1")
    shell = pexpect.spawn(SHELL[0], SHELL[1:], cwd=tmp_path, env={**os.environ, "TERM": "xterm"}, timeout=120)
    for typed, answer in [("recall 1", "hint split price > 1"), ("0", "Split: failed"), ("steps", "price > 10  [")]:
        shell.sendline(typed)
        shell.expect_exact(answer)
    shell.close(force=True)
