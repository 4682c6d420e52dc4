"""DFuzz's types and metrics as relational types.

A claim about arguments that are infinitely far apart says nothing, as the bound on the result is
then infinite at any sensitivity. So every distance here is finite, and an argument is equal in both
runs where its sensitivity is infinite.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from hoare2.readers.dfuzz.draft import atom
from hoare2.readers.dfuzz.indices import REAL, SENS, ZERO, Index, TooLarge, Variable
from hoare2.readers.dfuzz.names import Names
from hoare2.readers.dfuzz.types import Type
from hoare2.syntax import limits

_ERASED = {"unit": "unit", "bool": "bool", "int": "int", "nat": "nat", "num": "real", "exact": "real"}
_METRICS = {
    "num": "$num_distance",
    "int": "(fun x y -> $abs (x - y))",
    "bag": "(fun x y -> $bag_distance x y)",
}


class Parameter(NamedTuple):
    """`distance` is how far apart its two values are, unless they are equal."""

    binders: list[str]
    distance: Variable | None

    @property
    def apart(self) -> Index:
        return Index.of(self.distance) if self.distance else ZERO


def erased(type_: Type, nested: bool = False) -> str:
    if not type_.parts:
        return type_.variable.code if type_.variable else _ERASED[type_.kind]
    first, last = type_.parts[0], type_.parts[-1]
    if type_.kind == "arrow":
        code = f"{'Pi (ghost d : real). ' * type_.ghost}{erased(first, True)} ->·{erased(last)}"
    elif type_.kind == "pair":
        code = f"{erased(first, True)} * {erased(last, True)}"
    else:
        code = f"{'M' if type_.kind == 'fuzzy' else 'list'} {erased(first, True)}"
    return f"({code})" if nested else code


def metric(type_: Type) -> str:
    """A function that measures any two values of a type that is not `higher`, once `distance` has read it."""
    if type_.kind in ("pair", "list"):
        return f"(${type_.kind}_distance {' '.join(map(metric, type_.parts))})"
    return type_.variable.metric if type_.variable else _METRICS.get(type_.kind, "$discrete")


def _measured(type_: Type, one: str, two: str) -> tuple[list[str], list[str]]:
    """When two values of such a type are a finite distance apart, and the reals that add up to that distance."""
    if type_.kind == "pair":
        first, second = (_measured(part, f"({f} {one})", f"({f} {two})") for f, part in _components(type_))
        return first[0] + second[0], first[1] + second[1]
    if type_.kind in ("list", "variable"):
        function = f"$list_distance {metric(type_.parts[0])}" if type_.parts else f"$distance {metric(type_)}"
        return [f"{function} {one} {two} <> inf"], [f"$finite ({function} {one} {two})"]
    if type_.kind in ("num", "int", "bag"):
        return [], [f"$bag_distance {one} {two}" if type_.parts else f"$abs ({one} - {two})"]
    return [f"{one} = {two}"] if type_.kind == "bool" else [], []


def distance_of(name: str, type_: Type) -> Variable | None:
    """How far apart a variable's two values are, if its type has more distances than 0 and infinity."""
    terms = _measured(type_, f"{name}<1>", f"{name}<2>")[1]
    return Variable(REAL, name, f"({' +·'.join(terms)})" if terms[1:] else terms[0]) if terms else None


def shares(pair: str) -> list[Variable]:
    return [Variable(REAL, pair, f"{f} {pair}") for f in ("$fst", "$snd")]


def _components(pair: Type) -> list[tuple[str, Type]]:
    return [("$fst", pair.parts[0]), ("$snd", pair.parts[1])]


def _ordinary(type_: Type) -> bool:
    """Whether the type promises nothing of a value that is equal in both runs."""
    if type_.kind == "arrow" and type_.index.is_infinite and not type_.ghost:
        return all(map(_ordinary, type_.parts))
    return type_.plain


def _such_that(conditions: list[str]) -> str:
    return f" |↳⟨{' &&↵'.join(conditions)}⟩" if conditions else ""


def _refined(name: str, base: str, conditions: list[str]) -> str:
    return f"⟨{{{name} :: {base}{_such_that(conditions)}}}⟩"


class Embedding:
    def __init__(self, names: Names) -> None:
        self.names = names

    def within(self, type_: Type, distance: Index) -> str:
        """The pairs of values of the type that are at most this far apart."""
        if type_.kind == "arrow":
            with self.names.bound("x") as x:
                parameter = self.parameter(x, type_)
                result = self.within(type_.parts[1], distance + type_.index.scaling(parameter.apart))
            code = f"⟨Pi ⟨{'↵'.join(parameter.binders)}⟩.↳{result}⟩"
        else:
            with self.names.bound("y") as y:
                code = self._related(y, type_, distance)
        if len(code) > limits.FILE_BYTES:
            raise TooLarge
        return code

    def parameter(self, name: str, function: Type) -> Parameter:
        """The binders for the argument of a function type."""
        domain, sensitivity = function.parts[0], function.index
        unbounded = [f"{sensitivity.extended()} = inf"] if any(v.kind == SENS for v in sensitivity.variables) else []
        if function.ghost:
            d = self.names.fresh(f"d{name}")
            distance = Variable(REAL, d, d)
            bound = f"⟨(ghost {d} : real{_such_that([f'{d} >= 0', *(f'({u} => {d} = 0)' for u in unbounded)])})⟩"
            return Parameter([bound, f"({name} :: {self.within(domain, Index.of(distance))})"], distance)
        base, conditions = self._public(name, domain)
        if sensitivity.is_infinite or not (measure := distance_of(name, domain)):
            return Parameter([f"⟨({name} : {base}{_such_that(conditions)})⟩"], None)
        conditions += _measured(domain, f"{name}<1>", f"{name}<2>")[0]
        conditions += [f"({u} => {name}<1> = {name}<2>)" for u in unbounded]
        return Parameter([f"⟨({name} :: {base}{_such_that(conditions)})⟩"], measure)

    def _related(self, y: str, type_: Type, distance: Index) -> str:
        one, two, bound = f"{y}<1>", f"{y}<2>", distance.finite()
        if type_.kind == "fuzzy":
            base, conditions = self._public(y, type_.parts[0])
            return (
                f"⟨M{'' if distance.is_zero else f'[⟨{bound}⟩]'}↳{_refined(y, base, [f'{one} = {two}', *conditions])}⟩"
            )
        if not type_.higher:
            finite, terms = _measured(type_, one, two)
            near = (
                [*finite, f"⟨{' +·'.join(terms)} <=·{bound}⟩"] if terms and not distance.is_zero else [f"{one} = {two}"]
            )
            return _refined(y, erased(type_), self.shape(y, type_) + near)
        if type_.kind == "pair":
            with self.names.bound("w") as w:
                divided = self.divided(w, distance, [(f"({f} {y})", part) for f, part in _components(type_)])
            return _refined(y, erased(type_), [f"exists ({w} : real * real).·{divided}"])
        with self.names.bound("d") as d, self.names.bound("a") as a, self.names.bound("b") as b:
            element = f"⟨(fun {d} {a} {b} ->↳{self._holds(a, b, type_.parts[0], Index.of(Variable(REAL, d, d)))})⟩"
        spread = f"⟨$spread {element}·{atom(bound)}·{one} {two}⟩"
        return _refined(y, erased(type_), [f"$length {y} = {type_.index.finite()}", spread])

    def divided(self, w: str, distance: Index, parts: Sequence[tuple[str, Type]]) -> str:
        """That the pair `w` divides the distance between two values, and that each is within its share."""
        shared = zip(parts, shares(w), strict=True)
        held = [self._holds(f"{part}<1>", f"{part}<2>", type_, Index.of(share)) for (part, type_), share in shared]
        return f"⟨{' &&↵'.join([f'$division {w} {atom(distance.finite())}', *held])}⟩"

    def _holds(self, one: str, two: str, type_: Type, distance: Index) -> str:
        return f"⟨({one} ~ {two} ::·{self.within(type_, distance)})⟩"

    def _public(self, name: str, type_: Type) -> tuple[str, list[str]]:
        """The type and the refinement of a value that is equal in both runs."""
        if type_.higher:
            return erased(type_) if _ordinary(type_) else self.within(type_, ZERO), []
        return erased(type_), self.shape(name, type_)

    def shape(self, value: str, type_: Type) -> list[str]:
        """What the type says of the value in each run."""
        if _ordinary(type_):
            return []
        if type_.higher:
            return [self._holds(value, value, type_, ZERO)]
        if type_.kind == "pair":
            return [fact for f, part in _components(type_) for fact in self.shape(f"({f} {value})", part)]
        if not type_.parts:
            return [f"{value} = {type_.index.extended()}"]
        with self.names.bound("x") as x:
            each = " &&·".join(self.shape(x, type_.parts[0]))
        length = [f"$length {value} = {type_.index.finite()}"] if type_.kind == "list" else []
        return [*length, f"$every (fun {x} -> {each}) {value}"] if each else length
