"""The queries that are tried for an obligation, cheapest first."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from hoare2.encoding.problem import Problem
from hoare2.encoding.products import product_laws
from hoare2.encoding.sequents import Source
from hoare2.encoding.smtlib import Script
from hoare2.encoding.theory import Theory
from hoare2.logic.terms import TRUE, Term


class Query(NamedTuple):
    """If the assertions have no model, the obligation holds."""

    assertions: dict[Term, Source]
    text: str
    linear: bool = False

    @property
    def named(self) -> str:
        """The text for an unsatisfiable core."""
        return Script(list(self.assertions), named=True, linear=self.linear).text


def query(theory: Theory) -> Query:
    return Query(dict(theory.assertions), Script(list(theory.assertions)).text)


def _linear_first(theory: Theory) -> Iterator[Query]:
    if laws := {law: "" for law in product_laws(theory.assertions) if law is not TRUE}:
        assertions = theory.assertions | laws
        yield Query(assertions, Script(list(assertions), linear=True).text, linear=True)
    yield query(theory)


def cheap_queries(problem: Problem) -> Iterator[Query]:
    """Lemmas and axioms come last, so that a proof rests on them only if it needs some."""
    theory = problem.theory(depth=1)
    yield query(theory)
    known = len(theory.assertions)
    theory.pursue(rounds=2)
    yield from _linear_first(theory)
    if theory.deepens or len(theory.assertions) > known:
        theory = problem.theory(depth=2)
        yield query(theory)
    if theory.general:
        yield from _two_rounds(theory)
    statements = [d for d in problem.obligation.context.declaration.background if d.is_statement]
    for presumed in sorted({statement.presumed for statement in statements}):
        yield from _two_rounds(problem.theory(depth=2, statements=True, presumed=presumed))


def _two_rounds(theory: Theory, generous: bool = False) -> Iterator[Query]:
    theory.instantiate(generous)
    yield query(theory)
    theory.instantiate(generous)
    yield from _linear_first(theory)


def costly_queries(problem: Problem) -> Iterator[Query]:
    yield from _linear_first(problem.theory(depth=4, rounds=3, statements=True))
    theory = problem.theory(depth=2, rounds=1, statements=True)
    theory.quantify()
    yield query(theory)
    yield from _two_rounds(problem.theory(depth=2, statements=True), generous=True)
