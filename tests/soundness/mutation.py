"""Disables each side condition of the trusted code in turn, and shows that the tests notice. No file is changed.

The conditions are the calls that MODULES names, and the expressions of slips.py. Each gets a switch as its module is
imported. One run of the tests notes which of them reach it, and with the switch thrown only those are run, the
nearest first, until one fails.
"""

import ast
import re
import sys
from argparse import ArgumentParser
from importlib.machinery import PathFinder, SourceFileLoader
from pathlib import Path
from typing import NamedTuple

import pytest
from slips import SLIPS

TESTS = Path(__file__).parents[1]
_REFUSALS = "require both nothing_nested parameters_taken of_kind _recheck"
_PREMISES = "obligation within paid has_type subtyping inside alone among conversions"
_OWN_PREMISES = "_converted _refinement _termination _on_values _for_all _drawn"
_REASONS = "_finitely_many _finite_sources _few_values _harmless _moments _polynomial noisy.isdisjoint"
_REMEMBERING = ("hoare2.kernel", "hoare2.encoding", "hoare2.search")
PARTS = {"conjoin": None}
MODULES = {
    "kernel": {
        **dict.fromkeys(f"{_REFUSALS} {_PREMISES} {_OWN_PREMISES}".split(), "[]"),
        **{"of_sort": "type_", "context.knows": "True", "context.recurs": "False", "goal.context.recurs": "False"},
        **PARTS,
    },
    "recheck.terms": {"_need": "None"},
    "logic.grades": PARTS,
    "logic.outcomes": PARTS,
    "encoding.finiteness": {**dict.fromkeys(_REASONS.split(), "True"), "within": "conjoin()", **PARTS},
    "encoding.transcendental": {"_positive": "conjoin()"},
}
"""In each module, what takes the place of a call of each function. With PARTS, a conjunction loses one at a time."""


class Site(NamedTuple):
    place: str
    text: str
    rule: str | None


class Switches:
    def __init__(self):
        self.sites, self.reached, self.thrown = [], set(), None

    def __call__(self, index):
        self.reached.add(index)
        return index == self.thrown


def conditions(node, without):
    """The parts of this one node that can be dropped, each with the text that takes its place."""
    if isinstance(node, ast.If) and ast.unparse(node.body[0]).startswith(("raise Inapplicable", "raise IllFormed")):
        yield node.test, "False"
    if not isinstance(node, ast.Call) or (name := ast.unparse(node.func)) not in without:
        return
    if name != "conjoin":
        yield node, without[name]
    elif len(node.args) > 1:
        yield from ((part.value, "()") if isinstance(part, ast.Starred) else (part, "conjoin()") for part in node.args)
    if name in ("require", "_need") and isinstance(getattr(node.args[0], "op", None), ast.And):
        yield from ((part, "True") for part in node.args[0].values)


def slips(tree, module):
    """Each expression of the module that slips.py names, with the text that takes its place."""
    functions = {node.name: node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
    for function, right, wrong in SLIPS.get(module, ()):
        text, nodes = ast.unparse(ast.parse(right)), ast.walk(functions[function])
        values = (node for node in nodes if not isinstance(getattr(node, "ctx", None), ast.Store))
        found = [node for node in values if isinstance(node, ast.expr) and ast.unparse(node) == text]
        if not found:
            sys.exit(f"slips.py is out of date: {module}.{function} has no `{right}`")
        yield from ((node, wrong) for node in found)


class Wiring(ast.NodeTransformer):
    """Writes `without if _switch(n) else condition` for each condition of a module."""

    def __init__(self, switches, path, changes):
        self._switches, self._path, self._rule, self._without = switches, path, None, {}
        for node, without in changes:
            self._without.setdefault(node, []).append(without)

    def visit(self, node):
        if isinstance(node, ast.FunctionDef) and not node.col_offset:
            rules = (call.args[0].value for call in node.decorator_list if ast.unparse(call).startswith("rule("))
            self._rule = next(rules, None)
        if not self._without.get(node):
            return self.generic_visit(node)
        without = self._without[node].pop()
        switch = ast.parse(f"({without}) if _switch({len(self._switches.sites)}) else 0", mode="eval").body
        text = f"{ast.unparse(node)[:80]} -> {without}"
        self._switches.sites.append(Site(f"{self._path.name}:{node.lineno}", text, self._rule))
        switch.orelse = self.visit(node)
        return switch


def wire(switches):
    """From now on the trusted modules are imported with their switches."""

    def table(name):
        return next((without for module, without in MODULES.items() if name.startswith(f"hoare2.{module}")), {})

    class Loader(SourceFileLoader):
        def exec_module(self, module):
            tree = ast.parse(self.get_source(self.name))
            module._switch = switches
            calls = [found for node in ast.walk(tree) for found in conditions(node, table(self.name))]
            wiring = Wiring(switches, Path(self.path), [*calls, *slips(tree, self.name.removeprefix("hoare2."))])
            exec(compile(wiring.visit(tree), self.path, "exec"), vars(module))

    class Finder:
        def find_spec(self, name, path=None, target=None):
            if not table(name) and name.removeprefix("hoare2.") not in SLIPS:
                return None
            spec = PathFinder.find_spec(name, path)
            spec.loader = Loader(name, spec.origin)
            return spec

    assert "hoare2.kernel" not in sys.modules
    sys.meta_path.insert(0, Finder())
    for module in ("kernel.derivation", *MODULES, *SLIPS):
        __import__(f"hoare2.{module}")


def forget():
    """A result that was remembered with another switch thrown would hide this one."""
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith(_REMEMBERING) else ():
            if hasattr(value, "cache_clear") and value.__module__ == name:
                value.cache_clear()


def give_up(*reasons):
    """Without its terminal, pytest would not say why."""
    print(*reasons, sep="\n", file=sys.__stderr__)
    pytest.exit(reasons[0], 2)


class Trials:
    """A pytest plugin. All runs share one process, and so the solvers' answers."""

    def __init__(self, switches, only):
        self._switches, self._only, self._reports = switches, only, []
        self.killers = []

    def pytest_runtest_logreport(self, report):
        self._reports.append(report)

    def _fails(self, item):
        self._reports, self._switches.reached = [], set()
        forget()
        item.ihook.pytest_runtest_protocol(item=item, nextitem=item.session)  # the session's fixtures stay
        return any(report.failed for report in self._reports)

    def _catches(self, item, index):
        """It must pass again afterwards, or it failed for another reason, such as what an earlier switch left."""
        self._switches.thrown = index
        failed, self._switches.thrown = self._fails(item), None
        return failed and not self._fails(item)

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            give_up("the tests could not be collected")
        reached, seconds = {}, {}
        for item in session.items:
            if self._fails(item):
                give_up(f"{item.nodeid} fails with nothing disabled", *(r.longreprtext for r in self._reports))
            reached[item], seconds[item] = self._switches.reached, sum(report.duration for report in self._reports)
        for index, site in enumerate(self._switches.sites):
            if re.search(self._only, f"{site.place} {site.text}"):
                rule = f"{site.rule}"
                near = sorted((rule not in t.name, seconds[t], t.nodeid, t) for t in reached if index in reached[t])
                self.killers.append(next((name for *_, name, item in near if self._catches(item, index)), None))
                outcome = f"caught by {self.killers[-1].partition('::')[2][:100]}" if self.killers[-1] else "SURVIVED"
                print(f"{site.place} {site.text}\n    {outcome}", file=sys.__stdout__, flush=True)
        return True


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("tests", nargs="*", default=[str(TESTS / name) for name in ("kernel", "review", "soundness")])
    parser.add_argument("--only", default="", metavar="REGEX", help="only the sites whose line matches")
    options, switches = parser.parse_args(), Switches()
    wire(switches)
    trials = Trials(switches, options.only)
    quiet = ["-p", "no:terminal", "-p", "no:cacheprovider", "--capture=sys", "--override-ini=addopts="]
    pytest.main([*quiet, *options.tests], [trials])
    caught = len(trials.killers) - trials.killers.count(None)
    print(f"{caught} of {len(trials.killers)} disabled conditions were caught")
    return int(not caught or None in trials.killers)


if __name__ == "__main__":
    sys.exit(main())
