"""Terms of the logic made plainer, in the operators of the source, so that what is found from them reads well."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache

from hoare2.logic.binding import applied, avoiding, names, substitute
from hoare2.logic.declarations import value_of
from hoare2.logic.patterns import disjoint
from hoare2.logic.promises import parameters
from hoare2.logic.sorts import BOOL, NAT
from hoare2.logic.strings import TEXT
from hoare2.logic.terms import (
    FALSE,
    TRUE,
    Term,
    Variable,
    app,
    arm,
    conjoin,
    equal,
    field,
    implies,
    make,
    negate,
    number,
    spine,
    subterms,
)
from hoare2.logic.types import TYPES
from hoare2.search.recursions import known_by_body, reaches_recursion

_LARGEST = 2000
_MOST_UNFOLDINGS = 40


def replaced(term: Term, mapping: Mapping[Term, Term]) -> Term:
    """Each of these subterms replaced, outermost first, wherever no binder hides its variables."""
    done: dict[Term, Term] = {}

    def visit(term: Term) -> Term:
        if term in mapping:
            return mapping[term]
        if term not in done:
            if term.op == "arm" and (bound := names(term.args[0])):
                inner = {old: new for old, new in mapping.items() if bound.isdisjoint(names(old))}
                pattern, body = avoiding(term, names(*inner.values())).args
                done[term] = arm(pattern, replaced(body, inner))
            else:
                kept = int(term.op == "arm")
                done[term] = term.with_args([*term.args[:kept], *map(visit, term.args[kept:])])
        return done[term]

    return visit(term) if mapping else term


def closed_parts(*terms: Term) -> Iterator[Term]:
    """The subterms that need no variable bound inside the terms, parents first."""
    pending, seen = [(term, frozenset[str]()) for term in reversed(terms)], set[object]()
    while pending:
        term, bound = entry = pending.pop()
        if entry not in seen:
            seen.add(entry)
            if term.op not in ("arm", *TYPES) and bound.isdisjoint(names(term)) and term not in seen:
                seen.add(term)
                yield term
            if term.op == "arm":
                pending.append((term.args[1], bound | names(term.args[0])))
            else:
                pending += [(arg, bound) for arg in reversed(term.args)]


def size(term: Term) -> int:
    return sum(1 for _ in subterms(term))


@lru_cache(maxsize=1 << 11)
def simplified(term: Term) -> Term:
    """No `let` or redex is left, nor a plain function that hides a recursion, nor a recursion on a known constructor.

    Calls under a `fun` stay as they are, so that it is still the function that the solvers know.
    """
    return _Simplifier()(term, True)


class _Simplifier:
    def __init__(self) -> None:
        self._done: dict[tuple[Term, bool], Term] = {}
        self._fuel = _MOST_UNFOLDINGS

    def __call__(self, term: Term, opening: bool) -> Term:
        if (term, opening) not in self._done:
            self._done[term, opening] = term if len(self._done) > _LARGEST else self._reduce(term, opening)
        return self._done[term, opening]

    def _reduce(self, term: Term, opening: bool) -> Term:
        op = term.op
        if op in TYPES:
            return term
        if op == "arm":
            return term.with_args((term.args[0], self(term.args[1], opening)))
        if op in ("let", "match"):
            subject = self(term.args[0], opening)
            if (taken := _taken(subject, term)) is not None:
                return self(taken, opening)
            return term.with_args((subject, *(self(case, opening) for case in term.args[1:])))
        args = [self(arg, opening and op not in ("fun", "mlet", "munit")) for arg in term.args]
        if op in ("app", "global"):
            return self._call(term.with_args(args), opening)
        if op == "field":
            return field(args[0], *term.data)
        return _operated(term.with_args(args))

    def _call(self, call: Term, opening: bool) -> Term:
        head, *arguments = spine(call)
        if head.op == "fun":
            return self(app(applied(head.args[0], arguments[0]), *arguments[1:]), opening)
        function = head.data.declaration if head.op == "global" else None
        if not (opening and function and known_by_body(function) and len(arguments) >= len(parameters(function.body))):
            return call
        body = value_of(head.data) or head
        if not function.recursion:
            hides = reaches_recursion(function) or call.sort == BOOL or any(a.op in ("con", "fun") for a in arguments)
            return self(app(body, *arguments), opening) if hides else call
        while body.op == "fun":
            body, arguments = applied(body.args[0], arguments[0]), arguments[1:]
        if self._fuel and body.op == "match" and (taken := _taken(self(body.args[0], False), body)) is not None:
            self._fuel -= 1
            return self(app(taken, *arguments), opening)
        return call


def _taken(subject: Term, block: Term) -> Term | None:
    """The body of the arm that the subject plainly takes, with its parts in place."""
    for pattern, body in (case.args for case in block.args[1:]):
        if not disjoint(pattern, subject) and not _below(subject, pattern):
            parts = _parts(pattern, subject)
            return None if parts is None else substitute(body, parts)
    return None


def _below(subject: Term, pattern: Term) -> bool:
    """Whether a number plainly does not fit: `0` and `n + 1` exclude each other."""
    if subject.op == pattern.op == "con":
        return subject.data is pattern.data and any(map(_below, subject.args, pattern.args))
    low, high = sorted((subject, pattern), key=lambda term: term.op != "lit")
    return low.op == "lit" and high.op == "+" and high.args[0].sort == NAT and _step(high) > low.data


def _step(term: Term) -> int:
    return int(term.args[1].data) if term.args[1].op == "lit" else 0


def _parts(pattern: Term, value: Term) -> dict[Variable, Term] | None:
    if pattern.op == "var":
        return {pattern.data: value}
    if pattern.op == "+":
        if value.op == "+" and value.args[0].sort == NAT and _step(value) == _step(pattern):
            return {pattern.args[0].data: value.args[0]}
        small = value.op == "lit" and _step(pattern) <= value.data <= 8
        return {pattern.args[0].data: number(value.data - _step(pattern), NAT)} if small else None
    if pattern.op == "lit":
        return {} if value.op == "lit" else None
    if value.op != "con" and len(pattern.sort.constructors) > 1:
        return None
    found = [_parts(part, field(value, pattern.data, index)) for index, part in enumerate(pattern.args)]
    return None if None in found else {variable: part for parts in found for variable, part in (parts or {}).items()}


def _operated(term: Term) -> Term:
    match term:
        case Term("and", parts):
            return conjoin(*parts)
        case Term("or", parts):
            rest = tuple(dict.fromkeys(part for part in parts if part is not FALSE))
            return TRUE if TRUE in rest else make("or", rest, BOOL) if len(rest) > 1 else rest[0] if rest else FALSE
        case Term("not", (formula,)):
            return negate(formula)
        case Term("=>", (premise, conclusion)):
            return implies(premise, conclusion)
        case Term("=", (Term("con") as left, Term("con") as right)) if left.data is not TEXT:
            same = left.data is right.data
            return (
                conjoin(*(_operated(equal(*pair)) for pair in zip(left.args, right.args, strict=True)))
                if same
                else FALSE
            )
        case Term("=", (left, right)):
            return equal(left, right)
    return term
