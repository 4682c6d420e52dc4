"""The order in which lemmas are guessed and inductions tried. docs/search.md describes it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain, count, islice, zip_longest
from typing import Generic, TypeVar

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import FOUND, Goal, Obligation
from hoare2.kernel.induction import induction_subjects
from hoare2.kernel.rule import Inapplicable
from hoare2.logic.binding import canonical
from hoare2.logic.terms import TRUE, Declaration, Term, conjoin, conjuncts, primitive
from hoare2.search.effort import Effort, Spent
from hoare2.search.lemmas.bounds import by_one_record, sensitivities
from hoare2.search.lemmas.budgets import in_plain_numbers, sum_of_distances
from hoare2.search.lemmas.generalising import (
    abstracted,
    arguments,
    branches,
    calls,
    claims,
    fertilised,
    loosened,
    related,
    stated,
    with_settings_named,
)
from hoare2.search.lemmas.miniatures import miniature
from hoare2.search.lemmas.properties import Properties
from hoare2.search.lemmas.samples import Samples
from hoare2.search.lemmas.sequents import Conjecture, Sequent, has_witness, sequent_of, witnessed
from hoare2.search.recursions import DRIVES
from hoare2.search.simplifying import closed_parts, simplified
from hoare2.verdicts.portfolio import INCOMPLETE

_SCHEMES, _PURSUED, _GENERALISATIONS, _POOL = 4, 2, 4, 14
_GUESSING = 4
"""The units of effort that it takes to make and test one set of guesses."""
_CONVINCING = 20
_RIGID = {"hamming": "hamming_zero", "dist": "dist_zero"}


Item = TypeVar("Item")


class Replayed(Generic[Item]):
    """What an iterator gives, made once and as late as can be."""

    def __init__(self, items: Iterator[Item]) -> None:
        self._items, self._made = items, list[Item]()

    def __iter__(self) -> Iterator[Item]:
        for index in count():
            self._made += islice(self._items, index == len(self._made))
            if index == len(self._made):
                return
            yield self._made[index]


class Finder:
    """For one obligation. `stuck` is the first induction that failed, with its cases as they were left."""

    def __init__(self, goal: Obligation, effort: Effort) -> None:
        self._goal, self._effort = goal, effort
        self._sequent, self._worlds = sequent_of(goal), effort.sampler.worlds(goal)
        self._proofs: dict[object, Derivation] = {}
        self._failures: dict[object, int] = {}
        self._in_vain: dict[object, str] = {}
        self._insisted = False
        self._guesses: dict[object, Replayed[list[Conjecture]]] = {}
        self._pursued: list[Term] = []
        self.stuck: Derivation | None = None

    def false(self) -> bool:
        return self._refuted([self._sequent]) or bool(self.false_in_small)

    def well_tested(self) -> bool:
        """Whether enough samples meet the hypotheses for their silence to mean much."""
        rows = self._samples(self._sequent).rows(self._sequent.hypotheses)
        return len(list(islice(rows, _CONVINCING))) == _CONVINCING

    @cached_property
    def false_in_small(self) -> str:
        """The change of a size under which the samples refute it, if they do not as it stands."""
        small = miniature(self._sequent)
        if not small or self._refuted([self._sequent]):
            return ""
        return small.text if all(self._refuted([each]) for each in small.readings) else ""

    def proof(self, *depths: int) -> Derivation | None:
        """At the depth 0 only the goal itself is tried by induction. Each further one allows lemmas for the lemmas."""
        with suppress(Spent):
            return next(filter(None, (self._attack(Derivation(self._goal), depth) for depth in depths)), None)
        return None

    def _samples(self, sequent: Sequent) -> Samples:
        return self._effort.sampler.samples(self._worlds, sequent)

    def _refuted(self, cases: Sequence[Sequent]) -> bool:
        return any(self._samples(s).refute([*s.hypotheses, *s.induction], s.conclusion) for s in cases)

    def _closed(self, node: Derivation) -> Derivation | None:
        node = self._probed(node)
        return node if node.status == "proved" else None

    def _probed(self, node: Derivation) -> Derivation:
        assert isinstance(node.goal, Obligation)
        key = node.goal.formula, node.goal.context.facts
        if key in self._in_vain:
            return node
        node = self._effort.probe(node)
        if node.status != "proved":
            self._in_vain[key] = node.attempts[-1].reason
        return node

    def _undecided(self, node: Derivation) -> bool:
        """Whether nothing speaks against the case: at most, the solver ran out of resources."""
        assert isinstance(node.goal, Obligation)
        return self._in_vain.get((node.goal.formula, node.goal.context.facts)) != INCOMPLETE

    def _attack(self, node: Derivation, depth: int, case: bool = False) -> Derivation | None:
        """A proof of an obligation that the solvers did not prove as it stands."""
        goal = node.goal
        assert isinstance(goal, Obligation)
        if goal.formula.op == "forall":
            if goal.label in ("lemma", "have") and (found := self._induct(node, depth)):
                return found
            return self._each(node.apply("Intro"), depth)
        if universal := [part for part in conjuncts(goal.formula) if part.op == "forall"]:
            known = {fact.formula for fact in goal.context.facts}
            if part := next((part for part in universal if part not in known), None):
                return self._each(node.apply("Have", part), depth)
        key = goal.formula, goal.context.facts
        plans = self._guesses.get(key) or self._guesses.setdefault(key, Replayed(self._plans(goal)))
        for lemmas in plans:
            self._effort.spend(_GUESSING)
            if not lemmas and not depth:
                break
            if found := self._by(node, lemmas, depth - case):
                return found
        return None

    def _each(self, node: Derivation, depth: int) -> Derivation | None:
        done = []
        for premise in node.premises:
            found = self._closed(premise) or self._attack(premise, depth)
            if found is None:
                return None
            done.append(found)
        return node.with_premises(done)

    def _plans(self, goal: Obligation) -> Iterator[list[Conjecture]]:
        """Sets of lemmas that might together give the goal, the likeliest first. An empty one ends the simple ones."""
        sequent = with_settings_named(sequent_of(goal), lambda formula: self._effort.shows(goal.context, formula))
        samples, claim = self._samples(sequent), conjoin(*claims(sequent))
        if self._refuted([sequent]):
            return

        def direct(loose: bool, few: bool | None) -> Iterator[list[Conjecture]]:
            if found := stated(sequent, samples, loosened(sequent, claim) if loose else claim, few):
                yield [found]

        def apart(rank: int = 0) -> Iterator[list[Conjecture]]:
            if found := list(sensitivities(sequent, samples, rank)):
                yield [*in_plain_numbers(sequent, goal.formula), *found]

        properties = Properties(sequent, samples)
        yield from filter(None, [list(properties.of_mapped())])
        if goal.label == "statement" and (cases := witnessed(sequent)):
            for loose in (True, False):
                found = [
                    stated(c, self._samples(c), loosened(c, c.conclusion) if loose else c.conclusion) for c in cases
                ]
                yield from filter(None, [[conjecture for conjecture in found if conjecture]])
        elif not sequent.induction:
            whole = by_one_record(sequent) and not _joins(claim) and all(map(sum_of_distances, conjuncts(claim)))
            plans = [direct(loose=True, few=None), apart(), direct(loose=False, few=None)]
            yield from chain(*(plans if whole and not self._effort.tight else (plans[1], plans[0], plans[2])))
        yield []
        yield from filter(
            None, [list(properties.of_accumulator()), list(properties.of_views()), list(properties.of_records())]
        )
        sizes = list(islice(properties.of_numbers(), _POOL))
        yield from filter(None, [sizes and [*sizes, *(() if sequent.induction else sensitivities(sequent, samples))]])
        yield from apart(rank=1) if not sequent.induction else ()
        yield from self._generalisations(sequent)
        laws = list(islice(properties.of_operators(), _POOL))
        yield from filter(None, [laws, laws and sizes and [*laws, *sizes]])
        if not related(sequent):
            yield from chain(direct(loose=True, few=True), direct(loose=False, few=False))

    def _generalisations(self, sequent: Sequent) -> Iterator[list[Conjecture]]:
        """One statement for each branch of the goal, the most general first."""
        options = [list(islice(self._general(branch), _GENERALISATIONS)) for branch in branches(sequent)]
        options = [found for found in options if found]
        for rank in range(max(map(len, options), default=0)):
            yield [found[min(rank, len(found) - 1)] for found in options]

    def _general(self, sequent: Sequent) -> Iterator[Conjecture]:
        seen = set()
        for general in (general for used in fertilised(sequent) for general in abstracted(used, not related(sequent))):
            found = general.conclusion.op != "lit" and stated(general, self._samples(general), general.conclusion, True)
            if found and found.formula not in seen:
                seen.add(found.formula)
                yield found

    def _by(self, node: Derivation, lemmas: Sequence[Conjecture], depth: int) -> Derivation | None:
        """The goal from those of the lemmas that it needs, each of them proved. One that is not is dropped."""
        known = {canonical(fact.formula) for fact in node.goal.context.facts} | set(self._pursued)
        distinct = {(canonical(c.formula), c.instance): c for c in lemmas}
        lemmas = [c for (formula, _), c in distinct.items() if formula not in known]
        while lemmas := [c for c in lemmas if self._failures.get(canonical(c.formula), -2) < depth]:
            try:
                spine = self._assuming(node, lemmas)
            except Inapplicable:
                return None
            end = self._closed(spine[-1])
            if end is None:
                return None
            if len(lemmas) > 1 and len(needed := self._needed(end, lemmas)) < len(lemmas):
                fewer = self._assuming(node, needed)
                if shorter := self._closed(fewer[-1]):
                    spine, end = fewer, shorter
            proofs = {}
            for step in (step for step in spine[:-1] if step.rule == "Lemma" and len(step.premises) > 1):
                if (proof := self._lemma(step.premises[0], depth)) is None:
                    failed = next(c for c in lemmas if c.formula is step.arguments[0])
                    self._failures[canonical(failed.formula)] = depth
                    break
                proofs[step] = proof
            else:
                for step in reversed(spine[:-1]):
                    end = step.with_premises([proofs[step], end] if step in proofs else [end])
                return end
        return None

    def _assuming(self, node: Derivation, lemmas: Sequence[Conjecture]) -> list[Derivation]:
        """The steps that add the lemmas, each with its premises open, and then the goal that is left."""
        spine: list[Derivation] = []
        for lemma in lemmas:
            if all(step.arguments != (lemma.formula,) for step in spine):
                spine.append(node.apply("Lemma", lemma.formula))
                node = spine[-1].premises[-1]
            if lemma.instance:
                values = (_as_written(node.goal, value) for value in lemma.instance)
                spine.append(node.apply("Instantiate", node.goal.context.tidy(lemma.formula), *values))
                node = spine[-1].premises[-1]
        return [*spine, node]

    def _needed(self, end: Derivation, lemmas: Sequence[Conjecture]) -> list[Conjecture]:
        assert isinstance(end.goal, Obligation)
        used, facts = self._effort.facts_used(end.goal), end.goal.context.facts
        if used is None:
            return list(lemmas)
        needed, current = set(), None
        for fact in facts:
            current = fact.formula if fact.reason == FOUND else current if fact.reason == "`instantiate`" else None
            if fact.name in used:
                needed.add(current)
        kept: list[Conjecture] = []
        for lemma, after in reversed(list(zip_longest(lemmas, lemmas[1:]))):
            if needed & set(conjuncts(lemma.formula)) or (lemma.helps and after in kept):
                kept.insert(0, lemma)
        return kept

    def _lemma(self, node: Derivation, depth: int) -> Derivation | None:
        assert isinstance(node.goal, Obligation)
        key = node.goal.formula, node.goal.context.facts
        if key in self._proofs:
            return self._again(node, self._proofs[key])
        self._pursued.append(canonical(node.goal.formula))
        try:
            found = self._induct(node, depth) or self._closed(node)
        finally:
            self._pursued.pop()
        if found:
            self._proofs[key] = found
        return found

    def _again(self, node: Derivation, proof: Derivation) -> Derivation | None:
        if proof.rule is None:
            return self._closed(node)
        node = node.apply(proof.rule, *proof.arguments)
        premises = [self._again(*pair) for pair in zip(node.premises, proof.premises, strict=True)]
        return node.with_premises([p for p in premises if p]) if all(premises) else None

    def _induct(self, node: Derivation, depth: int) -> Derivation | None:
        """First each scheme as it stands; then more lemmas for the cases of those that came closest."""
        assert isinstance(node.goal, Obligation)
        if node.goal.formula.op != "forall":
            return None
        if any(map(has_witness, conjuncts(simplified(_premise(node.goal))))):
            step = node.apply("Intro")
            # An earlier lemma about witnesses makes the query large, and seldom helps.
            crowded = any(fact.reason == FOUND for fact in node.goal.context.facts)
            found = self._attack(step.premises[0], depth) if crowded else None
            return step.with_premises([found]) if found else self._each(step, depth)
        if lemma := _rigidity(node.goal):
            used = node.apply("Use", lemma)
            found = self._induct(used.premises[0], depth)
            return found and used.with_premises([found])
        tried = []
        for subject in _schemes(node.goal):
            step = node.apply("Induction", subject)
            tried.append(step.with_premises([self._probed(case) for case in step.premises]))
            if tried[-1].status == "proved":
                return tried[-1]
        nested = any(part.op == "forall" for part in conjuncts(simplified(_premise(node.goal))))
        if tried and depth > 0 and not self._insisted and (nested or all(map(self._undecided, tried[0].premises))):
            self._insisted = True
            step = tried[0].with_premises(
                [c if c.status == "proved" else self._effort.probe(c, hard=True) for c in tried[0].premises]
            )
            if step.status == "proved":
                return step
        self.stuck = self.stuck or min(tried, key=_distance, default=None)
        for step in sorted(tried, key=_distance)[:_PURSUED] if depth > 0 else ():
            done = []
            for case in step.premises:
                found = case if case.status == "proved" else self._attack(Derivation(case.goal), depth, True)
                if found is None:
                    break
                done.append(found)
            else:
                return step.with_premises(done)
        return None


def _as_written(goal: Goal, value: Term) -> Term:
    """In the goal's own words, as solvers seldom see that two products of equal factors are equal."""
    parts = closed_parts(goal.formula) if isinstance(goal, Obligation) and value.args else ()
    return next((part for part in parts if part.sort == value.sort and simplified(part) is value), value)


def _distance(step: Derivation) -> tuple[int, bool]:
    """The cases that are left. Those of a variable's constructors show best what is missing."""
    return sum(case.status != "proved" for case in step.premises), len(step.premises) == 1


def _joins(claim: Term) -> bool:
    return any(primitive(call) == "append" for call in calls(claim))


def _body(goal: Obligation) -> Term:
    body = goal.formula
    while body.op == "forall":
        body = body.args[0].args[1]
    return body


def _premise(goal: Obligation) -> Term:
    return _body(goal).args[0] if _body(goal).op == "=>" else TRUE


def _schemes(goal: Obligation) -> list[str]:
    """A relation between two lists first, as the adjacency is; then the variables that the most calls take apart."""
    found, premises = calls(_body(goal)), calls(_premise(goal))
    driven = {call: [a for a, role, _ in arguments(call) if role == DRIVES and a.op == "var"] for call in found}

    def rank(subject: str) -> tuple[int, int]:
        along = [call for call in found if call.args[0].data.declaration.name == subject]
        if along:
            most = max(len(driven[call]) for call in along)
            return (0 if most > 1 and along[0] in premises else 1 if most > 1 else 3), -most
        count = sum(x.data.name == subject for variables in driven.values() for x in variables)
        return (2 if count else 4), -count

    ranked = sorted(induction_subjects(goal), key=rank)
    # Under an adjacency, an induction that does not follow it is of little use but for its cases.
    return ranked[: 2 if ranked and rank(ranked[0])[0] == 0 else _SCHEMES]


def _rigidity(goal: Obligation) -> Term | None:
    """The prelude's lemma that lists at the distance 0 are equal, if a premise bounds that distance."""
    context = goal.context
    for call in calls(simplified(_premise(goal))):
        name = _RIGID.get(primitive(call) or "")
        if name and not context.declaration.prelude and all(f.reason != f"`use {name}`" for f in context.facts):
            lemma: Declaration = context.declaration.library(name).data.declaration
            return lemma.reference(call.args[0].data.sorts)
    return None
