"""A `.rlc` program is one expression. Its outer `let`s become declarations, and its outer `fun`s parameters."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from hoare2.readers.rlc.agenda import Entry, Reading, readings_of
from hoare2.readers.rlc.resolver import Resolver, subtrees
from hoare2.readers.rlc.symbols import IN_PROGRAMS, Symbol, reference
from hoare2.readers.rlc.theories import Theories
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Span
from hoare2.syntax.trees import Definition, Parameters, Tree, binder

_REST = {"open": 1, "have": 1, "define": 2, "fun": -1}


def outer_chain(tree: Tree) -> Iterator[Tree]:
    """Each `open`, `have`, `let` and `fun` that the program starts with, and then its result."""
    while tree.kind in _REST:
        yield tree
        tree = tree.args[_REST[tree.kind]]
    yield tree


def outer_names(tree: Tree) -> Iterator[str]:
    for link in outer_chain(tree):
        binders = link.args[:1] if link.kind == "define" else link.args[:-1] if link.kind == "fun" else ()
        yield from (written.data.names[0].data for written in binders)


def _bare(type_: Tree) -> Tree:
    while type_.kind == "refine":
        type_ = type_.args[1]
    return type_


def _monadic(type_: Tree) -> bool:
    return _bare(type_).kind == "M" or _bare(type_).data in ("C", "distr")


def _is_prop(type_: Tree) -> bool:
    return _is_prop(type_.args[-1]) if type_.kind == "pi" else type_.kind == "named" and type_.data == "prop"


def _one_distribution(type_: Tree) -> bool:
    """Whether it is `M {x :: T | x<1> = x<2>}`, which relates a distribution to itself alone."""
    match type_:
        case Tree("M", _, (Tree("refine", _, (x, _, Tree("compare", _, (left, right), ("=",)))),)):
            sides = {(side.args[0].data, side.data) for side in (left, right) if side.kind == "project"}
            return sides == {(x.data, 1), (x.data, 2)}
    return False


def _of_both_runs(*trees: Tree) -> bool:
    return any(
        tree.kind == "project" or (tree.kind == "forall" and any(b.data.mode == "related" for b in tree.args[:-1]))
        for tree in subtrees(*trees)
    )


def _same(type_: Tree) -> Tree:
    x = Tree("name", type_.span, (), "v#")
    sides = tuple(Tree("project", type_.span, (x,), side) for side in (1, 2))
    return Tree("refine", type_.span, (x, type_, Tree("compare", type_.span, sides, ("=",))))


def _curried(kind: str, span: Span, parameters: tuple[Tree, ...], last: Tree) -> Tree:
    return Tree(kind, span, (*parameters, last)) if parameters else last


class Translator(Resolver):
    def __init__(self, theories: Theories) -> None:
        super().__init__(theories.agenda, IN_PROGRAMS)
        self._theories = theories
        self._recursive: list[str] = []
        self._secrets = False
        """Whether a parameter so far has a value of its own in each run."""
        self._one_run = False
        """In an assertion or a `let def`, where a plain `let` does not ask for equal values."""

    def translate(self, program: Tree) -> Tree:
        """Put the outer chain on the agenda, and return the program's result."""
        *links, result = outer_chain(program)
        for link in links:
            if link.kind == "open":
                self._open(link.args[0])
            elif link.kind == "define":
                self._declare(link)
            elif link.kind == "have":
                name = Tree("name", link.span, (), self.agenda.name(f"have_{link.span.line}"))
                span = link.span._replace(end=link.args[0].span.end)
                self._enter(Definition(span, "lemma", name, (), self._assertion(link.args[0])))
            else:
                for parameter in link.args[:-1]:
                    self._assume(parameter)
        result = self.resolve(result)
        self._enter()
        return result

    def _enter(self, *readings: Reading) -> None:
        entry = Entry(own=True)
        entry.readings, entry.uses = list(readings), self.uses
        self.agenda.entries.append(entry)
        self.uses = {}

    def _open(self, path: Tree) -> None:
        """As in the authors' checker, a theory never hides a name that the program binds."""
        symbols = self._theories.find(path)
        self.spend(len(symbols), path.span)
        for name, symbol in symbols.items():
            if name not in self.symbols or not self.symbols[name].bound:
                self.define(name, symbol)

    def _global(self, name: Tree) -> Tree:
        return name._replace(data=self.agenda.name(name.data, own=True))

    def _assume(self, parameter: Tree) -> None:
        """Only a `val` can be polymorphic, and it is one value in both runs."""
        [written], type_, mode = parameter.data.names, self.resolve(parameter.args[0]), self.mode(parameter)
        name, mode = self._global(written), "equal" if _one_distribution(type_) else mode
        self._secrets |= mode == "related"
        if mode == "equal" and any(part.kind == "variable" for part in subtrees(type_)):
            self._enter(Definition(parameter.span, "val", name, (), type_))
        else:
            self._enter(Parameters(parameter.span, (binder(parameter.span, [name], mode, type_),)))
        self.define(written.data, reference(name.data))

    def mode(self, written: Tree) -> str:
        return "related" if _monadic(written.args[0]) and not self._one_run else super().mode(written)

    @contextmanager
    def _speaking_of_one_run(self, one_run: bool) -> Iterator[None]:
        before, self._one_run = self._one_run, one_run
        yield
        self._one_run = before

    def _assertion(self, tree: Tree) -> Tree:
        with self._speaking_of_one_run(True):
            return self.resolve(tree)

    def resolve(self, tree: Tree) -> Tree:
        kind, span, args, _ = tree
        if kind == "open":
            with self.nested():
                self._open(args[0])
                return self.resolve(args[1])
        if kind == "have":
            return Tree(kind, span, (self._assertion(args[0]), self.resolve(args[1])))
        if kind == "define":
            with self.nested():
                return self._let(tree)
        if kind in ("refine", "M", "pi"):
            with self._speaking_of_one_run(kind != "pi"):
                return super().resolve(tree)
        return super().resolve(tree)

    def _definition(self, tree: Tree, name: Tree) -> Definition:
        """A `let` in any position, as a declaration of that name."""
        (own, value, _, *parameters), words, written = tree.args, tree.data, tree.args[0].data.names[0]
        with self.nested():
            if "rec" in words:
                self.define(written.data, reference(name.data))
            binders, claim = self.binders(parameters), self.resolve(own.args[0])
            any_arguments = ("def" in words or _is_prop(own.args[0])) and not _of_both_runs(claim)
            self._recursive += [name.data] * ("rec" in words)
            with self._speaking_of_one_run(self._one_run or any_arguments):
                body = self.resolve(value)
            del self._recursive[len(self._recursive) - ("rec" in words) :]
        if any_arguments:
            binders = [b._replace(data=b.data._replace(mode="related")) for b in binders]
        plain = self.mode(own) == "equal" and not (parameters or "def" in words or _bare(own.args[0]).kind == "pi")
        if plain and not (self._one_run or any_arguments) and (self._secrets or self.locals):
            claim = _same(claim)
        if "trust" in words:
            body = Tree("assume", body.span, (Tree("bool", tree.span, (), False), body), "trust")
        return Definition(tree.span, "let", name, tuple(binders), claim, body, None, "rec" in words)

    def _declare(self, tree: Tree) -> None:
        [written], result = tree.args[0].data.names, tree.args[0].args[0]
        found = self._definition(tree, self._global(written))
        assert found.body
        self.define(written.data, reference(found.name.data))
        if _is_prop(result) and (result.kind == "pi" or _of_both_runs(found.body)) and not found.recursive:
            self._inline(written, found)
        elif _is_prop(result):
            self._enter(*readings_of(found._replace(kind="def")))
        elif "def" in tree.data:
            promises = any(part.kind == "refine" for part in subtrees(*found.binders, found.claim))
            self._enter(*([] if promises else [found._replace(kind="def")]), found._replace(transparent=True))
        else:
            self._enter(found)

    def _let(self, tree: Tree) -> Tree:
        (own, _, rest, *_), [written] = tree.args, tree.args[0].data.names
        if "rec" in tree.data:
            self._lift(written, self._definition(tree, written._replace(data=self.agenda.name(written.data))))
            return self.resolve(rest)
        found = self._definition(tree, written)
        assert found.body
        if _is_prop(own.args[0]):
            self._inline(written, found)
            return self.resolve(rest)
        type_ = _curried("pi", tree.span, found.binders, found.claim)
        value = _curried("fun", tree.span, tuple(b.data.names[0] for b in found.binders), found.body)
        name = self.local(written, self.mode(own), type_)
        return Tree("let", tree.span, (name, Tree("as", value.span, (value, type_)), self.resolve(rest)))

    def _inline(self, name: Tree, predicate: Definition) -> None:
        """Code cannot hold an assertion and a `def` speaks of one run, so this one is written out at each use."""
        assert predicate.body
        value = _curried("fun", predicate.span, predicate.binders, predicate.body)
        size = sum(1 for _ in subtrees(value))

        def build(span: Span) -> Tree:
            self.spend(size, span)
            return value

        self.define(name.data, Symbol(0, build, bound=True))

    def _lift(self, written: Tree, function: Definition) -> None:
        """Only declarations are recursive. This one takes the locals that it needs as its first parameters."""
        assert function.body
        captured: set[str] = set()
        pending = [*function.binders, function.claim, function.body]
        while pending:
            for part in subtrees(pending.pop()):
                if part.kind == "name" and part.data in self._recursive:
                    raise InputError(
                        part.span, f"the local `let rec {written.data}` cannot call the function around it"
                    )
                if part.kind == "name" and part.data in self.locals and part.data not in captured:
                    if not (typed := self.locals[part.data]):
                        advice = f"put `let {part.data} :: T = {part.data} in` before `let rec {written.data}`"
                        raise InputError(part.span, f"a local `let rec` needs the type of `{part.data}`; {advice}")
                    captured.add(part.data)
                    pending.append(typed)
        extra = [typed for name, typed in self.locals.items() if typed and name in captured]

        def call(span: Span) -> Tree:
            names = [name._replace(span=span) for name in (function.name, *(b.data.names[0] for b in extra))]
            return Tree("app", span, tuple(names)) if extra else names[0]

        def passing(tree: Tree) -> Tree:
            if tree.kind == "name" and tree.data == function.name.data:
                return call(tree.span)
            return tree._replace(args=tuple([passing(part) for part in tree.args]))

        self._enter(function._replace(binders=(*extra, *function.binders), body=passing(function.body)))
        self.define(written.data, Symbol(0, call, bound=True))
