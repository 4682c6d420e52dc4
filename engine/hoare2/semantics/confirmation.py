"""Running a declaration on given inputs, to tell a false claim from a proof that falls short."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from hoare2.logic.declarations import claim_of
from hoare2.logic.promises import parameters
from hoare2.logic.terms import BARE, LEFT, RIGHT, RUNS, Declaration, Reference, Term, Variable, subterms
from hoare2.logic.types import RELATED, Type
from hoare2.printing.printer import show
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


def start(evaluator: Evaluator, declaration: Declaration) -> Runs:
    left, right = (evaluator.evaluate(declaration.reference(), side=side) for side in RUNS)
    return Runs(declaration.claim, left, right, {})


def binder_names(declaration: Declaration) -> list[str]:
    """The names of its arguments: those that its code gives them, or else its type."""
    names = [variable.data.name for variable in parameters(declaration.body)]
    found, type_ = [], declaration.claim
    while type_.op == "pi":
        variable, type_ = type_.args[1].args
        found.append(variable.data.name)
    return [
        mine if not mine.startswith("_") else its for mine, its in zip(names + found[len(names) :], found, strict=False)
    ]


def assumed(*roots: Reference) -> list[Reference]:
    """The params, vals and axioms among these globals and all that they name. Primitives are not assumed."""
    reached = dict.fromkeys(roots)
    for reference in (pending := list(roots)):
        declaration = reference.declaration
        texts = [part for part in (declaration.claim, declaration.body, declaration.right) if part]
        for term in subterms(*texts) if not declaration.prelude else ():
            if term.op == "global" and len(pending) < 10_000:
                sorts = tuple(sort.specialize(reference.instance) for sort in term.data.sorts)
                if (other := Reference(term.data.declaration, sorts)) not in reached:
                    reached[other] = None
                    pending.append(other)
    return [r for r in reached if r.declaration.kind in ("param", "val", "axiom") and not r.declaration.prelude]


def assumptions(declaration: Declaration) -> list[Reference]:
    """What must hold of the params and vals for a run to count: all that constrains those that it uses."""
    needed = dict.fromkeys(assumed(declaration.reference().data))
    others = [assumed(other.reference().data) for other in declaration.background if other.kind != "lemma"]
    while True:
        names = {reference.declaration for reference in needed}
        linked = [
            reference
            for group in others
            if any(r.declaration in names for r in group) or all(r.declaration.is_statement for r in group)
            for reference in group
        ]
        if needed.keys() >= set(linked):
            return list(needed)
        needed.update(dict.fromkeys(linked))


def satisfied(evaluator: Evaluator, reference: Reference) -> bool:
    """Whether an assumption certainly holds. One about every type cannot be tried."""
    if reference.declaration.is_statement:
        return not reference.sorts and evaluator.truth(claim_of(reference)) is True
    left, right = (evaluator.value_of(reference, side) for side in RUNS)
    return evaluator.related(claim_of(reference), left, right) is True


def confirm(declaration: Declaration, values: Mapping[Variable, Value], evaluator: Evaluator) -> list[str]:
    """Sentences on how running the declaration violates its type; none unless it certainly does.

    `values` holds its arguments by name, and may hold more. Small values are tried for those that it lacks.
    """
    try:
        if not all(satisfied(evaluator, reference) for reference in assumptions(declaration)):
            return []
        if declaration.is_statement:
            return refute_statement(declaration, values, evaluator)
        runs = start(evaluator, declaration)
        for name in binder_names(declaration):
            left = _look_up(values, name, LEFT)
            right = _look_up(values, name, RIGHT) if runs.type.data == RELATED else left
            if left is None:
                break
            if evaluator.related(runs.type.args[0], left, right, runs.values) is not True:
                return []
            runs = runs.given(name, left, right)
        found = runs.violation(evaluator)
        return describe(declaration, found) if found else []
    except LIMITS:
        return []


def _look_up(values: Mapping[Variable, Value], name: str, side: int) -> Value | None:
    keys = [Variable(name, each) for each in (side, BARE, *RUNS)]
    return next((values[key] for key in keys if key in values), None)


def refute_statement(lemma: Declaration, values: Mapping[Variable, Value], evaluator: Evaluator) -> list[str]:
    """A sentence if the lemma is false of these values, and none if it is true. Raises `Undecided`."""
    formula, chosen = lemma.claim, {}
    while formula.op == "forall":
        variable, body = formula.args[0].args
        if (value := _look_up(values, variable.data.name, BARE)) is None:
            break
        formula, chosen[variable.data] = body, value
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
    epsilon, delta = (show_value(index, True) for index in found.indices)
    return (
        f"In run {cause.side} {_event(cause.event)} with probability {here}; in run {3 - cause.side} a related "
        f"result has probability {there}; and {here} > exp {epsilon} * {there} + {delta}."
    )
