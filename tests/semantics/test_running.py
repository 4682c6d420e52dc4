import json
import re
from pathlib import Path

import pytest

from hoare2_tui import plots
from hoare2_tui.cli import main

PROGRAM = """
type query
param (eps : real | eps > 0) (weight : query -> real)
val secret : int
let noisy (x :: real | abs (x<1> - x<2>) <= 1) : M[eps] (same real) = lap (2 * eps) x
let answer (b :: bool) : M[eps] (same bool) = respond eps b
let rec loop (n : int) : C int = loop n
let rec climb (n : int) : C int = if n = 100 then cunit n else climb (n + 1)
let rec deep (n : nat) : nat = match n with 0 -> 0 | m + 1 -> 1 + deep m
"""


@pytest.fixture
def hoare2(tmp_path, capsys):
    path = tmp_path / "a.h2"
    path.write_text(PROGRAM, encoding="utf-8")

    def command(name, *arguments):
        status = main([name, str(path), *arguments])
        return status, "".join(capsys.readouterr())

    return command


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        (["1 / 3 + eps", "--param", "eps=0.5"], 0, "5/6\n"),
        (["secret + 1", "--param", "secret = -3"], 0, "-2\n"),
        (["weight query_2", "--param", "weight=fun q -> if q = query_2 then 7 else 0"], 0, "7\n"),
        (["deep 5000"], 0, "5000\n"),
        (["climb 0"], 0, "100\n"),
        (["climb 0", "--steps", "50"], 1, "the limit of 50 steps is reached"),
        (["loop 0"], 1, "never finishes"),
        (["0.5 ^ (1000 * 1000)"], 1, "a number grows past"),
        (["answer true", "--param", "eps=1", "--exact"], 0, "true  0.731059..."),
        (["mlet b = flip in munit (if b then loop 0 else cunit 1)", "--exact"], 0, "<never finishes>  1/2"),
        (["expect (lap 1 0) (fun _ -> 2)"], 0, "2\nAn expectation was estimated from 1000 samples"),
        (["expect (lap 1 0) (fun z -> exp z)", "--samples", "9"], 0, "finite; one that is not is 0"),
        (["integrable (lap 1 0) (fun z -> z)"], 1, "needs its exact outcomes"),
        (["repeat 2 (lap 1 0)"], 0, "x_2 in [x_1, x_2]"),
        (["noisy 0"], 2, "a.h2:3:7: error: the param eps has no value; give it one with --param eps=VALUE"),
        (["secret"], 2, "the val secret has no body to run"),
        (["eps", "--param", "eps=-1"], 2, "not of its type"),
        (["eps", "--param", "eps=true"], 2, "real"),
        (["eps", "--param", "eps=eps + 1"], 2, "depends on itself"),
        (["eps", "--param", "esp=1"], 2, "did you mean eps?"),
        (["eps", "--param", "eps"], 2, "write --param eps=VALUE"),
        (["eps", "--param", "eps=1", "--param", "eps=2"], 2, "twice"),
        (["lap 1 0", "--exact"], 2, "leave out --exact"),
        (["flip", "--samples", "2000000"], 2, "at most 1,000,000"),
        (["nosy 1"], 2, "did you mean noisy?"),
    ],
)
def test_run(hoare2, arguments, status, said):
    given, output = hoare2("run", *arguments)
    assert given == status
    assert said in output


def test_an_exact_distribution_as_json(hoare2):
    outcomes = json.loads(hoare2("run", "bernoulli 0.25", "--exact", "--json")[1])["outcomes"]
    assert outcomes == [{"value": "false", "probability": "3/4"}, {"value": "true", "probability": "1/4"}]


def test_the_seed_decides_the_samples(hoare2):
    one, again, other = (
        json.loads(hoare2("run", "lap 1 0", "--json", "--samples", "5", "--seed", seed)[1])["samples"] for seed in "112"
    )
    assert one == again != other
    assert len(set(map(float, one))) == 5


def test_a_histogram_peaks_at_the_centre(hoare2):
    rows = hoare2("run", "lap 1 20.5")[1].splitlines()[1:]
    assert max(rows, key=len).startswith("20 to 21")
    assert sum(float(row.split("%")[0].split()[-1]) for row in rows) == pytest.approx(100, abs=1)


def test_a_refutation_names_the_inputs_and_the_event(hoare2):
    status, output = hoare2("test", "noisy", "--param", "eps=1")
    assert status == 1
    for part in (
        "noisy does not have its type",
        "run 1  run 2",
        "  eps  1\n",
        "The event: the result is",
        " both ",
        " the event\n",
    ):
        assert part in output


def test_a_refutation_as_json(hoare2):
    found = json.loads(hoare2("test", "noisy", "--json")[1])
    assert found["refuted"]
    assert found["values"].keys() == {"eps", "x<1>", "x<2>"}


@pytest.mark.parametrize(
    ("name", "status", "said"),
    [("answer", 0, "That is no proof"), ("anser", 2, "did you mean answer?"), ("secret", 2, "is assumed")],
)
def test_other_verdicts(hoare2, name, status, said):
    given, output = hoare2("test", name)
    assert given == status
    assert said in output


def test_an_overlay_marks_the_run_that_goes_further():
    assert plots.overlay({False: 0.25, True: 0.75}, {False: 0.5, True: 0.5}, 34, unicode=False)[1:] == [
        "false   25.0%  50.0%  ####2222",
        " true   75.0%  50.0%  ########1111",
    ]


def test_the_rows_of_the_event_are_marked():
    left, right = {False: 0.25, True: 0.75}, {False: 0.5, True: 0.5}
    assert plots.overlay(left, right, 36, False, {True})[1:] == [
        "  false   25.0%  50.0%  ####2222",
        ">  true   75.0%  50.0%  ########1111",
        "> the event",
    ]


@pytest.mark.parametrize(("low", "high"), [(3.33, 1e9), (-1e9, 2.0), (2.0, 2.0), (1.07, 6.5), (9.9, 1e9)])
def test_the_marked_bins_hold_the_event_and_no_more(low, high):
    masses = {k / 10: 0.01 for k in range(100)}
    event = {x for x in masses if low <= x <= high}
    lines = plots.overlay(masses, masses, 70, False, event, [end for end in (low, high) if abs(end) < 1e9])
    marked = [float(line.split("%")[0].split()[-1]) for line in lines[1:-1] if line.startswith(">")]
    assert sum(marked) == pytest.approx(len(event))


def test_the_search_starts_from_a_counterexample_of_the_solver(tmp_path, capsys):
    path = tmp_path / "a.h2"
    narrow = "(a b : nat | 7 * a + 11 * b = 1000 && a > 50 && b > 50) (x :: real | abs (x<1> - x<2>) <= 1)"
    path.write_text(f"let f {narrow} : M[1] (same real) = lap (a / 20) x", encoding="utf-8")
    assert main(["test", str(path), "f", "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["values"]["a"] == "58"


@pytest.mark.parametrize("scale", [1e-7, 1.0, 1e12])
def test_a_plot_fits_its_width_and_loses_no_mass(scale):
    masses = {scale * (k - 20) ** 3: 0.01 for k in range(100)}
    lines = plots.overlay(masses, masses, 70)
    assert max(map(len, lines)) <= 70
    assert len(lines) <= plots.ROWS + 2
    assert sum(float(line.split("%")[0].split()[-1]) for line in lines[1:]) == pytest.approx(100)


@pytest.mark.parametrize(
    ("text", "options", "status", "said"),
    [
        ("type t\nval u : {x : t | forall (y : t). y = x}\nlemma f (a b : t) : a = b", [], 0, "Nothing was found"),
        ("axiom a (n : nat) : pow 2 n > n\nlemma f (n : int) : n > 0", [], 0, "certainly meet the axiom `a`"),
        ("type t\nparam (u : t)\nlemma f : exists (x y : t). x <> y && x <> u && y <> u", ["u=t_3"], 0, "Nothing"),
        (
            "val m (x :: real) : M (same real)\nlet f : same real -> M {r :: real | r = 0} = m",
            ["m=lap 1"],
            1,
            "granted",
        ),
    ],
)
def test_every_assumption_counts(tmp_path, capsys, text, options, status, said):
    (tmp_path / "a.h2").write_text(text, encoding="utf-8")
    assert main(["test", str(tmp_path / "a.h2"), "f", *(f"--param={option}" for option in options)]) == status
    assert said in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize("page", ["running.md", "counterexamples.md"])
def test_the_first_report_of_a_page_is_what_the_command_prints(page, capsys, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])
    text = Path("docs", page).read_text(encoding="utf-8")
    command, report = re.search(r"\$ hoare2 (.*?)\n…?(.*?)```", text, re.S).groups()
    assert main(command.split()) == 1
    assert report in capsys.readouterr().out
