"""Running guesses on small inputs. A guess that passes may still be false, and one that fails is never tried."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from random import Random

from hoare2.kernel.goals import Obligation
from hoare2.logic.sorts import LIST, NAT, NUMBERS, Sort, list_of
from hoare2.logic.strings import STRING
from hoare2.logic.terms import BARE, LEFT, RIGHT, Declaration, Reference, Term, Variable, mentioned, subterms, var
from hoare2.logic.types import is_simple
from hoare2.search.lemmas.sequents import Sequent, has_witness, leaves, ways
from hoare2.search.recursions import inductive
from hoare2.search.simplifying import replaced
from hoare2.semantics.evaluator import Evaluator
from hoare2.semantics.generators.inputs import Inputs
from hoare2.semantics.generators.quoting import is_data
from hoare2.semantics.truth import LIMITS
from hoare2.semantics.values import Data, Value, from_list, to_list

_WORLDS, _ROWS, _TRIES, _STEPS = 6, 200, 40, 1500
_ENOUGH = 80
"""So many rows that meet a guess's premises, at most, are looked at."""


def _reached(terms: Iterable[Term]) -> list[Declaration]:
    found = mentioned(*terms)
    for declaration in found:
        found += [other for other in declaration.uses if other not in found]
    return found


class World:
    """One choice of the parameters that meets their refinements."""

    def __init__(self, seed: int, texts: Sequence[Term], unknown: Sequence[Declaration]) -> None:
        self.random, self._values = Random(seed), dict[Reference, Value]()
        literals = list(dict.fromkeys(part for part in subterms(*texts) if part.op == "lit" or part.sort == STRING))
        codes = {part.args[0] for part in literals if part.op == "con"}
        numbers = [
            _plain(part.data) for part in literals if part.op == "lit" and part.sort in NUMBERS and part not in codes
        ]
        sizes = {str(sort.head): 3 for part in subterms(*texts) for sort in (part.sort, *part.sort.args)}
        self._far = 3 * int(max(map(abs, [12, *numbers])))
        """Beyond every bound in sight, so that what is clipped reaches its extremes."""
        self.made: dict[Sort, list[Value]] = {}
        """The values of the row that is being filled."""
        self.inputs = Inputs(self.random, 3, [*numbers, 2, 3], self._run, sizes)
        self.evaluator = self._evaluator()
        self._strings = [self._run(part) for part in literals if part.op == "con" and not part.free]
        self.complete = all(map(self._choose, unknown))
        self.evaluator = self._evaluator()

    def _evaluator(self) -> Evaluator:
        return Evaluator(self._values.get, self.inputs.domains, _STEPS)

    def _run(self, term: Term) -> Value:
        return self.evaluator.evaluate(term)

    def _choose(self, declaration: Declaration) -> bool:
        for _ in range(0 if declaration.variables else _TRIES):
            sort = declaration.claim.sort
            free = is_simple(declaration.claim) and sort not in NUMBERS
            left, right = (self.value(sort), self.value(sort)) if free else self.inputs.pair(declaration.claim)
            right = right if declaration.doubled else left
            self._values |= {Reference(declaration, (), s): v for s, v in ((BARE, left), (LEFT, left), (RIGHT, right))}
            if self._evaluator().related(declaration.claim, left, right):
                if declaration.claim.sort in NUMBERS:
                    self.inputs.remember(declaration.claim.sort, left)
                return True
        return False

    def value(self, sort: Sort) -> Value:
        """Unlike a table, a function here seldom gives one result twice; a list may well hold one element only."""
        if sort.head == "->" and is_data(sort.args[0]):
            results: dict[Value, Value] = {}
            return lambda x: results[x] if x in results else results.setdefault(x, self.value(sort.args[1]))
        random = self.random
        if sort.head is LIST and random.random() < 0.8:
            few = [self.value(sort.args[0]) for _ in range(random.choice((1, 2, 4, 4)))]
            if len(few) == 2 and sort.args[0] in NUMBERS[1:]:  # one record can swing a clipped value end to end
                few = [self._far, -self._far]
            return from_list(random.choices(few, k=random.randint(0, 4)))
        if sort in NUMBERS and random.random() < 0.35:
            return self._far * random.choice((1, -1)) if sort != NAT else random.randint(0, 9)
        if sort == STRING and self._strings and random.random() < 0.8:
            return random.choice(self._strings)
        if len(sort.constructors) == 1 and not inductive(sort):
            return Data(sort.constructors[0], tuple(map(self._field, sort.constructors[0].fields_at(sort))))
        return self.inputs.value(sort)

    def _field(self, sort: Sort) -> Value:
        """Where there is a list of keys, most records have one of them."""
        keys = [key for made in self.made.get(list_of(sort), ()) for key in to_list(made)]
        return self.random.choice(keys) if keys and self.random.random() < 0.7 else self.value(sort)

    def near(self, sort: Sort, value: Value) -> Value:
        """The value with one record replaced, added, removed or itself changed a little."""
        random = self.random
        if not isinstance(value, Data) or not value.fields:
            return value + random.choice((1, -1)) if sort in NUMBERS[1:] else self.value(sort)
        if sort.head is not LIST:
            fields, index = list(value.fields), random.randrange(len(value.fields))
            own = value.constructor.fields_at(sort)[index]
            fields[index] = self.near(own, fields[index]) if own == sort or random.random() < 0.4 else self.value(own)
            return Data(value.constructor, tuple(fields))
        items, way = to_list(value), random.random()
        index = random.randrange(len(items))
        if sort.args[0].head is LIST and random.random() < 0.7:  # the record is in one of the groups
            items[index] = self.near(sort.args[0], items[index])
        elif way < 0.55:
            items[index] = self.value(sort.args[0]) if way < 0.35 else self.near(sort.args[0], items[index])
        elif way < 0.75:
            del items[index]
        elif way < 0.95:
            items.insert(random.randint(0, len(items)), self.value(sort.args[0]))
        return from_list(items)


def _plain(number: Value) -> Value:
    return number.numerator if number.denominator == 1 else number


def _worlds(owner: Declaration, formulas: Sequence[Term]) -> list[World]:
    """None, if an axiom speaks of what they would choose: then no test is to be trusted."""
    reached = _reached(formulas)
    unknown = [d for d in reached if d.kind in ("param", "val") and not d.prelude]
    for other in owner.background:
        if other.kind != "lemma" and other not in unknown and any(used in unknown for used in other.uses):
            if other.is_statement:
                return []
            unknown.append(other)
    unknown = [d for d in _reached(d.reference() for d in unknown) if d.kind in ("param", "val") and not d.prelude]
    unknown.sort(key=lambda declaration: len(declaration.background))
    texts = [*formulas, *(part for d in reached if not d.prelude for part in (d.body, d.claim) if part)]
    return [world for seed in range(_WORLDS) if (world := World(seed, texts, unknown)).complete]


class Row:
    """Values for variables, each made when it is first needed."""

    def __init__(self, world: World, standing: Sequence[Term]) -> None:
        self._world, self._standing = world, standing
        self._values: dict[Variable, Value] = {}
        self._own: dict[Term, Value] = {}
        """The same by sort too, as two guesses may use one name."""
        self._made: dict[Sort, list[Value]] = {}
        self._known: dict[Term, Value | None] = {}

    def __call__(self, term: Term) -> Value | None:
        """None if evaluation cannot tell."""
        if term not in self._known:
            plain, variables = _on_variables(term)
            for x in variables:
                if x not in self._own:
                    self._fill(x)
                self._values[x.data] = self._own[x]
            self._known[term] = self._evaluate(plain)
            if self._known[term] is None and term.op == "forall" and all(is_data(x.sort) for x in variables):
                self._known[term] = self._at_its_own_values(plain)
        return self._known[term]

    def _at_its_own_values(self, formula: Term) -> bool | None:
        """A universal formula over too many values passes if it holds of the elements of the row's lists."""
        x, body = formula.args[0].args
        lists = [value for sort, made in self._made.items() if sort == list_of(x.sort) for value in made]
        saved, truths = self._values, set[Value]()
        for value in [*(item for made in lists for item in to_list(made)), self._world.value(x.sort)]:
            self._values = {**saved, x.data: value}
            truths.add(self._at_its_own_values(body) if body.op == "forall" else self._evaluate(body))
        self._values = saved
        return False if False in truths else None if None in truths else True

    def _evaluate(self, term: Term) -> Value | None:
        try:
            return self._world.evaluator.evaluate(term, self._values)
        except LIMITS:
            return None

    def _fill(self, x: Term) -> None:
        world, earlier = self._world, self._made.setdefault(x.sort, [])
        world.made = self._made
        due = [fact for fact in self._standing if x.data in fact.free and fact.free <= {x.data, *self._values}]
        for attempt in range(_TRIES):
            chance = world.random.random()
            if earlier and inductive(x.sort) and chance < 0.75:
                value = earlier[-1]
                for _ in range(1 if chance < 0.5 else 4):
                    value = world.near(x.sort, value)
            elif earlier and chance < 0.25:
                value = world.random.choice(earlier)
            else:
                # Only of a table can evaluation tell what holds at every argument.
                value = world.inputs.value(x.sort) if attempt or x.sort in NUMBERS else world.value(x.sort)
            self._values[x.data] = value
            if all(self._evaluate(fact) for fact in due):
                break
        earlier.append(value)
        self._own[x] = value

    def witness(self, formula: Term, way: Sequence[Term]) -> None:
        for pattern, term in _equations(way):
            if pattern.op != "app" and all(x.op != "var" or x.data.side for x in leaves(pattern)):
                self.define(_on_variables(pattern)[0], term)
        self._known[formula] = all(map(self, way)) or None

    def define(self, pattern: Term, term: Term) -> None:
        """Make `pattern = term` true if its constructors allow, and its variables have no values yet."""

        def bind(pattern: Term, value: Value) -> None:
            if pattern.op == "var":
                self._values[pattern.data] = self._own.setdefault(pattern, value)
            elif pattern.op == "con" and value.constructor is pattern.data:
                for pair in zip(pattern.args, value.fields, strict=True):
                    bind(*pair)

        if (value := self(term)) is not None:
            bind(pattern, value)


@lru_cache(maxsize=1 << 11)
def _on_variables(term: Term) -> tuple[Term, list[Term]]:
    """With a variable for each parameter that is a leaf."""
    globals_ = {x: var(f"{x.data.declaration.name} ", x.sort, x.data.side) for x in leaves(term) if x.op == "global"}
    term = replaced(term, globals_)
    return term, leaves(term)


def _equations(formulas: Iterable[Term]) -> Iterator[tuple[Term, Term]]:
    for left, right in (formula.args for formula in formulas if formula.op == "="):
        if set(leaves(left)).isdisjoint(leaves(right)):
            yield from (sides for sides in ((left, right), (right, left)) if leaves(sides[0]))


class Samples:
    """Rows for the variables of some hypotheses. Every row meets those about no list or the like."""

    def __init__(self, among: Sequence[World], sequent: Sequent) -> None:
        hypotheses = sequent.hypotheses
        self.standing = [h for h in hypotheses if not any(inductive(x.sort) for x in leaves(h))]
        self._equations = [sides for sides in _equations(hypotheses) if sides[0].op == "con"]
        self._ways = {h: list(ways(sequent, h)) for h in hypotheses if has_witness(h)}
        """Evaluation cannot search for a witness, so a row starts from one."""
        self._worlds, self._rows, self._count = among, list[Row](), 0
        lists = frozenset(x for x in leaves(sequent.conclusion, *hypotheses) if inductive(x.sort))
        self.key = (*among, *self.standing, *self._equations, *self._ways, lists)
        """All that the rows depend on."""

    def rows(self, premises: Sequence[Term] = ()) -> Iterator[Row]:
        """Those that certainly meet the premises."""
        index = found = 0
        while found < _ENOUGH and (index < len(self._rows) or self._grow()):
            row, index = self._rows[index], index + 1
            if all(row(premise) for premise in premises):
                found += 1
                yield row

    def _grow(self) -> bool:
        while self._worlds and self._count < _ROWS:
            row = Row(self._worlds[self._count % len(self._worlds)], self.standing)
            self._count += 1
            for hypothesis, choices in self._ways.items():
                row.witness(hypothesis, choices[self._count // len(self._worlds) % len(choices)])
            for pattern, term in self._equations:
                row.define(pattern, term)
            if all(row(fact) for fact in self.standing):
                self._rows.append(row)
                return True
        return False

    def refute(self, premises: Sequence[Term], conclusion: Term) -> bool:
        return any(row(conclusion) is False for row in self.rows(premises))

    def needed(self, premises: Sequence[Term], conclusion: Term, kept_anyway: Sequence[Term] = ()) -> list[Term]:
        """As few of the premises as keep the conclusion from being refuted. The later ones go first."""
        kept = list(premises)
        for premise in reversed(premises if next(self.rows(), None) else ()):
            fewer = [other for other in kept if other is not premise]
            if premise not in kept_anyway and not self.refute(fewer, conclusion):
                kept = fewer
        return kept


class Sampler:
    """For the obligations of one search, which mostly speak of the same lists: each row is made and run once."""

    def __init__(self) -> None:
        self._worlds: dict[object, list[World]] = {}
        self._samples: dict[object, Samples] = {}

    def worlds(self, goal: Obligation) -> list[World]:
        owner, formulas = goal.context.declaration, [goal.formula, *(fact.formula for fact in goal.context.facts)]
        strings = (part for part in subterms(*formulas) if part.sort == STRING and not part.free)
        large = (part for part in subterms(*formulas) if part.op == "lit" and part.data > 2)
        key = frozenset((owner, *_reached(formulas), *strings, *large))
        if key not in self._worlds:
            self._worlds[key] = _worlds(owner, formulas)
        return self._worlds[key]

    def samples(self, among: Sequence[World], sequent: Sequent) -> Samples:
        fresh = Samples(among, sequent)
        return self._samples.setdefault(fresh.key, fresh)
