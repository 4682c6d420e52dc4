"""Claims that verify because they say nothing. Each is a usual slip, so the warning says what to write."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from hoare2.kernel.goals import Context, Obligation
from hoare2.logic.binding import fresh, given
from hoare2.logic.terms import FALSE, LEFT, RIGHT, ZERO, Declaration, Term, conjoin, conjuncts, equal, instances, var
from hoare2.logic.types import EQUAL, RELATED, meaning, shape
from hoare2.syntax.diagnostics import InputError

Proves = Callable[[Obligation], bool]


def empty_claim(declaration: Declaration, called: bool, proves: Proves) -> InputError | None:
    """`called` says that later code uses it, for which even `same T` of equal arguments is worth stating."""
    if declaration.kind != "let" or not declaration.span.source.path.endswith(".h2"):
        return None
    reason = next(_reasons(declaration, called, proves), None)
    return InputError(declaration.span, reason) if reason else None


def _reasons(declaration: Declaration, called: bool, proves: Proves) -> Iterator[str]:
    name, context, result = f"`{declaration.name}`", Context(declaration), declaration.claim
    secrets: list[Term] = []
    public: list[Term] = []
    while result.op == "pi":
        domain, rest = result.args
        x = var(fresh(rest.args[0].data.name, context.variables), domain.sort)
        if result.data == EQUAL and any(_differences(meaning(domain, *instances(x)), x)):
            written = x.data.name
            yield (
                f"`{written}` is bound with `:`, so it is equal in both runs, though its refinement compares "
                f"`{written}<1>` with `{written}<2>`; write `({written} :: ...)` to let it differ"
            )
        (secrets if result.data == RELATED else public).append(x)
        context, result = context.bind(x, domain, result.data != RELATED), given(rest, *instances(x))

    r = var(fresh("r", context.variables), result.sort)
    outer = shape(result)
    budget = outer.op == "M" and any(index is not ZERO for index in outer.args[:2])
    drawn = var(r.data.name, outer.args[2].sort) if outer.op == "M" else r
    promise = meaning(outer.args[2] if outer.op == "M" else result, *instances(drawn))
    relational = any(_both_runs(part) for part in conjuncts(promise))
    if budget and not relational and (outer.args[1] is ZERO or not conjuncts(promise)):
        yield (
            f"the budget of {name} guards no promise, as nothing relates the two runs' results; "
            "for privacy write `M[...] (same T)`"
        )

    def shown(formula: Term) -> bool:
        return proves(Obligation(context, context.tidy(formula), declaration.span, "", "slip"))

    runs_equal = conjoin(*(equal(*instances(x)) for x in secrets))
    claims_much = budget or any(_differences(promise, drawn)) or (relational and not called and outer.op == "M")
    if not secrets or not context.facts:
        if not secrets and public and claims_much and not declaration.doubled:
            example = public[-1].data.name
            yield (
                f"nothing may differ between the two runs of {name}, so its type says nothing of a secret or a lie; "
                f"bind what may differ with `::`, as in `({example} :: ...)`"
            )
    elif shown(runs_equal):
        if shown(FALSE):
            lists = any(binding.type and shape(binding.type).op == "list" for binding in context.variables.values())
            advice = "; a list of a refined type has one length in both runs" if lists else ""
            yield f"no two inputs fit the parameters of {name}, so it verifies whatever it does{advice}"
        elif claims_much and not declaration.doubled:
            example = secrets[0].data.name
            yield (
                f"the premises of {name} make `{example}` equal in both runs, so its type compares a run with itself; "
                f"a bare `{example}` is read in both runs, so write `{example}<1>` to speak of one"
            )


def _both_runs(formula: Term) -> bool:
    return {LEFT, RIGHT} <= {variable.side for variable in formula.free}


def _differences(formula: Term, variable: Term) -> Iterator[Term]:
    """The conjuncts that compare the variable's two values, and do not merely equate them."""
    both = {x.data for x in instances(variable)}
    return (part for part in conjuncts(formula) if both <= part.free and part.op not in ("=", "holds", "forall"))
