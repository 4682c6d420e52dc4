"""DFuzz's expressions as `.h2` code."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from hoare2.logic.notation import ANY, ATOM, IFF, OPEN_ENDED
from hoare2.logic.sugar import numeral
from hoare2.readers.dfuzz.calls import Argument, Calls, require
from hoare2.readers.dfuzz.draft import origin
from hoare2.readers.dfuzz.embedding import distance_of
from hoare2.readers.dfuzz.indices import SIZE, ZERO, Index, Variable
from hoare2.readers.dfuzz.lexer import unsupported
from hoare2.readers.dfuzz.scope import Function, Scope
from hoare2.readers.dfuzz.types import Type
from hoare2.readers.dfuzz.values import Value, after, binding, variable
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Span
from hoare2.syntax.trees import Tree

_OPERATORS = {
    **{"||": "lor", "&&": "land", "==": "eq", "!=": "neq", "<": "lt", "<=": "lte", ">": "gt", ">=": "gte"},
    **{"+": "add", "-": "sub", ".+": "iadd", ".-": "isub", "*": "mul", "/": "div"},
}
_WANTED = {"pair": "a pair", "list": "a list", "nat": "a `nat[...]`", "fuzzy": "a `fuzzy` value"}


class Terms(Calls):
    """A method for each kind of expression tree."""

    def term(self, scope: Scope, tree: Tree, wanted: Type | None = None) -> Value:
        """`wanted` only places a mismatch at the innermost expression that has it."""
        value: Value = getattr(self, f"_{tree.kind}")(scope, tree, wanted)
        if wanted:
            require(value.type, wanted, tree.span)
            value = self.converted(value, wanted)
        return value._replace(code=origin(tree.span, value.code))

    def _of_kind(self, scope: Scope, tree: Tree, kind: str) -> Value:
        value = self.term(scope, tree)
        if value.type.kind != kind:
            raise InputError(tree.span, f"this has type `{value.type.widened()}`, but {_WANTED[kind]} is expected")
        return self.bindable(value)

    def _number(self, _: Scope, tree: Tree, __: Type | None) -> Value:
        type_ = Type("exact" if isinstance(tree.data, Fraction) else "nat", index=Index.of(tree.data))
        return Value(tree.span.text if type_.kind == "exact" else numeral(tree.data), ATOM, type_)

    def _true(self, _: Scope, tree: Tree, __: Type | None) -> Value:
        return Value(tree.kind, ATOM, Type("bool"))

    _false = _true

    def _unit(self, *_: object) -> Value:
        return Value("()", ATOM, Type("unit"))

    def _pair(self, scope: Scope, tree: Tree, wanted: Type | None) -> Value:
        types = wanted.parts if wanted and wanted.kind == "pair" else (None, None)

        def paired(parts: list[Value]) -> Value:
            one, two = parts
            code = f"⟨({one.at(OPEN_ENDED)},·{two.code})⟩"
            return Value(code, ATOM, Type("pair", one.type, two.type), one.distance + two.distance)

        return self.gathered([self.term(scope, *part) for part in zip(tree.args, types, strict=True)], paired)

    def _infix(self, scope: Scope, tree: Tree, _: Type | None) -> Value:
        return self._called(scope, Tree("name", tree.data.span, (), f"op_{_OPERATORS[tree.data.kind]}"), tree.args)

    def _application(self, scope: Scope, tree: Tree, _: Type | None) -> Value:
        return self._called(scope, tree.args[0], tree.args[1:])

    def _name(self, scope: Scope, tree: Tree, _: Type | None) -> Value:
        return self._called(scope, tree, ())

    _instance = _name

    def _called(self, scope: Scope, head: Tree, trees: Sequence[Tree]) -> Value:
        if head.kind == "application":
            return self._called(scope, head.args[0], (*head.args[1:], *trees))
        name = head.args[0] if head.kind == "instance" else head
        function = scope.value(name) if name.kind == "name" else self.term(scope, name)
        arguments = [Argument(self.term(scope, tree), tree.span) for tree in trees]
        if isinstance(function, Function):
            return self.call(scope, head, function, arguments)
        if name is not head:
            raise InputError(head.args[1].span, "only a function that is declared with `forall` takes this")
        return self.apply(function, arguments)

    def _fun(self, scope: Scope, tree: Tree, _: Type | None) -> Value:
        parameter, result, body = tree.args
        return self._abstracted(scope, (parameter,), scope.type(result) if result else None, body)

    def _abstracted(self, scope: Scope, parameters: tuple[Tree, ...], result: Type | None, body: Tree) -> Value:
        if not parameters:
            value = self.term(scope, body, result)
            return value if result else value._replace(type=value.type.widened())
        name, arrow = parameters[0].args[0].data, scope.signature(parameters[:1], Type("unit"))
        return self.function(name, arrow, lambda x: self._abstracted(scope.bind(name, x), parameters[1:], result, body))

    def _if(self, scope: Scope, tree: Tree, wanted: Type | None) -> Value:
        condition, type_ = self.term(scope, tree.args[0], Type("bool")), tree.args[1]
        wanted = scope.type(type_) if type_ else wanted
        then, otherwise = self.term(scope, tree.args[2], wanted), self.term(scope, tree.args[3], wanted)
        if not wanted:
            wanted = (then if otherwise.type.fits(then.type) else otherwise).type.widened()
            require(then.type, wanted, tree.args[2].span)
        code = f"⟨if {condition.at(IFF)} then↳{then.code}↵else↳{otherwise.code}⟩"
        return Value(code, min(otherwise.level, OPEN_ENDED), wanted, then.distance.joined(otherwise.distance))

    def _numcase(self, scope: Scope, tree: Tree, _: Type | None) -> Value:
        subject, name = self._of_kind(scope, tree.args[0], "nat"), self._pattern(tree.args[3])
        size = Variable(SIZE, tree.args[4].data, f"{name}<1>")
        inner = scope.bind(tree.args[3].data, variable(name, Type("nat", index=Index.of(size))))
        return self._cases(scope, inner, tree, subject, ("0", f"{name} + 1"), size, [])

    def _listcase(self, scope: Scope, tree: Tree, _: Type | None) -> Value:
        subject, names = self._of_kind(scope, tree.args[0], "list"), [self._pattern(t) for t in tree.args[3:5]]
        size, element = Variable(SIZE, tree.args[5].data, f"$length {names[1]}<1>"), subject.type.parts[0]
        types = element, Type("list", element, index=Index.of(size))
        inner, parts = _taken_apart(scope, subject, tree.args[3:5], names, types)
        return self._cases(scope, inner, tree, subject, ("[]", " :: ".join(names)), size, parts)

    def _pattern(self, name: Tree) -> str:
        """In a pattern of `.h2`, a capital starts a constructor."""
        return self.names.fresh(name.data[0].lower() + name.data[1:])

    def _cases(
        self,
        scope: Scope,
        inner: Scope,
        tree: Tree,
        subject: Value,
        patterns: tuple[str, str],
        size: Variable,
        parts: list[Variable],
    ) -> Value:
        """The second arm has the scope `inner`, with a size that is one less and with the distances `parts`."""
        type_ = scope.type(tree.args[1])
        empty = self.term(scope, tree.args[2], type_)
        other = self.term(inner.bind(size.written, Index.of(size)), tree.args[-1], type_)
        apart = other.distance.substituted({size: subject.type.index + Index.of(-1)}).without(parts, subject.distance)
        arms = [f"| ⟨{p} ->↳{code}⟩" for p, code in zip(patterns, (empty.at(OPEN_ENDED), other.code), strict=True)]
        code = "\n".join([f"match {subject.at(IFF)} with", *arms])
        return Value(f"⟨{code}⟩", ANY, type_, empty.distance.joined(apart))

    def _block(self, scope: Scope, tree: Tree, wanted: Type | None) -> Value:
        steps: list[tuple[Span, str, list[Variable], Index]] = []
        spent, last = ZERO, tree.args[-1]
        for statement in tree.args[:-1]:
            kind, args = statement.kind, statement.args
            if kind == "typedef":
                scope = scope.bind(args[0].data, scope.type(args[1]))
            elif kind == "unpair":
                pair, names = self._of_kind(scope, args[2], "pair"), [self.names.fresh(t.data) for t in args[:2]]
                scope, parts = _taken_apart(scope, pair, args[:2], names, pair.type.parts)
                steps.append((statement.span, binding("let", f"({', '.join(names)})", pair.code), parts, pair.distance))
            elif kind == "sample":
                draw, name = self._of_kind(scope, args[1], "fuzzy"), self.names.fresh(args[0].data)
                scope, spent = scope.bind(args[0].data, variable(name, draw.type.parts[0])), spent + draw.distance
                steps.append((statement.span, binding("mlet", name, draw.code), [], ZERO))
            else:
                written, value = self._defined(scope, statement)
                name = self.names.fresh(written.data)
                scope = scope.bind(written.data, variable(name, value.type, value.distance))
                steps.append((statement.span, binding("let", name, self.bindable(value).code), [], ZERO))
        value = self.term(scope, last, wanted)
        if value.type.kind != "fuzzy" and any(statement.kind == "sample" for statement in tree.args):
            raise InputError(last.span, "what follows a `sample` must be `fuzzy`; `return e` makes it so")
        value = value._replace(distance=value.distance + spent)
        for span, line, parts, whole in reversed(steps):
            value = after([line], value._replace(distance=value.distance.without(parts, whole)))
            value = value._replace(
                code=origin(span._replace(end=last.span.end) if span.source is last.span.source else span, value.code)
            )
        return value

    def _defined(self, scope: Scope, statement: Tree) -> tuple[Tree, Value]:
        if statement.kind == "let":
            return statement.args[0], self.term(scope, statement.args[1])
        if statement.kind != "function":
            raise unsupported(statement.span, f"{statement.kind}s below the top level")
        name, quantifiers, parameters, result = statement.args[0].args
        if quantifiers.args:
            raise unsupported(quantifiers.span, "functions with `forall` below the top level")
        return name, self._abstracted(
            scope.bind(name.data, None), parameters.args, scope.type(result), statement.args[1]
        )


def _taken_apart(
    scope: Scope, whole: Value, written: Sequence[Tree], names: Sequence[str], types: Sequence[Type]
) -> tuple[Scope, list[Variable]]:
    """The scope with the parts of a pair or a list in it, and their distances."""
    parts = []
    for tree, name, type_ in zip(written, names, types, strict=True):
        distance = whole.distance if type_.higher else ZERO
        if not type_.higher and not whole.distance.is_zero and (measure := distance_of(name, type_)):
            parts.append(measure)
            distance = Index.of(measure)
        scope = scope.bind(tree.data, variable(name, type_, distance))
    return scope, parts
