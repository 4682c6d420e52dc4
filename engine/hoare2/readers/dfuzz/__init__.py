"""DFuzz programs, through the paper's embedding. They become `.h2` text, which is checked like any other."""

from __future__ import annotations

from collections.abc import Sequence

from hoare2.elaborate.loader import new_program
from hoare2.elaborate.program import Program
from hoare2.readers.dfuzz.declarations import Translated, Translation
from hoare2.readers.dfuzz.draft import laid_out, origin, parsed
from hoare2.readers.dfuzz.names import metrics
from hoare2.syntax.diagnostics import InputError

_TERMINATION = "a recursive call must be on the smaller value that a `numcase` or a `listcase` gives"


def load(path: str, search_path: Sequence[str] = ()) -> Program:
    """Its declarations are the file's own functions and values, with their spans in the file."""
    return _elaborated(Translation(path, search_path))


def translate(path: str, search_path: Sequence[str] = ()) -> str:
    """The embedding, as a file that needs no other. It refuses the same input as `load`."""
    translation = Translation(path, search_path)
    _elaborated(translation)
    library = [code for _, code in translation.library.definitions()]
    return "".join(f"{code}\n\n" for code in (*library, *(laid_out(d.code) for d in translation.declarations)))[:-1]


def _elaborated(translation: Translation) -> Program:
    program, own = new_program(translation.sources[0]), []
    library = [Translated(origin(span, code), False) for span, code in translation.library.definitions()]
    for code, is_own in (*library, *translation.declarations):
        try:
            added = program.add(parsed(code, (metrics(), *translation.sources), translation.keywords))
        except InputError as error:
            problem, endless, _ = error.message.partition(" may not terminate at this use; ")
            raise InputError(error.span, problem + endless + _TERMINATION) if endless else error from None
        own += added if is_own else []
    program.declarations[:], program.sources[:] = own, translation.sources
    program.warnings += translation.warnings
    return program
