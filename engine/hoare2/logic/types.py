"""Relational types: sets of pairs of values. A type is a term whose `sort` is its erasure.

| op | args | data | the pairs that it relates |
| --- | --- | --- | --- |
| simple | | | any two values of a sort that holds no `C` |
| refine | type, arm | | `{x :: T | φ}` |
| pi | type, arm | RELATED, EQUAL, GHOST | `Pi (x :: T). U`, `Pi (x : T). U`, `Pi (ghost x : T). U` |
| M | ε or ρ, δ, type | the kind of grade | distributions: see `grades.py` |
| C | type | | two divergences, or two related results |
| product | types... | | tuples, part by part |
| list | type | the prelude's `length` | lists of one length, element by element |

Assertions and indices in a type are terms of the logic: its variables occur as `x<1>` and `x<2>`.
"""

from __future__ import annotations

from functools import lru_cache
from typing import TypeAlias

from hoare2.logic.binding import avoiding, fresh, given, names
from hoare2.logic.grades import Grade
from hoare2.logic.sorts import BOOL, ERASED, Sort, arrow, ghost_of, list_of, tuple_of
from hoare2.logic.terms import (
    TRUE,
    ZERO,
    Declaration,
    Term,
    app,
    arm,
    conjoin,
    equal,
    field,
    forall,
    if_,
    implies,
    instances,
    make,
    var,
)

Type: TypeAlias = Term
TYPES = ("simple", "refine", "pi", "M", "C", "product", "list")
RELATED, EQUAL, GHOST = "related", "equal", "ghost"


def refine(variable: Term, base: Type, assertion: Term) -> Type:
    return make("refine", (base, arm(variable, assertion)), base.sort)


def pi(variable: Term, domain: Type, result: Type, binder: str = RELATED) -> Type:
    argument = ghost_of(domain.sort) if binder == GHOST else domain.sort
    return make("pi", (domain, arm(variable, result)), arrow(argument, result.sort), binder)


def distribution(grade: Grade, inner: Type) -> Type:
    return make("M", (grade.amount, grade.delta, inner), Sort("M", (inner.sort,)), grade.kind)


def graded(type_: Type) -> tuple[Grade, Type]:
    """The grade of a type of distributions, and the type of their outcomes. Outer refinements are left out."""
    type_ = shape(type_)
    return Grade(type_.args[0], type_.args[1], type_.data), type_.args[2]


def same(sort: Sort) -> Type:
    x = var("x", sort)
    return refine(x, simple(sort), equal(*instances(x)))


def computation(inner: Type) -> Type:
    return make("C", (inner,), Sort("C", (inner.sort,)))


def product(*parts: Type) -> Type:
    return make("product", parts, tuple_of(*(part.sort for part in parts)))


def list_type(element: Type, length: Declaration) -> Type:
    sort = list_of(element.sort)
    return simple(sort) if is_simple(element) else make("list", (element,), sort, length)


def simple(sort: Sort) -> Type:
    """A sort read as a type. With a `C` in it, that is still a promise."""
    return _structure(sort) if sort.holds("C") else make("simple", (), sort)


def _structure(sort: Sort) -> Type:
    parts = [simple(arg.unerased) for arg in sort.args]
    if sort.head == "->":
        return pi(var("x", parts[0].sort), parts[0], parts[1], GHOST if sort.args[0].head is ERASED else RELATED)
    if sort.head == "M":
        return distribution(Grade(), parts[0])
    if sort.head == "C":
        return computation(parts[0])
    return product(*parts) if sort.is_tuple and parts else make("simple", (), sort)


def shape(type_: Type) -> Type:
    """The type without its outer refinements, and with its outer structure spelled out."""
    while type_.op == "refine":
        type_ = type_.args[0]
    return _structure(type_.sort) if type_.op == "simple" else type_


@lru_cache(maxsize=1 << 12)
def is_simple(type_: Type) -> bool:
    """Whether the type is written without any promise, and so relates all values of its sort."""
    match type_:
        case Term("pi", (domain, Term("arm", (_, result)))):
            return is_simple(domain) and is_simple(result)
        case Term("M"):
            grade, inner = graded(type_)
            return grade == Grade() and is_simple(inner)
        case Term("product", parts):
            return all(is_simple(part) for part in parts)
    return type_.op == "simple"


def erased_ghost(sort: Sort) -> Term:
    return make("ghost", (), ghost_of(sort))


def meaning(type_: Type, left: Term, right: Term) -> Term:
    """The formula which says that two values are related by a type; Fun-Sub is its `pi` case.

    It is exact, so it may be assumed as well as proved. Nothing is dropped where the logic has
    no words, at `M`, `C` and lists: those parts stay, as `holds` atoms.
    """
    if is_simple(type_):
        return TRUE
    match type_:
        case Term("refine", (base, assertion)):
            return conjoin(meaning(base, left, right), given(assertion, left, right))
        case Term("product", parts):
            pair = type_.sort.constructors[0]
            return conjoin(*(meaning(t, field(left, pair, i), field(right, pair, i)) for i, t in enumerate(parts)))
        case Term("pi", (domain, result)):
            taken, name = names(type_, left, right), result.args[0].data.name
            one = two = var(fresh(name, taken), domain.sort)
            if type_.data == RELATED:
                two = var(fresh(name, taken | names(one)), domain.sort)
            passed = (erased_ghost(domain.sort),) * 2 if type_.data == GHOST else (one, two)
            after = meaning(given(result, one, two), app(left, passed[0]), app(right, passed[1]))
            return forall(dict.fromkeys((one, two)), implies(meaning(domain, one, two), after))
    return make("holds", (type_, left, right), BOOL)


def guarded(type_: Type, condition: Term) -> Type:
    """The type where the condition holds; elsewhere it relates all values. It holds no `C`."""
    if condition is TRUE or is_simple(type_):
        return type_
    match type_:
        case Term("refine", (base, assertion)):
            variable, formula = avoiding(assertion, names(condition)).args
            return refine(variable, guarded(base, condition), implies(condition, formula))
        case Term("pi", (domain, result)):
            variable, rest = avoiding(result, names(condition)).args
            return pi(variable, domain, guarded(rest, condition), type_.data)
        case Term("M"):
            grade, inner = graded(type_)
            return distribution(grade.mapped(lambda index: if_(condition, index, ZERO)), guarded(inner, condition))
        case Term("product", parts):
            return product(*(guarded(part, condition) for part in parts))
    variable = var(fresh("l", names(type_, condition)), type_.sort)
    return refine(variable, simple(type_.sort), implies(condition, meaning(type_, *instances(variable))))


def converse(type_: Type) -> Type:
    """The type that relates `b` to `a` where this one relates `a` to `b`. Its free variables keep their runs."""
    match type_:
        case Term("refine" | "pi", (first, Term("arm", (variable, rest)) as binder)):
            rest = given(binder, *reversed(instances(variable)))
            return type_.with_args((converse(first), arm(variable, converse(rest) if type_.op == "pi" else rest)))
        case Term("M"):
            grade, inner = graded(type_)
            return distribution(grade.turned(), converse(inner))
    return type_.with_args(map(converse, type_.args))
