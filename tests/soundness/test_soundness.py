"""Whenever the checker says `verified`, running agrees. long.py plays the same game for longer."""

from collections import Counter
from contextlib import closing
from random import Random

import pytest
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from judge import judge, play, run

from hoare2.kernel.derivation import Derivation
from hoare2.search.driver import Search
from hoare2.threads import deeply
from hoare2.verdicts.prover import Prover


@pytest.fixture
def prover():
    """It has the long mode's limit, as a false claim may use all of it."""
    with closing(Prover(timeout=1, jobs=1)) as hurried:
        yield hurried


def test_no_verified_claim_is_refuted_by_running(prover):
    counts = Counter()

    @seed(2015)
    @settings(
        max_examples=50,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(st.integers(0, 1 << 32))
    def agree(number):
        for outcome in play(Random(number), prover):
            assert not outcome.objection, outcome.text
            counts["false" if outcome.false else "not refuted"] += 1
            counts[outcome.status] += 1

    deeply(agree)
    claims = counts["false"] + counts["not refuted"]
    assert claims / 3 < counts["false"] < 2 * claims / 3
    assert counts["verified"] > claims / 8


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("plain", "let subject (b :: bool) : M[1/2] (same bool) = respond 1 b"),
        ("measure", "let rec subject (x :: int) : same int decreases x = subject x"),
        ("checks", "let subject (x :: int) : int = let unused = fun (y : int) -> have y >= 0 in y in 0"),
        ("checks", "let subject (x :: int) : box int = Box (fun y -> (x : positive))"),
        ("checks", "let subject (x :: int) : list int = [(x : same int)]"),
        ("checks", "relate subject (x :: int) : int = 0 ~ (have x<2> > 0 in 0)"),
        ("checks", "let subject (ghost g : int) : M int = mlet b = flip in have g >= 0 in munit 0"),
        ("checks", "let subject (x :: int) : int = ⟦x‖have x > 0 in x⟧"),
        ("statement", "lemma subject : injective (fun ⟦(a : int)‖(a : {v : int | v > 0})⟧ -> a)"),
    ],
)
def test_a_checker_that_proves_anything_is_caught(prover, monkeypatch, kind, text):
    def prove(self, node, quick=False):
        proof = Derivation(node.goal)
        object.__setattr__(proof, "status", "proved")
        return proof

    monkeypatch.setattr(Search, "auto", prove)
    assert deeply(lambda: judge(kind, run(text, prover, 0, 8), prover, None)).objection
