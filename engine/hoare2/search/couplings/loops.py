"""A loop whose own type says nothing of two runs, and how its parameters may be related."""

from __future__ import annotations

from itertools import takewhile
from typing import NamedTuple

from hoare2.kernel.goals import Typing
from hoare2.kernel.monadic import as_bind
from hoare2.logic.binding import fresh, given, names, substitute
from hoare2.logic.declarations import claim_of, code_of
from hoare2.logic.promises import parameters
from hoare2.logic.sorts import ERASED, LIST, NUMBERS
from hoare2.logic.terms import (
    LEFT,
    TRUE,
    Term,
    app,
    at_most,
    conjoin,
    equal,
    instances,
    spine,
    subterms,
    var,
)
from hoare2.logic.types import EQUAL, GHOST, RELATED, Type, is_simple, list_type, meaning, pi, refine, shape, simple
from hoare2.search.couplings.growth import direction
from hoare2.search.couplings.programs import spelled_out
from hoare2.search.effort import Effort
from hoare2.search.phrases import difference, prelude_call, separation
from hoare2.search.recursions import DRIVES, STILL, roles
from hoare2.search.synthesis import Synthesis


class Parameter(NamedTuple):
    """One that the new type binds, with the arguments of the call at hand."""

    variable: Term
    role: str
    code: tuple[Term, Term]
    values: tuple[Term, Term]
    equal: bool
    """Whether the arguments are equal, and the loop keeps them so."""
    disturbed: bool
    """Whether the loop adds something to it that differs between the runs."""


class Loop:
    """A call of a recursive function that draws, in both runs. Its first, unchanging arguments stay as they are."""

    def __init__(self, goal: Typing, effort: Effort) -> None:
        self.goal, self.context, self.effort = goal, goal.context, effort
        (self.head, *lefts), (_, *rights) = (spine(as_bind(program).args[0]) for program in (goal.left, goal.right))
        self.function = self.head.data.declaration
        self.fixed = len(list(takewhile(STILL.__eq__, roles(self.function))))
        code = code_of(self.head.data, LEFT) or self.head
        variables: list[Term] = []
        for own in parameters(code)[self.fixed :]:
            name = fresh(own.data.name.lstrip("_0123456789") or "x", {*self.context.variables, *names(*variables)})
            variables.append(var(name, own.sort))
        self.body = spelled_out(app(code, *lefts[: self.fixed], *variables))
        whole = (spine(term) for term in subterms(self.body) if term.op == "app" and len(term.args) == len(lefts) + 1)
        self.calls = [call[1 + self.fixed :] for call in whole if call[0] is self.head.at(None)]
        self._claim = claim_of(self.head.data)
        for pair in zip(lefts[: self.fixed], rights, strict=False):
            values = [p.args[0] if p.op == "ghost" and p.args else p for p in pair]
            self._claim = given(shape(self._claim).args[1], *self.context.values(*values))
        arguments = list(zip(lefts, rights, strict=True))[self.fixed :]
        self.parameters = self._classified(variables, arguments)

    def _classified(self, variables: list[Term], arguments: list[tuple[Term, Term]]) -> list[Parameter]:
        found = []
        for x, role, code in zip(variables, roles(self.function)[self.fixed :], arguments, strict=True):
            values = self.context.values(*code)
            found.append(Parameter(x, role, code, values, self.effort.shows(self.context, equal(*values)), False))
        secret = {name for name in self.context.variables if name not in self.context.equal}
        secret |= names(*(p.variable for p in found if not p.equal))
        drawn = {name for t in subterms(self.body) if t.op == "mlet" for name in names(t.args[1].args[0])}
        for _ in range(2):
            blocks = (t for t in subterms(self.body) if t.op == "match" and secret & names(t.args[0]))
            secret |= {name for block in blocks for case in block.args[1:] for name in names(case.args[0])}
        for index, parameter in enumerate(found):
            updates = [names(call[index]) - names(parameter.variable) for call in self.calls]
            if parameter.role != DRIVES and any(secret & used and not drawn & used for used in updates):
                found[index] = parameter._replace(equal=False, disturbed=True)
        return found

    def typed(self, result: Type, domains: dict[Term, Type], invariant: Term = TRUE) -> Type:
        """The function type with this result. Parameters keep their refinements, and the last gets the invariant."""
        binders, claim = [], self._claim
        for parameter in self.parameters:
            x, claim = parameter.variable, shape(claim)
            declared, claim = claim.args[0], given(claim.args[1], *instances(x))
            domain = domains.get(x) or self._domain(parameter)
            if (written := meaning(declared, *instances(x))) is not TRUE and not declared.sort.holds("->", "M"):
                domain = refine(x, domain, written)
            if parameter is self.parameters[-1] and invariant is not TRUE:
                domain = refine(x, domain, invariant)
            ghost = parameter.code[0].sort.head is ERASED
            binders.append((x, domain, GHOST if ghost else EQUAL if parameter.equal and x not in domains else RELATED))
        for x, domain, mode in reversed(binders):
            result = pi(x, domain, result, mode)
        return result

    def _domain(self, parameter: Parameter) -> Type:
        """As related as its argument is, as far as the loop can keep that."""
        x, (one, two), known = parameter.variable, instances(parameter.variable), self._type(parameter)
        if parameter.code[0].sort.head is ERASED:
            return simple(x.sort)
        if parameter.role == STILL:
            pinned = conjoin(*map(equal, (one, two), parameter.values))
            return refine(x, known if known and x.sort.holds("->", "M") else simple(x.sort), pinned)
        if known and shape(known).op == "list":
            return shape(known)
        if x.sort.head is LIST and not parameter.equal:
            return (
                refine(x, simple(x.sort), equal(self.length(one), self.length(two)))
                if parameter.role == DRIVES
                else simple(x.sort)
            )
        if x.sort in NUMBERS and not parameter.equal and not parameter.disturbed:
            apart = difference(*reversed(parameter.values))
            return refine(x, simple(x.sort), equal(difference(two, one), apart))
        return refine(x, simple(x.sort), kept) if (kept := self._kept(parameter)) is not TRUE else simple(x.sort)

    def has_element_type(self, parameter: Parameter) -> bool:
        """Whether the argument's type says how its elements are related."""
        known = self._type(parameter)
        return bool(known and shape(known).op == "list" and not is_simple(known))

    def _kept(self, parameter: Parameter) -> Term:
        """What the context says of a list by a predicate of one list, which may hold of its tails too."""
        value, (one, _) = parameter.values[0], instances(parameter.variable)
        facts = [f.formula for f in self.context.facts] if value.op == "var" and value.sort.head is LIST else []
        own = [f for f in facts if f.op == "app" and f.free == value.free and parameter.equal]
        return conjoin(*(substitute(fact, {value.data: one}) for fact in own))

    def _type(self, parameter: Parameter) -> Type | None:
        """That of the argument. A `fun` that draws gets one for equal arguments."""
        left, right = parameter.code
        if left.op != "fun" or left is not right:
            return Synthesis(self.goal, lambda _: False).declared(self.context, left, right)
        context, variables, body = self.context, list[Term](), spelled_out(left)
        while body.op == "fun":
            variables.append(var(fresh("y", context.variables), body.args[0].args[0].sort))
            context, body = context.bind(variables[-1], equal=True), spelled_out(app(body, variables[-1]))
        type_ = Synthesis(self.goal, lambda _: True).draw(context, body, body) if body.sort.head == "M" else None
        for x in reversed(variables):
            type_ = type_ and pi(x, simple(x.sort), type_, EQUAL)
        return type_

    def prelude(self, name: str, *arguments: Term) -> Term:
        return prelude_call(self.context, name, *arguments)

    def length(self, value: Term) -> Term:
        return self.prelude("length", value)

    def near(self, parameter: Parameter, distance: Term) -> Type:
        """Lists whose elements are at most so far apart, and move as the table grows if that is known."""
        q = var(fresh("q", names(distance)), parameter.variable.sort.args[0])
        gap = separation(*instances(q))
        ordered = at_most(*instances(q)[::way]) if (way := direction(self.context)) else TRUE
        length = self.context.declaration.library("length").data.declaration
        return list_type(refine(q, simple(q.sort), conjoin(at_most(gap, distance), ordered)), length)
