"""Code outside the kernel cannot put a derivation together from parts that do not fit."""

import pytest

from hoare2.kernel.derivation import Attempt, Derivation
from hoare2.kernel.rule import RULES, Inapplicable
from hoare2.logic.sorts import BOOL
from hoare2.logic.terms import FALSE, LEFT, TRUE, ZERO, var

TWO = """
axiom square (x : real) : x * x >= 0
let good (x : real) : {y :: real | y > x} = x + 1
let bad (x : real) : {y :: real | y > x} = x - 1
"""


@pytest.fixture
def proofs(checked):
    checker = checked(TWO)
    return [checker.derivations[declaration] for declaration in checker.declarations]


def test_a_proof_of_another_goal_is_no_premise(proofs):
    good, bad = proofs
    with pytest.raises(ValueError, match="another goal"):
        bad.with_premises(good.premises)
    with pytest.raises(ValueError, match="another goal"):
        bad.replace((), good)
    with pytest.raises(ValueError, match="zip"):
        bad.with_premises([])


def test_an_attempt_counts_only_for_its_own_obligation(proofs):
    proved, failed = (list(proof.walk())[-1][1] for proof in proofs)
    with pytest.raises(ValueError, match="another goal"):
        failed.attempted(proved.attempts[-1])


def test_a_later_undecided_attempt_changes_no_status(proofs):
    for proof, status in zip(proofs, ("proved", "failed"), strict=True):
        leaf = list(proof.walk())[-1][1]
        assert leaf.attempted(Attempt(leaf.goal, "unknown", "z3", 0.0)).status == status


def test_arguments_name_only_variables_of_the_context(proofs):
    with pytest.raises(Inapplicable, match="not in the context"):
        Derivation(proofs[1].goal).apply("Split", var("x", BOOL, LEFT))


def test_only_a_known_fact_is_instantiated(proofs):
    with pytest.raises(Inapplicable, match="fact of the context"):
        Derivation(proofs[1].goal).apply("Instantiate", FALSE)


@pytest.mark.parametrize(("arguments", "reason"), [((TRUE,), "wrong type"), ((ZERO, ZERO), "more arguments")])
def test_an_instance_fits_the_quantifiers(proofs, arguments, reason):
    goal = proofs[1].goal
    with pytest.raises(Inapplicable, match=reason):
        Derivation(goal).apply("Use", goal.context.declaration.background[-1].reference(), *arguments)


@pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
def test_a_rule_has_a_figure(rule):
    summary, _, conclusion = rule.figure
    assert summary.endswith(".")
    assert conclusion.startswith(("G ⊢", "G ⊨"))
