"""Where a subterm stands in a program, and what is known when evaluation gets there."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator

from hoare2.logic.binding import avoiding, bound
from hoare2.logic.sorts import BOOL
from hoare2.logic.terms import TRUE, Term, arm, conjoin, forall, implies, make, negate

Path = tuple[int, ...]
Guard = Callable[[Term], Term]
HINTS = ("have", "assume", "use")
BLOCKS = ("let", "match", *HINTS)
DELAYED = ("fun", "mlet", "clet", "munit", "cunit")
_FIRST_ONLY = ("let", "mlet", "clet", "match", "and", "or", "=>")
_SUSPENDED = ("fun", "forall", "exists", "munit", "cunit", "ghost", "as", "holds", *HINTS)


def strict(term: Term, path: Path = ()) -> Iterator[tuple[Path, Term]]:
    """The subterms that are evaluated whenever the term is, under no binder: operands first, itself last."""
    if term.op not in _SUSPENDED:
        for index, arg in enumerate(term.args[:1] if term.op in _FIRST_ONLY else term.args):
            yield from strict(arg, (*path, index))
    yield path, term


def replace(term: Term, path: Path, new: Term) -> Term:
    if not path:
        return new
    return term.with_args(replace(arg, path[1:], new) if i == path[0] else arg for i, arg in enumerate(term.args))


def sites(term: Term, wanted: Callable[[Term], bool], taken: Container[str]) -> Iterator[tuple[Term, Guard]]:
    """Each wanted subterm that evaluation can reach, with a function that says "there, this holds".

    That function quantifies over the variables bound on the way, which avoid the names in `taken`,
    and assumes the branches that lead there.
    """

    def under(inner: Term, guard: Guard) -> Iterator[tuple[Term, Guard]]:
        for site, there in sites(inner, wanted, taken):
            yield site, lambda formula, there=there: guard(there(formula))  # type: ignore[misc]

    def in_arm(index: int, pattern: Term) -> Guard:
        if term.op not in ("let", "match"):
            return lambda formula: forall(bound(pattern), formula)
        arms = [arm(other.args[0], TRUE) for other in term.args[1:]]
        before, after = arms[: index - 1], arms[index:]
        return lambda formula: make(term.op, (term.args[0], *before, arm(pattern, formula), *after), BOOL)

    def after_operands(index: int) -> Guard:
        earlier = [negate(arg) if term.op == "or" else arg for arg in term.args[:index]]
        return lambda formula: implies(conjoin(*earlier), formula)

    if wanted(term):
        yield term, lambda formula: formula
    if term.op in (*HINTS, "as"):
        yield from sites(term.args[0 if term.op == "as" else -1], wanted, taken)
    elif term.op != "ghost":
        for index, arg in enumerate(term.args):
            if arg.op == "arm":
                pattern, body = avoiding(arg, taken).args
                yield from under(body, in_arm(index, pattern))
            elif term.op in ("and", "or", "=>"):
                yield from under(arg, after_operands(index))
            else:
                yield from sites(arg, wanted, taken)
