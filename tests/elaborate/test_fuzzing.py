"""Any bytes give a diagnostic or a program, and any program is well sorted. FUZZ_ROUNDS makes a longer run."""

import os
import random
import re

from hoare2.logic.binding import bound
from hoare2.logic.sorts import BOOL, INT, NAT, REAL, Sort
from hoare2.logic.terms import BARE
from hoare2.syntax.decoding import decode
from hoare2.syntax.diagnostics import InputError, render
from hoare2.syntax.lexer import KEYWORDS

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1"))
SYMBOLS = r"( ) [ ] { } : :: | = -> , . ~ <1> <2> 'a _ 0 1 0.5 ∞ M C ghost prop + - ^ (* *) \ "
WORDS = sorted(KEYWORDS) + SYMBOLS.split()
FORMS = [
    *("n", "i", "x", "p", "l", "v", "s", "0", "2", "0.5", "∞", "[]", "()", "None", "flip", "abs", "fst", "Some", "f"),
    *(
        "@ + @",
        "@ - @",
        "@ * @",
        "@ / @",
        "@ div @",
        "@ ^ @",
        "-@",
        "min @ @",
        "@ = @",
        "@ < @ <= @",
        "@ && @",
        "not @",
    ),
    *("@ :: @", "@ ++ @", "[@, @]", "@, @", "fst @", "Some @", "@ @", "nth @ @ @", "map @ @", "length @", "g @ @"),
    *("if @ then @ else @", "let v = @ in @", "let (v, n) = @ in @", "fun v -> @", "fun (v, _) (x : nat) -> @"),
    *("match @ with 0 -> @ | v + 1 -> @", "match @ with [] -> @ | v :: l -> @", "match @ with -1 -> @ | v -> @"),
    *("munit @", "cunit @", "mlet v = @ in @", "clet v = @ in @", "lap @ @", "@ : nat", "@ : {v :: real | @}"),
    *(
        "@<1>",
        "forall (v :: int | @). @",
        "exists (v : same nat). @",
        "have @ in @",
        "use a @ in @",
        "@ ~ @ :: same int",
    ),
]
HEADER = "param (s :: int)\nval g (ghost k : nat) (y :: real) : real\naxiom a (y :: real) : y<1> = 0\n"
BINDERS = "f (n : nat) (i :: int) (x :: real) (p : bool) (l :: list real) (v : nat)"
FRAMES = ["let rec {} : int = let _ = {} in 0", "def {} : int = let _ = {} in 0", "lemma {} : let _ = {} in true"]


def check(term, scope, code):
    """An account of the core's sorts and scopes that shares nothing with inference."""
    op, args, sort = term.op, term.args, term.sort
    sorts = [arg.sort for arg in args]
    if op == "var":
        assert scope[term.data.name] == sort
        assert not code or term.data.side == BARE
    elif op == "arm":
        scope = scope | {variable.data.name: variable.sort for variable in bound(args[0])}
    elif op == "app":
        function = sorts[0]
        for given in sorts[1:]:
            assert given.fits(function.args[0])
            function = function.args[1]
        assert function == sort
    elif op == "con":
        assert all(given.fits(wanted) for given, wanted in zip(sorts, term.data.fields_at(sort), strict=True))
    elif op == "fun":
        assert args[0].args[0].sort == sort.args[0] and sorts[0].fits(sort.args[1])
    elif op in ("let", "match"):
        assert all(sorts[0].fits(arm.args[0].sort) and arm.sort.fits(sort) for arm in args[1:])
    elif op in ("mlet", "clet"):
        assert sorts == [Sort(op[0].upper(), (args[1].args[0].sort,)), sort]
    elif op in ("munit", "cunit"):
        assert sort.head == op[0].upper() and sorts[0].fits(sort.args[0])
    elif op in ("+", "-", "*", "/", "div", "mod", "neg", "abs", "min", "max"):
        allowed = {"/": [REAL], "-": [INT, REAL], "neg": [INT, REAL], "div": [NAT, INT], "mod": [NAT, INT]}
        assert sort in allowed.get(op, [NAT, INT, REAL]) and all(given.fits(sort) for given in sorts)
    elif op in ("=", "<", "<=", ">", ">="):
        assert sorts[0].fits(sorts[1]) or sorts[1].fits(sorts[0])
        assert not (code and sorts[0].holds("->", "M", "C"))
    elif op in ("nat", "clip", "real"):
        assert sorts[0].fits(INT)
    elif op in ("and", "or", "not", "=>", "forall", "exists"):
        assert set(sorts) == {BOOL}
    assert not (code and op in ("forall", "exists", "holds"))
    assert sort.is_tuple or not sort.constructors or not sort.holds("C")
    erased = {"as": args[1:], "ghost": args, **dict.fromkeys(("have", "assume", "use"), args[:-1])}.get(op, ())
    for arg in args:
        check(arg, scope, code and arg not in erased)


def accepted(load, text, path="a.h2"):
    try:
        program = load(text, path)
    except InputError as error:
        assert "^" in render(error)
        return False
    for declaration in program.declarations:
        check(declaration.claim, {}, False)
        for code in filter(None, (declaration.body, declaration.right)):
            check(code, {}, declaration.kind != "def")
            assert code.sort.fits(declaration.claim.sort)
    return True


def test_the_examples_are_well_sorted(load, programs):
    assert all(accepted(load, path.read_text(), path) for path in programs)


def test_random_bytes_and_words(load):
    rng = random.Random(1)
    for _ in range(500 * ROUNDS):
        mark = rng.choice([b"", b"let f : int = ", b"\xff\xfe", b"\xef\xbb\xbf", b"\0\0\xfe\xff"])
        accepted(load, decode(mark + rng.randbytes(rng.randrange(40))))
        accepted(load, "let f : int = " + "".join(chr(rng.randrange(0x2300)) for _ in range(rng.randrange(4))))
        accepted(
            load, rng.choice(["", "val f : ", "let f : int = "]) + " ".join(rng.choices(WORDS, k=rng.randrange(9)))
        )


def test_mutated_examples(load, programs):
    rng, survivors = random.Random(2), 0
    for _ in range(400 * ROUNDS):
        path = rng.choice(programs)
        text = path.read_text()
        words = re.findall(r"<[12]>|'?\w[\w']*|[-<>=:+&|]+|\(\*[\s\S]*?\*\)|\"[^\"]*\"|\S", text)
        at = rng.randrange(len(words))
        alike = [word for word in words if word.isalnum() == words[at].isalnum() and word not in KEYWORDS]
        words[at : at + rng.choice([0, 1, 1, 1, 2])] = rng.choices(
            rng.choice([alike, alike, WORDS]), k=rng.choice([0, 1, 1])
        )
        survivors += accepted(load, " ".join(words), path)
    assert survivors > 10


def test_generated_programs(load):
    rng, survivors = random.Random(3), 0

    def expression(depth):
        form = rng.choice(FORMS if depth and rng.random() < 0.8 else [form for form in FORMS if "@" not in form])
        return f"({re.sub('@', lambda _: expression(depth - 1), form)})"

    for _ in range(1500 * ROUNDS):
        survivors += accepted(load, HEADER + rng.choice(FRAMES).format(BINDERS, expression(rng.randint(1, 3))))
    assert survivors > 300
