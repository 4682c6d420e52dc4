"""Terms share their parts, so written out in full a small term can be exponentially long."""

from __future__ import annotations

from collections import Counter
from itertools import count

from hoare2.logic.binding import names
from hoare2.logic.terms import Term, arm, make, subterms, var
from hoare2.logic.types import TYPES

_WORTH_A_NAME = 12


def with_sharing(term: Term) -> Term:
    """An equal term that names its repeated parts with `let`, if spelling them out would explode."""
    sizes = _sizes(term)
    if sizes[term] < 1000 + 8 * len(sizes):
        return term
    taken = {part.data.name for part in sizes if part.op == "var"}
    taken |= {part.data.declaration.name for part in sizes if part.op == "global"}
    unused = (name for index in count(1) if (name := f"t{index}") not in taken)
    done: dict[Term, Term] = {}

    def inside(part: Term) -> Term:
        """Each binder opens a scope, at whose start the repeats that need its variables can be named."""
        if part not in done:
            if part.op == "arm":
                pattern, body = part.args
                done[part] = arm(pattern, scope(body) if pattern.free else inside(body))
            else:
                done[part] = part.with_args([(scope if part.op in TYPES else inside)(arg) for arg in part.args])
        return done[part]

    def scope(body: Term) -> Term:
        if body.op in ("arm", *TYPES):
            return inside(body)
        repeats, definitions = _repeats(body), []
        short: dict[Term, Term] = {}
        for part, repeated in repeats.items():
            short[part] = part.with_args([short[arg] for arg in part.args])
            if repeated:
                definitions.append((var(next(unused), part.sort), short[part]))
                short[part] = definitions[-1][0]
        result = inside(short[body])
        for name, value in reversed(definitions):
            result = make("let", (inside(value), arm(name, result)), result.sort)
        return result

    return scope(term)


def _repeats(body: Term) -> dict[Term, bool]:
    """For each subterm, parts before wholes: whether to name it ahead of the body."""
    sizes = _sizes(body)
    uses = Counter(arg for part in sizes for arg in part.args)
    arms = [part for part in sizes if part.op == "arm"]
    uses.update(part.args[1] for part in arms if uses[part] > 1)
    patterns = set(subterms(*(part.args[0] for part in arms)))
    local = names(*patterns)
    return {
        part: uses[part] > 1
        and size >= _WORTH_A_NAME
        and part.op not in ("arm", *TYPES)
        and part not in patterns
        and local.isdisjoint(names(part))
        for part, size in sizes.items()
    }


def _sizes(root: Term) -> dict[Term, int]:
    """The size of each subterm as a tree, parts before wholes."""
    sizes: dict[Term, int] = {}
    pending = [root]
    while pending:
        if missing := [arg for arg in pending[-1].args if arg not in sizes]:
            pending += missing
        else:
            term = pending.pop()
            sizes[term] = 1 + sum(sizes[arg] for arg in term.args)
    return sizes
