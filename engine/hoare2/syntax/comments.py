"""The comment that belongs to a declaration."""

from __future__ import annotations

import re

from hoare2.syntax.source import Span

_MARK = re.compile(r"\(\*|\*\)")


def with_comment(item: Span) -> Span:
    """With the comment that ends on the line above it, if that starts a line; and one that follows on its last."""
    text = item.source.text
    after = re.compile(r"[ \t]*\(\*.*\*\)").match(text, item.end)
    item = item._replace(end=after.end()) if after else item
    before = text[: item.start].rstrip()
    if not before.endswith("*)") or text.count("\n", len(before), item.start) > 1:
        return item
    depth = 0
    for mark in reversed(list(_MARK.finditer(before))):
        depth += 1 if mark[0] == "*)" else -1
        if not depth:
            alone = not before[before.rfind("\n", 0, mark.start()) + 1 : mark.start()].strip()
            return item._replace(start=mark.start()) if alone else item
    return item
