"""`hoare2 test`: refuting a type by running the program."""

from hoare2.semantics.falsification.falsifier import Finding, falsify

__all__ = ["Finding", "falsify"]
