"""How the views spell goals: in ASCII or Unicode, and with types as written or in the paper's normal form."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from hoare2.elaborate.program import Program
from hoare2.kernel.goals import Binding, Context, Goal, Obligation, Typing
from hoare2.logic.binding import fresh, names
from hoare2.logic.terms import Term, instances, var
from hoare2.logic.types import Type, is_simple, meaning, pi, refine, simple
from hoare2.printing.abbreviations import Abbreviations, abbreviations
from hoare2.printing.printer import show, show_block, show_brief, show_sort

_ASCII = {
    **{"⊢": "|-", "⊨": "|=", "≤": "<=", "∧": "&&", "⇒": "=>", "→": "->", "∀": "forall", "∈": "in", "¬": "not "},
    **{"…": "...", "─": "-", "₁": "<1>", "₂": "<2>", "⟦": "[[", "⟧": "]]", "ε": "eps", "δ": "delta"},
    **{
        "φ": "phi",
        "ψ": "psi",
        "ρ": "rho",
        "β": "beta",
        "σ": "sigma",
        "²": "^2",
        "·": "*",
        "∨": "||",
        "≠": "<>",
        "Σ": "sum",
    },
}

_shown, _briefly = lru_cache(maxsize=1 << 11)(show), lru_cache(maxsize=1 << 11)(show_brief)
"""Neighbouring goals share most of their facts, and a key shows them all."""


def normal_form(type_: Type) -> Type:
    """`{x :: simple type | φ}`. No assertion says what `M` and `C` do, so those stay, around normal forms."""
    if is_simple(type_):
        return type_
    if not type_.sort.holds("M", "C"):
        written = type_.args[1].args[0].data.name if type_.op == "refine" else "f" if type_.op == "pi" else "x"
        variable = var(fresh(written, names(type_)), type_.sort)
        return refine(variable, simple(type_.sort), meaning(type_, *instances(variable)))
    match type_:
        case Term("pi", (domain, Term("arm", (variable, result)))):
            return pi(variable, normal_form(domain), normal_form(result), type_.data)
        case Term("refine", (base, assertion)):
            return type_.with_args((normal_form(base), assertion))
        case Term("M", (*indices, inner)):
            return type_.with_args((*indices, normal_form(inner)))
    return type_.with_args(map(normal_form, type_.args))


class Notation(NamedTuple):
    unicode: bool = True
    normal: bool = False
    program: Program | None = None
    """Whose abbreviations are kept."""

    def _known(self, context: Context) -> Abbreviations | None:
        # For a moment after an edit, a view may hold a goal of the program as it was.
        kept = self.program and not self.normal and self.program.declares(context.declaration)
        return abbreviations(self.program, context.declaration) if kept else None

    def symbols(self, text: str) -> str:
        """For figures, labels and sentences; never for a term, which must stay fit to be typed back."""
        return text if self.unicode else "".join(_ASCII.get(character, character) for character in text)

    def term(self, term: Term, context: Context) -> str:
        return _shown(term, context.equal & names(term), self.unicode, self._known(context))

    def brief(self, term: Term, context: Context, width: int = 60) -> str:
        return _briefly(term, context.equal & names(term), self.unicode, width, self._known(context))

    def block(self, term: Term, context: Context, width: int) -> str:
        return "\n".join(show_block(term, context.equal, self.unicode, width, self._known(context)))

    def type(self, type_: Type, context: Context) -> str:
        return self.term(normal_form(type_) if self.normal else type_, context)

    def binding(self, binding: Binding, context: Context) -> str:
        name, type_, known = binding.variable.data.name, binding.type, self._known(context)
        # The refinement of a value is among the facts. That of a function or a computation reads better as a type.
        if type_ and (self.normal or type_.sort.holds("->", "M", "C") or type_.op == "list"):
            written = self.type(type_, context)
        elif type_ and known and (named := known.of_variable(type_)) and named[0] != "same":
            arguments = (self.type(argument, context) for argument in named[1])
            written = " ".join([named[0], *(f"({text})" if " " in text else text for text in arguments)])
        else:
            written = show_sort(binding.variable.sort, self.unicode)
        return f"{name} {':' if name in context.equal else '::'} {written}"

    def judgment(self, goal: Goal) -> str:
        """On one line, with the programs cut short. Where they are the same, one stands for both."""
        context = goal.context
        if isinstance(goal, Obligation):
            return f"{self.symbols('⊨')} {self.term(goal.formula, context)}"
        if isinstance(goal, Typing):
            programs = (goal.left,) if goal.left is goal.right else (goal.left, goal.right)
            subject = " ~ ".join(self.brief(program, context) for program in programs)
            return f"{self.symbols('⊢')} {subject} :: {self.type(goal.type, context)}"
        lower, upper = self.type(goal.lower, context), self.type(goal.upper, context)
        return f"{self.symbols('⊢')} {lower} {self.symbols('≤')} {upper}"
