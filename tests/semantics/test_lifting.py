from fractions import Fraction
from itertools import chain, combinations, product
from random import Random

import pytest

from hoare2.semantics.lifting import HIGH, LOW, distance, least_delta
from hoare2.semantics.primitives import respond
from hoare2.semantics.reals import bounds, exp, log

TINY = Fraction(1, 10**30)


def weights(random):
    raw = {value: random.randint(1, 9) for value in random.sample(range(5), random.randint(1, 5))}
    return {value: Fraction(weight, sum(raw.values())) for value, weight in raw.items()}


def equality(one, two):
    return [(value, value) for value in one if value in two]


def events(outcomes):
    return chain.from_iterable(combinations(outcomes, size) for size in range(len(outcomes) + 1))


@pytest.mark.parametrize("epsilon", [0, Fraction(1, 3), 1, log(2)])
def test_lifting_equality_is_the_larger_direction_of_the_distance(epsilon):
    random = Random(1)
    for _ in range(100):
        one, two = weights(random), weights(random)
        directions = [bounds(distance(epsilon, *pair)) for pair in ((one, two), (two, one))]
        for bound in (LOW, HIGH):
            gap = least_delta(epsilon, one, two, equality(one, two), bound).amount - max(d[bound] for d in directions)
            assert gap == 0 if epsilon == 0 else abs(gap) < TINY


def test_the_distance_is_the_worst_event():
    random = Random(2)
    for _ in range(50):
        one, two = weights(random), weights(random)
        assert distance(0, one, two) == max(sum(one[v] - two.get(v, 0) for v in event) for event in events(one))


@pytest.mark.parametrize("epsilon", [0, Fraction(1, 2)])
def test_the_least_delta_of_any_relation_is_its_worst_event(epsilon):
    random, factor = Random(3), bounds(exp(epsilon))[HIGH]

    def worst(one, two, pairs):
        return max(
            sum(one[a] for a in event) - factor * sum(two[b] for b in {b for a, b in pairs if a in event})
            for event in events(one)
        )

    for _ in range(200):
        one, two = weights(random), weights(random)
        pairs = [pair for pair in product(one, two) if random.random() < 0.4]
        expected = max(worst(one, two, pairs), worst(two, one, [(b, a) for a, b in pairs]))
        assert least_delta(epsilon, one, two, pairs).amount == expected


def test_the_empty_relation_lifts_at_one_and_no_sooner():
    assert least_delta(5, {0: 1}, {0: 1}, []).amount == 1


@pytest.mark.parametrize("epsilon", [Fraction(1, 10), 1, 7])
def test_respond_meets_its_bound_exactly(epsilon):
    one, two = respond(epsilon, True).weights, respond(epsilon, False).weights
    pairs = equality(one, two)
    assert least_delta(epsilon, one, two, pairs, LOW).amount == 0
    assert least_delta(epsilon, one, two, pairs, HIGH).amount < TINY
    assert least_delta(epsilon - Fraction(1, 10**20), one, two, pairs, LOW).amount > 0
