"""A solution in the user's terms: its values as source text, and sentences on why the goal fails."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress

from hoare2.kernel.calls import Agreement
from hoare2.kernel.derivation import Counterexample
from hoare2.kernel.goals import SAME_BRANCH, Context
from hoare2.logic.binding import applied
from hoare2.logic.declarations import value_of
from hoare2.logic.promises import parameters
from hoare2.logic.terms import FALSE, RUNS, ZERO, Declaration, Term, conjuncts, spine, subterms
from hoare2.logic.types import is_simple
from hoare2.printing.printer import show, show_sort
from hoare2.refutation.constraints import GOAL, Case, Constraint
from hoare2.refutation.inquiry import Hurried
from hoare2.refutation.judge import Judge
from hoare2.refutation.opacity import restored
from hoare2.refutation.system import Assignment
from hoare2.semantics.assumptions import Group, named
from hoare2.semantics.confirmation import binder_names
from hoare2.semantics.display import show_value
from hoare2.semantics.generators.quoting import is_abstract, is_data
from hoare2.semantics.truth import Undecided

Phrase = Callable[[Term, Context], str]
"""A term as the report words it."""

_DEMANDS = {"<": "be below", "<=": "be at most", ">": "be above", ">=": "be at least", "=": "be", "<>": "differ from"}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_NEGATED = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "<>"}
_LONGEST_TERM = 80
_TYPED = ("the type of", "what is known of")
"""How the kernel gives the reason for a fact that a type promises."""


class Explanation:
    def __init__(self, judge: Judge, chosen: Assignment, phrase: Phrase) -> None:
        self._phrase = phrase
        self._judge, self._system, self._chosen = judge, judge.system, chosen
        self._obligation = judge.system.obligation
        self._context = self._obligation.context

    def counterexample(self, confirmation: list[str], unmet: list[Group]) -> Counterexample:
        """No values were found for the `unmet` assumptions, which say nothing of the obligation."""
        cases = self._system.cases
        failing = [case for case in cases if self._judge.value(case.denial, self._chosen)]
        failing = failing or [
            c for c in cases if self._judge.certain(Constraint(self._system.inlined(c.denial), GOAL), self._chosen)
        ]
        case = failing[0] if failing else None
        notes = [*(self._violation(case) if case else ()), *self._disagreements(), *self._opaque(), *self._domains()]
        notes += [f"This takes for granted that {named(group)} can be met." for group in unmet[:1]]
        sentences = tuple(note.replace("....", "...") for note in (*notes, *confirmation))
        values = dict(self._values(case))
        return Counterexample(values, bool(confirmation), case and case.conjunct, sentences)

    def _text(self, term: Term) -> str | None:
        """The value of a term; None where it is code that the program builds, or cannot be computed."""
        while term.op == "var" and term.data in self._system.definitions and not is_data(term.sort):
            term = self._system.definitions[term.data]
        if not is_data(term.sort):
            return show(self._chosen[term]) if term in self._chosen else None
        value = self._judge.value(term, self._chosen)
        return None if value is None else show_value(value)

    def _source(self, term: Term) -> str:
        return self._phrase(restored(term, self._system.calls), self._context)

    def _values(self, case: Case | None) -> Iterator[tuple[str, str]]:
        system, context = self._system, self._context
        named = [unknown.data.declaration.name for unknown in system.globals if unknown.data.side != RUNS[1]]
        for unknown in system.globals:
            name = show(unknown)
            if named.count(unknown.data.declaration.name) > 1 or name in context.variables:
                name = f"({name} : {show_sort(unknown.sort)})"
            yield name, show_value(self._judge.value(unknown, self._chosen))
        used = {key for formula in (*system.facts, self._obligation.formula) for key in formula.free}
        used.update(x.data for x in (case.witnesses if case else ()))
        declaration = context.declaration
        arguments = binder_names(declaration) if declaration.body else []
        for key, variable in system.variables.items():
            meant = (key in used or (key.side and key.name in arguments)) and variable not in system.calls
            if meant and not key.name.startswith("_") and (text := self._text(variable)):
                yield show(variable, context.equal), text
        for variable in system.calls:
            if variable not in system.definitions.values() and (text := self._text(variable)):
                call = self._source(variable)
                yield f"({call})" if call.endswith(">") and " " in call else call, text

    def _violation(self, case: Case) -> Iterator[str]:
        atom, label = self._culprit(case.conclusion), self._obligation.label
        negated = atom.op == "not" and atom.args[0].op in _NEGATED
        op, sides = (_NEGATED[atom.args[0].op], atom.args[0].args) if negated else (atom.op, atom.args)
        if atom is FALSE:
            yield "The runs get here with these values."
        elif op not in _DEMANDS or None in (texts := [self._text(side) for side in sides]):
            yield f"{self._named(atom, 'The goal')} is false."
        elif label.endswith(" budget") and sides[0] is not ZERO:
            yield f"This costs {texts[0]}, but {texts[1]} is left."
        elif label.endswith(" budget"):
            amount = label[0] if sides[1].op == "lit" else self._named(sides[1], label[0])
            yield f"{amount} is {texts[1]}, which is negative."
        else:
            if sides[0].op == "lit":
                op, sides, texts = _MIRRORED.get(op, op), sides[::-1], texts[::-1]
            first, second = self._named(sides[0], "The left side"), self._named(sides[1], "the right side")
            opening = "The runs take different branches: " if label == SAME_BRANCH else ""
            if _written_out(sides[0]) and _written_out(sides[1]):
                yield f"{self._named(atom, 'The goal')} is false."
            elif _written_out(sides[1]):
                yield f"{first} is {texts[0]}, but must {_DEMANDS[op]} {texts[1]}."
            elif op == "=":
                yield f"{opening}{first} is {texts[0]}, but {second} is {texts[1]}."
            else:
                yield f"{first} is {texts[0]}, but must {_DEMANDS[op]} {second}, which is {texts[1]}."

    def _named(self, term: Term, otherwise: str) -> str:
        text = self._source(term)
        return f"`{text}`" if len(text) <= _LONGEST_TERM else otherwise

    def _culprit(self, formula: Term) -> Term:
        """The comparison that makes a formula false, looking inside a `def` such as `adjacent`."""
        head, *arguments = spine(formula)
        declaration = head.data.declaration if head.op == "global" else None
        if declaration and declaration.kind == "def" and not declaration.recursion:
            body = value_of(head.data)
            if body and len(parameters(body)) == len(arguments):
                for argument in arguments:
                    body = applied(body.args[0], argument)
                inner = self._culprit(body)
                return inner if inner.op in _DEMANDS else formula
        if formula.op in ("and", "=>"):
            for part in conjuncts(formula) if formula.op == "and" else formula.args[1:]:
                if self._judge.value(part, self._chosen) is False:
                    return self._culprit(part)
        return formula

    def _disagreements(self) -> Iterator[str]:
        system, told = self._system, set()
        for term in subterms(*system.facts, *(case.denial for case in system.cases)):
            if isinstance(term.data, Agreement) and term.data not in told and term.free <= system.variables.keys():
                one, two = map(self._text, term.args)
                if self._judge.value(term, self._chosen) is False:
                    told.add(term.data)
                    function, parameter, _ = term.data
                    values = f" ({one} and {two})" if one and two else ""
                    yield (
                        f"The argument `{parameter}` of `{function}` differs between the runs{values}, and the type "
                        f"of `{function}` promises something only where it is equal."
                    )

    def _opaque(self) -> Iterator[str]:
        for declaration in dict.fromkeys(spine(call)[0].data.declaration for call in self._system.calls.values()):
            name, own, really = declaration.name, declaration is self._context.declaration, self._really(declaration)
            if own and declaration.kind == "let" and (alone := self._unpromised(declaration)):
                yield (
                    f"Nothing is known of {self._named(alone, 'a recursive call')}: the type of `{name}` "
                    "holds only of a call that both runs make. A fact about one run belongs in a `def`."
                )
            else:
                subject = f"In its own proof, `{name}`" if own else f"`{name}`"
                advice = f" `unfold {name}` shows the proof its body." if declaration.body and not own else ""
                yield f"{subject} is known only by its type, which allows these results{really}.{advice}"

    def _unpromised(self, declaration: Declaration) -> Term | None:
        """A call of it that no fact from a type mentions."""
        system = self._system
        typed = [f for f, fact in zip(system.facts, self._context.facts, strict=True) if fact.reason.startswith(_TYPED)]
        known = {key for formula in typed for key in formula.free}
        known |= {system.definitions[key].data for key in known if key in system.definitions}
        calls = (x for x, call in system.calls.items() if spine(call)[0].data.declaration is declaration)
        return None if is_simple(declaration.claim) else next((x for x in calls if x.data not in known), None)

    def _really(self, declaration: Declaration) -> str:
        """The first call at which the function, when it is run, gives something else."""
        judge, chosen = self._judge, self._chosen
        evaluator = Hurried(judge.inquiry, judge.oracle(chosen), judge.domains)
        for variable, call in self._system.calls.items():
            values = {key: judge.variable(key, chosen) for key in call.free}
            if spine(call)[0].data.declaration is declaration and None not in values.values():
                with suppress(Undecided):
                    if (result := show_value(evaluator.evaluate(call, values))) != self._text(variable):
                        return f", though {self._named(variable, 'one call')} really gives {result}"
        return ""

    def _domains(self) -> Iterator[str]:
        formulas = [constraint.formula for constraint in self._system.constraints]
        ranged = (term.args[0].args[0].sort for term in subterms(*formulas) if term.op in ("forall", "exists"))
        sorts = dict.fromkeys(filter(is_abstract, ranged))
        listed = [
            f"`{show_sort(s)}` are just {', '.join(map(show_value, self._judge.domains.atoms(s)))}" for s in sorts
        ]
        if listed:
            yield f"Here the values of {'; of '.join(listed)}."


def _written_out(term: Term) -> bool:
    return all(part.op in ("lit", "con") for part in subterms(term))
