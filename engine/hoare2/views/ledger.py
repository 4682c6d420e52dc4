"""The privacy ledger: the budget, each draw with its cost and its shift, and what is left."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from hoare2.kernel.derivation import Derivation, Path
from hoare2.kernel.goals import Context, Draw, Goal, Subtyping, Typing
from hoare2.logic.grades import BOTH, ZCDP, Grade
from hoare2.logic.sorts import REAL
from hoare2.logic.terms import TRUE, ZERO, Term, number, var
from hoare2.logic.types import graded
from hoare2.printing.notation import Notation
from hoare2.workspace.places import rule_path

_SPELLED_OUT = 4
"""What is left grows by a term with each draw, so a long ledger writes it only for the first draws and the last."""

_USUAL_DELTA = number(Fraction(1, 10**6))
_ARITHMETIC: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "real": float,
}


class LedgerRow(NamedTuple):
    draw: str
    line: int
    cost: str
    left: str
    shift: str = ""
    """What a coupling adds to the draw, with the case in which it does."""


class Ledger(NamedTuple):
    budget: str = ""
    draws: tuple[LedgerRow, ...] = ()
    next: tuple[LedgerRow, ...] = ()
    """The draw that the rule here pays for, once for each of its cases."""

    conversion: str = ""
    """What a ρ comes to in (ε, δ)."""

    @property
    def left(self) -> str:
        return self.draws[-1].left if self.draws else self.budget


def ledger(derivation: Derivation, path: Path, notation: Notation) -> Ledger:
    """Before the first draw, the budget is that of the nearest judgment."""
    context, judged = derivation.at(path).goal.context, rule_path(derivation, path, "BindM")
    node, draws = derivation.at(judged), context.ledger
    budget = draws[0].budget if draws else _grade(node.goal)
    # A lemma is proved apart from the program, and spends nothing.
    if budget is None or len(node.goal.context.ledger) != len(draws):
        return Ledger()
    rows = (_row(draw, context, notation, n <= _SPELLED_OUT or n == len(draws)) for n, draw in enumerate(draws, 1))
    later = [p.goal.context for p in node.premises if len(p.goal.context.ledger) > len(draws)]
    converted = (
        graded(node.goal.lower)[0] if node.rule == "Sub-Approximate" and isinstance(node.goal, Subtyping) else budget
    )
    return Ledger(
        _indices(budget, context, notation),
        tuple(rows),
        tuple(_row(after.ledger[-1], after, notation, True) for after in later),
        _conversion(converted, _delta_above(derivation, judged), context, notation) if converted.kind == ZCDP else "",
    )


def _grade(goal: Goal) -> Grade | None:
    type_ = goal.type if isinstance(goal, Typing) else goal.upper if isinstance(goal, Subtyping) else None
    return graded(type_)[0] if type_ and type_.sort.head == "M" else None


def _row(draw: Draw, context: Context, notation: Notation, spelled_out: bool) -> LedgerRow:
    shift = notation.term(draw.shift, context) if draw.shift else ""
    return LedgerRow(
        notation.brief(draw.pattern, context),
        draw.span.line,
        # The direction is the budget's, and is said there.
        _indices(draw.cost if draw.cost.kind == ZCDP else draw.cost._replace(kind=BOTH), context, notation),
        _indices(draw.left, context, notation) if spelled_out else "the above, less this cost",
        shift if draw.case is TRUE else f"{shift} where {notation.term(draw.case, context)}",
    )


def _indices(grade: Grade, context: Context, notation: Notation) -> str:
    text = notation.term(grade.amount, context)
    if grade.kind == ZCDP:
        return f"{notation.symbols('ρ')} = {text}"
    if grade.delta is not ZERO:
        text += f", {notation.symbols('δ')} = {notation.term(grade.delta, context)}"
    return f"{grade.kind}: {text}" if grade.kind else text


def _delta_above(derivation: Derivation, path: Path) -> Term | None:
    """That of the nearest goal, at or above this one, that has an (ε, δ)."""
    found = None
    for index in (*path, None):
        if (grade := _grade(derivation.goal)) and grade.kind != ZCDP and grade.delta is not ZERO:
            found = grade.delta
        derivation = derivation if index is None else derivation.premises[index]
    return found


def _conversion(rho: Grade, delta: Term | None, context: Context, notation: Notation) -> str:
    at = delta or _USUAL_DELTA
    try:
        amount = _value(rho.amount)
        epsilon = amount + 2 * math.sqrt(amount * math.log(1 / _value(at)))
        unit = 10.0 ** (math.floor(math.log10(epsilon)) - 2) if epsilon else 1
        text = f"{math.ceil(epsilon / unit) * unit:.3g}"  # rounded up, so that it is still a bound
    except (ArithmeticError, ValueError):
        # It occurs twice, so a long one goes by its name.
        named = rho._replace(amount=var(notation.symbols("ρ"), REAL)) if rho.amount.args else rho
        text = notation.term(named.approximate(at, context.declaration.library).amount, context)
    epsilon_is, delta_is = (f"{notation.symbols(letter)} =" for letter in "εδ")
    spent = _indices(rho, context, notation)
    return f"{spent} is {epsilon_is} {text} at {delta_is} {notation.term(at, context)}{'' if delta else ', say'}"


def _value(term: Term) -> float:
    """Raises ValueError unless it is a number."""
    if term.op == "lit":
        return float(term.data)
    if term.op not in _ARITHMETIC:
        raise ValueError(term.op)
    return _ARITHMETIC[term.op](*map(_value, term.args))
