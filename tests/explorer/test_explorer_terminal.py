"""The installed app in a real terminal, whose screen pyte keeps."""

import os
import shlex
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from time import monotonic, sleep

import pexpect
import pyte
import pytest
from piloting import PATIENCE, example, program

HOARE2 = str(Path(sys.executable).with_name("hoare2"))
ENTER, ESCAPE, TAB = "\r", "\x1b", "\t"


class Terminal:
    def __init__(self, child):
        self.child, self.output = child, b""
        self._screen = pyte.Screen(80, 24)
        self._stream = pyte.ByteStream(self._screen)

    @property
    def text(self):
        return "\n".join(self._screen.display)

    def until(self, condition):
        deadline = monotonic() + PATIENCE
        while not condition():
            assert monotonic() < deadline, self.text
            try:
                with suppress(pexpect.TIMEOUT):
                    chunk = self.child.read_nonblocking(1 << 16, 0.05)
                    self.output += chunk
                    self._stream.feed(chunk)
            except pexpect.EOF:
                sleep(0.05)

    def sees(self, *phrases):
        self.until(lambda: all(phrase in self.text for phrase in phrases))

    def types(self, text):
        self.child.send(text)

    def ends(self):
        self.until(lambda: not self.child.isalive())
        return self.child.exitstatus

    def quits(self):
        self.types("q")
        assert self.ends() == 0


@contextmanager
def terminal(*arguments, **variables):
    environment = {**os.environ, "LC_ALL": "C.UTF-8" if sys.platform == "linux" else "en_US.UTF-8", **variables}
    child = pexpect.spawn(HOARE2, list(map(str, arguments)), env=environment, dimensions=(24, 80))
    try:
        yield Terminal(child)
    finally:
        child.close(force=True)


def status_of(*arguments):
    return subprocess.run([HOARE2, *arguments], capture_output=True, stdin=subprocess.DEVNULL).returncode


def test_switch_case_to_acase_record_quit_and_replay():
    with terminal(example("broken/auction.h2")) as user:
        user.sees("1 failed", "1 blocked", "both runs, one branch")
        user.types("r")
        user.sees("ACase  Each run takes")
        user.types(ENTER)
        user.sees("2 verified", "session saved")
        user.quits()
    assert (status_of("replay", "auction.h2"), status_of("check", "auction.h2", "--no-session")) == (0, 1)
    with terminal("replay", "auction.h2", "--play") as user:
        user.sees("step 1 of 1", "2 verified")
        user.types(",")
        user.sees("step 0 of 1", "1 failed")
        user.quits()


def test_step_through_from_manual():
    with terminal("explore", example("fixedprice.h2"), "--manual") as user:
        user.sees("1 unknown", "Goal · open")
        for sign in ("Abs  fun bid", "Abs  fun price", "ACase", "then ~ then: Pure", "then ~ else: Pure"):
            user.types("s")
            user.sees(sign)
        user.types("s" * 4)
        user.sees("1 verified")
        user.quits()
    assert '"auto"' not in Path("fixedprice.h2.session").read_text()


def test_debug_with_another_solver_and_a_hint():
    path = program(
        "let double (x :: int) : {d :: int | d <> 1} = x + x\nlet grows (x : nat) : {y :: int | y >= x} = double x\n"
    )
    with terminal(path) as user:
        user.sees("1 verified", "1 failed", "Counterexample")
        user.types("p")
        user.sees("solver cvc5")
        user.types(ENTER)
        user.sees("cvc5: failed")
        user.types(f"hunf{TAB}dou{TAB}{ENTER}")
        user.sees("2 verified")
        user.quits()
    assert status_of("check", "a.h2") == 0


def test_the_editor_opens_at_the_line_and_its_edit_is_checked():
    script = "import sys; line, path = sys.argv[1:]; text = open(path).read(); "
    script += "open(path, 'w').write(text.replace('sync if', 'if')); open('line', 'w').write(line)"
    with terminal(example("broken/auction.h2"), EDITOR=shlex.join([sys.executable, "-c", script])) as user:
        user.sees("1 failed", "both runs, one branch")
        user.types("e")
        user.sees("2 verified")
        user.quits()
    assert Path("line").read_text() == "+6"


def test_ctrl_c_in_the_editor_does_not_quit_the_explorer():
    editor = shlex.join([sys.executable, "-c", "import time; print('editing', flush=True); time.sleep(900)"])
    with terminal(example("fixedprice.h2"), VISUAL=editor) as user:
        user.sees("1 verified")
        user.types("e")
        user.sees("editing")
        user.types("\x03")
        user.sees("the editor was interrupted")
        user.types("?")
        user.sees("Help")
        user.types("q")
        user.quits()


def test_a_warning_is_on_the_first_screen_and_after_an_edit():
    text = "param (e : real | e > 0 && e < 0)\nlet f : {x :: real | x = 7} = e\n"
    with terminal(program(text)) as user:
        user.sees("1 verified", "1 warning", "contradictory", "w reads the warnings")
        program(f"{text}let g : real = 1")
        user.sees("2 verified", "contradictory")
        user.quits()


def test_an_empty_claim_is_marked_and_its_warning_stands_beside_the_proof():
    with terminal(program("let leak (x : real) : M[1] (same real) = munit x")) as user:
        user.sees("1 verified", "leak (!)", "Warning: ")
        user.quits()


def test_a_missing_editor_is_a_message_and_the_c_locale_gets_ascii():
    with terminal(example("fixedprice.h2"), EDITOR="no-such-editor", LC_ALL="C") as user:
        user.sees("+ 1 verified")
        user.types("e")
        user.sees("cannot start the editor no-such-editor")
        user.quits()
    assert user.output.isascii()


@pytest.mark.parametrize("ending", ["q", signal.SIGTERM, signal.SIGKILL])
def test_the_first_frame_precedes_solving_and_no_solver_outlives_the_app(sleeper, ending):
    with terminal(example("fixedprice.h2"), "--solver", "sleeper", "--timeout", "900") as user:
        user.sees("1 checking", "Derivation", "Esc cancels")
        user.until(lambda: sleeper.running)
        user.types("q") if ending == "q" else user.child.kill(ending)
        user.ends()
        user.until(lambda: not sleeper.running)
        if ending != signal.SIGKILL:
            user.until(lambda: b"\x1b[?1049l" in user.output)


def test_bad_input_and_a_missing_terminal_are_refused_with_status_2():
    with terminal("gone.h2") as user:
        user.sees("gone.h2: error:")
        assert user.ends() == 2
    assert status_of("explore", example("fixedprice.h2")) == 2


HELPED = """let third (x :: real) : {r :: real | x >= 0 => r >= 0} = x / 3
let f (x :: real | abs (x<1> - x<2>) <= 3) : M[1] (same real) = lap 1 (third x)

let g (x :: real | abs (x<1> - x<2>) <= 6) : M[2] (same real) = lap 1 (third x)
"""


def test_an_edit_keeps_a_hint():
    text = HELPED.partition("\n\n")[0]
    with terminal(program(text)) as user:
        user.sees("1 failed")
        user.types(f"hunfold third{ENTER}")
        user.sees("2 verified", "session saved")
        edited = text.replace("f (x", "release (p : bool) (x").replace("third", "shrunk")
        program(edited.replace("= lap 1 (shrunk x)", "=\n  let y = x + 1 in if p then lap 1 (shrunk y) else munit 0"))
        user.sees("release", "2 verified", "the edit is checked")
        user.types("l")
        user.sees("1. hint unfold third", "Moved  line 3 of release: proves its goal")
        user.types("q")
        user.quits()
    assert (status_of("check", "a.h2", "--strict"), status_of("check", "a.h2", "--no-session")) == (0, 1)


def test_write_previews_and_then_puts_the_proof_into_the_source():
    path = example("broken/auction.h2")
    before = path.read_bytes().replace(b"\n", b"\r\n")
    path.write_bytes(before)
    with terminal(path) as user:
        user.sees("[1] apply ACase", "closes this goal")
        user.types("1")
        user.sees("2 verified")
        user.types("Hhave bid<1> = value + 0" + ENTER)
        user.sees("the declaration: proved")
        user.types("W")
        user.sees("Enter writes 2 steps", "+   have bid<1> = value + 0 in")
        assert path.read_bytes() == before
        path.write_bytes(before := before + b"(* mine *)\r\n")
        user.sees("the edit is checked")
        user.types(ENTER)
        user.sees("edited meanwhile")
        assert path.read_bytes() == before
        user.types("W")
        user.sees("Enter writes 2 steps")
        user.types(ENTER)
        user.sees("wrote 2 steps")
        user.quits()
    assert path.read_bytes() == before.replace(b"  sync if bid", b"  have bid<1> = value + 0 in\r\n  if bid")
    assert (status_of("check", path, "--no-session"), status_of("check", path, "--strict")) == (0, 0)


def test_a_stale_hint_is_recalled_edited_and_taken_again_and_then_dropped():
    with terminal(program("let f (x : int | x > 5) : {r :: int | r > 9} = x")) as user:
        user.sees("1 failed")
        user.types(f"hhave x > 3{ENTER}")
        user.sees("session saved")
        program("let f (x : int | x > 1) : {r :: int | r > 9} = x")
        user.sees("1 stale", "its assertion no longer holds")
        user.types("lr")
        user.sees("Take the step at this goal", "hint have x > 3")
        user.types(f"\x7f0{ENTER}")
        user.sees("Have: failed")
        user.types("ld")
        user.sees("dropped `hint have x > 3`")
        user.quits()


def git(*arguments):
    settings = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    return subprocess.run(["git", *settings, *arguments], capture_output=True).returncode


@pytest.mark.parametrize("union", [True, False])
def test_a_git_merge_of_two_sessions(union):
    """One branch proves `f`. The other proves `g`, and takes back a step that both had."""

    def branch(name, *exchanges):
        assert git("checkout", "-B", name, *["base"] * (name != "base")) == 0
        with terminal("a.h2") as user:
            user.sees("2 failed")
            for keys, answer in exchanges:
                user.types(keys)
                user.sees(answer)
            user.quits()
        assert git("add", ".") == git("commit", "-m", name) == 0

    program(HELPED)
    Path(".gitattributes").write_text("*.session merge=union\n" * union)
    assert git("init") == 0
    branch("base", (f":open third{ENTER}hsplit true{ENTER}", "session saved"))
    branch("theirs", ("u", "undid"), (f":open g{ENTER}nhunfold third{ENTER}", "g: verified"))
    branch("ours", (f"hunfold third{ENTER}", "f: verified"))
    with terminal("a.h2") as user:
        user.sees("2 verified", "1 failed")
        assert (git("merge", "theirs", "-m", "both") == 0) == union
        if not union:
            user.sees("keep both sides")
            assert status_of("check", "a.h2") == 2
            lines = Path("a.h2.session").read_text().splitlines(keepends=True)
            Path("a.h2.session").write_text("".join(line for line in lines if line.startswith("{")))
        user.sees("3 verified")
        user.quits()
    assert status_of("check", "a.h2", "--strict") == 0
