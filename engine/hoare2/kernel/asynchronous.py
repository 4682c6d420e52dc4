"""Rules that look at one program at a time."""

from __future__ import annotations

from hoare2.kernel.arms import alike, arm_label, bind_pattern, enter_both, enter_one
from hoare2.kernel.calls import conversions, shared_call, type_of
from hoare2.kernel.checks import alone, inside
from hoare2.kernel.goals import Context, Typing
from hoare2.kernel.monadic import as_bind
from hoare2.kernel.rule import Premises, require, rule, typing
from hoare2.kernel.synchronous import both, expected, nothing_nested
from hoare2.logic.binding import avoiding
from hoare2.logic.terms import LEFT, RIGHT, TRUE, Term

ASYNCHRONOUS = "asynchronous"


def program_of(goal: Typing, side: int) -> Term:
    return goal.left if side == LEFT else goal.right


def continuing(goal: Typing, side: int, context: Context, program: Term, label: str = "") -> Typing:
    """The goal with one of its programs replaced."""
    left, right = (program, goal.right) if side == LEFT else (goal.left, program)
    return typing(goal, context, left, right, label)._replace(span=program.span or goal.span)


def _converted(goal: Typing, side: int, value: Term) -> Premises:
    return conversions(goal, *((value, TRUE) if side == LEFT else (TRUE, value)))


def _branches(goal: Typing, op: str, side: int) -> Premises:
    block = program_of(goal, side)
    require(block.op == op, f"the program of run {side} is not {'`let`' if op == 'let' else '`if` or `match`'}")
    require(block.args[0].op != "ghost", "a ghost has no value to bind; ARed inline puts it in place")
    nothing_nested(goal)
    if goal.left.op == goal.right.op == "let":
        require(not shared_call(goal.context, goal.left.args[0], goal.right.args[0]), "both runs make this call")
    arms: Premises = [
        continuing(goal, side, *enter_one(goal.context, block, i, side), arm_label(block, i) if op == "match" else "")
        for i in range(len(block.args) - 1)
    ]
    return _converted(goal, side, block.args[0]) + arms + alone(goal, block.args[0], side)


@rule("ACase", ASYNCHRONOUS)
def case_both(goal: Typing) -> Premises:
    """Each run takes a branch of its own.

    G, v1 = p₁, v2 = q₂ ⊢ e1 ~ e2 :: T, for each pair of arms p and q
    ---
    G ⊢ match v1 with p -> e1 | … ~ match v2 with q -> e2 | … :: T
    """
    both(goal, "match")
    nothing_nested(goal)
    left, right = goal.left, goal.right
    premises = conversions(goal, left.args[0], right.args[0])
    for i in range(len(left.args) - 1):
        for j in range(len(right.args) - 1):
            if i == j and alike(left.args[i + 1], right.args[j + 1]):
                type_ = type_of(goal.context, left.args[0], right.args[0])
                context, one, two = enter_both(goal.context, left, right, i, type_)
            else:
                context, one = enter_one(goal.context, left, i, LEFT)
                context, two = enter_one(context, right, j, RIGHT)
            premises.append(typing(goal, context, one, two, f"{arm_label(left, i)} ~ {arm_label(right, j)}"))
    return premises + inside(goal, left.args[0], right.args[0])


@rule("ACaseLeft", ASYNCHRONOUS)
def case_left(goal: Typing) -> Premises:
    """Run 1 takes a branch, and run 2 waits.

    G, v = p₁ ⊢ e1 ~ e2 :: T, for each arm p
    ---
    G ⊢ match v with p -> e1 | … ~ e2 :: T
    """
    return _branches(goal, "match", LEFT)


@rule("ACaseRight", ASYNCHRONOUS)
def case_right(goal: Typing) -> Premises:
    """Run 2 takes a branch, and run 1 waits.

    G, v = p₂ ⊢ e1 ~ e2 :: T, for each arm p
    ---
    G ⊢ e1 ~ match v with p -> e2 | … :: T
    """
    return _branches(goal, "match", RIGHT)


@rule("ALetLeft", ASYNCHRONOUS)
def let_left(goal: Typing) -> Premises:
    """Run 1 names a value, which is known by its definition alone.

    G, x₁ = v ⊢ e1 ~ e2 :: T
    ---
    G ⊢ let x = v in e1 ~ e2 :: T
    """
    return _branches(goal, "let", LEFT)


@rule("ALetRight", ASYNCHRONOUS)
def let_right(goal: Typing) -> Premises:
    """Run 2 names a value, which is known by its definition alone.

    G, x₂ = v ⊢ e1 ~ e2 :: T
    ---
    G ⊢ e1 ~ let x = v in e2 :: T
    """
    return _branches(goal, "let", RIGHT)


def _draw(goal: Typing, side: int) -> Premises:
    expected(goal, "M", "`M T`; a computation in `C` has no one-sided bind")
    require(program_of(goal, side).op != "munit", f"run {side} draws nothing here")
    nothing_nested(goal)
    draw, rest = as_bind(program_of(goal, side)).args
    pattern, body = avoiding(rest, goal.context.variables).args
    after = continuing(goal, side, bind_pattern(goal.context, pattern, None), body)
    return [*_converted(goal, side, draw), after, *alone(goal, draw, side)]


@rule("ABindLeft", ASYNCHRONOUS)
def bind_left(goal: Typing) -> Premises:
    """Run 1 draws alone, at no cost, and nothing is known of the value.

    G, x ⊢ e1 ~ e2 :: M[ε, δ] T
    ---
    G ⊢ mlet x = m in e1 ~ e2 :: M[ε, δ] T
    """
    return _draw(goal, LEFT)


@rule("ABindRight", ASYNCHRONOUS)
def bind_right(goal: Typing) -> Premises:
    """Run 2 draws alone, at no cost, and nothing is known of the value.

    G, x ⊢ e1 ~ e2 :: M[ε, δ] T
    ---
    G ⊢ e1 ~ mlet x = m in e2 :: M[ε, δ] T
    """
    return _draw(goal, RIGHT)
