"""Sizes, sensitivities and distances, as polynomials."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import count

from hoare2.syntax import limits
from hoare2.syntax.spelling import numeral

TYPE, SIZE, SENS, REAL = "type", "size", "sens", "real"
"""What a variable ranges over. Only a SENS can be infinite."""

_SERIALS = count()


class TooLarge(Exception):
    """A type or an index has outgrown the limits."""


class Variable:
    """Compared by identity. `written` is its name in DFuzz, and `code` is what stands for it in `.h2`."""

    def __init__(self, kind: str, written: str, code: str = "") -> None:
        self.kind = kind
        self.written = written
        self.code = code
        self.metric = "$discrete"
        """For a type variable, the function that measures its values."""
        self.serial = next(_SERIALS)


Monomial = tuple[Variable, ...]
_INFINITY = Variable(SENS, "inf", "inf")


class Index:
    """A term with the coefficient 0 is kept: by the paper's rule, `0 * r` is infinite when `r` is."""

    def __init__(self, terms: Iterable[tuple[Monomial, Fraction | int]] = ()) -> None:
        self.terms: dict[Monomial, Fraction] = {}
        size = 0
        for factors, coefficient in terms:
            size += 1 + len(factors) + (coefficient.numerator * coefficient.denominator).bit_length() // 8
            if size > limits.TYPE_SIZE:
                raise TooLarge
            monomial = tuple(sorted(factors, key=lambda variable: variable.serial))
            self.terms[monomial] = self.terms.get(monomial, Fraction(0)) + coefficient

    @staticmethod
    def of(value: Variable | Fraction | int) -> Index:
        return Index([((value,), 1) if isinstance(value, Variable) else ((), value)])

    def __add__(self, other: Index) -> Index:
        return Index([*self.terms.items(), *other.terms.items()])

    def __mul__(self, other: Index) -> Index:
        return Index((m + n, a * b) for m, a in self.terms.items() for n, b in other.terms.items())

    @property
    def variables(self) -> list[Variable]:
        return list(dict.fromkeys(variable for monomial in self.terms for variable in monomial))

    @property
    def is_infinite(self) -> bool:
        return _INFINITY in self.variables

    @property
    def is_zero(self) -> bool:
        return not any(self.terms.values())

    @property
    def is_size(self) -> bool:
        return all(v.kind == SIZE for v in self.variables) and all(c.denominator == 1 for c in self.terms.values())

    def at_most(self, other: Index) -> bool:
        """Whether that shows term by term."""
        return other.is_infinite or all(m in other.terms and c <= other.terms[m] for m, c in self._proper.items())

    @property
    def _proper(self) -> dict[Monomial, Fraction]:
        return {monomial: coefficient for monomial, coefficient in self.terms.items() if monomial or coefficient}

    def equals(self, other: Index) -> bool:
        return self._proper == other._proper

    def substituted(self, values: Mapping[Variable, Index]) -> Index:
        total = ZERO
        for monomial, coefficient in self.terms.items():
            product = Index.of(coefficient)
            for variable in monomial:
                product *= values.get(variable) or Index.of(variable)
            total += product
        return total

    def joined(self, other: Index) -> Index:
        """An upper bound of both."""
        return Index((m, max(self.terms.get(m, 0), other.terms.get(m, 0))) for m in self.terms | other.terms)

    def scaling(self, distance: Index) -> Index:
        """What an argument adds to a result's distance. At an infinite sensitivity it has to be equal, and adds 0."""
        return ZERO if self.is_infinite else self * distance

    def without(self, parts: Iterable[Variable], whole: Index) -> Index:
        """An upper bound that is free of some distances, whose sum is at most `whole`."""
        rest, steepest = self, ZERO
        for part in parts:
            slope = ((tuple(v for v in m if v is not part), c) for m, c in rest.terms.items() if part in m)
            steepest = steepest.joined(Index(slope))
            rest = Index((m, c) for m, c in rest.terms.items() if part not in m)
        return rest + steepest * whole

    def finite(self) -> str:
        """Its value where no variable is infinite, as a real."""
        terms = {monomial: coefficient for monomial, coefficient in self.terms.items() if coefficient}
        return _sum(terms, {v: f"$finite {v.code}" if v.kind == SENS else v.code for v in self.variables}, "·")

    def extended(self) -> str:
        """Its value as an `xreal`, on which `+` and `*` follow the paper's rules."""
        if all(variable.kind != SENS for variable in self.variables):
            return self.finite()
        return "inf" if self.is_infinite else _sum(self.terms, {v: v.code for v in self.variables}, "·")

    def __str__(self) -> str:
        return "inf" if self.is_infinite else _sum(self.terms, {v: v.written for v in self.variables}, " ")


def _sum(terms: Mapping[Monomial, Fraction], names: Mapping[Variable, str], space: str) -> str:
    products = []
    for monomial, coefficient in terms.items():
        factors = [names[variable] for variable in monomial]
        products.append(" * ".join(factors if factors and coefficient == 1 else [numeral(coefficient), *factors]))
    return f" +{space}".join(products) or "0"


ZERO, INFINITE = Index(), Index.of(_INFINITY)
