"""What DFuzz's names stand for, and the types and indices that are written with them."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from hoare2.readers.dfuzz.indices import INFINITE, Index, Variable
from hoare2.readers.dfuzz.lexer import unsupported
from hoare2.readers.dfuzz.types import Type
from hoare2.readers.dfuzz.values import Value
from hoare2.syntax.diagnostics import InputError, suggestion
from hoare2.syntax.trees import Tree

_NOT_EMBEDDED = {
    **dict.fromkeys(("fst", "snd", "if_then_else"), "additive pairs"),
    **dict.fromkeys(("p_inl", "p_inr"), "sum types"),
    **dict.fromkeys(("num2string", "string_concat"), "strings"),
    **{f"parse_{what}": "database sources" for what in ("census", "apache", "points", "student", "queries")},
    "clip": "clipped numbers",
}
"""The primitives of DFuzz's own library that standard.fz lacks."""


class Function:
    """A `function` or a `primitive`, or a copy of one at types that no type variable of `.h2` can stand for."""

    type: Type
    scope: Locals
    """Where it is declared, with itself and its quantified names in it."""

    def __init__(self, statement: Tree, name: str, original: Function | None = None) -> None:
        self.statement = statement
        self.name = name
        self.original = original or self
        self.variables: list[Variable] = []
        self.instance: dict[Variable, Type | Index] = {}
        """What each variable of the original stands for, in terms of `variables`."""
        self.measured: list[Variable] = []
        """The type variables whose metrics it takes as ghost arguments."""
        self.standard = self.recursive = False
        self.copies: dict[str, Function] = {}


Meaning: TypeAlias = Function | Value | Type | Index | None
"""None is a local function, inside its own body."""


def key(name: str, meaning: Meaning) -> str:
    """Types and indices have names of their own, apart from those of values."""
    return f"'{name}" if isinstance(meaning, Type | Index) else name


class Locals(NamedTuple):
    """All scopes of a file share the history of its top level, and see the entries up to `position`."""

    history: dict[str, list[tuple[int, Meaning]]]
    position: int = 0
    locals: Mapping[str, Meaning] = {}

    def declare(self, name: str, meaning: Meaning) -> Locals:
        self.history.setdefault(key(name, meaning), []).append((self.position + 1, meaning))
        return self._replace(position=self.position + 1)

    def bind(self, name: str, meaning: Meaning) -> Locals:
        return self._replace(locals={**self.locals, key(name, meaning): meaning})

    def _find(self, tree: Tree, prefix: str) -> Meaning:
        name = prefix + tree.data
        if name in self.locals:
            return self.locals[name]
        entries = self.history.get(name, [])
        if seen := bisect_right(entries, self.position, key=lambda entry: entry[0]):
            return entries[seen - 1][1]
        if name in _NOT_EMBEDDED:
            raise unsupported(tree.span, f"{_NOT_EMBEDDED[name]} (`{name}`)")
        known = [other[len(prefix) :] for other in (*self.locals, *self.history) if (other[0] == "'") == bool(prefix)]
        advice = "; `forall` or `typedef` introduces it" if prefix else "; a name is declared before it is used"
        raise InputError(tree.span, f"`{tree.data}` is not declared{suggestion(tree.data, known) or advice}")

    def value(self, tree: Tree) -> Function | Value:
        found = self._find(tree, "")
        if not isinstance(found, Function | Value):
            raise unsupported(tree.span, "recursive functions below the top level")
        return found

    def sensitivity(self, tree: Tree) -> Index:
        if tree.kind == "infix":
            left, right = self.sensitivity(tree.args[0]), self.sensitivity(tree.args[1])
            return left + right if tree.data.kind == "+" else left * right
        if tree.kind != "name":
            return Index.of(tree.data) if tree.kind == "number" else INFINITE
        found = self._find(tree, "'")
        if not isinstance(found, Index):
            advice = f"declare it as `{tree.data} : size` or `{tree.data} : sens`"
            raise InputError(tree.span, f"`{tree.data}` is a type, but a size or a sensitivity is expected; {advice}")
        return found

    def size(self, tree: Tree) -> Index:
        if not (index := self.sensitivity(tree)).is_size:
            raise InputError(tree.span, "this is a sensitivity, but a size is expected; a size is a whole number")
        return index

    def finite(self, tree: Tree) -> Index:
        if (index := self.sensitivity(tree)).is_infinite:
            raise InputError(tree.span, "this is infinite, but it stands in a `num[...]`, and no number is infinite")
        return index

    def type(self, tree: Tree) -> Type:
        kind, args = tree.kind, tree.args
        if kind == "name":
            if not isinstance(found := self._find(tree, "'"), Type):
                raise InputError(tree.span, f"`{tree.data}` is an index, but a type is expected, such as `num[...]`")
            return found
        if kind == "arrow":
            return Type(kind, self.type(args[0]), self.type(args[2]), index=self.sensitivity(args[1]))
        if kind in ("nat", "list", "exact"):
            index = self.finite(args[0]) if kind == "exact" else self.size(args[-1])
            return Type(kind, *[self.type(arg) for arg in args[:-1]], index=index)
        return Type(kind, *[self.type(arg) for arg in args])

    def signature(self, parameters: tuple[Tree, ...], result: Type) -> Type:
        for _, sensitivity, domain in reversed([parameter.args for parameter in parameters]):
            result = Type("arrow", self.type(domain), result, index=self.sensitivity(sensitivity))
        return result
