"""What a file declares, in the core language. Every reader ends here."""

from __future__ import annotations

from functools import cached_property

from hoare2.logic.binding import project, specialize
from hoare2.logic.sorts import BOOL, Sort
from hoare2.logic.terms import BARE, RIGHT, TRUE, Reference, Term, make, subterms
from hoare2.syntax.source import Span

CHECKED = ("def", "let", "relate", "lemma")
ASSUMED = ("val", "axiom")


class Declaration:
    """One `param` binder, `val`, `def`, `let`, `relate`, `lemma` or `axiom`. Compared by identity.

    The elaborator fills the fields in, and nothing changes them afterwards.
    """

    variables: tuple[str, ...] = ()
    """Its type variables."""

    claim: Term = TRUE
    """Its type; for a lemma or an axiom, a closed formula with a `forall` for each binder.

    The binders of a `def` are all `::`. A plain `param` does not state that its instances are
    equal: it has only one.
    """

    body: Term | None = None
    """Closed program code, with a `fun` for each binder. For a `relate`, the left program."""

    right: Term | None = None
    """The right program of a `relate`."""

    recursion: str | None = None
    """None, "structural", "measure", or "partial" when the result type is `C T` itself."""

    measure: Term | None = None
    """For `decreases m`: `fun x y ... -> m`, over the leading `fun`s of the body."""

    doubled: bool = False
    """Whether it has an instance in each run: a relational `param`, a `relate`, and all that uses one."""

    presumed: bool = False
    """Proofs are said to rest on it: a `param` that stands for a primitive, or an outside theory's unproved lemma."""

    transparent: bool = False
    """For a `let` without recursion: provers see its body, as if the user had unfolded it."""

    background: tuple[Declaration, ...] = ()
    """The params, axioms and lemmas that are in scope before it."""

    def __init__(self, kind: str, name: str, span: Span, prelude: bool = False) -> None:
        self.kind = kind
        self.name = name
        self.span = span
        self.prelude = prelude

    @property
    def is_statement(self) -> bool:
        return self.kind in ("lemma", "axiom")

    @cached_property
    def uses(self) -> tuple[Declaration, ...]:
        """The other declarations that its text names."""
        parts = [part for part in (self.claim, self.body, self.right, self.measure) if part]
        return tuple(other for other in mentioned(*parts) if other is not self)

    def reference(self, sorts: tuple[Sort, ...] | None = None, side: int = BARE) -> Term:
        """The term that names it; by default at its own type variables."""
        sorts = tuple(map(Sort, self.variables)) if sorts is None else sorts
        data = Reference(self, sorts, side if self.doubled else BARE)
        return make("global", (), BOOL if self.is_statement else self.claim.sort.specialize(data.instance), data)

    def __repr__(self) -> str:
        return self.name


def mentioned(*terms: Term) -> list[Declaration]:
    return list(dict.fromkeys(term.data.declaration for term in subterms(*terms) if term.op == "global"))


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
