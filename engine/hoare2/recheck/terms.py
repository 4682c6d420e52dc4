"""Scopes, projections and ghosts: who may mention which variable, and in which run."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Rational
from typing import NamedTuple

from hoare2.logic import types
from hoare2.logic.coverage import missing
from hoare2.logic.grades import BOTH, WORDS, ZCDP
from hoare2.logic.sorts import BOOL, ERASED, INT, NAT, REAL, Sort
from hoare2.logic.terms import BARE, RUNS, ZERO, Declaration, Term
from hoare2.recheck.sorts import well_sorted

CODE, LOGIC, EITHER = "a program", "an assertion", "an argument that each run reads"
"""Where a term stands."""

PAIR, SINGLE, GHOST = "pair", "single", "ghost"
"""A variable has a value in each run; or one value, if an assertion binds it; or none at run time."""

_SIDES: dict[tuple[str, str], tuple[int, ...]] = {
    (CODE, PAIR): (BARE,),
    (CODE, GHOST): (),
    **{(LOGIC, kind): RUNS for kind in (PAIR, GHOST)},
    **{(EITHER, kind): (BARE, *RUNS) for kind in (PAIR, GHOST)},
    **{(place, SINGLE): (BARE,) for place in (LOGIC, EITHER)},
}
_ONLY_IN_CODE = frozenset(("have", "assume", "use", "as", "nat"))
_NEVER_IN_CODE = frozenset(("forall", "exists", "holds"))


class IllFormed(Exception):
    """What is wrong with a term."""


class Bound(NamedTuple):
    sort: Sort
    kind: str


def _need(condition: object, fault: str) -> None:
    if not condition:
        raise IllFormed(fault)


class Rechecker:
    """Terms of one declaration, or of its proof, under some variables that have a value in each run."""

    def __init__(self, owner: Declaration, variables: Mapping[str, Sort]) -> None:
        self._owner = owner
        self._scope: dict[str, Bound | None] = {name: Bound(sort, PAIR) for name, sort in variables.items()}
        self._passed: set[tuple[object, ...]] = set()

    def term(self, term: Term, place: str) -> None:
        op, args = term.op, term.args
        if not args:
            return self._leaf(term, place)
        key = (term, place, *[self._scope.get(variable.name) for variable in term.free])
        if key in self._passed:
            return None
        _need(op not in (_NEVER_IN_CODE if place == CODE else _ONLY_IN_CODE), f"`{op}` cannot stand in {place}")
        _need(not isinstance(term.data, Rational), f"`{op}` has a value, as only a literal does")
        if args[-1].op == "arm":
            self._block(term, place)
        elif op == "use":
            self._use(term)
        else:
            _need(well_sorted(term), f"`{op}` has the wrong sort, or its operands have")
            for index, arg in enumerate(args):
                if (op, index) in (("as", 1), ("holds", 0)):
                    self.type(arg)
                else:
                    self.term(arg, LOGIC if index == 0 and op in ("have", "assume", "ghost") else place)
        return self._passed.add(key)

    def lemma(self, term: Term) -> None:
        _need(term.op == "global" and term.data.declaration.is_statement, "this is no lemma or axiom")
        self._global(term)

    def type(self, type_: Term) -> None:
        match type_:
            case Term("simple", ()):
                again = types.simple(type_.sort)
            case Term("refine", (base, Term("arm", (Term("var") as x, assertion)) as arm)) if x.sort == base.sort:
                self.type(base)
                self._under(arm, PAIR, LOGIC)
                _need(assertion.sort == BOOL, "a refinement is an assertion")
                again = types.refine(x, base, assertion)
            case Term("pi", (domain, Term("arm", (Term("var") as x, result)) as arm)) if x.sort == domain.sort:
                self.type(domain)
                self._under(arm, PAIR, None)
                _need(type_.data in (types.RELATED, types.EQUAL, types.GHOST), "a binder is of no known kind")
                again = types.pi(x, domain, result, type_.data)
            case Term("M", (epsilon, delta, inner)) if epsilon.sort == delta.sort == REAL:
                self.term(epsilon, LOGIC)
                self.term(delta, LOGIC)
                self.type(inner)
                _need(type_.data in (BOTH, *WORDS) and (type_.data != ZCDP or delta is ZERO), "this is no grade")
                again = types.distribution(*types.graded(type_))
            case Term("C", (inner,)):
                self.type(inner)
                again = types.computation(inner)
            case Term("product", parts):
                for part in parts:
                    self.type(part)
                again = types.product(*parts)
            case Term("list", (element,)) if type_.data.prelude and type_.data.name == "length":
                self.type(element)
                _need(not element.sort.holds("C"), "`C` cannot occur in a list")
                again = types.list_type(element, type_.data)
            case _:
                raise IllFormed("this is no type")
        _need(again is type_, "a type has the wrong sort")

    def _leaf(self, term: Term, place: str) -> None:
        if term.op == "var":
            name, bound = term.data.name, self._scope.get(term.data.name)
            if bound is None or bound.sort != term.sort:
                raise IllFormed(f"`{name}` is not in the context, or has another type")
            _need(term.data.side in _SIDES[place, bound.kind], f"`{name}` cannot be read so in {place}")
        elif term.op == "global":
            declaration, side = term.data.declaration, term.data.side
            _need(not declaration.is_statement, f"`{declaration.name}` is a statement, not a value")
            _need(place != CODE or not side, f"`{declaration.name}` cannot be projected in a program")
            one_run = place != LOGIC or self._owner.kind == "def"
            _need(side or one_run or not declaration.doubled, f"`{declaration.name}` has an instance in each run")
            self._global(term)
        else:
            _need(well_sorted(term), f"`{term.op}` has the wrong sort")

    def _global(self, term: Term) -> None:
        _need(well_sorted(term), f"`{term.data.declaration.name}` has another type")
        _need(term.data.declaration.visible_in(self._owner), f"`{term.data.declaration.name}` is declared later")

    def _use(self, term: Term) -> None:
        lemma, *arguments, body = term.args
        self.lemma(lemma)
        for argument in arguments:
            self.term(argument, EITHER)
        self.term(body, CODE)
        _need(body.sort.fits(term.sort), "`use` has the wrong sort")

    def _block(self, term: Term, place: str) -> None:
        op, sort, (first, *arms) = term.op, term.sort, term.args
        if op in ("fun", "forall", "exists"):
            arms = list(term.args)
            _need(len(arms) == 1 and first.args[0].op == "var", f"`{op}` binds one variable")
            _need(sort.head == "->" if op == "fun" else sort == BOOL, f"`{op}` has the wrong sort")
            value, result = sort.args if op == "fun" else (first.args[0].sort, BOOL)
            _need(value.unerased == first.args[0].sort, "`fun` has the wrong sort")
        else:
            _need(op == "match" or (op in ("let", "mlet", "clet") and len(arms) == 1), f"`{op}` binds nothing")
            self.term(first, place)
            value, result = first.sort, sort
            if op in ("mlet", "clet"):
                _need(value.head == sort.head == op[0].upper(), f"`{op}` has the wrong sort")
                value = value.args[0]
        ghost = value.head is ERASED
        for arm in arms:
            _need(arm.op == "arm" and arm.args[1].sort.fits(result), f"a body of `{op}` has the wrong sort")
            pattern = arm.args[0]
            _need(value.unerased.fits(pattern.sort) or _int_pattern(pattern, value), "a pattern has the wrong sort")
            _need(not ghost or pattern.op == "var", "a ghost cannot be taken apart")
            _need(not ghost or place == CODE or pattern.data not in arm.args[1].free, "a ghost reaches a result")
            _need(place == CODE or op != "fun" or not value.holds("C"), "a function in an assertion cannot take `C`")
            self._under(arm, SINGLE if place != CODE else GHOST if ghost else PAIR, place)
        patterns = [arm.args[0] for arm in arms]
        covered = patterns[-1].op == "var" or not missing(patterns, term.span or self._owner.span)
        _need(covered, "the patterns do not cover every value")

    def _under(self, arm: Term, kind: str, place: str | None) -> None:
        """The body, under the pattern's variables. It is a type if it has no place."""
        pattern, body = arm.args
        variables = _variables(pattern)
        outer = {x.data.name: self._scope.get(x.data.name) for x in variables}
        _need(len(outer) == len(variables), "a pattern binds a name twice")
        self._scope.update({x.data.name: Bound(x.sort, kind) for x in variables})
        if place:
            self.term(body, place)
        else:
            self.type(body)
        self._scope.update(outer)


def _int_pattern(pattern: Term, value: Sort) -> bool:
    return pattern.op in ("lit", "+") and pattern.sort.fits(value)


def _variables(pattern: Term) -> list[Term]:
    match pattern:
        case Term("var") if not pattern.data.side:
            return [pattern]
        case Term("lit" | "con", parts) if well_sorted(pattern):
            _need(all(map(_exact, parts, pattern.data.fields_at(pattern.sort) if parts else ())), "a field is narrowed")
            return [x for part in parts for x in _variables(part)]
        case Term("+", (Term("var") as x, Term("lit") as step)) if x.sort == step.sort == NAT and pattern.sort.fits(
            INT
        ):
            return _variables(x)
    raise IllFormed("this is no pattern")


def _exact(pattern: Term, sort: Sort) -> bool:
    return pattern.op != "var" or pattern.sort == sort


def declaration(found: Declaration) -> None:
    """Raises `IllFormed`."""
    rechecker = Rechecker(found, {})
    if found.is_statement:
        _need(found.claim.sort == BOOL, "a statement is an assertion")
        return rechecker.term(found.claim, LOGIC)
    rechecker.type(found.claim)
    for code in filter(None, (found.body, found.right)):
        _need(code.sort.fits(found.claim.sort), "the body is not of the declared type")
        # A `def` has one run, so it is a term of the logic with all its names bare.
        rechecker.term(code, LOGIC if found.kind == "def" else CODE)
    if found.measure:
        rechecker.term(found.measure, CODE)
    return None
