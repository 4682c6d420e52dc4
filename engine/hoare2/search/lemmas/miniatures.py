"""A claim about the first hundred records fails only on long lists. The same about the first one fails on samples."""

from __future__ import annotations

from typing import NamedTuple

from hoare2.logic.terms import app, number, primitive, subterms
from hoare2.search.lemmas.sequents import Sequent

_FEW, _SAMPLED = 1, 4


class Miniature(NamedTuple):
    """It has two readings, as the number may or may not mean the same where else it stands."""

    text: str
    readings: list[Sequent]


def miniature(sequent: Sequent) -> Miniature | None:
    cuts = [t for t in subterms(sequent.conclusion) if t.op == "app" and primitive(t) in ("take", "drop")]
    cuts = [cut for cut in cuts if cut.args[1].op == "lit" and cut.args[1].data > _SAMPLED]
    if len({cut.args[1] for cut in cuts}) != 1:
        return None
    name, many = primitive(cuts[0]), cuts[0].args[1]
    there = {cut: app(cut.args[0], number(_FEW, many.sort), *cut.args[2:]) for cut in cuts}
    parts = subterms(sequent.conclusion, *sequent.hypotheses)
    everywhere = {t: number(_FEW, t.sort) for t in parts if t.op == "lit" and t.data == many.data}
    return Miniature(f"`{name} {_FEW}` for `{name} {many.data}`", [sequent.mapped(there), sequent.mapped(everywhere)])
