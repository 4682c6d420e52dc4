import subprocess
from contextlib import ExitStack, closing
from threading import Event

import pytest

from hoare2.kernel.recursion import root
from hoare2.readers import load
from hoare2.search.refuting import refute
from hoare2.solvers import Answer, Cancelled, Solvers
from hoare2.solvers.catalogue import driver_for
from hoare2.verdicts.prover import Prover

EASY = "lemma it (x : real | x > 1) : x > 0"
AXIOMS = """val f (x :: int) : int
axiom low (x : int) : f x >= 0
axiom high (x : int) : f x <= 9
"""


def anything(_):
    return True


@pytest.fixture
def program(tmp_path):
    def read(text):
        (tmp_path / "a.h2").write_text(text, encoding="utf-8")
        return load(str(tmp_path / "a.h2"))

    return read


@pytest.fixture
def goal(program):
    return lambda text: root(program(text).declarations[-1])


@pytest.fixture
def own():
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(closing(Prover(**options)))


@pytest.fixture
def asked(monkeypatch):
    """The solver of each request that gets past the prover's memory."""
    names, ask = [], Solvers.ask
    monkeypatch.setattr(Solvers, "ask", lambda self, name, *rest: names.append(name) or ask(self, name, *rest))
    return names


def test_a_proof_a_counterexample_and_a_probe(prover, goal):
    proved, false = prover.attempt(goal(EASY), anything), goal("lemma it (x : real | x > 0) : x > 1")
    assert (proved.result, proved.solver) == ("proved", "z3")
    assert proved.script == prover.script(proved.obligation, anything)
    failed, probed = prover.attempt(false, anything, refute=refute), prover.attempt(false, anything, probe=True)
    assert (failed.result, bool(failed.counterexample)) == ("failed", True)
    assert (probed.result, probed.counterexample) == ("unknown", None)


def test_only_a_changed_obligation_is_solved_again(own, goal, asked):
    prover = own()
    prover.attempt(goal(EASY), anything)
    assert prover.attempt(goal(f"(* moved *)\nparam (y : int)\n{EASY}"), anything).result == "proved"
    assert asked == ["z3"]
    prover.attempt(goal(EASY.replace("1", "2")), anything)
    assert prover.attempt(goal(EASY), anything, solver="cvc5").solver == "cvc5"
    prover.attempt(goal(EASY), anything, solver="z3")
    assert asked == ["z3", "z3", "cvc5", "z3"]


@pytest.mark.parametrize("reason", ["resource limit", "timeout"])
def test_cvc5_gets_what_z3_leaves_undecided(own, goal, monkeypatch, reason):
    ask = Solvers.ask

    def stuck(self, name, request, cancel):
        if name == "z3":
            return Answer("unknown", name, request.seconds if reason == "timeout" else 0, reason)
        return ask(self, name, request, cancel)

    monkeypatch.setattr(Solvers, "ask", stuck)
    attempt = own(timeout=100).attempt(goal(EASY), anything)
    assert (attempt.result, attempt.solver) == ("proved", "cvc5")
    alone = own(solver="z3").attempt(goal(EASY), anything)
    assert (alone.result, alone.reason) == ("unknown", reason)


@pytest.mark.parametrize(
    ("command", "result"),
    [
        ("no-such-solver", "error"),
        ("sh -c 'echo unsat; exit 1'", "error"),
        ("sh -c 'echo unsatisfying'", "error"),
        ("""sh -c 'echo "(error \\"dropped\\")"; echo unsat'""", "error"),
        ("sh -c 'echo unknown'", "unknown"),
    ],
)
@pytest.mark.parametrize("text", [EASY, "lemma it : 1 = 1"])
def test_a_broken_solver_proves_nothing(own, goal, command, result, text):
    assert own(solver=command, timeout=100).attempt(goal(text), anything).result == result


def test_a_solver_that_hangs(own, goal):
    attempt = own(solver="sleep 600", timeout=0.2).attempt(goal(EASY), anything)
    assert (attempt.result, attempt.reason) == ("unknown", "timeout")


def test_slow_answers_do_not_cut_the_queries_short(own, goal, monkeypatch):
    ask = Solvers.ask
    monkeypatch.setattr(Solvers, "ask", lambda *arguments: ask(*arguments)._replace(seconds=70))
    assert own(timeout=100).attempt(goal(AXIOMS + "lemma it : f 1 < 10"), anything).result == "proved"


def test_cancel(prover, goal):
    cancel = Event()
    cancel.set()
    with pytest.raises(Cancelled):
        prover.attempt(goal(EASY), anything, cancel=cancel)


def statements(attempt):
    assert attempt.result == "proved"
    return {declaration.name for declaration in attempt.uses if declaration.is_statement}


def test_a_proof_names_only_the_axioms_that_it_needs(prover, goal):
    assert statements(prover.attempt(goal(AXIOMS + "lemma it : f 1 < 10"), anything)) == {"high"}
    assert statements(prover.attempt(goal(AXIOMS + "lemma it : f 1 < f 1 + 1"), anything)) == set()


def test_a_presumed_lemma_comes_last(prover, program):
    read = program(AXIOMS + "lemma outside (x : int) : f x = 3\nlemma a : f 1 >= 0\nlemma b : f 2 > 2")
    outside, a, b = read.declarations[-3:]
    outside.presumed = True
    assert statements(prover.attempt(root(a), anything)) == {"low"}
    assert statements(prover.attempt(root(b), anything)) == {"outside"}


def test_only_relevant_lemmas_are_asked_about(prover, goal):
    seen = []
    text = AXIOMS + "lemma far (l : list int) : length l >= 0\nlemma near (x : int) : f x < 10\nlemma it : f 1 < 11"
    prover.attempt(goal(text), lambda declaration: seen.append(declaration.name) or True)
    assert set(seen) == {"near"}


def test_facts_used_and_hidden(prover, checked):
    checker = checked(
        """param (e : real | e > 0)
        let it (x :: real | x<1> > 1) (y :: real | y<1> > 5) (z :: real | z<1> = x<1>) : {r :: real | r<1> > 1} = z + e
        """
    )
    (leaf,) = (node for _, node in checker.derivations[checker.declarations[0]].walk() if node.attempts)
    goal = leaf.goal
    assert prover.facts_used(goal, anything) == ["h1", "h3", "e"]
    for name, result in {"h1": "unknown", "h2": "proved", "e": "unknown"}.items():
        without = goal._replace(context=goal.context._replace(hidden=frozenset([name])))
        assert prover.attempt(without, anything, probe=True).result == result
    assert prover.facts_used(without, anything) is None


def test_a_let_is_unfolded_only_if_asked_or_transparent(prover, program):
    double, it = program("let double (x :: int) : {d :: int | d <> 1} = 2 * x\nlemma it : double 2 = 4").declarations
    goal = root(it)
    assert prover.attempt(goal, anything, probe=True).result == "unknown"
    unfolded = prover.attempt(goal._replace(context=goal.context._replace(unfolding=((double, 1),))), anything)
    assert (unfolded.result, unfolded.uses) == ("proved", {double})
    double.transparent = True
    assert prover.attempt(goal, anything).result == "proved"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("param (a : real | a > 0) (b : real | b < a)", False),
        ("param (a : real | a > 0) (b : real | a < b < 0)", True),
        (AXIOMS, False),
        (AXIOMS + "axiom huge (x : int) : f x > 9", True),
        ("axiom positive (n : nat) : n > 0", True),
        ("axiom natural (n : nat) : n + 1 > 0", False),
    ],
)
def test_contradictory_assumptions(prover, program, text, expected):
    assumptions = tuple(d for d in program(text).declarations if d.kind != "val")
    assert prover.contradictory(assumptions, anything) == expected


def test_each_dumped_file_stands_alone(own, goal, tmp_path):
    folder = tmp_path / "new folder"
    own(dump=folder).attempt(goal("lemma α' (l : list int | length l = 2) : l <> [] && l <> [1]"), anything)
    z3 = driver_for("z3", {}, 0).command
    answers = [subprocess.check_output([*z3, str(path)], text=True) for path in sorted(folder.iterdir())]
    assert answers == ["sat\n"] * (len(answers) - 1) + ["unsat\n"]
