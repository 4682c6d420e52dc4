"""Surface trees: what a reader builds and the elaborator takes. Names in them are still text.

Expressions and assertions:

| kind | args | data | written |
| --- | --- | --- | --- |
| name | | str | a variable, a declaration, a constructor, or `abs min max fst snd` |
| prelude | | str | the prelude's declaration of that name, even where it is shadowed |
| number | | int or Fraction | not negative; an `int` is a `nat`, a `Fraction` is a `real` |
| bool | | bool | |
| string | | str | |
| record | fields... | | `{ a = 1; b = 2 }`; a `field` has a name and a value |
| update | record, fields... | | `{ e with a = 1 }` |
| dot | record, name | | `e.a` |
| tuple list | parts... | | `()` is the empty tuple |
| app | function, arguments... | | |
| + - * / div mod ^ :: ++ => <=> | left, right | | |
| neg not munit cunit | operand | | |
| and or | operands... | | |
| compare | operands... | a tuple of `= <> < <= > >=` | `0 <= x < 1` has three operands |
| project | operand | 1 or 2 | `x<1>` |
| as | value, type | | `(e : T)` |
| fun | parameters..., body | | a parameter is a pattern or a binder |
| let mlet clet | pattern, value, body | | |
| let rec | name, function, body, and the measure as a `fun` if any | | |
| if | condition, then, else | None, "sync", "async" | |
| match | value, arms... | None, "sync", "async" | |
| arm | pattern, body | | |
| have assume | assertion, body | None, "trust" | a "trust" is proved if search can |
| use | lemma applied to its arguments, body | | |
| forall exists | binders..., body | | |
| holds | left, right, type | | `(a ~ b :: T)` |

A pattern is a tree of `name` (`_` too), `number`, `neg`, `bool`, `string`, `record`, `tuple`, `list`, `::`,
 `app`, `+` and `as`.

Types:

| kind | args | data | written |
| --- | --- | --- | --- |
| named | arguments... | str | `real`, `list T`, `C T`, `M T`, `prop`, a declared type |
| variable | | str | `'a`, with its quote |
| hole | | | the simple type of a quantified variable, left to inference |
| product | parts... | | `T * U` |
| arrow | domain, result | | a `refine` as the domain binds its name in the result |
| pi | binders..., result | | |
| refine | name, type, assertion | | `{x :: T | φ}` |
| M | indices..., type | None, or the kind of grade | at most two indices |
| record | fields... | | only as the whole of a `type` declaration |
| binder | type, and the assertion if any | Names | `(x y : T | φ)`; build one with `binder` |
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

from hoare2.syntax.source import Span


class Tree(NamedTuple):
    kind: str
    span: Span
    args: tuple[Tree, ...] = ()
    data: Any = None


class Names(NamedTuple):
    """The `name` trees of a binder. The mode is "equal" for `:`, "related" for `::`, or "ghost"."""

    names: tuple[Tree, ...]
    mode: str


def binder(span: Span, names: Iterable[Tree], mode: str, type_: Tree, assertion: Tree | None = None) -> Tree:
    return Tree("binder", span, (type_, assertion) if assertion else (type_,), Names(tuple(names), mode))


class Import(NamedTuple):
    span: Span
    path: str


class TypeDefinition(NamedTuple):
    """Abstract when it has neither constructors nor a type that it abbreviates.

    A constructor is a `named` tree whose arguments are its fields. So is an abbreviated type whose
    head is a capitalized name that is no type: `type point = Point real real`.
    """

    span: Span
    name: Tree
    variables: tuple[Tree, ...] = ()
    constructors: tuple[Tree, ...] = ()
    abbreviates: Tree | None = None


class Parameters(NamedTuple):
    """`param binders`."""

    span: Span
    binders: tuple[Tree, ...]


class Definition(NamedTuple):
    """`kind` is val, def, let, relate, lemma or axiom. `claim` is the type, or the assertion, after the colon.

    A lemma may be `presumed` and a `let` may be `transparent`: see `Declaration`.
    """

    span: Span
    kind: str
    name: Tree
    binders: tuple[Tree, ...]
    claim: Tree
    body: Tree | None = None
    right: Tree | None = None
    recursive: bool = False
    measure: Tree | None = None
    presumed: bool = False
    transparent: bool = False


Item: TypeAlias = Import | TypeDefinition | Parameters | Definition
