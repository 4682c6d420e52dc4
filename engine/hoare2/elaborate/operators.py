"""Literals, arithmetic, comparisons and connectives."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

from hoare2.elaborate.numbers import ON_EXTENDED, operate
from hoare2.elaborate.scope import CODE, LOGIC, Build, Form, Scope, placed
from hoare2.elaborate.shapes import Shape, of_sort, require_domains, settled, unknown_number, variables_in
from hoare2.logic.positions import HINTS
from hoare2.logic.sorts import BOOL, INT, NAT, REAL, Sort
from hoare2.logic.terms import FALSE, TRUE, Term, if_, make
from hoare2.syntax import limits
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Span
from hoare2.syntax.trees import Tree


def _literal(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    sort = BOOL if tree.kind == "bool" else NAT if isinstance(tree.data, int) else REAL
    value = tree.data if sort == BOOL else Fraction(tree.data)
    own = unknown_number() if sort == NAT else of_sort(sort)
    return scope.flow(tree, own, wanted, lambda side: make("lit", (), sort, value, placed(tree.span, side)))


def arithmetic(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    """The operands are converted to the least type that holds them all."""
    op = tree.kind
    shape = of_sort(REAL) if op == "/" else unknown_number(INT if op in ("-", "neg") else NAT)
    shapes = [shape] * len(tree.args)
    if op == "^":
        shapes[1] = of_sort(NAT)
        if scope.mode != CODE and _negated(tree.args[1]):
            # Read as 0, it would make the δ of `M[ε, 10 ^ -6]` one, and the claim empty.
            raise InputError(tree.args[1].span, "an exponent cannot be negative; write `1 / b ^ n` for `b ^ -n`")
        if tree.args[1].kind != "number":
            scope.inference.flow(of_sort(INT), shape, tree.span)
    operands = [scope.check(*pair) for pair in zip(tree.args, shapes, strict=True)]
    greatest = INT if op in ("div", "mod") else None if op in ON_EXTENDED else REAL

    def build(side: int) -> Term:
        sort = settled(shape, tree.span)
        if greatest and sort not in (NAT, INT, greatest):
            advice = "reals are divided by `/`" if sort == REAL else "`finite x` is the real in an `xreal`"
            raise InputError(tree.span, f"`{'-' if op == 'neg' else op}` does not work on `{shape.text()}`; {advice}")
        terms = tuple([operand(side) for operand in operands])
        if op == "^" and terms[1].op == "lit" and _degree(terms[0]) * terms[1].data > limits.EXPONENT:
            raise limits.exceeded(
                tree.args[1].span, f"this exponent, times those under it, is beyond {limits.EXPONENT:,}"
            )
        return operate(op, terms, sort, placed(tree.span, side), scope.namespace.prelude)

    return scope.flow(tree, shape, wanted, build)


def _negated(tree: Tree) -> bool:
    """Whether it is written `-e` or `0 - e`, or is a sum or a product that starts so."""
    if tree.kind == "-" and tree.args[0].kind == "number" and not tree.args[0].data:
        return True
    return tree.kind == "neg" or (tree.kind in ("+", "-", "*") and _negated(tree.args[0]))


@lru_cache(maxsize=1 << 12)
def _degree(term: Term) -> int:
    """Exponents multiply in a power of a power."""
    inner = max([1, *[_degree(arg) for arg in term.args]])
    return inner * int(term.args[1].data) if term.op == "^" and term.args[1].op == "lit" else inner


def comparable(scope: Scope, sort: Sort, span: Span, what: str) -> None:
    """Programs compare data only. A type variable that is compared can only stand for data."""
    if sort.holds("->", "M", "C"):
        raise InputError(span, f"{what} values that hold a function, `M` or `C`, which only an assertion can do")
    scope.compared.update(variables_in(sort))


def _comparison(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    shape, mode = Shape() if set(tree.data) <= {"=", "<>"} else unknown_number(), scope.mode
    operands = []
    for index, operand in enumerate(tree.args):
        with scope.repeated(operand.span, 0 < index < len(tree.data)):
            operands.append(scope.check(operand, shape))

    def build(side: int) -> Term:
        terms, span = [operand(side) for operand in operands], placed(tree.span, side)
        sort = settled(shape, tree.span)
        if mode != LOGIC:
            comparable(scope, sort, tree.span, "this compares")
        require_domains(shape, tree.span)
        links = [
            operate(op, (*terms[i : i + 2],), sort, span, scope.namespace.prelude) for i, op in enumerate(tree.data)
        ]
        return _connected("and", links, span, mode)

    return scope.flow(tree, of_sort(BOOL), wanted, build)


def _connective(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    op, mode = "=" if tree.kind == "<=>" else tree.kind, scope.mode
    operands = [scope.check(operand, of_sort(BOOL)) for operand in tree.args]

    def build(side: int) -> Term:
        return _connected(op, [operand(side) for operand in operands], placed(tree.span, side), mode)

    return scope.flow(tree, of_sort(BOOL), wanted, build)


def _connected(op: str, operands: list[Term], span: Span | None, mode: str) -> Term:
    """In a program, an operand with something to check is reached only if the earlier ones let it be."""
    if len(operands) == 1 and op != "not":
        return operands[0]
    if mode != CODE or op == "=" or not any(map(_has_checks, operands[1:])):
        return make(op, tuple(operands), BOOL, None, span)
    rest = operands[-1]
    for operand in reversed(operands[:-1]):
        rest = (if_(operand, TRUE, rest) if op == "or" else if_(operand, rest, FALSE if op == "and" else TRUE)).at(span)
    return rest


@lru_cache(maxsize=1 << 12)
def _has_checks(term: Term) -> bool:
    return term.op in ("app", "nat", "as", *HINTS) or True in [_has_checks(arg) for arg in term.args]


FORMS: dict[str, Form] = {
    **dict.fromkeys(("number", "bool"), _literal),
    **dict.fromkeys(("+", "-", "*", "/", "div", "mod", "^", "neg", "abs", "min", "max"), arithmetic),
    **dict.fromkeys(("and", "or", "not", "=>", "<=>"), _connective),
    "compare": _comparison,
}
