"""What identifies a declaration when it is renamed: all that it says, but for layout and the user's names."""

from __future__ import annotations

from hashlib import sha256

from hoare2.logic.terms import Declaration, Term, subterms


class Editions:
    """Of the declarations of one reading of a program."""

    def __init__(self) -> None:
        self._digests: dict[Declaration, str] = {}

    def edition(self, declaration: Declaration) -> str:
        """It changes with the declaration, with what that uses, and with the parameters and lemmas in scope."""
        return _hashed([self.digest(each) for each in (*declaration.background, declaration)])

    def digest(self, declaration: Declaration) -> str:
        """It changes with the declaration, and with what that uses."""
        if declaration.prelude:
            return declaration.name
        if declaration not in self._digests:
            roots = [part for part in (declaration.claim, declaration.body, declaration.right) if part]
            numbers = {term: number for number, term in enumerate(subterms(*roots))}
            names: dict[str, int] = {}
            parts = [(t.op, self._data(t, declaration, names), [numbers[arg] for arg in t.args]) for t in numbers]
            self._digests[declaration] = _hashed([declaration.kind, *parts])
        return self._digests[declaration]

    def _data(self, term: Term, within: Declaration, names: dict[str, int]) -> object:
        if term.op == "var":
            return names.setdefault(term.data.name, len(names)), term.data.side
        if term.op == "global":
            return term.data.declaration is within or self.digest(term.data.declaration), term.data.side
        return str(term.data) if term.op in ("lit", "con", "field", "pi", "match") else None


def _hashed(parts: list[object]) -> str:
    return sha256(ascii(parts).encode()).hexdigest()[:12]
