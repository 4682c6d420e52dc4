"""The one tree for programs, assertions and relational types, and the declarations that it names.

Terms are interned, so `is` decides equality and every term is a cheap dictionary key. Program
code carries spans and has *bare* variables. `binding.project` reads it in one run, which gives a
term of the logic: no spans, no annotations, and variables `x<1>` and `x<2>`.

| op | args | data | meaning |
| --- | --- | --- | --- |
| var | | Variable | |
| global | | Reference | a declaration, at one instance of its type variables |
| lit | | bool, Fraction | |
| con | fields | Constructor | also tuples, `()`, `[]` and `::` |
| field | value | (Constructor, index) | `fst`, `snd`; unspecified on another constructor |
| app | function, arguments... | | the function is never itself an `app` |
| arm | pattern, body | | the only binder: of its pattern's names, bare and in both runs |
| fun forall exists | arm | | the pattern is a variable |
| let mlet clet | value, arm | | the pattern covers every value |
| match | value, arms... | None, "sync", "async" | the first arm that fits; also `if` |
| munit cunit | value | | |
| have assume | assertion, body | None, "trust" | a "trust" is proved if search can |
| use | lemma, arguments..., body | | one argument for each leading `forall` |
| as | value, type | | `(e : T)` |
| ghost | assertion term | None, OUTCOME | a ghost argument, of the sort `ghost T`; without args, `_` or `result` |
| nat clip | int | | `max 0`, as a `nat`; `nat` obliges program code to show that it is exact |
| real | int | | the conversion |
| + - * / div mod neg ^ abs min max | | | operands are all reals, or all ints and nats |
| = < <= > >= not and or => | | | `<=>` is `=` on bool; `and` and `or` take any number |
| holds | type, left, right | | the assertion `(left ~ right :: T)` |
| fix | | Declaration | a recursive declaration, as the subject of its own judgment |

A pattern is a term of distinct variables, literals, constructors and `variable + literal`. A
wildcard is a variable whose name starts with `_`. The ops of types are in `types.py`.
"""

from __future__ import annotations

from _thread import allocate_lock
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import count
from typing import Any, NamedTuple
from weakref import ref

from hoare2.logic.sorts import BOOL, INT, NAT, REAL, Constructor, Sort, arrow
from hoare2.syntax.source import Span

BARE, LEFT, RIGHT = 0, 1, 2
RUNS = (LEFT, RIGHT)
OUTCOME = "result"


class Variable(NamedTuple):
    name: str
    side: int = BARE


class Reference(NamedTuple):
    """`side` stays bare for a global that is one value in both runs."""

    declaration: Declaration
    sorts: tuple[Sort, ...] = ()
    side: int = BARE

    @property
    def instance(self) -> dict[str, Sort]:
        return dict(zip(self.declaration.variables, self.sorts, strict=True))


class Term:
    """Immutable. Build one with `make`, or with the functions below."""

    __slots__ = ("__weakref__", "args", "data", "free", "op", "sort", "span")
    __match_args__ = ("op", "args")
    op: str
    args: tuple[Term, ...]
    sort: Sort
    data: Any
    span: Span | None
    free: frozenset[Variable]

    def with_args(self, args: Iterable[Term]) -> Term:
        args = tuple(args)
        if args == self.args:
            return self
        if self.op == "app":
            return app(*args, span=self.span)
        return make(self.op, args, self.sort, self.data, self.span)

    def at(self, span: Span | None) -> Term:
        return make(self.op, self.args, self.sort, self.data, span)

    def __repr__(self) -> str:
        parts = [self.op, *([] if self.data is None else [self.data]), *self.args]
        return f"({' '.join(map(str, parts))})"


_INTERNED: dict[object, ref[Term]] = {}
_SWEPT_AT = 50_000
_SERIALS = count()
_INTERNING = allocate_lock()
_CLOSED: frozenset[Variable] = frozenset()


def make(op: str, args: tuple[Term, ...], sort: Sort, data: Any = None, span: Span | None = None) -> Term:
    key = (op, args, sort, data, span)
    if (known := _INTERNED.get(key)) and (term := known()):
        return term
    free = _CLOSED
    if op == "var":
        free = frozenset((data,))
    elif op == "arm":
        free = args[1].free - {(name, side) for name, _ in args[0].free for side in (BARE, LEFT, RIGHT)}
    else:
        for arg in args:
            if not arg.free <= free:
                free = free | arg.free if free else arg.free
    term = Term()
    term.op, term.args, term.sort, term.data, term.span = key
    term.free = free
    with _INTERNING:
        if (first := _INTERNED.setdefault(key, ref(term))()) is None:
            _INTERNED[key] = ref(term)
        elif len(_INTERNED) > _SWEPT_AT:
            _sweep()
    return first or term


def _sweep() -> None:
    """Forget the terms that nothing holds. A key holds its term's arguments, so the latest go first."""
    global _SWEPT_AT
    keys = list(_INTERNED)
    while keys:
        if _INTERNED[key := keys.pop()]() is None:
            del _INTERNED[key]
    _SWEPT_AT = max(_SWEPT_AT, 2 * len(_INTERNED))


def subterms(*roots: Term) -> Iterator[Term]:
    """Every distinct subterm once, parents first and left to right."""
    pending, seen = list(reversed(roots)), set()
    while pending:
        term = pending.pop()
        if term not in seen:
            seen.add(term)
            yield term
            pending += reversed(term.args)


@lru_cache(maxsize=1 << 12)
def var(name: str, sort: Sort, side: int = BARE, span: Span | None = None) -> Term:
    return make("var", (), sort, Variable(name, side), span)


def instances(variable: Term) -> tuple[Term, Term]:
    """`x<1>` and `x<2>`."""
    return var(variable.data.name, variable.sort, LEFT), var(variable.data.name, variable.sort, RIGHT)


@lru_cache(maxsize=1 << 8)
def number(value: int | Fraction, sort: Sort = REAL) -> Term:
    return make("lit", (), sort, Fraction(value))


TRUE, FALSE = make("lit", (), BOOL, True), make("lit", (), BOOL, False)
ZERO = number(0)


def con(constructor: Constructor, sort: Sort, *fields: Term) -> Term:
    return make("con", fields, sort, constructor)


def field(value: Term, constructor: Constructor, index: int) -> Term:
    if value.op == "con" and value.data is constructor:
        return value.args[index]
    return make("field", (value,), constructor.fields_at(value.sort)[index], (constructor, index))


def app(function: Term, *arguments: Term, span: Span | None = None) -> Term:
    if not arguments:
        return function
    sort = function.sort
    for _ in arguments:
        sort = sort.args[1]
    return make("app", (*spine(function), *arguments), sort, None, span)


def spine(term: Term) -> tuple[Term, ...]:
    """The function and its arguments. Any other term is a function with no arguments."""
    return term.args if term.op == "app" else (term,)


def arm(pattern: Term, body: Term) -> Term:
    return make("arm", (pattern, body), body.sort)


def fun(variable: Term, body: Term) -> Term:
    return make("fun", (arm(variable, body),), arrow(variable.sort, body.sort))


def if_(condition: Term, then: Term, otherwise: Term) -> Term:
    sort = then.sort if otherwise.sort.fits(then.sort) else otherwise.sort
    return make("match", (condition, arm(TRUE, then), arm(FALSE, otherwise)), sort)


def forall(variables: Iterable[Term], body: Term) -> Term:
    for variable in reversed(list(variables)):
        if variable.data in body.free:
            body = make("forall", (arm(variable, body),), BOOL)
    return body


def conjuncts(formula: Term) -> tuple[Term, ...]:
    if formula.op == "and":
        return tuple(part for arg in formula.args for part in conjuncts(arg))
    return () if formula.data is True else (formula,)


def conjoin(*formulas: Term) -> Term:
    parts = tuple(dict.fromkeys(part for formula in formulas for part in conjuncts(formula)))
    if FALSE in parts:
        return FALSE
    return make("and", parts, BOOL) if len(parts) > 1 else parts[0] if parts else TRUE


def negate(formula: Term) -> Term:
    if formula.op == "lit":
        return FALSE if formula.data else TRUE
    return formula.args[0] if formula.op == "not" else make("not", (formula,), BOOL)


def implies(premise: Term, conclusion: Term) -> Term:
    if premise is FALSE or conclusion is TRUE or premise is conclusion:
        return TRUE
    return conclusion if premise is TRUE else make("=>", (premise, conclusion), BOOL)


def equal(left: Term, right: Term) -> Term:
    return TRUE if left is right else make("=", (left, right), BOOL)


def at_most(left: Term, right: Term) -> Term:
    if left is right or (left.op == right.op == "lit" and left.data <= right.data):
        return TRUE
    return make("<=", (left, right), BOOL)


def below(left: Term, right: Term) -> Term:
    return TRUE if left.op == right.op == "lit" and left.data < right.data else make("<", (left, right), BOOL)


def as_real(term: Term) -> Term:
    return term if term.sort == REAL else number(term.data) if term.op == "lit" else make("real", (term,), REAL)


def minus(left: Term, right: Term) -> Term:
    if right.op == "lit" and right.data == 0:
        return left
    return make("-", (left, right), INT if left.sort == NAT else left.sort)


class Declaration:
    """One `param` binder, `val`, `def`, `let`, `relate`, `lemma` or `axiom`. Compared by identity.

    The elaborator fills the fields in, and nothing changes them afterwards.
    """

    variables: tuple[str, ...] = ()
    """Its type variables."""

    claim: Term = TRUE
    """Its type; for a lemma or an axiom, a closed formula with a `forall` for each binder.

    The binders of a `def` are all `::`. A plain `param` does not state that its instances are
    equal: it has only one.
    """

    body: Term | None = None
    """Closed program code, with a `fun` for each binder. For a `relate`, the left program."""

    right: Term | None = None
    """The right program of a `relate`."""

    recursion: str | None = None
    """None, "structural", "measure", or "partial" when the result type is `C T` itself."""

    measure: Term | None = None
    """For `decreases m`: `fun x y ... -> m`, over the leading `fun`s of the body."""

    doubled: bool = False
    """Whether it has an instance in each run: a relational `param`, a `relate`, and all that uses one."""

    presumed: bool = False
    """Proofs are said to rest on it: a `param` that stands for a primitive, or an outside theory's unproved lemma."""

    transparent: bool = False
    """For a `let`: provers see its body, as if the user had unfolded it."""

    within: Declaration | None = None
    """For a local function made into a declaration: the later one around it, which proves the types of its captures."""

    lifted_from: Declaration | None = None
    """For a local `let rec`, where it is written. Its first parameters are the variables that it captures."""

    captures: int = 0
    """How many they are."""

    library: Callable[[str], Term]
    """The prelude's value of a name, for the rules that speak of `log` and the like."""

    background: tuple[Declaration, ...] = ()
    """The params, axioms and lemmas that are in scope before it."""

    def __init__(self, kind: str, name: str, span: Span, prelude: bool = False) -> None:
        self.kind = kind
        self.name = name
        self.span = span
        self.prelude = prelude
        self._serial = next(_SERIALS)

    def visible_in(self, other: Declaration) -> bool:
        """Whether it is the other, or comes before it. This order keeps proofs from resting on each other."""
        return self._place <= other._place

    @property
    def _place(self) -> tuple[float, ...]:
        """The prelude comes first, though it is read on demand. A local function comes before the one around it."""
        if self.lifted_from:
            return (*self.lifted_from._place[:2], self._serial)
        return (*((0, self.span.start) if self.prelude else (1, self._serial)), float("inf"))

    @property
    def is_statement(self) -> bool:
        return self.kind in ("lemma", "axiom")

    @cached_property
    def uses(self) -> tuple[Declaration, ...]:
        """The other declarations that its text names."""
        parts = [part for part in (self.claim, self.body, self.right, self.measure) if part]
        return tuple(other for other in mentioned(*parts) if other is not self)

    def reference(self, sorts: tuple[Sort, ...] | None = None, side: int = BARE) -> Term:
        """The term that names it; by default at its own type variables."""
        sorts = tuple(map(Sort, self.variables)) if sorts is None else sorts
        data = Reference(self, sorts, side if self.doubled else BARE)
        return make("global", (), BOOL if self.is_statement else self.claim.sort.specialize(data.instance), data)

    def __repr__(self) -> str:
        return self.name


def primitive(term: Term) -> str | None:
    """The name of the prelude's declaration that the term is or calls. A user's namesake is none."""
    head = term.args[0] if term.op == "app" else term
    return head.data.declaration.name if head.op == "global" and head.data.declaration.prelude else None


def mentioned(*terms: Term) -> list[Declaration]:
    return list(dict.fromkeys(term.data.declaration for term in subterms(*terms) if term.op == "global"))
