"""Derivations: immutable trees whose every inner node was made by a rule."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hoare2.kernel.goals import ASSUMED, Goal, Obligation, Typing
from hoare2.kernel.rule import RULES, Inapplicable, require
from hoare2.logic.terms import Declaration, Term, mentioned

Path = tuple[int, ...]
STATUSES = ("proved", "admitted", "open", "unknown", "failed", "error")
"""From best to worst. A node has the worst status of its premises; `error` is a broken solver."""


class Counterexample(NamedTuple):
    """Values that satisfy the hypotheses of an obligation and not its goal."""

    values: dict[str, str]
    """Source text for `eps`, `x<1>`, `x<2>` and so on."""

    confirmed: bool = False
    """Running the declaration on them showed its type itself to be false."""

    failing: Term | None = None
    """The conjunct of the goal that they violate."""

    notes: tuple[str, ...] = ()
    """Sentences: the two sides of the comparison, the argument that differs, what the runs gave."""


class Attempt(NamedTuple):
    """One try at an obligation. Only `verdicts.portfolio` makes one whose result is "proved"."""

    obligation: Obligation
    result: str
    solver: str
    seconds: float
    script: str = ""
    reason: str = ""
    uses: frozenset[Declaration] = frozenset()
    counterexample: Counterexample | None = None


class Derivation:
    """`Derivation(goal)` is an open goal; the methods give new trees."""

    __slots__ = ("arguments", "attempts", "goal", "premises", "rule", "size", "status", "uses")

    def __init__(self, goal: Goal) -> None:
        self.goal = goal
        self.rule: str | None = None
        self.arguments: tuple[object, ...] = ()
        self.premises: tuple[Derivation, ...] = ()
        self.attempts: tuple[Attempt, ...] = ()
        self.status = "admitted" if isinstance(goal, Obligation) and goal.label == ASSUMED else "open"
        self.uses: frozenset[Declaration] = frozenset()
        self.size = 1

    def apply(self, rule: str, *arguments: object) -> Derivation:
        """This goal by a rule, with its premises open. Raises `Inapplicable`."""
        if not isinstance(self.goal, RULES[rule].concludes):
            kinds = {"Typing": "a typing judgment", "Subtyping": "a subtyping judgment", "Obligation": "an obligation"}
            raise Inapplicable(f"it concludes {kinds[RULES[rule].concludes[0].__name__]}, and this goal is none")
        if isinstance(self.goal, Typing) and self.goal.left.op == "fix":
            # `fix` is no value: no other rule may look at it, or pass it on inside a term.
            opens = rule in ("LetRecSN", "LetRec", "Def") or RULES[rule].group == "hint"
            require(opens, "a recursive declaration or a `def` is first opened by LetRecSN, LetRec or Def")
        terms = [argument for argument in arguments if isinstance(argument, Term)]
        require(all(map(self.goal.context.covers, terms)), "a variable is not in the context, or has another type")
        applied = Derivation(self.goal)
        applied.rule, applied.arguments = rule, arguments
        applied.uses = frozenset([*mentioned(*terms), *(a for a in arguments if isinstance(a, Declaration))])
        return applied._over([Derivation(premise) for premise in RULES[rule].premises(self.goal, *arguments)])

    def with_premises(self, premises: Sequence[Derivation]) -> Derivation:
        """The same step, over other derivations of the same premises."""
        if self.rule is None or any(new.goal is not old.goal for new, old in zip(premises, self.premises, strict=True)):
            raise ValueError("a derivation of another goal cannot stand for a premise")
        return self._over(premises)

    def _over(self, premises: Sequence[Derivation]) -> Derivation:
        node = Derivation(self.goal)
        node.rule, node.arguments, node.premises, node.uses = self.rule, self.arguments, tuple(premises), self.uses
        node.status = max((premise.status for premise in premises), key=STATUSES.index, default="proved")
        node.size = 1 + sum(premise.size for premise in premises)
        return node

    def attempted(self, attempt: Attempt) -> Derivation:
        """This obligation as a leaf, with one more attempt."""
        if attempt.obligation is not self.goal:
            raise ValueError("the attempt was made at another goal")
        leaf = Derivation(self.goal)
        leaf.attempts = (*self.attempts, attempt)
        results = [earlier.result for earlier in leaf.attempts]
        leaf.status = next((result for result in ("proved", "failed") if result in results), attempt.result)
        leaf.uses = frozenset().union(*(earlier.uses for earlier in leaf.attempts if earlier.result == "proved"))
        return leaf

    def at(self, path: Path) -> Derivation:
        node = self
        for index in path:
            node = node.premises[index]
        return node

    def replace(self, path: Path, new: Derivation) -> Derivation:
        spine = [self]
        for index in path:
            spine.append(spine[-1].premises[index])
        if new.goal is not spine.pop().goal:
            raise ValueError("a derivation of another goal cannot stand here")
        for parent, index in zip(reversed(spine), reversed(path), strict=True):
            new = parent.with_premises([*parent.premises[:index], new, *parent.premises[index + 1 :]])
        return new

    def walk(self) -> Iterator[tuple[Path, Derivation]]:
        """Every node with its path, conclusions before their premises."""
        pending: list[tuple[Path, Derivation]] = [((), self)]
        while pending:
            path, node = pending.pop()
            yield path, node
            pending += reversed([((*path, index), premise) for index, premise in enumerate(node.premises)])
