"""From an action to the step that finds its goal again, whatever search and the source are by then."""

from __future__ import annotations

from hoare2.kernel.derivation import Derivation, Path
from hoare2.kernel.goals import Context
from hoare2.sessions.fingerprint import digest, fingerprint, spelling
from hoare2.sessions.placement import Proof
from hoare2.sessions.recorded import Recorded
from hoare2.sessions.records import Step, Turn, new_id
from hoare2.sessions.repeating import NAME, printed
from hoare2.sessions.resemblance import sketch


def changes_nothing(action: str, old: Derivation, new: Derivation) -> bool:
    """Whether the proof is as it was: the same rules with the same outcomes, or a hint that adds nothing."""
    if action == "hint" and new.rule != "Split" and _known(new.premises[-1].goal.context) == _known(old.goal.context):
        return True
    pending = [(old, new)]
    while pending:
        old, new = pending.pop()
        if (old.rule, old.arguments, old.status) != (new.rule, new.arguments, new.status):
            return False
        pending += zip(old.premises, new.premises, strict=True) if old is not new else ()
    return True


def _known(context: Context) -> object:
    return len(context.facts), context.hidden, set(context.unfolding)


def step_of(recorded: Recorded, proof: Proof, path: Path, action: str, argument: str, new: Derivation) -> Step:
    """The step of an action that gave `new` at a path of the proof."""
    makers = {placed.path: placed.step.id for placed in proof.placed if placed.step.guides}
    turns, node = [], proof.derivation
    for depth, index in enumerate(path):
        assert node.rule
        by = makers.get(path[:depth], "")
        turns.append(Turn(node.rule, index, "" if by else printed(node.arguments, node.goal.context), by))
        node = node.premises[index]
    goal, context, program, editions = node.goal, node.goal.context, recorded.program, recorded.editions
    kind, *words = argument.split() if action in ("apply", "hint") else [""]
    named = {name: program.lookup(name, context.declaration) for name in NAME.findall(" ".join(words))}
    uses = [
        (name, editions.digest(d)) for name, d in named.items() if d and not d.prelude and name not in context.variables
    ]
    facts = context.facts if kind.lower() in ("hide", "instantiate") else ()
    picked = new.rule and (action == "step" or (action == "apply" and new.arguments and not words))
    dropped = proof.dropped_by(action, path, new)
    elsewhere = {placed.step.id for placed in proof.placed if placed not in dropped}
    return Step(
        recorded.keys[context.declaration],
        tuple(turns),
        fingerprint(goal),
        action,
        argument,
        names=spelling(goal) if words else (),
        fact=next((digest(fact.formula) for fact in facts if [fact.name] == words[:1]), ""),
        id=new_id(),
        sketch=sketch(goal),
        edition=editions.edition(context.declaration),
        uses=tuple(uses),
        chose=f"{new.rule} {printed(new.arguments, context)}".strip() if picked else "",
        replaces=tuple(dict.fromkeys(placed.step.id for placed in dropped if placed.step.id not in elsewhere)),
    )
