"""A `prop` as a function of its written parameters, and the range of `all`."""

from __future__ import annotations

from hoare2.readers.rlc.resolver import subtrees
from hoare2.readers.rlc.symbols import opened
from hoare2.readers.rlc.written import bare, curried, promises
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Span
from hoare2.syntax.trees import Definition, Tree


def _uncurried(kind: str, tree: Tree) -> tuple[tuple[Tree, ...], Tree]:
    """The binders of the `pi`s or `fun`s that it starts with, and what follows them."""
    binders: tuple[Tree, ...] = ()
    while bare(tree).kind == kind:
        binders, tree = binders + bare(tree).args[:-1], bare(tree).args[-1]
    return binders, tree


def _applied(function: Tree, binders: tuple[Tree, ...]) -> Tree:
    return Tree("app", function.span, (function, *(b.data.names[0] for b in binders))) if binders else function


def as_function(predicate: Definition) -> Tree:
    """Its value, with the binders that its type writes. That type is written nowhere else."""
    assert predicate.body
    written, result = _uncurried("pi", predicate.claim)
    own, body = _uncurried("fun", predicate.body)
    if [b.span.text.split() for b in own] != [b.span.text.split() for b in written] or not all(b.args for b in own):
        own, body = written, _applied(predicate.body, written)
    _require_no_checks(body)
    return curried("fun", predicate.span, (*predicate.binders, *own), Tree("as", body.span, (body, result)))


def _require_no_checks(body: Tree) -> None:
    """Written out at its uses, a check would be made elsewhere than it stands, or never."""
    for part in subtrees(body):
        types = part.args[1:] if part.kind == "as" else [p for p in part.args if p.kind == "binder"]
        annotated = part.kind in ("as", "fun", "mlet") and any(map(promises, types))
        if annotated or part.kind in ("have", "assume"):
            what = "a refinement" if annotated else "`trust`" if part.kind == "assume" else "`have`"
            raise InputError(part.span, f"{what} inside this `prop` is never checked; leave it out")


def universal(span: Span, predicate: Tree, types: dict[str, Tree]) -> Tree:
    """`all p` ranges over the parameters of `p` as they are written. `types` has those of the names."""
    head, *arguments = predicate.args if predicate.kind == "app" else (predicate,)
    while head.kind == "app":
        head, *arguments = *head.args, *arguments
    name = head.args[0] if head.kind == "project" else head
    type_ = types.get(name.data) if name.kind == "name" else None
    rest = _uncurried("pi", type_)[0][len(arguments) :] if type_ else ()
    if not any(map(promises, rest)):
        return Tree("forall", span, opened(predicate))
    if arguments:
        raise InputError(
            predicate.span, "this leaves out a refined parameter; write it, as in `all (fun (x : T) -> ...)`"
        )
    return Tree("forall", span, (*rest, _applied(predicate, rest)))
