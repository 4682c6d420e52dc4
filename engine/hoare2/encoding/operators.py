"""Operators that simplify as they build. Each gives a term with the very value of the one asked for.

Normal forms have three ops of their own: `ite`, `is` (data: a constructor), and `+` of any number
of terms. A term of sort `nat` is never negative, even in a branch that is not taken.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

from hoare2.encoding.allowance import MOST_BITS, Overwork
from hoare2.logic.sorts import BOOL, INT, NAT, REAL, Constructor, Sort
from hoare2.logic.terms import FALSE, TRUE, Term, conjoin, implies, make, negate, number

_ONE = Fraction(1)
_LARGEST_PRODUCT = 8
_LARGEST_POWER_BITS = 1 << 12
NOUGHT = number(0, NAT)


def truth(value: object) -> Term:
    return TRUE if value else FALSE


def numeral(value: Fraction | int, sort: Sort) -> Term:
    """One spelling for each number: an integer is a `nat` when it can be."""
    return number(value, sort if sort == REAL else INT if value < 0 else NAT)


def _signed(sort: Sort) -> Sort:
    """The sort of a term that is made up here: a part of a `nat` need not be one."""
    return INT if sort == NAT else sort


def disjoin(*formulas: Term) -> Term:
    parts = dict.fromkeys(p for f in formulas for p in (f.args if f.op == "or" else (f,)) if p is not FALSE)
    if TRUE in parts:
        return TRUE
    return make("or", tuple(parts), BOOL) if len(parts) > 1 else next(iter(parts), FALSE)


def ite(condition: Term, then: Term, otherwise: Term, sort: Sort) -> Term:
    if then.op == "ite" and then.args[0] is condition:
        then = then.args[1]
    if otherwise.op == "ite" and otherwise.args[0] is condition:
        otherwise = otherwise.args[2]
    if condition is TRUE or then is otherwise:
        return then
    if condition is FALSE:
        return otherwise
    if then is TRUE or then is FALSE:
        return disjoin(condition, otherwise) if then is TRUE else conjoin(negate(condition), otherwise)
    if otherwise is TRUE or otherwise is FALSE:
        return implies(condition, then) if otherwise is TRUE else conjoin(condition, then)
    return make("ite", (condition, then, otherwise), sort)


@lru_cache(maxsize=1 << 12)
def built_by(value: Term, constructor: Constructor) -> Term:
    if value.op == "con":
        return truth(value.data is constructor)
    if len(value.sort.constructors) == 1:
        return TRUE
    if value.op == "ite":
        condition, then, otherwise = value.args
        return ite(condition, built_by(then, constructor), built_by(otherwise, constructor), BOOL)
    return make("is", (value,), BOOL, constructor)


@lru_cache(maxsize=1 << 12)
def part(value: Term, constructor: Constructor, index: int) -> Term:
    """A field, to be used only where the value is known to be built by the constructor."""
    if value.op == "con" and value.data is constructor:
        return value.args[index]
    sort = constructor.fields_at(value.sort)[index]
    if value.op == "ite":
        possible = [part(v, constructor, index) for v in value.args[1:] if built_by(v, constructor) is not FALSE]
        if possible:
            return ite(value.args[0], possible[0], possible[-1], sort)
    return make("field", (value,), sort, (constructor, index))


def same(left: Term, right: Term) -> Term:
    if left is right:
        return TRUE
    if left.op == right.op == "lit":
        return truth(left.data == right.data)
    if left.op == right.op == "con":
        return conjoin(*map(same, left.args, right.args)) if left.data is right.data else FALSE
    for one, other in ((left, right), (right, left)):
        if one is TRUE or one is FALSE:
            return other if one is TRUE else negate(other)
    return make("=", (left, right), BOOL)


def compare(op: str, left: Term, right: Term) -> Term:
    if op in (">", ">="):
        op, left, right = op.replace(">", "<"), right, left
    if left is right:
        return truth(op == "<=")
    if left.op == right.op == "lit":
        return truth(left.data < right.data or (op == "<=" and left.data == right.data))
    return make(op, (left, right), BOOL)


def factored(term: Term) -> tuple[Fraction, Term | None]:
    """A weight, and what it multiplies."""
    if term.op == "lit":
        return term.data, None
    if term.op == "*" and term.args[0].op == "lit":
        return term.args[0].data, term.args[1]
    return _ONE, term


def summands(term: Term) -> tuple[Term, ...]:
    return term.args if term.op == "+" else (term,)


def linear(weighted: Iterable[tuple[Fraction | int, Term]], sort: Sort) -> Term:
    """A weighted sum with like terms collected, so that a budget stays small however often it is drawn on."""
    weights: dict[Term | None, Fraction] = {}
    for weight, term in weighted:
        for summand in summands(term):
            factor, atom = factored(summand)
            factor = factor if weight == 1 else factor * weight
            weights[atom] = weights[atom] + factor if atom in weights else factor
    constant, inner = weights.pop(None, 0), _signed(sort)
    parts = [
        atom if weight == 1 else make("*", (numeral(weight, sort), atom), inner)
        for atom, weight in weights.items()
        if atom and weight
    ]
    if constant or not parts:
        parts.append(numeral(constant, sort))
    return parts[0] if len(parts) == 1 else make("+", tuple(parts), inner)


@lru_cache(maxsize=1 << 10)
def _exclusive_sum(left: Term, right: Term, sort: Sort) -> Term | None:
    """The costs of the branches of one conditional, of which all but one are zero, as one conditional."""
    for one, other in ((left, right), (right, left)):
        if one.op == "lit" and not one.data:
            return other
    if left.op == right.op == "ite" and left.args[0] is right.args[0]:
        then, otherwise = (_exclusive_sum(left.args[i], right.args[i], sort) for i in (1, 2))
        return then and otherwise and ite(left.args[0], then, otherwise, _signed(sort))
    return None


def times(left: Term, right: Term, sort: Sort) -> Term:
    (a, one), (b, two) = factored(left), factored(right)
    if sum(part.bit_length() for weight in (a, b) for part in weight.as_integer_ratio()) > MOST_BITS:
        raise Overwork(f"a number grows past {MOST_BITS:,} bits")
    product = make("*", (one, two), _signed(sort)) if one and two else one or two or numeral(1, sort)
    return linear([(a * b, product)], sort)


def natural(term: Term) -> bool:
    """Whether an integer is plainly not negative."""
    return term.sort == NAT or (term.op in ("+", "*") and all(map(natural, term.args)))


def clip(term: Term) -> Term:
    return term if natural(term) else ite(compare("<=", NOUGHT, term), term, NOUGHT, NAT)


def lowered(term: Term, amount: Fraction | int) -> Term:
    return clip(linear([(1, term), (-amount, numeral(1, NAT))], INT))


def _divide(op: str, left: Term, right: Term, sort: Sort) -> Term:
    zero = numeral(0, sort)
    if right.op == "lit" and right.data:
        if op == "/":
            return linear([(1 / right.data, left)], sort)
        if left.op == "lit":
            remainder = left.data % abs(right.data)
            return numeral(remainder if op == "mod" else (left.data - remainder) / right.data, sort)
    # SMT-LIB leaves division by zero open, so the inner term is no `nat`.
    return ite(same(right, zero), zero, make(op, (left, right), _signed(sort)), sort)


def power(base: Term, exponent: Term, sort: Sort) -> Term:
    if exponent.op == "lit":
        count = int(exponent.data)
        if base.op == "lit" and count * max(map(int.bit_length, base.data.as_integer_ratio())) <= _LARGEST_POWER_BITS:
            return numeral(base.data**count, sort)
        if count <= _LARGEST_PRODUCT:
            result = numeral(1, sort)
            for _ in range(count):
                result = times(result, base, sort)
            return result
    return make("^", (base, exponent), _signed(sort))


def operate(op: str, args: list[Term], sort: Sort) -> Term | None:
    """A built-in operator on normal forms; None if `op` is not one."""
    match op, args:
        case "and", _:
            return conjoin(*args)
        case "or", _:
            return disjoin(*args)
        case "not", [formula]:
            return negate(formula)
        case "=>", [premise, conclusion]:
            return negate(premise) if conclusion is FALSE else implies(premise, conclusion)
        case "=", [left, right]:
            return same(left, right)
        case "<" | "<=" | ">" | ">=", [left, right]:
            return compare(op, left, right)
        case "+", [left, right] if joined := _exclusive_sum(left, right, sort):
            return joined
        case "+", _:
            return linear([(1, arg) for arg in args], sort)
        case "-", [left, right]:
            return linear([(1, left), (-1, right)], sort)
        case "neg", [value]:
            return linear([(-1, value)], sort)
        case "*", [left, right]:
            return times(left, right, sort)
        case "/" | "div" | "mod", [left, right]:
            return _divide(op, left, right, sort)
        case "^", [base, exponent]:
            return power(base, clip(exponent), sort)
        case "abs", [value]:
            return ite(compare("<=", numeral(0, sort), value), value, linear([(-1, value)], sort), sort)
        case "min" | "max", [left, right]:
            return ite(compare("<=" if op == "min" else ">=", left, right), left, right, sort)
        case "nat" | "clip", [value]:
            return clip(value)
        case "real", [value]:
            return number(value.data) if value.op == "lit" else make(op, (value,), REAL)
        case "ite", [condition, then, otherwise]:
            return ite(condition, then, otherwise, sort)
    return None
