"""Sampling in bulk draws what exact sampling draws, and accuses no more often than it says."""

import math
import operator
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from hoare2.elaborate.loader import Loader
from hoare2.semantics import reals
from hoare2.semantics.confirmation import start
from hoare2.semantics.evaluator import Evaluator
from hoare2.semantics.falsification import sampling
from hoare2.semantics.falsification.clouds import Cloud, Crowd
from hoare2.semantics.falsification.events import Box, Event, Wall
from hoare2.semantics.falsification.samples import Group, Sample, Sampler
from hoare2.semantics.truth import Undecided
from hoare2.syntax.decoding import source_of

LIBRARY = """
let rec until (n : nat) (t : real) : M (list bool) =
  match n with
  | 0 -> munit []
  | m + 1 -> mlet a = lap 1 0 in if a > t then munit [true] else mlet r = until m t in munit (false :: r)
let tight (x :: real | abs (x<1> - x<2>) <= 1) : M[1] (same real) = lap 1 x
let loose (x :: real | abs (x<1> - x<2>) <= 1) : M[0.9] (same real) = lap 1 x
"""


@pytest.fixture(scope="module")
def program():
    return Loader().load_source(source_of("a.h2", LIBRARY))


def sampler_of(program, text):
    evaluator = Evaluator()
    return Sampler(evaluator, Random(0), lambda: None), evaluator.evaluate(program.expression(text))


@pytest.mark.parametrize(
    "text",
    [
        "mlet t = lap 2 0 in until 3 t",
        "mlet a = lap 1 0 in mlet b = gauss 0.5 0.1 1 a in munit (clamp 0 1 a, b * a, abs b)",
        "mlet a = lap 1 0 in munit (if max 0 a = 0 then None else Some (log a, 1 / a))",
        "mlet a = lap (log 3) 1 in mlet c = bernoulli (1 / (1 + exp a)) in munit (c, a)",
        "mlet a = lap 1 0 in expmech 2 1 [0, 1, 2] (fun k -> - abs (k - a))",
        "mlet n = lap_int 0.5 3 in munit (n div 2, n mod (-3), if n = 3 then 0 else max n 1)",
        "mlet a = normal 2 1 in mlet b = normal 1 0 in munit (sqrt a, sort [a, b])",
        "subsample 0.5 1 0 (fun s -> lap 1 (sum s)) [1, 2, 2, 4, 8, 8, 8, 3]",
        'mlet a = lap 1 0 in munit (if a > 0 then "up" else "down", a)',
        "mlet a = lap 1 0 in mlet b = lap (1 + abs a) 0 in munit b",
        "mlet a = lap 1 0 in let m = (mlet b = flip in munit (if a > 0 && b then 4 else 0)) in "
        "mlet _ = flip in munit (mean m, a > 0)",
    ],
)
def test_bulk_and_exact_samples_agree(program, text):
    sampler, distribution = sampler_of(program, text)
    (bulk,) = sampler.in_bulk(distribution, [lambda value: value], 20_000)
    (exact,) = sampler.one_by_one(distribution, [lambda value: value], 700)
    assert (bulk.lost, exact.lost) == (0, 0)
    assert bulk.groups.keys() == exact.groups.keys()
    for shape, group in bulk.groups.items():
        other = exact.groups[shape]
        assert len(group.rows) / bulk.size == pytest.approx(len(other.rows) / exact.size, abs=0.07)
        for many, few in zip(group.numbers, other.numbers, strict=True):
            for cut in np.quantile(many, (0.2, 0.5, 0.8)):
                assert np.sum(many <= cut) / bulk.size == pytest.approx(np.sum(few <= cut) / exact.size, abs=0.07)


def test_the_error_of_floating_point_is_bounded():
    random, crowd = Random(1), Crowd(np.random.default_rng(0), 20)
    binary = [operator.add, operator.sub, operator.mul, reals.minimum, reals.maximum]
    binary += [lambda a, b: reals.divide(a, abs(b) + Fraction(1, 1000)), lambda a, b: (a + b) - a]
    binary += [lambda a, b: reals.exp(reals.minimum(abs(a), 9)), lambda a, b: reals.log(abs(a) + 2)]
    for _ in range(40):
        drawn = [[random.gauss(0, 10 ** random.randint(-2, 6)) for _ in crowd.rows] for _ in range(2)]
        known = [(Cloud(crowd, np.array(row), 0.0), list(map(Fraction, row))) for row in drawn]
        known += [(constant, [constant] * 20) for constant in (Fraction(1, 3), 7, reals.exp(1))]
        for _ in range(4):
            operation, operands = random.choice(binary), random.choices(known, k=2)
            exact = list(map(operation, operands[0][1], operands[1][1]))
            known.append((operation(operands[0][0], operands[1][0]), exact))
            values, errors = (np.broadcast_to(part, 20) for part in crowd.parts(known[-1][0]))
            for value, error, true in zip(values, errors, exact, strict=True):
                assert abs(Fraction(value) - reals.bounds(true)[0]) <= error + 1e-30
    assert len(crowd.rows) == 20


def test_a_comparison_within_the_error_loses_its_draws(program):
    sampler, distribution = sampler_of(program, "mlet a = lap 1 0 in munit (a > 0 && (a + 0.1) - a = 0.1)")
    (sample,) = sampler.in_bulk(distribution, [lambda value: value], 1000)
    assert list(sample.groups) == [(False,)]
    assert 400 < sample.lost < 600
    with pytest.raises(Undecided, match="floating point"):
        sampler.in_bulk(distribution, [lambda value: value], 1000, limit=1e9)


def test_every_doubt_counts_against_an_accusation():
    group = Group(0, np.arange(3), np.array([[2.0, 1.05, 0.95]]), np.array([0.1, 0.1, 0.1]))
    event, sample = Event(1, (Box((), 0, (Wall((1,), 1, math.inf),)),)), Sample(5, {(): group})
    assert [event.hits(sample, doubt) for doubt in (-1, 0, 1)] == [1, 2, 5]


@pytest.mark.parametrize(("name", "least", "most"), [("tight", 0, 10), ("loose", 45, 50)])
def test_judgments_keep_to_their_risk(program, monkeypatch, name, least, most):
    monkeypatch.setattr(sampling, "RISK", 0.4)
    evaluator, random, accused = Evaluator(), Random(0), 0
    runs = start(evaluator, program.lookup(name)).given("x", 0, 1)
    for _ in range(50):
        experiment = sampling.Experiment(evaluator, runs, random, lambda: None)
        experiment.choose(4000)
        accused += bool(experiment.judge(100_000, math.inf, 1))
    assert least <= accused <= most
