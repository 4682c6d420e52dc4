"""Rows of test_rules.py for what is written in a part that a rule takes as a whole: each rule still checks it."""

HAVE = "(have x > 0 in x)"
HELD = f"Some (fun (y : real) -> {HAVE})"
NAT = "triangle n"
LOCAL = "let rec go (n : nat) : real = match n with 0 -> have x > 0 in x | m + 1 -> go m in"


def both(result, program):
    return f"let f (x : real) (n : int) : {result} = {program}"


def left(result, program, other):
    return f"relate f (x : real) (n : int) : {result} = ({program}) ~ {other}"


ACCEPTED = [
    ("ALetLeft", "relate f (x :: real | x > 0) : real = (let y = have x<1> > 0 && x<1> = x<2> in x in y) ~ x"),
]

UNPROVED = [
    ("Case", both("int", f"match {HELD} with None -> 0 | Some _ -> 1"), "have"),
    ("ACase", both("int", f"match {HELD} with None -> 0 | Some _ -> 1"), "have"),
    ("ACaseLeft", left("int", f"if {HAVE} > 0 then 0 else 1", "0"), "written"),
    ("ABindLeft", left("M int", f"mlet y = lap 1 {HAVE} in munit 0", "munit 0"), "written"),
    ("TailLeft 0.5", left("M[0, 1] int", f"mlet y = lap 1 {HAVE} in munit 0", "munit 0"), "written"),
    ("TailLeft 0.5", left("M[0, 1] int", f"mlet y = lap 1 ({NAT}) in munit 0", "munit 0"), "nat"),
    ("Shift 0", both("M real", f"lap 1 ({NAT})"), "nat"),
    ("Shift 0", both("M real", f"lap 1 ((fun (y : real) -> {HAVE}) 0)"), "have"),
    ("Same", both("M (same real)", f"munit {HAVE}"), "have"),
    ("Enumerate", both("M (same real)", f"munit {HAVE}"), "have"),
    ("ARed sum", both("real", f"mean (munit {HAVE})"), "have"),
    ("ARed inline", both("int", f"let g = fun (y : real) -> {HAVE} in 0"), "have"),
    ("Pure", both("option (real -> real)", HELD), "have"),
    ("Pure", left("option (real -> real)", HELD, "None"), "written"),
]

REFUSED = [
    ("Let; 0: Pure", both("real", f"{LOCAL} go 0"), "checked by Retype"),
    ("ALetLeft", "let f (x :: real) : real = let y = have x<1> = x<2> in x in y", "the other run has yet to come"),
    ("ARed beta; 0: Let int", "let f : int = (fun (ghost k : int) -> 0) 1", "a ghost has no value"),
    ("ARed beta; 0: ALetLeft", "let f : int = (fun (ghost k : int) -> 0) 1", "a ghost has no value"),
    *(
        (rule, both(result, program), "nested call")
        for rule, result, program in (
            ("ACase", "int", "if positive x > 0 then 0 else 1"),
            ("ACaseLeft", "int", "if positive x > 0 then 0 else 1"),
            ("ABindLeft", "M real", "lap 1 (positive x)"),
            ("BindM M real", "M real", "mlet y = lap 1 (positive x) in munit y"),
            ("Refine", "same real", "1 + positive x"),
        )
    ),
]
