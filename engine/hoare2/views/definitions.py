"""What a name stands for: its type, its definition and its comment, as they are written."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from hoare2.elaborate.calls import BUILT_IN
from hoare2.elaborate.prelude import PATH
from hoare2.elaborate.relational import BUILT_IN_TYPES
from hoare2.kernel.goals import Context
from hoare2.kernel.rule import RULES
from hoare2.logic.binding import names
from hoare2.logic.terms import Declaration, mentioned, subterms
from hoare2.printing.printer import show
from hoare2.sessions.repeating import NAME
from hoare2.syntax import habits
from hoare2.syntax.comments import with_comment
from hoare2.syntax.diagnostics import InputError, suggestion
from hoare2.syntax.parser import parse_file
from hoare2.syntax.source import Span
from hoare2.views.panes import figure, summary
from hoare2.workspace.places import Place
from hoare2.workspace.viewpoint import Viewpoint

_TYPE = "type "
_STRING_OR_FIELD = re.compile(r'"[^"]*"|(?<=[\w)>])\.[^\W\d]\w*')
_BUILT_IN = {
    "abs": "(* The size of a number. *)\nabs (x : real) : real",
    "min": "(* The smaller of two numbers. *)\nmin (x y : real) : real",
    "max": "(* The larger of two numbers. *)\nmax (x y : real) : real",
    "fst": "(* The first part of a pair. *)\nfst (p : 'a * 'b) : 'a",
    "snd": "(* The second part of a pair. *)\nsnd (p : 'a * 'b) : 'b",
    "bool": "(* true and false. *)\nbool",
    "nat": "(* The whole numbers from 0. One converts to int and to real unasked. *)\nnat",
    "int": "(* The whole numbers. One converts to real unasked. *)\nint",
    "real": "(* The real numbers, exactly. *)\nreal",
    "unit": "(* It has the one value (). *)\nunit",
    "string": "(* Text, which can be compared for equality. *)\nstring",
    "list": "(* With a simple T, any two lists. With a refined T, lists of one length, element by element. *)\nlist T",
    "M": "(* Two distributions whose outcomes T relates, at a privacy cost. *)\nM[eps, delta] T\nM[zcdp: rho] T",
    "C": "(* Two computations that both diverge, or both finish with results that T relates. *)\nC T",
    **dict.fromkeys(("extended", "Finite", "Infinite", "∞"), "type extended = Finite real | Infinite"),
}


class Meaning(NamedTuple):
    name: str
    where: str
    text: str


def meanings(workspace: Viewpoint, word: Span, place: Place | None = None) -> list[Meaning]:
    """A name may be a variable, a declaration, a type and more at once. Raises InputError if it is none."""
    name = word.text.removesuffix("<1>").removesuffix("<2>").rstrip("₁₂")
    context = workspace.node(place).goal.context if workspace.derivations else None
    if found := list(_meanings(workspace, name, context)):
        return found
    advice = f"; {habits.NAMES[name]}" if name in habits.NAMES else suggestion(name, showable(workspace, context))
    raise InputError(word, f"nothing is called `{name}`{advice}")


def showable(workspace: Viewpoint, context: Context | None) -> list[str]:
    program = workspace.program
    local = [*context.variables, *program.names(context.declaration)] if context else []
    return list(dict.fromkeys([*local, *program.names(), *program.namespace.types.names(), *BUILT_IN_TYPES, *RULES]))


def of_goal(workspace: Viewpoint, place: Place | None = None) -> list[Meaning]:
    """What the goal and its source text name: functions first, then the types of its variables, then those."""
    goal = workspace.node(place).goal
    context, notation = goal.context, workspace.notation._replace(unicode=False)
    text = _STRING_OR_FIELD.sub(" ", f"{notation.judgment(goal)} {goal.span.text[:400]}")
    words = [word for word in dict.fromkeys(NAME.findall(text)) if word not in (*BUILT_IN, *BUILT_IN_TYPES, *RULES)]
    variables = [word for word in words if word in context.variables]
    # A variable may only name a call.
    called = mentioned(*(fact.formula for fact in context.facts if not names(fact.formula).isdisjoint(variables)))
    parameters = {declaration.name for declaration in context.declaration.background if declaration.kind == "param"}
    declared = [word for word in dict.fromkeys([*words, *(d.name for d in called)]) if word not in variables]
    typed = NAME.findall(" ".join(notation.binding(context.variables[name], context) for name in variables))

    def each(group: Iterable[str]) -> list[Meaning]:
        return [meaning for word in dict.fromkeys(group) for meaning in _meanings(workspace, word, context)]

    types = [meaning for meaning in each(typed) if meaning.name.startswith(_TYPE)]
    return list(dict.fromkeys([*each(sorted(declared, key=parameters.__contains__)), *types, *each(variables)]))


def _meanings(workspace: Viewpoint, name: str, context: Context | None) -> Iterator[Meaning]:
    program, notation = workspace.program, workspace.notation
    if context and name in context.variables:
        about = (fact for fact in context.facts if name in names(fact.formula))
        lines = [notation.binding(context.variables[name], context)]
        lines += [f"{fact.name}: {notation.term(fact.formula, context)}" for fact in about]
        yield Meaning(name, "a variable here", "\n".join(lines))
    if context and (fact := next((fact for fact in context.facts if fact.name == name), None)):
        yield Meaning(name, f"a fact here, by {fact.reason}", notation.term(fact.formula, context))
    at = context.declaration if context and program.declares(context.declaration) else None
    # What the goal can name comes first. Later declarations are still worth showing.
    for view, within in ((program.view(at), at), (program.namespace, None)):
        found = []
        if declaration := program.lookup(name, within):
            found.append(_declared(workspace, declaration))
        elif view.value(name):
            found.append(_item(name, view.values.place(name, view.visible_values)))
        if view.type(name):
            found.append(_item(name, view.types.place(name, view.visible_types))._replace(name=_TYPE + name))
        if found:
            yield from found
            break
    else:
        yield from [Meaning(name, "built in", _BUILT_IN[name])] if name in _BUILT_IN else ()
    if name in RULES:
        lines = [notation.symbols(RULES[name].figure.summary), "", *figure(name, notation)]
        yield Meaning(name, "a rule", "\n".join(lines))


def _where(span: Span) -> str:
    path = span.source.path
    return "in the prelude" if path == PATH else f"{os.path.basename(path)}, line {span.line}"


def _declared(workspace: Viewpoint, declaration: Declaration) -> Meaning:
    span, name = declaration.span, declaration.name
    if declaration.lifted_from:
        return Meaning(name, f"local to {declaration.lifted_from.name}, line {span.line}", _local(declaration))
    if not span.source.path.lower().endswith(".h2"):
        return Meaning(name, _where(span), f"{name} : {show(declaration.claim)}\n\n{span.text}")
    found = _item(name, span)
    status = summary(workspace, declaration).removeprefix(f"{name}: ") if declaration in workspace.derivations else ""
    trusted = "trusted" if declaration.kind in ("val", "axiom") else ""
    return found._replace(where="; ".join(filter(None, [found.where, status, trusted])))


def _local(declaration: Declaration) -> str:
    """Its text, without the program that follows it."""
    parts = subterms(*filter(None, [declaration.body]))
    ends = (part.span.end for part in parts if part.span and part.span.source is declaration.span.source)
    return declaration.span._replace(end=max(ends, default=declaration.span.end)).text


def _item(name: str, inside: Span) -> Meaning:
    """The whole item around a part of it."""
    if not inside.end:
        return Meaning(name, "built in", _BUILT_IN.get(name, name))
    if not inside.source.path.lower().endswith(".h2"):
        return Meaning(name, _where(inside), inside.source.lines[inside.line - 1])
    item = next(item.span for item in _items(inside.source) if inside.start < item.span.end)
    whole = with_comment(item)
    return Meaning(name, _where(item), item.source.written[whole.start : whole.end])


_items = lru_cache(maxsize=8)(parse_file)
