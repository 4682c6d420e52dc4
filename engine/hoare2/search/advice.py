"""One sentence on a failed proof as a whole: what would verify, or what stands in the way."""

from __future__ import annotations

from collections.abc import Callable
from threading import Event

from hoare2.kernel.derivation import Derivation
from hoare2.logic.terms import Declaration
from hoare2.search.couplings.obstacles import obstacle
from hoare2.search.overspending import remedy
from hoare2.verdicts.prover import Prover


def advice(
    derivation: Derivation, prover: Prover, usable: Callable[[Declaration], bool], cancel: Event | None = None
) -> str:
    """For the derivation of a whole declaration, which is not proved. Empty if nothing is found."""
    return remedy(derivation, prover, usable, cancel) or obstacle(derivation)
