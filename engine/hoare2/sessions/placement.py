"""A derivation, with where each recorded step stands in it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import NamedTuple

from hoare2.kernel.derivation import Derivation, Path
from hoare2.sessions.records import Step


def under(path: Path, top: Path) -> bool:
    return path[: len(top)] == top


def not_proved(derivation: Derivation, path: Path = ()) -> Iterator[tuple[Path, Derivation]]:
    """The nodes at and under a path that are not proved, in order. Proved parts are not entered."""
    pending = [(path, derivation.at(path))]
    while pending:
        path, node = pending.pop()
        if node.status != "proved":
            yield path, node
            pending += reversed([((*path, index), premise) for index, premise in enumerate(node.premises)])


def unproved(derivation: Derivation, path: Path = ()) -> Iterator[tuple[Path, Derivation]]:
    """The leaves among those."""
    return (found for found in not_proved(derivation, path) if not found[1].premises)


def shortfall(derivation: Derivation) -> tuple[int, int]:
    """The less, the nearer to a proof. A refuted `have` counts double, as it hides what is really missing."""
    leaves = [leaf for _, leaf in unproved(derivation)]
    admitted = sum(leaf.status == "admitted" for leaf in leaves)
    refuted = sum(leaf.status == "failed" and leaf.goal.label == "have" for leaf in leaves)
    return len(leaves) - admitted + refuted, admitted


class Placed(NamedTuple):
    step: Step
    path: Path
    moved: bool = False
    """Whether the goal only resembles the step's own, or lies elsewhere."""


class Proof(NamedTuple):
    derivation: Derivation
    placed: tuple[Placed, ...] = ()
    """Oldest first. After an edit, one step may stand at several goals."""

    stale: Mapping[str, str] = MappingProxyType({})
    """By id, why a step has no place though it is missed."""

    blamed: frozenset[str] = frozenset()
    """The ids of the steps without which more would be proved."""

    @property
    def ids(self) -> set[str]:
        return {placed.step.id for placed in self.placed}

    def with_subtree(self, path: Path, new: Derivation) -> Proof:
        return self._replace(derivation=self.derivation.replace(path, new))

    def dropped_by(self, action: str, path: Path, new: Derivation) -> list[Placed]:
        """What stands in the subtree that an action replaces. Solving and finishing replace nothing."""
        keeps = action in ("auto", "solver") or not (action == "reopen" or new.rule or self.derivation.at(path).rule)
        return [] if keeps else [placed for placed in self.placed if under(placed.path, path)]

    def with_step(self, placed: Placed, new: Derivation) -> Proof:
        dropped = {id(other) for other in self.dropped_by(placed.step.action, placed.path, new)}
        kept = (other for other in self.placed if id(other) not in dropped)
        return self.with_subtree(placed.path, new)._replace(placed=(*kept, placed))

    def found_lemmas(self) -> list[Path]:
        """Where search, and no step, stated a lemma."""
        taken = {placed.path for placed in self.placed if placed.step.guides}
        return [path for path, node in self.derivation.walk() if node.rule == "Lemma" and path not in taken]

    def at_fault(self) -> list[Placed]:
        """Where blamed steps stand over what is still not proved."""
        return [p for p in self.placed if p.step.id in self.blamed and self.derivation.at(p.path).status != "proved"]

    def cause(self, path: Path) -> Placed | None:
        """The step that answers for a goal: the nearest above it that is at fault, or else the nearest at all."""
        above = [p for p in self.at_fault() if under(path, p.path)]
        above = above or [p for p in self.placed if p.step.guides and under(path, p.path)]
        return max(above, key=lambda placed: len(placed.path), default=None)
