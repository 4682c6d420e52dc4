"""Why3's logic language, our part of its library, and what a proof is said to rest on."""

import pytest

from hoare2.readers import load
from hoare2.syntax.diagnostics import InputError


def claiming(assertion, *theories):
    return "".join(f"open {theory} in " for theory in theories) + f"let c : {{ u : () | {assertion} }} = () in c"


@pytest.mark.parametrize(
    ("formula", "true"),
    [
        ("false /\\ true \\/ true", True),
        ("true \\/ true -> false", False),
        ("false && true || true <-> not false", True),
        ("not 1 = 2 /\\ 1 <> 2", True),
        ("1 <= 2 < 3", True),
        ("1 <= 3 < 2", False),
        ("- 2 + 3 = 1 /\\ -. 2.5e1 +. 25.0 = 0.0 /\\ 7 - 2 - 1 = 4", True),
        ("forall x y : int, z : real [x + y]. x + y = y + x /\\ z <=. z", True),
        ("forall x : int. x > 0", False),
        ("forall x. x > 0 -> x >= 1", True),
        ("forall x. x >. 0.0 -> x >=. 1.0", False),
        ("exists x : int. x + 1 = 3", True),
        ("forall l. l = Cons True Nil -> l <> Nil", True),
        ("let a, b = (1, 2) in (if a < b then b else a) = 2", True),
        ("match Cons (1, 2) Nil with Cons (_, b) Nil -> b = 2 | _ -> false end", True),
        ("(\\ x : int. x + 1) 1 = (fun (x y : int) -> x * y) 1 2", True),
        ("(Nil : list int) = List.Nil /\\ (+) 1 1 = 2", True),
        ("1 = 2 <-> 1 = 3 <-> 1 = 1", False),
        ("1 = 2 <-> 1 = 3 <-> 1 = 4", True),
        ("1 = 2 <-> (1 = 3 <-> 1 = 1)", True),
        ("false -> true <-> false <-> true", True),
        ("false <-> (true -> false)", True),
        ("1_000 = 1000 /\\ 0x1_0 = 16 /\\ 0XfF = 255 /\\ 0o17 = 15 /\\ 0b101 = 5 /\\ 010 = 10", True),
        ("0x1e1 = 481 /\\ 1. = 1.0 /\\ .5 = 0.5 /\\ 2.e1 = 20.0 /\\ 0x1.8p1 = 3.0 /\\ 0x1p-2 = 0x.4", True),
        ("1 (* (*) is a product *) = 2 (* (*) *)", False),
        ("let x = 1 in (let x = 2 in x, x) = (2, 1)", False),
        ("(if true then 1, 2 else 3, 4) = (1, 2)", True),
        ("match 1 = 2 with true -> true | false -> false end", False),
    ],
)
def test_formulas(unverified, formula, true):
    theory = f"theory T use import int.Int use real.RealInfix use list.List predicate p = {formula} end"
    assert set(unverified(claiming("p", "own.T"), own=theory)) == (set() if true else {"c"})


@pytest.mark.parametrize(
    ("theories", "true", "false"),
    [
        (
            "int.ComputerDivision",
            "div (0 - 7) 2 = 0 - 3 /\\ mod (0 - 7) 2 = 0 - 1 /\\ div 7 (0 - 2) = 0 - 3",
            "mod 7 2 = 0",
        ),
        ("int.EuclideanDivision", "div (0 - 7) 2 = 0 - 4 /\\ mod (0 - 7) 2 = 1", "div (0 - 7) 2 = 0 - 3"),
        ("int.Power", "power 2 3 = 8", "power 2 0 = 0"),
        ("int.Abs int.MinMax", "abs (0 - 2) = max 1 2 /\\ min 1 2 = one", "abs 1 = zero"),
        ("real.PowerInt real.FromInt", "power 0.5 2 = inv (from_int 4)", "from_int (0 - 1) = 0.0"),
        ("real.ExpLog", "log (exp 2.0) = 2.0 /\\ exp 0.0 = 1.0", "exp 1.0 <. 0.0"),
        ("real.Square", "sqrt 2.0 *. sqrt 2.0 = 2.0 /\\ sqr 3.0 = 9.0", "sqr 3.0 = 6.0"),
        ("real.PowerReal", "pow 2.0 1.0 = 2.0", "pow (0.0 -. 1.0) 1.0 >. 0.0"),
        ("bool.Bool", "andb True (notb False) = xorb (orb False False) (implb False False)", "ite True 1 2 = 2"),
        ("list.Length list.Append", "length (Cons 1 Nil ++ Cons 2 Nil) = 2", "length (Cons 1 Nil) - 2 = 0"),
        ("list.Mem", "mem 2 (Cons 1 (Cons 2 Nil))", "mem 3 (Cons 1 Nil)"),
        ("list.NthNoOpt", "nth 1 (Cons 4 (Cons 5 Nil)) = 5", "nth (0 - 1) (Cons 4 Nil) = 4"),
        ("list.HdTlNoOpt", "hd (tl (Cons 4 (Cons 5 Nil))) = 5", "tl (tl (Cons 4 Nil)) = Nil"),
        ("list.Permut", "permut (Cons 1 (Cons 2 Nil)) (Cons 2 (Cons 1 Nil))", "permut (Cons 1 Nil) (Cons 2 Nil)"),
        ("map.Map", "all (fun (m : map (int) int) -> get (set m 1 2) 1 = 2)", "get (fun (x : int) -> x) 1 = 2"),
        ("option.Option", "not (Some 1 = None)", "Some 1 = Some 2"),
    ],
)
def test_the_library(unverified, theories, true, false):
    opened = claiming(true, "int.Int", "list.List", *theories.split()).removesuffix("c")
    assert set(unverified(f"{opened} let wrong : {{ u : () | {false} }} = () in c")) == {"wrong"}


def test_a_prefix_operator_binds_tighter_than_an_application(unverified):
    theory = """theory T use int.Int function (!) (x : 'a) : 'a = x function (?_) (x : int) : int = x + 1
      function twice (x : int) : int = 2 * x predicate p = twice ? !2 = 6 end"""
    assert unverified(claiming("p", "own.T"), own=theory) == {}


@pytest.mark.parametrize(
    ("assertion", "true"),
    [
        ("nth 3 (Cons 4 Nil) = nth 2 Nil", True),
        ("nth 1 (Cons 4 Nil) = nth 2 (Cons 4 Nil)", False),
        ("nth (0 - 1) (Cons 4 Nil) = nth (0 - 1) (Cons 5 Nil)", False),
        ("nth (0 - 1) (Cons 4 Nil) = nth (0 - 2) Nil", False),
        ("hd Nil + 0 = nth 0 Nil", False),
        ("hd Nil = tl (tl (Cons 1 Nil))", False),
    ],
)
def test_outside_a_list_each_argument_has_a_value_of_its_own(unverified, assertion, true):
    program = claiming(assertion, "int.Int", "list.List", "list.NthNoOpt", "list.HdTlNoOpt")
    assert set(unverified(program)) == (set() if true else {"c"})


@pytest.mark.parametrize(
    "false",
    ["everywhere ((<=) 0)", "everywhere signed", "least (<=) 0", "constant_ (min 0)", "everywhere (at_least 0)"],
)
def test_a_type_variable_stands_for_all_the_integers(rlc, unverified, false):
    theory = """theory T use int.Int
      predicate everywhere (p : 'a -> bool) = forall x : 'a. p x
      predicate constant_ (f : 'a -> 'b) = forall x y : 'a. f x = f y
      predicate least (below : 'a -> 'a -> bool) (a : 'a) = forall x : 'a. below a x
      predicate at_least (a b : int) = a <= b
      constant signed : int -> bool = fun x -> x >= 0 end"""
    assert set(unverified(claiming(false, "int.Int", "int.MinMax", "own.T"), own=theory)) == {"c"}
    with pytest.raises(InputError, match="nothing settles"):
        rlc(claiming("everywhere ((=) 0)", "own.T"), own=theory)


@pytest.mark.parametrize(
    ("assertion", "true"),
    [
        ("any >= 0", False),
        ("hd Nil >= 0", False),
        ("whole >= 0", False),
        ("same any >= 0", False),
        ("any >=. 0.0", False),
        ("not (any +. any = 1.0)", False),
        ("not (fraction = 0.5)", False),
        ("whole = any /\\ fraction = any", True),
        ("any > 0 => any >= 1", True),
    ],
)
def test_a_polymorphic_value_is_the_kind_of_number_that_its_place_asks_for(unverified, assertion, true):
    theory = """theory T constant any : 'a function same (x : 'a) : 'a = x
      constant whole : int = any constant fraction : real = any end"""
    program = claiming(assertion, "int.Int", "list.List", "list.HdTlNoOpt", "own.T")
    assert set(unverified(program, own=theory)) == (set() if true else {"c"})


def test_a_number_of_no_settled_kind_is_refused(rlc):
    with pytest.raises(InputError, match="whether this is an `int` or a `real`"):
        rlc(claiming("any *. any >=. any", "own.T"), own="theory T constant any : 'a end")


LEMMAS = """theory T
  use int.Int use list.List
  type token
  function size (l : list int) : int = match l with Nil -> 0 | Cons _ r -> size r + 1 end
  function double (l : list int) : int = match l with Nil -> 0 | Cons _ r -> 2 * 1 + double r end
  function cost token : int
  function price token : int
  function tax token : int
  lemma provable : forall l : list int. double l = 2 * size l
  lemma unprovable : forall t : token. cost t > 0
  axiom dearer : forall t : token. price t > tax t
  axiom taxed : forall t : token. tax t > 0
  goal no_fact : forall t : token. cost t > 5
end"""


@pytest.mark.parametrize(
    ("assertion", "status", "rests_on"),
    [
        ("all (fun (l : list int) -> double l >= size l)", "verified", ()),
        ("all (fun (t : token) -> cost t >= 0)", "verified", ("cost", "unprovable")),
        ("all (fun (t : token) -> cost t = cost t)", "verified", ("cost",)),
        ("all (fun (t : token) -> price t > 1)", "verified", ("dearer", "price", "tax", "taxed")),
        ("all (fun (t : token) -> cost t > 5)", "failed", ("cost",)),
    ],
)
def test_a_lemma_is_proved_or_else_listed(rlc, assertion, status, rests_on):
    verdicts = rlc(claiming(assertion, "int.Int", "list.List", "own.T"), own=LEMMAS)
    assert {name: verdict[:2] for name, verdict in verdicts.items()} == {"c": (status, rests_on)}


def test_only_what_a_program_needs_is_elaborated(tmp_path):
    (tmp_path / "own.why").write_text(LEMMAS)
    (tmp_path / "a.rlc").write_text(claiming("size Nil = 0", "list.List", "list.Permut", "own.T"))
    program = load(str(tmp_path / "a.rlc"))
    assert [d.name for d in program.everything if not d.prelude] == ["size", "double", "provable", "c"]


def test_a_recursion_that_may_be_negative_promises_nothing(unverified):
    theory = """theory T use int.Int use list.List
      function total (l : list int) : int = match l with Nil -> 0 | Cons x r -> x + total r end end"""
    assert unverified(claiming("total (Cons (0 - 1) Nil) < 0", "int.Int", "list.List", "own.T"), own=theory) == {}


def test_names_are_kept_apart_and_exported_on_request(rlc, unverified):
    theory = """
    theory A constant k : int = 1 type t = Leaf | Node t t predicate (<<) (a b : t) = a = Leaf /\\ b <> Leaf end
    module B use A as First constant k : int = First.k type pair 'a = ('a, First.t) end
    theory D use export A end
    theory E constant k : int = 2 end"""
    assert unverified(claiming("k = 1 /\\ Leaf << Node Leaf Leaf", "own.B", "own.D"), own=theory) == {}
    assert unverified(claiming("k = 2", "own.A", "own.E"), own=theory) == {}
    with pytest.raises(InputError, match="`Leaf` is not declared"):
        rlc(claiming("Leaf = Leaf", "own.B"), own=theory)


def test_distributions_of_a_theory_are_those_of_programs(unverified):
    theory = """theory T use rlc.Distr
      function pair (m : distr 'a) : distr ('a, 'a) = mbind m (\\ x : 'a. munit (x, x)) end"""
    program = (
        "open own.T in let f (m : M { x :: int | x<1> = x<2> }) : M { p :: (int * int) | p<1> = p<2> } = pair m in f"
    )
    assert unverified(program, own=theory) == {}


@pytest.mark.parametrize(
    ("theory", "place", "message"),
    [
        ("theory T clone list.Sorted end", "clone", "Why3's `clone` is not read"),
        ("theory T inductive p int = | A : p 0 end", "inductive", "Why3's `inductive` is not read"),
        ("theory T predicate p = true <-> true -> true end", "true <-> true -> true", "needs parentheses"),
        ("theory T let predicate p = true end", "let", "`let` declarations are not read"),
        ("theory T predicate p = q with q = true end", "with", "mutually recursive"),
        ("theory T use int.Int, list.List end", ",", "its own `use`"),
        ("theory T type t = < range 0 9 > end", "<", "range and float types"),
        ("theory T type t = { x : int } end", "{", "records"),
        ("theory T type t = A (x : int) end", ":", "named fields"),
        ("theory T predicate p = match True with True | False -> true end end", "|", "or-patterns"),
        ("theory T predicate p = match True with True as b -> b end end", "as", "`as` patterns"),
        ("theory T predicate p = match True with (b : bool) -> b end end", ":", "casts in patterns"),
        ("theory T predicate p = true : bool end", ":", "casts without parentheses"),
        ("theory T predicate p = true by true end", "by", "Why3's `by` is not read"),
        ("theory T predicate p = begin true end end", "end", "Why3's `begin` is not read"),
        ("theory T predicate p = forall m : int -> bool. m[0] end", "[", "bracket operators"),
        ("theory T predicate p = forall r : int. r.field end", ".", "record fields"),
        ("theory T predicate p [@inline] = true end", "[@", "attributes"),
        ('theory T predicate p = "a" = "b" end', '"', "Why3's strings"),
        ("theory T use set.Fset end", "set.Fset", "Why3's `set` are not built in"),
        ("theory T constant k : real = 0x1p1001 end", "0x1p1001", "the limit"),
        ("theory T use own.T end", "own.T", "cycle"),
        ("theory T use list.Lenght end", "list.Lenght", "did you mean Length"),
        ("theory T use absent.T end", "absent.T", "-L"),
        ("theory T end theory T end", "T", "already has a theory"),
        ("theory T constant p : int constant p : int end", "p", "already declares"),
        ("theory T predicate p = q end", "q", "`q` is not declared"),
        ("theory T predicate p = 1 end", "1", "`bool` is expected"),
        ("theory T predicate p = not p end", "p", "may not terminate"),
        ("theory T use int.Int predicate p = forall x. x = 0 end", "x", "type of this variable"),
        ("theory T type t = Bad (t -> int) predicate p = forall x : t. true end", "t -> int", "strictly positive"),
        ("theory T predicate p = true", "", "expected a declaration or `end`"),
    ],
)
def test_bad_theories_are_refused_in_place(rlc, theory, place, message):
    with pytest.raises(InputError) as refusal:
        rlc(claiming("p", "own.T"), own=theory)
    error = refusal.value
    assert (error.path[-7:], error.span.text, message in error.message) == ("own.why", place, True), error.message
