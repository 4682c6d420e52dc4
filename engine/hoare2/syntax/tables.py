"""LALR tables as plain data. lark builds them once; later starts read them from a private cache.

Importing lark and building tables would take longer than checking a small file.
"""

from __future__ import annotations

import marshal
import os
import sys
from contextlib import suppress
from typing import Any, TypeAlias
from zlib import crc32

_FORMAT = 1
END = "$END"
DROP, KEEP, SPLICE, ABSENT = range(4)

Rule: TypeAlias = tuple[str, int, str, bool, tuple[int, ...]]
"""Its nonterminal, its length, the method that builds it (none for an inlined rule), whether a lone
child stands for it, and what becomes of each symbol."""

Tables: TypeAlias = tuple[list[dict[str, int]], list[Rule], dict[str, tuple[int, int]]]
"""For each state, a symbol's next state or `~rule`; the rules; each start's first and last state."""


def tables(grammar: str, starts: tuple[str, ...]) -> Tables:
    key = repr((_FORMAT, sys.implementation.cache_tag, starts, grammar)).encode()
    home = os.environ.get("XDG_CACHE_HOME", "")
    folder = os.path.join(home if os.path.isabs(home) else os.path.expanduser("~/.cache"), "hoare2")
    path = os.path.join(folder, f"grammar-{crc32(key):08x}")
    found = _read(path, key)
    if found is None:
        found = _build(grammar, starts)
        _write(path, key + marshal.dumps(found))
    return found


def _read(path: str, key: bytes) -> Tables | None:
    """The tables decide what a file means, so only an intact file that no one else can write is believed."""
    with suppress(OSError), open(path, "rb") as file:
        status = os.fstat(file.fileno())
        if hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022):
            return None
        checksum, data = file.read(4), file.read()
        if data.startswith(key) and checksum == crc32(data).to_bytes(4):
            found: Tables = marshal.loads(data[len(key) :])
            return found
    return None


def _write(path: str, data: bytes) -> None:
    from tempfile import mkstemp

    if not os.path.isabs(path):
        return
    with suppress(OSError):
        os.makedirs(os.path.dirname(path), 0o700, exist_ok=True)
        descriptor, draft = mkstemp(dir=os.path.dirname(path))
        try:
            with open(descriptor, "wb") as file:
                file.write(crc32(data).to_bytes(4) + data)
            os.replace(draft, path)
        except OSError:
            os.unlink(draft)


def _build(grammar: str, starts: tuple[str, ...]) -> Tables:
    from lark import Lark
    from lark.parsers.lalr_analysis import Shift

    lark: Any = Lark(grammar, parser="lalr", lexer="basic", start=list(starts))
    table = lark.parser.parser._parse_table
    literals = {terminal.name: terminal.pattern.value for terminal in lark.terminals if terminal.pattern.type == "str"}
    numbers = {rule: number for number, rule in enumerate(lark.rules)}

    def symbol(name: str) -> str:
        # A nonterminal gets a mark, as it may be spelled like a keyword.
        return sys.intern(str(literals.get(name, name) if name.isupper() else f"<{name}>"))

    def rule_of(rule: Any) -> Rule:
        name, options = str(rule.origin.name), rule.options
        fates = [_fate(part, options.keep_all_tokens) for part in rule.expansion]
        for index, absent in enumerate(options.empty_indices):
            if absent:
                fates.insert(index, ABSENT)
        method = "" if name.startswith("_") else str(rule.alias or name)
        return symbol(name), len(rule.expansion), method, bool(options.expand1 and not rule.alias), tuple(fates)

    states = [
        {symbol(name): to if action is Shift else ~numbers[to] for name, (action, to) in table.states[state].items()}
        for state in range(len(table.states))
    ]
    ends = {start: (table.start_states[start], table.end_states[start]) for start in starts}
    return states, [rule_of(rule) for rule in lark.rules], ends


def _fate(symbol: Any, keep_all: bool) -> int:
    if symbol.is_term:
        return DROP if symbol.filter_out and not keep_all else KEEP
    return SPLICE if symbol.name.startswith("_") else KEEP
