"""What search finds, and how long it takes. Each file has true claims, and false twins named `bad_…`."""

import json
import subprocess
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from speed import check, seconds

HERE = Path(__file__).parent


def everyday(folder: Path) -> Iterator[str]:
    one_line = folder / "one_line.h2"
    one_line.write_text("let f (x :: real | abs (x<1> - x<2>) <= 1) : M[1] (same real) = lap 1 x\n")
    files = sorted((HERE / "everyday").glob("*.h2"))
    unit, sparse, *times = seconds(*map(check, (one_line, HERE / "sparse_vector.h2", *files)), runs=3, worst=1)
    slowest, file = max(zip(times, files, strict=True))
    yield f"a one-line file: {unit:.2f} s"
    for name, time in {"the median": median(times), f"the slowest, {file.name}": slowest}.items():
        yield f"of {len(files)} everyday files, {name}: {time:.2f} s, {time / unit:.1f} times that"
    yield f"sparse_vector.h2: {sparse:.2f} s, {sparse / unit:.1f} times that"


def unseen(_: Path) -> Iterator[str]:
    for kind in sorted((HERE / "unseen").iterdir()):
        files, unproved, twins = sorted(kind.glob("*.h2")), [], Counter[str]()
        for file in files:
            [report] = json.loads(subprocess.run(check("--json", file), capture_output=True).stdout)["files"]
            statuses = {d["name"]: d["status"] for d in report["declarations"]}
            twins.update(status for name, status in statuses.items() if name.startswith("bad_"))
            if {status for name, status in statuses.items() if not name.startswith("bad_")} != {"verified"}:
                unproved.append(file.stem)
        yield f"{kind.name}: {len(files) - len(unproved)} of {len(files)} verify; not: {' '.join(unproved)}"
        yield f"  their false twins: {', '.join(f'{count} {status}' for status, count in sorted(twins.items()))}"
