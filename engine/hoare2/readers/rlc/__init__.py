"""Programs of the authors' checker, `.rlc`, with their Why3 theories, `.why`.

They are translated to surface trees, and the elaborator and the kernel check all that comes of it.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from hoare2.elaborate.expressions import FORMS
from hoare2.elaborate.prelude import PRELUDE
from hoare2.elaborate.program import Program
from hoare2.elaborate.scope import Scope
from hoare2.elaborate.shapes import Shape, settled
from hoare2.logic.sorts import Sort
from hoare2.readers.rlc.agenda import Agenda
from hoare2.readers.rlc.inference import Why3Inference, Why3Program
from hoare2.readers.rlc.parser import parse_program
from hoare2.readers.rlc.programs import Translator, outer_names
from hoare2.readers.rlc.theories import Theories
from hoare2.syntax import limits
from hoare2.syntax.decoding import read_source
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Source, Span
from hoare2.syntax.trees import Definition, Tree

_NOT_OF_RLC = r"(?<=[\w'])#[0-9]+(?=[` ])|, or give a measure with `decreases`"
"""In a message: the number that keeps a local apart, and advice that only `.h2` can follow."""


def load(path: str, search_path: Sequence[str] = ()) -> Program:
    """Raises `InputError`."""
    source = read_source(path)
    try:
        return _read(source, search_path)
    except RecursionError:
        raise limits.too_deep(Span(source, 0, 0)) from None
    except InputError as error:
        raise InputError(error.span, re.sub(_NOT_OF_RLC, "", error.message), error.path) from None


def _read(source: Source, search_path: Sequence[str]) -> Program:
    tree, program = parse_program(source), Why3Program(source, PRELUDE.extended())
    agenda = Agenda(outer_names(tree))
    theories = Theories(agenda, source, search_path)
    result = Translator(theories).translate(tree)
    agenda.elaborate(program)
    program.sources += theories.sources
    if result.args or not program.declarations:
        name = Tree("name", result.span, (), agenda.name("main"))
        main = Definition(result.span, "let", name, (), _written(_sort(program, result), result.span), result)
        agenda.entries[-1].declare(program.add(main))
    return program


def _sort(program: Program, result: Tree) -> Sort:
    """A program's result has no written type, but its calls and annotations are to be checked."""
    scope, shape = Scope(program.namespace, FORMS, []), Shape()
    scope.inference = Why3Inference()
    scope.check(result, shape)
    scope.inference.solve()
    return settled(shape, result.span)


def _written(sort: Sort, span: Span) -> Tree:
    parts = tuple([_written(part, span) for part in sort.args])
    if sort.is_tuple or sort.head == "->":
        return Tree("product" if sort.is_tuple else "arrow", span, parts)
    return Tree("variable" if sort.is_variable else "named", span, parts, str(sort.head))
