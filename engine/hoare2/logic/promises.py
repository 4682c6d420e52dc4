"""What a declaration says about its own value, as a formula."""

from __future__ import annotations

from collections.abc import Sequence

from hoare2.logic.binding import given, rewrite
from hoare2.logic.declarations import claim_of
from hoare2.logic.terms import LEFT, RIGHT, Declaration, Reference, Term, conjoin, implies, make
from hoare2.logic.types import meaning


def parameters(code: Term | None) -> list[Term]:
    """The variables of the leading `fun`s."""
    found = []
    while code and code.op == "fun":
        variable, code = code.args[0].args
        found.append(variable.at(None))
    return found


def promised_arity(definition: Declaration) -> int:
    """The number of arguments after which a `def` promises something of its result."""
    count, claim, limit = 0, definition.claim, len(parameters(definition.body))
    while claim.op == "pi" and count < limit:
        count, claim = count + 1, claim.args[1].args[1]
    return count


def promise(definition: Reference, arguments: Sequence[Term], result: Term) -> Term:
    """In one run: if the arguments of a `def` meet their refinements, `result` meets its own."""

    def in_this_run(term: Term) -> Term:
        if term.op == "global" and term.data.side:
            return make("global", (), term.sort, term.data._replace(side=definition.side))
        return term

    claim, premises = claim_of(definition), []
    if definition.side:
        claim = rewrite(claim, in_this_run)
    for argument in arguments:
        premises.append(meaning(claim.args[0], argument, argument))
        claim = given(claim.args[1], argument, argument)
    return implies(conjoin(*premises), meaning(claim, result, result))


def statement(reference: Reference) -> Term:
    """A lemma or an axiom itself; of anything else but a `def`, that it has its type."""
    declaration = reference.declaration
    if declaration.is_statement:
        return claim_of(reference)
    return meaning(claim_of(reference), *(declaration.reference(reference.sorts, side) for side in (LEFT, RIGHT)))
