"""What an action does to one goal. The user's commands and a replayed session both come through here."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from threading import Event
from typing import NamedTuple

from hoare2.elaborate.program import Program
from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import Obligation
from hoare2.kernel.rule import RULES, Inapplicable
from hoare2.logic.terms import Declaration
from hoare2.search.driver import Search
from hoare2.search.refuting import refute
from hoare2.sessions.arguments import ArgumentReader, choice, first_word
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Span
from hoare2.verdicts.prover import Prover

Progress = Callable[[str], None]
LONGEST_ATTEMPT = 3600


class Hint(NamedTuple):
    kind: str
    arguments: str
    help: str

    @property
    def rule(self) -> str:
        return "Retype" if self.kind == "type" else self.kind.capitalize()


HINTS = {
    hint.kind: hint
    for hint in (
        Hint("have", "ASSERTION", "prove it, by induction if it is universal, and then use it"),
        Hint("use", "LEMMA [ARGUMENTS]", "add an instance of an earlier lemma or axiom"),
        Hint("unfold", "NAME [DEPTH]", "show the solvers the body of a `let` or `def`, to this depth"),
        Hint("type", "NAME TYPE", "prove a function again at this type, which its calls here then have"),
        Hint("split", "ASSERTION", "take the case where it holds and the case where it does not"),
        Hint("instantiate", "FACT ARGUMENTS", "add an instance of a universal fact, or of a parameter's refinement"),
        Hint("hide", "FACT", "keep a fact, or what is known of a declaration, from the solvers"),
        Hint("assume", "ASSERTION", "take it unproved; the declaration is then only admitted"),
    )
}


class Tactics:
    """Carries out actions. Every change goes through the kernel, so no text can forge a proof."""

    def __init__(
        self,
        program: Program,
        prover: Prover,
        usable: Callable[[Declaration], bool],
        cancel: Event | None = None,
        progress: Progress | None = None,
    ) -> None:
        def count(answered: int, total: int) -> None:
            if progress:
                progress(f"{answered} of {total} obligations")

        self._program, self._prover, self._usable, self._cancel = program, prover, usable, cancel
        self.search = Search(prover, usable, cancel, count)

    def perform(
        self, node: Derivation, action: str, phrase: Span, names: Mapping[str, str] | None = None
    ) -> Derivation:
        """The goal after any action but `auto`; new premises are open. Raises InputError."""
        if action == "reopen":
            return Derivation(node.goal)
        if action == "step":
            return self.search.step(node)
        if action == "solver":
            goal, solver, seconds = self.retry(node, phrase)
            attempt = self._prover.attempt(
                goal, self._usable, solver=solver, seconds=seconds, refute=refute, cancel=self._cancel
            )
            return node.attempted(attempt)
        word, rest = first_word(phrase)
        rule = choice(word, RULES, "rule") if action == "apply" else HINTS[choice(word, HINTS, "hint")].rule
        if action == "hint" and not rest.text:
            raise InputError(rest, f"write `hint {word.text.lower()} {HINTS[word.text.lower()].arguments}`")
        arguments = ArgumentReader(self._program, node.goal, names).arguments(rule, rest) if rest.text else None
        try:
            return self.applied(node, rule, arguments)
        except Inapplicable as reason:
            raise InputError(phrase, f"{rule} does not apply: {reason}") from None

    def applied(self, node: Derivation, rule: str, arguments: tuple[object, ...] | None = None) -> Derivation:
        """The goal by a rule, by default with the arguments that search would give it. Raises Inapplicable."""
        if arguments is None:
            fits = isinstance(node.goal, RULES[rule].concludes)
            arguments = tuple(self.search.arguments(node.goal, rule)) if fits else ()
        return node.apply(rule, *arguments)

    def retry(self, node: Derivation, phrase: Span) -> tuple[Obligation, str, float | None]:
        """What `solver NAME [SECONDS]` asks for. The name is never read as a command."""
        word, limit = first_word(phrase)
        solver, seconds = choice(word, self._prover.solver_names, "configured solver"), None
        if limit.text:
            seconds = float(limit.text) if re.fullmatch(r"[0-9]*\.?[0-9]+", limit.text) else 0
            if not 0 < seconds <= LONGEST_ATTEMPT:
                raise InputError(limit, f"the limit is a number of seconds, above 0 and at most {LONGEST_ATTEMPT}")
        if not isinstance(node.goal, Obligation) or node.rule:
            raise InputError(None, "only an obligation goes to a solver; `next` finds one, and `auto` makes them")
        return node.goal, solver, seconds
