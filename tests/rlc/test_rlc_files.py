"""Files as people keep and save them, and input that is damaged or too large."""

import json
import random
import re
import subprocess
import sys
from pathlib import Path

import pytest

import hoare2
from hoare2.readers import load
from hoare2.syntax import limits
from hoare2.syntax.diagnostics import InputError, render
from hoare2.threads import deeply

PROGRAMS = Path(__file__).parent / "programs"
TEXTS = {name: (PROGRAMS / name).read_text() for name in ("readings.rlc", "metric.why")}
PROGRAM = """(* café *)
open own.T in
let good : { x : real | x = k -. 1.0 } = 1.0 in
\tlet bad : { x : real | x = k } = 1.0 in ()
"""


def theory(value):
    return f"(* naïve *)\ntheory T\n  constant k : real = {value}\nend\n"


def written(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace(" ", "\xa0").replace("-.", "\u2212.").encode(),
    ],
)
def test_encodings_and_line_ends_change_nothing(tmp_path, saved):
    (tmp_path / "a.rlc").write_bytes(saved(PROGRAM))
    (tmp_path / "own.why").write_bytes(saved(theory("2.0")))
    report = hoare2.check(tmp_path / "a.rlc")
    assert [(d.name, d.line, d.status) for d in report.declarations] == [("good", 3, "verified"), ("bad", 4, "failed")]
    (tmp_path / "own.why").write_bytes(saved(theory("two")))
    with pytest.raises(InputError) as refusal:
        load(str(tmp_path / "a.rlc"))
    assert (refusal.value.span.line, refusal.value.span.column) == (3, 23)


def test_a_theory_is_found_beside_the_program_then_by_the_search_path_then_in_lib_common(tmp_path):
    path = written(tmp_path / "examples/one/a.rlc", PROGRAM)
    for folder in ("lib-common", "second", "first", "examples/one"):
        nearest = written(tmp_path / folder / "own.why", theory("2.0"))
        program = load(str(path), [str(tmp_path / "first"), str(tmp_path / "second")])
        assert [source.path for source in program.sources] == [str(path), str(nearest)]


def test_the_command_takes_folders_and_places_a_failure_in_the_original_file(tmp_path):
    path, folder = written(tmp_path / "my [files]/a.rlc", PROGRAM), tmp_path / "my theories"
    written(folder / "own.why", theory("2.0"))
    command = [sys.executable, "-m", "hoare2_tui", "check", str(path)]
    lost = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (lost.returncode, "a.rlc:2:6" in lost.stdout + lost.stderr) == (2, True)
    found = subprocess.run([*command, "--json", "-L", str(folder)], capture_output=True, text=True, timeout=120)
    [failure] = json.loads(found.stdout)["files"][0]["declarations"][1]["obligations"]
    assert (found.returncode, failure["line"], failure["column"]) == (1, 4, 35)


def damaged(text, rng):
    words = re.findall(r"\s+|\w+|[^\w\s()]+|.", text)
    for _ in range(rng.randint(1, 2)):
        at = rng.randrange(len(words))
        alike = [word for word in words if word[0].isalpha() == words[at][0].isalpha() and not word.isspace()]
        words[at : at + rng.choice((0, 1, 1, 1, 4))] = rng.choice(([rng.choice(alike)], [rng.choice(alike)], []))
    data = bytearray("".join(words).encode())
    if rng.random() < 0.15:
        at = rng.randrange(len(data))
        data[at : at + rng.choice((0, 3, 10_000))] = rng.randbytes(rng.randrange(6))
    return bytes(data)


@pytest.mark.parametrize("name", TEXTS)
def test_any_bytes_give_a_program_or_a_diagnostic(tmp_path, name):
    rng, refused = random.Random(name), 0
    for other, text in TEXTS.items():
        written(tmp_path / other, text)
    for data in [b"", *(rng.randbytes(40) for _ in range(30)), *(damaged(TEXTS[name], rng) for _ in range(150))]:
        (tmp_path / name).write_bytes(data)
        try:
            load(str(tmp_path / "readings.rlc"))
        except InputError as error:
            refused += 1
            assert re.match(r".*\.(rlc|why):\d+:\d+: error: ", render(error))
    assert 90 < refused < 181


def test_a_long_program_is_read(tmp_path):
    path = written(tmp_path / "a.rlc", "let x : real = 0.0 in " + "let x : real = x +. 1.0 in " * 500 + "x")
    assert len(deeply(lambda: load(str(path))).declarations) == 501


@pytest.mark.parametrize(
    "text",
    [
        "munit " * (limits.NESTING + 1) + "1",
        "(" + "1, " * limits.NESTING + "1)",
        "1" * (limits.DIGITS + 1),
        "let f : real = let def p : prop = True in " + "let def p : prop = p /\\ p in " * 40 + "1.0 in f",
        "open own.T in 1",
    ],
    ids=["nesting", "parts", "digits", "predicates", "comparisons"],
)
def test_input_past_a_limit_is_refused(tmp_path, text):
    written(tmp_path / "own.why", "theory T axiom a : " + "true = (" * 40 + "true" + ") = true" * 40 + " end")
    with pytest.raises(InputError, match="limit"):
        deeply(lambda: load(str(written(tmp_path / "a.rlc", text))))
