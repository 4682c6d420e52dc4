"""No coupling proves a claim that the computed probabilities refute. long.py plays the same game for longer."""

from collections import Counter
from math import erfc, exp, sqrt
from random import Random

import numpy as np
import pytest
from noise import play
from noise_chances import Law, Worlds, chances, least_delta, least_rho
from noise_programs import Program

from hoare2.elaborate.loader import Loader
from hoare2.kernel import couplings, events
from hoare2.kernel.rule import RULES
from hoare2.semantics.execution import execute, phrase
from hoare2.syntax.decoding import source_of
from hoare2.threads import deeply


def test_no_verified_claim_is_refuted_by_the_probabilities(prover):
    counts = Counter()
    for number in range(100):
        for outcome in deeply(lambda number=number: play(Random(number), prover)):
            assert not outcome.objection, outcome.text
            counts.update(["false"] * outcome.false + list(outcome.rules))
        if counts["false"] >= 20 and counts["Shift"] >= 3:
            return
    pytest.fail(f"too little was tried: {counts}")


def is_caught(prover):
    outcomes = (outcome for number in range(1000) for outcome in play(Random(number), prover, only_false=True))
    return deeply(lambda: any(outcome.objection for outcome in outcomes))


def test_a_shift_that_is_priced_from_the_wrong_run_is_caught(prover, monkeypatch):
    cost = couplings._cost
    monkeypatch.setattr(couplings, "_cost", lambda lead, follow, *rest: cost(follow, lead, *rest))
    assert is_caught(prover)


def test_ways_without_its_second_direction_is_caught(prover, monkeypatch):
    monkeypatch.setitem(RULES, "Ways", RULES["Ways"]._replace(premises=lambda goal: events.ways(goal)[:1]))
    assert is_caught(prover)


def drawn(law, centre):
    return chances(lambda worlds: (after := worlds.real("z", law, centre)).returning(after.values["z"]), {})


def test_the_probabilities_agree_with_closed_forms():
    one, two = (drawn(Law("lap", 1), centre) for centre in (0, 1))
    assert least_delta(one, two, 1) <= 0
    assert least_delta(one, two, 0) == pytest.approx(1 - exp(-1 / 2), abs=1e-6)
    one, two = (drawn(Law("normal", 1), centre) for centre in (0, 1))
    assert least_delta(one, two, 0) == pytest.approx(1 - erfc(1 / sqrt(8)), abs=1e-6)
    assert 0.48 < least_rho(one, two) < 0.5
    both = Worlds({}, np.ones(1)).real("z", Law("lap", 1), 0).real("w", Law("lap", 1), 0)
    assert both.returning(both.values["z"] - both.values["w"] > 1)[1] == pytest.approx(3 / 4 * exp(-1), abs=1e-6)


@pytest.mark.parametrize("number", range(20))
def test_the_evaluator_draws_with_the_computed_probabilities(number):
    program, draws = Program(Random(number)), 400
    inputs = program.inputs[-1][0]
    lets = "".join(f"let {name} = {str(value).lower()} in " for name, value in inputs.items())
    loaded = Loader().load_source(source_of("empty.h2", ""))
    samples = deeply(lambda: execute(phrase(loaded, lets + program.text), {}, samples=draws)).content
    worlds = Worlds({}, np.full(draws, 1 / draws))
    gaps = Counter(worlds.returning(np.array(samples, dtype=float)))
    gaps.subtract(chances(program.meaning, inputs))
    assert max(abs(np.cumsum([gap for _, gap in sorted(gaps.items())]))) < 2.5 / sqrt(draws), program.text
