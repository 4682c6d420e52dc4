"""Disables each side condition of the kernel in turn, and shows that the tests notice. No file is changed."""

import ast
import subprocess
import sys
from argparse import SUPPRESS, ArgumentParser
from importlib.machinery import PathFinder, SourceFileLoader
from importlib.util import find_spec
from pathlib import Path

TESTS = Path(__file__).parents[1]
CONDITIONS = {"require", "obligation", "within", "conversions", "_converted", "_refinement", "_termination"}
"""Each refuses a goal or gives obligations, so an empty list in place of a call drops the condition."""


def sites(tree):
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    found = [call for call in calls if isinstance(call.func, ast.Name) and call.func.id in CONDITIONS]
    return sorted(found, key=lambda call: (call.lineno, call.col_offset))


def disable(module, index):
    """From now on `hoare2.kernel.MODULE` is imported without that site."""

    class Loader(SourceFileLoader):
        def get_code(self, name):
            tree = ast.parse(self.get_source(name))
            call = sites(tree)[index]
            call.func.id, call.args, call.keywords = "list", [], []
            return compile(tree, self.path, "exec")

    class Finder:
        def find_spec(self, name, path=None, target=None):
            if name != f"hoare2.kernel.{module}":
                return None
            spec = PathFinder.find_spec(name, path)
            spec.loader = Loader(name, spec.origin)
            return spec

    assert "hoare2.kernel" not in sys.modules
    sys.meta_path.insert(0, Finder())


def first_failure(site, tests):
    """The first test that fails with the site disabled, if any does."""
    done = subprocess.run([sys.executable, __file__, "--site", site, *tests], capture_output=True, text=True)
    failures = [line.split(" - ")[0] for line in done.stdout.splitlines() if line.startswith(("FAILED", "ERROR"))]
    if done.returncode != bool(failures):
        sys.exit(f"pytest did not run:\n{done.stdout}{done.stderr}")
    return failures[0].rpartition("/")[2] if failures else None


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("tests", nargs="*", default=[str(TESTS / name) for name in ("kernel", "review", "soundness")])
    parser.add_argument("--only", default="", metavar="TEXT", help="only the sites whose line has this text")
    parser.add_argument("--site", help=SUPPRESS)
    options = parser.parse_args()
    if options.site is not None:
        import pytest

        if options.site:
            module, index = options.site.split(":")
            disable(module, int(index))
        return pytest.main(["--exitfirst", "--quiet", "--tb=no", "-p", "no:cacheprovider", *options.tests])
    if failure := first_failure("", options.tests):
        sys.exit(f"{failure} fails with nothing disabled")
    failures = []
    for path in sorted(Path(find_spec("hoare2.kernel").origin).parent.glob("*.py")):
        for index, call in enumerate(sites(ast.parse(path.read_bytes()))):
            line = f"{path.name}:{call.lineno} {ast.unparse(call)[:70]}"
            if options.only in line:
                failures.append(first_failure(f"{path.stem}:{index}", options.tests))
                print(f"{line}\n    {f'caught by {failures[-1]}' if failures[-1] else 'SURVIVED'}", flush=True)
    print(f"{len(failures) - failures.count(None)} of {len(failures)} disabled conditions were caught")
    return int(None in failures)


if __name__ == "__main__":
    sys.exit(main())
