"""What the definitions say of one term: a call, a power, two related lists, or a value of a datatype."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from hoare2.encoding.closures import ground
from hoare2.encoding.normal import Normalizer
from hoare2.encoding.operators import (
    NOUGHT,
    built_by,
    compare,
    disjoin,
    ite,
    lowered,
    numeral,
    part,
    power,
    same,
    times,
)
from hoare2.logic.binding import fresh, names
from hoare2.logic.declarations import value_of
from hoare2.logic.promises import parameters, promise, promised_arity
from hoare2.logic.sorts import BOOL, CONS, NIL
from hoare2.logic.terms import (
    TRUE,
    Term,
    app,
    con,
    conjoin,
    conjuncts,
    implies,
    instances,
    make,
    negate,
    primitive,
    spine,
    subterms,
    var,
)
from hoare2.logic.types import is_simple, meaning

_LONGEST_PREFIX = 8


class Law(NamedTuple):
    """A normal formula. One that `unfolds` a definition is `free` if doing so again and again must end."""

    formula: Term
    unfolds: bool = False
    free: bool = False


@lru_cache(maxsize=1 << 12)
def call_laws(call: Term, normal: Normalizer) -> tuple[Law, ...]:
    """The promise of a `def` at these arguments, and the body of a `def` or a `let`."""
    head, *arguments = spine(call)
    function, body, laws = head.data.declaration, value_of(head.data), []
    promising = function.kind == "def" and not is_simple(function.claim)
    if promising and len(arguments) >= (arity := promised_arity(function)):
        laws.append(Law(normal(promise(head.data, arguments[:arity], app(head, *arguments[:arity])))))
    if body and (len(arguments) >= len(parameters(body)) or not function.recursion):
        value = normal.apply(body, arguments)
        laws.append(Law(same(call, value), True, not function.recursion or _descends(call, value)))
    return tuple(law for law in laws if law.formula is not TRUE)


def _descends(call: Term, value: Term) -> bool:
    """Whether the call is on a written-out value, of which each recursive call takes a part."""
    written = [(i, arg) for i, arg in enumerate(call.args) if arg.op in ("con", "lit") and arg.sort != BOOL]
    if primitive(call) in ("take", "drop"):  # of an unknown list, a long prefix is work for an induction
        written = [(i, arg) for i, arg in written if arg.op == "con" or arg.data <= _LONGEST_PREFIX]
    if not written:
        return False
    again = [
        t for t in subterms(value) if t.op == "app" and t.args[0] is call.args[0] and len(t.args) >= len(call.args)
    ]
    return any(all(_below(inner.args[i], arg) for inner in again) for i, arg in written)


def _below(inner: Term, outer: Term) -> bool:
    if outer.op == "lit":
        return inner.op == "lit" and bool(0 <= inner.data < outer.data)
    return inner in outer.args or any(arg.op == "con" and _below(inner, arg) for arg in outer.args)


@lru_cache(maxsize=1 << 10)
def power_laws(term: Term) -> tuple[Law, ...]:
    (base, exponent), sort = term.args, term.sort
    zero, one = numeral(0, sort), numeral(1, sort)
    bounds = [("<=", zero), ("<", zero), ("<=", one)]
    signs = conjoin(*(implies(compare(op, bound, base), compare(op, bound, term)) for op, bound in bounds))
    step = ite(same(exponent, NOUGHT), one, times(base, power(base, lowered(exponent, 1), sort), sort), sort)
    return Law(signs), Law(same(term, step), True)


@lru_cache(maxsize=1 << 10)
def list_laws(atom: Term, normal: Normalizer) -> tuple[Law, ...]:
    """Related lists have one length; they are equal if related elements are, and the other way round."""
    type_, left, right = atom.args
    element = type_.args[0]
    length = type_.data.reference((element.sort,))
    laws = [implies(atom, same(app(length, left), app(length, right)))]
    one, two = instances(var(fresh("x", names(atom)), element.sort))
    if {same(one, two), same(two, one)} & set(conjuncts(normal(meaning(element, one, two)))):
        laws.append(implies(atom, same(left, right)))
    if normal(meaning(element, one, one)) is TRUE:
        laws.append(implies(same(left, right), atom))
    step = Law(same(atom, related_lists(atom, normal)), True, "con" in (left.op, right.op))
    return (*map(Law, laws), step)


def related_lists(atom: Term, normal: Normalizer) -> Term:
    """`holds` on two lists, one element further."""
    type_, left, right = atom.args
    both = conjoin(built_by(left, CONS), built_by(right, CONS))
    empty = conjoin(built_by(left, NIL), built_by(right, NIL))
    if both.data is False:
        return empty
    heads, tails = ([part(value, CONS, index) for value in (left, right)] for index in (0, 1))
    rest = conjoin(meaning(type_.args[0], *heads), make("holds", (type_, *tails), BOOL))
    return ite(both, normal(rest), empty, BOOL)


def datatype_laws(formulas: Iterable[Term]) -> Iterator[Term]:
    """For a solver without datatypes: each value is built by just one constructor, from its fields."""
    for term in ground(formulas):
        tests = {constructor: make("is", (term,), BOOL, constructor) for constructor in term.sort.constructors}
        yield from (negate(conjoin(*pair)) for pair in combinations(tests.values(), 2))
        if tests:
            yield tests[term.data] if term.op == "con" else disjoin(*tests.values())
        for constructor, test in tests.items():
            sorts = constructor.fields_at(term.sort)
            fields = [make("field", (term,), sort, (constructor, index)) for index, sort in enumerate(sorts)]
            if term.op != "con":
                yield implies(test, same(term, con(constructor, term.sort, *fields)))
            elif term.data is constructor:
                yield from map(same, fields, term.args)
