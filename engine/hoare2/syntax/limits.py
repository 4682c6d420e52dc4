"""Bounds on input, far above real use. Past one comes a refusal, never a crash or a hang."""

from __future__ import annotations

from fractions import Fraction

from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.source import Span

FILE_BYTES = 1_000_000
NESTING = 2_500
"""Of expressions, patterns and types. Each `let` of a sequence, element, argument, binder and arm is one level."""
VARIABLES = 5_000
"""In scope at one place."""
REPETITION = 8
"""The nesting of phrases that are read twice: an assertion inside a type or a binder, and `b` in `a < b < c`."""
DIGITS = 1_000
"""Of a number, and the characters of a string."""
EXPONENT = 1_000
"""Of a literal such as `1e-6`, and after `^`."""
TYPE_SIZE = 5_000
"""The parts of one type, with its abbreviations spelled out."""
STATEMENTS = 3_000
"""The parameters, axioms and lemmas in scope."""
IMPORT_DEPTH = 100
COVERAGE_STEPS = 2_000_000
RECURSION = 100_000
"""The depth of Python calls that input within the limits can need."""


def exceeded(span: Span, what: str, advice: str = "") -> InputError:
    return InputError(span, f"{what}, which is the limit{advice and '; '}{advice}")


def literal(span: Span, text: str) -> int | Fraction:
    """The exact value of `12`, `0.5` or `1e-6`. Only digits alone give an `int`."""
    digits, _, exponent = text.lower().partition("e")
    if len(digits) - ("." in digits) > DIGITS:
        raise exceeded(span, f"this number has more than {DIGITS:,} digits")
    if len(exponent) > DIGITS or abs(int(exponent or 0)) > EXPONENT:
        raise exceeded(span, f"this number's exponent is beyond {EXPONENT:,}")
    return int(text) if text.isdigit() else Fraction(text)


def string(span: Span) -> str:
    """What stands between the quotes, with its typeset characters as they were saved."""
    if span.end - span.start - 2 > DIGITS:
        raise exceeded(span, f"this string has more than {DIGITS:,} characters")
    return span.source.written[span.start + 1 : span.end - 1]


def too_deep(span: Span) -> InputError:
    return exceeded(span, f"this has more than {NESTING:,} levels or parts in a row", "split it into declarations")


def too_large(span: Span) -> InputError:
    return exceeded(span, f"the type here has more than {TYPE_SIZE:,} parts", "use a datatype")
