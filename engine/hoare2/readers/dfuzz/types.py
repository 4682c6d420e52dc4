"""DFuzz's types."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TypeAlias

from hoare2.readers.dfuzz.indices import TYPE, ZERO, Index, TooLarge, Variable
from hoare2.syntax import limits

_WHOLE, _NUMBERS = ("nat", "int"), ("nat", "int", "exact", "num")


class Type:
    """`kind` is unit, bool, int, num, nat, exact (`num[r]`), list, bag, pair, fuzzy, arrow or variable."""

    def __init__(
        self, kind: str, *parts: Type, index: Index = ZERO, variable: Variable | None = None, ghost: bool = False
    ) -> None:
        self.kind, self.parts, self.index, self.variable = kind, parts, index, variable
        self.higher: bool = kind in ("fuzzy", "arrow") or (kind != "bag" and any(part.higher for part in parts))
        """Its distance is a supremum, which no term computes. Only a type can bound it."""
        self.plain: bool = kind not in ("nat", "exact", "list", "fuzzy", "arrow") and all(part.plain for part in parts)
        """Every value of its erasure is one of its values."""
        self.promises: bool = (
            kind in ("nat", "exact", "list")
            or (kind == "arrow" and not index.is_infinite)
            or any(part.promises for part in parts)
        )
        """It holds a size, a value or a sensitivity, which a program can get wrong."""
        self.ghost: bool = ghost or (kind == "arrow" and parts[0].higher and not index.is_infinite)
        """The function is first given a bound on its argument's distance."""
        self.size: int = 1 + sum(part.size for part in parts)
        if self.size > limits.TYPE_SIZE:
            raise TooLarge

    def rebuilt(self, parts: list[Type], index: Index) -> Type:
        return Type(self.kind, *parts, index=index, variable=self.variable, ghost=self.ghost)

    def substituted(self, instance: Instance) -> Type:
        if self.variable and isinstance(found := instance.get(self.variable), Type):
            return found
        indices = {variable: value for variable, value in instance.items() if isinstance(value, Index)}
        return self.rebuilt([part.substituted(instance) for part in self.parts], self.index.substituted(indices))

    def widened(self) -> Type:
        """Without what is known of a literal's value."""
        if self.kind == "pair":
            return Type("pair", *(part.widened() for part in self.parts))
        return Type("int" if self.kind in _WHOLE else "num") if self.kind in _NUMBERS else self

    def fits(self, wanted: Type) -> bool:
        """Whether its values can stand there, indices apart. Those are the kernel's business."""
        if self.kind in _NUMBERS and wanted.kind in _NUMBERS:
            return self.kind in _WHOLE or wanted.kind not in _WHOLE
        if self.kind != wanted.kind or self.variable is not wanted.variable:
            return False
        if self.kind == "arrow":
            return wanted.parts[0].fits(self.parts[0]) and self.parts[1].fits(wanted.parts[1])
        return all(mine.fits(theirs) for mine, theirs in zip(self.parts, wanted.parts, strict=True))

    def implies(self, other: Type) -> bool:
        """Whether all that the other promises plainly follows from this type."""
        if not self.fits(other):
            return False
        if self.kind == "arrow":
            (domain, result), (other_domain, other_result) = self.parts, other.parts
            return self.index.at_most(other.index) and other_domain.implies(domain) and result.implies(other_result)
        if other.kind in ("nat", "exact", "list") and (
            self.kind in ("int", "num") or not self.index.equals(other.index)
        ):
            return False
        return all(mine.implies(theirs) for mine, theirs in zip(self.parts, other.parts, strict=True))

    def match(self, actual: Type, unknown: Collection[Variable], found: dict[Variable, Type | Index]) -> None:
        """Guess the unknown variables that stand alone, or beside a constant, in this type."""
        if self.variable and self.variable in unknown:
            before, now = found.get(self.variable), actual.widened()
            if not isinstance(before, Type) or (before.fits(now) and not now.fits(before)):
                found[self.variable] = now
        elif self.kind == actual.kind:
            for variable in self.index.variables:
                if variable in unknown and {m: c for m, c in self.index.terms.items() if m} == {(variable,): 1}:
                    found.setdefault(variable, actual.index + Index.of(-self.index.terms.get((), 0)))
            for mine, theirs in zip(self.parts, actual.parts, strict=True):
                mine.match(theirs, unknown, found)

    def variables(self) -> set[Variable]:
        own = {self.variable} if self.variable else set() if self.index.is_infinite else set(self.index.variables)
        return own.union(*(part.variables() for part in self.parts))

    def __str__(self) -> str:
        parts = [str(part) for part in self.parts]
        if self.kind in ("arrow", "bag") and self.parts[0].kind in ("arrow", "fuzzy"):
            parts[0] = f"({parts[0]})"
        if self.kind == "arrow":
            return (" -> " if self.index.is_infinite else f" -o[{self.index}] ").join(parts)
        name = self.variable.written if self.variable else self.kind
        return _NOTATION.get(self.kind, name).format(*parts, index=self.index)


def standing_for(variable: Variable) -> Type | Index:
    return Type("variable", variable=variable) if variable.kind == TYPE else Index.of(variable)


Instance: TypeAlias = Mapping[Variable, Type | Index]
_NOTATION = {
    **{"unit": "()", "nat": "nat[{index}]", "exact": "num[{index}]", "list": "list({0})[{index}]"},
    **{"bag": "{0} bag", "pair": "({0}, {1})", "fuzzy": "fuzzy {0}"},
}
