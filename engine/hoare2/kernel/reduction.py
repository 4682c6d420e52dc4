"""Reduction: a program may be replaced by one with the same meaning."""

from __future__ import annotations

from collections.abc import Callable

from hoare2.kernel.asynchronous import continuing, program_of
from hoare2.kernel.checks import among
from hoare2.kernel.goals import Typing
from hoare2.kernel.rule import Inapplicable, Premises, require, rule
from hoare2.logic.binding import avoiding, inlined, names, project
from hoare2.logic.declarations import code_of
from hoare2.logic.outcomes import expectation_as_sum
from hoare2.logic.patterns import disjoint
from hoare2.logic.positions import BLOCKS, HINTS, replace, strict
from hoare2.logic.terms import BARE, LEFT, OUTCOME, RIGHT, Term, app, arm, field, make, spine, subterms

REDUCTION = "reduction"


def _let(value: Term, body: Term, at: Term) -> Term:
    return make("let", (value, body), body.sort, None, at.span)


def _beta(term: Term) -> Term | None:
    """`(fun x -> e) a` is `let x = a in e`."""
    match term:
        case Term("app", (Term("fun", (function,)), argument, *rest)):
            x, body = avoiding(function, names(*rest)).args
            return _let(argument, arm(x, app(body, *rest, span=term.span)), term)
    return None


def _inline(term: Term) -> Term | None:
    """`let x = v in e` is `e` with `v` for `x`."""
    match term:
        case Term("let", (value, Term("arm", (Term("var") as x, body)))):
            if value.op == "ghost" and not value.args:
                return None if x.data.name in names(body) or value.data == OUTCOME else body
            return inlined(x, value.args[0] if value.op == "ghost" else value, body)
    return None


def _branch(term: Term) -> Term | None:
    """A `match` on a known constructor or literal is its first arm that fits, and `fst (a, b)` is `a`."""
    if term.op == "field" and term.args[0].op == "con":
        return field(term.args[0], *term.data)

    def parts(pattern: Term, value: Term) -> list[tuple[Term, Term]] | None:
        if pattern.op == "var":
            return [(pattern, value)]
        if pattern.op not in ("con", "lit") or (pattern.op, pattern.data) != (value.op, value.data):
            return None
        found = [parts(*pair) for pair in zip(pattern.args, value.args, strict=True)]
        return None if None in found else [pair for pairs in found for pair in pairs or ()]

    if term.op not in ("match", "let") or term.args[0].op not in ("con", "lit") or term.args[1].args[0].op == "var":
        return None
    value = term.args[0]
    first = next(other for other in term.args[1:] if not disjoint(other.args[0], value))
    pattern, body = avoiding(first, names(value)).args
    found = parts(pattern, value)
    for x, part in reversed(found or ()):
        body = _let(part, arm(x, body), term)
    return None if found is None else body


def _monad(term: Term) -> Term | None:
    """The two unit laws and associativity."""
    if term.op not in ("mlet", "clet"):
        return None
    (first, rest), unit = term.args, f"{term.op[0]}unit"
    pattern, body = rest.args
    if first.op == unit:
        return _let(first.args[0], rest, term)
    if first.op == term.op:
        x, middle = avoiding(first.args[1], names(rest)).args
        return make(term.op, (first.args[0], arm(x, term.with_args((middle, rest)))), term.sort, None, first.span)
    returned = body.op == unit and first.sort == term.sort and project(body.args[0], LEFT) is project(pattern, LEFT)
    return first if returned and not any(part.op in ("as", *HINTS) for part in subterms(body)) else None


def _float(term: Term) -> Term | None:
    """`f (let x = v in e)` is `let x = v in f e`, and so for a branch or a hint."""
    blocks = [(path, part) for path, part in strict(term) if path and part.op in BLOCKS]
    if not blocks:
        return None
    path, block = min(blocks, key=lambda found: found[0])
    if block.op in HINTS:
        inside = (*block.args[:-1], replace(term, path, block.args[-1]))
    else:
        arms = (avoiding(other, names(term)).args for other in block.args[1:])
        inside = (block.args[0], *(arm(pattern, replace(term, path, body)) for pattern, body in arms))
    return make(block.op, inside, term.sort, block.data, block.span)


def _erase(term: Term) -> Term | None:
    """`(e : T)` is `e`, and so is `e` under a `trust`."""
    return term.args[0] if term.op == "as" else term.args[1] if term.data == "trust" else None


def _swap(term: Term) -> Term | None:
    """A draw changes places with the next draw, or goes into the next `let` or `match`, if that does not use it."""
    if term.op != "mlet":
        return None
    draw, (pattern, after) = term.args[0], term.args[1].args
    if after.op not in ("mlet", "let", "match") or names(pattern) & names(after.args[0]):
        return None
    arms = (avoiding(other, names(draw, pattern)).args for other in after.args[1:])
    return after.with_args((after.args[0], *(arm(p, term.with_args((draw, arm(pattern, e)))) for p, e in arms)))


def _sink(term: Term) -> Term | None:
    """`swap`, again and again: the draw comes to stand just before its first use."""
    if (moved := _swap(term)) is None:
        return None
    return moved.with_args((moved.args[0], *(arm(p, _sink(e) or e) for p, e in (a.args for a in moved.args[1:]))))


def _redex(goal: Typing, side: int, law: str) -> tuple[Term, Term] | None:
    """The outermost place that is sure to be evaluated and where the law applies, and the program after the step."""

    def unfold(term: Term) -> Term | None:
        head, *arguments = spine(term)
        if head.op != "global" or head.data.declaration is goal.context.declaration:
            return None
        code = code_of(head.data, side)
        return code and app(code, *arguments, span=term.span)

    def summed(term: Term) -> Term | None:
        total = expectation_as_sum(term, side)  # it has every branch's value, if only with the weight 0
        return None if total is None or any(goal.context.recurs(draw) for draw in _dropped("sum", term)) else total

    program = program_of(goal, side)
    steps: dict[str, Callable[[Term], Term | None]] = {**_STEPS, **_MOVES, "unfold": unfold, "sum": summed}
    for path, term in sorted(strict(program), key=lambda found: found[0]):
        if (reduced := steps[law](term)) is not None:
            return term, replace(program, path, reduced)
    return None


def reduces(goal: Typing, side: int, law: str) -> bool:
    return _redex(goal, side, law) is not None


def _dropped(law: str, redex: Term) -> tuple[Term, ...]:
    """What a step leaves behind. A function or a computation is checked where it is used, if it is."""
    if law == "inline":
        value, (x, body) = redex.args[0], redex.args[1].args
        return () if value.sort.holds("->", "M", "C") and x.data in project(body, BARE).free else (value,)
    if law == "branch" and redex.op == "field":
        return tuple(part for index, part in enumerate(redex.args[0].args) if index != redex.data[1])
    if law == "sum":
        return tuple(argument for argument in redex.args[1:] if argument.sort.head != "->")
    return (redex,) if law == "erase" and redex.op == "as" else ()


_STEPS: dict[str, Callable[[Term], Term | None]] = {
    "beta": _beta,
    "branch": _branch,
    "monad": _monad,
    "inline": _inline,
    "float": _float,
    "erase": _erase,
}
_MOVES = {"swap": _swap, "sink": _sink}
LAWS = (*_STEPS, "unfold", *_MOVES, "sum")


def _reduced(goal: Typing, sides: tuple[int, ...], law: str | None) -> Premises:
    require(law is None or law in LAWS, f"`{law}` is no law; the laws are {', '.join(LAWS)}")
    after, dropped = goal, dict[int, tuple[Term, ...]]()
    for side in sides:
        steps = ((name, found) for name in ((law,) if law else LAWS) if (found := _redex(goal, side, name)))
        if (step := next(steps, None)) is None:
            raise Inapplicable(f"the program of run {side} has nothing to reduce" + (f" by `{law}`" if law else ""))
        name, (redex, program) = step
        after, dropped[side] = continuing(after, side, goal.context, program), _dropped(name, redex)
    return [after, *among(goal, dropped.get(LEFT, ()), dropped.get(RIGHT, ()))]


@rule("ARed", REDUCTION, takes=(str,))
def reduce_both(goal: Typing, law: str | None = None) -> Premises:
    """Both programs take a step: beta, branch, monad, inline, float, erase, unfold, swap, sink or sum.
    `swap` moves a draw past the next step, and `sink` down to its first use. `sum` writes out an expectation over
    finite draws.

    e1 → e1'
    e2 → e2'
    G ⊢ e1' ~ e2' :: T
    ---
    G ⊢ e1 ~ e2 :: T
    """
    return _reduced(goal, (RIGHT, LEFT), law)


@rule("ARedLeft", REDUCTION, takes=(str,))
def reduce_left(goal: Typing, law: str | None = None) -> Premises:
    """The program of run 1 takes a step.

    e1 → e1'
    G ⊢ e1' ~ e2 :: T
    ---
    G ⊢ e1 ~ e2 :: T
    """
    return _reduced(goal, (LEFT,), law)


@rule("ARedRight", REDUCTION, takes=(str,))
def reduce_right(goal: Typing, law: str | None = None) -> Premises:
    """The program of run 2 takes a step.

    e2 → e2'
    G ⊢ e1 ~ e2' :: T
    ---
    G ⊢ e1 ~ e2 :: T
    """
    return _reduced(goal, (RIGHT,), law)
