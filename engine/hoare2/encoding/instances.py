"""Which values to put for the variables of a universal formula. Any choice of the right sort is sound."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import product
from math import prod

from hoare2.encoding.normal import Normalizer, instantiate
from hoare2.encoding.operators import built_by, clip, linear, numeral, part
from hoare2.logic.sorts import INT, NAT, REAL, Sort
from hoare2.logic.terms import FALSE, Term, Variable, subterms

Values = dict[Variable, Term]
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


def _inner(pattern: Term, variable: Term) -> Term | None:
    """The part of `real p`, `p + 1` or `Con p q` that holds the variable."""
    if pattern.op in ("real", "con") or (pattern.op == "+" and [arg.op for arg in pattern.args[1:]] == ["lit"]):
        return next((arg for arg in pattern.args if variable.data in arg.free), None)
    return None


def _solution(pattern: Term, variable: Term, value: Term) -> Term | None:
    """What the variable must be for the pattern to equal the value."""
    inner = _inner(pattern, variable)
    if inner is None:
        return value
    if pattern.op == "con":
        if value.sort != pattern.sort or built_by(value, pattern.data) is FALSE:
            return None
        value = part(value, pattern.data, pattern.args.index(inner))
    elif pattern.op == "+":
        if not value.sort.fits(pattern.sort):
            return None
        value = linear([(1, value), (-1, pattern.args[1])], pattern.sort)
    return _solution(inner, variable, value)


@lru_cache(maxsize=1 << 10)
def _positions(variable: Term, body: Term) -> tuple[tuple[object, Term], ...]:
    """Where the variable is an argument, or a part of one that is written as a pattern."""

    def holds(pattern: Term | None) -> bool:
        return pattern is variable or (pattern is not None and holds(_inner(pattern, variable)))

    return tuple(dict.fromkeys(pair for term in subterms(body) for pair in _places(term) if holds(pair[1])))


@lru_cache(maxsize=1 << 10)
def _calls(variables: tuple[Term, ...], body: Term) -> tuple[Term, ...]:
    keys = {variable.data for variable in variables}
    return tuple(term for term in subterms(body) if term.op == "app" and term.free & keys and term.free <= body.free)


class GroundTerms:
    """Some ground atoms, and their arguments by position. Terms that the `formulas` may make equal count as one."""

    def __init__(self, atoms: Iterable[Term], normal: Normalizer, formulas: Iterable[Term] = ()) -> None:
        self._atoms, self._normal = list(atoms), normal
        self._alias: dict[Term | None, Term | None] = {}
        for left, right in (formula.args for formula in formulas if formula.op == "="):
            for value in _outcomes(right) if left.op == "app" else ():
                if value.op == "app" and self._leader(value) is not self._leader(left):
                    self._alias[self._leader(value)] = self._leader(left)
        self._calls = {tuple(map(self._leader, atom.args)): atom for atom in self._atoms if atom.op == "app"}
        self._found: dict[tuple[Term | None, ...], Term | None] = {}
        self._at: dict[object, dict[Term, None]] = {}
        for atom in self._atoms:
            for place, argument in _places(atom):
                self._at.setdefault(place, {})[argument] = None

    def arguments_of(self, function: Sort) -> list[Term]:
        return list(self._at.get(function, ()))

    def matches(self, variables: tuple[Term, ...], body: Term) -> list[Values]:
        """Values that are arguments of calls that are there, where the instance brings in few others."""
        calls, keys = _calls(variables, body), {variable.data for variable in variables}
        if not all(_positions(variable, body) for variable in variables):
            return []
        matching = []
        for values, found in self._combinations(variables, body):
            met = [call.free & keys for call, term in zip(calls, found, strict=True) if term]
            margin = 2 * len(set(found) - {None}) - len(calls)
            defines = bool(met and found[0]) and met[0] == keys
            if defines or (margin >= 0 and keys in met) or (margin > 0 and keys == set().union(*met)):
                matching.append((values, found))
        return _best(matching, _FEW)[:_MOST_FRUGAL]

    def choices(self, variables: tuple[Term, ...], body: Term, generous: bool) -> list[Values]:
        """Any values from the right positions; unless `generous`, only those that bring in the fewest calls."""
        chosen = _best(self._combinations(variables, body, generous), _MOST_CHOICES if generous else _FEW)
        return chosen[: _MOST_GENEROUS if generous else _MOST_FRUGAL]

    def _combinations(
        self, variables: tuple[Term, ...], body: Term, generous: bool = False
    ) -> Iterator[tuple[Values, list[Term | None]]]:
        """Values, each with the calls of the body as they then are: None for a new one."""
        candidates = [self._candidates(variable, body, generous and len(variables) == 1) for variable in variables]
        while prod(map(len, candidates)) > _MOST_CHOICES:
            max(candidates, key=len).pop()
        keys, calls = [variable.data for variable in variables], _calls(variables, body)
        for choice in product(*candidates):
            values = dict(zip(keys, choice, strict=True))
            yield values, [self._existing(call, values) for call in calls]

    def _leader(self, term: Term | None) -> Term | None:
        while term in self._alias:
            term = self._alias[term]
        return term

    def _existing(self, term: Term, values: Values) -> Term | None:
        if not term.args:
            return values.get(term.data, term) if term.op == "var" else term
        if term.op == "app":
            key = term, *map(values.get, term.free)
            if key not in self._found:
                self._found[key] = self._calls.get(tuple([self._leader(self._existing(a, values)) for a in term.args]))
            return self._found[key]
        term = instantiate(self._normal, term, values)
        wholes = {arg.args[0] if arg.op == "field" else None for arg in term.args} if term.op == "con" else ()
        return (len(wholes) == 1 and next(iter(wholes))) or term

    def _candidates(self, variable: Term, body: Term, guess: bool) -> list[Term]:
        sort, positions = variable.sort, _positions(variable, body)
        found = (_solution(pattern, variable, t) for place, pattern in positions for t in self._at.get(place, ()))
        terms = [term for term in found if term]
        if not positions or (guess and len(terms) < _MOST_GUESSES):
            atoms = [term for term in self._atoms if term.sort.fits(sort) and term.op not in ("forall", "holds")]
            terms += sorted(atoms, key=lambda term: bool(term.args))[:_MOST_GUESSES]
        if sort not in (NAT, INT):
            return [term for term in dict.fromkeys(terms) if term.sort == sort]
        integers = (term for term in map(_integer, terms) if term.sort in (NAT, INT))
        return list(dict.fromkeys(map(clip, integers) if sort == NAT else integers))


def _outcomes(term: Term) -> Iterator[Term]:
    pending, seen = [term], {term}
    while pending:
        if (term := pending.pop()).op != "ite":
            yield term
        else:
            pending += [branch for branch in term.args[1:] if branch not in seen]
            seen.update(term.args[1:])


def _integer(term: Term) -> Term:
    if term.op == "lit" and term.sort == REAL and term.data.denominator == 1:
        return numeral(term.data, INT)
    return term.args[0] if term.op == "real" else term


def _best(combinations: Iterable[tuple[Values, list[Term | None]]], wanted: int) -> list[Values]:
    """All that bring in the fewest calls, then the next best as long as there is room."""
    ranks: dict[int, list[Values]] = {}
    for values, found in combinations:
        # An instance in which two calls fall together says little, so it counts like one with a new call.
        ranks.setdefault(len(found) - len(set(found) - {None}), []).append(values)
    chosen: list[Values] = []
    for rank in sorted(ranks):
        if chosen and len(chosen) + len(ranks[rank]) > wanted:
            break
        chosen += ranks[rank]
    return chosen
