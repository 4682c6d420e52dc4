"""Evaluation cannot tell that `fun x -> x` is 1-Lipschitz, or that it meets an axiom. A solver can."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from hoare2.kernel.derivation import Attempt
from hoare2.kernel.goals import Context, Obligation
from hoare2.logic.binding import rewrite, substitute
from hoare2.logic.terms import Declaration, Reference, Term, Variable, subterms
from hoare2.semantics.generators.quoting import quoted
from hoare2.semantics.truth import Undecided
from hoare2.semantics.values import Value
from hoare2.syntax.source import Span

Attempter = Callable[..., Attempt]
"""`Prover.attempt`."""

_MOST_QUESTIONS = 80


class Certifier:
    def __init__(self, attempt: Attempter | None, span: Span) -> None:
        self._attempt = attempt
        # Nothing is in scope before it, or an axiom would vouch for itself.
        self._asking = Declaration("lemma", "input", span)
        self._answers: dict[Term, bool] = {}

    def proves(self, formula: Term, values: Mapping[Variable, Value], globals_: Mapping[Reference, Value]) -> bool:
        """Whether the formula is proved of these values."""
        if not self._attempt:
            return False

        def known(term: Term) -> Term:
            return quoted(globals_[term.data], term.sort) if term.op == "global" and term.data in globals_ else term

        variables = [term for term in subterms(formula) if term.op == "var" and term.data in formula.free]
        try:
            formula = substitute(formula, {x.data: quoted(values[x.data], x.sort) for x in variables})
            formula = rewrite(formula, known)
        except Undecided:
            return False
        if formula not in self._answers and not formula.free and len(self._answers) < _MOST_QUESTIONS:
            why = "an input must have its type"
            goal = Obligation(Context(self._asking), formula, self._asking.span, why, "refinement")
            self._answers[formula] = self._attempt(goal, lambda _: False, probe=True).result == "proved"
        return self._answers.get(formula, False)
