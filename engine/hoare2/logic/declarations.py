"""The kinds of declaration, and what a reference to one stands for."""

from __future__ import annotations

from hoare2.logic.binding import project, specialize
from hoare2.logic.terms import RIGHT, Reference, Term

CHECKED = ("def", "let", "relate", "lemma")
UNCHECKED = ("val", "axiom")


def claim_of(reference: Reference) -> Term:
    return specialize(reference.declaration.claim, reference.instance)


def code_of(reference: Reference, side: int) -> Term | None:
    """The program that a global stands for in one run."""
    declaration = reference.declaration
    body = declaration.right if side == RIGHT and declaration.right else declaration.body
    return body and specialize(body, reference.instance)


def value_of(reference: Reference) -> Term | None:
    """The body of a global, as a term of the logic."""
    code = code_of(reference, reference.side)
    return code and project(code, reference.side)
