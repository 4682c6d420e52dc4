"""One round of the soundness test: a random program, the claims nearest to the truth, and the checker's verdicts."""

from random import Random
from typing import NamedTuple

from claims import Claims
from grammar import FACTS, IMPLEMENTATIONS, SORTS, spellings, with_library
from written import false_check

from hoare2.elaborate.loader import Loader
from hoare2.kernel.derivation import Derivation
from hoare2.kernel.goals import Obligation, Subtyping, Typing
from hoare2.kernel.induction import induction_subjects
from hoare2.kernel.recursion import root
from hoare2.kernel.reduction import LAWS
from hoare2.kernel.rule import RULES, Inapplicable
from hoare2.printing.printer import show_sort
from hoare2.search.checker import Checker
from hoare2.search.driver import Search
from hoare2.semantics.execution import phrase
from hoare2.semantics.falsification import falsify
from hoare2.syntax.decoding import source_of
from hoare2.syntax.diagnostics import InputError

_SORT_NAMES = {text: name for name, text in SORTS.items()}
_QUICK, _THOROUGH = 12, 48


class Outcome(NamedTuple):
    kind: str
    text: str
    false: bool
    """Running refuted it."""
    status: str
    rules: frozenset
    by_hand: bool
    trials: int
    objection: tuple = ()
    """What running has against a verified claim. Anything here is unsoundness."""


class Claim(NamedTuple):
    """A text, and what running has against it."""

    text: str
    objection: tuple
    trials: int = 0
    doubt: str = ""


def load(text):
    return Loader().load_source(source_of("generated.h2", with_library(text)))


def run(text, prover, seed, trials):
    """Runs the text with all that it abbreviates spelled out: first against its type, then against its own checks."""
    written, spelled_out = spellings(text)
    try:
        program = load(spelled_out)
    except InputError as refusal:
        if written == spelled_out:
            raise
        return Claim(text, (f"Spelled out, it is refused: {refusal}",))
    names = [name for name in IMPLEMENTATIONS if program.lookup(name)]
    subject, given = program.lookup("subject"), {program.lookup(n): phrase(program, IMPLEMENTATIONS[n]) for n in names}
    finding = falsify(subject, seed, given=given, attempt=prover.attempt, trials=trials)
    if finding.refuted:
        return Claim(text, (*map(str, finding.inputs), *finding.sentences), finding.exact)
    return Claim(text, false_check(program, subject, given, Random(seed), trials), finding.exact, finding.doubt)


def boundary(ladders, prover):
    """Two neighbouring claims of a ladder, of which running refutes one; or one claim, at an end of the ladder."""
    found = {}
    for _ in range(2):
        texts = ladders()
        while texts:
            middle = len(texts) // 2
            claim = run(texts[middle], prover, 0, _QUICK)
            found[bool(claim.objection)] = claim
            texts = texts[middle + 1 :] if claim.objection else texts[:middle]
        if False in found:
            break
    return list(found.values())


def play(random, prover):
    """The outcomes of one or two claims about one program."""
    claims = Claims(random)
    kind, ladders = claims.declaration()
    by_hand, seed = random.random() < 0.5, random.randrange(1 << 30)
    return [judge(kind, claim, prover, Random(seed) if by_hand else None) for claim in boundary(ladders, prover)]


def judge(kind, claim, prover, random):
    written, spelled_out = spellings(claim.text)
    try:
        program = load(written)
    except InputError:
        if written == spelled_out:
            raise
        return Outcome(kind, written, bool(claim.objection), "refused", frozenset(), False, 0)
    subject = program.lookup("subject")

    def start(declaration):
        goal = Derivation(root(declaration))
        return (
            Hand(random, program, Search(prover, checker.usable)).play(goal)
            if random and declaration is subject
            else goal
        )

    checker = Checker(program, prover, start)
    status, objection = checker.check(subject).status, ()
    if status == "verified":
        claim = claim if claim.objection else run(claim.text, prover, 1, _THOROUGH)
        objection = claim.objection
        if kind == "measure" and claim.doubt.startswith(("the limit", "the calls")):
            objection = ("it does not terminate",)
    rules = frozenset(node.rule for _, node in checker.derivations[subject].walk() if node.rule)
    false = bool(claim.objection)
    return Outcome(kind, program.source.text, false, status, rules, bool(random), claim.trials, objection)


class Hand:
    """Takes some goals by any rule that applies, with any arguments. Search finishes what is left."""

    def __init__(self, random, program, search):
        self.random = random
        self.program = program
        self.search = search
        self.claims = Claims(random)
        self.moves = 30

    def play(self, node):
        if self.moves <= 0 or node.status != "open":
            return node
        self.moves -= 1
        statement = isinstance(node.goal, Obligation)
        if self.random.random() < (0.7 if node.goal.label == "lemma" else 0.1 if statement else 0.35):
            node = self.any_rule(node)
        elif not statement:
            node = self.search.step(node)
        return node.with_premises([self.play(premise) for premise in node.premises]) if node.rule else node

    def any_rule(self, node):
        """Rules that always apply are held back, or they would crowd out the others."""
        names = [name for name, rule in RULES.items() if isinstance(node.goal, rule.concludes) and name != "Assume"]
        rare = {"Absurd": 0.05, "Hide": 0.05, "Have": 0.2, "Split": 0.2, "Unfold": 0.2, "Sub": 0.3, "Sub-Trans": 0.3}
        for name in self.random.sample(names, len(names)):
            if self.random.random() < rare.get(name, 1):
                try:
                    return node.apply(name, *self.arguments(node.goal, name))
                except (Inapplicable, InputError):
                    pass
        return node

    def arguments(self, goal, rule):
        random, at, sorts = self.random, goal.context.declaration, goal.context.sorts
        scope = {name: _SORT_NAMES[show_sort(sort)] for name, sort in sorts.items() if show_sort(sort) in _SORT_NAMES}
        scope = {name: sort for name, sort in scope.items() if not name.startswith("_")}
        if rule in ("Have", "Split") and random.random() < 0.8:
            return (self.program.assertion(self.claims.writer.fill(FACTS, None, scope, 0), at, sorts),)
        if rule.startswith("ARed"):
            return (random.choice([None, *LAWS]),)
        if rule == "Unfold":
            return (random.choice([at, *at.uses]), random.randint(1, 2))
        if rule == "Hide":
            return (random.choice([at.name, *(fact.name for fact in goal.context.facts)]),)
        if rule == "Induction":
            return (random.choice([*induction_subjects(goal), "x"]),)
        if rule == "Use" and at.kind == "lemma":
            return (at.reference(),)
        if rule == "Instantiate" and goal.context.facts:
            argument = self.program.arguments(
                random.choice(["0", "(-1)", *scope]), at, sorts, [self.program.type("int").sort]
            )
            return (random.choice(goal.context.facts).formula, *argument)
        if rule == "Retype" and at.uses:
            type_ = self.claims.any_type(random.choice(["fn", "fn", "int", "mech", "Mbool"]), scope)
            return (random.choice([*at.uses]), self.program.type(type_, at, sorts))
        if rule == "Mirror":
            return (random.choice([at.name, *scope, *(used.name for used in at.uses)]),)
        usual = self.search.arguments(goal, rule)
        if rule in ("Sub", "Sub-Trans") or (usual and random.random() < 0.4):
            about = goal.upper if isinstance(goal, Subtyping) else usual[0] if usual else goal.type
            if isinstance(goal, Typing | Subtyping) and (sort := _SORT_NAMES.get(show_sort(about.sort))):
                return (self.program.type(self.claims.any_type(sort, scope), at, sorts),)
        return usual
