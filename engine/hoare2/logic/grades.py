"""The grade of `M`: how it is written, added, subtracted, compared and converted. docs/grades.md has the arguments.

| kind | written | with `T` sending the event `A` into `B` |
| --- | --- | --- |
| ONEWAY | `M[oneway: ε, δ]` | `Pr[run 1 in A] ≤ exp ε · Pr[run 2 in B] + δ` |
| OTHERWAY | `M[otherway: ε, δ]` | the same with the runs exchanged |
| BOTH | `M[ε, δ]` | both of these |
| ZCDP | `M[zcdp: ρ]` | each Rényi divergence of order `α` is at most `α · ρ`, both ways |

No grade with a negative index relates anything.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from hoare2.logic.sorts import BOOL, REAL
from hoare2.logic.terms import LEFT, RIGHT, RUNS, ZERO, Term, app, at_most, conjoin, equal, make, minus, number

BOTH, ONEWAY, OTHERWAY, ZCDP = None, "oneway", "otherway", "zcdp"
WORDS = (ONEWAY, OTHERWAY, ZCDP)
ONE, TWO = number(1), number(2)
Prelude = Callable[[str], Term]


class Grade(NamedTuple):
    """`amount` is ε, or ρ; then `delta` is 0."""

    amount: Term = ZERO
    delta: Term = ZERO
    kind: str | None = BOTH

    @property
    def indices(self) -> dict[str, Term]:
        """Each under its letter."""
        return {"ρ": self.amount} if self.kind == ZCDP else {"ε": self.amount, "δ": self.delta}

    @property
    def free(self) -> bool:
        return self.amount is ZERO and self.delta is ZERO

    @property
    def leaders(self) -> tuple[int, ...]:
        """The runs whose probabilities it bounds by the other's."""
        return (LEFT,) if self.kind == ONEWAY else (RIGHT,) if self.kind == OTHERWAY else RUNS

    def mapped(self, change: Callable[[Term], Term]) -> Grade:
        amount, delta = (ZERO if index is ZERO else change(index) for index in self[:2])
        return Grade(amount, delta, self.kind)

    def plus(self, other: Grade) -> Grade:
        """Of two draws in sequence. The other is of a kind that serves as this one."""
        return Grade(added(self.amount, other.amount), added(self.delta, other.delta), self.kind)

    def less(self, cost: Grade) -> Grade:
        return Grade(minus(self.amount, cost.amount), minus(self.delta, cost.delta), self.kind)

    def serves_as(self, kind: str | None) -> bool:
        """Whether it implies the grade of that kind with the same indices. One way never gives two."""
        return self.kind == kind or (self.kind is BOTH and (kind != ZCDP or self.free))

    def turned(self) -> Grade:
        """With the runs exchanged."""
        return self._replace(kind={ONEWAY: OTHERWAY, OTHERWAY: ONEWAY}.get(self.kind or "", self.kind))

    def within(self, budget: Grade) -> dict[str, Term]:
        """For each index of the budget, `0 ≤ cost ≤ budget`."""
        pairs = zip(budget.indices.items(), self[:2], strict=False)
        return {letter: conjoin(at_most(ZERO, cost), at_most(cost, most)) for (letter, most), cost in pairs}

    def concentrated(self) -> Grade:
        """What a pure ε comes to in zCDP, where the results are equal: `ε² / 2`."""
        squared = make("*", (self.amount, self.amount), REAL)
        return Grade(ZERO if self.amount is ZERO else make("/", (squared, TWO), REAL), ZERO, ZCDP)

    def approximate(self, delta: Term, prelude: Prelude) -> Grade:
        """What a ρ comes to with `0 < δ < 1`: `ρ + 2 · sqrt (ρ · log (1 / δ))`."""
        root = app(prelude("sqrt"), make("*", (self.amount, app(prelude("log"), make("/", (ONE, delta), REAL))), REAL))
        return Grade(make("+", (self.amount, make("*", (TWO, root), REAL)), REAL), delta)

    def converts_to(self, budget: Grade, prelude: Prelude) -> Term:
        """When a ρ implies an (ε, δ). With ρ = 0 the two distributions are coupled exactly."""
        chance = conjoin(make("<", (ZERO, budget.delta), BOOL), make("<", (budget.delta, ONE), BOOL))
        bound = at_most(self.approximate(budget.delta, prelude).amount, budget.amount)
        exact = conjoin(equal(self.amount, ZERO), *Grade().within(budget).values())
        return make("or", (conjoin(at_most(ZERO, self.amount), chance, bound), exact), BOOL)


def added(one: Term, other: Term) -> Term:
    return other if one is ZERO else one if other is ZERO else make("+", (one, other), REAL)
