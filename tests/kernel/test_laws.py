"""What the solvers are told of `integrable`, `sqrt`, `log` and `exp`: each law holds, and only under its condition."""

import pytest

from hoare2.kernel.recursion import root
from hoare2.readers import load
from hoare2.threads import deeply

LIBRARY = """
val heavy : M real
val coin (x : real) : M bool
val any (x : real) : M real
val wild (x : real) : real
def id (x : real) : real = x
def uniform (x : real) : bool = 0 <= x <= 1
def moved (k : M real) : M real = mlet x = k in munit (x + 1)
let passed (k : M real) : M real = k
type whole = Zero | Next whole
"""

# Each is `integrable DRAW FUNCTION`, for any `m`, `g`, `w`, `o`, `n` and `x`.
FINITE = [
    ("expmech 1 1 [0.5, 2] wild", "wild"),
    ("repeat n flip", "(fun l -> wild (length l))"),
    ("mlet c = coin 0 in munit (if c then 1 else 2)", "wild"),
    ("mlet x = lap 1 0 in mlet y = normal 1 (x * x) in munit (x * y / 2)", "(fun z -> z ^ 3)"),
    ("mlet x = lap 1 0 in mlet c = coin x in lap (if c then 1 else 2) x", "id"),
    ("mlet k = expmech 1 1 [0.5, 2] wild in lap k (wild k)", "id"),
    ("if n = 0 then lap 1 0 else gauss 0.5 0.5 1 0", "id"),
    ("m", "(clamp 0 n)"),
    ("mlet x = m in munit (clamp 0 1 x)", "id"),
    ("moved m", "(fun z -> clamp 0 1 z + x)"),
    ("moved (lap 1 0)", "(fun z -> z * wild x)"),
]
DOUBTFUL = [
    ("passed m", "id"),
    ("if n = 0 then munit 0 else m", "id"),
    ("match o with None -> munit 0 | Some k -> k", "id"),
    ("lap 1 0", "(fun z -> exp z / x)"),
    ("m", "id"),
    ("heavy", "id"),
    ("g 0", "id"),
    ("m", "(fun z -> max 0 z)"),
    ("m", "(fun z -> min 0 z)"),
    ("w", "(fun (z : whole) -> size z)"),
    ("mlet x = m in munit x", "id"),
    ("mlet c = flip in any 0", "id"),
    ("mlet c = coin 0 in m", "id"),
    ("mlet x = m in lap 1 x", "id"),
    ("if n = 0 then lap 1 0 else m", "id"),
    ("lap 1 0", "exp"),
    ("lap 1 0", "(fun z -> 1 / z)"),
    ("lap 1 0", "(fun z -> exp z / 2)"),
    ("lap 1 0", "(fun z -> 1 + exp z)"),
    ("lap_int 1 0", "(fun (k : int) -> 3.0 ^ abs k)"),
    ("mlet x = lap 1 0 in munit (exp x)", "id"),
    ("mlet x = lap 1 0 in lap 1 (exp x)", "id"),
    ("mlet x = lap 1 0 in lap (x * x) 0", "id"),
    ("mlet x = lap 1 0 in mlet y = expmech 1 1 [exp x] wild in munit y", "id"),
    ("mlet x = lap 1 0 in expmech 1 1 [exp x] wild", "id"),
]

UNDER = "(m k : M real) (h : real -> real)"
BETWEEN = "{x :: real | uniform x<1> && uniform x<2>}"
LOG_TWO = "0.693147180559945309"  # a little less, and inside the interval of `log 2`
TRUE = [
    f"{UNDER} : integrable m id => integrable m (fun z -> z + clamp 0 1 z)",
    f"{UNDER} : (m ~ k :: M[1] {BETWEEN}) => integrable m id && integrable k id",
    f"{UNDER} : (m ~ k :: M[oneway: 1] {BETWEEN}) => integrable m id",
    f"{UNDER} : (m ~ k :: M[otherway: 1] {BETWEEN}) => integrable k id",
    "(a : real) : a >= 0 => sqrt a * sqrt a = a",
    "(a b : real) : 0 < a < b => log a < log b && sqrt a < sqrt b && exp a < exp b",
    "(a b : real) : a > 0 && b > 0 => log (a * b) = log a + log b",
    "(a b : real) : exp (a + b) = exp a * exp b",
    "(a : real) : a > 0 => exp (log a) = a && log a <= a - 1",
    ": 0.693147 < log 2 < 0.693148 && 2.718281 < exp 1 < 2.718282 && 1.414213 < sqrt 2 < 1.414214",
]
FALSE = [
    f"{UNDER} : integrable k id => integrable m (fun z -> z + clamp 0 1 z)",
    f"{UNDER} : integrable m id => integrable m h",
    f"{UNDER} : (m ~ k :: M[oneway: 1] {BETWEEN}) => integrable k id",
    f"{UNDER} : (m ~ k :: M[otherway: 1] {BETWEEN}) => integrable m id",
    f"{UNDER} : (m ~ k :: M[1, 0.1] {BETWEEN}) => integrable m id",
    f"{UNDER} : (m ~ k :: M[1] {BETWEEN}) || integrable m id",
    f"{UNDER} : (k ~ k :: M[1] {BETWEEN}) => integrable m id",
    f"{UNDER} : (m ~ k :: M[1] {{x :: real | x<1> <= x<2>}}) => integrable m id",
    "(a : real) : sqrt a * sqrt a = a",
    "(a : real) : log a <= a - 1",
    "(a b : real) : a < b => log a < log b",
    "(a b : real) : a < b => sqrt a < sqrt b",
    "(a b : real) : a = -2 && b = -1 => log (a * b) = log a + log b",
    "(a b : real) : a < 0 && b < 0 => log (a * b) = log a + log b",
    "(a : real) : exp (log a) = a",
    "(a b : real) : b * (log a - log b) <= a - b",
    ": log 2 <= 0.6931471805599453",
    ": exp 1 >= 2.718281828459046",
    ": log 3 >= 1.09861228866811",
    ": exp (100 / 3) >= 299559246914182",
    f": exp (1e-17 / (log 2 - {LOG_TWO})) < 2",
    f": exp (1e32 * ((log 2 - {LOG_TWO}) * ({LOG_TWO} - log 2))) > 1",
    "(a : real) : exp (1.5 * a) = exp a",
    f"{UNDER} : (m ~ k :: M[otherway: 1] {{x :: real | uniform x<1>}}) => integrable k id",
]


@pytest.fixture
def proved(prover, tmp_path):
    def by_the_solvers(text):
        (tmp_path / "a.h2").write_text(LIBRARY + text, encoding="utf-8")
        goal = root(load(str(tmp_path / "a.h2")).declarations[-1])
        return prover.attempt(goal, lambda _: True).result == "proved"

    return lambda text: deeply(lambda: by_the_solvers(text))


@pytest.mark.parametrize(("draw", "function"), FINITE + DOUBTFUL)
def test_an_expectation_is_finite_only_for_a_reason(proved, draw, function):
    binders = "(m : M real) (g : real -> M real) (w : M whole) (size : whole -> real) (n : nat)"
    binders += " (o : option (M real)) (x : real)"
    assert proved(f"lemma f {binders} : integrable ({draw}) {function}") == ((draw, function) in FINITE)


@pytest.mark.parametrize("statement", TRUE + FALSE)
def test_a_law_holds_only_under_its_condition(proved, statement):
    assert proved(f"lemma f {statement}") == (statement in TRUE)
