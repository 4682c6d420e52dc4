"""Installed from a wheel or from a git URL, hoare2 works far from the checkout. Needs pip's package index."""

import json
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check", "--quiet")
PACKAGED = {"engine/hoare2": "hoare2", "tui/hoare2_tui": "hoare2_tui", "examples": "hoare2/examples"}


def run(*command, folder):
    """With no solver on PATH, no way back to the checkout, and no stored parser tables."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GIT_"))}
    if command[: len(PIP)] != PIP and command[0] != "git":
        environment |= {"PATH": "", "HOME": str(folder), "XDG_CACHE_HOME": str(folder / "cache")}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def project(tmp_path):
    """The working tree, committed to a repository of its own."""
    copy = tmp_path / "project"
    for folder in PACKAGED:
        shutil.copytree(ROOT / folder, copy / folder)
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    settings = ("-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false")
    for words in (("init",), ("add", "."), ("commit", "--no-verify", "--message", "Copy")):
        run("git", *settings, *words, folder=copy)
    return copy


def from_wheel(project):
    run(*PIP, "wheel", "--no-deps", "--wheel-dir", "dist", ".", folder=project)
    (wheel,) = project.glob("dist/*.whl")
    return str(wheel)


def from_git(project):
    return f"git+{project.as_uri()}"


@pytest.mark.parametrize("requirement", [from_wheel, from_git])
def test_installed_copy_is_whole_and_works(requirement, project, tmp_path):
    home = tmp_path / "installed here"
    venv.create(home, symlinks=True)
    python, hoare2 = home / "bin/python", home / "bin/hoare2"
    run(*PIP, "--python", python, "install", "--no-compile", requirement(project), folder=tmp_path)

    (packages,) = home.glob("lib/*/site-packages")
    for folder, installed in PACKAGED.items():
        tracked = run("git", "ls-files", "-z", folder=project / folder).split("\0")[:-1]
        assert tracked
        assert [name for name in tracked if not (packages / installed / name).is_file()] == []
    shutil.rmtree(project)

    where = "from hoare2.bundled import examples_folder; print(examples_folder())"
    examples = Path(run(python, "-c", where, folder=tmp_path).strip())
    assert examples.samefile(packages / "hoare2/examples")
    for solver in ("z3", "cvc5"):
        report = run(hoare2, "check", "--json", "--solver", solver, examples / "histogram.h2", folder=tmp_path)
        declarations = json.loads(report)["files"][0]["declarations"]
        assert {declaration["status"] for declaration in declarations} == {"verified"}
    run(python, "-c", "import hoare2_tui.explorer", folder=tmp_path)
    shutil.rmtree(home)  # the solvers take some 200 MB
