"""What the forms of a `.rlc` program mean."""

from pathlib import Path

import pytest

from hoare2.syntax.diagnostics import InputError

READINGS = (Path(__file__).parent / "programs/readings.rlc").read_text()
SAME = "{ r :: real | r<1> = r<2> }"


def test_each_outer_let_is_a_declaration(rlc):
    verdicts = rlc(READINGS)
    assert list(verdicts) == ["public", "each", "total", "again", "bill", "settle", "buy"]
    assert {verdict.status for verdict in verdicts.values()} == {"verified"}


def test_a_report_names_the_outer_parameters_that_a_proof_rests_on(rlc):
    verdicts = rlc(READINGS)
    assert (verdicts["bill"].rests_on, verdicts["buy"].rests_on) == (("noise", "rate"), ())


@pytest.mark.parametrize(
    ("old", "new", "broken"),
    [
        ("noise rate reading", "noise (2.0 *. rate) reading", "each"),
        ("Cons first others", "Cons reading others", "each"),
        ("reading +. total rest", "reading +. reading +. total rest", "total"),
        ("munit (Cons y ys)", "mlet z = draw in munit (Cons y (Cons z ys))", "again"),
        ("<=. 1.0 })", "<=. 2.0 })", "bill"),
        ("0.0 <=. drift s<1> s<2> }", "0.0 <. drift s<1> s<2> }", "bill"),
        ("settle (x : real)", "settle (x :: real)", "settle"),
        ("worth -. price", "worth -. offer", "buy"),
    ],
)
def test_a_broken_program_is_rejected(unverified, old, new, broken):
    assert READINGS.count(old) == 1
    statuses = unverified(READINGS.replace(old, new))
    assert [name for name, status in statuses.items() if status != "blocked"] == [broken]


@pytest.mark.parametrize(
    ("assertion", "true"),
    [
        ("0 = 1 /\\ 0 = 0 \\/ 0 = 0", False),
        ("(0 = 1 /\\ 0 = 0) \\/ 0 = 0", True),
        ("0 = 1 /\\ 0 = 0 => 0 = 0", False),
        ("0 = 0 \\/ 0 = 0 => 0 = 1", True),
        ("0 = 1 => 0 = 0 => 0 = 1", True),
        ("1.0 +. 2.0 *. 3.0 = 7.0 /\\ 8.0 -. 2.0 -. 1.0 = 5.0 /\\ 8.0 /. 2.0 *. 2.0 = 8.0", True),
        ("1 + 2 * 3 = 9", False),
        ("not $ not $ 1 < 2", True),
        ("(fun (x : int) -> x + 1) @ 2 * 3 = 9", True),
        ("(+) 1 2 = 3 /\\ (*) 2 3 = 6 /\\ ( * ) 2 @ 3 = 6", True),
        ("Tuple2 1 () = (1, Tuple0)", True),
        ("all (fun (x : real) -> x *. x >=. 0.0)", True),
        ("all (fun (x : int) -> x >= 0)", False),
        ("all (fun (x : { x : int | x > 1 }) (y : int) -> x + y > y)", True),
        ("all (fun (x :: int) -> x<1> = x<2>)", False),
        ("let x : int = 2 in match (x, 3) with [prop] | (a, b) -> a < b", True),
    ],
)
def test_assertions(unverified, assertion, true):
    assert unverified(f"open int.Int in let c : {{ u : () | {assertion} }} = () in c") == (
        {} if true else {"c": "failed"}
    )


def test_a_plain_binder_of_a_computation_relates_two(unverified):
    program = f"""
    let pass (m : M[1.0] {SAME}) : M[1.0] {SAME} = m in
    let caller (m :: M[1.0] {SAME}) : M[1.0] {SAME} = pass m in
    let finish (c : C real) : C real = c in
    let other (c :: C real) : C real = let d : C real = c in finish d in
    let free (m : M[1.0] {SAME}) : M {SAME} = m in
    fun (m : M[1.0] {SAME}) -> let outer : M {SAME} = m in ()"""
    assert set(unverified(program)) == {"free", "outer"}


def test_a_let_def_takes_any_arguments_and_shows_its_body(unverified):
    program = f"""
    let def twice (x : real) : real = let y : real = x in y +. y in
    let def more (x : real) : {{ r : real | r >. x }} = x +. 1.0 in
    let def copy (x : real) : {SAME} = x in
    let hidden (x : real) : {{ r : real | r >=. x }} = x in
    let good (s :: real) : {{ r :: real | r<2> = 2.0 *. s<2> +. 1.0 }} = more (twice (copy s)) in
    let leak (s :: real) : {SAME} = copy s in
    let opaque : {{ r : real | r = 1.0 }} = hidden 1.0 in
    let def untrue (x : real) : {{ r : real | r >. x }} = x in ()"""
    assert unverified(program) == dict.fromkeys(("leak", "opaque", "untrue"), "failed")


def test_trust_is_proved_if_it_can_be_and_otherwise_admitted(unverified):
    program = f"""
    trust (easy) two : {{ r : real | r >. 1.0 }} = 2.0 in
    trust (hard) shown (s :: real) : {SAME} = s in
    let inner (s : real) : {SAME} = trust (t) x :: {SAME} = s in x in
    let leaning (s :: real) : {SAME} = trust (t) x :: {SAME} = s in x in
    let beyond (s :: real) (z :: real) : {SAME} = trust (t) x :: {SAME} = s in x +. z in ()"""
    assert unverified(program) == {"shown": "admitted", "leaning": "admitted", "beyond": "failed"}


def test_have_in_the_outer_chain_is_a_lemma(unverified):
    program = "fun (x : { x : real | x >. 1.0 }) ->\nhave : { x *. x >. x } in\nhave : { x >. 2.0 } in ()"
    assert unverified(program) == {"have_3": "failed"}


def test_a_wrong_annotation_is_not_passed_over(unverified):
    program = """
    let arms (p : (real * real)) : real = match p with [{ r : real | r >. 0.0 }] | (a, b) -> a in
    let unused (x : real) : real = let f (y : real) : { r : real | r >. y } = y in x in ()"""
    assert unverified(program) == {"arms": "failed", "unused": "failed"}


def test_later_names_hide_earlier_ones(rlc):
    verdicts = rlc("""open metric.Series in
    let x : { x : real | x = gap 3.0 2.0 } = 1.0 in
    let def gap (x : real) : real = x +. 1.0 in
    let x : { y : real | y = 2.0 } = gap x in
    open metric.Series in open int.Int in
    let length (if : real) (fst : real) : { r : real | r = if +. x +. 1.0 } = let if : real = if +. x in gap if in
    let def (@@) (a : int) (b : int) : int = a - b in
    let type : { r : int | r = 1 } = 3 @@ 2 in ()""")
    assert list(verdicts) == ["x", "gap", "x'", "length", "op", "type'"]
    assert {verdict.status for verdict in verdicts.values()} == {"verified"}


def test_a_local_function_may_be_recursive(unverified):
    program = """open list.List in
    let outer (floor : real) (step : { s : real | s >=. floor }) (l : list real) : { r : real | r >=. floor } =
      let rec climb (l : list real) { struct l } : { r : real | r >=. step } =
        match l with [{ r : real | r >=. step }] | Nil -> %s | Cons x rest -> climb rest +. 1.0 in
      let step : real = 0.0 in
      climb l in outer"""
    assert unverified(program % "step") == {}
    assert unverified(program % "floor") == {"climb": "failed", "outer": "blocked"}


def test_a_local_recursion_does_not_make_a_secret_public(unverified):
    program = f"""open list.List in
    let outer (s %s real) (l : list real) : {SAME} =
      let rec last (l : list real) : {SAME} = match l with [{SAME}] | Nil -> s | Cons x rest -> last rest in
      last l in outer"""
    assert unverified(program % ":") == {}
    assert unverified(program % "::") == {"last": "failed", "outer": "blocked"}


def test_a_predicate_may_be_local_and_may_speak_of_both_runs(unverified):
    program = """fun (s :: { s :: real | s<1> <. s<2> }) ->
    let def between (x : real) : prop = s<1> <. x /\\ x <. s<2> in
    let middle : { u : () | between ((s<1> +. s<2>) /. 2.0) } = () in
    let edge : { u : () | between s<1> } = () in
    let local (x : real) : real =
      let def least (y : real) : prop = all (fun (z : real) -> x <=. z => y <=. z) in
      let x : { r : real | least r } = x %s 1.0 in x in ()"""
    assert unverified(program % "-.") == {"edge": "failed"}
    assert unverified(program % "+.") == {"edge": "failed", "local": "failed"}


def test_type_variables(unverified):
    program = """fun (pick : Pi (a : 'a) (b : 'a). { r : 'a | r = a }) ->
    let swap (p : ('a * 'b)) : ('b * 'a) = match p with [('b * 'a)] | (a, b) -> (b, a) in
    let one : { r : (int * bool) | r = (1, True) } = (pick 1 2, pick True False) in swap one"""
    assert unverified(program) == {}


@pytest.mark.parametrize(
    ("program", "place", "message"),
    [
        ("let x : real = 1.0 in y", "y", "`y` is not declared"),
        ("let count : int = 1 in cuont", "cuont", "did you mean count"),
        ("1 + 2", "+", "comes with the theory `int.Int`"),
        ("let x : reel = 1.0 in x", "reel", "did you mean real"),
        ("open list.List in let x : real list = Nil in x", "list", "name comes first"),
        ("let x : real = 1.0", "", "expected `in`"),
        ("let x = 1.0 in x", "=", "expected `:`"),
        ("let x : real = -. 1.0 in x", "-.", "a negative number is written"),
        ("match True with | True -> 1", "|", "gives the type of its arms"),
        ("match True with [int] | True -> 1", "match True with [int] | True -> 1", "does not cover"),
        ("open list.List in match Nil with [int] | Cons x -> 1", "Cons x", "`Cons` takes 2 arguments"),
        ("let f (x : bool) : real = x 1.0 in f", "x", "`x` has type `bool`"),
        ("let f (x :: real) : real = x<1> in f", "x<1>", "projection"),
        ("let rec f (x : int) { struct y } : int = 0 in f", "y", "must name a parameter"),
        ("let rec f : int = 0 in f", "f", "needs a parameter"),
        ("let rec f (u : ()) : () = f () in f", "f ()", "took apart, or take every argument"),
        ('import "int" "Int" in 1', '"', "open file.Theory in"),
        (
            "let f (p : (int * int)) : int = match p with [int] | (a, b) -> let rec g (x : int) : int = a in 0 in f",
            "a",
            "let a :: T = a in",
        ),
        ("let rec f (x : int) : C int = let rec g (y : int) : C int = f y in g x in f", "f", "function around it"),
        ("(* (* *) 1", "(*", "never closed"),
    ],
)
def test_bad_programs_are_refused_in_place(rlc, program, place, message):
    with pytest.raises(InputError) as refusal:
        rlc(program)
    assert (refusal.value.span.text, message in refusal.value.message) == (place, True), refusal.value.message
