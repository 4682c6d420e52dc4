"""Random programs as text. They are well sorted by construction, and nothing else is arranged.

In a template `@int` is an expression of that sort, `@T` one of the sort being made, and `@T{%a:int}` one with a
variable in scope. `%a` is a name, often one that shadows. `$int` is a variable. `«a¦b»` is `a` in the left
program and `b` in the right one. `⟦a‖b⟧` is `a` for the checker, and for running `b`, which spells out
what `a` means: the evaluator alone cannot notice what the elaborator drops.
"""

import re

SORTS = {
    "int": "int",
    "nat": "nat",
    "real": "real",
    "bool": "bool",
    "list": "list int",
    "pair": "int * int",
    "bools": "bool * bool",
    "tree": "tree",
    "string": "string",
    "entry": "entry",
    "fn": "int -> int",
    "box": "box int",
    "maybe": "option (M bool)",
    "Mint": "M int",
    "Mbool": "M bool",
    "Mbools": "M (bool * bool)",
    "Cint": "C int",
    "CM": "C (M bool)",
    "mech": "bool -> M bool",
    "loop": "int -> C int",
}

LIPSCHITZ = "Pi (a :: int). {r :: int | abs (r<1> - r<2>) <= abs (a<1> - a<2>)}"
LIBRARY = {
    "tree": "type tree = Leaf int | Node tree tree",
    "entry": "type entry = { tag : string; size : int }",
    "box": "type box 'a = Box ('a -> int)",
    "positive": "type positive = {v : int | v > 0}",
    "steady": "type steady 'a = {v :: 'a | v<1> = v<2>}",
    "smooth": f"type smooth = {LIPSCHITZ}",
    "unbox": "def unbox (k : box 'a) (a : 'a) : int = match k with Box g -> g a",
    "upward": "def upward (k : box 'a) : prop = match k with Box g -> forall (a : 'a). g a >= 0",
    "injective": "def injective (g : int -> int) : prop = forall (a b : int). g a = g b => a = b",
    "scale": "param (scale : real | 0 < scale <= 1)",
    "rate": "param (rate : int | rate >= 0)",
    "hidden": "param (hidden :: int | hidden<1> <= hidden<2>)",
    "leak": "val leak (q :: bool) : M[0, if q<1> = q<2> then 0 else 1/4] (same bool)",
    "two": "relate two : {r :: int | r<1> <= r<2>} = 0 ~ 1",
    "pos": "let pos (a :: int | a > 0) : {r :: int | r > 0} = a",
    "shift": "let shift (a :: int) (k : int) : {r :: int | r<1> - r<2> = a<1> - a<2>} = a + k",
    "pub": "let pub (a : int) : same int = a",
    "near": "let near (ghost g : int) (a :: int | abs (a<1> - a<2>) <= g) : {r :: int | abs (r<1> - r<2>) <= g} = a",
    "relu": f"let relu : {LIPSCHITZ} = fun a -> if a > 0 then a else 0",
    "twice": f"let twice (g :: {LIPSCHITZ}) : {LIPSCHITZ} = fun a -> g (g a)",
    "apply": "let apply (g :: Pi (a : int). same int) (a : int) : same int = g a",
    "itself": "def itself (a : int | a > 0) : {r : int | r > 0} = a",
    "total": "def total (k : list int) : int = match k with [] -> 0 | h :: t -> h + total t",
    "weight": "def weight (k : tree) : int = match k with Leaf a -> a | Node a b -> weight a + weight b",
    "square": "lemma square (a : int) : a > 0 => a * a >= a",
    "never": "let rec never (a : int) : C {r :: int | false} = never a",
    "wait": "let rec wait (a : int) : C (same int) = if a > 0 then wait a else cunit a",
    "coin": "let coin (q : bool) : M (same bool) = if q then flip else munit false",
}
_CONSTRUCTORS = {"tree": "tree|Leaf|Node", "box": "box|Box", "entry": "entry|tag|size"}
IMPLEMENTATIONS = {"leak": "fun q -> mlet c = bernoulli (1/4) in munit (c && q)"}
"""No primitive is finite with δ > 0, so this `val` stands for one."""

LEAVES = {
    "int": [*["0", "1", "1", "2", "-1"] * 2, "rate", "hidden", "two"],
    "nat": ["0", "1", "2"],
    "real": ["0.5", "1", "-1.5", "scale", "@int"],
    "box": ["Box @fn"],
    "maybe": ["Some @Mbool", "Some @Mbool", "None"],
    "bool": ["true", "false", "@int > 0", "@int > 0", "@int = @int"],
    "list": ["[]", "[@int]", "[@int, @int]"],
    "pair": ["@int, @int"],
    "bools": ["@bool, @bool"],
    "tree": ["Leaf @int"],
    "string": ['"a"', '"b"', '""'],
    "entry": ["{ tag = @string; size = @int }", "{ size = @int; tag = @string }"],
    "fn": ["fun %a -> @int{%a:int}", "fun %a -> @int{%a:int}", "relu", "pub", "pos"],
    "Mbool": ["flip", "munit @bool", "respond 1 @bool", "respond 1 @bool", "leak @bool", "coin @bool", "$mech @bool"],
    "Mint": ["munit @int", "expmech 1 1 [0, 1] (fun %a -> @int{%a:int})"],
    "Mbools": ["munit @bools"],
    "Cint": ["cunit @int", "cunit @int", "never @int", "wait @int", "$loop @int"],
    "CM": ["cunit @Mbool"],
    "mech": ["respond 1", "leak", "coin", "fun %a -> @Mbool{%a:bool}"],
    "loop": ["wait", "never", "fun %a -> @Cint{%a:int}"],
}
_LOCAL = "let rec go (fuel : nat) : @type = if fuel = 0 then @T{fuel:nat} else go (fuel - 1) in go @nat"
_DRAWS = [
    _LOCAL,
    *["mlet %a = @Mbool in @T{%a:bool}"] * 5,
    *["mlet %a = @Mbool in mlet %b = @Mbool{%a:bool} in @T{%a:bool %b:bool}"] * 2,
    "mlet %a = @Mint in @T{%a:int}",
    "mlet (%a, %b) = @Mbools in @T{%a:bool %b:bool}",
    "let %a = @Mbool in @T{%a:Mbool}",
    "mlet %a = mapM (fun (%b : int) -> @Mint{%b:int}) (take 2 @list) in @T{%a:list}",
    "mlet %a = subsample 0.5 1 0 (fun (%b :: list int) -> @Mbool{%b:list}) $list in @T{%a:bool}",
]
_STEPS = [*["clet %a = @Cint in @T{%a:int}"] * 4, "let %a = @Cint in @T{%a:Cint}"]
NODES = {
    "int": [
        *["@int + @int", "@int - @int", "$fn @int", "$fn @int"] * 2,
        *["2 * @int", "- @int", "abs @int", "max @int @int", "min @int @int", "@int * @int", "@int ^ 2"],
        *["@int div 2", "@int mod @int", "@int div @int", "fst @pair", "snd @pair", "length @list", "@nat"],
        *["pos @int", "shift @int @int", "pub @int", "relu @int", "near 1 @int", "itself @int", "@fn @int"],
        *["twice @fn @int", "apply @fn @int", "total @list", "nth 0 @nat @list", "weight @tree", "pow @int @nat"],
        *["unbox @box @int", "$ghostly 0", "$ghostly $int", "near (abs ($int<1> - $int<2>)) $int", "near $ghost @int"],
        *["@entry.size", "$entry.size", "@int |> @fn", "count (fun (%a : int) -> @bool{%a:int}) @list"],
        _LOCAL,
        "fold_left (fun (%a %b : int) -> @int{%a:int %b:int}) @int @list",
        "fold_right (fun (%a %b : int) -> @int{%a:int %b:int}) @list @int",
        "let rec go (fuel : nat) : int = if fuel = 0 then @int else @int{fuel:nat} + go (fuel - 1) in go @nat",
    ],
    "real": [
        *["@real + @real", "@real - @real", "@real * @real", "@real / @real", "@real / 2", "scale * @real"],
        *["abs @real", "max @real @real", "clamp 0 1 @real", "@real ^ 2", "sum [@real, @real]"],
        *["nth 0 @nat (sort [@real, @real])", "sqrt @real", "log @real", "exp (min 2 @real)"],
        "expect @Mbool (fun (%a : bool) -> @real{%a:bool})",
    ],
    "nat": ["@nat + 1", "length @list", "@int"],
    "bool": [
        *["not @bool", "@bool && @bool", "@bool || @bool", "@int <= @int", "@bool = @bool", "@list = @list"],
        *["@int / @int >= 1", "@int / 2 = @int", "clamp 0 1 @int > 0.5", "Some @int = Some @int"],
        *["@real < @real", "@real = @real", "@string = @string", "@entry = @entry", "mem @int @list"],
        "differ_by_one @list @list",
    ],
    "list": [
        *["@int :: @list", "@int :: @list", "@list ++ @list", "map @fn @list", "take @nat @list", "drop @nat @list"],
        *["rev @list", "@list |> filter (fun (%a : int) -> @bool{%a:int})"],
        "map (fun (%a : int * int) -> @int{%a:pair}) (zip @list @list)",
    ],
    "string": ["@entry.tag"],
    "entry": ["{ @entry with size = @int }", "{ @entry with tag = @string }"],
    "tree": ["Node @tree @tree"],
    "fn": ["twice @fn", "shift @int", "apply @fn", "unbox @box"],
    "Mbool": [*_DRAWS, "respond @int @bool", "bernoulli (1/4)", "bernoulli (@int / 2)", "@mech @bool"],
    "Mint": _DRAWS,
    "Mbools": _DRAWS,
    "Cint": [*_STEPS, "@loop @int"],
    "CM": _STEPS,
}
ANYWHERE = [
    *["if @bool then @T else @T"] * 5,
    *["sync if @bool then @T else @T", "async if @bool then @T else @T"],
    *["let %a = @int in @T{%a:int}"] * 2,
    "let %a = @bool in @T{%a:bool}",
    "let %a = @fn in @T{%a:fn}",
    "let (%a, %b) = @pair in @T{%a:int %b:int}",
    "(fun (%a : int) -> @T{%a:int}) @int",
    *["match $list with [] -> @T | %a :: %b -> @T{%a:int %b:list}"] * 3,
    "match @list with [%a] -> @T{%a:int} | _ -> @T",
    "match $nat with 0 -> @T | %a + 1 -> @T{%a:nat}",
    "match $tree with Leaf %a -> @T{%a:int} | Node %a %b -> @T{%a:tree %b:tree}",
    "match (@bool, @int) with (true, %a) -> @T{%a:int} | (_, 0) -> @T | _ -> @T",
    'match @string with "a" -> @T | _ -> @T',
    "match @entry with { size = %a } -> @T{%a:int}",
    "have @fact in @T",
    "use square $int in @T",
    "@T : @type",
    "let %a = @real in @T{%a:real}",
    "match @box with Box %a -> @T{%a:fn}",
    "let unused = fun (%a : int) -> @int{%a:int} in @T",
    "let ⟦(%a : positive) = ‖%a = (⟧@int⟦‖ : {v :: int | v > 0})⟧ in @T{%a:int}",
]
PLACES = [
    ("int", "@check"),
    ("int", "if @bool then @check else @int"),
    ("int", "async if @bool then @int else @check"),
    ("int", "0 * @check"),
    ("int", "fst (@int, @check)"),
    ("int", "let unused = @check in @int"),
    ("int", "let unused = fun (%a : int) -> @check{%a:int} in @int"),
    ("int", "let unused = (mlet %a = flip in munit @check{%a:bool}) in @int"),
    ("int", "(fun (_ : int) -> @int) @check"),
    ("int", "let %a = fun (%b : int) -> @check{%b:int} in %a @int{%a:fn}"),
    ("int", "unbox (Box (fun (%a : int) -> @check{%a:int})) @int"),
    ("int", "match Some @check with Some _ -> @int | None -> 0"),
    ("int", "«@check¦@int»"),
    ("int", "«@int¦@check»"),
    ("int", "«¦let unused = @check in »@int"),
    ("int", "«if @bool then @check else ¦»@int"),
    ("list", "[@int, @check]"),
    ("list", "map (fun (%a : int) -> @check{%a:int}) @list"),
    ("tree", "Node (Leaf @check) @tree"),
    ("entry", "{ { tag = @string; size = @check } with size = 0 }"),
    ("int", "let rec go (fuel : nat) : int = if fuel = 0 then @check else go (fuel - 1) in go @nat"),
    ("box", "Box (fun (%a : int) -> @check{%a:int})"),
    ("box", "«Box (fun (%a : int) -> @check{%a:int})¦@box»"),
    ("maybe", "Some (mlet %a = flip in munit (@check{%a:bool} > 0))"),
    ("Mint", "mlet %a = flip in munit @check{%a:bool}"),
    ("Mint", "«mlet _ = munit @check in ¦»munit @int"),
    ("Cint", "clet %a = cunit @int in cunit @check{%a:int}"),
]
"""Where a `have` or an annotation may stand without the result's type depending on it."""

FORKS = [
    *["«@T¦@T»"] * 3,
    "«(fun (_ : int) -> ¦»@T«) 0¦»",
    "«¦let _ = @int in »@T",
    "«if @bool then @T else ¦»@T",
    "«¦if @bool then @T else »@T",
]
DRAW_FORKS = ["«mlet _ = @Mbool in ¦»@T", "«¦mlet _ = @Mbool in »@T", "«mlet v = ¦»@T« in munit v¦»"]
STEP_FORKS = ["«clet _ = @Cint in ¦»@T", "«¦clet _ = @Cint in »@T"]

FACTS = [
    *["$int<1> = $int<2>", "$int<1> <= $int<2>", "$int >= 0", "$int<1> > 0", "$int<2> > 0", "$bool<1> = $bool<2>"],
    *["abs ($int<1> - $int<2>) <= 1", "$bool", "length $list<1> = length $list<2>", "false", "1 > 0"],
    *["$real >= 0", "$real<1> <= $real<2>", "$int <= $ghost"],
    *["forall (a : int). $fn<1> a = $fn<2> a", "forall (a : nat). a + $int >= 0"],
]
_PIECE = re.compile(r"@(\w+)(?:\{(.*?)\})?|\$(\w+)")


class Writer:
    """`types(sort, scope)` gives a type to annotate with. With `forks` the two programs differ.

    `check(scope)` gives the text for `@check`.
    """

    def __init__(self, random, types, forks=False, check=None):
        self.random = random
        self.types = types
        self.forks = forks
        self.check = check

    def expression(self, sort, scope, depth):
        """`scope` maps names, or recursive calls written as templates, to their sorts."""
        random = self.random
        names = [name for name, its in scope.items() if its == sort]
        if self.forks and random.random() < 0.25:
            monadic = {"M": DRAW_FORKS, "C": STEP_FORKS}.get(sort[0], [])
            return f"({Writer(random, self.types).fill([*FORKS, *monadic], sort, scope, depth)})"
        if depth > 0 and random.random() < 0.8:
            own = sort in NODES and random.random() < 0.6
            return f"({self.fill(NODES[sort] if own else ANYWHERE, sort, scope, depth - 1)})"
        if names and random.random() < 0.75:
            chosen = random.choice(names[-4:])
            plain = {name: its for name, its in scope.items() if " " not in name}
            return f"({self.fill([chosen], sort, plain, 0)})" if " " in chosen else chosen
        return f"({self.fill(LEAVES[sort], sort, scope, 0)})"

    def fill(self, templates, sort, scope, depth):
        random = self.random
        present = {its for name, its in scope.items() if " " not in name}
        template = random.choice([t for t in templates if present >= set(re.findall(r"\$(\w+)", t))])
        first, second = random.sample("xyzwrb", 2)
        template = template.replace("%a", first).replace("%b", second)
        variables = {}

        def piece(found):
            hole, bound, variable = found.groups()
            if variable:
                if variable not in variables or random.random() < 0.15:
                    variables[variable] = random.choice([n for n in scope if scope[n] == variable and " " not in n])
                return variables[variable]
            if hole == "fact":
                return self.fill(FACTS, sort, scope, 0)
            if hole == "type":
                return self.types(sort, scope)
            added = dict(entry.split(":") for entry in (bound or "").split())
            inner = {name: its for name, its in scope.items() if name not in added} | added
            if hole == "check":
                return self.check(inner)
            return self.expression(
                sort if hole == "T" else hole, inner, depth - (hole != "T" and random.random() < 0.5)
            )

        return _PIECE.sub(piece, template)


def sides(text):
    """The left and the right program."""
    return [re.sub("«(.*?)¦(.*?)»", group, text) for group in (r"\1", r"\2")]


def spellings(text):
    """The text that is checked, and the one that is run."""
    return [re.sub("⟦(.*?)‖(.*?)⟧", group, text) for group in (r"\1", r"\2")]


def with_library(text):
    """The text after the declarations that it needs."""
    for name, declaration in reversed(LIBRARY.items()):
        if re.search(rf"\b({_CONSTRUCTORS.get(name, name)})\b", text):
            text = f"{declaration}\n{text}"
    return text
