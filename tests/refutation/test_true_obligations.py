"""No true obligation gets a counterexample, whatever a solver says."""

import re
from pathlib import Path

import pytest

from hoare2.encoding.problem import Problem
from hoare2.kernel.recursion import root
from hoare2.printing.goals import phrased
from hoare2.readers import load
from hoare2.refutation import refute
from hoare2.refutation.inquiry import Hurried, Inquiry
from hoare2.semantics.truth import Exhausted
from hoare2.solvers import Answer, Solvers
from hoare2.threads import deeply

CASES = Path(__file__).parents[1] / "cases" / "rules"

# Each is beyond the first queries, whose models are therefore wrong.
BEYOND_THE_FIRST_QUERIES = [
    "let f (x : real | x > 1) : {y :: real | y > 0} = log x",
    "let f (x : real) : {y :: real | y >= 1 + x} = exp x",
    "let f (l : list nat | length l >= 9) : {b :: bool | b} ="
    " match l with _ :: _ :: _ :: _ :: _ :: _ -> true | _ -> false",
    "def double (n : nat) : int = match n with 0 -> 0 | m + 1 -> double m + 2\n"
    "let f (n : nat) : {r :: int | r = 2 * n} = double n",
    "val g (n : int) : int\naxiom level (n : int) : g (n + 1) = g n\nlet f : {r :: int | r = g 0} = g 40",
    "let f (g : real -> real | forall (a : real). g (a + 1) > g a) : {r :: real | r > g 0} = g 30",
    "let f (k : (int -> int) -> int) : {r :: int | r = k (fun x -> x * x)} = k (fun x -> abs x * abs x)",
    "val g (x :: real) : {y :: real | x<1> = 12345 => y<2> = 5}\nlet f (x : real) : {y :: real | y = 5} = g x",
]


def obligations(checker, status):
    nodes = (node for d in checker.declarations for _, node in checker.derivations[d].walk())
    return [node.goal for node in nodes if node.attempts and node.status in status]


def refutations(checker, goals, ask):
    return deeply(lambda: [found for g in goals if (found := refute(Problem(g, checker.usable), ask, phrased, 10))])


@pytest.mark.parametrize("text", BEYOND_THE_FIRST_QUERIES)
def test_a_hard_true_goal_is_not_failed(text, statuses):
    assert statuses(text)["f"] in ("verified", "unknown")


@pytest.mark.parametrize("name", ["branching", "higher_order", "lists", "probability", "two_programs"])
def test_what_is_proved_is_not_refuted(name, checked):
    checker, solvers = checked((CASES / f"{name}.h2").read_text(encoding="utf-8")), Solvers()
    goals = obligations(checker, ["proved"])
    try:
        assert goals
        assert refutations(checker, goals, lambda request: solvers.ask("z3", request)) == []
    finally:
        solvers.close()


@pytest.mark.parametrize("value", ["0", "(- 1)", "true", "garbage", (), ("as",), ("/", "1", "0")])
def test_a_solver_that_invents_models_refutes_nothing(value, checked):
    checker = checked("let f (l : list nat) (x : real | x > 5) : {r :: real | r > 5 + length l - length l} = x")
    goals = obligations(checker, ["proved"])

    def invent(request):
        return Answer("sat", "mock", values=dict.fromkeys(request.values, value))

    assert goals
    assert refutations(checker, goals, invent) == []


def test_a_quantified_hypothesis_that_no_solver_proves_gives_no_counterexample(checked):
    checker = checked("let f (g : real -> real | forall (a : real). g a > a) : {r :: real | r = 0} = g 0")
    goals = obligations(checker, ["failed"])
    assert goals
    assert refutations(checker, goals, lambda _: Answer("unknown", "mock")) == []


@pytest.mark.parametrize("step", ["x * x", "x + 1 / x", "x ^ 3"])
def test_huge_numbers_are_neither_computed_nor_given_to_a_solver(step, tmp_path):
    path = tmp_path / "a.h2"
    nested = "s (" * 30 + "x" + ")" * 30
    path.write_text(f"def s (x : real) : real = {step}\nlemma f (x : real) : x >= 2 => {nested} > 0", encoding="utf-8")
    scripts = []

    def ask(request):
        scripts.append(request.script)
        return Answer("unknown", "mock")

    problem = deeply(lambda: Problem(root(load(str(path)).lookup("f")), lambda _: True))
    assert deeply(lambda: refute(problem, ask, phrased, 1000)) is None
    assert scripts
    assert not any(re.search(r"\d{1300}", script) for script in scripts)


def test_evaluation_stops_when_the_time_is_up(checked):
    checker = checked("def down (n : nat) : int = match n with 0 -> 0 | m + 1 -> down m")
    code = checker.program.expression("down 100")
    assert deeply(lambda: Hurried(Inquiry(None, None, 1000)).evaluate(code)) == 0
    with pytest.raises(Exhausted, match="time"):
        deeply(lambda: Hurried(Inquiry(None, None, -1)).evaluate(code))
