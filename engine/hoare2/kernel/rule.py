"""What a rule is: a pure function from a goal to its premises, under the figure that it implements."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from hoare2.kernel.goals import Context, Goal, Obligation, Subtyping, Typing, parts
from hoare2.logic.terms import TRUE, Term, conjoin
from hoare2.logic.types import Type, is_simple, meaning
from hoare2.syntax.source import Span

Premises = list[Goal]
Function = TypeVar("Function", bound=Callable[..., Premises])


TYPE, ASSERTION, VALUE, LEMMA, TERMS = "a type", "an assertion", "a term", "a lemma", "terms"
"""The kinds of term that a rule can take. TERMS are any number, in which a bare name is read in each run."""


class Inapplicable(Exception):
    """The reason why a rule does not apply to a goal."""


class Figure(NamedTuple):
    summary: str
    premises: tuple[str, ...]
    conclusion: str


class Rule(NamedTuple):
    name: str
    group: str
    concludes: tuple[type, ...]
    premises: Callable[..., Premises]
    takes: tuple[str | type, ...]

    @property
    def figure(self) -> Figure:
        """The rule's docstring: a summary, a line for each premise, a bar and the conclusion."""
        summary, _, drawing = (self.premises.__doc__ or "").partition("\n\n")
        *premises, _, conclusion = (line.strip() for line in drawing.strip().splitlines())
        return Figure(" ".join(summary.split()), tuple(premises), conclusion)


RULES: dict[str, Rule] = {}


def rule(name: str, group: str, *concludes: type, takes: tuple[str | type, ...] = ()) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        RULES[name] = Rule(name, group, concludes or (Typing,), function, takes)
        return function

    return register


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Inapplicable(reason)


def obligation(context: Context, formula: Term, span: Span, label: str, why: str) -> Premises:
    """`G ⊨ formula`, unless it holds by reflexivity alone."""
    formula = conjoin(*parts(context.tidy(formula)))
    return [] if formula is TRUE else [Obligation(context, formula, span, why, label)]


def typing(goal: Typing, context: Context, left: Term, right: Term, label: str = "", **changes: object) -> Typing:
    """A premise like its conclusion, about other programs."""
    span = left.span or right.span or goal.span
    return goal._replace(context=context, left=left, right=right, span=span, label=label, **changes)  # type: ignore[arg-type]


def subtyping(
    goal: Typing | Subtyping, context: Context, lower: Type, upper: Type, left: Term, right: Term
) -> Premises:
    """`G ⊢ lower ≤ upper` on two values. The caller answers for their being in `lower`."""
    if is_simple(upper):
        return []
    context = context.assume(meaning(lower, left, right), f"what is known of {goal.role}")
    return [Subtyping(context, lower, upper, left, right, goal.span, goal.role)]
