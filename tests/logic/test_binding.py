"""Laws of substitution, on terms whose few names clash all the time."""

import weakref

from hypothesis import given, settings
from hypothesis import strategies as st

from hoare2.logic.binding import avoiding, canonical, fresh, names, project, rename, substitute
from hoare2.logic.sorts import INT, tuple_of
from hoare2.logic.terms import BARE, LEFT, RIGHT, Variable, _sweep, app, arm, con, fun, make, number, var

NAMES = ["x", "y", "x'", "x'2"]
SIDES = [BARE, LEFT, RIGHT]
VALUES = {Variable(name, side): 2 + 3 * index + side for index, name in enumerate(NAMES) for side in SIDES}
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)


def tuple_term(*parts):
    sort = tuple_of(*(part.sort for part in parts))
    return con(sort.constructors[0], sort, *parts)


def let(pattern, value, body):
    return make("let", (value, arm(pattern, body)), INT)


def terms(sides=SIDES):
    binders = st.builds(var, st.sampled_from(NAMES), st.just(INT))
    pairs = st.lists(binders, min_size=2, max_size=2, unique=True).map(lambda both: tuple_term(*both))
    return st.recursive(
        st.builds(var, st.sampled_from(NAMES), st.just(INT), st.sampled_from(sides)) | st.just(number(1, INT)),
        lambda term: st.one_of(
            st.builds(lambda a, b: make("-", (a, b), INT), term, term),
            st.builds(let, binders, term, term),
            st.builds(let, pairs, st.builds(tuple_term, term, term), term),
            st.builds(app, st.builds(fun, binders, term), term),
        ),
        max_leaves=10,
    )


substitutions = st.dictionaries(st.sampled_from(list(VALUES)), terms(), min_size=1, max_size=4)


def value(term, scope):
    """An evaluator with environments, so it cannot share a fault with substitution."""
    if term.op in ("var", "lit"):
        return scope[term.data] if term.op == "var" else term.data
    if term.op == "-":
        return value(term.args[0], scope) - value(term.args[1], scope)
    argument, binder = term.args if term.op == "let" else (term.args[1], term.args[0].args[0])
    pattern, body = binder.args
    parts = zip(pattern.args, argument.args, strict=True) if pattern.args else [(pattern, argument)]
    bound = {variable.data.name: value(part, scope) for variable, part in parts}
    return value(body, scope | {Variable(name, side): bound[name] for name in bound for side in SIDES})


@seeded
@given(terms(), substitutions)
def test_substitution_is_a_change_of_environment(term, values):
    changed = VALUES | {variable: value(replacement, VALUES) for variable, replacement in values.items()}
    result = substitute(term, values)
    assert value(result, VALUES) == value(term, changed)
    assert result.free == {v for old in term.free for v in (values[old].free if old in values else [old])}


@seeded
@given(terms(), substitutions)
def test_bound_names_do_not_matter(term, values):
    renamed = canonical(term)
    assert value(renamed, VALUES) == value(term, VALUES)
    assert canonical(substitute(renamed, values)) is canonical(substitute(term, values))


@seeded
@given(terms(), st.sets(st.sampled_from(NAMES)))
def test_avoiding_changes_only_bound_names(body, taken):
    binder = arm(tuple_term(var("x", INT), var("x'", INT)), body)
    moved = avoiding(binder, taken)
    assert names(moved.args[0]).isdisjoint(taken)
    assert canonical(moved) is canonical(binder)


@seeded
@given(terms())
def test_renaming_can_be_undone(term):
    name = fresh("x", names(term))
    there = rename(term, var("x", INT), name)
    assert "x" not in names(there) or name == "x"
    assert canonical(rename(there, var(name, INT), "x")) is canonical(term)


@seeded
@given(terms([BARE]), st.sampled_from([LEFT, RIGHT]), st.frozensets(st.sampled_from(NAMES)))
def test_projection_reads_a_program_in_one_run(program, side, keep):
    run = {Variable(name): VALUES[Variable(name, BARE if name in keep else side)] for name in NAMES}
    projected = project(program, side, keep)
    assert value(projected, VALUES) == value(program, run)
    assert project(projected, LEFT + RIGHT - side, keep) is projected


def test_interning_forgets_dead_terms_and_keeps_live_ones():
    def tower(name):
        term = var(name, INT)
        for _ in range(50):
            term = make("neg", (term,), INT)
        return term

    live = tower("live")
    dead = weakref.ref(tower("dead").args[0].args[0])
    assert dead() is not None
    _sweep()
    assert dead() is None
    assert tower("live") is live
