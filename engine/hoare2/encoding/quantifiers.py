"""The ground terms of a formula, and its universal parts."""

from __future__ import annotations

from functools import lru_cache
from itertools import count
from typing import NamedTuple

from hoare2.encoding.closures import CLOSURES, operands
from hoare2.encoding.operators import NOUGHT, compare
from hoare2.logic.binding import applied, fresh, names
from hoare2.logic.sorts import BOOL, NAT
from hoare2.logic.terms import Term, arm, conjoin, implies, make, subterms, var

ASSERTED, DENIED = 1, 2
_EITHER = ASSERTED | DENIED
_ATOMS = frozenset(("var", "global", "app", "field", "con", "^", "fun", "forall", "holds"))
_NAMING = CLOSURES | {"app", "global"}
"""A global that is no operand stands at the head of a call, or in a closure."""


class Survey(NamedTuple):
    """The ground atoms of a formula, each with how it occurs, and the globals that it names anywhere."""

    atoms: tuple[tuple[Term, int], ...]
    references: tuple[Term, ...]


@lru_cache(maxsize=1 << 13)
def survey(formula: Term) -> Survey:
    seen: dict[Term, int] = {}
    pending = [(formula, ASSERTED)]
    while pending:
        term, polarity = pending.pop()
        before = seen.get(term, 0)
        if before | polarity == before:
            continue
        seen[term] = before | polarity
        flipped = polarity if polarity == _EITHER else _EITHER ^ polarity
        if term.op in ("not", "=>"):
            pending += zip(term.args, (flipped, polarity), strict=False)
        elif term.args:
            inner = polarity if term.op in ("and", "or") else _EITHER
            pending += [(arg, inner) for arg in reversed(operands(term))]
    atoms = tuple(
        (term, polarity)
        for term, polarity in seen.items()
        if term.op in _ATOMS or (term.op == "=" and term.args[0].sort.head == "->")
    )
    parts = [term.args[0] if term.op == "app" else term for term in seen if term.op in _NAMING]
    return Survey(atoms, tuple(term for term in subterms(*parts) if term.op == "global"))


@lru_cache(maxsize=1 << 10)
def prenex(formula: Term) -> tuple[tuple[Term, ...], Term]:
    """The variables of `∀ x. φ ⇒ ∀ y. ψ`, and `φ ⇒ ψ`."""
    variables: list[Term] = []
    premises: list[Term] = []
    while formula.op in ("forall", "=>"):
        if formula.op == "=>":
            premises.append(formula.args[0])
            formula = formula.args[1]
        else:
            variable = formula.args[0].args[0]
            variables.append(var(fresh(variable.data.name, names(formula, *variables, *premises)), variable.sort))
            formula = applied(formula.args[0], variables[-1])
    return tuple(variables), implies(conjoin(*premises), formula)


def natively(formula: Term) -> Term:
    """The same formula with the solver's own quantifier, `every`, wherever that ranges over the same values."""
    numbers, done = count(1), dict[Term, Term]()

    def visit(term: Term) -> Term:
        if term not in done:
            done[term] = change(term)
        return done[term]

    def change(term: Term) -> Term:
        if term.op in ("and", "or", "not", "=>", "=", "ite") and term.sort == BOOL:
            return term.with_args(map(visit, term.args))
        if term.op != "forall":
            return term
        variable = term.args[0].args[0]
        if variable.sort.constructors and variable.sort.holds("nat"):
            return term
        variable = var(f"?{next(numbers)}", variable.sort)
        body = visit(applied(term.args[0], variable))
        if variable.sort == NAT:
            body = implies(compare("<=", NOUGHT, variable), body)
        return make("every", (arm(variable, body),), BOOL)

    return visit(formula)
