"""What a `.rlc` program writes is checked or refused, wherever the translation moves it."""

import pytest

from hoare2.readers import load
from hoare2.syntax.diagnostics import InputError

SAME = "{ r :: int | r<1> = r<2> }"
POSITIVE = "{ v : int | v > 0 }"


@pytest.fixture
def rejected(unverified):
    return lambda text: {name for name, status in unverified(f"open int.Int in {text}").items() if status != "blocked"}


@pytest.mark.parametrize(
    "local",
    [
        "let g (u : int) : int = s in",
        "let def g (u : int) : int = s in",
        "let g : Pi (u : int). int = fun (u : int) -> s in",
        "let h (u : int) : int = s in let g (u : int) : int = h u in",
        "let rec h (u : int) : int = s in let g (u : int) : int = h u in",
        "let def k : int = s in let g (u : int) : int = k in",
        "match (s, 0) with [int] | (a, b) -> let g (u : int) : int = a in",
    ],
)
@pytest.mark.parametrize(
    "around", ["let outer (s :: int) : int = %s in outer", "fun (s :: int) -> have : {0 = 0} in (%s) + 0"]
)
def test_a_local_function_that_holds_a_secret_is_not_captured_as_public(rejected, local, around):
    assert rejected(around % f"{local} let rec leak (u : int) : {SAME} = g u in leak 0") == {"leak"}


def test_nor_is_one_that_reaches_a_secret_through_a_declaration(rejected):
    program = f"""fun (s %s int) -> let h (u : int) : int = s in
    let outer (t : int) : int = let g (u : int) : int = h t in let rec f (u : int) : {SAME} = g u in f 0 in outer"""
    assert (rejected(program % ":"), rejected(program % "::")) == (set(), {"f"})


def test_a_plain_let_of_a_let_def_is_not_captured_as_public(rejected):
    program = f"let def outer (s %s int) : int = let k : int = s in let rec f (u : int) : {SAME} = k in 0 in outer"
    assert (rejected(program % ":"), rejected(program % "::")) == (set(), {"f"})


def test_a_value_that_is_proved_equal_is_captured_as_public(rejected):
    program = f"""let outer (s :: int) : {SAME} =
      let k : int = s - s in let g (u : int) : int = u + k in let rec f (u : int) : {SAME} = g u in f 0 in outer"""
    assert rejected(program) == set()


@pytest.mark.parametrize("use", ["x", "g u"])
@pytest.mark.parametrize("binding", ["(fun (x : int) -> munit %s) s", "mbind (munit s) (fun (x : int) -> munit %s)"])
def test_the_plain_binder_of_a_fun_is_proved_equal_where_a_capture_relies_on_it(rejected, binding, use):
    inner = f"(let g (u : int) : int = x in let rec f (u : int) : RESULT = {use} in 0)"
    program = f"let outer (s MODE int) : M int = {binding % inner} in outer"
    assert rejected(program.replace("MODE", ":").replace("RESULT", SAME)) == set()
    assert rejected(program.replace("MODE", "::").replace("RESULT", "int")) == set()
    assert rejected(program.replace("MODE", "::").replace("RESULT", SAME)) == {"outer"}


def test_a_local_function_knows_the_declaration_around_it(tmp_path):
    local = "let rec %s (u : int) : int = %s in "
    inner = local % ("a", "0") + local % ("b", local % ("c", "0") + "0")
    (tmp_path / "a.rlc").write_text(f"let outer : int = {inner} 0 in munit ({local % ('d', '0')} 0)")
    around = {d.name: d.within and d.within.name for d in load(str(tmp_path / "a.rlc")).declarations}
    assert around == {"a": "outer", "c": "b", "b": "outer", "outer": None, "d": "main", "main": None}


@pytest.mark.parametrize(
    ("local", "statuses"),
    [
        ("let rec f (u : int) : %s = g in", {"f": "blocked"}),
        ("let rec e (u : int) : int = let rec f (u : int) : %s = g in 0 in", {"e": "blocked", "f": "blocked"}),
    ],
)
def test_a_local_function_is_blocked_with_the_declaration_around_it(unverified, local, statuses):
    program = f"open int.Int in let outer : int = let g : {POSITIVE} = VALUE in {local % POSITIVE} 0 in outer"
    assert unverified(program.replace("VALUE", "1")) == {}
    assert unverified(program.replace("VALUE", "0")) == {**statuses, "outer": "failed"}


def test_the_types_of_a_recursive_function_name_the_earlier_one(rejected):
    program = "let def f (x : int) : int = x + 1 in let rec f (x : int) : { r : int | r = f x } = x + %d in f"
    assert (rejected(program % 1), rejected(program % 2)) == (set(), {"f'"})
    assert rejected(f"let rec f (f : {POSITIVE}) : {POSITIVE} = f in f") == set()


@pytest.mark.parametrize(
    "prop",
    [
        "let agree (x %s int) : prop = f<1> x<1> = f<2> x<2> in",
        "let def agree (x %s int) : prop = f<1> x<1> = f<2> x<2> in",
        "let agree : Pi (x %s int). prop = fun (x %s int) -> f<1> x<1> = f<2> x<2> in",
    ],
)
@pytest.mark.parametrize("every", ["all agree", "all $ agree"])
def test_a_prop_keeps_the_modes_of_its_binders(rejected, prop, every):
    program = f"""fun (f :: Pi (x : int). int) -> {prop}
    let public (h : {{ u : () | {every} }}) (s : int) : {SAME} = f s in
    let secret (h : {{ u : () | {every} }}) (s :: int) : {SAME} = f s in ()"""
    assert (rejected(program.replace("%s", ":")), rejected(program.replace("%s", "::"))) == ({"secret"}, set())


@pytest.mark.parametrize(
    "prop",
    [
        f"let p (x : {POSITIVE}) : prop = x >= 1 in",
        f"let def p (x : {POSITIVE}) : bool = x >= 1 in",
        f"let p : Pi (x : {POSITIVE}). prop = fun (x : int) -> x >= 1 in",
        f"let q (x : int) : prop = x >= 1 in let p : Pi (y : {POSITIVE}). prop = q in",
        "let p : Pi (x : int). prop = fun (x : real) -> x <=. 0.0 \\/ x >=. 1.0 in",
    ],
)
@pytest.mark.parametrize("every", ["all p", "all $ p"])
def test_all_ranges_over_the_written_type(rejected, prop, every):
    program = f"""{prop} let good : {{ u : () | {every} }} = () in
    let absurd (h : {{ u : () | {every} }}) : {{ u : () | 0 = 1 }} = () in ()"""
    assert rejected(program) == {"absurd"}


def test_all_ranges_over_the_written_type_of_a_parameter(rejected):
    program = f"let f (p : Pi (x : {POSITIVE}). prop) (h : {{ u : () | all p }}) : {{ u : () | p %s }} = () in f"
    assert (rejected(program % "1"), rejected(program % "0")) == (set(), {"f"})


@pytest.mark.parametrize("bind", ["mbind m (%s)", "mbind m $ (%s)"])
def test_the_binder_of_mbind_is_checked(rejected, bind):
    program = f"let f (m : M {POSITIVE}) : M int = {bind % 'fun (x : { v : int | v > %d }) -> munit x'} in f"
    assert (rejected(program % 0), rejected(program % 1)) == (set(), {"f"})


def test_a_polymorphic_assumption_is_not_taken_at_nat(rejected):
    assert rejected("fun (any : 'a) -> let f : { r : int | r >= 0 } = any in f") == {"f"}


@pytest.mark.parametrize(
    ("program", "place", "message"),
    [
        ("let f (m : M int) : M int = mbind m (fun (x : bool) -> munit 0) in f", "(x : bool)", "`bool`"),
        (
            "let f : int = let p : prop = have : { 0 = 1 } in True in 0 in f",
            "have : { 0 = 1 } in True",
            "never checked",
        ),
        (f"let f : int = let p : prop = let k : {POSITIVE} = 0 in True in 0 in f", "0", "never checked"),
        (f"let p : Pi (x : int). prop = fun (x : {POSITIVE}) -> True in 0", f"fun (x : {POSITIVE}) -> True", "never"),
        ("let f : int = let p : prop = 3 in p + 1 in f", "3", "`bool` is expected"),
        (f"let p (k : int) (x : {POSITIVE}) : prop = x > k in have : {{ all (p 0) }} in 0", "p 0", "refined parameter"),
        ("match (True, 1) with [bool] | (False, n) -> False", "False", "patterns do not nest"),
    ],
)
def test_what_cannot_be_checked_is_refused(rlc, program, place, message):
    with pytest.raises(InputError) as refusal:
        rlc(f"open int.Int in {program}")
    assert (refusal.value.span.text, message in refusal.value.message) == (place, True), refusal.value.message
