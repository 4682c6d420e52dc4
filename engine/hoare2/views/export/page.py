"""A derivation as one HTML page, with no script and nothing to fetch."""

from __future__ import annotations

import re
from collections.abc import Iterator
from html import escape

from hoare2.views.export.document import Document, Node

_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
body { max-width: 64rem; margin: 2rem auto; padding: 0 1rem }
pre, code { font: 14px/1.5 ui-monospace, monospace; white-space: pre-wrap; overflow-wrap: anywhere }
pre { padding: 1rem; background: #8882; border-radius: 6px }
h1 { font-size: 1.5rem; margin-bottom: 0 } h2 { font-size: 1.15rem; margin: 1.6rem 0 .5rem }
details { margin: .3rem 0; padding-left: .8rem; border-left: 2px solid #8886 }
details:target { background: #8882 }
summary { cursor: pointer; white-space: nowrap; overflow: hidden; text-overflow: ellipsis }
summary code { white-space: inherit; opacity: .75 } details[open] > summary code { display: none }
section { margin: 1rem 0; padding: .2rem 1rem .8rem; border: 1px solid #8886; border-radius: 6px }
section h2 { margin-top: .6rem } section p { margin: .4rem 0 }
p { margin: .1rem 0 }
mark { background: #dd3b4540; color: inherit }
table { margin: .5rem 0; border-collapse: collapse }
th, td { padding: .1rem 1.5rem .1rem 0; border-bottom: 1px solid #8884; text-align: left; vertical-align: top }
.differs code { font-weight: bold }
small, .added { opacity: .75 }
.proved { color: #2a9147 } .failed, .error { color: #dd3b45 } .unknown, .open, .admitted { color: #b07a00 }
</style>"""
_FIRST = 3
"""So many goals that are not proved stand at the top. The later ones tend to follow from the first."""


def lines(document: Document) -> Iterator[str]:
    yield _HEAD
    yield f"<title>{_text(document.title)}</title>"
    yield f"<h1>{_text(document.title)}</h1>\n{_prose(document.summary)}"
    stuck = [node for node in document.nodes if node.status != "proved" and not node.premises]
    stuck.sort(key=lambda node: node.status != "failed")
    for index, node in enumerate(stuck[:_FIRST]):
        yield from _failure(node)
        yield from [_source(document, *node.place)] * (not index)
    yield from [_source(document, 0, 0)] * (not stuck)
    yield "<h2>Derivation</h2>"
    opened = 0
    for node in document.nodes:
        yield from ["</details>"] * (opened - node.depth)
        opened = node.depth + 1
        yield from _node(node)
    yield from ["</details>"] * opened
    yield "</html>"


def _text(text: str) -> str:
    """In ASCII, so that the page is the same whatever the encoding of the output."""
    return escape(text).encode("ascii", "xmlcharrefreplace").decode()


def _prose(text: str) -> str:
    parts = enumerate(map(_text, re.split(r"`([^`]+)`", text)))
    return f"<p>{''.join(f'<code>{part}</code>' if index % 2 else part for index, part in parts)}</p>"


def _source(document: Document, start: int, end: int) -> str:
    text = "\n".join(document.source)
    if not 0 <= start < end <= len(text):
        return f"<pre>{_text(text)}</pre>"
    return f"<pre>{_text(text[:start])}<mark>{_text(text[start:end])}</mark>{_text(text[end:])}</pre>"


def _failure(node: Node) -> Iterator[str]:
    yield f'<section><h2><span class="{node.status}">{node.status}</span> at line {node.line}'
    yield f'<small><a href="#n{node.number}">step {node.number}</a></small></h2>'
    yield from _statement(node)
    yield "</section>"


def _statement(node: Node) -> Iterator[str]:
    yield f"<p><code>{_text(node.judgment)}</code></p>"
    yield from map(_prose, node.notes)
    if node.values:
        yield f"<table><tr>{''.join(f'<th>{_text(word)}</th>' for word in node.values[0])}</tr>"
        for row in node.values[1:]:
            yield '<tr class="differs">' if len(set(filter(None, row[1:]))) > 1 else "<tr>"
            yield f"{''.join(f'<td><code>{_text(cell)}</code></td>' for cell in row)}</tr>"
        yield "</table>"


def _node(node: Node) -> Iterator[str]:
    """What is proved is folded, and shows the start of its judgment."""
    links = ", ".join(f'<a href="#n{premise}">{premise}</a>' for premise in node.premises)
    yield (
        f'<details id="n{node.number}"{" open" * (node.status != "proved")}><summary>{node.number}. '
        f'<span class="{node.status}">{node.status}</span> <i>{_text(node.label)}</i> <b>{_text(node.rule)}</b> '
        f"<small>{links and f'from {links}; '}line {node.line}</small> "
        f"<code>{_text(node.judgment[:160])}</code></summary>"
    )
    yield from (f'<p class="added"><code>{_text(line)}</code></p>' for line in node.context)
    yield from _statement(node)
