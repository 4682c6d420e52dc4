"""A derivation as a LaTeX document: one mathpartir figure for each step, as a whole tree would fit no page."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator
from textwrap import wrap

from hoare2.views.export.document import Document, Node
from hoare2.views.listings import table

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amssymb,mathpartir}
\newcommand{\hoarelines}[1]{\mbox{\footnotesize\ttfamily\begin{tabular}[b]{@{}l@{}}#1\end{tabular}}}
\setlength{\parindent}{0pt}
\begin{document}"""

_COLUMNS = 84
_FIGURE_LINES = 40
"""A figure is one box. Premises that would make it taller than this are only named in it."""

_MATH = {
    **{"⊢": r"\vdash", "⊨": r"\vDash", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "∧": r"\wedge", "∨": r"\vee"},
    **{"¬": r"\neg", "⇒": r"\Rightarrow", "⇔": r"\Leftrightarrow", "→": r"\to", "∀": r"\forall", "∃": r"\exists"},
    **{"·": r"\cdot", "×": r"\times", "…": r"\ldots", "₁": "{}_1", "₂": "{}_2", "∞": r"\infty", "~": r"\sim"},
    **{"ε": r"\varepsilon", "φ": r"\varphi", "λ": r"\lambda", "Λ": r"\Lambda", "−": "-"},
}
_GREEK = "αβγδζηθικμνξπρστυχψωΓΔΘΞΠΣΥΦΨΩ"


def _character(character: str) -> str:
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1]
        return f"$\\{name.lower() if character.islower() else name.capitalize()}$"
    if character in _MATH:
        return f"${_MATH[character]}$"
    if not character.isascii():
        return f"<U+{ord(character):04X}>"
    if character.isalnum() or character in ".,:;()+=/<>|!?-'\"@":
        return character
    return "\\ " if character == " " else f"{{\\char{ord(character)}}}"


def _text(text: str) -> str:
    """For a typewriter font, which has every ASCII character at its own code."""
    return "".join(map(_character, text))


def _wrapped(texts: Iterable[str]) -> list[str]:
    return [line for text in texts for line in wrap(text, _COLUMNS, subsequent_indent="  ") or [""]]


def _box(texts: list[str]) -> str:
    return "\\hoarelines{" + "\\tabularnewline\n    ".join(map(_text, texts)) + "}"


def _paragraph(texts: Iterable[str]) -> Iterator[str]:
    yield r"{\footnotesize\ttfamily"
    yield from (f"\\mbox{{{_text(line)}}}\\par" for line in _wrapped(texts))
    yield r"}\medskip"


def _sequent(node: Node, conclusion: Node | None = None) -> list[str]:
    """A context is named after its goal. A premise's is spelled as an extension of its conclusion's, if it is one."""
    extended = [f"G{conclusion.number}"] if conclusion and not node.apart else []
    context = ", ".join([*extended, *node.added]) if conclusion else f"G{node.number}"
    status = "" if node.status == "proved" else f" [{node.status}]"
    return _wrapped([f"({node.number}) {context} {node.judgment}{status}"])


def lines(document: Document) -> Iterator[str]:
    yield _PREAMBLE
    yield f"\\section*{{\\ttfamily\\mdseries {_text(document.title)}}}"
    yield from _paragraph([document.summary, "", *document.source])
    for node in document.nodes:
        premises = [document.nodes[number - 1] for number in node.premises]
        if node.rule:
            yield from _figure(node, premises)
        elif node.number == 1:
            yield from _paragraph([*_sequent(node), *node.notes, *table(node.values)])
        if notes := [line for premise in premises for line in _notes(premise)]:
            yield from _paragraph(notes)
    yield r"\end{document}"


def _notes(node: Node) -> list[str]:
    return [f"({node.number}) {' '.join(node.notes)}", *table(node.values)] if node.notes else []


def _figure(node: Node, premises: list[Node]) -> Iterator[str]:
    above, below = [_sequent(premise, node) for premise in premises], _sequent(node)
    apart: list[str] = []
    if sum(map(len, above)) + len(below) > _FIGURE_LINES:
        apart = [line for sequent in (below, *above) for line in sequent]
        above, below = [_wrapped([" ".join(f"({p.number})" for p in premises)])], [f"({node.number})"]
    yield f"\\begin{{mathpar}}\\inferrule*[right={{\\textnormal{{{node.rule.split()[0]}}}}}]"
    yield "  {" + (" \\\\\\\\\n   ".join(map(_box, above)) or " ") + "}"
    yield f"  {{{_box(below)}}}\n\\end{{mathpar}}"
    if apart:
        yield from _paragraph(apart)
