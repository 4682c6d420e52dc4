"""Statements that imply a goal, and on which an induction may go through."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from hoare2.logic.binding import avoiding, names, substitute
from hoare2.logic.promises import parameters
from hoare2.logic.sorts import BOOL, LIST, NAT, NUMBERS, Sort
from hoare2.logic.terms import FALSE, TRUE, Term, conjoin, conjuncts, equal, negate
from hoare2.search.lemmas.budgets import without_budget
from hoare2.search.lemmas.samples import Samples
from hoare2.search.lemmas.sequents import Conjecture, Sequent, closed, is_leaf, leaves
from hoare2.search.recursions import STILL, inductive, recursive_call, roles
from hoare2.search.simplifying import closed_parts, replaced

_MOST_BRANCHES, _MOST_SHARED = 6, 3


def calls(*terms: Term) -> list[Term]:
    return [part for part in closed_parts(*terms) if recursive_call(part)]


def arguments(call: Term) -> Iterator[tuple[Term, str, Term]]:
    """Each argument, with its role and its parameter."""
    function = call.args[0].data.declaration
    return zip(call.args[1:], roles(function), parameters(function.body), strict=True)


def moving(*terms: Term) -> list[Term]:
    """The variables that change as the recursions in the terms go on."""
    changing = [argument for call in calls(*terms) for argument, role, _ in arguments(call) if role != STILL]
    changing += [value for part in closed_parts(*terms) if part.op == "holds" for value in part.args[1:]]
    found: list[Term] = []
    for argument in changing:
        if is_leaf(argument):
            found.append(argument)
        elif not recursive_call(argument) and argument.op != "fun":
            changing += argument.args if argument.op != "match" else leaves(argument)
    return list(dict.fromkeys(found))


def stated(sequent: Sequent, samples: Samples, conclusion: Term, few: bool | None = None) -> Conjecture | None:
    """The conclusion for all values of what moves in it, under the hypotheses that bear on those; None if refuted.

    With `few`, it has only the premises that the samples need; by default, also those that relate two lists.
    """
    if samples.refute(sequent.hypotheses, conclusion):
        return None
    premises = _bearing(sequent.hypotheses, conclusion)
    if few is not False:
        relations = [p for p in premises if sum(inductive(x.sort) for x in leaves(p)) > 1 and not _promised(p)]
        premises = samples.needed(premises, conclusion, () if few else relations)
    general = {*moving(conclusion, *premises), *(x for premise in premises for x in _defined(premise))}
    premises += [h for h in samples.standing if h not in premises and general & set(leaves(h))]
    return closed(sequent, premises, conclusion, general) if general else None


def related(sequent: Sequent) -> bool:
    """Whether its hypotheses say how near two lists are, as an adjacency does."""
    pairs = (call for call in calls(*sequent.hypotheses) if sum(a.sort.head is LIST for a in call.args[1:]) > 1)
    return any(call.sort == BOOL or call.sort in NUMBERS for call in pairs)


def _promised(premise: Term) -> bool:
    """Whether it is what some call's type promises, rather than how the inputs are related."""
    heads = [
        part.args[0].data.declaration
        for part in closed_parts(premise)
        if part.op == "app" and part.args[0].op == "global"
    ]
    return any(function.kind != "def" and not function.transparent and function.body for function in heads)


def _defined(premise: Term) -> list[Term]:
    """The variables of `p` in `f l = p`."""
    sides = premise.args if premise.op == "=" and calls(premise) else ()
    return [x for side in sides if side.op == "con" for x in leaves(side)]


def _bearing(hypotheses: Sequence[Term], conclusion: Term) -> list[Term]:
    """Those that are tied to the conclusion by lists and the like, or by what a recursion gives."""
    own = set(leaves(conclusion))
    tied = {x for x in own if inductive(x.sort)} | set(moving(conclusion))
    found: list[Term] = []
    for _ in range(2):
        for hypothesis in hypotheses:
            defines = own & set(leaves(hypothesis)) and calls(hypothesis)
            if hypothesis not in found and (
                tied & set(leaves(hypothesis)) or defines or (not own and calls(hypothesis))
            ):
                found.append(hypothesis)
                tied |= {x for x in leaves(hypothesis) if inductive(x.sort)}
    return sorted(found, key=hypotheses.index)


def claims(sequent: Sequent) -> list[Term]:
    """The parts of the conclusion that may need an induction, each with its budget out."""
    parts = [part for part in conjuncts(sequent.conclusion) if not _plainly_not_negative(part)]
    return list(map(without_budget, parts or conjuncts(sequent.conclusion)))


def _plainly_not_negative(formula: Term) -> bool:
    def free_of_calls(term: Term) -> bool:
        arithmetic = term.op in ("+", "*", "/", "real") and all(map(free_of_calls, term.args))
        return arithmetic or term.op in ("abs", "^") or term.sort == NAT or not calls(term)

    return formula.op == "<=" and formula.args[0].data == 0 and free_of_calls(formula.args[1])


def loosened(sequent: Sequent, conclusion: Term) -> Term:
    """With a variable for each constant that a recursion changes, such as an accumulator's start."""
    new: dict[Term, Term] = {}

    def visit(term: Term) -> Term:
        if term.op in ("arm", "holds"):
            return term
        term = term.with_args(map(visit, term.args))
        if not recursive_call(term):
            return term
        given = []
        for index, (argument, role, parameter) in enumerate(arguments(term)):
            if (
                role != STILL
                and not moving(argument)
                and not any(inductive(x.sort) for x in leaves(argument))
                and not is_leaf(argument)
            ):
                sort = domain_of(term, index)
                argument = new.setdefault(argument, sequent.new_variable(parameter.data.name, sort, *new.values()))
            given.append(argument if argument.sort.fits(domain_of(term, index)) else term.args[index + 1])
        return term.with_args((term.args[0], *given))

    return visit(conclusion)


def with_settings_named(sequent: Sequent, shows: Callable[[Term], bool]) -> Sequent:
    """What a recursion passes on may come from the data, as `length db` does. One variable stands for its equals."""
    passed = [a for call in calls(sequent.conclusion) for a, role, _ in arguments(call) if role == STILL]
    settings = [call for call in calls(*passed) if not inductive(call.sort) and moving(call)][:_MOST_SHARED]
    new: dict[Term, Term] = {}
    for call in (call for call in settings if all(x.side for x in call.free)):
        alike = next((x for x, other in sequent.named if x.sort == call.sort and shows(equal(other, call))), None)
        new[call] = alike or sequent.new_variable("n", call.sort, *new.values())
        sequent = sequent if alike else sequent._replace(named=(*sequent.named, (new[call], call)))
    if not new:
        return sequent
    inside = {argument: replaced(argument, new) for argument in passed}
    return sequent._replace(conclusion=replaced(sequent.conclusion, inside))


def domain_of(call: Term, index: int) -> Sort:
    sort = call.args[0].sort
    for _ in range(index):
        sort = sort.args[1]
    return sort.args[0]


def branches(sequent: Sequent) -> Iterator[Sequent]:
    """The sequent by the cases of the conditionals in its conclusion."""
    pending, count = [sequent], 0
    while pending and count < _MOST_BRANCHES:
        sequent = pending.pop()
        tests = (p.args[0] for p in closed_parts(sequent.conclusion) if p.op == "match" and p.args[0].sort == BOOL)
        test = next((test for test in tests if not any(p.op == "match" for p in closed_parts(test))), None)
        if test is None or len(pending) >= _MOST_BRANCHES:
            count += 1
            yield from [sequent] * (sequent.conclusion is not TRUE)
            continue
        for value, known in ((FALSE, negate(test)), (TRUE, test)):
            case = sequent.mapped({test: value})
            pending.append(case._replace(hypotheses=(*case.hypotheses, *conjuncts(known))))


def _matches(pattern: Term, term: Term, values: dict[Term, Term | None]) -> bool:
    if pattern in values:
        values[pattern] = values[pattern] or (term if term.sort.fits(pattern.sort) else None)
        return values[pattern] is term
    alike = (pattern.op, pattern.data, len(pattern.args)) == (term.op, term.data, len(term.args))
    return alike and all(_matches(*pair, values) for pair in zip(pattern.args, term.args, strict=True))


def _instances(hypothesis: Term, target: Term) -> Iterator[Term]:
    """The hypothesis where one of its calls is a call of the target, the largest first."""
    variables = []
    while hypothesis.op == "forall":
        x, hypothesis = avoiding(hypothesis.args[0], names(target)).args
        variables.append(x)
    if not variables:
        yield hypothesis
    for pattern in calls(hypothesis) if variables else ():
        for term in calls(target):
            values: dict[Term, Term | None] = dict.fromkeys(variables)
            if _matches(pattern, term, values) and all(values.values()):
                yield substitute(hypothesis, {x.data: value for x, value in values.items() if value})


def fertilised(sequent: Sequent) -> Iterator[Sequent]:
    """With the induction hypotheses used up: as equations that rewrite one side of the conclusion, or as premises."""
    conclusion = sequent.conclusion
    known = list(dict.fromkeys(i for h in sequent.induction for i in islice(_instances(h, conclusion), 1)))
    bare = sequent._replace(induction=())
    for way in (1, -1):
        equations = [part.args[::way] for h in known for part in conjuncts(h) if part.op == "="]
        rules = {old: new for old, new in equations if old.op != "lit" and new.sort.fits(old.sort)}
        for index, side in enumerate(conclusion.args if rules and conclusion.op == "=" else ()):
            if (new := replaced(side, rules)) is not side:
                sides = (new, conclusion.args[1]) if index == 0 else (conclusion.args[0], new)
                yield bare._replace(conclusion=conclusion.with_args(sides)).mapped({})
    usable = [h.args[1] if h.op == "=>" else h for h in known]
    yield bare._replace(hypotheses=(*bare.hypotheses, *conjuncts(conjoin(*usable))))


def abstracted(sequent: Sequent, or_none: bool) -> Iterator[Sequent]:
    """With variables for the calls that occur twice: all the largest ones, each alone, and perhaps none."""
    places = [*(sequent.conclusion.args if sequent.conclusion.op in ("=", "<=", ">=") else [sequent.conclusion])]
    counts = [set(calls(place)) for place in (*places, *sequent.hypotheses)]
    shared = [call for call in calls(*places) if sum(call in found for found in counts) > 1 and call.sort != BOOL]
    largest = [call for call in shared if not any(call is not other and call in calls(other) for other in shared)]
    innermost = [call for call in shared if len(calls(call)) == 1]
    groups = [largest, innermost, *([call] for call in shared[:_MOST_SHARED]), []]
    for group in dict.fromkeys(tuple(group) for group in groups if group or or_none):
        new: dict[Term, Term] = {}
        for call in group:
            new[call] = sequent.new_variable("l" if inductive(call.sort) else "y", call.sort, *new.values())
        yield sequent.mapped(new)
