from contextlib import closing
from itertools import chain

import pytest

from hoare2.encoding.problem import Problem
from hoare2.encoding.queries import cheap_queries, costly_queries, split_queries
from hoare2.kernel.recursion import root
from hoare2.readers import load
from hoare2.solvers import Request, Solvers
from hoare2.threads import deeply


@pytest.fixture(scope="session")
def pool():
    with closing(Solvers(timeout=60, commands={})) as solvers:
        yield solvers


@pytest.fixture
def lemmas(tmp_path):
    """The obligation of each lemma in a text."""

    def read(text):
        path = tmp_path / "lemmas.h2"
        path.write_text(text, encoding="utf-8")
        program = deeply(lambda: load(str(path)))
        return {d.name: root(d) for d in program.declarations if d.kind == "lemma"}

    return read


@pytest.fixture
def provable(lemmas, pool):
    """Whether any query proves the last lemma. No counterexample is sought, as one would hide a wrong query."""

    def check(text, usable=lambda declaration: declaration.kind != "lemma", solver="z3", costly=True):
        problem = Problem(list(lemmas(text).values())[-1], usable)

        def unsat(query):
            answer = pool.ask(solver, Request(query.spelled(datatypes=solver != "yices")))
            assert answer.result != "error", answer.reason
            return answer.result == "unsat"

        queries = chain(cheap_queries(problem), costly_queries(problem) if costly else ())
        return any(all(map(unsat, group)) for group in split_queries(problem)) or any(map(unsat, queries))

    return check
