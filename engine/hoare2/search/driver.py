"""Proof search: apply the rules that the strategy proposes, then send the obligations to the solvers."""

from __future__ import annotations

from collections.abc import Callable
from threading import Event

from hoare2.kernel.derivation import Attempt, Derivation
from hoare2.kernel.goals import SAME_BRANCH, Goal, Obligation, Subtyping, Typing
from hoare2.logic.terms import Declaration, primitive
from hoare2.search.effort import Effort
from hoare2.search.recursions import needs_induction
from hoare2.search.refuting import refute
from hoare2.search.strategy import (
    default_arguments,
    first_applicable,
    has_choices,
    logic_may_help,
    statement_moves,
    subtyping_moves,
    typing_moves,
    ventures,
)
from hoare2.solvers import Cancelled
from hoare2.threads import each
from hoare2.verdicts.prover import Prover

Tally = Callable[[int, int], None]
"""Told how many obligations are answered, and of how many."""

_CONTEXT_ONLY = ("Have", "Assume", "Use", "Instantiate", "Split", "Unfold", "Hide", "Sub")
"""Rules that a user may well apply so that a premise is the very judgment again."""

_PROPOSED = ("Shift", "Tail", "TailLeft", "TailRight", "Mirror", "Retype")

_INFINITE = (
    "the expectation may be infinite, and is then 0; it is known to be finite over finitely many outcomes, "
    "of bounded values, of a polynomial of noise, and where the two runs' functions are a bounded distance apart"
)

_HARD_INDUCTIONS = 2
"""How many ways to prove a goal get the solvers' full effort, once none has worked with little."""


class Search:
    """Every method takes a derivation and gives a better one of the same goal, or raises `Cancelled`."""

    def __init__(
        self,
        prover: Prover,
        usable: Callable[[Declaration], bool],
        cancel: Event | None = None,
        progress: Tally | None = None,
        look: Callable[[Derivation], Derivation] = lambda usual: usual,
        tight: bool = False,
    ) -> None:
        self._look, self._tight = look, tight
        self._prover = prover
        self._usable = usable
        self._cancel = cancel
        self._progress = progress
        self._given_up = False
        """Once one search for lemmas has failed, so has the proof, and the later ones stay shallow."""

    def arguments(self, goal: Goal, rule: str) -> tuple[object, ...]:
        """What search would give a rule here. It calls no solver unless it must join the branches of a conditional."""
        if isinstance(goal, Typing) and rule in _PROPOSED:
            from hoare2.search.couplings.choices import proposal

            return proposal(goal, rule, self._effort())
        if isinstance(goal, Typing):
            return default_arguments(goal, rule, self._together)
        moves = statement_moves(goal._replace(label="lemma")) if isinstance(goal, Obligation) else []
        return next((arguments for name, arguments in moves if name == rule == "Induction"), ())

    def step(self, node: Derivation) -> Derivation:
        """The goal by the one rule that search would apply, with open premises; or the obligation, solved."""
        fresh = Derivation(node.goal)
        chosen = self._step(fresh, quick=False, compare=True)
        if chosen.rule is None:
            return self._solve(node, quick=False)
        return fresh.apply(chosen.rule, *chosen.arguments)

    def auto(self, node: Derivation, quick: bool = False) -> Derivation:
        """Finish every open leaf and keep the rest. With `quick`, only the cheap attempts are made."""
        self._given_up = self._given_up and quick
        expanded = self._expand(node, quick, compare=True)
        if quick:
            return self._discharge(expanded, quick)
        for path, leaf in node.walk():
            if leaf.rule is None and leaf.status == "open" and isinstance(leaf.goal, Typing) and has_choices(leaf.goal):
                expanded = expanded.replace(path, self._or_otherwise(expanded.at(path)))
        return self._discharge(expanded, quick)

    def _or_otherwise(self, usual: Derivation) -> Derivation:
        """Other choices are tried once a goal of the usual rules fails, unless the claim is shown false."""
        usual, failure = self._until_failure(usual)
        if failure is None or _is_final(failure):
            return usual
        from hoare2.search.couplings.backtracking import Backtracking
        from hoare2.search.looks import looks

        assert isinstance(usual.goal, Typing)
        for look, telling in looks(usual.goal):
            search = Search(self._prover, self._usable, self._cancel, look=look)
            other, failure = search._until_failure(search._expand(Derivation(usual.goal), False, compare=True))
            if failure is None:
                return other
            usual = other if telling else usual
        return Backtracking(self._effort(), self._together).proof(usual) or usual

    def _until_failure(self, node: Derivation) -> tuple[Derivation, Derivation | None]:
        for path, leaf in node.walk():
            if leaf.rule is None and leaf.status not in ("proved", "admitted"):
                leaf = self._solve(leaf, quick=False) if leaf.status == "open" else leaf
                node = node.replace(path, leaf)
                if leaf.status != "proved":
                    return node, leaf
        return node, None

    def _expand(self, node: Derivation, quick: bool, compare: bool, below: set[object] | None = None) -> Derivation:
        """`below` has the judgments on the way here. One that comes up again stays open, or it would for ever."""
        if self._cancel and self._cancel.is_set():
            raise Cancelled
        below, goal = set() if below is None else below, node.goal
        key = (goal.left, goal.right, goal.type, len(goal.context.facts)) if isinstance(goal, Typing) else node
        repeated = key in below
        if node.rule is None and node.status == "open" and not repeated:
            node = self._step(node, quick, compare)
        below |= {key} if node.rule not in _CONTEXT_ONLY else set()
        premises = [self._expand(premise, quick, compare, below) for premise in node.premises]
        if not repeated:
            below.discard(key)
        return (
            node if all(a is b for a, b in zip(premises, node.premises, strict=True)) else node.with_premises(premises)
        )

    def _discharge(self, node: Derivation, quick: bool, lemmas: bool = True) -> Derivation:
        leaves = [leaf for _, leaf in node.walk() if leaf.status == "open" and leaf.rule is None]
        answered: dict[Derivation, Derivation] = {}

        def solve(leaf: Derivation) -> None:
            answered[leaf] = self._solve(leaf, quick, lemmas)
            if self._progress:
                self._progress(len(answered), len(leaves))

        def rebuild(node: Derivation) -> Derivation:
            if node.rule is None:
                return answered.get(node, node)
            return node.with_premises([rebuild(premise) for premise in node.premises])

        if len(leaves) == 1:
            solve(leaves[0])
        else:
            each(solve, leaves, self._prover.jobs)
        return rebuild(node) if leaves else node

    def _solve(self, leaf: Derivation, quick: bool, lemmas: bool = True) -> Derivation:
        goal = leaf.goal
        if not isinstance(goal, Obligation):
            return leaf
        if quick or not lemmas or not needs_induction(goal):
            return leaf.attempted(self._attempt(goal, quick))
        attempt = self._attempt(goal, quick=True)
        return leaf.attempted(attempt) if attempt.result in ("proved", "error") else self._with_lemmas(leaf, attempt)

    def _effort(self) -> Effort:
        return Effort(self._prover, self._usable, self._cancel, self._tight)

    def _attempt(self, goal: Obligation, quick: bool) -> Attempt:
        attempt = self._prover.attempt(goal, self._usable, probe=quick, refute=refute, cancel=self._cancel)
        if attempt.result == "unknown" and not quick and self._may_be_infinite(goal):
            return attempt._replace(reason=_INFINITE)
        return attempt

    def _with_lemmas(self, leaf: Derivation, probed: Attempt) -> Derivation:
        """A goal that is false on small inputs gets no search, and only the simplest comes before a counterexample."""
        from hoare2.search.lemmas.finder import Finder

        finder = Finder(goal := probed.obligation, self._effort())
        if change := finder.false_in_small:
            reason = f"it is likely false on long lists: with {change}, short ones break it"
            return leaf.attempted(probed._replace(reason=reason))
        false = finder.false()
        early = 2 if not false and not self._given_up and finder.well_tested() else 1
        if not false and (found := finder.proof(*range(early))):
            return found
        if not false and not self._given_up:
            attempt = self._prover.attempt(goal, self._usable, refute=refute, hard=False, cancel=self._cancel)
            if attempt.result != "unknown":
                return leaf.attempted(attempt)
            if found := finder.proof(*range(early, 4)):
                return found
            self._given_up = True
        attempt = self._attempt(goal, quick=False)
        if attempt.result == "unknown" and finder.stuck:
            attempt = attempt._replace(reason=f"{attempt.reason}\n{how_far(finder.stuck)}")
        return leaf.attempted(attempt)

    def _may_be_infinite(self, goal: Obligation) -> bool:
        """Whether an expectation's promise is known only on a condition that is not proved."""
        conditions = (fact.formula.args[0] for fact in goal.context.facts if fact.formula.op == "=>")
        return any(
            self._solve(Derivation(goal._replace(formula=condition)), quick=True).status != "proved"
            for condition in conditions
            if condition.op == "=" and primitive(condition.args[0]) == "integrable"
        )

    def _step(self, node: Derivation, quick: bool, compare: bool) -> Derivation:
        """One rule on an open goal. Where several are compared, the premises come back finished."""
        goal = node.goal
        if isinstance(goal, Obligation):
            return self._statement(node, goal, quick)
        if isinstance(goal, Subtyping):
            structural = first_applicable(node, subtyping_moves(goal))
            if compare and logic_may_help(goal, structural.rule):
                return self._best([structural, node.apply("Fun-Sub")], quick) or node
            return structural
        for rule, arguments in ventures(goal, self._together):
            # What a `trust` would admit deserves the solvers' full effort.
            if (tried := self.auto(node.apply(rule, *arguments), quick or rule != "ARed")).status == "proved":
                return tried
        return self._look(first_applicable(node, typing_moves(goal, self._together)))

    def _statement(self, node: Derivation, goal: Obligation, quick: bool) -> Derivation:
        """The simplest lemmas come before the solvers' full effort, and the others after."""
        candidates = [first_applicable(node, [move]) for move in statement_moves(goal)]
        if quick or len(candidates) < 2 or not needs_induction(goal):
            return self._best(candidates, quick, lemmas=False) or node
        if (found := self._best(candidates, True, lemmas=False) or node).status in ("proved", "error"):
            return found
        from hoare2.search.lemmas.finder import Finder

        finder = Finder(goal, self._effort())
        if not (false := finder.false()) and (proof := finder.proof(1)):
            return proof
        found = self._best(candidates, False, lemmas=False) or node
        return (found.status == "unknown" and not false and finder.proof(2, 3)) or found

    def _best(self, candidates: list[Derivation], quick: bool, lemmas: bool = True) -> Derivation | None:
        """The first that can be finished; or else one with a counterexample, to explain the failure."""
        if len(candidates) <= 1:
            return next(iter(candidates), None)
        tried: list[Derivation] = []
        for cheap in (True,) if quick else (True, False):
            tried = []
            for candidate in candidates if cheap else candidates[: 1 + _HARD_INDUCTIONS]:
                tried.append(self._discharge(self._expand(candidate, cheap, compare=False), cheap, lemmas))
                # A counterexample to a statement itself leaves nothing for an induction to do.
                if tried[-1].status in ("proved", "error") or (
                    tried[-1].status == "failed" and candidate.rule == "Intro"
                ):
                    return tried[-1]
        return next((t for t in tried if t.status == "failed" and t.rule != "Induction"), tried[0])

    def _together(self, goal: Typing) -> bool:
        """Whether Case applies, and its side condition is proved with little effort."""
        case = first_applicable(Derivation(goal), [("Case", ())])
        conditions = (premise for premise in case.premises if premise.goal.label == SAME_BRANCH)
        return case.rule is not None and all(self._solve(c, quick=True).status == "proved" for c in conditions)


def _is_final(failure: Derivation) -> bool:
    return failure.status == "error" or any(a.counterexample and a.counterexample.confirmed for a in failure.attempts)


def how_far(stuck: Derivation) -> str:
    from hoare2.printing.goals import goal_text

    case = next(case for case in stuck.premises if case.status != "proved")
    way = "its step" if len(stuck.premises) == 1 else f"the case `{case.goal.label}`"
    return (
        f"search tried the lemma `{goal_text(stuck.goal)}` by induction on `{stuck.arguments[0]}`, and stuck in {way}"
    )
