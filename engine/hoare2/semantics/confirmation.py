"""Running a declaration on given inputs, to tell a false claim from a proof that falls short."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from hoare2.logic.binding import rewrite
from hoare2.logic.declarations import claim_of
from hoare2.logic.promises import parameters, promised_arity
from hoare2.logic.terms import LEFT, RUNS, Declaration, Reference, Term
from hoare2.logic.types import EQUAL, RELATED, Type, pi
from hoare2.printing.printer import show
from hoare2.semantics.assumptions import assumptions
from hoare2.semantics.budgets import Budget
from hoare2.semantics.display import show_value
from hoare2.semantics.distributions import Bound, Finite
from hoare2.semantics.evaluator import Evaluator
from hoare2.semantics.lifting import Excess
from hoare2.semantics.partiality import Call, Done, Then, finish
from hoare2.semantics.relations import Argument, Violation, binding, passed, violation
from hoare2.semantics.truth import LIMITS, Undecided
from hoare2.semantics.values import Environment, Value

_LISTED = 6


class Runs(NamedTuple):
    """A declaration after some arguments: what each run has come to, and the type that should relate them."""

    type: Type
    left: Value
    right: Value
    values: Environment
    arguments: tuple[Argument, ...] = ()

    def given(self, name: str, left: Value, right: Value) -> Runs:
        arm = self.type.args[1]
        results = self.left(passed(self.type, left)), self.right(passed(self.type, right))
        arguments = (*self.arguments, Argument(name, left, right))
        return Runs(arm.args[1], *results, binding(self.values, arm, left, right), arguments)

    def violation(self, evaluator: Evaluator) -> Violation | None:
        evaluator.restart()
        found = violation(evaluator, self.type, self.left, self.right, self.values)
        return found and found._replace(arguments=self.arguments + found.arguments)


def readings(declaration: Declaration) -> list[tuple[int, int]]:
    """The pairs of its instances that its type speaks of. A `def` promises something of each run apart."""
    return [(side, side) for side in RUNS] if declaration.kind == "def" and declaration.doubled else [RUNS]


def start(evaluator: Evaluator, declaration: Declaration, sides: tuple[int, int] = RUNS) -> Runs:
    left, right = (evaluator.evaluate(declaration.reference(), side=side) for side in sides)
    return Runs(_promised(declaration, sides[0]) if declaration.kind == "def" else declaration.claim, left, right, {})


def _promised(definition: Declaration, side: int) -> Type:
    """The type that says what `promises.promise` does: its binders are plain, and its globals are those of one run."""

    def in_this_run(term: Term) -> Term:
        doubled = term.op == "global" and term.data.side
        return term.data.declaration.reference(term.data.sorts, side) if doubled else term

    def plain(type_: Type, arity: int) -> Type:
        if not arity:
            return type_
        variable, result = type_.args[1].args
        return pi(variable, type_.args[0], plain(result, arity - 1), EQUAL)

    return plain(rewrite(definition.claim, in_this_run), promised_arity(definition))


def binders(declaration: Declaration) -> list[Term]:
    """The variables of the leading `Pi`s of its type, or of the leading `forall`s of its statement."""
    found, claim = [], declaration.claim
    while claim.op in ("pi", "forall"):
        variable, claim = claim.args[-1].args
        found.append(variable)
    return found


def binder_names(declaration: Declaration) -> list[str]:
    """The names of its arguments: those that its code gives them, or else its type."""
    names = [variable.data.name for variable in parameters(declaration.body)]
    found = [variable.data.name for variable in binders(declaration)]
    return [
        mine if not mine.startswith("_") else its for mine, its in zip(names + found[len(names) :], found, strict=False)
    ]


def satisfied(evaluator: Evaluator, reference: Reference) -> bool:
    """Whether an assumption certainly holds. One about every type cannot be tried."""
    if reference.declaration.is_statement:
        return not reference.sorts and evaluator.truth(claim_of(reference)) is True
    left, right = (evaluator.value_of(reference, side) for side in RUNS)
    return evaluator.related(claim_of(reference), left, right) is True


def confirm(declaration: Declaration, arguments: Sequence[tuple[Value, Value]], evaluator: Evaluator) -> list[str]:
    """Sentences on how running the declaration violates its type; none unless it certainly does.

    `arguments` are its first few, in each run, and have their sorts. Small values are tried for the rest.
    The caller answers for the assumptions that stand apart from it.
    """
    linked = assumptions(declaration.background, [declaration.reference()]).linked
    with suppress(*LIMITS):
        if not all(satisfied(evaluator, reference) for reference in linked):
            return []
        if declaration.is_statement:
            return refute_statement(declaration, [left for left, _ in arguments], evaluator)
        for sides in readings(declaration):
            if found := _violated(start(evaluator, declaration, sides), declaration, arguments, evaluator):
                return describe(declaration, found)
    return []


def _violated(
    runs: Runs, declaration: Declaration, arguments: Sequence[tuple[Value, Value]], evaluator: Evaluator
) -> Violation | None:
    for name, (left, right) in zip(binder_names(declaration), arguments, strict=False):
        right = right if runs.type.data == RELATED else left
        if evaluator.related(runs.type.args[0], left, right, runs.values) is not True:
            return None
        runs = runs.given(name, left, right)
    return runs.violation(evaluator)


def refute_statement(lemma: Declaration, arguments: Sequence[Value], evaluator: Evaluator) -> list[str]:
    """A sentence if the lemma is false of these first arguments, and none if it is true. Raises `Undecided`."""
    formula, chosen = lemma.claim, {}
    for value in arguments:
        variable, formula = formula.args[0].args
        chosen[variable.data] = value
    if evaluator.evaluate(formula, chosen):
        return []
    where = _listing((variable.name, value) for variable, value in chosen.items())
    return [f"{lemma.name} is false{f' with {where}' if where else ''}."]


def _listing(values: Iterable[tuple[str, Value]]) -> str:
    return ", ".join(f"{name} = {show_value(value)}" for name, value in values)


def describe(declaration: Declaration, found: Violation) -> list[str]:
    """What each run gives, by the arguments in which they differ; then what the type has against that."""
    differing = [a for a in found.arguments if show_value(a.left) != show_value(a.right)]
    one = _listing((a.name, a.left) for a in differing or found.arguments)
    two = _listing((a.name, a.right) for a in differing)
    name, left, right = declaration.name, _outcome(found.left), _outcome(found.right)
    if differing:
        return [f"With {one}, {name} {left}; with {two}, it {right}.", _reason(found)]
    gives = f"{name} {left}" if left == right else f"{name} {left} in run 1, and {right} in run 2"
    return [f"With {one}, {gives}." if one else f"Both runs were made: {gives}.", _reason(found)]


def _outcome(value: Value) -> str:
    try:
        if isinstance(value, Done | Then | Call):
            done = finish(value)
            return f"gives {show_value(done.value)}" if done else "never finishes"
        if not isinstance(value, Finite | Bound):
            return f"gives {show_value(value)}"
        if len(value.weights) == 1:
            return f"always draws {show_value(*value.weights)}"
        chances = [f"{show_value(drawn)} with probability {show_value(p)}" for drawn, p in value.weights.items()]
    except Undecided:
        return "gives a distribution"
    return f"draws {' or '.join(chances)}" if len(chances) <= 3 else f"draws one of {len(chances)} values"


def _event(outcomes: list[Value]) -> str:
    more = f", and {len(outcomes) - _LISTED} more" if len(outcomes) > _LISTED else ""
    listed = ", ".join(map(show_value, outcomes[:_LISTED]))
    return f"the result is {listed}" if len(outcomes) == 1 else f"the result is one of {listed}{more}"


def _reason(found: Violation) -> str:
    cause = found.cause
    if isinstance(cause, Term):
        return f"So {show(cause)} is false."
    if not isinstance(cause, Excess):
        return f"So {cause}."
    one, other = (found.left, found.right) if cause.side == LEFT else (found.right, found.left)
    here = show_value(sum(one.weights[value] for value in cause.event))
    there = show_value(sum(other.weights[value] for value in cause.partners))
    assert found.broken
    return (
        f"In run {cause.side} {_event(cause.event)} with probability {here}; in run {3 - cause.side} a related "
        f"result has probability {there}; and {inequality(here, there, found.broken)}"
    )


def inequality(here: str, there: str, broken: Budget) -> str:
    """The end of a sentence on two probabilities that break the budget's one claim."""
    if broken.rho is None:
        epsilon, delta = (show_value(index, True) for index in broken.claims[0])
        return f"{here} > exp {epsilon} * {there} + {delta}."
    epsilon, delta = (f"{float(index):g}" for index in broken.claims[0])
    implied = f"ρ = {show_value(broken.rho)} implies ε = {epsilon} with δ = {delta}"
    return f"{here} > exp {epsilon} * {there} + {delta}, though {implied}."
