"""Our spelling of what people write out of habit from the paper, OCaml, Haskell or Python."""

from __future__ import annotations

import re

from hoare2.syntax.source import Span

LIST_TYPE = "a list type is written `list real`"
SECTION = "an operator needs both its operands; as a function it is written `fun a b -> a + b`"
RANGE = "there is no `..`: write the elements out, or count with `let rec from i = if i > n then ... else ...`"
DECIMAL_POINT = "a decimal point needs a digit on each side, as in `0.5`"
_COMMENTS = "comments are written (* like this *)"
_FUNCTION = "a function is written `fun x -> e`"
_DRAW = "a draw is written `mlet x = m in e`"
_DO = "there is no `do`: draws are chained as `mlet x = m in e`, and end in `munit e`"
_HINT = "hints are typed in the explorer, after `h`; the source has only `have φ in e`, `use lemma in e` and `assume`"
_RULE = "rules are chosen in the explorer, after `r`; the source has `sync if` for Case and `async if` for ACase"

NAMES = {
    "return": "a value is returned by `munit e` in `M` and `cunit e` in `C`, and otherwise just written",
    "True": "it is written `true`",
    "False": "it is written `false`",
    "and": "conjunction is written `&&`",
    "or": "disjunction is written `||`",
    "len": "did you mean length?",
    "elif": "it is written `else if`",
    "_": "it stands only in a pattern, or as a ghost argument",
    **dict.fromkeys(("lambda", "function"), _FUNCTION),
    **dict.fromkeys(("bind", "bindM", "bind_M", "sample"), _DRAW),
    **dict.fromkeys(("unit", "unitM", "unit_M", "unitC", "unit_C"), "the units are `munit e`, `cunit e` and `()`"),
    **dict.fromkeys(("float", "real", "float_of_int", "of_int"), "a whole number converts to `real` unasked"),
    **dict.fromkeys(("hint", "unfold", "instantiate"), _HINT),
    **dict.fromkeys(("laplace", "Laplace", "Lap"), "it is `lap e x`, where `e` is the rate: 1 over the scale"),
    **dict.fromkeys(("gaussian", "Gaussian"), "it is `normal sigma x`, or `gauss eps delta sensitivity x`"),
    **dict.fromkeys(("exponential", "exp_mech", "exponential_mechanism"), "it is `expmech e s range score`"),
    "do": _DO,
    **dict.fromkeys(("begin", "end"), "parentheses group an expression, and nothing closes a `match`"),
}
"""For a name that is not declared."""

TYPES = {"float": "real", "double": "real", "R": "real", "integer": "int", "boolean": "bool", "List": "list"}

# `‸` marks where the parser stopped. The first pattern that fits the line gives the advice.
_SYNTAX = {
    r"‸[\0\ufffd]": "this does not look like text in UTF-8, UTF-16 or Windows-1252",
    r"\bdo\s*\{.*‸": _DO,
    r"\bhint\s+‸(have|use|assume)\b": "in the source it is written without `hint`, and ends in `in`",
    r"(\bhint|(^|=|->|\b(in|then|else))\s*(unfold|split|instantiate|hide))\s.*‸(in|type)\b": _HINT,
    r"\bapply\s+[A-Z][\w-]*\s*‸in\b": _RULE,
    r"\(\s*‸([-+*/^<>=]+|&&|\|\||::|div\b|mod\b)|[\w(]\s*[-+*/^<>=]+\s*‸\)": SECTION,
    r"\[[^]]*(\.‸\.|‸\.\.)": RANGE,
    r"‸(\*\*|²)": "a power is written `x ^ 2`",
    r"‸%": "the remainder is written `a mod b`",
    r"‸//": f"integer division is written `a div b`, and {_COMMENTS}",
    r"‸(#|/\*)|/‸\*|^\s*‸--": _COMMENTS,
    r"‸\*\)": "no comment is open here",
    r"‸@": "lists are joined by `++`",
    r"‸!": "negation is written `not`",
    r"‸&": "conjunction is written `&&`",
    r"‸==>": "implication is written `=>`",
    r"‸:=": "a definition is written with `=`",
    r"=‸[<=]|/‸=": "the comparisons are `= <> < <= > >=`",
    r"‸[◁▷⊲⊳◃▹⟨]|\w<[03-9]>\W*‸": "the values in the two runs are written `x<1>` and `x<2>`",
    r"‸\\|\b(function|lambda)\b.*‸(->|:)": _FUNCTION,
    r"‸<-|<-.*‸;": _DRAW,
    r'‸"[^"]*$': "a string needs its closing quote on the same line",
    r"[-+*/]‸\.": "`+ - * /` work on reals too",
    r"[^\W\d]\.‸\d": "the parts of a pair are `fst p` and `snd p`, and the two runs' values `x<1>` and `x<2>`",
    r"‸\.\d": DECIMAL_POINT,
    r"‸⁺": "a refinement says so, as in `(x : real | x >= 0)`",
    r"‸letrec\b": "it is written `let rec`",
    r"\bdef\s+‸rec\b": "a `def` may call itself without `rec`",
    r"‸theorem\b": "it is written `lemma`",
    r"‸(open|include)\b": 'another file is read by `import "other.h2"`',
    r"\bcase\b.*‸(with\b|->)": "it is written `match e with | p -> e`",
    r"\bwhen\b[^|>]*‸|‸(when|as)\b": "a pattern has no `when` or `as`; use `if` or `let` in its arm",
    r"‸if\b((?!\bthen\b).)*\belse\b|\bif\b((?!\bthen\b).)*‸:": "a conditional is written `if c then a else b`",
    r"\bM_?(\{[^:]*‸|\[[^]]*\]‸\[)": "a distribution's type is written `M[eps, delta] T`",
    r"'\w+\s+‸(list|option)\b|\btype\s+‸\(?'|\b[Ll]ist(‸<|\[[^]]*\]\s*‸)": "a type's name comes first, as in `list 'a`",
    r"\[\s*(real|int|nat|bool|string|'\w+)\s*\]\s*‸": LIST_TYPE,
    r"\{\s*\w+\s*‸\||\{[^|{}]*‸\}": "a refinement is written `{x :: real | x > 0}`",
    r"\(\s*\w+\s*::?[^()|]*‸,": "each binder has its own parentheses, as in `(x : real) (y : real)`",
    r":\s*\([^()]*‸,": "a pair's type is written `T * U`",
    r"\bdef\b[^=]*\)\s*‸->": "the result type follows a colon, as in `def f (x : real) : real = ...`",
    r"(\b(forall|exists)|[∀∃])[\w\s']*‸[.,]": "a bound variable needs its type, as in `forall (x : real). ...`",
    r"^\s*val\b.*‸=": "a `val` has no body; use `let` or `def`",
    r"^\s*(lemma|axiom)\b[^=]*‸=": "the statement follows a colon",
    r"[;,]\s*‸\]": "nothing follows the last element of a list",
    r"‸;": "nothing ends a declaration, and steps are chained by `let ... in` or `mlet ... in`",
}


def spelling(stop: Span) -> str | None:
    """Advice for a syntax error at this token."""
    line, column = stop.source.lines[stop.line - 1].replace("‸", " "), stop.column - 1
    marked = f"{line[max(0, column - 200) : column]}‸{line[column : column + 200]}"
    # A block's trouble shows lines below its start.
    if re.search(r"\bdo\s*\{[^{}]*\Z", stop.source.text[max(0, stop.start - 2000) : stop.start]):
        return _DO
    return next((advice for pattern, advice in _SYNTAX.items() if re.search(pattern, marked)), None)
