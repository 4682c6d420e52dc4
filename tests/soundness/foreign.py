"""The soundness test of the `.rlc`, `.why` and `.fz` readers. Program N is the same on every run.

The generators run their own programs, so no reader has a part in what is true. The checker is reached through
the public API alone, so PYTHONPATH can name another release.
"""

import sys
from argparse import ArgumentParser
from collections import Counter
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple

import foreign_fz
import foreign_rlc

import hoare2


class Outcome(NamedTuple):
    """It has the fields that long.py counts."""

    kind: str
    text: str
    false: bool
    status: str
    objection: tuple
    rules: frozenset = frozenset()
    by_hand: bool = False
    trials: int = 1


def play(random):
    """An outcome for each declaration of one program that the generator has run. A refusal is one outcome."""
    program = random.choice([foreign_rlc, foreign_rlc, foreign_fz]).Program(random)
    text, others, false = program.written()
    with TemporaryDirectory() as folder:
        for name, content in {f"generated{program.suffix}": text, **others}.items():
            Path(folder, name).write_text(content, encoding="utf-8")
        report = hoare2.check(Path(folder, f"generated{program.suffix}"), session=False, timeout=1, jobs=1)
    kind, shown = program.suffix, "\n".join([text, *others.values()])
    if report.errors:
        return [Outcome(kind, f"{shown}\n{report.errors[0].message}", bool(false), "refused", ())]
    return [
        Outcome(kind, shown, d.name in false, d.status, (f"`{d.name}` is false",) * _is_unsound(d, false))
        for d in report.declarations
        if d.name == "subject" or d.name.startswith("loop")
    ]


def _is_unsound(declaration, false):
    return declaration.status == "verified" and declaration.name in false


def tally(outcomes, counts):
    counts[f"{outcomes[0].kind} programs"] += 1
    for outcome in outcomes:
        counts[f"{outcome.kind} claims"] += 1
        counts[f"{outcome.kind} claims: false"] += outcome.false
        counts[f"{outcome.kind} claims: {outcome.status}"] += 1
        counts[f"{outcome.kind} UNSOUND"] += bool(outcome.objection)


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=int, default=3000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--verbose", action="store_true", help="print every claim")
    options, counts = parser.parse_args(), Counter()
    for number in range(options.first, options.first + options.programs):
        outcomes = play(Random(number))
        tally(outcomes, counts)
        for outcome in (each for each in outcomes if each.objection or options.verbose):
            verdict = "UNSOUND" if outcome.objection else "false" if outcome.false else "not refuted"
            print(f"program {number}: {outcome.status}, {verdict}", outcome.text, *outcome.objection, sep="\n")
    print("\n".join(f"{count:>9,}  {name}" for name, count in sorted(counts.items())))
    return int(any(count for name, count in counts.items() if name.endswith("UNSOUND")))


if __name__ == "__main__":
    sys.exit(main())
