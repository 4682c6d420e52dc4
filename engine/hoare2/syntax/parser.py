"""`.h2` text to surface trees."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cache
from typing import Any

from hoare2.syntax import limits
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.lalr import Parser, Stuck, Token
from hoare2.syntax.lexer import tokens
from hoare2.syntax.source import Source, Span
from hoare2.syntax.trees import Definition, Import, Item, Parameters, Tree, TypeDefinition, binder

Trees = tuple[Tree, ...]


def parse_file(source: Source, part: Span | None = None) -> tuple[Item, ...]:
    return tuple(_parse(source, "file", part))


def parse_expression(source: Source) -> Tree:
    tree: Tree = _parse(source, "lone_expression")[0]
    return tree


def parse_type(source: Source) -> Tree:
    tree: Tree = _parse(source, "lone_type")[0]
    return tree


def parse_atoms(source: Source) -> Trees:
    """Arguments side by side, as they follow a function."""
    return tuple(_parse(source, "atoms"))


@cache
def _parser() -> Parser:
    grammar = os.path.join(os.path.dirname(__file__), "h2.lark")
    return Parser(grammar, ("file", "lone_expression", "lone_type", "atoms"))


def _parse(source: Source, start: str, part: Span | None = None) -> Any:
    return _parser().parse(source, tokens(source, part), _Builder(), start, _explain)


def _explain(stuck: Stuck) -> InputError:
    from hoare2.syntax.expectations import explain

    return explain(stuck)


def _node(kind: str) -> Any:
    """The method for a rule whose children are the tree's arguments."""
    return lambda _, span, *args: Tree(kind, span, args)


class _Builder:
    """One method for each rule and alias of h2.lark."""

    def several(self, _: Span, *children: object) -> tuple[object, ...]:
        return children

    def keyword(self, _: Span, *words: Token) -> str:
        return " ".join(word.kind for word in words)

    file = lone_expression = lone_type = atoms = several
    definer = stater = colon = unit = bind = rule = annotation = quantifier = keyword
    arrow, arm, power, negative = _node("arrow"), _node("arm"), _node("^"), _node("neg")
    iff, implies, not_, cons, successor = _node("<=>"), _node("=>"), _node("not"), _node("::"), _node("+")
    ascription, holds = _node("as"), _node("holds")
    pi, factors, fun, list_ = _node("pi"), _node("product"), _node("fun"), _node("list")
    disjunction, conjunction, application = _node("or"), _node("and"), _node("app")
    exprs = patterns = _node("tuple")
    head, record, update, dot = _node("head"), _node("record"), _node("update"), _node("dot")

    def import_(self, span: Span, path: Token) -> Item:
        return Import(span, path.text[1:-1])

    def type_definition(self, span: Span, name: Tree, variables: Trees, type_: Tree | None) -> Item:
        return TypeDefinition(span, name, variables, (), type_)

    def datatype(self, span: Span, name: Tree, variables: Trees, *constructors: Tree) -> Item:
        return TypeDefinition(span, name, variables, constructors)

    def params(self, span: Span, *binders: Tree) -> Item:
        return Parameters(span, binders)

    def val(self, span: Span, name: Tree, binders: Trees, claim: Tree) -> Item:
        return Definition(span, "val", name, binders, claim)

    def definition(
        self, span: Span, kind: str, name: Tree, binders: Trees, claim: Tree, measure: Tree | None, body: Tree
    ) -> Item:
        return Definition(span, kind[:3], name, binders, claim, body, None, kind != "let", measure)

    def relate(self, span: Span, name: Tree, binders: Trees, claim: Tree, left: Tree, right: Tree) -> Item:
        return Definition(span, "relate", name, binders, claim, left, right)

    def statement(self, span: Span, kind: str, name: Tree, binders: Trees, claim: Tree) -> Item:
        return Definition(span, kind, name, binders, claim)

    def binder(self, span: Span, _: Token, names: Trees, colon: str, type_: Tree, assertion: Tree | None) -> Tree:
        if names[0].data != "ghost" or len(names) == 1:
            return binder(span, names, "equal" if colon == ":" else "related", type_, assertion)
        if colon == "::":
            raise InputError(span, "a ghost parameter is one value in both runs; write `:` for `::`")
        return binder(span, names[1:], "ghost", type_, assertion)

    def open_binder(self, span: Span, names: Trees, colon: str, type_: Tree) -> Tree:
        return binder(span, names, "equal" if colon == ":" else "related", type_)

    def name(self, span: Span, token: Token) -> Tree:
        return Tree("name", span, (), token.text)

    def variable(self, span: Span, token: Token) -> Tree:
        return Tree("variable", span, (), token.text)

    def named(self, span: Span, token: Token, *arguments: Tree) -> Tree:
        return Tree("named", span, arguments, token.text)

    def indexed(self, span: Span, token: Token, epsilon: Tree, delta: Tree | None, inner: Tree) -> Tree:
        if token.text != "M":
            raise InputError(token.span, "only `M` takes indices in brackets; a list type is written `list real`")
        return Tree("M", span, (epsilon, delta, inner) if delta else (epsilon, inner))

    def graded(self, span: Span, token: Token, kind: Token, *parts: Any) -> Tree:
        return self.indexed(span, token, *parts)._replace(data=kind.text)

    def field_type(self, span: Span, name: Tree, _: str, type_: Tree) -> Tree:
        return Tree("field", span, (name, type_))

    def field(self, span: Span, name: Tree, value: Tree | None) -> Tree:
        return Tree("field", span, (name, value or name))

    def pipe(self, span: Span, value: Tree, function: Tree) -> Tree:
        return Tree("app", span, (*(function.args if function.kind == "app" else (function,)), value))

    def refine(self, span: Span, name: Tree, _: str, type_: Tree, assertion: Tree) -> Tree:
        return Tree("refine", span, (name, type_, assertion))

    def comparison(self, span: Span, *parts: Any) -> Tree:
        return Tree("compare", span, parts[::2], tuple(token.text for token in parts[1::2]))

    def infix(self, span: Span, left: Tree, operator: Token, right: Tree) -> Tree:
        return Tree(operator.kind, span, (left, right))

    def prefixed(self, span: Span, kind: str, *args: Tree) -> Tree:
        return Tree(kind, span, args)

    def let(self, span: Span, head: Tree, type_: Tree | None, value: Tree, body: Tree) -> Tree:
        if head.kind != "head" or _is_constructor(head.args[0]):
            return self.draw(span, "let", head, type_, value, body)
        name, *parameters = head.args
        if name.kind != "name":
            raise InputError(name.span, "expected the name of the function here")
        return Tree("let", span, (name, _function(name, parameters, type_, value), body))

    def let_rec(
        self, span: Span, name: Tree, parameters: Trees, type_: Tree | None, measure: Tree | None, *rest: Tree
    ) -> Tree:
        measures = [Tree("fun", measure.span, (*map(_bare, parameters), measure))] if measure else []
        return Tree("let rec", span, (name, _function(name, parameters, type_, rest[0]), rest[1], *measures))

    def draw(self, span: Span, kind: str, head: Tree, type_: Tree | None, value: Tree, body: Tree) -> Tree:
        return Tree(
            kind, span, (Tree("as", head.span, (_pattern(head), type_)) if type_ else _pattern(head), value, body)
        )

    def head_tuple(self, span: Span, first: Tree, last: Tree) -> Tree:
        # `a, b, c` is one triple, and `(a, b), c` is not: only the former starts where its first part does.
        flat = first.kind == "tuple" and first.args and first.args[0].span.start == span.start
        return Tree("tuple", span, (*first.args, last) if flat else (_pattern(first), last))

    def if_(self, span: Span, rule: str | None, *parts: Tree) -> Tree:
        return Tree("if", span, parts, rule)

    def match(self, span: Span, rule: str | None, *parts: Tree) -> Tree:
        return Tree("match", span, parts, rule)

    def project(self, span: Span, operand: Tree, side: Token) -> Tree:
        return Tree("project", span, (operand,), int(side.text[1]))

    def literal(self, span: Span, token: Token) -> Tree:
        if token.kind == "NUMBER":
            return Tree("number", span, (), limits.literal(span, token.text))
        if token.kind == "STRING":
            return Tree("string", span, (), limits.string(span))
        return Tree("bool", span, (), token.kind == "true")


def _function(name: Tree, parameters: Sequence[Tree], type_: Tree | None, value: Tree) -> Tree:
    """A local function. With all its types written, its binders mean what they do in a declaration."""
    whole = Span(name.span.source, name.span.start, value.span.end)
    if type_ and all(parameter.kind == "binder" for parameter in parameters):
        names = [name for parameter in parameters for name in parameter.data.names]
        return Tree("as", whole, (Tree("fun", whole, (*names, value)), Tree("pi", whole, (*parameters, type_))))
    return Tree("fun", whole, (*parameters, Tree("as", value.span, (value, type_)) if type_ else value))


def _bare(parameter: Tree) -> Tree:
    """The parameter without its refinement."""
    return parameter._replace(args=parameter.args[:1]) if parameter.kind == "binder" else parameter


def _is_constructor(tree: Tree) -> bool:
    return tree.kind == "name" and "A" <= tree.data[0] <= "Z"


def _pattern(head: Tree) -> Tree:
    return head._replace(kind="app") if head.kind == "head" else head
