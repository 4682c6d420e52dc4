"""A derivation as an indented list."""

from __future__ import annotations

from collections.abc import Iterator

from hoare2.views.export.document import Document
from hoare2.views.listings import table


def lines(document: Document) -> Iterator[str]:
    yield from (document.title, document.summary, "", *(f"    {line}".rstrip() for line in document.source), "")
    width = len(str(len(document.nodes)))
    for node in document.nodes:
        indent = "  " * node.depth
        premises = f"from {', '.join(map(str, node.premises))}" if node.premises else ""
        heading = filter(None, [node.label and f"{node.label}:", node.rule, premises, f"(line {node.line})"])
        yield f"{node.number:>{width}}. {indent}[{node.status}] {' '.join(heading)}"
        for line in (*node.context, node.judgment, *node.notes, *table(node.values)):
            yield f"{' ' * width}  {indent}  {line}"
