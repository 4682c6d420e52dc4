"""Which rules search tries on a goal, best first. It only proposes: the kernel decides what applies."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from hoare2.kernel.calls import busy, shared_call, to_bind, type_of, unchecked
from hoare2.kernel.derivation import Derivation
from hoare2.kernel.events import names_outcome
from hoare2.kernel.goals import Obligation, Subtyping, Typing
from hoare2.kernel.induction import induction_subjects
from hoare2.kernel.monadic import as_bind
from hoare2.kernel.reduction import reduces
from hoare2.kernel.rule import Inapplicable
from hoare2.logic.grades import ZCDP, Grade
from hoare2.logic.positions import BLOCKS, HINTS
from hoare2.logic.terms import RUNS, Term, app, conjuncts, primitive, spine, subterms
from hoare2.logic.types import Type, graded, is_simple, simple
from hoare2.search.couplings.programs import callee, is_plain
from hoare2.search.synthesis import Synthesis

Move = tuple[str, tuple[object, ...]]
Together = Callable[[Typing], bool]

_COPIED_BRANCHINGS = 2
"""So many conditional draws are followed branch by branch, which loses nothing. Earlier ones are joined."""

_STRUCTURAL = {"M": "Sub-M", "C": "Sub-C", "list": "Sub-List", "product": "Sub-Pair", "pi": "Sub-Prod"}


def default_arguments(goal: Typing, rule: str, together: Together) -> tuple[object, ...]:
    """The type that Let, BindM or BindC is given when the user names none."""
    synthesis, context, type_ = Synthesis(goal, together), goal.context, None
    if rule == "Let":
        left, right = to_bind(goal)
        if left.op == right.op == "let":
            type_ = synthesis.value(context, left.args[0], right.args[0], left.args[1].args[0].sort)
    elif rule in ("BindM", "BindC") and goal.left.sort.head == rule[-1]:
        first, second = as_bind(goal.left).args[0], as_bind(goal.right).args[0]
        type_ = (synthesis.draw if rule == "BindM" else synthesis.declared)(context, first, second)
        if rule == "BindM" and is_simple(goal.type) and first.sort == second.sort:
            free = type_ is not None and graded(type_)[0] == Grade()
            type_ = type_ if free else simple(first.sort)
    return (type_,) if type_ else ()


def ventures(goal: Typing, together: Together) -> Iterator[Move]:
    """Moves that are kept only if they lead to a proof."""
    left, right = goal.left, goal.right
    if left is not right and goal.label.partition(" ")[0] in ("then", "else", "arm"):
        yield "Absurd", ()  # the runs have just parted, which may be impossible
    if left.data == right.data == "trust":
        yield "ARed", ("erase",)
    if left.op == right.op == "mlet" and is_simple(goal.type) and busy(goal.context, left.args[1]):
        # A simple type has no budget, but later calls may need what the draws promise.
        drawn = Synthesis(goal, together).draw(goal.context, left, right)
        if drawn and not is_simple(drawn):
            yield "Sub", (drawn,)


def typing_moves(goal: Typing, together: Together) -> Iterator[Move]:
    context, left, right = goal.context, goal.left, goal.right
    if left.op == "fix":
        yield from (("Def", ()), ("LetRecSN", ()), ("LetRec", ()))
    if names_outcome(left) and left.sort.head == "M":
        yield from (("Ways", ()), ("Pointwise", ()))
        return
    if (
        left.op == right.op
        and _is_local(left)
        and (unchecked(left) or (left.sort.head == "->" and not is_simple(goal.type)))
    ):
        yield from _local(goal)
    if is_simple(goal.type) and not busy(context, left) and not busy(context, right):
        yield "Pure", ()
    for program in (left, right):
        if program.op in HINTS:
            yield program.op.capitalize(), ()
    if left.op == right.op == "as":
        yield "Sub", ()
    yield from _reductions(goal, "erase", lambda program: program.op == "as")
    yield from _reductions(goal, "beta", lambda program: True)
    yield from _reductions(goal, "branch", lambda program: True)
    yield from _reductions(goal, "monad", lambda program: _binds(program, ("mlet", "munit", "clet", "cunit")))
    yield from _reductions(goal, "inline", lambda program: _untyped_function(goal, program))
    if all(program.op == "let" for program in to_bind(goal)):
        yield "Let", default_arguments(goal, "Let", together)
    yield from _reductions(goal, "unfold", lambda program: _defined_draw(goal, program))
    yield from _branching(goal, together)
    yield from _by_type(goal, together)
    yield "Absurd", ()


def _is_local(term: Term) -> bool:
    head = spine(term)[0]
    return head.op == "global" and head.data.declaration.lifted_from is not None


def _is_definition(term: Term) -> bool:
    return term.op == "global" and term.data.declaration.kind == "def" and is_simple(term.data.declaration.claim)


def _local(goal: Typing) -> Iterator[Move]:
    """A local `let rec` is checked at the type that is written for it, or else at its simple one."""
    head, *arguments = spine(goal.left)
    local = head.data.declaration
    subject = app(head, *arguments[: local.captures])
    yield "Retype", (local, goal.type if goal.type.sort == subject.sort else simple(subject.sort))


def _reductions(goal: Typing, law: str, wanted: Callable[[Term], bool]) -> Iterator[Move]:
    programs = zip(RUNS, (goal.left, goal.right), strict=True)
    left, right = (wanted(program) and reduces(goal, side, law) for side, program in programs)
    if left or right:
        yield "ARed" if left and right else "ARedLeft" if left else "ARedRight", (law,)


def _binds(program: Term, ops: tuple[str, ...]) -> bool:
    return program.op in ("mlet", "clet") and program.args[0].op in ops


def _untyped_function(goal: Typing, program: Term) -> bool:
    """A local function or computation has no type of its own: it is checked where it is used."""
    if program.op != "let":
        return False
    value, context = program.args[0], goal.context
    if value.op == "ghost" or ((_is_local(value) or _is_definition(value)) and value.sort.head == "->"):
        return True
    if not value.sort.holds("->", "M", "C"):
        return False
    if goal.left.op != goal.right.op or (value.sort.head == "->" and is_plain(callee(value))):
        return True
    return not Synthesis(goal, lambda _: False).declared(context, goal.left.args[0], goal.right.args[0]) or (
        _defined_draw(goal, value)
    )


def _defined_draw(goal: Typing, program: Term) -> bool:
    """A distribution that a `def`, or a `let` that the user unfolds, stands for."""
    call = program.args[0] if program.op in ("mlet", "clet") else program
    head = spine(call)[0]
    if head.op != "global" or call.sort.head not in ("M", "C") or head.data.declaration.recursion:
        return False
    declaration = head.data.declaration
    return declaration.kind == "def" or any(declaration is name for name, _ in goal.context.unfolding)


def _branching(goal: Typing, together: Together) -> Iterator[Move]:
    left, right = goal.left, goal.right
    if left.op == right.op == "match":
        pinned = left.data or right.data
        if pinned == "sync" or (pinned is None and together(goal)):
            yield "Case", ()
        yield "ACase", ()
    for op, rule in (("let", "ALet"), ("match", "ACase")):
        for program, side in ((left, "Left"), (right, "Right")):
            if program.op == op:
                yield rule + side, ()
    yield from _reductions(goal, "inline", lambda program: program.op == "let")


def _by_type(goal: Typing, together: Together) -> Iterator[Move]:
    context, left, right, type_ = goal.context, goal.left, goal.right, goal.type
    if (
        left.op in ("var", "global", "field")
        and (left.op != "field" or left.sort.holds("->", "M", "C") or not _assertion_only(type_))
        and type_of(context, left, right)
    ):
        yield "Var", ()
    monadic = left.sort.head in ("M", "C")
    if shared_call(context, left, right) or (monadic and left.op == "app"):
        yield "App", ()
    if type_.op == "refine" and (not _assertion_only(type_) or left.sort.holds("->", "M", "C")):
        yield "Refine", ()
    if monadic:
        yield from _monadic(goal, together)
    yield "Abs", ()
    if not _assertion_only(type_) or left.sort.holds("->", "M", "C") or type_.op == "product":
        yield from (("Pair", ()), ("Cons", ()))
    if not _assertion_only(type_):
        yield from _reductions(goal, "float", lambda program: True)
        if left.op == "app":
            yield "App", ()
    if left.sort.head != "C":
        yield from _reductions(goal, "float", lambda program: spine(program)[0].op in BLOCKS)
        yield "Pure", ()
        yield from _reductions(goal, "float", lambda program: True)
        yield from _reductions(goal, "erase", lambda program: True)


def _monadic(goal: Typing, together: Together) -> Iterator[Move]:
    left, right, monad = goal.left, goal.right, str(goal.left.sort.head)
    yield f"Unit{monad}", ()
    if goal.type.op == "M" and left.op == "mlet" and not is_simple(goal.type) and graded(goal.type)[0].kind != ZCDP:
        yield from _converting(goal, together)
    blocked = _binds(left, BLOCKS) or _binds(right, BLOCKS)
    if not blocked or _count(left, lambda term: _binds(term, BLOCKS)) > _COPIED_BRANCHINGS:
        yield f"Bind{monad}", default_arguments(goal, f"Bind{monad}", together)
    yield from _reductions(goal, "float", lambda program: True)
    yield from _reductions(goal, "erase", lambda program: True)
    yield from _reductions(goal, "monad", lambda program: True)
    draws = [_count(program, lambda term: term.op == "mlet") + _ends_in_draw(program) for program in (left, right)]
    sides = ("Left", "Right") if draws[0] >= draws[1] else ("Right", "Left")
    yield from ((f"ABind{side}", ()) for side in sides)


def _converting(goal: Typing, together: Together) -> Iterator[Move]:
    """A program with normal noise is proved in zCDP; beside draws that have a δ, only that draw is."""
    context = goal.context
    heads = (spine(t.args[0])[0] for t in subterms(goal.left) if t.op == "mlet")
    kinds = (part.data for head in heads for part in subterms(type_of(context, head, head) or head) if part.op == "M")
    if ZCDP in kinds or any(primitive(t) == "normal" for t in subterms(goal.left)):
        from hoare2.search.conversions import converting

        yield from converting(goal, together)


def _count(program: Term, wanted: Callable[[Term], bool]) -> int:
    return sum(map(wanted, subterms(program)))


def _ends_in_draw(program: Term) -> bool:
    while program.op == "mlet":
        program = program.args[1].args[1]
    return program.op != "munit"


def _assertion_only(type_: Type) -> bool:
    """Whether the type is all said by an assertion without quantifiers of its own making."""
    if type_.op == "refine":
        return _assertion_only(type_.args[0])
    return all(map(_assertion_only, type_.args)) if type_.op == "product" else is_simple(type_)


def subtyping_moves(goal: Subtyping) -> Iterator[Move]:
    yield "Sub-Refl", ()
    yield "Sub-Right", ()
    if not _assertion_only(goal.upper):
        yield "Sub-Left", ()
        yield _STRUCTURAL[goal.upper.op], ()
        yield from (("Sub-Concentrate", ()), ("Sub-Approximate", ()))
    yield "Fun-Sub", ()


def logic_may_help(goal: Subtyping, rule: str | None) -> bool:
    """Whether Fun-Sub can succeed where this structural rule does not."""
    if rule == "Sub-M" and is_simple(goal.lower):
        return any(term.op == "holds" for term in subterms(*(fact.formula for fact in goal.context.facts)))
    return rule in ("Sub-Prod", "Sub-List") and not goal.upper.sort.holds("M", "C")


def statement_moves(goal: Obligation) -> list[Move]:
    """The ways to prove a lemma or a `have`. With none, it goes to the solvers as it is."""
    if goal.label not in ("lemma", "have"):
        return []
    if goal.formula.op == "forall":
        return [("Intro", ()), *(("Induction", (name,)) for name in induction_subjects(goal))]
    known = {fact.formula for fact in goal.context.facts}
    universal = [part for part in conjuncts(goal.formula) if part.op == "forall" and part not in known]
    return [("Have", (universal[0],))] if universal else []


def first_applicable(node: Derivation, moves: Iterable[Move]) -> Derivation:
    for rule, arguments in moves:
        try:
            return node.apply(rule, *arguments)
        except Inapplicable:
            continue
    return node


def has_choices(goal: Typing) -> bool:
    """Whether there is anything to try where the usual rules fail: it draws, or recurses."""
    own = goal.context.declaration
    texts = [own.body or goal.left] if goal.left.op == "fix" else [goal.left, goal.right]
    return own.kind != "def" and (bool(own.recursion) or any(term.sort.holds("M") for term in subterms(*texts)))
