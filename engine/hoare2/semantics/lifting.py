"""The ε-distance and the lifting of a relation, for finite distributions (sections 2 and 3.3 of the paper)."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import NamedTuple

from hoare2.semantics.distributions import Weights
from hoare2.semantics.reals import Real, bounds, exp, maximum
from hoare2.semantics.values import Value

Pairs = Collection[tuple[Value, Value]]
LOW, HIGH = 0, 1


class Excess(NamedTuple):
    """`P(event) - exp ε · Q(partners)`, where P is run `side` and `partners` is all that the event is related to."""

    amount: Fraction
    side: int
    event: list[Value]
    partners: list[Value]


def distance(epsilon: Real, one: Weights, other: Weights) -> Real:
    """The most by which `one` exceeds `exp ε` times `other` on an event."""
    factor = exp(epsilon)
    return sum(maximum(0, weight - factor * other.get(value, 0)) for value, weight in one.items())


def least_delta(
    epsilon: Real, left: Weights, right: Weights, pairs: Pairs, bound: int = LOW, leaders: Collection[int] = (1, 2)
) -> Excess:
    """The least δ at which the relation lifts: a lower or an upper bound, which agree for rationals.

    The paper asks for one witness that is close to both distributions. Each side alone is a
    maximum flow, and by the Mendelsohn–Dulmage theorem one flow serves both. A grade that goes
    one way has only one of the `leaders`.
    """
    factor = bounds(exp(epsilon))[1 - bound]
    found = []
    for side, one, other, edges in ((1, left, right, pairs), (2, right, left, [(b, a) for a, b in pairs])):
        if side not in leaders:
            continue
        supply = {value: bounds(weight)[bound] for value, weight in one.items()}
        room = {value: factor * bounds(weight)[1 - bound] for value, weight in other.items()}
        event, partners = _minimum_cut(supply, room, edges)
        found.append(Excess(sum((supply[a] for a in event), Fraction()), side, event, partners))
    return max(found, key=lambda excess: excess.amount)


def _minimum_cut(
    supply: dict[Value, Fraction], room: dict[Value, Fraction], edges: Iterable[tuple[Value, Value]]
) -> tuple[list[Value], list[Value]]:
    """Send all the supply that fits along the edges; then give the sources and sinks that what is left can reach."""
    targets: dict[Value, list[Value]] = {source: [] for source in supply}
    for source, sink in edges:
        targets[source].append(sink)
    received: dict[Value, dict[Value, Fraction]] = {sink: {} for sink in room}

    def augment(start: Value) -> bool:
        by_sink: dict[Value, Value] = {start: None}
        by_source: dict[Value, Value] = {}
        queue = deque([start])
        while queue:
            source = queue.popleft()
            for sink in targets[source]:
                if sink in by_source:
                    continue
                by_source[sink] = source
                if room[sink]:
                    send(start, sink, by_source, by_sink)
                    return True
                for sender, amount in received[sink].items():
                    if amount and sender not in by_sink:
                        by_sink[sender] = sink
                        queue.append(sender)
        sources.update(by_sink)
        sinks.update(by_source)
        return False

    def send(start: Value, end: Value, by_source: dict[Value, Value], by_sink: dict[Value, Value]) -> None:
        path = [(by_source[end], end)]
        while (sink := by_sink[path[-1][0]]) is not None:
            path.append((by_source[sink], sink))
        undone = [(source, by_sink[source]) for source, _ in path[:-1]]
        amount = min(supply[start], room[end], *(received[sink][source] for source, sink in undone))
        supply[start] -= amount
        room[end] -= amount
        for source, sink in path:
            received[sink][source] = received[sink].get(source, Fraction()) + amount
        for source, sink in undone:
            received[sink][source] -= amount

    # What a stuck source reaches is full, and no later path leads through it.
    sources: dict[Value, Value] = {}
    sinks: dict[Value, Value] = {}
    for start in supply:
        while supply[start] and augment(start):
            pass
    return list(sources), list(sinks)
