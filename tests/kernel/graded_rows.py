"""Rows of test_rules.py for couplings and for the kinds of grade. docs/grades.md gives each condition its reason."""

SPLIT = "(b :: bool | b<1> && not b<2>)"
COUNT = "(n :: int | abs (n<1> - n<2>) <= 1)"
ADDED = "mlet z = lap 1 0 in munit (x + z)"
TESTED = "(q :: count) (t :: real | t<2> = t<1> + 1)"
ABOVE = "mlet a = lap 1 q in munit (a >= t)"
ONE_WAY = "(m :: M[oneway: 1] (same bool))"
SURVEY = "mlet first = flip in if first then munit b else flip"
LOSSY = "(m :: M[0, 0.1] (same real))"
FREE = "x<1> - x<2>"
TURN = "Shift b<1> <> b<2>"
LIE = "mlet lie = bernoulli {} in munit (b <> lie)"


def alone(side, draw, result, budget):
    """One run draws, and the other says `true`."""
    programs = [f"(mlet x = {draw} in munit ({result}))", "munit true"]
    return f"relate f : M[{budget}] (same bool) = " + " ~ ".join(programs[:: 1 if side == "Left" else -1])


def by_outcome(way, lead, follow, ghost):
    """All that is known of the draw is Pointwise's own premise, in that direction."""
    known = f"(m :: Pi (ghost v : bool). M[{way}: 1] {{c :: bool | c<{lead}> = v => c<{follow}> = v}})"
    return f"let f {known} : M[{way}: 1] (same bool) = let ghost {ghost} = result in m {ghost}"


ACCEPTED = [
    (f"Shift {FREE}", f"let f (x :: count) : M[1] (same real) = {ADDED}"),
    (f"Shift {FREE}", f"let f (x :: count) : M[zcdp: 0.5] (same real) = {ADDED}"),
    ("Shift x<2> - x<1>", f"let f (x :: count) : M[otherway: 1] (same real) = {ADDED}"),
    ("Shift x<2> - x<1>", "let f (x :: real) : M (same int) = mlet z = lap 1 x in munit 0"),
    ("Shift n<1> - n<2>", f"let f {COUNT} : M[1] (same int) = mlet z = lap_int 1 0 in munit (n + z)"),
    (f"Shift {FREE}", "let f (x :: count) : M[zcdp: 0.125] (same real) = mlet z = normal 2 0 in munit (x + z)"),
    ("Shift b<1> <> b<2>", "let f (b :: bool) : M (same bool) = mlet key = flip in munit (b <> key)"),
    *((TURN, f"let f (b :: bool) : M[log 3] (same bool) = {LIE.format(p)}") for p in (0.25, 0.75)),
    (TURN, f"let f (b :: bool) : M[zcdp: 0.61] (same bool) = {LIE.format(0.25)}"),
    (TURN, f"let f (b :: bool | b<1> = b<2>) : M (same bool) = {LIE.format(0.25)}"),
    (
        "ARedLeft sink",
        "relate f : M (same real) = (mlet x = lap 1 0 in mlet a = flip in mlet y = lap 1 9 in munit (x + y))"
        " ~ (mlet a = flip in mlet y = lap 1 9 in mlet x = lap 1 0 in munit (x + y))",
    ),
    ("Shift a >= t -> 1 | q<2> - q<1>", f"let f {TESTED} : M[oneway: 2] (same bool) = {ABOVE}"),
    ("Tail 0.1", "let f (x : real) : M[0, 0.1] {r :: real | abs (r - x) <= log 10} = mlet z = lap 1 x in munit z"),
    ("Tail 0.1 above", "let f (x :: count) : M[1, 0.1] {r :: real | r<1> <= x<1> + 1 + log 5} = lap 1 x"),
    ("Tail 0.1 below", "let f (x :: count) : M[1, 0.1] {r :: real | r<1> >= x<1> - 1 - log 5} = lap 1 x"),
    *((f"Tail{side} 0.1", alone(side, "lap 1 0", "abs x < 3", "0, 0.1")) for side in ("Left", "Right")),
    ("Ways", "let f (x :: count) : M[1] (same real) = lap 1 x"),
    ("Pointwise", f"let f {COUNT} : M[oneway: 1, 0.1] (same int) = let ghost v = result in lap_int 1 n"),
    ("Pointwise", f"let f {COUNT} : M[otherway: 1] (same int) = lap_int 1 n"),
    ("Same", "let f (m : M real) : M[zcdp: 0] (same real) = mlet x = m in munit (x * x)"),
    ("Enumerate", f"let f (b :: bool) : M[log 3] (same bool) = {SURVEY}"),
    ("Enumerate", f"let f (b :: bool) : M[0, 0.5] (same bool) = {SURVEY}"),
    ("Enumerate", f"let f {SPLIT} : M[oneway: log 2] (same bool) = if b then munit true else flip"),
    ("Enumerate", "relate f : M (same bool) = respond (-1) true ~ bernoulli 2"),
    ("Enumerate", "relate f : M (same bool) = respond 1 false ~ (mlet c = respond 1 true in munit (not c))"),
    ("Enumerate", "relate f (n : nat) : M (same bool) = (match n with 0 -> flip | _ -> flip) ~ flip"),
    ("ARedLeft swap", "relate f : M (same bool) = (mlet a = flip in mlet x = lap 1 0 in munit a) ~ flip"),
    ("ARed sum", "let f : {u :: real | u = 0.5} = expect flip (fun c -> if c then 1 else 0)"),
    ("BindM", f"let f {ONE_WAY} : M[oneway: 2] (same bool) = mlet a = m in respond 1 a"),
    ("BindM", "let f (x :: count) : M[zcdp: 1] (same real) = mlet a = normal 1 x in normal 1 (a + x)"),
    ("Var; Sub-M", "let f (m :: M[1] (same bool)) : M[otherway: 1] (same bool) = m"),
    ("Var; Sub-M", "let f (m :: M rising) : M[zcdp: 0] rising = m"),
    ("Var; Sub-Concentrate", "let f (m :: M[2] (same real)) : M[zcdp: 2] rising = m"),
    ("Var; Sub-Concentrate", "let f (e : real | e = 0) (m :: M[e] rising) : M[zcdp: 0] rising = m"),
    ("Var; Sub-Approximate", "let f (m :: M[zcdp: 0.02] (same real)) : M[1, 1e-5] rising = m"),
    ("Var; Sub-Approximate", "let f (m :: M[zcdp: 0] (same real)) : M rising = m"),
    ("Shift a >= 9 -> 2 | a >= 0 -> 1 | 0", "let f : M[oneway: 2] bool = mlet a = lap 1 0 in munit (a >= 0)"),
    (
        "Shift a >= 0 -> y | 0; 0: Intro",
        "let f (y : real | y = 1) : M[oneway: 1] bool = mlet a = lap 1 0 in munit (a >= 0)",
    ),
    ("Pointwise", by_outcome("oneway", 1, 2, "r")),
    ("Pointwise", by_outcome("otherway", 2, 1, "v")),
    ("Enumerate", "relate f : M (same bool) = bernoulli (-1) ~ munit false"),
    # The elaborator renames what shadows, so these get their namesakes by reduction.
    (
        "ARedLeft unfold; 0: TailLeft 0.1",
        "let near : M bool = mlet x = lap 1 0 in munit (abs x < 3)\n"
        "relate f (x : real) : M[0, 0.1] (same bool) = near ~ munit true",
    ),
    (
        "ARedLeft unfold; 0: ARedLeft beta; 0: ARedLeft inline; 0: ARedLeft swap",
        "let around (c : real) : M real = mlet x = lap 1 c in mlet y = lap 1 9 in munit x\n"
        "relate f (y : real) : M (same real) = around y ~ (mlet z = lap 1 9 in mlet x = lap 1 y in munit x)",
    ),
]

UNPROVED = [
    (f"Shift {FREE}", f"let f (x :: count) : M[0.9] (same real) = {ADDED}", "ε budget"),
    (f"Shift {FREE}", f"let f (x :: count) : M[1, -1] (same real) = {ADDED}", "δ budget"),
    (f"Shift {FREE}", f"let f (x :: count) : M[zcdp: 0.4] (same real) = {ADDED}", "ρ budget"),
    (f"Shift {FREE}", f"let f (x :: count) : M[otherway: 1] (same real) = {ADDED}", "refinement"),
    ("Shift 0", "let f (x :: count) : M[0.9] (same real) = lap 1 x", "ε budget"),
    ("Shift 1", "let f (x :: count) : M[1.9] real = lap 1 x", "ε budget"),
    ("Shift 0", "let f (x :: count) : M[zcdp: 0.12] (same real) = normal 2 x", "ρ budget"),
    ("Shift 0", "relate f : M[9] (same real) = lap 1 0 ~ lap 2 0", "noise"),
    ("Shift 1", "relate f : M {r :: real | r<2> = r<1> + 1} = lap 0 0 ~ lap 0 0", "noise"),
    ("Shift 0", "relate f : M (same real) = lap_acc 1 0 0 ~ lap 1 0", "noise"),
    ("Shift 0", "relate f : M (same real) = lap 1 0 ~ lap_acc 1 1 0", "noise"),
    ("Shift a >= t -> -1 | 0", f"let f {TESTED} : M[oneway: 9] bool = {ABOVE}", "one to one"),
    ("Shift a >= t -> 1 | q<2> - q<1>", f"let f {TESTED} : M[oneway: 1] (same bool) = {ABOVE}", "ε budget"),
    ("Shift a >= 9 -> 1 | a >= 0 -> -1 | 0", f"let f {TESTED} : M[oneway: 9] bool = {ABOVE}", "one to one"),
    *((TURN, f"let f (b :: bool) : M[1.09] (same bool) = {LIE.format(p)}", "ε budget") for p in (0.25, 0.75)),
    (TURN, f"let f (b :: bool) : M[zcdp: 2.3] (same bool) = {LIE.format(0.1)}", "ρ budget"),
    *((TURN, f"let f (b :: bool) : M[9] (same bool) = {LIE.format(p)}", "noise") for p in (0, 1)),
    ("Shift false", "relate f : M (same bool) = bernoulli 0.25 ~ bernoulli 0.75", "noise"),
    ("Tail 0.2", "let f : M[0, 0.1] real = lap 1 0", "δ budget"),
    ("Tail 0.1", "let f (x :: count) : M[0.9, 0.1] (same real) = lap 1 x", "ε budget"),
    ("Tail 0", "let f : M {r :: real | r = 0} = lap 1 0", "chance"),
    ("Tail 2", "let f : M[0, 2] real = lap 1 0", "chance"),
    ("Tail 0.1", "let f : M[0, 0.1] {r :: real | abs r <= log 9} = lap 1 0", "refinement"),
    ("Tail 0.1 above", "let f : M[0, 0.1] {r :: real | r <= log 4} = lap 1 0", "refinement"),
    ("Tail 0.1 above", "let f : M[0, 0.1] {r :: real | r >= -log 5} = lap 1 0", "refinement"),
    ("Tail 0.1", "let f (x :: count) : M[1, 0.1] {r :: real | abs (r<1> - x<1>) <= log 10} = lap 1 x", "refinement"),
    ("TailLeft 0.1", alone("Left", "lap 1 0", "abs x < 3", "0, 0.05"), "δ budget"),
    ("TailLeft 0.5", alone("Left", "lap 1 0", "x < 1", "-1, 0.5"), "ε budget"),
    ("TailLeft 0.5", alone("Left", "lap (-1) 0", "false", "0, 0.5"), "noise"),
    ("TailRight 0.5", alone("Right", "lap_acc 1 2 100", "x > 50", "0, 0.5"), "noise"),
    ("TailRight 0", alone("Right", "lap 1 0", "x = 0", "0"), "chance"),
    ("Ways", f"let f {ONE_WAY} : M[1] (same bool) = m", "refinement"),
    ("Pointwise", "let f : M[oneway: 1, -1] (same bool) = flip", "δ budget"),
    ("Pointwise", "let f (m :: M[0, 0.1] (same bool)) : M[oneway: 0, 0.1] (same bool) = m", "δ budget"),
    ("Pointwise", "let f (b :: bool) : M[otherway: 1] (same bool) = munit b", "refinement"),
    ("Same", "let f (m :: M real) : M[1] (same real) = m", "one distribution"),
    ("Same", "let f (m : M real) : M[zcdp: -1] (same real) = m", "ρ budget"),
    ("Enumerate", f"let f (b :: bool) : M[1] (same bool) = {SURVEY}", "run 1 against the other"),
    ("Enumerate", f"let f (b :: bool) : M[0, 0.4] (same bool) = {SURVEY}", "run 2 against the other"),
    ("Enumerate", f"let f {SPLIT} : M[1] (same bool) = if b then munit true else flip", "run 2 against the other"),
    ("Enumerate", "let f : M[-1, 0.7] (same bool) = flip", "ε budget"),
    *(
        ("Enumerate", f"relate f : M (same bool) = {programs}", "run 1 against the other")
        for programs in (
            "bernoulli 2 ~ (mlet c = bernoulli (-1) in munit (not c))",
            "respond (-1) true ~ respond 1 false",
        )
    ),
    ("Enumerate", "relate f : M (same bool) = bernoulli (-1) ~ munit true", "run 1 against the other"),
    ("Var; Sub-M", "let f (m :: M[zcdp: 2] (same real)) : M[zcdp: 1] (same real) = m", "ρ budget"),
    ("Var; Sub-Concentrate", "let f (m :: M[2] (same real)) : M[zcdp: 1.9] (same real) = m", "ρ budget"),
    ("Var; Sub-Concentrate", "let f (m :: M[1, 0.1] (same real)) : M[zcdp: 9] (same real) = m", "pure"),
    ("Var; Sub-Concentrate", "let f (m :: M[-1] (same real)) : M[zcdp: 9] (same real) = m", "pure"),
    ("Var; Sub-Concentrate", "let f (m :: M[1] rising) : M[zcdp: 9] rising = m", "equal results"),
    ("Var; Sub-Concentrate", "let f (m :: M[1] (same real)) : M[zcdp: 9] {r :: real | r > 0} = m", "refinement"),
    *(
        ("Var; Sub-Approximate", f"let f (m :: M[zcdp: {rho}] (same real)) : M[{budget}] (same real) = m", "conversion")
        for rho, budget in ((0.03, "1, 1e-5"), (1, "9"), (1, "9, 2"), (-1, "9, 0.1"), (0, "-1"), (0, "0, -1"))
    ),
    ("Var; Sub-Approximate", "let f (m :: M[zcdp: 0] rising) : M (same real) = m", "refinement"),
    ("Var; Sub-Approximate", "let f (m :: M[zcdp: 1] (same real)) : M[2, 0.5] (same real) = m", "conversion"),
    ("Var; Sub-Concentrate", "let f (m :: M[4] (same real)) : M[zcdp: 7.9] (same real) = m", "ρ budget"),
    ("Var; Sub-M", "let f (m : M {c :: bool | c<1> <> c<2>}) : M {c :: bool | false} = m", "refinement"),
    ("BindM", f"let f {LOSSY} : M[0, 0.15] (same real) = mlet a = m in mlet b = m in munit (a + b)", "δ budget"),
    (
        "BindM; App; 0: UnitM",
        "val g (m :: M[-1] (same int)) : M int\nlet f : M int = mlet c = flip in g (munit 0)",
        "ε budget",
    ),
    ("Shift 0", "let f (x :: count) : M[1.9] (same real) = lap 2 x", "ε budget"),
    ("Shift 0", "let f (x :: count) : M[1.5] (same real) = mlet a = lap 1 x in lap 1 (a + x)", "ε budget"),
    ("Shift x<2> - x<1>", "let f (x :: count) : M[otherway: 0] real = lap 1 x", "ε budget"),
    ("Shift 0 <= a < 1 -> -5 | a >= 0 -> 0 | 0", f"let f {TESTED} : M[oneway: 9] bool = {ABOVE}", "one to one"),
    ("Tail 0.1", "let f : M[0, 0.1] {r :: real | abs r <= log 10} = lap 0.5 0", "refinement"),
    ("Tail 0.1", "let f (x :: count) : M[1, 0.1] {r :: real | abs (r<2> - x<2>) <= log 10} = lap 1 x", "refinement"),
    ("Tail 0.1", f"let f {LOSSY} : M[0, 0.15] (same real) = mlet a = lap 1 0 in m", "δ budget"),
    ("TailLeft 0.1", f"relate f {LOSSY} : M[0, 0.15] (same real) = (mlet a = lap 1 0 in m) ~ m", "δ budget"),
    ("Ways", "let f (m :: M[otherway: 1] (same bool)) : M[1] (same bool) = m", "refinement"),
    (
        "Enumerate",
        "param (s :: bool)\nlet told : M bool = munit s\nlet f : M (same bool) = told",
        "run 1 against the other",
    ),
    (
        "Enumerate",
        "relate f (n : nat) : M (same nat) = (match n with 0 -> munit 0 | m + 1 -> munit m) ~ munit n",
        "run 1 against the other",
    ),
    ("ARed sum", "relate two : M real = munit 0 ~ munit 1\nlet f : same real = mean two", "refinement"),
    (
        "ARedLeft unfold; 0: ARedLeft beta; 0: ARedLeft inline; 0: ARedLeft swap",
        "let after (k : M real) : M real = mlet x = lap 1 0 in k\n"
        "relate f : M (same real) = after (mlet x = lap 1 9 in munit x)"
        " ~ (mlet z = lap 1 9 in mlet x = lap 1 0 in munit x)",
        "refinement",
    ),
]

REFUSED = [
    ("Shift 0", "let f (m :: M real) : M real = m", "do not both draw next"),
    ("Shift 0", "relate f : M[9] (same real) = lap 1 0 ~ normal 1 0", "do not both draw next"),
    ("Shift 0", "let lap (e c : real) : M real = munit c\nlet f : M real = lap 1 0", "do not both draw next"),
    ("Shift 0", "let f : M real = lap 1 (positive 1)", "nested call"),
    ("Shift z", "let f : M[oneway: 9] real = mlet z = lap 1 0 in munit z", "may not depend on the value"),
    ("Shift a >= t -> 1 | 0", f"let f {TESTED} : M[9] bool = {ABOVE}", "one way only"),
    ("Shift a >= t -> 1 | 0", f"let f {TESTED} : M[zcdp: 9] bool = {ABOVE}", "one way only"),
    ("Shift 0", "let f (x :: count) : M[9] (same real) = normal 1 x", "never ε-private"),
    ("Tail 0.1", "let f : M[zcdp: 1] real = lap 1 0", "no δ to pay with"),
    ("Tail 0.1", "let f : M[0, 1] real = normal 1 0", "only of `lap`"),
    ("TailLeft 0.4", alone("Left", "lap_int 1 0", "x = 0", "0, 0.4"), "only of `lap`"),
    ("TailLeft 0.1", "let f : M[0, 1] real = lap 1 (positive 1)", "nested call"),
    ("TailRight 0.1", alone("Left", "lap 1 0", "true", "0, 1"), "run 2 does not draw"),
    ("Ways", "let f : M[zcdp: 1] bool = flip", "goes both ways"),
    ("Pointwise", "let f : M[1] (same bool) = flip", "apply Ways first"),
    ("Pointwise", "let f : M[zcdp: 1] (same bool) = flip", "not by outcome"),
    *(
        (
            "Pointwise",
            f"type secret\ntype box = | Box real\nlet f (m :: M ({u})) : M[oneway: 1] (same ({u})) = m",
            "count",
        )
        for u in ("real", "list box", "nat -> bool", "secret", "'a", "M bool")
    ),
    *(
        (rule, f"let f : M[oneway: 1] {outcomes} = flip", "not `same U`")
        for rule in ("Pointwise", "Same", "Enumerate")
        for outcomes in ("(same {c :: bool | c})", "{c :: bool | c<1> <> c<2>}")
    ),
    ("Enumerate", "let f : M[zcdp: 0] (same bool) = flip", "Sub converts that"),
    ("Enumerate", "let f : M (same real) = lap 1 0", "`lap` is not `flip`"),
    ("Enumerate", "val flip : M bool\nlet f : M (same bool) = flip", "`flip` is not `flip`"),
    ("Enumerate", "let f (n : nat) : M (same (list bool)) = repeat n flip", "without recursion"),
    *(
        (f"ARed {law}", "let f : M real = mlet a = lap 1 0 in mlet b = lap 1 a in munit b", "nothing to reduce")
        for law in ("swap", "sink")
    ),
    ("ARed sum", "let f : real = mean (lap 1 0)", "nothing to reduce"),
    ("BindM M[oneway: 1] (same bool)", f"let f {ONE_WAY} : M[9] bool = mlet a = m in munit a", "in one direction"),
    ("BindM M[zcdp: 1] (same real)", "let f : M[9] real = mlet a = normal 1 0 in munit a", "counted in zCDP"),
    ("BindM M[1] (same real)", "let f : M[zcdp: 9] real = mlet a = lap 1 0 in munit a", "counted in (ε, δ)"),
    ("Var; Sub-M", f"let f {ONE_WAY} : M[otherway: 1] (same bool) = m", "in one direction"),
    ("Var; Sub-M", "let f (m :: M[oneway: 0] rising) : M[zcdp: 9] rising = m", "counted in (ε, δ)"),
    ("Var; Sub-Concentrate", f"let f {ONE_WAY} : M[zcdp: 9] (same bool) = m", "in both directions"),
    ("Var; Sub-Concentrate", "let f (m :: M[1] (same real)) : M[0.5] (same real) = m", "not counted in zCDP"),
    ("Var; Sub-Approximate", "let f (m :: M[0, 1] rising) : M rising = m", "from zCDP"),
    ("Var; Sub-Approximate", "let f (m :: M[zcdp: 1] rising) : M[zcdp: 2] rising = m", "from zCDP"),
    ("Var; Sub-M", f"let f {LOSSY} : M[zcdp: 9] (same real) = m", "counted in (ε, δ)"),
]
