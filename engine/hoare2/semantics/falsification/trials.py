"""One choice of the params and arguments of a declaration. Each is kept only if it certainly has its type."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from itertools import chain
from random import Random
from typing import NamedTuple

from hoare2.logic.declarations import claim_of
from hoare2.logic.sorts import Datatype, Sort
from hoare2.logic.terms import BARE, LEFT, RIGHT, Declaration, Reference, Term, instances, var
from hoare2.logic.types import RELATED, Type, is_simple, meaning, simple
from hoare2.semantics.assumptions import Group, subjects, texts
from hoare2.semantics.confirmation import Runs, binder_names, binders, readings, start
from hoare2.semantics.evaluator import Evaluator
from hoare2.semantics.execution import Phrase, sizes_for
from hoare2.semantics.falsification.certificates import Certifier
from hoare2.semantics.generators.constants import strings, written
from hoare2.semantics.generators.inputs import Inputs
from hoare2.semantics.generators.neighbours import Pair
from hoare2.semantics.generators.quoting import unquoted
from hoare2.semantics.partiality import finish
from hoare2.semantics.reals import Interval
from hoare2.semantics.relations import Argument, only_equals
from hoare2.semantics.values import Environment, Formula, Value

Start = Callable[[str, Sort], tuple[Phrase, Phrase] | None]
"""For the input of this name and sort, a value to try in each run."""

_TRIES = 25
_STEPS = 20_000
_SIZES = (2, 2, 2, 3, 1)


class Unfit(Exception):
    """The trial cannot be made. The message says why."""


class Plan(NamedTuple):
    """What the trials of one search share. `fixed` are the params that the user gives."""

    declaration: Declaration
    assumed: Group
    fixed: Mapping[Declaration, Phrase]
    certifier: Certifier


class Trial:
    """Its inputs are random, or `usual`, or those of a `start`, or nearly those of a trial that it is `like`."""

    def __init__(
        self,
        plan: Plan,
        random: Random,
        size: int,
        usual: bool = False,
        like: Trial | None = None,
        start: Start | None = None,
    ) -> None:
        self.inputs: list[Argument] = []
        self.arguments: list[Value] = []
        """The variables of a lemma."""
        self.granted: list[str] = []
        """The params that the user gives, and whose types could be neither confirmed nor refuted."""
        self._plan, self._declaration, self._random, self._start = plan, plan.declaration, random, start
        self._seed: int = like._seed if like else random.getrandbits(32)
        self._ways = Random(self._seed)
        """Chooses all that trials which are alike have in common."""
        self._earlier: list[Argument] = like.inputs if like else []
        self._varied = _to_vary(self._earlier, random)
        self._usual = usual
        self._globals: dict[Reference, Value] = {}
        least = sizes_for(plan.fixed.values())
        sizes = {name: max(self._ways.choice(_SIZES), least.get(name, 1)) for name in _abstract_types(*plan[:2])}
        # A formula may outlive its trial, so it has an evaluator of its own. It has no loop.
        self._source = Inputs(random, size, _constants(*plan[:2]), Evaluator(steps=1 << 60).evaluate, sizes)
        self.evaluator: Evaluator = Evaluator(self._globals.get, self._source.domains, _STEPS)

    def choose_parameters(self) -> None:
        """Raises `Unfit` or `Undecided`, as `choose_arguments` does."""
        for reference in _in_order(self._plan.assumed):
            declaration, claim = reference.declaration, claim_of(reference)
            if declaration.is_statement:
                # One about every type cannot be tried.
                truth = not reference.sorts and self.evaluator.truth(claim)
                if not (truth or (truth is None and self._plan.certifier.proves(claim, {}, self._globals))):
                    raise Unfit(f"no values were found that certainly meet the {declaration.kind} {declaration.name}")
                continue
            if declaration in self._plan.fixed:
                left = right = self._given(declaration.name, claim, self._plan.fixed[declaration])
            else:
                left, right = self._choose(declaration.name, claim, not declaration.doubled, {})
            for side, value in ((LEFT, left), (RIGHT, right)) if declaration.doubled else ((BARE, left),):
                self._globals[reference._replace(side=side)] = value

    def choose_arguments(self) -> Runs | None:
        """Both runs, taken down one path of their type as far as it goes; None for a lemma."""
        declaration, random = self._declaration, self._ways
        if declaration.is_statement:
            self.arguments = [self._choose(x.data.name, simple(x.sort), True, {})[0] for x in binders(declaration)]
            return None
        runs = start(self.evaluator, declaration, random.choice(readings(declaration)))
        names = binder_names(declaration)
        while not is_simple(runs.type):
            self.evaluator.restart()
            op, parts, deep = runs.type.op, runs.type.args, runs.type.sort.holds("->", "M")
            if op == "pi":
                name = names.pop(0) if names else parts[1].args[0].data.name
                runs = runs.given(name, *self._choose(name, parts[0], runs.type.data != RELATED, runs.values))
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

    def _given(self, name: str, type_: Type, phrase: Phrase) -> Value:
        value = self._value_of(phrase)
        related = self._related(type_, value, value, {})
        if related is False:
            raise Unfit(f"the value given for {name} does not have its type")
        self.granted += [] if related else [name]
        return self._keep(name, type_, value, value)[0]

    def _choose(self, name: str, type_: Type, equal: bool, values: Environment) -> Pair:
        for left, right in self._proposals(name, type_, equal):
            right = left if equal else right
            if self._related(type_, left, right, values):
                return self._keep(name, type_, left, right)
        raise Unfit(f"no value was found for {name} that certainly has its type")

    def _proposals(self, name: str, type_: Type, equal: bool) -> Iterator[Pair]:
        place, source = len(self.inputs), self._source
        if place < len(self._earlier) and self._earlier[place].name == name:
            pair = self._earlier[place][1:]
            varied = (source.varied(type_, pair, equal) for _ in range(_TRIES))
            changed = (new for new in varied if new != pair)
            yield from chain(changed, [pair]) if place in self._varied else chain([pair], changed)
        phrases = self._start(name, type_.sort) if self._start else None
        atoms = [atom for phrase in phrases or () for atom in phrase.atoms.values()]
        if phrases and all(atom.number < source.domains.sizes.get(atom.sort, 2) for atom in atoms):
            yield self._value_of(phrases[0]), self._value_of(phrases[1])
        yield from source.usual(type_, equal or only_equals(type_)) if self._usual else ()
        yield from (source.pair(type_) for _ in range(_TRIES))

    def _value_of(self, phrase: Phrase) -> Value:
        value = phrase.value(self.evaluator)
        return Formula(phrase.code, value) if callable(value) and not phrase.atoms else value

    def _keep(self, name: str, type_: Type, left: Value, right: Value) -> Pair:
        self.inputs.append(Argument(name, left, right))
        for value in (left, right) if not isinstance(left, Interval) else ():
            self._source.remember(type_.sort, value)
        self.evaluator.restart()
        return left, right

    def _related(self, type_: Type, left: Value, right: Value, values: Environment) -> bool | None:
        related = self.evaluator.related(type_, left, right, values)
        if related is not None:
            return related
        one, two = instances(var("an input", type_.sort))
        values = {**values, one.data: left, two.data: right}
        return self._plan.certifier.proves(meaning(type_, one, two), values, self._globals) or None


def _to_vary(inputs: list[Argument], random: Random) -> set[int]:
    """Mostly one place, and rather one where the runs differ."""
    weights = [3 if left is not right else 1 for _, left, right in inputs]
    return set(random.choices(range(len(inputs)), weights, k=random.choice((1, 1, 2)))) if inputs else set()


@lru_cache(maxsize=16)
def _in_order(assumed: Group) -> list[Reference]:
    """Each after those that it names; the axioms last."""
    depths: dict[Declaration, int] = {}

    def depth(other: Declaration) -> int:
        if other not in depths:
            depths[other] = 1 + max(map(depth, other.uses), default=0)
        return depths[other]

    return sorted(assumed, key=lambda r: (r.declaration.is_statement, depth(r.declaration), r.declaration.span.start))


def _roots(declaration: Declaration, assumed: Group) -> list[Term]:
    return [declaration.reference(), *(reference.declaration.reference(reference.sorts) for reference in assumed)]


@lru_cache(maxsize=16)
def _abstract_types(declaration: Declaration, assumed: Group) -> list[str]:
    return sorted(each.name for each in subjects(*_roots(declaration, assumed)) if isinstance(each, Datatype))


@lru_cache(maxsize=16)
def _constants(declaration: Declaration, assumed: Group) -> list[Value]:
    """The numbers and strings in all the text that it reaches: thresholds and keys are worth trying."""
    reached = texts(*_roots(declaration, assumed))
    return [*written(reached), *map(unquoted, strings(reached))]
