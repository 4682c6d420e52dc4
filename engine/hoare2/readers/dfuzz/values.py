"""Translated expressions, and the ways to put them together.

Each carries a guess at its type and at how far apart its two runs are. The guesses become ghost
arguments and annotations, which the kernel checks: a wrong one can only lose a proof.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from hoare2.readers.dfuzz.draft import atom, origin
from hoare2.readers.dfuzz.embedding import Embedding, distance_of, erased, shares
from hoare2.readers.dfuzz.indices import REAL, ZERO, Index, Variable
from hoare2.readers.dfuzz.types import Type
from hoare2.syntax.source import Span
from hoare2.syntax.spelling import APPLY, ATOM, OPEN_ENDED


class Value(NamedTuple):
    """`level` is how tightly the code binds. With `typed`, the kernel can look its type up."""

    code: str
    level: int
    type: Type
    distance: Index = ZERO
    typed: bool = False

    def at(self, level: int) -> str:
        return self.code if self.level >= level else f"({self.code})"


Leave = Callable[[Value], Value]


def variable(name: str, type_: Type, distance: Index = ZERO) -> Value:
    return Value(name, ATOM, type_, distance, typed=True)


def placed(value: Value, span: Span) -> Value:
    return value._replace(code=origin(span, value.code))


def after(lines: list[str], last: Value) -> Value:
    """A sequence of bindings, each with its `in`, and then a value."""
    if not lines:
        return last
    code = "\n".join([*lines, last.code])
    return last._replace(code=f"⟨{code}⟩", level=min(last.level, OPEN_ENDED), typed=False)


def binding(keyword: str, pattern: str, code: str) -> str:
    return f"⟨{keyword} {pattern} =↳{code} in⟩"


class Values(Embedding):
    def function(self, written: str, arrow: Type, body: Callable[[Value], Value]) -> Value:
        """A function with the domain and the sensitivity of `arrow`, and the result type of its body."""
        domain, name = arrow.parts[0], self.names.fresh(written)
        distance, parameters = None if arrow.index.is_infinite else distance_of(name, domain), name
        if arrow.ghost:
            bound = self.names.fresh(f"d{name}")
            distance, parameters = Variable(REAL, bound, bound), f"(ghost {bound} : real) {name}"
        result = body(variable(name, domain, Index.of(distance) if distance else ZERO))
        type_ = arrow.rebuilt([domain, result.type], arrow.index)
        apart = result.distance.without([distance] if distance else [], ZERO)
        return Value(f"⟨fun {parameters} ->↳{result.code}⟩", min(result.level, OPEN_ENDED), type_, apart)

    def applied(self, function: Value, argument: Value) -> Value:
        arrow = function.type
        ghost = f"·{atom(argument.distance.finite())}" if arrow.ghost else ""
        code = f"{function.at(APPLY)}{ghost}·{self.converted(argument, arrow.parts[0]).at(ATOM)}"
        distance = function.distance + arrow.index.scaling(argument.distance)
        return Value(code, APPLY, arrow.parts[1], distance, function.typed)

    def converted(self, value: Value, wanted: Type) -> Value:
        """A function is expanded where the type that is wanted has other ghost parameters, or other kinds of number."""
        if wanted.kind != "arrow" or erased(value.type) == erased(wanted):
            return value._replace(type=wanted)
        return self.function("x", wanted, lambda x: self.converted(self.applied(value, x), wanted.parts[1]))

    def annotated(self, value: Value) -> Value:
        code = f"⟨({value.code} :↳{self.within(value.type, value.distance)})⟩"
        return value._replace(code=code, level=ATOM, typed=True)

    def conforming(self, value: Value) -> Value:
        """The value, with a check of its type, which the program wrote."""
        if not value.type.promises:
            return value
        if value.type.higher:
            return self.annotated(value)
        part = variable(self.names.fresh("part"), value.type, value.distance)
        shape = " &&↵".join(self.shape(part.code, value.type))
        return after([binding("let", part.code, value.code), f"⟨have ⟨{shape}⟩ in⟩"], part)

    def bindable(self, value: Value) -> Value:
        """The logic knows a first-order value by its definition, and a distribution is checked where it is drawn."""
        return self.annotated(value) if value.type.higher and value.type.kind != "fuzzy" and not value.typed else value

    def gathered(self, parts: list[Value], build: Callable[[list[Value]], Value]) -> Value:
        """A pair or a list. If no term measures it, the prover is told how its distance is divided."""
        if not any(part.type.higher for part in parts):
            return build(parts)
        named = [variable(self.names.fresh("part"), part.type, part.distance) for part in parts]
        lines = [binding("let", name.code, self.annotated(part).code) for name, part in zip(named, parts, strict=True)]
        one, two = (part.distance for part in parts)
        division = f"$division ({one.finite()},·{two.finite()})·{atom((one + two).finite())}"
        return after([*lines, f"⟨have {division} in⟩"], build(named))

    def taken_apart(self, whole: Value, parts: Sequence[tuple[str, Type]]) -> tuple[list[Value], Leave]:
        """The two parts of a pair or a list, and what a value that is made from them is outside their scope."""
        if whole.type.higher:
            return self._shared(whole, parts)
        measures = [None if whole.distance.is_zero else distance_of(*part) for part in parts]
        values = [variable(*part, Index.of(m) if m else ZERO) for part, m in zip(parts, measures, strict=True)]
        return values, lambda body: body._replace(
            distance=body.distance.without(filter(None, measures), whole.distance)
        )

    def _shared(self, whole: Value, parts: Sequence[tuple[str, Type]]) -> tuple[list[Value], Leave]:
        """The type says only that some division of the distance will do, so the body is checked for every one."""
        w, public = self.names.fresh("shares"), whole.distance.is_zero
        measures = shares(w)
        values = [variable(*part, ZERO if public else Index.of(m)) for part, m in zip(parts, measures, strict=True)]

        def leave(body: Value) -> Value:
            body = after([binding("let", v.code, self.annotated(v).code) for v in values if v.type.higher], body)
            if public:
                return body
            distance = body.distance.without(measures, whole.distance)
            bound = f"⟨(ghost {w} : real * real |↳{self.divided(w, whole.distance, parts)})⟩"
            code = f"⟨(⟨fun {w} ->↳{body.code}⟩↵: ⟨Pi {bound}.↳{self.within(body.type, distance)}⟩) _⟩"
            return Value(code, APPLY, body.type, distance, typed=True)

        return values, leave
