"""`hoare2 check` as a process: statuses, exit statuses, text and JSON."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import hoare2

COMMAND = [sys.executable, "-m", "hoare2_tui"]
GOOD = "let noisy (x :: real | abs (x<1> - x<2>) <= 1) : M[1] (same real) = lap 1 x\n"
BAD = "let leak (x :: real) : same real = x\n"
CONTRADICTORY = "param (e : real | e > 0)\nparam (d : real | d < 0 && d > e)\nlet f : {x :: real | x = 7} = d"
ASSUMING = "let hope (x :: real) : same real = assume x<1> = x<2> in x\nlet user (x :: real) : same real = hope x\n"


@pytest.fixture
def run(tmp_path):
    def command(*arguments, env=None, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.h2").write_text(text, encoding="utf-8")
        environment = {**os.environ, **(env or {})}
        done = subprocess.run([*COMMAND, *arguments], cwd=tmp_path, env=environment, capture_output=True, timeout=300)
        assert b"Traceback" not in done.stderr
        return done.returncode, done.stdout.decode(), done.stderr.decode()

    return command


def declarations(output):
    return {d["name"]: d for file in json.loads(output)["files"] for d in file["declarations"]}


def test_a_success_names_what_it_rests_on(run):
    assert run("check", "a.h2", a=GOOD) == (0, "a.h2\n  verified  noisy  rests on lap\n1 verified\n", "")


def test_a_failure_shows_the_line_the_reason_the_goal_and_values(run):
    status, output, _ = run("check", "a.h2", a=BAD)
    assert status == 1
    for part in ("a.h2:1:36: failed", BAD.strip(), "must satisfy its refinement", "goal: x<1> = x<2>", "run 1"):
        assert part in output
    one, two = re.search(r"^ +x +(\S+) +(\S+)$", output, re.M).groups()
    assert one != two


def test_a_goal_spells_out_nested_calls(run):
    text = "val f (x :: real) : {y :: real | y > x}\nlet g (x :: real) : M[1] (same real) = lap 1 (f (f x))"
    assert "abs (f (f x<1>) - f (f x<2>))" in run("check", "a.h2", a=text)[1]


def test_json(run):
    status, output, _ = run("check", "--json", "a.h2", a=GOOD + BAD)
    assert (status, json.loads(output)["format"]) == (1, 1)
    noisy, leak = declarations(output).values()
    assert (noisy["line"], noisy["status"], noisy["rests_on"]) == (1, "verified", ["lap"])
    assert {o["status"] for o in noisy["obligations"]} == {"proved"}
    (failed,) = leak["obligations"]
    assert {"rule", "line", "column", "goal", "status", "solver", "seconds", "counterexample"} <= set(failed)
    assert (failed["line"], failed["column"], failed["status"], failed["solver"]) == (2, 36, "failed", "z3")
    assert set(failed["counterexample"]["values"]) == {"x<1>", "x<2>"}
    assert failed["counterexample"]["confirmed"] is True


def test_assume_admits_and_blocks_its_users(run):
    status, output, _ = run("check", "--json", "a.h2", a=ASSUMING)
    assert (status, [d["status"] for d in declarations(output).values()]) == (1, ["admitted", "blocked"])
    assert run("check", "--allow-assume", "a.h2")[0] == 0
    assert run("check", "--allow-assume", "b.h2", b=ASSUMING + BAD)[0] == 1


def test_a_failed_import_blocks(run):
    status, output, _ = run("check", "a.h2", a='import "b.h2"\nlet user (x :: real) : same real = leak x', b=BAD)
    assert (status, "blocked   user  by leak" in output) == (1, True)


def test_contradictory_parameters_are_a_warning(run):
    status, _, errors = run("check", "a.h2", a=CONTRADICTORY)
    assert status == 0
    assert re.match(r"a.h2:2:\d+: warning: .*contradictory", errors)


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_every_file_is_reported_in_order_and_bad_input_wins(run, jobs):
    names = ["a.h2", "b.h2", "missing.h2", "c.h2", "a.h2"]
    status, output, _ = run("check", "--json", "--jobs", jobs, *names, a=GOOD, b="let x : int = y", c=BAD)
    files = json.loads(output)["files"]
    assert (status, [file["path"] for file in files]) == (2, names)
    assert [(len(f["errors"]), len(f["declarations"])) for f in files] == [(0, 1), (1, 0), (1, 0), (0, 1), (0, 1)]
    assert (files[1]["errors"][0]["line"], files[1]["errors"][0]["column"]) == (1, 15)


def test_bad_input_has_a_caret_and_advice(run):
    status, output, errors = run("check", "a.h2", a="let f (items : int) : int = itmes")
    assert (status, output) == (2, "")
    assert errors.startswith("a.h2:1:29: error:")
    assert "did you mean items?" in errors
    assert "^^^^^" in errors


@pytest.mark.parametrize(
    "arguments",
    [
        ["check"],
        ["chekc", "a.h2"],
        ["check", "a.h2", "--timeout", "nan"],
        ["check", "a.h2", "--jobs", "0"],
        ["check", "a.h2", "--manual"],
        ["check", "a.h2", "--dump-smt", "a.h2"],
        ["check", "a.h2", "a.h2", "--session", "s"],
        ["check", "."],
        ["translate", "a.h2"],
    ],
    ids=" ".join,
)
def test_a_wrong_command_line_is_exit_2(run, arguments):
    status, _, errors = run(*arguments, a=GOOD)
    assert (status, "error" in errors) == (2, True)


@pytest.mark.parametrize("files", [["a.h2"], ["a.h2", "a.h2", "a.h2"]], ids=["one", "several"])
@pytest.mark.parametrize("solver", ["no-such-solver", "false", "echo nonsense"])
def test_a_broken_solver_is_exit_3(run, solver, files):
    status, output, errors = run("check", *files, "--solver", solver, a=GOOD)
    assert (status, output) == (3, "")
    assert solver.split()[0] in errors


def test_dumped_queries_stand_alone(run, tmp_path):
    assert run("check", "a.h2", "--dump-smt", "queries", a=GOOD)[0] == 0
    queries = list((tmp_path / "queries").iterdir())
    answers = {subprocess.check_output([Path(sys.executable).with_name("z3"), query]) for query in queries}
    assert answers - {b"sat\n"} == {b"unsat\n"}  # `sat` says that the claim is not empty


@pytest.mark.parametrize("env", [{"LC_ALL": "C"}, {"LC_ALL": "C", "PYTHONUTF8": "0"}, {"PYTHONIOENCODING": "ascii"}])
def test_odd_paths_and_locales(run, env):
    text = "let f (δ :: real) : M[1] (same real) = lap 1 δ"
    status, output, _ = run("check", "a [b] c.h2", env=env, **{"a [b] c": text})
    assert (status, "a [b] c.h2:1:" in output) == (1, True)


def test_escape_codes_stay_text(run):
    assert "\x1b" not in run("check", "a.h2", a=BAD.strip() + " (* \x1b[2J *)")[1]


@pytest.mark.parametrize(("text", "status"), [(GOOD, 0), (BAD, 1)])
def test_a_closed_pipe_changes_no_exit_status(tmp_path, text, status):
    (tmp_path / "a.h2").write_text(text)
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "check", tmp_path / "a.h2"], stdout=writer, stderr=subprocess.PIPE, timeout=300)
    os.close(writer)
    assert (done.returncode, done.stderr) == (status, b"")


def test_the_python_api(tmp_path):
    (tmp_path / "a.h2").write_text(GOOD + BAD)
    report = hoare2.check(tmp_path / "a.h2", solver="cvc5", jobs=1)
    assert isinstance(report, hoare2.FileReport)
    assert [(d.name, d.status, d.rests_on) for d in report.declarations] == [
        ("noisy", "verified", ("lap",)),
        ("leak", "failed", ()),
    ]
    assert not report.verified
    assert hoare2.check(tmp_path / "missing.h2").errors[0].line == 1
    with pytest.raises(hoare2.SolverError):
        hoare2.check(tmp_path / "a.h2", solver="no-such-solver")
    with pytest.raises(ValueError, match="positive"):
        hoare2.check(tmp_path / "a.h2", timeout=0)


def test_strict_makes_a_warning_exit_1_and_changes_nothing_else(run):
    status, output, _ = run("check", "--strict", "a.h2", "b.h2", a=GOOD, b=CONTRADICTORY)
    assert (status, output.splitlines()[-1]) == (1, "2 verified; 1 warning, which --strict does not allow")
    assert run("check", "--strict", "a.h2")[0] == 0
    lenient, strict = (run("check", "--json", *flag, "b.h2") for flag in ([], ["--strict"]))
    assert (lenient[0], strict[0]) == (0, 1)
    assert len({re.sub(r'"seconds": [0-9.e-]+', "", output) for _, output, _ in (lenient, strict)}) == 1
    assert [run("replay", *flag, "b.h2")[0] for flag in ([], ["--strict"])] == [0, 1]


@pytest.mark.parametrize("call", ["sys.exit(cli.main(['missing.h2']))", "hoare2.check('missing.h2')"])
def test_windows_is_sent_to_wsl_at_once(call):
    code = f"import sys, shutil, hoare2.report; from hoare2_tui import cli; sys.platform = 'win32'; {call}"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300)
    assert done.returncode and "under WSL" in done.stderr.splitlines()[-1]


def test_a_check_that_is_suspended_gives_the_same_verdict(tmp_path):
    """The solver stops the checker in mid-query, and lets it go on when the time limit is long past."""
    solver = tmp_path / "solver"
    pause = "kill -STOP $PPID; sleep 3; kill -CONT $PPID; sleep 0.1"
    solver.write_text(f'#!/bin/sh\nquery=$(cat); {pause}; echo "$query" | z3 -in\n')
    solver.chmod(0o755)
    (tmp_path / "a.h2").write_text("let f (x : int | x > 1) : {y :: int | y > 0} = x")
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    command = [*COMMAND, "check", "a.h2", "--json", "--timeout", "4", "--solver", solver]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, timeout=300)
    assert declarations(done.stdout)["f"]["status"] == "verified"


def test_all_independent_errors_are_reported_at_once(run):
    text = "let a : int = x\nlet b : int = a + )\nlet c : bool = b\nlet d : bool = a\n"
    status, _, errors = run("check", "a.h2", a=text)
    assert (status, re.findall(r"^a\.h2:(\d+):\d+: error", errors, re.MULTILINE)) == (2, ["1", "2", "4"])
    assert [error["line"] for error in json.loads(run("check", "a.h2", "--json")[1])["files"][0]["errors"]] == [1, 2, 4]


def test_an_overspent_budget_says_what_would_verify(run):
    path = str(Path(__file__).parents[2] / "examples/broken/budget.h2")
    assert "survey: it holds with `5/4 * eps`." in run("check", path)[1]
    assert declarations(run("check", path, "--json")[1])["survey"]["advice"] == "it holds with `5/4 * eps`"


def test_a_lemmas_counterexample_has_one_column(run):
    assert "  counterexample  value\n    n             0\n" in run("check", "a.h2", a="lemma a (n : nat) : n > 0")[1]
