"""Whether a verdict depends on anything that it should not, and what each solver proves alone."""

import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

import hoare2
from hoare2.kernel.goals import Obligation
from hoare2.logic.grades import ONEWAY, OTHERWAY, ZCDP
from hoare2.readers import load
from hoare2.report import check_file
from hoare2.search.checker import Checker
from hoare2.syntax.lexer import KEYWORDS
from hoare2.threads import deeply
from hoare2.verdicts.prover import Prover
from table1 import EXAMPLES, TWELVE

PROGRAMS = [*TWELVE, *sorted((EXAMPLES / "broken").glob("*.h2"))]
UNRELATED = """
type unrelated{0} = Unrelated{0} real | Other{0}
param (spare{0} : real | spare{0} > 3)
def size{0} (u : unrelated{0}) : real = match u with Unrelated{0} x -> abs x | Other{0} -> spare{0}
lemma size_positive{0} (u : unrelated{0}) : size{0} u >= 0
"""


def verdicts(paths: Sequence[Path], seed: int = 0, jobs: int = 2, skip: int = 0) -> list[list[str]]:
    with closing(Prover(jobs=jobs, seed=seed)) as prover:
        reports = [deeply(partial(check_file, str(path), prover, (), None)) for path in paths]
    return [[declaration.status for declaration in report.declarations[skip:]] for report in reports]


def renamed(_: int, text: str) -> str:
    """Every name of the program's own, spelled backwards, which also changes the order of the names."""
    prelude = Path(hoare2.__file__).with_name("prelude.h2").read_text(encoding="utf-8")
    kept = {*KEYWORDS, *re.findall(r"^(?:def|val|type|let rec) (\w+)", prelude, re.MULTILINE)}
    kept |= {"abs", "min", "max", "fst", "snd", "unit", "bool", "nat", "int", "real", "list", "prop"}
    kept |= {ONEWAY, OTHERWAY, ZCDP}
    name = r'"[^"]*"|(?<![\w\'])[a-z]\w*'
    return re.sub(name, lambda m: m[0] if m[0] in kept or m[0][0] == '"' else f"q{m[0][::-1]}", text)


def rewritten(folder: Path, change: Callable[[int, str], str]) -> list[Path]:
    for number, path in enumerate(PROGRAMS):
        (folder / path.name).write_text(change(number, path.read_text(encoding="utf-8")), encoding="utf-8")
    return [folder / path.name for path in PROGRAMS]


def _under_load() -> list[list[str]]:
    burners = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(2 * (os.cpu_count() or 1))]
    try:
        return verdicts(PROGRAMS)
    finally:
        for burner in burners:
            burner.kill()
            burner.wait()


def steadiness(folder: Path) -> Iterator[str]:
    wanted = verdicts(PROGRAMS)
    variations = {
        "ten solver seeds": [verdicts(PROGRAMS, seed=seed) for seed in range(1, 11)],
        "--jobs 1": [verdicts(PROGRAMS, jobs=1)],
        "two busy processes for each core": [_under_load()],
        "other names": [verdicts(rewritten(folder, renamed))],
        "unrelated declarations": [verdicts(rewritten(folder, lambda n, text: UNRELATED.format(n) + text), skip=2)],
    }
    for name, runs in variations.items():
        moved = {p.name for run in runs for p, old, new in zip(PROGRAMS, wanted, run, strict=True) if old != new}
        yield f"{name}: {'verdicts differ in ' + ', '.join(sorted(moved)) if moved else 'the same verdicts'}"


def solvers(_: Path) -> Iterator[str]:
    """Each solver gets the obligations of the proofs that the default portfolio found."""

    def results(path: Path, prover: Prover) -> list[tuple[str, bool]]:
        checker = Checker(load(str(path)), prover)
        checker.check_all()
        nodes = [node for d in checker.declarations for _, node in checker.derivations[d].walk() if node.rule is None]
        return [
            (solver, prover.attempt(node.goal, checker.usable, solver=solver).result == "proved")
            for node in nodes
            for solver in ("z3", "cvc5")
            if isinstance(node.goal, Obligation)
        ]

    with closing(Prover()) as prover:
        found = [result for path in TWELVE for result in deeply(partial(results, path, prover))]
    for solver in ("z3", "cvc5"):
        yield f"{solver} alone proves {found.count((solver, True))} of {len(found) // 2} obligations"
