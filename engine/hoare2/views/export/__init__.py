"""A derivation as a document: plain text, LaTeX or one HTML page."""

from __future__ import annotations

from hoare2.logic.terms import Declaration
from hoare2.views.export import latex, page, text
from hoare2.views.export.document import document
from hoare2.workspace.viewpoint import Viewpoint

FORMATS = {"text": text.lines, "latex": latex.lines, "html": page.lines}


def export(workspace: Viewpoint, declaration: Declaration, format_: str) -> str:
    return "".join(f"{line}\n" for line in FORMATS[format_](document(workspace, declaration)))
