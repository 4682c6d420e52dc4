"""The way to counterexamples. A file whose obligations are all easy loads none of their code."""

from __future__ import annotations

from collections.abc import Callable

from hoare2.encoding.problem import Problem
from hoare2.kernel.derivation import Counterexample
from hoare2.solvers import Answer, Request


def refute(problem: Problem, ask: Callable[[Request], Answer], seconds: float) -> Counterexample | None:
    from hoare2 import refutation
    from hoare2.printing.goals import phrased

    return refutation.refute(problem, ask, phrased, seconds)
