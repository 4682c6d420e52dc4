"""What a name can stand for, and the theories whose names are the core's own types and operators."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from hoare2.readers.rlc.agenda import Entry
from hoare2.syntax.source import Span
from hoare2.syntax.trees import Tree, binder


class Symbol(NamedTuple):
    """`build(span, *arguments)` is the tree for it with `arity` arguments. `entry` is what declares it."""

    arity: int
    build: Callable[..., Tree]
    entry: Entry | None = None
    bound: bool = False
    """Whether a binder or a `let` gave it, and not a theory."""
    operands: str = ""
    """For an operator on numbers, their type."""


Symbols = dict[str, Symbol]
"""Types have their own names, so their keys are made by `type_key`."""


def type_key(name: str) -> str:
    return f"type {name}"


def reference(name: str, entry: Entry | None = None) -> Symbol:
    return Symbol(0, lambda span: Tree("name", span, (), name), entry, entry is None)


def named_type(name: str, arity: int = 0, entry: Entry | None = None) -> Symbol:
    return _form("named", arity, name)._replace(entry=entry)


def _form(kind: str, arity: int, data: object = None) -> Symbol:
    return Symbol(arity, lambda span, *args: Tree(kind, span, args, data))


def _typed(value: Tree, type_: str) -> Tree:
    return Tree("as", value.span, (value, Tree("named", value.span, (), type_)))


def numeral(span: Span, value: int | Fraction) -> Tree:
    """A whole number is an `int` here: a type variable must not come to stand for `nat` by it."""
    tree = Tree("number", span, (), value)
    return _typed(tree, "int") if isinstance(value, int) else tree


def _prelude(name: str, result: str) -> Symbol:
    return Symbol(1, lambda span, x: _typed(Tree("app", span, (Tree("prelude", span, (), name), x)), result))


def _on(operands: str, operators: Symbols) -> Symbols:
    return {name: symbol._replace(operands=operands) for name, symbol in operators.items()}


def _ring(suffix: str, operands: str) -> Symbols:
    operators = {
        **{op + suffix: _form(op, 2) for op in ("+-*/" if operands == "real" else "+-*")},
        **{op + suffix: _form("compare", 2, (op,)) for op in ("<", "<=", ">", ">=")},
        f"-{suffix}_": _form("neg", 1),
    }
    return _on(operands, operators)


def _field(suffix: str) -> Symbols:
    inverse = Symbol(1, lambda span, x: Tree("/", span, (Tree("number", span, (), 1), x)))
    return {**_ring(suffix, "real"), "inv": inverse._replace(operands="real")}


def _units(zero: int | Fraction) -> Symbols:
    return {"zero": Symbol(0, lambda span: numeral(span, zero)), "one": Symbol(0, lambda span: numeral(span, zero + 1))}


def opened(function: Tree) -> tuple[Tree, ...]:
    """A function's binders, and then its value at them."""
    if function.kind == "fun" and function.args[0].kind == "binder":
        return function.args
    span = function.span
    x = Tree("name", span, (), "x#")
    return binder(span, [x], "equal", Tree("hole", span)), Tree("app", span, (function, x))


def _bind(span: Span, draw: Tree, function: Tree) -> Tree:
    """The binder is the pattern, so its type is checked of the drawn value."""
    parameter, *rest = opened(function)
    pattern = parameter.data.names[0] if parameter.args[0].kind == "hole" else parameter
    return Tree("mlet", span, (pattern, draw, Tree("fun", span, (*rest,)) if rest[1:] else rest[0]))


_APPLY = _form("app", 2)
_NOT, _AND, _OR, _IMPLIES = _form("not", 1), _form("and", 2), _form("or", 2), _form("=>", 2)
_ORDER = {"min": _form("min", 2), "max": _form("max", 2)}

EVERYWHERE: Symbols = {
    **{type_key(name): named_type(name) for name in ("bool", "int", "real", "unit")},
    **{type_key(f"tuple{n}"): _form("product", n) for n in range(10) if n != 1},
    **{f"Tuple{n}": _form("tuple", n) for n in range(10) if n != 1},
    **{name: _form("bool", 0, name in ("True", "true")) for name in ("True", "true", "False", "false")},
    **{op: _form("compare", 2, (op,)) for op in ("=", "<>")},
    **{"/\\": _AND, "&&": _AND, "\\/": _OR, "||": _OR, "->": _IMPLIES, "<->": _form("<=>", 2), "@": _APPLY},
    type_key("func"): _form("arrow", 2),
}

PRIMITIVE: dict[str, Symbols] = {
    "HighOrd": {},
    "bool.Bool": {
        **{"andb": _AND, "orb": _OR, "notb": _NOT, "implb": _IMPLIES, "xorb": EVERYWHERE["<>"]},
        "ite": _form("if", 3),
    },
    "int.Int": _ring("", "int") | _units(0),
    "int.Abs": _on("int", {"abs": _form("abs", 1)}),
    "int.MinMax": _on("int", _ORDER),
    "int.EuclideanDivision": _on("int", {"div": _form("div", 2), "mod": _form("mod", 2)}),
    "real.Real": _field("") | _units(Fraction(0)),
    "real.RealInfix": _field("."),
    "real.Abs": _on("real", {"abs": _form("abs", 1)}),
    "real.MinMax": _on("real", _ORDER),
    "real.FromInt": {
        "from_int": Symbol(1, lambda span, x: _typed(_typed(x, "int"), "real")._replace(span=span), operands="int")
    },
    "list.List": {type_key("list"): named_type("list", 1), "Nil": _form("list", 0), "Cons": _form("::", 2)},
    "list.Length": {"length": _prelude("length", "int")},
    "list.Append": {"++": _form("++", 2)},
    "rlc.Distr": {type_key("distr"): _form("M", 1), "munit": _form("munit", 1), "mbind": Symbol(2, _bind)},
    # Not of Why3: library/ defines the powers, the exponential and the logarithm by these.
    "hoare2.Prelude": {"raised": _form("^", 2), "exp": _prelude("exp", "real"), "log": _prelude("log", "real")},
}

IN_PROGRAMS: Symbols = {
    **EVERYWHERE,
    **PRIMITIVE["real.RealInfix"],
    **PRIMITIVE["rlc.Distr"],
    **{
        "=>": _IMPLIES,
        "not": _NOT,
        "$": _APPLY,
        type_key("prop"): named_type("bool"),
        type_key("C"): named_type("C", 1),
    },
}
