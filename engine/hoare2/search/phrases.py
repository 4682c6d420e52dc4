"""The terms that guesses are built from: how far apart two numbers are, and calls of the prelude."""

from __future__ import annotations

from hoare2.kernel.goals import Context
from hoare2.logic.sorts import REAL, Sort
from hoare2.logic.terms import Term, app, as_real, make, minus


def difference(one: Term, other: Term) -> Term:
    return minus(as_real(one), as_real(other))


def separation(one: Term, other: Term) -> Term:
    return make("abs", (difference(one, other),), REAL)


def prelude_call(context: Context, name: str, *arguments: Term) -> Term:
    """A call of one of the prelude's functions, at the instance that the arguments ask for."""
    function, instance = context.declaration.library(name).data.declaration, dict[str, Sort]()
    sort = function.claim.sort
    for argument in arguments:
        sort.args[0].match(argument.sort, instance)
        sort = sort.args[1]
    return app(function.reference(tuple(instance[name] for name in function.variables)), *arguments)
