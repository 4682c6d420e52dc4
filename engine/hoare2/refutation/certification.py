"""Formulas that evaluation cannot decide, such as `forall (x : real). …` of a given function, go to a solver."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from hoare2.encoding.normal import Normalizer
from hoare2.encoding.operators import disjoin, factored, same, summands
from hoare2.encoding.smtlib import Script
from hoare2.encoding.theory import Theory
from hoare2.logic.sorts import BOOL
from hoare2.logic.terms import FALSE, TRUE, ZERO, Declaration, Reference, Term, at_most, conjoin, negate, number
from hoare2.logic.types import meaning
from hoare2.refutation.inquiry import BITS, Ask, Inquiry
from hoare2.semantics.generators.quoting import Sizes, atoms, is_abstract
from hoare2.semantics.reals import bounded
from hoare2.solvers import Request


class Fixed(Normalizer):
    """Normal forms in which params and vals have these values, `bodies` are seen, and simple liftings are read.

    With values in it a normal form is an evaluation, so it has the same limits, and raises `Exhausted`.
    """

    def __init__(self, values: Mapping[Reference, Term], bodies: Sequence[Declaration], inquiry: Inquiry) -> None:
        super().__init__()
        self._values, self._bodies, self._inquiry = values, bodies, inquiry

    def __call__(self, term: Term) -> Term:
        term = super().__call__(term)
        for summand in summands(term):
            bounded(factored(summand)[0], BITS)
        if term.op != "holds" or not term.args[1].op == term.args[2].op in ("munit", "cunit"):
            return term
        (*indices, inner), left, right = term.args[0].args, term.args[1].args[0], term.args[2].args[0]
        related = disjoin(meaning(inner, left, right), *(at_most(number(1), delta) for delta in indices[1:]))
        return self(conjoin(*(at_most(ZERO, index) for index in indices), related))

    def inlines(self, declaration: Declaration) -> bool:
        return (declaration in self._bodies and not declaration.recursion) or super().inlines(declaration)

    def call(self, head: Term, arguments: Sequence[Term]) -> Term:
        self._inquiry.keep_time()
        value = self._values.get(head.data)
        return self.apply(value, arguments) if value else super().call(head, arguments)


def certain(theory: Theory, formula: Term, sizes: Sizes, ask: Ask) -> bool:
    """Whether a normal formula is proved, where each abstract type has just its atoms."""
    if formula is TRUE or formula is FALSE:
        return formula is TRUE
    theory.add(negate(formula))
    theory.close()
    theory.instantiate()
    theory.quantify()
    formulas = list(theory.assertions)
    elements = [term for term in theory.atoms if is_abstract(term.sort)]
    formulas += [disjoin(*(same(term, each) for each in atoms(term.sort, sizes))) for term in elements]
    for each in (atoms(sort, sizes) for sort in dict.fromkeys(term.sort for term in elements)):
        formulas += [negate(same(one, other)) for index, one in enumerate(each) for other in each[:index]]
    return ask(Request(Script(formulas).text)).result == "unsat"


def without_liftings(formula: Term) -> Term:
    """A normal formula with `true` for each lifting that it asserts."""
    if formula.op == "holds":
        return formula if formula.args[0].op == "list" else TRUE
    if formula.sort != BOOL or formula.op not in ("and", "or", "=>", "ite", "forall", "arm"):
        return formula
    kept = int(formula.op in ("=>", "ite", "arm"))
    return formula.with_args([*formula.args[:kept], *map(without_liftings, formula.args[kept:])])
