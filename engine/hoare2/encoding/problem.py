"""An obligation on its way to a solver: formulas that must not all hold, and the theories that extend them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from hoare2.encoding.ceilings import pieces
from hoare2.encoding.normal import normalizer
from hoare2.encoding.sequents import GOAL, Assertion, opened, solved
from hoare2.encoding.theory import Theory, Usable
from hoare2.kernel.goals import Context, Obligation
from hoare2.logic.terms import TRUE, Declaration, Term, Variable, conjoin, negate


class Setting(NamedTuple):
    """All that a theory depends on besides its formulas."""

    declaration: Declaration
    hidden: frozenset[str]
    unfolding: tuple[tuple[Declaration, int], ...]
    usable: Usable

    def theory(self, assertions: Sequence[Assertion], depth: int, background: Sequence[Declaration]) -> Theory:
        context = Context(self.declaration, hidden=self.hidden, unfolding=self.unfolding)
        theory = Theory(context, self.usable, normalizer(self.hidden), depth, background)
        for formula, source in assertions:
            theory.add(formula, source=source)
        theory.close()
        return theory

    @property
    def parameters(self) -> list[Declaration]:
        return [earlier for earlier in self.declaration.background if earlier.kind == "param"]


class Problem:
    """The obligation holds if any of its theories has no model."""

    def __init__(self, obligation: Obligation, usable: Usable) -> None:
        context = obligation.context
        self.obligation, self.usable = obligation, usable
        self.normal = normalizer(context.hidden)
        self.setting = Setting(context.declaration, context.hidden, context.unfolding, usable)
        _, premises, conclusion = opened(obligation.formula, context.variables)
        facts = () if self.normal(conclusion) is TRUE else context.facts
        self._given = [Assertion(fact.formula, fact.name) for fact in facts if fact.name not in context.hidden]
        self._given.append(Assertion(conjoin(*premises, negate(conclusion)), GOAL))
        self._assertions, self._solved_by = solved(self._given, self.normal)

    def theory(self, depth: int = 1, rounds: int = 0, statements: bool = False, presumed: bool = True) -> Theory:
        """With `statements`, lemmas and axioms take part; presumed lemmas only if `presumed` is set as well."""
        everything = self.setting.declaration.background
        background = [d for d in everything if presumed or not d.presumed] if statements else self.setting.parameters
        theory = self.setting.theory(self._assertions, depth, background)
        for _ in range(rounds):
            theory.instantiate()
        return theory

    def splittings(self) -> Iterator[Iterator[tuple[Assertion, ...]]]:
        """Ways to prove a long sum piece by piece. A piece is denied among the facts about its own variables."""
        if self._assertions:
            *facts, last = self._assertions
            about: dict[Variable | None, list[int]] = {}
            for splitting in pieces(negate(last.formula), (fact.formula for fact in facts)):
                for index, fact in enumerate(() if about else facts):
                    about.setdefault(max(fact.formula.free, default=None), []).append(index)
                yield (_denied(piece, facts, about) for piece in splitting)

    def facts_behind(self, sources: Iterable[object]) -> list[str]:
        """The facts among the sources, and those whose equations were substituted into them or into the goal."""
        used, reached = {GOAL, *sources}, set[Variable]()
        while fresh := {v for formula, source in self._given if source in used for v in formula.free} - reached:
            reached |= fresh
            used.update(self._solved_by[v] for v in fresh if v in self._solved_by)
        return [fact.name for fact in self.obligation.context.facts if fact.name in used]


def _denied(piece: Term, facts: list[Assertion], about: dict[Variable | None, list[int]]) -> tuple[Assertion, ...]:
    near = (facts[index] for index in sorted(index for key in (None, *piece.free) for index in about.get(key, ())))
    return (*[fact for fact in near if fact.formula.free <= piece.free], Assertion(negate(piece), GOAL))
