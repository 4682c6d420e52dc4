"""Functions that a proof knows by their types alone. Each call of one becomes an unknown of its own."""

from __future__ import annotations

from itertools import combinations, product

from hoare2.encoding.normal import normalizer
from hoare2.kernel.goals import Context, Obligation
from hoare2.logic.binding import given, names, substitute
from hoare2.logic.declarations import claim_of
from hoare2.logic.terms import (
    LEFT,
    RIGHT,
    TRUE,
    Declaration,
    Term,
    Variable,
    conjoin,
    equal,
    implies,
    spine,
    subterms,
    var,
)
from hoare2.logic.types import EQUAL, GHOST, meaning, shape
from hoare2.refutation.constraints import ASSUMPTION, Case, Constraint, mapped
from hoare2.refutation.surface import plain
from hoare2.semantics.assumptions import reached
from hoare2.semantics.generators.quoting import is_data

_MOST_CALLS = 24
"""Every two calls of a function have a law, so past this many the rest stay calls, which nothing can evaluate."""


def opaque_globals(obligation: Obligation) -> frozenset[Declaration]:
    """Those of which the solvers are told no more than a type that speaks of their calls."""
    context = obligation.context
    statements = [d.claim for d in context.declaration.background if d.is_statement]
    known = {r.declaration for r in reached(*statements)} | {declaration for declaration, _ in context.unfolding}
    found = {r.declaration for r in reached(obligation.formula, *(fact.formula for fact in context.facts))}
    return frozenset(d for d in found if d is context.declaration or (d not in known and _by_its_calls(d)))


def _by_its_calls(declaration: Declaration) -> bool:
    result = declaration.claim
    while result.op == "pi":
        result = result.args[1].args[1]
    if declaration.prelude and declaration.kind == "val":  # an expectation; `log` and `exp` are always computed
        return is_data(result.sort) and declaration.claim.sort.holds("M")
    refined_function = result.op == "refine" and result.sort.head == "->"
    return declaration.kind in ("let", "relate", "val") and not declaration.transparent and not refined_function


class Abstraction:
    """`calls` gives the call that each new variable stands for."""

    def __init__(self, opaque: frozenset[Declaration], context: Context) -> None:
        self.calls: dict[Term, Term] = {}
        self._opaque, self._own = opaque, context.declaration
        # After `let g = f a`, a call of `g` is one of `f`.
        self._aliases: dict[Variable, Term] = {}
        for fact in context.facts:
            match fact.formula:
                case Term("=", (Term("var") as name, value)) if name.sort.head == "->":
                    head = spine(value := substitute(value, self._aliases))[0]
                    if head.op == "global" and head.data.declaration in opaque:
                        self._aliases.setdefault(name.data, value)
        self._results: dict[Term, Term] = {}

    def case(self, case: Case) -> Case:
        return mapped(case, self.formula)

    def formula(self, formula: Term) -> Term:
        if formula.op != "=" or formula.args[0].sort.head != "->":
            formula = substitute(formula, self._aliases)
        if not any(reference.declaration in self._opaque for reference in reached(formula)):
            return formula
        if any(self._hides_a_call(term) for term in subterms(formula)):
            formula = plain(normalizer(frozenset([self._own.name]))(formula))
        return self._replace(formula, frozenset(), {})

    def laws(self) -> list[Constraint]:
        """Equal arguments give equal results, and related arguments related ones."""
        laws = [
            implies(conjoin(*map(equal, spine(self.calls[a])[1:], spine(self.calls[b])[1:])), equal(a, b))
            for a, b in combinations(self.calls, 2)
            if spine(self.calls[a])[0] is spine(self.calls[b])[0]
        ]
        laws += [self.formula(self._typed(a, b)) for a, b in product(list(self.calls), repeat=2)]
        return [Constraint(law, ASSUMPTION) for law in laws if law is not TRUE]

    def _hides_a_call(self, term: Term) -> bool:
        inlined = term.op == "global" and term.data.declaration.kind == "def" and term.data.declaration is not self._own
        inner = reached(term) if inlined else reached(*term.args[1:]) if term.op in ("let", "match") else ()
        return any(reference.declaration in self._opaque for reference in inner)

    def _replace(self, term: Term, bound: frozenset[str], done: dict[Term, Term]) -> Term:
        if term.op == "arm":
            return term.with_args((term.args[0], self._replace(term.args[1], bound | names(term.args[0]), {})))
        if term not in done:
            call = done[term] = term.with_args([self._replace(arg, bound, done) for arg in term.args])
            head = spine(call)[0]
            opaque = head.op == "global" and head.data.declaration in self._opaque
            if opaque and is_data(call.sort) and bound.isdisjoint(names(call)):
                if call not in self._results and len(self.calls) < _MOST_CALLS:
                    self._results[call] = var(f"call {len(self.calls)}", call.sort)
                    self.calls[self._results[call]] = call
                done[term] = self._results.get(call, call)
        return done[term]

    def _typed(self, left: Term, right: Term) -> Term:
        """What the type of a function says of one call in run 1 and another in run 2."""
        (one, *lefts), (two, *rights) = spine(self.calls[left]), spine(self.calls[right])
        twins = one.data[:2] == two.data[:2] and one.data.side != RIGHT and two.data.side != LEFT
        if not twins or one.data.declaration is self._own:
            return TRUE
        type_, premises = claim_of(one.data), []
        for first, second in zip(lefts, rights, strict=True):
            type_ = shape(type_)
            if type_.data == GHOST:
                return TRUE
            premises += [meaning(type_.args[0], first, second), equal(first, second) if type_.data == EQUAL else TRUE]
            type_ = given(type_.args[1], first, second)
        return implies(conjoin(*premises), meaning(type_, left, right))


def restored(term: Term, calls: dict[Term, Term]) -> Term:
    """The term with its calls put back."""
    values = {variable.data: call for variable, call in calls.items()}
    while not term.free.isdisjoint(values):
        term = substitute(term, values)
    return term
