"""Looking around: moving, searching, the panes' contents, edits, the picker, and how it all appears."""

from pathlib import Path

import pytest
from piloting import NARROW, drive, example, program

from hoare2.views import panes as views

TWO_FAULTS = """\
let fine (x : int) : same int = x + 1
let leaks (secret :: int) : same int = secret
let wrong (x : int) : {y :: int | y >= x && y > 7} = x
"""


def test_next_and_previous_go_round_the_failures_and_write_nothing():
    async def story(user):
        await user.sees("2 failed", "Derivation · leaks", "a.h2:2")
        await user.presses("n")
        await user.sees("Derivation · wrong", "a.h2:3", "⊨ x > 7")
        await user.presses("n")
        await user.sees("Derivation · leaks")
        await user.presses("N")
        await user.sees("Derivation · wrong")
        await user.presses("shift+tab", "home")
        await user.sees("Derivation · fine", "Goal · proved")

    drive([program(TWO_FAULTS)], story)
    assert list(Path().iterdir()) == [Path("a.h2")]


def test_proved_parts_unfold_and_show_the_facts_that_they_used():
    async def story(user):
        await user.sees("1 verified", "✓▸")
        await user.presses("end", "right", "j", "j", "right", "right")
        await user.sees("then ~ else", "The proof used", "* h1: bid₁ = value")
        await user.presses("left", "left", "left", "left")
        await user.stops_seeing("then ~ else")

    drive([example("fixedprice.h2")], story)


def test_search_finds_a_folded_step_and_differing_programs_stand_side_by_side():
    async def story(user):
        await user.sees("1 verified")
        await user.types("/else ~ then\n")
        await user.sees("run 1", "│ run 2", "│ value - price")
        await user.types("/no such step\n")
        await user.sees("no step shows `no such step`")

    drive([example("fixedprice.h2")], story)


def test_the_context_has_a_ledger_and_a_filter():
    async def story(user):
        await user.sees("1 failed", "Budget eps", "s costs eps / 2", "Left eps - eps / 2")
        await user.presses("shift+tab", "shift+tab", "z")
        await user.sees("abs (both₁ - both₂) ≤ 1")
        await user.types("/drinkers\n")
        await user.sees("Context · /drinkers", "abs (drinkers₁ - drinkers₂) ≤ 1")
        assert "abs (both₁ - both₂) ≤ 1" not in user.text
        assert "Derivation" not in user.text
        await user.presses("escape", "escape")
        await user.sees("Derivation")
        assert "/drinkers" not in user.text

    drive([example("broken/budget.h2")], story)


def test_a_conjunction_marks_the_part_that_fails():
    async def story(user):
        await user.sees("· x ≥ 0", "✗ x ≤ 7")

    drive([program("let small (x : int | x > 3) : {y :: int | y >= 0 && y <= 7} = x")], story)


def test_a_long_derivation_is_laid_out_only_where_it_is_seen(monkeypatch):
    printed, row = [], views.row
    monkeypatch.setattr(views, "row", lambda node, notation: printed.append(node) or row(node, notation))

    async def story(user):
        await user.sees("1 admitted", "assumed  x ≥ 0")
        await user.presses("N")
        await user.sees("assumed  x ≥ 299", "a.h2:301", "Context")
        assert user.board.derivation.count > 600 > 6 * len(printed)

    body = "".join(f"assume x >= {bound} in\n" for bound in range(300))
    drive([program(f"let f (x : int) : int =\n{body}x")], story)


def test_a_type_is_shown_in_normal_form():
    async def story(user):
        await user.sees("1 unknown")
        assert "∀" not in user.text
        await user.presses("m")
        await user.sees("{f :: real → real → real | ∀")

    drive([example("fixedprice.h2"), "--manual"], story)


def test_the_command_line_completes_recalls_and_shows_long_output():
    async def story(user):
        await user.sees("2 failed")
        await user.types(":op\twr\t\n")
        await user.sees("Derivation · wrong")
        await user.types(":decls\n")
        await user.sees("leaks  failed")
        await user.presses("escape", ":", "up", "up")
        await user.sees(":open wrong")
        await user.presses("escape")
        await user.types(":nxet\n")
        await user.sees("did you mean next?")
        await user.presses("escape")
        await user.types(":help\n")
        await user.sees("─ Help ─")

    drive([program(TWO_FAULTS)], story)


def test_the_palette_runs_what_a_key_does():
    async def story(user):
        await user.sees("2 failed", "Derivation · leaks")
        await user.presses("ctrl+p")
        await user.sees("Search for commands")
        await user.types("previous declaration")
        await user.sees("open the declaration before")
        await user.stops_seeing("finish everything")
        await user.presses("enter")
        await user.sees("Derivation · fine")

    drive([program(TWO_FAULTS)], story)


def test_the_mouse_selects_folds_and_runs_keys():
    async def story(user):
        await user.sees("2 failed")
        await user.clicks("✓ fine")
        await user.sees("Derivation · fine")
        await user.clicks("n next")
        await user.sees("Derivation · leaks", "refinement  secret₁")
        await user.clicks("Var  secret")
        await user.clicks("Var  secret")
        await user.stops_seeing("refinement  secret₁")

    drive([program(TWO_FAULTS)], story)


def test_a_saved_edit_is_checked_in_place_and_a_syntax_error_keeps_the_last_state():
    async def story(user):
        await user.sees("2 failed")
        await user.presses("n")
        program(TWO_FAULTS.replace("= secret", "= 0"))
        await user.sees("2 verified", "1 failed", "Derivation · wrong", "⊨ x > 7")
        program(TWO_FAULTS.replace("= secret", "= ("))
        await user.sees("a.h2:3:", "error:", "the last version that could be read", "2 verified", "⊨ x > 7")
        program("")
        await user.sees("Nothing to prove")
        await user.types("nrsaphvdxm]/x\n")
        await user.settles()
        program(TWO_FAULTS)
        await user.sees("2 failed")
        assert "error:" not in user.text

    drive([program(TWO_FAULTS)], story)


def test_an_edit_of_an_import_is_checked():
    async def story(user):
        await user.sees("1 failed")
        program("def limit : int = 9", "limits.h2")
        await user.sees("1 verified")

    program("def limit : int = 1", "limits.h2")
    drive([program('import "limits.h2"\nlet big : {n : int | n > 5} = limit')], story)


def test_the_picker_previews_and_opens_a_bad_file_and_a_good_one():
    async def story(user):
        await user.sees("In this folder", "Examples", "let f = oops")
        await user.presses("enter")
        await user.sees("a.h2:1:", "1 error")
        await user.presses("o", "down", "enter")
        await user.sees("2 failed")
        await user.presses("o", "escape")
        await user.sees("Derivation · leaks")
        await user.presses("o", "down", "down", "enter")
        await user.sees("Derivation · only", "1 verified")

    program("let f = oops")
    program(TWO_FAULTS, "b.h2")
    program("let only : int = 1", "c.h2")
    drive([], story, NARROW)


def test_brackets_and_escape_codes_stay_text():
    async def story(user):
        await user.sees("1 failed", "[b]x[@click=app.quit].h2", "[/] [bold] \ufffd[31m \ufffd]0;title", "M[eps]")
        await user.types(":open [/red]\n")
        await user.sees("there is no declaration `[/red]`")
        assert "\x1b" not in user.text

    text = (
        "(* [/] [bold] \x1b[31m \x1b]0;title\x07 *)\nparam (eps : real)\nlet f (x :: int) : M[eps] (same int) = munit x"
    )
    drive([program(text, "[b]x[@click=app.quit].h2")], story)


def colours(user):
    styles = {segment.style for line in user.strips for segment in line if segment.style}
    return {colour for style in styles for colour in (style.color, style.bgcolor) if colour and not colour.is_default}


def test_the_themes_share_no_colour():
    async def story(user):
        await user.sees("2 failed")
        await user.settles()
        dark = colours(user)
        await user.presses("t")
        await user.until(lambda: not {c.get_truecolor() for c in colours(user)} & {c.get_truecolor() for c in dark})
        assert len(dark) > 5

    drive([program(TWO_FAULTS)], story)


def test_no_color_leaves_marks_and_a_visible_cursor(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")

    async def story(user):
        await user.sees("✓ fine", "✗ leaks")
        assert not colours(user)
        reversed_ = "".join(segment.text for line in user.strips for segment in line if segment.style.reverse)
        assert "secret₁ = secret₂" in reversed_

    drive([program(TWO_FAULTS)], story)


def test_every_screen_has_an_ascii_form(monkeypatch):
    monkeypatch.setenv("HOARE2_ASCII", "1")

    async def story(user):
        await user.sees("x 1 failed", "|= bid<1> > price <=> bid<2> > price")
        for key in ("r", "p", "h", "v", "?", "ctrl+p", "o"):
            await user.presses(key)
            await user.settles()
            assert user.text.isascii()
            assert user.text.count("?") <= 2, user.text
            await user.presses("escape")
            await user.until(lambda: user.app.screen is user.board)

    drive([example("broken/auction.h2")], story)


@pytest.mark.parametrize("size", [(20, 6), (250, 70)])
def test_any_size_of_terminal_will_do(size):
    async def story(user):
        await user.settles()
        for key in "r?h":
            await user.presses(key)
            await user.settles()
            await user.presses("escape")
        await user.pilot.resize_terminal(*NARROW)
        await user.sees("Counterexample", "✗ both runs, one branch")

    drive([example("broken/auction.h2")], story, size)


def test_a_small_screen_has_the_failing_formula_what_is_left_the_multiple_and_the_edit_key():
    async def story(user):
        await user.sees("✗ eps / 2 · abs (both₁ - both₂) ≤", "Left eps - eps / 2", "holds with 5/4 * eps", "e edit")

    drive([example("broken/budget.h2")], story, NARROW)


def test_a_place_in_the_source_selects_its_goal_by_a_click_or_by_keys():
    async def story(user):
        await user.sees("1 failed", "budget.h2:8")
        await user.clicks("lap (eps / 4) drinkers in  ")
        await user.sees("budget.h2:7", "Goal · proved")
        await user.presses("up", "enter")
        await user.sees("budget.h2:6", "⊢ mlet s = lap")

    drive([example("broken/budget.h2")], story)


def test_the_names_of_a_goal_and_any_other_are_shown():
    async def story(user):
        await user.sees("1 failed")
        await user.presses("i")
        await user.sees("type count", "x plus Laplace noise")
        await user.types("\nclamp\n")
        await user.sees("def clamp (lo hi x : real)")

    drive([example("broken/budget.h2")], story)


def test_a_file_with_errors_opens_on_all_of_them_and_is_checked_once_mended():
    async def story(user):
        await user.sees("2 errors", "Error 1 of 2", "`oops` is not declared", "a.h2:2:15: error")
        await user.presses("r", "u", "W", "n")
        await user.sees("Error 2 of 2", "Source · a.h2:2")
        program("let f : int = 1")
        await user.sees("1 verified", "Derivation · f")

    drive([program("let f : int = oops\nlet g : int = )")], story, NARROW)


def test_a_slow_declaration_shows_its_tree(sleeper):
    async def story(user):
        await user.sees("1 checking", "Pure  x + 1", "Goal · checking")

    drive([program("let f (x : nat) : {y :: int | y > 0} = x + 1"), "--solver", "sleeper"], story)
