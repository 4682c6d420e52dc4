"""The least budget that verifies, beside the least that is true. Ours may be looser, and never tighter.

The true figures are computed here from the mechanisms' distributions, with no part of the checker.
"""

from collections.abc import Callable, Iterator
from contextlib import closing
from math import comb, erfc, exp, log, sqrt
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hoare2.elaborate.loader import Loader
from hoare2.search.checker import Checker
from hoare2.syntax.decoding import source_of
from hoare2.threads import deeply
from hoare2.verdicts.prover import Prover

Curve = Callable[[float], float]
"""The least δ for each ε."""


def least(holds: Callable[[float], bool], high: float = 256, precision: float = 1e-9) -> float:
    low = 0.0
    while high - low > precision * high:
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def epsilon_at(curve: Curve, delta: float) -> float:
    return least(lambda epsilon: curve(epsilon) <= delta * (1 + 1e-9))


def _above(z: float) -> float:
    return erfc(z / sqrt(2)) / 2


def gaussian(sigma: float, steps: int) -> Curve:
    """The steps together are one draw of deviation `sigma / sqrt steps`."""
    mu = sqrt(steps) / sigma
    return lambda epsilon: _above(epsilon / mu - mu / 2) - exp(epsilon) * _above(epsilon / mu + mu / 2)


def finite(one: np.ndarray, two: np.ndarray) -> Curve:
    return lambda epsilon: max(np.maximum(0, p - exp(epsilon) * q).sum() for p, q in ((one, two), (two, one)))


def worst(e: float, d: float = 0, q: float = 1) -> tuple[np.ndarray, np.ndarray]:
    """Every (e, d) mechanism is a function of this one. The first run has the record, and keeps it with chance q."""
    present = np.array([(1 - d) / (1 + exp(-e)), (1 - d) / (1 + exp(e)), d, 0])
    absent = present[[1, 0, 3, 2]]
    return q * present + (1 - q) * absent, absent


def composed(e: float, q: float, steps: int) -> Curve:
    """Optimal composition. With δ = 0 a step has two outcomes, and only the count of each matters."""
    counts = ([comb(steps, k) * a**k * b ** (steps - k) for k in range(steps + 1)] for a, b, *_ in worst(e, 0, q))
    return finite(*map(np.array, counts))


def concentration(e: float) -> float:
    """The greatest Rényi divergence over its order, of the worst e-private mechanism."""
    p, q = (run[:2] for run in worst(e))
    return max(log(np.sum(p * (p / q) ** beyond)) / beyond / (1 + beyond) for beyond in np.geomspace(1e-6, 50, 200))


def sampled_gaussian(sigma: float, q: float, steps: int) -> Curve:
    """The distribution of the privacy loss, rounded to a grid of 2⁻¹⁴ and convolved, in each direction."""
    z, size, grid = np.linspace(-12 * sigma, 12 * sigma + 1, 200_000), 1 << 19, 2.0**-14
    absent, present = (np.exp(-(((z - centre) / sigma) ** 2) / 2) for centre in (0, 1))
    runs = [run / run.sum() for run in (q * present + (1 - q) * absent, absent)]
    losses, chances = np.arange(size // 2) * grid, []
    for lead, follow in (runs, runs[::-1]):
        step = np.bincount(np.rint(np.log(lead / follow) / grid).astype(int) % size, lead, size)
        chances.append(np.fft.irfft(np.fft.rfft(step) ** steps)[: size // 2])
    return lambda epsilon: max(each @ np.maximum(0, 1 - np.exp(epsilon - losses)) for each in chances)


class Row(NamedTuple):
    """`program` has BUDGET for an ε or a ρ, and `ours` is what the manual's formulas make of it."""

    name: str
    program: str
    true: Callable[[], float]
    ours: float

    def verifies(self, budget: float, prover: Prover) -> bool:
        program = Loader().load_source(source_of("row.h2", self.program.replace("BUDGET", f"{budget:.12f}")))
        return Checker(program, prover).check(program.lookup("subject")).status == "verified"


_ROWS = "(rows :: list int | differ_by_one rows<1> rows<2>)"
_SAMPLE = "{s :: list int | differ_by_one s<1> s<2>}"


def _repeated(step: str, cost: str, steps: int, budget: str, before: str = "") -> str:
    """`cost` is the grade of `n` steps."""
    return f"""{before}
let rec loop (n : nat) {_ROWS} : M[{cost}] (same (list real)) =
  if n = 0 then munit [] else mlet y = {step} in mlet ys = loop (n - 1) rows in munit (y :: ys)
let subject {_ROWS} : M[{budget}] (same (list real)) = loop {steps} rows"""


def _mechanism(e: float, d: float = 0) -> str:
    return f"val f (s :: {_SAMPLE}) : M[{e}, {d}] (same real)"


def _count(grade: str, sigma: float) -> str:
    return f"let f (s :: {_SAMPLE}) : M[{grade}] (same real) = normal {sigma} (length s)"


def _converted(rho: float, delta: float) -> float:
    return rho + 2 * sqrt(rho * log(1 / delta))


def _amplified(e: float, q: float) -> float:
    return log(1 + q * (exp(e) - 1))


def pure_row(e: float) -> Row:
    program = f"{_mechanism(e)}\nlet subject {_ROWS} : M[zcdp: BUDGET] (same real) = f rows"
    return Row(f"ε = {e}, as a ρ", program, lambda: concentration(e), e * e / 2)


def normal_row(sigma: float, steps: int, delta: float) -> Row:
    rho = 1 / (2 * sigma**2)
    count = _count(f"zcdp: 1 / (2 * {sigma} ^ 2)", sigma)
    program = _repeated("f rows", f"zcdp: n / (2 * {sigma} ^ 2)", steps, f"BUDGET, {delta}", count)
    name = f"{steps} × normal, σ = {sigma}, at δ = {delta}"
    return Row(name, program, lambda: epsilon_at(gaussian(sigma, steps), delta), _converted(steps * rho, delta))


def advanced_row(e: float, steps: int, delta: float, q: float = 1) -> Row:
    step, cost = ("f rows", e) if q == 1 else (f"subsample {q} {e} 0 f rows", f"log (1 + {q} * (exp {e} - 1))")
    program = _repeated(step, f"zcdp: n * ({cost}) ^ 2 / 2", steps, f"BUDGET, {delta}", _mechanism(e))
    name = f"{steps} × ε = {e}{f' on a sample of {q}' * (q < 1)}, at δ = {delta}"
    ours = _converted(steps * _amplified(e, q) ** 2 / 2, delta)
    return Row(name, program, lambda: epsilon_at(composed(e, q, steps), delta), ours)


def sample_row(e: float, d: float, q: float) -> Row:
    grade = f"BUDGET, {q} * {d}"
    program = f"{_mechanism(e, d)}\nlet subject {_ROWS} : M[{grade}] (same real) = subsample {q} {e} {d} f rows"
    name = f"({e}, {d}) on a sample of {q}, at δ = {q * d:g}"
    return Row(name, program, lambda: epsilon_at(finite(*worst(e, d, q)), q * d), _amplified(e, q))


def descent_row(sigma: float, q: float, steps: int, delta: float) -> Row:
    """Each step is converted, then amplified, and the (ε, δ) add up."""
    d = f"({delta} / {steps} / {q})"
    e = round(_converted(1 / (2 * sigma**2), delta / steps / q) + 1e-4, 4)
    cost = f"n * log (1 + {q} * (exp {e} - 1)), n * {q} * {d}"
    program = _repeated(f"subsample {q} {e} {d} f rows", cost, steps, f"BUDGET, {delta}", _count(f"{e}, {d}", sigma))
    name = f"{steps} × normal, σ = {sigma}, on a sample of {q}, at δ = {delta}"
    return Row(name, program, lambda: epsilon_at(sampled_gaussian(sigma, q, steps), delta), steps * _amplified(e, q))


GRID = [
    *map(pure_row, (0.1, 1, 3)),
    *(normal_row(*size, delta) for size in ((1, 1), (10, 1), (40, 200), (5, 200)) for delta in (1e-2, 1e-6, 1e-10)),
    *(advanced_row(*size, delta) for size in ((0.1, 100), (0.01, 1000), (0.5, 100)) for delta in (1e-2, 1e-6)),
    *(sample_row(e, d, q) for e, d in ((0.1, 0), (1, 1e-6), (4, 0.1)) for q in (0.01, 0.5)),
    advanced_row(1, 1000, 1e-6, 0.01),
    descent_row(4, 0.01, 1, 1e-6),
    descent_row(4, 0.01, 1000, 1e-6),
]


def measured(row: Row, prover: Prover) -> str:
    true, ours = row.true(), least(lambda budget: row.verifies(budget, prover), 2 * row.ours, 1e-4)
    assert ours >= true * (1 - 1e-8), f"{row.name} verifies at {ours}, and is false below {true}"
    assert row.verifies(ours, prover), f"{row.name} does not verify"
    return f"{row.name:56} true {true:8.4g}   verified from {ours:8.4g}   {ours / true:5.2f} times that"


def accountant(_: Path) -> Iterator[str]:
    with closing(Prover(jobs=1)) as prover:
        for row in GRID:
            yield deeply(lambda row=row: measured(row, prover))
