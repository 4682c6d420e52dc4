"""Projections, quantifiers, and the hints that a program can hold."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import zip_longest

from hoare2.elaborate.calls import instance_of, instance_sorts
from hoare2.elaborate.namespace import Global
from hoare2.elaborate.relational import Written, distinct, read_type
from hoare2.elaborate.scope import CODE, Build, Form, Local, Scope, in_both_runs
from hoare2.elaborate.shapes import Shape, of_sort
from hoare2.logic.sorts import BOOL
from hoare2.logic.terms import BARE, RUNS, Term, arm, conjoin, implies, make, var
from hoare2.logic.types import GHOST, RELATED, meaning
from hoare2.syntax.diagnostics import InputError, counted, suggestion
from hoare2.syntax.trees import Tree


def _projection(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    scope.both_runs(tree.span, "a projection")
    scope.only_in_assertions(tree.span, "a program sees one run only, so a projection")
    with scope.nested():
        scope.projection = tree
        operand = scope.check(tree.args[0], wanted)
    return lambda _: operand(tree.data)


def _range(scope: Scope, tree: Tree) -> Written:
    """A type that is about to become a formula."""
    written = read_type(scope, tree)
    scope.ranged.update(str(part.head) for part in written.shape.parts() if part.head in scope.variables)
    return written


class Quantified:
    """The binders of a quantifier or a lemma. A relational one is two plain variables."""

    def __init__(self, scope: Scope, trees: Sequence[Tree]) -> None:
        self._bound: list[tuple[tuple[str, str], Written]] = []
        self._conditions: list[tuple[Build, bool]] = []
        distinct(name for tree in trees for name in tree.data.names)
        for tree in trees:
            related = tree.data.mode == RELATED
            if tree.data.mode == GHOST:
                raise InputError(tree.span, "only a function has ghost parameters; leave `ghost` out")
            if related:
                scope.both_runs(tree.span, "a quantifier with `::`")
            # `(x : {z : T | φ})` is `(x : T | φ)`: a bare name in `φ` is read in the quantifier's own run.
            base, refinements = tree.args[0], list[Tree]()
            while base.kind == "refine" and not related:
                base, refinements = base.args[1], [base, *refinements]
            domain, group = _range(scope, base), dict[str, Local]()
            for name in tree.data.names:
                stem = name.data.partition("#")[0]
                one = scope.reserve(f"{stem}1" if related else name.data)
                instances = (one, scope.reserve(f"{stem}2") if related else one)
                local = Local(one, domain.shape, instances=instances)
                for inner, _, assertion in (refinement.args for refinement in refinements):
                    with scope.nested():
                        scope.bind(inner.data, local)
                        self._conditions.append((scope.logic(assertion, of_sort(BOOL)), False))
                group[name.data] = local
                self._bound.append((instances, domain))
            for written, local in group.items():
                scope.bind(written, local)
            for assertion in tree.args[1:]:
                with scope.repeated(assertion.span, related):
                    self._conditions.append((scope.logic(assertion, of_sort(BOOL)), related))

    @property
    def related(self) -> tuple[bool, ...]:
        return tuple(one != two for (one, two), _ in self._bound)

    def premise(self, side: int) -> Term:
        typed = [meaning(t.build(), *(var(name, t.build().sort) for name in names)) for names, t in self._bound]
        return conjoin(*typed, *[in_both_runs(build) if both else build(side) for build, both in self._conditions])

    def around(self, op: str, body: Term) -> Term:
        for names, domain in reversed(self._bound):
            for name in reversed(dict.fromkeys(names)):
                body = make(op, (arm(var(name, domain.build().sort), body),), BOOL)
        return body


def _quantifier(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    scope.only_in_assertions(tree.span, f"`{tree.kind}` cannot be computed, so it")
    with scope.nested():
        binders = Quantified(scope, tree.args[:-1])
        body = scope.check(tree.args[-1], of_sort(BOOL))

    def build(side: int) -> Term:
        premise, claim = binders.premise(side), body(side)
        if conjoin(premise).data is not True:
            claim = implies(premise, claim) if tree.kind == "forall" else conjoin(premise, claim)
        return binders.around(tree.kind, claim)

    return scope.flow(tree, of_sort(BOOL), wanted, build)


def _holds(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    scope.both_runs(tree.span, "`~`")
    scope.only_in_assertions(tree.span, "`(a ~ b :: T)`")
    type_ = _range(scope, tree.args[2])
    left, right = [scope.check(value, type_.shape) for value in tree.args[:2]]
    return scope.flow(tree, of_sort(BOOL), wanted, lambda side: meaning(type_.build(), left(side), right(side)))


def lemma_use(scope: Scope, head: Tree, arguments: Sequence[Tree]) -> Callable[[], tuple[Term, ...]]:
    """The lemma and its arguments, in which a bare name is still to be read in each run."""
    namespace = scope.namespace
    if head.kind != "name":
        raise InputError(head.span, "expected the name of a lemma or an axiom here")
    found = namespace.value(head.data)
    if not isinstance(found, Global) or not found.declaration.is_statement:
        values = {name: namespace.value(name) for name in namespace.values.names(namespace.visible_values)}
        known = [name for name, value in values.items() if isinstance(value, Global) and value.declaration.is_statement]
        raise InputError(head.span, f"`{head.data}` is not an earlier lemma or axiom{suggestion(head.data, known)}")
    lemma, values_ = found.declaration, list[Build]()
    instance, claim = instance_of(lemma.variables), lemma.claim
    if len(arguments) < len(found.related) + sum(found.related):
        # One argument for a `::` binder gives its value in each run.
        arguments = [
            Tree("project", argument.span, (argument,), side) if related else argument
            for argument, related in zip_longest(arguments, found.related[: len(arguments)])
            for side in RUNS[: 1 + bool(related)]
        ]
    for count, argument in enumerate(arguments):
        if claim.op != "forall":
            raise InputError(
                argument.span, f"`{lemma.name}` takes {counted(count, 'argument')}, so this is one too many"
            )
        variable, claim = claim.args[0].args
        values_.append(scope.logic(argument, of_sort(variable.sort, instance)))
    return lambda: (lemma.reference(instance_sorts(instance, head.span, lemma.name)), *(v(BARE) for v in values_))


def _hint(scope: Scope, tree: Tree, wanted: Shape) -> Build:
    if scope.mode != CODE:
        raise InputError(tree.span, f"`{tree.kind}` belongs in a `let` or a `relate`; for a `def`, state a lemma")
    subject = tree.args[0]
    if tree.kind == "use":
        head, *arguments = subject.args if subject.kind == "app" else (subject,)
        hint = lemma_use(scope, head, arguments)
    else:
        assertion = scope.logic(subject, of_sort(BOOL))

        def hint() -> tuple[Term, ...]:
            return (in_both_runs(assertion),)

    rest = scope.check(tree.args[1], wanted)

    def build(side: int) -> Term:
        body = rest(side)
        return make(tree.kind, (*hint(), body), body.sort, tree.data, tree.span)

    return build


FORMS: dict[str, Form] = {
    "project": _projection,
    "holds": _holds,
    **dict.fromkeys(("forall", "exists"), _quantifier),
    **dict.fromkeys(("have", "assume", "use"), _hint),
}
