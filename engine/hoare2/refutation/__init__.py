"""Counterexamples to obligations: small values, checked by running the definitions."""

from hoare2.refutation.refuter import refute

__all__ = ["refute"]
