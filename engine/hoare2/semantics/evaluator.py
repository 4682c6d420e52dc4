"""Evaluation of program code and of terms of the logic. Each term is turned once into a Python function."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from typing import TypeAlias

from hoare2.logic.declarations import code_of
from hoare2.logic.terms import BARE, LEFT, Reference, Term, Variable
from hoare2.logic.types import Type
from hoare2.semantics import reals
from hoare2.semantics.distributions import Bound, point
from hoare2.semantics.domains import Domains, default
from hoare2.semantics.generators.quoting import literal
from hoare2.semantics.partiality import Call, Done, Then
from hoare2.semantics.primitives import Expectation, curried, expectation, primitive
from hoare2.semantics.relations import equal_at, violation
from hoare2.semantics.truth import Exhausted, Undecided, decide, first, reason_for
from hoare2.semantics.values import Data, Environment, Value, equal
from hoare2.semantics.witnesses import confined

Code: TypeAlias = Callable[[Environment], Value]
Oracle: TypeAlias = Callable[[Reference], Value | None]
"""The value of a `param` or of a `val` without a body. The reference has a side only if the global is doubled."""

STEPS = 200_000

_UNARY: dict[str, Callable[[Value], Value]] = {
    "neg": operator.neg,
    "abs": abs,
    "not": operator.not_,
    "nat": lambda number: max(0, number),
    "clip": lambda number: max(0, number),
    "munit": point,
    "cunit": Done,
}
_BINARY: dict[str, Callable[[Value, Value], Value]] = {
    "+": operator.add,
    "-": operator.sub,
    "div": reals.quotient,
    "mod": reals.remainder,
    "min": reals.minimum,
    "max": reals.maximum,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_GROWING = {"*": reals.multiply, "/": reals.divide, "^": reals.power}


class Missing(Undecided):
    """Evaluation needs a `param` or a `val` that the oracle does not know."""

    def __init__(self, reference: Reference) -> None:
        declaration = reference.declaration
        problem = "has no value" if declaration.kind == "param" else "has no body to run"
        super().__init__(f"the {declaration.kind} {declaration.name} {problem}")
        self.declaration = declaration


class Evaluator:
    """Evaluation under one choice of the params and vals. A step is a call, a match or a quantifier's case."""

    bits = reals.MOST_BITS
    """The limit on the size of a number."""

    def __init__(
        self,
        oracle: Oracle = lambda reference: None,
        domains: Domains | None = None,
        steps: int = STEPS,
        expect: Expectation = expectation,
    ) -> None:
        self.oracle = oracle
        self.domains = domains or Domains()
        self.steps = self._last_step = steps
        self.steps_taken = 0
        self._expect = expect
        self._codes: dict[tuple[Term, int], Code] = {}
        self._globals: dict[Reference, Value] = {}

    def evaluate(self, term: Term, values: Mapping[Variable, Value] | None = None, side: int = LEFT) -> Value:
        """The value of a term, with a fresh allowance of steps. `side` is the run of its bare globals.

        Raises `Undecided`.
        """
        self.restart()
        try:
            return self.code(term, side)(dict(values or {}))
        except (RecursionError, OverflowError) as limit:
            raise Exhausted(reason_for(limit)) from limit

    def truth(self, formula: Term, values: Mapping[Variable, Value] | None = None) -> bool | None:
        """True or False only if that is certain."""
        return decide(lambda: bool(self.evaluate(formula, values)))

    def related(self, type_: Type, left: Value, right: Value, values: Environment | None = None) -> bool | None:
        """Whether the type relates the two values; True or False only if that is certain."""
        self.restart()
        return decide(lambda: not violation(self, type_, left, right, values or {}))

    def restart(self) -> None:
        self._last_step = self.steps_taken + self.steps

    def step(self) -> None:
        self.steps_taken += 1
        if self.steps_taken > self._last_step:
            raise Exhausted(f"the limit of {self.steps:,} steps is reached")

    def value_of(self, reference: Reference, side: int = LEFT) -> Value:
        """A global; `side` is the run, unless the reference has its own."""
        reference = reference._replace(side=(reference.side or side) if reference.declaration.doubled else BARE)
        if reference not in self._globals:
            self._globals[reference] = self._define(reference)
        return self._globals[reference]

    def _define(self, reference: Reference) -> Value:
        declaration, side = reference.declaration, reference.side or LEFT
        body = declaration.claim if declaration.is_statement else code_of(reference, side)
        if body is None:
            value = primitive(reference, self._expect, self.step) if declaration.prelude else None
            value = self.oracle(reference) if value is None else value
            if value is None:
                raise Missing(reference)
            return value
        code = self.code(body, side)
        if declaration.recursion != "partial":
            return code({})

        def enter(arguments: tuple[Value, ...]) -> Value:
            self.step()
            result = code({})
            for argument in arguments:
                result = result(argument)
            return result

        return curried(reference, lambda *arguments: Call((reference, arguments), lambda: enter(arguments)))

    def code(self, term: Term, side: int = LEFT) -> Code:
        code = self._codes.get((term, side))
        if code is None:
            code = self._codes[term, side] = self._translate(term, side)
        return code

    def _translate(self, term: Term, side: int) -> Code:
        op, args, data = term.op, term.args, term.data
        match op:
            case "var":
                return operator.itemgetter(data)
            case "lit" | "ghost":
                constant = literal(term) if op == "lit" else default(term.sort)
                return lambda _: constant
            case "global" | "fix":
                return self._global(data if op == "global" else data.reference().data, side)
            case "have" | "assume" | "use":
                return self.code(args[-1], side)
            case "as" | "real":
                return self.code(args[0], side)
            case "fun":
                function = self._arms(args, side)
                return lambda values: lambda argument: function(values, argument)
            case "forall" | "exists":
                return self._quantifier(term, side)
            case "let" | "match" | "mlet" | "clet":
                subject, rest = self.code(args[0], side), self._arms(args[1:], side)
                if op in ("let", "match"):
                    return lambda values: rest(values, subject(values))
                bind = Bound if op == "mlet" else Then
                return lambda values: bind(subject(values), lambda result: rest(values, result))
            case "holds":
                left, right = self.code(args[1], side), self.code(args[2], side)
                return lambda values: not violation(self, args[0], left(values), right(values), values)
        return self._operation(term, [self.code(arg, side) for arg in args])

    def _operation(self, term: Term, codes: list[Code]) -> Code:
        op, data = term.op, term.data
        if op == "con":
            return lambda values: Data(data, tuple([code(values) for code in codes]))
        if op in ("and", "or", "=>"):
            cases = [(code, op == "or" or (op == "=>" and index > 0)) for index, code in enumerate(codes)]
            deciding = op != "and"
            return lambda values: bool(first(cases, lambda case: bool(case[0](values)) == case[1])) == deciding
        left, *others = codes
        if op == "app":

            def call(values: Environment) -> Value:
                result = left(values)
                for argument in others:
                    result = result(argument(values))
                return result

            return call
        if op == "field":
            return lambda values: _field(left(values), *data)
        if op in _UNARY:
            unary = _UNARY[op]
            return lambda values: unary(left(values))
        (right,), sort = others, term.args[0].sort
        if op == "=" and sort.holds("->", "M", "C"):
            return lambda values: equal_at(self, sort, left(values), right(values))
        if op in _GROWING:
            growing, bits = _GROWING[op], self.bits
            return lambda values: growing(left(values), right(values), bits)
        binary = equal if op == "=" else _BINARY[op]
        return lambda values: binary(left(values), right(values))

    def _global(self, reference: Reference, side: int) -> Code:
        known: list[Value] = []

        def look_up(_: Environment) -> Value:
            if not known:
                known.append(self.value_of(reference, side))
            return known[0]

        return look_up

    def _arms(self, arms: tuple[Term, ...], side: int) -> Callable[[Environment, Value], Value]:
        cases = [(arm.args[0], self.code(arm.args[1], side)) for arm in arms]

        def choose(values: Environment, subject: Value) -> Value:
            self.step()
            for pattern, body in cases:
                inner = values.copy() if pattern.free else values
                if _bind(pattern, subject, inner):
                    return body(inner)
            raise Undecided("no arm of a match fits")

        return choose

    def _quantifier(self, term: Term, side: int) -> Code:
        sort, body, existential = term.args[0].args[0].sort, self._arms(term.args, side), term.op == "exists"
        few = confined(term, lambda part: self.code(part, side), self.step)

        def decided(values: Environment) -> bool:
            def decides(value: Value) -> bool:
                return bool(body(values, value)) == existential

            try:
                cases = few(values) if few else None
            except Exhausted:
                raise
            except Undecided:
                cases = None
            return bool(self.domains.search(sort, decides) if cases is None else first(cases, decides)) == existential

        return decided


def _field(value: Data, constructor: object, index: int) -> Value:
    if value.constructor is not constructor:
        raise Undecided("a field of another constructor has no fixed value")
    return value.fields[index]


def _bind(pattern: Term, value: Value, values: Environment) -> bool:
    if pattern.op == "var":
        values[pattern.data] = value
        return True
    if pattern.op == "lit":
        return equal(literal(pattern), value)
    if pattern.op == "con":
        return value.constructor is pattern.data and all(
            _bind(part, field, values) for part, field in zip(pattern.args, value.fields, strict=True)
        )
    offset = literal(pattern.args[1])
    return bool(value >= offset) and _bind(pattern.args[0], value - offset, values)
