import pytest

TYPES = "type tree = Leaf | Node tree tree\ntype ordinal = Zero | Limit (nat -> ordinal)\n"
ON_NAT = "let rec f (n k : nat) : nat = match n with 0 -> 0 | m + 1 -> "
ON_BOTH = "let rec f (n k : nat) : nat = match (n, k) with (m + 1, j + 1) -> {} | _ -> 0"


@pytest.mark.parametrize(
    "text",
    [
        ON_NAT + "f m (f m (k + 1))",
        ON_NAT + "let j = m in f j k",
        ON_NAT + "length (map (f m) [k])",
        ON_NAT + "have f n k = f n k in f (m : nat) k",
        ON_BOTH.format("f m (f n j)"),
        ON_BOTH.format("f m (f (m + 1) j)"),
        "let rec f (i : int) : int = match i with m + 2 -> f m | _ -> 0",
        "let rec f (t : tree) : int = match t with Node (Node a b) c -> f (Node a b) + f c | _ -> 0",
        "let rec f (o : ordinal) : int = match o with Zero -> 0 | Limit g -> f (g 3)",
        "let rec f (p : nat * int) : int = match p with (m + 1, a) -> f (m, a + 1) | _ -> 0",
        "let rec f (p : nat * int) : int = match fst p with m + 1 -> f (m, 0) | _ -> 0",
        "let rec f : nat -> int = fun n -> match n with 0 -> 0 | m + 1 -> f m",
        "def f (l : list int) : prop = match l with [] -> true | x :: t -> forall (y : int). y > x => f t",
    ],
)
def test_structural(last, text):
    assert last(TYPES + text).recursion == "structural"


@pytest.mark.parametrize(
    "text",
    [
        ON_NAT + "f n k",
        ON_NAT + "f (m + 1) k",
        ON_NAT + "f k m",
        ON_NAT + "f (k - 1) n",
        ON_NAT + "let m = n in f m k",
        ON_NAT + "(fun m -> f m k) n",
        ON_NAT + "let g = f in g m k",
        ON_NAT + "let unused = f n k in 0",
        ON_NAT + "match f n k with _ -> 0",
        ON_NAT + "(f n k : {r :: nat | true})",
        ON_NAT + "assume false in f n k",
        ON_NAT + "length (map (fun m -> f m k) [n])",
        ON_NAT + "let (m, j) = (n, m) in f m j",
        ON_BOTH.format("f m (k + 1) + f (n + 1) j"),
        ON_BOTH.format("f j n"),
        "let rec f (n : nat | n > 0 && n < 0) : int = f n",
        "let rec f : int = f",
        "let rec f (n : nat) : M nat = match n with 0 -> munit 0 | m + 1 -> mlet m = munit n in f m",
        "let rec f (l : list int) : int = match l with [] -> 0 | x :: t -> f (x :: t)",
        "let rec f (l : list int) : int = match l with [] -> 0 | x :: t -> f (t ++ l)",
        "let rec f (l : list int) : int = match 0 :: l with [] -> 0 | _ :: t -> f t",
        "let rec f (t : tree) : int = match t with Node a b -> f (Node b a) | _ -> 0",
        "let rec f (g : nat -> nat) (n : nat) : int = f g (g n)",
        "let rec f (p : nat * nat) : int = let (a, b) = p in f (b, a)",
        "def f (n : nat) : prop = forall (m : nat). not f m",
        "def f (n : nat) : prop = forall (m : nat | f n). false",
        "let rec f (n : int) : M (C int) = f n",
        "let rec f (n : int) : C int * int = f n",
        "let rec f (n : int) : int -> C int = f n",
        "let rec f : int -> int -> C int = fun n -> let g = f n in fun k -> g k",
        "let rec f : {g :: int -> C int | false} = fun n -> f n",
        "let rec f (n : int) : C {c :: C int | false} = f n",
        "type never = {c :: C int | false}\nlet rec f (n : int) : never = f n",
    ],
)
def test_refused(refusal, text):
    assert "may not terminate" in refusal(TYPES + text)


@pytest.mark.parametrize(
    "text",
    [
        "let rec f (n : int) : C {r :: int | false} = f n",
        "let rec f : int * int -> int -> C int = fun (a, b) c -> f (b, a) c",
        "type eventually = C int\nlet rec f : eventually = f",
    ],
)
def test_partial(last, text):
    assert last(text).recursion == "partial"


def test_a_measure_leaves_the_proof_to_the_kernel(last):
    assert last("def f (n : int) : int decreases n = f (n + 1)").recursion == "measure"


@pytest.mark.parametrize("use", ["let g = f in g n n", "length (map (f n) [n])"])
def test_a_measure_needs_whole_calls(refusal, use):
    assert "needs its 2 arguments" in refusal(f"let rec f (n k : int) : int decreases n = {use}")


def test_a_measure_without_recursion_is_only_a_warning(load):
    program = load("let rec f (n : int) : int decreases n = n")
    assert program.declarations[0].recursion is program.declarations[0].measure is None
    assert "needs no measure" in program.warnings[0].message
