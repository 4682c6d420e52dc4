"""The next move, where one is known. Each is a command that can be run as it stands."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import SAME_BRANCH, Obligation
from hoare2.logic.terms import Declaration, Term, Variable, mentioned, subterms
from hoare2.sessions.arguments import DEEPEST_UNFOLDING
from hoare2.sessions.fates import AT_FAULT, Fate
from hoare2.sessions.placement import under
from hoare2.sessions.records import ALL
from hoare2.sessions.resemblance import gist
from hoare2.workspace.places import Place
from hoare2.workspace.viewpoint import Viewpoint

_OF_A_KIND = 3
_DEEPER = 8
BY_TYPE = "by its type alone"


class Suggestion(NamedTuple):
    command: str
    reason: str
    closes: bool = False
    """Whether it was tried, and proved the goal."""

    advised: bool = False
    """Whether its reason is what was found by trying other budgets."""


def suggestions(workspace: Viewpoint, place: Place) -> list[Suggestion]:
    """What `leads.try_out` saw to close the goal comes first, but for taking back a step that is the trouble."""
    place, derivation = workspace.resolve(place)
    node = derivation.at(place.path)
    retreats: list[Suggestion] = []
    if node.status != "proved" and not workspace.playback and (cause := workspace.cause(place)):
        command = "undo" if cause.step in workspace.session.done[-1:] else f"drop {cause.number}"
        if node.status == "failed" and _is_a_have(workspace, place, cause):
            return [Suggestion(command, "this `have` is a recorded hint, and it is false")]
        if cause.kind == AT_FAULT:
            retreats.append(Suggestion(command, f"the recorded step `{cause.step.text}` breaks this proof"))
    usual = list(_usual(workspace, place, node))
    reasons = {other.command: other.reason for other in usual}
    tried = workspace.closing.get((derivation, place.path), ())
    closing = [Suggestion(command, reasons.get(command, reason), True) for command, reason in tried]
    if node.status in ("failed", "unknown") and (advice := workspace.advice.get(derivation)):
        usual = [Suggestion("edit", advice, advised=True), *(other for other in usual if other.command != "edit")]
    elif closing:
        usual = [other for other in usual if other.command != "edit"]
    known = {found.command.replace(f" {ALL} ", " ", 1) for found in closing}
    return [*retreats, *closing, *(other for other in usual if other.command not in known)]


def is_false(node: Derivation) -> bool:
    """Whether running the program has shown the claim itself to be false. No hint or rule can prove it."""
    return any(attempt.counterexample and attempt.counterexample.confirmed for attempt in node.attempts)


def hints(workspace: Viewpoint, node: Derivation) -> Iterator[Suggestion]:
    """All that may help with an obligation, the prelude's lemmas among them."""
    program, formulas = workspace.program, _formulas(node)
    yield from _unfoldings(workspace, node, formulas)
    yield from _lemmas(workspace, node, formulas, node.goal.context.declaration.background)
    declared = (
        program.lookup(name, node.goal.context.declaration) for name in program.namespace.values.prelude.names()
    )
    yield from _lemmas(workspace, node, formulas, [found for found in declared if found and found.prelude])


def _is_a_have(workspace: Viewpoint, place: Place, cause: Fate) -> bool:
    """Whether the goal is the assertion of that step, or a part of its proof."""
    if not cause.place or (top := workspace.node(Place(*cause.place))).rule not in ("Have", "Lemma"):
        return False
    return len(top.premises) > 1 and under(place.path, (*cause.place[1], 0))


def _usual(workspace: Viewpoint, place: Place, node: Derivation) -> Iterator[Suggestion]:
    if node.status == "proved":
        verdict = workspace.verdicts.get(place.declaration)
        blockers = verdict.blockers if verdict else ()
        names = (name for name, declaration in workspace.named.items() if declaration in blockers)
        yield from (Suggestion(f"open {name}", "this proof uses it, and it is not verified") for name in names)
    elif node.status == "admitted" or workspace.solving(place.declaration):
        return
    elif node.rule:
        yield Suggestion("next", "go to the first goal under this one that is not proved")
    elif node.status == "open":
        solves = isinstance(node.goal, Obligation) and node.goal.formula.op != "forall"
        yield Suggestion("step", "send it to the solvers" if solves else "apply the rule that search would")
        yield Suggestion("auto", "let search finish it")
    elif isinstance(node.goal, Obligation):
        moves = list(_for_obligation(workspace, node, node.goal))
        what = "this `have`, which does not hold here" if node.goal.label == "have" else "the program or its type"
        yield from moves or [Suggestion("edit", f"change {what}")] * (node.status == "failed")


def _formulas(node: Derivation) -> list[Term]:
    return [*gist(node.goal), *(fact.formula for fact in node.goal.context.facts)]


def _for_obligation(workspace: Viewpoint, node: Derivation, goal: Obligation) -> Iterator[Suggestion]:
    if goal.label == SAME_BRANCH and node.status != "error":
        yield Suggestion("apply ACase", "let each run take a branch of its own")
    if is_false(node):
        yield Suggestion("edit", "the claim is false: change the program or its type")
        return
    if node.status != "error":
        formulas = _formulas(node)
        yield from islice(_lemmas(workspace, node, formulas, goal.context.declaration.background), _OF_A_KIND)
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
    # A body that the solvers have not seen at all is likelier to help than more of one that they have.
    for declaration in sorted(mentioned(*formulas, *opened), key=lambda found: found.kind == "def"):
        name, depth = declaration.name, depths.get(declaration, 0)
        if not declaration.body or not _nameable(workspace, node, declaration):
            continue
        if declaration.kind != "def" and not depth and not declaration.transparent:
            # A counterexample that holds with the body in view does not blame the function.
            blamed = node.status != "failed" or any(f"`{name}` is known only" in note for note in notes)
            if blamed and not declaration.claim.sort.holds("M", "C"):
                yield Suggestion(f"hint unfold {name}", f"the solvers know `{name}` {BY_TYPE}")
        elif declaration.recursion and node.status == "unknown" and depth < DEEPEST_UNFOLDING:
            deeper = min(max(_DEEPER, 2 * depth), DEEPEST_UNFOLDING)
            yield Suggestion(f"hint unfold {name} {deeper}", f"follow the recursion of `{name}` further")


def _lemmas(
    workspace: Viewpoint, node: Derivation, formulas: list[Term], known: Sequence[Declaration]
) -> Iterator[Suggestion]:
    context, functions = node.goal.context, set(mentioned(*formulas))
    calls = [t for t in subterms(*formulas) if t.op == "app" and all(v.name in context.variables for v in t.free)]
    for lemma in reversed(known):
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
