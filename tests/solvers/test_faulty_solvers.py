"""Mock solvers that hang, die and babble, run both as a user's command and in the place of z3 and cvc5."""

import os
import select
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event

import pytest

from hoare2.solvers import Cancelled, Request, SolverError, Solvers
from hoare2.solvers.drivers import Z3, Batch, Cvc5

GOAL = Request("(declare-const x Int)")
PATIENCE = 60


def mock(reply):
    """A solver that runs these shell commands on each `check-sat`."""
    cases = f'"(check-sat)") {reply};; "(echo "*) line=${{line#"(echo "}}; echo "${{line%")"}}";;'
    return ["/bin/sh", "-c", f"while read -r line; do case $line in {cases} esac; done"]


@pytest.fixture(params=[Batch, Z3, Cvc5])
def posing(request, monkeypatch):
    """Makes a pool in which every solver is this command."""
    pools = []

    def make(command, **options):
        monkeypatch.setattr("hoare2.solvers.pool.driver_for", lambda name, *_: request.param(name, command, 0))
        pools.append(Solvers(**{"timeout": PATIENCE, "commands": {}, **options}))
        return pools[-1]

    yield make
    for pool in pools:
        pool.close()


class Hanging:
    """A solver that hangs, and has a child that does. Both hold a pipe open for as long as they live."""

    def __init__(self, path):
        os.mkfifo(path)
        self.pipe = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        self.command = mock(f"exec 3>{shlex.quote(str(path))}; sleep 600 & echo >&3; wait")

    def _read(self):
        assert select.select([self.pipe], [], [], PATIENCE)[0]
        return os.read(self.pipe, 1)

    def started(self):
        return self._read() == b"\n"

    def ended(self):
        return self._read() == b""


@pytest.fixture
def hanging(tmp_path):
    solver = Hanging(tmp_path / "alive")
    yield solver
    os.close(solver.pipe)


@pytest.mark.parametrize("reply", ["echo unsat", "echo success; echo '; note'; echo unsat; echo warning >&2"])
def test_a_sound_mock_is_believed(posing, reply):
    assert posing(mock(reply)).ask("mock", GOAL).result == "unsat"


@pytest.mark.parametrize(
    ("reply", "reason"),
    [
        (":", "gave no answer"),
        ("echo unsatisfiable", "no answer: unsatisfiable"),
        ("echo 'not unsat'", "no answer"),
        ("echo '(unsat)'", "no answer"),
        ("echo '(unsat'", "no answer"),
        ("echo unsat; echo sat", "no answer"),
        ("echo unsupported; echo unsat", "no answer"),
        ("""echo '(error "bad sort")'; echo unsat""", "rejected the query: bad sort"),
        ("""echo unsat; echo '(error "too late")'""", "too late"),
        (r"printf '\377\033[2J unsat\n'", "?[2J"),
        ("echo unsat; echo 'out of cheese' >&2; exit 7", "exited with status 7: out of cheese"),
        ("echo unsat; kill -9 $$", "killed by signal 9"),
        ("yes unsat", "without end"),
    ],
)
def test_a_fault_is_an_error(posing, reply, reason):
    answer = posing(mock(reply)).ask("mock", GOAL)
    assert answer.result == "error"
    assert answer.reason.startswith("mock ")
    assert reason in answer.reason


def test_missing_values_are_an_error(posing):
    assert posing(mock("echo sat")).ask("mock", GOAL._replace(values=["x"])).result == "error"


@pytest.mark.parametrize("command", [mock("echo unsat; sleep 600"), ["/bin/sh", "-c", "sleep 600"]])
def test_the_clock_stops_a_solver_that_hangs_or_never_reads(posing, command):
    answer = posing(command).ask("mock", Request(GOAL.script + "\n" * 100_000, seconds=0.2))
    assert (answer.result, answer.reason) == ("unknown", "timeout")


def test_a_solver_that_died_is_replaced(posing, tmp_path):
    flag = tmp_path / "mended"
    pool = posing(mock(f"test -e {shlex.quote(str(flag))} || exit 1; echo sat"))
    assert pool.ask("mock", GOAL).result == "error"
    flag.touch()
    assert pool.ask("mock", GOAL).result == "sat"


def test_cancelling_ends_running_and_waiting_requests(posing, hanging):
    pool, first, second = posing(hanging.command, jobs=1), Event(), Event()
    with ThreadPoolExecutor() as threads:
        running = threads.submit(pool.ask, "mock", GOAL, first)
        assert hanging.started()
        waiting = threads.submit(pool.ask, "mock", GOAL, second)
        second.set()
        assert isinstance(waiting.exception(PATIENCE), Cancelled)
        assert not running.done()
        first.set()
        assert isinstance(running.exception(PATIENCE), Cancelled)
    assert hanging.ended()


def test_closing_ends_every_solver(posing, hanging):
    pool = posing(hanging.command)
    with ThreadPoolExecutor() as threads:
        running = threads.submit(pool.ask, "mock", GOAL)
        assert hanging.started()
        pool.close()
        assert isinstance(running.exception(PATIENCE), Cancelled)
    assert hanging.ended()
    with pytest.raises(Cancelled):
        pool.ask("mock", GOAL)


def test_solvers_die_with_a_parent_that_is_killed(hanging):
    program = """import sys; from hoare2.solvers import *
Solvers(timeout=600, commands={"mock": sys.argv[1]}).ask("mock", Request(""))"""
    with subprocess.Popen([sys.executable, "-c", program, shlex.join(hanging.command)]) as parent:
        try:
            assert hanging.started()
        finally:
            parent.kill()
    assert hanging.ended()


def test_a_solver_outlives_the_thread_that_started_it(monkeypatch):
    counter = mock('if [ -n "$asked" ]; then echo unsat; else echo sat; fi; asked=1')
    monkeypatch.setattr("hoare2.solvers.pool.driver_for", lambda name, *_: Z3(name, counter, 0))
    with closing(Solvers(timeout=PATIENCE, commands={})) as pool:
        with ThreadPoolExecutor() as threads:
            assert threads.submit(pool.ask, "mock", GOAL).result().result == "sat"
        assert pool.ask("mock", GOAL).result == "unsat"


def test_only_configured_commands_run(tmp_path):
    flag = tmp_path / "ran"
    command = shlex.join(mock(f"touch {shlex.quote(str(flag))}; echo sat"))
    with closing(Solvers(timeout=PATIENCE, commands={})) as pool:
        assert pool.ask(command, GOAL).result == "error"
        assert not flag.exists()
        assert pool.admit(command) == pool.admit(command) == "sh"
        assert pool.ask("sh", GOAL).result == "sat"
    assert flag.exists()


def test_a_command_never_takes_a_built_in_name():
    pool = Solvers(commands={})
    assert [pool.admit(choice) for choice in ("z3", "/opt/z3 -in")] == ["z3", "z3-command"]
    with pytest.raises(SolverError, match="'/opt/z3' was not found"):
        pool.require("z3-command")


def test_a_file_that_is_no_program(tmp_path):
    path = tmp_path / "solver"
    path.touch(0o755)
    answer = Solvers(commands={"odd": shlex.quote(str(path))}).ask("odd", GOAL)
    assert answer.result == "error"
    assert "could not be run" in answer.reason


def test_named_solvers_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("HOARE2_SOLVERS", f"gone=/no/such/solver; mine = {shlex.join(mock('echo sat'))};")
    with closing(Solvers(timeout=PATIENCE)) as pool:
        assert "mine" in pool.names
        assert "gone" not in pool.names
        assert pool.ask("mine", GOAL).result == "sat"


@pytest.mark.parametrize("setting", ["mathsat", "a b=c", "a=", "a=b 'c"])
def test_a_malformed_setting_is_explained(monkeypatch, setting):
    monkeypatch.setenv("HOARE2_SOLVERS", setting)
    with pytest.raises(SolverError, match="NAME=COMMAND"):
        Solvers()
