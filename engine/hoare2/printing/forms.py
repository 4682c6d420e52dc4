"""How each form of the core language is written: its words, its parts and how tightly it binds."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from hoare2.logic.binding import avoiding, names
from hoare2.logic.grades import Grade
from hoare2.logic.sorts import BOOL, ERASED, LIST, Sort
from hoare2.logic.strings import TEXT, text_of
from hoare2.logic.terms import BARE, LEFT, OUTCOME, ZERO, Term, spine
from hoare2.logic.types import EQUAL, GHOST, RELATED, graded
from hoare2.printing import sugar
from hoare2.printing.abbreviations import Abbreviations
from hoare2.syntax.layout import CLOSE, FILL, INDENTED, LINE, NEWLINE, OPEN, Word
from hoare2.syntax.spelling import (
    AND,
    ANY,
    APPLY,
    ATOM,
    COMPARE,
    CONS,
    IFF,
    IMPLIES,
    NOT,
    OPEN_ENDED,
    OR,
    POWER,
    PRODUCT,
    SUM,
    UNARY,
    numeral,
)

_INFIX = {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "div": PRODUCT, "mod": PRODUCT}
_UNICODE = {
    **{"&&": "∧", "||": "∨", "not ": "¬", "=>": "⇒", "<=>": "⇔", "<=": "≤", ">=": "≥", "<>": "≠", "->": "→"},
    **{"forall": "∀", "exists": "∃", "Pi": "Π", "*": "·", " * ": " × ", "<1>": "₁", "<2>": "₂", "...": "…"},
}


class Part(NamedTuple):
    """A place for a term or a sort that binds at least as tightly as `level`."""

    subject: Term | Sort
    level: int = ANY
    equal: frozenset[str] = frozenset()
    """The names whose projections are left out."""

    plain: frozenset[str] = frozenset()
    """The names that a plain binder binds: in an index of `M` they need no `<1>`."""

    def of(self, subject: Term | Sort, level: int = ANY) -> Part:
        return Part(subject, level, self.equal, self.plain)


Item: TypeAlias = Word | Part
Form: TypeAlias = tuple[int, Sequence[Item]]


class Forms:
    """`reserved` are the names that a binder must not capture. With `brief`, bodies are left out."""

    def __init__(
        self, unicode: bool, reserved: Collection[str] = (), brief: bool = False, known: Abbreviations | None = None
    ) -> None:
        self._abbreviated = known.of if known else lambda _: None
        self._symbols = _UNICODE if unicode else {}
        self._reserved = reserved
        self._brief = brief

    def symbol(self, word: str) -> str:
        return self._symbols.get(word, word)

    def words(self, root: Part) -> Iterator[Word]:
        """Made on demand and without recursion, so the start of any term is cheap."""
        pending: list[Item] = [root]
        while pending:
            item = pending.pop()
            if not isinstance(item, Part):
                yield item
                continue
            subject = item.subject
            level, items = self._sort(subject) if isinstance(subject, Sort) else self._term(subject, item)
            items = [OPEN, *items, CLOSE] if len(items) > 1 else items
            pending += reversed(["(", *items, ")"] if level < item.level else items)

    def _sort(self, sort: Sort) -> Form:
        if sort.head == "->" and sort.args[0].head is ERASED:
            return ANY, ["(ghost _ : ", Part(sort.args[0].unerased), f") {self.symbol('->')}", LINE, Part(sort.args[1])]
        if sort.head == "->":
            return ANY, [Part(sort.args[0], PRODUCT), f" {self.symbol('->')}", LINE, Part(sort.args[1])]
        if sort.is_tuple and sort.args:
            return PRODUCT, _joined([[Part(arg, APPLY)] for arg in sort.args], self.symbol(" * "))
        return _applied(str(sort.head), [Part(arg, ATOM) for arg in sort.args])

    def _term(self, term: Term, at: Part) -> Form:
        term = sugar.spelled(term)
        op, args, data = term.op, term.args, term.data
        match op:
            case "var":
                return ATOM, [self._name(data.name, data.side, at)]
            case "global":
                return ATOM, [self._name(data.declaration.name, data.side, at)]
            case "fix" | "ghost":
                return ATOM, [data.name if op == "fix" else data or "_"]
            case "lit":
                text = str(data).lower() if term.sort == BOOL else numeral(data)
                return PRODUCT if "/" in text else UNARY if text[0] == "-" else ATOM, [text]
            case "con":
                return self._constructed(term, at)
            case "app":
                callee = args[0].data.declaration if args[0].op == "global" else None
                if callee and callee.prelude and callee.name == "append" and len(args) == 3:
                    return CONS, [at.of(args[1], SUM), " ++", FILL, at.of(args[2], CONS)]
                return _applied(at.of(args[0], ATOM), [at.of(arg, ATOM) for arg in sugar.written_arguments(term)])
            case "field" if data[0].labels:
                return ATOM, [at.of(args[0], ATOM), f".{data[0].labels[data[1]]}"]
            case "abs" | "min" | "max" | "field":
                word = ("fst", "snd")[data[1]] if op == "field" else op
                return _applied(word, [at.of(arg, ATOM) for arg in args])
            case "munit" | "cunit":
                return UNARY, [op, FILL, at.of(args[0], ATOM)]
            case "neg":
                return UNARY, ["-", at.of(args[0], POWER)]
            case "^":
                return POWER, [at.of(args[0], APPLY), " ^ ", at.of(args[1], POWER)]
            case _ if op in _INFIX:
                return _INFIX[op], [
                    at.of(args[0], _INFIX[op]),
                    f" {self.symbol(op)}",
                    FILL,
                    at.of(args[1], _INFIX[op] + 1),
                ]
            case "as":
                return ATOM, ["(", at.of(args[0]), " :", FILL, at.of(args[1]), ")"]
            case "holds":
                return ATOM, [
                    "(",
                    at.of(args[1], CONS),
                    " ~",
                    FILL,
                    at.of(args[2], SUM),
                    " ::",
                    FILL,
                    at.of(args[0]),
                    ")",
                ]
            case "=" | "<" | "<=" | ">" | ">=" | "not" | "and" | "or" | "=>":
                return self._formula(term, at)
            case "simple" | "refine" | "pi" | "M" | "product" | "C" | "list":
                return self._type(term, at)
        return self._block(term, at)

    def _name(self, name: str, side: int, at: Part) -> str:
        return name if side == BARE or name in at.equal else name + self.symbol(f"<{side}>")

    def _constructed(self, term: Term, at: Part) -> Form:
        if term.data is TEXT and term.args[0].op == "lit":
            return ATOM, [f'"{text_of(int(term.args[0].data))}"']
        if term.data.labels:
            fields: list[list[Item]] = [
                [f"{label} = ", at.of(a, OPEN_ENDED)] for label, a in zip(term.data.labels, term.args, strict=True)
            ]
            return ATOM, ["{ ", *_joined(fields, ";", FILL), " }"]
        if term.sort.is_tuple:
            return ATOM, ["(", *_joined([[at.of(arg, OPEN_ENDED)] for arg in term.args], ",", FILL), ")"]
        if term.sort.head is not LIST:
            return _applied(term.data.name, [at.of(arg, ATOM) for arg in term.args])
        heads, rest = sugar.elements(term)
        if rest is None:
            return ATOM, ["[", *_joined([[at.of(head, OPEN_ENDED)] for head in heads], ",", FILL), "]"]
        return CONS, _joined([[at.of(part, SUM)] for part in (*heads, rest)], " ::", FILL)

    def _formula(self, term: Term, at: Part) -> Form:
        match term:
            case Term("not", (Term("=", (left, right)),)):
                return COMPARE, self._compared(left, [("<>", right)], at)
            case Term("not", (operand,)):
                return NOT, [self.symbol("not "), at.of(operand, APPLY)]
            case Term("=", (left, right)) if left.sort == BOOL and (left.args or right.args):
                return IFF, [at.of(left, OR), f" {self.symbol('<=>')}", LINE, at.of(right, OR)]
            case Term("=>", (premise, conclusion)):
                last = conclusion.op in ("forall", "exists") and at.level <= OPEN_ENDED
                after = at.of(conclusion, at.level if last else IMPLIES)
                return IMPLIES, [at.of(premise, OR), f" {self.symbol('=>')}", LINE, after]
            case Term("or", parts):
                return OR, _joined([[at.of(part, AND)] for part in parts], f" {self.symbol('||')}", LINE)
            case Term("and", parts):
                chains = sugar.chains(parts)
                conjuncts = [self._chain(chain, at) if len(chain) > 1 else [at.of(chain[0], NOT)] for chain in chains]
                return AND if len(chains) > 1 else COMPARE, _joined(conjuncts, f" {self.symbol('&&')}", LINE)
        return COMPARE, self._chain([term], at)

    def _chain(self, chain: list[Term], at: Part) -> list[Item]:
        return self._compared(chain[0].args[0], [(link.op, link.args[1]) for link in chain], at)

    def _compared(self, first: Term, links: list[tuple[str, Term]], at: Part) -> list[Item]:
        second = links[0][1]
        if first.op == second.op == "var" and first.data.name == second.data.name:
            at = at._replace(equal=at.equal - {first.data.name})  # `x = x` would hide what this says
        rest = [item for op, right in links for item in (f" {self.symbol(op)}", FILL, at.of(right, CONS))]
        return [OPEN, at.of(first, CONS), *rest, CLOSE]

    def _enter(self, arm: Term, at: Part) -> tuple[Term, Term, Part]:
        pattern, body = avoiding(arm, self._reserved).args
        bound = names(pattern)
        return pattern, body, Part(body, at.level, at.equal - bound, at.plain - bound)

    def _block(self, term: Term, at: Part) -> Form:
        op, args = term.op, term.args
        if op == "match":
            return self._if(term, at) if sugar.is_if(term) else self._match(term, at)
        if op in ("fun", "forall", "exists"):
            return self._abstraction(term, at)
        if op == "let" and self._brief and _is_local_function(args[0], args[1].args[0]):
            dots = self.symbol("...")
            return OPEN_ENDED, [f"let rec {args[1].args[0].data.name} {dots} in {dots}"]
        if op in ("let", "mlet", "clet"):
            pattern, body, inner = self._enter(args[1], at)
            head: list[Item] = [
                f"{op} ghost " if args[0].data == OUTCOME else f"{op} ",
                Part(sugar.with_wildcards(pattern, body), CONS),
                " =",
                INDENTED,
                at.of(args[0]),
            ]
        elif op == "use":
            body, inner, head = args[-1], at, ["use ", *_joined([[at.of(arg, ATOM)] for arg in args[:-1]], "", FILL)]
        elif op in ("have", "assume"):
            body, inner, head = args[1], at, [op, FILL, at.of(sugar.with_bare_names(args[0]))]
        else:
            raise ValueError(f"no notation for {op}")
        return OPEN_ENDED, [OPEN, *head, " in", CLOSE, NEWLINE, self._body(body, inner)]

    def _body(self, body: Term, at: Part) -> Item:
        """The last part of an open-ended form ends where the form does."""
        return self.symbol("...") if self._brief else at.of(body, at.level if at.level <= OPEN_ENDED else ANY)

    def _if(self, term: Term, at: Part) -> Form:
        items: list[Item] = []
        while sugar.is_if(term):
            condition, then, otherwise = term.args[:3]
            items += ["else " if items else "", f"{term.data} if " if term.data else "if ", at.of(condition, IFF)]
            if self._brief:
                return OPEN_ENDED, [*items, " then ", self.symbol("...")]
            items += [" then", INDENTED, at.of(then.args[1]), LINE]
            term = sugar.spelled(otherwise.args[1])
        return OPEN_ENDED, [*items, "else", INDENTED, self._body(term, at)]

    def _match(self, term: Term, at: Part) -> Form:
        value, *arms = term.args
        items: list[Item] = [f"{term.data} match " if term.data else "match ", at.of(value, IFF), " with"]
        if self._brief:
            return ANY, [*items, " ", self.symbol("...")]
        for index, arm in enumerate(arms, 1):
            pattern, body, inner = self._enter(arm, at)
            result = inner.of(body, ANY if index == len(arms) else OPEN_ENDED)
            shown = Part(sugar.with_wildcards(pattern, body), CONS)
            items += [NEWLINE, "| ", OPEN, shown, f" {self.symbol('->')}", INDENTED, result, CLOSE]
        return ANY, items

    def _abstraction(self, term: Term, at: Part) -> Form:
        op = term.op
        binders: list[tuple[Term, Term]] = []
        while term.op == op:
            variable, term, at = self._enter(term.args[0], at)
            if op == "fun" and sugar.only_unpacks(variable, term):
                variable, term, at = self._enter(term.args[1], at)
            binders.append((variable, term))
        if op == "fun":
            parameters = [[Part(sugar.with_wildcards(*binder), ATOM)] for binder in binders]
            head = ["fun ", *_joined(parameters, "", FILL), f" {self.symbol('->')}"]
        else:
            groups: list[list[Item]] = [
                [f"({' '.join(group)} {colon} ", Part(sort), ")"] for group, colon, sort in sugar.quantified(binders)
            ]
            head = [f"{self.symbol(op)} ", *_joined(groups, "", FILL), "."]
        return OPEN_ENDED, [OPEN, *head, CLOSE, INDENTED, self._body(term, at)]

    def _type(self, term: Term, at: Part) -> Form:
        if named := self._abbreviated(term):
            return _applied(named[0], [at.of(argument, ATOM) for argument in named[1]])
        match term:
            case Term("refine", (base, arm)):
                variable, assertion, inner = self._enter(arm, at)
                stated = inner.of(sugar.with_bare_names(assertion))
                return ATOM, [f"{{{variable.data.name} :: ", at.of(base), " |", INDENTED, stated, "}"]
            case Term("M"):
                grade, inner_type = graded(term)
                indices = grade[: 2 if grade.delta is not ZERO else grade != Grade()]
                shown = _joined([[_index(index, at)] for index in indices if isinstance(index, Term)], ",", FILL)
                brackets = ["[", OPEN, f"{grade.kind}: " if grade.kind else "", *shown, CLOSE, "]"] if shown else []
                return APPLY, ["M", *brackets, FILL, at.of(inner_type, ATOM)]
            case Term("C" | "list", (part,)):
                return _applied(term.op, [at.of(part, ATOM)])
            case Term("product", parts):
                return PRODUCT, _joined([[at.of(part, APPLY)] for part in parts], self.symbol(" * ").rstrip(), FILL)
            case Term("pi", (domain, arm)) if not self._needs_binder(term):
                return ANY, [
                    at.of(domain, PRODUCT),
                    f" {self.symbol('->')}",
                    LINE,
                    self._enter(arm, at)[2].of(arm.args[1]),
                ]
            case Term("pi"):
                return self._pi(term, at)
        return self._sort(term.sort)

    def _needs_binder(self, pi: Term) -> bool:
        """`{x :: T | φ} -> U` would bind x in U, so a refined argument gets a binder too."""
        domain, (variable, result) = pi.args[0], pi.args[1].args
        refined = domain.op == "refine" and not self._abbreviated(domain)
        return pi.data != RELATED or refined or variable.data.name in names(result)

    def _pi(self, term: Term, at: Part) -> Form:
        binders: list[list[Item]] = []
        while term.op == "pi" and self._needs_binder(term) and not self._abbreviated(term):
            variable, result, inner = self._enter(term.args[1], at)
            name, domain = variable.data.name, term.args[0]
            base, assertion = (domain, None) if self._abbreviated(domain) else sugar.binder_parts(variable, domain)
            opening = {RELATED: f"({name} :: ", EQUAL: f"({name} : ", GHOST: f"(ghost {name} : "}[term.data]
            refinement: list[Item] = [" |", FILL, inner.of(sugar.with_bare_names(assertion))] if assertion else []
            binders.append([OPEN, opening, at.of(base), *refinement, ")", CLOSE])
            term, at = result, inner if term.data == RELATED else inner._replace(plain=inner.plain | {name})
        return ANY, [f"{self.symbol('Pi')} ", OPEN, *_joined(binders, "", FILL), ".", CLOSE, INDENTED, at.of(term)]


def _is_local_function(value: Term, pattern: Term) -> bool:
    """Whether `let pattern = value` is what is left of a local `let rec`, once it is a declaration of its own."""
    head, *captures = spine(value.args[0] if value.op == "as" else value)
    lifted = head.op == "global" and head.data.declaration.lifted_from is not None
    return lifted and pattern.op == "var" and len(captures) == head.data.declaration.captures


def _index(index: Term, at: Part) -> Part:
    """A bare name in an index is read in run 1."""
    elsewhere = {variable.name for variable in index.free if variable.side != LEFT}
    return Part(index, OPEN_ENDED, at.equal | (at.plain - elsewhere), at.plain)


def _applied(head: Item, arguments: list[Part]) -> Form:
    return APPLY if arguments else ATOM, [head, *(item for argument in arguments for item in (FILL, argument))]


def _joined(groups: Iterable[Sequence[Item]], *separator: Item) -> list[Item]:
    return [item for group in groups for item in (*separator, *group)][len(separator) :]
