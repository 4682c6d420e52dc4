"""Normal formulas as SMT-LIB text.

A function that is always called with the same number of arguments, and never passed, is a
first-order symbol. Any other is a value, which `apply` takes to one argument at a time.
"""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache

from hoare2.encoding.allowance import step
from hoare2.encoding.closures import CLOSURES, closure, operands
from hoare2.encoding.products import nonlinear
from hoare2.encoding.symbols import Symbols
from hoare2.logic.sorts import BOOL, REAL
from hoare2.logic.terms import Term, Variable

_OPERATORS = {op: op for op in ("and", "or", "not", "=>", "=", "<", "<=", "+", "*", "/", "div", "mod", "ite")}
_OPERATORS["real"] = "to_real"
_UNINTERPRETED = {"^": "power", "*": "times", "/": "over"}
_REPEATED_CHARACTERS = 60
"""A longer term that occurs twice gets a name, so that the text is no larger than the terms."""


class Script:
    """`text` declares and asserts, and `wanted` spells the terms that were asked for.

    With `named`, the formulas are called `a0`, `a1`, ... With `linear`, products and quotients are uninterpreted,
    and without `datatypes` so are constructors and their fields.
    """

    def __init__(
        self,
        formulas: Sequence[Term],
        wanted: Sequence[Term] = (),
        named: bool = False,
        linear: bool = False,
        datatypes: bool = True,
    ) -> None:
        self._symbols, self._linear = Symbols(datatypes), linear
        self._occurrences: dict[Term, int] = {}
        self._arity: dict[Term, int] = {}
        self._bound: dict[Variable, Term] = {}
        self._spelled: dict[Term, str] = {}
        self._count([*formulas, *wanted])
        spelled = [self._spell(formula) for formula in formulas]
        if named:
            spelled = [f"(! {text} :named a{index})" for index, text in enumerate(spelled)]
        self.wanted = [self._spell(term) for term in wanted]
        self.constructors = self._symbols.constructors
        self.text = "\n".join([*self._symbols.declarations(), *[f"(assert {text})" for text in spelled]])

    def _count(self, pending: list[Term]) -> None:
        """How often each term occurs, and each name's number of arguments: 0 if that varies."""
        occurrences, arity = self._occurrences, self._arity
        while pending:
            term = pending.pop()
            if term in occurrences:
                occurrences[term] += 1
                continue
            occurrences[term] = 1
            if not term.args:
                arity[term] = 0
                continue
            if term.op == "app" and arity.setdefault(term.args[0], len(term.args) - 1) != len(term.args) - 1:
                arity[term.args[0]] = 0
            pending += operands(term)

    def _spell(self, term: Term) -> str:
        text = self._spelled.get(term)
        if text is None:
            text = self._compose(term)
            if len(text) > _REPEATED_CHARACTERS and term.args and self._occurrences[term] > 1:
                text = self._abbreviate(term, text)
            self._spelled[term] = text
        return text

    def _abbreviate(self, term: Term, text: str) -> str:
        symbols = self._symbols
        variables = [variable for key, variable in self._bound.items() if key in term.free]
        name, parameters = symbols.name(("shared", term), "t"), " ".join(map(self._binder, variables))
        symbols.functions.append(f"(define-fun {name} ({parameters}) {symbols.sort(term.sort)} {text})")
        return self._call(name, variables)

    def _binder(self, variable: Term) -> str:
        return f"({variable.data.name} {self._symbols.sort(variable.sort)})"

    def _call(self, symbol: str, arguments: Sequence[Term]) -> str:
        for argument in arguments:
            symbol += " " + (self._spelled.get(argument) or self._spell(argument))
        return f"({symbol})" if arguments else symbol

    def _uninterpreted(self, key: object, wish: str, arguments: Sequence[Term], term: Term) -> str:
        return self._call(self._symbols.function(key, wish, [a.sort for a in arguments], term.sort), arguments)

    def _compose(self, term: Term) -> str:
        op, args, symbols = term.op, term.args, self._symbols
        step()
        if op == "^" or (self._linear and nonlinear(term)):
            return self._uninterpreted((op, term.sort == REAL), _UNINTERPRETED[op], args, term)
        if op in _OPERATORS:
            return self._call(_OPERATORS[op], args)
        if op == "lit":
            return _literal(term)
        if op in ("var", "global"):
            return term.data.name if term.data in self._bound else self._uninterpreted(term, _name(term), (), term)
        if op == "app":
            return self._application(term)
        if op in ("con", "is", "field") and not symbols.datatypes:
            return self._uninterpreted((op, term.data, (term if op == "con" else args[0]).sort), op, args, term)
        if op == "con":
            return self._call(symbols.constructor(term.data, term.sort), args)
        if op == "is":
            return self._call(f"(_ is {symbols.constructor(term.data, args[0].sort)})", args)
        if op == "field":
            return self._call(symbols.selector(term.data[0], term.data[1], args[0].sort), args)
        if op == "every":
            variable, body = args[0].args
            self._bound[variable.data] = variable
            return f"(forall ({self._binder(variable)}) {self._spell(body)})"
        assert op in CLOSURES, op
        shape, captured = closure(term)
        return self._uninterpreted(("closure", shape), op, captured, term)

    def _application(self, call: Term) -> str:
        head, *arguments = call.args
        if head.op in ("var", "global") and self._arity[head]:
            return self._uninterpreted(head, _name(head), arguments, call)
        text, sort = self._spell(head), head.sort
        for argument in arguments:
            apply = self._symbols.function(("apply", sort), "apply", (sort, sort.args[0]), sort.args[1])
            text, sort = f"({apply} {text} {self._spell(argument)})", sort.args[1]
        return text


def _name(term: Term) -> str:
    name: str = term.data.name if term.op == "var" else term.data.declaration.name
    return f"{name}<{term.data.side}>" if term.data.side else name


@lru_cache(maxsize=1 << 10)
def _literal(term: Term) -> str:
    if term.sort == BOOL:
        return "true" if term.data else "false"
    # `Decimal` spells integers of any size; `str` refuses long ones.
    top, bottom = (f"{Decimal(abs(n))}{'.0' if term.sort == REAL else ''}" for n in term.data.as_integer_ratio())
    text = top if term.data.denominator == 1 else f"(/ {top} {bottom})"
    return f"(- {text})" if term.data < 0 else text
