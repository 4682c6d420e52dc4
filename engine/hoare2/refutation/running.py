"""Running the declaration itself on a counterexample, to tell a false claim from a proof that falls short."""

from __future__ import annotations

from collections.abc import Mapping

from hoare2.logic.promises import parameters
from hoare2.logic.terms import BARE, RUNS, Term, Variable, instances, var
from hoare2.logic.types import Type, meaning
from hoare2.refutation.judge import STEPS, Judge
from hoare2.refutation.system import Assignment
from hoare2.semantics.confirmation import binder_names, confirm
from hoare2.semantics.evaluator import Evaluator
from hoare2.semantics.values import Environment, Value


class _Certifying(Evaluator):
    """Where it cannot tell that an input has its type or that an axiom holds, a solver's proof will do."""

    def __init__(self, judge: Judge, chosen: Assignment) -> None:
        super().__init__(judge.oracle(chosen), judge.domains, STEPS)
        self._judge, self._chosen = judge, chosen

    def truth(self, formula: Term, values: Mapping[Variable, Value] | None = None) -> bool | None:
        found = super().truth(formula, values)
        return found if found is not None else self._judge.proves(formula, values or {}, self._chosen) or None

    def related(self, type_: Type, left: Value, right: Value, values: Environment | None = None) -> bool | None:
        found = super().related(type_, left, right, values)
        if found is not None:
            return found
        one, two = instances(var("an input", type_.sort))
        values = {**(values or {}), one.data: left, two.data: right}
        return self._judge.proves(meaning(type_, one, two), values, self._chosen) or None


def confirmation(judge: Judge, chosen: Assignment) -> list[str]:
    """Sentences on how the two runs violate the declared type; none unless they certainly do."""
    declaration = judge.system.obligation.context.declaration
    values = {key: value for key in judge.system.variables if (value := judge.variable(key, chosen)) is not None}
    # The context names an argument as the code does, which for a pattern is not the name in the type.
    for written, name in zip(parameters(declaration.body), binder_names(declaration), strict=False):
        for side in (BARE, *RUNS):
            if (key := Variable(written.data.name, side)) in values:
                values[Variable(name, side)] = values[key]
    return confirm(declaration, values, _Certifying(judge, chosen))
