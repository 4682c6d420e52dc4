"""Time and memory of whole `hoare2 check` processes."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from statistics import median

from growth import FAMILIES
from table1 import BOTH_ACCEPT, EXAMPLES, TWELVE

BIN = Path(sys.executable).parent
Command = Sequence[str | Path]
RUNS = 7


def check(*arguments: str | Path) -> Command:
    return [BIN / "hoare2", "check", "--no-session", *arguments]


def seconds(*commands: Command, runs: int = RUNS, worst: int = 0) -> list[float]:
    """The median of each. They take turns, so that a change in the machine's load meets them all.

    `worst` is the highest exit status to expect.
    """

    def once(command: Command) -> float:
        start = time.perf_counter()
        if not 0 <= (status := subprocess.run(command, stdout=subprocess.DEVNULL).returncode) <= worst:
            raise subprocess.CalledProcessError(status, command)
        return time.perf_counter() - start

    return [median(times) for times in zip(*([once(c) for c in commands] for _ in range(runs)), strict=True)]


def _family(pid: int) -> Iterator[int]:
    yield pid
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        for child in children.read_text().split():
            yield from _family(int(child))


def megabytes(command: Command) -> float:
    """The peak, over samples 5 ms apart, of the proportional set size of a process and all its descendants."""
    peak = 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(OSError):
                lines = (Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines() for pid in _family(process.pid))
                peak = max(peak, sum(int(line.split()[1]) for each in lines for line in each if line[:4] == "Pss:"))
            time.sleep(0.005)
    return peak / 1024


def table_1(folder: Path) -> Iterator[str]:
    subprocess.run(check(*TWELVE, "--dump-smt", folder / "queries"), stdout=subprocess.DEVNULL, check=True)
    queries = [path.read_text() for path in sorted((folder / "queries").iterdir())]
    (folder / "reset.smt2").write_text("(reset)\n".join(queries))
    (folder / "push.smt2").write_text("".join(f"(push)\n{q.replace('(set-logic ALL)', '')}(pop)\n" for q in queries))
    ours, alone, python, reset, push = seconds(
        check(*TWELVE),
        check(*TWELVE, "--jobs", "1"),
        [sys.executable, "-c", "pass"],
        [BIN / "z3", folder / "reset.smt2"],
        [BIN / "z3", folder / "push.smt2"],
    )
    yield f"the twelve benchmarks: {ours:.2f} s, and {alone:.2f} s with --jobs 1; {len(queries)} queries"
    for way, floor in (("reset", python + reset), ("push and pop", python + push)):
        yield f"floor, with {way} between queries: {floor:.2f} s; check takes {ours / floor:.2f} times that"
    yield f"a small file (fixedprice): {seconds(check(EXAMPLES / 'fixedprice.h2'))[0]:.2f} s"
    if os.path.exists("/proc/self/smaps_rollup"):
        yield f"peak memory on the twelve, solvers included: {megabytes(check(*TWELVE)):.0f} MB"
    if checkout := os.environ.get("HOARE2_RLC"):
        files = [Path(checkout, "examples", "popl", f"{name}.rlc") for name in BOTH_ACCEPT]
        yield f"the nine .rlc files: {seconds(check(*files, '-L', Path(checkout, 'lib-common')))[0]:.2f} s"


def growth(folder: Path) -> Iterator[str]:
    for name, (program, size) in FAMILIES.items():
        small, large = folder / "small.h2", folder / "large.h2"
        small.write_text(program(size // 10))
        large.write_text(program(size))
        few, many = seconds(check(small), check(large), runs=3)
        yield f"{name}: {size // 10} in {few:.2f} s, {size} in {many:.2f} s, {many / few:.1f} times as long"
