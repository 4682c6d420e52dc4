"""Goals, rules and derivations: the only code that can establish a judgment."""

from hoare2.kernel import asynchronous, hints, recursion, reduction, subtyping, synchronous

__all__ = ["asynchronous", "hints", "recursion", "reduction", "subtyping", "synchronous"]
