"""Verdicts. A function whose name starts with `bad_` has a false type."""

import os
import random
import re
from functools import cache
from pathlib import Path

import pytest

from hoare2.printing.printer import show
from hoare2.readers import dfuzz, load
from hoare2.readers.dfuzz.names import metrics
from hoare2.search.checker import Checker
from hoare2.threads import deeply
from hoare2.verdicts.prover import Prover

HERE = Path(__file__).parent
CASES = sorted((HERE.parent / "cases" / "dfuzz").glob("*.fz"))
PROGRAMS = [path for path in sorted((HERE / "programs").glob("*.fz")) if path.name != "noise.fz"]
FUNCTIONS = [(path, name) for path in CASES + PROGRAMS for name in re.findall(r"(?m)^function (\w+)", path.read_text())]
REJECTED = ("failed", "unknown")


@pytest.fixture(scope="module")
def verdict(prover):
    """A false type may take all the time that it is given, so it is given little."""
    impatient = Prover(solver="z3", timeout=0.5)
    program = cache(lambda path: deeply(lambda: load(str(path))))
    checker = cache(lambda path, false: Checker(program(path), impatient if false else prover))

    def of(path, name, false=False):
        return deeply(lambda: checker(path, false or name.startswith("bad_")).check(program(path).lookup(name)))

    yield of
    impatient.close()


@pytest.mark.parametrize(("path", "name"), FUNCTIONS, ids=[f"{path.stem}.{name}" for path, name in FUNCTIONS])
def test_function(verdict, path, name):
    assert verdict(path, name).status in (REJECTED if name.startswith("bad_") else ("verified",))


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_the_translation_checks_by_itself(verdict, path, tmp_path):
    embedded = tmp_path / "embedded.h2"
    embedded.write_text(dfuzz.translate(str(path)))
    for name in (name for where, name in FUNCTIONS if where == path):
        ours, theirs = verdict(path, name), verdict(embedded, name)
        assert (ours.status == "verified", ours.rests_on) == (theirs.status == "verified", theirs.rests_on)


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
def test_the_translation_is_the_program_that_is_checked(path, tmp_path):
    embedded = tmp_path / "embedded.h2"
    embedded.write_text(dfuzz.translate(str(path)))
    original, translated = load(str(path)), load(str(embedded))
    assert original.declarations
    for ours in original.declarations:
        theirs = translated.lookup(ours.name)
        assert show(ours.claim) == show(theirs.claim)
        assert (ours.body and show(ours.body)) == (theirs.body and show(theirs.body))


def test_the_metrics_keep_their_promises(statuses):
    assert set(statuses(metrics().text).values()) == {"verified"}


def test_primitives_are_what_a_proof_rests_on(verdict):
    assert verdict(HERE / "programs" / "privacy.fz", "below").rests_on == ("count", "keep", "noise")
    assert verdict(HERE / "programs" / "containers.fz", "sequence").rests_on == ()


def test_a_function_into_fuzzy_is_private_in_the_sense_of_the_corollary(statuses):
    claim = "(rate : real | rate > 0) (db :: list real | bag_distance db<1> db<2> <= 1)"
    embedded = dfuzz.translate(str(HERE.parent / "cases" / "dfuzz" / "privacy.fz")).partition("let bad_")[0]
    found = statuses(
        f"{embedded} let private {claim} : M[2 * rate] (same real) = count_twice rate rate db\n"
        f"let stronger {claim} : M[rate] (same real) = count_twice rate rate db"
    )
    assert found["private"] == "verified"
    assert found["stronger"] in REJECTED


def test_a_caller_is_blocked_by_a_false_function(statuses):
    text = "function f (x :[] num) : num { x + x }\nfunction g (x :[] num) : num { f x }"
    assert statuses(text, "a.fz") == {"f": "failed", "g": "blocked"}


def test_values_and_the_final_expression_are_checked(statuses):
    text = "double = fun (x :[2] num) { x + x };\nlet (a, b) = (1.0, 2.0);\nfun (x :[] num) { double x + a }"
    assert statuses(text, "a.fz") == {"double": "verified", "main": "failed"}


def test_an_operator_means_the_latest_declaration_of_its_name(statuses):
    text = (
        "function op_add (a :[2] num) (b :[0] num) : num { a - (0.0 - a) }\nfunction f (x :[{}] num) : num { x + 1.0 }"
    )
    assert statuses(text.replace("{}", "2"), "a.fz")["f"] == "verified"
    assert statuses(text.replace("{}", "1"), "a.fz")["f"] == "failed"


def test_names_that_mean_something_in_h2(statuses, tmp_path):
    text = """
    function abs (x : num) : num { 0.0 }
    function length (match : num) : num { match }
    function distance (Some :[] num) (_ : num) : num { Some + _ }
    function not forall (n : size) (n :[] list(num)[n]) : num { listcase n of num { [] => 0.0 | Inf :: N [n] => Inf } }
    function false_claim (y :[] num) : num { y + y }
    function abs (x :[] num) : num { x }
    """
    expected = {**dict.fromkeys(("abs", "length", "distance", "not", "abs_3"), "verified"), "false_claim": "failed"}
    assert statuses(text, "a.fz") == expected
    expected["not_2"] = expected.pop("not")
    assert expected.items() <= statuses(dfuzz.translate(str(tmp_path / "a.fz"))).items()


def _linear(rng, depth):
    """An expression that grows with x, and its exact slope."""
    if not depth:
        return rng.choice([("x", 1), ("x", 1), ("1.5", 0)])
    (a, r), (b, s) = _linear(rng, depth - 1), _linear(rng, depth - 1)
    return rng.choice(
        [
            (f"({a} + {b})", r + s),
            (f"(3.0 * {a})", 3 * r),
            (f"(v = {a}; v + v)", 2 * r),
            (f"(let (u, v) = ({a}, {b}); u + v)", r + s),
            (f"(g = fun (y :[] num) {{ y + {a} }}; at_one g + g ({b}))", 2 * r + s),
            (f"(at_one (fun (y :[] num) {{ {a} + y }}))", r),
        ]
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_least_sensitivity_is_accepted_and_no_smaller_one(verdict, tmp_path, seed):
    body, slope = _linear(random.Random(seed), 2)
    path = tmp_path / "a.fz"
    path.write_text(
        "function at_one (f :[] num -o num) : num { f 1.0 }\n"
        f"function exact (x :[{slope + 1}] num) : num {{ x + {body} }}\n"
        f"function bad_less (x :[{slope}.9] num) : num {{ x + {body} }}"
    )
    assert verdict(path, "exact").status == "verified"
    assert verdict(path, "bad_less").status in REJECTED


@pytest.mark.skipif(not os.environ.get("HOARE2_DFUZZ"), reason="HOARE2_DFUZZ does not name a checkout of DFuzz")
def test_the_authors_examples(verdict):
    folder = Path(os.environ["HOARE2_DFUZZ"], "examples", "dfuzz")
    for file, name in {"cdf": "cdf", "histogram": "histo", "kmeans": "kmeans", "IDC": "IDC", "lists": "map"}.items():
        assert verdict(folder / f"{file}.fz", name).status == "verified"
    assert verdict(folder / "cdf.fz", "cdf").rests_on == ("add_noise", "bagsize", "bagsplit")
    assert verdict(folder / "lists.fz", "foldr", false=True).status in REJECTED


def test_the_example_in_the_manual(statuses, tmp_path):
    _, program, translation = re.findall(r"(?s)```\w*\n(.*?)```", (HERE.parents[1] / "docs" / "dfuzz.md").read_text())
    assert statuses(program, "a.fz") == {"twice": "verified"}
    assert dfuzz.translate(str(tmp_path / "a.fz")).endswith(translation)
