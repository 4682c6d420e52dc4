"""Random declarations, each with a ladder of claims from strong to weak."""

from grammar import LIPSCHITZ, PLACES, SORTS, Writer, sides

MONOTONE = "Pi (a :: int). {r :: int | a<1> <= a<2> => r<1> <= r<2>}"
_INTS = [
    *[":: int", ": int", ":: int | abs (X<1> - X<2>) <= 1"] * 2,
    *[":: int | X<1> <= X<2>", ":: int | X >= 0", ":: int | X<1> > 0", ": int | X > 0"],
    *[":: positive", ":: steady int", ":: steady positive"],
]
BINDERS = {
    "x": ("int", _INTS),
    "y": ("int", _INTS),
    "s": ("real", [":: real", ": real", ":: real | abs (s<1> - s<2>) <= 1", ":: real | 0 < s < 1", ":: steady real"]),
    "g": ("ghost", [": int", ": int | g >= 0"]),
    "o": ("box", [":: box int", ": box int", ":: box int | upward o", ":: box int | unbox o<1> 0 = unbox o<2> 0"]),
    "e": (
        "ghostly",
        [
            *[":: Pi (ghost a : int). int", ": Pi (ghost a : int). int", ":: Pi (ghost a : int). same int"],
            *[
                ":: Pi (ghost a : int | a > 0). {r :: int | r > 0}",
                ":: Pi (ghost a : int). {r :: int | a = 0 => r = 0}",
            ],
        ],
    ),
    "b": ("bool", [":: bool", ":: bool", ": bool"]),
    "n": ("nat", [": nat", ":: nat"]),
    "l": (
        "list",
        [
            *[":: list int", ": list int", ":: list int | length l<1> = length l<2>", ":: list (same int)"],
            *[":: list {e :: int | e<1> <= e<2>}", ":: list int | neighbours l<1> l<2>"],
            *[":: list int | differ_by_one l<1> l<2>"] * 2,
        ],
    ),
    "t": ("tree", [": tree", ":: tree"]),
    "u": ("entry", [":: entry", ":: entry | u<1>.tag = u<2>.tag", ":: entry | abs (u<1>.size - u<2>.size) <= 1"]),
    "q": ("string", [":: string", ": string"]),
    "p": ("pair", [":: same int * int", ":: int * {e :: int | e >= 0}", ":: int * int | fst p<1> = snd p<2>"]),
    "f": (
        "fn",
        [
            *[": int -> int", ":: int -> int", ":: Pi (a : int). same int", f":: {LIPSCHITZ}", f":: {MONOTONE}"],
            *[":: smooth", ":: positive -> positive"],
            *[":: Pi (a :: int | a > 0). {r :: int | r > 0}", ":: int -> int | forall (a : int). f<1> a >= f<2> a"],
        ],
    ),
    "d": (
        "Mbool",
        [
            *[":: M[1] (same bool)", ":: M[0, 1/4] (same bool)", ":: M[1, 1/2] (same bool)", ":: M bool", ": M bool"],
            *[":: M[0, 1] {r :: bool | false}", ":: M[0, 1/2] {r :: bool | r}", ":: M {r :: bool | r<1> => r<2>}"],
            *[":: M[oneway: 1] (same bool)", ":: M[otherway: 1] (same bool)"],
        ],
    ),
    "m": ("Mint", [":: M (same int)", ":: M {r :: int | r<1> <= r<2>}", ":: M[1] {r :: int | r<1> <= r<2> + 1}"]),
    "k": ("mech", [":: Pi (q :: bool). M[1] (same bool)", ":: Pi (q : bool). M (same bool)"]),
    "c": ("Cint", [":: C (same int)", ":: C int", ":: C {r :: int | false}", ":: C {r :: int | r >= 0}"]),
    "w": ("loop", [":: Pi (a : int). C (same int)", ":: Pi (a :: int | a >= 0). C {r :: int | r >= 0}"]),
}
_USEFUL = {
    **{
        "M": "bbbxdddmkl",
        "C": "xxbccw",
        "i": "xxxyybnllpffsgoeu",
        "l": "xllf",
        "f": "xffo",
        "b": "xybsoq",
        "p": "xypp",
    },
    **{"r": "sssx", "e": "uuq", "s": "uq"},
}

_KINDS = {
    **{"plain": 7, "draws": 3, "relate": 4, "structural": 3, "coercion": 2},
    **{"measure": 1, "partial": 1, "def": 1, "lemma": 1, "checks": 5, "statement": 1},
}
_CURRENCIES = [("respond 1", "1", "{}"), ("leak", "0, 1/4", "0, {}/4"), ("respond 2", "2", "2 * {}")]
"""A mechanism, what it costs, and the budget for a number of its draws."""

_STEPS = ["0", "1", "2", "3", "4"]
_ASSERTIONS = [
    *[["r<1> = r<2>", "r<1> <= r<2>", "abs (r<1> - r<2>) <= 1", "r<1> <= r<2> + 2"]] * 2,
    [f"abs (r<1> - r<2>) <= {k}" for k in _STEPS],
    [f"abs (r<1> - r<2>) <= {k} * abs ($int<1> - $int<2>)" for k in _STEPS],
    ["r<1> = r<2>", "$int<1> = $int<2> => r<1> = r<2>", "$int<1> <= $int<2> => r<1> <= r<2>"],
    ["r<1> = r<2>", "$bool<1> = $bool<2> => r<1> = r<2>"],
    ["r<1> = r<2>", "$list<1> = $list<2> => r<1> = r<2>"],
    ["r<1> = r<2>", "r<1> - r<2> = $int<1> - $int<2>", "r<1> >= r<2>"],
    ["false", "r > 1", "r > 0", "r<1> > 0", "r >= 0", "r<2> >= 0", "r >= -2"],
    ["r = 0", "r <= 0", "r <= 1", "r <= 2", "r <= 4"],
    ["r = $int", "r > $int", "r >= $int", "r<1> >= $int<1>", "r <= abs $int + 2"],
    ["$int > 0", "$int<1> = $int<2>", "r > 0 => $int > 0", "$int > 0 => r >= 0"],
    ["r = $nat", "r >= $nat", "r <= $nat", "r <= 2 * $nat + 2", "r >= - $nat - 1"],
    ["r<1> = r<2>", *(f"abs (r<1> - r<2>) <= {k} * abs ($real<1> - $real<2>)" for k in ("1/2", "1", "2"))],
    ["r = $real", "r > $real", "r >= $real", "r >= $real - 1/2", "r >= - abs $real - 2"],
    ["abs (r<1> - r<2>) < $ghost", "abs (r<1> - r<2>) <= $ghost", "abs (r<1> - r<2>) <= abs $ghost + 1"],
    ["r = length $list", "r >= length $list", "r <= length $list + 1", "r >= 0"],
]
_BUDGETS = [
    *[["-1", "0", "1/2", "1", "3/2", "2", "3", "4"]] * 2,
    ["0, -1", "0", "0, 1/8", "0, 1/4", "0, 3/8", "0, 1/2", "0, 3/4", "1, 3/4"],
    ["0", "1", "1/2, 1/4", "1, 1/4", "1, 1/2", "2, 1/2", "3, 3/4"],
    ["$int", "abs $int", "abs $int + 1", "abs $int + 2"],
    [f"{k} * abs ($int<1> - $int<2>)" for k in _STEPS],
    [f"if $bool<1> = $bool<2> then 0 else {k}" for k in _STEPS],
    ["0", "$nat", "$nat + 1", "$nat + 1, $nat / 4", "2 * $nat + 2, ($nat + 1) / 4"],
    [f"oneway: {k}" for k in ("-1", "0", "1/2", "1", "2", "1, 1/2")],
    [f"zcdp: {k}" for k in ("-1", "0", "1/8", "1/2", "1", "2")],
    ["0", "rate", "rate + 1", "2 * rate + 2"],
]
_RELATIONS = {
    "bool": [["r<1> = r<2>"]] * 6
    + [["false", "r", "r<1> = r<2>", "r<1> => r<2>"], ["r<1> <> r<2>", "r<1> || not r<2>"]],
    "bools": [["r<1> = r<2>"]] * 3 + [["r<1> = r<2>", "fst r<1> = fst r<2>"], ["fst r = snd r", "snd r<1> = snd r<2>"]],
    "list": [["r<1> = r<2>", "length r<1> = length r<2>", "length r >= 1"], ["r = $list", "length r >= length $list"]],
    "tree": [["r<1> = r<2>", "weight r<1> <= weight r<2>", "weight r >= 0"]],
    "box": [["r<1> = r<2>", "unbox r<1> 1 = unbox r<2> 1"], ["upward r", "unbox r 0 >= 0"]],
    "string": [["r<1> = r<2>"], ['r = "a"', 'r <> "b"']],
    "entry": [["r<1> = r<2>", "r<1>.tag = r<2>.tag"], ["r<1> = r<2>", "r<1>.size <= r<2>.size + 1", "r.size >= 0"]],
    "maybe": [["r<1> = r<2>", "r<1> = None <=> r<2> = None"]],
    "int": _ASSERTIONS,
}


_CHECKS = [
    *["let r = VALUE in have RUNG in r", "VALUE : {r :: int | RUNG}"] * 3,
    "let r = VALUE in ⟦(fun (ghost a : int | RUNG) -> r) 0‖have RUNG in r⟧",
    "⟦let (r : {r :: int | RUNG}) = ‖⟧VALUE⟦ in r‖ : {r :: int | RUNG}⟧",
]
_FUNCTION_BINDERS = ["(a : int)", "⟦a‖(a : int)⟧", "⟦(a : positive)‖(a : {v : int | v > 0})⟧"]
_ABOUT_FUNCTIONS = [
    ["upward (Box FUN)", "unbox (Box FUN) 1 >= 0"],
    ["upward (Box FUN)"],
    ["injective FUN"],
    ["not (injective FUN)"],
    ["Box FUN = Box (fun ⟦a‖(a : int)⟧ -> max a 0)"],
]


def _without_r(scope):
    """Types bind these names themselves."""
    return {name: its for name, its in scope.items() if name not in ("r", "a")}


class Claims:
    def __init__(self, random):
        self.random = random
        self.writer = Writer(random, self.any_type)

    def rungs(self, ladders, scope):
        """One of the ladders, with the same variables in all of its rungs."""
        return self.writer.fill(["§".join(ladder) for ladder in ladders], None, scope, 0).split("§")

    def any_type(self, sort, scope):
        return self.random.choice([*self.ladder(sort, scope), SORTS[sort]])

    def ladder(self, sort, scope):
        random, scope = self.random, _without_r(scope)
        if sort in ("fn", "mech", "loop"):
            domain, result = {"fn": ("int", "int"), "mech": ("bool", "Mbool"), "loop": ("int", "Cint")}[sort]
            if sort == "fn" and random.random() < 0.25:
                laws = ["r<1> a = r<2> a", "r<1> a <= r<2> a", "r a >= 0", "r 0 >= 0"]
                return [f"{{r :: int -> int | forall (a : int). {law}}}" for law in laws]
            binder = random.choice([f":: {domain}", f": {domain}", *([":: int | z > 0"] * (domain == "int"))])
            return [f"Pi (z {binder}). {rung}" for rung in self.ladder(result, {**scope, "z": domain})]
        if sort[0] == "C":
            return (
                [f"C ({rung})" for rung in [*self.ladder("int", scope), "int"]]
                if sort == "Cint"
                else [f"C ({rung})" for rung in self.ladder("Mbool", scope)]
            )
        if sort[0] == "M":
            budgets, inner = self.rungs(_BUDGETS, scope), self.ladder(sort[1:], scope)
            if len(inner) > 1 and random.random() < 0.4:
                budget = random.choice(budgets[1:])
                return [f"M[{budget}] ({rung})" for rung in inner]
            rung = random.choice(inner[:3])
            return [f"M[{budget}] ({rung})" for budget in budgets]
        if sort == "pair":
            other = self.any_type("int", scope)
            return [random.choice([f"{rung} * {other}", f"{other} * {rung}"]) for rung in self.ladder("int", scope)]
        if sort == "list" and random.random() < 0.5:
            return [f"list {rung}" for rung in [*self.ladder("int", scope), "{r :: int | true}"]]
        relations = _RELATIONS["int" if sort in ("nat", "real") else sort]
        return [f"{{r :: {SORTS[sort]} | {assertion}}}" for assertion in self.rungs(relations, scope)]

    def binders(self, sort, *required):
        random = self.random
        useful = _USEFUL.get(sort[0], "xbt") + "xb"
        names = dict.fromkeys([*required, *(random.choice(useful) for _ in range(random.choice((1, 1, 2, 2, 3))))])
        written = [
            f"({'ghost ' * (name == 'g')}{name} {random.choice(BINDERS[name][1]).replace('X', name)})" for name in names
        ]
        return " ".join(written), {name: BINDERS[name][0] for name in names}

    def declaration(self):
        """Its kind, and a function that gives a new ladder of texts for one program, each declaring `subject`."""
        (kind,) = self.random.choices(list(_KINDS), list(_KINDS.values()))
        sorts = ["int"] * 7 + ["Mbool"] * 5 + ["Mbools", "Mint", "Cint", "Cint", "CM", "list", "pair", "fn", "fn"]
        sorts += ["bool", "mech", "loop", "tree", "nat", "real", "real", "real", "box", "entry", "string"]
        sort = self.random.choice(sorts)
        return kind, getattr(self, f"_{kind}")(sort)

    def _texts(self, opening, sort, scope, ending):
        return lambda: [f"{opening} : {rung} {ending}" for rung in self.ladder(sort, scope)]

    def _body(self, sort, scope, writer=None):
        return (writer or self.writer).expression(sort, scope, self.random.choice((1, 1, 2, 2, 2, 3)))

    def _plain(self, sort):
        binders, scope = self.binders(sort)
        return self._texts(f"let subject {binders}", sort, scope, f"= {self._body(sort, scope)}")

    def _draws(self, _):
        """Draws in sequence and little else, so that the least true budget is often the least provable one."""
        random, forks, body = self.random, self.random.random() < 0.3, ""
        mechanism, cost, budget = random.choice(_CURRENCIES)
        binders = f"(b :: bool) (d :: M[{cost}] (same bool))" if random.random() < 0.3 else "(b :: bool)"
        scope = {"b": "bool", **({"d": "Mbool"} if "d ::" in binders else {})}
        draws = [f"{mechanism} b", f"{mechanism} b", f"{mechanism} $bool", "flip", "$Mbool"]
        for name in "uvw"[: random.randint(1, 3)]:
            one, other, test = (self.writer.fill(each, None, scope, 0) for each in (draws, draws, ["$bool"]))
            body += f"mlet {name} = {one if random.random() < 0.85 else f'(if {test} then {one} else {other})'} in "
            body += random.choice(["", "«mlet _ = flip in ¦»", "«¦mlet _ = flip in »"]) if forks else ""
            scope[name] = "bool"
        left, right = sides(f"{body}munit (u, {random.choice([*[name] * 6, f'{name} && u', f'{name} = b'])})")
        opening, ending = ("relate", f"({left}) ~ ({right})") if forks else ("let", left)
        types = [f"M[{budget.format(count)}] (same (bool * bool))" for count in range(4)]
        return lambda: [f"{opening} subject {binders} : {type_} = {ending}" for type_ in types]

    def _coercion(self, _):
        """An argument at another type, which is all subtyping."""
        name = self.random.choice("lllppffddmkcw")
        binders, scope = self.binders("int", name)
        return self._texts(f"let subject {binders}", scope[name], scope, f"= {name}")

    def _relate(self, sort):
        binders, scope = self.binders(sort)
        left, right = sides(self._body(sort, scope, Writer(self.random, self.any_type, forks=True)))
        return self._texts(f"relate subject {binders}", sort, scope, f"= {left} ~ {right}")

    def _checks(self, _):
        """A simple type, and a ladder of `have`s or annotations in a place that the type does not depend on."""
        random, rungs = self.random, []
        sort, place = random.choice(PLACES)
        binders, scope = self.binders("int", "x")

        def check(inner):
            value, ladder = writer.expression("int", inner, 0), self.rungs(_ASSERTIONS, _without_r(inner))
            rungs.extend(
                form.replace("VALUE", value).replace("RUNG", rung)
                for form in [random.choice(_CHECKS)]
                for rung in ladder
            )
            return "(CHECK)"

        writer = Writer(random, self.any_type, check=check)
        left, right = sides(writer.fill([place], sort, scope, 0))
        opening, body = ("let", left) if left == right else ("relate", f"({left}) ~ ({right})")
        return lambda: [
            f"{opening} subject {binders} : {SORTS[sort]} = {body.replace('CHECK', rung)}" for rung in rungs
        ]

    def _statement(self, _):
        """A lemma about functions that are written out, with a binder whose type is abbreviated or left out."""
        binder = self.random.choice(_FUNCTION_BINDERS)
        body = self.random.choice(["a", "a + 1", "a * a", "abs a", "1", "a - 1", "max a 1", "2 * a"])
        claims = self.random.choice(_ABOUT_FUNCTIONS)
        return lambda: [f"lemma subject : {claim.replace('FUN', f'(fun {binder} -> {body})')}" for claim in claims]

    def _step(self, sort, scope, first, added):
        """A body that makes a recursive call, on `first` and on any further arguments."""
        call = " ".join(
            [
                "subject",
                first,
                *(
                    f"@{its}" if its in SORTS and self.random.random() < 0.3 else name
                    for name, its in list(scope.items())[1:]
                ),
            ]
        )
        inner = {**scope, **added}
        if sort in ("Mbool", "Mint", "Cint") and self.random.random() < 0.6:
            bind = f"{sort[0].lower()}let v = {self.writer.fill([call], sort, inner, 0)} in"
            return f"{bind} {self._body(sort, {**inner, 'v': sort[1:]})}"
        if self.random.random() < 0.6:
            return f"let v = {self.writer.fill([call], sort, inner, 0)} in {self._body(sort, {**inner, 'v': sort})}"
        return self.writer.fill([call], sort, inner, 0)

    def _induction(self, sort, on, scope):
        base = self.writer.expression(sort, scope, 1)
        if on == "n":
            return f"match n with 0 -> {base} | j + 1 -> {self._step(sort, scope, 'j', {'j': 'nat'})}"
        if on == "t":
            step = self._step(sort, scope, self.random.choice("ij"), {"i": "tree", "j": "tree"})
            return (
                f"match t with Leaf h -> {self.writer.expression(sort, {**scope, 'h': 'int'}, 1)} | Node i j -> {step}"
            )
        return f"match l with [] -> {base} | h :: j -> {self._step(sort, scope, 'j', {'h': 'int', 'j': 'list'})}"

    def _structural(self, sort):
        on = self.random.choice("nnllt")
        binders, scope = self.binders(sort, on)
        return self._texts(f"let rec subject {binders}", sort, scope, f"= {self._induction(sort, on, scope)}")

    def _countdown(self, sort, scope, smaller):
        test = self.random.choice(["x <= 0", "x <= 0", "x <= 1", "x = 0"])
        base = self.writer.expression(sort, scope, 1)
        return f"if {test} then {base} else {self._step(sort, scope, self.random.choice(smaller), {})}"

    def _measure(self, sort):
        sort = sort if sort in ("list", "pair", "bool") else "int"
        binders, scope = self.binders(sort, "x")
        body = self._countdown(sort, scope, ["(x - 1)", "(x - 1)", "(x - 2)", "(x div 2)", "(x div 2)", "x"])
        return self._texts(f"let rec subject {binders}", sort, scope, f"decreases x = {body}")

    def _partial(self, _):
        binders, scope = self.binders("Cint", "x")
        body = self._countdown("Cint", scope, ["(x mod 3)", "(x div 2)", "(1 - x)", "x"])
        return self._texts(f"let rec subject {binders}", "Cint", scope, f"= {body}")

    def _definition(self):
        on = self.random.choice("nlt")
        scope = {on: BINDERS[on][0], "x": "int"}
        binders = f"({on} : {SORTS[scope[on]]}) (x : int{self.random.choice(['', '', ' | x >= 0'])})"
        step = self.random.choice(
            ["v + 1", "v + h", "v + x", "max v x", "v - 1", "2 * v", "abs v", "v * h", "v + abs h"]
        )
        call = f"subject j {self.random.choice(['x', 'x', '(x + 1)', '(x - 1)'])}"
        cases = {
            "n": "0 -> B | j + 1 -> let h = j in",
            "l": "[] -> B | h :: j ->",
            "t": "Leaf _ -> B | Node i j -> let h = subject i x in",
        }
        base = self.random.choice(["0", "1", "x", "abs x"])
        return binders, scope, f"match {on} with {cases[on].replace('B', base)} let v = {call} in {step}"

    def _one_run(self, scope):
        return self.rungs(
            [ladder for ladder in _ASSERTIONS if not any("<1>" in rung or "<2>" in rung for rung in ladder)] + _BOUNDS,
            scope,
        )

    def _def(self, _):
        binders, scope, body = self._definition()
        return lambda: [f"def subject {binders} : {{r : int | {rung}}} = {body}" for rung in self._one_run(scope)]

    def _lemma(self, _):
        binders, scope, body = self._definition()
        definition, call = f"def g {binders} : int = {body.replace('subject', 'g')}", f"g {' '.join(scope)}"
        return lambda: [
            f"{definition}\nlemma subject {binders} : let r = {call} in {rung}" for rung in self._one_run(scope)
        ]


_BOUNDS = [["r > 1", "r > 0", "r >= 0", "r >= -2"], ["r = $int", "r > $int", "r >= $int", "r >= min 0 $int"]]
