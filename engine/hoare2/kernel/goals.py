"""Contexts and the three kinds of goal. All are immutable values."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from hoare2.logic.binding import names, project, substitute
from hoare2.logic.grades import Grade
from hoare2.logic.promises import parameters
from hoare2.logic.sorts import Sort
from hoare2.logic.terms import LEFT, RIGHT, TRUE, Declaration, Term, conjuncts, instances, mentioned, subterms
from hoare2.logic.types import Type, meaning
from hoare2.syntax.source import Span


class Binding(NamedTuple):
    """A variable, with a value in each run. `type` is None if nothing relates the two."""

    variable: Term
    type: Type | None


class Fact(NamedTuple):
    name: str
    formula: Term
    reason: str


class Draw(NamedTuple):
    """A line of the privacy ledger. What is `left` is shown not negative. A coupling has a `shift`, in its `case`."""

    pattern: Term
    span: Span
    budget: Grade
    cost: Grade
    left: Grade
    shift: Term | None = None
    case: Term = TRUE


class Recursion(NamedTuple):
    """The function that is being proved by induction: `name` has `type` at its recursive calls, and nowhere else.

    `code` is its program in each run. `own` are its parameters, as far as Abs has taken them.
    """

    name: Term
    type: Type
    code: tuple[Term, Term]
    own: tuple[Term, ...] = ()

    @property
    def opened(self) -> bool:
        return len(self.own) == len(parameters(self.code[0]))


class Context(NamedTuple):
    """`G`, in the proof of one declaration. A name in `equal` is always written in run 1."""

    declaration: Declaration
    variables: Mapping[str, Binding] = MappingProxyType({})
    equal: frozenset[str] = frozenset()
    facts: tuple[Fact, ...] = ()
    hidden: frozenset[str] = frozenset()
    unfolding: tuple[tuple[Declaration, int], ...] = ()
    ledger: tuple[Draw, ...] = ()
    recursion: Recursion | None = None
    hypotheses: frozenset[str] = frozenset()
    """The names that Retype is proving by induction, here or further out."""

    def recurs(self, code: Term) -> bool:
        """Whether it may hold a recursive call. No rule may move one out of the branch that makes it smaller."""
        return self.declaration in mentioned(code) or not self.hypotheses.isdisjoint(names(code))

    @property
    def sorts(self) -> dict[str, Sort]:
        return {name: binding.variable.sort for name, binding in self.variables.items()}

    def knows(self, term: Term) -> bool:
        """Whether a term from under a binder can stand here: a namesake that was bound may have another sort."""
        sorts, free = self.sorts, (part for part in subterms(term) if part.op == "var" and part.data in term.free)
        return all(sorts.get(variable.data.name) == variable.sort for variable in free)

    def tidy(self, term: Term) -> Term:
        """The same term, with one spelling for each variable that is equal in both runs."""
        twins = [v for v in term.free if v.side == RIGHT and v.name in self.equal]
        return substitute(term, {v: instances(self.variables[v.name].variable)[0] for v in twins}) if twins else term

    def values(self, left: Term, right: Term) -> tuple[Term, Term]:
        """Two programs as terms of the logic."""
        return project(left, LEFT), self.tidy(project(right, RIGHT))

    def assume(self, formula: Term, reason: str) -> Context:
        facts, known = self.facts, {fact.formula for fact in self.facts}
        for part in parts(self.tidy(formula)):
            if part not in known:
                known.add(part)
                facts += (Fact(f"h{len(facts) + 1}", part, reason),)
        return self._replace(facts=facts)

    def bind(self, variable: Term, type_: Type | None = None, equal: bool = False) -> Context:
        name = variable.data.name
        assert name not in self.variables
        left, right = instances(variable)
        fact = TRUE if type_ is None else meaning(type_, left, right)
        context = self._replace(variables={**self.variables, name: Binding(variable.at(None), type_)})
        if equal or equates(fact, left, right):
            context = context._replace(equal=self.equal | {name})
        return context.assume(fact, f"the type of {name}")


def parts(formula: Term) -> Iterator[Term]:
    """The conjuncts of a formula, but for those that hold by reflexivity."""
    for part in conjuncts(formula):
        if part.op not in ("=", "<=", ">=") or part.args[0] is not part.args[1]:
            yield part


def equates(formula: Term, left: Term, right: Term) -> bool:
    """Whether a conjunct of the formula says that the two terms are equal."""

    def pairs(one: Term, two: Term) -> bool:
        if one.op == two.op == "con" and one.data is two.data:
            return any(map(pairs, one.args, two.args))
        return {one, two} == {left, right}

    return any(part.op == "=" and pairs(*part.args) for part in conjuncts(formula))


class Typing(NamedTuple):
    """`G ⊢ left ~ right :: type`. `role` says what is typed, and `label` which premise this is."""

    context: Context
    left: Term
    right: Term
    type: Type
    span: Span
    role: str
    label: str = ""


class Subtyping(NamedTuple):
    """`G ⊢ lower ≤ upper`, as far as two values go that `G` shows to be in `lower`."""

    context: Context
    lower: Type
    upper: Type
    left: Term
    right: Term
    span: Span
    role: str
    label: str = ""


class Obligation(NamedTuple):
    """`G ⊨ formula`. `why` is a sentence for the user; `label` names its kind."""

    context: Context
    formula: Term
    span: Span
    why: str
    label: str


Goal: TypeAlias = Typing | Subtyping | Obligation
ASSUMED, SPLIT = "assumed", "`split`"
FOUND, HYPOTHESIS = "a lemma", "the induction hypothesis"
SAME_BRANCH = "both runs, one branch"
