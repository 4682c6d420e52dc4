"""An obligation as a list of formulas that cannot all hold, with the variables that they define solved."""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import NamedTuple

from hoare2.encoding.normal import Normalizer, instantiate
from hoare2.encoding.operators import NOUGHT, compare, natural
from hoare2.logic.binding import applied, fresh, names
from hoare2.logic.sorts import NAT
from hoare2.logic.terms import FALSE, TRUE, Declaration, Term, Variable, conjuncts, var

GOAL = "the goal"
Source = str | Declaration


class Assertion(NamedTuple):
    """`source` is the name of the fact, or the declaration, on whose word it is true; empty if it needs none."""

    formula: Term
    source: Source = ""


def opened(goal: Term, taken: Container[str]) -> tuple[list[Term], list[Term], Term]:
    """The leading variables of a goal under fresh names, its premises, and its conclusion."""
    variables: list[Term] = []
    premises: list[Term] = []
    while goal.op in ("forall", "=>"):
        if goal.op == "=>":
            premises.append(goal.args[0])
            goal = goal.args[1]
            continue
        variable = goal.args[0].args[0]
        name, used = variable.data.name, names(goal, *variables, *premises)
        while name in taken or name in used:
            used.add(name)
            name = fresh(name, used)
        variables.append(var(name, variable.sort))
        goal = applied(goal.args[0], variables[-1])
    return variables, premises, goal


def solved(assertions: Iterable[Assertion], normal: Normalizer) -> tuple[list[Assertion], dict[Variable, Source]]:
    """Use up each equation `x = t`, so that terms known to be equal are one. Also gives who defined each `x`."""
    solution: dict[Variable, Term] = {}
    solved_by: dict[Variable, Source] = {}
    mentioned: set[Variable] = set()
    kept: list[Assertion] = []
    for formula, source in assertions:
        pending, rest = list(reversed(conjuncts(normal(formula)))), []
        while pending:
            part = instantiate(normal, pending.pop(), solution)
            if part.op == "and":
                pending += reversed(part.args)
            elif definition := _definition(part):
                variable, value = definition
                if variable.data in mentioned:
                    step = {variable.data: value}
                    solution = {key: instantiate(normal, old, step) for key, old in solution.items()}
                solution[variable.data], solved_by[variable.data] = value, source
                mentioned |= value.free
                if variable.sort == NAT and not natural(value):
                    rest.append(compare("<=", NOUGHT, value))
            else:
                rest.append(part)
        kept += [Assertion(part, source) for part in rest]
    result = [Assertion(instantiate(normal, formula, solution), source) for formula, source in kept]
    return [assertion for assertion in result if assertion.formula is not TRUE], solved_by


def _definition(formula: Term) -> tuple[Term, Term] | None:
    if formula.op == "var":
        return formula, TRUE
    if formula.op == "not" and formula.args[0].op == "var":
        return formula.args[0], FALSE
    if formula.op != "=":
        return None
    left, right = formula.args
    # Of two variables, run 1's stays; of a `nat` and an `int`, the `nat`.
    if right.op == "var" and (right.data.side > 1 or (left.sort == NAT and right.sort != NAT)):
        left, right = right, left
    for variable, value in ((left, right), (right, left)):
        if variable.op == "var" and variable.data not in value.free:
            return variable, value
    return None
