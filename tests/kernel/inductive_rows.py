"""Rows of test_rules.py for the rules that make, or use, an induction hypothesis."""

NEVER = "{r :: int | false}"
DOWN = "let rec down (k : int) (n : nat) : int = match n with 0 -> k | m + 1 -> down k m\n"
KEPT = "let kept (x :: int) : int = x\n"
ENDS = "Pi (n : nat). {r :: int | r = 7}"
ONE_WAY = "(g : Pi (x :: count). M[oneway: 1] rising)"
ALL = "let rec f (n :: nat) : same int = match n with 0 -> 0 | m + 1 -> f m"
STAY = "def stay (k : nat) (m : int) : int decreases 0 = if k < 0 then stay k m else 0\n"
FLIPPING = "def flipping (b : bool) (n : nat) : bool = match n with 0 -> b | m + 1 -> flipping (not b) m\n"
FALLING = "{r :: real | r<1> >= r<2>}"
FIRST = "let first (a b : int) : int = a\n"
OPENED = "LetRecSN; Abs"

ACCEPTED = [
    (f"Retype down {ENDS}", DOWN + "let f (n : nat) : {r :: int | r > 0} = down 7 n"),
    (
        "Retype mapM list (same real) -> M (list (same real))",
        "let f (l : list real) : M (list rising) = mapM (lap 1) l",
    ),
    (
        f"{OPENED}; Case; Retype kept same int",
        KEPT + "let rec f (n : nat) : same int = match n with 0 -> 0 | m + 1 -> kept (f m)",
    ),
    ("Mirror g", f"let f {ONE_WAY} (x :: count) : M[otherway: 1] {{r :: real | r<1> >= r<2>}} = g x"),
    (
        "ARed unfold; 0: Mirror k",
        "let h (g : nat -> int) : nat -> int = fun (k : nat) -> g k\n"
        "let f (k : int) : nat -> int = h (fun (j : nat) -> k)",
    ),
    (f"{OPENED}; ARec", ALL),
    ("Lemma forall (k : nat). triangle k >= k", "let f (n : nat) : {r :: int | r >= n} = triangle n"),
    ("Induction down", DOWN + "lemma f (n : nat) : down 7 n = 7"),
    ("ARed sum", "let f (n : nat) : same real = mean (match n with 0 -> munit 0 | m + 1 -> munit m)"),
    ("Mirror g", f"let f {ONE_WAY.replace('oneway', 'otherway')} (x :: count) : M[oneway: 1] {FALLING} = g x"),
    (
        f"Retype down {ENDS}",
        DOWN + "let f : {r :: int | r = 14} = down 7 1 + (fun (down' : nat -> int) -> down 7 1) (fun n -> 0)",
    ),
    (
        f"{OPENED}; ARec",
        "let rec f (n :: nat | n<1> <= n<2>) : {r :: int | r<1> <= r<2>} = match n with 0 -> 0 | m + 1 -> 1 + f m",
    ),
]

UNPROVED = [
    (f"Retype down {ENDS}", DOWN + "let f (n : nat) : int = down 6 n", "refinement"),
    (f"Retype down Pi (n : nat). {NEVER}", DOWN + f"let f (n : nat) : {NEVER} = down 7 n", "refinement"),
    (f"Retype down Pi (n : nat | n > 0). {NEVER}", DOWN + f"let f : {NEVER} = down 7 1", "refinement"),
    (
        "Retype inverse real -> real",
        "let inverse (x :: real | x > 0) : real = 1 / x\nlet f : same real = inverse 0",
        "refinement",
    ),
    ("Mirror g", f"let f {ONE_WAY} (x :: count) : M[otherway: 1] rising = g x", "refinement"),
    (f"{OPENED}; ARec", ALL.replace("-> f m", "-> 1 + f m"), "refinement"),
    (f"{OPENED}; ARec", f"let rec f (n :: int) : {NEVER} decreases n = if n > 0 then f (n - 1) else 0", "refinement"),
    # The hypothesis at (n, n - 1) asks for what the binder asks.
    (
        f"{OPENED}; ARec",
        "let rec f (n : nat) : {r :: int | r<1> = r<2> && r <= 0} = match n with 0 -> 0 | m + 1 -> 1 + f m",
        "refinement",
    ),
    (
        f"{OPENED}; ARec",
        "let rec f (n :: same nat) : {r :: int | r<1> = r<2> && r <= 0} = match n with 0 -> 0 | m + 1 -> 1 + f m",
        "refinement",
    ),
    ("Lemma forall (k : nat). triangle k <= k", "let f (n : nat) : {r :: int | r <= n} = triangle n", "statement"),
    ("Lemma x > 0", "let f (x : real) : {r :: real | r > 0} = x", "lemma"),
    # The recursive call changes the fixed argument, so it is no instance of the statement.
    ("Induction flipping", FLIPPING + "lemma f (n : nat) : flipping true n || n = 0", "along flipping"),
    ("Induction flipping", FLIPPING + "lemma f (n : nat) : flipping true n && n = 0", "along flipping"),
    ("LetRecSN", "let rec f (n : int) : int decreases n = if n > 0 then f n else 0", "termination"),
    (
        "Mirror g",
        f"let f (g : rising -> M[oneway: 1] rising) (x :: rising) : M[otherway: 1] {FALLING} = g x",
        "refinement",
    ),
    ("Mirror g", f"let f (g : rising -> rising * rising) (x :: {FALLING}) : rising * rising = g x", "refinement"),
    # The new name stands only for the function at these very arguments, and in each run for its own.
    (f"Retype down {ENDS}", DOWN + "let f : {r :: int | r = 14} = down 7 1 + down 8 1", "refinement"),
    (
        f"ARed unfold; 0: Retype down {ENDS}",
        DOWN + "let eight : int = let k = (8 : int) in down k 1\n"
        "let f (k : int | k = 7) : {r :: int | r = 14} = eight + down k 1",
        "refinement",
    ),
    ("Retype two nat -> same int", "relate two (n : nat) : int = 0 ~ 1\nlet f : same int = two 0", "refinement"),
    # The function's own parameters must not capture its arguments.
    (
        "Retype second {r :: int | r = b}",
        "let second (a b : int) : int = b\nlet f (a b : int) : {r :: int | r = b} = second b a",
        "refinement",
    ),
    (
        "Retype first Pi (z : int). {r :: int | r = z}",
        FIRST + "let f (b : int) : {r :: int | r = 1} = first b 1",
        "refinement",
    ),
    # Here the call is smaller in the fixed argument alone, and the hypothesis would be the goal itself.
    (
        "Induction idle",
        "def idle (k n : nat) : nat = match k with 0 -> n | j + 1 -> idle j n\nlemma f (n : nat) : idle 1 n > n",
        "along idle",
    ),
    # The recursion ends for each `b`, but not if the hypothesis may choose another.
    (
        "Induction toward",
        "def toward (b x : int) : int decreases abs (b - x) =\n"
        "  if x < b then toward b (x + 1) else if x > b then toward b (x - 1) else 0\n"
        "lemma f (b x : int) : x = b + 1 && toward (b + 1) x = 0",
        "along toward",
    ),
]

REFUSED = [
    ("Retype", DOWN + "let f : int = down 0 0", "it needs a function and a type"),
    ("Retype half real -> real", "let f : real = half 0", "has no body"),
    ("Retype down bool", DOWN + "let f : int = down 0 0", "does not use `down` at that type"),
    ("Retype alias int", DOWN + "let alias : nat -> int = down 0\nlet f : int = alias 0", "that many parameters"),
    (f"{OPENED}; Retype f nat -> int", ALL, "in its own proof"),
    (
        "Retype loop Pi (n : int). {c :: C int | false}",
        "let rec loop (n : int) : C int = loop n\nlet f : C int = loop 0",
        "not known to terminate",
    ),
    ("LetRecSN; Retype kept int -> int", KEPT + ALL.replace("f m", "kept (f m)"), "apply Abs first"),
    (
        f"Retype down Pi (n : nat). {NEVER}; 0: Sub Pi (n : nat | n > 0). {NEVER}",
        DOWN + f"let f (n : nat) : {NEVER} = down 0 n",
        "apply Abs first",
    ),
    # Each of the next four would give the hypothesis at an argument that is not smaller.
    (
        f"{OPENED}; Retype kept {NEVER}",
        KEPT + f"let rec f (n : int) : {NEVER} decreases n = if n > 0 then kept (f (n - 1)) else 0",
        "go there first",
    ),
    (
        f"Retype g Pi (n : int). {NEVER}; 0: Abs; Retype kept {NEVER}",
        KEPT + f"let rec g (n : int) : int decreases n = if n > 0 then kept (g (n - 1)) else 0\nlet f : {NEVER} = g 0",
        "go there first",
    ),
    (
        f"{OPENED}; ARed sum",
        "let rec f (n : nat) : {r :: real | false} = mean (match n with 0 -> munit 0 | m + 1 -> munit (f m))",
        "nothing to reduce",
    ),
    (
        f"Retype g Pi (n : nat). {NEVER}",
        "let rec g (d : 'a) (n : nat) : 'a = match n with 0 -> d | m + 1 -> g d m\n"
        f"relate f : Pi (n : nat). {NEVER} = g (fun (k : nat) -> (0 : int)) 0 ~ g 0",
        "more arguments in one run",
    ),
    ("Mirror g", "let f (g :: same int -> M[oneway: 1] rising) : M[otherway: 1] real = g 0", "not one value"),
    ("Mirror g", "param (s :: rising)\nlet g : rising = s\nlet f : real = g", "not one value"),
    ("Mirror g", "let f : int = 0", "it needs a name with a type"),
    (f"{OPENED}; Mirror f", ALL, "in its own proof"),
    ("LetRecSN; Mirror kept", KEPT + ALL.replace("f m", "kept (f m)"), "apply Abs first"),
    ("ARec", "let f : int = 0", "not the proof of a recursion"),
    ("LetRec; Abs; ARec", "let rec f (n :: int) : C int = f n", "not the proof of a recursion"),
    ("LetRecSN; ARec", ALL, "apply Abs first"),
    (
        f"{OPENED}; Abs; ARec",
        "let rec f (ghost k : int) (n :: nat) : int = match n with 0 -> 0 | m + 1 -> f k m",
        "a ghost parameter",
    ),
    ("Lemma", "let f : int = 0", "it needs an assertion"),
    # The `k` of the call is the abbreviation's own `nat`, and not the `int` that may be -1.
    (
        "Induction stay",
        STAY + "type t = {z :: int | forall (k : nat). stay k z = 0}\nlemma f (k : int) (m : t) : k <> -1",
        "no variable of the goal",
    ),
    (f"Retype down {ENDS}", DOWN + "let f : int = let k = 7 in down k 1", "on values that are known here"),
    (
        "Have forall (k : int). f k < f k; 0: Induction f",
        "def f (n : int) : int decreases n = f n",
        "no variable of the goal",
    ),
]
