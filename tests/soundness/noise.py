"""The soundness test of couplings and grades. Program N is the same on every run.

A program of coins and noise gets the claims that lie on either side of the truth, by probabilities that are computed.
Search tries to prove them, or else rules with random arguments do.
"""

from collections import Counter
from collections.abc import Callable
from functools import cache
from math import ceil, floor
from random import Random
from typing import NamedTuple

from judge import Outcome
from noise_chances import chances, least_delta, least_delta_in_order, least_rho
from noise_hand import Hand
from noise_programs import Program

from hoare2.elaborate.loader import Loader
from hoare2.kernel.derivation import Derivation
from hoare2.kernel.recursion import root
from hoare2.search.checker import Checker
from hoare2.search.driver import Search
from hoare2.syntax.decoding import source_of

_LEADERS = {"": (0, 1), "oneway: ": (0,), "otherway: ": (1,), "zcdp: ": (0, 1)}
_EPSILONS = (0, 0.25, 0.5, 1, 1.5, 2, 3, 4)
_RHOS = (0, 0.03125, 0.125, 0.25, 0.5, 1, 2, 4)
_UNITS = {
    "x": (" * abs (x<1> - x<2>)", lambda one, two: abs(one["x"] - two["x"])),
    "b": (" * (if b<1> = b<2> then 0 else 1)", lambda one, two: one["b"] != two["b"]),
    "e": (" * e", lambda one, _: one["e"]),
}
"""What a budget may be a multiple of, by the input that it needs."""


class Claim(NamedTuple):
    text: str
    objection: tuple
    """Empty unless it is false."""


class Relation(NamedTuple):
    """`delta` takes the leading run's number and chances, the other's chances, and ε."""

    text: str
    delta: Callable


class Claims:
    """Types for one program, all of one kind of grade and one relation on the outcomes."""

    def __init__(self, random, program):
        self.random, self.program = random, program
        self.kind = random.choice(
            ["", "", "oneway: ", "otherway: ", *["zcdp: "] * (4 if "normal" in program.text else 1)]
        )
        self.relation = self._relation()
        self.unit, self.size = random.choice([("", lambda *_: 1)] * 4 + [_UNITS[name] for name in program.binders])
        self._chances = cache(lambda inputs: chances(program.meaning, dict(inputs)))

    def _relation(self):
        sort, limit, slack = self.program.sort, self.random.choice((0, 1, 2, 3, 4)), self.random.randint(0, 1)

        def bounded(text, allowed):
            refined = f"{{r :: {sort} | r<1> = r<2> && {text}}}"
            return Relation(refined, lambda _, *runs: least_delta(*runs, allowed))

        def ordered(leader, lead, follow, epsilon):
            runs = (Counter({(-r if leader else r): p for r, p in run.items()}) for run in (lead, follow))
            return least_delta_in_order(*runs, epsilon, 0 if sort == "bool" else slack)

        if self.kind == "zcdp: " or self.random.random() < 0.75:
            return Relation(f"(same {sort})", lambda _, *runs: least_delta(*runs))
        if sort == "bool":
            return self.random.choice([Relation("{r :: bool | r<1> => r<2>}", ordered), bounded("r", bool)])
        return self.random.choice(
            [
                Relation(f"{{r :: {sort} | r<1> <= r<2> + {slack}}}", ordered),
                bounded(f"r <= {limit}", lambda r: r <= limit),
                bounded(f"abs r <= {limit}", lambda r: abs(r) <= limit),
            ]
        )

    def _needs(self, amount, leaders=()):
        """For each pair of inputs and direction, the δ that is needed beside the amount, or the ρ beyond it."""
        for inputs in self.program.inputs:
            runs, budget = [self._chances(tuple(run.items())) for run in inputs], amount * self.size(*inputs)
            for leader in leaders or _LEADERS[self.kind]:
                lead, follow = runs[leader], runs[1 - leader]
                if budget < 0:
                    yield 1, inputs  # no negative grade relates anything
                elif self.kind == "zcdp: ":
                    yield least_rho(lead, follow) - budget, inputs
                else:
                    yield self.relation.delta(leader, lead, follow, budget), inputs

    @property
    def delicate(self):
        """Whether the program leaks something, and not everything."""
        most, least = (max(need for need, _ in self._needs(amount)) for amount in (0, 4))
        return most > 0.001 and least < 0.6

    @property
    def lopsided(self):
        """Whether it is private in one direction alone, and claimed in both."""
        return not self.kind and len({any(need > 0 for need, _ in self._needs(4, [run])) for run in (0, 1)}) == 2

    def claim(self, amount, delta=0):
        need, inputs = max(self._needs(amount), key=lambda found: found[0])
        grade = f"{self.kind}{amount}{self.unit}{f', {delta}' if delta else ''}"
        text = f"let subject {' '.join(self.program.binders.values())} : M[{grade}] {self.relation.text} =\n"
        objection = (f"On {inputs[0]} and {inputs[1]}, it is short by {need - delta:.3g}.",)
        return Claim(f"{text}  {self.program.text}", objection if need > delta or delta < 0 else ())

    def boundary(self):
        """A false claim, and one a little weaker that is not refuted."""
        random, concentrated = self.random, self.kind == "zcdp: "
        ladder = [self.claim(amount) for amount in (-1, *(_RHOS if concentrated else _EPSILONS))]
        false, true = ([claim for claim in ladder if bool(claim.objection) is wanted] for wanted in (True, False))
        if concentrated or self.lopsided or (true and random.random() < 0.7):
            return [*false[-1:], *random.sample(true[:2], bool(true))]
        amount = random.choice((0, 0, 0.5, 1, 1, 2))
        need = max(0, *(need for need, _ in self._needs(amount)))
        less, more = floor(need * 950) / 1000, ceil(need * random.choice((1050, 2100, 4000))) / 1000
        return [self.claim(amount, less if need else -0.1), self.claim(amount, min(more, 1))]


def play(random, prover, only_false=False):
    """The outcomes of one or two claims about one program. With `only_false`, just random rules try just those."""
    claims, wanted = Claims(random, Program(random)), random.choice(["delicate"] * 4 + ["lopsided"])
    while not getattr(claims, wanted) and random.random() < (0.96 if wanted == "delicate" else 0.995):
        claims = Claims(random, Program(random))
    by_hand, seed = random.random() < 0.75 or only_false, random.randrange(1 << 30)
    chosen = [claim for claim in claims.boundary() if claim.objection or not only_false]
    return [judge(claims, claim, prover, Random(seed) if by_hand else None) for claim in chosen]


def judge(claims, claim, prover, random):
    program = Loader().load_source(source_of("generated.h2", claim.text))
    subject, checker = program.lookup("subject"), Checker(program, prover)
    hand = Hand(random, program, Search(prover, checker.usable), claims.program.tests)
    proof = random and hand.play(Derivation(root(subject)))
    if proof:
        checker.derivations[subject] = proof
    status = checker.check(subject).status if proof or not random else "unknown"
    nodes = [node for _, node in checker.derivations[subject].walk()] if status == "verified" else []
    rules = frozenset(node.rule for node in nodes if node.rule)
    objection = claim.objection if status == "verified" else ()
    kind, trials = f"noise, {claims.kind.strip(': ') or 'both ways'}", len(claims.program.inputs)
    return Outcome(kind, claim.text, bool(claim.objection), status, rules, bool(random), trials, objection)
