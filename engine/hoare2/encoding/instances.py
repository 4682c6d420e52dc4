"""Which values to put for the variables of a universal formula. Any choice of the right sort is sound."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import product
from math import prod

from hoare2.encoding.normal import Normalizer, instantiate
from hoare2.encoding.operators import clip
from hoare2.logic.sorts import INT, NAT, Sort
from hoare2.logic.terms import Term, Variable, subterms

_MOST_CHOICES = 1024
_MOST_GUESSES = 8
_FEW = 6
_MOST_FRUGAL, _MOST_GENEROUS = 48, 256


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


@lru_cache(maxsize=1 << 10)
def _calls(variables: tuple[Term, ...], body: Term) -> tuple[Term, ...]:
    keys = {variable.data for variable in variables}
    return tuple(term for term in subterms(body) if term.op == "app" and term.free & keys and term.free <= body.free)


class GroundTerms:
    """Some ground atoms, and their arguments by position."""

    def __init__(self, atoms: Iterable[Term], normal: Normalizer) -> None:
        self._atoms, self._normal = list(atoms), normal
        self._calls: dict[tuple[Term | None, ...], Term] = {a.args: a for a in self._atoms if a.op == "app"}
        self._at: dict[object, dict[Term, None]] = {}
        for atom in self._atoms:
            for place, argument in _places(atom):
                self._at.setdefault(place, {})[argument] = None

    def arguments_of(self, function: Sort) -> list[Term]:
        return list(self._at.get(function, ()))

    def choices(self, variables: tuple[Term, ...], body: Term, generous: bool) -> list[dict[Variable, Term]]:
        """The values that bring in the fewest new calls come first; unless `generous`, little else is taken."""
        candidates = [self._candidates(variable, body) for variable in variables]
        while prod(map(len, candidates)) > _MOST_CHOICES:
            max(candidates, key=len).pop()
        keys, calls = [variable.data for variable in variables], _calls(variables, body)
        ranks: dict[int, list[dict[Variable, Term]]] = {}
        for choice in product(*candidates):
            values = dict(zip(keys, choice, strict=True))
            found = [self._existing(call, values) for call in calls]
            # An instance in which two calls fall together says little, so it counts like one with a new call.
            ranks.setdefault(len(found) - len(set(found) - {None}), []).append(values)
        chosen: list[dict[Variable, Term]] = []
        for rank in sorted(ranks):
            if generous or not chosen or len(chosen) + len(ranks[rank]) <= _FEW:
                chosen += ranks[rank]
            else:
                break
        return chosen[: _MOST_GENEROUS if generous else _MOST_FRUGAL]

    def _existing(self, term: Term, values: dict[Variable, Term]) -> Term | None:
        """The term at these values; None if it is a call that has not been seen."""
        if not term.args:
            return values.get(term.data, term) if term.op == "var" else term
        if term.op == "app":
            return self._calls.get(tuple([self._existing(arg, values) for arg in term.args]))
        return instantiate(self._normal, term, values)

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
        return [term for term in dict.fromkeys(terms) if term.sort == sort or sort in (NAT, INT)]
