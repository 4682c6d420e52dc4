"""Whether an assignment meets a constraint, by running the definitions."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache

from hoare2.logic.binding import substitute
from hoare2.logic.terms import LEFT, Declaration, Reference, Term, Variable, subterms
from hoare2.refutation.certification import Fixed, certain, without_liftings
from hoare2.refutation.constraints import FACT, THEOREM, Constraint
from hoare2.refutation.inquiry import Hurried, Inquiry
from hoare2.refutation.system import Assignment, System
from hoare2.semantics.assumptions import reached
from hoare2.semantics.domains import Domains
from hoare2.semantics.evaluator import Evaluator, Oracle
from hoare2.semantics.generators.quoting import Sizes, is_data, quoted, unquoted
from hoare2.semantics.truth import Undecided
from hoare2.semantics.values import Formula, Value

_STEPS_PER_EFFORT = 10
_TERMS_PER_EFFORT = 30
_EFFORT_OF_A_QUERY = 100


class _Veiled(Hurried):
    def __init__(self, inquiry: Inquiry, oracle: Oracle, domains: Domains, opaque: frozenset[Declaration]) -> None:
        super().__init__(inquiry, oracle, domains)
        self._opaque = opaque

    def value_of(self, reference: Reference, side: int = LEFT) -> Value:
        if reference.declaration in self._opaque:
            raise Undecided(f"{reference.declaration.name} is known only by its type")
        return super().value_of(reference, side)


class Judge:
    """It remembers every answer. `effort` counts its work, in units that no clock affects."""

    def __init__(self, system: System, inquiry: Inquiry, sizes: Sizes | None = None) -> None:
        self.system, self.sizes, self.effort = system, sizes or {}, 0
        self.domains = Domains(self.sizes)
        self.inquiry = inquiry
        self._closed = Evaluator(steps=1 << 60)
        self._constants: dict[Term, Value] = {}
        self._code: dict[int, Term] = {}
        self._values: dict[tuple[Term, ...], Value | None] = {}
        self._proved: dict[tuple[object, ...], bool] = {}
        self._globals: Assignment = {}
        self._evaluator = self._veiled()

    def allowance(self, effort: int) -> Callable[[], bool]:
        """Tells when this much more is spent, beyond what it takes to check one assignment."""
        limit = self.effort + effort + sum(1 + weight(constraint.formula) for constraint in self.system.constraints)
        return lambda: self.effort > limit or self.inquiry.over

    def constant(self, term: Term) -> Value:
        """The value of a closed term."""
        if term not in self._constants:
            elements = {x.data: unquoted(x) for x in subterms(term) if x.op == "var" and x.data in term.free}
            value = self._closed.evaluate(term, elements)
            self._constants[term] = Formula(term, value) if term.op == "fun" else value
            if not is_data(term.sort):
                self._code[id(self._constants[term])] = term
        return self._constants[term]

    def value(self, term: Term, chosen: Assignment) -> Value | None:
        """None if evaluation cannot tell."""
        if term in chosen:
            return self.constant(chosen[term])
        key = (term, *[chosen[unknown] for unknown in self.system.needs(term)])
        if key not in self._values:
            self._values[key] = None
            with suppress(Undecided):
                self._values[key] = self._evaluate(term, chosen)
        return self._values[key]

    def variable(self, key: Variable, chosen: Assignment) -> Value | None:
        return self.value(self.system.definitions.get(key) or self.system.variables[key], chosen)

    def possible(self, constraint: Constraint, chosen: Assignment) -> bool:
        self.effort += 1
        return self.value(constraint.formula, chosen) is not False

    def certain(self, constraint: Constraint, chosen: Assignment) -> bool:
        truth = self.value(constraint.formula, chosen)
        if truth is not None or constraint.kind == THEOREM:
            return truth is not False
        values = {key: self.variable(key, chosen) for key in constraint.formula.free}
        return self.proves(constraint.formula, values, chosen, constraint.kind == FACT)

    def proves(self, formula: Term, values: Mapping[Variable, Value], chosen: Assignment, fact: bool = False) -> bool:
        """Whether a solver proves the formula of these values. A `fact` may take its liftings for granted."""
        terms = {}
        for variable in subterms(formula):
            if variable.op == "var" and variable.data in formula.free and variable.data not in terms:
                with suppress(Undecided):  # it stays a variable, and the proof covers all its values
                    value = values.get(variable.data)
                    terms[variable.data] = self._code.get(id(value)) or quoted(value, variable.sort)
        formula = substitute(formula, terms)
        named = {reference.declaration for reference in reached(formula)}
        fixed = {x.data: chosen[x] for x in self.system.globals if x.data.declaration in named}
        key = (formula, fact, *fixed.values())
        if key not in self._proved:
            seen = bodies(self.system, formula)
            normal, self._proved[key] = Fixed(fixed, seen, self.inquiry), False
            with suppress(Undecided):
                formula = normal(without_liftings(normal(formula)) if fact else formula)
                self.effort += _EFFORT_OF_A_QUERY if formula.args else 5
                theory = self.inquiry.theory(normal, 3, seen)
                self._proved[key] = certain(theory, formula, self.sizes, self.inquiry.ask)
        return self._proved[key]

    def accepts(self, chosen: Assignment) -> bool:
        constraints = self.system.constraints
        return all(self.possible(c, chosen) for c in constraints) and all(self.certain(c, chosen) for c in constraints)

    def oracle(self, chosen: Assignment) -> Oracle:
        values = {unknown.data: self.constant(value) for unknown, value in chosen.items() if unknown.op == "global"}
        return values.get

    def _veiled(self) -> Evaluator:
        return _Veiled(self.inquiry, self.oracle(self._globals), self.domains, self.system.opaque)

    def _evaluate(self, term: Term, chosen: Assignment) -> Value:
        values = {key: self.variable(key, chosen) for key in term.free}
        if any(value is None for value in values.values()):
            raise Undecided("a variable has no value")
        # An evaluator keeps the values of globals, so other ones need a new evaluator.
        needed = [unknown for unknown in self.system.needs(term) if unknown.op == "global"]
        if any(self._globals.get(unknown) is not chosen[unknown] for unknown in needed):
            self._globals = {unknown: chosen[unknown] for unknown in self.system.globals if unknown in chosen}
            self._evaluator = self._veiled()
            self.effort += 2
        evaluator, before = self._evaluator, self._evaluator.steps_taken
        try:
            return evaluator.evaluate(term, values)
        finally:
            self.effort += weight(term) + (evaluator.steps_taken - before) // _STEPS_PER_EFFORT


@lru_cache(maxsize=1 << 12)
def weight(term: Term) -> int:
    """The effort of evaluating a term once, its calls aside."""
    return 1 + sum(1 for _ in subterms(term)) // _TERMS_PER_EFFORT


def bodies(system: System, *formulas: Term) -> list[Declaration]:
    """The `let`s that the formulas reach, and that are run rather than known by their types."""
    found = dict.fromkeys(reference.declaration for reference in reached(*formulas))
    runnable = [d for d in found if d.kind in ("let", "relate") and not d.claim.sort.holds("M", "C")]
    return [declaration for declaration in runnable if declaration not in system.opaque]
