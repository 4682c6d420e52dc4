"""Normal forms: no `let`, `match`, `exists` or redex is left, and no plain `def`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache

from hoare2.encoding.allowance import step
from hoare2.encoding.operators import built_by, compare, ite, lowered, numeral, operate, part, same
from hoare2.logic.binding import project, substitute
from hoare2.logic.declarations import value_of
from hoare2.logic.sorts import BOOL
from hoare2.logic.terms import BARE, FALSE, TRUE, Declaration, Term, Variable, app, arm, conjoin, field, make, negate
from hoare2.logic.types import is_simple

_REMEMBERED = 100_000


class Normalizer:
    """A call gives the normal form of a term of the logic. Results are shared and remembered."""

    def __init__(self, hidden: frozenset[str] = frozenset()) -> None:
        self._hidden = hidden
        self._done: dict[Term, Term] = {}

    def __call__(self, term: Term) -> Term:
        result = self._done.get(term)
        if result is None:
            if len(self._done) > _REMEMBERED:
                self._done = {}
            result = self._done[term] = self._reduce(term)
            self._done[result] = result
        return result

    def inlines(self, declaration: Declaration) -> bool:
        plain = declaration.kind == "def" and not declaration.recursion and is_simple(declaration.claim)
        return plain and declaration.name not in self._hidden

    def call(self, head: Term, arguments: Sequence[Term]) -> Term:
        """A global on normal arguments, of which there may be none."""
        body = value_of(head.data) if self.inlines(head.data.declaration) else None
        return self.apply(body, arguments) if body else app(head, *arguments)

    def apply(self, function: Term, arguments: Sequence[Term]) -> Term:
        """The arguments are normal. They go in first, so that a known branch is the only one read."""
        values: dict[Variable, Term] = {}
        while function.op == "fun" and arguments:
            variable, function = function.args[0].args
            values[variable.data], arguments = arguments[0], arguments[1:]
        function = substitute(function, values) if values else function
        if function.op == "global":
            return self.call(function.at(None), arguments)
        function = self(function)
        if not arguments:
            return function
        if function.op == "ite":
            then, otherwise = (self.apply(branch, arguments) for branch in function.args[1:])
            return ite(function.args[0], then, otherwise, app(function, *arguments).sort)
        if function.op == "app":
            return self.apply(function.args[0], [*function.args[1:], *arguments])
        return self.apply(function, arguments) if function.op in ("fun", "global") else app(function, *arguments)

    def _reduce(self, term: Term) -> Term:
        op = term.op
        step()
        if term.span or op in ("have", "assume", "use", "as"):
            return self(project(term, BARE))
        if op == "lit":
            return term if term.sort == BOOL else numeral(term.data, term.sort)
        if op == "global":
            return self.call(term, ())
        if op == "app":
            return self.apply(term.args[0], [self(arg) for arg in term.args[1:]])
        if op in ("let", "match"):
            return self._match(self(term.args[0]), term)
        if op == "arm":
            return term.with_args((term.args[0], self(term.args[1])))
        if op in ("forall", "exists"):
            variable, body = term.args[0].args
            body = self(body) if op == "forall" else negate(self(body))
            if variable.data in body.free:
                body = make("forall", (arm(variable, body),), BOOL)
            return body if op == "forall" else negate(body)
        args = [self(arg) for arg in term.args]
        if op == "is":
            return built_by(args[0], term.data)
        if op == "field":
            return (part if built_by(args[0], term.data[0]) is TRUE else field)(args[0], *term.data)
        return operate(op, args, term.sort) or term.with_args(args)

    def _match(self, value: Term, block: Term) -> Term:
        branches: list[tuple[Term, Term]] = []
        for case in block.args[1:]:
            values: dict[Variable, Term] = {}
            test = _fit(value, case.args[0], values)
            if test is not FALSE or (case is block.args[-1] and not branches):
                branches.append((test, self(substitute(case.args[1], values))))
            if test is TRUE:
                break
        # The arms cover every value, so the last one needs no test.
        result = branches.pop()[1]
        for test, body in reversed(branches):
            result = ite(test, body, result, block.sort)
        return result


def _fit(value: Term, pattern: Term, values: dict[Variable, Term]) -> Term:
    """When the value fits the pattern. `values` gains what the pattern's variables then are."""
    if pattern.op == "var":
        values[pattern.data] = value
        return TRUE
    if pattern.op == "lit":
        return same(value, pattern)
    if pattern.op == "+":
        inner, offset = pattern.args
        return conjoin(compare("<=", offset, value), _fit(lowered(value, offset.data), inner, values))
    tests = [_fit(part(value, pattern.data, i), inner, values) for i, inner in enumerate(pattern.args)]
    return conjoin(built_by(value, pattern.data), *tests)


@lru_cache(maxsize=8)
def normalizer(hidden: frozenset[str]) -> Normalizer:
    return Normalizer(hidden)


def instantiate(normal: Normalizer, term: Term, values: Mapping[Variable, Term]) -> Term:
    """The normal form of a term with values for some of its variables."""
    if values.keys().isdisjoint(term.free):
        return normal(term)
    return _instantiate(normal, term, frozenset([(v, values[v]) for v in term.free if v in values]))


@lru_cache(maxsize=1 << 13)
def _instantiate(normal: Normalizer, term: Term, values: frozenset[tuple[Variable, Term]]) -> Term:
    return normal(substitute(term, dict(values)))
