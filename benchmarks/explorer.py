"""How long a user waits for the explorer: the installed app, in a terminal of 140 by 40, by the wall clock."""

import os
import re
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import pexpect

from growth import HEADER
from hoare2.bundled import examples_folder
from hoare2.threads import deeply
from hoare2.verdicts.prover import Prover
from hoare2.workspace.workspace import Workspace

RUNS = 7
QUIET = 0.3
DOWN, UP, LEFT, RIGHT, PAGE_DOWN, END, HOME = (f"\x1b[{code}" for code in ("B", "A", "D", "C", "6~", "F", "H"))
KEYS = [*[DOWN] * 10, *[PAGE_DOWN] * 5, *"nnnnnNN", END, *[UP] * 10, *"nNN", HOME, DOWN, DOWN, LEFT, RIGHT]


def branches(depth: int) -> str:
    """An `assume` keeps each branch from being proved, and so from being folded away."""
    if not depth:
        return "(assume x >= 0 in mlet a = lap eps x in munit a)"
    return f"(if k > {depth}\nthen {branches(depth - 1)}\nelse {branches(depth - 1)})"


def draws(count: int) -> str:
    return "".join(f"assume x >= {i} in mlet a{i} = lap eps x in\n" for i in range(count)) + "munit a0"


def mixed() -> str:
    return "match k with\n" + "".join(f"| {k} -> ({draws(100)})\n" for k in range(16)) + "| _ -> munit 0"


@contextmanager
def explorer(path: Path) -> Iterator[pexpect.spawn]:
    command = str(Path(sys.executable).with_name("hoare2"))
    environment = {**os.environ, "TERM": "xterm-256color", "LC_ALL": "C.UTF-8"}
    with pexpect.spawn(command, [str(path), "--no-session"], 900, env=environment, dimensions=(40, 140)) as app:
        app.delaybeforesend = None
        yield app
        app.send("q")
        app.expect(pexpect.EOF)


def drain(app: pexpect.spawn) -> None:
    with suppress(pexpect.TIMEOUT):
        while True:
            app.read_nonblocking(1 << 16, QUIET)


def first_frame(path: Path) -> float:
    start = time.perf_counter()
    with explorer(path) as app:
        app.expect("Derivation")
        return time.perf_counter() - start


def answer(app: pexpect.spawn, key: str) -> float:
    """Until the frame that shows the key's effect starts to arrive. It is written in one piece."""
    drain(app)
    start = time.perf_counter()
    app.send(key)
    app.read_nonblocking(1 << 16, 60)
    return time.perf_counter() - start


def nodes(path: Path) -> int:
    workspace = deeply(lambda: Workspace(str(path), Prover()))
    deeply(workspace.check)
    workspace.close()
    return max(derivation.size for derivation in workspace.derivations.values())


def keys(path: Path, shape: str, body: str) -> str:
    path.write_text(f"{HEADER}let f (x :: count) (k : nat) : M[200 * eps] (same real) =\n{body}\n")
    with explorer(path) as app:
        app.expect("1 admitted")
        times = [1000 * answer(app, key) for key in KEYS]
    return f"a key on {nodes(path):,} nodes, {shape}: {median(times):.0f} ms, and at worst {max(times):.0f} ms"


def rechecks(path: Path) -> Iterator[float]:
    """From the save to the verdict. Each edit adds a variable, which changes the obligations after it."""
    text = path.read_text()
    with explorer(path) as app:
        app.expect("Every declaration is verified")
        for run in range(RUNS):
            app.send("]")
            drain(app)
            edited, count = re.subn(r"mlet sums = mk_sums k mine in", rf"\g<0> let unused{run} = {run} in", text)
            assert count == 1
            start = time.perf_counter()
            path.write_text(edited)
            app.expect("the edit is checked")
            yield time.perf_counter() - start


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        largest = Path(shutil.copy(examples_folder() / "summarization.h2", folder))
        print(f"first frame of {largest.name}: {median(first_frame(largest) for _ in range(RUNS)):.2f} s", flush=True)
        print(f"a one-line edit of it, checked again, solvers included: {median(rechecks(largest)):.2f} s", flush=True)
        for shape, body in (("in nested branches", branches(10)), ("in sequences of 100 draws", mixed())):
            print(keys(Path(folder, "large.h2"), shape, body), flush=True)
