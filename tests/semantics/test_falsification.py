import math
from pathlib import Path
from threading import Event

import pytest

from hoare2.elaborate.loader import Loader
from hoare2.logic.declarations import CHECKED
from hoare2.semantics.falsification import falsify
from hoare2.semantics.falsification.events import probability_bound
from hoare2.solvers import Cancelled
from hoare2.syntax.decoding import source_of
from hoare2.threads import deeply

EXAMPLES = Path(__file__).parents[2] / "examples"
BENCHMARKS = """binary competitive competitive-b dualquery dummysum fixedprice histogram idc noisysum summarization
two-level-a two-level-b""".split()  # noqa: SIM905
OPENING = """
param (eps : real | eps > 0)
type count = {x :: real | abs (x<1> - x<2>) <= 1}
type lipschitz = Pi (x :: real). {y :: real | abs (y<1> - y<2>) <= abs (x<1> - x<2>)}
"""
HALF_SCALE = "let f (x :: count) : M[eps] (same real) = lap (2 * eps) x"


def finding(text, **options):
    declaration = Loader().load_source(source_of("a.h2", OPENING + text)).lookup("f")
    return deeply(lambda: falsify(declaration, **{"trials": 150, "draws": 32_000, **options}))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (HALF_SCALE, "with confidence 99.9999%"),
        ("let f (x :: count) : M[eps] (same (real * real)) = mlet a = lap eps x in munit (a, a - x)", "x_1 - x_2"),
        ("let f (x :: count) : M[eps] (same bool) = mlet a = lap (3 * eps) x in munit (a > 0)", "the result is"),
        ("let f (x :: real) : M {r :: real | r<1> <= r<2> + 1} = lap 1 x", "related event"),
        ("let f (x : real) : M[0, 0.1] {r :: real | r > x} = lap 1 x", "`result<"),
        ("let f (x :: count) : C (M (same real)) * int = (cunit (lap 1 x), 0)", "held-out"),
        ("let f (b :: bool) : M[eps * 0.999] (same bool) = respond eps b", "with probability"),
        ("let f (x :: int) : same bool = x > 1000", "100"),
        ("let f (g :: lipschitz) : lipschitz = fun x -> g x + g x", "is false"),
        (
            "let f (k : real | k > 0) (g :: Pi (x :: real). {y :: real | y = k * x}) : {r :: real | r < 1} = g 1",
            "is false",
        ),
        ("let rec f (b :: bool) : C int = if b then f b else cunit 0", "only one run finishes"),
        ('let f (s :: string) : same bool = s = "Zürich"', '"Zürich"'),
        ('let f (s : string) : {b :: bool | b} = s = "a" || s = "" || s = "Sales"', 's = "b"'),
        (
            "type row = { job : string; age : int }\n"
            "let f (l :: list row | differ_by_one l<1> l<2>) : M[1] (same real) =\n"
            '  lap 1 (count (fun r -> r.job = "Sales") l + count (fun r -> r.age > 50) l)',
            "held-out",
        ),
        (
            'let f (x :: count) : M[1] (same string) = mlet a = lap 3 x in munit (if a > 0 then "up" else "down")',
            'is "',
        ),
        (
            "let f (n : nat) (x :: count) : M[2] (same real) =\n"
            "  let rec go k = match k with 0 -> munit 0 | j + 1 ->\n"
            "    mlet a = lap 1 x in mlet b = go j in munit (a + b) in go n",
            "held-out",
        ),
        (
            "let f (x :: count) : M[1] (same int) = mlet k = lap_int 1 0 in munit (if x > 0 then 2 ^ max 0 k else k)",
            "held",
        ),
        ("relate f (x : int) : same int = x * x ~ x + x", "in run 2"),
        ("lemma f (a b : list int) : a ++ b = b ++ a", "f is false with a = ["),
        ("val v : int\naxiom big : v > 1\nlet f : {r :: int | r > 2} = v", "gives 2"),
    ],
)
def test_a_false_claim_is_refuted(prover, text, said):
    found = finding(text, attempt=prover.attempt)
    assert found.refuted
    assert said in " ".join(found.sentences)


@pytest.mark.parametrize(
    "text",
    [
        "let f (x :: count) : M[eps] (same real) = lap eps x",
        "let f (b :: bool) : M[eps] (same bool) = respond eps b",
        "let f (x :: real) : M (same real) = mlet a = lap 3 x in munit ((a + x / 3) - a - x / 3)",
        "let f (x :: real) : M (same bool) = mlet a = lap 3 0 in munit ((a + x / 3) - a = x / 3)",
        "let f (x :: real) : M (same real) = mlet a = lap 3 0 in munit (1e20 * ((a + x / 3) - a - x / 3))",
        "let f (x :: real | x<1> <= x<2>) : M {r :: real | r<1> <= r<2>} = lap 1 x",
        "let f (x :: real) : M {r :: real | r<1> - r<2> = x<1> - x<2>} = lap 1 x",
        "let f (x :: count) : M[0.5, 0.01] (same real) = gauss 0.5 0.01 1 x",
        "let f (g :: lipschitz) : lipschitz = fun x -> g (g x)",
        "val v : int\naxiom big : v > 1\nlet f : {r :: int | r >= 2} = v",
    ],
)
def test_a_true_claim_is_run_and_not_accused(prover, text):
    found = finding(text, attempt=prover.attempt, trials=60)
    assert not found.refuted
    assert found.exact + found.sampled > 0


@pytest.mark.parametrize("name", BENCHMARKS)
def test_no_benchmark_is_accused(prover, name):
    declarations = [d for d in Loader().load(EXAMPLES / f"{name}.h2").declarations if d.kind in CHECKED]
    findings = [deeply(lambda d=d: falsify(d, trials=12, draws=200, attempt=prover.attempt)) for d in declarations]
    assert not any(found.refuted for found in findings)
    assert any(found.exact + found.sampled for found in findings)


def test_a_run_that_is_only_long_is_no_divergence():
    found = finding("let rec f (n :: int) : C int = if n = 0 then cunit 0 else f (n - 1)", trials=30)
    assert not found.refuted
    assert "steps" in found.doubt


def test_an_input_that_cannot_be_found_is_named():
    found = finding("let f (x : real | x * x = 2) : {r :: real | false} = x", trials=10)
    assert (found.refuted, found.exact) == (False, 0)
    assert "no value was found for x" in found.doubt


def test_a_seed_repeats_its_finding():
    assert finding(HALF_SCALE, seed=5)[1:] == finding(HALF_SCALE, seed=5)[1:]


def test_cancelling_stops_the_sampling():
    cancel = Event()
    with pytest.raises(Cancelled):
        finding(
            HALF_SCALE.replace("2 * eps", "eps"),
            cancel=cancel,
            progress=lambda done, total: 2 * done >= total and cancel.set(),
        )


@pytest.mark.parametrize("chance", [0.02, 0.3, 0.9])
def test_a_bound_is_wrong_no_more_often_than_its_risk(chance):
    size, risk = 60, 0.01
    odds = [math.comb(size, hits) * chance**hits * (1 - chance) ** (size - hits) for hits in range(size + 1)]
    assert sum(p for hits, p in enumerate(odds) if probability_bound(hits, size, risk, 0) > chance) <= risk
    assert sum(p for hits, p in enumerate(odds) if probability_bound(hits, size, risk, 1) < chance) <= risk
    assert probability_bound(round(size * chance), size, risk, 1) < chance + 0.2
