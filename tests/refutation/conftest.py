import re

import pytest

from hoare2.logic.terms import RUNS, Variable, conjuncts, subterms
from hoare2.printing.printer import show, show_sort
from hoare2.semantics.domains import Domains
from hoare2.semantics.evaluator import Evaluator
from hoare2.semantics.execution import phrase
from hoare2.threads import deeply


def typed_back(program, goal, found):
    """Whether the facts and the failing conjunct are true, false or undecided of the values as they are printed."""
    context = goal.context

    def read(key, sort):
        return phrase(program, found.values[key], sort).value(Evaluator())

    def oracle(reference):
        term = reference.declaration.reference(reference.sorts, reference.side)
        return read(show(term), term.sort) if show(term) in found.values else None

    values = {}
    for name, binding in context.variables.items():
        for side in RUNS:
            key = name if name in context.equal else f"{name}<{side}>"
            if key in found.values and "'" not in show_sort(binding.variable.sort):  # a type variable has no syntax
                values[Variable(name, side)] = read(key, binding.variable.sort)
    listed = re.findall(r"`(\w+)` are just ([^;.]+)", " ".join(found.notes))
    evaluator = Evaluator(oracle, Domains({name: len(elements.split(", ")) for name, elements in listed}), 20_000)

    def truth(formula):
        return evaluator.truth(formula, values) if formula.free <= values.keys() else None

    params = {t.data.declaration for t in subterms(goal.formula) if t.op == "global"}
    types = [
        evaluator.related(d.claim, *(evaluator.value_of(d.reference().data, side) for side in RUNS))
        for d in params
        if d.kind == "param"
    ]
    return [*types, *(truth(fact.formula) for fact in context.facts)], truth(found.failing)


@pytest.fixture
def counterexamples():
    """Those of one declaration, each checked by parsing its values and evaluating the obligation on them."""

    def of(checker, name):
        declaration = next(d for d in checker.declarations if d.name == name)
        deeply(lambda: checker.check(declaration))
        found = []
        for _, node in checker.derivations[declaration].walk():
            if node.attempts and node.status == "failed":
                found.append(node.attempts[-1].counterexample)
                assert found[-1].failing in conjuncts(node.goal.formula)
                assert found[-1].notes
                if not any(re.search("known only by its type|Nothing is known of", note) for note in found[-1].notes):
                    facts, goal = deeply(lambda node=node: typed_back(checker.program, node.goal, found[-1]))
                    assert False not in facts
                    assert goal is not True
        return found

    return of
