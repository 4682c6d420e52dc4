"""Imports point one way, and `check` loads nothing slow."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
TRUSTED = ["syntax", "logic", "recheck", "elaborate", "readers", "kernel", "encoding", "solvers", "verdicts"]
UNTRUSTED = ["printing", "semantics", "refutation", "search", "sessions", "report", "workspace", "views", "commands"]
ENGINE = ["threads", *TRUSTED, *UNTRUSTED]
LAYERS = [*(f"hoare2.{name}" for name in ENGINE), "hoare2", "hoare2_tui"]
TERMINAL = {"textual", "rich", "curses", "termios", "tty", "readline", "argparse"}
SLOW = {"textual", "rich", "lark", "z3", "cvc5", "mpmath", "numpy", "dataclasses"}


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


def modules():
    """Each module of the engine, with the modules of the engine that it imports."""
    top = ROOT / "engine"
    paths = {".".join(p.relative_to(top).with_suffix("").parts).removesuffix(".__init__"): p for p in top.rglob("*.py")}
    found = {}
    for module, path in paths.items():
        named = imports(path.read_bytes(), ".".join(path.parent.relative_to(top).parts))
        found[module] = {name if name in paths else name.rpartition(".")[0] for name in named} & paths.keys()
    return found


def test_nothing_trusted_imports_anything_untrusted():
    trusted = {f"hoare2.{name}" for name in TRUSTED}
    reached = {layer(name) for module, names in modules().items() if layer(module) in trusted for name in names}
    assert "hoare2.logic" in reached
    assert reached <= trusted


def test_no_modules_import_each_other():
    TopologicalSorter(modules()).prepare()


def test_what_running_md_offers_is_there():
    from hoare2.semantics import execution, falsification, lifting

    offered = [execution.execute, execution.phrase, execution.settings, falsification.falsify]
    assert all(map(callable, [*offered, lifting.distance, lifting.least_delta]))


def test_every_package_of_the_engine_is_a_layer():
    assert {path.parent.name for path in ROOT.glob("engine/hoare2/*/*.py")} <= set(ENGINE)


@pytest.mark.parametrize(
    "line",
    [
        "import hoare2.solvers.pool",
        "from hoare2 import search",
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
