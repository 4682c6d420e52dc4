"""False claims that the authors' checker accepts. Each stands beside the nearest true one."""

import pytest

from hoare2.syntax.diagnostics import InputError

SAME = "{ r :: real | r<1> = r<2> }"
NOISE = f"""open metric.Series in
fun (lap : Pi (e : real) (x :: real). M[e *. gap x<1> x<2>] {SAME}) ->
"""
CLOSE = "(s :: { s :: real | gap s<1> s<2> = 1.0 })"


def rejected(statuses):
    return {name for name, status in statuses.items() if status in ("failed", "unknown")}


def test_a_secret_does_not_pass_through_a_plain_binder(unverified):
    program = f"""
    let copy (x : real) : {SAME} = x in
    let good (s : real) : {SAME} = copy s in
    let leak (s :: real) : {SAME} = copy s in
    let applied (s :: real) : {SAME} = (fun (x : real) -> x) s in ()"""
    assert unverified(program) == {"leak": "failed", "applied": "failed"}


@pytest.mark.parametrize("result", [SAME, "real"])
def test_a_secret_does_not_pass_through_a_plain_let(unverified, result):
    program = f"""
    let good (s : real) : {result} = let x : real = s in x in
    let leak (s :: real) : {result} = let x : real = s in x in ()"""
    assert unverified(program) == {"leak": "failed"}


def test_nor_through_a_plain_let_of_the_outer_chain(unverified):
    program = f"""fun (s :: real) ->
    let kept :: real = s in let plain : real = s in let shown :: {SAME} = plain in
    let def named : real = s in let leak :: {SAME} = named in ()"""
    assert unverified(program) == {"plain": "failed", "shown": "blocked", "leak": "failed"}


def test_nor_through_the_result_of_the_program(unverified):
    assert unverified(f"let f (x :: {SAME}) : real = x in fun (s :: real) -> f s") == {"main": "failed"}
    program = NOISE + f"fun (s :: real) (f : Pi (x :: {SAME}). real) -> mlet y = lap 1.0 s in munit (f %s)"
    assert unverified(program % "y") == {}
    assert unverified(program % "s") == {"main": "failed"}


def test_a_negative_rate_does_not_pay_for_a_later_draw(unverified):
    program = f"""{NOISE}
    let good {CLOSE} : M[2.0] {SAME} = mlet a = lap 1.0 s in lap 1.0 s in
    let refund {CLOSE} : M[0.0] {SAME} = mlet a = lap (0.0 -. 1.0) s in lap 1.0 s in
    let later {CLOSE} : M[0.0] {SAME} = mlet a = lap 1.0 s in mlet b = lap (0.0 -. 1.0) s in munit a in ()"""
    assert rejected(unverified(program)) == {"refund", "later"}


@pytest.mark.parametrize("promise", ["{ u :: real | 0 = 1 }", "real"])
def test_an_annotation_does_not_erase_a_delta_of_one(unverified, promise):
    program = f"""fun (anything : M[0.0, 1.0] {promise}) ->
    let good (s : real) : M[0.0, 1.0] {SAME} = mlet u = anything in [M[0.0, 1.0] {SAME}] munit s in
    let erased (s :: real) : M {SAME} = mlet u = anything in [M {SAME}] munit s in ()"""
    assert rejected(unverified(program)) == {"erased"}


def test_a_nested_call_must_be_structural_too(rlc, unverified):
    program = """open metric.Count in
    let rec f (n : nat) (k : nat) { struct n } : nat =
      match n with [nat] | None_left -> k | One_more m -> f m (f %s k) in f"""
    assert unverified(program % "m") == {}
    with pytest.raises(InputError, match="may not terminate") as refusal:
        rlc(program % "n")
    assert refusal.value.span.text == "f n k"


def test_a_recursive_function_does_not_prove_its_own_type(unverified):
    program = """open int.Int in open list.List in
    let rec f (l : list int) { struct l } : { r : int | %s } =
      match l with [{ r : int | %s }] | Nil -> 0 | Cons x rest -> f rest in f"""
    assert unverified(program % ("r = 0", "r = 0")) == {}
    assert unverified(program % ("0 = 1", "0 = 1")) == {"f": "failed"}
    assert unverified(program % ("r = 1", "r = 1")) == {"f": "failed"}


@pytest.mark.parametrize("place", ["%s f", "let g (z : int) : int = %s z in g"])
def test_a_loop_has_no_refined_computation_type(rlc, unverified, place):
    assert unverified(place % "let rec f (x : int) : C { c : int | 0 = 1 } = f x in") == {}
    with pytest.raises(InputError, match="may not terminate"):
        rlc(place % "let rec f (x : int) : { c : C int | 0 = 1 } = f x in")


def test_a_small_literal_is_not_zero(unverified):
    program = """
    let good : { x : real | x *. 10000.0 = 4.0 /\\ 0.1 +. 0.2 = 0.3 } = 0.0004 in
    let zero : { x : real | 0.0004 = 0.0 } = 1.0 in ()"""
    assert unverified(program) == {"zero": "failed"}


@pytest.mark.parametrize(
    "assumed",
    [
        "Pi (m :: M { x :: real | x<1> >. x<2> }). { u :: real | u<1> >. u<2> }",
        "Pi (m : M { x :: real | x<1> >. x<2> }). { u :: real | u<1> >. u<2> }",
        "Pi (m :: M { x :: real | 0 = 1 }). { u :: real | 0 = 1 }",
    ],
)
def test_an_argument_in_m_keeps_its_refinement(unverified, assumed):
    program = f"""fun (mean : {assumed}) (m :: M real) ->
    let absurd : {{ x : int | 0 = 1 }} = 0 in
    let prompted : {{ x : int | mean m<1> >. mean m<1> }} = 0 in ()"""
    assert rejected(unverified(program)) == {"absurd", "prompted"}
