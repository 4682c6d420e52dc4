"""Calls: the instance of a function's quantifiers, its ghost arguments, and the standard operations."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from hoare2.readers.dfuzz.draft import atom
from hoare2.readers.dfuzz.embedding import erased, metric
from hoare2.readers.dfuzz.indices import REAL, SENS, SIZE, TYPE, ZERO, Index, Variable
from hoare2.readers.dfuzz.lexer import unsupported
from hoare2.readers.dfuzz.names import Names
from hoare2.readers.dfuzz.scope import Function, Locals
from hoare2.readers.dfuzz.types import Instance, Type, standing_for
from hoare2.readers.dfuzz.values import Value, Values, placed, variable
from hoare2.syntax.diagnostics import InputError, counted
from hoare2.syntax.source import Span
from hoare2.syntax.spelling import AND, APPLY, ATOM, COMPARE, CONS, OR, PRODUCT, SUM, UNARY
from hoare2.syntax.trees import Tree

Copier = Callable[[Function, Instance], tuple[Function, Instance]]
"""A copy of a function that this instance fits, and what the copy's own variables then stand for."""

_LEVELS = {
    **{"||": OR, "&&": AND, "::": CONS, "+": SUM, "-": SUM, "[]": ATOM, "munit {}": UNARY},
    **dict.fromkeys(("=", "<>", "<", "<=", ">", ">="), COMPARE),
    **dict.fromkeys(("*", "/", "div", "{} / 2", "{} / 3"), PRODUCT),
}


class Argument(NamedTuple):
    """A `fun` is `owing` until the type that it writes is checked."""

    value: Value
    span: Span
    owing: bool = False


class _Operation(NamedTuple):
    """One of standard.fz at an instance, of which the program has `written` a part or nothing."""

    code: str
    type: Type
    written: bool


def require(actual: Type, wanted: Type, span: Span) -> None:
    if not actual.fits(wanted):
        advice = ""
        if wanted.kind == "fuzzy" != actual.kind:
            advice = "; `return e` makes a distribution of a value"
        elif actual.kind == "fuzzy" != wanted.kind:
            advice = "; `sample x = e;` draws a value from it"
        raise InputError(span, f"this has type `{actual.widened()}`, but `{wanted}` is expected{advice}")


class Calls(Values):
    """`own` is the function whose body is being translated."""

    def __init__(self, names: Names, copier: Copier, own: Function | None) -> None:
        super().__init__(names)
        self._copier = copier
        self._own = own
        self.sure = True
        """Whether the type of each value so far is checked or true by construction, and none is a guess."""

    def call(self, scope: Locals, head: Tree, function: Function, arguments: Sequence[Argument]) -> Value:
        """`head` is the function's name, with the types and the indices that are written after it."""
        instance = _instance(scope, head, function, arguments)
        type_ = function.type.substituted(instance)
        if function.standard:
            operation = _Operation(function.statement.data, type_, written=head.kind == "instance")
            return self._standard(operation, type_, [], arguments)
        types = [value for value in instance.values() if isinstance(value, Type)]
        if self._own and function is self._own.original:
            function, instance = self._again(self._own, instance, head.span)
        elif not all(value.variable or (value.plain and not _spreads(function.type)) for value in types):
            function, instance = self._copier(function, instance)
        ghosts = []
        for quantified in function.variables:
            value = instance[quantified]
            if isinstance(value, Index):
                ghosts.append(atom(value.extended() if quantified.kind == SENS else value.finite()))
            elif quantified in function.measured:
                ghosts.append(metric(value))
        callee = variable("·".join([function.name, *ghosts]), function.type.substituted(instance))
        if any(isinstance(value, Type) and _holds_numbers(value) for value in instance.values()):
            # `.h2` would take the least kind of number that fits, and a primitive at `nat` is not negative.
            return self.apply(callee._replace(code=f"⟨({callee.code} :·{erased(callee.type)})⟩"), arguments)
        return self.apply(callee._replace(level=APPLY if ghosts else ATOM), arguments)

    def apply(self, function: Value, arguments: Sequence[Argument]) -> Value:
        for argument in arguments:
            function = self.applied(function, self._checked(function.type, argument, function.typed))
        return function._replace(code=f"⟨{function.code}⟩")

    def _checked(self, function: Type, argument: Argument, typed: bool) -> Value:
        """If the function is `typed`, the kernel checks the argument against its domain."""
        value, span, owing = argument
        if function.kind != "arrow":
            advice = "an operator or a `;` may be missing"
            raise InputError(span, f"this is given to a `{function.widened()}`, which takes no argument; {advice}")
        require(value.type, function.parts[0], span)
        if owing and not (typed and self.sure and function.parts[0].implies(value.type)):
            return placed(self.conforming(value), span)
        return value

    def _operand(self, operation: _Operation, rest: Type, argument: Argument) -> Value:
        """The kernel sees no type of a standard operation, so what is written of an operand is checked here."""
        value = self._checked(rest, argument, typed=False)
        if not rest.parts[0].promises or (self.sure and value.type.implies(rest.parts[0])):
            return value
        if operation.written:
            return placed(self.conforming(self.converted(value, rest.parts[0])), argument.span)
        self.sure = False
        return value

    def _again(self, own: Function, instance: Instance, span: Span) -> tuple[Function, Instance]:
        """A recursive call. In a copy, the original's variables are the copy's own."""
        own.recursive = True
        found = {quantified: standing_for(quantified) for quantified in own.variables}
        for quantified, value in instance.items():
            mine = own.instance[quantified]
            if isinstance(mine, Index):
                found[mine.variables[0]] = value
            elif not (isinstance(value, Type) and value.fits(mine) and mine.fits(value)):
                raise unsupported(span, "recursive calls at other types")
        return own, found

    def _standard(self, operation: _Operation, rest: Type, given: list[Value], more: Sequence[Argument]) -> Value:
        """An operation of standard.fz. It is written out once it has all its operands."""

        def taking(operand: Value, others: Sequence[Argument]) -> Value:
            return self._standard(operation, rest.parts[1], [*given, operand], others)

        code, whole, _ = operation
        if more:
            return taking(self._operand(operation, rest, more[0]), more[1:])
        if rest.kind == "arrow":
            return self.function("x", rest, lambda x: taking(self.conforming(x) if operation.written else x, ()))
        distance, operands = ZERO, []
        for operand in given:
            distance += whole.index.scaling(operand.distance)
            operands.append(self.converted(operand, whole.parts[0]))
            whole = whole.parts[1]
        for factor, other in (given, given[::-1]) if code == "*" else ():
            if factor.type.kind in ("exact", "nat"):
                distance = factor.type.index * other.distance

        def written(parts: list[Value]) -> Value:
            return Value(_operation(code, parts), _LEVELS.get(code, APPLY), rest, distance)

        return self.gathered(operands, written) if code == "::" else written(operands)


def _spreads(type_: Type) -> bool:
    """Whether it holds a list of functions. Provers relate two such lists only at one spelling of the metrics."""
    return (type_.kind == "list" and type_.higher) or any(map(_spreads, type_.parts))


def _operation(code: str, operands: list[Value]) -> str:
    if len(operands) == 1:
        return code.format(operands[0].at(ATOM))
    level = _LEVELS[code]
    left, right = level + (level in (COMPARE, CONS)), level + (level != CONS)
    return f"{operands[0].at(left)} {code}·{operands[1].at(right)}"


def _holds_numbers(type_: Type) -> bool:
    return type_.kind in ("int", "num") or any(map(_holds_numbers, type_.parts))


def _instance(scope: Locals, head: Tree, function: Function, arguments: Sequence[Argument]) -> Instance:
    """What is written for each quantifier, and otherwise what the arguments' types suggest."""
    name, *written = head.args if head.kind == "instance" else (head,)
    found: dict[Variable, Type | Index] = {}
    for tree in written:
        is_type = tree.kind == "type_argument"
        candidates = [v for v in function.variables if (v.kind == TYPE) == is_type]
        quantified = next((v for v in candidates if v not in found), None)
        if quantified is None:
            takes = counted(len(candidates), "type argument" if is_type else "index argument")
            raise InputError(tree.span, f"`{name.data}` takes {takes}, so this is one too many")
        read = {SIZE: scope.size, REAL: scope.finite}.get(quantified.kind, scope.sensitivity)
        found[quantified] = scope.type(tree.args[0]) if is_type else read(tree)
    unknown, type_ = [v for v in function.variables if v not in found], function.type
    for argument in arguments:
        if type_.kind == "arrow":
            type_.parts[0].match(argument.value.type, unknown, found)
            type_ = type_.parts[1]
    for quantified in unknown:
        guess = found.get(quantified)
        if guess is None or (isinstance(guess, Index) and quantified.kind == SIZE and not guess.is_size):
            form = "".join(f"{'@' * (v.kind == TYPE)}[{v.written}]" for v in function.variables)
            message = (
                f"the arguments do not show what `{quantified.written}` is here; give it, as in `{name.data}{form}`"
            )
            raise InputError(head.span, message)
    return {quantified: found[quantified] for quantified in function.variables}
