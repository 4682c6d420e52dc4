"""Derivations: immutable trees whose every inner node was made by a rule."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from hoare2.kernel.goals import ASSUMED, Context, Goal, Obligation, Typing
from hoare2.kernel.rule import ASSERTION, LEMMA, RULES, TERMS, TYPE, Inapplicable, require
from hoare2.logic.sorts import BOOL
from hoare2.logic.terms import Declaration, Term, mentioned
from hoare2.recheck.terms import EITHER, LOGIC, IllFormed, Rechecker

Path = tuple[int, ...]
STATUSES = ("proved", "admitted", "open", "unknown", "failed", "error")
"""From best to worst. A node has the worst status of its premises; `error` is a broken solver."""


class Counterexample(NamedTuple):
    """Values that satisfy the hypotheses of an obligation and not its goal."""

    values: dict[str, str]
    """Source text for `eps`, `x<1>`, `x<2>` and so on."""

    confirmed: bool = False
    """Running the declaration on them showed its type itself to be false."""

    failing: Term | None = None
    """The conjunct of the goal that they violate."""

    notes: tuple[str, ...] = ()
    """Sentences: the two sides of the comparison, the argument that differs, what the runs gave."""


class Attempt(NamedTuple):
    """One try at an obligation. The result "proved" counts only with a seal."""

    obligation: Obligation
    result: str
    solver: str
    seconds: float
    script: str = ""
    reason: str = ""
    uses: frozenset[Declaration] = frozenset()
    counterexample: Counterexample | None = None
    work: int = 0
    """What its queries cost, in a measure that no clock affects: about one for a small query that is decided."""
    seal: object = None


class _Seal(NamedTuple):
    """It vouches for one obligation, proved from these declarations, and so cannot be moved to another."""

    obligation: Obligation
    uses: frozenset[Declaration]


_unclaimed = [lambda attempt: attempt._replace(seal=_Seal(attempt.obligation, attempt.uses))]


def claim_seal() -> Callable[[Attempt], Attempt]:
    """The one means to seal an attempt. `verdicts/` takes it as it is imported, and nobody else can."""
    if not _unclaimed:
        raise PermissionError("only `verdicts` makes proved attempts")
    return _unclaimed.pop()


def _recheck(context: Context, rule: str, arguments: tuple[object, ...]) -> None:
    """Each argument is well formed in the context, and of the kind that the rule takes there."""
    kinds, rechecker = RULES[rule].takes, Rechecker(context.declaration, context.sorts if arguments else {})
    require(len(arguments) <= len(kinds) or kinds[-1:] == (TERMS,), "there are too many arguments")
    for index, argument in enumerate(arguments):
        kind = kinds[min(index, len(kinds) - 1)]
        if isinstance(kind, type):
            require(isinstance(argument, kind), f"an argument is no {kind.__name__}")
            require(not isinstance(argument, Declaration) or argument.visible_in(context.declaration), "it comes later")
            continue
        if not isinstance(argument, Term):
            raise Inapplicable(f"an argument is not {kind}")
        try:
            if kind == TYPE:
                rechecker.type(argument)
            elif kind == LEMMA:
                rechecker.lemma(argument)
            else:
                rechecker.term(argument, EITHER if kind == TERMS else LOGIC)
                require(kind != ASSERTION or argument.sort == BOOL, "an argument is not an assertion")
        except IllFormed as fault:
            raise Inapplicable(str(fault)) from None


class Derivation:
    """`Derivation(goal)` is an open goal; the methods give new trees, and none can be changed."""

    __slots__ = ("_parts", "goal", "premises", "rule", "status")
    goal: Goal
    rule: str | None
    premises: tuple[Derivation, ...]
    status: str
    _parts: tuple[tuple[object, ...], tuple[Attempt, ...], frozenset[Declaration], int]

    def __init__(self, goal: Goal) -> None:
        admitted = isinstance(goal, Obligation) and goal.label == ASSUMED
        _fill(self, goal, None, (), "admitted" if admitted else "open", ((), (), frozenset(), 1))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a derivation cannot be changed")

    @property
    def arguments(self) -> tuple[object, ...]:
        return self._parts[0]

    @property
    def attempts(self) -> tuple[Attempt, ...]:
        return self._parts[1]

    @property
    def uses(self) -> frozenset[Declaration]:
        return self._parts[2]

    @property
    def size(self) -> int:
        return self._parts[3]

    def apply(self, rule: str, *arguments: object) -> Derivation:
        """This goal by a rule, with its premises open. Raises `Inapplicable`."""
        if not isinstance(self.goal, RULES[rule].concludes):
            kinds = {"Typing": "a typing judgment", "Subtyping": "a subtyping judgment", "Obligation": "an obligation"}
            raise Inapplicable(f"it concludes {kinds[RULES[rule].concludes[0].__name__]}, and this goal is none")
        if isinstance(self.goal, Typing) and self.goal.left.op == "fix":
            # `fix` is no value: no other rule may look at it, or pass it on inside a term.
            opens = rule in ("LetRecSN", "LetRec", "Def") or RULES[rule].group == "hint"
            require(opens, "a recursive declaration or a `def` is first opened by LetRecSN, LetRec or Def")
        _recheck(self.goal.context, rule, arguments)
        terms = [argument for argument in arguments if isinstance(argument, Term)]
        uses = frozenset([*mentioned(*terms), *(a for a in arguments if isinstance(a, Declaration))])
        premises = [Derivation(premise) for premise in RULES[rule].premises(self.goal, *arguments)]
        return _step(self.goal, rule, arguments, uses, premises)

    def with_premises(self, premises: Sequence[Derivation]) -> Derivation:
        """The same step, over other derivations of the same premises."""
        if self.rule is None or any(new.goal is not old.goal for new, old in zip(premises, self.premises, strict=True)):
            raise ValueError("a derivation of another goal cannot stand for a premise")
        return _step(self.goal, self.rule, self.arguments, self.uses, premises)

    def attempted(self, attempt: Attempt) -> Derivation:
        """This obligation as a leaf, with one more attempt."""
        if attempt.obligation is not self.goal:
            raise ValueError("the attempt was made at another goal")
        seal = attempt.seal
        sealed = isinstance(seal, _Seal) and seal.obligation is self.goal and seal.uses == attempt.uses
        if attempt.result not in STATUSES[3:] and not (sealed and attempt.result == "proved"):
            raise ValueError("only `verdicts` makes proved attempts")
        attempts = (*self.attempts, attempt)
        results = [earlier.result for earlier in attempts]
        status = next((result for result in ("proved", "failed") if result in results), attempt.result)
        uses = frozenset[Declaration]().union(*(earlier.uses for earlier in attempts if earlier.result == "proved"))
        return _fill(object.__new__(Derivation), self.goal, None, (), status, ((), attempts, uses, 1))

    def at(self, path: Path) -> Derivation:
        node = self
        for index in path:
            node = node.premises[index]
        return node

    def replace(self, path: Path, new: Derivation) -> Derivation:
        spine = [self]
        for index in path:
            spine.append(spine[-1].premises[index])
        if new.goal is not spine.pop().goal:
            raise ValueError("a derivation of another goal cannot stand here")
        for parent, index in zip(reversed(spine), reversed(path), strict=True):
            new = parent.with_premises([*parent.premises[:index], new, *parent.premises[index + 1 :]])
        return new

    def walk(self) -> Iterator[tuple[Path, Derivation]]:
        """Every node with its path, conclusions before their premises."""
        pending: list[tuple[Path, Derivation]] = [((), self)]
        while pending:
            path, node = pending.pop()
            yield path, node
            pending += reversed([((*path, index), premise) for index, premise in enumerate(node.premises)])


def _fill(node: Derivation, *values: object) -> Derivation:
    for name, value in zip(("goal", "rule", "premises", "status", "_parts"), values, strict=True):
        object.__setattr__(node, name, value)
    return node


def _step(
    goal: Goal, rule: str, arguments: tuple[object, ...], uses: frozenset[Declaration], premises: Sequence[Derivation]
) -> Derivation:
    status = max((premise.status for premise in premises), key=STATUSES.index, default="proved")
    size = 1 + sum(premise.size for premise in premises)
    return _fill(object.__new__(Derivation), goal, rule, tuple(premises), status, (arguments, (), uses, size))
