"""`hoare2 test`: refuting a type by running the program."""

from hoare2.semantics.falsification.falsifier import Finding, falsify
from hoare2.semantics.falsification.trials import Start

__all__ = ["Finding", "Start", "falsify"]
