"""A search that goes back on its choices. It gives a whole proof or nothing."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from hoare2.kernel.derivation import Derivation, Path
from hoare2.kernel.goals import Goal, Obligation, Subtyping, Typing
from hoare2.logic.terms import TRUE
from hoare2.search.couplings.choices import Choices, Group, applied, exchanges
from hoare2.search.effort import Effort, Spent
from hoare2.search.recursions import needs_induction
from hoare2.search.strategy import Together, first_applicable, logic_may_help, subtyping_moves, ventures

_FOR_LEMMAS = 0.25


class Backtracking:
    def __init__(self, effort: Effort, together: Together) -> None:
        self._effort, self._together, self._choices = effort, together, Choices(effort, together)
        self._failed: set[object] = set()

    def proof(self, node: Derivation) -> Derivation | None:
        """An obligation that failed in `node` has had its search for lemmas, and gets no second one."""
        lost = (leaf for _, leaf in node.walk() if leaf.attempts and leaf.status == "failed")
        self._failed |= {_key(leaf.goal, False) for leaf in lost}
        with suppress(Spent):
            return self._prove(Derivation(node.goal), True, 0)
        return None

    def _prove(self, node: Derivation, whole: bool, swapped: int) -> Derivation | None:
        goal = node.goal
        key = _key(goal, whole)
        if key in self._failed:
            return None
        self._failed.add(key)  # while it is under way, too, so that no step leads back to it
        self._effort.spend(0)
        if isinstance(goal, Obligation):
            found = self._obligation(node, goal)
        else:
            groups = (
                self._subtyping(node, goal) if isinstance(goal, Subtyping) else self._typing(node, goal, whole, swapped)
            )
            found = next(filter(None, (self._first_of(group) for group in groups)), None)
        if found:
            self._failed.remove(key)
        return found

    def _obligation(self, node: Derivation, goal: Obligation) -> Derivation | None:
        if node.status == "admitted" or (probed := self._effort.probe(node)).status == "proved":
            return node if node.status == "admitted" else probed
        if not needs_induction(goal) or goal.label == "impossible":
            return None
        from hoare2.search.lemmas.finder import Finder

        with self._effort.share(_FOR_LEMMAS):
            finder = Finder(goal, self._effort)
            return None if finder.false() else finder.proof(0, 1, 2)

    def _subtyping(self, node: Derivation, goal: Subtyping) -> Iterator[Group]:
        yield [structural := first_applicable(node, subtyping_moves(goal))]
        yield from applied(node, [("Fun-Sub", ())] * logic_may_help(goal, structural.rule))

    def _typing(self, node: Derivation, goal: Typing, whole: bool, swapped: int) -> Iterator[Group]:
        yield from applied(node, ventures(goal, self._together))
        if goal.label in ("then", "else") and goal.context.ledger and goal.context.ledger[-1].case is not TRUE:
            yield from applied(node, [("Absurd", ())])  # the case of the shift may have decided the branch
        yield from self._choices(node, whole, swapped)

    def _first_of(self, group: Group) -> Derivation | None:
        """Obligations are proved first, and the body of a function that is retyped last."""
        for step in group:
            leaves = [(path, leaf) for path, leaf in step.walk() if leaf.rule is None and path]
            bodies = [entry for entry in leaves if _is_body(step, entry[0])]
            others = sorted((e for e in leaves if e not in bodies), key=lambda e: not isinstance(e[1].goal, Obligation))
            if step.rule and (found := self._all(step, others)):
                return self._all(found, bodies)
        return None

    def _all(self, step: Derivation, leaves: list[tuple[Path, Derivation]]) -> Derivation | None:
        for path, leaf in leaves:
            fresh = step.rule in ("Abs", "Ways", "Split", "LetRecSN", "Refine")
            fresh = fresh and not (isinstance(leaf.goal, Typing) and _retyping(leaf.goal))
            if (found := self._prove(leaf, fresh, exchanges(step))) is None:
                return None
            step = step.replace(path, found)
        return step


def _key(goal: Goal, whole: bool) -> object:
    return *goal[1:5], goal.context.facts, goal.context.unfolding, whole


def _is_body(step: Derivation, path: Path) -> bool:
    return path[-1] == 0 and step.at(path[:-1]).rule == "Retype"


def _retyping(goal: Typing) -> bool:
    """In a loop's body the direction and the outcome are those that its call chose."""
    return bool(goal.context.recursion and goal.context.recursion.name.op == "var")
