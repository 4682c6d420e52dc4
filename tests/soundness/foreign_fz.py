"""Random `.fz` programs. Each phrase is written together with its meaning, a Python function.

A list has one element, and stands for it. The program is run first, and each sensitivity is filled in afterwards:
the steepest slope that its place has seen, or sometimes less.
"""

import re
from itertools import pairwise

POINTS = (-2, 0, 1)
NUM, LIST = "num", "list(num)[1]"
NAMES = ["keep'", "keep'", "keep'", "keep'_2", "first'", "x", "x_2", "y", "dx", "part", "abs", "match", "Some"]
LIBRARY = """primitive like forall (A) (x : A) : A { "subtracts 3 from a number" }
function first forall (A) (a :[] A) (b :[0] A) : A { a }
function keep forall (A) (a :[] A) : A { first a a }
function head (l :[] list(num)[1]) : num { listcase l of num { [] => 0.0 | h :: t [n] => h } }
"""


class Program:
    """A scope maps each name to a type, or to a pair of them for a function."""

    suffix = ".fz"

    def __init__(self, random):
        self.random, self.slopes, self.wrong_size = random, [], False

    def written(self):
        """The text, no other files, and the declarations in which something written is false."""
        random = self.random
        domain, result, (secret, public) = random.choice((NUM, LIST)), random.choice((NUM, LIST)), self.two_names()
        text, body = self.block({public: NUM, secret: domain}, result, 3)
        mark, measured = self.sensitivity()
        for value in POINTS[:2]:
            measured(lambda x, value=value: body({public: value, secret: x}))
        heading = f"function subject ({public} : num) ({secret} :[{mark}] {domain}) : {result}"
        less = random.choice([None, len(self.slopes) - 1, random.randrange(len(self.slopes))])
        chosen = [max(0, slope - (index == less)) for index, slope in enumerate(self.slopes)]
        text = re.sub(r"⟦(\d+)⟧", lambda found: str(chosen[int(found[1])]), f"{heading} {{\n{text}\n}}")
        return LIBRARY + text, {}, {"subject"} if chosen != self.slopes or self.wrong_size else set()

    def two_names(self):
        return self.random.choice([(a, b) for a in NAMES for b in NAMES if a != b])

    def sensitivity(self):
        """Its mark in the text, and what notes a function's slope there. All slopes are whole numbers."""
        index = len(self.slopes)
        self.slopes.append(0)

        def measured(function):
            values = [(x, function(x)) for x in POINTS]
            steepest = max(abs(fa - fb) // (b - a) for (a, fa), (b, fb) in pairwise(values))
            self.slopes[index] = max(self.slopes[index], steepest)
            return function

        return f"⟦{index}⟧", measured

    def function(self, scope, type_, depth):
        name, (mark, measured) = self.random.choice(NAMES), self.sensitivity()
        text, body = self.block(scope | {name: type_}, type_, depth)
        return f"(fun ({name} :[{mark}] {type_}) {{ {text} }})", lambda env: measured(lambda x: body(env | {name: x}))

    def block(self, scope, type_, depth):
        random, name, bound = self.random, self.random.choice(NAMES), self.random.choice((NUM, LIST))
        if depth <= 0 or random.random() < 0.2:
            return self.term(scope, type_, min(depth + 1, 2))
        is_function = random.random() < 0.5
        text, value = self.function(scope, bound, 0) if is_function else self.term(scope, bound, 1)
        rest, meaning = self.block(scope | {name: (bound, bound) if is_function else bound}, type_, depth - 1)
        if is_function or random.random() < 0.6:
            return f"{name} = {text};\n{rest}", lambda env: meaning(env | {name: value(env)})
        mark, measured = self.sensitivity()
        return f"{name} :[{mark}] = {text};\n{rest}", lambda env: measured(lambda x: meaning(env | {name: x}))(
            value(env)
        )

    def term(self, scope, type_, depth):
        random = self.random
        if depth <= 0:
            names = [name for name in scope if scope[name] == type_]
            if names and random.random() < 0.8:
                name = random.choice(names)
                return name, lambda env: env[name]
            return "1.0" if type_ == NUM else "(cons 1.0 (nil@[num] ()))", lambda env: 1
        form = random.choice(["keep", "keep", "call", "call", "fun", "if", "own", "own"])
        text, value = self.term(scope, type_, depth - 1)
        if form == "keep":
            return f"(keep@[{type_}] {text})", value
        if form == "call" and (names := [name for name in scope if scope[name] == (type_, type_)]):
            name = random.choice(names)
            return f"({name} {text})", lambda env: env[name](value(env))
        if form == "fun":
            head, function = self.function(scope, type_, depth - 2)
            return f"({head} {text})", lambda env: function(env)(value(env))
        other, second = self.term(scope, type_ if form == "if" else NUM, depth - 1)
        if form == "if":
            text = f"(if like@[int] 1 < 0 then [{self.sized(type_)}] {{ {text} }} else {{ {other} }})"
            return text, lambda env: (value(env), second(env))[0]  # both arms are run, for the slopes in them
        if type_ == LIST:
            return f"(cons@[num][0] (head {text} + {other}) (nil@[num] ()))", lambda env: value(env) + second(env)
        return f"({text} - {other})", lambda env: value(env) - second(env)

    def sized(self, type_):
        """The type, or now and then one of longer lists."""
        if type_ == LIST and self.random.random() < 0.15:
            self.wrong_size = True
            return "list(num)[2]"
        return type_
