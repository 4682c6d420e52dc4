"""`.fz` files to trees. A tree's kind is its alias in fz.lark, and an operator's kind is `infix`."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from hoare2.readers.dfuzz.lexer import tokens, unsupported
from hoare2.syntax import limits
from hoare2.syntax.decoding import read_source
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.imports import located
from hoare2.syntax.lalr import Parser, Stuck, Token, plainly
from hoare2.syntax.source import Source, Span
from hoare2.syntax.trees import Tree

FOLDER = os.path.dirname(__file__)


def parse(source: Source) -> tuple[Tree, ...]:
    """The statements of one file. Its final expression, if it has one, is the statement `main`."""
    statements: tuple[Tree, ...] = _parser().parse(source, tokens(source), _Builder(), "file", _explain)
    return statements


class Inclusion:
    """A file with each `#include` replaced by the statements that it names, the first time that it names them."""

    def __init__(self, path: str, search_path: Sequence[str]) -> None:
        self._search_path = search_path
        self._read: dict[str, Source] = {}
        self.statements = list(self._spliced(path, ()))
        self.sources = list(self._read.values())

    def _spliced(self, path: str, includers: tuple[str, ...]) -> Iterator[Tree]:
        chain = (*includers, os.path.realpath(path))
        source = self._read[chain[-1]] = read_source(path)
        for statement in parse(source):
            if statement.kind == "include":
                found = located(statement.data, statement.span, self._search_path)
                if os.path.realpath(found) in chain:
                    raise InputError(statement.span, f'"{statement.data}" includes itself; remove this line')
                if len(chain) > limits.IMPORT_DEPTH:
                    depth = limits.IMPORT_DEPTH
                    raise InputError(statement.span, f"includes are nested more than {depth} deep, which is the limit")
                if os.path.realpath(found) not in self._read:
                    yield from self._spliced(found, chain)
            elif statement.kind != "main" or not includers:
                yield statement


@cache
def _parser() -> Parser:
    return Parser(os.path.join(FOLDER, "fz.lark"), ("file",))


def _explain(stuck: Stuck) -> InputError:
    token, expected = stuck.token, stuck.expected
    found = f"`{token.span.text[:40]}`" if token.text else "the end of the text"
    if "true" in expected and "+" not in expected:
        advice = "; a negative number is written `0.0 - x`" if token.kind == "-" else ""
        return InputError(token.span, f"expected an expression, but found {found}{advice}")
    if "fuzzy" in expected:
        return InputError(token.span, f"expected a type, but found {found}")
    closers = expected & {";", ")", "}", "{", "|", "]", "of", "then"}
    return plainly(stuck._replace(expected=closers) if closers and len(expected) > 4 else stuck)


def _node(kind: str) -> Any:
    return lambda _, span, *args: Tree(kind, span, args)


def _number(value: int) -> Any:
    return lambda _, span: Tree("number", span, (), value)


class _Builder:
    """An optional part that is absent stands in `args` as None."""

    typedef, function, unpair, sample = map(_node, ("typedef", "function", "unpair", "sample"))
    signature, several, quantifier, parameter = map(_node, ("signature", "several", "quantifier", "parameter"))
    infinite, arrow, fuzzy, bag, exact, nat = map(_node, ("infinite", "arrow", "fuzzy", "bag", "exact", "nat"))
    list_, unit, pair, block, fun, if_ = map(_node, ("list", "unit", "pair", "block", "fun", "if"))
    numcase, listcase, application = map(_node, ("numcase", "listcase", "application"))
    instance, type_argument = map(_node, ("instance", "type_argument"))
    zero, one = map(_number, (0, 1))

    def file(self, _: Span, *parts: Tree) -> tuple[Tree, ...]:
        return (*parts[:-1], Tree("main", parts[-1].span, parts[-1:])) if parts[-1] else parts[:-1]

    def include(self, span: Span, token: Token) -> Tree:
        return Tree("include", span, (), token.text.partition("include")[2].strip()[1:-1])

    def primitive(self, span: Span, signature: Tree, implementation: Token) -> Tree:
        return Tree("primitive", span, (signature,), implementation.text[1:-1])

    def let(self, span: Span, name: Tree, sensitivity: Tree | None, value: Tree) -> Tree:
        return Tree("let", span, (name, value), sensitivity)

    def name(self, span: Span, token: Token) -> Tree:
        return Tree("name", span, (), token.text)

    def number(self, span: Span, token: Token) -> Tree:
        return Tree("number", span, (), limits.literal(span, token.text))

    def kind(self, span: Span, token: Token) -> Tree:
        return Tree(token.kind, span)

    base = truth = kind

    def infix(self, span: Span, left: Tree, operator: Token, right: Tree) -> Tree:
        return Tree("infix", span, (left, right), operator)

    def successor(self, span: Span, size: Tree) -> Tree:
        return self.infix(span, size, Token("+", "+", span), self.one(span))

    def insensitive_arrow(self, span: Span, domain: Tree, result: Tree) -> Tree:
        return Tree("arrow", span, (domain, Tree("infinite", span), result))

    def linear_arrow(self, span: Span, domain: Tree, result: Tree) -> Tree:
        return Tree("arrow", span, (domain, self.one(span), result))

    def sum_type(self, span: Span, *_: Tree) -> Tree:
        raise unsupported(span, "sum types (`+`)")

    def string(self, span: Span, _: Token) -> Tree:
        raise unsupported(span, "strings")
