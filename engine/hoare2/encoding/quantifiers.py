"""Ground terms, and the instances of universal formulas that they suggest."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import count, islice, product
from typing import NamedTuple

from hoare2.encoding.closures import operands
from hoare2.encoding.operators import NOUGHT, clip, compare
from hoare2.logic.binding import applied, fresh, names
from hoare2.logic.sorts import BOOL, INT, NAT, NUMBERS, Sort
from hoare2.logic.terms import Term, arm, conjoin, implies, make, subterms, var

ASSERTED, DENIED = 1, 2
_EITHER = ASSERTED | DENIED
_ATOMS = frozenset(("var", "global", "app", "field", "con", "^", "fun", "forall", "holds"))
_MOST_INSTANCES = 256
_MOST_GUESSES = 8


class Survey(NamedTuple):
    """The ground atoms of a formula, each with how it occurs, and the globals that it names anywhere."""

    atoms: tuple[tuple[Term, int], ...]
    references: tuple[Term, ...]
    quantified: bool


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
    references = tuple(term for term in subterms(formula) if term.op == "global")
    return Survey(atoms, references, any(term.op == "forall" for term, _ in atoms))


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


def _places(term: Term) -> Iterator[tuple[object, Term]]:
    """The arguments of a call, each with its position. Functions that may be equal share their positions."""
    if term.op == "^":
        yield "^", term.args[1]
    elif term.op == "holds":
        yield from ((("holds", arg.sort), arg) for arg in term.args[1:])
    elif term.op == "app":
        head, sort = term.args[0], term.args[0].sort
        named = head.op == "global" and head.data.declaration.kind != "param"
        for index, argument in enumerate(term.args[1:]):
            yield (head.data.declaration, index) if named else sort, argument
            sort = sort.args[1]


@lru_cache(maxsize=1 << 10)
def _positions(variable: Term, body: Term) -> tuple[object, ...]:
    found = []
    for term in subterms(body):
        for place, argument in _places(term):
            if argument is variable or (argument.op == "real" and argument.args[0] is variable):
                found.append(place)
    return tuple(dict.fromkeys(found))


class GroundTerms:
    """The terms seen so far, by the argument position that they were seen at."""

    def __init__(self) -> None:
        self._at: dict[object, dict[Term, None]] = {}
        self._atoms: list[Term] = []

    def note(self, atom: Term) -> None:
        self._atoms.append(atom)
        for place, argument in _places(atom):
            self._at.setdefault(place, {})[argument] = None

    def arguments_of(self, function: Sort) -> list[Term]:
        return list(self._at.get(function, ()))

    def _candidates(self, variable: Term, body: Term) -> list[Term]:
        sort, positions = variable.sort, _positions(variable, body)
        if positions:
            terms = [term for place in positions for term in self._at.get(place, ())]
        else:
            terms = [term for term in self._atoms if term.sort.fits(sort) and term.op not in ("forall", "holds")]
            terms = sorted(terms, key=lambda term: bool(term.args))[:_MOST_GUESSES]
        if sort in (NAT, INT):
            terms = [term.args[0] if term.op == "real" else term for term in terms]
            terms = [clip(term) if sort == NAT else term for term in terms if term.sort in (NAT, INT)]
        return [term for term in dict.fromkeys(terms) if term.sort == sort or sort in NUMBERS[:2]]

    def choices(self, variables: tuple[Term, ...], body: Term) -> list[tuple[Term, ...]]:
        """Values for the variables. Where there are too many, the terms that were seen last give way."""
        candidates = [self._candidates(variable, body) for variable in variables]
        while sum(1 for _ in islice(product(*candidates), _MOST_INSTANCES + 1)) > _MOST_INSTANCES:
            max(candidates, key=len).pop()
        return list(product(*candidates))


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
