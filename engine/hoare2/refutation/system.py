"""An obligation as unknowns to choose, variables that they define, and constraints to check."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from hoare2.kernel.goals import Obligation
from hoare2.logic.binding import substitute
from hoare2.logic.sorts import NAT
from hoare2.logic.terms import RUNS, Declaration, Term, Variable, at_most, field, instances, number
from hoare2.refutation.constraints import FACT, GOAL, Constraint, assumed, cases, denied
from hoare2.refutation.opacity import Abstraction
from hoare2.semantics.assumptions import is_chosen, reached, texts
from hoare2.semantics.generators.constants import strings
from hoare2.semantics.generators.quoting import is_data

Assignment: TypeAlias = dict[Term, Term]
"""A closed term for each unknown."""


class System:
    """The `opaque` globals are known by their types alone. Params and vals that `also` reaches get values too."""

    def __init__(
        self, obligation: Obligation, opaque: frozenset[Declaration] = frozenset(), also: Sequence[Term] = ()
    ) -> None:
        context = obligation.context
        self.obligation, self.opaque = obligation, opaque
        abstraction = Abstraction(opaque, context)
        self.cases = [abstraction.case(case) for case in cases(obligation)]
        self.facts = [abstraction.formula(fact.formula) for fact in context.facts]
        given = [*(Constraint(fact, FACT) for fact in self.facts), *denied(self.cases)]
        self.roots = [*(fact.formula for fact in context.facts), obligation.formula, *also]
        self.roots += [binding.variable for binding in context.variables.values()]
        granted = [
            Constraint(abstraction.formula(formula), kind)
            for formula, kind in assumed(context.declaration, self.roots, opaque)
        ]
        self.constraints = list(dict.fromkeys([*granted, *given, *abstraction.laws()]))
        self.calls = abstraction.calls
        self.strings = strings(texts(*self.roots, *(formula for formula, _ in granted)))

        twins = [instances(binding.variable) for binding in context.variables.values()]
        variables = [x for one, two in twins for x in ((one,) if one.data.name in context.equal else (one, two))]
        variables += [*dict.fromkeys(x for case in self.cases for x in case.witnesses), *self.calls]
        self.variables = {variable.data: variable for variable in variables}
        self.definitions: dict[Variable, Term] = {}
        self._solve()
        self.globals = self._chosen(*(c.formula for c in self.constraints), *self.definitions.values(), *also)
        self.unknowns = [*self.globals, *(x for x in variables if x.data not in self.definitions)]
        self._order = {unknown: index for index, unknown in enumerate(self.unknowns)}
        self._needs: dict[Term, tuple[Term, ...]] = {}

    def needs(self, term: Term) -> tuple[Term, ...]:
        """The unknowns on which the value of a term depends, in order."""
        if term not in self._needs:
            found = set(self._chosen(term))
            for key in term.free:
                found.update(self.needs(self.definitions[key]) if key in self.definitions else [self.variables[key]])
            self._needs[term] = tuple(sorted(found, key=self._order.__getitem__))
        return self._needs[term]

    def inlined(self, term: Term) -> Term:
        """Functions and computations cannot be compared by evaluation, so their definitions are put in place."""
        defined = [key for key in term.free if key in self.definitions and not is_data(self.variables[key].sort)]
        return self.inlined(substitute(term, {key: self.definitions[key] for key in defined})) if defined else term

    def _chosen(self, *terms: Term) -> list[Term]:
        references = [r for r in reached(*terms) if is_chosen(r.declaration) and r.declaration not in self.opaque]
        references.sort(key=lambda reference: reference.declaration.span.start)
        return list(dict.fromkeys(r.declaration.reference(r.sorts, side) for r in references for side in RUNS))

    def _solve(self) -> None:
        """An equation that gives a variable is computed and not searched for. It stays, to be checked."""
        for formula, kind in list(self.constraints):
            for variable, value in _equations(formula) if kind in (FACT, GOAL) else ():
                if variable.data not in self.definitions and not self._mentions(value, variable.data):
                    self.definitions[variable.data] = value
                    if variable.sort == NAT != value.sort:
                        self.constraints.append(Constraint(at_most(number(0, NAT), variable), FACT))
        constraints = [Constraint(self.inlined(formula), kind) for formula, kind in self.constraints]
        self.constraints = [c for c in constraints if c.formula.op != "=" or len(set(c.formula.args)) > 1]

    def _mentions(self, term: Term, variable: Variable) -> bool:
        seen = set(term.free)
        for key in (pending := list(seen)):
            new = self.definitions[key].free - seen if key in self.definitions else frozenset()
            seen |= new
            pending += new
        return variable in seen


def _equations(formula: Term) -> Iterator[tuple[Term, Term]]:
    """The variables that an equation could define, with their values; those of run 2 first."""
    if formula.op != "=":
        return
    left, right = formula.args
    if right.op == "var" and (left.op != "var" or right.data.side > left.data.side):
        left, right = right, left
    if left.op == "var":
        yield left, right
        if right.op == "var":
            yield right, left
    elif (left.op == "con") != (right.op == "con"):
        yield from _parts(*((left, right) if left.op == "con" else (right, left)))


def _parts(pattern: Term, value: Term) -> Iterator[tuple[Term, Term]]:
    if pattern.op == "var":
        yield pattern, value
    for index, part in enumerate(pattern.args if pattern.op == "con" else ()):
        yield from _parts(part, field(value, pattern.data, index))
