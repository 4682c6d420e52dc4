"""Imports point one way, and `check` loads nothing slow."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ENGINE = [
    "syntax",
    "logic",
    "elaborate",
    "kernel",
    "encoding",
    "solvers",
    "semantics",
    "refutation",
    "readers",
    "proof",
]
LAYERS = [*(f"hoare2.{name}" for name in ENGINE), "hoare2", "hoare2_tui"]
TERMINAL = {"textual", "rich", "curses", "termios", "tty", "readline", "argparse"}
SLOW = {"textual", "rich", "lark", "z3", "cvc5", "mpmath", "dataclasses"}


def layer(module):
    return next((name for name in LAYERS if f"{module}.".startswith(f"{name}.")), None)


def imports(text, package):
    """Every import, also those inside functions and those for type checking alone."""
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def forbidden(text, package):
    own = LAYERS.index(layer(package))
    return [
        name
        for name in imports(text, package)
        if (layer(name) and LAYERS.index(layer(name)) > own)
        or (name.partition(".")[0] in TERMINAL and LAYERS[own] != "hoare2_tui")
    ]


def test_imports_point_one_way():
    found = {
        str(path.relative_to(ROOT)): forbidden(path.read_bytes(), ".".join(path.parent.relative_to(top).parts))
        for top in (ROOT / "engine", ROOT / "tui")
        for path in top.rglob("*.py")
    }
    assert "engine/hoare2/kernel/goals.py" in found
    assert {path: names for path, names in found.items() if names} == {}


def test_every_package_of_the_engine_is_a_layer():
    assert {path.parent.name for path in ROOT.glob("engine/hoare2/*/*.py")} <= set(ENGINE)


@pytest.mark.parametrize(
    "line",
    [
        "import hoare2.solvers.pool",
        "from hoare2 import proof",
        "from ..encoding import x",
        "def f():\n import hoare2_tui",
        "from rich.text import Text",
    ],
)
def test_a_wrong_import_is_noticed(line):
    assert forbidden(line, "hoare2.kernel")


def test_check_loads_nothing_slow():
    command = [sys.executable, "-X", "importtime", "-m", "hoare2_tui", "check", str(ROOT / "examples/fixedprice.h2")]
    for allowed in ({"lark", "dataclasses"}, set()):  # the first run may have to build the parser's tables
        run = subprocess.run(command, capture_output=True, text=True, timeout=120)
        assert run.returncode == 0, run.stdout
        loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in run.stderr.splitlines()}
        assert "hoare2" in loaded
        assert loaded & SLOW <= allowed
