"""What is known of the terms in a query: unfoldings, promises, statements and instances.

Every formula added here is true of all values of its variables, so which are added decides only
what can be proved. The exceptions are witnesses, which are fresh, and the statements of `param`s,
`val`s and axioms, which are assumed.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from hoare2.encoding.background import relevant, stated
from hoare2.encoding.laws import Law, call_laws, list_laws, power_laws
from hoare2.encoding.normal import Normalizer, instantiate
from hoare2.encoding.operators import NOUGHT, compare, disjoin, same
from hoare2.encoding.quantifiers import ASSERTED, DENIED, GroundTerms, natively, prenex, survey
from hoare2.encoding.sequents import Assertion
from hoare2.kernel.goals import Context
from hoare2.logic.declarations import Declaration
from hoare2.logic.sorts import NAT
from hoare2.logic.terms import TRUE, Reference, Term, app, implies, negate, spine, var

Usable = Callable[[Declaration], bool]
_MOST_UNFOLDINGS = 600
_MOST_INSTANCES = 2000
_MOST_STATEMENTS = 200


class Universal(NamedTuple):
    """A `forall` that is true if `condition` is, on the word of `origin` if it has one."""

    formula: Term
    condition: Term
    origin: Declaration | None


class Theory:
    """With `general`, lemmas, axioms and quantified statements take part."""

    def __init__(self, context: Context, usable: Usable, normal: Normalizer, depth: int, general: bool) -> None:
        self.assertions: dict[Term, str] = {}
        self.uses: set[Declaration] = set()
        self._context, self._usable, self._normal = context, usable, normal
        self._depth, self._general = depth, general
        self._asked = dict(context.unfolding)
        self._background = [d for d in context.declaration.background if general or d.kind == "param"]
        self._pending: deque[tuple[Term, int]] = deque()
        self._seen: dict[Term, int] = {}
        self._present: dict[Declaration, list[Reference]] = {}
        self._stated: set[Reference] = set()
        self._universals: dict[Term, Universal] = {}
        self._functions: list[Term] = []
        self._ground = GroundTerms()
        self._witnesses = self._unfoldings = self._instances = 0
        self._needs_lifting = False

    def add(self, formula: Term, level: int = 0, source: str = "", origin: Declaration | None = None) -> None:
        """Assert a normal formula, whose calls have come from `level` unfoldings."""
        if formula is not TRUE and formula not in self.assertions:
            self.assertions[formula] = origin.name if origin else source
            if origin:
                self.uses.add(origin)
            self._pending.append((formula, level))

    def close(self) -> None:
        """Add all that follows without instantiating anything."""
        while self._pending:
            while self._pending:
                formula, level = self._pending.popleft()
                found = survey(formula)
                for atom, polarity in found.atoms:
                    self._visit(atom, polarity, level)
                for term in found.references:
                    self._meet(term.data)
            for reference in list(relevant(self._background, self._present, self._normal)):
                self._state(reference)

    def instantiate(self) -> None:
        """One round: every universal formula, and every `fun`, at the terms that are there now."""
        level, normal = max(self._depth - 1, 0), self._normal
        for formula, condition, origin in self._worthwhile():
            variables, body = prenex(formula)
            for values in self._ground.choices(variables, body)[: max(_MOST_INSTANCES - self._instances, 0)]:
                instance = instantiate(normal, body, {x.data: v for x, v in zip(variables, values, strict=True)})
                instance = implies(condition, instance)
                self._instances += instance not in self.assertions
                self.add(instance, level, origin=origin)
        for function in self._functions:
            for argument in self._ground.arguments_of(function.sort):
                self.add(same(app(function, argument), normal.apply(function, [argument])), level)
        self.close()

    def quantify(self) -> None:
        """Hand the universal formulas themselves to the solver."""
        for formula, condition, origin in self._worthwhile():
            self.add(implies(condition, natively(formula)), origin=origin)
        self._pending.clear()

    def listed(self) -> list[Assertion]:
        return [Assertion(*pair) for pair in self.assertions.items()]

    def _worthwhile(self) -> Iterator[Universal]:
        """A function's promise of a lifting helps only where some lifting is to be shown."""
        for universal in list(self._universals.values()):
            if self._needs_lifting or not _only_lifts(universal.formula):
                yield universal

    def _may_use(self, declaration: Declaration) -> bool:
        return declaration is not self._context.declaration and declaration.name not in self._context.hidden

    def _meet(self, reference: Reference) -> None:
        others = self._present.setdefault(reference.declaration, [])
        if reference not in others:
            others.append(reference)
            if reference.declaration.kind != "def":
                self._state(Reference(reference.declaration, reference.sorts))

    def _state(self, reference: Reference) -> None:
        declaration = reference.declaration
        if reference in self._stated or not self._may_use(declaration):
            return
        if reference.sorts and len(self._stated) > _MOST_STATEMENTS:
            return
        self._stated.add(reference)
        formulas = [f for f in stated(reference, self._normal) if self._general or not survey(f).quantified]
        if formulas and (declaration.kind in ("param", "val", "axiom") or self._usable(declaration)):
            for formula in formulas:
                if formula.op == "forall":
                    self._universals.setdefault(formula, Universal(formula, TRUE, declaration))
                elif formula.op != "holds" or formula.args[0].op == "list" or self._general:
                    self.add(formula, origin=declaration)

    def _visit(self, atom: Term, polarity: int, level: int) -> None:
        before = self._seen.get(atom, 0)
        self._seen[atom], new = before | polarity, polarity & ~before
        if atom.op == "forall" and new & ASSERTED:
            condition = TRUE if atom in self.assertions else atom
            self._universals.setdefault(atom, Universal(atom, condition, None))
        if new & DENIED:
            self._deny(atom, level)
        if before:
            return
        self._ground.note(atom)
        if atom.sort == NAT:
            self.assertions.setdefault(compare("<=", NOUGHT, atom), "")
        if atom.op == "fun":
            self._functions.append(atom)
        elif atom.op == "^":
            self._follow(power_laws(atom), level, self._depth)
        elif atom.op == "holds" and atom.args[0].op == "list":
            self._follow(list_laws(atom, self._normal), level, self._depth)
        elif (head := spine(atom)[0]).op == "global":
            self._call(atom, head.data.declaration, level)

    def _deny(self, atom: Term, level: int) -> None:
        """If a universal formula or an equation of functions is false, a fresh witness shows it."""
        if atom.op == "forall":
            variables, body = prenex(atom)
            instance = instantiate(self._normal, body, {x.data: self._witness(x) for x in variables})
            self.add(disjoin(atom, negate(instance)), level)
        elif atom.op == "=":
            argument = self._witness(var("x", atom.args[0].sort.args[0]))
            left, right = (self._normal.apply(function, [argument]) for function in atom.args)
            self.add(disjoin(atom, negate(same(left, right))), level)
        elif atom.op == "holds" and atom.args[0].op != "list":
            self._needs_lifting = True

    def _witness(self, variable: Term) -> Term:
        self._witnesses += 1
        return var(f"!{variable.data.name}{self._witnesses}!", variable.sort)

    def _call(self, call: Term, function: Declaration, level: int) -> None:
        if not self._may_use(function) or (function.kind != "def" and function not in self._asked):
            return
        trusted = function.recursion != "measure"
        laws = call_laws(call, self._normal)
        doubtful = any(not (law.unfolds and trusted) for law in laws)
        if doubtful and not self._usable(function):
            laws, doubtful = tuple(law for law in laws if law.unfolds and trusted), False
        depth = max(self._depth, self._asked.get(function, 0))
        self._follow(laws, level, depth, function, doubtful or function.kind != "def")

    def _follow(
        self, laws: tuple[Law, ...], level: int, depth: int, function: Declaration | None = None, used: bool = False
    ) -> None:
        for formula, unfolds, free in laws:
            if self._unfoldings < _MOST_UNFOLDINGS and (free or level + unfolds <= depth):
                self._unfoldings += unfolds
                self.add(formula, level + (not free), function.name if function else "", function if used else None)


@lru_cache(maxsize=1 << 10)
def _only_lifts(formula: Term) -> bool:
    conclusion = prenex(formula)[1]
    conclusion = conclusion.args[1] if conclusion.op == "=>" else conclusion
    return conclusion.op == "holds" and conclusion.args[0].op != "list"
