"""Running an expression over a program's names."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from random import Random
from typing import NamedTuple

from hoare2.elaborate.program import Program
from hoare2.logic.sorts import Sort
from hoare2.logic.terms import Declaration, Reference, Term, Variable
from hoare2.printing.printer import show
from hoare2.semantics.assumptions import is_chosen
from hoare2.semantics.distributions import Continuous, Distribution, Finite, Weights
from hoare2.semantics.domains import Domains
from hoare2.semantics.evaluator import Evaluator, Missing
from hoare2.semantics.generators.quoting import is_abstract
from hoare2.semantics.partiality import DIVERGENCE, Computation, finish
from hoare2.semantics.primitives import expectation
from hoare2.semantics.reals import Real, multiply
from hoare2.semantics.truth import LIMITS, Undecided, reason_for
from hoare2.semantics.values import Atom, Environment, Value
from hoare2.syntax.diagnostics import InputError, suggestion

SAMPLES = 1000
STEPS = 1_000_000


class Phrase(NamedTuple):
    """Code from the command line, and the elements of abstract types that it names, such as `query_1`."""

    code: Term
    atoms: Environment

    def value(self, evaluator: Evaluator) -> Value:
        return evaluator.evaluate(self.code, self.atoms)


class Result(NamedTuple):
    """`kind` is "value", "distribution" (weights), "samples" (a list), "diverges", or "stopped" (with the reason)."""

    kind: str
    content: Value = None
    estimated: bool = False
    """Whether an expectation was estimated from samples."""


def phrase(program: Program, text: str, sort: Sort | None = None) -> Phrase:
    sorts, atoms = {}, {}
    for found in re.finditer(r"\b(\w+)_([1-9][0-9]{0,2})\b", text):
        with suppress(InputError):
            if not program.lookup(found[0]) and is_abstract(named := program.type(found[1]).sort):
                sorts[found[0]], atoms[Variable(found[0])] = named, Atom(str(named.head), int(found[2]) - 1)
    return Phrase(program.expression(text, variables=sorts, sort=sort), atoms)


def settings(program: Program, assignments: Iterable[str]) -> dict[Declaration, Phrase]:
    """The params and vals that `NAME=VALUE` gives. Raises `InputError`, also for a value that refutes its type."""
    given: dict[Declaration, Phrase] = {}
    for assignment in assignments:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or not text:
            raise InputError(None, f"--param {assignment} gives no value; write --param {name or 'NAME'}=VALUE")
        declaration = program.lookup(name)
        if declaration is None or not is_chosen(declaration):
            names = [each for each in program.names() if (other := program.lookup(each)) and is_chosen(other)]
            advice = suggestion(name, names) or (f"; there is {', '.join(names)}" if names else "; there is none")
            raise InputError(None, f"`{name}` is no param and no val{advice}", program.source.path)
        if declaration in given:
            raise InputError(None, f"--param gives {name} twice; keep one")
        if declaration.variables:
            raise InputError(
                declaration.span, f"{name} is polymorphic, so no one value can stand for it; give it a body"
            )
        given[declaration] = phrase(program, text, declaration.claim.sort)
    evaluator = _evaluator(given, STEPS)
    for declaration in (each for each in given if not each.doubled):
        with suppress(Undecided):
            value = evaluator.value_of(declaration.reference().data)
            if evaluator.related(declaration.claim, value, value) is False:
                wanted = show(declaration.claim, {variable.name for variable in declaration.claim.free})
                raise InputError(
                    declaration.span, f"the value given for {declaration.name} is not of its type, {wanted}"
                )
    return given


def sizes_for(phrases: Iterable[Phrase]) -> dict[str, int]:
    """Each abstract type has the elements that the phrases name, and at least two."""
    sizes: dict[str, int] = {}
    for atom in (atom for each in phrases for atom in each.atoms.values()):
        sizes[atom.sort] = max(sizes.get(atom.sort, 2), atom.number + 1)
    return sizes


def _evaluator(
    given: dict[Declaration, Phrase], steps: int, expect: Callable[..., Real] = expectation, *others: Phrase
) -> Evaluator:
    asked: set[Declaration] = set()

    def oracle(reference: Reference) -> Value | None:
        declaration = reference.declaration
        if declaration not in given:
            return None
        if declaration in asked:
            raise InputError(declaration.span, f"the value given for {declaration.name} depends on itself")
        asked.add(declaration)
        try:
            return evaluator.code(given[declaration].code)(given[declaration].atoms)
        finally:
            asked.remove(declaration)

    evaluator = Evaluator(oracle, Domains(sizes_for([*given.values(), *others])), steps, expect)
    return evaluator


def execute(
    expression: Phrase,
    given: dict[Declaration, Phrase],
    *,
    exact: bool = False,
    samples: int = SAMPLES,
    seed: int = 0,
    steps: int = STEPS,
) -> Result:
    """The outcome of run 1. Each draw has its own allowance of steps. Raises `InputError`."""
    random, estimates = Random(seed), []

    def estimate(distribution: Distribution, function: Callable[[Value], Real]) -> Real:
        try:
            return expectation(distribution, function)
        except Continuous:
            estimates.append(distribution)
            return multiply(sum(function(distribution.sample(random)) for _ in range(samples)), Fraction(1, samples))

    def draw(value: Value) -> Value:
        evaluator.restart()
        while isinstance(value := _finished(value), Distribution):
            value = value.sample(random)
        return value

    evaluator = _evaluator(given, steps, expectation if exact else estimate, expression)
    try:
        value = _finished(expression.value(evaluator))
        if not isinstance(value, Distribution):
            return Result("diverges") if value is DIVERGENCE else Result("value", value, bool(estimates))
        if exact:
            return Result("distribution", _weights(value))
        return Result("samples", [draw(value) for _ in range(samples)], bool(estimates))
    except Missing as missing:
        advice = f"give it one with --param {missing.declaration.name}=VALUE"
        raise InputError(missing.declaration.span, f"{missing}; {advice}") from None
    except Continuous as reason:
        if not exact:
            return Result("stopped", f"{reason}, and this needs its exact outcomes")
        raise InputError(
            None, f"{reason}, which has no exact list of outcomes; leave out --exact to sample it"
        ) from None
    except LIMITS as limit:
        return Result("stopped", reason_for(limit))


def _finished(value: Value) -> Value:
    while isinstance(value, Computation):
        done = finish(value)
        if done is None:
            return DIVERGENCE
        value = done.value
    return value


def _weights(value: Value) -> Weights:
    if not isinstance(value := _finished(value), Distribution):
        return {value: 1}
    branches = ((_weights(drawn), weight) for drawn, weight in value.weights.items())
    return Finite((outcome, p * q) for then, p in branches for outcome, q in then.items()).weights
