"""The top level of a DFuzz file, as declarations of `.h2`."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from hoare2.readers.dfuzz.draft import origin
from hoare2.readers.dfuzz.indices import REAL, SENS, SIZE, TYPE, ZERO, TooLarge, Variable
from hoare2.readers.dfuzz.names import WORD, Library, Names
from hoare2.readers.dfuzz.parser import FOLDER, Inclusion, parse
from hoare2.readers.dfuzz.scope import Function, Locals
from hoare2.readers.dfuzz.terms import Terms
from hoare2.readers.dfuzz.types import Instance, Type, standing_for
from hoare2.readers.dfuzz.values import variable
from hoare2.syntax import limits
from hoare2.syntax.decoding import read_source
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.lexer import KEYWORDS
from hoare2.syntax.source import Span
from hoare2.syntax.trees import Tree

_GHOSTS = {SIZE: "(ghost {0} : nat)", SENS: "(ghost {0} : xreal)", REAL: "(ghost {0} : real | {0} >= 0)"}


class Translated(NamedTuple):
    """One declaration, as a draft. `own` says that the file itself declares it."""

    code: str
    own: bool


@cache
def _standard() -> tuple[Tree, ...]:
    return parse(read_source(os.path.join(FOLDER, "standard.fz")))


class Translation:
    """`keywords` has the names that were changed only because they are words of `.h2`, with their old spelling."""

    def __init__(self, path: str, search_path: Sequence[str]) -> None:
        inclusion = Inclusion(path, search_path)
        self.sources = inclusion.sources
        self.declarations: list[Translated] = []
        self.warnings: list[InputError] = []
        self.keywords: dict[str, str] = {}
        self._words = {word for source in self.sources for word in WORD.findall(source.text)}
        self._names, self._scope = Names(), Locals({})
        statements = _with_main(inclusion.statements)
        self._declared = {_name(s) for s in statements if s.kind != "typedef"}
        self.library = Library(self._names, self._declared, self._words)
        for statement in _standard():
            self._enter(Function(statement, _name(statement))).standard = True
        for statement in statements:
            try:
                self._statement(statement)
            except TooLarge:
                message = f"a type or an index here has more than {limits.TYPE_SIZE} parts, which is the limit"
                raise InputError(statement.span, message) from None
            except RecursionError:
                raise InputError(statement.span, "this is nested too deeply; split it into functions") from None

    def _statement(self, statement: Tree) -> None:
        scope, written = self._scope, _name(statement)
        if statement.kind == "typedef":
            self._scope = scope.declare(written, scope.type(statement.args[1]))
        elif statement.kind in ("function", "primitive"):
            self._translate(self._enter(Function(statement, self._global(written))))
        elif statement.kind == "main" and statement.args[0].kind == "name":
            scope.value(statement.args[0])
        else:
            terms = Terms(Names(self._names), self._copy, None)
            value, name = terms.unchecked(scope, statement.args[-1]), self._global(written)
            if statement.data and not scope.sensitivity(statement.data).is_infinite:
                message = f"`{written}` has one value in both runs, so this sensitivity is not checked; leave it out"
                self.warnings.append(InputError(statement.data.span, message))
            self._emit(statement.span, f"⟨let {name} :↳{terms.within(value.type, ZERO)} =↳{value.code}⟩", True)
            self._scope = scope.declare(written, variable(name, value.type))

    def _global(self, written: str) -> str:
        """The name that is written, unless it is taken. Then one that the file has nowhere."""
        name = self._names.fresh(written)
        if name != written and name in self._words:
            name = self._names.fresh(written, self._words)
        if written in KEYWORDS and written not in self.keywords.values():
            self.keywords[name] = written
        return name

    def _enter(self, function: Function) -> Function:
        signature = function.statement.args[0]
        function.scope = self._scope = self._scope.declare(signature.args[0].data, function)
        for name, kind in (quantifier.args for quantifier in signature.args[1].args):
            quantified = Variable(kind.kind if kind else TYPE, name.data)
            function.variables.append(quantified)
            function.instance[quantified] = standing_for(quantified)
        _read_signature(function)
        return function

    def _copy(self, function: Function, instance: Instance) -> tuple[Function, Instance]:
        """A type variable of `.h2` stands for a simple type, so any other instance gets its own declaration."""
        types = {v: value for v, value in instance.items() if isinstance(value, Type)}
        free = sorted({v for type_ in types.values() for v in type_.variables()}, key=lambda v: v.serial)
        holes = {v: standing_for(Variable(v.kind, f"{v.kind}{i}")) for i, v in enumerate(free, 1)}
        indices = [v for v in function.variables if v not in types]
        key = "; ".join(str(type_.substituted(holes)) for type_ in types.values())
        if key not in function.copies:
            copy = Function(function.statement, self._names.unshadowed(f"{function.name}'", self._words), function)
            function.copies[key], copy.scope = copy, function.scope
            copy.variables = [Variable(v.kind, v.written) for v in (*free, *indices)]
            renamed = {old: standing_for(new) for old, new in zip((*free, *indices), copy.variables, strict=True)}
            copy.instance = {v: types[v].substituted(renamed) if v in types else renamed[v] for v in function.variables}
            _read_signature(copy)
            self._translate(copy)
        copy = function.copies[key]
        return copy, dict(
            zip(copy.variables, [*map(standing_for, free), *map(instance.__getitem__, indices)], strict=True)
        )

    def _translate(self, function: Function) -> None:
        """Metric preservation, as the type of the function."""
        statement, terms = function.statement, Terms(Names(self._names), self._copy, function)
        names, (name, _, parameters, result) = terms.names, statement.args[0].args
        for quantified in function.variables:
            if quantified.kind == TYPE:
                quantified.code = names.fresh("'" + quantified.written.lower().replace("'", "_"))
                quantified.metric = names.fresh(f"d{quantified.written}", self._words)
            else:
                quantified.code = names.fresh(quantified.written)
        scope, type_, distance, binders = function.scope, function.type, ZERO, []
        for tree in parameters.args:
            local = names.fresh(tree.args[0].data)
            parameter = terms.parameter(local, type_)
            binders += [origin(tree.span, binder) for binder in parameter.binders]
            scope = scope.bind(tree.args[0].data, variable(local, type_.parts[0], parameter.apart))
            distance, type_ = distance + type_.index.scaling(parameter.apart), type_.parts[1]
        claim = origin(result.span, terms.within(type_, distance))
        ghosts = _ghosts(function, " ".join([*binders, claim]))
        heading = f"{origin(name.span, function.name)}↳{'↳'.join([*ghosts, *binders])}↳: {claim}"
        if statement.kind == "primitive":
            code = f"⟨val {heading}⟩"
        else:
            body = terms.term(scope, statement.args[1], type_).code
            code = f"⟨⟨let {'rec ' * function.recursive}{heading} =⟩↳{body}⟩"
        self._emit(statement.span, code, function.original is function)

    def _emit(self, span: Span, code: str, written: bool) -> None:
        own = written and span.source is self.sources[0]
        self.declarations.append(Translated(origin(span, self.library.linked(code)), own))


def _name(statement: Tree) -> str:
    if statement.kind == "main":
        return "main"
    return str((statement.args[0].args[0] if statement.args[0].kind == "signature" else statement.args[0]).data)


def _with_main(statements: list[Tree]) -> list[Tree]:
    """From the first `sample` or `let (x, y)` on, the rest of a file is its final expression."""
    for start, statement in enumerate(statements):
        if statement.kind in ("sample", "unpair"):
            if statements[-1].kind != "main":
                raise InputError(statement.span, "this needs an expression after it, at the end of the file")
            main = statements[-1]
            return [
                *statements[:start],
                main._replace(args=(Tree("block", main.span, (*statements[start:-1], *main.args)),)),
            ]
    return statements


def _read_signature(function: Function) -> None:
    for quantified, value in function.instance.items():
        function.scope = function.scope.bind(quantified.written, value)
    _, _, parameters, result = function.statement.args[0].args
    type_ = function.type = function.scope.signature(parameters.args, function.scope.type(result))
    for _ in parameters.args:
        # A sensitivity that an argument carries as a number cannot be infinite.
        for quantified in type_.parts[0].index.variables if type_.parts[0].kind == "exact" else ():
            quantified.kind = REAL if quantified.kind == SENS else quantified.kind
        type_ = type_.parts[1]


def _ghosts(function: Function, claim: str) -> list[str]:
    """A binder for each index, and for the metric of each type variable that the claim measures."""
    binders, words = [], set(re.findall(r"[\w']+", claim))
    for quantified in function.variables:
        if quantified.kind != TYPE:
            binders.append(_GHOSTS[quantified.kind].format(quantified.code))
        elif quantified.metric in words:
            function.measured.append(quantified)
            binders.append(f"(ghost {quantified.metric} : {quantified.code} -> {quantified.code} -> extended)")
        else:
            quantified.metric = "$discrete"
    return binders
