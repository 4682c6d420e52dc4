"""What a recursive function does with each of its parameters."""

from __future__ import annotations

from functools import lru_cache

from hoare2.kernel.goals import Obligation
from hoare2.logic.binding import project
from hoare2.logic.promises import parameters
from hoare2.logic.sorts import BOOL, ERASED, NAT, Sort
from hoare2.logic.terms import BARE, Declaration, Term, conjuncts, spine, subterms

STILL, DRIVES, GATHERS = "still", "drives", "gathers"
"""A parameter is passed on as it is; or the recursion takes it apart or counts it; or it is an accumulator."""


@lru_cache(maxsize=1 << 9)
def own_calls(function: Declaration) -> tuple[tuple[Term, ...], ...]:
    """The arguments of each whole recursive call."""
    assert function.body
    arity = len(parameters(function.body))
    calls = (spine(term) for term in subterms(project(function.body, BARE)) if term.op == "app")
    own = (call for call in calls if call[0].op == "global" and call[0].data.declaration is function)
    return tuple(call[1 : arity + 1] for call in own if len(call) > arity)


@lru_cache(maxsize=1 << 9)
def roles(function: Declaration) -> tuple[str, ...]:
    assert function.body
    blocks = (term for term in subterms(project(function.body, BARE)) if term.op == "match")
    subjects = [block.args[0] for block in blocks]
    matched = {part for subject in subjects for part in (subject.args if subject.op == "con" else (subject,))}
    counted = function.measure and {part.at(None) for part in subterms(_innermost(function.measure))}

    def role(index: int, x: Term) -> str:
        if all(call[index] is x or call[index].sort.head is ERASED for call in own_calls(function)):
            return STILL
        passed_down = any(call[index] in matched for call in own_calls(function)) and x.sort.is_tuple
        taken_apart = x in matched and x.sort != BOOL and not passed_down
        return DRIVES if taken_apart or x in (counted or ()) or _counts_down(function, index, x) else GATHERS

    return tuple(role(index, x) for index, x in enumerate(parameters(function.body)))


def _counts_down(function: Declaration, index: int, x: Term) -> bool:
    return x.sort == NAT and any(call[index].op == "clip" for call in own_calls(function))


def _innermost(function: Term) -> Term:
    while function.op == "fun":
        function = function.args[0].args[1]
    return function


def known_by_body(function: Declaration) -> bool:
    return bool(function.body) and (function.kind == "def" or function.transparent)


def recursive_call(term: Term) -> Declaration | None:
    """The function, if the term is a whole call of one that the solvers know by its recursive body."""
    head = term.args[0] if term.op == "app" else None
    function: Declaration | None = head.data.declaration if head and head.op == "global" else None
    whole = function and function.recursion and len(term.args) == 1 + len(parameters(function.body))
    return function if function and whole and known_by_body(function) else None


@lru_cache(maxsize=1 << 9)
def reaches_recursion(function: Declaration) -> bool:
    return known_by_body(function) and (bool(function.recursion) or any(map(reaches_recursion, function.uses)))


@lru_cache(maxsize=1 << 9)
def inductive(sort: Sort) -> bool:
    """Whether it is a datatype that holds itself."""
    return bool(sort.constructors) and any(f.holds(sort.head) for c in sort.constructors for f in c.fields)


def needs_induction(goal: Obligation) -> bool:
    """Whether an induction could help."""
    if any(part.op == "holds" and part.args[0].sort.holds("M") for part in conjuncts(goal.formula)):
        return False  # the logic knows nothing of how a lifting composes
    terms = list(subterms(goal.formula, *(fact.formula for fact in goal.context.facts)))
    return any(term.op == "global" and reaches_recursion(term.data.declaration) for term in terms)
