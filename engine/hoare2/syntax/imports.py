"""Where an imported or included file lies."""

from __future__ import annotations

import os
from collections.abc import Iterable

from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Span


def located(name: str, span: Span, search_path: Iterable[str], extension: str = "") -> str:
    """Beside the file that names it, or else in the search path. `extension` is suggested where it is missing."""
    folders = (os.path.dirname(span.source.path), *search_path)
    paths = [os.path.join(folder, name) for folder in folders]
    for path in paths:
        if os.path.isfile(path):
            return path
    places = ", ".join(dict.fromkeys(folder or "." for folder in folders))
    advice = "name its folder with `-L`"
    if any(os.path.isfile(path + extension) for path in paths):
        advice = f'did you mean "{name}{extension}"?'
    raise InputError(span, f'there is no file "{name}" in {places}; {advice}')
