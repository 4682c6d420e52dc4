"""The inductive problems of tip-org/benchmarks, each read as `.h2` text with one lemma, and checked.

`HOARE2_TIP=checkout python benchmarks/tip.py [FOLDER]` keeps the `.h2` files in the folder.
"""

import argparse
import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from hoare2.solvers.sexpressions import SExpression, parse
from hoare2.syntax.lexer import KEYWORDS

# `prod` also holds the lemmas that its paper needed, which published figures leave out.
GROUPS = {"isaplanner": "isaplanner/*", "prod": "prod/prop_*", "prod's lemmas": "prod/lemma_*", "false": "false/*"}
SECONDS = 20
OPERATORS = {"and": "&&", "or": "||", "=>": "=>", "+": "+", "-": "-", "*": "*", "div": "div", "mod": "mod"}
COMPARISONS = ("=", "<", "<=", ">", ">=")
WORDS = {"++": "append", "+": "plus", "-": "minus", "*": "times", "==": "eq", "<=": "le", "<": "lt", ">": "gt"}


class Unread(Exception):
    """A form that `.h2` does not have."""


class Problem:
    """Every declared name ends in `'`, so that none is a keyword or the prelude's."""

    def __init__(self) -> None:
        self.sorts: dict[SExpression, str] = {"Int": "int", "Bool": "bool"}
        self.globals: dict[SExpression, str] = {"true": "true", "false": "false"}
        self.constructors: dict[SExpression, str] = {}  # each with its datatype

    def declaration(self, form: SExpression) -> str:
        match form:
            case ("declare-sort", str(name), "0"):
                return f"type {_declare(self.sorts, name)}"
            case ("declare-datatype", str(name), ("par", tuple(variables), tuple(constructors))):
                return self.datatype(name, variables, constructors)
            case ("declare-datatype", str(name), tuple(constructors)):
                return self.datatype(name, (), constructors)
            case ("define-fun" | "define-fun-rec", str(name), ("par", _, (tuple(binders), result)), body):
                return self.definition(name, binders, result, body)
            case ("define-fun" | "define-fun-rec", str(name), tuple(binders), result, body):
                return self.definition(name, binders, result, body)
            case ("define-funs-rec", *_):
                raise Unread("mutual recursion")
            case ("prove", ("par", _, claim)) | ("prove", claim):
                return self.conjecture(claim)
        raise Unread(f"`{form[0]}`")

    def datatype(self, name: str, variables: Sequence[SExpression], constructors: Sequence[SExpression]) -> str:
        head = " ".join([_declare(self.sorts, name), *map(self.sort, variables)])
        self.constructors |= {each[0]: name for each in constructors}
        arms = (
            " ".join([_declare(self.globals, str(each[0]), capital=True), *(self.sort(field[1]) for field in each[1:])])
            for each in constructors
        )
        return f"type {head} = | {' | '.join(arms)}"

    def definition(self, name: str, binders: Sequence[SExpression], result: SExpression, body: SExpression) -> str:
        head = " ".join([_declare(self.globals, name), *self.binders(binders)])
        return f"def {head} : {self.sort(result)} =\n  {self.term(body, _bound(binders))}"

    def conjecture(self, claim: SExpression) -> str:
        binders, body = claim[1:] if claim[0] == "forall" else ((), claim)
        return f"lemma {' '.join(['conjecture', *self.binders(binders)])} :\n  {self.term(body, _bound(binders))}"

    def binders(self, binders: Sequence[SExpression]) -> list[str]:
        return [f"({_local(name)} : {self.sort(sort)})" for name, sort in binders]

    def sort(self, sort: SExpression) -> str:
        match sort:
            case str():
                return self.sorts.get(sort) or f"'{sort}"
            case ("=>", *parts):
                return f"({' -> '.join(map(self.sort, parts))})"
        return f"({' '.join(map(self.sort, sort))})"

    def term(self, term: SExpression, bound: frozenset[SExpression]) -> str:
        def each(parts: Sequence[SExpression]) -> list[str]:
            return [self.term(part, bound) for part in parts]

        match term:
            case str() if term in bound:
                return _local(term)
            case str() if term.isdigit():
                return f"({term} : int)"
            case str() if term in self.globals:
                return self.globals[term]
            case str():
                raise Unread(f"`{term}`")
            case ("_", name, *sorts) if name in self.constructors:
                return f"({self.globals[name]} : {self.sort((self.constructors[name], *sorts))})"
            case ("_", name, *_):  # a function's instance, whose types are inferred again
                return self.term(name, bound)
            case ("match", subject, arms):
                return f"(match {self.term(subject, bound)} with {' '.join(self.arm(*arm, bound) for arm in arms)})"
            case ("let", bindings, body):  # all at once
                names, values = zip(*bindings, strict=True)
                pattern, inner = ", ".join(map(_local, names)), self.term(body, bound | set(names))
                return f"(let ({pattern}) = ({', '.join(each(values))}) in {inner})"
            case ("lambda", binders, body):
                return f"(fun {' '.join(self.binders(binders))} -> {self.term(body, bound | _bound(binders))})"
            case ("forall" | "exists" as word, binders, body):
                return f"({word} {' '.join(self.binders(binders))}. {self.term(body, bound | _bound(binders))})"
            case ("ite", *parts):
                return "(if {} then {} else {})".format(*each(parts))
            case ("not" | "-" as sign, operand):
                return f"({sign} {self.term(operand, bound)})"
            case ("distinct", _, _):
                return f"({' <> '.join(each(term[1:]))})"
            case ("div" | "mod", _, divisor) if not (isinstance(divisor, str) and divisor.isdigit() and int(divisor)):
                raise Unread("a divisor that may be 0")  # unspecified there, and 0 here
            case (str(operator), *parts) if operator in OPERATORS:
                return f"({f' {OPERATORS[operator]} '.join(each(parts))})"
            case (str(operator), *parts) if operator in COMPARISONS:
                return f"({' && '.join(f'{a} {operator} {b}' for a, b in pairwise(each(parts)))})"
        return f"({' '.join(each(term[1:] if term[0] == '@' else term))})"

    def arm(self, pattern: SExpression, body: SExpression, bound: frozenset[SExpression]) -> str:
        if isinstance(pattern, str) and pattern not in self.constructors:
            return f"| {_local(pattern)} -> {self.term(body, bound | {pattern})}"
        name, *fields = [pattern] if isinstance(pattern, str) else pattern
        return f"| {' '.join([self.globals[name], *map(_local, fields)])} -> {self.term(body, bound | set(fields))}"


def _bound(binders: Sequence[SExpression]) -> frozenset[SExpression]:
    return frozenset(binder[0] for binder in binders)


def _local(name: SExpression) -> str:
    if not isinstance(name, str) or not re.fullmatch(r"_|[a-z][A-Za-z0-9']*", name):
        raise Unread(f"the variable `{name}`")
    return f"{name}_" if name in KEYWORDS or name.endswith("'") else name


def _declare(names: dict[SExpression, str], name: str, capital: bool = False) -> str:
    word = re.sub(r"\+\+|==|<=|^-|\W", lambda symbol: WORDS.get(symbol[0], "_"), name)
    word = word if word[0].isalpha() else f"op{word}"
    word = (word[0].upper() if capital else word[0].lower()) + word[1:] + "'"
    while word in names.values():
        word += "'"
    names[name] = word
    return word


def translate(text: str) -> str:
    return "\n".join(map(Problem().declaration, parse(text))) + "\n"


def verdict(file: Path, seconds: float) -> str:
    """The status of the conjecture. Raises Unread if `check` refuses the file."""
    command = [sys.executable, "-m", "hoare2_tui", "check", "--no-session", "--json", file]
    try:
        printed = subprocess.run(command, stdout=subprocess.PIPE, timeout=seconds).stdout
    except subprocess.TimeoutExpired:
        return "out of time"
    if not printed:
        return "checker failed"
    (report,) = json.loads(printed)["files"]
    if report["errors"]:
        raise Unread(report["errors"][0]["message"])
    return str(report["declarations"][-1]["status"])


def tip(folder: Path, groups: Sequence[str] = tuple(GROUPS), seconds: float = SECONDS) -> Iterator[str]:
    if not (checkout := os.environ.get("HOARE2_TIP")):
        yield "skipped: set HOARE2_TIP to a checkout of tip-org/benchmarks"
        return
    for group in groups:
        problems = sorted(Path(checkout, "benchmarks").glob(f"{GROUPS[group]}.smt2"))
        if not problems:
            sys.exit(f"HOARE2_TIP: {checkout} has no benchmarks/{GROUPS[group]}.smt2")
        outcomes: dict[str, list[str]] = {}
        for problem in problems:
            file = folder / problem.parent.name / f"{problem.stem}.h2"
            file.parent.mkdir(parents=True, exist_ok=True)
            try:
                file.write_text(translate(problem.read_text()))
                outcome = verdict(file, seconds)
            except Unread as reason:
                outcome = f"not read, {reason}"
            outcomes.setdefault(outcome, []).append(problem.stem)
        proved = outcomes.pop("verified", [])
        yield f"{group}: {len(proved)} of {len(problems)} proved"
        if proved and group == "false":
            yield f"  PROVED, THOUGH FALSE: {' '.join(proved)}"
        yield from (f"  {len(names)} {outcome}: {' '.join(names)}" for outcome, names in sorted(outcomes.items()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="where to keep the .h2 files")
    parser.add_argument("--only", action="append", choices=GROUPS, help="run this group alone; may be repeated")
    parser.add_argument("--seconds", type=float, default=SECONDS, help="the time limit for each problem")
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        for line in tip(options.folder or Path(scratch), options.only or tuple(GROUPS), options.seconds):
            print(line, flush=True)
