"""The type of a call, and the parts of a program that still have something to be checked."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from hoare2.kernel.goals import Context, Typing
from hoare2.kernel.rule import Inapplicable, Premises, obligation, require, typing
from hoare2.logic.binding import fresh, given, names, project
from hoare2.logic.declarations import claim_of
from hoare2.logic.positions import BLOCKS, HINTS, Path, replace, sites, strict
from hoare2.logic.sorts import BOOL, NAT
from hoare2.logic.terms import LEFT, RUNS, Declaration, Term, arm, at_most, conjoin, make, number, spine, subterms, var
from hoare2.logic.types import EQUAL, GHOST, Type, guarded, is_simple, meaning, pi, product, shape, simple
from hoare2.syntax.source import Span


class Agreement(NamedTuple):
    """Marks the equation that a plain binder asks for, so that a report can name the argument."""

    function: str
    parameter: str
    span: Span


def name_of(head: Term) -> str:
    return str(head.data.name if head.op == "var" else head.data.declaration.name if head.op == "global" else "t")


def type_of(context: Context, left: Term, right: Term) -> Type | None:
    """The type of a name, a tuple of names or a part of one, that both programs are.

    A declaration knows its own type only so.
    """
    if left.op != right.op or left.data != right.data:
        return None
    if left.op == "var":
        return context.variables[left.data.name].type if left.data.name in context.variables else None
    if left.op == "con" and left.sort.is_tuple:
        parts = [type_ for pair in zip(left.args, right.args, strict=True) if (type_ := type_of(context, *pair))]
        return product(*parts) if 0 < len(parts) == len(left.args) else None
    if left.op == "field" and (whole := type_of(context, left.args[0], right.args[0])):
        return shape(whole).args[left.data[1]] if shape(whole).op == "product" else simple(left.sort)
    if left.op != "global" or unchecked(left):
        return None
    return domains(claim_of(left.data)) if left.data.declaration.kind == "def" else claim_of(left.data)


def unchecked(term: Term) -> bool:
    """Whether it is or calls a local `let rec` in which something is written to be checked. Retype does that."""
    head = spine(term)[0]
    return head.op == "global" and head.data.declaration.lifted_from is not None and _has_checks(head.data.declaration)


@lru_cache(maxsize=1 << 8)
def _has_checks(local: Declaration) -> bool:
    assert local.body
    parts = list(subterms(local.body))
    heads = [part.args[0] for part in parts if part.op == "app" and part.args[0].op != "global"]
    names_ = (other.reference() for other in local.uses if not other.is_statement)
    types = [type_of(Context(local), name, name) for name in names_]
    written = any(part.op in ("nat", "as", *HINTS) for part in parts)
    return local.kind == "let" and bool(heads or written or not all(type_ and is_simple(type_) for type_ in types))


def domains(claim: Type) -> Type:
    """A `def` promises its result one run at a time, which the logic knows; calls see only its domains."""
    if claim.op != "pi":
        return simple(claim.sort)
    variable, result = claim.args[1].args
    return pi(variable, claim.args[0], domains(result), claim.data)


def call(goal: Typing) -> tuple[Premises, Type]:
    """The premises of a call that both programs are, and the type of its result."""
    context, (head, *lefts), (other, *rights) = goal.context, spine(goal.left), spine(goal.right)
    type_, function = type_of(context, head, other), name_of(head)
    if type_ is None or not lefts or len(lefts) != len(rights):
        raise Inapplicable("the two programs are not calls of one named function")
    premises: Premises = []
    agreements: list[Term] = []
    for left, right in zip(lefts, rights, strict=True):
        type_ = shape(type_)
        domain, result = type_.args
        name, span = result.args[0].data.name, left.span or goal.span
        role = f"the argument `{name}` of `{function}`"
        one, two = context.values(left, right)
        if type_.data == GHOST:
            if left.args:
                one = two = context.tidy(project(left.args[0], LEFT))
                fits = meaning(domain, one, two)
            else:
                # `_` is any value that fits. The result is the same for all of them, as the argument is erased.
                require(name not in names(result.args[1]), f"the type depends on {role}, so it cannot be `_`")
                one = two = var(fresh(name, names(domain)), domain.sort)
                fits = make("exists", (arm(one, meaning(domain, one, two)),), BOOL)
            premises += obligation(context, fits, span, f"ghost {name}", f"{role} must have its type")
        elif not is_simple(domain) or busy(context, left) or busy(context, right):
            premises.append(typing(goal, context, left, right, name, type=domain, role=role))
        if type_.data == EQUAL and one is not two:
            agreements.append(make("=", (one, two), BOOL, Agreement(function, name, span)))
        type_ = given(result, one, two)
    return agreeing(context, head, agreements, type_, premises)


def agreeing(
    context: Context, function: Term, agreements: list[Term], result: Type, premises: Premises
) -> tuple[Premises, Type]:
    """Where an argument of a plain binder differs, a total function's type says nothing. With `C` it must not."""
    if not function.sort.holds("C"):
        return premises, guarded(result, conjoin(*agreements))
    for equation in agreements:
        function_name, name, span = equation.data
        why = f"`{function_name}` may not finish, so its argument `{name}` must be equal in both runs"
        premises = premises + obligation(context, equation, span, f"{name} agrees", why)
    return premises, result


def conversions(goal: Typing, left: Term, right: Term) -> Premises:
    """An `int` used as a `nat` is not negative, in each run that gets there."""
    found: dict[Span, list[Term]] = {}
    for side, program in zip(RUNS, (left, right), strict=True):
        for site, there in sites(program, lambda term: term.op == "nat", ()):
            formula = project(there(at_most(number(0, NAT), site.args[0])), side)
            found.setdefault(site.span or goal.span, []).append(formula)
    why = "an `int` is used as a `nat` here, so it must not be negative"
    return [p for span, all_ in found.items() for p in obligation(goal.context, conjoin(*all_), span, "nat", why)]


def typed_call(context: Context, term: Term) -> bool:
    """Whether the term is a call with a premise to check or a promise to use."""
    if term.op != "app" or (type_ := type_of(context, term.args[0], term.args[0])) is None:
        return False
    later = (arg for arg in term.args[1:] if arg.sort.holds("->", "M"))
    return not is_simple(shape(type_)) or any(busy(context, arg) for arg in later)


def busy(context: Context, term: Term) -> bool:
    """Whether the term asks for more than its value: it holds a typed call, a conversion or an annotation."""
    for part in subterms(term):
        if part.op == "app":
            type_ = type_of(context, part.args[0], part.args[0])
            if type_ is None or not is_simple(shape(type_)):
                return True
        elif part.op in ("nat", "as", *HINTS) or unchecked(part):
            return True
    return False


def _nested(context: Context, program: Term, outermost: bool) -> dict[Path, tuple[object, Term]]:
    """The subterms to name before the program's own head is looked at, each with a key to pair it by."""
    own = [] if outermost else [(), (0,)] if program.op in ("let", "mlet", "clet") else [()]
    return {
        path: ((term.args[0].data, len(term.args)) if term.op == "app" else term.op, term)
        for path, term in strict(program)
        if path not in own
        and (
            term.op == "as"
            or typed_call(context, term)
            or (term.op in BLOCKS and not term.sort.holds("->", "M", "C") and busy(context, term))
        )
    }


def named(goal: Typing, outermost: bool = False) -> tuple[Term, Term] | None:
    """Both programs with their first common nested call named: `f (g x)` is `let g' = g x in f g'`.

    With `outermost`, it may be the whole of one program, or the value of its `let`, if it is nested in the other.
    """
    lefts = _nested(goal.context, goal.left, outermost)
    rights = lefts if goal.right is goal.left or not lefts else _nested(goal.context, goal.right, outermost)
    for path, (key, value) in lefts.items():
        for other_path, (other_key, other) in rights.items():
            unlike = value.op == "app" and not value.sort.holds("M", "C") and (path or other_path)
            if key == other_key and value.sort == other.sort and (unlike or not outermost):
                name = fresh(name_of(spine(value)[0]) + "'", goal.context.variables)
                return _name(goal.left, path, value, name), _name(goal.right, other_path, other, name)
    return None


def to_bind(goal: Typing) -> tuple[Term, Term]:
    """The two programs as Let reads them. Where the runs have parted, a call that both make is still one call."""
    parted = goal.left is not goal.right and not goal.left.op == goal.right.op == "let"
    return named(goal) or (parted and named(goal, outermost=True)) or (goal.left, goal.right)


def _name(program: Term, path: Path, value: Term, name: str) -> Term:
    variable = var(name, value.sort, span=value.span)
    return make("let", (value, arm(variable, replace(program, path, variable))), program.sort, None, value.span)


def shared_call(context: Context, left: Term, right: Term) -> bool:
    """Whether the two programs are one typed call, whose premises no rule may then pass over."""
    if left.op != "app" or right.op != "app" or len(left.args) != len(right.args):
        return False
    return type_of(context, left.args[0], right.args[0]) is not None and typed_call(context, left)
