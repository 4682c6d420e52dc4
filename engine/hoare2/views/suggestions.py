"""The next move, where one is known. Each is a command that can be run as it stands."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import SAME_BRANCH, Obligation
from hoare2.logic.terms import Declaration, Term, Variable, mentioned, subterms
from hoare2.sessions.arguments import DEEPEST_UNFOLDING
from hoare2.sessions.fates import AT_FAULT
from hoare2.workspace.places import Place
from hoare2.workspace.viewpoint import Viewpoint

_OF_A_KIND = 3
_DEEPER = 8


class Suggestion(NamedTuple):
    command: str
    reason: str


def suggestions(workspace: Viewpoint, place: Place) -> Iterator[Suggestion]:
    node, verdict = workspace.node(place), workspace.verdicts.get(place.declaration)
    if node.status != "proved" and (cause := workspace.cause(place)) and not workspace.playback:
        if cause.kind == AT_FAULT:
            yield Suggestion(f"drop {cause.number}", f"the recorded step `{cause.step.text}` breaks this proof")
        elif node.status == "failed" and node.goal.label == "have" and cause.place == (place[0], place.path[:-1]):
            yield Suggestion(f"drop {cause.number}", "this `have` is a recorded hint, and it is false")
    if node.status == "proved":
        blockers = verdict.blockers if verdict else ()
        names = (name for name, declaration in workspace.named.items() if declaration in blockers)
        yield from (Suggestion(f"open {name}", "this proof uses it, and it is not verified") for name in names)
    elif node.status == "admitted":
        return
    elif node.rule:
        yield Suggestion("next", "go to the first goal under this one that is not proved")
    elif node.status == "open":
        solves = isinstance(node.goal, Obligation) and node.goal.formula.op != "forall"
        yield Suggestion("step", "send it to the solvers" if solves else "apply the rule that search would")
        yield Suggestion("auto", "let search finish it")
    elif isinstance(node.goal, Obligation):
        moves = list(_for_obligation(workspace, node, node.goal))
        yield from moves or [Suggestion("edit", "change the program or its type")] * (node.status == "failed")


def _for_obligation(workspace: Viewpoint, node: Derivation, goal: Obligation) -> Iterator[Suggestion]:
    if goal.label == SAME_BRANCH and node.status != "error":
        yield Suggestion("apply ACase", "let each run take a branch of its own")
    # A false claim is mended in the source. No hint can prove it.
    if any(attempt.counterexample and attempt.counterexample.confirmed for attempt in node.attempts):
        yield Suggestion("edit", "the claim is false: change the program or its type")
        return
    if node.status != "error":
        formulas = [goal.formula, *(fact.formula for fact in goal.context.facts)]
        yield from islice(_lemmas(workspace, node, formulas), _OF_A_KIND)
        yield from islice(_unfoldings(workspace, node, formulas), _OF_A_KIND)
    if node.status != "failed":
        tried = {attempt.solver for attempt in node.attempts}
        untried = (name for name in workspace.prover.solver_names if name not in tried)
        yield from (Suggestion(f"solver {name}", "it has not been tried here") for name in islice(untried, 1))


def _nameable(workspace: Viewpoint, node: Derivation, declaration: Declaration) -> bool:
    own = node.goal.context.declaration
    return declaration is not own and workspace.program.lookup(declaration.name, own) is declaration


def _unfoldings(workspace: Viewpoint, node: Derivation, formulas: list[Term]) -> Iterator[Suggestion]:
    depths = dict(node.goal.context.unfolding)
    notes = [note for attempt in node.attempts if attempt.counterexample for note in attempt.counterexample.notes]
    opened = [declaration.body for declaration in depths if declaration.body]
    for declaration in mentioned(*formulas, *opened):
        name, depth = declaration.name, depths.get(declaration, 0)
        if not declaration.body or not _nameable(workspace, node, declaration):
            continue
        if declaration.kind != "def" and not depth and not declaration.transparent:
            # A counterexample that holds with the body in view does not blame the function.
            blamed = node.status != "failed" or any(f"`{name}` is known only" in note for note in notes)
            if blamed and not declaration.claim.sort.holds("M", "C"):
                yield Suggestion(f"hint unfold {name}", f"the solvers know `{name}` by its type alone")
        elif declaration.recursion and node.status == "unknown" and depth < DEEPEST_UNFOLDING:
            deeper = min(max(_DEEPER, 2 * depth), DEEPEST_UNFOLDING)
            yield Suggestion(f"hint unfold {name} {deeper}", f"follow the recursion of `{name}` further")


def _lemmas(workspace: Viewpoint, node: Derivation, formulas: list[Term]) -> Iterator[Suggestion]:
    context, functions = node.goal.context, set(mentioned(*formulas))
    calls = [t for t in subterms(*formulas) if t.op == "app" and all(v.name in context.variables for v in t.free)]
    for lemma in reversed(context.declaration.background):
        shared = [other.name for other in lemma.uses if other in functions and other.kind != "param"]
        if not lemma.is_statement or not shared or not _nameable(workspace, node, lemma):
            continue
        if lemma in workspace.derivations and not workspace.usable(lemma):
            yield Suggestion(f"open {lemma.name}", f"it speaks of `{shared[0]}`, but is not used until it is verified")
        elif all(fact.reason != f"`use {lemma.name}`" for fact in context.facts):
            texts = [workspace.notation.term(argument, context) for argument in _arguments(lemma.claim, calls)]
            atoms = [f"({text})" if " " in text or text[0] == "-" else text for text in texts]
            yield Suggestion(" ".join(["hint use", lemma.name, *atoms]), f"it speaks of `{shared[0]}`")


def _arguments(statement: Term, calls: list[Term]) -> Iterator[Term]:
    """Values for the leading variables, as far as calls in the statement match calls of the goal."""
    variables: list[Variable] = []
    while statement.op == "forall":
        variable, statement = statement.args[0].args
        variables.append(variable.data)
    values: dict[Variable, Term] = {}
    patterns = [term for term in subterms(statement) if term.op == "app"]
    for pattern in sorted(patterns, key=lambda term: -len(term.free)):
        for call in calls:
            if _matches(pattern, call, extended := dict(values)):
                values = extended
                break
    for name in variables:
        if name not in values:
            return
        yield values[name]


def _matches(pattern: Term, term: Term, values: dict[Variable, Term]) -> bool:
    if pattern.op == "var":
        return values.setdefault(pattern.data, term) is term
    if pattern.op != term.op or len(pattern.args) != len(term.args):
        return False
    same = pattern.data.declaration is term.data.declaration if term.op == "global" else pattern.data == term.data
    return same and all(_matches(mine, theirs, values) for mine, theirs in zip(pattern.args, term.args, strict=True))
