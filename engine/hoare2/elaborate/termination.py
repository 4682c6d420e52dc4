"""Recursion terminates on all arguments of the simple types, whatever the refinements say."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple, TypeAlias

from hoare2.elaborate.counting import counting_measure
from hoare2.logic.binding import bound, project
from hoare2.logic.positions import HINTS
from hoare2.logic.promises import parameters
from hoare2.logic.sorts import Sort
from hoare2.logic.terms import BARE, Declaration, Term, mentioned, spine
from hoare2.logic.types import Type
from hoare2.syntax.diagnostics import InputError, counted


class _Part(NamedTuple):
    """A value that is the caller's argument at a position, or is strictly inside it. Tuples are flattened."""

    position: int
    smaller: bool


_Size: TypeAlias = "_Part | list[_Size] | None"


class _Call(NamedTuple):
    """`changes` has the positions whose argument is no larger than the caller's: True if it is smaller."""

    term: Term
    changes: dict[int, bool]


def settle_recursion(declaration: Declaration) -> None:
    """Fill in how its recursion is justified; a count gets its measure, which the kernel then checks."""
    declaration.recursion = _justification(declaration)
    if not declaration.recursion:
        declaration.measure = None


def _justification(declaration: Declaration) -> str | None:
    calls = _Calls(declaration).found
    if not calls:
        return None
    name = declaration.name
    if declaration.measure:
        arity = max(1, len(parameters(declaration.measure)))
        for call in calls:
            if len(spine(call.term)) <= arity:
                message = f"`{name}` needs its {counted(arity, 'argument')} here, so that its measure can be checked"
                raise InputError(call.term.span or declaration.span, message)
        return "measure"
    stuck = _not_descending(calls)
    if not stuck:
        return "structural"
    if declaration.kind == "let" and _may_diverge(declaration):
        return "partial"
    if measure := counting_measure(declaration, [call.term for call in calls]):
        declaration.measure = measure
        return "measure"
    culprit = next((call for call in stuck if not any(call.changes.values())), stuck[0]).term
    advice = "pass a part of an argument that a pattern took apart, or give a measure with `decreases`"
    if declaration.kind == "let":
        advice += ", or take every argument at once and return `C T` itself, not a refinement of it"
    raise InputError(culprit.span or declaration.span, f"`{name}` may not terminate at this use; {advice}")


def _not_descending(calls: list[_Call]) -> list[_Call]:
    """The calls that are left when each position in turn accounts for those in which it shrinks."""
    while calls:
        steady = set.intersection(*(set(call.changes) for call in calls))
        left = [call for call in calls if not any(call.changes[position] for position in steady)]
        if len(left) == len(calls):
            break
        calls = left
    return calls


def _may_diverge(declaration: Declaration) -> bool:
    """The result type is `C T`, and no call is made until there is a computation to return."""
    claim, code = declaration.claim, declaration.body
    assert code
    while claim.op == "pi":
        while code.op == "let" and declaration not in mentioned(code.args[0]):
            code = code.args[1].args[1]
        if code.op != "fun":
            return False
        claim, code = claim.args[1].args[1], code.args[0].args[1]
    return claim.op == "C" and _admissible(claim)


def _admissible(type_: Type) -> bool:
    """A refinement of a computation can hold of every approximation and fail in the limit."""
    if not type_.sort.holds("C"):
        return True
    if type_.op == "pi":
        return _admissible(type_.args[0]) and _admissible(type_.args[1].args[1])
    return type_.op != "refine" and all(map(_admissible, type_.args[2:] if type_.op == "M" else type_.args))


def _leaves(size: _Size, own: _Size) -> Iterator[tuple[int, bool]]:
    if isinstance(own, list) and isinstance(size, list):
        for pair in zip(size, own, strict=True):
            yield from _leaves(*pair)
    elif isinstance(own, list):
        for part in own:
            yield from _leaves(size, part)
    elif isinstance(size, _Part) and isinstance(own, _Part) and size.position == own.position:
        yield size


class _Calls:
    """Every occurrence of a function in its own code. What is erased before a run does not count."""

    def __init__(self, declaration: Declaration) -> None:
        assert declaration.body
        self.found: list[_Call] = []
        self._declaration = declaration
        self._positions = count()
        self._own = [self._whole(variable.sort) for variable in parameters(declaration.body)]
        self._known: dict[Term, _Size] = {}
        body = declaration.body
        for size in self._own:
            variable, body = body.args[0].args
            self._known[variable.at(None)] = size
        self._visit(body)

    def _whole(self, sort: Sort) -> _Size:
        return [self._whole(part) for part in sort.args] if sort.is_tuple else _Part(next(self._positions), False)

    def _size(self, term: Term) -> _Size:
        if term.op == "as":
            return self._size(term.args[0])
        if term.op == "con" and term.sort.is_tuple:
            return [self._size(part) for part in term.args]
        if term.op == "field":
            whole = self._size(term.args[0])
            return whole[term.data[1]] if isinstance(whole, list) else whole
        if term.op == "app":
            # A function that is a field of a constructor has only smaller values.
            function = self._size(term.args[0])
            return function if isinstance(function, _Part) and function.smaller else None
        return self._known.get(project(term, BARE)) if term.op in ("var", "con", "+") else None

    def _parts(self, pattern: Term, size: _Size) -> Iterator[tuple[Term, _Size]]:
        """The sizes of a pattern's variables, and of its subpatterns if they are written out again."""
        if pattern.free:
            yield project(pattern, BARE), size
        for index, part in enumerate(pattern.args):
            if isinstance(size, list):
                yield from self._parts(part, size[index])
            else:
                yield from self._parts(part, size and size._replace(smaller=True))

    def _visit(self, term: Term) -> None:
        head, *arguments = spine(term)
        if head.op == "global" and head.data.declaration is self._declaration:
            pairs = zip(map(self._size, arguments), self._own, strict=False)
            self.found.append(_Call(term, dict(leaf for pair in pairs for leaf in _leaves(*pair))))
            children = tuple(arguments)
        elif term.op in (*HINTS, "as", "ghost"):
            children = term.args[-1:] if term.op in HINTS else term.args[:1] if term.op == "as" else ()
        else:
            children = term.args
        size = self._size(children[0]) if term.op in ("let", "match") else None
        for child in children:
            if child.op == "arm":
                self._enter(child, size)
            else:
                self._visit(child)

    def _enter(self, arm: Term, size: _Size) -> None:
        pattern, body = arm.args
        outer = self._known
        if any(variable in outer for variable in bound(pattern)):
            self._known = {key: known for key, known in outer.items() if key.free.isdisjoint(pattern.free)}
        added = dict(self._parts(pattern, size))
        self._known.update(added)
        self._visit(body)
        for key in added:
            del self._known[key]
        self._known = outer
