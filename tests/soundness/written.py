"""Running the `have`s and annotations in a program. In a verified one, none may turn out false."""

from collections import defaultdict
from contextlib import suppress

from hoare2.logic.promises import parameters
from hoare2.logic.terms import BARE, LEFT, RUNS, ZERO, Variable, conjuncts, instances, subterms, var
from hoare2.logic.types import GHOST, RELATED, is_simple, meaning, shape
from hoare2.printing.printer import show
from hoare2.semantics.display import show_value
from hoare2.semantics.evaluator import Evaluator
from hoare2.semantics.generators.inputs import Inputs
from hoare2.semantics.partiality import finish
from hoare2.semantics.relations import binding, passed
from hoare2.semantics.truth import LIMITS, Undecided

_IT = "(annotated)"
_STEPS, _TRIES = 3000, 25


class Recorder(Evaluator):
    """One run of a body, which notes what is in scope at each written check. Globals run unwatched."""

    def __init__(self, plain, side):
        super().__init__(plain.oracle, plain.domains, _STEPS)
        self.plain, self.side = plain, side
        self.visits = defaultdict(list)

    def code(self, term, side=LEFT):
        if term.op == "global":
            return self.plain.code(term, self.side)
        code = super().code(term, side)
        unused = term.op == "let" and term.args[1].args[0].free.isdisjoint(term.args[1].args[1].free)

        def watched(values):
            if unused:
                self.force(term.args[0].sort, self.code(term.args[0])(values))
            if term.op == "have":
                self.note(term, values)
            result = code(values)
            if term.op == "as":
                self.note(term, {**values, Variable(_IT): result})
            return result

        return watched if unused or term.op in ("have", "as") else code

    def note(self, site, values):
        self.visits[site].append({key._replace(side=self.side): v for key, v in values.items() if key.side == BARE})

    def force(self, sort, value):
        """Runs all that the value has put off, as whoever gets it might."""
        if sort.head == "->":
            parts = [
                (sort.args[1], value(x)) for x in {"int": (0, 1, -1), "bool": (False, True)}.get(sort.args[0].head, ())
            ]
        elif sort.head == "M":
            parts = [(sort.args[0], outcome) for outcome in value.weights]
        elif sort.head == "C":
            parts = [(sort.args[0], done.value) for done in [finish(value)] if done]
        else:
            parts = zip(value.constructor.fields_at(sort), value.fields, strict=True) if sort.constructors else ()
        for part in parts:
            self.force(*part)


def sites(program, subject):
    """Each check that running can judge, and whether the two runs' visits to it belong together."""
    bodies = [body for body in (subject.body, subject.right) if body]
    everywhere = subterms(*bodies, *(declaration.claim for declaration in program.declarations))
    # Unless its grade is a pure ε, what is known of a draw is sometimes false.
    # Nothing is promised of a call outside a refinement.
    approximate = any(part.op == "M" and (part.data or part.args[1] is not ZERO) for part in everywhere)
    narrow = any(part.op == "pi" and not is_simple(part.args[0]) for part in subterms(*bodies, _result(subject)))
    found = {}

    def visit(term, straight):
        if term.op in ("have", "as"):
            found[term] = straight
            visit(term.args[term.op == "have"], straight)
        elif term.op in ("mlet", "clet"):
            visit(term.args[0], straight)
            if not approximate:
                visit(term.args[1], False)
        elif term.op != "fun" or not narrow:
            for part in term.args:
                visit(part, straight and term.op != "fun")

    for body in bodies:
        while body.op == "fun":
            body = body.args[0].args[1]
        visit(body, True)
    return found


def _result(subject):
    type_ = subject.claim
    for _ in parameters(subject.body):
        type_ = shape(type_).args[1].args[1]
    return type_


def _pair(source, evaluator, type_, equal, values):
    for _ in range(_TRIES):
        left, right = source.pair(type_)
        right = left if equal else right
        if evaluator.related(type_, left, right, values):
            return left, right
    raise Undecided("no input has this type")


def _run(program, subject, given, random, size):
    """An evaluator, a recorder for each run, and the inputs."""
    chosen = {}
    source = Inputs(random, size, [], lambda code: plain.evaluate(code))
    plain, inputs = Evaluator(chosen.get, source.domains, _STEPS), []
    for other in (other for other in program.declarations if other.kind in ("param", "val")):
        fixed = [given[other].value(plain)] * 2 if other in given else None
        inputs.append((other.name, *(fixed or _pair(source, plain, other.claim, not other.doubled, {}))))
        chosen.update({other.reference(side=side).data: inputs[-1][side] for side in RUNS})
    recorders = [Recorder(plain, side) for side in RUNS]
    results = [
        r.evaluate(body) for r, body in zip(recorders, (subject.body, subject.right or subject.body), strict=True)
    ]
    type_, values, written = subject.claim, {}, len(parameters(subject.body))
    while (function := shape(type_)).op == "pi":
        domain, arm = function.args
        pair = _pair(source, plain, domain, function.data != RELATED, values)
        # The body's own checks may speak of a ghost, so it gets the value that is otherwise erased.
        given_ = pair if function.data != GHOST or written > 0 else [passed(function, x) for x in pair]
        plain.restart()
        results = [result(argument) for result, argument in zip(results, given_, strict=True)]
        type_, values, written = arm.args[1], binding(values, arm, *pair), written - 1
        inputs.append((arm.args[0].data.name, *pair))
    for recorder, result in zip(recorders, results, strict=True):
        with suppress(*LIMITS):
            recorder.force(type_.sort, result)
    return plain, recorders, inputs


def false_check(program, subject, given, random, trials):
    """Sentences on a check that is false when the program runs; none if there is none to be found."""
    watched = sites(program, subject) if subject.kind in ("let", "relate") else {}
    for trial in range(trials if watched else 0):
        with suppress(*LIMITS):
            plain, (one, two), inputs = _run(program, subject, given, random, min(trial // 4, 3))
            for site, straight in watched.items():
                it = instances(var(_IT, site.sort))
                formula = site.args[0] if site.op == "have" else meaning(site.args[1], *it)
                visits = [*one.visits[site], *two.visits[site]]
                if straight and one.visits[site] and two.visits[site]:
                    visits.append(one.visits[site][0] | two.visits[site][0])
                for values, part in ((values, part) for values in visits for part in conjuncts(formula)):
                    if part.free <= values.keys() and plain.truth(part, values) is False:
                        shown = (f"{name} = {show_value(left)} ~ {show_value(right)}" for name, left, right in inputs)
                        return (*shown, f"`{show(part)}` is written in the program, and is false.")
    return ()
