"""No ill-formed term enters the kernel, and no verdict is given but for a sealed proof of the right goal."""

import pytest

from hoare2.kernel.derivation import Attempt, Derivation, claim_seal
from hoare2.kernel.recursion import root
from hoare2.kernel.rule import Inapplicable
from hoare2.logic.grades import Grade
from hoare2.logic.sorts import BOOL, INT, NAT, NIL, REAL, arrow, ghost_of, list_of
from hoare2.logic.terms import FALSE, LEFT, TRUE, ZERO, app, arm, con, equal, make, number, var
from hoare2.logic.types import distribution, refine, simple
from hoare2.recheck import terms as recheck

TEXT = """param (s :: real)
lemma early : 1 + 1 = 2
let f (x :: real) (l :: list real) : real = x
def later : bool = true
lemma wrong : 1 + 1 = 3
"""
M, X, K = var("m", list_of(REAL)), var("x", REAL, LEFT), var("k", REAL)
EMPTY = con(NIL, list_of(REAL))


def every(variable, body):
    return make("forall", (arm(variable, body),), BOOL)


def positive(term):
    return make(">=", (term, number(0, term.sort)), BOOL)


@pytest.fixture
def checker(checked):
    return checked(TEXT)


@pytest.fixture
def node(checker):
    return Derivation(root(checker.program.lookup("f"))).apply("Abs").premises[0].apply("Abs").premises[0]


def test_a_well_formed_assertion_is_taken(node):
    assert node.apply("Have", every(M, make("or", (equal(M, EMPTY), positive(X)), BOOL))).rule == "Have"


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        (every(M, equal(var("m", M.sort, LEFT), EMPTY)), "`m` cannot be read so"),
        (positive(var("x", REAL)), "`x` cannot be read so"),
        (positive(var("y", REAL, LEFT)), "not in the context"),
        (positive(var("x", NAT, LEFT)), "has another type"),
        (every(var("n", INT), positive(var("n", NAT))), "has another type"),
        (positive(number(-1, NAT)), "wrong sort"),
        (positive(make("-", (number(0, NAT), number(1, NAT)), NAT)), "wrong sort"),
        (equal(X, TRUE), "wrong sort"),
        (X, "not an assertion"),
        (make("match", (positive(X), arm(TRUE, TRUE)), BOOL), "do not cover"),
        (make("let", (number(-1, INT), arm(var("n", NAT), TRUE)), BOOL), "pattern has the wrong sort"),
        (make("have", (FALSE, TRUE), BOOL), "cannot stand in an assertion"),
        (make("hole", (), BOOL, 1), "wrong sort"),
        (equal(*(make("fun", (arm(K, b),), arrow(ghost_of(REAL), REAL)) for b in (K, ZERO))), "ghost reaches"),
    ],
)
def test_an_ill_formed_assertion_is_refused(node, formula, reason):
    with pytest.raises(Inapplicable, match=reason):
        node.apply("Have", formula)


def test_a_global_is_earlier_and_in_one_run(checker, node):
    lookup = checker.program.lookup
    for formula, reason in [
        (lookup("later").reference(), "declared later"),
        (positive(lookup("s").reference()), "an instance in each run"),
        (lookup("early").reference(), "is a statement"),
        (app(lookup("length").reference((REAL,)), X), "wrong sort"),
    ]:
        with pytest.raises(Inapplicable, match=reason):
            node.apply("Split", formula)
    with pytest.raises(Inapplicable, match="comes later"):
        node.apply("Unfold", lookup("later"))


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ((TRUE,), "no type"),
        ((refine(K, simple(REAL), positive(K)),), "`k` cannot be read so"),
        ((distribution(Grade(TRUE), simple(REAL)),), "no type"),
        (("real",), "not a type"),
        ((simple(REAL), simple(REAL)), "too many"),
    ],
)
def test_an_ill_formed_type_is_refused(node, arguments, reason):
    with pytest.raises(Inapplicable, match=reason):
        node.apply("Sub", *arguments)


def test_an_argument_is_of_the_kind_that_the_rule_takes(node):
    with pytest.raises(Inapplicable, match="is no str"):
        node.apply("Hide", TRUE)


def test_a_declaration_is_rechecked(checker):
    declaration = checker.program.lookup("later")
    declaration.body = number(1)
    with pytest.raises(recheck.IllFormed, match="not of the declared type"):
        recheck.declaration(declaration)


def test_a_proof_counts_only_for_its_own_declaration(checker):
    early, wrong = map(checker.program.lookup, ("early", "wrong"))
    with pytest.raises(ValueError, match="not a derivation of the goal of `wrong`"):
        checker.derivations[wrong] = checker.derivations[early]
    assert checker.verdict(wrong).status == "failed"


def test_only_verdicts_makes_a_proved_attempt(checker):
    early, wrong = (checker.derivations[checker.program.lookup(name)] for name in ("early", "wrong"))
    moved = early.attempts[-1]._replace(obligation=wrong.goal)
    for forged in (Attempt(wrong.goal, "proved", "z3", 0.0), Attempt(wrong.goal, "admitted", "z3", 0.0), moved):
        with pytest.raises(ValueError, match="only `verdicts`"):
            wrong.attempted(forged)
    with pytest.raises(PermissionError):
        claim_seal()
    with pytest.raises(AttributeError):
        wrong.status = "proved"
