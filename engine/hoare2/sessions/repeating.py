"""Taking a recorded step again at a goal, under the names and the numbers that things have today."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice

from hoare2.elaborate.program import Program
from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import Context, Goal, Obligation
from hoare2.kernel.induction import induction_subjects
from hoare2.kernel.reduction import LAWS
from hoare2.kernel.rule import RULES, Inapplicable
from hoare2.logic.terms import Declaration, Term, conjuncts, mentioned
from hoare2.printing.printer import show
from hoare2.sessions.actions import Tactics
from hoare2.sessions.arguments import ArgumentReader, first_word, typed
from hoare2.sessions.editions import Editions
from hoare2.sessions.fingerprint import digest, fingerprint, renaming
from hoare2.sessions.records import Step
from hoare2.sessions.resemblance import gist
from hoare2.syntax.diagnostics import InputError

Arguments = tuple[object, ...]
_GUESSES, _READINGS = 3, 40
"""For names that are gone: how many readings are offered, and how many are looked through to find them."""

NAME = re.compile(r"(?<![\w'])[^\W\d][\w']*")
_LONGEST_ARGUMENT = 600
"""A longer one is not recorded, and is left for search to find again."""


def printed(arguments: Arguments, context: Context, spell: Callable[[Term], str] | None = None) -> str:
    """A rule's arguments, as they would be typed after its name; by default with no abbreviation."""
    spell = spell or partial(show, equal=context.equal)
    texts = [spell(each) if isinstance(each, Term) else str(each) for each in arguments]
    text = " ".join(f"({text})" if len(texts) > 1 and not re.fullmatch(r"[\w']+", text) else text for text in texts)
    return text if len(text) <= _LONGEST_ARGUMENT else ""


class Repeater:
    """For the goals of one declaration."""

    def __init__(self, declaration: Declaration, program: Program, tactics: Tactics, editions: Editions) -> None:
        self.declaration, self.tactics, self.search = declaration, tactics, tactics.search
        self._program, self._editions, self._edition = program, editions, editions.edition(declaration)
        self._in_vain: set[object] = set()

    def edited(self, step: Step) -> bool:
        """Whether the declaration is known to have changed since the step was taken."""
        return step.edition not in ("", self._edition)

    def repeated(self, step: Step, node: Derivation, own: bool) -> Derivation:
        """The goal after the step, with open premises. `own`: but for names it is the step's. Raises InputError."""
        if step.action == "solver":
            return self._retried(step, node)
        if step.chose:
            rule, _, argument = step.chose.partition(" ")
            if found := next(self.by_rule(node, rule, argument, step), None):
                return found
        return self._performed(step, self._respelled(step, node.goal), node, own)

    def guessed(self, step: Step, node: Derivation) -> Iterator[Derivation]:
        """The goal after a step that cannot be repeated as it is, with other names in place of those that are gone."""
        own, pending, offered = fingerprint(node.goal) == step.goal, [self._renamed(step)], 0
        for argument in islice(pending, _READINGS if step.guides and step.word != "assume" else 0):
            try:
                yield self._performed(step, argument, node, own)
                if (offered := offered + 1) == _GUESSES:
                    return
            except InputError as error:
                pending += self._mended(step, argument, error, node.goal)

    def by_rule(self, node: Derivation, rule: str, argument: str, step: Step) -> Iterator[Derivation]:
        """The goal by a rule that search once chose, with each argument that it may have had then."""
        if rule not in RULES or not isinstance(node.goal, RULES[rule].concludes):
            return
        tried, applied = [], False
        for arguments in self._arguments(node.goal, rule, argument, step):
            if arguments not in tried:
                tried.append(arguments)
                with suppress(Inapplicable):
                    found, applied = node.apply(rule, *arguments), True
                    yield found
        # Only search knows what it gave this rule. Asking is the last resort, as it may try whole proofs.
        if not applied and RULES[rule].takes and (found := self.search.step(Derivation(node.goal))).rule == rule:
            yield found

    def _arguments(self, goal: Goal, rule: str, argument: str, step: Step) -> Iterator[Arguments]:
        """What was recorded comes first, unless an edit may have outdated it."""
        worded = RULES[rule].takes == (str,)
        default = () if worded else self.search.arguments(goal, rule)
        if not worded and (self.edited(step) or printed(default, goal.context) == argument):
            yield default
        # A path never holds what the user assumed: only a step of its own does.
        if argument and rule != "Assume":
            with suppress(InputError):
                yield ArgumentReader(self._program, goal).arguments(rule, typed(argument))
        if rule == "Induction" and isinstance(goal, Obligation):
            yield from ((subject,) for subject in induction_subjects(goal))
        elif rule == "Have" and isinstance(goal, Obligation):
            yield from ((part,) for part in conjuncts(goal.formula) if part.op == "forall" and not argument)
        elif rule.startswith("ARed"):
            yield from ((law,) for law in LAWS if not argument)
        else:
            yield default

    def _performed(self, step: Step, argument: str, node: Derivation, own: bool) -> Derivation:
        return self.tactics.perform(
            node, step.action, typed(argument), renaming(step.names, node.goal) if own else None
        )

    def _retried(self, step: Step, node: Derivation) -> Derivation:
        """A retry may take long and is never cached, so one that led nowhere is not made again."""
        goal, _, _ = self.tactics.retry(node, typed(step.argument))
        key = step.argument, goal.formula, goal.context.facts, goal.context.hidden, goal.context.unfolding
        new = node if key in self._in_vain else self.tactics.perform(node, step.action, typed(step.argument))
        if new.status != "proved":
            self._in_vain.add(key)
        return new

    def _renamed(self, step: Step) -> str:
        """The step's argument, with today's name for each declaration that was only renamed."""
        program, at, names = self._program, self.declaration, {}
        recorded = dict(step.uses)
        for name, wanted in step.uses:
            if program.lookup(name, at) is None:
                others = (d for d in program.everything if d.name not in recorded and program.lookup(d.name, at) is d)
                names[name] = next((d.name for d in others if self._editions.digest(d) == wanted), name)
        return _substituted(step.argument, names)

    def _respelled(self, step: Step, goal: Goal) -> str:
        """The same, with today's number for the fact that it names."""
        if not step.fact:
            return self._renamed(step)
        name = _subject(step.argument)
        same = [fact.name for fact in goal.context.facts if digest(fact.formula) == step.fact]
        if not same:
            raise InputError(None, f"the fact {name} is no longer in the context")
        return _substituted(self._renamed(step), {name: name if name in same else same[0]})

    def _mended(self, step: Step, argument: str, error: InputError, goal: Goal) -> list[str]:
        """The argument with each name that might stand for the one that was refused."""
        context, subject = goal.context, _subject(argument)
        if step.word == "induction" and isinstance(goal, Obligation):
            gone, others = subject, induction_subjects(goal) if subject == _subject(step.argument) else []
        elif step.fact and subject == _subject(step.argument):
            gone, others = subject, [fact.name for fact in context.facts if fact.name != subject]
        else:
            found = NAME.match(error.span.text) if error.span else None
            gone = found[0] if found else ""
            if gone in context.variables or self._program.lookup(gone, self.declaration):
                return []
            near = mentioned(*gist(goal), *(fact.formula for fact in context.facts))
            declarations = (*near, *self.declaration.uses, *reversed(self.declaration.background))
            others = [name for name in context.variables if name not in step.names]
            others += [declaration.name for declaration in declarations if not declaration.prelude]
        mended = dict.fromkeys(_substituted(argument, {gone: other}) for other in others)
        return [text for text in mended if text != argument]


def _subject(argument: str) -> str:
    return first_word(first_word(typed(argument))[1])[0].text


def _substituted(argument: str, names: Mapping[str, str]) -> str:
    """The first word is a rule or a kind of hint, and stays."""
    rest = first_word(typed(argument))[1].start
    return argument[:rest] + NAME.sub(lambda found: names.get(found[0], found[0]), argument[rest:])
