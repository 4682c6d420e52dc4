"""The LALR driver of every reader: a lark grammar, a stream of tokens, and a builder of trees.

A token's kind is the text of a quoted terminal, or a name from `%declare`. The grammar shapes
trees as in lark: quoted terminals are dropped unless the rule has `!`, `_rules` are inlined, a
`?rule` with one child is that child, and `[x]` gives None when absent. Each other reduction calls
the builder's method of the rule's name or alias, as `method(span, *children)`. A conflict shifts.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any, NamedTuple

from hoare2.syntax import limits
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Source, Span
from hoare2.syntax.tables import ABSENT, END, KEEP, SPLICE, tables

_HEIGHT = 10 * limits.NESTING  # no level of nesting holds ten symbols open


class Token(NamedTuple):
    """Where the grammar has no use for its `kind`, it is read as its `fallback`."""

    kind: str
    text: str
    span: Span
    fallback: str = ""


class Stuck(NamedTuple):
    """A syntax error: the token, the kinds that could stand there, and the tokens of the open constructs."""

    token: Token
    expected: frozenset[str]
    pending: list[Token]


def plainly(stuck: Stuck) -> InputError:
    """A message for a grammar with no better one."""
    found = "the end of the text" if stuck.token.kind == END else f"`{stuck.token.text[:40]}`"
    kinds = sorted(stuck.expected - {END})
    words = [f"a {kind.lower().replace('_', ' ')}" if kind.isupper() and kind[1:] else f"`{kind}`" for kind in kinds]
    if not 0 < len(words) <= 6:
        return InputError(stuck.token.span, f"did not expect {found} here")
    return InputError(stuck.token.span, f"expected {' or '.join(words)}, but found {found}")


class Parser:
    def __init__(self, grammar: str | os.PathLike[str], starts: tuple[str, ...] = ("start",)) -> None:
        with open(grammar, encoding="utf-8") as file:
            self._states, self._rules, self._ends = tables(file.read(), starts)

    def parse(
        self,
        source: Source,
        tokens: Iterable[Token],
        builder: object,
        start: str = "start",
        explain: Callable[[Stuck], InputError] = plainly,
    ) -> Any:
        """What the builder makes of the tokens. The driver adds the final token, of kind `END`."""
        states, rules = self._states, self._rules
        state, accepting = self._ends[start]
        # A frame is a state, a value, the offsets of its text, its depth, its height on the stack, and the frame below.
        top: Any = (state, None, 0, 0, 0, 0, None)
        size = len(source.text.rstrip())
        for token in chain(tokens, [Token(END, "", Span(source, size, size))]):
            kind, _, span, fallback = token
            before = top
            while True:
                action = states[state].get(kind)
                if action is None and (action := states[state].get(fallback)) is None:
                    raise explain(self._stuck(token, before, accepting))
                if action >= 0:
                    state = action
                    top = (state, token, span.start, span.end, 0, top[5] + 1, top)
                    if top[5] > _HEIGHT:
                        raise limits.too_deep(span)
                    break
                origin, length, method, passes, fates = rules[~action]
                if passes and fates == (KEEP,):
                    _, value, first, last, depth, _, top = top
                else:
                    value, first, last, depth, top = _children(top, length, fates)
                    if passes and len(value) == 1:
                        value = value[0]
                    else:
                        # The core nests what is written in a row. Only the items of a file stay apart.
                        deeper = depth + (max(1, len(value) - 4) if top[5] else 1)
                        if deeper > limits.NESTING:
                            raise limits.too_deep(Span(source, first, last))
                        if method:
                            depth, value = deeper, getattr(builder, method)(Span(source, first, last), *value)
                state = states[top[0]][origin]
                top = (state, value, first, last, depth, top[5] + 1, top)
                if state == accepting and kind == END:
                    return value
        raise AssertionError("the final token is accepted or refused")

    def _stuck(self, token: Token, top: Any, accepting: int) -> Stuck:
        kinds = [kind for kind in self._states[top[0]] if not (kind[0] == "<" and kind[1:2].isidentifier())]
        expected = frozenset(kind for kind in kinds if self._accepts(top, kind, accepting))
        pending = []
        while top:
            if isinstance(top[1], Token):
                pending.append(top[1])
            top = top[-1]
        return Stuck(token, expected, pending[::-1])

    def _accepts(self, top: Any, kind: str, accepting: int) -> bool:
        """LALR states merge lookaheads, so only a trial shows whether a token fits."""
        while (action := self._states[top[0]].get(kind)) is not None and action < 0:
            origin, length, *_ = self._rules[~action]
            for _ in range(length):
                top = top[-1]
            top = (self._states[top[0]][origin], top)
            if top[0] == accepting and kind == END:
                return True
        return action is not None


def _children(top: Any, length: int, fates: tuple[int, ...]) -> tuple[Any, int, int, int, Any]:
    """Pop one rule's frames: their values, offsets and greatest depth, and the frame below."""
    first = last = top[3]
    depth, values = 0, []
    for _ in range(length):
        _, child, start, end, below, _, top = top
        values.append(child)
        if start < end:
            first = start
        if below > depth:
            depth = below
    children: list[Any] = []
    for fate in fates:
        value: Any = None if fate == ABSENT else values.pop()
        if fate in (KEEP, ABSENT):
            children.append(value)
        elif fate == SPLICE and children:
            children += value
        elif fate == SPLICE:
            children = value  # taken over, not copied: a repetition stays linear
    return children, first, last, depth, top
