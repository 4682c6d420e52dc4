"""Candidates from a solver: models in which the inputs are so small that the unfolding is complete."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from hoare2.encoding.normal import instantiate, normalizer
from hoare2.encoding.operators import NOUGHT, built_by, compare, disjoin, part, same
from hoare2.encoding.smtlib import Script
from hoare2.encoding.theory import Theory
from hoare2.logic.sorts import BOOL, NAT, NUMBERS, REAL, Constructor, Sort
from hoare2.logic.strings import STRING
from hoare2.logic.terms import FALSE, TRUE, Term, Variable, con, conjoin, implies, negate, number
from hoare2.refutation.inquiry import Ask, Inquiry
from hoare2.refutation.judge import bodies
from hoare2.refutation.system import System
from hoare2.refutation.tables import Row
from hoare2.semantics import reals
from hoare2.semantics.generators.constants import ROUNDEST, of_sort
from hoare2.semantics.generators.quoting import atom, is_abstract, is_data
from hoare2.semantics.truth import Undecided
from hoare2.solvers import Request, rational
from hoare2.solvers.sexpressions import SExpression

_DEPTHS = (1, 2, 4, 12)
"""Bounds on the length of a list or the height of a tree, tried in turn."""

_MODELS_PER_QUERY = 2
_MOST_PARTS = 400
_LONGEST_TO_DEEPEN = 50_000
_PRECISION = 10**6


class Model(NamedTuple):
    """The values of the unknowns that are data, rows for those that are functions, and the sizes of abstract types."""

    values: dict[Term, Term]
    rows: dict[Term, list[Row]]
    sizes: dict[str, int]


def models(system: System, inquiry: Inquiry, numbers: Sequence[Fraction]) -> Iterator[Model]:
    """Small and round ones first. To go on after a model is to reject it."""
    for depth in _DEPTHS:
        theory = _theory(system, inquiry, depth + 1)
        # The last instances add calls of their own, to which no hypothesis was applied. Those give no rows.
        functions = set(system.unknowns)
        calls = [t for t in theory.atoms if t.op == "app" and t.args[0] in functions and is_data(t.sort)]
        theory.instantiate()
        formulas, inputs = list(theory.assertions), [x for x in system.unknowns if is_data(x.sort)]
        text = Script(formulas).text
        if inquiry.ask(Request(text, "glance")).result == "unsat":
            return
        logarithms = [t for t in theory.atoms if t.op == "app" and _transcendental(t.args[0])]
        operands = [arg for call in (*calls, *logarithms) for arg in call.args[1:] if is_data(arg.sort)]
        wanted = list(dict.fromkeys([*inputs, *calls, *logarithms, *operands]))
        for bounds in _bounds([*inputs, *calls], theory.atoms, depth, numbers, system.strings):
            for _ in range(_MODELS_PER_QUERY):
                found = None if inquiry.over else _solve([*formulas, bounds], wanted, inquiry.ask)
                if found is None:
                    break
                values, sizes = found
                rows: dict[Term, list[Row]] = {}
                for call in calls:
                    arguments = tuple(values[arg] for arg in call.args[1:] if is_data(arg.sort))
                    if all(arguments != row.arguments for row in rows.setdefault(call.args[0], [])):
                        rows[call.args[0]].append(Row(arguments, values[call]))
                yield Model({x: values[x] for x in inputs}, rows, sizes)
                lessons = [_lesson(call, values[call.args[1]].data) for call in logarithms]
                if new := [lesson for lesson in lessons if lesson not in formulas]:
                    formulas += new
                else:
                    choices = [same(x, values[x]) for x in (*inputs, *calls) if not values[x].free]
                    formulas.append(negate(conjoin(*choices)) if choices else FALSE)
        bounded = theory.deepens or any(_may_nest(x.sort) for x in (*inputs, *calls))
        if not bounded or len(text) > _LONGEST_TO_DEEPEN or inquiry.over:
            return


def _theory(system: System, inquiry: Inquiry, depth: int) -> Theory:
    hidden = frozenset(declaration.name for declaration in system.opaque)
    normal, solution = normalizer(hidden), dict[Variable, Term]()

    def resolved(term: Term) -> Term:
        for key in term.free:
            if key in system.definitions and key not in solution:
                solution[key] = resolved(system.definitions[key])
        return instantiate(normal, term, solution)

    formulas = [resolved(constraint.formula) for constraint in system.constraints]
    theory = inquiry.theory(normal, depth, bodies(system, *formulas))
    for formula in formulas:
        theory.add(formula)
    theory.close()
    theory.instantiate()
    return theory


def _may_nest(sort: Sort) -> bool:
    return bool(sort.constructors) and sort != STRING and (not sort.is_tuple or any(map(_may_nest, sort.args)))


def _bounds(
    inputs: list[Term], ground: list[Term], depth: int, numbers: Sequence[Fraction], strings: Sequence[Term]
) -> list[Term]:
    """Ever weaker limits on a model. All keep the inputs well formed, and no deeper than `depth`."""
    shaped = list[Term]()
    for value, guard, above in (parts := [(term, TRUE, tuple[Sort, ...]()) for term in inputs]):
        if value.sort == NAT:
            shaped.append(implies(guard, compare("<=", NOUGHT, value)))
        for constructor in value.sort.constructors if value.sort != STRING else ():
            fields, built = constructor.fields_at(value.sort), conjoin(guard, built_by(value, constructor))
            if any(above.count(field) >= depth for field in fields) or (fields and len(parts) > _MOST_PARTS):
                shaped.append(negate(built))
            else:
                parts += [(part(value, constructor, i), built, (*above, value.sort)) for i in range(len(fields))]
    numeric = [value for value, _, _ in parts if value.sort in NUMBERS]
    small = [Fraction(n) for n in range(-depth - 1, depth + 2)]
    few = [_among(term, [atom(term.sort, i) for i in range(depth + 1)]) for term in ground if is_abstract(term.sort)]
    few += [_among(value, list(strings)) for value, _, _ in parts if value.sort == STRING]
    roundest = [_among(x, of_sort(ROUNDEST if x.sort == REAL else small, x.sort)) for x in numeric]
    rounded = [_among(x, of_sort(numbers if x.sort == REAL else small, x.sort)) for x in numeric]
    whole = [limit for limit, x in zip(rounded, numeric, strict=True) if x.sort != REAL]
    # A function from numbers to anything else has no smooth completion, so it had best be constant.
    calls = [term for term in inputs if term.op == "app" and term.sort not in NUMBERS]
    firsts = {call.args[0]: call for call in calls if all(arg.sort in NUMBERS for arg in call.args[1:])}
    level = [same(call, firsts[call.args[0]]) for call in calls if call.args[0] in firsts]
    tiers: tuple[list[Term], ...] = ([*few, *roundest, *level], [*few, *roundest], [*few, *rounded], [*few, *whole], [])
    return list(dict.fromkeys(conjoin(*shaped, *limits) for limits in tiers))


def _among(term: Term, values: list[Term]) -> Term:
    return disjoin(*(same(term, value) for value in values))


def _transcendental(head: Term) -> bool:
    return head.op == "global" and head.data.declaration.prelude and head.data.declaration.name in ("log", "exp")


def _lesson(call: Term, point: Fraction) -> Term:
    """What the true value of `log` or `exp` at one point says of this call, as both are increasing."""
    argument, at = call.args[1], number(point)
    logarithm = call.args[0].data.declaration.name == "log"
    positive = compare("<", number(0), argument) if logarithm else TRUE
    if logarithm and point <= 0:
        return disjoin(positive, same(call, number(0)))
    try:
        low, high = reals.bounds((reals.log if logarithm else reals.exp)(point))
    except Undecided:
        return compare("<", argument, at) if point > 0 else compare("<", at, argument)
    low, high = Fraction(low * _PRECISION // 1, _PRECISION), Fraction(-(-high * _PRECISION // 1), _PRECISION)
    return conjoin(
        implies(compare("<=", at, argument), compare("<=", number(low), call)),
        implies(conjoin(positive, compare("<=", argument, at)), compare("<=", call, number(high))),
    )


def _solve(formulas: list[Term], wanted: list[Term], ask: Ask) -> tuple[dict[Term, Term], dict[str, int]] | None:
    script = Script(formulas, wanted)
    answer = ask(Request(script.text, values=script.wanted))
    if answer.result != "sat":
        return None
    reader = _Reader(script.constructors)
    try:
        values = {t: reader.read(answer.values[text], t.sort) for t, text in zip(wanted, script.wanted, strict=True)}
    except ValueError:
        return None
    return values, {str(sort.head): len(elements) for sort, elements in reader.elements.items()}


class _Reader:
    """A solver's values as closed terms. Raises ValueError for any other, such as an irrational root."""

    def __init__(self, constructors: Mapping[str, Constructor]) -> None:
        self._constructors = constructors
        self.elements: dict[Sort, dict[SExpression, Term]] = {}

    def read(self, value: SExpression, sort: Sort) -> Term:
        if sort == BOOL:
            return TRUE if value == "true" else FALSE
        if sort in NUMBERS:
            exact = rational(value)
            if exact is None or (sort != REAL and exact.denominator != 1):
                raise ValueError(value)
            return number(max(exact, Fraction()) if sort == NAT else exact, sort)
        if not sort.constructors:
            elements = self.elements.setdefault(sort, {})
            return elements.setdefault(value, atom(sort, len(elements)))
        head, *fields = (value,) if isinstance(value, str) or value[:1] == ("as",) else value
        constructor = self._constructors.get(str(head if isinstance(head, str) else head[1:2] and head[1]))
        if constructor not in sort.constructors or constructor is None:
            raise ValueError(value)
        return con(
            constructor, sort, *(self.read(*pair) for pair in zip(fields, constructor.fields_at(sort), strict=True))
        )
