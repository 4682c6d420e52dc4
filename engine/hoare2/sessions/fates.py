"""What has become of each recorded step, in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from hoare2.kernel.derivation import Derivation, Path
from hoare2.logic.terms import Declaration
from hoare2.sessions.placement import Placed, Proof, unproved
from hoare2.sessions.records import Step
from hoare2.syntax.diagnostics import counted, harmless

FITS, MOVED, AT_FAULT, STALE = "fits", "moved", "at fault", "stale"
REPLACED, NOT_NEEDED, PENDING = "replaced", "not needed", "not checked"


class Fate(NamedTuple):
    number: int
    step: Step
    kind: str
    detail: str
    """What the step does, or why it does nothing."""

    place: tuple[Declaration, Path] | None = None

    @property
    def line(self) -> str:
        state = f"[{self.kind}: {self.detail}]" if self.kind == STALE else f"[{self.kind}] {self.detail}".strip()
        return harmless(f"{self.number}. {self.step.declaration}: {self.step.text}  {state}")

    @property
    def warning(self) -> str:
        """Empty unless the user should hear of it."""
        step = self.step
        if self.kind == STALE:
            return harmless(f"stale step {self.number}, `{step.text}` in {step.declaration}: {self.detail}")
        if self.kind == AT_FAULT and self.place:
            return harmless(f"step {self.number}, `{step.text}`, breaks the proof of {self.place[0].name}")
        return ""


def fates(
    steps: Mapping[int, Step], homes: Mapping[str, Declaration], proofs: Mapping[Declaration, Proof], whole: bool
) -> Iterator[Fate]:
    """`homes` has each step's declaration by id, unless it is gone. `whole`: every declaration is among `proofs`."""
    replacers = {id_: number for number, step in steps.items() for id_ in step.replaces}
    standing: dict[str, list[tuple[Declaration, Placed]]] = {}
    for declaration, proof in proofs.items():
        for placed in proof.placed:
            standing.setdefault(placed.step.id, []).append((declaration, placed))
    adopted = {step.declaration for step in steps.values() if step.id in standing and step.id not in homes}
    for number, step in steps.items():
        home = homes.get(step.id)
        if step.id in standing:
            yield _standing(number, standing[step.id], proofs)
        elif step.id in replacers:
            yield Fate(number, step, REPLACED, f"by step {replacers[step.id]}")
        elif home not in proofs if home else not whole:
            yield Fate(number, step, PENDING, "")
        elif home is None and step.declaration not in adopted:
            yield Fate(number, step, STALE, "the file no longer has this declaration")
        elif home and step.id in proofs[home].stale and proofs[home].derivation.status != "proved":
            yield Fate(number, step, STALE, proofs[home].stale[step.id])
        else:
            yield Fate(number, step, NOT_NEEDED, "the proof does as well without it")


def _standing(number: int, places: list[tuple[Declaration, Placed]], proofs: Mapping[Declaration, Proof]) -> Fate:
    nodes = [proofs[declaration].derivation.at(placed.path) for declaration, placed in places]
    declaration, placed = places[0]
    step, lines = placed.step, list(dict.fromkeys(str(node.goal.span.line) for node in nodes))
    where = f"line{'s' * (len(lines) > 1)} {', '.join(lines)}"
    if declaration.name != step.declaration.partition("#")[0]:
        where += f" of {declaration.name}"
    at_fault = step.id in proofs[declaration].blamed and nodes[0].status != "proved"
    kind = AT_FAULT if at_fault else MOVED if placed.moved else FITS
    return Fate(number, step, kind, f"{where}: {_effect(step, nodes)}", (declaration, placed.path))


def _effect(step: Step, nodes: list[Derivation]) -> str:
    if step.action == "reopen":
        return "dropped the subtree"
    if step.action == "step" and nodes[0].rule:
        return f"applied {nodes[0].rule}"
    left = Counter(leaf.status for node in nodes for _, leaf in unproved(node))
    if left:
        return "leaves " + " and ".join(f"{counted(count, 'goal')} {status}" for status, count in left.items())
    return "proves its goal" if len(nodes) == 1 else f"proves {len(nodes)} goals"
