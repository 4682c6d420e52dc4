"""The ways to say in the source what a step of a derivation does, best first. They are guesses, to be checked."""

from __future__ import annotations

import re
from collections.abc import Iterator

from hoare2.elaborate.program import Program
from hoare2.kernel.calls import to_bind
from hoare2.kernel.derivation import Derivation, Path
from hoare2.kernel.goals import Context, Typing
from hoare2.kernel.monadic import as_bind
from hoare2.logic.binding import fresh, names
from hoare2.logic.terms import Declaration, Term, conjoin, implies, subterms
from hoare2.printing.abbreviations import abbreviations
from hoare2.printing.goals import spelled_out
from hoare2.printing.printer import show
from hoare2.printing.sugar import with_bare_names
from hoare2.sessions.repeating import NAME
from hoare2.syntax.comments import with_comment
from hoare2.syntax.parser import parse_file
from hoare2.syntax.source import Span
from hoare2.syntax.trees import Definition, Tree
from hoare2.workspace.splicing import Edit

Form = tuple[Edit, ...]
_PLACES = 3
_WORDS = {"Have": "have", "Lemma": "have", "Instantiate": "have", "Assume": "assume"}
_TAILS = {"let": 2, "mlet": 2, "clet": 2, "let rec": 2, "arm": 1, "have": 1, "assume": 1, "use": 1, "fun": -1}


class Annotator:
    def __init__(self, program: Program, declaration: Declaration, derivation: Derivation) -> None:
        self._declaration, self._derivation = declaration, derivation
        self._known, self._taken = abbreviations(program, declaration), set(program.names())
        self._around = (declaration.lifted_from or declaration).span
        [item] = parse_file(self._around.source, self._around)
        self._body = item.body if isinstance(item, Definition) and item.kind in ("let", "relate") else None
        self._starts = list(_tails(self._body, True)) if self._body else []
        """The expressions that a hint can be written before."""

        parts = subterms(*filter(None, [declaration.body]))
        renamed = ((t.data.name, t.span.text) for t in parts if t.op == "var" and t.span and "'" in t.data.name)
        self._written = {name: text for name, text in renamed if NAME.fullmatch(text)}
        """A variable that shadows another has a name of its own in the core."""

    def forms(self, path: Path, typed: str) -> Iterator[Form]:
        """`typed` is the argument in the user's own spelling, if a user gave it."""
        node = self._derivation.at(path)
        goal, rule = node.goal, node.rule
        if rule in ("Case", "ACase") and isinstance(goal, Typing):
            yield from self._pinned(goal.left.span, *(("sync", "async") if rule == "Case" else ("async", "sync")))
        elif rule in ("Sub", "Let", "BindM", "BindC") and isinstance(goal, Typing) and typed:
            yield from self._ascribed(goal, node, typed)
        elif rule in _WORDS and not self._body:
            yield from self._stated_before(node)
        else:
            for start, context in self._places(path):
                yield from (
                    (_before(start, f"{text} in"),) for text in dict.fromkeys(self._hints(node, context, typed))
                )

    def _places(self, path: Path) -> Iterator[tuple[Span, Context]]:
        """From the goal outwards, each with what is known there. The last is the whole body."""
        found: dict[Span, Context] = {}
        for depth in range(len(path), -1, -1):
            goal = self._derivation.at(path[:depth]).goal
            if around := [start for start in self._starts if start.holds(goal.span)]:
                found[min(around, key=lambda start: start.end - start.start)] = goal.context
        yield from list(found.items())[:_PLACES]
        if self._body and self._body.span not in list(found)[:_PLACES]:
            yield self._body.span, found.get(self._body.span, self._derivation.at(path).goal.context)

    def _hints(self, node: Derivation, there: Context, typed: str) -> Iterator[str]:
        context, terms = node.goal.context, [each for each in node.arguments if isinstance(each, Term)]
        if node.rule == "Pointwise":
            after = node.premises[-1].goal.context.variables
            yield from (f"let ghost {name} = result" for name in after if name not in context.variables)
        elif node.rule == "Use" and terms:
            texts = (self._spelled(term, context) for term in terms)
            yield from [f"use {typed}"] * bool(typed)
            yield " ".join(["use", *(text if NAME.fullmatch(text) else f"({text})" for text in texts)])
        elif node.rule in _WORDS and terms:
            word, formula = _WORDS[node.rule], _stated(node, terms[0])
            yield from [f"{word} {typed}"] * (bool(typed) and node.rule != "Instantiate")
            # Further out, it holds only on the way to its goal. An assumption is never widened.
            later = [fact.formula for fact in context.facts if fact not in there.facts]
            way = conjoin(*(fact for fact in later if names(fact) <= there.variables.keys()))
            for each in (formula, implies(way, formula)):
                yield f"{word} {self._spelled(with_bare_names(each), context)}"

    def _spelled(self, term: Term, context: Context) -> str:
        text = show(spelled_out(term, context), context.equal, known=self._known)
        free = names(term)
        return NAME.sub(lambda name: self._written.get(name[0], name[0]) if name[0] in free else name[0], text)

    def _pinned(self, span: Span | None, word: str, other: str) -> Iterator[Form]:
        found = span and self._around.holds(span) and re.match(rf"({other}\s+)?(?=if\b|match\b)", span.text)
        if span and found:
            end = span.start + found.end()
            yield from [(Edit(span.start, end, ""),)] * bool(found[1])
            yield (Edit(span.start, end, f"{word} "),)

    def _ascribed(self, goal: Typing, node: Derivation, typed: str) -> Iterator[Form]:
        left = goal.left
        value = left if node.rule == "Sub" else (to_bind(goal)[0] if node.rule == "Let" else as_bind(left)).args[0]
        if self._body and (span := value.span) and self._body.span.holds(span):
            printed = (self._spelled(each, goal.context) for each in node.arguments if isinstance(each, Term))
            for text in dict.fromkeys((typed, *printed)):
                yield Edit(span.start, span.start, "("), Edit(span.end, span.end, f" : {text})")

    def _stated_before(self, node: Derivation) -> Iterator[Form]:
        """A lemma or a `def` holds no hints, but an earlier lemma is applied unasked."""
        for formula in node.arguments if node.rule in ("Have", "Lemma") else ():
            if isinstance(formula, Term) and not formula.free:
                name = fresh(f"for_{self._declaration.name}", self._taken)
                self._taken.add(name)
                start = with_comment(self._around).start
                yield (Edit(start, start, f"lemma {name} : {self._spelled(formula, node.goal.context)}\n\n"),)


def _stated(node: Derivation, argument: Term) -> Term:
    """What the hint makes known."""
    added = node.premises[-1].goal.context.facts[len(node.goal.context.facts) :]
    return conjoin(*(fact.formula for fact in added)) if node.rule == "Instantiate" else argument


def _tails(tree: Tree, tail: bool) -> Iterator[Span]:
    yield from [tree.span] * tail
    last = _TAILS[tree.kind] % len(tree.args) if tree.kind in _TAILS else None
    for index, part in enumerate(tree.args):
        yield from _tails(part, index == last or (tree.kind == "if" and index > 0))


def _before(expression: Span, text: str) -> Edit:
    """On a line of its own, if the expression starts one."""
    margin = expression.source.written[expression.start - expression.column + 1 : expression.start]
    return Edit(expression.start, expression.start, text + (" " if margin.strip() else f"\n{margin}"))
