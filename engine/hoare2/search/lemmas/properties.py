"""Guesses about each recursive function of a goal, from a small grammar."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product

from hoare2.kernel.recursion import at_arguments
from hoare2.logic.declarations import value_of
from hoare2.logic.grades import ONE
from hoare2.logic.outcomes import times
from hoare2.logic.sorts import BOOL, LIST, NAT, NUMBERS, REAL, Sort, arrow
from hoare2.logic.strings import STRING
from hoare2.logic.terms import (
    ZERO,
    Term,
    app,
    as_real,
    at_most,
    con,
    conjoin,
    conjuncts,
    equal,
    field,
    make,
    negate,
    number,
    primitive,
    subterms,
)
from hoare2.logic.types import meaning
from hoare2.search.lemmas.bounds import constants, least_bound
from hoare2.search.lemmas.generalising import arguments, calls, domain_of, moving, stated
from hoare2.search.lemmas.samples import Samples
from hoare2.search.lemmas.sequents import Conjecture, Sequent, closed, leaves
from hoare2.search.phrases import difference, prelude_call, separation
from hoare2.search.polynomials import polynomial, real, scaled
from hoare2.search.recursions import DRIVES, GATHERS, STILL, inductive, recursive_call
from hoare2.search.simplifying import closed_parts, replaced, simplified

Guess = tuple[Sequence[Term], Term]
_MOST_SUBJECTS = 8
_PROMISING = ("length", "append", "map", "take", "drop", "zip", "rev", "insert", "sort", "dist", "hamming")
"""Their types say what there is to guess about their sizes."""


class Properties:
    def __init__(self, sequent: Sequent, samples: Samples) -> None:
        self._sequent, self._samples = sequent, samples
        self._variables: dict[tuple[str, Sort], Term] = {}
        self._starts: dict[tuple[Term, Term], Term] = {}
        self._found = self._reached(sequent.conclusion, *sequent.hypotheses)
        heads = dict.fromkeys(call.args[0] for call in self._found)
        self._operators = [head for head in heads if head.sort == arrow(s := head.sort.args[0], arrow(s, s))]

    def of_numbers(self) -> Iterator[Conjecture]:
        return self._tested(self._accumulated, self._elements, self._sizes, self._reflexive)

    def of_operators(self) -> Iterator[Conjecture]:
        return self._tested(self._algebra)

    def of_accumulator(self) -> Iterator[Conjecture]:
        """For `g (f l start) = e`, where `g` may be nothing: that `g (f l acc)` is `e` joined with `g acc`."""
        sequent, claim = self._sequent, self._sequent.conclusion
        for side, other in (claim.args, claim.args[::-1]) if claim.op == "=" and not sequent.induction else ():
            for call in calls(side)[:2] if recursive_call(side) else ():
                for index, (start, role, _) in enumerate(arguments(call)):
                    if role == GATHERS and not start.free and start.sort.fits(call.sort):
                        acc = self._variable("acc", domain_of(call, index))
                        general = call.with_args((*call.args[: index + 1], acc, *call.args[index + 2 :]))
                        whole, done = (replaced(side, {call: part}) for part in (general, acc))
                        guesses = (equal(whole, joined) for joined in self._joins(other, done))
                        if guess := next((g for g in guesses if not self._samples.refute((), g)), None):
                            yield from self._monoid(guess.args[1], other, done, start) if inductive(done.sort) else ()
                            yield closed(sequent, (), guess, moving(guess))
                            return

    def _monoid(self, joined: Term, other: Term, done: Term, start: Term) -> Iterator[Conjecture]:
        """That the start adds nothing, and that joins may be regrouped."""
        join, (a, b, c) = joined.args[0], (self._variable(name, done.sort) for name in "abc")
        if start.sort == done.sort:
            yield closed(self._sequent, (), equal(replaced(joined, {other: a, done: start}), a), ())
        regrouped = equal(app(join, app(join, a, b), c), app(join, a, app(join, b, c)))
        yield closed(self._sequent, (), regrouped, ())._replace(helps=True)

    def of_views(self) -> Iterator[Conjecture]:
        """Given `g a = g b`: that a call of the goal gives the same for `a` as for `g a`."""
        sequent = self._sequent
        for view in (h.args[0] for h in sequent.hypotheses if h.op == "=" and all(map(recursive_call, h.args))):
            for x in (x for x in moving(view) if x.sort == view.sort):
                for call in (call for call in calls(sequent.conclusion) if x in moving(call)):
                    if not self._samples.refute((), guess := equal(call, replaced(call, {x: view}))):
                        yield closed(sequent, (), guess, [x])._replace(instance=())
                        break

    def of_mapped(self) -> Iterator[Conjecture]:
        """For `map f l ~ map g l :: list T`: that `f x ~ g x :: T`, and then the claim for every `l`."""
        sequent = self._sequent
        for claim in (part for part in conjuncts(sequent.conclusion) if part.op == "holds"):
            type_, one, two = claim.args
            if type_.op == "list" and primitive(one) == primitive(two) == "map" and one.args[2] is two.args[2]:
                x, items = self._variable("x", one.args[2].sort.args[0]), self._variable("l", one.args[2].sort)
                each = simplified(meaning(type_.args[0], app(one.args[1], x), app(two.args[1], x)))
                if found := stated(sequent, self._samples, each):
                    yield found._replace(helps=True)
                    named = sequent._replace(named=((items, one.args[2]),))
                    lists = (call.with_args((*call.args[:2], items)) for call in (one, two))
                    yield closed(named, (), claim.with_args((type_, *lists)), ())

    def _tested(self, *kinds: Callable[[Term], Iterator[Guess]]) -> Iterator[Conjecture]:
        general = (self._general(call, deep) for call in self._found for deep in (False, True))
        subjects, seen = list(dict.fromkeys(general))[:_MOST_SUBJECTS], set()
        for kind, subject in product(kinds, subjects):
            for premises, conclusion in kind(subject):
                tested = next(self._samples.rows(premises), None) and not self._samples.refute(premises, conclusion)
                if tested and simplified(conclusion).op != "lit":
                    conjecture = closed(self._sequent, premises, conclusion, ())
                    if conjecture.formula not in seen:
                        seen.add(conjecture.formula)
                        yield conjecture

    def _reached(self, *terms: Term) -> list[Term]:
        """The calls in the terms, under their binders too, and in the bodies of those functions."""
        found = [part for part in subterms(*terms) if recursive_call(part)]
        for call in found[:_MOST_SUBJECTS]:
            body = simplified(at_arguments(value_of(call.args[0].data) or call, call.args[1:]))
            found += [part for part in subterms(body) if recursive_call(part) and part.args[0] is not call.args[0]]
        return list(dict.fromkeys(found))

    def _variable(self, name: str, sort: Sort) -> Term:
        if (name, sort) not in self._variables:
            self._variables[name, sort] = self._sequent.new_variable(
                name, sort, *self._variables.values(), *self._found
            )
        return self._variables[name, sort]

    def _general(self, call: Term, deep: bool, used: list[Term] | None = None) -> Term:
        """The call on variables, but for the functions and constants that it passes on. `deep` keeps inner calls."""
        used, given, starts = [] if used is None else used, [], {}
        for index, (argument, role, parameter) in enumerate(arguments(call)):
            known = all(variable.side for variable in argument.free)
            if role == STILL and known and not inductive(argument.sort) and not calls(argument)[: argument.op != "fun"]:
                given.append(argument)
            elif deep and role == DRIVES and recursive_call(argument):
                given.append(self._general(argument, deep, used))
            else:
                name = parameter.data.name.lstrip("_0123456789") or "x"
                while (x := self._variable(name, domain_of(call, index))) in used:
                    name += "2"
                used.append(x)
                given.append(x)
                if role == GATHERS and not argument.free:
                    starts[x] = argument
        general = app(call.args[0], *given)
        self._starts |= {(general, x): start for x, start in starts.items()}
        return general

    def _numbers(self, term: Term) -> list[Term]:
        """The numbers in a value: itself, its parts, or its length."""
        if term.sort.head is LIST:
            return [prelude_call(self._sequent.context, "length", term)]
        if len(term.sort.constructors) == 1 and not inductive(term.sort) and term.sort != STRING:
            [only] = term.sort.constructors
            return [number for index in range(len(only.fields)) for number in self._numbers(field(term, only, index))]
        return [term] * (term.sort in NUMBERS)

    def _own(self, subject: Term) -> list[Term]:
        return [x for x in leaves(subject) if x in self._variables.values()]

    def _accumulated(self, subject: Term) -> Iterator[Guess]:
        """How an accumulator comes out."""
        for x in (argument for argument, role, _ in arguments(subject) if role == GATHERS):
            start = self._starts.get((subject, x)) or next(iter(_units(x.sort)), None)
            begun, other = replaced(subject, {x: start or x}), self._variable(f"{x.data.name}2", x.sort)
            moved = replaced(subject, {x: other})
            for (a, b, c), (u, v, w) in product(
                zip(*map(self._numbers, (subject, begun, moved)), strict=True),
                zip(*map(self._numbers, (x, start or x, other)), strict=True),
            ):
                sum_ = equal(difference(a, u), difference(b, simplified(v)))
                if start and not self._samples.refute((), sum_):
                    yield (), sum_
                else:
                    yield (), at_most(separation(a, c), separation(u, w))
                    yield [at_most(u, w)], at_most(a, c)
                    if start and (ends := self._range(b, subject)):
                        yield [_between(ends, u)], _between(ends, a)
            for unit in _units(x.sort) if subject.sort == x.sort else ():
                for joined in self._joins(replaced(subject, {x: unit}), x, plus=False):
                    yield (), equal(subject, joined)

    def _sizes(self, subject: Term) -> Iterator[Guess]:
        """Signs, and comparisons with the arguments."""
        promised = primitive(subject) in _PROMISING and len(calls(subject)) == 1
        results = [] if promised else self._numbers(subject)
        given = [
            n for x in (*self._own(subject), *subject.args[1:]) if not x.args for n in self._numbers(x) if n.op != "lit"
        ]
        for result in results:
            if result.sort != NAT:
                yield (), at_most(ZERO, as_real(result))
            for other in dict.fromkeys([*given, *results]):
                low, high = _comparable(result, other)
                if other is not result and not self._samples.refute((), equal(low, high)):
                    yield (), equal(low, high)
                elif other is not result:
                    yield from (((), at_most(low, high)), ((), at_most(high, low)))
            lengths = [other for other in given if other.args and other is not result]
            for unit in [*lengths[:1], ONE] if result.sort == REAL else ():
                rows, among = list(self._samples.rows()), constants(subject)
                for value in (result, make("neg", (result,), REAL)):
                    if (k := least_bound(value, unit, rows, among)) and k is not ZERO:
                        yield (), at_most(value, times(k, as_real(unit)))

    def _elements(self, subject: Term) -> Iterator[Guess]:
        """Bounds on what a function that is passed gives, where products or recursions make those hard to see."""
        for function in subject.args[1:]:
            if function.sort.head == "->" and function.sort.args[1] in NUMBERS and function.op != "var":
                x = self._variable("x", function.sort.args[0])
                body = simplified(app((function.op == "global" and value_of(function.data)) or function, x))
                if any(part.op in ("*", "/", "^") and part.args[0].op != "lit" for part in subterms(body)):
                    yield from (((), _between(ends, app(function, x))) for ends in [self._range(body, subject)] if ends)

    def of_records(self) -> Iterator[Conjecture]:
        """Bounds on a recursion that is run for each record, such as the number of buckets that hold it."""
        sequent = self._sequent
        for function in dict.fromkeys(part for part in closed_parts(sequent.conclusion) if part.op == "fun"):
            body = simplified(app(function, self._variable("x", function.sort.args[0])))
            for call in (call for call in calls(body) if call.sort in NUMBERS):
                premises = [h for h in sequent.hypotheses if set(moving(h)) <= set(moving(call)) and calls(h)]
                if premises and (ends := self._range(call, call, premises)):
                    yield from self._when_absent(call, premises)
                    yield closed(sequent, premises, _between(ends, call), moving(call))

    def _when_absent(self, call: Term, premises: Sequence[Term]) -> Iterator[Conjecture]:
        """That the call is 0 unless one of its keys is in the list, by a test of membership that the premises use."""
        tests = dict.fromkeys(test.args[0] for test in self._reached(*premises) if test.sort == BOOL)
        for test, key, items in product(tests, closed_parts(*call.args[1:]), moving(call)):
            if test.sort == arrow(key.sort, arrow(items.sort, BOOL)) and key.free:
                absent, nought = [negate(app(test, key, items))], equal(call, number(0, call.sort))
                if not self._samples.refute(absent, nought):
                    yield closed(self._sequent, absent, nought, [items])._replace(helps=True)

    def _range(self, value: Term, subject: Term, premises: Sequence[Term] = ()) -> tuple[Term, Term] | None:
        rows, among, value = list(self._samples.rows(premises)), constants(subject, value), as_real(value)
        low, high = (least_bound(side, ONE, rows, among) for side in (make("neg", (value,), REAL), value))
        return (real(scaled(polynomial(low), -1)), high) if low and high else None

    def _joins(self, one: Term, other: Term, plus: bool = True) -> Iterator[Term]:
        sort = one.sort
        if sort in NUMBERS:
            yield from (make(op, (one, other), sort) for op in ("+", "max", "min", "*")[not plus :])
        if sort == BOOL:
            yield from (make(op, (one, other), sort) for op in ("and", "or"))
        operators = [head for head in self._operators if head.sort.args[0] == sort]
        if sort.head is LIST and not operators:
            operators.append(self._sequent.context.declaration.library("append").data.declaration.reference(sort.args))
        yield from (app(head, *pair) for head in operators for pair in ((one, other), (other, one)))

    def _algebra(self, subject: Term) -> Iterator[Guess]:
        """Equations with the goal's own operators, such as `++`."""
        own, head = self._own(subject), subject.args[0]
        for x in (x for x in own if inductive(x.sort)):
            y = self._variable(f"{x.data.name}3", x.sort)
            for operator in (o for o in self._operators if o.sort.args[0] == x.sort and o is not head):
                whole, second = replaced(subject, {x: app(operator, x, y)}), replaced(subject, {x: y})
                yield from (((), equal(whole, joined)) for joined in self._joins(subject, second))
                for a in (a for a, role, _ in arguments(subject) if role == GATHERS and a.sort == subject.sort):
                    yield (), equal(whole, replaced(second, {a: subject}))
            if subject.sort == x.sort and len(own) == len(subject.args) - 1 == 1:
                yield from (((), equal(replaced(subject, {x: subject}), again)) for again in (x, subject))
        for a, b in self._twins(subject):
            yield from self._of_two(subject, a, b)

    def _twins(self, subject: Term) -> list[tuple[Term, Term]]:
        own = [x for x in self._own(subject) if inductive(x.sort)]
        return [(a, b) for a, b in combinations(own, 2) if a.sort == b.sort and len(calls(subject)) == 1]

    def _reflexive(self, subject: Term) -> Iterator[Guess]:
        """Of a relation or a distance, on one value twice; and the converse."""
        for a, b in self._twins(subject) if primitive(subject) not in _PROMISING else ():
            itself = replaced(subject, {b: a})
            if subject.sort == BOOL:
                yield from (((), itself), ((), negate(itself)), ([subject], equal(a, b)))
            elif subject.sort in NUMBERS:
                nought = number(0, subject.sort)
                yield (), equal(itself, nought)
                yield [*map(equal, self._numbers(a), self._numbers(b)), equal(subject, nought)], equal(a, b)

    def _of_two(self, subject: Term, a: Term, b: Term) -> Iterator[Guess]:
        yield (), equal(subject, replaced(subject, {a: b, b: a}))
        if subject.sort == a.sort:
            c = self._variable(f"{b.data.name}3", b.sort)
            yield (
                (),
                equal(replaced(subject, {a: subject, b: c}), replaced(subject, {b: replaced(subject, {a: b, b: c})})),
            )
            for unit in _units(b.sort):
                yield from (((), equal(replaced(subject, {b: unit}), result)) for result in (a, unit))
            for step in (step for step in b.sort.constructors if step.fields_at(b.sort) == (b.sort,)):
                stepped = replaced(subject, {b: con(step, b.sort, b)})
                yield from (
                    ((), equal(stepped, more)) for more in (con(step, b.sort, subject), *self._joins(a, subject))
                )


def _units(sort: Sort) -> list[Term]:
    if sort in NUMBERS:
        return [number(0, sort), number(1, sort)]
    nullary = [con(constructor, sort) for constructor in sort.constructors if not constructor.fields]
    steps = [step for step in sort.constructors if step.fields_at(sort) == (sort,)]
    return nullary + [con(step, sort, unit) for step in steps for unit in nullary]


def _between(ends: tuple[Term, Term], value: Term) -> Term:
    return conjoin(at_most(ends[0], as_real(value)), at_most(as_real(value), ends[1]))


def _comparable(one: Term, other: Term) -> tuple[Term, Term]:
    return (as_real(one), as_real(other)) if REAL in (one.sort, other.sort) else (one, other)
