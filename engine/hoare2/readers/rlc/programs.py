"""A `.rlc` program is one expression. Its outer `let`s become declarations, and its outer `fun`s parameters."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from hoare2.readers.rlc.agenda import Entry, Reading, readings_of
from hoare2.readers.rlc.predicates import as_function, universal
from hoare2.readers.rlc.resolver import Resolver, subtrees
from hoare2.readers.rlc.symbols import IN_PROGRAMS, Symbol, reference
from hoare2.readers.rlc.theories import Theories
from hoare2.readers.rlc.written import agrees, bare, curried, is_prop, monadic, of_both_runs, one_distribution, same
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


def _relates_runs(function: Definition) -> bool:
    """Without a projection or a monad, all that it claims is of one run at a time."""
    assert function.body
    trees = (*function.binders, function.claim, function.body)
    return of_both_runs(*trees) or any(part.kind in ("M", "named") and monadic(part) for part in subtrees(*trees))


class Translator(Resolver):
    def __init__(self, theories: Theories) -> None:
        super().__init__(theories.agenda, IN_PROGRAMS)
        self._theories = theories
        self._recursive: list[str] = []
        self._lifted: list[Entry] = []
        """The local functions so far of the declaration that is being translated."""
        self._secrets: set[str] = set()
        """The parameters so far that have a value of their own in each run, and the declarations that may have."""
        self._equal: set[str] = set()
        """The locals that the kernel knows to be equal if they are plain: parameters of a `let`, and values."""
        self._types: dict[str, Tree] = {}
        """The written type of each name that has one."""
        self._all = self.symbols["all"] = Symbol(1, lambda span, predicate: universal(span, predicate, self._types))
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
        entry.readings, entry.uses, entry.lifted = list(readings), self.uses, self._lifted
        self.agenda.entries.append(entry)
        self.uses, self._lifted = {}, []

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
        name, mode = self._global(written), "equal" if one_distribution(type_) else mode
        self._secrets.update([name.data] * (mode == "related"))
        self._types[name.data] = type_
        if mode == "equal" and any(part.kind == "variable" for part in subtrees(type_)):
            self._enter(Definition(parameter.span, "val", name, (), type_))
        else:
            self._enter(Parameters(parameter.span, (binder(parameter.span, [name], mode, type_),)))
        self.define(written.data, reference(name.data))

    def mode(self, written: Tree) -> str:
        return "related" if monadic(written.args[0]) and not self._one_run else super().mode(written)

    def local(self, name: Tree, mode: str = "", type_: Tree | None = None) -> Tree:
        renamed = super().local(name, mode, type_)
        if type_:
            self._types[renamed.data] = type_
        return renamed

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
        if kind == "app" and self._is_all_applied(args):
            return self.resolve(tree._replace(args=args[1:]))
        if kind in ("refine", "M", "pi"):
            with self._speaking_of_one_run(kind != "pi"):
                return super().resolve(tree)
        return super().resolve(tree)

    def _is_all_applied(self, parts: tuple[Tree, ...]) -> bool:
        """`all $ p`. As a mere value, `all` would not see the binders of `p`."""
        symbols = [self.symbols.get(part.data) for part in parts[:2] if part.kind == "name"]
        return len(parts) == 3 and symbols == [IN_PROGRAMS["$"], self._all]

    def _asks_equality(self, tree: Tree) -> bool:
        """Whether this is a plain `let` of a value, which is to be proved equal in both runs."""
        own, _, _, *parameters = tree.args
        if parameters or "def" in tree.data or bare(own.args[0]).kind == "pi" or is_prop(own.args[0]):
            return False
        return self.mode(own) == "equal" and not self._one_run and bool(self._secrets or self.locals)

    def _may_differ(self, tree: Tree, found: Definition) -> bool:
        """A value is the same in both runs if that is proved, or if it is so of all that the value names."""

        def differs(name: str) -> bool:
            if name in self.locals:
                return not (typed := self.locals[name]) or typed.data.mode == "related"
            return name in self._secrets or name in self._recursive

        assert found.body
        names = (part.data for part in subtrees(found.body) if part.kind == "name")
        return not self._asks_equality(tree) and any(map(differs, names))

    def _definition(self, tree: Tree, name: Tree) -> Definition:
        """A `let` in any position, as a declaration of that name."""
        (own, value, _, *parameters), words, written = tree.args, tree.data, tree.args[0].data.names[0]
        with self.nested():
            binders, claim = self.binders(parameters), self.resolve(own.args[0])
            self._equal.update(b.data.names[0].data for b in binders)
            if name is not written:
                self._types[name.data] = curried("pi", tree.span, (*binders,), claim)
            if "rec" in words and all(p.data.names[0].data != written.data for p in parameters):
                self.define(written.data, reference(name.data))
            any_arguments = ("def" in words or is_prop(own.args[0])) and not of_both_runs(claim)
            self._recursive += [name.data] * ("rec" in words)
            with self._speaking_of_one_run(self._one_run or any_arguments):
                body = self.resolve(value)
            del self._recursive[len(self._recursive) - ("rec" in words) :]
        if any_arguments and ("rec" in words or not is_prop(own.args[0])):
            binders = [b._replace(data=b.data._replace(mode="related")) for b in binders]
        if self._asks_equality(tree):
            claim = same(claim)
        if "trust" in words:
            body = Tree("assume", body.span, (Tree("bool", tree.span, (), False), body), "trust")
        return Definition(tree.span, "let", name, tuple(binders), claim, body, None, "rec" in words)

    def _declare(self, tree: Tree) -> None:
        [written], result = tree.args[0].data.names, tree.args[0].args[0]
        found = self._definition(tree, self._global(written))
        assert found.body
        self._secrets.update([found.name.data] * self._may_differ(tree, found))
        self.define(written.data, reference(found.name.data))
        if is_prop(result) and (result.kind == "pi" or of_both_runs(found.body)) and not found.recursive:
            self._inline(written, found)
            self._lifted = []  # it holds no check, so their captures promise nothing
        elif is_prop(result):
            self._enter(*readings_of(found._replace(kind="def")))
        elif "def" in tree.data:
            promises = any(part.kind == "refine" for part in subtrees(*found.binders, found.claim))
            self._enter(*([] if promises else [found._replace(kind="def")]), found._replace(transparent=True))
        else:
            self._enter(found)

    def _let(self, tree: Tree) -> Tree:
        (own, _, rest, *_), [written] = tree.args, tree.args[0].data.names
        if "rec" in tree.data:
            earlier, self._lifted = self._lifted, []
            lifted = self._lift(written, self._definition(tree, written._replace(data=self.agenda.name(written.data))))
            self._lifted = [*earlier, self.agenda.entries[-1]]
            return self._agreeing(lifted, self.resolve(rest))
        found = self._definition(tree, written)
        assert found.body
        if is_prop(own.args[0]):
            self._inline(written, found)
            return self.resolve(rest)
        type_ = curried("pi", tree.span, found.binders, found.claim)
        value = curried("fun", tree.span, tuple(b.data.names[0] for b in found.binders), found.body)
        proved = self._asks_equality(tree)
        name = self.local(written, "related" if self._may_differ(tree, found) else self.mode(own), type_)
        self._equal.update([name.data] * proved)
        return Tree("let", tree.span, (name, Tree("as", value.span, (value, type_)), self.resolve(rest)))

    def _inline(self, name: Tree, predicate: Definition) -> None:
        """Code cannot hold an assertion and a `def` speaks of one run, so this one is written out at each use."""
        value = as_function(predicate)
        size = sum(1 for _ in subtrees(value))

        def build(span: Span) -> Tree:
            self.spend(size, span)
            return value

        self.define(name.data, Symbol(0, build, bound=True))

    def _lift(self, written: Tree, function: Definition) -> Definition:
        """Only declarations are recursive. This one takes the locals that it needs as its first parameters.

        Each comes at the type that it is checked at, and as a plain binder only if it is equal in both runs.
        """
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

        binders = (*extra, *function.binders)
        self._types[function.name.data] = Tree("pi", function.span, (*binders, function.claim))
        if any(part.kind == "name" and part.data in self._secrets for part in subtrees(function.body)):
            self._secrets.add(function.name.data)
        self._enter(lifted := function._replace(binders=binders, body=passing(function.body)))
        self.define(written.data, Symbol(0, call, bound=True))
        return lifted

    def _agreeing(self, lifted: Definition, rest: Tree) -> Tree:
        """Where it stood, its plain captures are shown to be equal: nothing asks that of a `fun`'s binder."""
        plain = [b.data.names[0] for b in lifted.binders if b.data.mode == "equal"]
        for name in plain if not self._one_run and _relates_runs(lifted) else ():
            if name.data not in self._equal:
                rest = Tree("have", name.span, (agrees(name), rest))
        return rest
