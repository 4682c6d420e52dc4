"""A derivation as one HTML page, with no script and nothing to fetch."""

from __future__ import annotations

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
details { margin: .4rem 0; padding-left: .8rem; border-left: 2px solid #8886 }
details:target { background: #8882 }
summary { cursor: pointer }
p { margin: .1rem 0 }
small, .added { opacity: .75 }
.proved { color: #2a9147 } .failed, .error { color: #dd3b45 } .unknown, .open, .admitted { color: #b07a00 }
</style>"""


def lines(document: Document) -> Iterator[str]:
    yield _HEAD
    yield f"<title>{_text(document.title)}</title>"
    yield f"<h1>{_text(document.title)}</h1>\n<p>{_text(document.summary)}</p>"
    yield "<pre>{}</pre>".format("\n".join(map(_text, document.source)))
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


def _node(node: Node) -> Iterator[str]:
    links = ", ".join(f'<a href="#n{premise}">{premise}</a>' for premise in node.premises)
    yield (
        f'<details id="n{node.number}" open><summary>{node.number}. <span class="{node.status}">{node.status}</span> '
        f"<i>{_text(node.label)}</i> <b>{_text(node.rule)}</b> "
        f"<small>{links and f'from {links}; '}line {node.line}</small></summary>"
    )
    yield from (f'<p class="added"><code>+ {_text(added)}</code></p>' for added in node.added)
    yield f"<p><code>{_text(node.judgment)}</code></p>"
    yield from (f"<p><small>{_text(note)}</small></p>" for note in node.notes)
