"""Recognising, in core terms, the shorter forms that people write."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from hoare2.logic.binding import names, rename, rewrite
from hoare2.logic.sorts import CONS, NAT, NIL, Constructor, Sort
from hoare2.logic.terms import (
    BARE,
    FALSE,
    RUNS,
    TRUE,
    Term,
    Variable,
    arm,
    con,
    conjuncts,
    if_,
    make,
    number,
    var,
)

_DIRECTION = {"<": "up", "<=": "up", ">": "down", ">=": "down"}


def spelled(term: Term) -> Term:
    """The same term, with a head that the language has a spelling for."""
    while term.op in ("real", "nat", "ghost") and term.args:
        term = term.args[0]
    match term:
        case Term("clip", (value,)):
            return make("max", (number(0, NAT), value), NAT)
        case Term("ite", (condition, then, otherwise)):
            return if_(condition, then, otherwise)
        case Term("is", (value,)):
            arms = arm(_pattern(term.data, value), TRUE), arm(var("_", value.sort), FALSE)
            return make("match", (value, *arms), term.sort)
        case Term("field", (value,)) if not (
            term.data[0].labels or (value.sort.is_tuple and len(value.sort.args) == 2)
        ):
            pattern = _pattern(term.data[0], value, term.data[1])
            return make("match", (value, arm(pattern, pattern.args[term.data[1]])), term.sort)
    return term


def _pattern(constructor: Constructor, value: Term, wanted: int = -1) -> Term:
    sorts = constructor.fields_at(value.sort)
    return con(constructor, value.sort, *(var("v" if i == wanted else f"_{i}", sort) for i, sort in enumerate(sorts)))


def is_if(term: Term) -> bool:
    return term.op == "match" and [choice.args[0].at(None) for choice in term.args[1:3]] == [TRUE, FALSE]


def elements(term: Term) -> tuple[list[Term], Term | None]:
    """The heads of `a :: b :: rest`, and the rest unless it is `[]`."""
    heads = []
    while term.data is CONS and term.op == "con":
        heads.append(term.args[0])
        term = term.args[1]
    return heads, None if term.data is NIL and term.op == "con" else term


def written_arguments(call: Term) -> list[Term]:
    """A parameter that is declared `nat` clips its argument unasked."""
    function, *arguments = call.args
    if function.op == "global":
        sort = function.data.declaration.claim.sort
        for index, argument in enumerate(arguments):
            if sort.head != "->":
                break
            if argument.op == "clip" and sort.args[0] == NAT:
                arguments[index] = argument.args[0]
            sort = sort.args[1]
    return arguments


def chains(parts: Sequence[Term]) -> list[list[Term]]:
    """Conjuncts, with `a < b` and `b <= c` in one group."""
    groups: list[list[Term]] = []
    for part in parts:
        last = groups[-1][-1] if groups else TRUE
        linked = last.op in _DIRECTION and _DIRECTION[last.op] == _DIRECTION.get(part.op)
        if linked and last.args[1] is part.args[0] and part.args[0].op != "lit":
            groups[-1].append(part)
        else:
            groups.append([part])
    return groups


def with_bare_names(assertion: Term) -> Term:
    """`x<1> > 0 && x<2> > 0` as `x > 0`. Only a whole assertion can be written so."""
    parts: list[Term] = []
    pending = list(reversed(conjuncts(assertion)))
    while pending:
        part = pending.pop()
        if pending and (both := _common_reading(part, pending[-1])):
            part = both
            pending.pop()
        parts.append(part)
    return make("and", tuple(parts), assertion.sort) if len(parts) > 1 else parts[0] if parts else TRUE


@lru_cache(maxsize=1 << 12)
def _common_reading(left: Term, right: Term) -> Term | None:
    if left is right:
        return left
    if (left.op, left.sort, len(left.args)) != (right.op, right.sort, len(right.args)) or left.op == "holds":
        return None
    if left.op in ("var", "global"):
        bare = left.data._replace(side=BARE)
        paired = (left.data.side, right.data.side) == RUNS and right.data._replace(side=BARE) == bare
        return make(left.op, (), left.sort, bare) if paired else None
    args = [both for pair in zip(left.args, right.args, strict=True) if (both := _common_reading(*pair))]
    return left.with_args(args) if left.data == right.data and len(args) == len(left.args) else None


def binder_parts(variable: Term, domain: Term) -> tuple[Term, Term | None]:
    """The `T` and `φ` of `(x :: T | φ)`."""
    if domain.op == "refine" and variable.data.name not in names(domain.args[1]):
        own, assertion = domain.args[1].args
        return domain.args[0], rename(assertion, own, variable.data.name)
    return domain, None


def with_wildcards(pattern: Term, body: Term) -> Term:
    """The pattern with `_` for each generated name that the body does not use."""
    hidden = {variable.name for variable in pattern.free if variable.name[0] == "_"}
    if not hidden:
        return pattern
    hidden -= names(body)
    return rewrite(pattern, lambda part: var("_", part.sort) if part.op == "var" and part.data.name in hidden else part)


def only_unpacks(variable: Term, body: Term) -> bool:
    """Whether `fun variable -> body` stands for `fun (a, b) -> ...`."""
    name = variable.data.name
    unpacked = name[0] == "_" and body.op == "let" and body.args[0].at(None) is variable.at(None)
    return unpacked and body.args[1].args[0].sort.is_tuple and name not in names(body.args[1])


def quantified(binders: list[tuple[Term, Term]]) -> list[tuple[list[str], str, Sort]]:
    """Variables, each with its scope, as the groups `(x y : T)`."""
    groups: list[tuple[list[str], str, Sort]] = []
    for variable, body in binders:
        name = variable.data.name
        colon = "::" if any(Variable(name, side) in body.free for side in RUNS) else ":"
        if groups and groups[-1][1:] == (colon, variable.sort) and name not in groups[-1][0]:
            groups[-1][0].append(name)
        else:
            groups.append(([name], colon, variable.sort))
    return groups
