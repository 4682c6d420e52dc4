"""How often `hoare2 test` refutes each declaration of some files, and in how many seconds of processor time."""

import io
import time
from argparse import ArgumentParser
from contextlib import redirect_stdout
from pathlib import Path

from hoare2.readers import load
from hoare2.threads import deeply
from hoare2_tui.cli import main

TWINS = sorted(map(str, (Path(__file__).parents[1] / "tests/semantics/twins").glob("*.h2")))


def measured(path, name, seed):
    started = time.process_time()
    with redirect_stdout(io.StringIO()):
        status = main(["test", path, name, "--seed", str(seed)])
    assert status in (0, 1), f"{name} ended with exit status {status}"
    return status, time.process_time() - started


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", default=TWINS)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", default="", help="the start of the names to test, such as bad_")
    options = parser.parse_args()
    for path in options.files:
        for declaration in deeply(lambda path=path: load(path)).declarations:
            if declaration.kind in ("let", "relate", "lemma") and declaration.name.startswith(options.only):
                refuted, seconds = zip(
                    *(measured(path, declaration.name, s) for s in range(options.seeds)), strict=True
                )
                print(
                    f"{declaration.name:30} {sum(refuted)} of {options.seeds}  {max(seconds):4.1f} s at most",
                    flush=True,
                )
