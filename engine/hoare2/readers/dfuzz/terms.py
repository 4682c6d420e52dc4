"""DFuzz's expressions as `.h2` code."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from hoare2.readers.dfuzz.calls import Argument, Calls, require
from hoare2.readers.dfuzz.embedding import distance_of
from hoare2.readers.dfuzz.indices import SIZE, Index, Variable
from hoare2.readers.dfuzz.lexer import unsupported
from hoare2.readers.dfuzz.scope import Function, Locals
from hoare2.readers.dfuzz.types import Type
from hoare2.readers.dfuzz.values import Leave, Value, after, binding, placed, variable
from hoare2.syntax import limits
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Span
from hoare2.syntax.spelling import ANY, ATOM, IFF, OPEN_ENDED, numeral
from hoare2.syntax.trees import Tree

_OPERATORS = {
    **{"||": "lor", "&&": "land", "==": "eq", "!=": "neq", "<": "lt", "<=": "lte", ">": "gt", ">=": "gte"},
    **{"+": "add", "-": "sub", ".+": "iadd", ".-": "isub", "*": "mul", "/": "div"},
}
_WANTED = {"pair": "a pair", "list": "a list", "nat": "a `nat[...]`", "fuzzy": "a `fuzzy` value"}
_REPEATED = 100_000
"""Each `x :[r] = e;` has the rest of its block translated again, which is quadratic."""


class Terms(Calls):
    """A method for each kind of expression tree."""

    _aside = False
    """In the second translation of some statements, which is there only to check one sensitivity."""
    _repeated = 0

    def term(self, scope: Locals, tree: Tree, wanted: Type | None = None) -> Value:
        """The caller sees to it that `wanted` is checked. Here it places a mismatch, and spares checks."""
        value: Value = getattr(self, f"_{tree.kind}")(scope, tree, wanted)
        if wanted:
            require(value.type, wanted, tree.span)
            value = self.converted(value, wanted)
        return placed(value, tree.span)

    def unchecked(self, scope: Locals, tree: Tree) -> Value:
        """As `term`, but if it is a `fun`, the caller checks the type that it writes."""
        if tree.kind != "fun":
            return self.term(scope, tree)
        parameter, result, body = tree.args
        return placed(self._abstracted(scope, (parameter,), scope.type(result) if result else None, body), tree.span)

    def _honoured(self, value: Value, wanted: Type | None) -> Value:
        """The value's type is written, so it is checked, here or as a consequence of `wanted`."""
        return value if wanted and wanted.implies(value.type) else self.conforming(value)

    def _arm(self, scope: Locals, tree: Tree, written: Type, wanted: Type | None) -> Value:
        return placed(self._honoured(self.term(scope, tree, written), wanted), tree.span)

    def _of_kind(self, scope: Locals, tree: Tree, kind: str) -> Value:
        value = self.term(scope, tree)
        if value.type.kind != kind:
            raise InputError(tree.span, f"this has type `{value.type.widened()}`, but {_WANTED[kind]} is expected")
        return self.bindable(value)

    def _number(self, _: Locals, tree: Tree, __: Type | None) -> Value:
        type_ = Type("exact" if isinstance(tree.data, Fraction) else "nat", index=Index.of(tree.data))
        return Value(tree.span.text if type_.kind == "exact" else numeral(tree.data), ATOM, type_)

    def _true(self, _: Locals, tree: Tree, __: Type | None) -> Value:
        return Value(tree.kind, ATOM, Type("bool"))

    _false = _true

    def _unit(self, *_: object) -> Value:
        return Value("()", ATOM, Type("unit"))

    def _pair(self, scope: Locals, tree: Tree, wanted: Type | None) -> Value:
        types = wanted.parts if wanted and wanted.kind == "pair" else (None, None)

        def paired(parts: list[Value]) -> Value:
            one, two = parts
            code = f"⟨({one.at(OPEN_ENDED)},·{two.code})⟩"
            return Value(code, ATOM, Type("pair", one.type, two.type), one.distance + two.distance)

        return self.gathered([self.term(scope, *part) for part in zip(tree.args, types, strict=True)], paired)

    def _infix(self, scope: Locals, tree: Tree, _: Type | None) -> Value:
        return self._called(scope, Tree("name", tree.data.span, (), f"op_{_OPERATORS[tree.data.kind]}"), tree.args)

    def _application(self, scope: Locals, tree: Tree, _: Type | None) -> Value:
        return self._called(scope, tree.args[0], tree.args[1:])

    def _name(self, scope: Locals, tree: Tree, _: Type | None) -> Value:
        return self._called(scope, tree, ())

    _instance = _name

    def _called(self, scope: Locals, head: Tree, trees: Sequence[Tree]) -> Value:
        if head.kind == "application":
            return self._called(scope, head.args[0], (*head.args[1:], *trees))
        name = head.args[0] if head.kind == "instance" else head
        function = scope.value(name) if name.kind == "name" else self.term(scope, name)
        arguments = [Argument(self.unchecked(scope, tree), tree.span, tree.kind == "fun") for tree in trees]
        if isinstance(function, Function):
            return self.call(scope, head, function, arguments)
        if name is not head:
            raise InputError(head.args[1].span, "only a function that is declared with `forall` takes this")
        return self.apply(function, arguments)

    def _fun(self, scope: Locals, tree: Tree, wanted: Type | None) -> Value:
        return self._honoured(self.unchecked(scope, tree), wanted)

    def _abstracted(self, scope: Locals, parameters: tuple[Tree, ...], result: Type | None, body: Tree) -> Value:
        if not parameters:
            value = self.term(scope, body, result) if result else self.unchecked(scope, body)
            return value if result else value._replace(type=value.type.widened())
        name, arrow = parameters[0].args[0].data, scope.signature(parameters[:1], Type("unit"))
        return self.function(name, arrow, lambda x: self._abstracted(scope.bind(name, x), parameters[1:], result, body))

    def _if(self, scope: Locals, tree: Tree, wanted: Type | None) -> Value:
        condition, type_ = self.term(scope, tree.args[0], Type("bool")), tree.args[1]
        if type_:
            written = scope.type(type_)
            (then, otherwise), wanted = [self._arm(scope, arm, written, wanted) for arm in tree.args[2:]], written
        else:
            then, otherwise = (self.term(scope, arm, wanted) for arm in tree.args[2:])
        if not wanted:
            wanted = (then if otherwise.type.fits(then.type) else otherwise).type.widened()
            require(then.type, wanted, tree.args[2].span)
            self.sure &= then.type.implies(wanted) and otherwise.type.implies(wanted)
        code = f"⟨if {condition.at(IFF)} then↳{then.code}↵else↳{otherwise.code}⟩"
        return Value(code, min(otherwise.level, OPEN_ENDED), wanted, then.distance.joined(otherwise.distance))

    def _numcase(self, scope: Locals, tree: Tree, wanted: Type | None) -> Value:
        subject, name = self._of_kind(scope, tree.args[0], "nat"), self._pattern(tree.args[3])
        size = Variable(SIZE, tree.args[4].data, f"{name}<1>")
        fewer = variable(name, Type("nat", index=Index.of(size)))
        return self._cases(scope, tree, wanted, subject, ("0", f"{name} + 1"), size, [fewer], lambda body: body)

    def _listcase(self, scope: Locals, tree: Tree, wanted: Type | None) -> Value:
        subject, (head, tail) = self._of_kind(scope, tree.args[0], "list"), map(self._pattern, tree.args[3:5])
        size, element = Variable(SIZE, tree.args[5].data, f"$length {tail}<1>"), subject.type.parts[0]
        parts = self.taken_apart(subject, [(head, element), (tail, Type("list", element, index=Index.of(size)))])
        return self._cases(scope, tree, wanted, subject, ("[]", f"{head} :: {tail}"), size, *parts)

    def _pattern(self, name: Tree) -> str:
        """In a pattern of `.h2`, a capital starts a constructor."""
        return self.names.fresh(name.data[0].lower() + name.data[1:])

    def _cases(
        self,
        scope: Locals,
        tree: Tree,
        wanted: Type | None,
        subject: Value,
        patterns: tuple[str, str],
        size: Variable,
        parts: list[Value],
        leave: Leave,
    ) -> Value:
        """The second arm binds the parts, and a size that is one less than the subject's."""
        type_ = scope.type(tree.args[1])
        empty = self._arm(scope, tree.args[2], type_, wanted)
        inner = _bound(scope, tree.args[3:-2], parts).bind(size.written, Index.of(size))
        other = leave(self._arm(inner, tree.args[-1], type_, wanted))
        apart = other.distance.substituted({size: subject.type.index + Index.of(-1)})
        arms = [f"| ⟨{p} ->↳{code}⟩" for p, code in zip(patterns, (empty.at(OPEN_ENDED), other.code), strict=True)]
        code = "\n".join([f"match {subject.at(IFF)} with", *arms])
        return Value(f"⟨{code}⟩", ANY, type_, empty.distance.joined(apart))

    def _block(self, scope: Locals, tree: Tree, wanted: Type | None) -> Value:
        *statements, last = tree.args
        steps: list[tuple[Span, str, Leave]] = []
        for following, statement in enumerate(statements, 1):
            if statement.kind == "typedef":
                scope = scope.bind(statement.args[0].data, scope.type(statement.args[1]))
            else:
                scope, line, leave = self._step(scope, statement)
                steps.append((statement.span, line, leave))
                if statement.kind == "let" and statement.data and not self._aside:
                    steps += self._sensitivity(scope, statement, tree._replace(args=tree.args[following:]), wanted)
        value = self.term(scope, last, wanted)
        if value.type.kind != "fuzzy" and any(statement.kind == "sample" for statement in statements):
            raise InputError(last.span, "what follows a `sample` must be `fuzzy`; `return e` makes it so")
        for span, line, leave in reversed(steps):
            value = placed(after([line], leave(value)), span)
        return value

    def _sensitivity(self, scope: Locals, let: Tree, rest: Tree, wanted: Type | None) -> list[tuple[Span, str, Leave]]:
        """`x :[r] = e; rest` claims that `rest` is r-sensitive in `x`. It is checked as a function that is not used."""
        name, index = let.args[0], scope.sensitivity(let.data)
        type_ = scope.value(name).type
        if index.is_infinite or not (type_.higher or distance_of(name.data, type_)):
            return []
        self._repeated += rest.span.end - let.span.end
        if self._repeated > _REPEATED:
            what = f"checking the sensitivities of this function's values repeats {_REPEATED:,} characters"
            raise limits.exceeded(let.span, what, "leave some out")
        self._aside = True
        arrow = Type("arrow", type_, Type("unit"), index=index)
        function = self.function(
            name.data, arrow, lambda x: self._abstracted(scope.bind(name.data, x), (), wanted, rest)
        )
        self._aside = False
        return [(let.span, binding("let", "_", self.annotated(function).code), lambda value: value)]

    def _step(self, scope: Locals, statement: Tree) -> tuple[Locals, str, Leave]:
        """The scope after a statement, its binding, and what it adds to the rest of the block."""
        args = statement.args
        if statement.kind == "unpair":
            pair, names = self._of_kind(scope, args[2], "pair"), [self.names.fresh(name.data) for name in args[:2]]
            parts, leave = self.taken_apart(pair, list(zip(names, pair.type.parts, strict=True)))
            return _bound(scope, args[:2], parts), binding("let", f"({', '.join(names)})", pair.code), leave
        if statement.kind == "sample":
            draw, name = self._of_kind(scope, args[1], "fuzzy"), self.names.fresh(args[0].data)
            scope, line = scope.bind(args[0].data, variable(name, draw.type.parts[0])), binding("mlet", name, draw.code)
            return scope, line, lambda rest: rest._replace(distance=draw.distance + rest.distance)
        written, value = self._defined(scope, statement)
        name = self.names.fresh(written.data)
        scope = scope.bind(written.data, variable(name, value.type, value.distance))
        return scope, binding("let", name, self.bindable(value).code), lambda rest: rest

    def _defined(self, scope: Locals, statement: Tree) -> tuple[Tree, Value]:
        if statement.kind == "let":
            return statement.args[0], self.unchecked(scope, statement.args[1])
        if statement.kind != "function":
            raise unsupported(statement.span, f"{statement.kind}s below the top level")
        name, quantifiers, parameters, result = statement.args[0].args
        if quantifiers.args:
            raise unsupported(quantifiers.span, "functions with `forall` below the top level")
        return name, self._abstracted(
            scope.bind(name.data, None), parameters.args, scope.type(result), statement.args[1]
        )


def _bound(scope: Locals, names: Sequence[Tree], values: Sequence[Value]) -> Locals:
    for name, value in zip(names, values, strict=True):
        scope = scope.bind(name.data, value)
    return scope
