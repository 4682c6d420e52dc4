"""The sort of each operator, given those of its operands. The binders are in `terms.py`."""

from __future__ import annotations

from fractions import Fraction

from hoare2.logic.sorts import BOOL, ERASED, INT, NAT, REAL, Sort
from hoare2.logic.terms import Term


def well_sorted(term: Term) -> bool:
    """Above all, a term of sort `nat` cannot be negative: the solvers are told that it is not."""
    sort, data, sorts = term.sort, term.data, [arg.sort for arg in term.args]
    match term.op, sorts:
        case "lit", []:
            return _literal(data, sort)
        case "global", []:
            complete = len(data.sorts) == len(data.declaration.variables)
            storable = not any(instance.holds("C") for instance in data.sorts)
            return complete and storable and term.at(None) is data.declaration.reference(data.sorts, data.side)
        case "con", _:
            return data in sort.constructors and _fit(sorts, data.fields_at(sort))
        case "field", [whole]:
            return whole.constructors == [data[0]] and data[0].fields_at(whole)[data[1]].fits(sort)
        case "app", [function, _, *_]:
            for argument in sorts[1:]:
                if function.head != "->" or not argument.fits(function.args[0]):
                    return False
                function = function.args[1]
            return function.fits(sort)
        case "munit" | "cunit", [value]:
            return sort.head == term.op[0].upper() and value.fits(sort.args[0])
        case "ghost", [] | [_]:
            return sort.head is ERASED and all(value.fits(sort.args[0]) for value in sorts)
        case "as", [value, type_]:
            return value.fits(type_) and type_ == sort
        case "have" | "assume", [formula, body]:
            return formula == BOOL and body.fits(sort)
        case "holds", [type_, left, right]:
            return sort == BOOL and left.fits(type_) and right.fits(type_)
        case "nat" | "clip" | "real", [value]:
            return value.fits(INT) and sort == (REAL if term.op == "real" else NAT)
        case "=", [left, right]:
            return sort == BOOL and (left.fits(right) or right.fits(left))
        case "<" | "<=" | ">" | ">=", [_, _]:
            return sort == BOOL and (_all(sorts, INT) or _all(sorts, REAL))
        case ("not", [_]) | ("=>", [_, _]) | ("and" | "or", [_, _, *_]):
            return _all([sort, *sorts], BOOL)
        case "^", [base, exponent]:
            return sort in (NAT, INT, REAL) and base.fits(sort) and exponent == NAT
        case ("+" | "*" | "min" | "max", [_, _]) | ("abs", [_]):
            return sort in (NAT, INT, REAL) and _all(sorts, sort)
        case ("-", [_, _]) | ("neg", [_]):
            return sort in (INT, REAL) and _all(sorts, sort)
        case "div" | "mod", [_, _]:
            return sort in (NAT, INT) and _all(sorts, sort)
        case "/", [_, _]:
            return _all([sort, *sorts], REAL)
    return False


def _literal(value: object, sort: Sort) -> bool:
    if not isinstance(value, Fraction):
        return isinstance(value, bool) and sort == BOOL
    return sort == REAL or (value.denominator == 1 and (sort == INT or (sort == NAT and value >= 0)))


def _all(sorts: list[Sort], wanted: Sort) -> bool:
    return all(sort.fits(wanted) for sort in sorts)


def _fit(sorts: list[Sort], wanted: tuple[Sort, ...]) -> bool:
    return len(sorts) == len(wanted) and all(map(Sort.fits, sorts, wanted))
