"""What identifies a goal across edits: its conclusion, without layout, comments or the names of variables.

The facts of the context are left out, so a step still fits after an edit that only changes what is known.
"""

from __future__ import annotations

from hashlib import sha256

from hoare2.kernel.goals import Goal, Obligation, Typing
from hoare2.logic.binding import canonical
from hoare2.logic.sorts import Sort
from hoare2.logic.terms import Term, subterms


def _conclusion(goal: Goal) -> tuple[Term, ...]:
    if isinstance(goal, Obligation):
        return (goal.formula,)
    return (goal.left, goal.right, *((goal.type,) if isinstance(goal, Typing) else (goal.lower, goal.upper)))


def fingerprint(goal: Goal) -> str:
    return digest(*_conclusion(goal))


def digest(*terms: Term) -> str:
    """One short text for all terms that differ only in their spans and in the names of their variables."""
    roots = [canonical(term) for term in terms]
    numbers = {name: number for number, name in enumerate(_occurring(roots))}
    done: dict[Term, str] = {}

    def visit(term: Term) -> str:
        if term not in done:
            parts = [term.op, _sort(term.sort), _data(term, numbers), *map(visit, term.args)]
            done[term] = sha256(" ".join(parts).encode()).hexdigest()
        return done[term]

    return sha256(" ".join(map(visit, roots)).encode()).hexdigest()[:16]


def _occurring(roots: list[Term]) -> list[str]:
    return list(dict.fromkeys(term.data.name for term in subterms(*roots) if term.op == "var"))


def _sort(sort: Sort) -> str:
    sort = sort.unerased
    return f"({'?' if sort.is_variable else sort.head}{''.join(map(_sort, sort.args))})"


def _data(term: Term, numbers: dict[str, int]) -> str:
    match term.op:
        case "var":
            return f"{numbers[term.data.name]}.{term.data.side}"
        case "global":
            return f"{term.data.declaration.name}.{term.data.side}"
        case "lit" | "con" | "field" | "pi":
            return str(term.data)
        case "M":
            return term.data or ""
    return ""


def _variables(goal: Goal) -> tuple[list[str], list[str]]:
    """The context's variables: those of the conclusion, as they occur in it, and then the others."""
    known = goal.context.variables
    first = [name for name in _occurring([canonical(term) for term in _conclusion(goal)]) if name in known]
    return first, [name for name in known if name not in first]


def spelling(goal: Goal) -> tuple[str, ...]:
    """The names of the context's variables, in an order that renaming them does not change."""
    first, others = _variables(goal)
    return (*first, *others)


def renaming(recorded: tuple[str, ...], goal: Goal) -> dict[str, str]:
    """Today's name for each name of a recorded `spelling`, and for each variable that is new."""
    first, others = _variables(goal)
    earlier = recorded[len(first) :]
    gone, new = [name for name in earlier if name not in others], [name for name in others if name not in earlier]
    names = {name: name for name in others}
    if len(gone) == len(new):
        names |= zip(gone, new, strict=True)
    return names | dict(zip(recorded, first, strict=False))
