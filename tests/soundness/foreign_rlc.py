"""Random `.rlc` programs with a `.why` theory. Each phrase is written together with its meaning, a Python function.

Nothing branches on a secret, so the two runs go in step and a number is a pair. The program is run first. Its
types are filled in afterwards, from what each place has seen: most are true, and some are one chosen lie.
"""

import re
from itertools import count, product

PAIRS = [(0, 0), (1, 1), (-2, -2), (0, 1), (2, -1), (-1, 3)]
CLAIMS = {
    "int": lambda a, b: True,
    "{r :: int | r<1> = r<2>}": lambda a, b: a == b,
    "{r : int | r >= 0}": lambda a, b: a >= 0 and b >= 0,
    "{r :: int | r<1> <= r<2>}": lambda a, b: a <= b,
    "{r : int | 0 = 1}": lambda a, b: False,
}
NAMES = ["x", "x'", "x1", "v", "r", "if", "abs", "fst", "f0", "subject"]
RANGE = "{v : int | 0 <= v /\\ v <= 2}"


class Place:
    """A type or a formula that is written in `owner`, the declaration that the report lists."""

    def __init__(self, owner, claims):
        self.owner, self.claims, self.seen = owner, claims, set()

    def see(self, env, value):
        """Under a plain binder whose two values differ, nothing is claimed."""
        if env["claimed"]:
            self.seen.add(value)
        return value

    def holds(self, claim):
        return all(self.claims[claim](*value) for value in self.seen)


class Program:
    """A scope maps each name to "int", "function" or "prop", and an environment maps it to its value."""

    suffix = ".rlc"

    def __init__(self, random):
        self.random, self.places, self.numbers = random, [], count()
        self.owner, self.in_def = "subject", False
        self.theory = Theory(random)

    def written(self):
        """The text, the theory files, and the declarations in which something written is false."""
        random, scope = self.random, {"k": "int", "s": "int", "p": "int"}
        props = [self.prop({"k": "int"}, name) for name in ("q", "q'")[: random.randrange(3)]]
        scope |= {name: "prop" for name, _, _ in props}
        self.in_def, monadic = random.random() < 0.15, random.random() < 0.4
        text, body = (self.draw if monadic else self.block)(scope, 3)
        mark, place = self.place()
        secret = random.random() < 0.3
        for k, s, p in product(PAIRS[:1] + PAIRS[4:5] * secret, PAIRS, PAIRS[:3]):
            env = {"claimed": True, "k": k}
            env |= {name: meaning(env) for name, _, meaning in props} | {"s": s, "p": p}
            place.see(env, body(env))
        lines = [
            f"open int.Int in open list.List in open own.T in fun (k {'::' if secret else ':'} int) ->",
            *(text for _, text, _ in props),
            f"let {'def ' * self.in_def}subject (s :: int) (p : int) : {'M ' * monadic}{mark} =\n{text}\nin subject",
        ]
        lie = random.choice(list(CLAIMS)[1:])
        chosen = [self.chosen(place, lie) for place in self.places]
        false = {place.owner for place, claim in zip(self.places, chosen, strict=True) if not place.holds(claim)}
        text = re.sub(r"⟦(\d+)⟧", lambda found: chosen[int(found[1])], "\n".join(lines))
        return text, {"own.why": self.theory.text()}, false

    def chosen(self, place, lie):
        if place.claims is not CLAIMS:
            true = [claim for claim in place.claims if place.holds(claim)]
            return self.random.choice(true if true and self.random.random() < 0.6 else list(place.claims))
        if self.random.random() < 0.3:
            return lie
        return self.random.choice([claim for claim in CLAIMS if place.holds(claim)])

    def place(self, claims=CLAIMS):
        self.places.append(Place(self.owner, claims))
        return f"⟦{len(self.places) - 1}⟧", self.places[-1]

    def pick(self, scope, kind):
        names = [name for name in scope if scope[name] == kind]
        return self.random.choice(names + names[-1:] * 2) if names else None

    def number(self, scope, depth=2):
        random, function = self.random, self.pick(scope, "function")
        if depth and function and random.random() < 0.6:
            text, argument = self.number(scope, depth - 1)
            return f"({function} {text})", lambda env: env[function](env, argument(env))
        if depth and random.random() < 0.3:
            (one, first), (two, second) = self.number(scope, depth - 1), self.number(scope, depth - 1)
            sign = random.choice((1, -1))
            text = f"({one} {'+' if sign > 0 else '-'} {two})"
            return text, lambda env: tuple(a + sign * b for a, b in zip(first(env), second(env), strict=True))
        if random.random() < 0.2:
            value = random.randrange(3)
            return str(value), lambda env: (value, value)
        name = self.pick(scope, "int")
        return name, lambda env: env[name]

    def block(self, scope, depth, last=None):
        """Some bindings, and then a number or what `last` writes."""
        if depth <= 0:
            return last(scope) if last else self.number(scope)
        step = self.random.choice(
            [self.value, self.function, self.function, self.recursion, self.have, self.local_prop]
        )
        text, scope, extend = step(scope, depth - 1)
        rest, meaning = self.block(scope, depth - 1, last)
        return f"{text}\n{rest}", lambda env: meaning(extend(env))

    def draw(self, scope, depth):
        def bind(scope):
            (text, value), (mark, place) = self.number(scope), self.place()
            name, colon, in_def = self.random.choice(NAMES), self.random.choice((":", "::")), self.in_def
            rest, meaning = self.block(scope | {name: "int"}, self.random.randrange(3), unit)

            def run(env):
                a, b = place.see(env, value(env))
                return meaning(env | {name: (a, b), "claimed": env["claimed"] and (a == b or not in_def)})

            return f"mbind (munit {text}) (fun ({name} {colon} {mark}) ->\n{rest})", run

        def unit(scope):
            text, meaning = self.number(scope)
            return f"munit {text}", meaning

        return self.block(scope, depth - 2, bind)

    def value(self, scope, depth):
        name, (text, meaning), (mark, place) = self.random.choice(NAMES), self.number(scope), self.place()
        colon, mode = self.place({"::": CLAIMS["int"], ":": lambda a, b, free=self.in_def: free or a == b})

        def extend(env):
            return env | {name: mode.see(env, place.see(env, meaning(env)))}

        return f"let {name} {colon} {mark} = {text} in", scope | {name: "int"}, extend

    def closure(self, parameter, plain, place, body):
        """What makes the function in an environment. That tries it on arguments that its binder allows."""

        def close(env):
            def function(caller, argument):
                claimed = env["claimed"] and caller["claimed"] and (not plain or argument[0] == argument[1])
                inner = env | {parameter: argument, "claimed": claimed}
                return place.see(inner, body(inner))

            for argument in PAIRS[1:5]:
                function(env, argument)
            return function

        return close

    def function(self, scope, depth):
        random, (mark, place), before = self.random, self.place(), self.in_def
        name, parameter, colon = random.choice(NAMES), random.choice(NAMES), random.choice((":", "::"))
        form = random.choice(["let {0} {1} : {2} =", "let def {0} {1} : {2} =", "let {0} : Pi {1}. {2} = fun {1} ->"])
        self.in_def |= " def " in form
        text, body = self.block(scope | {parameter: "int"}, random.randrange(depth + 1) - 1)
        self.in_def, close = before, self.closure(parameter, colon == ":", place, body)
        heading = form.format(name, f"({parameter} {colon} int)", mark)
        return f"{heading} {text} in", scope | {name: "function"}, lambda env: env | {name: close(env)}

    def recursion(self, scope, depth):
        """A local `let rec` is in the report, under its own name."""
        random, outer = self.random, self.owner
        name = self.owner = f"loop{next(self.numbers)}"
        (mark, place), parameter, colon = self.place(), random.choice(NAMES), random.choice((":", "::"))
        text, body = self.block(scope | {parameter: "int"}, random.randrange(depth + 1) - 1)
        self.owner, close = outer, self.closure(parameter, colon == ":", place, body)
        if random.random() < 0.5:
            heading = f"let rec {name} ({parameter} {colon} int) : {mark} = {text} in"
            return heading, scope | {name: "function"}, lambda env: env | {name: close(env)}
        arms = f"match l with [{mark}] | Cons _h l -> {name} l {parameter} | Nil -> {text}"
        heading = f"let rec {name} (l : list int) ({parameter} {colon} int) : {mark} = {arms} in"
        called = f"{name} (Cons 0 Nil)"
        return heading, scope | {called: "function"}, lambda env: env | {called: close(env)}

    def have(self, scope, depth):
        text, truth = self.formula(scope, 2)
        mark, place = self.place({text: lambda a, b: a and b, f"not ({text})": lambda a, b: not a and not b})

        def extend(env):
            place.see(env, (truth(env, 0), truth(env, 1)))
            return env

        return f"have : {{{mark}}} in", scope, extend

    def local_prop(self, scope, depth):
        name, text, meaning = self.prop(scope, self.random.choice(NAMES))
        have, scope, check = self.have(scope | {name: "prop"}, depth)
        return f"{text}\n{have}", scope, lambda env: check(env | {name: meaning(env)})

    def prop(self, scope, name):
        """Its value is the truth of `all name` in a run. The binder has three values, so that can be computed."""
        x, colon = self.random.choice(NAMES), self.random.choice((":", ":", "::"))
        text, truth = self.comparison(scope | {x: "int"}, x)
        values = [(a, b) for a, b in product(range(3), repeat=2) if colon == "::" or a == b]
        written = f"let {self.random.choice(('', 'def '))}{name} ({x} {colon} {RANGE}) : prop = {text} in"
        return name, written, lambda env: lambda run: all(truth(env | {x: value}, run) for value in values)

    def comparison(self, scope, name):
        def operand(name):
            side = self.random.choice((0, 1, None))
            if name is None:
                return "0", lambda env, run: 0
            if side is None:
                return name, lambda env, run: env[name][run]
            return f"{name}<{side + 1}>", lambda env, run: env[name][side]

        one, first = operand(name)
        two, second = operand(self.random.choice([name, name, None, self.pick(scope, "int")]))
        if self.random.random() < 0.5:
            return f"{one} = {two}", lambda env, run: first(env, run) == second(env, run)
        return f"{one} >= {two}", lambda env, run: first(env, run) >= second(env, run)

    def formula(self, scope, depth):
        random, prop = self.random, self.pick(scope, "prop")
        if prop and random.random() < 0.6:
            return f"(all {random.choice(('', '$ '))}{prop})", lambda env, run: env[prop](run)
        if depth and random.random() < 0.3:
            (one, first), (two, second) = self.formula(scope, depth - 1), self.formula(scope, depth - 1)
            return f"({one} => {two})", lambda env, run: not first(env, run) or second(env, run)
        name, value = self.theory.predicate()
        return name, lambda env, run: value


class Theory:
    """Closed formulas of Why3, with no more parentheses than its levels ask for."""

    IMPLIES, IFF, OR, AND, ATOM = range(5)

    def __init__(self, random):
        self.random, self.lines = random, []

    def text(self):
        return "\n".join(["theory T use int.Int constant any : 'a", *self.lines, "end"])

    def predicate(self):
        name, (text, value) = f"fact{len(self.lines)}", self.formula(self.IMPLIES, 2)
        self.lines.append(f"predicate {name} = {text}")
        return name, value

    def formula(self, level, depth):
        own = self.random.choice(range(5)) if depth else self.ATOM
        if own == self.ATOM:
            a, b, c = (self.random.randrange(3) for _ in range(3))
            # Nothing is known of `any`, so one value will do for a counterexample.
            return self.random.choice(
                [(f"{a} = {b}", a == b), (f"not {a} < {b}", a >= b), (f"{a} <= {b} <> {c}", a <= b != c)] * 3
                + [("any >= 0", False)]
            )
        levels = [max(own + 1, self.OR)] * self.random.choice((1, 2)) + [own + 1]  # `a <-> b -> c` is refused
        parts = [self.formula(inner, depth - 1) for inner in levels]
        texts, values = zip(*parts, strict=True)
        value = [not all(values[:-1]) or values[-1], len(set(values)) == 1, any(values), all(values)][own]
        text = [" -> ", " <-> ", " \\/ ", " /\\ "][own].join(texts)
        return text if own >= level else f"({text})", value
