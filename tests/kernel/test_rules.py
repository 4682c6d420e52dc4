"""Every rule accepts something, and rejects something for the reason that is stated.

A script's steps are separated by `;`. Each acts on the last premise of the one before, or after
`0:` on its first. Leading `fun`s are entered first, unless the script starts with Abs. The rule
under test is the last step, and search finishes what it leaves. The `*_rows.py` have more rows.
"""

import graded_rows
import inductive_rows
import pytest
import written_rows

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import Typing
from hoare2.kernel.recursion import root
from hoare2.kernel.rule import RULES, Inapplicable
from hoare2.logic.sorts import INT, NAT
from hoare2.logic.terms import fun, number, var
from hoare2.readers import load
from hoare2.search.checker import Checker
from hoare2.sessions.actions import Tactics
from hoare2.sessions.arguments import typed
from hoare2.syntax.diagnostics import InputError
from hoare2.threads import deeply

LIBRARY = """
type rising = {x :: real | x<1> <= x<2>}
type count = {x :: real | abs (x<1> - x<2>) <= 1}
val positive (x :: real | x > 0) : {y :: real | y > 1}
val half (x : real) : same real
val spin (n : int) : C (same int)
val scaled (ghost k : real | k >= 0) (x :: real | abs (x<1> - x<2>) <= k) : M[k] (same real)
val opaque (x : real) : real
let next (x :: real) : {y :: real | y <> x} = x + 1
def triangle (n : nat) : nat = match n with 0 -> 0 | m + 1 -> n + triangle m
"""
AXIOM = "axiom above (x : real) : opaque x > x\n"

ACCEPTED = [
    ("Var", "let f (x :: same real) : rising = x"),
    ("Abs", "let f (x : real) : same real = x"),
    ("Abs", "let f : Pi (x : real). same real = half"),
    ("App", "let f (x :: real | x > 1) : {y :: real | y > 0} = positive x"),
    ("App", "let f (x :: count) : M[1] (same real) = scaled 1 x"),
    ("App", "let f (n :: int | n<1> = n<2>) : C (same int) = spin n"),
    ("Let", "let f (x : real) : same real = let y = half x in y + 1"),
    ("Let rising", "let f (x : real) : rising = let y = half x in y"),
    ("Let", "let f (x : real) : same real = 1 + half x"),
    ("Case", "let f (b : bool) (x y : real) : same real = if b then x else y"),
    ("Case", "let f (l : list real) : {n :: int | n = 0 <=> l = []} = match l with [] -> 0 | _ -> 1"),
    ("Pair", "let f (x : real) (y :: rising) : same real * rising = (x, y)"),
    ("Cons", "let f (x : real) (l :: list rising) : list rising = x :: l"),
    ("Cons", "let f : list rising = []"),
    ("UnitC", "let f (x : real) : C (same real) = cunit x"),
    ("BindC", "let f : C (same int) = clet n = spin 0 in cunit (n + 1)"),
    ("UnitM", "let f (x : real) : M[1, 0.5] (same real) = munit x"),
    ("BindM", "let f (x :: count) : M[2] (same real) = mlet a = lap 1 x in lap 1 (a + x)"),
    ("LetRecSN", "let rec f (l : list real) : same real = match l with [] -> 0 | x :: t -> x + f t"),
    ("LetRecSN", "let rec f (n : int) : same int decreases n = if n <= 0 then 0 else f (n - 1)"),
    ("LetRec", "let rec f (n : int) : C (same int) = if n = 0 then cunit 0 else f (n - 1)"),
    ("Def", "def f (l : list real) : {s : real | s >= 0} = match l with [] -> 0 | x :: t -> abs x + f t"),
    ("ACase", "let f (x :: rising) : rising = if x > 0 then x else 0"),
    ("ACaseLeft", "relate f (x : real) : same real = (if x > 0 then x else -x) ~ abs x"),
    ("ACaseRight", "relate f (x : real) : same real = abs x ~ (if x > 0 then x else -x)"),
    ("ALetLeft", "relate f (x : real) : same real = (let y = x + x in y) ~ 2 * x"),
    ("ALetRight", "relate f (x : real) : same real = 2 * x ~ (let y = x + x in y)"),
    ("ABindLeft", "relate f : M (same int) = (mlet c = flip in munit 0) ~ munit 0"),
    ("ABindRight", "relate f : M (same int) = munit 0 ~ (mlet c = flip in munit 0)"),
    ("ARed beta", "let f (x : real) : same real = (fun y -> y + y) x"),
    ("ARed branch", "let f (x : real) (s :: real) : same real = match (x, s) with (a, _) -> a"),
    ("ARed monad", "let f (x :: count) : M[1] (same real) = mlet y = munit x in lap 1 y"),
    ("ARed inline", "let f (x :: count) : M[1] (same real) = let m = lap 1 x in m"),
    ("ARed float", "let f (b : bool) : same int = 1 + (if b then 1 else 2)"),
    ("ARed erase", "let f (x : real) : same real = (x : same real)"),
    ("ARed unfold", "let f (x :: rising) : rising = next x"),
    ("ARedLeft", "relate f (x : real) : same real = (fun y -> y + y) x ~ 2 * x"),
    ("ARedRight", "relate f (x : real) : same real = 2 * x ~ (fun y -> y + y) x"),
    ("Sub same real", "let f (x : real) : rising = x + 1"),
    ("Sub", "let f (x : real) : rising = (x + 1 : same real)"),
    ("Refine", "let f : {g :: real -> real | forall (z : real). g z > z} = fun z -> z + 1"),
    ("Var; Sub-Refl", "let f (m :: M[1] {a :: real | a > 0}) : M[1] {b :: real | b > 0} = m"),
    ("Var; Sub-Trans M[2] (same real)", "let f (m :: M[1] (same real)) : M[3] rising = m"),
    ("Var; Sub-Left", "let f (l :: list (same real) | length l > 0) : list rising = l"),
    ("Var; Sub-Right", "let f (x :: same real) : rising = x"),
    ("Var; Sub-M", "let f (m :: M[1, 0.1] (same real)) : M[2, 0.2] rising = m"),
    ("Var; Sub-M", "let f (m : M real) : M (same real) = m"),
    ("Var; Sub-C", "let f (c :: C (same real)) : C rising = c"),
    ("Var; Sub-List", "let f (l :: list (same real)) : list rising = l"),
    ("Var; Sub-List", "let f (l : list nat) : list {n :: nat | n >= 0} = l"),
    ("Var; Sub-Pair", "let f (p :: same real * same real) : rising * rising = p"),
    ("Var; Sub-Prod", "let f (g :: rising -> same real) : same real -> rising = g"),
    ("Var; Fun-Sub", "let f (g :: real -> real | forall (z : real). g<1> z <= g<2> z) : Pi (z : real). rising = g"),
    ("Pure", "let f (x y :: rising) : real = x + y"),
    ("Pure", "let f (n :: int | n > 0) : nat = n - 1"),
    ("Absurd", "let f (x :: real | x > x) : same real = x"),
    ("Have x * x >= 0", "let f (x : real) : {y :: real | y > -1} = x * x"),
    ("Have", "let f (x : real | x > 1) : real = have x > 0 in x"),
    ("Use above x", AXIOM + "let f (x : real) : {y :: real | y > x} = opaque x"),
    ("Use", AXIOM + "let f (x : real) : {y :: real | y > x} = use above x in opaque x"),
    ("Instantiate h1 3", "let f (g : real -> real | forall (z : real). g z > z) : {y :: real | y > 3} = g 3"),
    ("Split x > 0", "let f (x : real) : {y :: real | y >= 0} = abs x"),
    ("Unfold next", "let f (x :: rising) : rising = next x"),
    ("Unfold triangle 7", "let f : {n :: int | n = 21} = triangle 6"),
    ("Hide h1", "let f (x : real | x > 0) : {y :: real | y >= 0} = x * x"),
    ("Intro", "lemma f (x : real) : x > 1 => x * x > x"),
    ("Induction n", "lemma f (n : nat) : 2 * triangle n = n * (n + 1)"),
    ("Induction a", "lemma f (a b : list real) : sum (a ++ b) = sum a + sum b"),
    ("Induction dist", "lemma f (a b : list real) : dist a b = dist b a"),
    (
        "Case",
        "let f (a : bool | a) (b :: bool) : same int = match (a, b) with (true, _) -> 0 | (_, true) -> 1 | _ -> 2",
    ),
]

# The rule applies, and an obligation with this label is not proved.
UNPROVED = [
    ("Var", "let f (x :: rising) : same real = x", "refinement"),
    ("Abs", "let f (x :: real) : same real = x", "refinement"),
    ("App", "let f (x :: real | x >= 0) : real = positive x", "refinement"),
    ("App", "let f (x :: real) : same real = half x", "refinement"),
    ("App", "let f (n :: int) : C (same int) = spin n", "n agrees"),
    ("App", "let f (x : real) : M[1] (same real) = scaled (-1) x", "ghost k"),
    ("Let same real", "let f (x :: real) : real = let y = x in 0", "refinement"),
    ("Let", "let f (x :: real) : same real = let y = x in y", "refinement"),
    ("Case", "let f (x :: rising) : rising = if x > 0 then x else 0", "both runs, one branch"),
    ("Case", "let f (l :: list real) : same int = match l with [] -> 0 | _ -> 1", "both runs, one branch"),
    ("Case", "let f (b : bool) (x :: real) : same real = if b then 0 else x", "refinement"),
    ("Pair", "let f (x : real) (y :: rising) : same real * same real = (x, y)", "refinement"),
    ("Cons", "let f (x :: real) (l :: list rising) : list rising = x :: l", "refinement"),
    ("Cons", "let f (x : real) (l :: list real) : list rising = x :: l", "length"),
    ("UnitC", "let f (x :: real) : C (same real) = cunit x", "refinement"),
    ("BindC C {n :: int | false}", "let f (s :: int) : C (same int) = clet n = spin 0 in cunit s", "refinement"),
    ("UnitM", "let f (x : real) : M[-1] (same real) = munit x", "ε budget"),
    ("UnitM", "let f (x : real) : M[0, -1] (same real) = munit x", "δ budget"),
    ("UnitM", "let f (x :: real) : M[1] (same real) = munit x", "refinement"),
    ("BindM", "let f (x :: count) : M[1] (same real) = mlet a = lap 2 x in munit a", "ε budget"),
    ("BindM", "let f (m :: M[0, 0.2] (same real)) : M[1, 0.1] (same real) = mlet a = m in munit a", "δ budget"),
    ("BindM", "let f (e : real) (m :: M[e] (same real)) : M[e] (same real) = mlet a = m in munit a", "ε budget"),
    ("BindM M (same real)", "let f (x :: count) : M (same real) = mlet a = lap 1 x in munit a", "ε budget"),
    ("LetRecSN", "let rec f (n : int) : {r :: int | false} decreases n = f (n - 1)", "termination"),
    ("LetRecSN", "let rec f (n : nat) : {r :: int | false} decreases n = f n", "termination"),
    ("LetRecSN", "let rec f (n : int | n >= 0) : int decreases n = if n = 0 then 0 else f (n - 1)", "termination"),
    ("LetRec", "let rec f (b : bool) (n :: int) : C (same int) = if b then cunit n else f b n", "refinement"),
    ("Def", "def f (l : list real) : {s : real | s >= 0} = match l with [] -> 0 | x :: t -> x + f t", "promise"),
    ("Def", "def f (n : int) : int decreases n = 1 + f (n + 1)", "termination"),
    ("ACase", "let f (b :: bool) : same int = if b then 0 else 1", "refinement"),
    ("ACaseLeft", "relate f (x : real) : same real = (if x > 0 then x else 0) ~ abs x", "refinement"),
    ("ACaseRight", "relate f (x : real) : same real = abs x ~ (if x > 0 then x else 0)", "refinement"),
    ("ALetLeft", "relate f (x : real) : same real = (let y = x * x in y) ~ 2 * x", "refinement"),
    ("ALetRight", "relate f (x : real) : same real = 2 * x ~ (let y = x * x in y)", "refinement"),
    ("ABindLeft", "relate f : M (same bool) = (mlet c = flip in munit c) ~ munit true", "refinement"),
    ("ABindRight", "relate f : M (same bool) = munit true ~ (mlet c = flip in munit c)", "refinement"),
    ("ARed beta", "let f (x : real) (y :: real) : same real = (fun x -> x) y", "refinement"),
    ("Sub same real", "let f (x :: rising) : rising = x", "refinement"),
    ("Sub rising", "let f (x :: rising) : same real = x", "refinement"),
    ("Refine", "let f : {g :: real -> real | forall (z : real). g z > z} = fun z -> z", "refinement"),
    ("Var; Sub-Trans M[1] (same real)", "let f (m :: M[2] (same real)) : M[3] rising = m", "ε budget"),
    ("Var; Sub-Trans M[4] (same real)", "let f (m :: M[2] (same real)) : M[3] rising = m", "ε budget"),
    ("Var; Sub-Left", "let f (l :: list rising | length l > 0) : list (same real) = l", "refinement"),
    ("Var; Sub-Right", "let f (x :: rising) : same real = x", "refinement"),
    ("Var; Sub-M", "let f (m :: M[2] (same real)) : M[1] (same real) = m", "ε budget"),
    ("Var; Sub-M", "let f (m :: M[0, 1] {r :: real | false}) : M (same real) = m", "δ budget"),
    ("Var; Sub-M", "let f (m :: M rising) : M (same real) = m", "refinement"),
    ("Var; Sub-M", "let f (m :: M real) : M (same real) = m", "refinement"),
    ("Var; Sub-C", "let f (c :: C rising) : C (same real) = c", "refinement"),
    ("Var; Sub-List", "let f (l :: list rising) : list (same real) = l", "refinement"),
    ("Var; Sub-List", "let f (l :: list nat) : list {n :: nat | n >= 0} = l", "length"),
    ("Var; Sub-Pair", "let f (p :: same real * rising) : same real * same real = p", "refinement"),
    ("Var; Sub-Prod", "let f (g :: same real -> same real) : rising -> rising = g", "refinement"),
    ("Var; Sub-Prod", "let f (g :: Pi (x : real). same real) : Pi (x :: real). same real = g", "refinement"),
    ("Var; Sub-Prod", "let f : Pi (n :: int). C (same int) = spin", "n agrees"),
    ("Var; Fun-Sub", "let f (g :: real -> real) : Pi (z : real). rising = g", "refinement"),
    ("Pure", "let f (x y :: rising) : rising = x - y", "refinement"),
    ("Pure", "let f (n :: int | n >= 0) : nat = n - 1", "nat"),
    ("Case", "let f (n : int) : int = if triangle n > 0 then 0 else 1", "nat"),
    ("ACase", "let f (n : int) : int = if triangle n > 0 then 0 else 1", "nat"),
    ("ACaseLeft", "relate f (n : int) : int = (if triangle n > 0 then 0 else 1) ~ 0", "nat"),
    ("ABindRight", "relate f (n : int) : M int = munit 0 ~ (mlet l = repeat n flip in munit 0)", "nat"),
    ("Absurd", "let f (x :: real | x >= x) : same real = x", "impossible"),
    ("Have x > 0", "let f (x : real) : {y :: real | y > 0} = x", "have"),
    ("Have", "let f (x : real) : real = have x > 0 in x", "have"),
    ("Assume x > 0", "let f (x : real) : {y :: real | y > 0} = x", "assumed"),
    ("Assume", "let f (x : real) : {y :: real | y > 0} = assume x > 0 in x", "assumed"),
    ("Use above x", AXIOM + "let f (x : real) : {y :: real | y > x + 1} = opaque x", "refinement"),
    ("Split x > 0", "let f (x : real) : {y :: real | y > 0} = x", "refinement"),
    ("Unfold next", "let f (x :: real) : same real = next x", "refinement"),
    ("Hide h1", "let f (x : real | x > 0) : {y :: real | y > 1} = x + 1", "refinement"),
    ("Intro", "lemma f (x : real) : x > 0 => x * x > x", "statement"),
    ("Induction n", "lemma f (n : nat) : triangle n > 0", "0"),
    ("Induction n", "lemma f (n : nat) : triangle n = n", "n + 1"),
    ("Induction a", "lemma f (a : list real) : sum a >= 0", "::"),
    ("Induction dist", "lemma f (a b : list real) : dist a b = 0", "along dist"),
    (
        "Induction down",
        "def down (n : int) : int decreases n + 1 = if n < 0 then 0 else down (n - 1)\n"
        "lemma f (n : nat) : down n = 0 && n >= 5",
        "along down",
    ),
    ("Var; Sub-Right", "let f (x :: real) : {y :: rising | y < y + 1} = x", "refinement"),
]

# The rule does not apply, and says this.
REFUSED = [
    ("Var", "relate f (x y : real) : same real = x ~ y", "not one name with a type"),
    ("Var", "lemma f : 1 > 0", "it concludes a typing judgment"),
    ("Abs", "let f : same int = 0", "not a function type"),
    ("Abs", "let f : {g :: real -> real | false} = fun z -> z", "apply Refine first"),
    ("App", "relate f : same real = half 0 ~ next 0", "not calls of one named function"),
    ("App", "let f : M real = scaled _ 0", "cannot be `_`"),
    ("Let", "let f : same int = 0", "not both `let`"),
    ("Let", "relate f : same int = (let (a, b) = (1, 2) in a) ~ (let c = (1, 2) in 1)", "different patterns"),
    ("Let bool", "let f : same int = let n = 0 in n", "not one of this value"),
    ("Let int", "let f (k : nat) : same int = let n = k in n", "not one of this value"),
    ("Case", "relate f (b : bool) : same int = (if b then 0 else 1) ~ 0", "not both `match`"),
    (
        "Case",
        "relate f (n : nat) : same int = (match n with 0 -> 0 | _ -> 1) ~ (match n with 1 -> 0 | _ -> 1)",
        "different patterns",
    ),
    ("Case", "let f : same int = if positive 0 > 0 then 0 else 0", "nested call"),
    ("Pair", "let f (p : real * real) : rising * rising = p", "not both written as tuples"),
    ("Cons", "relate f : list rising = [] ~ [1]", "not both `[]` or both `::`"),
    ("UnitC", "relate f : C (same int) = cunit 0 ~ spin 0", "not both `cunit`"),
    ("UnitM", "relate f : M (same bool) = munit true ~ flip", "not both `munit`"),
    ("BindC", "let f : C (same int) = cunit 0", "neither program is `clet`"),
    (
        "BindC",
        "relate f : C int = (clet n = spin 0 in cunit 0) ~ (clet n = cunit (0 : int) in cunit 0)",
        "no type is known",
    ),
    ("BindM", "let f : M (same bool) = flip", "neither program is `mlet`"),
    ("BindM", "relate f : M int = (mlet a = flip in munit 0) ~ (mlet a = lap 1 0 in munit 0)", "different patterns"),
    ("BindM M bool", "let f : M real = mlet a = lap 1 0 in munit a", "not one of this value"),
    ("LetRecSN", "let rec f (n : int) : C int = f n", "not known to terminate"),
    ("LetRecSN", "def f (n : nat) : int = match n with 0 -> 0 | m + 1 -> f m", "this is a `def`"),
    ("LetRecSN", "let f : int = 0", "not a recursive declaration"),
    ("Abs", "let rec f (n : int) : int decreases n = f n + 1", "first opened by"),
    ("Sub int -> int", "def f (n : int) : int decreases n = f n + 1", "first opened by"),
    ("LetRec", "let rec f (n : nat) : {r :: int | false} decreases n = f n", "not a recursion in `C`"),
    ("Def", "let rec f (n : nat) : int = match n with 0 -> 0 | m + 1 -> f m", "not a `def`"),
    ("ACase", "relate f (b : bool) : same int = (if b then 0 else 1) ~ 0", "not both `match`"),
    ("ACaseLeft", "relate f (b : bool) : same int = 0 ~ (if b then 0 else 1)", "run 1 is not `if` or `match`"),
    ("ALetLeft", "let f : real = let y = positive 0 in y", "both runs make this call"),
    ("ABindLeft", "relate f : C (same int) = (clet n = spin 0 in cunit 0) ~ cunit 0", "no one-sided bind"),
    ("ABindRight", "relate f : M bool = flip ~ munit true", "run 2 draws nothing"),
    ("ARed", "let f (x : real) : same real = x", "nothing to reduce"),
    ("ARed eta", "let f (x : real) : same real = x", "`eta` is no law"),
    ("LetRecSN; Abs; ARed unfold", "let rec f (n : nat) : int decreases n = f n", "nothing to reduce"),
    ("ARedLeft beta", "relate f : same int = 0 ~ (fun y -> y) 0", "run 1 has nothing to reduce"),
    ("ARedRight beta", "relate f : same int = (fun y -> y) 0 ~ 0", "run 2 has nothing to reduce"),
    ("Sub", "let f (x : real) : rising = x", "it needs a type"),
    ("Sub int", "let f (n : nat) : same nat = n", "not one of this value"),
    ("Refine", "let f (m :: M[1] rising) : M[2] rising = m", "not a refinement"),
    ("Var; Sub-Refl", "let f (x :: rising) : same real = x", "the two types differ"),
    ("Var; Sub-Trans", "let f (x :: rising) : same real = x", "it needs a type"),
    ("Var; Sub-Trans bool", "let f (x :: rising) : same real = x", "not one of this value"),
    ("Var; Sub-Left", "let f (m :: M rising) : M (same real) = m", "first type is not a refinement"),
    ("Var; Sub-Right", "let f (m :: M rising) : M (same real) = m", "second type is not a refinement"),
    ("Var; Sub-M", "let f (c :: C rising) : C (same real) = c", "not `M T`"),
    ("Var; Sub-M", "let f (m :: M rising) : {k :: M rising | false} = m", "apply Sub-Right first"),
    ("Var; Sub-M", "let f (m :: M rising | true) : M (same real) = m", "apply Sub-Left first"),
    (
        "Var; Sub-Trans Pi (k : real). same real; Sub-Prod",
        "let f (g :: Pi (ghost k : real). same real) : Pi (ghost k : real). rising = g",
        "not one of this value",
    ),
    ("Let Pi (ghost k : real). same real; App", "let f : same real = let g = half in g 1", "not one of this value"),
    ("Pure", "let f : real = positive 0", "App checks its arguments"),
    ("Pure", "let f : real = 1 + positive 0", "nested call"),
    ("Pure", "let f (b : bool) : real = if b then positive 0 else 0", "calls or annotations inside"),
    ("Pure", "let rec f (n : nat) : int decreases n = f n", "recursive declaration"),
    ("Have", "let f : int = 0", "no `have` is written here"),
    ("Instantiate", "let f : int = 0", "it needs a fact"),
    ("Split", "let f : int = 0", "it needs an assertion"),
    ("Unfold", "let f : int = 0", "it needs a name"),
    ("Unfold opaque", "let f : real = opaque 0", "has no body"),
    ("Unfold f", "def f (n : int) : int decreases n = 1 + f n", "not unfolded in its own proof"),
    ("Hide", "let f : int = 0", "it needs the name of a fact"),
    ("Use f", "lemma f : false", "not an earlier lemma"),
    ("Intro", "lemma f : 1 > 0", "does not start with `forall`"),
    ("Induction n", "lemma f : 1 > 0", "does not start with `forall`"),
    ("Induction", "lemma f (x : real) : x > 0", "it needs a variable"),
    ("Induction x", "lemma f (x : int) : x >= 0", "not a `nat`, a list or a datatype"),
    ("Induction triangle", "lemma f (n : nat) : triangle (n + 1) > 0", "no variable of the goal"),
    (
        "BindM M (int * int)",
        "relate f (m : M (int * int)) : M int = (mlet (a, b) = m in munit a) ~ (mlet p = m in munit 0)",
        "different patterns",
    ),
    ("Sub nat", "relate f (i : int) (n : nat) : int = i ~ n", "not one of this value"),
    ("Sub nat", "relate f (i : int) (n : nat) : int = n ~ i", "not one of this value"),
    ("Var; Sub-Trans nat", "let f (i :: int) : same int = i", "not one of this value"),
    ("Var; Sub-Trans int", "let f (n :: nat) : same nat = n", "not one of this value"),
]

for rows in (graded_rows, inductive_rows, written_rows):
    ACCEPTED += rows.ACCEPTED
    UNPROVED += rows.UNPROVED
    REFUSED += rows.REFUSED


def last_rule(script):
    return script.split(";")[-1].removeprefix(" 0:").split()[0]


@pytest.fixture
def derive(prover, tmp_path):
    def by_script(script, text):
        (tmp_path / "a.h2").write_text(LIBRARY + text, encoding="utf-8")
        program = load(str(tmp_path / "a.h2"))
        tactics = Tactics(program, prover, Checker(program, prover).usable)
        proof, path = Derivation(root(program.declarations[-1])), ()
        while isinstance(goal := proof.at(path).goal, Typing) and goal.left.op == "fun" and goal.type.op == "pi":
            if script == "Abs":
                break
            proof, path = proof.replace(path, proof.at(path).apply("Abs")), (*path, 0)
        for index, step in enumerate(map(str.strip, script.split(";"))):
            if index:
                path += (0 if step.startswith("0:") else len(proof.at(path).premises) - 1,)
            new = tactics.perform(proof.at(path), "apply", typed(step.removeprefix("0:")), None)
            proof = proof.replace(path, new)
        return tactics.search.auto(proof)

    return lambda script, text: deeply(lambda: by_script(script, text))


def unproved(proof):
    return {node.goal.label for _, node in proof.walk() if node.rule is None and node.status != "proved"}


@pytest.mark.parametrize(("script", "text"), ACCEPTED)
def test_accepts(derive, script, text):
    proof = derive(script, text)
    assert (proof.status, unproved(proof)) == ("proved", set())


@pytest.mark.parametrize(("script", "text", "label"), UNPROVED)
def test_leaves_an_obligation_unproved(derive, script, text, label):
    assert label in unproved(derive(script, text))


@pytest.mark.parametrize(("script", "text", "reason"), REFUSED)
def test_does_not_apply(derive, script, text, reason):
    with pytest.raises(InputError) as refusal:
        derive(script, text)
    assert reason in refusal.value.message


def test_a_ghost_cannot_reach_the_result(checked):
    program = checked("let f : real -> real = fun k -> k").program
    ghostly = program.type("Pi (ghost k : real). same real")
    with pytest.raises(Inapplicable, match="not one of this value"):
        Derivation(root(program.lookup("f"))).apply("Sub", ghostly)


@pytest.mark.parametrize(
    ("draw", "step", "reason"),
    [
        ("lap 1 0", ("Shift",), "it needs a shift"),
        ("lap 1 0", ("Tail",), "it needs a chance"),
        ("let m = lap 1 0 in m", ("Let",), "no type is known"),
        ("lap 1 0", ("Tail", number(1), "beside"), "`above`, `below` or nothing"),
        ("mlet k = lap_int 1 0 in munit 0", ("Shift", number(0.5)), "not of the type of the draw"),
        ("lap 1 0", ("Shift", fun(var("k", NAT), number(0))), "not for a draw of this type"),
    ],
)
def test_the_kernel_neither_guesses_nor_trusts_an_argument(checked, draw, step, reason):
    program = checked(f"let f : M[0, 1] real = {draw}").program
    with pytest.raises(Inapplicable, match=reason):
        Derivation(root(program.lookup("f"))).apply(*step)


def test_pointwise_ignores_a_name_for_an_outcome_of_another_type(derive):
    text = "let f : M[oneway: 0] (same int) = mlet c = (let ghost v = result in flip) in munit 0"
    by_outcome = derive("ARed float; 0: Pointwise", text).premises[0]
    assert list(by_outcome.premises[-1].goal.context.sorts.values()) == [INT]


def test_assume_admits_and_never_proves(derive):
    assert derive("Assume x > 0", "let f (x : real) : {y :: real | y > 0} = x").status == "admitted"


def test_every_rule_is_covered():
    assert {last_rule(case[0]) for case in ACCEPTED} == set(RULES) - {"Assume"}
    assert {last_rule(case[0]) for case in UNPROVED + REFUSED} == set(RULES)
