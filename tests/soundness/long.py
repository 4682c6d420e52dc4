"""The long mode of the soundness test. Program N is the same on every run, so `--first N --programs 1` repeats it."""

import gc
import signal
import sys
import time
import traceback
from argparse import ArgumentParser
from collections import Counter
from contextlib import ExitStack, closing
from random import Random
from threading import Event
from unittest.mock import patch

import foreign
import judge
import noise

from hoare2.kernel.rule import RULES
from hoare2.threads import deeply
from hoare2.verdicts.prover import Prover

GENERATORS = {"h2": judge.play, "foreign": lambda random, _: foreign.play(random), "noise": noise.play}
_TURNS = [*["h2"] * 7, "noise", "noise", "foreign"]


def tally(outcomes, counts):
    counts["programs"] += 1
    for outcome in outcomes:
        verified = outcome.status == "verified"
        counts["claims"] += 1
        counts["claims: " + ("refuted by running" if outcome.false else "not refuted")] += 1
        counts["claims: verified"] += verified
        counts["claims: refused"] += outcome.status == "refused"
        counts[f"kind: {outcome.kind}"] += 1
        counts["verified with random rules"] += verified and outcome.by_hand
        counts["verified, but no input was run"] += verified and not outcome.trials
        counts["inputs run on verified claims"] += outcome.trials * verified
        counts["UNSOUND"] += bool(outcome.objection)
        counts.update(f"rule {rule}" for rule in outcome.rules if verified)


def summary(counts):
    lines = [f"{count:>9,}  {name}" for name, count in sorted(counts.items()) if not name.startswith("rule ")]
    used = ", ".join(f"{name} {counts[f'rule {name}']:,}" for name in RULES)
    return "\n".join([*lines, f"verified proofs by rule: {used}"])


def main(stop):
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=int, default=20_000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--only", choices=GENERATORS, help="one generator for all programs")
    parser.add_argument("--counterexamples", action="store_true", help="look for them too, as `check` does")
    parser.add_argument("--verbose", action="store_true", help="print every claim")
    options, counts, started = parser.parse_args(), Counter(), time.monotonic()
    number = options.first
    gc.set_threshold(100_000)
    with closing(Prover(timeout=1, jobs=1)) as prover, ExitStack() as stack:
        if not options.counterexamples:
            # A counterexample only ever ends the search for a proof, so without them no less is verified.
            stack.enter_context(patch("hoare2.refutation.refute", lambda *_: None))
        while counts["programs"] + counts["CRASHED"] < options.programs and not stop.is_set():
            try:
                outcomes = GENERATORS[options.only or _TURNS[number % len(_TURNS)]](Random(number), prover)
            except Exception:
                counts["CRASHED"] += 1
                print(f"program {number} crashed\n{traceback.format_exc(-6)}", flush=True)
            else:
                tally(outcomes, counts)
                for outcome in (each for each in outcomes if each.objection or options.verbose):
                    verdict = "UNSOUND" if outcome.objection else "false" if outcome.false else "not refuted"
                    print(f"program {number}: {outcome.status}, {verdict}", outcome.text, *outcome.objection, sep="\n")
            number += 1
            if number % 1000 == 0:
                said = f"{counts['programs']:,} programs, {counts['UNSOUND']} unsound, {counts['CRASHED']} crashed"
                print(f"{said}, after {time.monotonic() - started:.0f} s", flush=True)
    print(summary(counts))
    return int(counts["UNSOUND"] + counts["CRASHED"] > 0)


if __name__ == "__main__":
    interrupted = Event()
    signal.signal(signal.SIGINT, lambda *_: interrupted.set())  # so that a run cut short still prints its counts
    sys.exit(deeply(lambda: main(interrupted)))
