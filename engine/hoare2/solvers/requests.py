"""What a solver is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from hoare2.solvers.sexpressions import SExpression


class SolverError(Exception):
    """A solver is missing or broken. This says nothing about any goal."""


class Cancelled(Exception):
    """The caller no longer wants the answer."""


class Request(NamedTuple):
    script: str
    """Declarations and assertions, without `set-logic` or `check-sat`."""

    effort: str = "quick"
    """A budget of resources: "glance" is tiny, "quick" is small, and "full" grows with the time limit."""

    values: Sequence[str] = ()
    """Terms to evaluate in the model, if there is one."""

    core: bool = False
    """Whether to find which of the `:named` assertions a proof used."""

    seconds: float | None = None
    """A time limit in place of the usual one."""


class Answer(NamedTuple):
    result: str
    """"unsat", "sat", "unknown", or "error" when the solver is missing or broken."""

    solver: str
    seconds: float = 0.0
    reason: str = ""
    values: Mapping[str, SExpression] = MappingProxyType({})
    core: tuple[str, ...] = ()


def query_text(request: Request, logic: str = "ALL") -> str:
    """The request as a whole SMT-LIB file, which any solver answers with one word."""
    models = "(set-option :produce-models true)\n" if request.values else ""
    cores = "(set-option :produce-unsat-cores true)\n" if request.core else ""
    return f"{models}{cores}(set-logic {logic})\n{request.script.rstrip()}\n(check-sat)\n"
