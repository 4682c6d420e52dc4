"""The queries that are tried for an obligation, cheapest first."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from hoare2.encoding.laws import datatype_laws
from hoare2.encoding.problem import Problem, Setting
from hoare2.encoding.products import product_laws, sign_laws
from hoare2.encoding.sequents import Assertion, Source
from hoare2.encoding.smtlib import Script
from hoare2.encoding.theory import Theory
from hoare2.logic.terms import TRUE, Term

_TOO_MANY_LAWS, _MATCHINGS = 300, 3


class Query(NamedTuple):
    """If the assertions have no model, the obligation holds."""

    assertions: dict[Term, Source]
    text: str
    linear: bool = False

    def spelled(self, datatypes: bool, named: bool = False) -> str:
        """The text for a solver that may lack datatypes, and with names for an unsatisfiable core."""
        if datatypes and not named:
            return self.text
        formulas = [*self.assertions, *(() if datatypes else datatype_laws(self.assertions))]
        return Script(formulas, named=named, linear=self.linear, datatypes=datatypes).text


def query(theory: Theory, laws: Iterable[Term] = (), linear: bool = False) -> Query:
    assertions = theory.assertions | {law: "" for law in laws if law is not TRUE}
    return Query(assertions, Script(list(assertions), linear=linear).text, linear)


def _linear(theory: Theory) -> Iterator[Query]:
    if 0 < len(laws := list(islice(product_laws(theory.assertions), _TOO_MANY_LAWS))) < _TOO_MANY_LAWS:
        yield query(theory, [*laws, *sign_laws(theory.assertions)], linear=True)


def _two_rounds(theory: Theory, generous: bool = False, matching: bool = False) -> Iterator[Query]:
    if theory.instantiate(generous, matching):
        yield query(theory)
    grown = theory.instantiate(generous, matching)
    yield from _linear(theory)
    if grown:
        yield query(theory)


def split_queries(problem: Problem) -> Iterator[Iterator[Query]]:
    """The obligation holds if, in one of these groups, no query has a model."""
    return ((_piece(problem.setting, piece) for piece in splitting) for splitting in problem.splittings())


@lru_cache(maxsize=1 << 10)
def _piece(setting: Setting, assertions: tuple[Assertion, ...]) -> Query:
    """Each draw of a sequence brings up the costs of all the earlier ones again."""
    return query(setting.theory(assertions, 1, setting.parameters))


def cheap_queries(problem: Problem) -> Iterator[Query]:
    """Lemmas and axioms come last, so that a proof rests on them only if it needs some."""
    theory = problem.theory(depth=1)
    yield query(theory)
    if pursued := theory.pursue():
        yield from _linear(theory)
        yield query(theory)
    if pursued or theory.deepens:
        theory = problem.theory(depth=2)
        yield query(theory)
    yield from _two_rounds(theory)
    statements = [d for d in problem.setting.declaration.background if d.is_statement]
    for presumed in sorted({statement.presumed for statement in statements}):
        theory = problem.theory(depth=1, statements=True, presumed=presumed)
        theory.match()
        yield query(theory)
        if theory.pursue() | theory.match():
            yield from _linear(theory)
            yield query(theory)
        theory = problem.theory(depth=2, statements=True, presumed=presumed)
        yield query(theory)
        yield from _two_rounds(theory, matching=True)


def matched_queries(problem: Problem) -> Iterator[Query]:
    """The facts' universal formulas are used as rewriting uses equations, a few steps deep."""
    theory = problem.theory(depth=1)
    for step in range(_MATCHINGS):
        if not theory.match(facts=True):
            return
        yield from [query(theory)] * (step > 0)


def quantified_query(problem: Problem) -> Query | None:
    """The facts' universal formulas are left to the solver, whose matching follows equations further than ours."""
    theory = problem.theory(depth=2)
    theory.pursue()
    ground = len(theory.assertions)
    theory.quantify()
    return query(theory) if len(theory.assertions) > ground else None


def costly_queries(problem: Problem) -> Iterator[Query]:
    theory = problem.theory(depth=2, statements=True)
    theory.state_about_types()
    theory.instantiate(matching=True)
    theory.quantify()
    yield query(theory)
    yield from _two_rounds(problem.theory(depth=2, statements=True))
    theory = problem.theory(depth=4, statements=True)
    yield query(theory)
    yield from _two_rounds(theory, matching=True)
    yield from _two_rounds(problem.theory(depth=2, statements=True), generous=True)
