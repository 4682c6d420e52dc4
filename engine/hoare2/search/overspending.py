"""What would verify where a budget does not: a multiple of it, or `lap` given the inverse of its first argument.

It is a sentence for the user. No derivation leaves this module, and the solvers make only their cheap attempts.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from copy import copy
from fractions import Fraction
from functools import cache
from threading import Event
from typing import Any

from hoare2.kernel.derivation import Attempt, Derivation
from hoare2.kernel.goals import Goal, Obligation
from hoare2.kernel.recursion import root
from hoare2.kernel.rule import Inapplicable
from hoare2.logic.binding import rewrite
from hoare2.logic.grades import ONE, Grade
from hoare2.logic.sorts import REAL
from hoare2.logic.terms import LEFT, ZERO, Declaration, Term, arm, make, number, primitive, subterms
from hoare2.logic.types import RELATED, Type, distribution, graded
from hoare2.printing.printer import show
from hoare2.search.driver import Search
from hoare2.verdicts.prover import Prover

_LARGEST_PROOF = 500
_WITH_LEMMAS = (2, 3, 4, 5, 6, 8, 10)
_RATED = ("lap", "lap_int", "lap_acc")
_SHORT_OF_IT = Fraction(19, 20)
Factors = tuple[Fraction, Fraction]
"""Of ε or ρ, and of δ."""


def remedy(
    derivation: Derivation, prover: Prover, usable: Callable[[Declaration], bool], cancel: Event | None = None
) -> str:
    """For the derivation of a whole declaration, which is not proved. Empty if nothing is found."""
    declaration = derivation.goal.context.declaration
    budget, _ = _budget(declaration.claim)
    if budget.free or derivation.status not in ("failed", "unknown") or derivation.size > _LARGEST_PROOF:
        return ""
    search = Search(_Hasty(prover), usable, cancel, tight=True)
    scaling = _Scaling(derivation, search)
    slip = _scale_for_rate(declaration, search) if scaling.overspent else ""
    factors = None if slip else scaling.least()
    return slip or (f"it holds with `{_spelled(declaration.claim, factors)}`" if factors else "")


class _Hasty(Prover):
    """Another prover, which makes only its cheap attempts whatever search asks for."""

    def __init__(self, prover: Prover) -> None:
        self._prover = prover

    def __getattr__(self, name: str) -> Any:
        return getattr(self._prover, name)

    def attempt(self, obligation: Obligation, usable: Callable[[Declaration], bool], **options: Any) -> Attempt:
        options["probe"] = True
        return self._prover.attempt(obligation, usable, **options)


def _budget(claim: Type) -> tuple[Grade, set[str]]:
    """That of the result, and the parameters that are equal in both runs."""
    plain = set()
    while claim.op == "pi":
        variable, rest = claim.args[1].args
        plain |= {variable.data.name} if claim.data != RELATED else set()
        claim = rest
    return graded(claim)[0] if claim.op == "M" else Grade(), plain


def _scaled(claim: Type, factors: Factors) -> Type:
    if claim.op == "pi":
        variable, rest = claim.args[1].args
        return claim.with_args((claim.args[0], arm(variable, _scaled(rest, factors))))
    budget, inner = graded(claim)
    amount, delta = (
        index if factor == 1 or index is ZERO else make("*", (number(factor), index), REAL)
        for factor, index in zip(factors, (budget.amount, budget.delta), strict=True)
    )
    return distribution(Grade(amount, delta, budget.kind), inner)


def _variant(declaration: Declaration, claim: Type, body: Term | None = None) -> Derivation:
    """The open goal of the declaration with another type or body. A recursion calls the variant."""
    variant = copy(declaration)
    vars(variant).pop("uses", None)

    def redirected(term: Term) -> Term:
        own = term.op == "global" and term.data.declaration is declaration
        return make("global", (), term.sort, term.data._replace(declaration=variant), term.span) if own else term

    variant.claim, variant.body = claim, body or declaration.body
    if declaration.recursion and variant.body:
        variant.body = rewrite(variant.body, redirected)
        return Derivation(root(variant))
    goal = root(variant)
    return Derivation(goal._replace(context=root(declaration).context))


@cache
def _ladder() -> list[Fraction]:
    """The multiples that are offered: simple fractions, and then numbers of two digits."""
    fine = {Fraction(p, q) for q in (*range(1, 13), 16, 20) for p in range(q + 1, 2 * q)}
    coarse = {Fraction(p, q) for q in range(1, 5) for p in range(2 * q, 10 * q)}
    return sorted(fine | coarse | {Fraction(p * 10**e) for p in range(10, 101) for e in range(5)})


class _Scaling:
    """It follows the rules of the proof at hand, so the user's hints still count and little is solved again."""

    def __init__(self, derivation: Derivation, search: Search) -> None:
        self._declaration, self._search, self._model = derivation.goal.context.declaration, search, derivation
        labels = {leaf.goal.label for _, leaf in derivation.walk() if leaf.status != "proved" and not leaf.premises}
        self._scales = labels != {"δ budget"}, "δ budget" in labels
        self.overspent = derivation.status == "failed" and labels <= {"ε budget", "ρ budget"}

    def least(self) -> Factors | None:
        amount, delta = (_ladder()[-1] if scales else Fraction(1) for scales in self._scales)
        # With room in the budget, search may choose other rules.
        if self._holds((amount, delta)) or (not self.overspent and self._searched((amount, delta), lemmas=False)):
            return self._least_up_to(amount, delta)
        *smaller, most = map(Fraction, _WITH_LEMMAS)
        if not (self.overspent and self._searched((most, delta), lemmas=True)):
            return None
        if self._holds((smaller[-1], delta)):
            return self._least_up_to(smaller[-1], delta)
        # The lemma holds the budget that it was found for, so a smaller one needs a search of its own.
        index = bisect_left(smaller, True, key=lambda factor: self._searched((factor, delta), lemmas=True))
        return [*smaller, most][index], delta

    def _searched(self, factors: Factors, lemmas: bool) -> bool:
        """Whether search proves it afresh. That proof is then the one to follow."""
        proof = self._search.auto(self._goal(factors), quick=True)
        for path, leaf in proof.walk() if lemmas else ():
            if leaf.status != "proved" and not leaf.premises and isinstance(leaf.goal, Obligation):
                proof = proof.replace(path, new := self._search.auto(Derivation(leaf.goal)))
                if new.status != "proved":
                    break
        self._model = proof if proof.status == "proved" else self._model
        return proof.status == "proved"

    def _least_up_to(self, amount: Fraction, delta: Fraction) -> Factors | None:
        ladder = _ladder()

        def first(top: Fraction, holds: Callable[[Fraction], bool]) -> Fraction:
            return ladder[bisect_left(ladder, True, hi=ladder.index(top), key=holds)]

        amount = first(amount, lambda factor: self._holds((factor, delta))) if self._scales[0] else amount
        delta = first(delta, lambda factor: self._holds((amount, factor))) if self._scales[1] else delta
        allowed = _budget(self._declaration.claim)[0].delta
        vacuous = delta > 1 and (delta == ladder[-1] or (allowed.op == "lit" and delta * allowed.data >= 1))
        return (amount, delta) if not vacuous and self._holds((amount, delta), sure=True) else None

    def _goal(self, factors: Factors) -> Derivation:
        return _variant(self._declaration, _scaled(self._declaration.claim, factors))

    def _holds(self, factors: Factors, sure: bool = False) -> bool:
        # The types that a recursion's rules are given hold its budget, so only search can scale those.
        model = None if self._declaration.recursion else self._model
        return self._follows(model, self._goal(factors), not sure and self._model.status != "proved")

    def _follows(self, model: Derivation | None, node: Derivation, hasty: bool) -> bool:
        """`hasty`: what the smaller budget proves is taken to hold of the larger."""
        if model and model.status == "proved" and (hasty or _unledgered(model.goal) == _unledgered(node.goal)):
            return True
        try:
            if not model or not model.rule:
                return self._search.auto(node, quick=True).status == "proved"
            premises = node.apply(model.rule, *model.arguments).premises
        except Inapplicable:
            return False
        # An obligation that holds by reflexivity is left out, so premises are paired by what they are about.
        left = list(model.premises)
        for premise in premises:
            twin = next((other for other in left if _about(other.goal) == _about(premise.goal)), None)
            left = [other for other in left if other is not twin]
            if not self._follows(twin, premise, hasty):
                return False
        return True


def _unledgered(goal: Goal) -> Goal:
    return goal._replace(context=goal.context._replace(ledger=()))


def _about(goal: Goal) -> object:
    return isinstance(goal, Obligation), goal.label, goal.span


def _spelled(claim: Type, factors: Factors) -> str:
    budget, plain = _budget(claim)
    amount, delta = (_multiple(factor, index, plain) for factor, index in zip(factors, budget[:2], strict=False))
    if factors[1] == 1 and budget.amount.op != "lit":
        return amount
    kind = f"{budget.kind}: " if budget.kind else ""
    return f"M[{kind}{amount}]" if budget.delta is ZERO else f"M[{kind}{amount}, {delta}]"


def _multiple(factor: Fraction, index: Term, plain: set[str]) -> str:
    """As it is written in the brackets of `M`, where a bare name is read in run 1."""
    if index.op == "lit":
        return show(number(factor * index.data))
    if index.op == "/" and index.args[1].op == "lit" and index.args[1].data and factor != 1:
        return _multiple(factor / index.args[1].data, index.args[0], plain)
    if index.op == "*" and index.args[0].op == "lit" and factor != 1:
        return _multiple(factor * index.args[0].data, index.args[1], plain)
    text = show(index, plain - {variable.name for variable in index.free if variable.side != LEFT})
    bare = not index.args or index.op in ("*", "/", "^", "app", "abs", "min", "max")
    return text if factor == 1 else f"{factor} * {text if bare else f'({text})'}"


def _scale_for_rate(declaration: Declaration, search: Search) -> str:
    """It is that slip if the inverses spend the whole budget, or if the noise grows with the budget."""
    calls = [term for term in subterms(*filter(None, [declaration.body])) if _is_rated(term)]
    if not calls or not declaration.body or declaration.right:
        return ""
    body = rewrite(declaration.body, lambda term: _inverted(term) if _is_rated(term) else term)

    def holds(factor: Fraction) -> bool:
        claim = _scaled(declaration.claim, (factor, Fraction(1)))
        return search.auto(_variant(declaration, claim, body), quick=True).status == "proved"

    def mended(calls: list[Term]) -> str:
        texts = dict.fromkeys(show(call.with_args(_inverted(call).args[:2])) for call in calls)
        return ", ".join(f"`{text}`" for text in texts)

    lead, budget = f"`{primitive(calls[0])}` takes a rate, which is 1 over the scale", _budget(declaration.claim)[0]
    growing = [call for call in calls if _above(budget.amount) & _below(call.args[1]) - _above(call.args[1])]
    if holds(Fraction(1)) and (growing or not holds(_SHORT_OF_IT)):
        return f"{lead}: it holds with {mended(calls)}"
    return f"{lead}: {mended(growing)} may be meant" if growing else ""


def _above(term: Term) -> set[object]:
    """The variables and parameters that are factors of it."""
    if term.op in ("var", "global"):
        return {term.data[0]}
    return {x for part in term.args[: 2 if term.op == "*" else 1] for x in _above(part) if term.op in ("*", "/")}


def _below(term: Term) -> set[object]:
    """Those that divide it."""
    inner = {x for part in term.args[: 2 if term.op == "*" else 1] for x in _below(part) if term.op in ("*", "/")}
    return inner | (_above(term.args[1]) if term.op == "/" else set())


def _is_rated(term: Term) -> bool:
    return term.op == "app" and primitive(term) in _RATED


def _inverted(call: Term) -> Term:
    head, scale, *rest = call.args
    top, bottom = scale.args if scale.op == "/" else (scale, ONE)
    rate = bottom if top.op == "lit" and top.data == 1 else make("/", (bottom, top), REAL, None, scale.span)
    return call.with_args((head, rate, *rest))
