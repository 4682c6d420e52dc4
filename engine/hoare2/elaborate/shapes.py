"""Inference of simple types: unification, and the least numeric types that let every value flow."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from hoare2.elaborate.numbers import LADDER
from hoare2.logic.sorts import ERASED, INT, LIST, NAT, REAL, UNIT, Datatype, Sort, arrow, ghost_of, tuple_type
from hoare2.logic.types import GHOST, Type
from hoare2.recheck.defaults import DEFAULTED, depends_on_default
from hoare2.syntax import limits
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Span

GHOST_ARROW = "ghost ->"
SIDE_BY_SIDE = "arguments are written side by side, as in `f a b`"
_NO_PAIR = "`fst` and `snd` take a pair; a pattern takes a longer tuple apart, as in `let (a, b, c) = t in`"
_NEGATED = re.compile(r"[ \t]+(-\w[\w'.]*)")
_RUNGS = {sort.head: rung for rung, sort in enumerate(LADDER)}


class Shape:
    """A sort under inference, which also tells ghost parameters apart. Without a head it is unknown."""

    __slots__ = ("args", "head", "link", "rung", "size", "sort", "waiting")

    def __init__(self, head: str | Datatype | None = None, *args: Shape) -> None:
        self.head = head
        self.args = args
        self.link: Shape | None = None
        self.rung = None if head is None else _RUNGS.get(head)
        """For a number, its place on the ladder; for an unknown number, the least place so far."""
        self.waiting: list[Flow] = []
        self.sort: Sort | None = None
        self.size = 1

    @property
    def root(self) -> Shape:
        root = self
        while root.link:
            root = root.link
        shape = self
        while shape.link:
            shape.link, shape = root, shape.link
        return root

    def parts(self) -> Iterator[Shape]:
        pending, seen = [self], set()
        while pending:
            shape = pending.pop().root
            if shape not in seen:
                seen.add(shape)
                yield shape
                pending += shape.args

    def text(self, level: int = 0, room: int = 6) -> str:
        """As a user would write it, with `_` for what is not known."""
        shape = self.root
        head, args = shape.head, shape.args
        if head is None:
            return "_" if shape.rung is None else str(LADDER[shape.rung].head)
        if not args or not room:
            return "..." if args else str(head)
        if head in ("->", GHOST_ARROW):
            domain = args[0].text(1, room - 1) if head == "->" else f"(ghost _ : {args[0].text(0, room - 1)})"
            own, text = 0, f"{domain} -> {args[1].text(0, room - 1)}"
        elif head is tuple_type(len(args)):
            own, text = 1, " * ".join(arg.text(2, room // len(args)) for arg in args)
        else:
            own, text = 2, " ".join([str(head), *(arg.text(3, room // len(args) - (len(args) < 2)) for arg in args)])
        return f"({text})" if own < level else text


class Flow(NamedTuple):
    """A value is used where a type is wanted. Only a number may be converted on the way."""

    actual: Shape
    wanted: Shape
    span: Span


def of_sort(sort: Sort, instance: Mapping[str, Shape] | None = None) -> Shape:
    if instance and sort.is_variable:
        return instance[str(sort.head)]
    if sort.head == "->" and sort.args[0].head is ERASED:
        return Shape(GHOST_ARROW, *[of_sort(arg.unerased, instance) for arg in sort.args])
    return Shape(sort.head, *[of_sort(arg, instance) for arg in sort.args])


def of_type(type_: Type, instance: Mapping[str, Shape] | None = None) -> Shape:
    if type_.op == "simple":
        return of_sort(type_.sort, instance)
    if type_.op == "refine":
        return of_type(type_.args[0], instance)
    if type_.op == "pi":
        head = GHOST_ARROW if type_.data == GHOST else "->"
        return Shape(head, of_type(type_.args[0], instance), of_type(type_.args[1].args[1], instance))
    return Shape(type_.sort.head, *[of_type(part, instance) for part in type_.args[-len(type_.sort.args) :]])


def variables_in(sort: Sort) -> Iterator[str]:
    pending = [sort]
    while pending:
        sort = pending.pop()
        pending += sort.args
        if sort.is_variable:
            yield str(sort.head)


def unknown_number(least: Sort = NAT) -> Shape:
    shape = Shape()
    shape.rung = LADDER.index(least)
    return shape


def tuple_shape(*parts: Shape) -> Shape:
    return Shape(tuple_type(len(parts)), *parts)


def settled(shape: Shape, span: Span) -> Sort:
    """The sort, once inference is over. What nothing constrains is `unit`."""
    shape = shape.root
    if shape.sort is None:
        if shape.head is None:
            shape.sort = UNIT if shape.rung is None else LADDER[shape.rung]
        else:
            args = tuple([settled(arg, span) for arg in shape.args])
            shape.size += sum(arg.root.size for arg in shape.args)
            if shape.size > limits.TYPE_SIZE:
                raise limits.too_large(span)
            shape.sort = _built(shape.head, args)
    return shape.sort


def _built(head: str | Datatype, args: tuple[Sort, ...]) -> Sort:
    return arrow(ghost_of(args[0]), args[1]) if head == GHOST_ARROW else Sort(head, args)


def _sketch(shape: Shape) -> Sort:
    """The sort as far as the text settles it."""
    shape = shape.root
    return DEFAULTED if shape.head is None else _built(shape.head, tuple([_sketch(arg) for arg in shape.args]))


def require_domains(shape: Shape, span: Span) -> None:
    """An assertion about all of a function's arguments must not be left to a default, `nat` or `unit`."""
    settled(shape, span)
    if depends_on_default(_sketch(shape)):
        advice = "write it, as in `fun (x : real) -> ...`"
        raise InputError(span, f"what this says depends on a function's argument type, which nothing settles; {advice}")


class Inference:
    def __init__(self) -> None:
        self._numeric: list[Flow] = []
        self._undecided: list[Flow] = []
        self._ready: list[Flow] = []
        self._postponed: list[tuple[Shape, Callable[[], None]]] = []

    def postpone(self, shape: Shape, choose: Callable[[], None]) -> None:
        """A choice that is best made once the shape is known."""
        self._postponed.append((shape, choose))

    def flow(self, actual: Shape, wanted: Shape, span: Span) -> None:
        self._ready.append(Flow(actual, wanted, span))
        self._run()

    def unify(self, actual: Shape, wanted: Shape, span: Span, subject: str = "this") -> None:
        if not self._merge(actual, wanted):
            raise _mismatch(Flow(actual, wanted, span), subject)
        self._run()

    def solve(self) -> None:
        while self._postponed:
            known = [entry for entry in self._postponed if entry[0].root.head] or self._postponed[:1]
            self._postponed = [entry for entry in self._postponed if entry not in known]
            for _, choose in known:
                choose()
        for flow in self._undecided:
            if flow.actual.root.rung is None:
                self.unify(*flow)
        onward: dict[Shape, list[Shape]] = {}
        for actual, wanted, _ in self._numeric:
            onward.setdefault(actual.root, []).append(wanted.root)
        pending = list(onward)
        while pending:
            source = pending.pop()
            for target in onward.get(source, ()):
                if target.head is None and (target.rung or 0) < (source.rung or 0):
                    target.rung = source.rung
                    pending.append(target)
        for flow in self._numeric:
            if (flow.actual.root.rung or 0) > max(flow.wanted.root.rung or 0, LADDER.index(INT)):
                raise _mismatch(flow)

    def _run(self) -> None:
        while self._ready:
            flow = self._ready.pop()
            actual, wanted = flow.actual.root, flow.wanted.root
            if any(shape.head is not None and shape.rung is None for shape in (actual, wanted)):
                if not self._merge(actual, wanted):
                    raise _mismatch(flow)
            elif actual.rung is None and wanted.rung is None:
                actual.waiting.append(flow)
                wanted.waiting.append(flow)
                self._undecided.append(flow)
            else:
                for shape in (actual, wanted):
                    if shape.rung is None:
                        self._merge(shape, unknown_number())
                self._numeric.append(flow)

    def _merge(self, one: Shape, other: Shape) -> bool:
        one, other = one.root, other.root
        if one is other:
            return True
        if one.head is not None and other.head is not None:
            if one.head != other.head:
                return False
            for pair in zip(one.args, other.args, strict=True):
                if not self._merge(*pair):
                    return False
            if one.args:
                one.link = other
            return True
        if one.head is not None or (other.head is None and other.rung is None):
            one, other = other, one
        if one.rung is not None:
            if other.rung is None or (other.head is not None and other.rung < one.rung):
                return False
            other.rung = max(one.rung, other.rung)
        elif other.args and one in other.parts():
            return False
        one.link = other
        (other.waiting if other.head is None and other.rung is None else self._ready).extend(one.waiting)
        return True


def _mismatch(flow: Flow, subject: str = "this") -> InputError:
    actual, wanted = flow.actual.root, flow.wanted.root
    if actual is not wanted and any(a.head is None and a in b.parts() for a, b in ((actual, wanted), (wanted, actual))):
        return InputError(flow.span, f"the type of {subject} would have to contain itself")
    found = "is a number" if actual.head is None and actual.rung == 0 else f"has type `{actual.text()}`"
    needed = "a number" if wanted.head is None and actual.rung is None else f"`{wanted.text()}`"
    return InputError(flow.span, f"{subject} {found}, but {needed} is expected{_advice(actual, wanted, flow.span)}")


def _is_tuple(shape: Shape) -> bool:
    return len(shape.args) > 1 and shape.head is tuple_type(len(shape.args))


def _advice(actual: Shape, wanted: Shape, span: Span) -> str:
    if actual.head is wanted.head is LIST:
        lower, higher = (shape.args[0].root.rung for shape in (actual, wanted))
        if lower is not None and higher is not None and lower < higher:
            return f"; convert each element, as in `map (fun n -> (n : {wanted.args[0].text()})) l`"
    if actual.head == wanted.head and actual.args:
        numbers = all(any(part.rung is not None for part in shape.parts()) for shape in (actual, wanted))
        return "; a number is converted only where it stands alone, not inside another type" if numbers else ""
    if {actual.head, wanted.head} == {"->", GHOST_ARROW}:
        return "; a ghost parameter and an ordinary one cannot stand for each other"
    if actual.head in ("->", GHOST_ARROW):
        negated = _NEGATED.match(span.source.text, span.end)
        return f"; a negative argument is written `({negated[1]})`" if negated else "; an argument may be missing"
    if _is_tuple(actual) and _is_tuple(wanted):
        before = span.source.text[max(0, span.start - 20) : span.start]
        return f"; {_NO_PAIR}" if re.search(r"\b(fst|snd)\W*$", before) else ""
    if _is_tuple(actual) and wanted.head not in ("M", "C"):
        return f"; {SIDE_BY_SIDE}"
    for monad, prefix in (("M", "m"), ("C", "c")):
        if wanted.head == monad:
            return f"; `{prefix}unit e` returns a value in `{monad}`"
        if actual.head == monad:
            return f"; its value is reached by `{prefix}let x = ... in`, whose result is in `{monad}` too"
    if actual.rung is not None and wanted.rung is not None:
        if LADDER[actual.rung] == REAL:
            return "; a real is never rounded, and whole numbers are divided by `div`"
        return "; `finite x` is the real in an `xreal`"
    return "; a list is written `[a, b]` or `a :: l`" if wanted.head is LIST else ""
