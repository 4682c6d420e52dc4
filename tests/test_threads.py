"""The documented nesting is checked on every Python, and within a cap on address space."""

import re
import subprocess
import sys
import threading
from functools import cache
from pathlib import Path

import pytest

from hoare2 import threads
from hoare2.syntax import limits

ROOT = Path(__file__).parents[1]
DEPTH = limits.NESTING - 10
DEEP = {
    "branches": "def f (x : int) : int = " + "".join(f"if x = {i} then {i} else " for i in range(DEPTH)) + "0",
    "draws": "let f : M bool = " + "mlet x = flip in " * DEPTH + "munit x",
    "sum": "let f (x :: real) : {y :: real | y >= x} = " + "1 + " * DEPTH + "x",
}


def capped(*arguments):
    command = ["/bin/sh", "-c", 'ulimit -v 2000000; exec "$@"', "sh", sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


@pytest.mark.parametrize("jobs", [2, 16])
def test_the_readme_example_checks_within_two_gigabytes(tmp_path, jobs):
    example = re.search(r"```ocaml\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.S)[1]
    mean = example[example.index("let mean_salary") :]
    (tmp_path / "a.h2").write_text(example + "".join(mean.replace("mean_salary", f"f{i}") for i in range(6)), "utf-8")
    done = capped("-m", "hoare2_tui", "check", tmp_path / "a.h2", "--jobs", jobs)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("name", DEEP)
def test_the_deepest_programs_verify(tmp_path, name):
    (tmp_path / "a.h2").write_text(DEEP[name])
    done = capped("-m", "hoare2_tui", "check", tmp_path / "a.h2")
    assert (done.returncode, done.stderr) == (0, "")


def test_calls_nest_through_caches_generators_and_tuples():
    @cache
    def nested(depth, leaf):
        return tuple(nested(depth - 1, leaf) for _ in "x") if depth else (leaf,)

    assert threads.deeply(lambda: nested(4 * limits.NESTING, 1) != nested(4 * limits.NESTING, 2))


def test_endless_recursion_is_an_error_and_no_crash():
    program = "from hoare2.threads import deeply\ndef f(x): return list(map(f, [x]))\ndeeply(lambda: f(0))"
    done = capped("-c", f"import sys; sys.tracebacklimit = 0\n{program}")
    assert (done.returncode, "RecursionError" in done.stderr) == (1, True)


def test_work_goes_on_when_no_more_threads_start(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    def work():
        monkeypatch.setattr(threading.Thread, "start", refuse)
        return threads.each(abs, [-1, -2, -3], 3)

    assert threads.deeply(work) == [1, 2, 3]
    with pytest.raises(OSError, match="ulimit"):
        threads.deeply(list)
