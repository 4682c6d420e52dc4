"""`make bench`: every figure of docs/benchmarks.md. `make bench ARGS="speed growth"` runs some parts."""

import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from accountant import accountant
from finding import everyday, unseen
from speed import growth, table_1
from steadiness import solvers, steadiness
from tip import tip


def explorer(_: Path) -> list[str]:
    return subprocess.check_output([sys.executable, Path(__file__).with_name("explorer.py")], text=True).splitlines()


PARTS: dict[str, Callable[[Path], Iterable[str]]] = {
    "speed": table_1,
    "everyday": everyday,
    "unseen": unseen,
    "growth": growth,
    "explorer": explorer,
    "steadiness": steadiness,
    "solvers": solvers,
    "accountant": accountant,
    "tip": tip,
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(f"the parts are: {', '.join(PARTS)}")
    for part in sys.argv[1:] or PARTS:
        print(part, flush=True)
        with TemporaryDirectory() as folder:
            for line in PARTS[part](Path(folder)):
                print(f"  {line}", flush=True)
