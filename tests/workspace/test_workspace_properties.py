"""Seeded random commands: none proves a false claim, and the session that they leave rebuilds their derivation."""

import random
from contextlib import suppress

import pytest

from hoare2.kernel.reduction import LAWS
from hoare2.syntax.diagnostics import InputError
from hoare2.views.menu import menu
from hoare2.views.panes import goal_view
from hoare2.workspace.places import Place

FALSE = [
    "let bad (x :: real) (p : real) : {u :: real | u<1> >= u<2>} = if x > p then 1 - p else 0",
    "let bad (x :: real | abs (x<1> - x<2>) <= 1) : M[1] (same real) =\n"
    "  mlet a = lap 1 x in mlet b = lap 1 x in munit (a + b)",
    "let id (n : int) : same int = n\nlet bad (x :: int) : same int = let y = id x in (fun z -> z + 1) y",
    "let rec bad (l :: list int) : {n :: int | n >= 1} = match l with [] -> 0 | _ :: t -> bad t",
    "lemma bad (l : list int) (n : nat) : length l > n => length (l ++ l) > 3 * n + 1",
    "let rec loop (n : int) : C (same int) = loop n\n"
    "let bad (x :: bool) : C (same int) = if x then cunit 0 else clet y = loop 0 in cunit y",
    "relate bad (x :: bool) : M (same bool) = (mlet c = flip in munit (c && x)) ~ flip",
    "def bad (n : nat) : {r : int | r > 0} = match n with 0 -> 0 | m + 1 -> bad m + 1",
]
TRUE = [
    "let f (x :: real) : {y :: real | abs (y<1> - y<2>) <= abs (x<1> - x<2>)} = if x > 0 then x else 0",
    "let f (x :: real | abs (x<1> - x<2>) <= 1) : M[2] (same real) =\n"
    "  mlet a = lap 1 x in mlet b = lap 1 x in munit (a + b)",
    "lemma l (a : list int) : length a >= 0\nlet f (a : list int) : {n :: int | n >= 0} = length a",
]
TYPES = ["real", "same real", "same int", "{v :: int | false}", "M[0] (same real)", "M[0, 1] {v :: real | false}"]


def random_line(desk, chance):
    """Mostly a command that applies at the selection, with arguments made of the names there. Never `assume`."""
    context = desk.node().goal.context
    name = chance.choice([*context.variables, "0"])
    fact = chance.choice([*(fact.name for fact in context.facts), "bad"])
    formula = chance.choice(["false", f"{name}<1> = {name}<2>", f"{name} > 0", "forall (k : int). k > 0"])
    rules = [entry.command for entry in menu(desk) if not entry.reason and (entry.premises or not entry.asks)] or [
        "step"
    ]
    hints = [f"have {formula}", f"split {formula}", f"hide {fact}", f"instantiate {fact} {name}", "use bad", "use l"]
    return chance.choice(
        [
            *chance.choices(rules, k=6),
            *chance.choices([suggestion.command for suggestion in goal_view(desk).suggestions] or ["next"], k=2),
            *(f"hint {hint}" for hint in chance.sample([*hints, "unfold id", "unfold bad", "unfold length 3"], 3)),
            f"apply {chance.choice(['Let', 'BindM', 'BindC', 'Sub', 'Sub-Trans'])} {chance.choice(TYPES)}",
            f"apply {chance.choice(['ARed', 'ARedLeft', 'ARedRight'])} {chance.choice(LAWS)}",
            *("step", "step", "step", "auto", "reopen", "undo", "redo", "solver z3", "tree", "context", "normal"),
        ]
    )


def wander(desk, chance, count):
    for _ in range(count):
        if chance.random() < 0.25:
            declaration = chance.choice(desk.declarations)
            desk.select(Place(declaration, chance.choice(list(desk.derivations[declaration].walk()))[0]))
        line = random_line(desk, chance)
        if not line.startswith("solver") or line == "solver z3":
            with suppress(InputError):
                desk.do(line)
        yield line


@pytest.mark.parametrize("manual", [False, True])
@pytest.mark.parametrize("number", range(len(FALSE)))
def test_random_commands_never_verify_a_false_program(opened, number, manual):
    desk, lines = opened(FALSE[number], manual=manual), []
    for line in wander(desk, random.Random(number + manual * 100), 40):
        lines.append(line)
        assert desk.statuses["bad"] in ("failed", "unknown"), lines
    assert desk.session.done or desk.session.undone
    assert opened().statuses["bad"] in ("failed", "unknown"), lines


@pytest.mark.parametrize("manual", [False, True])
@pytest.mark.parametrize("number", range(6))
def test_replaying_a_session_rebuilds_the_same_derivation(opened, number, manual):
    desk = opened([*TRUE, *FALSE][number], manual=manual)
    lines = list(wander(desk, random.Random(1000 + number + manual * 100), 30))
    # Outside --manual, search finishes what the steps left open.
    for name in () if manual else desk.named:
        desk.do(f"open {name}", "auto")
    again = opened(manual=manual)
    again.notation = again.notation._replace(normal=desk.notation.normal)
    assert desk.steps
    assert not again.stale, lines
    assert again.shape() == desk.shape(), lines
    assert again.statuses == desk.statuses
