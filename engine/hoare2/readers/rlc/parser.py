"""`.rlc` and `.why` text to trees whose names are not resolved yet.

They are the trees of syntax/trees.py, but an operator is an application of its name, a pattern's
constructor is always under an `app`, and `.rlc` has two more kinds:

| kind | args | data |
| --- | --- | --- |
| open | path, body | |
| define | binder of the name and the result type, value, body, parameters... | the keywords |
"""

from __future__ import annotations

import os
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from hoare2.readers.rlc import unread
from hoare2.readers.rlc.lexer import RLC, WHY, tokens
from hoare2.syntax import limits
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.lalr import Parser, Stuck, Token
from hoare2.syntax.source import Source, Span
from hoare2.syntax.tables import END
from hoare2.syntax.trees import Definition, Tree, TypeDefinition, binder

Trees = tuple[Tree, ...]


class Use(NamedTuple):
    """`use [import | export] file.Theory [as Name]`."""

    visibility: str | None
    path: Tree
    alias: Tree | None


class TheoryText(NamedTuple):
    """A `Definition`'s kind is function, predicate, lemma, axiom or goal."""

    name: Tree
    declarations: tuple[Use | TypeDefinition | Definition, ...]


def parse_program(source: Source) -> Tree:
    tree: Tree = _parser("rlc", "program").parse(source, tokens(source, RLC), _Programs(), "program", _explain)
    return tree


def parse_theories(source: Source) -> tuple[TheoryText, ...]:
    return tuple(_parser("why", "file").parse(source, tokens(source, WHY), _Theories(), "file", _explain_theory))


@cache
def _parser(language: str, start: str) -> Parser:
    return Parser(os.path.join(os.path.dirname(__file__), f"{language}.lark"), (start,))


_HABITS = {
    '"': "there are no strings, and a theory is brought in by `open file.Theory in`",
    "-": "a negative number is written `0 - 1`",
    "-.": "a negative number is written `0.0 -. 1.0`",
}
_WANTED = {"match": "an expression", "Pi": "a type", "forall": "a term", "lemma": "a declaration or `end`"}
_CLOSERS = ("in", ")", "}", "]", "with", "then", "else", "end", "=", "->", ":", ".", "[", "|", "(", "theory")


def _explain_theory(stuck: Stuck) -> InputError:
    message = unread.construct(stuck)
    return InputError(stuck.token.span, message) if message else _explain(stuck)


def _explain(stuck: Stuck) -> InputError:
    token, expected = stuck.token, stuck.expected
    found = "the end of the text" if token.kind == END else f"`{token.span.text[:40]}`"
    wanted = [phrase for kind, phrase in _WANTED.items() if kind in expected and (kind != "Pi" or "=" not in expected)]
    wanted += ["nothing more"] * (END in expected and "theory" not in expected)
    wanted += [f"`{kind}`" for kind in _CLOSERS if kind in expected and (kind != "(" or "NAME" not in expected)]
    wanted += ["an operand" if "NUMBER" in expected else "a name"]
    advice = _HABITS.get(token.text) if "NUMBER" in expected else None
    if expected == {"["}:
        advice = "a `match` gives the type of its arms, as in `match l with [real] | ...`"
    return InputError(token.span, f"expected {wanted[0]}, but found {found}{f'; {advice}' if advice else ''}")


def _node(kind: str) -> Any:
    """The method for a rule whose children are the tree's arguments."""

    def build(_: object, span: Span, *args: Tree) -> Tree:
        if len(args) > limits.NESTING:
            raise InputError(span, f"this has more than {limits.NESTING} parts, which is the limit")
        return Tree(kind, span, args)

    return build


class _Shared:
    """One method for each rule and alias that the two grammars have in common."""

    application = constructed = _node("app")
    tuple_, factors, arm, fun = _node("tuple"), _node("product"), _node("arm"), _node("fun")

    def several(self, _: Span, *children: object) -> tuple[object, ...]:
        return children

    def keyword(self, _: Span, token: Token) -> str:
        return token.kind

    def name(self, span: Span, token: Token) -> Tree:
        return Tree("name", span, (), token.text)

    def path(self, span: Span, *parts: Token) -> Tree:
        return Tree("name", span, (), ".".join(part.text for part in parts))

    def number(self, span: Span, token: Token) -> Tree:
        return Tree("number", span, (), limits.literal(span, token.text))

    def variable(self, span: Span, token: Token) -> Tree:
        return Tree("variable", span, (), token.text)

    def named(self, span: Span, token: Token, *arguments: Tree) -> Tree:
        return Tree("named", span, arguments, token.text)

    def infix(self, span: Span, left: Tree, operator: Token, right: Tree) -> Tree:
        return Tree("app", span, (self.name(operator.span, operator), left, right))


class _Programs(_Shared):
    colon = unit = bind = rule = _Shared.keyword
    open, have, pi, distribution = _node("open"), _node("have"), _node("pi"), _node("M")

    def program(self, _: Span, tree: Tree) -> Tree:
        return tree

    struct = program

    def definer(self, _: Span, *words: Token) -> frozenset[str]:
        return frozenset(word.kind for word in words)

    def define(
        self, span: Span, words: frozenset[str], name: Tree, parameters: Trees, struct: Tree | None, *rest: Any
    ) -> Tree:
        colon, type_, value, body = rest
        if "rec" in words and not parameters:
            raise InputError(name.span, "a `let rec` needs a parameter, as in `let rec f (x : real) : ...`")
        if struct and ("rec" not in words or all(struct.data != p.data.names[0].data for p in parameters)):
            raise InputError(struct.span, "`struct` must name a parameter of a `let rec`")
        own = self.binder(name.span, name, colon, type_)
        return Tree("define", span._replace(end=value.span.end), (own, value, body, *parameters), words)

    def binder(self, span: Span, name: Tree, colon: str, type_: Tree) -> Tree:
        return binder(span, [name], "equal" if colon == ":" else "related", type_)

    def prefixed(self, span: Span, kind: str, value: Tree) -> Tree:
        return Tree(kind, span, (value,))

    def draw(self, span: Span, kind: str, name: Tree, value: Tree, type_: Tree | None, body: Tree) -> Tree:
        """The annotation is the type of the whole, draw included."""
        whole = Tree(kind, span, (name, value, body))
        return Tree("as", span, (whole, type_)) if type_ else whole

    def match(self, span: Span, rule: str | None, value: Tree, type_: Tree, *arms: Tree) -> Tree:
        return Tree("as", span, (_node("match")(self, span, value, *arms)._replace(data=rule), type_))

    def project(self, span: Span, name: Tree, side: Token) -> Tree:
        return Tree("project", span, (name,), int(side.text[1]))

    def computation(self, span: Span, inner: Tree) -> Tree:
        return Tree("named", span, (inner,), "C")

    def refine(self, span: Span, name: Tree, _: str, type_: Tree, assertion: Tree) -> Tree:
        return Tree("refine", span, (name, type_, assertion))


class _Theories(_Shared):
    visibility = stater = quantifier = _Shared.keyword
    arrow, not_, if_, let = _node("arrow"), _node("not"), _node("if"), _node("let")
    cases, ascription = _node("match"), _node("as")

    def number(self, span: Span, token: Token) -> Tree:
        return Tree("number", span, (), _literal(span, token.text.lower().replace("_", "")))

    def theory(self, _: Span, name: Tree, *declarations: Use | TypeDefinition | Definition) -> TheoryText:
        return TheoryText(name, declarations)

    def use(self, _: Span, visibility: str | None, path: Tree, alias: Tree | None) -> Use:
        return Use(visibility, path, alias)

    def alias(self, span: Span, name: Tree, variables: Trees, type_: Tree | None) -> TypeDefinition:
        return TypeDefinition(span, name, variables, (), type_)

    def datatype(self, span: Span, name: Tree, variables: Trees, *constructors: Tree) -> TypeDefinition:
        return TypeDefinition(span, name, variables, constructors)

    def function(self, span: Span, name: Tree, parameters: Trees, type_: Tree, body: Tree | None) -> Definition:
        binders = [
            p if p.kind == "binder" else self.group(p.span, (Tree("name", p.span, (), "_"),), p) for p in parameters
        ]
        return Definition(span, "function", name, tuple(binders), type_, body)

    def predicate(self, span: Span, name: Tree, parameters: Trees, body: Tree | None) -> Definition:
        return self.function(span, name, parameters, Tree("named", name.span, (), "bool"), body)

    def statement(self, span: Span, kind: str, name: Tree, claim: Tree) -> Definition:
        return Definition(span, kind, name, (), claim)

    def group(self, span: Span, *parts: Any) -> Tree:
        names, type_ = parts[-2:]
        return binder(span, names, "equal", type_ or Tree("hole", span))

    def quantified(self, span: Span, kind: str, *parts: Any) -> Tree:
        """Triggers only steer Why3's provers."""
        return Tree(kind, span, (*parts[:-2], parts[-1]))

    def caught(self, span: Span, name: Tree) -> Tree:
        """In a pattern, `true` and `false` are no variables."""
        return Tree("app", span, (name,)) if name.data in ("true", "false") else name

    def prefix(self, span: Span, operator: Token, operand: Tree) -> Tree:
        return Tree("app", span, (Tree("name", operator.span, (), f"{operator.text}_"), operand))

    def chain(self, span: Span, *parts: Any) -> Tree:
        """`a < b <= c` is `a < b /\\ b <= c`."""
        links = [self.infix(span, *parts[i : i + 3]) for i in range(0, len(parts) - 1, 2)]
        return links[0] if len(links) == 1 else Tree("and", span, tuple(links))

    equivalence = chain

    def ambiguous(self, span: Span, *_: Tree) -> Tree:
        advice = "write `a <-> (b -> c)` or `(a <-> b) -> c`"
        raise InputError(span, f"as in Why3, an implication after `<->` needs parentheses; {advice}")


def _literal(span: Span, text: str) -> int | Fraction:
    """In `0x1.8p3` the digits are hexadecimal, and the exponent is a decimal one of 2."""
    base = {"0x": 16, "0o": 8, "0b": 2}.get(text[:2])
    if not base:
        return limits.literal(span, text)
    digits, _, exponent = text[2:].partition("p")
    whole, point, fraction = digits.partition(".")
    limits.literal(span, f"{'0' * len(whole + fraction)}e{exponent or 0}")  # it is held to the same limits
    value = int(whole + fraction, base)
    return Fraction(value, base ** len(fraction)) * Fraction(2) ** int(exponent or 0) if point or exponent else value
