"""`hoare2 test` spares the type of each mechanism, and refutes half of its cost; and it reads each kind of grade."""

import math
from fractions import Fraction

import pytest

from hoare2.elaborate.loader import Loader
from hoare2.semantics.budgets import implied
from hoare2.semantics.evaluator import Evaluator
from hoare2.semantics.falsification import falsify
from hoare2.syntax.decoding import source_of
from hoare2.threads import deeply

RATE = "(e : real | e > 0)"
SAMPLED = f"(q : real | 0 <= q <= 1) {RATE} (rows :: list bool | differ_by_one rows<1> rows<2>)"
SUBSAMPLED = "M[SHARE * log (1 + q * (exp e - 1))]"
MECHANISMS = {
    "lap": f"{RATE} (x :: real) : M[SHARE * e * abs (x<1> - x<2>)] (same real) = lap e x",
    "lap_int": f"{RATE} (n :: int) : M[SHARE * e * abs (n<1> - n<2>)] (same int) = lap_int e n",
    "normal": "(s : real | s > 0) (x :: real) : M[zcdp: SHARE * (x<1> - x<2>) ^ 2 / (2 * s ^ 2)] (same real)"
    " = normal s x",
    "subsample, exactly": f"{SAMPLED} : {SUBSAMPLED} (same bool) =\n"
    "  subsample q e 0 (fun s -> respond e (mem true s)) rows",
    "subsample, of noise": f"{SAMPLED} : {SUBSAMPLED} (same real) = subsample q e 0 (fun s -> lap e (length s)) rows",
    "subsample, in δ": f"{SAMPLED} : M[0, SHARE * q / 4] (same bool) =\n"
    "  subsample q 0 (1 / 4) (fun s -> mlet c = bernoulli (1 / 4) in munit (c && mem true s)) rows",
    "respond, in zCDP": f"{RATE} (b :: bool) : M[zcdp: SHARE * e ^ 2 / 2] (same bool) = respond e b",
}
ONE_WAY = {
    "exactly": "(b :: bool | b<1> => b<2>) : M[KIND 1] (same bool) = bernoulli (if b then 0.5 else 0)",
    "by sampling": "(x :: real | x<2> = x<1> - 1) : M[KIND 1] (same real) = mlet z = lap 1 0 in munit (x + abs z)",
}


def load(text):
    return Loader().load_source(source_of("a.h2", text))


def finding(text):
    return deeply(lambda: falsify(load(f"let f {text}").lookup("f"), trials=100, draws=32_000))


@pytest.mark.parametrize("name", MECHANISMS)
def test_a_type_is_spared_and_half_its_cost_is_refuted(name):
    whole, half = (finding(MECHANISMS[name].replace("SHARE", share)) for share in ("1", "0.5"))
    assert (whole.refuted, half.refuted) == (False, True)
    assert whole.exact + whole.sampled > 20
    assert ("implies ε =" in half.sentences[-1]) == ("zcdp" in MECHANISMS[name])


@pytest.mark.parametrize("how", ONE_WAY)
def test_one_way_bounds_one_run(how):
    kinds = ("oneway:", "otherway:", "")
    assert [finding(ONE_WAY[how].replace("KIND", kind)).refuted for kind in kinds] == [False, True, True]


@pytest.mark.parametrize("rho", ["1/1000000", "1/100", "1/2", "3", "40"])
def test_normal_noise_meets_all_that_its_rho_implies(rho):
    gap, tail = math.sqrt(2 * Fraction(rho)), lambda x: math.erfc(x / math.sqrt(2)) / 2
    claims = implied(Fraction(rho))
    assert len(claims) > 5
    for epsilon, delta in claims:
        assert tail(epsilon / gap - gap / 2) - math.exp(epsilon) * tail(epsilon / gap + gap / 2) <= delta


@pytest.mark.parametrize(
    ("grade", "right", "related"),
    [("0", "flip", True), ("-1", "flip", False), ("0", "bernoulli 0.6", False), ("1", "bernoulli 0.6", None)],
)
def test_a_rho_is_certain_only_of_an_exact_coupling(grade, right, related):
    program, evaluator = load(""), Evaluator()
    values = [evaluator.evaluate(program.expression(text)) for text in ("bernoulli 0.5", right)]
    assert evaluator.related(program.type(f"M[zcdp: {grade}] (same bool)"), *values) is related
