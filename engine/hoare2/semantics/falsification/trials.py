"""One choice of the params and arguments of a declaration. Each is kept only if it certainly has its type."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from random import Random

from hoare2.kernel.derivation import Attempt
from hoare2.kernel.goals import Context, Obligation
from hoare2.logic.binding import substitute
from hoare2.logic.declarations import claim_of
from hoare2.logic.sorts import NUMBERS, Sort
from hoare2.logic.terms import BARE, FALSE, LEFT, RIGHT, TRUE, Declaration, Reference, Term, con, number, subterms
from hoare2.logic.types import RELATED, Type, is_simple, meaning, simple
from hoare2.semantics.confirmation import Runs, assumptions, binder_names, satisfied, start
from hoare2.semantics.evaluator import Evaluator
from hoare2.semantics.execution import Phrase
from hoare2.semantics.generators.inputs import Inputs, Pair
from hoare2.semantics.partiality import finish
from hoare2.semantics.reals import Interval, Real
from hoare2.semantics.relations import Argument
from hoare2.semantics.values import Data, Environment, Formula, Value

Attempter = Callable[..., Attempt]
"""`Prover.attempt`."""

_TRIES = 25
_STEPS = 5_000


class Unfit(Exception):
    """The trial cannot be made. The message says why."""


class Trial:
    def __init__(self, declaration: Declaration, random: Random, size: int, attempt: Attempter | None = None) -> None:
        self.inputs: list[Argument] = []
        self.values: Environment = {}
        """The variables of a lemma."""
        self._declaration = declaration
        self._random = random
        self._attempt = attempt
        self._shifting = random.random() < 0.2
        self._globals: dict[Reference, Value] = {}
        self._source = Inputs(random, size, _constants(declaration), lambda code: self.evaluator.evaluate(code))
        self.evaluator: Evaluator = Evaluator(self._globals.get, self._source.domains, _STEPS)

    def choose_parameters(self, fixed: Mapping[Declaration, Phrase]) -> None:
        """Raises `Unfit` or `Undecided`, as `choose_arguments` does."""
        for reference in _assumed_in_order(self._declaration):
            declaration = reference.declaration
            if declaration.is_statement:
                if not satisfied(self.evaluator, reference):
                    raise Unfit(f"no values were found that certainly meet the axiom {declaration.name}")
                continue
            given = [fixed[declaration].value(self.evaluator)] if declaration in fixed else []
            left, right = self._choose(declaration.name, claim_of(reference), not declaration.doubled, {}, given)
            for side, value in ((LEFT, left), (RIGHT, right)) if declaration.doubled else ((BARE, left),):
                self._globals[reference._replace(side=side)] = value

    def choose_arguments(self) -> Runs | None:
        """Both runs, taken down one path of their type as far as it goes; None for a lemma."""
        declaration, random = self._declaration, self._random
        if declaration.is_statement:
            formula = declaration.claim
            while formula.op == "forall":
                variable, formula = formula.args[0].args
                self.values[variable.data] = self._choose(variable.data.name, simple(variable.sort), True, {}, [])[0]
            return None
        runs, names = start(self.evaluator, declaration), binder_names(declaration)
        while not is_simple(runs.type):
            self.evaluator.restart()
            op, parts, deep = runs.type.op, runs.type.args, runs.type.sort.holds("->", "M")
            if op == "pi":
                name = names.pop(0) if names else parts[1].args[0].data.name
                equal = runs.type.data != RELATED or declaration.kind == "def"
                runs = runs.given(name, *self._choose(name, parts[0], equal, runs.values, []))
            elif op == "refine" and deep and not is_simple(parts[0]) and random.random() < 0.5:
                runs = runs._replace(type=parts[0])
            elif op == "product" and deep:
                index = random.randrange(len(parts))
                runs = runs._replace(type=parts[index], left=runs.left.fields[index], right=runs.right.fields[index])
            elif op == "C" and deep and (one := finish(runs.left)) and (two := finish(runs.right)):
                runs = runs._replace(type=parts[0], left=one.value, right=two.value)
            else:
                break
        return runs

    def _choose(self, name: str, type_: Type, equal: bool, values: Environment, given: list[Value]) -> Pair:
        shifted = self._source.shifted(type_.sort) if self._shifting and not equal else ()
        pairs = chain(shifted, (self._source.pair(type_) for _ in range(_TRIES)))
        for left, right in [(value, value) for value in given] or pairs:
            right = left if equal else right
            related = self.evaluator.related(type_, left, right, values)
            if related or (related is None and (given or self._certified(type_, left, right, values))):
                self.inputs.append(Argument(name, left, right))
                for value in (left, right) if not isinstance(left, Interval) else ():
                    self._source.remember(type_.sort, value)
                self.evaluator.restart()
                return left, right
        raise Unfit(f"no value was found for {name} that certainly has its type")

    def _certified(self, type_: Type, left: Value, right: Value, values: Environment) -> bool:
        """Evaluation cannot tell that `fun x -> x` is 1-Lipschitz. A solver can."""
        if not (self._attempt and isinstance(left, Formula) and isinstance(right, Formula)):
            return False
        formula = meaning(type_, left.code, right.code)
        variables = [term for term in subterms(formula) if term.op == "var" and term.data in formula.free]
        known = {term.data: literal for term in variables if (literal := _literal(values[term.data], term.sort))}
        return known.keys() == formula.free and _proved(self._attempt, self._declaration, substitute(formula, known))


def _literal(value: Value, sort: Sort) -> Term | None:
    if isinstance(value, bool):
        return TRUE if value else FALSE
    if isinstance(value, Data):
        fields = list(map(_literal, value.fields, value.constructor.fields_at(sort)))
        return con(value.constructor, sort, *filter(None, fields)) if all(fields) else None
    return number(value, sort) if isinstance(value, int | Fraction) else None


@lru_cache(maxsize=1 << 10)
def _proved(attempt: Attempter, declaration: Declaration, formula: Term) -> bool:
    goal = Obligation(Context(declaration), formula, declaration.span, "an input must have its type", "refinement")
    return attempt(goal, lambda _: False, probe=True).result == "proved"


@lru_cache(maxsize=16)
def _assumed_in_order(declaration: Declaration) -> list[Reference]:
    """Each after those that it names; the axioms last."""
    depths: dict[Declaration, int] = {}

    def depth(other: Declaration) -> int:
        if other not in depths:
            depths[other] = 1 + max(map(depth, other.uses), default=0)
        return depths[other]

    return sorted(
        assumptions(declaration),
        key=lambda r: (r.declaration.is_statement, depth(r.declaration), r.declaration.span.start),
    )


@lru_cache(maxsize=16)
def _constants(declaration: Declaration) -> list[Real]:
    """The numbers in its text and in the types of its params: thresholds are worth trying."""
    texts = [declaration.claim, declaration.body, declaration.right]
    texts += [reference.declaration.claim for reference in _assumed_in_order(declaration)]
    literals = (term.data for term in subterms(*filter(None, texts)) if term.op == "lit" and term.sort in NUMBERS)
    return list(dict.fromkeys(literals))
