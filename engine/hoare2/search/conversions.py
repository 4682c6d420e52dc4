"""The ρ at which to prove a program whose claim is an (ε, δ)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from math import floor, log, log10, sqrt

from hoare2.kernel.goals import Typing
from hoare2.logic.grades import TWO, ZCDP, Grade
from hoare2.logic.sorts import REAL
from hoare2.logic.terms import ZERO, Term, make, number, primitive, subterms
from hoare2.logic.types import Type, distribution, graded
from hoare2.search.couplings.programs import result_of, with_helpers, with_loops
from hoare2.search.polynomials import polynomial, real
from hoare2.search.synthesis import Synthesis

_DIGITS = 4


def grades_drawn(goal: Typing) -> list[Grade]:
    """The grades of the functions and distributions that the program names, in its plain helpers too."""
    variables = goal.context.variables
    names = [t for t in subterms(*with_loops(goal.left)) if t.op in ("var", "global") and t.sort.holds("M")]
    types = [
        t.data.declaration.claim if t.op == "global" else (b := variables.get(t.data.name)) and b.type for t in names
    ]
    results = [result_of(type_) for type_ in types if type_]
    return [graded(result)[0] for result in results if result.sort.head == "M"]


def concentrated(goal: Typing, together: Callable[[Typing], bool]) -> Iterator[Type]:
    """The goal's type with a ρ: the most that its (ε, δ) allows, where that can be told, and what the draws come to."""
    budget, inner = graded(goal.type)
    zcdp = distribution(Grade(kind=ZCDP), inner)
    found = [_allowed(budget)]
    if drawn := Synthesis(goal._replace(type=zcdp), together).draw(goal.context, goal.left, goal.right):
        found.append(graded(drawn)[0].amount)
    for rho in dict.fromkeys(rho for rho in found if rho) or [ZERO]:
        yield distribution(Grade(rho, ZERO, ZCDP), inner)


def converting(goal: Typing, together: Callable[[Typing], bool]) -> Iterator[tuple[str, tuple[object, ...]]]:
    budget, synthesis = graded(goal.type)[0], Synthesis(goal, together)
    if all(grade.delta is ZERO for grade in grades_drawn(goal)):
        yield "Sub", (next(concentrated(goal, together)),)
    elif goal.right.op == "mlet" and (drawn := synthesis.draw(goal.context, goal.left.args[0], goal.right.args[0])):
        (cost, outcome), rest = graded(drawn), goal._replace(left=goal.left.args[1].args[1])
        later = any(grade.delta is not ZERO or grade.kind == ZCDP for grade in grades_drawn(rest))
        delta = make("/", (budget.delta, TWO), REAL) if later else budget.delta
        if cost.kind == ZCDP:
            yield "BindM", (distribution(cost.approximate(delta, goal.context.declaration.library), outcome),)


def has_root(budget: Grade) -> bool:
    """Whether the ε has the form that a conversion gives it."""
    return any(primitive(part) == "sqrt" for part in subterms(with_helpers(budget.amount)))


def _allowed(budget: Grade) -> Term | None:
    epsilon, delta = (polynomial(with_helpers(index)) for index in (budget.amount, budget.delta))
    rho = {m: w for m, w in epsilon.items() if all(primitive(factor) != "sqrt" for factor, _ in m)}
    if rho != epsilon:
        return real(rho)
    if epsilon.keys() != {()} or delta.keys() != {()} or not (0 < delta[()] < 1 and 1e-9 < epsilon[()] < 1e9):
        return None
    surprise = log(delta[()].denominator) - log(delta[()].numerator)
    most = (epsilon[()] / (sqrt(epsilon[()] + surprise) + sqrt(surprise))) ** 2
    unit = Fraction(10) ** (floor(log10(most)) - _DIGITS + 1)
    return number(floor(most * (1 - 1e-9) / unit) * unit)
