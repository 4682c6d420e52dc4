"""Goals, rules and derivations: the only code that can establish a judgment."""

# ruff: noqa: F401 (importing a module registers its rules)
from hoare2.kernel import (
    asynchronous,
    couplings,
    events,
    hints,
    induction,
    monadic,
    recursion,
    reduction,
    retyping,
    subtyping,
    synchronous,
)
