"""Couplings that are chosen at random. A choice is undone once one of its obligations is not proved."""

from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import Obligation, Typing
from hoare2.kernel.monadic import as_bind
from hoare2.kernel.rule import Inapplicable
from hoare2.logic.sorts import BOOL, NUMBERS
from hoare2.logic.types import graded
from hoare2.printing.printer import show
from hoare2.sessions.arguments import ArgumentReader, typed
from hoare2.syntax.diagnostics import InputError

_MOVES = {
    **{"Shift": 10, "Tail": 2, "TailLeft": 3, "TailRight": 2, "Ways": 2, "Pointwise": 1, "Enumerate": 1, "Same": 0.3},
    **{"ARed": 1, "ARedLeft": 0.5, "ARedRight": 0.5, "ABindLeft": 1, "ABindRight": 1, "Sub": 1, "search": 2},
}
_STEPS, _RESTARTS, _TRIES = 12, 4, 3


class Hand:
    def __init__(self, random, program, search, tests):
        self.random, self.program, self.search, self.tests = random, program, search, tests
        self.steps = 0

    def play(self, node):
        """A whole proof, or None."""
        for _ in range(_RESTARTS):
            self.steps = _STEPS
            if proof := self.prove(node):
                return proof
        return None

    def prove(self, node):
        goal = node.goal
        if not isinstance(goal, Typing) or goal.left.op == goal.right.op == "munit" or not goal.type.sort.holds("M"):
            proof = self.search.auto(node, quick=True)
            return proof if proof.status == "proved" else None
        if goal.left.op == "fun":
            return self.finish(node.apply("Abs"))
        for _ in range(_TRIES):
            self.steps -= 1
            if self.steps >= 0 and (proof := self.finish(self.any_step(node))):
                return proof
        return None

    def finish(self, step):
        """Obligations come first, as they are cheap."""
        proofs = {}
        for premise in sorted(step.premises, key=lambda premise: not isinstance(premise.goal, Obligation)):
            proofs[premise] = self.prove(premise)
            if not proofs[premise]:
                return None
        return step.with_premises([proofs[premise] for premise in step.premises]) if step.rule else None

    def any_step(self, node):
        goal = node.goal
        branches = "match" in (goal.left.op, goal.right.op) and self.random.random() < 0.7
        for rule in self.random.choices(list(_MOVES), list(_MOVES.values()), k=0 if branches else 20):
            if rule == "search":
                break
            try:
                text, reader = self.argument(goal, rule), ArgumentReader(self.program, goal)
                return node.apply(rule, *(reader.arguments(rule, typed(text)) if text else ()))
            except (Inapplicable, InputError):
                pass
        return self.search.step(Derivation(goal))

    def argument(self, goal, rule):
        """As a user would type it."""
        random, (budget, inner) = self.random, graded(goal.type)
        if rule == "Shift":
            return self.plan(goal)
        if rule.startswith("Tail"):
            delta = show(budget.delta)
            chance = random.choice([delta] * 6 + [f"({delta}) / 2"] * 2 + ["0.1", "0", "-1", "2"])
            return chance + random.choice(["", " above", " above", " below"])
        if rule == "Sub":
            grade = random.choice(["zcdp: 0.125", "zcdp: 0.5", "zcdp: 2", "1", "oneway: 1", "1, 0.1"])
            return f"M[{grade}] ({show(inner)})"
        return "swap" if rule.startswith("ARed") else ""

    def plan(self, goal):
        random, drawn = self.random, as_bind(goal.left).args[1].args[0]
        z, sorts = drawn.data.name, goal.context.sorts
        numbers = [name for name, sort in sorts.items() if sort in NUMBERS and name not in ("e", z)] or ["0"]
        bits = [name for name, sort in sorts.items() if sort == BOOL and name != z] or ["true"]

        own = [test for test in self.tests if z in test]

        def shift():
            n, b = random.choice(numbers), random.choice(bits)
            if drawn.sort == BOOL:
                return random.choice(["true", "false", "false", f"{b}<1> <> {b}<2>"])
            distances = [f"({n})<1> - ({n})<2>", f"({n})<2> - ({n})<1>"] * 4 + [f"2 * (({n})<2> - ({n})<1>)"]
            chosen = [f"(if ({b})<1> = ({b})<2> then 0 else {sign}1)" for sign in ("", "-")]
            return random.choice([*distances, *chosen, "0", "0", "0", "0", "1", "1", "-1", "-1", "2", z])

        def condition():
            n, k = random.choice(numbers), random.choice(["0", "0", "1", "2", "-1"])
            tests = [f"{z} > {k}", f"{z} > {n}", f"{z} + {n} > {k}", f"abs {z} > {k}", random.choice(bits)]
            return z if drawn.sort == BOOL else random.choice(own if own and random.random() < 0.75 else tests)

        count = random.choice((0, 0, 1, 1, 1, 2) if len(graded(goal.type)[0].leaders) == 1 else (0, 0, 1))
        still = "false" if drawn.sort == BOOL else "0"
        last = still if count and random.random() < 0.5 else shift()
        return " | ".join([*(f"{condition()} -> {shift()}" for _ in range(count)), last])
