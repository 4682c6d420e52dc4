"""Running the declaration itself on a counterexample, to tell a false claim from a proof that falls short."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from hoare2.logic.promises import parameters
from hoare2.logic.sorts import Sort
from hoare2.logic.terms import RIGHT, Term, Variable, instances, var
from hoare2.logic.types import Type, meaning
from hoare2.refutation.inquiry import Hurried
from hoare2.refutation.judge import Judge
from hoare2.refutation.system import Assignment
from hoare2.semantics.confirmation import binders, confirm
from hoare2.semantics.values import Environment, Value

_MOST_GUESSES = 4


class Certifying(Hurried):
    """Where it cannot tell that an input has its type or that an axiom holds, a solver's proof will do."""

    def __init__(self, judge: Judge, chosen: Assignment) -> None:
        super().__init__(judge.inquiry, judge.oracle(chosen), judge.domains)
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
    known = [pair for pair in _variables(judge, chosen) if None not in pair[1:]]
    wanted, evaluator = binders(declaration), Certifying(judge, chosen)
    leading = len(parameters(declaration.body)) if declaration.body else len(wanted)
    for arguments in islice(_arguments(wanted, known, leading), _MOST_GUESSES):
        if sentences := confirm(declaration, arguments, evaluator):
            return sentences
    return []


def _variables(judge: Judge, chosen: Assignment) -> Iterator[tuple[Sort, Value, Value]]:
    """Each variable of the obligation, in the order of binding, with its value in each run."""
    variables = judge.system.variables
    for key, variable in variables.items():
        if key.side != RIGHT and variable not in judge.system.calls:
            twin = key._replace(side=RIGHT)
            yield variable.sort, judge.variable(key, chosen), judge.variable(twin if twin in variables else key, chosen)


def _arguments(
    wanted: Sequence[Term], known: Sequence[tuple[Sort, Value, Value]], leading: int
) -> Iterator[list[tuple[Value, Value]]]:
    """Variables of the arguments' sorts. A proof binds the `leading` ones first; locals may come before the rest."""
    fitting = [index for index, (sort, _, _) in enumerate(known) if wanted and sort == wanted[0].sort]
    for index in fitting[:1] if leading > 0 else reversed(fitting):
        for rest in _arguments(wanted[1:], known[index + 1 :], leading - 1):
            yield [known[index][1:], *rest]
    if not fitting or leading <= 0:
        yield []
