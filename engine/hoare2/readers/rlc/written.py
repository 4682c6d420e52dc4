"""What a written type says, as far as its tree shows it, and the types that the translation writes."""

from __future__ import annotations

from hoare2.readers.rlc.resolver import subtrees
from hoare2.syntax.source import Span
from hoare2.syntax.trees import Tree


def curried(kind: str, span: Span, parameters: tuple[Tree, ...], last: Tree) -> Tree:
    return Tree(kind, span, (*parameters, last)) if parameters else last


def bare(type_: Tree) -> Tree:
    while type_.kind == "refine":
        type_ = type_.args[1]
    return type_


def promises(type_: Tree) -> bool:
    return any(part.kind == "refine" or (part.kind == "M" and part.args[1:]) for part in subtrees(type_))


def monadic(type_: Tree) -> bool:
    return bare(type_).kind == "M" or bare(type_).data in ("C", "distr")


def is_prop(type_: Tree) -> bool:
    return is_prop(type_.args[-1]) if type_.kind == "pi" else type_.kind == "named" and type_.data == "prop"


def one_distribution(type_: Tree) -> bool:
    """Whether it is `M {x :: T | x<1> = x<2>}`, which relates a distribution to itself alone."""
    match type_:
        case Tree("M", _, (Tree("refine", _, (x, _, Tree("compare", _, (left, right), ("=",)))),)):
            sides = {(side.args[0].data, side.data) for side in (left, right) if side.kind == "project"}
            return sides == {(x.data, 1), (x.data, 2)}
    return False


def of_both_runs(*trees: Tree) -> bool:
    return any(
        tree.kind == "project" or (tree.kind == "forall" and any(b.data.mode == "related" for b in tree.args[:-1]))
        for tree in subtrees(*trees)
    )


def agrees(x: Tree) -> Tree:
    return Tree("compare", x.span, tuple(Tree("project", x.span, (x,), side) for side in (1, 2)), ("=",))


def same(type_: Tree) -> Tree:
    x = Tree("name", type_.span, (), "v#")
    return Tree("refine", type_.span, (x, type_, agrees(x)))
