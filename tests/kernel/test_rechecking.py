"""No ill-formed term enters the kernel, and no verdict is given but for a sealed proof of the right goal."""

from fractions import Fraction

import pytest

from hoare2.kernel.derivation import Attempt, Derivation, claim_seal
from hoare2.kernel.recursion import root
from hoare2.kernel.rule import Inapplicable
from hoare2.logic.grades import ZCDP, Grade
from hoare2.logic.sorts import BOOL, INT, NAT, NIL, REAL, Sort, arrow, ghost_of, list_of, tuple_of
from hoare2.logic.terms import FALSE, LEFT, TRUE, ZERO, app, arm, con, equal, fun, make, number, var
from hoare2.logic.types import computation, distribution, erased_ghost, list_type, pi, refine, simple
from hoare2.recheck import terms as recheck

TEXT = """param (s :: real)
lemma early : 1 + 1 = 2
let f (x :: real) (l :: list real) : real = x
def later : bool = true
lemma wrong : 1 + 1 = 3
"""
M, X, K = var("m", list_of(REAL)), var("x", REAL, LEFT), var("k", REAL)
EMPTY = con(NIL, list_of(REAL))
N, MINUS, WHOLE = var("n", NAT), number(-1, INT), tuple_of(INT, INT)
[PAIR] = WHOLE.constructors


def pair(one, two):
    return con(PAIR, tuple_of(one.sort, two.sort), one, two)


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
        ((refine(K, simple(REAL), ZERO),), "a refinement is an assertion"),
        ((pi(K, simple(REAL), simple(REAL), "lazy"),), "of no known kind"),
        ((distribution(Grade(kind="renyi"), simple(REAL)),), "no grade"),
        ((distribution(Grade(ZERO, number(1), ZCDP), simple(REAL)),), "no grade"),
        ((make("C", (simple(REAL),), REAL),), "a type has the wrong sort"),
        (("real",), "not a type"),
        ((simple(REAL), simple(REAL)), "too many"),
    ],
)
def test_an_ill_formed_type_is_refused(node, arguments, reason):
    with pytest.raises(Inapplicable, match=reason):
        node.apply("Sub", *arguments)


def test_only_a_statement_is_used_as_a_lemma(checker, node):
    for term in (TRUE, checker.program.lookup("s").reference()):
        with pytest.raises(Inapplicable, match="no lemma or axiom"):
            node.apply("Use", term)


def test_a_list_holds_no_computation(checker, node):
    with pytest.raises(Inapplicable, match="cannot occur in a list"):
        node.apply("Sub", list_type(computation(simple(REAL)), checker.program.lookup("length")))


@pytest.mark.parametrize(
    ("term", "reason"),
    [
        (make("not", (TRUE,), BOOL, Fraction(0)), "has a value"),
        (make("fun", (arm(K, K), arm(K, K)), arrow(REAL, REAL)), "binds one variable"),
        (make("fun", (arm(ZERO, ZERO),), arrow(REAL, REAL)), "binds one variable"),
        (make("forall", (arm(K, TRUE),), REAL), "`forall` has the wrong sort"),
        (make("fun", (arm(var("i", INT), ZERO),), arrow(NAT, REAL)), "`fun` has the wrong sort"),
        (make("+", (ZERO, arm(K, K)), REAL), "binds nothing"),
        (make("mlet", (EMPTY, arm(K, EMPTY)), EMPTY.sort), "`mlet` has the wrong sort"),
        (make("let", (ZERO, arm(K, TRUE)), REAL), "a body of `let`"),
        (make("match", (ZERO, ZERO, arm(K, K)), REAL), "a body of `match`"),
        (make("match", (erased_ghost(REAL), arm(ZERO, ZERO), arm(K, ZERO)), REAL), "cannot be taken apart"),
        (fun(var("c", Sort("C", (REAL,))), TRUE), "cannot take `C`"),
        (make("let", (pair(ZERO, ZERO), arm(pair(K, K), K)), REAL), "binds a name twice"),
        (make("let", (con(PAIR, WHOLE, MINUS, MINUS), arm(con(PAIR, WHOLE, N, var("i", INT)), N)), NAT), "narrowed"),
    ],
)
def test_an_ill_formed_binder_is_refused(checker, term, reason):
    with pytest.raises(recheck.IllFormed, match=reason):
        recheck.Rechecker(checker.program.lookup("f"), {}).term(term, recheck.LOGIC)


def test_ill_formed_code_is_refused(checker):
    lookup = checker.program.lookup
    secret = lookup("s").reference()
    for term, reason in [
        (lookup("s").reference(side=LEFT), "cannot be projected"),
        (make("global", (), NAT, secret.data), "has another type"),
        (make("use", (lookup("early").reference(), MINUS), NAT), "`use` has the wrong sort"),
    ]:
        with pytest.raises(recheck.IllFormed, match=reason):
            recheck.Rechecker(lookup("f"), {}).term(term, recheck.CODE)


def test_an_argument_is_of_the_kind_that_the_rule_takes(node):
    with pytest.raises(Inapplicable, match="is no str"):
        node.apply("Hide", TRUE)


def test_a_statement_is_rechecked(checker):
    statement = checker.program.lookup("early")
    statement.claim = ZERO
    with pytest.raises(recheck.IllFormed, match="a statement is an assertion"):
        recheck.declaration(statement)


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
