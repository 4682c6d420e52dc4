"""Every false declaration of the cases, and one-line breakages of the twelve benchmarks, has a counterexample."""

import re
from pathlib import Path

import pytest

from hoare2.readers import load
from hoare2.search.checker import Checker
from hoare2.threads import deeply

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
CASES = [path for folder in ("rules", "reports", "dfuzz") for path in sorted((ROOT / "tests/cases" / folder).iterdir())]

# The declaration whose type becomes false, the text to replace, and its replacement.
TABLE = {
    "histogram": [
        ("histogram", "lap eps cell", "lap (2 * eps) cell"),
        ("histogram", "munit (noisy :: others)", "munit (cell :: others)"),
        ("histogram", "| length cells<1> = length cells<2>)", ")"),
        ("release", ": M[eps] (same", ": M[eps / 2] (same"),
    ],
    "dummysum": [
        ("dummysum", "lap eps item", "lap eps (2 * item)"),
        ("dummysum", "(noisy + total) :: totals", "(item + total) :: totals"),
        ("dummysum", "M[eps * dist items<1> items<2>]", "M[eps * dist items<1> items<2> ^ 2]"),
        ("dummysum", "adjacent items<1> items<2>", "dist items<1> items<2> <= 1"),
    ],
    "noisysum": [
        ("noisysum", "eps * length items * dist", "eps * dist"),
        ("noisysum", "noisy :: totals", "total :: totals"),
        ("noisysum", "munit (item + total,", "munit (2 * item + total,"),
        ("noisysum", "noisy :: totals", "totals"),
    ],
    "two-level-a": [
        ("two_level", "M[2 * eps", "M[eps"),
        ("two_level", "combine blocks singles", "combine blocks items"),
        ("two_level", "dist totals<1> totals<2> <= dist", "dist totals<1> totals<2> <= 2 * dist"),
        ("two_level", "length totals<1> = length totals<2> && ", ""),
    ],
    "two-level-b": [
        ("block_totals", "(partial + item)", "(partial + 2 * item)"),
        (
            "block_totals",
            "size size 0 items in\n      cunit (partial",
            "size size partial items in\n      cunit (partial",
        ),
        ("two_level", "M[2 * eps", "M[1.5 * eps"),
        ("two_level", "combine blocks singles", "combine totals singles"),
    ],
    "binary": [
        ("total", "item + total rest", "item + 2 * total rest"),
        ("split", "(item :: front, back)", "(item :: front, item :: back)"),
        ("binary", "M[eps * (n + 1) * dist", "M[eps * n * dist"),
        ("binary", "lap eps (total items)", "lap (2 * eps) (total items)"),
        ("binary", "munit ([noisy] ::", "munit ([total items] ::"),
        ("counter", "M[eps * k * (n + 1)]", "M[eps * k]"),
    ],
    "idc": [
        ("idc", "M[2 * eps * rounds]", "M[eps * rounds]"),
        ("idc", "update guess q noisy", "update guess q (answer data q)"),
        ("idc", "estimate guess q - noisy", "estimate guess q - answer data q"),
        ("idc", "abs (a<1> - a<2>) <= 1", "abs (a<1> - a<2>) <= 2"),
    ],
    "dualquery": [
        ("quality", "<= length records}", "<= 1}"),
        ("sample_n", "M[n * cost]", "M[cost]"),
        ("dualquery", "M[s * t ^ 2 * eps]", "M[s * t * eps]"),
        ("dualquery", "opt hard :: records", "records"),
    ],
    "fixedprice": [
        ("fixedprice", "value - price else", "value - bid else"),
        ("fixedprice", "bid > price", "bid > price + 1"),
        ("fixedprice", "(price : real)", "(price :: real)"),
        ("fixedprice", " | bid<1> = value", ""),
    ],
    "competitive": [
        (
            "utility",
            "if mine then fixedprice bid (best_price second)",
            "if mine then fixedprice bid (best_price first)",
        ),
        ("utility", "(bid :: first, second) else", "(bid :: first, bid :: second) else"),
        ("utility", "same (bool * list bool)", "bool * list bool"),
        ("auction", "let auction (bid :: real | bid<1> = value)", "let auction (bid :: real | bid<2> = value)"),
    ],
    "competitive-b": [
        ("split", "(bid :: first, second) else", "(first, bid :: second) else"),
        ("utility", "if mine then second else first", "if mine then first else second"),
        ("utility", "munit (fixedprice bid", "munit (bid + fixedprice bid"),
        ("auction", "= mean (utility bid)", "= -mean (utility bid)"),
    ],
    "summarization": [
        ("mk_sums", "M[(i + 1) * eps * tau, (i + 1) * beta]", "M[i * eps * tau, (i + 1) * beta]"),
        ("mk_sums", "munit (s :: rest)", "munit (induced mine i :: rest)"),
        ("search", "< 2 * noise + 1 / 2}", "< 1 / 4}"),
        ("search", "| j + 1 -> search j mine rest", "| j + 1 -> 0"),
        ("payoff", "p<1> >= p<2> - alpha &&", "p<1> >= p<2> + 1 &&"),
        ("payoff", "0 <= pay a s <= 1", "0 <= pay a s <= 2"),
        ("payoff", " | forall (a : action). deviate<1> a = a)\n  : M", ")\n  : M"),
        ("payoff", "rho * (4 * abs noise + 1 + tau)", "0"),
        ("expay", "u<2> - alpha - (k + 1)", "u<2> - alpha + (k + 1)"),
    ],
}
BREAKAGES = [
    pytest.param(benchmark, *row, id=f"{benchmark}-{number}")
    for benchmark, rows in TABLE.items()
    for number, row in enumerate(rows, 1)
]


@pytest.mark.parametrize(("benchmark", "declaration", "old", "new"), BREAKAGES)
def test_a_broken_benchmark_has_a_counterexample(benchmark, declaration, old, new, prover, counterexamples, tmp_path):
    text = (EXAMPLES / f"{benchmark}.h2").read_text(encoding="utf-8")
    assert text.count(old) == 1
    path = tmp_path / "broken.h2"
    path.write_text(text.replace(old, new), encoding="utf-8")
    assert counterexamples(Checker(deeply(lambda: load(str(path), [str(EXAMPLES)])), prover), declaration)


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.name)
def test_each_false_case_has_a_counterexample(path, prover, counterexamples):
    checker = Checker(deeply(lambda: load(str(path))), prover)
    false = re.findall(r"^(?:let rec|let|def|lemma|relate|function) (bad_\w+)", path.read_text(encoding="utf-8"), re.M)
    assert false
    assert [name for name in false if not counterexamples(checker, name)] == []
