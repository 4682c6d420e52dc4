"""Names to what they stand for, in the terms and types that `.rlc` and `.why` share.

Every local gets a name of its own, `x#7`, so a tree can be moved under any binder without capture.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from hoare2.readers.rlc.agenda import Agenda, Entry
from hoare2.readers.rlc.symbols import PRIMITIVE, Symbol, Symbols, numeral, reference, type_key
from hoare2.syntax.diagnostics import InputError, counted, suggestion
from hoare2.syntax.lexer import KEYWORDS
from hoare2.syntax.source import Span
from hoare2.syntax.trees import Tree, binder

_PARTS = 200_000
"""Of a file, once its chains of comparisons and its local predicates are written out."""


def subtrees(*trees: Tree) -> Iterator[Tree]:
    pending = list(trees)
    while pending:
        yield (tree := pending.pop())
        pending += tree.args


class Resolver:
    def __init__(self, agenda: Agenda, symbols: Symbols) -> None:
        self.agenda = agenda
        self.symbols = dict(symbols)
        self.uses: dict[Entry, None] = {}
        """The entries that the trees so far have named."""
        self.locals: dict[str, Tree | None] = {}
        """Those in scope, by their new names, each with its binder if it was given a type."""
        self._hidden: list[tuple[str, Symbol | None]] = []
        self._numbers: dict[str, str] = {}
        self._names = self._parts = 0

    @contextmanager
    def nested(self) -> Iterator[None]:
        depth, count = len(self._hidden), len(self.locals)
        yield
        while len(self.locals) > count:
            self.locals.popitem()
        while len(self._hidden) > depth:
            name, symbol = self._hidden.pop()
            if symbol:
                self.symbols[name] = symbol
            else:
                del self.symbols[name]

    def define(self, name: str, symbol: Symbol) -> None:
        self._hidden.append((name, self.symbols.get(name)))
        self.symbols[name] = symbol

    def spend(self, parts: int, span: Span) -> None:
        self._parts += parts
        if self._parts > _PARTS:
            raise InputError(span, f"written out, this file has more than {_PARTS:,} parts, which is the limit")

    def _fresh(self, written: str, span: Span) -> Tree:
        self._names += 1
        stem = written if written[0].islower() or (written[0] == "_" and written[1:]) else "x"
        return Tree("name", span, (), f"{stem}'#{self._names}" if stem in KEYWORDS else f"{stem}#{self._names}")

    def local(self, name: Tree, mode: str = "", type_: Tree | None = None) -> Tree:
        """Bind a name to the end of the enclosing `nested` block."""
        if name.data == "_" and not type_:
            return name
        if name.data[0].isupper() and name.data in self.symbols and not self.symbols[name.data].bound:
            advice = "patterns do not nest, so match on the variable in turn"
            raise InputError(name.span, f"`{name.data}` is a constructor, but a variable is expected here; {advice}")
        renamed = self._fresh(name.data, name.span)
        self.define(name.data, reference(renamed.data))
        self.locals[renamed.data] = type_ and binder(name.span, [renamed], mode, type_)
        return renamed

    def mode(self, written: Tree) -> str:
        """How a binder relates the two runs."""
        return str(written.data.mode)

    def binders(self, trees: Iterable[Tree]) -> list[Tree]:
        """One for each name."""
        found = []
        for tree in trees:
            if tree.kind != "binder":
                found.append(self.local(tree))
                continue
            mode, type_ = self.mode(tree), self.resolve(tree.args[0])
            found += [binder(tree.span, [self.local(name, mode, type_)], mode, type_) for name in tree.data.names]
        return found

    def resolve(self, tree: Tree) -> Tree:
        kind, span, args, _ = tree
        self.spend(1, span)
        if kind in ("name", "app"):
            head, *arguments = args or (tree,)
            if head.kind == "name":
                return self._applied(span, head, [self.resolve(argument) for argument in arguments])
        elif kind == "number":
            return numeral(span, tree.data)
        elif kind == "named":
            return self._saturated(tree, self._find(tree, type_key(tree.data)), [self.resolve(a) for a in args])
        elif kind in ("fun", "pi", "forall", "exists"):
            with self.nested():
                binders, body = self.binders(args[:-1]), self.resolve(args[-1])
            return tree._replace(args=(*map(self._settled, binders), body))
        elif kind in ("refine", "let", "mlet", "clet", "arm"):
            outside = [self.resolve(part) for part in args[1:-1]]
            with self.nested():
                return tree._replace(args=(self._pattern(args[0]), *outside, self.resolve(args[-1])))
        return tree._replace(args=tuple([self.resolve(part) for part in args]))

    def _settled(self, bound: Tree) -> Tree:
        """The core converts numbers, so only an operator can tell whether a binder without a type is an `int`."""
        name = bound.data.names[0] if bound.kind == "binder" and bound.args[0].kind == "hole" else bound
        if name.kind == "name" and name.data in self._numbers:
            return binder(bound.span, [name], "equal", Tree("named", bound.span, (), self._numbers[name.data]))
        return bound

    def _pattern(self, tree: Tree) -> Tree:
        if tree.kind == "name":
            return self.local(tree)
        if tree.kind == "tuple":
            return tree._replace(args=tuple([self._pattern(part) for part in tree.args]))
        head, *fields = tree.args
        found = self._find(head, head.data)
        return self._saturated(head._replace(span=tree.span), found, [self._pattern(field) for field in fields])

    def _find(self, tree: Tree, key: str) -> Symbol:
        if symbol := self.symbols.get(key):
            if symbol.entry:
                self.uses[symbol.entry] = None
            return symbol
        raise self.unknown(tree, key)

    def unknown(self, tree: Tree, key: str) -> InputError:
        prefix = key.removesuffix(tree.data)
        known = [name.removeprefix(prefix) for name in self.symbols if name.startswith("type ") == bool(prefix)]
        home = next((path for path, symbols in PRIMITIVE.items() if key in symbols), None)
        advice = f"; it comes with the theory `{home}`" if home else suggestion(tree.data, known)
        return InputError(tree.span, f"{prefix and 'the type '}`{tree.data}` is not declared{advice}")

    def _saturated(self, tree: Tree, symbol: Symbol, arguments: list[Tree]) -> Tree:
        if len(arguments) != symbol.arity:
            advice = "; a type's name comes first, as in `list real`" if tree.kind == "named" else ""
            raise InputError(tree.span, f"`{tree.data}` takes {counted(symbol.arity, 'argument')}{advice}")
        return symbol.build(tree.span, *arguments)

    def _applied(self, span: Span, head: Tree, arguments: list[Tree]) -> Tree:
        symbol = self._find(head, head.data)
        missing = [self._fresh("x", span) for _ in range(symbol.arity - len(arguments))]
        if symbol.operands:
            self._numbers.update((tree.data, symbol.operands) for tree in (*arguments, *missing) if tree.kind == "name")
        tree = symbol.build(span if symbol.arity else head.span, *arguments[: symbol.arity], *missing)
        if missing:
            return Tree("fun", span, (*map(self._settled, missing), tree))
        return Tree("app", span, (tree, *arguments[symbol.arity :])) if len(arguments) > symbol.arity else tree
