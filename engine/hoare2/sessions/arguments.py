"""What the user types after a command: words, numbers, and the arguments of rules and hints."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TypeVar

from hoare2.elaborate.program import Program
from hoare2.kernel.goals import Context, Goal, Typing
from hoare2.kernel.monadic import as_bind
from hoare2.logic.binding import project, substitute
from hoare2.logic.promises import statement
from hoare2.logic.sorts import REAL, Sort, arrow
from hoare2.logic.terms import BARE, LEFT, RUNS, Declaration, Term, Variable, conjuncts, var
from hoare2.logic.types import graded
from hoare2.syntax.diagnostics import InputError, suggestion
from hoare2.syntax.source import Source, Span

Result = TypeVar("Result")
DEEPEST_UNFOLDING = 32
TYPED_RULES = ("Let", "BindM", "BindC", "Sub", "Sub-Trans")
WORDED_RULES = ("ARed", "ARedLeft", "ARedRight", "Induction")


def typed(line: str) -> Span:
    """A line that the user typed, as a span, so that an error can point into it."""
    return Span(Source("command", line), len(line) - len(line.lstrip()), max(len(line.rstrip()), 0) or len(line))


def first_word(phrase: Span) -> tuple[Span, Span]:
    """The first word of a phrase, and what follows the spaces after it."""
    found = re.match(r"(\S*)\s*", phrase.text)
    assert found
    return phrase._replace(end=phrase.start + found.end(1)), phrase._replace(start=phrase.start + found.end())


def choice(word: Span, known: Iterable[str], noun: str) -> str:
    """The known name that a word spells, in either case."""
    names = list(known)
    for name in [word.text] if word.text in names else names:
        if name.lower() == word.text.lower():
            return name
    advice = suggestion(word.text, names) or (f"; choose from {', '.join(names)}" if 0 < len(names) <= 12 else "")
    raise InputError(word, f"there is no {noun} `{word.text}`{advice}" if word.text else f"name a {noun}{advice}")


def whole_number(word: Span, noun: str, highest: int) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", word.text) or not 1 <= int(word.text) <= highest:
        raise InputError(word, f"{noun} is a whole number from 1 to {highest}")
    return int(word.text)


def universal_facts(context: Context) -> dict[str, list[Term]]:
    """What `instantiate` can name: facts by their numbers, and parameters for their refinements."""
    known = {fact.name: [fact.formula] for fact in context.facts}
    for declaration in context.declaration.background:
        if declaration.kind == "param":
            known[declaration.name] = list(conjuncts(statement(declaration.reference().data)))
    found = {name: [part for part in parts if part.op == "forall"] for name, parts in known.items()}
    return {name: parts for name, parts in found.items() if parts}


class ArgumentReader:
    """Reads the user's text at a goal. `names` gives today's name for each variable as the text spells it."""

    def __init__(self, program: Program, goal: Goal, names: Mapping[str, str] | None = None) -> None:
        self._goal, context = goal, goal.context
        self._program, self._context, self._at = program, context, context.declaration
        self._names = {name: name for name in context.variables} if names is None else names
        sorts = context.sorts
        self._sorts = {spelled: sorts[name] for spelled, name in self._names.items()}

    def arguments(self, rule: str, phrase: Span) -> tuple[object, ...]:
        """The arguments of a rule."""
        program, (word, rest) = self._program, first_word(phrase)
        if rule in ("Have", "Lemma", "Assume", "Split"):
            return (self._renamed(self._read(program.assertion, phrase)),)
        if rule in TYPED_RULES:
            return (self._renamed(self._read(program.type, phrase)),)
        if rule == "Use":
            return tuple(map(self._renamed, self._read(program.lemma_use, phrase)))
        if rule == "Retype":
            if not rest.text:
                raise InputError(rest, "after the function comes its new type")
            return self._declaration(word), self._renamed(self._read(program.type, rest))
        if rule == "Shift":
            return (self._shift(phrase),)
        if rule.startswith("Tail"):
            end = re.search(r"\s+(above|below)$", phrase.text)
            chance = phrase._replace(end=phrase.start + end.start()) if end else phrase
            return (self._value(chance, chance.text, REAL, LEFT), *(end.groups() if end else ()))
        if rule == "Instantiate":
            return self._instance(word, rest)
        if rule == "Unfold":
            return self._declaration(word), whole_number(rest, "a depth", DEEPEST_UNFOLDING) if rest.text else 1
        if rule not in (*WORDED_RULES, "Hide", "Mirror"):
            raise InputError(phrase, f"{rule} takes no argument")
        if rest.text:
            raise InputError(rest, f"{rule} takes one name")
        if rule == "Hide":
            return (choice(word, [*(f.name for f in self._context.facts), *program.names(self._at)], "fact"),)
        return (word.text,)

    def _shift(self, phrase: Span) -> Term:
        """`φ1 -> s1 | … | sn`, where a bare name is read in the run that leads."""
        goal, text = self._goal, phrase.text
        if not isinstance(goal, Typing) or goal.type.sort.head != "M":
            raise InputError(phrase, "Shift does not apply: the type is not `M T`")
        x, leader = as_bind(goal.left).args[1].args[0], graded(goal.type)[0].leaders[0]
        if x.op != "var":
            raise InputError(phrase, "Shift does not apply: the next draw is no number")
        if not text.startswith("fun "):
            *cases, last = re.split(r"(?<!\|)\|(?![|>])", text) if "->" in text else (text,)
            if "->" in last or not all(case.count("->") == 1 for case in cases):
                raise InputError(phrase, "write the cases as `condition -> shift | ... | shift`")
            tests = "".join("if {} then {} else ".format(*case.split("->")) for case in cases)
            text = f"fun {x.data.name} -> {tests}({last})"
        plan = self._value(phrase, text, arrow(x.sort, x.sort), leader)
        return plan.args[0].args[1] if plan.op == "fun" and plan.args[0].free == plan.args[0].args[1].free else plan

    def _value(self, phrase: Span, text: str, sort: Sort, side: int) -> Term:
        try:
            [term, *_] = self._program.arguments(f"({text})", self._at, self._sorts, [sort])
        except InputError as error:
            raise InputError(phrase, error.message) from None
        return self._context.tidy(project(self._renamed(term), side))

    def _declaration(self, word: Span) -> Declaration:
        found = self._program.lookup(choice(word, self._program.names(self._at), "declaration"), self._at)
        if found is None:
            raise InputError(word, f"`{word.text}` is built in or a constructor; name a `let` or a `def`")
        return found

    def _instance(self, word: Span, rest: Span) -> tuple[Term, ...]:
        facts = universal_facts(self._context)
        if not facts:
            raise InputError(word, "no fact here starts with `forall`; for a lemma, write `hint use`")
        fact = inner = facts[choice(word, facts, "universal fact")][0]
        sorts = []
        while inner.op == "forall":
            variable, inner = inner.args[0].args
            sorts.append(variable.sort)
        arguments = self._read(partial(self._program.arguments, sorts=sorts), rest)
        return (fact, *map(self._renamed, arguments))

    def _read(self, reader: Callable[..., Result], phrase: Span) -> Result:
        try:
            return reader(phrase.text, self._at, self._sorts)
        except InputError as error:
            inner, start = error.span, phrase.start
            if inner and inner.source.text.rstrip("\n") == phrase.text:
                phrase = phrase._replace(start=start + inner.start, end=min(start + inner.end, phrase.end))
            raise InputError(phrase, error.message) from None

    def _renamed(self, term: Term) -> Term:
        moved = {spelled: name for spelled, name in self._names.items() if spelled != name}
        sides = (BARE, *RUNS)
        return substitute(
            term, {Variable(old, s): var(new, self._sorts[old], s) for old, new in moved.items() for s in sides}
        )
