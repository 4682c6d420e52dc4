"""What is known of the terms in a query: unfoldings, promises, statements and instances.

Every formula added here is true of all values of its variables, given its source, so which are
added decides only what can be proved. Witnesses are the exception, and they are fresh.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

from hoare2.encoding.background import abstract_types, relevant, stated
from hoare2.encoding.instances import GroundTerms
from hoare2.encoding.laws import Law, call_laws, list_laws, power_laws
from hoare2.encoding.normal import Normalizer, instantiate
from hoare2.encoding.operators import NOUGHT, compare, disjoin, linear, numeral, operate, same
from hoare2.encoding.quantifiers import ASSERTED, DENIED, natively, prenex, survey
from hoare2.encoding.sequents import GOAL, Source
from hoare2.kernel.goals import Context
from hoare2.logic.binding import names
from hoare2.logic.outcomes import expectation_as_sum
from hoare2.logic.sorts import NAT, NUMBERS, REAL
from hoare2.logic.terms import (
    LEFT,
    TRUE,
    Declaration,
    Reference,
    Term,
    app,
    implies,
    mentioned,
    negate,
    primitive,
    spine,
    var,
)
from hoare2.logic.types import TYPES

Usable = Callable[[Declaration], bool]
Universal = tuple[Term, Term, Source]
"""A `forall`, the condition on which it is true, and on whose word."""

_MOST_UNFOLDINGS = 600
_MOST_INSTANCES = 600
_MOST_STATEMENTS = 200
_MOST_NUMBERS = 60
_MOST_FUNCTION_VALUES = 16
_FAR = 10**6


class Theory:
    """Recursive definitions are unfolded to `depth`. Of the `background`, what is relevant is stated."""

    def __init__(
        self, context: Context, usable: Usable, normal: Normalizer, depth: int, background: Sequence[Declaration]
    ) -> None:
        self.assertions: dict[Term, Source] = {}
        self.deepens = False
        """Whether a greater depth would add anything."""
        self._context, self._usable, self._normal = context, usable, normal
        self._depth, self._background = depth, background
        self._asked = dict(context.unfolding)
        self._pending: deque[tuple[Term, int]] = deque()
        self._seen: dict[Term, int] = {}
        self._present: dict[Declaration, list[Reference]] = {}
        self._stated: set[Reference] = set()
        self._universals: dict[Term, Source | None] = {}
        """Each with the source of its truth; None if it may as well be false."""
        self._functions: list[Term] = []
        self._numbers: list[Term] = []
        self._expectations: list[Term] = []
        """The atoms `integrable m f` that have yet to get their laws."""
        self._witnesses = self._unfoldings = self._instances = 0
        self._needs_lifting = False

    @property
    def atoms(self) -> list[Term]:
        return list(self._seen)

    def add(self, formula: Term, level: int = 0, source: Source = "") -> None:
        """Assert a normal formula, whose calls have come from `level` unfoldings."""
        if formula is not TRUE and formula not in self.assertions:
            self.assertions[formula] = source
            self._pending.append((formula, level))

    def state(self, reference: Reference) -> None:
        """Assert what a declaration says: a lemma or an axiom itself, and of a global that it has its type."""
        declaration = reference.declaration
        if reference in self._stated or not self._may_use(declaration):
            return
        if reference.sorts and len(self._stated) > _MOST_STATEMENTS:
            return
        self._stated.add(reference)
        formulas = stated(reference, self._normal)
        if formulas and (declaration.kind in ("param", "val", "axiom") or self._usable(declaration)):
            for formula in formulas:
                if formula.op != "forall":
                    self.add(formula, source=declaration)
                elif self._universals.get(formula) is None:
                    self._universals[formula] = declaration
                    if formula in self._seen:
                        self.add(formula, source=declaration)

    def close(self) -> bool:
        """Add all that follows without instantiating anything. Here and below, True if there was anything new."""
        known, grown = -1, bool(self._pending)
        while self._pending:
            while self._pending:
                formula, level = self._pending.popleft()
                found = survey(formula)
                for atom, polarity in found.atoms:
                    self._visit(atom, polarity, level)
                for term in found.references:
                    self._meet(term.data)
            if known < (known := sum(map(len, self._present.values()))):
                for reference in list(relevant(self._background, self._present, self._normal)):
                    self.state(reference)
            if self._expectations and not self._pending:
                self._bound_expectations()
        return grown

    def _bound_expectations(self) -> None:
        """The limit is a new constant, far above every number in sight. There is one, as those are finitely many."""
        from hoare2.encoding.finiteness import plainly_finite, reasons

        atoms, self._expectations, limit = self._expectations, [], self._witness(var("limit", REAL))
        if doubtful := [atom for atom in atoms if not plainly_finite(atom, self._normal)]:
            for function in (functions := mentioned(*doubtful)):  # no type says that a function is bounded
                if function.kind == "let" and function not in self._asked:
                    self._asked[function] = 1
                    functions += function.uses
            for number in _in_sight([*self.assertions, *self._universals]):
                for weight in (_FAR, -_FAR):
                    self.add(compare("<=", linear([(weight, number)], REAL), limit), self._depth)
        for atom in atoms:
            for law in reasons(atom, list(self._seen), limit, self._normal) if atom in doubtful else (atom,):
                self.add(law, self._depth - 1)

    def state_about_types(self) -> None:
        """Parameters and axioms that share no name with the query may still say how many values its types have."""
        present = abstract_types(self.assertions)
        for declaration in self._background if present else ():
            if not declaration.variables and present & abstract_types([declaration.claim]):
                self.state(declaration.reference().data)
        self.close()

    def instantiate(self, generous: bool = False, matching: bool = False) -> bool:
        """One round: every universal formula, and every `fun`, at the terms that are there now.

        With `matching`, lemmas and axioms are taken only where their calls are there too.
        """
        ground = GroundTerms(self._seen, self._normal, self.assertions)
        self._instantiate(list(self._worthwhile()), ground, generous, lambda source: matching and _is_statement(source))
        for function in self._functions:
            for argument in ground.arguments_of(function.sort):
                self.add(same(app(function, argument), self._normal.apply(function, [argument])), self._depth - 1)
        return self.close()

    def match(self, facts: bool = False) -> bool:
        """One round for the lemmas and axioms alone, or for the facts too, only where their calls are there."""
        wanted = [universal for universal in self._worthwhile() if facts or _is_statement(universal[2])]
        self._instantiate(wanted, GroundTerms(self._seen, self._normal, self.assertions), matching=lambda _: True)
        return self.close()

    def pursue(self) -> bool:
        """Two rounds for the facts and the parameters' refinements alone, starting from the goal's terms."""
        near = [formula for formula, source in self.assertions.items() if source == GOAL]
        named = {atom for formula in near for atom, _ in survey(formula).atoms}
        near += [formula for formula in self.assertions if formula.op == "=" and formula.args[0] in named]
        universals = [u for u in self._worthwhile() if isinstance(u[2], str) or u[2].kind == "param"]
        for _ in range(2 if universals else 0):
            atoms = dict.fromkeys(atom for formula in near for atom, _ in survey(formula).atoms)
            near += self._instantiate(universals, GroundTerms(atoms, self._normal))
        return self.close()

    def _instantiate(
        self,
        universals: list[Universal],
        ground: GroundTerms,
        generous: bool = False,
        matching: Callable[[Source], bool] = lambda _: False,
    ) -> list[Term]:
        instances = []
        for formula, condition, source in universals:
            if self._instances >= _MOST_INSTANCES:
                break
            variables, body = prenex(formula)
            matched = matching(source)
            for values in ground.matches(variables, body) if matched else ground.choices(variables, body, generous):
                instances.append(implies(condition, instantiate(self._normal, body, values)))
                self._instances += instances[-1] not in self.assertions
                self.add(instances[-1], self._depth - 1, source)
        return instances

    def quantify(self) -> None:
        """Hand the universal formulas themselves to the solver. Nothing is added after this."""
        for formula, condition, source in self._worthwhile():
            self.assertions.setdefault(implies(condition, natively(formula)), source)

    def _worthwhile(self) -> Iterator[Universal]:
        """A function's promise of a lifting helps only where some lifting is to be shown."""
        for formula, source in self._universals.items():
            if self._needs_lifting or not _only_lifts(formula):
                yield (formula, formula, "") if source is None else (formula, TRUE, source)

    def _may_use(self, declaration: Declaration) -> bool:
        """In its own proof a declaration is an unknown function: its type is no axiom, and it is not unfolded."""
        return declaration is not self._context.declaration and declaration.name not in self._context.hidden

    def _meet(self, reference: Reference) -> None:
        others = self._present.setdefault(reference.declaration, [])
        if reference not in others:
            others.append(reference)
            if reference.declaration.kind != "def":
                self.state(Reference(reference.declaration, reference.sorts))

    def _visit(self, atom: Term, polarity: int, level: int) -> None:
        before = self._seen.get(atom, 0)
        self._seen[atom], new = before | polarity, polarity & ~before
        if atom.op == "forall":
            if (source := self._universals.get(atom)) is not None:
                self.add(atom, level, source)
            elif new & ASSERTED:
                self._universals[atom] = self.assertions.get(atom)
        if new & DENIED:
            self._deny(atom, level)
        if before:
            return
        if atom.sort == NAT:
            self.assertions.setdefault(compare("<=", NOUGHT, atom), "")
        if atom.op == "fun":
            self._functions.append(atom)
        elif atom.op == "^":
            self._follow(power_laws(atom), level, self._depth)
        elif atom.op == "holds" and atom.args[0].op == "list":
            self._follow(list_laws(atom, self._normal), level, self._depth)
        elif (name := primitive(atom)) in ("sqrt", "log", "exp") and atom.op == "app":
            self._number(atom, level)
        elif name in ("expect", "expect_scaled", "mean") and (total := expectation_as_sum(atom, LEFT)):
            self.add(same(atom, self._normal(total)), level, atom.args[0].data.declaration)
        elif name == "integrable" and len(atom.args) == 3:
            self._expectations.append(atom)
        elif (head := spine(atom)[0]).op == "global":
            self._call(atom, head.data.declaration, level)

    def _number(self, call: Term, level: int) -> None:
        """Most obligations only carry such a number along, so its laws wait for the second depth."""
        if self._depth < 2:
            self.deepens = True
            return
        from hoare2.encoding.transcendental import joint_laws, own_laws

        function = call.args[0].data.declaration
        if self._may_use(function) and len(self._numbers) < _MOST_FUNCTION_VALUES:
            joint = (law for other in self._numbers for law in joint_laws(call, other, self._depth > 2))
            for law in (*own_laws(call), *joint):
                self.add(law, level, function)
            self._numbers.append(call)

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
        """No name of the user's holds a space."""
        self._witnesses += 1
        return var(f"some {variable.data.name} {self._witnesses}", variable.sort)

    def _call(self, call: Term, function: Declaration, level: int) -> None:
        visible = function.kind == "def" or function.transparent or function in self._asked
        if not visible or not self._may_use(function):
            return
        # A promise must be proved first, and so must a measure: the equation of an endless function may be false.
        laws = call_laws(call, self._normal)
        certain = tuple(law for law in laws if law.unfolds and function.recursion != "measure")
        if certain != laws and not self._usable(function):
            laws = certain
        self._follow(laws, level, max(self._depth, self._asked.get(function, 0)), function)

    def _follow(self, laws: tuple[Law, ...], level: int, depth: int, source: Source = "") -> None:
        for formula, unfolds, free in laws:
            if unfolds and not free and level >= depth:
                self.deepens = True
            elif self._unfoldings < _MOST_UNFOLDINGS and (free or level <= depth):
                self._unfoldings += unfolds
                self.add(formula, level + (not free), source)


def _in_sight(formulas: list[Term]) -> list[Term]:
    """The numbers, other than sums and choices, that the formulas name outside the reach of their binders."""
    found: list[Term] = []
    pending = [(formula, frozenset[str]()) for formula in formulas]
    seen = set(pending)
    while pending and len(found) < _MOST_NUMBERS:
        term, local = pending.pop()
        if term.sort in NUMBERS and term.op not in ("+", "ite", "arm", *TYPES) and local.isdisjoint(names(term)):
            found.append(term)
        local = local | names(term.args[0]) if term.op == "arm" else local
        pending += (parts := [(arg, local) for arg in term.args if (arg, local) not in seen])
        seen.update(parts)
    return [numeral(1, REAL), *(operate("real", [t], REAL) or t if t.sort != REAL else t for t in found)]


def _is_statement(source: Source) -> bool:
    return isinstance(source, Declaration) and source.is_statement


@lru_cache(maxsize=1 << 10)
def _only_lifts(formula: Term) -> bool:
    conclusion = prenex(formula)[1]
    conclusion = conclusion.args[1] if conclusion.op == "=>" else conclusion
    return conclusion.op == "holds" and conclusion.args[0].op != "list"
