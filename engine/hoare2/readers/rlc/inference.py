"""Why3's numbers are `int` and `real`, and a type variable stands for the one that its place asks for.

The core gives it the least type that fits. That would make a polymorphic constant a `nat`, and so not negative.
"""

from __future__ import annotations

from hoare2.elaborate.numbers import LADDER
from hoare2.elaborate.program import Program
from hoare2.elaborate.scope import Scope
from hoare2.elaborate.shapes import Flow, Inference, Shape
from hoare2.logic.sorts import INT
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Span


class Why3Inference(Inference):
    def __init__(self) -> None:
        super().__init__()
        self._flows: list[Flow] = []
        self._open: list[Flow] = []
        """Those whose value could have had any type, unlike a literal or a sum."""

    def flow(self, actual: Shape, wanted: Shape, span: Span) -> None:
        self._flows.append(Flow(actual, wanted, span))
        if actual.root.head is None and actual.root.rung is None:
            self._open.append(self._flows[-1])
        super().flow(actual, wanted, span)

    def solve(self) -> None:
        super().solve()
        for actual, _, span in self._open:
            if actual.root.head is None and actual.root.rung == 0:
                actual.root.rung = max(self._asked(actual.root, span), LADDER.index(INT))
        super().solve()

    def _asked(self, number: Shape, span: Span) -> int:
        """The place on the ladder of the known type that it is used at, or else of those that it is joined with."""
        links = [(flow.actual.root, flow.wanted.root) for flow in self._flows if flow.actual.root.rung is not None]
        joined, count = {number}, 0
        while count < (count := len(joined)):
            joined.update([end for link in links if not joined.isdisjoint(link) for end in link if end.head is None])
        targets = [wanted.rung or 0 for actual, wanted in links if actual in joined and wanted.head]
        sources = [actual.rung or 0 for actual, wanted in links if wanted in joined and actual.head]
        if not targets and not sources:
            raise InputError(span, "nothing settles whether this is an `int` or a `real`; write its type")
        return min(targets) if targets else max(sources)


class Why3Program(Program):
    def _scope(self) -> Scope:
        scope = super()._scope()
        scope.inference = Why3Inference()
        return scope
