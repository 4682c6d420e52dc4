"""Random programs of coins and noise. Each phrase is written together with its meaning, a Python function.

A scope maps a name to "coin", "exact" (a secret or a whole number) or "real" (a continuous draw).
"""

import operator
import re
from collections.abc import Callable
from itertools import product
from math import exp
from typing import NamedTuple

import numpy as np
from noise_chances import Law

FAMILIES = {
    "lap": ["lap"] * 5 + ["lap_acc"],
    "lap_int": ["lap_int"],
    "both": ["lap", "lap_int"],
    "normal": ["normal", "normal", "lap"],
    "coins": [],
}
_NAMES = ["z", "z", "w", "w", "y", "v", "r", "x"]
"""The rules make up `y`, `v` and `r` themselves, and `x` hides the secret."""

_PUBLIC = {"e > 0": (0.5, 1), "e >= 0": (0, 1), "e <= 1": (-1, 0, 1)}
_BITS = {"true": lambda one, two: True, "b<1> && not b<2>": lambda one, two: one and not two}
_NEIGHBOURS = {
    "abs (x<1> - x<2>) <= 1": lambda one, two: abs(one - two) <= 1,
    "x<1> <= x<2> <= x<1> + 1": lambda one, two: 0 <= two - one <= 1,
    "x<2> <= x<1> <= x<2> + 1": lambda one, two: 0 <= one - two <= 1,
    "x<1> = 0 && x<2> = 1": lambda one, two: (one, two) == (0, 1),
    "x<1> = 1 && x<2> = 0": lambda one, two: (one, two) == (1, 0),
}


class Phrase(NamedTuple):
    """The meaning of an expression takes the names' values, and that of a program takes worlds."""

    text: str
    meaning: Callable


def _number(value):
    return Phrase(f"({value})" if value < 0 else str(value), lambda _: value)


def _name(name):
    return Phrase(name, lambda values: values[name])


def _built(form, function, *parts):
    text = form.format(*(part.text for part in parts))
    return Phrase(f"({text})", lambda values: function(*(part.meaning(values) for part in parts)))


def _either(*parts):
    return _built("if {} then {} else {}", np.where, *parts)


class Program:
    """At most two noises and two coins on each path. `sort` is that of its outcomes; `tests` are its comparisons."""

    def __init__(self, random):
        self.random, self.tests = random, []
        self.family = random.choice(["lap"] * 4 + ["lap_int"] * 2 + ["both", "normal", "normal", "coins", "coins"])
        self.whole = "lap_int" in FAMILIES[self.family] or self.family == "coins"
        self.sort = random.choice(["bool", "bool", "int", "int" if self.whole else "real", "real"])
        noises = random.choice((1, 1, 2)) * bool(FAMILIES[self.family])
        coins = random.choice((0, 0, 0, 1)) if noises else random.choice((1, 1, 2))
        self.text, self.meaning = self.block({"x": "exact", "b": "coin"}, noises, coins, forks=1)
        self.tests = [test for test in self.tests if test in self.text]
        self.binders, self.inputs = self._signature()

    def _signature(self):
        """The binders, and some pairs of inputs that meet them."""
        public, bit, near = (self.random.choice(list(table)) for table in (_PUBLIC, _BITS, _NEIGHBOURS))
        points = (-1, 0, 1, 2) if self.whole else (-1, 0, 0.5, 1, 2)
        choices = {
            "e": (f"(e : real | {public})", [(value, value) for value in _PUBLIC[public]]),
            "b": (f"(b :: bool | {bit})", [pair for pair in product((True, False), repeat=2) if _BITS[bit](*pair)]),
            "x": (
                f"(x :: {'int' if self.whole else 'real'} | {near})",
                [pair for pair in product(points, repeat=2) if _NEIGHBOURS[near](*pair)],
            ),
        }
        used = {name: choice for name, choice in choices.items() if re.search(rf"\b{name}\b", self.text)}
        rows = product(*(pairs for _, pairs in used.values()))
        inputs = [[{name: pair[run] for name, pair in zip(used, row, strict=True)} for run in (0, 1)] for row in rows]
        return {name: binder for name, (binder, _) in used.items()}, inputs

    def block(self, scope, noises, coins, forks):
        random = self.random
        if forks and noises + coins and random.random() < 0.15:
            test = self.test(scope)
            then, otherwise = self.block(scope, noises, coins, 0), self.block(scope, random.randint(0, noises), 0, 0)

            def branch(worlds):
                taken = test.meaning(worlds.values)
                return then.meaning(worlds.where(taken)) + otherwise.meaning(worlds.where(np.logical_not(taken)))

            return Phrase(f"if {test.text} then ({then.text}) else ({otherwise.text})", branch)
        if not noises + coins:
            value = self.outcome(scope)
            return Phrase(f"munit {value.text}", lambda worlds: worlds.returning(value.meaning(worlds.values)))
        is_coin, name = random.randrange(noises + coins) < coins, random.choice(_NAMES)
        kind, draw = self.coin(name, scope) if is_coin else self.noise(name, scope)
        inner = {other: its for other, its in scope.items() if other != name} | {name: kind}
        rest = self.block(inner, noises - (not is_coin), coins - is_coin, forks)
        return Phrase(f"mlet {name} = {draw.text} in {rest.text}", lambda worlds: rest.meaning(draw.meaning(worlds)))

    def coin(self, name, scope):
        """Outside its domain a coin is false."""
        random, rate, truth = self.random, self.rate(), self.pick(scope, "coin")
        bias = random.choice([_number(0.25), _number(2), _either(truth, _number(0.75), _number(0.25)), _name("e")])

        def responding(e, b):
            return np.where(b, exp(e), 1) / (1 + exp(e)) * (e >= 0)

        chance = random.choice(
            [
                *[Phrase("flip", lambda _: 0.5)] * 3,
                _built("bernoulli {}", lambda p: p * (p >= 0) * (p <= 1), bias),
                _built("respond {} {}", responding, rate, truth),
            ]
        )
        return "coin", Phrase(chance.text, lambda worlds: worlds.coin(name, chance.meaning(worlds.values)))

    def noise(self, name, scope):
        """Outside its domain a noise is 0."""
        random, rate = self.random, self.rate()
        primitive, failure = random.choice(FAMILIES[self.family]), random.choice((0.1, 0.1, 0.5, 1))
        centre = random.choice([_number(0), self.exact(scope), self.pick(scope, "exact")])

        def draw(worlds):
            e, c = float(rate.meaning(worlds.values)), centre.meaning(worlds.values)
            if e <= 0 or (primitive == "lap_acc" and failure == 1):
                return worlds.constant(name, 0)
            if primitive == "lap_int":
                return worlds.integer(name, e, c)
            return worlds.real(name, Law("normal", e) if primitive == "normal" else Law("lap", 1 / e), c)

        text = f"{primitive} {rate.text} {f'{failure} ' * (primitive == 'lap_acc')}{centre.text}"
        return "exact" if primitive == "lap_int" else "real", Phrase(text, draw)

    def rate(self):
        usual = [*map(_number, (1, 1, 1, 1, 1, 1, 1, 2, 2, 0.5, 0.5)), _name("e"), _name("e")]
        return self.random.choice([*usual, _number(0), _number(-1), _either(_name("b"), _number(1), _number(2))])

    def pick(self, scope, *kinds):
        """A name of one of the kinds, and more often a late one."""
        names = [name for name, kind in scope.items() if kind in kinds]
        return _name(self.random.choice(names + names[-1:])) if names else _number(0)

    def constant(self):
        return _number(self.random.choice((0, 0, 1, 1, 2, -1) if self.whole else (0, 0, 1, 1, 2, -1, 0.5, 3)))

    def exact(self, scope):
        """A number that depends on no continuous draw."""
        name = self.pick(scope, "exact")
        chosen = _either(self.pick(scope, "coin"), self.constant(), self.constant())
        return self.random.choice([name, name, self.constant(), chosen, _built("2 * {}", lambda a: 2 * a, name)])

    def noisy(self, scope, *kinds):
        """It holds at most one continuous draw, and adds that."""
        name = self.pick(scope, *kinds)
        secret = _name("x") if scope["x"] == "exact" else self.constant()
        offset = self.random.choice([None, None, secret, secret, self.exact(scope)])
        return _built("{} + {}", operator.add, name, offset) if offset else name

    def drawn(self, scope):
        return self.noisy(scope, "real" if "real" in scope.values() else "exact")

    def test(self, scope):
        random, coin, value = self.random, self.pick(scope, "coin"), self.drawn(scope)
        limit = random.choice([self.constant(), self.exact(scope), self.noisy(scope, "real", "exact")])
        compared = random.choice(
            [
                *[_built("{} > {}", operator.gt, value, limit)] * 3,
                _built("{} <= {}", operator.le, value, limit),
                _built("abs {} > {}", lambda a, b: abs(a) > b, value, self.exact(scope)),
            ]
        )
        self.tests.append(compared.text)
        other = coin if self.family == "coins" or random.random() < 0.1 else compared
        form, function = random.choice([("&&", np.logical_and), ("||", np.logical_or), ("<>", np.not_equal)])
        return random.choice([other, _built(f"{{}} {form} {{}}", function, random.choice([coin, _name("b")]), other)])

    def outcome(self, scope):
        random = self.random
        if self.sort == "bool":
            return self.test(scope)
        kinds = ("exact",) if self.sort == "int" or "real" not in scope.values() else ("real",)
        one, two = self.noisy(scope, *kinds), self.noisy(scope, *kinds)
        if self.sort == "int" and (self.family == "coins" or not self.whole):
            one, two = _number(1), _either(self.test(scope), _number(0), _number(2))
            return _either(self.test(scope), one, random.choice([two, _number(0)]))
        guarded = _either(self.test(scope), one, random.choice([self.constant(), two]))
        value, secret = self.pick(scope, *kinds), _name("x") if scope["x"] == "exact" else self.constant()
        self.tests.append((large := _built("{} > {}", operator.gt, value, self.constant())).text)
        torn = _either(large, _built("{} + {}", operator.add, value, secret), value)  # one run has a gap
        return random.choice([one, one, one, guarded, torn, torn, _built("{} - {}", operator.sub, one, two)])
