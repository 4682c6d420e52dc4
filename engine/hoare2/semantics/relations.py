"""The meaning of relational types, as a search for the reason why two values are not related."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple, Protocol

from hoare2.logic.sorts import Sort
from hoare2.logic.terms import LEFT, RIGHT, Term, Variable, conjuncts, instances
from hoare2.logic.types import GHOST, RELATED, Type, graded, is_simple
from hoare2.semantics.budgets import Budget, budget
from hoare2.semantics.distributions import Distribution, Weights
from hoare2.semantics.domains import Domains, default
from hoare2.semantics.lifting import HIGH, LOW, Excess, least_delta
from hoare2.semantics.partiality import finish
from hoare2.semantics.reals import bounds
from hoare2.semantics.truth import Exhausted, Undecided, first
from hoare2.semantics.values import Environment, Value, equal, is_definite, to_list

_UNEQUAL = "the runs differ where the type makes them equal"


class Evaluating(Protocol):
    """What is needed of the evaluator, which in turn comes here for `(a ~ b :: T)`."""

    domains: Domains

    def step(self) -> None: ...

    def code(self, term: Term) -> Callable[[Environment], Value]: ...


class AtTheBound(Undecided):
    """The least δ cannot be told from the one that is allowed, as when `respond` spends all of its budget."""


class Argument(NamedTuple):
    name: str
    left: Value
    right: Value


class Violation(NamedTuple):
    """After these arguments the runs give `left` and `right`, which are not related.

    The cause is an assertion that is false, an event that is too likely for the `broken` claim, or a sentence.
    """

    left: Value
    right: Value
    cause: Term | Excess | str
    broken: Budget | None = None
    arguments: tuple[Argument, ...] = ()


def budget_of(evaluator: Evaluating, type_: Type, values: Environment) -> Budget | None:
    """Of a type of distributions; None if an index is negative."""
    grade = graded(type_)[0]
    amount, delta = (evaluator.code(index)(values) for index in (grade.amount, grade.delta))
    return None if amount < 0 or delta < 0 else budget(grade, amount, delta)


def violation(evaluator: Evaluating, type_: Type, left: Value, right: Value, values: Environment) -> Violation | None:
    """None only if the values are certainly related. Raises `Undecided`."""
    if is_simple(type_):
        return None
    evaluator.step()

    def within(case: tuple[Type, Value, Value]) -> Violation | None:
        found = violation(evaluator, *case, values)
        whole = found and (isinstance(found.cause, Term) or found.cause is _UNEQUAL) and not found.arguments
        return found._replace(left=left, right=right) if found and whole else found

    match type_:
        case Term("refine", (base, arm)):
            inner = binding(values, arm, left, right)

            def check(part: Term) -> Violation | None:
                if part is base:
                    return violation(evaluator, base, left, right, values)
                if evaluator.code(part)(inner):
                    return None
                return Violation(left, right, _UNEQUAL if _equates(part, arm.args[0]) else part)

            return first((base, *conjuncts(arm.args[1])), check)
        case Term("product", parts):
            return first(zip(parts, left.fields, right.fields, strict=True), within)
        case Term("list", (element,)):
            one, two = to_list(left), to_list(right)
            if len(one) != len(two):
                return Violation(left, right, "the lists differ in length")
            return first(((element, a, b) for a, b in zip(one, two, strict=True)), within)
        case Term("C", (result,)):
            done, other = finish(left), finish(right)
            if done and other:
                return violation(evaluator, result, done.value, other.value, values)
            return Violation(left, right, "only one run finishes") if done or other else None
        case Term("M", _):
            return _lifted(evaluator, type_, left, right, values)
    return _applied(evaluator, type_, left, right, values)


def binding(values: Environment, arm: Term, left: Value, right: Value) -> Environment:
    name = arm.args[0].data.name
    return {**values, Variable(name, LEFT): left, Variable(name, RIGHT): right}


def passed(function: Type, argument: Value) -> Value:
    """What the code receives for an argument: a ghost is erased."""
    return default(function.sort.args[0]) if function.data == GHOST else argument


def takes_equals(function: Type) -> bool:
    return function.data != RELATED or only_equals(function.args[0])


def only_equals(type_: Type) -> bool:
    """Whether the type plainly relates a value to nothing but itself."""
    if type_.op == "refine":
        variable, assertion = type_.args[1].args
        return any(_equates(part, variable) for part in conjuncts(assertion)) or only_equals(type_.args[0])
    return type_.op in ("product", "list") and all(map(only_equals, type_.args))


def _equates(assertion: Term, variable: Term) -> bool:
    return assertion.op == "=" and set(assertion.args) == set(instances(variable))


def _applied(evaluator: Evaluating, type_: Type, left: Value, right: Value, values: Environment) -> Violation | None:
    (domain, arm), search = type_.args, evaluator.domains.search

    def call(one: Value, two: Value) -> Violation | None:
        doubt = None
        try:
            if violation(evaluator, domain, one, two, values):
                return None
        except Undecided as reason:
            doubt = reason
        results = left(passed(type_, one)), right(passed(type_, two))
        found = violation(evaluator, arm.args[1], *results, binding(values, arm, one, two))
        if found and doubt:
            raise doubt
        return found and found._replace(arguments=(Argument(arm.args[0].data.name, one, two), *found.arguments))

    if takes_equals(type_):
        return search(domain.sort, lambda one: call(one, one))
    return search(domain.sort, lambda one: search(domain.sort, lambda two: call(one, two)))


def _lifted(
    evaluator: Evaluating, type_: Type, left: Distribution, right: Distribution, values: Environment
) -> Violation | None:
    allowed, inner = budget_of(evaluator, type_, values), graded(type_)[1]
    if allowed is None:
        return Violation(left, right, "an index of M is negative")
    # What a ρ implies can refute it, but only an exact coupling shows here that it holds.
    epsilon, delta = allowed.claims[0] if allowed.rho is None else (0, 0)
    if is_simple(inner) or bounds(delta)[LOW] >= 1:
        return None
    one, two = left.weights, right.weights
    certain, possible = [], []
    for pair in _candidates(inner, one, two):
        try:
            if violation(evaluator, inner, *pair, values):
                continue
            certain.append(pair)
        except Exhausted:
            raise
        except Undecided:
            pass
        possible.append(pair)
    for claim in allowed.claims:
        excess = least_delta(claim[0], one, two, possible, LOW, allowed.leaders)
        if excess.amount > bounds(claim[1])[HIGH]:
            return Violation(left, right, excess, allowed._replace(claims=(claim,)))
    if least_delta(epsilon, one, two, certain, HIGH, allowed.leaders).amount <= bounds(delta)[LOW] or (
        left is right and set(certain) >= {(value, value) for value in one}
    ):
        return None
    if len(certain) < len(possible):
        raise Undecided("it is not known which results of the two runs are related")
    raise AtTheBound("the distributions are too close to the bound to tell")


def _candidates(type_: Type, one: Weights, two: Weights) -> Iterator[tuple[Value, Value]]:
    if only_equals(type_) and all(map(is_definite, (*one, *two))):
        return ((value, value) for value in one if value in two)
    return product(one, two)


def equal_at(evaluator: Evaluating, sort: Sort, left: Value, right: Value) -> bool:
    """Equality at any sort: functions are equal when all their results are, and so on."""
    if left is right or not sort.holds("->", "M", "C"):
        return equal(left, right)
    evaluator.step()

    def differ(case: tuple[Sort, Value, Value]) -> bool:
        return not equal_at(evaluator, *case)

    if sort.head == "->":
        return not evaluator.domains.search(sort.args[0], lambda x: differ((sort.args[1], left(x), right(x))))
    if sort.head == "C":
        one, two = finish(left), finish(right)
        return not differ((sort.args[0], one.value, two.value)) if one and two else one is two
    if sort.head == "M":
        first_, second = left.weights, right.weights
        if not all(map(is_definite, outcomes := [*first_, *second])):
            raise Undecided("these distributions cannot be compared")
        return not first(outcomes, lambda value: not equal(first_.get(value, 0), second.get(value, 0)))
    return left.constructor is right.constructor and not first(
        zip(left.constructor.fields_at(sort), left.fields, right.fields, strict=True), differ
    )
