"""What a guess needs to know of the rest of a program: its draws, and what becomes of a value that is drawn."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from hoare2.logic import noise
from hoare2.logic.binding import applied, names, project, rewrite, substitute
from hoare2.logic.declarations import code_of
from hoare2.logic.promises import parameters
from hoare2.logic.sorts import BOOL, NUMBERS, REAL
from hoare2.logic.terms import (
    BARE,
    FALSE,
    LEFT,
    TRUE,
    Declaration,
    Term,
    Variable,
    app,
    arm,
    field,
    make,
    mentioned,
    negate,
    primitive,
    spine,
    subterms,
)
from hoare2.logic.types import Type, is_simple
from hoare2.search.recursions import inductive, known_by_body

COMPARISONS = ("<", "<=", ">", ">=")
_ARITHMETIC = ("+", "-", "*", "/", "neg", "real")


def result_of(type_: Type) -> Type:
    while type_.op == "pi":
        type_ = type_.args[1].args[1]
    return type_


def callee(draw: Term) -> Declaration | None:
    head = spine(draw)[0]
    return head.data.declaration if head.op == "global" else None


def is_plain(function: Declaration | None) -> bool:
    """Whether it has a body that draws, and a type that says nothing of the draws."""
    if not function or not function.body or not result_of(function.claim).sort.holds("M"):
        return False
    return function.recursion != "partial" and is_simple(result_of(function.claim))


def is_certain(program: Term) -> bool:
    """Whether it only returns, whatever its branches and bindings."""
    return all(t.op in ("munit", "mlet", "let", "match", "arm") for t in subterms(program) if t.sort.head == "M")


@lru_cache(maxsize=1 << 9)
def spelled_out(program: Term) -> Term:
    """Without annotations, `let`s and redexes, and with the bodies of the plain helpers that do not recurse."""

    def change(term: Term) -> Term:
        head, *arguments = spine(term)
        if head.op == "fun" and arguments:
            return spelled_out(app(applied(head.args[0], arguments[0]), *arguments[1:]))
        if term.op == "let" and term.args[0].op != "ghost":
            return spelled_out(substitute(term.args[1].args[1], dict(_parts(term.args[1].args[0], term.args[0]))))
        function = callee(term)
        whole = (
            function and function.body and not function.recursion and len(arguments) >= len(parameters(function.body))
        )
        if function and whole and (is_plain(function) or _decides(function, term, arguments)):
            return spelled_out(app(code_of(head.data, LEFT) or head, *arguments))
        return term

    return rewrite(project(program, BARE), change)


def _decides(function: Declaration, call: Term, arguments: list[Term]) -> bool:
    """Whether it is the user's test, or picks among numbers by comparing them."""
    if function.prelude or call.sort == BOOL:
        return not function.prelude
    plain = call.sort != REAL and not any(inductive(a.sort) or a.sort.head == "->" for a in arguments)
    texts = subterms(spelled_out(function.body)) if plain and function.body and known_by_body(function) else ()
    return any(term.op in COMPARISONS for term in texts)


def _parts(pattern: Term, value: Term) -> Iterator[tuple[Variable, Term]]:
    if pattern.op == "var":
        yield pattern.data, value
    for index, part in enumerate(pattern.args if pattern.op == "con" else ()):
        yield from _parts(part, field(value, pattern.data, index))


def with_helpers(body: Term) -> Term:
    """Spelled out, and with the bodies of the user's pure functions that do not recurse."""

    def change(term: Term) -> Term:
        function, (head, *arguments) = callee(term), spine(term)
        if not function or not function.body or function.prelude or function.recursion or not known_by_body(function):
            return term
        whole = len(arguments) >= len(parameters(function.body)) > 0
        return with_helpers(app(code_of(head.data, LEFT) or head, *arguments)) if whole else term

    return rewrite(spelled_out(body), change)


def with_loops(program: Term) -> list[Term]:
    """The program, and the bodies of the plain loops that it reaches."""
    found, seen = [spelled_out(program)], set()
    for text in found:
        loops = [function for function in mentioned(text) if is_plain(function) and function not in seen]
        seen.update(loops)
        found += [spelled_out(function.body) for function in loops if function.body]
    return found


def drawn_noise(*texts: Term) -> set[str]:
    draws = (term for term in subterms(*texts) if term.op == "mlet" and primitive(term.args[0]) in noise.ADDITIVE)
    return {name for draw in draws for name in names(draw.args[1].args[0])}


def compares_noise(program: Term) -> bool:
    """Whether some noise decides a comparison, as a threshold's does."""
    texts = with_loops(program)
    noisy = drawn_noise(*texts)
    return any(term.op in COMPARISONS and noisy & names(term) for term in subterms(*texts))


def has_threshold(program: Term) -> bool:
    """Whether one noisy value may be compared with another: in one test, or after it is passed on."""
    texts = with_loops(program)
    noisy, parts = drawn_noise(*texts), list(subterms(*texts))
    passed = (t for t in parts if t.op == "app" and t.sort.head == "M" and not primitive(t))
    carried = any(noisy & names(argument) for call in passed for argument in call.args[1:])
    tests = [t for t in parts if t.op in COMPARISONS and noisy & names(t)]
    return any(carried or len(noisy & names(test)) > 1 or len(noisy) > 1 for test in tests)


class Use(NamedTuple):
    """A largest arithmetic term around a drawn value. It is `compared` with 0, or else passed or returned."""

    term: Term
    compared: bool
    passed: bool
    side: Term
    """The term itself, or its side of the comparison."""


def uses(x: Term, rest: Term) -> list[Use]:
    found: list[Use] = []
    pending = [(spelled_out(rest), False)]
    while pending:
        term, passed = pending.pop()
        if x.data not in term.free:
            continue
        if term.op in COMPARISONS:
            found.append(Use(make("-", term.args, x.sort), True, False, term.args[x.data not in term.args[0].free]))
        elif term.sort in NUMBERS and (term.op in _ARITHMETIC or term.op == "var"):
            found.append(Use(term, False, passed, term))
            pending += [(part, passed) for part in subterms(term) if part.op not in (*_ARITHMETIC, "var", "lit")]
        else:
            pending += [(arg, term.op == "app" and term.sort.head == "M") for arg in reversed(term.args)]
    return list(dict.fromkeys(found))


def next_test(x: Term, rest: Term) -> Term | None:
    """The first condition that mentions the value."""
    tests = (term.args[0] for term in subterms(spelled_out(rest)) if term.op == "match" and term.args[0].sort == BOOL)
    comparisons = (term for term in subterms(spelled_out(rest)) if term.op in COMPARISONS)
    return next((test for test in (*tests, *comparisons) if x.data in test.free), None)


def only_where(x: Term, rest: Term) -> Iterator[Term]:
    """Conditions on other values, under which a branch that uses the value is taken and not one that does not."""
    for block in subterms(spelled_out(rest)):
        if block.op == "match" and x.data not in block.args[0].free:
            subject, *cases = block.args
            using = [case for case in cases if x.data in case.free]
            if subject.sort == BOOL and len(using) == 1:
                yield subject if using[0].args[0].data is True else negate(subject)
            elif 0 < len(using) < len(cases) and not inductive(subject.sort) and subject.sort not in NUMBERS:
                arms = (arm(case.args[0], TRUE if case in using else FALSE) for case in cases)
                yield make("match", (subject, *arms), BOOL)


def winning_signs(program: Term) -> tuple[int, ...]:
    """1 if a loop keeps a noisy value that is larger than another, -1 if one that is smaller; both if it is unclear."""
    for text in reversed(with_loops(program)):
        noisy = drawn_noise(text)
        for block in (t for t in subterms(text) if t.op == "match" and t.args[0].op in COMPARISONS):
            test, kept = block.args[0], [case for case in block.args[1:] if noisy & names(case)]
            sides = [bool(noisy & names(side)) for side in test.args]
            if len(kept) == 1 and sides[0] != sides[1]:
                return (1 if ((test.op[0] == ">") == sides[0]) == kept[0].args[0].data else -1,)
    return 1, -1
