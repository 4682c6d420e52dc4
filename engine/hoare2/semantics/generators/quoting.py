"""Values as closed terms, which can be printed and given to a solver; and back, where that takes no evaluation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

from hoare2.logic.sorts import Sort
from hoare2.logic.terms import FALSE, TRUE, Term, con, equal, fun, if_, make, number, var
from hoare2.semantics.distributions import Finite, point
from hoare2.semantics.partiality import Done
from hoare2.semantics.truth import Undecided
from hoare2.semantics.values import Atom, Data, Formula, Table, Value

Sizes = Mapping[str, int]
"""How many values each abstract type has, by name, where that is not two."""


def is_abstract(sort: Sort) -> bool:
    return sort.is_variable or not (isinstance(sort.head, str) or sort.constructors)


@lru_cache(maxsize=1 << 10)
def is_data(sort: Sort) -> bool:
    return not sort.holds("->", "M", "C")


def atom(sort: Sort, index: int) -> Term:
    """An element of an abstract type is a variable, named as it is shown."""
    return var(str(sort.head).lstrip("'") + f"_{index + 1}", sort)


def atoms(sort: Sort, sizes: Sizes) -> list[Term]:
    return [atom(sort, index) for index in range(sizes.get(str(sort.head), 2))]


def signature(sort: Sort) -> tuple[list[Term], Sort]:
    """A variable for each argument of a function, and the sort of its result."""
    variables: list[Term] = []
    while sort.head == "->":
        index = len(variables)
        variables.append(var("xyz"[index % 3] + "'" * (index // 3), sort.args[0]))
        sort = sort.args[1]
    return variables, sort


def function(variables: Sequence[Term], body: Term) -> Term:
    for variable in reversed(variables):
        body = fun(variable if variable.data in body.free else var("_", variable.sort), body)
    return body


def unit(sort: Sort, value: Term) -> Term:
    return make("munit" if sort.head == "M" else "cunit", (value,), sort)


def quoted(value: Value, sort: Sort) -> Term:
    """Raises `Undecided` for compiled code, for a random choice, and for a number that lies in an interval."""
    if isinstance(value, bool):
        return TRUE if value else FALSE
    if isinstance(value, int | Fraction):
        return number(value, sort)
    if isinstance(value, Atom):
        return atom(sort, value.number)
    if isinstance(value, Data):
        return con(value.constructor, sort, *map(quoted, value.fields, value.constructor.fields_at(sort)))
    if isinstance(value, Formula):
        return value.code
    if isinstance(value, Table):
        x, body = signature(sort)[0][0], quoted(value.default, sort.args[1])
        for key, result in reversed(value.entries):
            body = if_(equal(x, quoted(key, x.sort)), quoted(result, sort.args[1]), body)
        return function([x], body)
    if isinstance(value, Done):
        return unit(sort, quoted(value.value, sort.args[0]))
    if isinstance(value, Finite) and len(value.weights) == 1:
        return unit(sort, quoted(next(iter(value.weights)), sort.args[0]))
    raise Undecided("this value has no term")


def unquoted(term: Term) -> Value:
    """Raises `Undecided` for a function that reads its argument."""
    match term:
        case Term("lit"):
            return literal(term)
        case Term("var"):
            return Atom(str(term.sort.head), int(term.data.name.rpartition("_")[2]) - 1)
        case Term("con", fields):
            return Data(term.data, tuple(map(unquoted, fields)))
        case Term("munit" | "cunit", (value,)):
            return (point if term.op == "munit" else Done)(unquoted(value))
        case Term("fun", (Term("arm", (variable, body)),)) if variable.data not in body.free:
            return Table((), unquoted(body))
    raise Undecided("this term must be evaluated")


def literal(term: Term) -> Value:
    """Whole numbers are Python's ints, which are much faster than its fractions."""
    value = term.data
    return value if isinstance(value, bool) or value.denominator != 1 else value.numerator
