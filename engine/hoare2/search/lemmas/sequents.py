"""An obligation as hypotheses and a conclusion, with its definitions put in, and the statements that it comes to."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from hoare2.kernel.goals import FOUND, HYPOTHESIS, Context, Obligation
from hoare2.logic.binding import applied, fresh, names
from hoare2.logic.promises import statement
from hoare2.logic.sorts import Sort
from hoare2.logic.terms import RIGHT, TRUE, Term, conjoin, conjuncts, field, forall, implies, subterms, var
from hoare2.search.recursions import inductive
from hoare2.search.simplifying import closed_parts, replaced, simplified

_MOST_CASES = 4


class Sequent(NamedTuple):
    """A bare variable is one that the context does not have. `induction` are the hypotheses that an induction gave."""

    context: Context
    hypotheses: tuple[Term, ...]
    conclusion: Term
    induction: tuple[Term, ...] = ()
    named: tuple[tuple[Term, Term], ...] = ()
    """Bare variables, each with the term of the context that it stands for."""

    def mapped(self, mapping: dict[Term, Term]) -> Sequent:
        def each(formulas: Iterable[Term]) -> tuple[Term, ...]:
            return conjuncts(conjoin(*(simplified(replaced(formula, mapping)) for formula in formulas)))

        conclusion = simplified(replaced(self.conclusion, mapping))
        return Sequent(self.context, each(self.hypotheses), conclusion, each(self.induction), self.named)

    def new_variable(self, name: str, sort: Sort, *others: Term) -> Term:
        parts = subterms(self.conclusion, *self.hypotheses, *self.induction, *others)
        taken = {part.data.name for part in parts if part.op == "var"}
        return var(fresh(name, taken | self.context.variables.keys()), sort)


class Conjecture(NamedTuple):
    """A closed-off formula, and the values of its variables at which the goal needs it, if the context has them."""

    formula: Term
    instance: tuple[Term, ...] = ()
    helps: bool = False
    """Whether it is there for the proof of the next one, so that it stays if that does."""


def is_leaf(term: Term) -> bool:
    """A variable, or a parameter that an induction could be on."""
    return term.op == "var" or (term.op == "global" and term.data.declaration.kind == "param" and inductive(term.sort))


def leaves(*terms: Term) -> list[Term]:
    return [part for part in closed_parts(*terms) if is_leaf(part)]


def sequent_of(goal: Obligation) -> Sequent:
    context = goal.context
    facts = [fact for fact in context.facts if fact.name not in context.hidden and fact.reason != FOUND]
    induction = [fact.formula for fact in facts if fact.reason == HYPOTHESIS]
    given = [fact.formula for fact in facts if fact.formula not in induction and not fact.reason.startswith("`use")]
    named = {leaf.data.declaration for leaf in leaves(simplified(goal.formula), *given) if leaf.op == "global"}
    given += [statement(p.reference().data) for p in context.declaration.background if p in named]
    sequent = Sequent(context, tuple(filter(_about_data, given)), goal.formula, tuple(induction)).mapped({})
    return _solved(_opened(sequent))


def _about_data(formula: Term) -> bool:
    return not any(part.sort.holds("M", "C") for part in subterms(formula))


def _opened(sequent: Sequent) -> Sequent:
    while sequent.conclusion.op in ("forall", "=>"):
        if sequent.conclusion.op == "=>":
            premise, conclusion = sequent.conclusion.args
            sequent = sequent._replace(hypotheses=(*sequent.hypotheses, *conjuncts(premise)), conclusion=conclusion)
        else:
            sequent = sequent._replace(conclusion=_instance(sequent, sequent.conclusion))
    return sequent


def _instance(sequent: Sequent, quantified: Term) -> Term:
    x = quantified.args[0].args[0]
    others = sequent._replace(conclusion=TRUE, hypotheses=(), induction=())
    free = leaves(sequent.conclusion, *sequent.hypotheses, *sequent.induction)
    return applied(quantified.args[0], others.new_variable(x.data.name, x.sort, *free))


def _solved(sequent: Sequent) -> Sequent:
    for index, hypothesis in enumerate(sequent.hypotheses):
        if definition := _definition(hypothesis):
            others = (*sequent.hypotheses[:index], *sequent.hypotheses[index + 1 :])
            return _solved(sequent._replace(hypotheses=others).mapped(definition))
    return sequent


def witnessed(sequent: Sequent) -> list[Sequent]:
    """The cases of the first hypothesis that says `exists`, with variables for its witnesses."""
    hypothesis = next(filter(has_witness, sequent.hypotheses), None)
    others = tuple(other for other in sequent.hypotheses if other is not hypothesis)
    found = [(*others, *way) for way in ways(sequent, hypothesis)] if hypothesis else []
    return [_solved(sequent._replace(hypotheses=hypotheses)) for hypotheses in found[:_MOST_CASES]]


def ways(sequent: Sequent, formula: Term) -> Iterator[tuple[Term, ...]]:
    """The formula holds if all those of one of these do, for some values of their new variables."""
    if formula.op == "exists":
        body = _instance(sequent, formula)
        yield from ways(sequent._replace(induction=(*sequent.induction, body)), body)
    elif formula.op == "or" and has_witness(formula):
        yield from (way for choice in formula.args for way in ways(sequent, choice))
    elif inner := next(filter(has_witness, formula.args if formula.op == "and" else ()), None):
        yield from ((*(part for part in formula.args if part is not inner), *way) for way in ways(sequent, inner))
    else:
        yield conjuncts(formula)


def has_witness(formula: Term) -> bool:
    return formula.op == "exists" or (formula.op in ("and", "or") and any(map(has_witness, formula.args)))


def _definition(formula: Term) -> dict[Term, Term]:
    if formula.op != "=":
        return {}
    left, right = formula.args
    # Of two variables, run 1's stays; of two in one run, the one that defines the other.
    later = is_leaf(right) and right.data.side == RIGHT and not (is_leaf(left) and left.data.side == RIGHT)
    for pattern, value in ((left, right), (right, left))[:: -1 if later else 1]:
        found = dict(_parts(pattern, value))
        fitting = all(is_leaf(x) and part.sort.fits(x.sort) for x, part in found.items())
        if found and fitting and found.keys().isdisjoint(leaves(value)):
            return found
    return {}


def _parts(pattern: Term, value: Term) -> Iterator[tuple[Term, Term]]:
    if pattern.op == "con" and len(pattern.sort.constructors) == 1:
        for index, part in enumerate(pattern.args):
            yield from _parts(part, field(value, pattern.data, index))
    else:
        yield pattern, value


def closed(sequent: Sequent, premises: Sequence[Term], conclusion: Term, general: Iterable[Term]) -> Conjecture:
    """`forall general. premises => conclusion`. A variable that the context does not have is always general."""
    body = implies(conjoin(*premises), conclusion)
    wanted, present = set(general), leaves(body)
    chosen = [x for x in present if x in wanted or (x.op == "var" and not x.data.side)]
    taken = {part.data.name for part in subterms(body) if part.op == "var" and part not in chosen}
    taken |= {part.data.declaration.name for part in subterms(body) if part.op == "global"}
    mapping = {}
    for x in chosen:
        stem = (x.data.name if x.op == "var" else x.data.declaration.name).partition("'")[0].lstrip(
            "_0123456789"
        ) or "x"
        twin = any(y is not x and y.op == x.op and y.data[0] == x.data[0] for y in present)
        mapping[x] = var(fresh(f"{stem}{x.data.side}" if twin else stem, taken), x.sort)
        taken |= names(mapping[x])
    values = tuple(dict(sequent.named).get(x, x) for x in chosen)
    known = all(x.op != "var" or x.data.side for x in values)
    return Conjecture(forall(mapping.values(), replaced(body, mapping)), values if known else ())
